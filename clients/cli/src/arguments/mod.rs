//! The commands and their flags.

mod export;
mod matches;
mod serve;
mod strategy;
mod values;

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::FalseyValueParser;
use clap::{Args, Parser, Subcommand, ValueEnum};
use ken_client::{At, api};

pub use export::{Axioms, Export, GameFormat, Import, TheoryFormat};
pub use matches::{Match, Player, Protocol};
pub use serve::Serve;
pub use strategy::{Conduct, Strategy};
use values::{size, steps, time};

/// Proves what the players of a game know.
#[derive(Parser)]
#[command(
    name = "ken",
    version,
    after_help = "Exit status: 0 true, holds or done; 1 false, depends or refuted; 2 bad input; 3 unknown."
)]
pub struct Arguments {
    #[command(flatten)]
    pub options: Options,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Options of all commands")]
pub struct Options {
    /// Print one JSON object on stdout
    #[arg(long, global = true, env = "KEN_JSON", value_parser = FalseyValueParser::new())]
    pub json: bool,
    /// Answer `unknown` after this long: seconds, or with a unit like 500ms or 2m [default: 60, and 15 for lint]
    #[arg(long, global = true, env = "KEN_TIMEOUT", value_name = "TIME", value_parser = time)]
    pub timeout: Option<Duration>,
    /// Answer `unknown` rather than use more memory: MiB, or with a unit like 512M or 4G [default: 2G]
    #[arg(long, global = true, env = "KEN_MEMORY", value_name = "SIZE", value_parser = size)]
    pub memory: Option<usize>,
    /// Refuse rules that need a lenient reading
    #[arg(long, global = true, env = "KEN_STRICT", value_parser = FalseyValueParser::new())]
    pub strict: bool,
    /// Read the rules as GDLZ, with integers. A file whose name ends in .gdlz needs no flag
    #[arg(long, global = true, env = "KEN_GDLZ", value_parser = FalseyValueParser::new())]
    pub gdlz: bool,
    /// Ask this server, and not a service in this process
    #[arg(long, global = true, env = "KEN_SERVER", value_name = "URL")]
    pub server: Option<String>,
    /// A file with the bearer token, or for `serve` one on each line. KEN_TOKEN may hold them instead
    #[arg(long, global = true, env = "KEN_TOKEN_FILE", value_name = "FILE")]
    pub token_file: Option<PathBuf>,
    /// Trust this authority for the server's certificate, and not the system's
    #[arg(long, global = true, env = "KEN_SERVER_CA", value_name = "PEM")]
    pub server_ca: Option<PathBuf>,
    /// Show the server this certificate
    #[arg(long, global = true, env = "KEN_CLIENT_CERT", value_name = "PEM", requires = "client_key")]
    pub client_cert: Option<PathBuf>,
    /// The private key of that certificate
    #[arg(long, global = true, env = "KEN_CLIENT_KEY", value_name = "PEM", requires = "client_cert")]
    pub client_key: Option<PathBuf>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Say whether a formula holds after a play, or on one role's view
    Ask(Ask),
    /// Say whether a formula holds in every play, up to a depth or in the whole game
    Prove(Prove),
    /// Give the chance of a formula on one role's view
    Odds(Odds),
    /// Show the state, legal moves, percepts and goals after a play
    State(State),
    /// Count the plays of some length, their states and their information sets
    Count(Count),
    /// List the errors and warnings of a rule file
    Check(Game),
    /// Prove or refute what a well-made game satisfies, and name what can never matter
    Lint(Game),
    /// Print a game's Situation Calculus theory
    Axioms(Axioms),
    /// Rewrite a formula about the situation after some moves into one about the situation before them
    Regress(Regress),
    /// Run suites of questions with expected answers
    Test(Test),
    /// Work with strategy rules: their moves, their properties, their outcomes, and replies to them
    #[command(subcommand)]
    Strategy(Strategy),
    /// Print a game in another form
    Export(Export),
    /// Turn a game tree in Gambit's extensive form into rules
    Import(Import),
    /// Run a match between players on HTTP, as the Game Master
    Match(Match),
    /// Play the matches that a Game Master sends over HTTP
    Player(Player),
    /// Step through a game and ask questions at a prompt
    Repl(Game),
    /// Print the script that completes ken's commands in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// List the built-in games, or print the rules of one
    Games(Games),
    /// Serve the gRPC API
    Serve(Serve),
    /// Serve the Model Context Protocol on standard input and output
    Mcp,
}

#[derive(Args)]
pub struct Game {
    /// A rule file, `-` for standard input, or a name from `ken games`
    pub game: PathBuf,
}

#[derive(Args)]
pub struct Ask {
    #[command(flatten)]
    pub game: Game,
    /// Such as "knows(xplayer, cell(2,2,x))" or "does xplayer know cell(2,2)?"
    pub formula: String,
    #[command(flatten)]
    pub place: Place,
    /// The method. It never changes the verdict
    #[arg(long, default_value = "auto")]
    pub engine: Engine,
    /// Write the strategy behind a true `can` to this strategy file, as the rule `plan`
    #[arg(long, value_name = "FILE")]
    pub save_strategy: Option<PathBuf>,
    #[command(flatten)]
    pub conduct: Conduct,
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
        self.as_role.as_ref().map_or(At::after(text(&self.after)), |role| At::view(role, text(&self.view)))
    }
}

