//! Bytes as a game tree. The rules that one becomes are valid.

#![no_main]

use ken_fuzz::{accepted, budget};
use ken_prover::{Error, Game, import_efg};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(rules) = accepted(import_efg(bytes, &budget())) {
        let compiled = Game::compile(rules.as_bytes(), &budget());
        assert!(
            matches!(compiled, Ok(_) | Err(Error::Unknown(_))),
            "{compiled:?}\n{rules}"
        );
    }
});
