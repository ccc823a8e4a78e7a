//! One function for each command: it makes the call, and reports the response.

mod ask;
mod lint;
mod matches;
mod mcp;
mod prove;
mod regress;
mod rules;
mod serve;
mod state;
mod strategy;
mod test;

use crate::arguments::{Command, Options};
use crate::report::{Problem, Report};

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
        Command::Mcp => mcp::mcp(options).await,
    }
}
