//! One function for each command: it makes the call, and reports the response.

mod ask;
mod lint;
mod matches;
mod mcp;
mod prove;
mod regress;
mod repl;
mod rules;
mod serve;
mod state;
mod strategy;
mod test;

use clap::CommandFactory;

use crate::arguments::{Arguments, Command, Options};
use crate::report::{Problem, Report, Status};

fn completions(shell: clap_complete::Shell) -> Report {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "ken", &mut script);
    let script = String::from_utf8_lossy(&script);
    Report::new(Status::Yes, script.to_string(), serde_json::json!({ "script": script }))
}

pub async fn run(command: Command, options: &Options) -> Result<Report, Problem> {
    match command {
        Command::Ask(arguments) => ask::ask(arguments, options).await,
        Command::Prove(arguments) => prove::prove(arguments, options).await,
        Command::Lint(arguments) => lint::lint(arguments, options).await,
        Command::Odds(arguments) => ask::odds(arguments, options).await,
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
        Command::Match(arguments) => matches::referee(arguments, options).await,
        Command::Player(arguments) => matches::serve(arguments, options).await,
        Command::Repl(arguments) => repl::repl(arguments, options).await,
        Command::Completions { shell } => Ok(completions(shell)),
        Command::Mcp => mcp::mcp(options).await,
    }
}
