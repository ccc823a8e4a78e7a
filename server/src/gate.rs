//! What is checked before a request is decoded: its token, and that decoding it cannot exhaust the memory.

use std::sync::Arc;

use axum::body::{Body, Bytes};
use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;
use futures_util::StreamExt;
use ken_proto::{ErrorReason, Failure};
use prost::encoding::{DecodeContext, decode_key, skip_field};
use tonic::Status;

use crate::service::invalid;
use crate::{Security, Service};

/// A message's flags and its length come before it.
const FRAME_HEADER: usize = 5;
const QUERIES_FIELD: u32 = 3;

#[derive(Clone)]
pub(crate) struct Gate {
    pub service: Service,
    pub security: Arc<Security>,
}

pub(crate) async fn admit(State(gate): State<Gate>, request: Request, next: Next) -> Response {
    // Balancers check health without a token.
    if !request.uri().path().starts_with("/grpc.health.v1.Health/") && !gate.security.admits(request.headers()) {
        gate.service.0.metrics.unauthenticated.inc();
        tracing::info!("refused a call for its token");
        return Status::from(Failure::new(ErrorReason::Unauthenticated, "this server needs a valid bearer token"))
            .into_http();
    }
    if !request.uri().path().starts_with("/ken.v1.KenService/") || request.uri().path().ends_with("/FollowMatch") {
        return next.run(request).await;
    }
    let (head, body) = request.into_parts();
    match read(&gate.service, body, head.uri.path().ends_with("/RunBatch")).await {
        Ok(message) => next.run(Request::from_parts(head, message.into())).await,
        Err(failure) => Status::from(failure).into_http(),
    }
}

/// Reads the one message of a call, and refuses it as soon as it is known to be too large.
async fn read(service: &Service, body: Body, is_batch: bool) -> Result<Bytes, Failure> {
    let (limit, mut chunks, mut message) = (service.0.config.max_request_bytes(), body.into_data_stream(), Vec::new());
    let mut share = service.0.lanes.share_of_memory();
    while let Some(chunk) = chunks.next().await {
        message.extend_from_slice(&chunk.map_err(|_| invalid("the request broke off"))?);
        let announced =
            message.get(1..).and_then(<[u8]>::first_chunk).map_or(0, |&length| u32::from_be_bytes(length) as usize);
        if announced.max(message.len().saturating_sub(FRAME_HEADER)) > limit {
            return Err(invalid(format!(
                "the request is larger than {} MiB (ken serve --max-rules, and 8 MiB more)",
                limit >> 20
            )));
        }
        share.hold(message.capacity())?;
    }
    // An empty query has two bytes here, and hundreds once it is decoded.
    let (mut rest, mut queries) = (message.get(FRAME_HEADER..).filter(|_| is_batch).unwrap_or_default(), 0);
    while let Ok((field, kind)) = decode_key(&mut rest)
        && skip_field(kind, field, &mut rest, DecodeContext::default()).is_ok()
    {
        queries += usize::from(field == QUERIES_FIELD);
        service.check_count(queries, "queries")?;
    }
    Ok(message.into())
}
