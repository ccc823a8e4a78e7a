//! What a whole view forces in each of its steps.
//!
//! The view is unrolled into one circuit, in which unit propagation runs both ways in time. A miss
//! in the fiftieth step then rules out the places of a ship in the first. Only plays that do not
//! fit the view are ruled out, so no chance changes. It may stop anywhere, and then forces less.

use super::propagation::Propagation;
use super::step::{Fluents, next_state, percepts, set_moves};
use crate::budget::Meter;
use crate::circuit::{Grounder, Wire};
use crate::error::{Result, or_give_up};
use crate::rules::{Relation, TermId};
use crate::theory::Observation;
use crate::tuning::filtering::{PROBING_EFFORT, UNROLLING_EFFORT};
use crate::unrolling::{Wires, wire_of};

pub(crate) struct ForcedStep {
    /// By role, sorted: the moves that may fit.
    moves: Vec<Vec<TermId>>,
    /// Sorted: the fluents that may hold after the step, each with whether it must.
    fluents: Vec<(TermId, bool)>,
}

impl ForcedStep {
    pub fn allows(&self, role: usize, choice: TermId) -> bool {
        self.moves[role].binary_search(&choice).is_ok()
    }

    pub fn value(&self, fluent: TermId) -> Option<bool> {
        match self.fluents.binary_search_by_key(&fluent, |entry| entry.0) {
            Ok(place) => self.fluents[place].1.then_some(true),
            Err(_) => Some(false),
        }
    }

    pub fn certain(&self) -> impl Iterator<Item = TermId> {
        let certain = self.fluents.iter().filter(|entry| entry.1);
        certain.map(|entry| entry.0)
    }
}

pub(crate) struct Forced {
    /// For the first steps, or all.
    pub steps: Vec<ForcedStep>,
    /// False if no play fits.
    pub may_fit: bool,
}

/// Some steps in one circuit, and what is known of its wires.
#[derive(Default)]
pub(super) struct Unrolled {
    pub propagation: Propagation,
    /// For each step: the moves by role, and the next state.
    steps: Vec<(Vec<Wires>, Wires)>,
}

impl Forced {
    /// For some steps of a role's view, from these states on.
    pub fn new(
        from: &Fluents,
        viewer: usize,
        observations: &[Observation],
        grounder: &mut Grounder,
    ) -> Result<Self> {
        Self::by(
            from,
            observations.len(),
            grounder,
            |unrolled, time, grounder| {
                unrolled.observed_step(viewer, &observations[time], grounder)
            },
        )
    }

    /// For steps that `step` adds one by one, each from the state that the grounder has been set to.
    pub(super) fn by(
        from: &Fluents,
        length: usize,
        grounder: &mut Grounder,
        mut step: impl FnMut(&mut Unrolled, usize, &mut Grounder) -> Result<()>,
    ) -> Result<Self> {
        let _span = tracing::debug_span!("forced").entered();
        let mut meter = Meter::limited(grounder.meter.budget(), UNROLLING_EFFORT);
        let mut unrolled = Unrolled::default();
        from.enter(grounder);
        for time in 0..length {
            let added = grounder.metered(u64::MAX, &mut meter, |grounder| {
                step(&mut unrolled, time, grounder)
            });
            if or_give_up(added.map(Some))?.is_none() || unrolled.propagation.has_conflict() {
                break;
            }
        }
        unrolled.probe(grounder)?;

        let Unrolled { propagation, steps } = unrolled;
        let possible = |wires: &Wires| -> Vec<_> {
            let values = wires
                .iter()
                .map(|&(term, wire)| (term, propagation.value(wire)));
            let possible = values.filter(|entry| entry.1 != Some(false));
            possible
                .map(|(term, value)| (term, value.is_some()))
                .collect()
        };
        let terms = |wires| possible(wires).into_iter().map(|entry| entry.0).collect();
        let steps = steps.iter().map(|(moves, next)| ForcedStep {
            moves: moves.iter().map(terms).collect(),
            fluents: possible(next),
        });
        Ok(Self {
            steps: steps.collect(),
            may_fit: !propagation.has_conflict(),
        })
    }
}

