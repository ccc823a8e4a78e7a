//! The client against a real server on loopback.

#![allow(clippy::unwrap_used, clippy::panic, reason = "these are tests")]

mod limits;
mod matches;
mod retries;
mod security;

use std::time::Duration;

use ken_client::api::ken_service_client::KenServiceClient;
use ken_client::api::{self, ErrorReason, Verdict};
use ken_client::{At, Client, Error, Scope};
use ken_server::{Config, Server, Service};
use tonic::transport::Channel;

const RULES: &str = "(role a) (init p) (legal ?r go) (<= terminal (not (true p)))";

/// It takes longer than any test waits.
const HARD: &str = "common([xplayer, oplayer], not tried(xplayer,1,1)) or possible(oplayer, not knows(xplayer, cell(3,3,o)))";

fn config(change: impl FnOnce(&mut Config)) -> Config {
    let mut config = Config::default();
    change(&mut config);
    config
}

async fn serve(config: Config) -> (Client, Channel) {
    listen(Service::new(config)).await
}

async fn listen(service: Service) -> (Client, Channel) {
    let server = Server::bind(service, "127.0.0.1:0".parse().unwrap()).unwrap();
    let url = format!("http://{}", server.address());
    tokio::spawn(server.run(std::future::pending()));
    (
        Client::connect(&url).await.unwrap(),
        Channel::from_shared(url).unwrap().connect_lazy(),
    )
}

