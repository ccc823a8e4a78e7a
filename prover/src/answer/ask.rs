//! The verdict on a formula, after a play or on a view.

use super::engine::{Method, Turns};
use super::evidence::{Witness, witness};
use super::{Engine, StrategyTable, or_limit, reason};
use crate::diagnostic::Diagnostic;
use crate::engines::regression::Regression;
use crate::engines::sat::Sat;
use crate::engines::strategy::Strategy;
use crate::engines::worlds::Worlds;
use crate::engines::{Oracle, Root};
use crate::error::{Limit, Result};
use crate::query::{Claim, Inquiry, Question};

/// Where a question is asked.
#[derive(Clone, Copy, Debug)]
pub enum At<'a> {
    /// After these joint moves: `mark(2,2), noop; oplayer: mark(1,1)`. Empty means the start.
    After(&'a str),
    /// In all plays that fit a role's own moves and percepts.
    View {
        /// The role.
        role: &'a str,
        /// Each step's move and percepts: `noop -> yourmove; mark(1,2)`.
        view: &'a str,
    },
}

/// Whether a formula holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It holds: after the play, or in every play that fits the view.
    True,
    /// It fails: after the play, or in every play that fits the view.
    False,
    /// It holds in some plays that fit the view, and fails in others.
    Depends,
    /// A limit was hit.
    Unknown(Limit),
}

/// Values for the free variables of a formula.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Binding {
    /// Each variable with its value.
    pub values: Vec<(String, String)>,
    /// [`Verdict::True`] or [`Verdict::Depends`].
    pub verdict: Verdict,
}

/// A verdict, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// With free variables: the best verdict of any binding.
    pub verdict: Verdict,
    /// The formula as it was read.
    pub reading: String,
    /// One sentence for a person.
    pub reason: String,
    /// A play in which the formula holds, one in which it fails, or for `depends` one of each.
    pub evidence: Vec<Witness>,
    /// The values of the free variables for which the formula is not false.
    pub bindings: Vec<Binding>,
    /// If the formula is a `can` that holds in the first play of the evidence: the strategy.
    pub strategy: Option<StrategyTable>,
    /// The engine that answered.
    pub engine: Engine,
    /// Warnings about the formula.
    pub warnings: Vec<Diagnostic>,
}

/// The part of an answer that an engine gives.
pub(super) struct Finding {
    pub verdict: Verdict,
    pub evidence: Vec<Witness>,
    pub bindings: Vec<Binding>,
    pub strategy: Option<StrategyTable>,
}

#[tracing::instrument(level = "debug", skip_all, fields(?engine))]
pub(crate) fn ask(inquiry: &mut Inquiry, formula: &str, at: At, engine: Engine) -> Result<Answer> {
    let mut question = inquiry.question(formula)?;
    let found = or_limit(match at {
        At::After(moves) => inquiry.play(moves).and_then(|(play, replay)| {
            inquiry.warn_of_slips(&mut question, &replay.state)?;
            find(inquiry, &question, Root::Play(&play), engine)
        }),
        At::View { role, view } => inquiry.view(role, view).and_then(|view| {
            inquiry.warn_of_slips(&mut question, &[])?;
            find(inquiry, &question, Root::View(&view), engine)
        }),
    })?;
    Ok(conclude(inquiry, &question, matches!(at, At::View { .. }), found.map_err(|limit| (limit, engine))))
}

/// Puts into words what an engine has found, or the limit that stopped it.
pub(super) fn conclude(
    inquiry: &Inquiry,
    question: &Question,
    on_view: bool,
    found: Result<(Finding, Engine), (Limit, Engine)>,
) -> Answer {
    let unknown = |(limit, engine)| {
        (
            Finding { verdict: Verdict::Unknown(limit), evidence: Vec::new(), bindings: Vec::new(), strategy: None },
            engine,
        )
    };
    let (finding, engine) = found.unwrap_or_else(unknown);
    let reason = reason::of_answer(&inquiry.theory, question, on_view, &finding);
    let Finding { verdict, evidence, bindings, strategy } = finding;
    Answer {
        verdict,
        reading: question.reading.to_string(),
        reason,
        evidence,
        bindings,
        strategy,
        engine,
        warnings: [&question.warnings[..], &inquiry.warnings].concat(),
    }
}

