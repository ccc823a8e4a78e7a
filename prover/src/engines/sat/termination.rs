//! Whether play can go on for ever: not if the rules count the steps, but if a play comes back to a
//! state.

use super::subqueries::Subqueries;
use crate::circuit::{Grounder, Wire};
use crate::engines::oracle::Lasso;
use crate::error::{Error, Result};
use crate::interner::Interner;
use crate::unrolling::{ROOT, Unrolling, pairs};

/// A length that no play exceeds, found by ternary simulation alone. Most games count their steps,
/// and a long play can be hard to find. It gives up when the fluents that must hold, and those that
/// may, are as they were at an earlier step.
pub(super) fn bound_by_simulation(
    mut unrolling: Unrolling,
    grounder: &mut Grounder,
) -> Result<Option<usize>> {
    let mut seen = Interner::default();
    while !unrolling.is_inconsistent {
        let depth = unrolling.depth();
        let state = unrolling.simplified(&unrolling.copies[ROOT].states[depth]);
        let ternary: Vec<_> = state
            .iter()
            .map(|&(fluent, wire)| (fluent, wire == Wire::TRUE))
            .collect();
        if (seen.intern(&ternary) as usize) < depth {
            return Ok(None);
        }
        unrolling.extend(ROOT, depth + 1, grounder)?;
    }
    Ok(unrolling.depth().checked_sub(1))
}

/// A play of the root's length whose last state is an earlier one.
pub(super) fn lasso(
    engine: &mut impl Subqueries,
    unrolling: &mut Unrolling,
) -> Result<Option<Lasso>> {
    let depth = unrolling.depth();
    let states = unrolling.copies[ROOT].states.clone();
    let mut repeats = Vec::new();
    for earlier in &states[..depth] {
        engine
            .encoder()
            .pool
            .meter
            .borrow_mut()
            .spend(earlier.len())?;
        if pairs(earlier, &states[depth]).all(|(a, b)| a != !b) {
            let same: Vec<_> = pairs(earlier, &states[depth])
                .map(|(a, b)| unrolling.circuit.same(a, b))
                .collect();
            repeats.push(unrolling.circuit.and(same));
        }
    }
    let goal = unrolling.circuit.or(repeats);
    let Some(model) = unrolling.solve(&[goal])? else {
        return Ok(None);
    };
    let play = unrolling.play(&model, ROOT, depth)?;
    let mut state_after = |steps: usize| {
        let mut state = engine.point(play[..steps].to_vec())?.replay.state.clone();
        state.sort_unstable();
        Ok::<_, Error>(state)
    };
    let last = state_after(depth)?;
    for stem in 0..depth {
        if state_after(stem)? == last {
            return Ok(Some(Lasso { play, stem }));
        }
    }
    Err(Error::Internal("a play does not repeat its state"))
}
