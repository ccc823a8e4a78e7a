//! The ic3 engine: proofs about plays of all lengths at once, by invariants that it finds.
//!
//! The claim becomes goals in a [sequential circuit](crate::system). For each, an [`attempt`] first
//! looks among the [`samples`] of a random [`simulation`]. Then it proves the usual invariants by
//! [`correspondence`], and tries [`induction`], with lemmas over [`predicates`] that [`mining`] guesses
//! from the samples. All that seeds the [`frames`] of IC3, which is complete. The [`findings`] serve
//! every later claim about the game.

mod attempt;
mod correspondence;
mod findings;
mod frames;
mod induction;
mod justification;
mod mining;
mod predicates;
mod samples;
mod simulation;

use super::backend::{Backend, Problem, Refusal, Settled, Task, Turn};
use super::oracle::Argument;
use crate::budget::{Meter, SharedMeter};
use crate::error::{Limit, Result};
use crate::interner::Map;
use crate::query::{Claim, Inquiry};
use crate::system::Goal;
use crate::tuning::turns::{GROWTH, IC3_ROUND};
use attempt::{Attempt, Verdict};
use findings::Findings;

const INEXACT: Limit = Limit::Unsupported(
    "the ic3 engine finds no invariant for what this formula says is not known, or is common knowledge",
);

pub(super) struct Engine;

impl Backend for Engine {
    fn takes(&self, inquiry: &Inquiry, problem: &Problem) -> Result<(), Refusal> {
        let Task::Prove {
            depth: None,
            certificate: false,
        } = problem.task
        else {
            return Err(Refusal::Task(
                "the ic3 engine only proves formulas, for plays of all lengths",
            ));
        };
        if inquiry.claims.is_about_time(problem.claim) {
            return Err(Refusal::Task(
                "the ic3 engine does not prove formulas about time",
            ));
        }
        Ok(problem.needs_no_strategies(inquiry)?)
    }

    fn turn(&self, _: &Inquiry, _: &Problem, round: u32) -> Option<u64> {
        Some(IC3_ROUND.saturating_mul(GROWTH.saturating_pow(round.checked_sub(1)?)))
    }

    fn settle(&self, turn: &mut Turn) -> Result<Option<Settled>> {
        let meter = Meter::limited(&turn.inquiry.budget, turn.steps).shared();
        let mut findings = match turn.learnt.take() {
            Some(findings) => findings,
            None => Findings::new(turn.inquiry, &mut meter.borrow_mut())?,
        };
        let settled = settle(&mut findings, turn.inquiry, turn.problem.claim, &meter);
        turn.learnt.insert(findings);
        settled.map(Some)
    }
}

fn settle(
    findings: &mut Findings,
    inquiry: &mut Inquiry,
    claim: Claim,
    meter: &SharedMeter,
) -> Result<Settled> {
    let claim = inquiry.ground(claim, &mut Map::default())?;
    if inquiry.overflow_condition() != Claim::FALSE {
        return Err(Limit::Overflow.into());
    }
    let mut goals = Goal::all(
        claim,
        &mut findings.system,
        inquiry,
        &mut meter.borrow_mut(),
    )?;
    goals.sort_by_key(|goal| !goal.is_exact);
    let mut invariants = findings.proved.len();
    for goal in goals {
        let is_exact = goal.is_exact;
        match Attempt::new(findings, goal, meter)?.run()? {
            Verdict::Unreachable(more) => invariants += more,
            Verdict::Reached(play) if is_exact => return Ok(Settled::Found(play)),
            Verdict::Reached(_) => return Err(INEXACT.into()),
        }
    }
    Ok(Settled::RuledOut {
        argument: Argument::Induction {
            steps: 1,
            invariants,
        },
        solver_steps: meter.borrow().steps(),
    })
}
