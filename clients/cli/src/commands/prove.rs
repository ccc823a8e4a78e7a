//! `ken prove`.

use std::cell::Cell;
use std::io::{IsTerminal, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use ken_client::Scope;
use ken_client::api::{Engine, Named, ProofVerdict, ProveResponse};

use super::verify::write_certificate;
use crate::arguments::values::engine;
use crate::arguments::{Conduct, Game, Options};
use crate::evidence;
use crate::report::{Problem, Report};
use crate::session::Session;
use crate::verdicts::status;

/// How often the line of progress is redrawn. A proof that is over sooner shows none.
const REDRAW: Duration = Duration::from_millis(250);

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
    #[arg(long, default_value = "auto", value_parser = engine())]
    pub engine: Engine,
    /// Write the formulas behind a `holds` to this folder, with proofs that `ken verify` checks
    #[arg(long, value_name = "DIR")]
    pub certificate: Option<PathBuf>,
    #[command(flatten)]
    pub conduct: Conduct,
}

pub async fn prove(arguments: Prove, options: &Options) -> Result<Report, Problem> {
    let session = Session::conducted(&arguments.game.game, arguments.conduct, options).await?;
    let game = session.game.clone().engine(arguments.engine);
    let scope = arguments
        .depth
        .map_or(Scope::whole_game(), Scope::up_to)
        .certified(arguments.certificate.is_some());
    let proof = if std::io::stderr().is_terminal() {
        let cleared = Cell::new(None);
        let call = game.watch_proof(&arguments.formula, scope, |progress| {
            cleared.set(Some(progress.cleared_depth))
        });
        showing_progress(session.finish(call), &cleared).await?
    } else {
        session
            .finish(game.prove(&arguments.formula, scope))
            .await?
    };
    let mut report = report(&session, &proof);
    if let Some(folder) = arguments
        .certificate
        .filter(|_| proof.verdict() == ProofVerdict::Holds)
    {
        let failed = |error| {
            Problem::BadInput(format!(
                "the formula holds, but cannot write to {}: {error}",
                folder.display()
            ))
        };
        let files = write_certificate(&folder, &proof).map_err(failed)?;
        report.text += &format!(
            "certificate: {} in {}\n",
            files.join(", "),
            folder.display()
        );
        report.json.insert("certificate".into(), files.into());
    }
    Ok(report)
}

pub fn report(session: &Session, proof: &ProveResponse) -> Report {
    session.report(proof, status(proof.verdict()), proof_text(proof))
}

async fn showing_progress<T>(call: impl Future<Output = T>, cleared: &Cell<Option<u32>>) -> T {
    let (began, mut call) = (Instant::now(), std::pin::pin!(call));
    // Progress is a courtesy, and a terminal that has gone is no reason to stop.
    let draw = |line: &str| _ = write!(std::io::stderr(), "\r\x1b[K{line}");
    loop {
        if let Ok(result) = tokio::time::timeout(REDRAW, &mut call).await {
            if began.elapsed() >= REDRAW {
                draw("");
            }
            return result;
        }
        let so_far = cleared.get().map_or("starting".into(), |depth| {
            format!("holds up to depth {depth}")
        });
        draw(&format!("{so_far}, {:.1} s", began.elapsed().as_secs_f64()));
    }
}

pub fn proof_text(proof: &ProveResponse) -> String {
    let mut text = format!("{}\n", proof.verdict().name());
    if !proof.reading.is_empty() {
        text += &format!("reading: {}\nreason:  {}\n", proof.reading, proof.reason);
    }
    if let Some((found, witness)) = proof
        .counterexample
        .as_ref()
        .and_then(|found| Some((found, found.witness.as_ref()?)))
    {
        let with = if found.assignments.is_empty() {
            String::new()
        } else {
            format!(", with {}", evidence::values(&found.assignments))
        };
        let after = witness.play.as_ref().map_or("", |play| &play.after);
        text += &format!("after:   \"{after}\"\n");
        text += &evidence::text(
            witness,
            &format!("The counterexample{with}"),
            None,
            proof.game.as_ref().map_or(&[], |game| &game.roles),
        );
    }
    text
}
