//! What the fuzz targets share.

#![allow(clippy::unwrap_used, reason = "a panic is how a fuzz target reports")]

use std::sync::LazyLock;
use std::time::Duration;

use ken_prover::{Budget, Error, Game};

/// The game that formulas and moves are read against.
pub static GAME: LazyLock<Game> = LazyLock::new(|| {
    Game::compile(
        include_bytes!("../games/monty-hall.kif"),
        &Budget::default(),
    )
    .unwrap()
});

/// So little that no input holds the fuzzer up.
pub fn budget() -> Budget {
    Budget::new(Some(Duration::from_millis(50)), 64 << 20)
}

/// Any input may be refused at a place, or hit a limit. None may fail a check of the prover's own
/// work.
pub fn accepted<T>(result: Result<T, Error>) -> Option<T> {
    match result {
        Err(Error::Input(faults)) => {
            assert!(
                faults
                    .iter()
                    .any(|fault| fault.is_error() && fault.location.line > 0)
            );
            None
        }
        Err(Error::Unknown(_)) => None,
        other => Some(other.unwrap()),
    }
}
