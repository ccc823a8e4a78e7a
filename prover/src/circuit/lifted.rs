//! The lifted evaluator: the game semantics of ST Def. 5, one state and one joint move at a time.

use super::grounder::Inputs;
use super::{Grounder, Wire};
use crate::error::Result;
use crate::interner::{Interner, Map};
use crate::rules::{Relation, TermId, Terms, is_knowledge_fluent};
use crate::tuning::grounding::REPLAY_CACHE_TERMS;

/// What the rules make of a legal play.
#[derive(Clone, Debug)]
pub(crate) struct Replay {
    /// For each step and role, the percepts, sorted.
    pub percepts: Vec<Vec<Vec<TermId>>>,
    /// The last state.
    pub state: Vec<TermId>,
}

impl Replay {
    /// The last state, without the fluents that say what is known.
    pub fn fluents(&self, terms: &Terms) -> impl Iterator<Item = TermId> {
        self.state
            .iter()
            .copied()
            .filter(|&fluent| !is_knowledge_fluent(fluent, terms))
    }
}

impl Grounder {
    pub fn enter(&mut self, state: &[TermId]) {
        self.set_state(state.iter().map(|&fluent| (fluent, Wire::TRUE)));
        self.inputs = Inputs::Actual;
    }

    pub fn is_terminal(&mut self) -> Result<bool> {
        Ok(self.wire(Relation::TERMINAL, &[])? == Wire::TRUE)
    }

    /// For each role, its legal moves, percepts or goal values, sorted.
    pub fn by_role(&mut self, relation: Relation) -> Result<Vec<Vec<TermId>>> {
        Ok(self
            .wires_by_role(relation)?
            .into_iter()
            .map(|list| list.into_iter().map(|entry| entry.0).collect())
            .collect())
    }

    pub fn is_legal(&mut self, role: usize, choice: TermId) -> Result<bool> {
        Ok(self.wire(Relation::LEGAL, &[self.theory().roles[role], choice])? == Wire::TRUE)
    }

    /// One role's legal moves, without listing the others' if they may be very many.
    pub fn legal_moves(&mut self, role: usize) -> Result<Vec<TermId>> {
        let name = self.theory().roles[role];
        let table = match self.model.program.moves_of_role {
            Some(entry) => self.ask(entry, &[name])?,
            None => self.derive(Relation::LEGAL)?,
        };
        Ok(table
            .iter()
            .filter(|(args, _)| args[0] == name)
            .map(|(args, _)| args[1])
            .collect())
    }

    /// Those that are possible in the state entered.
    pub fn joint_moves(&mut self) -> Result<Vec<Vec<TermId>>> {
        let mut all = if self.is_terminal()? {
            return Ok(Vec::new());
        } else {
            vec![Vec::new()]
        };
        for moves in self.by_role(Relation::LEGAL)? {
            self.meter.spend(all.len().saturating_mul(moves.len()))?;
            self.meter
                .sibling()
                .hold(all.len().saturating_mul(moves.len()).saturating_mul(64))?;
            all = all
                .iter()
                .flat_map(|start| {
                    moves
                        .iter()
                        .map(move |&choice| [&start[..], &[choice]].concat())
                })
                .collect();
        }
        Ok(all)
    }

    /// Enters each state that can be reached, breadth first, and makes each joint move in it.
    /// `visit` hears of the state before that.
    pub fn each_state(
        &mut self,
        mut visit: impl FnMut(&mut Self, &[TermId]) -> Result<()>,
    ) -> Result<()> {
        let mut states = Interner::default();
        let mut memory = self.meter.sibling();
        let mut done = 0;
        let mut add = |states: &mut Interner<TermId>, mut state: Vec<TermId>| {
            state.sort_unstable();
            states.intern(&state);
            memory.hold(states.bytes())
        };
        add(&mut states, self.initial_state())?;
        while done < states.len() {
            let state = states.get(done as u32).to_vec();
            self.enter(&state);
            visit(self, &state)?;
            for joint_move in self.joint_moves()? {
                add(&mut states, self.successor(&joint_move)?)?;
                self.derive(Relation::SEES)?;
            }
            done += 1;
        }
        Ok(())
    }

