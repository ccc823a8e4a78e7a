//! Whether a formula holds in every situation: up to a depth, or in the whole game.

use super::ask::check_arithmetic;
use super::evidence::{Witness, witness};
use super::search::{Search, Searched};
use super::{or_limit, vacuity};
use crate::budget::Meter;
use crate::diagnostic::{Diagnostic, counted};
use crate::engines::{
    AnyOracle, AnySituation, Argument, Engine, Portfolio, Problem, Settled, Solved, Task,
};
use crate::error::{Error, Limit, Result};
use crate::query::{Claim, Inquiry, Play, Question, Root};
use crate::solver::{Cnf, Obligation};

/// What to prove a formula for, and how.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ProofOptions {
    /// Only plays of up to this many steps count. `None` means all plays.
    pub depth: Option<usize>,
    /// The method.
    pub engine: Engine,
    /// Whether to keep the formulas behind [`ProofVerdict::Holds`]. Only the sat and ic3
    /// engines can, and any other that is named gives way to sat.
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
        ..
    } = attempt(
        inquiry,
        portfolio,
        &mut question,
        options,
        Wanted::Shortest,
        report,
    )?;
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

/// The counterexample that will do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Shortest,
    Any,
}

pub(super) struct Attempt {
    pub proof: Proof,
    /// False if it has a counterexample, and there may be a shorter one.
    pub is_shortest: bool,
    /// The steps that the engine which answered has taken with a SAT solver.
    solver_steps: u64,
}

/// The work on one proof.
struct Prover<'a> {
    question: &'a Question,
    /// That the formula fails.
    fails: Claim,
    search: Search<'a>,
    obligations: Vec<Obligation>,
    solver_steps: u64,
    is_shortest: bool,
}

#[tracing::instrument(level = "debug", skip_all, fields(?options))]
pub(super) fn attempt(
    inquiry: &mut Inquiry,
    portfolio: &mut Portfolio,
    question: &mut Question,
    options: &ProofOptions,
    wanted: Wanted,
    report: &mut dyn FnMut(usize),
) -> Result<Attempt> {
    let warned = inquiry.warn_of_slips(question, &inquiry.grounder.initial_state());
    let fails = inquiry.failure(question);
    inquiry.forget_overflows();
    let mut options = options.clone();
    if options.certificate && !matches!(options.engine, Engine::Auto | Engine::Ic3) {
        options.engine = Engine::Sat;
    }
    let mut prover = Prover {
        question,
        fails,
        search: Search::new(fails, options.depth, report).thorough_if(options.certificate),
        obligations: Vec::new(),
        solver_steps: 0,
        is_shortest: true,
    };
    let mut certificate = Vec::new();
    let solved = warned.and_then(|()| {
        let solved = prover.run(inquiry, portfolio, &options, wanted)?;
        let meter = &mut Meter::new(&inquiry.budget);
        let formulas = prover
            .obligations
            .drain(..)
            .map(|formula| formula.discharge(meter));
        certificate = formulas.collect::<Result<_>>()?;
        Ok(solved)
    });
    let Solved {
        value: verdict,
        engine,
    } = or_limit(solved)?.unwrap_or_else(|limit| Solved {
        value: ProofVerdict::Unknown(limit),
        engine: options.engine,
    });

    let cleared = prover.search.cleared();
    let has_beliefs = inquiry.claims.needs_past(fails) || !inquiry.theory.knowledge.is_empty();
    let proof = Proof {
        reading: question.reading.to_string(),
        reason: reason(&verdict, cleared, has_beliefs, prover.is_shortest),
        verdict,
        cleared,
        engine,
        certificate,
        warnings: [&question.warnings[..], &inquiry.warnings].concat(),
    };
    Ok(Attempt {
        proof,
        is_shortest: prover.is_shortest,
        solver_steps: prover.solver_steps,
    })
}

