//! The ken gRPC service. It stores nothing: every request carries its game or the game's hash, and
//! compiled games are only cached. Any replica can thus answer any request.

mod batch;
mod builtin;
mod cache;
mod calls;
mod chances;
mod config;
mod connections;
mod convert;
mod families;
mod gate;
mod grpc;
mod json;
mod lanes;
mod listen;
mod matches;
mod metrics;
mod proofs;
mod runners;
mod scenes;
mod security;
mod service;
mod strategies;
mod suites;
mod theory;
mod web;
mod wire;

pub use config::Config;
pub use listen::{ServeError, Server};
pub use security::{Security, Tls};
pub use service::Service;
