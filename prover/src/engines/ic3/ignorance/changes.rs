//! Small changes to a play, and a local search for one that the observers do not notice and that makes
//! a secret false. Any change is sound as a witness function, since its result counts only where it is
//! legal and indistinguishable.

use crate::budget::Meter;
use crate::circuit::{Aig, Wire};
use crate::engines::ic3::renamings::Renaming;
use crate::error::Result;
use crate::system::{Moves, System};
use crate::tuning::minimax::GATES_PER_STEP;

/// For each step and role, the place of its move among the system's.
pub(super) type Places = Vec<Vec<usize>>;

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Change {
    /// Each with its step, its role and the move that is made there.
    Fixed(Vec<(usize, usize, usize)>),
    /// In every step.
    Renamed(Renaming),
}

impl Change {
    pub fn apply(&self, step: usize, moves: &Moves) -> Moves {
        let mut moves = moves.clone();
        match self {
            Self::Fixed(places) => {
                for &(_, role, place) in places.iter().filter(|entry| entry.0 == step) {
                    moves[role].fill(Wire::FALSE);
                    moves[role][place] = Wire::TRUE;
                }
            }
            Self::Renamed(Renaming { role, pairs }) => {
                pairs.iter().for_each(|&[a, b]| moves[*role].swap(a, b))
            }
        }
        moves
    }

    /// What becomes of one move.
    fn of_move(&self, step: usize, mover: usize, own: usize) -> usize {
        match self {
            Self::Fixed(places) => {
                let fixed = places
                    .iter()
                    .find(|entry| (entry.0, entry.1) == (step, mover));
                fixed.map_or(own, |entry| entry.2)
            }
            Self::Renamed(renaming) => renaming.apply(mover, own),
        }
    }
}

/// Plays out 63 changes at a time, beside the play itself in bit 0.
pub(super) struct Trials {
    /// From the latches and the moves to the next state, that the step is possible, and the observations.
    step: Aig,
    initial: Vec<u64>,
    /// For each role, the input of its first move.
    first_moves: Vec<usize>,
}

impl Trials {
    pub fn new(system: &mut System, observers: &[usize], meter: &mut Meter) -> Result<Self> {
        let inputs = [system.state(), system.move_wires()].concat();
        let mut outputs = Vec::from_iter(system.latches.iter().map(|latch| latch.next));
        outputs.push(system.is_possible);
        outputs.extend(system.observations(observers));
        let first =
            |next: &mut usize, moves: &Vec<_>| Some(std::mem::replace(next, *next + moves.len()));
        Ok(Self {
            step: Aig::new(&mut system.circuit, &inputs, &outputs, meter)?,
            initial: system
                .latches
                .iter()
                .map(|latch| u64::from(latch.initially).wrapping_neg())
                .collect(),
            first_moves: system
                .moves
                .iter()
                .scan(system.latches.len(), first)
                .collect(),
        })
    }

    /// The change after which the play looks the same, the secret is false, and the most of the `agreed`
    /// latches are as they were. With those latches. `secret` goes from the latches to that.
    pub fn best(
        &mut self,
        play: &Places,
        changes: &[Change],
        secret: &mut Aig,
        agreed: &[usize],
        meter: &mut Meter,
    ) -> Result<Option<(Change, Vec<usize>)>> {
        let mut best: Option<(Change, Vec<usize>)> = None;
        for batch in changes.chunks(63) {
            meter.spend(play.len() * (64 + self.step.gates.len() / GATES_PER_STEP))?;
            let (state, alike) = self.play_out(play, batch);
            secret.inputs_mut().copy_from_slice(&state);
            secret.run();
            let witnesses = alike & !secret.output(0);
            for (bit, change) in (1..)
                .zip(batch)
                .filter(|(bit, _)| witnesses >> bit & 1 == 1)
            {
                let is_kept = |latch: &usize| (state[*latch] >> bit ^ state[*latch]) & 1 == 0;
                let kept = Vec::from_iter(agreed.iter().copied().filter(is_kept));
                if kept.len() == agreed.len() {
                    return Ok(Some((change.clone(), kept)));
                } else if best.as_ref().is_none_or(|best| kept.len() > best.1.len()) {
                    best = Some((change.clone(), kept));
                }
            }
        }
        Ok(best)
    }

    /// The last states, and the bits whose plays are legal and indistinguishable from the first.
    fn play_out(&mut self, play: &Places, changes: &[Change]) -> (Vec<u64>, u64) {
        let (mut state, mut alike) = (self.initial.clone(), u64::MAX);
        let latches = state.len();
        for (step, joint_move) in play.iter().enumerate() {
            let inputs = self.step.inputs_mut();
            inputs[..latches].copy_from_slice(&state);
            inputs[latches..].fill(0);
            for (role, (&own, first)) in joint_move.iter().zip(&self.first_moves).enumerate() {
                inputs[first + own] |= 1;
                for (bit, change) in (1..).zip(changes) {
                    inputs[first + change.of_move(step, role, own)] |= 1 << bit;
                }
            }
            self.step.run();
            state = (0..latches).map(|latch| self.step.output(latch)).collect();
            alike &= self.step.output(latches);
            for observed in
                (latches + 1..self.step.outputs.len()).map(|number| self.step.output(number))
            {
                alike &= !(observed ^ (observed & 1).wrapping_neg());
            }
        }
        (state, alike)
    }
}
