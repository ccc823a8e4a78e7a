//! The flags of the commands that write a game or its theory in another form.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use ken_client::api;

use super::strategy::Conduct;
use super::subject::Game;
use super::values::{bounds, steps};

#[derive(Args)]
pub struct Axioms {
    #[command(flatten)]
    pub game: Game,
    /// The notation. The last two are for other provers
    #[arg(long, default_value = "text")]
    pub format: TheoryFormat,
    /// For tptp and smt2: cover the situations of up to this many steps
    #[arg(long, value_name = "STEPS", required_if_eq_any = [("format", "tptp"), ("format", "smt2")])]
    pub depth: Option<u32>,
    /// For tptp and smt2: a formula to be proved for all those situations
    #[arg(long, value_name = "FORMULA")]
    pub conjecture: Option<String>,
    #[command(flatten)]
    pub conduct: Conduct,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum TheoryFormat {
    Text,
    Latex,
    Tptp,
    Smt2,
}

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    pub game: Game,
    /// The form
    #[arg(long)]
    pub format: GameFormat,
    /// For asp and dot: the most steps of a play
    #[arg(long, value_name = "STEPS", required_if_eq_any = [("format", "asp"), ("format", "dot")])]
    pub depth: Option<u32>,
    /// For atl-star and aiger: the formula
    #[arg(long, required_if_eq_any = [("format", "atl-star"), ("format", "aiger")])]
    pub formula: Option<String>,
    /// For dot: draw only the plays of that length, joined where they look alike to a player
    #[arg(long)]
    pub look_alike: bool,
    /// For kif and prolog: write a game with integers as plain GDL, if they stay within these
    /// bounds
    #[arg(long, value_name = "LOW..HIGH", value_parser = bounds, allow_hyphen_values = true)]
    pub bounds: Option<api::Bounds>,
    /// For kif and prolog: write as plain GDL the game that has this play and no other
    #[arg(long, value_name = "MOVES", value_parser = steps, allow_hyphen_values = true, conflicts_with = "bounds")]
    pub after: Option<String>,
    #[command(flatten)]
    pub conduct: Conduct,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum GameFormat {
    /// The rules in KIF, with those that are unsafe made safe
    Kif,
    /// The same in Prolog style
    Prolog,
    /// An answer set program for clingo, whose answer sets are the plays that comply
    Asp,
    /// The concurrent game structure, for MCMAS
    Ispl,
    /// A theory of ATL that holds in that structure
    Atl,
    /// A formula in ATL* over that structure
    AtlStar,
    /// The tree in Gambit's extensive form
    Efg,
    /// The tree to a depth, for Graphviz
    Dot,
    /// A circuit for a hardware model checker, whose output can become true just if a formula fails
    Aiger,
}

#[derive(Args)]
pub struct Import {
    /// A file in Gambit's extensive form or in SMCDEL's language, or `-` for standard input
    pub file: PathBuf,
}
