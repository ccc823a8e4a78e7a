//! `ken smcdel`.

use std::path::PathBuf;

use clap::Args;
use ken_client::Client;
use ken_client::api::{CheckSceneRequest, Named, QueryAnswer, SceneState, Verdict};

use crate::arguments::Options;
use crate::diagnostics::Located;
use crate::files::read_file;
use crate::report::{Problem, Report, Status, json_of, limit_text};
use crate::session::client;

/// A longer query is cut short in the text, though not in the JSON.
const SHOWN_CHARACTERS: usize = 200;

#[derive(Args)]
pub struct Smcdel {
    /// A file in SMCDEL's language, or `-` for standard input
    pub file: PathBuf,
}

pub async fn smcdel(arguments: Smcdel, options: &Options) -> Result<Report, Problem> {
    let (scene, name) = (
        read_file(&arguments.file)?,
        arguments.file.display().to_string(),
    );
    checked(&client(options).await?, scene, &name, options).await
}

pub async fn checked(
    client: &Client,
    scene: Vec<u8>,
    name: &str,
    options: &Options,
) -> Result<Report, Problem> {
    let request = CheckSceneRequest {
        scene,
        limits: Some(options.limits()),
    };
    let response = client
        .check_scene(request)
        .await
        .map_err(|error| Problem::from(error).in_file(name))?;
    let has = |verdict| {
        response
            .answers
            .iter()
            .any(|answer| answer.verdict() == verdict)
    };
    let status = match (has(Verdict::False), has(Verdict::Unknown)) {
        (true, _) => Status::No,
        (_, true) => Status::Unknown,
        _ => Status::Yes,
    };
    let texts: Vec<_> = response.answers.iter().map(answer_text).collect();
    let text = if texts.is_empty() {
        "The scene has no queries.\n".into()
    } else {
        texts.join("\n")
    };
    let located = Located {
        file: name.into(),
        diagnostics: response.diagnostics.clone(),
        ..Located::default()
    };
    let report = Report::new(status, text, json_of(&response));
    Ok(report
        .or_unknown(response.unknown.as_ref())
        .with_diagnostics(&located))
}

fn state_text(state: &SceneState) -> String {
    let variables: Vec<_> = state.variables.iter().map(u32::to_string).collect();
    format!("{{{}}}", variables.join(","))
}

fn answer_text(answer: &QueryAnswer) -> String {
    let mut text = match answer.query.char_indices().nth(SHOWN_CHARACTERS) {
        Some((cut, _)) => format!("{}...\n", &answer.query[..cut]),
        None => format!("{}\n", answer.query),
    };
    text += &match (&answer.unknown, &answer.counterexample, answer.verdict()) {
        (Some(unknown), ..) => format!("unknown\nlimit:   {}\n", limit_text(unknown)),
        (_, Some(state), _) => format!("false in {}\n", state_text(state)),
        (.., Verdict::Unspecified) if answer.count == "1" => "1 state\n".into(),
        (.., Verdict::Unspecified) if answer.count == answer.states.len().to_string() => {
            format!("{} states\n", answer.count)
        }
        (.., Verdict::Unspecified) => format!(
            "{} states, of which {} are listed\n",
            answer.count,
            answer.states.len()
        ),
        (.., verdict) => format!("{}\n", verdict.name()),
    };
    answer
        .states
        .iter()
        .fold(text, |text, state| text + &state_text(state) + "\n")
}
