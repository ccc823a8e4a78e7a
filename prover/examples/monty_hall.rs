//! Formulas and a view that are read once, and exact odds.
//!
//! `cargo run -p ken-prover --example monty_hall`

use ken_prover::{Budget, Game};

fn main() -> Result<(), ken_prover::Error> {
    let budget = Budget::default();
    let game = Game::compile(include_bytes!("../../games/monty-hall.kif"), &budget)?;
    let view = game.view("candidate", "choose(1); noop -> 3", &budget)?;
    for door in 1..=3 {
        let car = game.formula(&format!("car({door})"), &budget)?;
        let verdict = game.decide(&car, &view, &budget)?.verdict;
        let odds = game.odds_on(&car, &view, &budget)?;
        println!("{car}: {verdict:?}, with a chance of {}", odds.exact()?);
    }
    Ok(())
}
