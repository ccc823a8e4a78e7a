//! The two solvers behind one interface.

use super::cdcl::Cdcl;
use super::interrupt::Interrupt;
use super::tseitin::Tseitin;
use crate::budget::SharedMeter;
use crate::error::Limit;
use crate::tuning::solver::STEPS_PER_SOLVE;

pub(super) enum Search {
    Cadical(cadical::Solver<Interrupt>),
    Cdcl(Box<Cdcl>),
}

impl Search {
    pub fn cadical(meter: &SharedMeter) -> Self {
        let mut cadical = cadical::Solver::new();
        cadical.set_callbacks(Some(Interrupt::new(meter)));
        Self::Cadical(cadical)
    }

    /// Makes room for a formula. Returns the steps that a call then costs even if it has nothing to search.
    pub fn reserve(&mut self, formula: &Tseitin) -> Result<usize, Limit> {
        match self {
            Self::Cadical(cadical) => {
                if let Some(interrupt) = cadical.get_callbacks() {
                    interrupt.reserve(formula.solver_bytes())?;
                    interrupt.steps_per_call = 100 + formula.literals / 256;
                }
                cadical.reserve(formula.count);
                Ok(STEPS_PER_SOLVE + formula.count as usize / 4)
            }
            Self::Cdcl(cdcl) => {
                cdcl.reserve(formula.count);
                Ok(1)
            }
        }
    }

    pub fn add_clause(&mut self, clause: &[i32]) {
        match self {
            Self::Cadical(cadical) => cadical.add_clause(clause.iter().copied()),
            Self::Cdcl(cdcl) => cdcl.add_clause(clause),
        }
    }

    /// The value of each variable from 0 to `greatest`, if there is a model.
    pub fn solve(
        &mut self,
        assumptions: &[i32],
        greatest: i32,
        meter: &SharedMeter,
    ) -> Result<Option<Vec<bool>>, Limit> {
        match self {
            Self::Cadical(cadical) => match cadical.solve_with(assumptions.iter().copied()) {
                Some(true) => {
                    let values =
                        (1..=greatest).map(|variable| cadical.value(variable) == Some(true));
                    Ok(Some(std::iter::once(false).chain(values).collect()))
                }
                Some(false) => Ok(None),
                None => {
                    let limit = cadical
                        .get_callbacks()
                        .and_then(|interrupt| interrupt.limit.take());
                    Err(limit.unwrap_or(Limit::Effort))
                }
            },
            Self::Cdcl(cdcl) => Ok(cdcl
                .solve(assumptions, &mut meter.borrow_mut())?
                .then(|| cdcl.model())),
        }
    }

    /// Whether an assumption is in the unsatisfiable core.
    pub fn failed(&self, assumption: i32) -> bool {
        match self {
            Self::Cadical(cadical) => cadical.failed(assumption),
            Self::Cdcl(cdcl) => cdcl.failed(assumption),
        }
    }
}
