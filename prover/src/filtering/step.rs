//! One step of a view as a circuit: axiom (5) for its moves, axiom (9) for its observation, and
//! axiom (6) for its next state.

use super::forced::ForcedStep;
use crate::circuit::{Choice, Circuit, Grounder, Wire};
use crate::error::Result;
use crate::rules::{Relation, TermId};
use crate::theory::{Observation, Observed};
use crate::unrolling::{Wires, wire_of};

/// The fluents of a set of states.
#[derive(Clone, Default)]
pub(crate) struct Fluents {
    /// Those that hold in all of them.
    pub certain: Vec<TermId>,
    /// Those that may hold in some, in an order of the engine's choice.
    pub open: Vec<TermId>,
}

impl Fluents {
    pub fn initial(grounder: &Grounder) -> Self {
        Self {
            certain: grounder.initial_state(),
            open: Vec::new(),
        }
    }

    /// Sets the grounder to these states in a new circuit. Returns the input of each open fluent.
    pub fn enter(&self, grounder: &mut Grounder) -> Vec<Wire> {
        grounder.circuit = Circuit::default();
        let inputs: Vec<_> = self.open.iter().map(|_| grounder.circuit.input()).collect();
        let certain = self.certain.iter().map(|&fluent| (fluent, Wire::TRUE));
        grounder.set_state(certain.chain(self.open.iter().copied().zip(inputs.clone())));
        inputs
    }
}

/// What a role can do in a step.
pub(crate) struct Mover {
    /// The moves that may fit the view. The divisors still count all its moves.
    pub choice: Choice,
    /// For each of them, that it is made.
    pub options: Vec<Wire>,
}

impl Mover {
    fn new(mut choice: Choice, may_fit: impl Fn(TermId) -> bool, circuit: &mut Circuit) -> Self {
        let is_kept = |&place: &usize| {
            let mut shares = choice.shares.iter();
            may_fit(choice.moves[place]) && shares.any(|share| share.moves[place] != Wire::FALSE)
        };
        let kept: Vec<_> = (0..choice.moves.len()).filter(is_kept).collect();
        choice.moves = kept.iter().map(|&place| choice.moves[place]).collect();
        for share in &mut choice.shares {
            share.moves = kept.iter().map(|&place| share.moves[place]).collect();
        }
        let has_moves = |moves: &[Wire]| moves.iter().any(|&wire| wire != Wire::FALSE);
        choice.shares.retain(|share| has_moves(&share.moves));
        Self {
            options: circuit.choice(kept.len()),
            choice,
        }
    }

    pub fn moves(&self) -> Wires {
        let moves = self.choice.moves.iter().copied();
        moves.zip(self.options.iter().copied()).collect()
    }
}

pub(crate) struct Step {
    /// By role.
    pub movers: Vec<Mover>,
    /// The game goes on, and the step gives the observation. That each move is legal is left to
    /// the shares.
    pub conditions: Vec<Wire>,
    /// The fluents that hold after it, as far as that is so whatever the states and moves are.
    pub certain: Vec<TermId>,
    /// The others that may.
    pub open: Wires,
}

pub(crate) fn set_moves(moves: &[Wires], grounder: &mut Grounder) {
    let theory = grounder.theory().clone();
    let by_role = theory.roles.iter().zip(moves);
    grounder.set_moves(by_role.flat_map(|(&role, moves)| {
        moves
            .iter()
            .map(move |&(choice, wire)| (role, choice, wire))
    }));
}

/// The wires that are all true just if the moves that have been set give these percepts.
pub(super) fn percepts(
    viewer: usize,
    observation: &Observation,
    grounder: &mut Grounder,
) -> Result<Vec<Wire>> {
    let seen = grounder.wires_by_role(Relation::SEES)?.swap_remove(viewer);
    let wire = |literal| match literal {
        // The viewer is given no other move.
        Observed::Does(_) => Wire::TRUE,
        Observed::Sees(percept) => wire_of(&seen, percept),
        Observed::DoesNotSee(percept) => !wire_of(&seen, percept),
    };
    let possible = seen.iter().map(|entry| entry.0);
    Ok(observation.literals(possible).map(wire).collect())
}

pub(crate) fn next_state(grounder: &mut Grounder) -> Result<Wires> {
    let atoms = grounder.derive(Relation::NEXT)?.iter();
    let mut next: Wires = atoms.map(|(args, wire)| (args[0], wire)).collect();
    next.sort_unstable();
    Ok(next)
}

/// Of a next state: the fluents that are sure to hold, and the others that may. Adds the conditions
/// under which those that are forced have their values.
pub(crate) fn split(
    next: Wires,
    forced: Option<&ForcedStep>,
    conditions: &mut Vec<Wire>,
) -> (Vec<TermId>, Wires) {
    let required = forced.into_iter().flat_map(ForcedStep::certain);
    conditions.extend(required.map(|fluent| wire_of(&next, fluent)));
    let (mut certain, mut open) = (Vec::new(), Wires::new());
    for (fluent, wire) in next {
        match forced.and_then(|forced| forced.value(fluent)) {
            Some(true) => certain.push(fluent),
            Some(false) => conditions.push(!wire),
            None if wire == Wire::TRUE => certain.push(fluent),
            None if wire == Wire::FALSE => {}
            None => open.push((fluent, wire)),
        }
    }
    (certain, open)
}

impl Step {
    /// The step from the states that the grounder has entered. `None` if it is plainly impossible.
    pub fn new(
        viewer: usize,
        observation: &Observation,
        forced: Option<&ForcedStep>,
        grounder: &mut Grounder,
    ) -> Result<Option<Self>> {
        let running = !grounder.wire(Relation::TERMINAL, &[])?;
        if running == Wire::FALSE {
            return Ok(None);
        }
        let mut movers = Vec::new();
        for (role, choice) in grounder.choices()?.into_iter().enumerate() {
            let may_fit = |choice| {
                (role != viewer || choice == observation.own_move)
                    && forced.is_none_or(|forced| forced.allows(role, choice))
            };
            movers.push(Mover::new(choice, may_fit, &mut grounder.circuit));
        }
        if movers.iter().any(|mover| mover.options.is_empty()) {
            return Ok(None);
        }
        set_moves(&Vec::from_iter(movers.iter().map(Mover::moves)), grounder);
        let mut step = Self {
            movers,
            conditions: percepts(viewer, observation, grounder)?,
            certain: Vec::new(),
            open: Wires::new(),
        };
        step.conditions.push(running);
        if step.conditions.contains(&Wire::FALSE) {
            return Ok(None);
        }

        (step.certain, step.open) = split(next_state(grounder)?, forced, &mut step.conditions);
        step.conditions.retain(|&wire| wire != Wire::TRUE);
        Ok(Some(step).filter(|step| !step.conditions.contains(&Wire::FALSE)))
    }
}
