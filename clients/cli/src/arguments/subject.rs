//! What a command is about: a game, and a place in it.

use std::path::PathBuf;

use clap::Args;
use ken_client::At;

use super::values::steps;

#[derive(Args)]
pub struct Game {
    /// A rule file, `-` for standard input, or a name from `ken games`
    pub game: PathBuf,
}

#[derive(Args)]
pub struct Place {
    /// The joint moves so far: "mark(2,2), noop; oplayer: mark(1,1)", or @FILE
    #[arg(long, value_name = "MOVES", conflicts_with_all = ["as_role", "view"], allow_hyphen_values = true, value_parser = steps)]
    pub after: Option<String>,
    /// The role whose view is given
    #[arg(long = "as", value_name = "ROLE")]
    pub as_role: Option<String>,
    /// That role's own moves and percepts: "noop -> yourmove; mark(1,2)"
    #[arg(long, requires = "as_role", allow_hyphen_values = true, value_parser = steps)]
    pub view: Option<String>,
}

impl Place {
    pub fn at(&self) -> At {
        let text = |given: &Option<String>| given.clone().unwrap_or_default();
        self.as_role
            .as_ref()
            .map_or(At::after(text(&self.after)), |role| {
                At::view(role, text(&self.view))
            })
    }
}
