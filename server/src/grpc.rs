//! The gRPC methods, and what they all do: a span, the deadline, a line in the log, the metrics.

use std::time::{Duration, Instant};

use ken_proto::ken_service_server::KenService;
use ken_proto::{self as api, ErrorReason, Failure, watch_lint_response, watch_proof_response};
use tokio::sync::mpsc::{self, Sender};
use tokio_stream::wrappers::ReceiverStream;
use tonic::metadata::MetadataMap;
use tonic::{Code, Request, Response, Status, Streaming};
use tracing::Instrument;

use crate::calls::Call;
use crate::proofs::Watched;
use crate::{Service, builtin};

type Reply<T> = Result<Response<T>, Status>;
type Messages<T> = ReceiverStream<Result<T, Status>>;

/// How many reports of progress may wait for a slow client. Later ones are dropped, so that it cannot stall the proof.
const PROOF_BACKLOG: usize = 1024;
const LINT_BACKLOG: usize = 8;
/// tonic reports a passed deadline as CANCELLED, so the service gets there this much earlier.
const DEADLINE_MARGIN: Duration = Duration::from_millis(3);

fn deadline(metadata: &MetadataMap) -> Option<Duration> {
    let text = metadata.get("grpc-timeout")?.to_str().ok()?;
    let (number, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let units = [
        ("H", 3_600_000_000_000),
        ("M", 60_000_000_000),
        ("S", 1_000_000_000),
        ("m", 1_000_000),
        ("u", 1000),
        ("n", 1),
    ];
    let nanoseconds = number.parse::<u64>().ok()?.saturating_mul(units.iter().find(|known| known.0 == unit)?.1);
    Some(Duration::from_nanos(nanoseconds).saturating_sub(DEADLINE_MARGIN))
}

/// Reports a call when it is over, even if that is because its client has gone.
struct Record {
    service: Service,
    method: &'static str,
    began: Instant,
    code: Code,
    span: tracing::Span,
}

impl Drop for Record {
    fn drop(&mut self) {
        let elapsed = self.began.elapsed();
        self.service.0.metrics.count_call(self.method, self.code, elapsed);
        tracing::info!(parent: &self.span, code = ?self.code, microseconds = elapsed.as_micros() as u64, "finished");
    }
}

impl Service {
    async fn recorded<T>(
        &self,
        method: &'static str,
        deadline: Option<Duration>,
        work: impl Future<Output = Result<T, impl Into<Status>>>,
    ) -> Result<T, Status> {
        let _under_way = self.0.under_way.clone();
        let span = tracing::info_span!("call", method, number = self.0.metrics.next_call());
        let mut record =
            Record { service: self.clone(), method, began: Instant::now(), code: Code::Cancelled, span: span.clone() };
        let work = async { work.await.map_err(Into::into) }.instrument(span);
        let late = |_| Err(Failure::new(ErrorReason::DeadlineExceeded, "the call's deadline has passed").into());
        let result = match deadline {
            Some(deadline) => tokio::time::timeout(deadline, work).await.unwrap_or_else(late),
            None => work.await,
        };
        record.code = result.as_ref().map_or_else(Status::code, |_| Code::Ok);
        result
    }

    async fn unary<C: Call>(&self, method: &'static str, request: Request<C>) -> Reply<C::Response> {
        self.recorded(method, deadline(request.metadata()), self.call(request.into_inner())).await.map(Response::new)
    }

    /// Answers a call on a stream, with reports of progress before the `last` message.
    fn watch<C, T: Send + 'static>(
        &self,
        method: &'static str,
        request: Request<C>,
        backlog: usize,
        last: fn(<Watched<C, T> as Call>::Response) -> T,
    ) -> Response<Messages<T>>
    where
        Watched<C, T>: Call,
    {
        let ((events, receiver), service, deadline) =
            (mpsc::channel(backlog), self.clone(), deadline(request.metadata()));
        let watched = Watched { request: request.into_inner(), events: events.clone() };
        self.stream(method, deadline, events.clone(), async move {
            let result = last(service.call(watched).await?);
            events.send(Ok(result)).await.map_err(|_| Status::cancelled("the client has gone"))
        });
        Response::new(ReceiverStream::new(receiver))
    }

    /// Runs `work`, which sends the messages, until it is done or the client has gone.
    fn stream<T: Send + 'static>(
        &self,
        method: &'static str,
        deadline: Option<Duration>,
        sender: Sender<Result<T, Status>>,
        work: impl Future<Output = Result<(), Status>> + Send + 'static,
    ) {
        let service = self.clone();
        tokio::spawn(async move {
            tokio::select! {
                biased;
                result = service.recorded(method, deadline, work) => {
                    if let Err(status) = result {
                        // If the client has gone, no one is left to tell.
                        let _ = sender.send(Err(status)).await;
                    }
                }
                () = sender.closed() => {}
            }
        });
    }
}

