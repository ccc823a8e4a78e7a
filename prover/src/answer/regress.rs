//! What a formula about the situation after some moves says about the one before them.

use super::or_limit;
use crate::diagnostic::{Diagnostic, Input};
use crate::engines::regression::{Derivation, Lifted, Rewriter};
use crate::error::{Error, Limit, Result};
use crate::interner::Set;
use crate::query::{Claim, Inquiry, Question, Sketch, Statement};
use crate::rules::Pattern;
use crate::syntax::{Source, parse_formula};

/// No formula with more atoms and operators fits in a text that can be read.
const MAX_SIZE: usize = 400_000;
/// The same for each side of a step of the derivation, which is for a person only.
const MAX_STEP_SIZE: usize = 300;

/// How to regress.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RegressionOptions {
    /// Whether the moves are the first of the game, so that axiom (8) and the initial state apply.
    pub from_start: bool,
    /// Whether to leave the result as the axioms give it.
    pub raw: bool,
    /// Whether to keep the derivation.
    pub steps: bool,
    /// Whether to keep the variables of the rules, as for a game that is too large to ground.
    pub lifted: bool,
}

/// One step of a derivation: a part of the formula is replaced.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The axiom or the law.
    pub rule: &'static str,
    /// The joint move, if `from` is about the situation after it and `to` about the one before.
    pub through: Option<String>,
    /// The part. `None` if it is too long to show.
    pub from: Option<String>,
    /// What replaces it. `None` if it is too long to show.
    pub to: Option<String>,
}

/// A formula's regression.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Regressed {
    /// It holds wherever the moves are possible just if the given formula holds after them.
    pub formula: Result<String, Limit>,
    /// Its atoms and operators, without negations. This is known even if it is too large to write
    /// out.
    pub size: Option<u64>,
    /// The given formula as it was read.
    pub reading: String,
    /// The moves as they were read, in role order.
    pub moves: String,
    /// Whether simplifying stopped at a limit. The formula is right all the same.
    pub cut_short: bool,
    /// If asked for: the derivation.
    pub steps: Vec<Step>,
    /// How many more steps it has.
    pub omitted_steps: usize,
    /// Warnings about the formula.
    pub warnings: Vec<Diagnostic>,
}

#[tracing::instrument(level = "debug", skip_all, fields(?options))]
pub(crate) fn regress(
    inquiry: &mut Inquiry,
    formula: &str,
    after: &str,
    options: &RegressionOptions,
) -> Result<Regressed> {
    let mut question = inquiry.question(formula)?;
    let mut sketch = inquiry.sketch(after, &question)?;
    let found = or_limit(rewrite(inquiry, &mut question, after, &mut sketch, options))?;
    let readable = |text: &String| {
        Source::new(Input::Formula, text).is_ok_and(|source| parse_formula(&source, &[]).is_ok())
    };
    let claim = found
        .as_ref()
        .map(|found| found.claim)
        .map_err(|limit| *limit);
    let cut_short = found.as_ref().is_ok_and(|found| found.cut_short);
    let Derivation { steps, omitted } = found.map(|found| found.derivation).unwrap_or_default();
    let steps = steps.into_iter().map(|step| Step {
        rule: step.rule,
        through: step.through.map(|moves| {
            moves
                .iter()
                .map(|&choice| inquiry.terms().show(choice))
                .collect::<Vec<_>>()
                .join(", ")
        }),
        from: inquiry.text(step.from, MAX_STEP_SIZE),
        to: inquiry.text(step.to, MAX_STEP_SIZE),
    });
    Ok(Regressed {
        formula: claim.and_then(|claim| {
            inquiry
                .text(claim, MAX_SIZE)
                .filter(readable)
                .ok_or(Limit::FormulaSize)
        }),
        size: claim.ok().map(|claim| inquiry.claims.size(claim)),
        reading: question.reading.to_string(),
        moves: inquiry.show_sketch(&sketch),
        cut_short,
        steps: steps.collect(),
        omitted_steps: omitted,
        warnings: question.warnings,
    })
}

