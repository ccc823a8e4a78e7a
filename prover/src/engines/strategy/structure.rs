//! A game as a concurrent game structure with imperfect information (Zhu and Belardinelli, section
//! 2.1).

use super::Strategy;
use super::arena::Node;
use crate::error::Result;
use crate::interner::Map;
use crate::query::Claim;
use crate::theory::Observation;

/// A state of the game, and each way into it.
pub(crate) struct Structure {
    /// For each state of the game, which of some claims hold.
    pub truths: Vec<Vec<bool>>,
    /// For each state of the game, the arrivals that lead on from it. Where there are none, the
    /// play is over.
    pub exits: Vec<Vec<usize>>,
    /// The first is the start, and has no joint move.
    pub arrivals: Vec<Arrival>,
}

pub(crate) struct Arrival {
    pub from: Option<usize>,
    pub to: usize,
    /// For each role, its move and its percepts.
    pub observed: Vec<Observation>,
}

impl Strategy<'_> {
    pub fn structure(&mut self, claims: &[Claim]) -> Result<Structure> {
        let start = Arrival {
            from: None,
            to: 0,
            observed: Vec::new(),
        };
        let mut structure = Structure {
            truths: Vec::new(),
            exits: Vec::new(),
            arrivals: vec![start],
        };
        let mut states = vec![0];
        let mut numbers = Map::from_iter([(0, 0)]);
        while let Some(&state) = states.get(structure.exits.len()) {
            let node = Node::State(state);
            let from = Some(structure.exits.len());
            let mut exits = Vec::new();
            structure.truths.push(
                claims
                    .iter()
                    .map(|&claim| self.truth(node, claim))
                    .collect::<Result<_>>()?,
            );
            for edge in self.all_edges(node)? {
                let next = self.arena.next_state(edge);
                let roles = self.inquiry.theory.roles.len();
                let to = *numbers.entry(next).or_insert(states.len());
                states.extend((to == states.len()).then_some(next));
                exits.push(structure.arrivals.len());
                structure.arrivals.push(Arrival {
                    from,
                    to,
                    observed: (0..roles)
                        .map(|role| self.arena.observed(edge, role))
                        .collect(),
                });
                self.arena.spend(8, 64 * (1 + roles))?;
            }
            self.arena.spend(1, 64 + claims.len())?;
            structure.exits.push(exits);
        }
        Ok(structure)
    }
}