/// Waits until the service's metrics have this line.
async fn until(service: &Service, line: &str) {
    for _ in 0..3000 {
        if service.metrics().lines().any(|other| other == line) {
            return;
        }
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
    panic!("`{line}` never came in\n{}", service.metrics());
}

fn reason<T: std::fmt::Debug>(result: Result<T, Error>) -> (ErrorReason, tonic::Code) {
    match result {
        Err(Error::Failed(failure)) => (failure.reason(), failure.code()),
        other => panic!("expected a failure, got {other:?}"),
    }
}

#[tokio::test]
async fn a_game_is_named_by_its_id_once_the_server_has_it() {
    let (client, channel) = serve(Config::default()).await;
    let game = client.game(RULES);
    let (first, second) = (
        game.ask("p", At::default()).await.unwrap(),
        game.ask("p", At::after("go")).await.unwrap(),
    );
    assert_eq!(
        (first.verdict(), second.verdict()),
        (Verdict::True, Verdict::False)
    );
    // The warning about `?r` comes only with the rules.
    assert_eq!((first.diagnostics.len(), second.diagnostics.len()), (1, 0));
    let unknown = api::Game {
        source: Some(api::game::Source::Id("0".repeat(64))),
        ..Default::default()
    };
    let status = KenServiceClient::new(channel)
        .get_state(api::GetStateRequest {
            game: Some(unknown),
            ..Default::default()
        })
        .await;
    assert_eq!(
        reason(status.map_err(Error::from)),
        (ErrorReason::GameNotCached, tonic::Code::NotFound)
    );
}

#[tokio::test]
async fn the_rules_are_sent_again_when_the_server_has_dropped_them() {
    let game = serve(config(|c| c.cache_bytes = 0)).await.0.game(RULES);
    for _ in 0..3 {
        assert_eq!(game.count(1).await.unwrap().counts.unwrap().plays, "1");
    }
}

#[tokio::test]
async fn each_kind_of_bad_input_has_its_reason() {
    let (client, channel) = serve(Config::default()).await;
    let (game, invalid) = (client.game(RULES), tonic::Code::InvalidArgument);
    assert_eq!(
        reason(client.game("(legal a ?m)").state("").await),
        (ErrorReason::InvalidRules, invalid)
    );
    assert_eq!(
        reason(game.clone().strict(true).state("").await),
        (ErrorReason::InvalidRules, invalid)
    );
    assert_eq!(
        reason(game.ask("p and", At::default()).await),
        (ErrorReason::InvalidFormula, invalid)
    );
    assert_eq!(
        reason(game.state("stop").await),
        (ErrorReason::InvalidPlay, invalid)
    );
    assert_eq!(
        reason(game.odds("p", "a", "stop").await),
        (ErrorReason::InvalidView, invalid)
    );
    assert_eq!(
        reason(client.builtin("chess").axioms().await),
        (ErrorReason::UnknownBuiltin, tonic::Code::NotFound)
    );
    let empty = KenServiceClient::new(channel)
        .ask(api::AskRequest::default())
        .await;
    assert_eq!(
        reason(empty.map_err(Error::from)),
        (ErrorReason::InvalidRequest, invalid)
    );
}

#[tokio::test]
async fn the_server_lowers_a_requests_limits_to_its_own() {
    let game = serve(config(|c| c.max_time = Duration::ZERO))
        .await
        .0
        .game(RULES)
        .timeout(Duration::MAX);
    let answer = game.ask("p", At::default()).await.unwrap();
    assert_eq!(
        (answer.verdict(), answer.unknown.unwrap().limit()),
        (Verdict::Unknown, api::Limit::Time)
    );
}

#[tokio::test]
async fn health_and_reflection_are_served() {
    use tonic_health::pb::{
        HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient,
    };
    use tonic_reflection::pb::v1::{
        ServerReflectionRequest, server_reflection_client::ServerReflectionClient,
    };
    use tonic_reflection::pb::v1::{
        server_reflection_request::MessageRequest, server_reflection_response::MessageResponse,
    };

    let (_, channel) = serve(Config::default()).await;
    let health = HealthClient::new(channel.clone())
        .check(HealthCheckRequest {
            service: "ken.v1.KenService".into(),
        })
        .await;
    assert_eq!(
        health.unwrap().into_inner().status(),
        ServingStatus::Serving
    );
    let request = ServerReflectionRequest {
        host: String::new(),
        message_request: Some(MessageRequest::ListServices(String::new())),
    };
    let mut replies = ServerReflectionClient::new(channel)
        .server_reflection_info(tokio_stream::once(request))
        .await
        .unwrap()
        .into_inner();
    let Some(MessageResponse::ListServicesResponse(list)) =
        replies.message().await.unwrap().unwrap().message_response
    else {
        panic!()
    };
    assert!(
        list.service
            .iter()
            .any(|service| service.name == "ken.v1.KenService")
    );
}

#[tokio::test]
async fn a_watched_proof_reports_each_depth_as_it_is_cleared() {
    let (game, depths) = (
        serve(Config::default()).await.0.builtin("monty-hall"),
        std::sync::Mutex::new(Vec::new()),
    );
    let proof = game.watch_proof("not terminal", Scope::whole_game(), |seen| {
        depths.lock().unwrap().push(seen.cleared_depth)
    });
    assert_eq!(proof.await.unwrap().verdict(), api::ProofVerdict::Refuted);
    assert_eq!(*depths.lock().unwrap(), [0, 1, 2]);
}

fn question(formula: &str) -> api::Query {
    api::Query {
        kind: Some(api::query::Kind::Ask(api::AskRequest {
            formula: formula.into(),
            ..Default::default()
        })),
    }
}

#[tokio::test]
async fn a_batch_has_a_result_or_a_located_error_for_each_item() {
    let game = serve(Config::default()).await.0.game(RULES);
    let batch = game
        .batch(&[
            question("p"),
            question("p and\n  q"),
            api::Query::default(),
            question("not p"),
        ])
        .await;
    let brief = |reply: api::Reply| match reply.kind.unwrap() {
        api::reply::Kind::Ask(answer) => format!("{:?}", answer.verdict()),
        api::reply::Kind::Failure(failure) => {
            format!(
                "{:?} {:?}",
                failure.reason(),
                failure.diagnostics.first().map(|d| (d.line, d.column))
            )
        }
        other => panic!("{other:?}"),
    };
    let replies: Vec<_> = batch.unwrap().replies.into_iter().map(brief).collect();
    assert_eq!(
        replies,
        [
            "True",
            "InvalidFormula Some((2, 3))",
            "InvalidRequest None",
            "False"
        ]
    );
}

#[tokio::test]
async fn requests_for_the_same_new_game_compile_it_once() {
    let service = Service::new(Config::default());
    let (client, rules) = (
        listen(service.clone()).await.0,
        (0..5000).fold(RULES.to_owned(), |all, n| format!("{all} (n {n})")),
    );
    let calls: tokio::task::JoinSet<_> = (0..20)
        .map(|_| client.game(&*rules))
        .map(|game| async move { game.check().await.unwrap().valid })
        .collect();
    assert_eq!(calls.join_all().await, [true; 20]);
    until(
        &service,
        "ken_calls_total{method=\"CheckGame\",code=\"Ok\"} 20",
    )
    .await;
    assert!(service.metrics().contains("ken_compilations_total 1\n"));
}
