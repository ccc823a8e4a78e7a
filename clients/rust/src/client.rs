//! A way to reach the service: over a connection, or directly.

use std::time::Duration;

use ken_proto::game::Source;
use ken_proto::ken_service_client::KenServiceClient;
use ken_proto::{
    BuiltinGame, CheckSceneRequest, CheckSceneResponse, ImportGameRequest, ImportGameResponse,
    Limits, ListGamesRequest, RunSuiteRequest, RunSuiteResponse, Unary,
};
use tonic::body::Body;
use tonic::codegen::http::uri::PathAndQuery;
use tonic::codegen::http::{HeaderValue, Request, Response, header};
use tonic::transport::{Certificate, ClientTlsConfig, Endpoint, Identity};
use tonic_prost::ProstCodec;
use tower::util::BoxCloneSyncService;
use tower::{BoxError, Service, ServiceExt};

use crate::retry::{self, Tries};
use crate::{Error, Game};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// While a call is open, the server is pinged this often, and has this long to answer.
const KEEPALIVE: Duration = Duration::from_secs(10);

pub(crate) type Stub = KenServiceClient<Transport>;

/// Hides which kind of service is behind a client.
#[derive(Clone, Debug)]
pub(crate) struct Transport(BoxCloneSyncService<Request<Body>, Response<Body>, tonic::Status>);

impl Service<Request<Body>> for Transport {
    type Response = Response<Body>;
    type Error = tonic::Status;
    type Future = tonic::codegen::BoxFuture<Self::Response, Self::Error>;

    fn poll_ready(
        &mut self,
        context: &mut std::task::Context<'_>,
    ) -> std::task::Poll<Result<(), Self::Error>> {
        self.0.poll_ready(context)
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        self.0.call(request)
    }
}

/// How a client shows who it is, and knows its server.
#[derive(Clone, Default)]
pub struct Credentials {
    token: Option<String>,
    authority: Option<Certificate>,
    identity: Option<Identity>,
}

impl Credentials {
    /// Sends this bearer token with every call.
    pub fn token(self, token: impl Into<String>) -> Self {
        Self {
            token: Some(token.into()),
            ..self
        }
    }

    /// Trusts this authority, in PEM, and not the system's.
    pub fn authority(self, certificate: impl AsRef<[u8]>) -> Self {
        Self {
            authority: Some(Certificate::from_pem(certificate)),
            ..self
        }
    }

    /// Shows this client certificate. Both are in PEM.
    pub fn identity(self, certificate: impl AsRef<[u8]>, key: impl AsRef<[u8]>) -> Self {
        Self {
            identity: Some(Identity::from_pem(certificate, key)),
            ..self
        }
    }
}

/// A client of one service. Clones share the connection.
#[derive(Clone, Debug)]
pub struct Client {
    pub(crate) stub: Stub,
    transport: Transport,
    /// Over a transport of the caller's own, deadlines are left to the caller.
    has_deadlines: bool,
}

impl Client {
    /// Connects to `http://host:port`, to `host:port`, or with TLS to `https://host:port`.
    pub async fn connect(url: &str) -> Result<Self, Error> {
        Self::connect_as(url, &Credentials::default()).await
    }

    /// The same, with a token or with certificates.
    pub async fn connect_as(url: &str, credentials: &Credentials) -> Result<Self, Error> {
        let has_tls = credentials.authority.is_some() || credentials.identity.is_some();
        let url = if url.contains("://") {
            url.to_owned()
        } else {
            format!("http{}://{url}", if has_tls { "s" } else { "" })
        };
        let mut endpoint = Endpoint::from_shared(url.clone())
            .map_err(|_| Error::Address(url.clone()))?
            .connect_timeout(CONNECT_TIMEOUT)
            .http2_keep_alive_interval(KEEPALIVE)
            .keep_alive_timeout(KEEPALIVE);
        let failed = |source| Error::Connect {
            url: url.clone(),
            source,
        };
        if endpoint.uri().scheme_str() == Some("https") {
            let tls = credentials
                .identity
                .iter()
                .cloned()
                .fold(ClientTlsConfig::new(), ClientTlsConfig::identity);
            let tls = match credentials.authority.clone() {
                Some(authority) => tls.ca_certificate(authority),
                None => tls.with_native_roots(),
            };
            endpoint = endpoint
                .tls_config(tls.timeout(CONNECT_TIMEOUT))
                .map_err(failed)?;
        } else if has_tls {
            return Err(Error::Credentials(
                "certificates need an address that starts with https://",
            ));
        }
        let header = credentials
            .token
            .as_ref()
            .map(|token| HeaderValue::try_from(format!("Bearer {token}")))
            .transpose();
        let mut header = header.map_err(|_| {
            Error::Credentials("the token has characters that a header cannot have")
        })?;
        header
            .iter_mut()
            .for_each(|header| header.set_sensitive(true));
        let client = Self::new(endpoint.connect().await.map_err(failed)?.map_request(
            move |mut request: Request<Body>| {
                request
                    .headers_mut()
                    .extend(header.clone().map(|header| (header::AUTHORIZATION, header)));
                request
            },
        ));
        Ok(Self {
            has_deadlines: true,
            ..client
        })
    }

