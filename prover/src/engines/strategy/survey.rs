//! A look at the graph of states, to tell whether a game has few states and yet very many plays.

use std::collections::VecDeque;

use super::Strategy;
use super::arena::{Arena, Node, START, Situation};
use crate::budget::SharedMeter;
use crate::engines::oracle::Lasso;
use crate::error::{Error, Limit, Result};
use crate::graph::Components;
use crate::interner::Set;
use crate::query::Inquiry;
use crate::tuning::strategy::MANY_PLAYS;

/// How a game's plays compare with its states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Survey {
    /// The states were too many to look at.
    Unfinished,
    FewPlays,
    ManyPlays,
    /// Some play comes back to a state.
    Cyclic,
}

impl Survey {
    /// Whether plays had better be merged by their beliefs than listed.
    pub fn calls_for_beliefs(self) -> bool {
        matches!(self, Self::ManyPlays | Self::Cyclic)
    }

    pub fn of(inquiry: &mut Inquiry, meter: SharedMeter) -> Result<Self> {
        match successors(&mut Arena::new(&inquiry.grounder, meter), inquiry) {
            Ok(successors) => Ok(Self::of_graph(&successors)),
            Err(error @ Error::Unknown(Limit::Time(_) | Limit::Cancelled)) => Err(error),
            // A fault in a state that the question does not come to is none of its business.
            Err(_) => Ok(Self::Unfinished),
        }
    }

    fn of_graph(successors: &[Vec<usize>]) -> Self {
        let edges = successors.iter().enumerate().flat_map(|(from, all)| all.iter().map(move |&to| (from, to)));
        let mut plays = vec![0u64; successors.len()];
        for members in Components::new(successors.len(), edges).members {
            let state = members[0];
            if members.len() > 1 || successors[state].contains(&state) {
                return Self::Cyclic;
            }
            plays[state] = successors[state].iter().fold(1, |all: u64, &next| all.saturating_add(plays[next]));
        }
        if plays[0] > MANY_PLAYS { Self::ManyPlays } else { Self::FewPlays }
    }
}

/// For each state that can be reached, the state after each joint move.
fn successors(arena: &mut Arena, inquiry: &mut Inquiry) -> Result<Vec<Vec<usize>>> {
    let mut successors = Vec::new();
    while successors.len() < arena.states.len() {
        let edges = arena.edges(Node::State(successors.len() as u32), &mut inquiry.grounder)?;
        arena.spend(edges.len(), 48 + 32 * edges.len())?;
        successors.push(edges.into_iter().map(|edge| arena.next_state(edge) as usize).collect());
    }
    Ok(successors)
}

impl Strategy<'_> {
    /// One shortest way from a situation to each state that a step or more lead to, nearest first.
    fn nearest(&mut self, from: Situation) -> Result<Vec<(u32, Situation, usize)>> {
        let (mut found, mut seen, mut queue) = (Vec::new(), Set::default(), VecDeque::from([(from, 0)]));
        while let Some((situation, steps)) = queue.pop_front() {
            for edge in self.edges(Node::Situation(situation))? {
                let state = self.arena.next_state(edge);
                if seen.insert(state) {
                    let child = self.arena.child(situation, edge);
                    found.push((state, child, steps + 1));
                    queue.push_back((child, steps + 1));
                }
            }
        }
        Ok(found)
    }

    pub(super) fn shortest_lasso(&mut self) -> Result<Option<Lasso>> {
        let mut best: Option<(Situation, usize, usize)> = None;
        for (state, situation, steps) in [vec![(0, START, 0)], self.nearest(START)?].concat() {
            if best.is_some_and(|(.., length)| length <= steps + 1) {
                break;
            }
            if let Some((_, end, round)) = self.nearest(situation)?.into_iter().find(|way| way.0 == state)
                && best.is_none_or(|(.., length)| steps + round < length)
            {
                best = Some((end, steps, steps + round));
            }
        }
        Ok(best.map(|(end, stem, _)| Lasso { play: self.arena.play(end), stem }))
    }
}
