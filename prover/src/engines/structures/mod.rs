//! The structure engine: doubt, common knowledge, announcements and rules that go by knowledge, without
//! listing plays.
//!
//! It fixes the public part of the play, and keeps the plays that are left as a knowledge
//! [`structure`](crate::structure). There the truth of a formula is worked out for all of them at once.
//! For a proof nothing is fixed. It tries structures with ever more roles in them ([`attempts`]).

mod attempts;
mod oracle;

use super::backend::{Backend, ONLY_STRATEGY, Problem, Recommended, Refusal, Task, Turn};
use super::chances::{AnySampler, Chances, Drawn, Sampler};
use super::oracle::{Boxed, boxed};
use crate::error::Result;
use crate::query::{Inquiry, Root, View};
use crate::random::Random;
use crate::structure::Structure;
use crate::tuning::turns::{
    GROWTH, STRUCTURES_PER_DEPTH, STRUCTURES_ROUND, STRUCTURES_TRIAL_PER_DEPTH,
};
use oracle::Structures;

pub(super) struct Engine;

impl Backend for Engine {
    fn takes(&self, inquiry: &Inquiry, problem: &Problem) -> Result<(), Refusal> {
        match problem.task {
            Task::Ask { .. } | Task::Odds { .. } | Task::Draw | Task::Recommend => {}
            Task::Prove {
                certificate: false, ..
            } => {}
            Task::Follow if inquiry.moves_need_more_than_state() => {}
            _ => return Err(Refusal::Task("the structure engine does not do this")),
        }
        if inquiry.grounder.policy.is_opaque() || inquiry.claims.is_strategic(problem.claim) {
            Err(ONLY_STRATEGY.into())
        } else if inquiry.claims.is_about_time(problem.claim) {
            Err(Refusal::Task(
                "the structure engine does not answer questions about time",
            ))
        } else {
            Ok(())
        }
    }

    fn turn(&self, inquiry: &Inquiry, problem: &Problem, round: u32) -> Option<u64> {
        problem.round_length(inquiry, round)?;
        let is_about_knowledge =
            inquiry.claims.is_modal(problem.claim) || inquiry.moves_need_more_than_state();
        let is_of_use = is_about_knowledge || matches!(problem.task, Task::Recommend);
        let first = if matches!(problem.task, Task::Prove { .. }) {
            STRUCTURES_PER_DEPTH
        } else {
            STRUCTURES_ROUND
        };
        is_of_use.then(|| first.saturating_mul(GROWTH.saturating_pow(round - 1)))
    }

    fn trial(&self, inquiry: &Inquiry, problem: &Problem) -> Option<u64> {
        if !matches!(problem.task, Task::Prove { .. }) {
            return Some(STRUCTURES_ROUND);
        }
        // Quantifiers need the game's reach, which can take longer than the solver's whole proof.
        inquiry
            .guards(problem.claim)
            .is_empty()
            .then_some(STRUCTURES_TRIAL_PER_DEPTH)
    }

    fn at<'a>(&self, turn: Turn<'a>, root: Root) -> Result<Boxed<'a>> {
        Structures::at(turn, root, None).map(boxed)
    }

    fn search<'a>(&self, turn: Turn<'a>) -> Result<Boxed<'a>> {
        Ok(boxed(Structures::of_all_plays(turn)))
    }

    fn odds(&self, turn: Turn, view: &View) -> Result<Chances> {
        let claim = turn.problem.claim;
        let mut engine = Structures::at(turn, Root::View(view), None)?;
        Chances::of(&mut engine, claim, |engine, claim| {
            engine.weigh(view.role, claim)
        })
    }

    fn sampler(&self, turn: Turn, view: &View) -> Result<AnySampler> {
        let truths = Structures::at(turn, Root::View(view), None)?.into_weighed(view.role)?;
        Ok(Some(Box::new(truths.structure)))
    }

    fn recommend(&self, turn: Turn, root: Root, rule: usize) -> Result<Recommended> {
        let policy = turn.inquiry.policy_of([rule].into_iter())?;
        if policy.is_opaque() {
            return Err(ONLY_STRATEGY.into());
        }
        let role = turn.inquiry.strategy_rules[rule].role;
        Structures::at(turn, root, Some(&policy))?.recommendation(role, &policy)
    }

    fn follow(&self, turn: Turn, root: Root) -> Result<()> {
        Structures::at(turn, root, None).map(drop)
    }
}

impl Sampler for Structure {
    fn draw(&mut self, inquiry: &mut Inquiry, random: &mut Random) -> Result<Drawn> {
        self.meter().restart(&inquiry.budget, u64::MAX);
        let (play, state) = Structure::draw(self, random)?;
        Ok(Drawn::exact(play, state))
    }
}
