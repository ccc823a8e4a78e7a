//! Whether play can go on for ever: not if the rules count the steps, but if a play comes back to a state.

use super::{Sat, unrolling};
use crate::circuit::Wire;
use crate::error::{Error, Result};
use crate::interner::Interner;
use crate::query::Play;

impl Sat<'_, '_> {
    /// A length that no play exceeds, if that shows without any search. Most games count their steps, and a long play
    /// can be hard to find. It gives up when the fluents that must hold, and those that may, are as they were before.
    pub fn plain_bound(&mut self) -> Result<Option<usize>> {
        let mut outlines = Interner::default();
        self.with_all(|sat, u| {
            while !u.is_void {
                let state = u.simplified(&u.copies[0].states[u.depth()]);
                let outline: Vec<_> = state.iter().map(|&(fluent, wire)| (fluent, wire == Wire::TRUE)).collect();
                if (outlines.intern(&outline) as usize) < u.depth() {
                    return Ok(None);
                }
                u.extend(0, u.depth() + 1, &mut sat.inquiry.grounder)?;
            }
            Ok(u.depth().checked_sub(1))
        })
    }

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
