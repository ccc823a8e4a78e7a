//! The scheduler: a sequential portfolio with restarts.
//!
//! The engines that take a problem get turns in rounds of growing length, until one finishes. They
//! do not race, and turns are counted in steps rather than time. So a question gets the same
//! evidence in every run.

use super::backend::{Backend, Problem, Refusal, Task, Turn};
use super::learnt::Learnt;
use super::{BACKENDS, Engine};
use crate::error::{Error, Limit, Result};
use crate::query::{Claims, Inquiry};

/// Builds the engines, gives them their turns, and keeps what they learn about one game.
#[derive(Default)]
pub(crate) struct Portfolio {
    pub learnt: Learnt,
    /// The engine that has given the last odds in a followed match.
    last_for_odds: Option<Engine>,
}

/// A result, and the engine that has found it.
pub(crate) struct Solved<T> {
    pub value: T,
    pub engine: Engine,
}

#[derive(Clone, Copy)]
struct Entrant {
    engine: Engine,
    backend: &'static dyn Backend,
    /// An engine that the user has named is its own last resort.
    is_last_resort: bool,
}

impl Portfolio {
    /// Drops an inquiry's claims, and all that has been learnt about them.
    pub fn forget_claims(&mut self, inquiry: &mut Inquiry) {
        self.learnt.forget_claims();
        inquiry.claims = Claims::new(&inquiry.theory);
    }

    /// Calls `work` with one engine after another, until it ends otherwise than at a limit of that
    /// engine.
    pub fn run<T>(
        &mut self,
        inquiry: &mut Inquiry,
        choice: Engine,
        problem: Problem,
        mut work: impl FnMut(&dyn Backend, Turn) -> Result<T>,
    ) -> Result<Solved<T>> {
        let mut value = None;
        let mut attempt = |backend: &dyn Backend, turn: Turn| {
            work(backend, turn).map(|found| value = Some(found))
        };
        let is_followed = matches!(problem.task, Task::Odds { is_followed: true });
        let engine = Contest {
            favourite: self.last_for_odds.filter(|_| is_followed),
            inquiry,
            learnt: &mut self.learnt,
            problem,
            work: &mut attempt,
        }
        .run(choice)?;
        if is_followed && problem.is_about_states(inquiry).is_ok() {
            self.last_for_odds = Some(engine);
        }
        // The strategy engine warns of a rule with a gap wherever it meets one.
        if engine != Engine::Strategy {
            inquiry.look_for_incomplete_rules()?;
        }
        Ok(Solved {
            value: value.ok_or(Error::Internal("an engine has finished without a result"))?,
            engine,
        })
    }
}

/// The turns for one problem.
struct Contest<'a> {
    /// One that has the earlier steps of a match at hand, and so gets its first turn before all rounds.
    favourite: Option<Engine>,
    inquiry: &'a mut Inquiry,
    learnt: &'a mut Learnt,
    problem: Problem,
    work: &'a mut dyn FnMut(&dyn Backend, Turn) -> Result<()>,
}

