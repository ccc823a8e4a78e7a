//! `ken state` and `ken count`.

use ken_client::api::RoleState;
use serde_json::{Number, Value, json};

use crate::arguments::{Count, Options, State};
use crate::evidence::columns;
use crate::report::{Problem, Report, Status};
use crate::session::Session;

pub async fn state(arguments: State, options: &Options) -> Result<Report, Problem> {
    state_after(&Session::open(&arguments.game.game, options).await?, &arguments.after).await
}

pub async fn state_after(session: &Session, after: &str) -> Result<Report, Problem> {
    let response = session.finish(session.game.state(after)).await?;
    let state = response.state.unwrap_or_default();
    let by_role =
        |part: fn(&RoleState) -> &[String]| state.roles.iter().map(|role| (&role.role, part(role))).collect::<Value>();
    let json = json!({
        "terminal": state.terminal,
        "fluents": state.fluents,
        "legal": by_role(|role| &role.legal),
        "percepts": by_role(|role| &role.percepts),
        "goals": by_role(|role| &role.goals),
    });
    let row = |label: &str, terms: &[String]| {
        vec![label.to_owned(), if terms.is_empty() { "-".into() } else { terms.join(", ") }]
    };
    let mut text = columns(&[row("terminal:", &[state.terminal.to_string()]), row("fluents:", &state.fluents)], "");
    for role in &state.roles {
        let rows = [row("legal:", &role.legal), row("percepts:", &role.percepts), row("goals:", &role.goals)];
        text += &format!("{}\n{}", role.role, columns(&rows, "  "));
    }
    let report = Report::new(Status::Yes, text, json);
    Ok(report.or_unknown(response.unknown.as_ref()).with_diagnostics(&session.locate(&response.diagnostics)))
}

pub async fn count(arguments: Count, options: &Options) -> Result<Report, Problem> {
    let session = Session::conducted(&arguments.game.game, arguments.conduct, options).await?;
    let response = session.finish(session.game.count(arguments.depth)).await?;
    let counts = response.counts.unwrap_or_default();
    let number = |decimal: &str| Value::from(decimal.parse::<Number>().ok());
    let json = json!({
        "depth": arguments.depth,
        "plays": number(&counts.plays),
        "states": number(&counts.states),
        "information_sets": counts.information_sets.iter().map(|sets| (&sets.role, number(&sets.count))).collect::<Value>(),
    });
    let mut rows = vec![vec!["plays:".into(), counts.plays], vec!["states:".into(), counts.states]];
    rows.extend(
        counts.information_sets.into_iter().map(|sets| vec![format!("information sets of {}:", sets.role), sets.count]),
    );
    let report = Report::new(Status::Yes, columns(&rows, ""), json);
    Ok(report.or_unknown(response.unknown.as_ref()).with_diagnostics(&session.locate(&response.diagnostics)))
}
