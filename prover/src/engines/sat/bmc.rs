//! Bounded model checking: one incremental unrolling of all plays, which grows by a step at a time.

use super::abstraction::Abstraction;
use super::cegar::{self, Outcome};
use super::evaluate::Evaluator;
use super::induction::{Induction, Lemmas, opening_length};
use super::pacing::Pacing;
use super::pool::Pool;
use super::replays::Point;
use super::subqueries::Subqueries;
use crate::engines::oracle::{Argument, Progress};
use crate::error::Result;
use crate::query::{Claim, Inquiry};
use crate::solver::Clauses;
use crate::unrolling::{Certificate, InformationSet, ROOT, Unrolling};

pub(super) struct Bmc {
    pub all: Abstraction,
    pub certificate: Certificate,
    lemmas: Lemmas,
    pacing: Pacing,
}

impl Bmc {
    pub fn new(inquiry: &Inquiry, pool: &Pool, clauses: Clauses) -> Self {
        Self {
            all: pool.wrap(Unrolling::new(
                InformationSet::all_plays(0),
                &inquiry.grounder,
                &pool.meter,
                clauses,
            )),
            certificate: Certificate::new(clauses, &pool.meter),
            lemmas: Lemmas::default(),
            pacing: Pacing::default(),
        }
    }

    /// A play of the present length in which the claim holds.
    pub fn find(&mut self, mut evaluator: Evaluator, claim: Claim) -> Result<Option<Point>> {
        let depth = self.all.unrolling.depth();
        match cegar::search(&mut evaluator, &mut self.all, claim)? {
            Outcome::Found(play) => evaluator.point(play[..depth].to_vec()).map(Some),
            Outcome::Unsatisfiable(goal) => {
                self.certificate.add(
                    &format!("depth-{depth}"),
                    &mut self.all.unrolling,
                    &[goal],
                    evaluator.inquiry,
                )?;
                Ok(None)
            }
        }
    }

    pub fn deepen(&mut self, inquiry: &mut Inquiry) -> Result<()> {
        self.all.forget_wires();
        let unrolling = &mut self.all.unrolling;
        unrolling.extend(ROOT, unrolling.depth() + 1, &mut inquiry.grounder)
    }

    pub fn has_plays(&mut self, inquiry: &Inquiry) -> Result<bool> {
        let unrolling = &mut self.all.unrolling;
        let has_plays = unrolling.solve(&[])?.is_some();
        if !has_plays {
            self.certificate.add(
                &format!("no-play-of-{}-steps", unrolling.depth()),
                unrolling,
                &[],
                inquiry,
            )?;
        }
        Ok(has_plays)
    }

    /// Tries the kinds of induction that are due, to show that a claim holds in every play.
    pub fn induct(
        &mut self,
        evaluator: Evaluator,
        claim: Claim,
        progress: Progress,
    ) -> Result<Option<Argument>> {
        self.pacing
            .note_depth(self.all.unrolling.solver.search_steps);
        let mut induction = Induction {
            evaluator,
            certificate: &mut self.certificate,
            claim,
            effort: 0,
        };
        if let Some(attempt) = self.pacing.induction(progress) {
            induction.effort = attempt.effort;
            if let Some(argument) = induction.over(attempt.k, &mut self.lemmas)? {
                return Ok(Some(argument));
            }
        }
        let Some(effort) = self.pacing.after_opening(progress) else {
            return Ok(None);
        };
        induction.effort = effort;
        let length = opening_length(&self.all.unrolling, induction.evaluator.inquiry.terms());
        induction.after_opening(length, &mut self.lemmas)
    }
}
