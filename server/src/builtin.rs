//! The games that are built into the binary.

use ken_proto::{BuiltinGame, ErrorReason, Failure};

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

pub(crate) fn rules(name: &str) -> Result<&'static str, Failure> {
    let name: String = name.chars().take(100).collect();
    let wanted = name.to_lowercase().replace('_', "-");
    GAMES.iter().find(|game| game.0 == wanted).map(|game| game.1).ok_or_else(|| {
        let near = GAMES.iter().find(|game| strsim::jaro_winkler(game.0, &wanted) > 0.85);
        let hint = near.map(|game| format!("; did you mean `{}`?", game.0)).unwrap_or_default();
        Failure::new(ErrorReason::UnknownBuiltin, format!("there is no built-in game `{name}`{hint}"))
    })
}
