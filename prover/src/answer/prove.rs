//! Whether a formula holds in every situation: up to a depth, or in the whole game.

use super::ask::check_arithmetic;
use super::evidence::{Witness, witness};
use super::search::{Search, Searched};
use super::{or_limit, vacuity};
use crate::diagnostic::{Diagnostic, counted};
use crate::engines::{AnyOracle, Argument, Engine, Portfolio, Problem, Solved, Task};
use crate::error::{Error, Limit, Result};
use crate::query::{Inquiry, Question, Root};
use crate::unrolling::Cnf;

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

/// A shortest play after which a formula fails.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    /// The play, and the indistinguishable plays that show what is not known after it.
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
    mut question: Question,
    options: &ProofOptions,
    report: &mut dyn FnMut(usize),
) -> Result<Proof> {
    let portfolio = &mut Portfolio::default();
    let Attempt {
        mut proof,
        solver_steps,
    } = attempt(inquiry, portfolio, &mut question, options, report)?;
    if matches!(proof.verdict, ProofVerdict::Holds(_)) {
        proof.warnings.extend(vacuity::warnings(
            inquiry,
            portfolio,
            &question,
            options.depth,
            solver_steps,
        ));
    }
    Ok(proof)
}

pub(super) struct Attempt {
    pub proof: Proof,
    /// The steps that the engine which answered has taken with a SAT solver.
    solver_steps: u64,
}

#[tracing::instrument(level = "debug", skip_all, fields(?options))]
pub(super) fn attempt(
    inquiry: &mut Inquiry,
    portfolio: &mut Portfolio,
    question: &mut Question,
    options: &ProofOptions,
    report: &mut dyn FnMut(usize),
) -> Result<Attempt> {
    let warned = inquiry.warn_of_slips(question, &inquiry.grounder.initial_state());
    let fails = inquiry.failure(question);
    inquiry.forget_overflows();
    let problem = Problem {
        task: Task::Prove {
            depth: options.depth,
            certificate: options.certificate,
        },
        claim: fails,
    };
    let choice = if options.certificate {
        Engine::Sat
    } else {
        options.engine
    };

    let mut search = Search::new(fails, options.depth, report);
    let mut certificate = Vec::new();
    let mut solver_steps = 0;
    let solved = warned.and_then(|()| {
        portfolio.run(inquiry, choice, problem, |engine, turn| {
            let oracle = &mut *engine.search(turn)?;
            let verdict = refute(&mut search, oracle, question)?;
            if matches!(verdict, ProofVerdict::Holds(_)) {
                certificate = oracle.take_certificate();
                solver_steps = oracle.solver_steps();
            }
            Ok(verdict)
        })
    });
    let Solved {
        value: verdict,
        engine,
    } = or_limit(solved)?.unwrap_or_else(|limit| Solved {
        value: ProofVerdict::Unknown(limit),
        engine: choice,
    });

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
    Ok(Attempt {
        proof,
        solver_steps,
    })
}

/// Looks for a counterexample with one engine.
fn refute(
    search: &mut Search,
    engine: &mut AnyOracle,
    question: &Question,
) -> Result<ProofVerdict> {
    let situation = match search.run(engine, &|oracle| check_arithmetic(oracle, question))? {
        Searched::RuledOut(argument) => return Ok(ProofVerdict::Holds(argument)),
        Searched::Found(situation) => situation,
    };
    let (play, _) = engine.play(&situation)?;
    let present = engine.present(Some(&situation), !question.claim)?;
    for instance in engine
        .inquiry()
        .instances(question.free, !question.claim, &present)?
    {
        if engine.holds(&situation, instance.claim)? {
            let witness = witness(
                engine,
                question,
                Root::Play(&play),
                &situation,
                !instance.claim,
                false,
            )?;
            let values = engine.inquiry().named(question.free, &instance.values);
            return Ok(ProofVerdict::Refuted(Counterexample { witness, values }));
        }
    }
    Err(Error::Internal(
        "a counterexample does not refute the formula",
    ))
}

fn reason(verdict: &ProofVerdict, cleared: Option<usize>, has_beliefs: bool) -> String {
    let up_to = |depth| format!("holds in every play of up to {}", counted(depth, "step"));
    match (verdict, cleared) {
        (ProofVerdict::Holds(Argument::Bounded), _) => {
            format!("It {}.", up_to(cleared.unwrap_or(0)))
        }
        (ProofVerdict::Holds(Argument::Exhaustion { depth }), _) => {
            format!("It {}, and no play is longer.", up_to(*depth))
        }
        (ProofVerdict::Holds(Argument::Closure { states }), _) => {
            let beliefs = if has_beliefs {
                ", with their beliefs,"
            } else {
                ""
            };
            format!(
                "It holds in each of the {}{beliefs} that can be reached.",
                counted(*states, "state")
            )
        }
        (ProofVerdict::Holds(Argument::Induction { steps, invariants }), _) => {
            format!(
                "It holds in every play, by induction over {} with {}.",
                counted(*steps, "step"),
                counted(*invariants, "invariant")
            )
        }
        (ProofVerdict::Refuted(counterexample), _) => match counterexample.witness.play.steps.len()
        {
            0 => "It fails at the start.".into(),
            steps => format!(
                "It fails after a play of {}, and after no shorter one.",
                counted(steps, "step")
            ),
        },
        (ProofVerdict::Unknown(limit), Some(depth)) => {
            format!("It {}. Then {limit}.", up_to(depth))
        }
        (ProofVerdict::Unknown(limit), None) => format!("No verdict, because {limit}."),
    }
}
