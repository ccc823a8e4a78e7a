//! `ken verify`, and the folder that it reads. This runs here and asks no service, since the point is
//! to trust none.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use clap::Args;
use ken_client::api::ProveResponse;
use ken_verifier::Text;
use serde_json::json;

use crate::report::{Problem, Report, Status, counted};

/// Lists the formulas of a proof, so that one which is lost is missed.
const INDEX: &str = "index.txt";
/// The checker holds a formula and its proof in memory.
const MAX_FILE: u64 = 2 << 30;

#[derive(Args)]
pub struct Verify {
    /// A folder that `ken prove --certificate` has written
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
}

/// Returns the names of the formulas' files.
pub fn write_certificate(folder: &Path, proof: &ProveResponse) -> std::io::Result<Vec<String>> {
    std::fs::create_dir_all(folder)?;
    let mut files = Vec::new();
    for cnf in &proof.certificate {
        // The name comes from the server, and must not lead out of the folder.
        let name = cnf.name.replace(|c: char| !c.is_ascii_alphanumeric(), "-");
        for (kind, text) in [("cnf", &cnf.dimacs), ("map", &cnf.map), ("lrat", &cnf.lrat)] {
            std::fs::write(folder.join(format!("{name}.{kind}")), text)?;
        }
        files.push(format!("{name}.cnf"));
    }
    let about = [&proof.reading, &proof.reason]
        .map(|text| format!("# {}\n", text.replace(char::is_control, " ")));
    std::fs::write(
        folder.join(INDEX),
        about.concat() + &files.join("\n") + "\n",
    )?;
    Ok(files)
}

fn read(path: &Path) -> Result<String, String> {
    let failed = |why: String| format!("cannot read {}: {why}", path.display());
    let metadata = std::fs::metadata(path).map_err(|error| failed(error.to_string()))?;
    if !metadata.is_file() || metadata.len() > MAX_FILE {
        return Err(failed(format!(
            "it is not a file of at most {} GiB",
            MAX_FILE >> 30
        )));
    }
    let bytes = std::fs::read(path).map_err(|error| failed(error.to_string()))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Those that the index lists, and all others that are there.
fn formulas(folder: &Path) -> Result<BTreeSet<String>, String> {
    let failed = |error| format!("cannot read {}: {error}", folder.display());
    let mut names = BTreeSet::new();
    for entry in std::fs::read_dir(folder).map_err(failed)? {
        let name = entry
            .map_err(failed)?
            .file_name()
            .to_string_lossy()
            .into_owned();
        if name == INDEX {
            let index = read(&folder.join(INDEX))?;
            let lines = index.trim_start_matches('\u{feff}').lines().map(str::trim);
            let listed = lines.filter(|line| !line.is_empty() && !line.starts_with('#'));
            names.extend(listed.map(|line| line.replace(['/', '\\'], "-")));
        } else if name.ends_with(".cnf") {
            names.insert(name);
        }
    }
    if names.is_empty() {
        return Err(format!("there is no .cnf file in {}", folder.display()));
    }
    Ok(names)
}

/// Returns the steps of the formula's proof.
fn check(formula: &Path) -> Result<usize, String> {
    let proof = formula.with_extension("lrat");
    ken_verifier::verify(&read(formula)?, &read(&proof)?).map_err(|rejection| {
        let file = if rejection.text == Text::Formula {
            formula
        } else {
            &proof
        };
        format!("{}:{}: {}", file.display(), rejection.line, rejection.flaw)
    })
}

pub fn verify(Verify { folder }: Verify) -> Result<Report, Problem> {
    let names = formulas(&folder).map_err(Problem::BadInput)?;
    let steps: Result<usize, String> = names.iter().map(|name| check(&folder.join(name))).sum();
    let (status, verdict, reason) = match steps {
        Ok(steps) => {
            let (formulas, steps) = (counted(names.len(), "formula"), counted(steps, "step"));
            (
                Status::Yes,
                "verified",
                format!("Each formula is unsatisfiable: {formulas}, refuted in {steps}."),
            )
        }
        Err(reason) => (Status::No, "rejected", reason),
    };
    Ok(Report::new(
        status,
        format!("{verdict}\nreason:  {reason}\n"),
        json!({ "verdict": verdict, "reason": reason, "formulas": names }),
    ))
}
