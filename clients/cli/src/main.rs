//! The `ken` command line. It is one more client of the service, which runs in this process unless `--server` is given.

mod arguments;
mod commands;
mod diagnostics;
mod evidence;
mod log;
mod report;
mod secrets;
mod session;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Arguments, Command};
use report::{Problem, Report};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Formulas and terms are walked by recursion, to a bounded depth.
const STACK_BYTES: usize = 8 << 20;

fn main() -> ExitCode {
    let Arguments { options, command } = Arguments::parse();
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    if let Command::Serve(serve) = &command {
        runtime = tokio::runtime::Builder::new_multi_thread();
        // A long request keeps its thread while it waits for a worker.
        runtime.max_blocking_threads(
            512 + usize::from(serve.queue) + serve.workers.map_or(0, |workers| workers.get().into()),
        );
    }
    let report = match runtime.thread_stack_size(STACK_BYTES).enable_all().build() {
        Ok(runtime) => {
            let report = runtime.block_on(commands::run(command, &options));
            runtime.shutdown_background();
            report
        }
        Err(error) => Err(Problem::Unavailable(format!("cannot start: {error}"))),
    };
    report.unwrap_or_else(Report::from).print(options.json)
}
