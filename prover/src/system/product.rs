//! Several plays that take their steps together, as one sequential circuit.

use super::{Goal, Latch, System, Tie};
use crate::budget::Meter;
use crate::circuit::{Circuit, Substitution, Wire};
use crate::error::Result;
use crate::interner::Set;
use crate::theory::Observation;
use crate::unrolling::{Wires, pairs};

/// Before a step, or after it.
#[derive(Clone, Copy)]
pub(crate) enum Time {
    Now,
    Next,
}

/// It has no loops.
pub(crate) struct Product {
    pub circuit: Circuit,
    pub plays: Vec<Play>,
    /// That the step is possible in each play, and keeps all ties.
    pub is_possible: Wire,
}

pub(crate) struct Play {
    /// In the order of the system's.
    pub latches: Vec<Latch>,
    /// By role.
    pub moves: Vec<Wires>,
    /// By [`Time`].
    copies: [Substitution; 2],
}

impl Product {
    /// `shared` has for some of the first ties the latches that the play takes over from its parent.
    /// `choose` makes some wires of which exactly one is true, as [`Circuit::choice`] does.
    pub fn new(
        system: &mut System,
        ties: &[Tie],
        shared: &[Set<usize>],
        choose: &mut dyn FnMut(&mut Circuit, usize) -> Vec<Wire>,
        meter: &mut Meter,
    ) -> Result<Self> {
        let mut product = Self {
            circuit: Circuit::default(),
            plays: Vec::new(),
            is_possible: Wire::TRUE,
        };
        let mut conditions = Vec::new();
        for tie in std::iter::once(None).chain(ties.iter().map(Some)) {
            // A role's move needs no inputs of its own, since it is part of the observation.
            let of_role = |(role, moves): (usize, &Wires)| match tie {
                Some(tie) if tie.roles.contains(&role) => {
                    product.plays[tie.parent].moves[role].clone()
                }
                _ => {
                    let wires = choose(&mut product.circuit, moves.len());
                    moves.iter().map(|entry| entry.0).zip(wires).collect()
                }
            };
            let moves = system.moves.iter().enumerate().map(of_role).collect();
            let inherited = |latch: usize| {
                let is_shared = shared
                    .get(product.plays.len().checked_sub(1)?)?
                    .contains(&latch);
                Some(product.plays[tie.filter(|_| is_shared)?.parent].latches[latch])
            };
            let inherited = Vec::from_iter((0..system.latches.len()).map(inherited));
            let play = product.add_play(system, moves, &inherited, meter)?;
            conditions.push(product.wire(system, system.is_possible, play, Time::Now, meter)?);
            let Some(tie) = tie else { continue };
            for &role in &tie.roles {
                let here = product.observation(system, play, role, meter)?;
                let there = product.observation(system, tie.parent, role, meter)?;
                let equations = here.equations(&there, pairs);
                conditions.extend(equations.map(|(a, b)| product.circuit.same(a, b)));
            }
        }
        product.is_possible = product.circuit.and(conditions);
        Ok(product)
    }

    /// Returns its number.
    fn add_play(
        &mut self,
        system: &mut System,
        moves: Vec<Wires>,
        inherited: &[Option<Latch>],
        meter: &mut Meter,
    ) -> Result<usize> {
        let wire =
            |latch: &Option<Latch>| latch.map_or_else(|| self.circuit.input(), |latch| latch.now);
        let state = Vec::from_iter(inherited.iter().map(wire));
        let made = moves.iter().flatten().map(|entry| entry.1);
        let inputs = system.state().into_iter().chain(system.move_wires());
        let mut before = Substitution::new(inputs.zip(state.iter().copied().chain(made)));
        let mut latches = Vec::new();
        for ((latch, &now), inherited) in system.latches.iter().zip(&state).zip(inherited) {
            let next = match inherited {
                Some(inherited) => inherited.next,
                None => before.apply(latch.next, &mut system.circuit, &mut self.circuit, meter)?,
            };
            latches.push(Latch {
                now,
                next,
                ..*latch
            });
        }
        let next = latches.iter().map(|latch| latch.next);
        let after = Substitution::new(system.state().into_iter().zip(next));
        self.plays.push(Play {
            latches,
            moves,
            copies: [before, after],
        });
        Ok(self.plays.len() - 1)
    }

    fn observation(
        &mut self,
        system: &mut System,
        play: usize,
        role: usize,
        meter: &mut Meter,
    ) -> Result<Observation<Wires, Wires>> {
        let mut percepts = system.percepts[role].clone();
        for (_, wire) in &mut percepts {
            *wire = self.wire(system, *wire, play, Time::Now, meter)?;
        }
        Ok(Observation {
            own_move: self.plays[play].moves[role].clone(),
            percepts,
        })
    }

    /// A wire of the system, in one of the plays. After the step it must be about the state alone.
    pub fn wire(
        &mut self,
        system: &mut System,
        wire: Wire,
        play: usize,
        time: Time,
        meter: &mut Meter,
    ) -> Result<Wire> {
        let copy = &mut self.plays[play].copies[time as usize];
        copy.apply(wire, &mut system.circuit, &mut self.circuit, meter)
    }

    /// That a goal with the product's ties is reached.
    pub fn reaches(
        &mut self,
        system: &mut System,
        goal: &mut Goal,
        time: Time,
        meter: &mut Meter,
    ) -> Result<Wire> {
        let mut inputs = Vec::new();
        for &(input, play, wire) in &goal.inputs {
            inputs.push((input, self.wire(system, wire, play, time, meter)?));
        }
        Substitution::new(inputs).apply(goal.output, &mut goal.circuit, &mut self.circuit, meter)
    }

    /// Those of all plays, one play after the other.
    pub fn latches(&self) -> Vec<Latch> {
        let of_plays = self.plays.iter().flat_map(|play| &play.latches);
        of_plays.copied().collect()
    }
}