impl Unrolled {
    fn simplified(&self, wires: &Wires) -> Wires {
        let simplify = |&(term, wire): &(TermId, Wire)| (term, self.propagation.simplified(wire));
        let all = wires.iter().map(simplify);
        all.filter(|entry| entry.1 != Wire::FALSE).collect()
    }

    fn observed_step(
        &mut self,
        viewer: usize,
        observation: &Observation,
        grounder: &mut Grounder,
    ) -> Result<()> {
        let is_open = |role, choice| role != viewer || choice == observation.own_move;
        let Some(mut moves) = self.begin_step(is_open, grounder)? else {
            return Ok(());
        };
        let conditions = percepts(viewer, observation, grounder)?;
        self.propagation.require(conditions, &grounder.circuit);
        if self.propagation.has_conflict() {
            return Ok(());
        }
        self.narrow(&mut moves, grounder);
        self.end_step(moves, grounder)
    }

    /// Sets the grounder to a choice among the moves that are open. `None` if there is plainly none.
    pub fn begin_step(
        &mut self,
        is_open: impl Fn(usize, TermId) -> bool,
        grounder: &mut Grounder,
    ) -> Result<Option<Vec<Wires>>> {
        let running = !grounder.wire(Relation::TERMINAL, &[])?;
        self.propagation.require([running], &grounder.circuit);
        if self.propagation.has_conflict() {
            return Ok(None);
        }
        let mut legal = grounder.complying_moves()?;
        for (role, legal) in legal.iter_mut().enumerate() {
            legal.retain(|entry| is_open(role, entry.0));
        }
        let moves = self.choose(&legal, grounder);
        if self.propagation.has_conflict() {
            return Ok(None);
        }
        set_moves(&moves, grounder);
        Ok(Some(moves))
    }

    /// If some moves have been ruled out, those that are left become a choice of their own, so that
    /// the circuit can again tell that one of them is made. Returns whether they have.
    pub fn narrow(&mut self, moves: &mut Vec<Wires>, grounder: &mut Grounder) -> bool {
        let left: Vec<_> = moves.iter().map(|moves| self.simplified(moves)).collect();
        if left == *moves {
            return false;
        }
        *moves = self.choose(&left, grounder);
        let pairs = left.iter().flatten().zip(moves.iter().flatten());
        let back: Vec<_> = pairs
            .map(|(old, new)| grounder.circuit.or([!old.1, new.1]))
            .collect();
        self.propagation.require(back, &grounder.circuit);
        set_moves(moves, grounder);
        true
    }

    /// Sets the grounder to the next state.
    pub fn end_step(&mut self, moves: Vec<Wires>, grounder: &mut Grounder) -> Result<()> {
        let next = next_state(grounder)?;
        self.propagation.require([], &grounder.circuit);
        grounder
            .meter
            .spend(std::mem::take(&mut self.propagation.steps))?;
        grounder.set_state(self.simplified(&next));
        self.steps.push((moves, next));
        Ok(())
    }

    /// For each role a free choice of a move, which implies the move's wire here.
    fn choose(&mut self, legal: &[Wires], grounder: &mut Grounder) -> Vec<Wires> {
        let circuit = &mut grounder.circuit;
        let mut conditions = Vec::new();
        let of_role = |legal: &Wires| {
            let terms = legal.iter().map(|entry| entry.0);
            let moves: Wires = terms.zip(circuit.choice(legal.len())).collect();
            for &(choice, option) in &moves {
                conditions.push(circuit.or([!option, wire_of(legal, choice)]));
            }
            conditions.push(Wire::constant(!moves.is_empty()));
            moves
        };
        let moves = legal.iter().map(of_role).collect();
        self.propagation.require(conditions, circuit);
        moves
    }

    /// Tries each move, from the last step back, since that is the way that evidence spreads.
    fn probe(&mut self, grounder: &Grounder) -> Result<()> {
        let mut meter = grounder.meter.sibling();
        self.propagation.require([], &grounder.circuit);
        let steps = self.steps.iter().rev();
        for &(_, option) in steps.flat_map(|step| step.0.iter().flatten()) {
            self.propagation.probe(option, &grounder.circuit);
            meter.spend(std::mem::take(&mut self.propagation.steps))?;
            if meter.steps() > PROBING_EFFORT {
                break;
            }
        }
        Ok(())
    }
}
