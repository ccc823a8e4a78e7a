//! Limits, the queue, cancellation and draining.

use std::time::Duration;

use ken_client::api::ken_service_client::KenServiceClient;
use ken_client::api::{self, ErrorReason, Verdict};
use ken_client::{At, Client, Error, Scope};
use ken_server::{Server, Service};
use tokio::task::JoinHandle;

use crate::{HARD, RULES, config, listen, question, reason, serve, until};

/// A game whose initial state has over a billion fluents.
fn vast() -> String {
    let numbers: String = (0..200).map(|n| format!("n({n}). ")).collect();
    format!(
        "role(a). {numbers} e(A,B) :- n(A), n(B), distinct(A,B). init(c(A,B,C,D)) :- e(A,B), e(B,C), e(C,D), e(D,A)."
    )
}

fn hard_proof(client: &Client, time: Duration) -> JoinHandle<Result<api::ProveResponse, Error>> {
    let game = client
        .builtin("krieg-tictactoe")
        .engine(api::Engine::Sat)
        .timeout(time);
    tokio::spawn(async move { game.prove(HARD, Scope::whole_game()).await })
}

#[tokio::test]
async fn a_refusal_names_the_flag_of_its_limit() {
    let small = config(|c| {
        (
            c.bounds.rule_bytes,
            c.bounds.nesting,
            c.bounds.steps,
            c.max_batch,
            c.max_streams,
        ) = (2000, 8, 1, 2, 1)
    });
    let client = serve(small).await.0;
    let (game, endless) = (client.game(RULES), client.game("(role a) (legal a go)"));
    let mut first = game.follow(None);
    first.moves().await.unwrap();
    for (refusal, flag) in [
        (
            client.game(" ".repeat(2001)).state("").await.err(),
            "--max-rules",
        ),
        (
            client.game(vec![b' '; 9 << 20]).state("").await.err(),
            "--max-rules",
        ),
        (
            game.ask(&format!("{}p", "not ".repeat(9)), At::default())
                .await
                .err(),
            "--max-nesting",
        ),
        (endless.state("go; go").await.err(), "--max-steps"),
        (
            endless.ask("true", At::view("a", "go; go")).await.err(),
            "--max-steps",
        ),
        (endless.count(2).await.err(), "--max-steps"),
        (
            endless
                .regress("true", "go; go", Default::default())
                .await
                .err(),
            "--max-steps",
        ),
        (
            game.batch(&vec![question("p"); 3]).await.err(),
            "--max-batch",
        ),
        (first.draw(3, 0).await.err(), "--max-batch"),
        (game.follow(None).moves().await.err(), "--max-streams"),
    ] {
        assert!(
            refusal
                .as_ref()
                .is_some_and(|error| error.to_string().contains(flag)),
            "{flag}: {refusal:?}"
        );
    }
}

#[tokio::test]
async fn work_past_a_limit_is_unknown_and_names_its_flag() {
    for (limits, flag) in [
        (config(|c| c.bounds.ground_size = 5000), "--max-ground"),
        (config(|c| c.max_memory = 1 << 20), "--max-memory"),
        (config(|c| c.total_memory = 1 << 20), "--total-memory"),
        (
            config(|c| c.max_time = Duration::from_millis(1)),
            "--max-time",
        ),
    ] {
        let counted = serve(limits).await.0.game(vast()).count(1).await.unwrap();
        assert_eq!(
            (counted.counts, &*counted.unknown.unwrap().flag),
            (None, flag)
        );
    }
}

#[tokio::test]
async fn long_proofs_fill_their_queue_but_do_not_hold_up_small_questions() {
    let service = Service::new(config(|c| (c.workers, c.queue) = (1, 1)));
    let client = listen(service.clone()).await.0;
    let proofs = [(); 2].map(|()| hard_proof(&client, Duration::MAX));
    until(&service, "ken_long_waiting 1").await;
    let refused = hard_proof(&client, Duration::MAX).await.unwrap();
    assert_eq!(
        reason(refused),
        (ErrorReason::Overloaded, tonic::Code::ResourceExhausted)
    );
    assert_eq!(
        client
            .game(RULES)
            .ask("p", At::default())
            .await
            .unwrap()
            .verdict(),
        Verdict::True
    );

    proofs.iter().for_each(JoinHandle::abort);
    for line in [
        "ken_long_running 0",
        "ken_long_waiting 0",
        "ken_working_bytes 0",
    ] {
        until(&service, line).await;
    }
}

#[tokio::test]
async fn a_deadline_stops_the_work_even_in_grounding() {
    let service = Service::new(config(|_| {}));
    let game = Some(api::Game {
        source: Some(api::game::Source::Rules(vast().into())),
        ..Default::default()
    });
    let mut request = tonic::Request::new(api::GetStateRequest {
        game,
        ..Default::default()
    });
    request.set_timeout(Duration::from_millis(100));
    let status = KenServiceClient::new(service.clone().into_grpc())
        .get_state(request)
        .await
        .unwrap_err();
    assert_eq!(status.code(), tonic::Code::DeadlineExceeded);
    for line in [
        "ken_short_running 0",
        "ken_long_running 0",
        "ken_working_bytes 0",
    ] {
        until(&service, line).await;
    }
}

#[tokio::test]
async fn a_server_that_is_told_to_stop_finishes_its_calls() {
    let (service, (stop, stopped)) = (
        Service::new(config(|_| {})),
        tokio::sync::oneshot::channel(),
    );
    let server = Server::bind(service.clone(), "127.0.0.1:0".parse().unwrap()).unwrap();
    let client = Client::connect(&server.address().to_string())
        .await
        .unwrap();
    let running = tokio::spawn(server.run(async { stopped.await.unwrap() }));
    let proof = hard_proof(&client, Duration::from_secs(2));
    until(&service, "ken_long_running 1").await;
    stop.send(()).unwrap();
    assert_eq!(
        proof.await.unwrap().unwrap().unknown.unwrap().limit(),
        api::Limit::Time
    );
    running.await.unwrap().unwrap();
}
