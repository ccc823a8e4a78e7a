//! Whether a formula holds in every situation: up to a depth, or in the whole game.

use super::ask::check_arithmetic;
use super::engine::{Method, Turns};
use super::evidence::{Witness, witness};
use super::search::{Search, Searcher};
use super::{Engine, or_limit, vacuity};
use crate::diagnostic::{Diagnostic, counted};
use crate::engines::Root;
use crate::engines::regression::Regression;
use crate::engines::sat::{Cnf, Sat};
use crate::engines::strategy::Strategy;
use crate::engines::worlds::Worlds;
use crate::error::{Error, Limit, Result};
use crate::query::{Inquiry, Question};

/// What to prove a formula for, and how.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ProofOptions {
    /// Only plays of up to this many steps count. `None` means all plays.
    pub depth: Option<usize>,
    /// The method.
    pub engine: Engine,
    /// Whether to keep the formulas behind [`ProofVerdict::Holds`]. This takes the sat engine.
    pub certificate: bool,
}

/// Why a formula holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Argument {
    /// No play of up to the depth that was asked for is a counterexample.
    Bounded,
    /// No play of up to this many steps is a counterexample, and no play is longer.
    Exhaustion {
        /// The number of steps.
        depth: usize,
    },
    /// It depends only on the state and on what is believed there, and holds in each state that can be reached.
    Closure {
        /// How many there are. If beliefs matter, a state counts once for each way that they can be.
        states: usize,
    },
    /// By k-induction.
    Induction {
        /// The k.
        steps: usize,
        /// How many invariants were found to strengthen it.
        invariants: usize,
    },
}

/// A shortest play after which a formula fails.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    /// The play, and the look-alike plays that show what is not known after it.
    pub witness: Witness,
    /// Values of the free variables for which it fails.
    pub values: Vec<(String, String)>,
}

/// Whether a formula holds in every situation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ProofVerdict {
    /// It does.
    Holds(Argument),
    /// It does not.
    Refuted(Counterexample),
    /// A limit was hit.
    Unknown(Limit),
}

/// The outcome of an attempt at a proof.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// The verdict. Free variables stand for all their values.
    pub verdict: ProofVerdict,
    /// The formula as it was read.
    pub reading: String,
    /// One sentence for a person.
    pub reason: String,
    /// The formula was found to hold in all plays of up to this many steps.
    pub cleared: Option<usize>,
    /// The engine that answered.
    pub engine: Engine,
    /// If asked for: the formulas whose being unsatisfiable makes the proof.
    pub certificate: Vec<Cnf>,
    /// Warnings about the formula.
    pub warnings: Vec<Diagnostic>,
}

/// Proves a formula, and warns if it holds only because it says nothing.
pub(crate) fn prove(
    inquiry: &mut Inquiry,
    formula: &str,
    options: &ProofOptions,
    report: &mut dyn FnMut(usize),
) -> Result<Proof> {
    let mut question = inquiry.question(formula)?;
    let (mut proof, effort) = attempt(inquiry, &mut question, options, report)?;
    if matches!(proof.verdict, ProofVerdict::Holds(_)) {
        proof.warnings.extend(vacuity::warnings(inquiry, &question, options.depth, effort));
    }
    Ok(proof)
}

