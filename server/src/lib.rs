//! The ken gRPC service. It stores nothing: every request carries its game or the game's hash, and compiled games
//! are only cached. Any replica can thus answer any request.

mod builtin;
mod cache;
mod calls;
mod convert;
mod listen;
mod proofs;
mod service;

pub use listen::{ServeError, Server};
pub use service::{Config, Service};
