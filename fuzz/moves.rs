//! A text as a play, as a view, and as moves that are partly unknown.

#![no_main]

use ken_fuzz::{GAME, accepted, budget};
use ken_prover::{At, Engine};

libfuzzer_sys::fuzz_target!(|text: &str| {
    accepted(GAME.state(text, &budget()));
    accepted(GAME.ask(
        "car(1)",
        At::View {
            role: "candidate",
            view: text,
        },
        Engine::Auto,
        &budget(),
    ));
    accepted(GAME.regress("car(D)", text, &Default::default(), &budget()));
});