/// The proof, and the steps that the sat engine took for it.
#[tracing::instrument(level = "debug", skip_all, fields(?options))]
pub(super) fn attempt(
    inquiry: &mut Inquiry,
    question: &mut Question,
    options: &ProofOptions,
    report: &mut dyn FnMut(usize),
) -> Result<(Proof, u64)> {
    let warned = inquiry.warn_of_slips(question, &inquiry.grounder.initial_state());
    let fails = inquiry.failure(question);
    inquiry.forget_overflows();
    let mut search = Search::new(fails, options.depth, report);
    let (mut certificate, mut sat_effort) = (Vec::new(), 0);
    let engine = if options.certificate { Engine::Sat } else { options.engine };
    let (mut turns, suited) = (Turns::for_claim(&inquiry.claims, fails, 200_000), engine.suited(inquiry, fails));
    turns.is_unbounded |= search.is_far();
    let attempt = |method, effort| match method {
        Method::Worlds => refute(&mut search, &mut Worlds::new(inquiry, fails, effort)?, question),
        Method::Regression => refute(&mut search, &mut Regression::new(inquiry, fails)?, question),
        Method::Strategy => refute(&mut search, &mut Strategy::for_turn(inquiry, fails, effort)?, question),
        Method::Sat => {
            let mut sat = Sat::new(inquiry, effort, options.certificate);
            let verdict = refute(&mut search, &mut sat, question)?;
            sat_effort = sat.effort();
            certificate = sat.certificate.filter(|_| matches!(verdict, ProofVerdict::Holds(_))).unwrap_or_default();
            Ok(verdict)
        }
    };
    let (verdict, engine) = or_limit(warned.and(suited).and_then(|engine| engine.run(&turns, attempt)))?
        .unwrap_or_else(|limit| (ProofVerdict::Unknown(limit), engine));
    let cleared = search.cleared();
    let has_beliefs = inquiry.claims.needs_past(fails) || !inquiry.theory.knowledge.is_empty();
    let proof = Proof {
        reading: question.reading.to_string(),
        reason: reason(&verdict, cleared, has_beliefs),
        verdict,
        cleared,
        engine,
        certificate,
        warnings: [&question.warnings[..], &inquiry.warnings].concat(),
    };
    Ok((proof, sat_effort))
}

/// Looks for a counterexample with one engine.
fn refute<'g, E: Searcher<'g>>(search: &mut Search, engine: &mut E, question: &Question) -> Result<ProofVerdict> {
    let situation = match search.run(engine, |engine| check_arithmetic(engine, question))? {
        Ok(argument) => return Ok(ProofVerdict::Holds(argument)),
        Err(situation) => situation,
    };
    let play = engine.play(&situation).0;
    let present = engine.present(Some(&situation), !question.claim)?;
    for instance in engine.inquiry().instances(question.free, !question.claim, &present)? {
        if engine.holds(&situation, instance.claim)? {
            let witness = witness(engine, question, Root::Play(&play), &situation, !instance.claim, false)?;
            let values = engine.inquiry().named(question.free, &instance.values);
            return Ok(ProofVerdict::Refuted(Counterexample { witness, values }));
        }
    }
    Err(Error::Internal("a counterexample does not refute the formula"))
}

fn reason(verdict: &ProofVerdict, cleared: Option<usize>, has_beliefs: bool) -> String {
    let up_to = |depth| format!("holds in every play of up to {}", counted(depth, "step"));
    match (verdict, cleared) {
        (ProofVerdict::Holds(Argument::Bounded), _) => format!("It {}.", up_to(cleared.unwrap_or(0))),
        (ProofVerdict::Holds(Argument::Exhaustion { depth }), _) => {
            format!("It {}, and no play is longer.", up_to(*depth))
        }
        (ProofVerdict::Holds(Argument::Closure { states }), _) => {
            let beliefs = if has_beliefs { ", with their beliefs," } else { "" };
            format!("It holds in each of the {}{beliefs} that can be reached.", counted(*states, "state"))
        }
        (ProofVerdict::Holds(Argument::Induction { steps, invariants }), _) => {
            format!(
                "It holds in every play, by induction over {} with {}.",
                counted(*steps, "step"),
                counted(*invariants, "invariant")
            )
        }
        (ProofVerdict::Refuted(counterexample), _) => match counterexample.witness.play.steps.len() {
            0 => "It fails at the start.".into(),
            steps => format!("It fails after a play of {}, and after no shorter one.", counted(steps, "step")),
        },
        (ProofVerdict::Unknown(limit), Some(depth)) => format!("It {}. Then {limit}.", up_to(depth)),
        (ProofVerdict::Unknown(limit), None) => format!("No verdict, because {limit}."),
    }
}
