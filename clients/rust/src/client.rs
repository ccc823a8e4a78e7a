//! A way to reach the service: over a connection, or directly.

use std::time::Duration;

use ken_proto::game::Source;
use ken_proto::ken_service_client::KenServiceClient;
use ken_proto::{BuiltinGame, ListGamesRequest};
use tonic::body::Body;
use tonic::codegen::http::{Request, Response};
use tonic::transport::Endpoint;
use tower::util::BoxCloneSyncService;
use tower::{BoxError, Service, ServiceExt};

use crate::{Error, Game};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

pub(crate) type Stub = KenServiceClient<Transport>;

/// Hides which kind of service is behind a client.
#[derive(Clone, Debug)]
pub(crate) struct Transport(BoxCloneSyncService<Request<Body>, Response<Body>, tonic::Status>);

impl Service<Request<Body>> for Transport {
    type Response = Response<Body>;
    type Error = tonic::Status;
    type Future = tonic::codegen::BoxFuture<Self::Response, Self::Error>;

    fn poll_ready(&mut self, context: &mut std::task::Context<'_>) -> std::task::Poll<Result<(), Self::Error>> {
        self.0.poll_ready(context)
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        self.0.call(request)
    }
}

/// A client of one service. Clones share the connection.
#[derive(Clone, Debug)]
pub struct Client {
    pub(crate) stub: Stub,
}

impl Client {
    /// Connects to `http://host:port`, or to `host:port`.
    pub async fn connect(url: &str) -> Result<Self, Error> {
        let url = if url.contains("://") { url.to_owned() } else { format!("http://{url}") };
        let endpoint = Endpoint::from_shared(url.clone()).map_err(|_| Error::Address(url.clone()))?;
        let channel = endpoint.connect_timeout(CONNECT_TIMEOUT).connect().await;
        Ok(Self::new(channel.map_err(|source| Error::Connect { url, source })?))
    }

    /// A client of any gRPC transport: a channel of your own making, or a `ken_server::Service` in this process.
    pub fn new<S>(transport: S) -> Self
    where
        S: Service<Request<Body>, Response = Response<Body>> + Clone + Send + Sync + 'static,
        S::Error: Into<BoxError>,
        S::Future: Send,
    {
        let transport = BoxCloneSyncService::new(transport.map_err(|error| tonic::Status::from_error(error.into())));
        Self { stub: KenServiceClient::new(Transport(transport)).max_decoding_message_size(usize::MAX) }
    }

    /// The games that are built into the server.
    pub async fn games(&self) -> Result<Vec<BuiltinGame>, Error> {
        Ok(self.stub.clone().list_games(ListGamesRequest {}).await?.into_inner().games)
    }

    /// The game with these rules: the content of a file, in any syntax and encoding.
    pub fn game(&self, rules: impl Into<Vec<u8>>) -> Game {
        Game::new(self.clone(), Source::Rules(rules.into()))
    }

    /// A game that is built into the server.
    pub fn builtin(&self, name: impl Into<String>) -> Game {
        Game::new(self.clone(), Source::Builtin(name.into()))
    }
}
