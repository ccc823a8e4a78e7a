//! `ken state` and `ken count`.

use clap::Args;
use ken_client::api::RoleState;
use serde_json::{Value, json};

use crate::arguments::values::steps;
use crate::arguments::{Conduct, Game, Options};
use crate::evidence::columns;
use crate::report::{Problem, Report, Status, json_of};
use crate::session::Session;

#[derive(Args)]
pub struct State {
    #[command(flatten)]
    pub game: Game,
    /// The joint moves so far: "mark(2,2), noop; oplayer: mark(1,1)", or @FILE
    #[arg(long, value_name = "MOVES", default_value = "", hide_default_value = true, allow_hyphen_values = true, value_parser = steps)]
    pub after: String,
}

#[derive(Args)]
pub struct Count {
    #[command(flatten)]
    pub game: Game,
    /// Count the plays of exactly this many steps
    #[arg(long, value_name = "STEPS")]
    pub depth: u32,
    #[command(flatten)]
    pub conduct: Conduct,
}

pub async fn state(arguments: State, options: &Options) -> Result<Report, Problem> {
    state_after(
        &Session::open(&arguments.game.game, options).await?,
        &arguments.after,
    )
    .await
}

pub async fn state_after(session: &Session, after: &str) -> Result<Report, Problem> {
    let mut response = session.finish(session.game.state(after)).await?;
    let state = response.state.take().unwrap_or_default();
    let by_role = |part: fn(&RoleState) -> &[String]| {
        state
            .roles
            .iter()
            .map(|role| (&role.role, part(role)))
            .collect::<Value>()
    };
    let json = json!({
        "terminal": state.terminal,
        "fluents": state.fluents,
        "legal": by_role(|role| &role.legal),
        "percepts": by_role(|role| &role.percepts),
        "goals": by_role(|role| &role.goals),
    });
    let row = |label: &str, terms: &[String]| {
        vec![
            label.to_owned(),
            if terms.is_empty() {
                "-".into()
            } else {
                terms.join(", ")
            },
        ]
    };
    let mut text = columns(
        &[
            row("terminal:", &[state.terminal.to_string()]),
            row("fluents:", &state.fluents),
        ],
        "",
    );
    for role in &state.roles {
        let rows = [
            row("legal:", &role.legal),
            row("percepts:", &role.percepts),
            row("goals:", &role.goals),
        ];
        text += &format!("{}\n{}", role.role, columns(&rows, "  "));
    }
    let report = Report::new(Status::Yes, text, json);
    Ok(session.complete(report, &response))
}

pub async fn count(arguments: Count, options: &Options) -> Result<Report, Problem> {
    let session = Session::conducted(&arguments.game.game, arguments.conduct, options).await?;
    let mut response = session.finish(session.game.count(arguments.depth)).await?;
    let counts = response.counts.take().unwrap_or_default();
    let mut json = json_of(&counts);
    json["depth"] = arguments.depth.into();
    let mut rows = vec![
        vec!["plays:".into(), counts.plays],
        vec!["states:".into(), counts.states],
    ];
    rows.extend(
        counts
            .information_sets
            .into_iter()
            .map(|sets| vec![format!("information sets of {}:", sets.role), sets.count]),
    );
    let report = Report::new(Status::Yes, columns(&rows, ""), json);
    Ok(session.complete(report, &response))
}
