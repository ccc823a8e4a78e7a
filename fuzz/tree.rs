//! Bytes as a game tree. The rules that one becomes are valid.

#![no_main]

use ken_fuzz::{accepted, budget};
use ken_prover::{Error, Game, import_efg};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(rules) = accepted(import_efg(bytes, &budget())) {
        let compiled = Game::compile(rules.as_bytes(), &budget());
        let is_past_a_limit = match &compiled {
            Err(Error::Input(faults)) => faults[0].code == "too-large",
            other => matches!(other, Err(Error::Unknown(_))),
        };
        assert!(is_past_a_limit || compiled.is_ok(), "{compiled:?}\n{rules}");
    }
});
