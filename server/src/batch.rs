//! RunBatch: many queries side by side, each with its own response or failure.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use futures_util::{StreamExt, stream};
use ken_proto::query::Kind as Query;
use ken_proto::reply::Kind as Reply;
use ken_proto::{self as api, Failure, GameResponse};
use ken_prover::Limit;
use prost::Message;
use tokio::sync::RwLock;

use crate::calls::Call;
use crate::lanes::Pool;
use crate::service::{DEFAULT_TIME, Loaded, invalid};
use crate::{Config, Service, convert};

pub(crate) fn too_much_to_say(most: usize) -> Failure {
    let limit = "64 MiB, or a sixteenth of ken serve --max-memory";
    invalid(format!(
        "the responses come to more than {} MiB: ask for fewer at a time ({limit})",
        most >> 20
    ))
}

/// What the queries of one request share: together they get no more memory than one may ask for,
/// and a time of their own.
pub(crate) struct Batch {
    pub pool: Arc<Pool>,
    began: Instant,
    time: Duration,
    /// Queries run side by side under its read lock, and alone under its write lock.
    turns: RwLock<()>,
}

impl Batch {
    pub fn new(config: &Config) -> Self {
        let pool = Pool::new(config.max_memory);
        let turns = RwLock::new(());
        Self {
            pool,
            began: Instant::now(),
            time: config.max_batch_time,
            turns,
        }
    }

    pub fn time_left(&self) -> Duration {
        self.time.saturating_sub(self.began.elapsed())
    }

    /// Names the batch's limit, if that is the one that has cut a query short.
    fn blame(&self, unknown: &mut api::Unknown) {
        if unknown.limit() == api::Limit::Time && self.time_left().is_zero() {
            *unknown = api::Unknown {
                flag: "--max-batch-time".into(),
                ..convert::unknown(Limit::Time(self.time))
            };
        }
    }
}

impl Service {
    pub(crate) async fn batch(
        &self,
        request: api::RunBatchRequest,
    ) -> Result<api::RunBatchResponse, Failure> {
        self.check_count(request.queries.len(), "queries")?;
        let batch = Batch::new(&self.0.config);
        let mut response = api::RunBatchResponse::default();
        let mut shared = None;
        if let Some(game) = request.game {
            match self
                .load(
                    Some(game),
                    &self.allowance_in(Some(&batch), request.limits, DEFAULT_TIME)?,
                )
                .await
            {
                Ok(loaded) => shared.insert(loaded).introduce(response.header_mut()),
                Err(stop) => {
                    return Ok(api::RunBatchResponse {
                        unknown: Some(convert::unknown(stop.into_limit()?)),
                        ..response
                    });
                }
            }
        }
        let queries = request.queries.into_iter().map(|query| {
            query.kind.ok_or_else(|| {
                invalid("the query is empty, or of a kind that this server does not have")
            })
        });
        response.replies = self
            .reply_to_all(&batch, queries.collect(), shared.as_ref(), request.limits)
            .await;
        Ok(response)
    }

    /// As many at a time as there are workers, so that one batch cannot fill the queue.
    pub(crate) async fn reply_to_all(
        &self,
        batch: &Batch,
        queries: Vec<Result<Query, Failure>>,
        game: Option<&Loaded>,
        limits: Option<api::Limits>,
    ) -> Vec<api::Reply> {
        let bytes = &AtomicUsize::new(0);
        let mut replies = vec![api::Reply::default(); queries.len()];
        let most = self.0.config.max_response_bytes();
        let mut running = stream::iter(queries.into_iter().enumerate())
            .map(|(index, query)| async move {
                let began = Instant::now();
                let kind = match query {
                    _ if bytes.load(Ordering::Relaxed) > most => Err(too_much_to_say(most)),
                    Ok(query) => self.reply(batch, query, game, limits).await,
                    Err(failure) => Err(failure),
                };
                (
                    index,
                    api::Reply {
                        kind: Some(kind.unwrap_or_else(Reply::Failure)),
                        elapsed: began.elapsed().try_into().ok(),
                    },
                )
            })
            .buffer_unordered(self.0.config.workers.max(1));
        while let Some((index, reply)) = running.next().await {
            bytes.fetch_add(reply.encoded_len(), Ordering::Relaxed);
            replies[index] = reply;
        }
        replies
    }

    async fn reply(
        &self,
        batch: &Batch,
        query: Query,
        game: Option<&Loaded>,
        limits: Option<api::Limits>,
    ) -> Result<Reply, Failure> {
        match query {
            Query::State(call) => self
                .call_in(batch, call, game, limits)
                .await
                .map(Reply::State),
            Query::Count(call) => self
                .call_in(batch, call, game, limits)
                .await
                .map(Reply::Count),
            Query::Ask(call) => self
                .call_in(batch, call, game, limits)
                .await
                .map(Reply::Ask),
            Query::Odds(call) => self
                .call_in(batch, call, game, limits)
                .await
                .map(Reply::Odds),
            Query::Prove(call) => self
                .call_in(batch, call, game, limits)
                .await
                .map(Reply::Prove),
            Query::Regress(call) => self
                .call_in(batch, call, game, limits)
                .await
                .map(Reply::Regress),
        }
    }

    /// A query that the others have left too little memory is asked again alone, so its answer does
    /// not depend on them.
    async fn call_in<C: Call + Clone>(
        &self,
        batch: &Batch,
        mut call: C,
        game: Option<&Loaded>,
        limits: Option<api::Limits>,
    ) -> Result<C::Response, Failure> {
        let limits = call.limits_mut().or(limits);
        let (mut response, was_crowded) = {
            let _side_by_side = batch.turns.read().await;
            let allowance = self.allowance_in(Some(batch), limits, C::DEFAULT_TIME)?;
            (
                self.call_on(&allowance, call.clone(), game).await?,
                allowance.ticket.was_crowded(),
            )
        };
        if was_crowded && response.limit().is_some() {
            let _alone = batch.turns.write().await;
            response = self
                .call_on(
                    &self.allowance_in(Some(batch), limits, C::DEFAULT_TIME)?,
                    call,
                    game,
                )
                .await?;
        }
        response
            .header_mut()
            .unknown
            .iter_mut()
            .for_each(|unknown| batch.blame(unknown));
        Ok(response)
    }
}
