//! Finds a play that comes back to a state, and so can go on for ever.

use super::{Sat, unrolling};
use crate::error::{Error, Result};
use crate::query::Play;

impl Sat<'_, '_> {
    /// A play of the root's length whose last state is an earlier one, and after how many steps that was.
    pub fn repetition(&mut self) -> Result<Option<(Play, usize)>> {
        let play = self.with_all(|_, u| {
            let states = u.copies[0].states.clone();
            let mut repeats = Vec::new();
            for earlier in &states[..u.depth()] {
                u.effort.borrow_mut().spend(earlier.len())?;
                let pairs = || unrolling::pairs(earlier, &states[states.len() - 1]);
                if pairs().all(|(a, b)| a != !b) {
                    let same: Vec<_> = pairs().map(|(a, b)| u.circuit.same(a, b)).collect();
                    repeats.push(u.circuit.and(same));
                }
            }
            let goal = u.circuit.or(repeats);
            u.solve(&[goal])?.map(|model| u.play(&model, 0, u.depth())).transpose()
        })?;
        let Some(play) = play else { return Ok(None) };
        let mut state_after = |steps: usize| {
            let mut state = self.point(play[..steps].to_vec())?.replay.state.clone();
            state.sort_unstable();
            Ok::<_, Error>(state)
        };
        let last = state_after(play.len())?;
        for steps in 0..play.len() {
            if state_after(steps)? == last {
                return Ok(Some((play, steps)));
            }
        }
        Err(Error::Internal("a play does not repeat its state"))
    }
}
