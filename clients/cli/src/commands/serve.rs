//! `ken serve`.

use std::io::IsTerminal;
use std::sync::Arc;

use ken_server::{Config, Security, ServeError, Server, Service, Tls};
use serde_json::json;
use tracing_subscriber::prelude::*;

use crate::arguments::{Options, Serve};
use crate::log;
use crate::report::{Problem, Report, Status};
use crate::secrets::{optional_file, tokens};

fn config(arguments: &Serve) -> Config {
    let mut config = Config::default();
    (config.max_time, config.max_memory, config.total_memory) = (
        arguments.max_time,
        arguments.max_memory,
        arguments.total_memory,
    );
    (config.cache_bytes, config.queue, config.max_batch) =
        (arguments.cache, arguments.queue.into(), arguments.max_batch);
    (config.max_streams, config.max_idle) = (arguments.max_streams, arguments.max_idle);
    (config.bounds.rule_bytes, config.bounds.nesting) =
        (arguments.max_rules, arguments.max_nesting.into());
    (config.bounds.steps, config.bounds.ground_size) = (arguments.max_steps, arguments.max_ground);
    config.max_batch_time = arguments.max_batch_time;
    config.workers = arguments
        .workers
        .map_or(config.workers, |workers| workers.get().into());
    config
}

fn security(arguments: &Serve, options: &Options) -> Result<Security, Problem> {
    let security = tokens(options)?.iter().fold(
        Security::default().insecure(arguments.insecure),
        |all, token| all.token(token),
    );
    let identity =
        optional_file(arguments.tls_cert.as_ref())?.zip(optional_file(arguments.tls_key.as_ref())?);
    let client_authority = optional_file(arguments.client_ca.as_ref())?;
    Ok(identity
        .map(|(certificate, key)| Tls {
            certificate,
            key,
            client_authority,
        })
        .into_iter()
        .fold(security, Security::tls))
}

fn refused(error: ServeError) -> Problem {
    let hint = if let ServeError::NotLoopback(_) = error {
        ": give --token-file, KEN_TOKEN or --client-ca, or say --insecure"
    } else {
        ""
    };
    Problem::BadInput(format!("{error}{hint}"))
}

/// Listens for SIGTERM and SIGINT from now on. The future is ready when one has come.
#[cfg(unix)]
pub fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
pub fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move { _ = interrupt.recv().await })
}

pub async fn serve(arguments: Serve, options: &Options) -> Result<Report, Problem> {
    // The transport's own events may show headers, and so tokens.
    let ours = tracing_subscriber::filter::Targets::new()
        .with_target("ken", arguments.log_level)
        .with_default(tracing::Level::WARN.min(arguments.log_level));
    let service = Service::new(config(&arguments));
    let (lines, _writer) = log::open(&service)
        .map_err(|error| Problem::Unavailable(format!("cannot start: {error}")))?;
    let log = tracing_subscriber::fmt::layer()
        .with_writer(Arc::new(lines))
        .log_internal_errors(false);
    let log = if arguments.log_json {
        log.json().flatten_event(true).with_span_list(false).boxed()
    } else {
        log.with_ansi(std::io::stderr().is_terminal()).boxed()
    };
    tracing_subscriber::registry().with(ours).with(log).init();
    let mut server =
        Server::bind_secured(service, arguments.listen, security(&arguments, options)?)
            .map_err(refused)?
            .drain_for(arguments.drain);
    if arguments.web {
        server = server.with_web(arguments.web_host);
    }
    let metrics = match arguments.metrics {
        Some(address) => Some(server.serve_metrics(address).await.map_err(refused)?),
        None => None,
    };
    let stop = stop_signal()
        .map_err(|error| Problem::Unavailable(format!("cannot listen for signals: {error}")))?;
    let url = format!(
        "http{}://{}",
        if arguments.tls_cert.is_some() {
            "s"
        } else {
            ""
        },
        server.address()
    );
    tracing::info!("listening on {url}");
    if arguments.web {
        tracing::info!("the explorer is at {url}/");
    }
    metrics.inspect(|address| tracing::info!("metrics are at http://{address}/metrics"));
    if !server.address().ip().is_loopback() && arguments.tls_cert.is_none() {
        tracing::warn!("without --tls-cert, calls and their tokens cross the network in the clear");
    }
    server
        .run(stop)
        .await
        .map_err(|error| Problem::Unavailable(error.to_string()))?;
    Ok(Report::new(
        Status::Yes,
        String::new(),
        json!({ "served": url }),
    ))
}
