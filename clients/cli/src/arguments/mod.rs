//! The flags that several commands share, and those of the commands with very many.

mod export;
mod matches;
mod options;
mod serve;
mod strategy;
mod subject;
pub mod values;

pub use export::{Axioms, Export, GameFormat, Import, TheoryFormat};
pub use matches::{Match, Player, Protocol};
pub use options::Options;
pub use serve::Serve;
pub use strategy::{Conduct, Strategy};
pub use subject::{Game, Place};
