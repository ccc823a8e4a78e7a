//! The commands. Each has its flags, and a function that makes the call and reports the response.

mod ask;
mod lint;
mod matches;
mod mcp;
mod odds;
mod prove;
mod regress;
mod repl;
mod rules;
mod serve;
mod smcdel;
mod state;
mod strategy;
mod test;
mod verify;

use clap::{CommandFactory, Parser, Subcommand};

use crate::arguments::{Axioms, Export, Game, Import, Match, Options, Player, Serve, Strategy};
use crate::report::{Problem, Report, Status};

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

#[derive(Subcommand)]
pub enum Command {
    /// Say whether a formula holds after a play, or on one role's view
    Ask(ask::Ask),
    /// Say whether a formula holds in every play, up to a depth or in the whole game
    Prove(prove::Prove),
    /// Check the certificate of a proof, without the prover
    Verify(verify::Verify),
    /// Give the chance of a formula on one role's view
    Odds(odds::Odds),
    /// Draw plays that fit one role's view, each as often as its odds say
    Draw(odds::Draw),
    /// Show the state, legal moves, percepts and goals after a play
    State(state::State),
    /// Count the plays of some length, their states and their information sets
    Count(state::Count),
    /// List the errors and warnings of a rule file
    Check(Game),
    /// Prove or refute what a well-made game satisfies, and name what can never matter
    Lint(Game),
    /// Print a game's Situation Calculus theory
    Axioms(Axioms),
    /// Rewrite a formula about the situation after some moves into one about the situation before
    /// them
    Regress(regress::Regress),
    /// Run suites of questions with expected answers
    Test(test::Test),
    /// Work with strategy rules: their moves, their properties, their outcomes, and replies to them
    #[command(subcommand)]
    Strategy(Strategy),
    /// Print a game in another form
    Export(Export),
    /// Turn a game tree in Gambit's extensive form, or a scene in SMCDEL's language, into rules
    Import(Import),
    /// Answer the queries of a scene in SMCDEL's language
    Smcdel(smcdel::Smcdel),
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
    Games(rules::Games),
    /// Serve the gRPC API
    Serve(Serve),
    /// Serve the Model Context Protocol on standard input and output
    Mcp,
}

fn completions(shell: clap_complete::Shell) -> Report {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "ken", &mut script);
    let script = String::from_utf8_lossy(&script);
    Report::new(
        Status::Yes,
        script.to_string(),
        serde_json::json!({ "script": script }),
    )
}

pub async fn run(command: Command, options: &Options) -> Result<Report, Problem> {
    match command {
        Command::Ask(arguments) => ask::ask(arguments, options).await,
        Command::Prove(arguments) => prove::prove(arguments, options).await,
        Command::Verify(arguments) => verify::verify(arguments),
        Command::Lint(arguments) => lint::lint(arguments, options).await,
        Command::Odds(arguments) => odds::odds(arguments, options).await,
        Command::Draw(arguments) => odds::draw(arguments, options).await,
        Command::State(arguments) => state::state(arguments, options).await,
        Command::Count(arguments) => state::count(arguments, options).await,
        Command::Check(arguments) => rules::check(arguments, options).await,
        Command::Axioms(arguments) => rules::axioms(arguments, options).await,
        Command::Games(arguments) => rules::games(arguments, options).await,
        Command::Serve(arguments) => serve::serve(arguments, options).await,
        Command::Regress(arguments) => regress::regress(arguments, options).await,
        Command::Test(arguments) => test::test(arguments, options).await,
        Command::Export(arguments) => rules::export(arguments, options).await,
        Command::Strategy(arguments) => strategy::strategy(arguments, options).await,
        Command::Import(arguments) => rules::import(arguments, options).await,
        Command::Smcdel(arguments) => smcdel::smcdel(arguments, options).await,
        Command::Match(arguments) => matches::referee(arguments, options).await,
        Command::Player(arguments) => matches::serve(arguments, options).await,
        Command::Repl(arguments) => repl::repl(arguments, options).await,
        Command::Completions { shell } => Ok(completions(shell)),
        Command::Mcp => mcp::mcp(options).await,
    }
}
