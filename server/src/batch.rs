//! RunBatch: many queries side by side, each with its own response or failure.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use futures_util::{StreamExt, stream};
use ken_proto::query::Kind as Query;
use ken_proto::reply::Kind as Reply;
use ken_proto::{self as api, Failure};
use prost::Message;

use crate::calls::{Call, Envelope};
use crate::service::{DEFAULT_TIME, Loaded, invalid};
use crate::{Service, convert};

/// The responses of one request together.
pub(crate) const MAX_RESPONSE_BYTES: usize = 64 << 20;

pub(crate) fn too_much_to_say() -> Failure {
    invalid(format!("the responses come to more than {} MiB: ask for fewer at a time", MAX_RESPONSE_BYTES >> 20))
}

impl Service {
    /// Loads the game that the items of a request share, or gives the `unknown` for all of them.
    pub(crate) async fn load_for_all(
        &self,
        game: api::Game,
        limits: Option<api::Limits>,
    ) -> Result<Result<Loaded, api::Unknown>, Failure> {
        match self.load(Some(game), &self.allowance(limits, DEFAULT_TIME)?).await {
            Ok(loaded) => Ok(Ok(loaded)),
            Err(stop) => Ok(Err(convert::unknown(stop.into_limit()?))),
        }
    }

    pub(crate) async fn batch(&self, request: api::RunBatchRequest) -> Result<api::RunBatchResponse, Failure> {
        self.check_count(request.queries.len(), "queries")?;
        let (mut response, mut shared) = (api::RunBatchResponse::default(), None);
        if let Some(game) = request.game {
            match self.load_for_all(game, request.limits).await? {
                Ok(loaded) => shared.insert(loaded).introduce(api::RunBatchRequest::header(&mut response)),
                Err(unknown) => return Ok(api::RunBatchResponse { unknown: Some(unknown), ..response }),
            }
        }
        let queries = request.queries.into_iter().map(|query| {
            query.kind.ok_or_else(|| invalid("the query is empty, or of a kind that this server does not have"))
        });
        response.replies = self.reply_to_all(queries.collect(), shared.as_ref(), request.limits).await;
        Ok(response)
    }

    /// As many at a time as there are workers, so that one batch cannot fill the queue.
    pub(crate) async fn reply_to_all(
        &self,
        queries: Vec<Result<Query, Failure>>,
        game: Option<&Loaded>,
        limits: Option<api::Limits>,
    ) -> Vec<api::Reply> {
        let (bytes, mut replies) = (&AtomicUsize::new(0), vec![api::Reply::default(); queries.len()]);
        let mut running = stream::iter(queries.into_iter().enumerate())
            .map(|(index, query)| async move {
                let began = Instant::now();
                let kind = match query {
                    _ if bytes.load(Ordering::Relaxed) > MAX_RESPONSE_BYTES => Err(too_much_to_say()),
                    Ok(query) => self.reply(query, game, limits).await,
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

    async fn reply(&self, query: Query, game: Option<&Loaded>, limits: Option<api::Limits>) -> Result<Reply, Failure> {
        fn with<C: Call>(mut call: C, limits: Option<api::Limits>) -> C {
            let (_, own) = call.envelope();
            *own = own.or(limits);
            call
        }
        match query {
            Query::State(call) => self.call(with(call, limits), game).await.map(Reply::State),
            Query::Count(call) => self.call(with(call, limits), game).await.map(Reply::Count),
            Query::Ask(call) => self.call(with(call, limits), game).await.map(Reply::Ask),
            Query::Odds(call) => self.call(with(call, limits), game).await.map(Reply::Odds),
            Query::Prove(call) => self.call(with(call, limits), game).await.map(Reply::Prove),
            Query::Regress(call) => self.call(with(call, limits), game).await.map(Reply::Regress),
        }
    }
}
