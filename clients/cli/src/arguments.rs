//! The commands and their flags.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};
use ken_client::api;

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

#[derive(Args)]
#[command(next_help_heading = "Options of all commands")]
pub struct Options {
    /// Print one JSON object on stdout
    #[arg(long, global = true)]
    pub json: bool,
    /// Answer `unknown` after this long: seconds, or with a unit like 500ms or 2m [default: 60, and 15 for lint]
    #[arg(long, global = true, env = "KEN_TIMEOUT", value_name = "TIME", value_parser = time)]
    pub timeout: Option<Duration>,
    /// Answer `unknown` rather than use more memory: MiB, or with a unit like 512M or 4G [default: 2G]
    #[arg(long, global = true, env = "KEN_MEMORY", value_name = "SIZE", value_parser = size)]
    pub memory: Option<usize>,
    /// Refuse rules that need a lenient reading
    #[arg(long, global = true)]
    pub strict: bool,
    /// Ask this server, and not a service in this process
    #[arg(long, global = true, env = "KEN_SERVER", value_name = "URL")]
    pub server: Option<String>,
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
    Axioms(Game),
    /// List the built-in games, or print the rules of one
    Games(Games),
    /// Serve the gRPC API
    Serve(Serve),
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
    /// The joint moves so far: "mark(2,2), noop; oplayer: mark(1,1)"
    #[arg(long, value_name = "MOVES", conflicts_with_all = ["role", "view"], allow_hyphen_values = true)]
    pub after: Option<String>,
    /// The role whose view is given
    #[arg(long = "as")]
    pub role: Option<String>,
    /// That role's own moves and percepts: "noop -> yourmove; mark(1,2)"
    #[arg(long, requires = "role", allow_hyphen_values = true)]
    pub view: Option<String>,
    /// The method. It never changes the verdict
    #[arg(long, default_value = "auto")]
    pub engine: Engine,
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
    #[arg(long, default_value = "", hide_default_value = true, allow_hyphen_values = true)]
    pub view: String,
}

#[derive(Args)]
pub struct State {
    #[command(flatten)]
    pub game: Game,
    /// The joint moves so far: "mark(2,2), noop; oplayer: mark(1,1)"
    #[arg(long, value_name = "MOVES", default_value = "", hide_default_value = true, allow_hyphen_values = true)]
    pub after: String,
}

#[derive(Args)]
pub struct Count {
    #[command(flatten)]
    pub game: Game,
    /// Count the plays of exactly this many steps
    #[arg(long, value_name = "STEPS")]
    pub depth: u32,
}

#[derive(Args)]
pub struct Games {
    /// The game whose rules to print
    pub name: Option<String>,
}

#[derive(Args)]
pub struct Serve {
    /// A loopback address. Port 0 takes any free one
    #[arg(long, env = "KEN_LISTEN", value_name = "ADDR", default_value = "127.0.0.1:50051", value_parser = address)]
    pub listen: SocketAddr,
    /// The most time that a request may ask for
    #[arg(long, env = "KEN_MAX_TIME", value_name = "TIME", default_value = "10m", value_parser = time)]
    pub max_time: Duration,
    /// The most memory that a request may ask for
    #[arg(long, env = "KEN_MAX_MEMORY", value_name = "SIZE", default_value = "4G", value_parser = size)]
    pub max_memory: usize,
    /// The memory for compiled games
    #[arg(long, env = "KEN_CACHE", value_name = "SIZE", default_value = "512M", value_parser = size)]
    pub cache: usize,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Engine {
    Auto,
    Worlds,
    Sat,
}

impl From<Engine> for api::Engine {
    fn from(engine: Engine) -> Self {
        match engine {
            Engine::Auto => Self::Unspecified,
            Engine::Worlds => Self::Worlds,
            Engine::Sat => Self::Sat,
        }
    }
}

fn time(text: &str) -> Result<Duration, String> {
    let parsed = match text.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(text).ok(),
    };
    parsed.ok_or_else(|| "give seconds, or a time like 500ms or 2m".into())
}

fn size(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = match unit.to_lowercase().trim_end_matches("ib").trim_end_matches('b') {
        "k" => Some(1 << 10),
        "m" => Some(1 << 20),
        "g" => Some(1 << 30),
        "" => Some(if unit.is_empty() { 1 << 20 } else { 1 }),
        _ => None,
    };
    let bytes = number.trim().parse::<f64>().ok().zip(unit).map(|(number, unit)| number * f64::from(unit));
    bytes
        .filter(|&bytes| bytes >= 1.0)
        .map(|bytes| bytes as usize)
        .ok_or_else(|| "give MiB, or a size like 512M or 4G".into())
}

fn address(text: &str) -> Result<SocketAddr, String> {
    text.replace("localhost:", "127.0.0.1:")
        .parse()
        .map_err(|_| "give an address and a port, like 127.0.0.1:50051".into())
}
