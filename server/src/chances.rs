//! The calls for odds and draws.

use ken_proto::{self as api, Failure};
use ken_prover::{Belief, Budget, Chance, DrawOptions, Draws, Game, OddsOptions, Probability};

use crate::calls::{Call, Stop};
use crate::service::invalid;
use crate::wire::too_many;
use crate::{Config, convert};

fn required(view: Option<api::View>) -> Result<api::View, Failure> {
    view.ok_or_else(|| invalid("`view` is required"))
}

pub(crate) fn options(estimate: bool, seed: u64) -> OddsOptions {
    let mut options = OddsOptions::default();
    options.estimate = estimate.then_some(seed);
    options
}

fn chance(chance: Chance) -> api::Chance {
    let values = convert::assignments(chance.values);
    match chance.probability {
        Probability::Exact(ratio) => api::Chance {
            values,
            probability: ratio.to_string(),
            estimate: None,
        },
        Probability::Estimated(estimate) => api::Chance {
            values,
            probability: String::new(),
            estimate: Some(api::Estimate {
                value: estimate.value,
                low: estimate.low,
                high: estimate.high,
                samples: estimate.samples,
            }),
        },
    }
}

pub(crate) fn odds(belief: Belief) -> api::GetOddsResponse {
    let unknown = belief.chances.as_ref().err().copied().map(convert::unknown);
    let mut odds: Vec<_> = belief.chances.into_iter().flatten().map(chance).collect();
    let only = odds
        .pop_if(|_| belief.variables.is_empty())
        .unwrap_or_default();
    api::GetOddsResponse {
        game: None,
        diagnostics: convert::diagnostics(&belief.warnings),
        unknown,
        probability: only.probability,
        estimate: only.estimate,
        reading: belief.reading,
        variables: belief.variables,
        odds,
    }
}

pub(crate) fn worlds(draws: Draws) -> impl Iterator<Item = api::Play> {
    draws.worlds.into_iter().map(|world| api::Play {
        weight: Some(world.weight),
        ..convert::play(world.play)
    })
}

impl Call for api::GetOddsRequest {
    type Response = api::GetOddsResponse;

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop> {
        let (view, options) = (required(self.view)?, options(self.estimate, self.seed));
        Ok(odds(game.belief(
            &self.formula,
            &view.role,
            &view.steps,
            &options,
            budget,
        )?))
    }
}

impl Call for api::DrawPlaysRequest {
    type Response = api::DrawPlaysResponse;

    fn check(&self, config: &Config) -> Result<(), Failure> {
        if self.count as usize > config.max_batch {
            Err(too_many(config.max_batch, "worlds to draw"))
        } else {
            Ok(())
        }
    }

    fn answer(self, game: &Game, budget: &Budget) -> Result<Self::Response, Stop> {
        let view = required(self.view)?;
        let mut options = DrawOptions::default();
        options.seed = self.seed;
        let draws = game.draw(
            &view.role,
            &view.steps,
            0..self.count.into(),
            &options,
            budget,
        )?;
        Ok(Self::Response {
            diagnostics: convert::diagnostics(&draws.warnings),
            exact: draws.exact,
            worlds: worlds(draws).collect(),
            ..Default::default()
        })
    }
}