#[tonic::async_trait]
impl KenService for Service {
    async fn list_games(&self, request: Request<api::ListGamesRequest>) -> Reply<api::ListGamesResponse> {
        let games = match &*request.into_inner().name {
            "" => Ok(builtin::list()),
            name => builtin::find(name).map(|(game, rules)| vec![game.describe(name, &rules)]),
        };
        self.recorded("ListGames", None, async { games.map(|games| Response::new(api::ListGamesResponse { games })) })
            .await
    }

    async fn recommend_moves(
        &self,
        request: Request<api::RecommendMovesRequest>,
    ) -> Reply<api::RecommendMovesResponse> {
        self.unary("RecommendMoves", request).await
    }

    async fn check_strategy(&self, request: Request<api::CheckStrategyRequest>) -> Reply<api::CheckStrategyResponse> {
        self.unary("CheckStrategy", request).await
    }

    async fn list_outcomes(&self, request: Request<api::ListOutcomesRequest>) -> Reply<api::ListOutcomesResponse> {
        self.unary("ListOutcomes", request).await
    }

    async fn find_best_reply(&self, request: Request<api::FindBestReplyRequest>) -> Reply<api::FindBestReplyResponse> {
        self.unary("FindBestReply", request).await
    }

    async fn check_game(&self, request: Request<api::CheckGameRequest>) -> Reply<api::CheckGameResponse> {
        self.unary("CheckGame", request).await
    }

    async fn get_axioms(&self, request: Request<api::GetAxiomsRequest>) -> Reply<api::GetAxiomsResponse> {
        self.unary("GetAxioms", request).await
    }

    async fn export_game(&self, request: Request<api::ExportGameRequest>) -> Reply<api::ExportGameResponse> {
        self.unary("ExportGame", request).await
    }

    async fn import_game(&self, request: Request<api::ImportGameRequest>) -> Reply<api::ImportGameResponse> {
        self.recorded("ImportGame", deadline(request.metadata()), self.import(request.into_inner()))
            .await
            .map(Response::new)
    }

    async fn get_state(&self, request: Request<api::GetStateRequest>) -> Reply<api::GetStateResponse> {
        self.unary("GetState", request).await
    }

    async fn count_plays(&self, request: Request<api::CountPlaysRequest>) -> Reply<api::CountPlaysResponse> {
        self.unary("CountPlays", request).await
    }

    async fn ask(&self, request: Request<api::AskRequest>) -> Reply<api::AskResponse> {
        self.unary("Ask", request).await
    }

    async fn get_odds(&self, request: Request<api::GetOddsRequest>) -> Reply<api::GetOddsResponse> {
        self.unary("GetOdds", request).await
    }

    async fn prove(&self, request: Request<api::ProveRequest>) -> Reply<api::ProveResponse> {
        self.unary("Prove", request).await
    }

    async fn lint_game(&self, request: Request<api::LintGameRequest>) -> Reply<api::LintGameResponse> {
        self.unary("LintGame", request).await
    }

    async fn regress(&self, request: Request<api::RegressRequest>) -> Reply<api::RegressResponse> {
        self.unary("Regress", request).await
    }

    async fn run_batch(&self, request: Request<api::RunBatchRequest>) -> Reply<api::RunBatchResponse> {
        self.recorded("RunBatch", deadline(request.metadata()), self.batch(request.into_inner()))
            .await
            .map(Response::new)
    }

    async fn run_suite(&self, request: Request<api::RunSuiteRequest>) -> Reply<api::RunSuiteResponse> {
        self.recorded("RunSuite", deadline(request.metadata()), self.suite(request.into_inner()))
            .await
            .map(Response::new)
    }

    type WatchProofStream = Messages<api::WatchProofResponse>;

    async fn watch_proof(&self, request: Request<api::WatchProofRequest>) -> Reply<Self::WatchProofStream> {
        let last = |result| api::WatchProofResponse { event: Some(watch_proof_response::Event::Result(result)) };
        Ok(self.watch("WatchProof", request.map(|watch| watch.request.unwrap_or_default()), PROOF_BACKLOG, last))
    }

    type WatchLintStream = Messages<api::WatchLintResponse>;

    async fn watch_lint(&self, request: Request<api::WatchLintRequest>) -> Reply<Self::WatchLintStream> {
        let last = |result| api::WatchLintResponse { event: Some(watch_lint_response::Event::Result(result)) };
        Ok(self.watch("WatchLint", request.map(|watch| watch.request.unwrap_or_default()), LINT_BACKLOG, last))
    }

    type FollowMatchStream = Messages<api::FollowMatchResponse>;

    async fn follow_match(
        &self,
        request: Request<Streaming<api::FollowMatchRequest>>,
    ) -> Reply<Self::FollowMatchStream> {
        let ((responses, receiver), service) = (mpsc::channel(1), self.clone());
        self.stream("FollowMatch", deadline(request.metadata()), responses.clone(), async move {
            service.follow(request.into_inner(), &responses, service.place_for_stream()?).await
        });
        Ok(Response::new(ReceiverStream::new(receiver)))
    }
}
