//! What is checked before a request is decoded: its token, and that decoding it cannot exhaust the
//! memory.

use std::sync::Arc;

use axum::body::{Body, BodyDataStream, Bytes};
use axum::extract::{Request, State};
use axum::http::Uri;
use axum::middleware::Next;
use axum::response::Response;
use futures_util::StreamExt;
use ken_proto::{ErrorReason, Failure};
use tonic::Status;

use crate::service::invalid;
use crate::wire::check_items;
use crate::{Config, Security, Service};

/// A message's flags and its length come before it.
pub(crate) const FRAME_HEADER: usize = 5;

#[derive(Clone)]
pub(crate) struct Gate {
    pub service: Service,
    pub security: Arc<Security>,
}

pub(crate) async fn admit(State(gate): State<Gate>, request: Request, next: Next) -> Response {
    // Balancers check health without a token.
    if !request.uri().path().starts_with("/grpc.health.v1.Health/")
        && !gate.security.admits(request.headers())
    {
        gate.service.0.metrics.unauthenticated.inc();
        tracing::info!("refused a call for its token");
        return Status::from(Failure::new(
            ErrorReason::Unauthenticated,
            "this server needs a valid bearer token",
        ))
        .into_http();
    }
    if !request.uri().path().starts_with("/ken.v1.KenService/") {
        return next.run(request).await;
    }
    let (head, body) = request.into_parts();
    let _under_way = gate.service.0.under_way.clone();
    let mut messages = Messages {
        service: gate.service,
        uri: head.uri.clone(),
        chunks: body.into_data_stream(),
        rest: Bytes::new(),
    };
    let body = if head.uri.path().ends_with("/FollowMatch") {
        Body::from_stream(futures_util::stream::try_unfold(
            messages,
            async |mut messages| {
                Ok::<_, Status>(messages.next().await?.map(|message| (message, messages)))
            },
        ))
    } else {
        match messages.only().await {
            Ok(message) => message.into(),
            Err(failure) => return Status::from(failure).into_http(),
        }
    };
    next.run(Request::from_parts(head, body)).await
}

/// The messages of a call, each with its header.
struct Messages {
    service: Service,
    uri: Uri,
    chunks: BodyDataStream,
    /// What is left of the last chunk.
    rest: Bytes,
}

impl Messages {
    /// Reads a message, and refuses it as soon as it is known to be too large. One that breaks off
    /// is passed on.
    async fn next(&mut self) -> Result<Option<Bytes>, Failure> {
        let config = &self.service.0.config;
        let mut share = self.service.0.lanes.share_of_memory();
        let (mut message, mut length) = (Vec::new(), FRAME_HEADER);
        while message.len() < length {
            if self.rest.is_empty() {
                let Some(chunk) = self.chunks.next().await else {
                    break;
                };
                self.rest = chunk.map_err(|_| invalid("the request broke off"))?;
            }
            message.extend_from_slice(
                &self
                    .rest
                    .split_to(self.rest.len().min(length - message.len())),
            );
            if let Ok([_, announced @ ..]) = <[u8; FRAME_HEADER]>::try_from(&message[..]) {
                length += check_length(u32::from_be_bytes(announced) as usize, config)?;
            }
            // Room for all is made only once the peer has sent a good part, so that announcing
            // costs nothing.
            if message.len() > length / 16 {
                message.reserve_exact(length - message.len());
            }
            share.hold(message.capacity())?;
        }
        check_items(
            self.uri.path(),
            message.get(FRAME_HEADER..).unwrap_or_default(),
            config,
        )?;
        Ok(Some(Bytes::from(message)).filter(|message| !message.is_empty()))
    }

    /// The one message of a call that is no stream.
    async fn only(&mut self) -> Result<Bytes, Failure> {
        let message = self.next().await?;
        match self.next().await? {
            None => Ok(message.unwrap_or_default()),
            Some(_) => Err(invalid("this call takes one message")),
        }
    }
}

fn check_length(length: usize, config: &Config) -> Result<usize, Failure> {
    let too_large = |limit: usize, flag| {
        Err(invalid(format!(
            "the request is larger than {} MiB ({flag})",
            limit >> 20
        )))
    };
    if length > config.max_request_bytes() {
        too_large(
            config.max_request_bytes(),
            "ken serve --max-rules, and 8 MiB more",
        )
    } else if length > config.max_request_in_memory() {
        too_large(
            config.max_request_in_memory(),
            "a quarter of ken serve --max-memory",
        )
    } else {
        Ok(length)
    }
}
