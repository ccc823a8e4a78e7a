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
            // The question may never come to the state with this fault, so the fault must not fail
            // it.
            Err(_) => Ok(Self::Unfinished),
        }
    }

    fn of_graph(successors: &[Vec<usize>]) -> Self {
        let edges = successors
            .iter()
            .enumerate()
            .flat_map(|(from, all)| all.iter().map(move |&to| (from, to)));
        let mut plays = vec![0u64; successors.len()];
        for members in Components::new(successors.len(), edges).members {
            let state = members[0];
            if members.len() > 1 || successors[state].contains(&state) {
                return Self::Cyclic;
            }
            plays[state] = successors[state]
                .iter()
                .fold(1, |all: u64, &next| all.saturating_add(plays[next]));
        }
        if plays[0] > MANY_PLAYS {
            Self::ManyPlays
        } else {
            Self::FewPlays
        }
    }
}

/// For each state that can be reached, the state after each joint move.
fn successors(arena: &mut Arena, inquiry: &mut Inquiry) -> Result<Vec<Vec<usize>>> {
    let mut successors = Vec::new();
    while successors.len() < arena.states.len() {
        let edges = arena.edges(Node::State(successors.len() as u32), &mut inquiry.grounder)?;
        arena.spend(edges.len(), 48 + 32 * edges.len())?;
        successors.push(
            edges
                .into_iter()
                .map(|edge| arena.next_state(edge) as usize)
                .collect(),
        );
    }
    Ok(successors)
}

/// A shortest way to a state.
#[derive(Clone, Copy)]
struct Way {
    state: u32,
    situation: Situation,
    steps: usize,
}

impl Strategy<'_> {
    /// One shortest way from a situation to each state that a step or more lead to, nearest first.
    fn nearest(&mut self, from: Situation) -> Result<Vec<Way>> {
        let mut found = Vec::new();
        let mut seen = Set::default();
        let mut queue = VecDeque::from([(from, 0)]);
        while let Some((situation, steps)) = queue.pop_front() {
            for edge in self.edges(Node::Situation(situation))? {
                let state = self.arena.next_state(edge);
                if seen.insert(state) {
                    let child = self.arena.child(situation, edge);
                    found.push(Way {
                        state,
                        situation: child,
                        steps: steps + 1,
                    });
                    queue.push_back((child, steps + 1));
                }
            }
        }
        Ok(found)
    }

    pub(super) fn shortest_lasso(&mut self) -> Result<Option<Lasso>> {
        let mut best: Option<Lasso> = None;
        let start = Way {
            state: 0,
            situation: START,
            steps: 0,
        };
        for stem in [vec![start], self.nearest(START)?].concat() {
            let shortest = best.as_ref().map_or(usize::MAX, |lasso| lasso.play.len());
            if shortest <= stem.steps + 1 {
                break;
            }
            let cycle = self
                .nearest(stem.situation)?
                .into_iter()
                .find(|way| way.state == stem.state);
            if let Some(cycle) = cycle.filter(|cycle| stem.steps + cycle.steps < shortest) {
                best = Some(Lasso {
                    play: self.arena.play(cycle.situation),
                    stem: stem.steps,
                });
            }
        }
        Ok(best)
    }
}