    /// A client of any gRPC transport: a channel of your own making, or a `ken_server::Service` in
    /// this process.
    pub fn new<S>(transport: S) -> Self
    where
        S: Service<Request<Body>, Response = Response<Body>> + Clone + Send + Sync + 'static,
        S::Error: Into<BoxError>,
        S::Future: Send,
    {
        let transport = BoxCloneSyncService::new(
            transport.map_err(|error| tonic::Status::from_error(error.into())),
        );
        Self {
            stub: KenServiceClient::new(Transport(transport.clone()))
                .max_decoding_message_size(usize::MAX),
            transport: Transport(transport),
            has_deadlines: false,
        }
    }

    /// How long to wait for the answer to one question with these limits.
    pub(crate) fn deadline(&self, limits: Option<Limits>) -> Option<Duration> {
        self.has_deadlines.then(|| retry::deadline(limits))
    }

    /// Makes a call, and tries again if the server or the way to it has gone.
    pub(crate) async fn call<T, F>(
        &self,
        deadline: Option<Duration>,
        send: impl Fn(Stub) -> F,
    ) -> Result<T, Error>
    where
        F: Future<Output = Result<tonic::Response<T>, tonic::Status>>,
    {
        let mut tries = Tries::default();
        loop {
            let error = match retry::within(deadline, send(self.stub.clone())).await {
                Ok(response) => return Ok(response.into_inner()),
                Err(status) => Error::from(status),
            };
            if !tries.go_on(&error).await {
                return Err(error);
            }
        }
    }

    /// Sends any unary request once.
    pub(crate) async fn unary<R: Unary>(
        &self,
        request: R,
    ) -> Result<tonic::Response<R::Response>, tonic::Status> {
        let mut grpc =
            tonic::client::Grpc::new(self.transport.clone()).max_decoding_message_size(usize::MAX);
        grpc.ready().await?;
        let mut request = tonic::Request::new(request);
        request
            .extensions_mut()
            .insert(tonic::GrpcMethod::new("ken.v1.KenService", R::NAME));
        grpc.unary(
            request,
            PathAndQuery::from_static(R::PATH),
            ProstCodec::default(),
        )
        .await
    }

    async fn list_games(&self, name: &str) -> Result<Vec<BuiltinGame>, Error> {
        let send = |_| self.unary(ListGamesRequest { name: name.into() });
        Ok(self.call(self.deadline(None), send).await?.games)
    }

    /// The games that are built into the server.
    pub async fn games(&self) -> Result<Vec<BuiltinGame>, Error> {
        self.list_games("").await
    }

    /// One of them, or a member of a family such as `crossdot-5-2`.
    pub async fn describe(&self, name: &str) -> Result<BuiltinGame, Error> {
        Ok(self.list_games(name).await?.pop().unwrap_or_default())
    }

    /// Runs the content of a suite's file on the built-in game that it names.
    pub async fn run_suite(&self, suite: &[u8]) -> Result<RunSuiteResponse, Error> {
        let request = || RunSuiteRequest {
            suite: suite.to_vec(),
            ..Default::default()
        };
        self.call(None, |_| self.unary(request())).await
    }

    /// Answers the queries of a scene in SMCDEL's language.
    pub async fn check_scene(
        &self,
        request: CheckSceneRequest,
    ) -> Result<CheckSceneResponse, Error> {
        self.call(self.deadline(request.limits), |_| {
            self.unary(request.clone())
        })
        .await
    }

    /// Turns a game tree or a scene into rules.
    pub async fn import(&self, request: ImportGameRequest) -> Result<ImportGameResponse, Error> {
        self.call(self.deadline(request.limits), |_| {
            self.unary(request.clone())
        })
        .await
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
