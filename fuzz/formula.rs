//! A formula is refused, or has a reading that means the same.

#![no_main]
#![allow(clippy::unwrap_used, reason = "a panic is how a fuzz target reports")]

use ken_fuzz::{GAME, accepted, budget};
use ken_prover::{At, Engine, Error, Verdict};

libfuzzer_sys::fuzz_target!(|formula: &str| {
    let ask = |formula| {
        GAME.ask(
            formula,
            At::After("choose(1), hide_car(2)"),
            Engine::Auto,
            &budget(),
        )
    };
    let Some(answer) = accepted(ask(formula)) else {
        return;
    };
    match ask(&answer.reading) {
        Err(Error::Input(faults)) if faults.iter().any(|fault| fault.code.starts_with("too-")) => {}
        again => {
            let verdicts = [answer.verdict, again.unwrap().verdict];
            assert!(
                verdicts[0] == verdicts[1]
                    || verdicts
                        .iter()
                        .any(|verdict| matches!(verdict, Verdict::Unknown(_)))
            );
        }
    }
});