struct Rewritten {
    claim: Claim,
    cut_short: bool,
    derivation: Derivation,
}

fn rewrite(
    inquiry: &mut Inquiry,
    question: &mut Question,
    after: &str,
    sketch: &mut Sketch,
    options: &RegressionOptions,
) -> Result<Rewritten> {
    inquiry.warn_of_slips(question, &[])?;
    if options.from_start && !sketch.has_unknowns() {
        let known = |moves: Vec<_>| {
            moves
                .into_iter()
                .map(|choice| Some(Pattern::Ground(choice)))
                .collect()
        };
        sketch.steps = inquiry.play(after)?.0.into_iter().map(known).collect();
    }
    if options.lifted {
        return lifted(inquiry, question, sketch, options);
    }
    match ground(inquiry, question, sketch, options) {
        Err(Error::Unknown(Limit::GroundSize | Limit::GroundBound(_) | Limit::TermDepth(_)))
            if !inquiry.claims.is_modal(question.claim) && inquiry.theory.integers.is_none() =>
        {
            lifted(inquiry, question, sketch, options)
        }
        other => other,
    }
}

fn lifted(
    inquiry: &mut Inquiry,
    question: &Question,
    sketch: &Sketch,
    options: &RegressionOptions,
) -> Result<Rewritten> {
    let mut rewriter = Lifted::new(inquiry, question.claim, sketch)?;
    rewriter.work.derivation = options.steps.then(Derivation::default);
    Ok(Rewritten {
        claim: rewriter.regress(question.claim, options.from_start)?,
        cut_short: false,
        derivation: rewriter.work.derivation.unwrap_or_default(),
    })
}

fn ground(
    inquiry: &mut Inquiry,
    question: &Question,
    sketch: &mut Sketch,
    options: &RegressionOptions,
) -> Result<Rewritten> {
    let mut rewriter = Rewriter::new(inquiry, question.claim)?;
    if !options.raw {
        rewriter.start_simplifying();
    }
    rewriter.work.derivation = options.steps.then(Derivation::default);
    let mut claim = rewriter.regress(question, sketch)?;
    if options.from_start {
        claim = rewriter.at_start(claim)?;
    }
    let cut_short = rewriter.was_cut_short();
    let derivation = rewriter.work.derivation.unwrap_or_default();
    let claim = question.free.iter().try_fold(claim, |claim, variable| {
        keep_range(inquiry, claim, variable)
    })?;
    Ok(Rewritten {
        claim,
        cut_short,
        derivation,
    })
}

/// A result speaks of a free variable only in equations, so it ranges over just the values that
/// those name. This adds the others that it had in the question.
fn keep_range(inquiry: &mut Inquiry, claim: Claim, variable: usize) -> Result<Claim> {
    if !inquiry.claims.free(claim).contains(variable) {
        return Ok(claim);
    }
    let range = inquiry.whole_range(variable)?;
    let parts = Set::from_iter(inquiry.claims.parts(claim));
    let claims = &mut inquiry.claims;
    let mut equation = |&value| {
        (
            value,
            claims.state(Statement::Equal(
                Pattern::Variable(variable),
                Pattern::Ground(value),
            )),
        )
    };
    let equations: Vec<_> = range.iter().map(&mut equation).collect();
    let missing: Vec<_> = equations
        .iter()
        .filter(|equation| !parts.contains(&equation.1))
        .collect();
    let Some(&&(value, _)) = missing.first() else {
        return Ok(claim);
    };
    // The claim is the same for all values that it does not name.
    let added = if claims.substitute(claim, variable, value, &mut inquiry.grounder.model.terms)
        == Claim::FALSE
    {
        missing.iter().map(|equation| !equation.1).collect()
    } else {
        vec![claims.or(equations.iter().map(|equation| equation.1))]
    };
    Ok(claims.and([claims.conjuncts(claim), added].concat()))
}
