//! Bytes as a scene in SMCDEL's language.

#![no_main]

use ken_fuzz::{accepted, budget};
use ken_prover::check_scene;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    accepted(check_scene(bytes, &budget()));
});