pub(super) fn find(
    inquiry: &mut Inquiry,
    question: &Question,
    root: Root,
    engine: Engine,
) -> Result<(Finding, Engine)> {
    engine.suited(inquiry, question.claim)?.run(
        &Turns::for_question(&inquiry.claims, question.claim, root),
        |method, effort| match method {
            Method::Worlds => decide(&mut Worlds::new(inquiry, question.claim, effort)?.at(root)?, question, root),
            Method::Regression => decide(&mut Regression::new(inquiry, question.claim)?.at(root)?, question, root),
            Method::Sat => decide(&mut Sat::new(inquiry, effort, false).at(root)?, question, root),
            Method::Strategy => by_strategy(inquiry, question, root, effort),
        },
    )
}

pub(super) fn by_strategy(inquiry: &mut Inquiry, question: &Question, root: Root, effort: u64) -> Result<Finding> {
    let mut engine = Strategy::for_turn(inquiry, question.claim, effort)?.at(root)?;
    let finding = decide(&mut engine, question, root)?;
    let holds = if question.free.is_empty() { engine.find(question.claim)? } else { None };
    let plan = holds.map(|point| engine.plan(&point, question.claim)).transpose()?.flatten();
    Ok(Finding { strategy: plan.map(|plan| StrategyTable::new(&plan, engine.inquiry())), ..finding })
}

/// Situations, each with whether the claim holds in it.
type Examples<S> = Vec<(S, bool)>;

/// A situation of the root where the claim holds, and one where it fails, as far as there are such.
fn both_ways<'g, O: Oracle<'g>>(oracle: &mut O, claim: Claim, root: Root) -> Result<(Verdict, Examples<O::Situation>)> {
    let holds = oracle.find(claim)?;
    let fails = if holds.is_some() && matches!(root, Root::Play(_)) { None } else { oracle.find(!claim)? };
    Ok(match (holds, fails) {
        (Some(holds), Some(fails)) => (Verdict::Depends, vec![(holds, true), (fails, false)]),
        (Some(holds), None) => (Verdict::True, vec![(holds, true)]),
        (None, Some(fails)) => (Verdict::False, vec![(fails, false)]),
        (None, None) => return Err(crate::Error::Internal("a claim neither holds nor fails")),
    })
}

/// Fails if the arithmetic of the question has been found to overflow in a situation of the root.
pub(super) fn check_arithmetic<'g>(oracle: &mut impl Oracle<'g>, question: &Question) -> Result<()> {
    let overflows = oracle.inquiry().overflow_condition();
    if overflows != Claim::FALSE && oracle.find(overflows)?.is_some() {
        Err(question.overflow().into())
    } else {
        Ok(())
    }
}

pub(super) fn decide<'g>(oracle: &mut impl Oracle<'g>, question: &Question, root: Root) -> Result<Finding> {
    oracle.inquiry().forget_overflows();
    let finding = evaluate(oracle, question, root)?;
    check_arithmetic(oracle, question).map(|()| finding)
}

fn evaluate<'g>(oracle: &mut impl Oracle<'g>, question: &Question, root: Root) -> Result<Finding> {
    if question.free.is_empty() {
        let (verdict, situations) = both_ways(oracle, question.claim, root)?;
        let explain =
            |(situation, holds): (_, bool)| witness(oracle, question, root, &situation, question.claim, holds);
        return Ok(Finding {
            verdict,
            evidence: situations.into_iter().map(explain).collect::<Result<_>>()?,
            bindings: Vec::new(),
            strategy: None,
        });
    }
    let present = oracle.present(None, question.claim)?;
    let mut bindings = Vec::new();
    for instance in oracle.inquiry().instances(question.free, question.claim, &present)? {
        let (verdict, _) = both_ways(oracle, instance.claim, root)?;
        if verdict != Verdict::False {
            bindings.push(Binding { values: oracle.inquiry().named(question.free, &instance.values), verdict });
        }
    }
    let some = |verdict: &Verdict| bindings.iter().any(|binding| binding.verdict == *verdict);
    let verdict = [Verdict::True, Verdict::Depends].into_iter().find(some).unwrap_or(Verdict::False);
    Ok(Finding { verdict, evidence: Vec::new(), bindings, strategy: None })
}
