//! Bounded model checking: a search through ever longer plays for one in which a claim holds, and the arguments that
//! end it early.

use super::Argument;
use crate::circuit::Reach;
use crate::engines::Deepening;
use crate::engines::regression::Regression;
use crate::engines::sat::{Induction, Sat};
use crate::engines::strategy::Strategy;
use crate::engines::worlds::Worlds;
use crate::error::Result;
use crate::query::Claim;

/// The greatest k that k-induction is tried for.
const MAX_INDUCTION: usize = 16;
/// Finding invariants seldom takes fewer steps than this.
const WORTH_A_TRY: u64 = 1_500_000;
/// The steps for finer invariants that each cleared depth adds, however easy it was.
const FINER_PER_DEPTH: u64 = 250_000;
/// A depth this far ahead is treated like none.
const FAR: usize = 32;

/// A search that one engine can take over from another.
pub(super) struct Search<'a> {
    sought: Claim,
    depth: Option<usize>,
    /// In how many lengths of play, from 0, the claim does not hold.
    cleared: usize,
    report: &'a mut dyn FnMut(usize),
}

/// An engine for a [`Search`].
pub(super) trait Searcher<'g>: Deepening<'g> {
    /// An argument that the claim holds in no play, given that it holds in none of fewer than `cleared` steps.
    fn rule_out(&mut self, _search: &Search, _cleared: usize, _inducer: &mut Inducer) -> Result<Option<Argument>> {
        Ok(None)
    }
}

impl<'g> Searcher<'g> for Worlds<'_, 'g> {}

impl<'g> Searcher<'g> for Regression<'_, 'g> {}

impl<'g> Searcher<'g> for Strategy<'_, 'g> {
    fn rule_out(&mut self, _: &Search, _: usize, _: &mut Inducer) -> Result<Option<Argument>> {
        Ok(self.closure().map(|states| Argument::Closure { states }))
    }
}

impl<'g> Searcher<'g> for Sat<'_, 'g> {
    fn rule_out(&mut self, search: &Search, cleared: usize, inducer: &mut Inducer) -> Result<Option<Argument>> {
        inducer.induct(self, !search.sought, cleared, search.depth)
    }
}

/// When to try induction, and how hard.
#[derive(Default)]
pub(super) struct Inducer {
    /// The solver's steps when the last depth was cleared.
    searched: u64,
    last_effort: u64,
    last_finer_effort: u64,
}

impl Inducer {
    /// Without a depth, each time that the cleared lengths double. With one, induction is only a short cut, and is
    /// tried when the depths that are left look likely to take much more than the last try.
    fn induct(
        &mut self,
        sat: &mut Sat,
        claim: Claim,
        cleared: usize,
        depth: Option<usize>,
    ) -> Result<Option<Argument>> {
        let last_depth = sat.search_steps() - std::mem::replace(&mut self.searched, sat.search_steps());
        let near = depth.filter(|depth| depth - (cleared - 1) <= FAR);
        let (steps, effort) = match near {
            None => (cleared.min(MAX_INDUCTION), (Reach::THOROUGH / 4).saturating_mul(cleared as u64)),
            Some(depth) => (cleared.min(2), last_depth.saturating_mul((4 << (depth + 1 - cleared).min(4)) - 4)),
        };
        let is_due = (near.is_some() || cleared.is_power_of_two())
            && (depth.is_none() || effort >= WORTH_A_TRY.max(self.last_effort.saturating_mul(4)));
        let mut proved = None;
        if is_due {
            self.last_effort = effort;
            proved = sat.induction(claim, steps, effort)?;
        }
        // The finer invariants get little until the search itself grows hard.
        let allowance = if near.is_none() { FINER_PER_DEPTH.saturating_mul(cleared as u64) } else { 0 };
        let effort = last_depth.saturating_mul(8).saturating_add(allowance);
        let least = if near.is_none() { 0 } else { Reach::THOROUGH };
        if proved.is_none() && effort >= least.max(self.last_finer_effort.saturating_mul(2)) {
            self.last_finer_effort = effort;
            proved = sat.finer_induction(claim, effort)?;
        }
        Ok(proved.map(|Induction { steps, invariants }| Argument::Induction { steps, invariants }))
    }
}

impl<'a> Search<'a> {
    /// `report` hears of each length of play that is cleared.
    pub fn new(sought: Claim, depth: Option<usize>, report: &'a mut dyn FnMut(usize)) -> Self {
        Self { sought, depth, cleared: 0, report }
    }

    /// The greatest length up to which the claim holds in no play.
    pub fn cleared(&self) -> Option<usize> {
        self.cleared.checked_sub(1)
    }

    /// Whether the plays to be searched are so long that they may well go round.
    pub fn is_far(&self) -> bool {
        self.depth.is_none_or(|depth| depth > FAR)
    }

    /// Returns why the claim holds nowhere, or else a nearest situation in which it does. `inspect` sees the engine at
    /// each new length.
    pub fn run<'g, E: Searcher<'g>>(
        &mut self,
        engine: &mut E,
        mut inspect: impl FnMut(&mut E) -> Result<()>,
    ) -> Result<Result<Argument, E::Situation>> {
        let (mut depth, mut inducer) = (0, Inducer::default());
        loop {
            if depth == self.cleared {
                let found = engine.find(self.sought)?;
                inspect(engine)?;
                if let Some(situation) = found {
                    return Ok(Err(situation));
                }
                self.cleared += 1;
                (self.report)(depth);
            }
            if self.depth == Some(depth) {
                return Ok(Ok(Argument::Bounded));
            }
            if let Some(argument) = engine.rule_out(self, depth + 1, &mut inducer)? {
                return Ok(Ok(argument));
            }
            engine.deepen()?;
            // Finding a long play can be hard, and under a near depth nothing hangs on it.
            if self.depth.is_none_or(|bound| bound - depth > FAR) && !engine.has_plays()? {
                return Ok(Ok(Argument::Exhaustion { depth }));
            }
            depth += 1;
        }
    }
}
