//! Time-frame expansion: a copy of the system for each step of a play, in one circuit without latches.

use super::System;
use crate::budget::SharedMeter;
use crate::circuit::{Circuit, Substitution, Wire};
use crate::error::Result;

/// For each role, a wire for each of its moves in the system. Exactly one is true.
pub(crate) type Moves = Vec<Vec<Wire>>;

/// It has no loops.
pub(crate) struct Expansion<'a> {
    pub system: &'a mut System,
    pub circuit: Circuit,
    pub meter: SharedMeter,
}

/// The system in one state.
pub(crate) struct Frame {
    /// A wire for each latch.
    pub state: Vec<Wire>,
    /// Empty until a step is taken from here.
    pub moves: Moves,
    copy: Substitution,
}

impl<'a> Expansion<'a> {
    pub fn new(system: &'a mut System, meter: &SharedMeter) -> Self {
        Self {
            system,
            circuit: Circuit::default(),
            meter: meter.clone(),
        }
    }

    pub fn frame(&self, state: Vec<Wire>) -> Frame {
        let latches = self.system.latches.iter().map(|latch| latch.now);
        Frame {
            copy: Substitution::new(latches.zip(state.iter().copied())),
            state,
            moves: Moves::new(),
        }
    }

    pub fn start(&self) -> Frame {
        let latches = self.system.latches.iter();
        self.frame(
            latches
                .map(|latch| Wire::constant(latch.initially))
                .collect(),
        )
    }

    pub fn any_state(&mut self) -> Frame {
        let state = self
            .system
            .latches
            .iter()
            .map(|_| self.circuit.input())
            .collect();
        self.frame(state)
    }

    /// A wire of the system, in a frame.
    pub fn wire(&mut self, frame: &mut Frame, wire: Wire) -> Result<Wire> {
        let meter = &mut self.meter.borrow_mut();
        frame
            .copy
            .apply(wire, &mut self.system.circuit, &mut self.circuit, meter)
    }

    pub fn wires(&mut self, frame: &mut Frame, wires: &[Wire]) -> Result<Vec<Wire>> {
        wires.iter().map(|&wire| self.wire(frame, wire)).collect()
    }

    /// New inputs for the moves that may be available.
    pub fn any_moves(&mut self, frame: &mut Frame) -> Result<Moves> {
        let mut moves = Moves::new();
        for available in self.system.available.clone() {
            let mut wires = self.wires(frame, &available)?;
            let mut places =
                Vec::from_iter((0..wires.len()).filter(|&place| wires[place] != Wire::FALSE));
            // Some move is made all the same, and then the step is not possible.
            if places.is_empty() && !wires.is_empty() {
                places.push(0);
            }
            for (&place, made) in places.iter().zip(self.circuit.choice(places.len())) {
                wires[place] = made;
            }
            moves.push(wires);
        }
        Ok(moves)
    }

    /// Returns whether the step is possible, and the frame after it.
    pub fn step(&mut self, frame: &mut Frame, moves: Moves) -> Result<(Wire, Frame)> {
        let inputs = self.system.move_wires().into_iter();
        frame
            .copy
            .extend(inputs.zip(moves.iter().flatten().copied()));
        frame.moves = moves;
        let next = Vec::from_iter(self.system.latches.iter().map(|latch| latch.next));
        let next = self.wires(frame, &next)?;
        Ok((self.wire(frame, self.system.is_possible)?, self.frame(next)))
    }

    /// That two lists of wires have the same values.
    pub fn all_same(&mut self, these: &[Wire], those: &[Wire]) -> Wire {
        let differing = these.iter().zip(those).filter(|(a, b)| a != b);
        let same = Vec::from_iter(differing.map(|(&a, &b)| self.circuit.same(a, b)));
        self.circuit.and(same)
    }
}

impl System {
    /// The wires of what some roles observe of a step: their own moves, and their percepts.
    pub fn observations(&self, roles: &[usize]) -> Vec<Wire> {
        let of_role = |&role: &usize| self.moves[role].iter().chain(&self.percepts[role]);
        roles
            .iter()
            .flat_map(of_role)
            .map(|entry| entry.1)
            .collect()
    }
}
