//! Shows the plays behind a verdict, with the moves marked in which a look-alike play differs.

use ken_client::api::{Assignment, Hop, Play, Witness};

pub fn values(assignments: &[Assignment]) -> String {
    assignments
        .iter()
        .map(|each| format!("{} = {}", each.variable, each.value))
        .collect::<Vec<_>>()
        .join(", ")
}

/// Each hop with the play before it and its own.
fn hops(witness: &Witness) -> impl Iterator<Item = (&Hop, &Play, &Play)> {
    let plays = std::iter::once(&witness.play).chain(witness.chain.iter().map(|hop| &hop.play));
    witness
        .chain
        .iter()
        .zip(plays)
        .filter_map(|(hop, before)| Some((hop, before.as_ref()?, hop.play.as_ref()?)))
}

/// A witness's own play under `title`, then its chain. `beside` is a play to mark the first one's
/// differences from.
pub fn text(witness: &Witness, title: &str, beside: Option<&Play>, roles: &[String]) -> String {
    let mut text = witness
        .play
        .as_ref()
        .map(|play| format!("\n{title}:\n{}", table(play, beside, roles)))
        .unwrap_or_default();
    for (hop, before, play) in hops(witness) {
        let when = if (hop.at as usize) < before.steps.len() {
            format!("After step {}, ", hop.at)
        } else {
            String::new()
        };
        let there = if hop.shows.is_empty() {
            String::new()
        } else {
            format!(", where {}", hop.shows)
        };
        let link = match (hop.roles.as_slice(), before == play) {
            ([], _) => "that play can go on as this one".to_owned(),
            (roles, true) => format!("{} considers that very play possible", roles.join(" with ")),
            (roles, false) => format!(
                "{} cannot tell that play from this one",
                roles.join(" with ")
            ),
        };
        text += &if before == play {
            format!("\n{when}{link}{there}.\n")
        } else {
            format!(
                "\n{when}{link}{there}:\n{}",
                table(play, Some(before), roles)
            )
        };
    }
    text
}

/// A row for each step and a column for each role, with `*` on the moves that differ from `other`.
fn table(play: &Play, other: Option<&Play>, roles: &[String]) -> String {
    let mut rows = vec![[&["step".to_owned()], roles].concat()];
    for (index, step) in play.steps.iter().enumerate() {
        let differs = |role: usize| {
            other
                .and_then(|other| other.steps.get(index))
                .is_some_and(|o| o.moves.get(role) != step.moves.get(role))
        };
        let moves = step
            .moves
            .iter()
            .enumerate()
            .map(|(role, choice)| format!("{choice}{}", if differs(role) { " *" } else { "" }));
        rows.push(
            std::iter::once((index + 1).to_string())
                .chain(moves)
                .collect(),
        );
    }
    let mut text = if play.steps.is_empty() {
        "  the start, before any move\n".into()
    } else {
        columns(&rows, "  ")
    };
    if !play.fluents.is_empty() {
        text += &format!("  then  {}\n", play.fluents.join(", "));
    }
    text
}

/// Lines up rows of cells.
pub fn columns(rows: &[Vec<String>], indent: &str) -> String {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows.iter().map(Vec::len).max().unwrap_or(0))
        .map(width)
        .collect();
    let pad = |(cell, width): (&String, &usize)| {
        format!("{cell}{}", " ".repeat(width + 2 - cell.chars().count()))
    };
    rows.iter()
        .map(|row| {
            format!(
                "{indent}{}\n",
                row.iter()
                    .zip(&widths)
                    .map(pad)
                    .collect::<String>()
                    .trim_end()
            )
        })
        .collect()
}