impl Prover<'_> {
    fn run(
        &mut self,
        inquiry: &mut Inquiry,
        portfolio: &mut Portfolio,
        options: &ProofOptions,
        wanted: Wanted,
    ) -> Result<Solved<ProofVerdict>> {
        let problem = Problem {
            task: Task::Prove {
                depth: options.depth,
                certificate: options.certificate,
            },
            claim: self.fails,
        };
        let Solved { value, engine } =
            portfolio.run(inquiry, options.engine, problem, |engine, mut turn| {
                Ok(match engine.settle(&mut turn)? {
                    Some(Settled::Found { play, is_shortest }) => {
                        if is_shortest {
                            self.search.clear_below(play.len());
                        }
                        Err(play)
                    }
                    Some(Settled::RuledOut {
                        argument,
                        solver_steps,
                        certificate,
                    }) => {
                        self.obligations = certificate;
                        self.solver_steps = solver_steps;
                        Ok(ProofVerdict::Holds(argument))
                    }
                    None => Ok(self.search_with(&mut *engine.search(turn)?)?),
                })
            })?;
        let play = match value {
            Ok(value) => return Ok(Solved { value, engine }),
            Err(play) => play,
        };
        if wanted == Wanted::Any || play.len() <= self.search.first_open() {
            self.is_shortest = play.len() <= self.search.first_open();
            let value = self.explain(inquiry, portfolio, &play)?;
            return Ok(Solved { value, engine });
        }
        self.search.stop_at(play.len());
        let bounded = ProofOptions {
            depth: Some(play.len()),
            ..ProofOptions::default()
        };
        match self.run(inquiry, portfolio, &bounded, wanted)?.value {
            ProofVerdict::Holds(_) => Err(Error::Internal("two engines disagree on a proof")),
            value => Ok(Solved { value, engine }),
        }
    }

    /// Looks for a shortest counterexample with one engine.
    fn search_with(&mut self, oracle: &mut AnyOracle) -> Result<ProofVerdict> {
        let question = self.question;
        match self
            .search
            .run(oracle, &|oracle| check_arithmetic(oracle, question))?
        {
            Searched::Found(situation) => refutation(oracle, &situation, question),
            Searched::RuledOut(argument) => {
                self.obligations = oracle.take_certificate();
                self.solver_steps = oracle.solver_steps();
                Ok(ProofVerdict::Holds(argument))
            }
        }
    }

    /// The evidence that the formula fails after a play.
    fn explain(
        &self,
        inquiry: &mut Inquiry,
        portfolio: &mut Portfolio,
        play: &Play,
    ) -> Result<ProofVerdict> {
        let problem = Problem {
            task: Task::Ask {
                length: play.len(),
                is_followed: false,
            },
            claim: self.fails,
        };
        let solved = portfolio.run(inquiry, Engine::Auto, problem, |engine, turn| {
            let oracle = &mut *engine.at(turn, Root::Play(play))?;
            let situation = oracle.find(self.fails)?.ok_or(NOT_REFUTED)?;
            refutation(oracle, &situation, self.question)
        });
        Ok(solved?.value)
    }
}

const NOT_REFUTED: Error = Error::Internal("a counterexample does not refute the formula");

/// From a situation in which the formula fails.
fn refutation(
    engine: &mut AnyOracle,
    situation: &AnySituation,
    question: &Question,
) -> Result<ProofVerdict> {
    let (play, _) = engine.play(situation)?;
    let present = engine.present(Some(situation), !question.claim)?;
    for instance in engine
        .inquiry()
        .instances(question.free, !question.claim, &present)?
    {
        if engine.holds(situation, instance.claim)? {
            let witness = witness(
                engine,
                question,
                Root::Play(&play),
                situation,
                !instance.claim,
                false,
            )?;
            let values = engine.inquiry().named(question.free, &instance.values);
            return Ok(ProofVerdict::Refuted(Counterexample { witness, values }));
        }
    }
    Err(NOT_REFUTED)
}

fn reason(
    verdict: &ProofVerdict,
    cleared: Option<usize>,
    has_beliefs: bool,
    is_shortest: bool,
) -> String {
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
            steps if !is_shortest => format!(
                "It fails after a play of {}. There may be a shorter one.",
                counted(steps, "step")
            ),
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
