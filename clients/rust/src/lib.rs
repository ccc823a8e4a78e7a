#![doc = include_str!("../README.md")]

mod client;
mod error;
mod game;
mod matches;
mod retry;

pub use client::{Client, Credentials};
pub use error::Error;
pub use game::{At, Game, Regression, Scope};
/// The messages of the API.
pub use ken_proto as api;
pub use matches::Match;
