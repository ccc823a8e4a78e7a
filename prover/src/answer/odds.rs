//! The chance of a formula on a view, for each value of its free variables.

use num_bigint::BigUint;
use num_rational::Ratio;

use super::estimate::estimate;
use super::{Estimate, or_limit};
use crate::diagnostic::Diagnostic;
use crate::engines::{Engine, Portfolio, Problem, Task};
use crate::error::{Error, Limit, Result};
use crate::query::{Claim, Inquiry, Question, RoleView, Root, View};
use crate::random::Weight;
use crate::tuning::sampling::EXACT_PARTS;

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

/// How a [`Belief`] is worked out.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct OddsOptions {
    /// The method for exact odds.
    pub engine: Engine,
    /// If those are not found in half the time: the seed of the samples for an estimate.
    pub estimate: Option<u64>,
    /// The particles in each run of that estimate. By default they grow until it is within 0.005.
    pub particles: Option<usize>,
}

/// The chances of a formula for all values of its free variables.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Belief {
    /// Those that are not 0; or the limit that left them unknown. A formula without free variables
    /// has just one, even if it is 0.
    pub chances: Result<Vec<Chance>, Limit>,
    /// The free variables.
    pub variables: Vec<String>,
    /// The formula as it was read.
    pub reading: String,
    /// Warnings about the formula.
    pub warnings: Vec<Diagnostic>,
}

/// The chance of a formula with some values for its free variables.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Chance {
    /// Each variable with its value.
    pub values: Vec<(String, String)>,
    /// The chance.
    pub probability: Probability,
}

/// A number from 0 to 1.
#[derive(Clone, Debug, PartialEq)]
pub enum Probability {
    /// In lowest terms.
    Exact(Ratio<BigUint>),
    /// Only if [`OddsOptions::estimate`] asks for one.
    Estimated(Estimate),
}

/// For a formula without free variables.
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
    let found = inquiry.warn_of_slips(&mut question, &[]).and_then(|()| {
        exact(
            inquiry,
            &mut Portfolio::default(),
            engine,
            &question,
            &view,
            false,
        )
    });
    let exact = or_limit(found)?.map(|mut chances| match chances.pop() {
        Some(Chance {
            probability: Probability::Exact(ratio),
            ..
        }) => ratio,
        _ => Ratio::default(),
    });
    Ok(Odds {
        probability: exact.as_ref().map(Ratio::to_string).map_err(|limit| *limit),
        exact,
        reading: question.reading.to_string(),
        warnings: [&question.warnings[..], &inquiry.warnings].concat(),
    })
}

/// `followed` is the portfolio of a followed match.
#[tracing::instrument(level = "debug", skip_all)]
pub(crate) fn belief(
    inquiry: &mut Inquiry,
    followed: Option<&mut Portfolio>,
    question: &Question,
    view: &View,
    options: &OddsOptions,
) -> Result<Belief> {
    let (is_followed, mut own) = (followed.is_some(), Portfolio::default());
    let portfolio = followed.unwrap_or(&mut own);
    let mut exact = |inquiry: &mut Inquiry| {
        exact(
            inquiry,
            portfolio,
            options.engine,
            question,
            view,
            is_followed,
        )
    };
    let chances = or_limit(match options.estimate {
        None => exact(inquiry),
        Some(seed) => match inquiry.within(inquiry.budget.part(EXACT_PARTS), exact) {
            Err(Error::Unknown(_)) => {
                drop(own);
                estimate(inquiry, question, view, seed, options.particles)
            }
            other => other,
        },
    })?;
    let name = |variable| inquiry.variable_name(variable).to_owned();
    Ok(Belief {
        chances,
        variables: question.free.iter().map(name).collect(),
        reading: question.reading.to_string(),
        warnings: [&question.warnings[..], &inquiry.warnings].concat(),
    })
}

fn exact(
    inquiry: &mut Inquiry,
    portfolio: &mut Portfolio,
    choice: Engine,
    question: &Question,
    view: &View,
    is_followed: bool,
) -> Result<Vec<Chance>> {
    let problem = Problem {
        task: Task::Odds { is_followed },
        claim: question.claim,
    };
    let solved = portfolio.run(inquiry, choice, problem, |engine, turn| {
        engine.odds(turn, view)
    })?;
    let chances = solved.value;
    if chances.all.is_zero() {
        return Err(why_impossible(inquiry, view));
    } else if chances.overflows {
        return Err(question.overflow().into());
    }
    let instances = chances.instances.into_iter();
    let possible = instances.filter(|instance| !instance.1.is_zero());
    let mut found: Vec<_> = possible
        .map(|(values, weight)| Chance {
            values: inquiry.named(question.free, &values),
            probability: Probability::Exact(match weight == chances.all {
                true => Ratio::from_integer(1u8.into()),
                false => Ratio::new(weight, chances.all.clone()),
            }),
        })
        .collect();
    if question.free.is_empty() && found.is_empty() {
        found.push(Chance {
            values: Vec::new(),
            probability: Probability::Exact(Ratio::default()),
        });
    }
    Ok(found)
}

/// For a view that no play fits. The engines that filter look ahead, and so cannot tell which step is
/// the first at fault.
pub(super) fn why_impossible(inquiry: &mut Inquiry, view: &View) -> Error {
    let task = Task::Ask {
        length: view.steps.len(),
        is_followed: false,
    };
    let problem = Problem {
        task,
        claim: Claim::TRUE,
    };
    let entered = Portfolio::default().run(inquiry, Engine::Auto, problem, |engine, turn| {
        engine.at(turn, Root::View(view)).map(drop)
    });
    entered.err().unwrap_or(Error::Internal(
        "the engines differ on whether a view is possible",
    ))
}
