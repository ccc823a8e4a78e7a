//! Lines as the messages of a match, each with a sign for its kind. A step that fails leaves the
//! match as it was.

#![no_main]

use ken_fuzz::{GAME, accepted, budget};
use ken_prover::Match;

fn act(followed: &mut Match, line: &str) {
    let length = followed.length();
    match line.split_at_checked(1) {
        Some(("?", formula)) => drop(accepted(followed.ask(formula))),
        Some(("!", formula)) => drop(accepted(followed.check(formula))),
        Some(("#", seed)) => drop(accepted(followed.draw(seed.len() as u64, 0))),
        Some(("%", formula)) => drop(accepted(followed.belief(formula, &Default::default()))),
        Some(("*", _)) => drop(accepted(followed.moves())),
        _ => assert!(accepted(followed.step(line)).is_some() || followed.length() == length),
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    for role in [None, Some("candidate")] {
        accepted(GAME.follow(role, &budget(), |followed| {
            text.lines().for_each(|line| act(followed, line))
        }));
    }
});
