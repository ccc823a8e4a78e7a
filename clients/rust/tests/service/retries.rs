//! A call is tried again if the server has gone, and only then.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use ken_client::api::{ErrorReason, Failure, Verdict};
use ken_client::{At, Client, Error};
use ken_server::{Config, Service};
use tonic::Status;
use tower::ServiceExt;

use crate::{RULES, reason};

/// A client whose first calls fail with this status, and the count of its calls.
fn flaky(failures: usize, status: Status) -> (Client, Arc<AtomicUsize>) {
    let (service, calls) = (
        Service::new(Config::default()).into_grpc(),
        Arc::new(AtomicUsize::new(0)),
    );
    let counted = calls.clone();
    let transport = tower::service_fn(
        move |request: tonic::codegen::http::Request<tonic::body::Body>| {
            let (service, status, number) = (
                service.clone(),
                status.clone(),
                counted.fetch_add(1, Ordering::Relaxed),
            );
            async move {
                if number < failures {
                    Ok(status.into_http())
                } else {
                    service.oneshot(request).await
                }
            }
        },
    );
    (Client::new(transport), calls)
}

#[tokio::test]
async fn calls_outlast_a_server_that_has_gone() {
    for status in [
        Status::unavailable("refused"),
        Failure::new(ErrorReason::Gone, "stopping").into(),
    ] {
        let (client, calls) = flaky(2, status.clone());
        assert_eq!(
            client
                .game(RULES)
                .ask("p", At::default())
                .await
                .unwrap()
                .verdict(),
            Verdict::True
        );
        assert_eq!(calls.load(Ordering::Relaxed), 3);
        assert!(!flaky(2, status.clone()).0.games().await.unwrap().is_empty());
        assert_eq!(
            flaky(2, status)
                .0
                .game(RULES)
                .follow(None)
                .step("go")
                .await
                .unwrap()
                .length,
            1
        );
    }
}

#[tokio::test]
async fn the_tries_come_to_an_end_and_a_refusal_gets_one() {
    let (client, calls) = flaky(usize::MAX, Status::unavailable("refused"));
    assert!(matches!(client.games().await, Err(Error::Transport(_))));
    assert!((2..=7).contains(&calls.load(Ordering::Relaxed)));
    let (client, calls) = flaky(1, Failure::new(ErrorReason::Overloaded, "full").into());
    assert_eq!(
        (
            reason(client.games().await).0,
            calls.load(Ordering::Relaxed)
        ),
        (ErrorReason::Overloaded, 1)
    );
}
