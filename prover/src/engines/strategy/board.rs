//! The move generator for [`super::minimax`]: all successors of one state, 64 at a time.

use crate::budget::Meter;
use crate::circuit::{Aig, Wire, ones};
use crate::error::{Limit, Result};
use crate::graph::post_order;
use crate::interner::{Map, Set};
use crate::rules::TermId;
use crate::system::System;
use crate::tuning::minimax::GATES_PER_STEP;

pub(super) struct Board {
    /// By bit.
    fluents: Vec<TermId>,
    /// From a state to: that the target is reached, that the play goes on, and each available move.
    look: Aig,
    /// The same without the moves.
    judge: Aig,
    /// From a state and a joint move to the next state.
    step: Aig,
    /// The moves of all roles, each with a number for its name, which the roles share.
    moves: Vec<(TermId, u32)>,
    /// For each role, where its moves are among those. The members of the coalition come first.
    roles: Vec<std::ops::Range<usize>>,
    members: usize,
    /// For each role, its moves in the state that was last looked at.
    available: Vec<Vec<usize>>,
}

/// In the order of their joint moves, so those with the same moves of the coalition are together.
#[derive(Default)]
pub(super) struct Successors {
    /// How many there are for each choice of the coalition.
    pub replies: usize,
    width: usize,
    rows: Vec<u64>,
    /// For each, the name of the move of the last role that has had a choice.
    names: Vec<u32>,
    /// A bit for each.
    is_reached: Vec<u64>,
    goes_on: Vec<u64>,
}

impl Successors {
    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn row(&self, number: u32) -> &[u64] {
        &self.rows[number as usize * self.width..][..self.width]
    }

    pub fn name(&self, number: u32) -> u32 {
        self.names[number as usize]
    }

    /// Whether the target is reached there, if that is settled.
    pub fn verdict(&self, number: u32) -> Option<bool> {
        let has = |bits: &[u64]| bits[number as usize / 64] >> (number % 64) & 1 == 1;
        (!has(&self.goes_on)).then(|| has(&self.is_reached))
    }
}

/// The latches that some wires depend on, now or after any number of steps: their cone of influence.
fn relevant_latches(system: &mut System, wires: &[Wire]) -> Result<Vec<usize>> {
    let by_node: Map<_, _> = (0..system.fluents.len())
        .map(|latch| (system.latches[latch].now.node(), latch))
        .collect();
    let circuit = &system.circuit;
    let successors = |node: Option<usize>| {
        let Some(node) = node else {
            return Ok::<_, Limit>(wires.iter().map(|wire| Some(wire.node())).collect());
        };
        let next = by_node.get(&node).map(|&latch| system.latches[latch].next);
        let wires = circuit.sources(node).iter().copied().chain(next);
        Ok(wires.map(|wire| Some(wire.node())).collect())
    };
    let nodes: Set<_> = post_order(None, successors)?
        .into_iter()
        .flatten()
        .collect();
    let is_relevant = |latch: &usize| nodes.contains(&system.latches[*latch].now.node());
    Ok((0..system.fluents.len()).filter(is_relevant).collect())
}

/// Gives all lanes the same state.
fn broadcast(row: &[u64], inputs: &mut [u64]) {
    for (bit, input) in inputs.iter_mut().enumerate() {
        *input = (row[bit / 64] >> (bit % 64) & 1).wrapping_neg();
    }
}

impl Board {
    /// A play is over once `target` holds, or `meanwhile` does not.
    pub fn new(
        system: &mut System,
        coalition: &[usize],
        [meanwhile, target]: [Wire; 2],
        meter: &mut Meter,
    ) -> Result<Self> {
        let others = (0..system.moves.len()).filter(|role| !coalition.contains(role));
        let mut names = Map::default();
        let (mut moves, mut roles, mut made) = (Vec::new(), Vec::new(), Vec::new());
        let mut conditions = vec![meanwhile, !target];
        let mut seen = vec![target, Wire::TRUE];
        for role in coalition.iter().copied().chain(others) {
            roles.push(moves.len()..moves.len() + system.moves[role].len());
            for &(choice, wire) in &system.moves[role] {
                let unused = names.len() as u32;
                moves.push((choice, *names.entry(choice).or_insert(unused)));
                made.push(wire);
            }
            seen.extend(&system.available[role]);
            conditions.push(system.circuit.or(system.available[role].iter().copied()));
        }
        seen[1] = system.circuit.and(conditions);

        let relevant = relevant_latches(system, &seen)?;
        let latches = || relevant.iter().map(|&latch| system.latches[latch]);
        let state = Vec::from_iter(latches().map(|latch| latch.now));
        let next = Vec::from_iter(latches().map(|latch| latch.next));
        let circuit = &mut system.circuit;
        Ok(Self {
            look: Aig::new(circuit, &state, &seen, meter)?,
            judge: Aig::new(circuit, &state, &seen[..2], meter)?,
            step: Aig::new(circuit, &[state, made].concat(), &next, meter)?,
            fluents: relevant
                .iter()
                .map(|&latch| system.fluents[latch])
                .collect(),
            moves,
            available: vec![Vec::new(); roles.len()],
            roles,
            members: coalition.len(),
        })
    }

