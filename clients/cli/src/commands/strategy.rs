//! `ken strategy`, and the tables that `ken ask` shows too.

use std::path::PathBuf;

use ken_client::api::{Ending, Follower, Named, Play, RuleCheck, RuleExample, StrategyTable};
use serde_json::{Value, json};

use crate::arguments::{Options, Place, Strategy};
use crate::evidence::columns;
use crate::report::{Problem, Report, Status, counted, limit_text};
use crate::session::Session;
use crate::verdicts::{status, worst};

/// A terminal shows no more rows than this.
const SHOWN: usize = 40;

pub async fn strategy(arguments: Strategy, options: &Options) -> Result<Report, Problem> {
    match arguments {
        Strategy::Moves {
            game,
            follower,
            place,
            conduct,
        } => {
            moves(
                &Session::conducted(&game.game, conduct, options).await?,
                &follower,
                &place,
            )
            .await
        }
        Strategy::Check {
            game,
            follower,
            pairs,
            conduct,
        } => {
            check(
                &Session::conducted(&game.game, conduct, options).await?,
                &follower,
                pairs,
            )
            .await
        }
        Strategy::Outcomes {
            game,
            place,
            conduct,
        } => {
            outcomes(
                &Session::conducted(&game.game, conduct, options).await?,
                &place,
            )
            .await
        }
        Strategy::Reply {
            game,
            role,
            after,
            save_strategy,
            conduct,
        } => save(
            reply(
                &Session::conducted(&game.game, conduct, options).await?,
                &role,
                &after,
            )
            .await?,
            save_strategy,
        ),
    }
}

pub fn table_text(table: &StrategyTable) -> String {
    let rows: Vec<_> = table
        .rows
        .iter()
        .take(SHOWN)
        .map(|row| vec![row.role.clone(), row.cue.clone(), row.r#move.clone()])
        .collect();
    let more =
        Some(table.rows.len() + table.omitted_rows as usize - rows.len()).filter(|&more| more > 0);
    let more = more
        .map(|more| format!("  and {}; see --save-strategy\n", counted(more, "row")))
        .unwrap_or_default();
    if rows.is_empty() {
        String::new()
    } else {
        format!("\nThe strategy:\n{}{more}", columns(&rows, "  "))
    }
}

/// Writes the report's strategy to a file, if one is named.
pub fn save(mut report: Report, path: Option<PathBuf>) -> Result<Report, Problem> {
    match (
        path,
        report
            .json
            .get("strategy")
            .and_then(|table| table["file"].as_str()),
    ) {
        (Some(path), Some(file)) => std::fs::write(&path, file).map_err(|error| {
            Problem::BadInput(format!("cannot write {}: {error}", path.display()))
        })?,
        (Some(path), None) => {
            report.remarks += &format!(
                "warning: {} is not written: there is no strategy, or it is too large\n",
                path.display()
            )
        }
        (None, _) => {}
    }
    Ok(report)
}

fn listed(moves: &[String]) -> String {
    if moves.is_empty() {
        "nothing".into()
    } else {
        moves.join(", ")
    }
}

fn after(play: Option<&Play>) -> &str {
    play.map_or("", |play| &play.after)
}

async fn moves(session: &Session, follower: &Follower, place: &Place) -> Result<Report, Problem> {
    let found = session
        .finish(session.game.recommend(follower, place.at()))
        .await?;
    let mut text = if found.is_turn {
        format!("{}\n", listed(&found.moves))
    } else {
        format!("nothing: it is not the turn of {}\n", follower.role)
    };
    if !found.perhaps.is_empty() {
        text += &format!(
            "in only some plays that fit the view: {}\n",
            listed(&found.perhaps)
        );
    }
    Ok(session.report(&found, Status::Yes, text))
}

async fn check(
    session: &Session,
    follower: &Follower,
    with_pairs: bool,
) -> Result<Report, Problem> {
    let found = session
        .finish(session.game.check_strategy(follower))
        .await?;
    let name = |check: &RuleCheck| check.property().name();
    let row = |check: &RuleCheck| {
        let example = |example: &RuleExample| {
            format!(
                "after \"{}\": {}",
                after(example.play.as_ref()),
                listed(&example.moves)
            )
        };
        let examples = check
            .examples
            .iter()
            .map(example)
            .collect::<Vec<_>>()
            .join("; but ");
        vec![
            check.verdict().name(),
            name(check),
            check.unknown.as_ref().map_or(examples, limit_text),
        ]
    };
    let mut text = columns(&found.checks.iter().map(row).collect::<Vec<_>>(), "");
    text.extend(found.pair_count.map(|count| {
        format!(
            "\n{} of a state and a move\n",
            counted(count as usize, "pair")
        )
    }));
    text += &columns(
        &found
            .pairs
            .iter()
            .filter(|_| with_pairs)
            .map(|pair| vec![pair.fluents.join(", "), pair.r#move.clone()])
            .collect::<Vec<_>>(),
        "  ",
    );
    let one = |check: &RuleCheck| {
        (
            name(check),
            json!({ "verdict": check.verdict().name(), "examples": check.examples }),
        )
    };
    let worst = worst(found.checks.iter().map(RuleCheck::verdict));
    let json = json!({
        "verdict": worst.name(),
        "checks": found.checks.iter().map(one).collect::<Value>(),
        "pair_count": found.pair_count,
        "pairs": found.pairs,
    });
    Ok(session.complete(Report::new(status(worst), text, json), &found))
}

async fn outcomes(session: &Session, place: &Place) -> Result<Report, Problem> {
    let found = session.finish(session.game.outcomes(place.at())).await?;
    let row = |ending: &Ending| {
        let goals: Vec<_> = ending
            .goals
            .iter()
            .map(|goals| format!("{}: {}", goals.role, listed(&goals.values)))
            .collect();
        let end = if ending.terminal {
            goals.join(", ")
        } else {
            "stopped before the end".into()
        };
        vec![
            ending.plays.clone(),
            end,
            format!("such as \"{}\"", after(ending.example.as_ref())),
        ]
    };
    let text = format!(
        "complete plays: {}\n{}",
        found.complete_plays,
        columns(&found.endings.iter().map(row).collect::<Vec<_>>(), "  ")
    );
    Ok(session.report(&found, Status::Yes, text))
}

async fn reply(session: &Session, role: &str, after: &str) -> Result<Report, Problem> {
    let found = session.finish(session.game.best_reply(role, after)).await?;
    let (status, text) = match found.value.as_ref().zip(found.strategy.as_ref()) {
        Some((value, table)) => (
            Status::Yes,
            format!("{role} can make sure of {value}\n{}", table_text(table)),
        ),
        None => (
            Status::No,
            format!("{role} cannot make sure that the game ends with any goal value\n"),
        ),
    };
    Ok(session.report(&found, status, text))
}
