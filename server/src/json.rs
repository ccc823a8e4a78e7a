//! The calls in JSON, for the explorer: `POST /ken.v1.KenService/Ask` with
//! `Content-Type: application/json`.
//!
//! A request is turned into gRPC, and then goes the way of all others. The response has a line for
//! each message, `{"result": ...}`, and a last line `{"error": ...}` if the call fails. Messages
//! have protobuf's JSON form.

use std::convert::Infallible;

use axum::body::{Body, Bytes};
use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderValue, Method, Version, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use futures_util::{StreamExt, stream};
use http_body_util::BodyStream;
use ken_proto::{ErrorReason, Failure};
use prost::Message;
use prost_reflect::{DynamicMessage, MessageDescriptor, SerializeOptions};
use tonic::{Code, Status};

use crate::gate::{FRAME_HEADER, Gate};
use crate::service::invalid;
use crate::wire;

/// What a value of a request takes while it is read, and how many copies of its text there are at
/// one time.
const VALUE_BYTES: usize = 512;
const COPIES: usize = 4;

/// How many values a JSON text has, at most.
fn count_values(text: &[u8]) -> usize {
    let mut count = 1;
    let mut is_in_string = false;
    let mut bytes = text.iter();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => is_in_string = !is_in_string,
            b',' | b'[' | b'{' if !is_in_string => count += 1,
            _ => {}
        }
    }
    count
}

/// Reads a request, and returns it as a gRPC message with its header.
async fn transcode(gate: &Gate, kind: MessageDescriptor, body: Body) -> Result<Vec<u8>, Failure> {
    let config = &gate.service.0.config;
    let most = config
        .max_memory
        .min(COPIES * 2 * config.max_request_bytes());
    let too_large =
        || invalid("the request is too large to be read as JSON (ken serve --max-memory)");
    let mut share = gate.service.0.lanes.share_of_memory();
    let mut text = Vec::new();
    let mut chunks = body.into_data_stream();
    while let Some(chunk) = chunks.next().await {
        text.extend_from_slice(&chunk.map_err(|_| invalid("the request broke off"))?);
        if COPIES * text.len() > most {
            return Err(too_large());
        }
        share.hold(text.capacity())?;
    }
    let needed = COPIES * text.len() + VALUE_BYTES * count_values(&text);
    if needed > most {
        return Err(too_large());
    }
    share.hold(needed)?;

    let mut reader = serde_json::Deserializer::from_slice(&text);
    let message = DynamicMessage::deserialize(kind, &mut reader)
        .and_then(|message| reader.end().map(|()| message));
    let message = message.map_err(|error| {
        invalid(format!(
            "the request is malformed: {:.200}",
            error.to_string()
        ))
    })?;
    let length = u32::try_from(message.encoded_len()).map_err(|_| too_large())?;
    let mut frame = vec![0];
    frame.extend(length.to_be_bytes());
    message.encode(&mut frame).map_err(|_| too_large())?;
    Ok(frame)
}

/// `{"key": message}` and a newline. It is empty if the message cannot be decoded.
fn line(key: &str, kind: Option<MessageDescriptor>, encoded: &[u8]) -> Vec<u8> {
    let Some(message) = kind.and_then(|kind| DynamicMessage::decode(kind, encoded).ok()) else {
        return Vec::new();
    };
    let mut line = format!("{{\"{key}\":").into_bytes();
    let options = SerializeOptions::new().skip_default_fields(false);
    match message.serialize_with_options(&mut serde_json::Serializer::new(&mut line), &options) {
        Ok(()) => line.extend(b"}\n"),
        Err(_) => line.clear(),
    }
    line
}

fn error_line(failure: &Failure) -> Vec<u8> {
    line(
        "error",
        wire::DESCRIPTORS.get_message_by_name("ken.v1.Failure"),
        &failure.encode_to_vec(),
    )
}

/// The line for a status in a response's headers or trailers. It is empty if all is well.
fn status_line(headers: &HeaderMap) -> Vec<u8> {
    let Some(status) = Status::from_header_map(headers).filter(|status| status.code() != Code::Ok)
    else {
        return Vec::new();
    };
    error_line(
        &Failure::from_status(&status)
            .unwrap_or_else(|| Failure::new(ErrorReason::Unspecified, status.message())),
    )
}

/// Turns the bytes of a gRPC response into lines, as its messages become complete.
struct Lines {
    kind: MessageDescriptor,
    rest: Vec<u8>,
    /// The longest message that there is room to write out.
    most: usize,
    has_failed: bool,
}

impl Lines {
    fn of(&mut self, data: &[u8]) -> Vec<u8> {
        let mut lines = Vec::new();
        self.rest
            .extend_from_slice(if self.has_failed { &[] } else { data });
        while let Some(([_, length @ ..], message)) = self.rest.split_first_chunk::<FRAME_HEADER>()
        {
            let length = u32::from_be_bytes(*length) as usize;
            if length > self.most {
                let limit = "64 MiB, or a sixteenth of ken serve --max-memory";
                lines.extend(error_line(&invalid(format!(
                    "the response is too large for JSON ({limit})"
                ))));
                self.has_failed = true;
                self.rest = Vec::new();
            } else if let Some(message) = message.get(..length) {
                lines.extend(line("result", Some(self.kind.clone()), message));
                self.rest.drain(..FRAME_HEADER + length);
            } else {
                break;
            }
        }
        lines
    }
}

fn respond(body: impl Into<Body>) -> Response {
    let headers = [
        (header::CONTENT_TYPE, "application/x-ndjson"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    (headers, body.into()).into_response()
}

pub(crate) async fn transport(State(gate): State<Gate>, request: Request, next: Next) -> Response {
    let kind = request
        .headers()
        .get(header::CONTENT_TYPE)
        .map(HeaderValue::as_bytes);
    let is_json = request.method() == Method::POST
        && kind.is_some_and(|kind| kind.starts_with(b"application/json"));
    let method = is_json
        .then(|| wire::method(request.uri().path()))
        .flatten();
    let Some(method) = method.filter(|method| !method.is_client_streaming()) else {
        return next.run(request).await;
    };

    let (mut head, body) = request.into_parts();
    // Without the token nothing is read, and the gate then refuses the call.
    let frame = if gate.security.admits(&head.headers) {
        transcode(&gate, method.input(), body).await
    } else {
        Ok(Vec::new())
    };
    let frame = match frame {
        Ok(frame) => frame,
        Err(failure) => return respond(error_line(&failure)),
    };
    head.version = Version::HTTP_2;
    head.headers.remove(header::CONTENT_LENGTH);
    head.headers.insert(
        header::CONTENT_TYPE,
        HeaderValue::from_static("application/grpc"),
    );
    let (head, body) = next
        .run(Request::from_parts(head, frame.into()))
        .await
        .into_parts();

    let most = gate.service.0.config.max_response_bytes();
    let mut lines = Lines {
        kind: method.output(),
        rest: Vec::new(),
        most,
        has_failed: false,
    };
    let rest = BodyStream::new(body).map(move |frame| match &frame {
        Ok(frame) => frame
            .trailers_ref()
            .map(status_line)
            .unwrap_or_else(|| lines.of(frame.data_ref().map_or(&[], |data| data))),
        Err(_) => error_line(&Failure::new(ErrorReason::Gone, "the call broke off")),
    });
    let all = stream::iter([status_line(&head.headers)]).chain(rest);
    respond(Body::from_stream(
        all.map(|lines| Ok::<_, Infallible>(Bytes::from(lines))),
    ))
}
