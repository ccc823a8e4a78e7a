//! `ken ask` and `ken odds`.

use ken_client::api::{AskResponse, Assignment, Binding, Engine, Verdict};
use serde_json::{Value, json};

use super::strategy;
use crate::arguments::{Ask, Odds, Options, Place};
use crate::evidence;
use crate::report::{Problem, Report, Status, enum_name};
use crate::session::Session;

pub fn word(verdict: Verdict) -> String {
    enum_name(verdict.as_str_name(), "VERDICT_")
}

pub fn engine_name(engine: Engine) -> String {
    enum_name(engine.as_str_name(), "ENGINE_").replace("unspecified", "auto")
}

pub fn values_text(assignments: &[Assignment]) -> String {
    assignments.iter().map(|a| format!("{} = {}", a.variable, a.value)).collect::<Vec<_>>().join(", ")
}

pub fn values_json(assignments: &[Assignment]) -> Value {
    assignments.iter().map(|assignment| (&assignment.variable, assignment.value.as_str())).collect()
}

pub async fn ask(arguments: Ask, options: &Options) -> Result<Report, Problem> {
    let mut session = Session::conducted(&arguments.game.game, arguments.conduct, options).await?;
    session.game = session.game.engine(arguments.engine.into());
    let report = answered(&session, &arguments.formula, &arguments.place).await?;
    strategy::save(report, arguments.save_strategy)
}

pub async fn answered(session: &Session, formula: &str, place: &Place) -> Result<Report, Problem> {
    let (answer, on_view) = (session.finish(session.game.ask(formula, place.at())).await?, place.as_role.is_some());
    let status = match answer.verdict() {
        Verdict::True => Status::Yes,
        Verdict::False | Verdict::Depends => Status::No,
        Verdict::Unknown | Verdict::Unspecified => Status::Unknown,
    };
    let report = Report::new(status, answer_text(&answer, on_view), answer_json(&answer));
    Ok(report.or_unknown(answer.unknown.as_ref()).with_diagnostics(&session.locate(&answer.diagnostics)))
}

pub fn answer_json(answer: &AskResponse) -> Value {
    let binding =
        |binding: &Binding| json!({ "values": values_json(&binding.assignments), "verdict": word(binding.verdict()) });
    let witnesses: Value =
        answer.evidence.iter().flat_map(|evidence| &evidence.witnesses).map(evidence::json).collect();
    json!({
        "verdict": word(answer.verdict()),
        "reading": answer.reading,
        "reason": answer.reason,
        "evidence": { "witnesses": witnesses },
        "bindings": answer.bindings.iter().map(binding).collect::<Value>(),
        "engine": engine_name(answer.engine()),
        "strategy": answer.strategy.as_ref().map(strategy::table_json),
    })
}

pub fn answer_text(answer: &AskResponse, on_view: bool) -> String {
    let mut text = format!("{}\n", word(answer.verdict()));
    if !answer.reading.is_empty() {
        text += &format!("reading: {}\n", answer.reading);
    }
    if answer.unknown.is_none() {
        text += &format!("reason:  {}\n", answer.reason);
    }
    for binding in &answer.bindings {
        let doubt = if binding.verdict() == Verdict::Depends { "  (depends)" } else { "" };
        text += &format!("  {}{doubt}\n", values_text(&binding.assignments));
    }
    let roles = answer.game.as_ref().map_or(&[][..], |game| &game.roles);
    let mut beside = None;
    // A single play with no chain shows nothing that the user did not give or cannot guess.
    for witness in answer.evidence.iter().flat_map(|evidence| &evidence.witnesses) {
        if answer.verdict() == Verdict::Depends || !witness.chain.is_empty() {
            let title = match (on_view, witness.holds) {
                (false, _) => "The play",
                (true, true) => "A play that fits the view, where it holds",
                (true, false) => "A play that fits the view, where it fails",
            };
            text += &evidence::text(witness, title, beside, roles);
            beside = witness.play.as_ref();
        }
    }
    text + &answer.strategy.as_ref().map(strategy::table_text).unwrap_or_default()
}

pub async fn odds(arguments: Odds, options: &Options) -> Result<Report, Problem> {
    chance(
        &Session::conducted(&arguments.game.game, arguments.conduct, options).await?,
        &arguments.formula,
        &arguments.role,
        &arguments.view,
    )
    .await
}

pub async fn chance(session: &Session, formula: &str, role: &str, view: &str) -> Result<Report, Problem> {
    let odds = session.finish(session.game.odds(formula, role, view)).await?;
    let text = format!("{}\nreading: {}\n", odds.probability, odds.reading);
    let report = Report::new(Status::Yes, text, json!({ "probability": odds.probability, "reading": odds.reading }));
    Ok(report.or_unknown(odds.unknown.as_ref()).with_diagnostics(&session.locate(&odds.diagnostics)))
}
