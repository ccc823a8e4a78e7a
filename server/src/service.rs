//! The one path from a request to its response: limits, the game, the work off the async threads.

use std::sync::Arc;
use std::time::Duration;

use ken_proto::game::Source;
use ken_proto::ken_service_server::{KenService, KenServiceServer};
use ken_proto::watch_proof_response::Event;
use ken_proto::{self as api, ErrorReason, Failure};
use ken_prover::{Budget, Game};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status};
use tracing::Instrument;

use crate::cache::{Cache, id_of};
use crate::calls::{Call, Stop};
use crate::proofs::Watched;
use crate::{builtin, convert};

const DEFAULT_MEMORY: usize = 2 << 30;
/// Above the prover's own limits on texts, whose errors say more than the transport's.
const MAX_REQUEST_BYTES: usize = 16 << 20;

/// How many reports of progress may wait for a slow client. Later ones are dropped, so that it cannot stall the proof.
const PROGRESS_BACKLOG: usize = 1024;

/// A server's limits.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// The most time that a request may ask for.
    pub max_time: Duration,
    /// The most memory, in bytes, that a request may ask for.
    pub max_memory: usize,
    /// The memory for compiled games, in bytes.
    pub cache_bytes: usize,
}

impl Default for Config {
    fn default() -> Self {
        Self { max_time: Duration::from_secs(600), max_memory: 4 << 30, cache_bytes: 512 << 20 }
    }
}

impl Config {
    /// For a service whose only client is the program that runs it.
    pub fn unlimited() -> Self {
        Self { max_time: Duration::MAX, max_memory: usize::MAX, ..Self::default() }
    }
}

/// The service `ken.v1.KenService`. Clones share one cache.
#[derive(Clone)]
pub struct Service {
    config: Arc<Config>,
    cache: Arc<Cache>,
}

/// Dropping a call's future does not stop its blocking work, so this does.
struct CancelOnDrop(Budget);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

fn invalid(message: &str) -> Failure {
    Failure::new(ErrorReason::InvalidRequest, message)
}

impl Service {
    /// A service with an empty cache.
    pub fn new(config: Config) -> Self {
        Self { cache: Arc::new(Cache::new(config.cache_bytes)), config: Arc::new(config) }
    }

    /// The service as one that speaks gRPC. A client can call it directly, with no network between.
    pub fn into_grpc(self) -> KenServiceServer<Self> {
        KenServiceServer::new(self).max_decoding_message_size(MAX_REQUEST_BYTES)
    }

    fn budget<C: Call>(&self, call: &C) -> Result<Budget, Failure> {
        let limits = call.limits();
        let time = match limits.time {
            Some(time) if time.seconds < 0 || time.nanos < 0 => return Err(invalid("`limits.time` is negative")),
            Some(time) => {
                Duration::from_secs(time.seconds.unsigned_abs())
                    + Duration::from_nanos(time.nanos.unsigned_abs().into())
            }
            None => C::DEFAULT_TIME,
        };
        let memory = if limits.memory_bytes == 0 {
            DEFAULT_MEMORY
        } else {
            usize::try_from(limits.memory_bytes).unwrap_or(usize::MAX)
        };
        Ok(Budget::new(Some(time.min(self.config.max_time)), memory.min(self.config.max_memory)))
    }

    fn load(&self, game: &api::Game, budget: &Budget) -> Result<(String, Arc<Game>), Stop> {
        let compile = |rules: &[u8]| -> Result<_, Stop> {
            let id = id_of(rules);
            let compiled = self.cache.get_or_compile(&id, rules, budget)?;
            Ok((id, compiled))
        };
        let (id, compiled) = match &game.source {
            Some(Source::Rules(rules)) => compile(rules)?,
            Some(Source::Builtin(name)) => compile(builtin::rules(name)?.as_bytes())?,
            Some(Source::Id(id)) => {
                let missing =
                    || Failure::new(ErrorReason::GameNotCached, "this server does not have the game: send its rules");
                (id.clone(), self.cache.get(id).ok_or_else(missing)?)
            }
            None => return Err(invalid("`game` needs `rules`, `id` or `builtin`").into()),
        };
        if game.strict {
            compiled.check_strictly()?;
        }
        Ok((id, compiled))
    }