    /// A bound on the numbers for the names of moves.
    pub fn move_names(&self) -> usize {
        self.moves.len()
    }

    /// The fluents must be sorted.
    pub fn row(&self, fluents: &[TermId]) -> Vec<u64> {
        let mut row = vec![0; self.fluents.len().div_ceil(64)];
        for (bit, fluent) in self.fluents.iter().enumerate() {
            row[bit / 64] |= u64::from(fluents.binary_search(fluent).is_ok()) << (bit % 64);
        }
        row
    }

    fn look_at(&mut self, row: &[u64]) {
        broadcast(row, self.look.inputs_mut());
        self.look.run();
        for (available, all) in self.available.iter_mut().zip(&self.roles) {
            available.clear();
            available.extend(
                all.clone()
                    .filter(|choice| self.look.output(2 + choice) != 0),
            );
        }
    }

    /// Whether the target is reached in a state, if that is settled there.
    pub fn verdict(&mut self, row: &[u64]) -> Option<bool> {
        self.look_at(row);
        (self.look.output(1) == 0).then(|| self.look.output(0) != 0)
    }

    /// Those that lead to the successor with this number.
    pub fn moves_of_coalition(&mut self, row: &[u64], mut successor: usize) -> Vec<TermId> {
        self.look_at(row);
        let mut moves = Vec::new();
        for available in self.available.iter().rev() {
            moves.push(self.moves[available[successor % available.len()]].0);
            successor /= available.len();
        }
        moves.reverse();
        moves.truncate(self.members);
        moves
    }

    /// The play must go on from the state.
    pub fn expand(&mut self, row: &[u64], all: &mut Successors, meter: &mut Meter) -> Result<()> {
        self.look_at(row);
        let product = |roles: &[Vec<usize>]| {
            let counts = roles.iter().map(Vec::len);
            counts.fold(1usize, usize::saturating_mul)
        };
        let count = product(&self.available);
        u32::try_from(count).map_err(|_| {
            Limit::Unsupported("there are over four billion joint moves in one state")
        })?;
        all.replies = product(&self.available[self.members..]);
        all.width = row.len();
        all.rows.clear();
        all.names.clear();
        all.is_reached.clear();
        all.goes_on.clear();

        let gates = self.look.gates.len() + self.step.gates.len() + self.judge.gates.len();
        let state_bits = self.fluents.len();
        broadcast(row, &mut self.step.inputs_mut()[..state_bits]);
        for first in (0..count).step_by(64) {
            let lanes = 64.min(count - first);
            meter.spend(lanes + gates / GATES_PER_STEP)?;
            self.load_moves(first, lanes, &mut all.names);
            self.step.run();
            (0..lanes).for_each(|_| all.rows.extend_from_slice(row));
            let mask = u64::MAX >> (64 - lanes);
            for (bit, input) in self.judge.inputs_mut().iter_mut().enumerate() {
                *input = self.step.output(bit);
                // A move changes few fluents.
                let before = (row[bit / 64] >> (bit % 64) & 1).wrapping_neg();
                for lane in ones(&[(*input ^ before) & mask]) {
                    all.rows[(first + lane) * row.len() + bit / 64] ^= 1 << (bit % 64);
                }
            }
            self.judge.run();
            all.is_reached.push(self.judge.output(0));
            all.goes_on.push(self.judge.output(1));
        }
        Ok(())
    }

    /// Gives each lane its joint move, from number `first` on.
    fn load_moves(&mut self, first: usize, lanes: usize, names: &mut Vec<u32>) {
        let made = &mut self.step.inputs_mut()[self.fluents.len()..];
        made.fill(0);
        names.resize(first + lanes, 0);
        // Each role's move stays the same for a run of joint moves.
        let mut run = 1;
        for available in self.available.iter().rev() {
            if let [only] = available[..] {
                made[only] = u64::MAX;
                continue;
            }
            for lane in 0..lanes {
                let choice = available[(first + lane) / run % available.len()];
                made[choice] |= 1 << lane;
                if run == 1 {
                    names[first + lane] = self.moves[choice].1;
                }
            }
            run *= available.len();
        }
    }
}
