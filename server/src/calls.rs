//! What each call does once its game is compiled. All of it is synchronous.

use std::time::Duration;

use ken_proto::{self as api, ErrorReason, Failure};
use ken_prover::{At, Budget, Game, Limit, Verdict};

use crate::convert;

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

impl From<ken_prover::Error> for Stop {
    fn from(error: ken_prover::Error) -> Self {
        match error {
            ken_prover::Error::Unknown(limit) => Self::Unknown(limit),
            ken_prover::Error::Input(faults) => Self::Refused(faults),
            other => Failure::new(ErrorReason::Internal, other.to_string()).into(),
        }
    }
}

/// A request about a game.
pub(crate) trait Call: Envelope<Self::Response> + Send + 'static {
    type Response: Default + Send + 'static;

    /// The time limit of a request that sets none.
    const DEFAULT_TIME: Duration = Duration::from_secs(60);

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop>;

    /// The response to fill in when a limit is hit.
    fn undecided() -> Self::Response {
        Self::Response::default()
    }

    fn refused(faults: &[ken_prover::Diagnostic]) -> Result<Self::Response, Failure> {
        Err(convert::refusal(faults))
    }
}

/// The fields that all responses share.
pub(crate) type Header<'a> =
    (&'a mut Option<api::GameInfo>, &'a mut Vec<api::Diagnostic>, &'a mut Option<api::Unknown>);

/// The fields that all requests and all responses share.
pub(crate) trait Envelope<Response> {
    fn take_game(&mut self) -> Option<api::Game>;
    fn limits(&self) -> api::Limits;
    fn header(response: &mut Response) -> Header<'_>;
}

macro_rules! envelopes {
    ($($request:ident => $response:ident,)*) => {$(
        impl Envelope<api::$response> for api::$request {
            fn take_game(&mut self) -> Option<api::Game> {
                self.game.take()
            }

            fn limits(&self) -> api::Limits {
                self.limits.unwrap_or_default()
            }

            fn header(
                response: &mut api::$response,
            ) -> Header<'_> {
                (&mut response.game, &mut response.diagnostics, &mut response.unknown)
            }
        }
    )*};
}

envelopes! {
    CheckGameRequest => CheckGameResponse,
    GetAxiomsRequest => GetAxiomsResponse,
    GetStateRequest => GetStateResponse,
    CountPlaysRequest => CountPlaysResponse,
    AskRequest => AskResponse,
    GetOddsRequest => GetOddsResponse,
    ProveRequest => ProveResponse,
    LintGameRequest => LintGameResponse,
}

impl Call for api::CheckGameRequest {
    type Response = api::CheckGameResponse;

    fn answer(self, game: &Game, _: &Budget) -> Result<Self::Response, Stop> {
        Ok(Self::Response { valid: true, diagnostics: convert::diagnostics(game.warnings()), ..Default::default() })
    }

    fn refused(faults: &[ken_prover::Diagnostic]) -> Result<Self::Response, Failure> {
        Ok(Self::Response { diagnostics: convert::diagnostics(faults), ..Default::default() })
    }
}

impl Call for api::GetAxiomsRequest {
    type Response = api::GetAxiomsResponse;

    fn answer(self, game: &Game, _: &Budget) -> Result<Self::Response, Stop> {
        Ok(Self::Response { axioms: game.axioms().into_iter().map(convert::axiom).collect(), ..Default::default() })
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
        Ok(Self::Response { state: Some(state), ..Default::default() })
    }
}

impl Call for api::CountPlaysRequest {
    type Response = api::CountPlaysResponse;

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop> {
        let counts = game.count(self.depth as usize, budget)?;
        let information_sets =
            counts.information_sets.into_iter().map(|(role, count)| api::InformationSets { role, count });
        let counts =
            api::Counts { plays: counts.plays, states: counts.states, information_sets: information_sets.collect() };
        Ok(Self::Response { counts: Some(counts), ..Default::default() })
    }
}

impl Call for api::AskRequest {
    type Response = api::AskResponse;

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop> {
        let at = match self.situation.as_ref().and_then(|situation| situation.kind.as_ref()) {
            None => At::After(""),
            Some(api::situation::Kind::After(moves)) => At::After(moves),
            Some(api::situation::Kind::View(view)) => At::View { role: &view.role, view: &view.steps },
        };
        let answer = game.ask(&self.formula, at, convert::requested_engine(self.engine)?, budget)?;
        let binding = |binding: ken_prover::Binding| api::Binding {
            assignments: convert::assignments(binding.values),
            verdict: convert::verdict(binding.verdict).into(),
        };
        Ok(Self::Response {
            game: None,
            diagnostics: convert::diagnostics(&answer.warnings),
            unknown: if let Verdict::Unknown(limit) = answer.verdict { Some(convert::unknown(limit)) } else { None },
            verdict: convert::verdict(answer.verdict).into(),
            reading: answer.reading,
            reason: answer.reason,
            evidence: Some(api::Evidence { witnesses: answer.evidence.into_iter().map(convert::witness).collect() }),
            bindings: answer.bindings.into_iter().map(binding).collect(),
            engine: convert::engine(answer.engine).into(),
        })
    }

    fn undecided() -> Self::Response {
        Self::Response { verdict: api::Verdict::Unknown.into(), ..Default::default() }
    }
}

impl Call for api::GetOddsRequest {
    type Response = api::GetOddsResponse;

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop> {
        let view = self.view.ok_or_else(|| Failure::new(ErrorReason::InvalidRequest, "`view` is required"))?;
        let odds = game.odds(&self.formula, &view.role, &view.steps, budget)?;
        Ok(Self::Response {
            game: None,
            diagnostics: convert::diagnostics(&odds.warnings),
            unknown: odds.probability.as_ref().err().copied().map(convert::unknown),
            probability: odds.probability.unwrap_or_default(),
            reading: odds.reading,
        })
    }
}
