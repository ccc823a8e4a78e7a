//! A client for the ken service.
//!
//! ```
//! use ken_client::api::Verdict;
//! use ken_client::{At, Client};
//!
//! # #[tokio::main] async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let service = ken_server::Service::new(Default::default());
//! # let server = ken_server::Server::bind(service, "127.0.0.1:0".parse()?)?;
//! # let url = format!("http://{}", server.address());
//! # tokio::spawn(server.run(std::future::pending()));
//! let game = Client::connect(&url).await?.builtin("krieg-tictactoe");
//! let played = At::after("xplayer: mark(2,2); oplayer: mark(2,2)");
//! let answer = game.ask("does xplayer know oplayer knows cell(2,2)?", played).await?;
//! assert_eq!(answer.verdict(), Verdict::True);
//! # Ok(()) }
//! ```

mod client;
mod error;
mod game;

pub use client::Client;
pub use error::Error;
pub use game::{At, Game, Scope};
/// The messages of the API.
pub use ken_proto as api;
