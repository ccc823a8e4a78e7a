//! Bytes as a strategy file with a rule `r`, and as a rule by itself.

#![no_main]

use ken_fuzz::{GAME, accepted, budget};
use ken_prover::{At, Conduct};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut conduct = Conduct::default();
    conduct.file = bytes.to_vec();
    accepted(GAME.under(conduct).check_rule("candidate", "r", &budget()));
    accepted(GAME.recommend(
        "candidate",
        &String::from_utf8_lossy(bytes),
        At::After(""),
        &budget(),
    ));
});
