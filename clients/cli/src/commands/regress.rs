//! `ken regress`.

use ken_client::Regression;
use ken_client::api::{DerivationStep, Limit};
use serde_json::{Value, json};

use crate::arguments::{Options, Regress};
use crate::report::{Problem, Report, Status, counted};
use crate::session::Session;

fn step_text((number, step): (usize, &DerivationStep)) -> String {
    let [part, replacement] =
        [&step.part, &step.replacement].map(|text| if text.is_empty() { "(too long to show)" } else { text });
    let through = if step.through.is_empty() { String::new() } else { format!(", through {}", step.through) };
    format!("\n{number}. {}{through}\n      {part}\n   => {replacement}\n", step.rule)
}

pub async fn regress(arguments: Regress, options: &Options) -> Result<Report, Problem> {
    let session = Session::open(&arguments.game.game, options).await?;
    let mut how = Regression::default();
    (how.from_start, how.raw, how.steps) = (arguments.from_start, arguments.raw, arguments.steps);
    let found = session.finish(session.game.regress(&arguments.formula, &arguments.after, how)).await?;
    let mut text = format!("{}\nreading: {}\nthrough: \"{}\"\n", found.formula, found.reading, found.moves);
    if found.cut_short {
        text += "note:    simplifying stopped at a limit, so there may be a shorter form\n";
    }
    text.extend((1..).zip(&found.steps).map(step_text));
    if found.omitted_steps > 0 {
        text += &format!("\nand {} more\n", counted(found.omitted_steps as usize, "step"));
    }
    let step = |step: &DerivationStep| {
        let [through, part, replacement] =
            [&step.through, &step.part, &step.replacement].map(|text| Some(text).filter(|text| !text.is_empty()));
        json!({ "rule": step.rule, "through": through, "part": part, "replacement": replacement })
    };
    let json = json!({
        "formula": found.formula,
        "reading": found.reading,
        "moves": found.moves,
        "cut_short": found.cut_short,
        "steps": found.steps.iter().map(step).collect::<Value>(),
        "omitted_steps": found.omitted_steps,
    });
    let mut report = Report::new(Status::Yes, text, json).or_unknown(found.unknown.as_ref());
    report.json.insert("size".into(), found.size.into());
    if found.unknown.is_some_and(|unknown| unknown.limit() == Limit::FormulaSize) {
        report.text += "hint:    go through fewer moves at a time, or use --from-start if they are the game's first\n";
    }
    Ok(report.with_diagnostics(&session.locate(&found.diagnostics)))
}
