//! A [`Failure`] on its way through a gRPC status.

use prost::Message;
use prost_types::Any;
use tonic::{Code, Status};
use tonic_types::pb;

use crate::{Diagnostic, ErrorReason, Failure};

const FAILURE_TYPE: &str = "type.googleapis.com/ken.v1.Failure";

/// Many clients refuse over 8 KiB of headers. The message is in them four times, and all of it is
/// encoded.
const MAX_DIAGNOSTIC_BYTES: usize = 2500;
const MAX_MESSAGE_BYTES: usize = 300;

impl Failure {
    /// A failure that points at no text.
    pub fn new(reason: ErrorReason, message: impl Into<String>) -> Self {
        Self {
            reason: reason.into(),
            message: message.into(),
            ..Self::default()
        }
    }

    /// The failure that a status carries, if it came from the service.
    pub fn from_status(status: &Status) -> Option<Self> {
        let details = pb::Status::decode(status.details()).ok()?.details;
        Self::decode(
            &*details
                .iter()
                .find(|detail| detail.type_url == FAILURE_TYPE)?
                .value,
        )
        .ok()
    }

    /// The status code that goes with the reason.
    pub fn code(&self) -> Code {
        match self.reason() {
            ErrorReason::InvalidRequest
            | ErrorReason::InvalidRules
            | ErrorReason::InvalidFormula
            | ErrorReason::InvalidPlay
            | ErrorReason::InvalidSuite
            | ErrorReason::InvalidStrategy
            | ErrorReason::InvalidTree
            | ErrorReason::InvalidScene
            | ErrorReason::InvalidView => Code::InvalidArgument,
            ErrorReason::GameNotCached | ErrorReason::UnknownBuiltin => Code::NotFound,
            ErrorReason::Overloaded => Code::ResourceExhausted,
            ErrorReason::Unauthenticated => Code::Unauthenticated,
            ErrorReason::Gone => Code::Unavailable,
            ErrorReason::DeadlineExceeded => Code::DeadlineExceeded,
            ErrorReason::Internal => Code::Internal,
            ErrorReason::Unspecified => Code::Unknown,
        }
    }

    fn shorten(&mut self) {
        let cut = (0..=MAX_MESSAGE_BYTES)
            .rev()
            .find(|&at| self.message.is_char_boundary(at))
            .unwrap_or(0);
        self.message.truncate(cut);
        let mut bytes = 0;
        let fits = |diagnostic: &&Diagnostic| {
            bytes += diagnostic.encoded_len();
            bytes <= MAX_DIAGNOSTIC_BYTES
        };
        let kept = self.diagnostics.iter().take_while(fits).count();
        self.omitted_diagnostics += self.diagnostics.split_off(kept).len() as u32;
    }
}

impl From<Failure> for Status {
    fn from(mut failure: Failure) -> Self {
        failure.shorten();
        let info = pb::ErrorInfo {
            reason: failure.reason().as_str_name().into(),
            domain: "ken".into(),
            ..Default::default()
        };
        let details = vec![
            Any {
                type_url: tonic_types::ErrorInfo::TYPE_URL.into(),
                value: info.encode_to_vec(),
            },
            Any {
                type_url: FAILURE_TYPE.into(),
                value: failure.encode_to_vec(),
            },
        ];
        let status = pb::Status {
            code: failure.code().into(),
            message: failure.message.clone(),
            details,
        };
        Self::with_details(
            failure.code(),
            failure.message,
            status.encode_to_vec().into(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_failure_fits_in_headers_and_says_what_it_left_out() {
        let diagnostic = Diagnostic {
            message: "x".repeat(200),
            ..Diagnostic::default()
        };
        let failure = Failure {
            diagnostics: vec![diagnostic; 100],
            ..Failure::new(ErrorReason::InvalidRules, "é".repeat(999))
        };
        let status = Status::from(failure);
        assert!(status.details().len() * 4 / 3 + 3 * status.message().len() < 7000);
        let received = Failure::from_status(&status).unwrap();
        assert_eq!(
            (status.code(), received.reason()),
            (Code::InvalidArgument, ErrorReason::InvalidRules)
        );
        assert_eq!(
            received.diagnostics.len() + received.omitted_diagnostics as usize,
            100
        );
    }
}
