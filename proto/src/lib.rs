//! The messages and the service of the gRPC package `ken.v1`.

mod envelope;
mod failure;
#[cfg(feature = "json")]
mod json;
mod names;

#[allow(
    missing_docs,
    clippy::all,
    clippy::allow_attributes_without_reason,
    reason = "generated code"
)]
mod generated {
    tonic::include_proto!("ken.v1");
}

pub use envelope::{GameRequest, GameResponse, Header, Unary};
pub use generated::*;
pub use names::Named;

/// The encoded descriptors of the .proto files, for reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
