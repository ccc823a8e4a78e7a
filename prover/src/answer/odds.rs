//! The chance of a formula on a view.

use num_integer::Integer;

use super::{Engine, or_limit};
use crate::diagnostic::Diagnostic;
use crate::engines::Root;
use crate::engines::strategy::Strategy;
use crate::engines::worlds::Worlds;
use crate::error::{Limit, Result};
use crate::query::Inquiry;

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

pub(crate) fn odds(inquiry: &mut Inquiry, formula: &str, role: &str, view: &str) -> Result<Odds> {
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
    let chance = inquiry.warn_of_impossible(&mut question, &[]).and_then(|()| {
        match Engine::Auto.suited(inquiry, question.claim)? {
            Engine::Auto => {
                Worlds::new(inquiry, question.claim, u64::MAX)?.weighted().at(Root::View(&view))?.odds(question.claim)
            }
            _ => Strategy::new(inquiry, question.claim)?.at(Root::View(&view))?.odds(question.claim),
        }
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
