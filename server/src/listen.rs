//! Serves the service on a socket, with health checks, reflection and metrics, and drains it when
//! it is to stop.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use futures_util::future::BoxFuture;
use ken_proto::ken_service_server::KenServiceServer;
use tokio::sync::oneshot;
use tonic::service::Routes;
use tonic_health::ServingStatus;

use crate::connections::Listener;
use crate::gate::{self, Gate};
use crate::{Security, Service, web};

/// A peer that does not answer a ping this often is gone, and its calls are cancelled.
const KEEPALIVE: Duration = Duration::from_secs(60);
/// A peer that answers the pings is never silent for this long.
const MAX_SILENCE: Duration = KEEPALIVE.saturating_mul(2);
/// A server that stops has done so once no call is under way, and it has sent nothing for this
/// long.
const QUIET: Duration = Duration::from_secs(1);
const CALLS_PER_CONNECTION: u32 = 1024;

/// Why a server could not start, or stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ServeError {
    /// The address can be reached from other machines.
    #[error("{0} is not a loopback address, and clients there would not be authenticated")]
    NotLoopback(SocketAddr),
    /// The socket could not be opened.
    #[error("cannot listen on {0}: {1}")]
    Bind(SocketAddr, std::io::Error),
    /// A certificate or the key cannot be used.
    #[error("cannot set up TLS: {0}")]
    Tls(String),
    /// The transport failed.
    #[error(transparent)]
    Transport(#[from] tonic::transport::Error),
    /// The descriptors for reflection are malformed.
    #[error(transparent)]
    Reflection(#[from] tonic_reflection::server::Error),
}

/// A server whose socket is open.
pub struct Server {
    gate: Gate,
    transport: tonic::transport::Server,
    incoming: Listener,
    address: SocketAddr,
    metrics: Option<Listener>,
    drain: Duration,
    /// Set if the explorer is served: the names that it may be reached by.
    web_hosts: Option<Vec<String>>,
}

async fn metrics(State(gate): State<Gate>, headers: HeaderMap) -> Response {
    if !gate.security.admits(&headers) {
        return (
            StatusCode::UNAUTHORIZED,
            [(header::WWW_AUTHENTICATE, "Bearer")],
        )
            .into_response();
    }
    (
        [(
            header::CONTENT_TYPE,
            "application/openmetrics-text; version=1.0.0; charset=utf-8",
        )],
        gate.service.metrics(),
    )
        .into_response()
}

/// Waits until the calls are over and their responses are out. Idle connections and health watches
/// do not count.
async fn quiet(service: &Service, sent: &AtomicU64) {
    let activity = || {
        (
            Arc::strong_count(&service.0.under_way) > 1,
            sent.load(Ordering::Relaxed),
        )
    };
    loop {
        let (_, sent_before) = activity();
        tokio::time::sleep(QUIET).await;
        if activity() == (false, sent_before) {
            return;
        }
    }
}

impl Server {
    /// Opens a socket on loopback. Port 0 takes any free one. This must be called within a Tokio
    /// runtime.
    pub fn bind(service: Service, address: SocketAddr) -> Result<Self, ServeError> {
        Self::bind_secured(service, address, Security::default())
    }

    /// The same for any address, if clients are authenticated or that is waived.
    pub fn bind_secured(
        service: Service,
        address: SocketAddr,
        security: Security,
    ) -> Result<Self, ServeError> {
        if !(address.ip().is_loopback()
            || security.has_tokens()
            || security.checks_certificates()
            || security.is_open())
        {
            return Err(ServeError::NotLoopback(address));
        }
        let mut transport = tonic::transport::Server::builder()
            .http2_keepalive_interval(Some(KEEPALIVE))
            .max_concurrent_streams(CALLS_PER_CONNECTION);
        if let Some(tls) = security.tls_config() {
            let cause = |error: tonic::transport::Error| {
                std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string)
            };
            transport = transport
                .tls_config(tls)
                .map_err(|error| ServeError::Tls(cause(error)))?;
        }
        let failed = |error| ServeError::Bind(address, error);
        let incoming = Listener::bind(address, MAX_SILENCE).map_err(failed)?;
        let gate = Gate {
            service,
            security: Arc::new(security),
        };
        let address = incoming.address().map_err(failed)?;
        Ok(Self {
            gate,
            transport,
            incoming,
            address,
            metrics: None,
            drain: Duration::from_secs(30),
            web_hosts: None,
        })
    }

    /// The address that the socket has.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Opens a socket for `GET /metrics` in plain HTTP, under the same tokens, and returns its
    /// address.
    pub async fn serve_metrics(&mut self, address: SocketAddr) -> Result<SocketAddr, ServeError> {
        if !(address.ip().is_loopback()
            || self.gate.security.has_tokens()
            || self.gate.security.is_open())
        {
            return Err(ServeError::NotLoopback(address));
        }
        let failed = |error| ServeError::Bind(address, error);
        self.metrics
            .insert(Listener::bind(address, MAX_SILENCE).map_err(failed)?)
            .address()
            .map_err(failed)
    }

    /// Serves the explorer at `/`, with the calls in JSON and in grpc-web. A browser must reach it
    /// by an IP address, as `localhost`, or by one of these names.
    pub fn with_web(mut self, hosts: Vec<String>) -> Self {
        // HTTP/1 has no pings, so a browser is silent for as long as it waits for an answer.
        let config = &self.gate.service.0.config;
        self.incoming.max_silence =
            MAX_SILENCE.saturating_add(config.max_time.max(config.max_batch_time));
        Self {
            transport: self.transport.accept_http1(true),
            web_hosts: Some(hosts),
            ..self
        }
    }

    /// Gives the calls under way this long to finish when the server stops. The default is 30
    /// seconds.
    pub fn drain_for(self, drain: Duration) -> Self {
        Self { drain, ..self }
    }

    /// Serves until `stop` is ready. It then takes no more calls, sends matches elsewhere, and lets
    /// the rest finish.
    pub async fn run(self, stop: impl Future<Output = ()>) -> Result<(), ServeError> {
        let (sender, stopped) = oneshot::channel();
        let mut serving = self.boxed(stopped);
        tokio::select! {
            served = &mut serving => return served,
            () = stop => sender.send(()).unwrap_or_default(),
        }
        serving.await
    }

    /// With no generic part, the whole transport is compiled in this crate and at its level of
    /// optimisation.
    fn boxed(self, stop: oneshot::Receiver<()>) -> BoxFuture<'static, Result<(), ServeError>> {
        Box::pin(self.serve(stop))
    }

    async fn serve(mut self, stop: oneshot::Receiver<()>) -> Result<(), ServeError> {
        let (reporter, health) = tonic_health::server::health_reporter();
        reporter.set_serving::<KenServiceServer<Service>>().await;
        let reflection = || {
            tonic_reflection::server::Builder::configure()
                .register_encoded_file_descriptor_set(ken_proto::DESCRIPTORS)
                .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
        };
        let service = self.gate.service.clone();
        // Many clients know only the older name for reflection.
        let routes = Routes::new(health)
            .add_service(reflection().build_v1()?)
            .add_service(reflection().build_v1alpha()?);
        let routes = routes
            .add_service(service.clone().into_grpc())
            .into_axum_router();
        let routes = routes.layer(axum::middleware::from_fn_with_state(
            self.gate.clone(),
            gate::admit,
        ));
        let routes = Routes::from(match self.web_hosts {
            Some(hosts) => web::around(routes, self.gate.clone(), hosts),
            None => routes,
        });
        let stopping = async {
            let _ = stop.await;
            tracing::info!("draining");
            for name in ["", ken_proto::ken_service_server::SERVICE_NAME] {
                reporter
                    .set_service_status(name, ServingStatus::NotServing)
                    .await;
            }
            service.0.draining.send_replace(true);
        };
        let sent = self.incoming.sent.clone();
        let drained = async {
            // The sender lives as long as the service.
            let _ = service
                .0
                .draining
                .subscribe()
                .wait_for(|&draining| draining)
                .await;
            tokio::time::timeout(self.drain, quiet(&service, &sent)).await
        };
        let scraping = async {
            let Some(listener) = self.metrics else {
                return std::future::pending().await;
            };
            axum::serve(
                listener,
                axum::Router::new()
                    .route("/metrics", axum::routing::get(metrics))
                    .with_state(self.gate),
            )
            .await
        };
        tokio::select! {
            served = self.transport.add_routes(routes).serve_with_incoming_shutdown(self.incoming.into_stream(), stopping) => served?,
            scraped = scraping => scraped.map_err(|error| ServeError::Bind(self.address, error))?,
            drained = drained => drained.unwrap_or_else(|_| tracing::warn!("the time for draining is over, and calls are still under way")),
        }
        Ok(())
    }
}
