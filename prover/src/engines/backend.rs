//! What an engine tells the portfolio: which problems it takes, how long its turns are, and how to
//! set it to work.

use num_bigint::BigUint;

use super::chances::{AnySampler, Chances, Sample};
use super::learnt::Learnt;
use super::oracle::{Argument, Boxed, Termination, longest_play};
use crate::error::{Error, Limit, Result};
use crate::query::{Claim, Inquiry, Play, Root, View};
use crate::rules::TermId;
use crate::solver::Obligation;
use crate::tuning::search::FAR;
use crate::tuning::turns::{GROWTH, LONG_PLAY, LONG_ROUND, ODDS_ROUND, SHORT_ROUND};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Task {
    /// Whether the claim holds after a play, or on a view, of this length. In a followed match, an
    /// engine may have the earlier steps at hand.
    Ask { length: usize, is_followed: bool },
    /// A shortest play of up to `depth` steps after which the claim holds, or an argument that
    /// there is none.
    Prove {
        depth: Option<usize>,
        certificate: bool,
    },
    /// The same for the sake of a warning, so each engine gets one short turn. A solver gets these
    /// steps, if any.
    Vacuity {
        depth: Option<usize>,
        solver_steps: Option<u64>,
    },
    /// Whether every play ends.
    Termination,
    /// The chance of each instance of the claim on a view.
    Odds { is_followed: bool },
    /// Plays that fit a view, each as often as its odds say. There is only one round, of a
    /// few seconds at most, since weighted plays will do.
    Draw,
    /// Plays with weights that make up for how often they come. A particle filter gets at least
    /// this many particles.
    WeightedDraw { seed: u64, particles: usize },
    /// A sample of the claim's instances on a view.
    Estimate,
    /// How many plays, states and information sets there are.
    Count,
    /// The moves that a strategy rule recommends after a play or on a view.
    Recommend,
    /// Keeping up with a match, and what needs its earlier steps at hand.
    Follow,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Problem {
    pub task: Task,
    /// [`Claim::TRUE`] if the task is about none.
    pub claim: Claim,
}

pub(super) const ONLY_STRATEGY: Limit = Limit::Unsupported(
    "only the strategy and structure engines answer such questions about strategies, announcements or knowledge in the rules, and they have no certificates",
);

/// The moves that a rule recommends in all situations of a root, and those that it does in some. `None`
/// if it is its role's turn in none.
pub(crate) type Recommended = Option<[Vec<TermId>; 2]>;

impl Problem {
    pub fn wants_certificate(&self) -> bool {
        matches!(
            self.task,
            Task::Prove {
                certificate: true,
                ..
            }
        )
    }

    /// Whether the claim has `can` or an announcement in it, or it takes more than the state to tell which
    /// moves count.
    pub fn needs_strategies(&self, inquiry: &Inquiry) -> bool {
        let claims = &inquiry.claims;
        inquiry.moves_need_more_than_state()
            || claims.is_strategic(self.claim)
            || claims.has_announcement(self.claim)
    }

    pub fn needs_no_strategies(&self, inquiry: &Inquiry) -> Result<(), Limit> {
        if self.needs_strategies(inquiry) {
            Err(ONLY_STRATEGY)
        } else {
            Ok(())
        }
    }

    /// The same, and no role follows a rule.
    pub fn is_about_all_plays(&self, inquiry: &Inquiry) -> Result<(), Limit> {
        if inquiry.followers.is_empty() {
            self.needs_no_strategies(inquiry)
        } else {
            Err(ONLY_STRATEGY)
        }
    }

    /// Fails unless the states that fit a view, with their chances, are enough to answer it.
    pub fn is_about_states(&self, inquiry: &Inquiry) -> Result<(), Limit> {
        self.needs_no_strategies(inquiry)?;
        if inquiry.claims.is_modal(self.claim) {
            Err(Limit::Unsupported(
                "this engine gives odds only for a formula without knowledge or time",
            ))
        } else {
            Ok(())
        }
    }

    /// Whether the answer may depend on plays so long that they may well go round in a cycle.
    pub fn is_unbounded(&self, inquiry: &Inquiry) -> bool {
        let is_far = |depth: Option<usize>| depth.is_none_or(|depth| depth > FAR);
        let claims = &inquiry.claims;
        let looks_to_the_end = || {
            claims
                .parts(self.claim)
                .into_iter()
                .any(|part| claims.horizon(part).is_none())
        };
        match self.task {
            Task::Ask { .. } => looks_to_the_end(),
            Task::Prove { depth, .. } => is_far(depth) || looks_to_the_end(),
            Task::Vacuity { depth, .. } => is_far(depth),
            _ => false,
        }
    }

    /// Whether it is about knowledge alone, and the solver's first turn would be long. Shorter
    /// trials then come before it. So they do for termination.
    pub fn has_trials(&self, inquiry: &Inquiry) -> bool {
        let claims = &inquiry.claims;
        matches!(self.task, Task::Termination)
            || matches!(
                self.task,
                Task::Ask { .. }
                    | Task::Prove {
                        certificate: false,
                        ..
                    }
            ) && self.round_length(inquiry, 1) >= Some(LONG_ROUND)
                && claims.is_modal(self.claim)
                && !claims.is_about_time(self.claim)
                && !self.needs_strategies(inquiry)
    }

    /// The steps of a standard turn in a round. Round 0 has none: it is for engines that may be
    /// done at once.
    pub fn round_length(&self, inquiry: &Inquiry, round: u32) -> Option<u64> {
        let claims = &inquiry.claims;
        let first_round = |needs_cegar: bool| if needs_cegar { SHORT_ROUND } else { LONG_ROUND };
        let first = match self.task {
            // Both verdicts are sought. If only one says that something is possible, that one is
            // the solver's work.
            Task::Ask { length, .. } => {
                first_round(claims.doubts(self.claim) && claims.doubts(!self.claim))
                    .saturating_mul((1 + length as u64 / LONG_PLAY).saturating_pow(2))
            }
            Task::Prove { .. } | Task::Vacuity { .. } => first_round(claims.doubts(!self.claim)),
            Task::Termination | Task::Count | Task::Follow | Task::Recommend => SHORT_ROUND,
            Task::Draw if round > 1 => return None,
            Task::Odds { .. } | Task::Draw | Task::WeightedDraw { .. } | Task::Estimate => {
                ODDS_ROUND
            }
        };
        Some(first.saturating_mul(GROWTH.saturating_pow(round.checked_sub(1)?)))
    }
}

/// One engine's go at a problem.
pub(crate) struct Turn<'a> {
    pub inquiry: &'a mut Inquiry,
    pub learnt: &'a mut Learnt,
    pub problem: Problem,
    /// After this many, the engine fails with [`Limit::Effort`].
    pub steps: u64,
}