    /// Makes a joint move in the state entered, and returns the next state. The percepts can be
    /// read after it.
    pub fn successor(&mut self, joint_move: &[TermId]) -> Result<Vec<TermId>> {
        if self.theory().knowledge.is_empty() {
            return self.next_by_rules(joint_move);
        }
        self.successor_with_knowledge(joint_move)
    }

    /// The same without the hidden fluents of GDL-III.
    pub(super) fn next_by_rules(&mut self, joint_move: &[TermId]) -> Result<Vec<TermId>> {
        self.make(joint_move);
        Ok(self
            .derive(Relation::NEXT)?
            .iter()
            .map(|(args, _)| args[0])
            .collect())
    }

    /// Sets the joint move, without working out what comes of it.
    pub fn make(&mut self, joint_move: &[TermId]) {
        let theory = self.theory().clone();
        self.set_moves(
            theory
                .roles
                .iter()
                .zip(joint_move)
                .map(|(&role, &choice)| (role, choice, Wire::TRUE)),
        );
    }

    /// Makes a joint move that is possible in the state entered, which is the replay's last and has
    /// this place.
    pub fn step(
        &mut self,
        from: Option<Place>,
        joint_move: &[TermId],
        replay: &mut Replay,
    ) -> Result<Option<Place>> {
        let state = self.successor(joint_move)?;
        let percepts = self.by_role(Relation::SEES)?;
        let place =
            from.and_then(|from| self.replay_cache.add(from, joint_move, &state, &percepts));
        replay.percepts.push(percepts);
        replay.state = state;
        Ok(place)
    }

    /// Where a play is among those that are remembered.
    pub fn place_of(&self, play: &[Vec<TermId>]) -> Option<Place> {
        play.iter().try_fold(Place::START, |from, joint_move| {
            self.replay_cache.next(from, joint_move)
        })
    }

    /// Plays the joint moves from the start. `None` if one is not possible.
    pub fn replay(&mut self, play: &[Vec<TermId>]) -> Result<Option<Replay>> {
        if self.replay_cache.terms > REPLAY_CACHE_TERMS {
            self.replay_cache = ReplayCache::default();
        }
        let cache = &self.replay_cache;
        let mut place = Place::START;
        let mut percepts = Vec::new();
        while let Some(next) = play
            .get(percepts.len())
            .and_then(|joint_move| cache.next(place, joint_move))
        {
            percepts.push(cache.steps[next.0 - 1].1.clone());
            place = next;
        }
        self.meter.spend(percepts.len())?;
        let state = place
            .0
            .checked_sub(1)
            .map_or_else(|| self.initial_state(), |step| cache.steps[step].0.clone());
        let mut replay = Replay { percepts, state };
        let mut place = Some(place);
        for joint_move in &play[replay.percepts.len()..] {
            self.enter(&replay.state);
            for (role, &choice) in joint_move.iter().enumerate() {
                if self.is_terminal()? || !self.is_legal(role, choice)? {
                    return Ok(None);
                }
            }
            place = self.step(place, joint_move, &mut replay)?;
        }
        Ok(Some(replay))
    }
}

/// A trie of the plays that have been replayed lately. Evidence and the steps of a match mostly
/// share their start.
#[derive(Debug, Default)]
pub(super) struct ReplayCache {
    places: Map<(Place, Vec<TermId>), Place>,
    /// For each place but the start, the state and the percepts on the way to it.
    steps: Vec<(Vec<TermId>, Vec<Vec<TermId>>)>,
    /// Its size, counted in terms.
    terms: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place(usize);

impl Place {
    const START: Self = Self(0);
}

impl ReplayCache {
    fn next(&self, from: Place, joint_move: &[TermId]) -> Option<Place> {
        self.places.get(&(from, joint_move.to_vec())).copied()
    }

    fn add(
        &mut self,
        from: Place,
        joint_move: &[TermId],
        state: &[TermId],
        percepts: &[Vec<TermId>],
    ) -> Option<Place> {
        self.terms += 32 + state.len() + percepts.iter().map(|seen| 8 + seen.len()).sum::<usize>();
        (self.terms <= REPLAY_CACHE_TERMS).then(|| {
            *self
                .places
                .entry((from, joint_move.to_vec()))
                .or_insert_with(|| {
                    self.steps.push((state.to_vec(), percepts.to_vec()));
                    Place(self.steps.len())
                })
        })
    }
}
