//! What the members of a coalition go by when they choose their moves.
//!
//! In a game with cycles there are infinitely many views. One role can make do with the subset
//! construction (Reif, 1984): the nodes that it considers possible, each with what is left of the
//! objective there. Several roles may need more, and no bound is enough for all games (Pnueli and
//! Rosner, 1990). They also get their latest observations.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::Strategy;
use super::arena::{Edge, Node};
use super::progress::Step;
use crate::error::Result;
use crate::interner::{Interner, Map};
use crate::query::{Claim, Cue, CueKind};

/// A kind of strategy.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Basis {
    /// A strategy that goes by cues, so that a table can state it.
    Cue(CueKind),
    /// With perfect information: the node, and what is left of the objective.
    Position,
    /// Each member has what it considers possible, and this many of its latest observations.
    Window(usize),
    /// The same, but a play that is as long as the window counts as won. Where that fails, every
    /// strategy does.
    CutOff(usize),
    /// The members pool their observations. Where that fails, every strategy does.
    Pooled,
}

/// What one member goes by at some point.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Memory {
    Cue(Cue),
    Finite {
        /// The number of a set of positions.
        possible: u32,
        latest: Vec<u32>,
    },
}

impl Memory {
    pub fn bytes(&self) -> usize {
        match self {
            Self::Cue(cue) => cue.bytes(),
            Self::Finite { latest, .. } => 64 + 4 * latest.len(),
        }
    }
}

/// The sets of positions that the members of one coalition consider possible.
#[derive(Default)]
pub(super) struct Subsets {
    sets: Interner<(Node, Claim)>,
    /// For some observers and a set: the set after each thing that they can observe.
    updates: Map<(Vec<usize>, u32), Map<Vec<u32>, u32>>,
}

impl Subsets {
    pub fn intern(&mut self, mut positions: Vec<(Node, Claim)>) -> u32 {
        positions.sort_unstable();
        positions.dedup();
        self.sets.intern(&positions)
    }
}

impl Strategy<'_> {
    /// The same cue one step on, at `node`.
    pub(super) fn cue_after(
        &mut self,
        cue: &Cue,
        role: usize,
        edge: Edge,
        node: Node,
    ) -> Result<Cue> {
        Ok(match cue {
            Cue::View(steps) => {
                Cue::View([&steps[..], &[self.arena.observed(edge, role)]].concat())
            }
            Cue::After(play) => {
                Cue::After([&play[..], &[self.arena.joint_move(edge).to_vec()]].concat())
            }
            Cue::Last(..) => self.last_cue(Some(edge), node, role)?,
            Cue::State(_) => Cue::State(self.fluents(node)),
        })
    }

    /// The positions that are possible after a step, but for those in which the objective is
    /// settled by then.
    pub(super) fn subset_after(
        &mut self,
        subsets: &mut Subsets,
        observers: &[usize],
        set: u32,
        edge: Edge,
    ) -> Result<u32> {
        let key = (observers.to_vec(), set);
        if !subsets.updates.contains_key(&key) {
            let mut arrivals = BTreeMap::<_, Vec<_>>::new();
            for (node, claim) in subsets.sets.get(set).to_vec() {
                let is_settled = self.progress(node, Step::Open, claim)? == Claim::TRUE;
                for edge in if is_settled {
                    Vec::new()
                } else {
                    self.edges(node)?
                } {
                    self.arena.spend(4, 24)?;
                    let rest = self.progress(node, Step::Along(edge), claim)?;
                    let position = (self.after(node, edge, rest)?, rest);
                    let alike = arrivals
                        .entry(self.arena.observations(edge, observers))
                        .or_default();
                    alike.extend((rest != Claim::TRUE).then_some(position));
                }
            }
            let sets = arrivals
                .into_iter()
                .map(|(observed, positions)| (observed, subsets.intern(positions)))
                .collect();
            subsets.updates.insert(key.clone(), sets);
        }
        let after = subsets.updates[&key]
            .get(&self.arena.observations(edge, observers))
            .copied();
        after.ok_or(crate::Error::Internal(
            "a member has lost the actual position",
        ))
    }

    /// The memories of the members in the positions that they start from, given the cues that they
    /// have there.
    pub(super) fn first_memories(
        &mut self,
        basis: Basis,
        subsets: &mut Subsets,
        starts: &[((Node, Claim), Vec<Cue>)],
    ) -> Result<Vec<Vec<Rc<Memory>>>> {
        let key = |cues: &[Cue], member: usize| {
            if basis == Basis::Pooled {
                cues.to_vec()
            } else {
                cues[member..=member].to_vec()
            }
        };
        let mut classes = Vec::<Vec<_>>::new();
        let mut numbers = Map::default();
        for (position, cues) in starts
            .iter()
            .filter(|_| !matches!(basis, Basis::Cue(_) | Basis::Position))
        {
            for member in 0..cues.len() {
                self.arena.spend(8, 16)?;
                let number = *numbers
                    .entry((member, key(cues, member)))
                    .or_insert(classes.len());
                classes.resize_with(classes.len().max(number + 1), Vec::new);
                classes[number].push(*position);
            }
        }
        let sets: Vec<_> = classes
            .into_iter()
            .map(|positions| subsets.intern(positions))
            .collect();
        let mut memory = |position: (Node, Claim), cues: &[Cue], member: usize| match basis {
            Basis::Cue(_) => Memory::Cue(cues[member].clone()),
            Basis::Position => Memory::Finite {
                possible: subsets.intern(vec![position]),
                latest: Vec::new(),
            },
            _ => {
                // The view so far counts as one observation.
                let number = numbers[&(member, key(cues, member))];
                let has_window = matches!(basis, Basis::Window(1..) | Basis::CutOff(_));
                Memory::Finite {
                    possible: sets[number],
                    latest: has_window.then_some(!(number as u32)).into_iter().collect(),
                }
            }
        };
        let of_start = |(position, cues): &((Node, Claim), Vec<Cue>)| {
            (0..cues.len())
                .map(|member| Rc::new(memory(*position, cues, member)))
                .collect()
        };
        Ok(starts.iter().map(of_start).collect())
    }
}
