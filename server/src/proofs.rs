//! The calls about all plays of a game: Prove and LintGame, and the same with progress.

use std::time::{Duration, Instant};

use ken_proto::{self as api, watch_lint_response, watch_proof_response};
use ken_prover::{Argument, Budget, Game, ProofOptions, ProofVerdict, Property};
use tokio::sync::mpsc::Sender;

use crate::calls::{Call, Stop};
use crate::convert;

fn prove(
    request: &api::ProveRequest,
    game: &Game,
    budget: &Budget,
    cleared: impl FnMut(usize),
) -> Result<api::ProveResponse, Stop> {
    let mut options = ProofOptions::default();
    options.depth = request.depth.map(|depth| depth as usize);
    (options.engine, options.certificate) = (
        convert::requested_engine(request.engine)?,
        request.certificate,
    );
    let proof = game.prove(&request.formula, &options, budget, cleared)?;
    let mut response = api::ProveResponse {
        diagnostics: convert::diagnostics(&proof.warnings),
        reading: proof.reading,
        reason: proof.reason,
        cleared_depth: proof.cleared.map(convert::number),
        engine: convert::engine(proof.engine).into(),
        certificate: proof
            .certificate
            .into_iter()
            .map(|cnf| api::Cnf {
                name: cnf.name,
                dimacs: cnf.dimacs,
                map: cnf.map,
                lrat: cnf.lrat,
            })
            .collect(),
        ..api::ProveRequest::undecided()
    };
    match proof.verdict {
        ProofVerdict::Holds(argument) => {
            response.set_verdict(api::ProofVerdict::Holds);
            response.set_argument(match argument {
                Argument::Bounded => api::Argument::Bounded,
                Argument::Exhaustion { .. } => api::Argument::Exhaustion,
                Argument::Induction { .. } => api::Argument::Induction,
                Argument::Closure { .. } => api::Argument::Closure,
                _ => api::Argument::Unspecified,
            });
        }
        ProofVerdict::Refuted(found) => {
            response.set_verdict(api::ProofVerdict::Refuted);
            let witness = Some(convert::witness(found.witness));
            let assignments = convert::assignments(found.values);
            response.counterexample = Some(api::Counterexample {
                witness,
                assignments,
            });
        }
        ProofVerdict::Unknown(limit) => response.unknown = Some(convert::unknown(limit)),
    }
    Ok(response)
}

impl Call for api::ProveRequest {
    type Response = api::ProveResponse;

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop> {
        prove(&self, game, budget, |_| {})
    }

    fn undecided() -> Self::Response {
        Self::Response {
            verdict: api::ProofVerdict::Unknown.into(),
            ..Default::default()
        }
    }
}

/// A request, and where to report its progress.
pub(crate) struct Watched<C, Message> {
    pub request: C,
    pub events: Sender<Result<Message, tonic::Status>>,
}

impl<C: Call, Message> api::GameRequest for Watched<C, Message> {
    fn game_mut(&mut self) -> &mut Option<api::Game> {
        self.request.game_mut()
    }

    fn limits_mut(&mut self) -> &mut Option<api::Limits> {
        self.request.limits_mut()
    }
}

impl<C, Message> Watched<C, Message> {
    /// Progress may be lost; the result may not.
    fn report(&self, message: Message) {
        let _ = self.events.try_send(Ok(message));
    }
}

impl Call for Watched<api::ProveRequest, api::WatchProofResponse> {
    type Response = api::ProveResponse;

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop> {
        let began = Instant::now();
        prove(&self.request, game, budget, |depth| {
            let progress = api::Progress {
                cleared_depth: convert::number(depth),
                elapsed: began.elapsed().try_into().ok(),
            };
            self.report(api::WatchProofResponse {
                event: Some(watch_proof_response::Event::Progress(progress)),
            });
        })
    }

    fn undecided() -> Self::Response {
        api::ProveRequest::undecided()
    }
}

fn check(check: ken_prover::Check) -> api::Check {
    let property = match check.property {
        Property::Playable => api::Property::Playable,
        Property::Ends => api::Property::Ends,
        Property::OneGoal => api::Property::OneGoal,
        Property::Winnable => api::Property::Winnable,
        Property::KnowsMoves => api::Property::KnowsMoves,
        Property::KnowsEnd => api::Property::KnowsEnd,
        Property::KnowsResult => api::Property::KnowsResult,
        _ => api::Property::Unspecified,
    };
    let (verdict, unknown) = convert::outcome(check.outcome);
    api::Check {
        property: property.into(),
        role: check.role.unwrap_or_default(),
        verdict: verdict.into(),
        formula: check.formula.unwrap_or_default(),
        reason: check.reason,
        witness: check.witness.map(convert::witness),
        unknown,
    }
}

impl Call for api::LintGameRequest {
    type Response = api::LintGameResponse;

    // A large game always has a check that takes all the time there is.
    const DEFAULT_TIME: Duration = Duration::from_secs(15);

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop> {
        Ok(linted(game.lint(budget)?))
    }
}

fn linted(lint: ken_prover::Lint) -> api::LintGameResponse {
    api::LintGameResponse {
        checks: lint.checks.into_iter().map(check).collect(),
        remarks: convert::diagnostics(&lint.remarks),
        remarks_cut_short: lint.remarks_cut_short.map(convert::unknown),
        ..Default::default()
    }
}

impl Call for Watched<api::LintGameRequest, api::WatchLintResponse> {
    type Response = api::LintGameResponse;

    const DEFAULT_TIME: Duration = api::LintGameRequest::DEFAULT_TIME;

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop> {
        Ok(linted(game.watch_lint(budget, |checks| {
            let progress = api::LintProgress {
                checks: checks.iter().cloned().map(check).collect(),
            };
            self.report(api::WatchLintResponse {
                event: Some(watch_lint_response::Event::Progress(progress)),
            });
        })?))
    }
}
