//! Rules are refused, or can be played and exported.

#![no_main]
#![allow(clippy::unwrap_used, reason = "a panic is how a fuzz target reports")]

use ken_fuzz::{accepted, budget};
use ken_prover::{Dialect, Game, GameFormat, Source, Syntax, parse_rules};

libfuzzer_sys::fuzz_target!(|rules: &[u8]| {
    let Some(game) = accepted(Game::compile_as(
        rules,
        if rules.len().is_multiple_of(2) {
            Dialect::Gdl
        } else {
            Dialect::Gdlz
        },
        &budget(),
    )) else {
        return;
    };
    accepted(game.state("", &budget()));
    accepted(game.count(1, &budget()));
    for text in [Syntax::Kif, Syntax::Prolog]
        .into_iter()
        .filter_map(|syntax| {
            Some(accepted(game.export(GameFormat::Rules(syntax), &budget()))?.text)
        })
    {
        assert!(
            parse_rules(&Source::decode(text.as_bytes()).unwrap())
                .1
                .iter()
                .all(|fault| fault.code == "too-deep"),
            "{text}"
        );
    }
});
