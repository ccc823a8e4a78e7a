//! The games that are built into the binary.

use std::sync::OnceLock;

use ken_proto::{BuiltinGame, ErrorReason, Failure};

use crate::cache::id_of;

const GAMES: [(&str, &str); 7] = [
    ("coordinated-attack", include_str!("../../games/coordinated-attack.hrf")),
    ("dining-cryptographers", include_str!("../../games/dining-cryptographers.kif")),
    ("hidden-network", include_str!("../../games/hidden-network.kif")),
    ("krieg-tictactoe", include_str!("../../games/krieg-tictactoe.kif")),
    ("kuhn-poker", include_str!("../../games/kuhn-poker.gdl")),
    ("monty-hall", include_str!("../../games/monty-hall.kif")),
    ("spy-and-spy", include_str!("../../games/spy-and-spy.kif")),
];

/// Each game's summary is the comment on its first line.
pub(crate) fn list() -> Vec<BuiltinGame> {
    let summary = |rules: &str| rules.lines().next().unwrap_or_default().trim_start_matches([';', '%', ' ']).to_owned();
    GAMES
        .iter()
        .map(|&(name, rules)| BuiltinGame { name: name.into(), summary: summary(rules), rules: rules.into() })
        .collect()
}

/// The id and the rules of a game.
pub(crate) fn find(name: &str) -> Result<(&'static str, &'static str), Failure> {
    static IDS: [OnceLock<String>; GAMES.len()] = [const { OnceLock::new() }; GAMES.len()];
    let name: String = name.chars().take(100).collect();
    let wanted = name.to_lowercase().replace('_', "-");
    let found = GAMES.iter().zip(&IDS).find(|(game, _)| game.0 == wanted);
    found.map(|(&(_, rules), id)| (&**id.get_or_init(|| id_of(rules.as_bytes())), rules)).ok_or_else(|| {
        let near = GAMES.iter().find(|game| strsim::jaro_winkler(game.0, &wanted) > 0.85);
        let hint = near.map(|game| format!("; did you mean `{}`?", game.0)).unwrap_or_default();
        Failure::new(ErrorReason::UnknownBuiltin, format!("there is no built-in game `{name}`{hint}"))
    })
}
