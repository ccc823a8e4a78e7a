//! `ken test`: finds the suites and their games, and has the service run them.

mod junit;
mod results;

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use futures_util::{StreamExt, stream};
use ken_client::Client;
use ken_client::api::{Engine, NamedFile, RunSuiteResponse};
use ken_prover::suite::{Case, Suite};

use crate::arguments::Options;
use crate::arguments::values::engine;
use crate::diagnostics::Located;
use crate::files::read_file;
use crate::report::{Problem, Report};
use crate::session::{Session, client};
use results::Run;

/// Each suite has its cases run side by side too.
const SUITES_AT_A_TIME: usize = 4;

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
    #[arg(long, default_value = "auto", value_parser = engine())]
    pub engine: Engine,
}

/// The file itself, or a folder's suites. A folder with none stays in the list, to be reported.
fn files(path: PathBuf) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(&path)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let mut files: Vec<_> = entries
        .filter(|file| {
            file.extension()
                .is_some_and(|ending| ending.eq_ignore_ascii_case("toml"))
        })
        .collect();
    files.sort();
    if files.is_empty() { vec![path] } else { files }
}

/// Replaces a file in one step, so that it is never half written, unless it has changed meanwhile.
fn replace(path: &Path, old: &[u8], new: &[u8]) -> std::io::Result<()> {
    let path = path.canonicalize()?;
    let permissions = path.metadata()?.permissions();
    if permissions.readonly() || std::fs::read(&path)? != old {
        return Err(std::io::Error::other(if permissions.readonly() {
            "it is read-only"
        } else {
            "it has changed since it was read"
        }));
    }
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    file.write_all(new)?;
    file.as_file().set_permissions(permissions)?;
    file.as_file().sync_all()?;
    file.persist(&path).map(drop).map_err(|failed| failed.error)
}

/// The files that some cases name, each once.
fn strategy_files(cases: Vec<Case>, folder: &Path) -> Result<Vec<NamedFile>, Problem> {
    let paths = cases
        .into_iter()
        .filter_map(|case| case.question.ok()?.strategy_file);
    let read = |path: String| {
        let content = read_file(&folder.join(path.replace('\\', "/")))?;
        Ok(NamedFile { path, content })
    };
    BTreeSet::from_iter(paths).into_iter().map(read).collect()
}

async fn run(
    client: &Client,
    path: &Path,
    arguments: &Test,
    options: &Options,
) -> Result<(RunSuiteResponse, Located), Problem> {
    if path.is_dir() {
        return Err(Problem::BadInput("this folder has no .toml files".into()));
    }
    let suite = read_file(path)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let Ok(Suite {
        game: Some(game),
        cases,
        ..
    }) = Suite::read(&suite)
    else {
        // The service refuses it, and says where it is at fault.
        return Ok((client.run_suite(&suite).await?, Located::default()));
    };
    let session = Session::find(client, folder, Path::new(&game.replace('\\', "/")), options)?;
    let files = strategy_files(cases, folder)?;
    let response = session
        .finish(
            session
                .game
                .clone()
                .engine(arguments.engine)
                .run_suite_with(&suite, files, arguments.update),
        )
        .await?;
    if !response.recorded.is_empty() {
        replace(path, &suite, &response.recorded)
            .map_err(|error| Problem::BadInput(format!("cannot write the answers: {error}")))?;
    }
    let located = session.locate(&response.diagnostics);
    Ok((response, located))
}

pub async fn test(arguments: Test, options: &Options) -> Result<Report, Problem> {
    let (client, arguments) = (&client(options).await?, &arguments);
    let mut seen = std::collections::HashSet::new();
    let paths = arguments
        .suites
        .iter()
        .cloned()
        .flat_map(files)
        .filter(|path| seen.insert(path.canonicalize().unwrap_or(path.clone())));
    let runs = stream::iter(paths.enumerate()).map(|(index, path)| async move {
        (
            index,
            Run::new(&path, run(client, &path, arguments, options).await),
        )
    });
    let mut runs: Vec<_> = runs.buffer_unordered(SUITES_AT_A_TIME).collect().await;
    runs.sort_by_key(|run| run.0);
    let runs: Vec<_> = runs.into_iter().map(|run| run.1).collect();
    let mut report = results::report(&runs);
    if let Some(file) = &arguments.junit
        && let Err(error) = junit::write(&runs, file)
    {
        report.remarks += &format!("error: cannot write {}: {error}\n", file.display());
        report.status = crate::report::Status::BadInput;
    }
    Ok(report)
}
