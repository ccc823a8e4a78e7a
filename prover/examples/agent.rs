//! An agent that owns its match, and asks the same question after each step.
//!
//! `cargo run -p ken-prover --example agent`

use ken_prover::{Budget, Error, Formula, Game, OwnedMatch, Verdict};

struct Agent {
    followed: OwnedMatch,
    centre_is_taken: Formula,
}

impl Agent {
    fn new(role: &str) -> Result<Self, Error> {
        let budget = Budget::default();
        let game = Game::compile(include_bytes!("../../games/krieg-tictactoe.kif"), &budget)?;
        Ok(Self {
            followed: game.start_match(Some(role), &budget)?,
            centre_is_taken: game.formula("not cell(2,2,b)", &budget)?,
        })
    }

    fn observe(&mut self, step: &str) -> Result<Verdict, Error> {
        self.followed.step(step)?;
        Ok(self.followed.decide(&self.centre_is_taken)?.verdict)
    }
}

fn main() -> Result<(), Error> {
    let mut agent = Agent::new("oplayer")?;
    for step in ["noop -> yourmove", "mark(2,2) -> yourmove"] {
        println!(
            "after `{step}`, the centre is taken: {:?}",
            agent.observe(step)?
        );
    }
    Ok(())
}
