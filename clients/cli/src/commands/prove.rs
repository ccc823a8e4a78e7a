//! `ken prove`.

use std::cell::Cell;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use ken_client::Scope;
use ken_client::api::{Argument, Cnf, ProofVerdict, ProveResponse};
use serde_json::{Value, json};

use super::ask::{engine_name, values_json, values_text};
use crate::arguments::{Options, Prove};
use crate::evidence;
use crate::report::{Problem, Report, Status, enum_name};
use crate::session::Session;

/// How often the line of progress is redrawn. A proof that is over sooner shows none.
const REDRAW: Duration = Duration::from_millis(250);

pub fn word(verdict: ProofVerdict) -> String {
    enum_name(verdict.as_str_name(), "PROOF_VERDICT_")
}

pub fn status(verdict: ProofVerdict) -> Status {
    match verdict {
        ProofVerdict::Holds => Status::Yes,
        ProofVerdict::Refuted => Status::No,
        ProofVerdict::Unknown | ProofVerdict::Unspecified => Status::Unknown,
    }
}

/// A fault that was found outweighs a check that was not finished.
pub fn worst(verdicts: impl Iterator<Item = ProofVerdict>) -> ProofVerdict {
    verdicts
        .min_by_key(|&verdict| (verdict != ProofVerdict::Refuted, verdict == ProofVerdict::Holds))
        .unwrap_or(ProofVerdict::Holds)
}

pub async fn prove(arguments: Prove, options: &Options) -> Result<Report, Problem> {
    let session = Session::conducted(&arguments.game.game, arguments.conduct, options).await?;
    let game = session.game.clone().engine(arguments.engine.into());
    let scope = arguments.depth.map_or(Scope::whole_game(), Scope::up_to).certified(arguments.certificate.is_some());
    let proof = if std::io::stderr().is_terminal() {
        let cleared = Cell::new(None);
        let call = game.watch_proof(&arguments.formula, scope, |progress| cleared.set(Some(progress.cleared_depth)));
        showing_progress(session.finish(call), &cleared).await?
    } else {
        session.finish(game.prove(&arguments.formula, scope)).await?
    };
    let mut report = report(&session, &proof);
    if let Some(folder) = arguments.certificate.filter(|_| proof.verdict() == ProofVerdict::Holds) {
        let failed =
            |error| Problem::BadInput(format!("the formula holds, but cannot write to {}: {error}", folder.display()));
        let files = write_certificate(&folder, &proof.certificate).map_err(failed)?;
        report.text += &format!("certificate: {} in {}\n", files.join(", "), folder.display());
        report.json.insert("certificate".into(), files.into());
    }
    Ok(report)
}

pub fn report(session: &Session, proof: &ProveResponse) -> Report {
    let report = Report::new(status(proof.verdict()), proof_text(proof), proof_json(proof));
    report.or_unknown(proof.unknown.as_ref()).with_diagnostics(&session.locate(&proof.diagnostics))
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
        let so_far = cleared.get().map_or("starting".into(), |depth| format!("holds up to depth {depth}"));
        draw(&format!("{so_far}, {:.1} s", began.elapsed().as_secs_f64()));
    }
}

/// Returns the names of the formulas' files.
fn write_certificate(folder: &Path, formulas: &[Cnf]) -> std::io::Result<Vec<String>> {
    std::fs::create_dir_all(folder)?;
    let write = |cnf: &Cnf| {
        // The name comes from the server, and must not lead out of the folder.
        let name = cnf.name.replace(|c: char| !c.is_ascii_alphanumeric(), "-");
        std::fs::write(folder.join(format!("{name}.cnf")), &cnf.dimacs)?;
        std::fs::write(folder.join(format!("{name}.map")), &cnf.map)?;
        Ok(format!("{name}.cnf"))
    };
    formulas.iter().map(write).collect()
}

pub fn proof_json(proof: &ProveResponse) -> Value {
    let counterexample = proof.counterexample.as_ref().and_then(|found| {
        let mut json = evidence::json(found.witness.as_ref()?);
        json["values"] = values_json(&found.assignments);
        Some(json)
    });
    let mut json = json!({
        "verdict": word(proof.verdict()),
        "reading": proof.reading,
        "reason": proof.reason,
        "argument": (proof.argument() != Argument::Unspecified).then(|| enum_name(proof.argument().as_str_name(), "ARGUMENT_")),
        "cleared_depth": proof.cleared_depth,
        "engine": engine_name(proof.engine()),
    });
    counterexample.into_iter().for_each(|found| json["counterexample"] = found);
    json
}

pub fn proof_text(proof: &ProveResponse) -> String {
    let mut text = format!("{}\n", word(proof.verdict()));
    if !proof.reading.is_empty() {
        text += &format!("reading: {}\nreason:  {}\n", proof.reading, proof.reason);
    }
    if let Some((found, witness)) =
        proof.counterexample.as_ref().and_then(|found| Some((found, found.witness.as_ref()?)))
    {
        let with = if found.assignments.is_empty() {
            String::new()
        } else {
            format!(", with {}", values_text(&found.assignments))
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
