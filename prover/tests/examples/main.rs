//! Worked examples: inputs whose right answer, error or warning is known.

#![allow(clippy::unwrap_used, clippy::panic, reason = "these are tests")]

mod games;
mod limits;
mod proofs;
mod questions;
mod regression;
mod rules;
mod strategies;
mod suites;

use ken_prover::{Answer, At, Budget, Diagnostic, Engine, Error, Game, Verdict};

fn game(rules: &str) -> Game {
    Game::compile(rules.as_bytes(), &Budget::default()).unwrap_or_else(|error| panic!("{error}"))
}

fn builtin(file: &str) -> Game {
    game(&std::fs::read_to_string(format!("{}/../games/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap())
}

fn answer(game: &Game, formula: &str, at: At) -> Answer {
    game.ask(formula, at, Engine::Auto, &Budget::default()).unwrap_or_else(|error| panic!("{formula}: {error}"))
}

fn holds(game: &Game, formula: &str, after: &str) -> bool {
    match answer(game, formula, At::After(after)).verdict {
        Verdict::True => true,
        Verdict::False => false,
        other => panic!("{formula}: {other:?}"),
    }
}

fn errors<T: std::fmt::Debug>(result: Result<T, Error>) -> Vec<Diagnostic> {
    match result {
        Err(Error::Input(diagnostics)) => diagnostics.into_iter().filter(Diagnostic::is_error).collect(),
        other => panic!("expected bad input, got {other:?}"),
    }
}

/// Each diagnostic as `code line:column underlined`. All must have a hint.
fn places(diagnostics: &[Diagnostic]) -> Vec<String> {
    assert!(diagnostics.iter().all(|diagnostic| !diagnostic.hint.is_empty()));
    diagnostics
        .iter()
        .map(|d| format!("{} {}:{} {}", d.code, d.location.line, d.location.column, d.underlined()))
        .collect()
}