/// Whether a claim holds after any play at all.
pub(crate) enum Settled {
    /// After this one.
    Found { play: Play, is_shortest: bool },
    RuledOut {
        argument: Argument,
        solver_steps: u64,
        certificate: Vec<Obligation>,
    },
}

pub(crate) struct Counts {
    pub plays: BigUint,
    pub states: usize,
    /// For each role but `random`.
    pub information_sets: Vec<(usize, BigUint)>,
}

/// Why an engine does not take a problem. A user may get to read it.
#[derive(Clone, Copy)]
pub(crate) enum Refusal {
    Task(&'static str),
    /// It takes the task, but not this formula or this game.
    Formula(Limit),
}

impl From<Limit> for Refusal {
    fn from(limit: Limit) -> Self {
        Self::Formula(limit)
    }
}

const NOT_TAKEN: Error = Error::Internal("an engine was given a task that it does not take");

/// An engine. Of the methods that set it to work, it needs only those for the tasks that it takes.
pub(crate) trait Backend {
    fn takes(&self, inquiry: &Inquiry, problem: &Problem) -> Result<(), Refusal>;

    /// Whether it can give the formulas behind a proof.
    fn has_certificates(&self) -> bool {
        false
    }

    /// The steps of its turn in a round, when no engine was named. An engine may skip round 0. If
    /// it skips a later one, it is out.
    fn turn(&self, inquiry: &Inquiry, problem: &Problem, round: u32) -> Option<u64>;

    /// The steps of a turn between rounds 0 and 1, if the problem [has those](Problem::has_trials).
    fn trial(&self, _inquiry: &Inquiry, _problem: &Problem) -> Option<u64> {
        None
    }

    /// Whether it goes on without a limit on its steps once all others are out.
    fn is_last_resort(&self, _inquiry: &Inquiry, _problem: &Problem) -> bool {
        false
    }

    /// For [`Task::Ask`] and [`Task::Follow`].
    fn at<'a>(&self, _turn: Turn<'a>, _root: Root) -> Result<Boxed<'a>> {
        Err(NOT_TAKEN)
    }

    /// For [`Task::Prove`] and [`Task::Vacuity`]: an oracle whose root is all plays of length 0.
    fn search<'a>(&self, _turn: Turn<'a>) -> Result<Boxed<'a>> {
        Err(NOT_TAKEN)
    }

    /// For [`Task::Prove`], in place of a search, if the engine takes plays of all lengths at once.
    fn settle(&self, _turn: &mut Turn) -> Result<Option<Settled>> {
        Ok(None)
    }

    fn termination(&self, turn: Turn) -> Result<Termination> {
        longest_play(&mut *self.search(turn)?)
    }

    fn odds(&self, _turn: Turn, _view: &View) -> Result<Chances> {
        Err(NOT_TAKEN)
    }

    /// For [`Task::Draw`] and [`Task::WeightedDraw`].
    fn sampler(&self, _turn: Turn, _view: &View) -> Result<AnySampler> {
        Err(NOT_TAKEN)
    }

    /// For [`Task::Estimate`]: runs with at least this many particles each.
    fn sample(&self, _turn: Turn, _view: &View, _seed: u64, _particles: usize) -> Result<Sample> {
        Err(NOT_TAKEN)
    }

    /// Counts the plays of exactly `depth` steps.
    fn count(&self, _turn: Turn, _depth: usize) -> Result<Counts> {
        Err(NOT_TAKEN)
    }

    fn recommend(&self, _turn: Turn, _root: Root, _rule: usize) -> Result<Recommended> {
        Err(NOT_TAKEN)
    }

    /// For [`Task::Follow`]: the match has come to this root. If that fails, it stays where it was.
    fn follow(&self, _turn: Turn, _root: Root) -> Result<()> {
        Err(NOT_TAKEN)
    }
}