    fn execute<C: Call>(&self, mut call: C, budget: &Budget) -> Result<C::Response, Failure> {
        let named = call.take_game().unwrap_or_default();
        let (loaded, answer) = match self.load(&named, budget) {
            Ok(loaded) => {
                let answer = call.answer(&loaded.1, budget);
                (Some(loaded), answer)
            }
            Err(stop) => (None, Err(stop)),
        };
        let mut response = match answer {
            Ok(response) => response,
            Err(Stop::Failed(failure)) => return Err(failure),
            Err(Stop::Refused(faults)) => return C::refused(&faults),
            Err(Stop::Unknown(limit)) => {
                let mut response = C::undecided();
                *C::header(&mut response).2 = Some(convert::unknown(limit));
                response
            }
        };
        if let Some((id, game)) = loaded {
            self.cache.keep(&id, &game);
            let (info, diagnostics, _) = C::header(&mut response);
            let has_warnings = diagnostics.iter().any(|diagnostic| diagnostic.input() == api::Input::Rules);
            if !has_warnings && !matches!(named.source, Some(Source::Id(_))) {
                diagnostics.splice(..0, convert::diagnostics(game.warnings()));
            }
            *info = Some(api::GameInfo { id, roles: game.roles(), moves_are_public: game.moves_are_public() });
        }
        Ok(response)
    }

    async fn call<C: Call>(&self, call: C) -> Result<C::Response, Failure> {
        let (budget, service, span) = (self.budget(&call)?, self.clone(), tracing::Span::current());
        let _guard = CancelOnDrop(budget.clone());
        let work = tokio::task::spawn_blocking(move || span.in_scope(|| service.execute(call, &budget)));
        work.await.map_err(|_| Failure::new(ErrorReason::Internal, "the prover stopped unexpectedly"))?
    }

    async fn unary<C: Call>(&self, request: Request<C>) -> Reply<C::Response> {
        Ok(Response::new(self.call(request.into_inner()).await?))
    }
}

type Reply<T> = Result<Response<T>, Status>;

#[tonic::async_trait]
impl KenService for Service {
    async fn list_games(&self, _: Request<api::ListGamesRequest>) -> Reply<api::ListGamesResponse> {
        Ok(Response::new(api::ListGamesResponse { games: builtin::list() }))
    }

    async fn check_game(&self, request: Request<api::CheckGameRequest>) -> Reply<api::CheckGameResponse> {
        self.unary(request).await
    }

    async fn get_axioms(&self, request: Request<api::GetAxiomsRequest>) -> Reply<api::GetAxiomsResponse> {
        self.unary(request).await
    }

    async fn get_state(&self, request: Request<api::GetStateRequest>) -> Reply<api::GetStateResponse> {
        self.unary(request).await
    }

    async fn count_plays(&self, request: Request<api::CountPlaysRequest>) -> Reply<api::CountPlaysResponse> {
        self.unary(request).await
    }

    async fn ask(&self, request: Request<api::AskRequest>) -> Reply<api::AskResponse> {
        self.unary(request).await
    }

    async fn get_odds(&self, request: Request<api::GetOddsRequest>) -> Reply<api::GetOddsResponse> {
        self.unary(request).await
    }

    async fn prove(&self, request: Request<api::ProveRequest>) -> Reply<api::ProveResponse> {
        self.unary(request).await
    }

    type WatchProofStream = ReceiverStream<Result<api::WatchProofResponse, Status>>;

    async fn watch_proof(&self, request: Request<api::WatchProofRequest>) -> Reply<Self::WatchProofStream> {
        let ((sender, receiver), service) = (mpsc::channel(PROGRESS_BACKLOG), self.clone());
        let watched = Watched { request: request.into_inner().request.unwrap_or_default(), events: sender.clone() };
        let work = async move {
            tokio::select! {
                () = sender.closed() => {}
                response = service.call(watched) => {
                    let event = response.map(|result| api::WatchProofResponse { event: Some(Event::Result(result)) });
                    // If the client has gone, no one is left to tell.
                    let _ = sender.send(event.map_err(Status::from)).await;
                }
            }
        };
        tokio::spawn(work.in_current_span());
        Ok(Response::new(ReceiverStream::new(receiver)))
    }

    async fn lint_game(&self, request: Request<api::LintGameRequest>) -> Reply<api::LintGameResponse> {
        self.unary(request).await
    }
}