impl Contest<'_> {
    /// Returns the engine that has finished.
    fn run(&mut self, choice: Engine) -> Result<Engine> {
        let mut entrants = Vec::new();
        let mut refusals = Vec::new();
        for &(engine, backend) in BACKENDS
            .iter()
            .filter(|(engine, _)| choice == Engine::Auto || choice == *engine)
        {
            if self.problem.wants_certificate() && !backend.has_certificates() {
                continue;
            }
            let is_last_resort =
                choice == engine || backend.is_last_resort(self.inquiry, &self.problem);
            match backend.takes(self.inquiry, &self.problem) {
                Ok(()) => entrants.push(Entrant {
                    engine,
                    backend,
                    is_last_resort,
                }),
                Err(refusal) => refusals.push(refusal),
            }
        }

        let is_favourite = |entrant: &&Entrant| Some(entrant.engine) == self.favourite;
        if let Some(&entrant) = entrants.iter().find(is_favourite)
            && let Some(steps) = self.steps(entrant, 0).or_else(|| self.steps(entrant, 1))
            && self.turn(entrant, steps)?.is_ok()
        {
            return Ok(entrant.engine);
        }
        let mut reason = None;
        if let Some(winner) = self.rounds(&entrants, &mut reason)? {
            return Ok(winner);
        }
        // The strategy engine meets only what some play reaches, and so no spurious overflow.
        let can_help = |entrant: &&Entrant| {
            entrant.is_last_resort
                || (reason == Some(Limit::Overflow) && entrant.engine == Engine::Strategy)
        };
        if let Some(&entrant) = entrants.iter().find(can_help) {
            match self.turn(entrant, u64::MAX)? {
                Ok(()) => return Ok(entrant.engine),
                Err(limit) => _ = reason.get_or_insert(limit),
            }
        }
        // If no engine has had a turn, the best reason comes from one that takes the task.
        let refusal = refusals
            .into_iter()
            .min_by_key(|refusal| matches!(refusal, Refusal::Task(_)));
        let refusal = refusal.map(|refusal| match refusal {
            Refusal::Task(message) => Limit::Unsupported(message),
            Refusal::Formula(limit) => limit,
        });
        Err(reason.or(refusal).unwrap_or(Limit::Effort).into())
    }

    /// Whether no engine may have more steps than it asks for.
    fn is_brief(&self) -> bool {
        matches!(self.problem.task, Task::Vacuity { .. } | Task::Draw)
    }

    /// Runs until an engine finishes, or only the last resort is left. `reason` gets the limit to
    /// report then.
    fn rounds(
        &mut self,
        entrants: &[Entrant],
        reason: &mut Option<Limit>,
    ) -> Result<Option<Engine>> {
        let wants_turns =
            |entrant: &&Entrant| (0..=1).any(|round| self.steps(**entrant, round).is_some());
        let mut left: Vec<_> = entrants.iter().filter(wants_turns).copied().collect();
        let mut round = 0;
        while !left.is_empty() {
            if round == 1 && left.len() > 1 && self.problem.has_trials(self.inquiry) {
                for entrant in left.clone() {
                    let Some(steps) = entrant.backend.trial(self.inquiry, &self.problem) else {
                        continue;
                    };
                    let Err(limit) = self.turn(entrant, steps)? else {
                        return Ok(Some(entrant.engine));
                    };
                    note_reason(reason, entrant, limit);
                    left.retain(|other| limit == Limit::Effort || other.engine != entrant.engine);
                }
            }
            for entrant in left.clone() {
                if left.iter().all(|other| other.is_last_resort) {
                    return Ok(None);
                }
                let stays = match self.steps(entrant, round) {
                    None => round == 0,
                    Some(steps) => {
                        let is_alone = left.len() == 1 && !self.is_brief();
                        let Err(limit) =
                            self.turn(entrant, if is_alone { u64::MAX } else { steps })?
                        else {
                            return Ok(Some(entrant.engine));
                        };
                        note_reason(reason, entrant, limit);
                        // A single rival does not start over again and again for the sake of the
                        // last resort.
                        let is_in_the_way = entrant.is_last_resort && round > 0 && left.len() == 2;
                        limit == Limit::Effort && !is_alone && !is_in_the_way
                    }
                };
                left.retain(|other| stays || other.engine != entrant.engine);
            }
            round += 1;
        }
        Ok(None)
    }

    fn steps(&self, entrant: Entrant, round: u32) -> Option<u64> {
        entrant.backend.turn(self.inquiry, &self.problem, round)
    }

    /// The inner error is a limit that another engine may stay within.
    fn turn(&mut self, entrant: Entrant, steps: u64) -> Result<Result<(), Limit>> {
        let turn = Turn {
            inquiry: self.inquiry,
            learnt: self.learnt,
            problem: self.problem,
            steps,
        };
        match (self.work)(entrant.backend, turn) {
            Err(Error::Unknown(limit)) if !matches!(limit, Limit::Time(_) | Limit::Cancelled) => {
                tracing::debug!(engine = ?entrant.engine, steps, %limit, "gave up");
                Ok(Err(limit))
            }
            other => other.map(Ok),
        }
    }
}

/// The end of a turn is no reason to give a user. Nor is it that one engine cannot do this, if
/// another could have.
fn note_reason(reason: &mut Option<Limit>, entrant: Entrant, limit: Limit) {
    let is_beside_the_point = matches!(limit, Limit::Unsupported(_)) && reason.is_some();
    if limit != Limit::Effort && !is_beside_the_point && !entrant.is_last_resort {
        *reason = Some(limit);
    }
}
