//! The states of a game with knowledge in its rules. What is known after some steps follows from all plays of that
//! length, so they are listed one length after another.

use petgraph::unionfind::UnionFind;

use super::{Grounder, Replay};
use crate::budget::Meter;
use crate::error::Result;
use crate::interner::{Interner, Map};
use crate::rules::{Known, Relation, TermId};

struct Entry {
    /// With the fluents that say what is known.
    state: Vec<TermId>,
    /// By role: the last percepts, and a number for the whole view.
    percepts: Vec<Vec<TermId>>,
    views: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Chronicle {
    levels: Vec<Vec<Entry>>,
    /// By length, the place of a play and a joint move: the place of the longer play.
    places: Map<(usize, usize, Vec<TermId>), usize>,
    bytes: usize,
    memory: Option<Meter>,
}

impl std::fmt::Debug for Chronicle {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "plays of {} lengths", self.levels.len())
    }
}

impl Grounder {
    pub(super) fn replay_with_knowledge(&mut self, play: &[Vec<TermId>]) -> Result<Option<Replay>> {
        let (mut place, mut percepts) = (0, Vec::new());
        for length in 0..=play.len() {
            self.reach_length(length)?;
            let Some(earlier) = length.checked_sub(1) else { continue };
            let Some(&next) = self.chronicle.places.get(&(earlier, place, play[earlier].clone())) else {
                return Ok(None);
            };
            place = next;
            percepts.push(self.chronicle.levels[length][place].percepts.clone());
        }
        Ok(Some(Replay { percepts, state: self.chronicle.levels[play.len()][place].state.clone() }))
    }

    /// Enters the last state of each play, shorter plays first.
    pub(super) fn each_state_with_knowledge(
        &mut self,
        mut visit: impl FnMut(&mut Self, &[TermId]) -> Result<()>,
    ) -> Result<()> {
        for length in 0.. {
            self.reach_length(length)?;
            if self.chronicle.levels[length].is_empty() {
                break;
            }
            for place in 0..self.chronicle.levels[length].len() {
                let state = self.chronicle.levels[length][place].state.clone();
                self.enter(&state);
                visit(self, &state)?;
            }
        }
        Ok(())
    }

    fn reach_length(&mut self, length: usize) -> Result<()> {
        let mut chronicle = std::mem::take(&mut self.chronicle);
        let added = (chronicle.levels.len()..=length).try_for_each(|_| self.add_level(&mut chronicle));
        self.chronicle = chronicle;
        added
    }

    fn add_level(&mut self, chronicle: &mut Chronicle) -> Result<()> {
        let (theory, mut level, mut views) = (self.theory().clone(), Vec::new(), Interner::default());
        let memory = chronicle.memory.get_or_insert_with(|| self.meter.sibling());
        let Some(last) = chronicle.levels.last() else {
            level.push(Entry { state: self.initial_state(), percepts: Vec::new(), views: vec![0; theory.roles.len()] });
            theory.knowledge.iter().try_for_each(|known| self.learn(known, &mut level))?;
            chronicle.levels.push(level);
            return Ok(());
        };
        let mut observations = Interner::default();
        for (place, entry) in last.iter().enumerate() {
            self.enter(&entry.state);
            for joint_move in self.joint_moves()? {
                let (state, percepts) = (self.successor(&joint_move)?, self.by_role(Relation::SEES)?);
                let view = |role: usize| {
                    views.intern(&[
                        entry.views[role],
                        observations.intern(&[&joint_move[role..=role], &percepts[role]].concat()),
                    ])
                };
                let views = (0..theory.roles.len()).map(view).collect();
                chronicle.bytes += 256 + 16 * state.len() + 96 * percepts.len();
                memory.hold(chronicle.bytes)?;
                chronicle.places.insert((chronicle.levels.len() - 1, place, joint_move), level.len());
                level.push(Entry { state, percepts, views });
            }
        }
        theory.knowledge.iter().try_for_each(|known| self.learn(known, &mut level))?;
        chronicle.levels.push(level);
        Ok(())
    }

    /// Adds the fluents for one use of `knows` to all states of a level.
    fn learn(&mut self, known: &Known, level: &mut [Entry]) -> Result<()> {
        let (theory, mut truths) = (self.theory().clone(), Vec::new());
        for entry in level.iter() {
            self.enter(&entry.state);
            let mut atoms: Vec<_> = self.derive(known.subject)?.iter().map(|(args, _)| args[0]).collect();
            atoms.sort_unstable();
            truths.push(atoms);
        }
        let groups = if known.is_common {
            vec![theory.players().collect()]
        } else {
            (0..theory.roles.len()).map(|role| vec![role]).collect::<Vec<Vec<_>>>()
        };
        for group in groups {
            let (mut classes, mut firsts) = (UnionFind::new(level.len()), Map::default());
            for (place, entry) in level.iter().enumerate() {
                group.iter().for_each(|&role| {
                    _ = classes.union(place, *firsts.entry((role, entry.views[role])).or_insert(place))
                });
            }
            let mut shared = Map::<usize, Vec<TermId>>::default();
            for (place, truths) in truths.iter().enumerate() {
                self.meter.spend(1 + truths.len())?;
                shared
                    .entry(classes.find_mut(place))
                    .or_insert_with(|| truths.clone())
                    .retain(|atom| truths.binary_search(atom).is_ok());
            }
            let knower = if known.is_common { &[] } else { &theory.roles[group[0]..=group[0]] };
            for (place, entry) in level.iter_mut().enumerate() {
                let fluent = |&atom: &TermId| self.model.terms.apply(known.fluent, &[knower, &[atom]].concat());
                entry.state.extend(shared[&classes.find_mut(place)].iter().map(fluent));
            }
        }
        Ok(())
    }
}
