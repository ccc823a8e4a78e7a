//! The step after the opening, from any two states that a play and its witness can be in.
//!
//! The unwinding relation says that they agree on some latches, and that the secret is false in the
//! second. It is kept if the witness can make each joint move of the play, the observers then see the
//! same, and the relation holds again. The two share the latches that they agree on.

use crate::circuit::{Circuit, Wire};
use crate::error::Result;
use crate::solver::Solver;
use crate::system::{Expansion, Frame};

pub(super) struct Unwinding {
    solver: Solver,
    /// The play before the step, and after it.
    before: Frame,
    after: Frame,
    is_possible: Wire,
    /// The wires of the system that the observers see.
    observations: Vec<Wire>,
    /// For the latches of the witness that are its own.
    inputs: Vec<Wire>,
    /// A wire of the system that is true in each state after the opening.
    invariant: Wire,
}

/// A wire of the system, and that it is true before a step and after it.
pub(super) struct Guess {
    pub wire: Wire,
    pub before: Wire,
    pub after: Wire,
}

/// Houdini: the most guesses that are all true after if they are before.
pub(super) fn houdini(
    mut guesses: Vec<Guess>,
    assumed: &[Wire],
    solver: &mut Solver,
    circuit: &mut Circuit,
) -> Result<Vec<Wire>> {
    for guess in &guesses {
        solver.encode(circuit, guess.after)?;
    }
    loop {
        let before = circuit.and(guesses.iter().map(|guess| guess.before));
        let after = circuit.and(guesses.iter().map(|guess| guess.after));
        match solver.solve(circuit, &[assumed, &[before, !after]].concat())? {
            Some(model) => guesses.retain(|guess| solver.value(&model, guess.after)),
            None => return Ok(guesses.iter().map(|guess| guess.wire).collect()),
        }
    }
}

impl Unwinding {
    pub fn new(expansion: &mut Expansion, observers: &[usize]) -> Result<Self> {
        let mut before = expansion.any_state();
        let moves = expansion.any_moves(&mut before)?;
        let (is_possible, after) = expansion.step(&mut before, moves)?;
        Ok(Self {
            solver: Solver::for_many_calls(&expansion.meter),
            before,
            after,
            is_possible,
            observations: expansion.system.observations(observers),
            inputs: expansion.any_state().state,
            invariant: Wire::TRUE,
        })
    }

    /// Takes an invariant of all states, and some wires that are true right after the opening. Those of
    /// them that stay true are assumed too.
    pub fn assume(
        &mut self,
        expansion: &mut Expansion,
        invariant: Wire,
        wires: Vec<Wire>,
    ) -> Result<()> {
        let mut guesses = Vec::new();
        for wire in wires {
            guesses.push(Guess {
                wire,
                before: expansion.wire(&mut self.before, wire)?,
                after: expansion.wire(&mut self.after, wire)?,
            });
        }
        let assumed = [
            expansion.wire(&mut self.before, invariant)?,
            self.is_possible,
        ];
        let lasting = houdini(guesses, &assumed, &mut self.solver, &mut expansion.circuit)?;
        self.invariant = expansion
            .system
            .circuit
            .and(lasting.into_iter().chain([invariant]));
        Ok(())
    }

    /// Whether a wire of the system may be true after the opening.
    pub fn allows(&mut self, expansion: &mut Expansion, wire: Wire) -> Result<bool> {
        let assumptions = expansion.wires(&mut self.before, &[self.invariant, wire])?;
        Ok(self
            .solver
            .solve(&mut expansion.circuit, &assumptions)?
            .is_some())
    }

    /// The conjunction of those facts that no step makes true. If they hold at last, they have held ever
    /// since the opening.
    pub fn never_regained(&mut self, expansion: &mut Expansion, facts: &[Wire]) -> Result<Wire> {
        let mut lasting = Vec::new();
        for &fact in facts {
            let mut assumptions = expansion.wires(&mut self.before, &[self.invariant, !fact])?;
            assumptions.extend([self.is_possible, expansion.wire(&mut self.after, fact)?]);
            if self
                .solver
                .solve(&mut expansion.circuit, &assumptions)?
                .is_none()
            {
                lasting.push(fact);
            }
        }
        Ok(expansion.system.circuit.and(lasting))
    }

    /// Drops latches from `agreed` until each step keeps the relation, in the plays in which `condition`
    /// holds. Returns false if the witness cannot follow.
    pub fn weaken_until_kept(
        &mut self,
        expansion: &mut Expansion,
        condition: Wire,
        secret: Wire,
        agreed: &mut Vec<usize>,
    ) -> Result<bool> {
        loop {
            let mut state = self.inputs.clone();
            agreed
                .iter()
                .for_each(|&latch| state[latch] = self.before.state[latch]);
            let mut before = expansion.frame(state);
            let (can_follow, mut after) = expansion.step(&mut before, self.before.moves.clone())?;
            let mut assumptions = expansion.wires(&mut before, &[self.invariant, !secret])?;
            assumptions.extend(expansion.wires(&mut self.before, &[self.invariant, condition])?);
            assumptions.push(self.is_possible);

            let seen = expansion.wires(&mut self.before, &self.observations)?;
            let also_seen = expansion.wires(&mut before, &self.observations)?;
            let follows = [
                can_follow,
                expansion.all_same(&seen, &also_seen),
                !expansion.wire(&mut after, secret)?,
            ];
            let circuit = &mut expansion.circuit;
            let fails = !circuit.and(follows);
            if self
                .solver
                .solve(circuit, &[&assumptions[..], &[fails]].concat())?
                .is_some()
            {
                return Ok(false);
            }

            let same = |&latch: &usize| circuit.same(self.after.state[latch], after.state[latch]);
            let same = Vec::from_iter(agreed.iter().map(same));
            for &wire in &same {
                self.solver.encode(circuit, wire)?;
            }
            assumptions.push(!circuit.and(same.iter().copied()));
            let Some(model) = self.solver.solve(circuit, &assumptions)? else {
                return Ok(true);
            };
            let kept = agreed
                .iter()
                .zip(same)
                .filter(|entry| self.solver.value(&model, entry.1));
            *agreed = kept.map(|entry| *entry.0).collect();
        }
    }
}
