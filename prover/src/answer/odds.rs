//! The chance of a formula on a view.

use num_bigint::BigUint;
use num_rational::Ratio;

use super::or_limit;
use crate::diagnostic::Diagnostic;
use crate::engines::{Engine, Portfolio, Problem, Task};
use crate::error::{Limit, Result};
use crate::query::{Inquiry, Question, RoleView};

/// An exact chance.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Odds {
    /// A fraction in lowest terms, such as `2/3`, `0` or `1`; or the limit that left it unknown.
    pub probability: Result<String, Limit>,
    /// The formula as it was read.
    pub reading: String,
    /// Warnings about the formula.
    pub warnings: Vec<Diagnostic>,
    exact: Result<Ratio<BigUint>, Limit>,
}

impl Odds {
    /// [`Self::probability`] as a number.
    pub fn exact(&self) -> Result<&Ratio<BigUint>, Limit> {
        self.exact.as_ref().map_err(|limit| *limit)
    }
}

pub(crate) fn odds(
    inquiry: &mut Inquiry,
    mut question: Question,
    view: &RoleView,
    engine: Engine,
) -> Result<Odds> {
    let view = inquiry.resolve_view(&[], view)?;
    if let Some(free) = question.free.iter().next() {
        let name = inquiry.variable_name(free);
        let error = question.source.error(
            "free-variable",
            question.reading.span,
            format!("`{name}` is free, so this has no one chance"),
        );
        return Err(error
            .hint(format!("give it a value, or start with `exists {name}:`"))
            .into());
    }
    let problem = Problem {
        task: Task::Odds,
        claim: question.claim,
    };
    let solved = inquiry.warn_of_slips(&mut question, &[]).and_then(|()| {
        Portfolio::default().run(inquiry, engine, problem, |engine, turn| {
            engine.odds(turn, &view)
        })
    });
    let exact =
        or_limit(solved)?.map(|solved| Ratio::new(solved.value.favourable, solved.value.all));
    Ok(Odds {
        probability: exact.as_ref().map(Ratio::to_string).map_err(|limit| *limit),
        exact,
        reading: question.reading.to_string(),
        warnings: [&question.warnings[..], &inquiry.warnings].concat(),
    })
}
