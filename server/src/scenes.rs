//! CheckScene.

use ken_proto::{self as api, Failure};
use ken_prover::{Budget, QueryAnswer, QueryOutcome, check_scene};

use crate::calls::Stop;
use crate::service::{DEFAULT_TIME, sendable};
use crate::{Service, convert};

fn answer(answer: QueryAnswer) -> api::QueryAnswer {
    let state = |variables| api::SceneState { variables };
    let mut reply = api::QueryAnswer {
        query: answer.query,
        ..Default::default()
    };
    match answer.outcome {
        QueryOutcome::True => reply.set_verdict(api::Verdict::True),
        QueryOutcome::False(counterexample) => {
            reply.set_verdict(api::Verdict::False);
            reply.counterexample = Some(state(counterexample));
        }
        QueryOutcome::States { listed, count } => {
            reply.states = listed.into_iter().map(state).collect();
            reply.count = count.to_string();
        }
        QueryOutcome::Unknown(limit) => {
            reply.set_verdict(api::Verdict::Unknown);
            reply.unknown = Some(convert::unknown(limit));
        }
    }
    reply
}

fn answers(scene: &[u8], budget: &Budget) -> Result<api::CheckSceneResponse, Stop> {
    let checked = check_scene(scene, budget)?;
    let response = api::CheckSceneResponse {
        answers: checked.answers.into_iter().map(answer).collect(),
        diagnostics: convert::diagnostics(&checked.warnings),
        unknown: None,
    };
    sendable(response, budget)
}

impl Service {
    pub(crate) async fn check_scene(
        &self,
        request: api::CheckSceneRequest,
    ) -> Result<api::CheckSceneResponse, Failure> {
        let allowance = self.allowance(request.limits, DEFAULT_TIME)?;
        let answered = allowance
            .run(move |budget| answers(&request.scene, budget))
            .await;
        answered.or_else(|stop| {
            Ok(api::CheckSceneResponse {
                unknown: Some(convert::unknown(stop.into_limit()?)),
                ..Default::default()
            })
        })
    }
}
