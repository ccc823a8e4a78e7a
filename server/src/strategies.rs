//! The calls about strategy rules.

use ken_proto as api;
use ken_prover::{Budget, Game, RuleProperty};

use crate::calls::{Call, Stop};
use crate::convert;
use crate::service::invalid;

fn required(follower: Option<api::Follower>) -> Result<api::Follower, api::Failure> {
    follower.ok_or_else(|| invalid("`follower` is required"))
}

impl Call for api::RecommendMovesRequest {
    type Response = api::RecommendMovesResponse;

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop> {
        let api::Follower { role, rule } = required(self.follower)?;
        let found = game.recommend(&role, &rule, convert::at(self.situation.as_ref()), budget)?;
        let diagnostics = convert::diagnostics(&found.warnings);
        Ok(Self::Response {
            is_turn: found.is_turn,
            moves: found.moves,
            perhaps: found.perhaps,
            diagnostics,
            ..Default::default()
        })
    }
}

fn check(check: ken_prover::RuleCheck) -> api::RuleCheck {
    let property = match check.property {
        RuleProperty::Valid => api::RuleProperty::Valid,
        RuleProperty::Complete => api::RuleProperty::Complete,
        RuleProperty::Deterministic => api::RuleProperty::Deterministic,
        RuleProperty::Functional => api::RuleProperty::Functional,
        RuleProperty::Playable => api::RuleProperty::Playable,
        _ => api::RuleProperty::Unspecified,
    };
    let (verdict, unknown) = convert::outcome(check.outcome);
    let examples = check
        .examples
        .into_iter()
        .map(|(play, moves)| api::RuleExample {
            play: Some(convert::play(play)),
            moves,
        });
    api::RuleCheck {
        property: property.into(),
        verdict: verdict.into(),
        examples: examples.collect(),
        unknown,
    }
}

impl Call for api::CheckStrategyRequest {
    type Response = api::CheckStrategyResponse;

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop> {
        let api::Follower { role, rule } = required(self.follower)?;
        let report = game.check_rule(&role, &rule, budget)?;
        Ok(Self::Response {
            diagnostics: convert::diagnostics(&report.warnings),
            checks: report.checks.into_iter().map(check).collect(),
            pair_count: report.pair_count.map(|count| count as u64),
            pairs: report
                .pairs
                .into_iter()
                .map(|(fluents, choice)| api::StateMove {
                    fluents,
                    r#move: choice,
                })
                .collect(),
            ..Default::default()
        })
    }
}

impl Call for api::ListOutcomesRequest {
    type Response = api::ListOutcomesResponse;

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop> {
        let outcomes = game.outcomes(convert::at(self.situation.as_ref()), budget)?;
        let ending = |ending: ken_prover::Ending| api::Ending {
            goals: game
                .roles()
                .into_iter()
                .zip(ending.goals)
                .map(|(role, values)| api::Goals { role, values })
                .collect(),
            terminal: ending.is_terminal,
            plays: ending.plays,
            example: Some(convert::play(ending.example)),
        };
        Ok(Self::Response {
            diagnostics: convert::diagnostics(&outcomes.warnings),
            endings: outcomes.endings.into_iter().map(ending).collect(),
            complete_plays: outcomes.complete_plays,
            ..Default::default()
        })
    }
}

impl Call for api::FindBestReplyRequest {
    type Response = api::FindBestReplyResponse;

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop> {
        let reply = game.best_reply(&self.role, &self.after, budget)?;
        let (value, strategy) = reply
            .best
            .map(|(value, table)| (value, convert::table(table)))
            .unzip();
        Ok(Self::Response {
            diagnostics: convert::diagnostics(&reply.warnings),
            value,
            strategy,
            ..Default::default()
        })
    }
}
