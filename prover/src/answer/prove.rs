//! Whether a formula holds in every situation: up to a depth, or in the whole game.

use super::engine::{Method, Turns};
use super::evidence::{Witness, witness};
use super::{Engine, or_limit};
use crate::circuit::Reach;
use crate::diagnostic::{Diagnostic, counted};
use crate::engines::regression::Regression;
use crate::engines::sat::{Cnf, Induction, Sat};
use crate::engines::strategy::Strategy;
use crate::engines::worlds::Worlds;
use crate::engines::{Deepening, Root};
use crate::error::{Error, Limit, Result};
use crate::query::{Claim, Inquiry, Question};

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
    /// It depends on the state alone, and holds in each state that can be reached.
    Closure {
        /// How many there are.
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

/// The greatest k that k-induction is tried for.
const MAX_INDUCTION: usize = 16;
/// Finding invariants seldom takes fewer steps than this.
const WORTH_A_TRY: u64 = 1_500_000;
/// The steps for finer invariants that each cleared depth adds, however easy it was.
const FINER_PER_DEPTH: u64 = 250_000;
/// A depth this far ahead is treated like none.
const FAR: usize = 32;

/// A search through ever longer plays, which one engine can take over from another.
struct Search<'a> {
    question: &'a Question,
    /// That the formula fails, for some values of its free variables.
    fails: Claim,
    depth: Option<usize>,
    /// How many lengths of play, from 0, have no counterexample.
    cleared: usize,
    report: &'a mut dyn FnMut(usize),
}

#[tracing::instrument(level = "debug", skip_all, fields(?options))]
pub(crate) fn prove(
    inquiry: &mut Inquiry,
    formula: &str,
    options: &ProofOptions,
    report: &mut dyn FnMut(usize),
) -> Result<Proof> {
    let mut question = inquiry.question(formula)?;
    let warned = inquiry.warn_of_impossible(&mut question, &inquiry.grounder.initial_state());
    let fails = inquiry.failure(&question);
    let mut search = Search { question: &question, fails, depth: options.depth, cleared: 0, report };
    let mut certificate = Vec::new();
    let engine = if options.certificate { Engine::Sat } else { options.engine };
    let (turns, suited) = (Turns::for_claim(&inquiry.claims, fails, 200_000), engine.suited(inquiry, fails));
    let attempt = |method, effort| match method {
        Method::Worlds => search.run(&mut Worlds::new(inquiry, fails, effort)?, |_, _| Ok(None)),
        Method::Regression => search.run(&mut Regression::new(inquiry, fails)?, |_, _| Ok(None)),
        Method::Strategy => search.run(&mut Strategy::new(inquiry, fails)?, |engine, _| {
            Ok(engine.closure().map(|states| Argument::Closure { states }))
        }),
        Method::Sat => {
            let mut sat = Sat::new(inquiry, effort, options.certificate);
            let mut inducer = Inducer::default();
            let verdict = search.run(&mut sat, |sat, cleared| inducer.induct(sat, !fails, cleared, options.depth))?;
            certificate = sat.certificate.filter(|_| matches!(verdict, ProofVerdict::Holds(_))).unwrap_or_default();
            Ok(verdict)
        }
    };
    let (verdict, engine) = or_limit(warned.and(suited).and_then(|engine| engine.run(&turns, attempt)))?
        .unwrap_or_else(|limit| (ProofVerdict::Unknown(limit), engine));
    let cleared = search.cleared.checked_sub(1);
    let (reading, reason) = (question.reading.to_string(), reason(&verdict, cleared));
    Ok(Proof {
        verdict,
        reading,
        reason,
        cleared,
        engine,
        certificate,
        warnings: [&question.warnings[..], &inquiry.warnings].concat(),
    })
}

/// When to try induction, and how hard.
#[derive(Default)]
struct Inducer {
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

impl Search<'_> {
    fn run<'g, E: Deepening<'g>>(
        &mut self,
        engine: &mut E,
        mut short_cut: impl FnMut(&mut E, usize) -> Result<Option<Argument>>,
    ) -> Result<ProofVerdict> {
        let mut depth = 0;
        loop {
            if depth == self.cleared {
                if let Some(situation) = engine.find(self.fails)? {
                    return self.counterexample(engine, &situation).map(ProofVerdict::Refuted);
                }
                self.cleared += 1;
                (self.report)(depth);
            }
            if self.depth == Some(depth) {
                return Ok(ProofVerdict::Holds(Argument::Bounded));
            }
            if let Some(argument) = short_cut(engine, depth + 1)? {
                return Ok(ProofVerdict::Holds(argument));
            }
            engine.deepen()?;
            // Finding a long play can be hard, and under a near depth nothing hangs on it.
            if self.depth.is_none_or(|bound| bound - depth > FAR) && !engine.has_plays()? {
                return Ok(ProofVerdict::Holds(Argument::Exhaustion { depth }));
            }
            depth += 1;
        }
    }

    fn counterexample<'g, E: Deepening<'g>>(&self, engine: &mut E, situation: &E::Situation) -> Result<Counterexample> {
        let (question, play) = (self.question, engine.play(situation).0);
        let present = engine.present(Some(situation), !question.claim)?;
        for instance in engine.inquiry().instances(question.free, !question.claim, &present)? {
            if engine.holds(situation, instance.claim)? {
                let witness = witness(engine, question, Root::Play(&play), situation, !instance.claim, false)?;
                return Ok(Counterexample { witness, values: engine.inquiry().named(question.free, &instance.values) });
            }
        }
        Err(Error::Internal("a counterexample does not refute the formula"))
    }
}

fn reason(verdict: &ProofVerdict, cleared: Option<usize>) -> String {
    let up_to = |depth| format!("holds in every play of up to {}", counted(depth, "step"));
    match (verdict, cleared) {
        (ProofVerdict::Holds(Argument::Bounded), _) => format!("It {}.", up_to(cleared.unwrap_or(0))),
        (ProofVerdict::Holds(Argument::Exhaustion { depth }), _) => {
            format!("It {}, and no play is longer.", up_to(*depth))
        }
        (ProofVerdict::Holds(Argument::Closure { states }), _) => {
            format!("It holds in each of the {} that can be reached.", counted(*states, "state"))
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
