//! What each call does once its game is compiled. All of it is synchronous.

use std::time::Duration;

use ken_proto::{self as api, ErrorReason, Failure, GameRequest, GameResponse};
use ken_prover::{Budget, Game, Limit, RegressionOptions};

use crate::service::{DEFAULT_TIME, invalid};
use crate::{Config, convert};

/// Why a call has no answer.
pub(crate) enum Stop {
    Unknown(Limit),
    Refused(Vec<ken_prover::Diagnostic>),
    Failed(Failure),
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Unknown(limit)
    }
}

impl From<ken_prover::Error> for Stop {
    fn from(error: ken_prover::Error) -> Self {
        match error {
            ken_prover::Error::Unknown(limit) => Self::Unknown(limit),
            ken_prover::Error::Input(faults) => Self::Refused(faults),
            other => Failure::new(ErrorReason::Internal, other.to_string()).into(),
        }
    }
}

impl Stop {
    /// Sets a limit, which is an answer, apart from the failures.
    pub fn into_limit(self) -> Result<Limit, Failure> {
        match self {
            Self::Unknown(limit) => Ok(limit),
            Self::Refused(faults) => Err(convert::refusal(&faults)),
            Self::Failed(failure) => Err(failure),
        }
    }
}

/// A request about a game.
pub(crate) trait Call: GameRequest + Send + 'static {
    type Response: GameResponse + prost::Message + Default + Send + 'static;

    /// The time limit of a request that sets none.
    const DEFAULT_TIME: Duration = DEFAULT_TIME;

    /// Refuses what is past one of the server's limits.
    fn check(&self, _: &Config) -> Result<(), Failure> {
        Ok(())
    }

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop>;

    /// The response to fill in when a limit is hit.
    fn undecided() -> Self::Response {
        Self::Response::default()
    }

    fn refused(faults: &[ken_prover::Diagnostic]) -> Result<Self::Response, Failure> {
        Err(convert::refusal(faults))
    }
}

pub(crate) fn check_depth(depth: u32, config: &Config) -> Result<(), Failure> {
    let most = config.bounds.steps;
    if depth as usize > most {
        Err(invalid(format!(
            "the depth is more than {most} steps (ken serve --max-steps)"
        )))
    } else {
        Ok(())
    }
}

impl Call for api::GetStateRequest {
    type Response = api::GetStateResponse;

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop> {
        let state = game.state(&self.after, budget)?;
        let part = |r: ken_prover::RoleState| api::RoleState {
            role: r.role,
            legal: r.legal,
            percepts: r.percepts,
            goals: r.goals,
        };
        let state = api::State {
            terminal: state.terminal,
            fluents: state.fluents,
            roles: state.roles.into_iter().map(part).collect(),
        };
        Ok(Self::Response {
            state: Some(state),
            ..Default::default()
        })
    }
}

impl Call for api::CountPlaysRequest {
    type Response = api::CountPlaysResponse;

    fn check(&self, config: &Config) -> Result<(), Failure> {
        check_depth(self.depth, config)
    }

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop> {
        let counts = game.count(self.depth as usize, budget)?;
        let diagnostics = convert::diagnostics(&counts.warnings);
        let information_sets = counts
            .information_sets
            .into_iter()
            .map(|(role, count)| api::InformationSets { role, count });
        let counts = api::Counts {
            plays: counts.plays,
            states: counts.states,
            information_sets: information_sets.collect(),
        };
        Ok(Self::Response {
            counts: Some(counts),
            diagnostics,
            ..Default::default()
        })
    }
}

impl Call for api::AskRequest {
    type Response = api::AskResponse;

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop> {
        let at = convert::at(self.situation.as_ref());
        Ok(convert::answer(game.ask(
            &self.formula,
            at,
            convert::requested_engine(self.engine)?,
            budget,
        )?))
    }

    fn undecided() -> Self::Response {
        Self::Response {
            verdict: api::Verdict::Unknown.into(),
            ..Default::default()
        }
    }
}

impl Call for api::RegressRequest {
    type Response = api::RegressResponse;

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop> {
        let mut options = RegressionOptions::default();
        options.from_start = self.from_start;
        options.lifted = self.lifted;
        options.raw = self.raw;
        options.steps = self.steps;
        let regressed = game.regress(&self.formula, &self.after, &options, budget)?;
        let step = |step: ken_prover::Step| api::DerivationStep {
            rule: step.rule.into(),
            through: step.through.unwrap_or_default(),
            part: step.from.unwrap_or_default(),
            replacement: step.to.unwrap_or_default(),
        };
        Ok(Self::Response {
            game: None,
            diagnostics: convert::diagnostics(&regressed.warnings),
            unknown: regressed
                .formula
                .as_ref()
                .err()
                .copied()
                .map(convert::unknown),
            formula: regressed.formula.unwrap_or_default(),
            size: regressed.size,
            reading: regressed.reading,
            moves: regressed.moves,
            cut_short: regressed.cut_short,
            steps: regressed.steps.into_iter().map(step).collect(),
            omitted_steps: convert::number(regressed.omitted_steps),
        })
    }
}