#[derive(Args)]
pub struct Prove {
    #[command(flatten)]
    pub game: Game,
    /// Such as "legal(xplayer, M) -> knows(xplayer, legal(xplayer, M))"
    pub formula: String,
    /// Cover only the plays of up to this many steps
    #[arg(long, value_name = "STEPS")]
    pub depth: Option<u32>,
    /// The method. It never changes the verdict
    #[arg(long, default_value = "auto")]
    pub engine: Engine,
    /// Write the formulas behind a `holds` to this folder, in DIMACS. This takes the sat engine
    #[arg(long, value_name = "DIR")]
    pub certificate: Option<PathBuf>,
    #[command(flatten)]
    pub conduct: Conduct,
}

#[derive(Args)]
pub struct Odds {
    #[command(flatten)]
    pub game: Game,
    /// Such as "car(2)"
    pub formula: String,
    /// The role whose view is given
    #[arg(long = "as")]
    pub role: String,
    /// That role's own moves and percepts: "choose(1); noop -> 3"
    #[arg(long, default_value = "", hide_default_value = true, allow_hyphen_values = true, value_parser = steps)]
    pub view: String,
    #[command(flatten)]
    pub conduct: Conduct,
}

#[derive(Args)]
pub struct State {
    #[command(flatten)]
    pub game: Game,
    /// The joint moves so far: "mark(2,2), noop; oplayer: mark(1,1)", or @FILE
    #[arg(long, value_name = "MOVES", default_value = "", hide_default_value = true, allow_hyphen_values = true, value_parser = steps)]
    pub after: String,
}

#[derive(Args)]
pub struct Count {
    #[command(flatten)]
    pub game: Game,
    /// Count the plays of exactly this many steps
    #[arg(long, value_name = "STEPS")]
    pub depth: u32,
    #[command(flatten)]
    pub conduct: Conduct,
}

#[derive(Args)]
pub struct Games {
    /// The game whose rules to print
    pub name: Option<String>,
    /// Print its strategy file instead
    #[arg(long, requires = "name")]
    pub strategy_file: bool,
}

#[derive(Args)]
pub struct Regress {
    #[command(flatten)]
    pub game: Game,
    /// About the situation after the moves, such as "knows(oplayer, cell(2,2,x))"
    pub formula: String,
    /// Joint moves from any situation, with variables or `_` where they are not known: "xplayer: mark(M,N)"
    #[arg(long, value_name = "MOVES", default_value = "", hide_default_value = true, allow_hyphen_values = true, value_parser = steps)]
    pub after: String,
    /// The moves are the first of the game: go on through axiom (8) and the initial state
    #[arg(long)]
    pub from_start: bool,
    /// Show the derivation, with the axiom or law of each step
    #[arg(long)]
    pub steps: bool,
    /// Leave the result as the axioms give it
    #[arg(long)]
    pub raw: bool,
}

#[derive(Args)]
pub struct Test {
    /// TOML files, or folders of them
    #[arg(required = true, value_name = "SUITE")]
    pub suites: Vec<PathBuf>,
    /// Write the answers into the suites as what is expected
    #[arg(long)]
    pub update: bool,
    /// Write a report in JUnit XML to this file
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// The method for ask and prove cases
    #[arg(long, default_value = "auto")]
    pub engine: Engine,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Engine {
    Auto,
    Worlds,
    Sat,
    Regression,
    Strategy,
}

impl From<Engine> for api::Engine {
    fn from(engine: Engine) -> Self {
        match engine {
            Engine::Auto => Self::Unspecified,
            Engine::Worlds => Self::Worlds,
            Engine::Sat => Self::Sat,
            Engine::Regression => Self::Regression,
            Engine::Strategy => Self::Strategy,
        }
    }
}
