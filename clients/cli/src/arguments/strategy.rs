//! The flags about strategies.

use std::path::PathBuf;

use clap::{Args, Subcommand, ValueEnum};
use ken_client::api;

use super::subject::{Game, Place};
use super::values::steps;

#[derive(Args, Default)]
#[command(next_help_heading = "Strategies")]
pub struct Conduct {
    /// Count only the plays in which this role follows this rule: a name from the strategy file, or
    /// a rule spelled out
    #[arg(long, value_name = "ROLE=RULE", value_parser = follower)]
    pub follow: Vec<api::Follower>,
    /// The file of strategy rules [default: a built-in game's own]
    #[arg(long, value_name = "FILE")]
    pub strategy_file: Option<PathBuf>,
    /// What the strategies of `can` may go by [default: recall]
    #[arg(long)]
    pub strategies: Option<Strategies>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Strategies {
    /// Each member's own moves and percepts so far
    Recall,
    /// Each member's last percepts and legal moves
    Memoryless,
    /// The whole play
    Perfect,
}

impl From<Strategies> for api::Strategies {
    fn from(strategies: Strategies) -> Self {
        match strategies {
            Strategies::Recall => Self::Recall,
            Strategies::Memoryless => Self::Memoryless,
            Strategies::Perfect => Self::Perfect,
        }
    }
}

fn follower(text: &str) -> Result<api::Follower, String> {
    let (role, rule) = text
        .split_once('=')
        .ok_or("give a role and a rule, like x=thoughtful")?;
    Ok(api::Follower {
        role: role.into(),
        rule: rule.into(),
    })
}

#[derive(Subcommand)]
pub enum Strategy {
    /// List the moves that a rule recommends
    Moves {
        #[command(flatten)]
        game: Game,
        /// Such as x=thoughtful
        #[arg(value_name = "ROLE=RULE", value_parser = follower)]
        follower: api::Follower,
        #[command(flatten)]
        place: Place,
        #[command(flatten)]
        conduct: Conduct,
    },
    /// Say whether a rule is valid, complete, deterministic, functional, and playable from the
    /// role's own view
    Check {
        #[command(flatten)]
        game: Game,
        /// Such as x=thoughtful
        #[arg(value_name = "ROLE=RULE", value_parser = follower)]
        follower: api::Follower,
        /// List the states with the moves that it recommends in them
        #[arg(long)]
        pairs: bool,
        #[command(flatten)]
        conduct: Conduct,
    },
    /// List the ways in which the plays that comply can end
    Outcomes {
        #[command(flatten)]
        game: Game,
        #[command(flatten)]
        place: Place,
        #[command(flatten)]
        conduct: Conduct,
    },
    /// Find the greatest goal value that a role can make sure of while the others follow their
    /// rules
    Reply {
        #[command(flatten)]
        game: Game,
        /// The role that replies
        role: String,
        /// The joint moves so far
        #[arg(long, value_name = "MOVES", default_value = "", hide_default_value = true, allow_hyphen_values = true, value_parser = steps)]
        after: String,
        /// Write the reply to this strategy file, as the rule `plan`
        #[arg(long, value_name = "FILE")]
        save_strategy: Option<PathBuf>,
        #[command(flatten)]
        conduct: Conduct,
    },
}
