//! The `ken` command line. It is one more client of the service, which runs in this process unless `--server` is given.

mod arguments;
mod commands;
mod diagnostics;
mod evidence;
mod report;
mod session;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Arguments, Command};
use report::{Problem, Report};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let Arguments { options, command } = Arguments::parse();
    let mut runtime = match command {
        Command::Serve(_) => tokio::runtime::Builder::new_multi_thread(),
        _ => tokio::runtime::Builder::new_current_thread(),
    };
    let report = match runtime.enable_all().build() {
        Ok(runtime) => runtime.block_on(commands::run(command, &options)),
        Err(error) => Err(Problem::Unavailable(format!("cannot start: {error}"))),
    };
    report.unwrap_or_else(Report::from).print(options.json)
}
