//! The chance of a formula on a view.

use num_bigint::BigUint;
use num_integer::Integer;

use super::{Engine, or_limit};
use crate::diagnostic::Diagnostic;
use crate::engines::strategy::Strategy;
use crate::engines::worlds::Worlds;
use crate::engines::{Root, diagrams};
use crate::error::{Limit, Result};
use crate::query::{Claim, Inquiry, View};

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
}

/// The steps of the first turn of the worlds engine. Each round is eight times as long as the one before.
const FIRST_TURN: u64 = 2_000_000;

type Fraction = (BigUint, BigUint);

fn by_worlds(inquiry: &mut Inquiry, claim: Claim, view: &View, effort: u64) -> Result<Fraction> {
    Worlds::new(inquiry, claim, effort)?.weighted().at(Root::View(view))?.odds(claim)
}

/// If one engine meets any limit but its turn's end, the other goes on alone.
fn in_turns(inquiry: &mut Inquiry, claim: Claim, view: &View) -> Result<Fraction> {
    let mut effort = FIRST_TURN;
    loop {
        match or_limit(by_worlds(inquiry, claim, view, effort))? {
            Ok(odds) => return Ok(odds),
            Err(Limit::Effort) => {}
            Err(limit) => return or_limit(diagrams::odds(inquiry, claim, view, u64::MAX))?.map_err(|_| limit.into()),
        }
        match or_limit(diagrams::odds(inquiry, claim, view, 2 * effort))? {
            Ok(odds) => return Ok(odds),
            Err(Limit::Effort) => effort = (effort * 8).min(u64::MAX / 16),
            Err(_) => return by_worlds(inquiry, claim, view, u64::MAX),
        }
    }
}

pub(crate) fn odds(inquiry: &mut Inquiry, formula: &str, role: &str, view: &str, engine: Engine) -> Result<Odds> {
    let mut question = inquiry.question(formula)?;
    let view = inquiry.view(role, view)?;
    if let Some(free) = question.free.iter().next() {
        let name = inquiry.variable_name(free);
        let error = question.source.error(
            "free-variable",
            question.reading.span,
            format!("`{name}` is free, so this has no one chance"),
        );
        return Err(error.hint(format!("give it a value, or start with `exists {name}:`")).into());
    }
    let chance =
        inquiry.warn_of_slips(&mut question, &[]).and_then(|()| match engine.suited(inquiry, question.claim)? {
            Engine::Auto if !inquiry.claims.is_modal(question.claim) => in_turns(inquiry, question.claim, &view),
            Engine::Auto | Engine::Worlds => by_worlds(inquiry, question.claim, &view, u64::MAX),
            Engine::Diagrams => diagrams::odds(inquiry, question.claim, &view, u64::MAX),
            Engine::Strategy => Strategy::new(inquiry, question.claim).at(Root::View(&view))?.odds(question.claim),
            Engine::Sat | Engine::Regression => Err(Limit::Unsupported("this engine gives no odds").into()),
        });
    let probability = or_limit(chance)?.map(|(favourable, all)| {
        let divisor = favourable.gcd(&all);
        if divisor == all {
            (favourable / all).to_string()
        } else {
            format!("{}/{}", favourable / &divisor, all / &divisor)
        }
    });
    Ok(Odds {
        probability,
        reading: question.reading.to_string(),
        warnings: [&question.warnings[..], &inquiry.warnings].concat(),
    })
}
