//! The games that are built into the binary. Some are families, whose members have numbers after
//! the name.

use std::borrow::Cow;

use ken_proto::{BuiltinGame, Dialect, ErrorReason, Failure};

use crate::families::{self, Facts, heaps, in_a_row};

/// What follows this line in a family's file is for its default member.
const PARAMETERS: &str = "% Parameters\n";

pub(crate) struct Builtin {
    name: &'static str,
    rules: &'static str,
    pub strategies: &'static str,
    pub dialect: Dialect,
    family: Option<fn(&[u64]) -> Facts>,
}

const fn game(name: &'static str, rules: &'static str) -> Builtin {
    Builtin {
        name,
        rules,
        strategies: "",
        dialect: Dialect::Unspecified,
        family: None,
    }
}

const fn with_integers(name: &'static str, rules: &'static str) -> Builtin {
    Builtin {
        dialect: Dialect::Gdlz,
        ..game(name, rules)
    }
}

const GAMES: &[Builtin] = &[
    Builtin {
        strategies: include_str!("../../games/avalon.strategies"),
        family: Some(families::avalon),
        ..game("avalon", include_str!("../../games/avalon.gdl"))
    },
    Builtin {
        family: Some(families::battleship),
        ..game("battleship", include_str!("../../games/battleship.gdl"))
    },
    game(
        "cheryls-birthday",
        include_str!("../../games/cheryls-birthday.gdl"),
    ),
    Builtin {
        family: Some(families::clue),
        ..game("clue", include_str!("../../games/clue.gdl"))
    },
    game(
        "coordinated-attack",
        include_str!("../../games/coordinated-attack.hrf"),
    ),
    Builtin {
        strategies: include_str!("../../games/crossdot.strategies"),
        family: Some(in_a_row),
        ..game("crossdot", include_str!("../../games/crossdot.gdl"))
    },
    game(
        "dining-cryptographers",
        include_str!("../../games/dining-cryptographers.kif"),
    ),
    Builtin {
        strategies: include_str!("../../games/hanabi.strategies"),
        family: Some(families::hanabi),
        ..game("hanabi", include_str!("../../games/hanabi.gdl"))
    },
    game(
        "hidden-network",
        include_str!("../../games/hidden-network.kif"),
    ),
    game(
        "krieg-tictactoe",
        include_str!("../../games/krieg-tictactoe.kif"),
    ),
    game("kuhn-poker", include_str!("../../games/kuhn-poker.gdl")),
    Builtin {
        family: Some(families::liars_dice),
        ..game("liars-dice", include_str!("../../games/liars-dice.gdl"))
    },
    Builtin {
        strategies: include_str!("../../games/mk-game.strategies"),
        family: Some(|numbers| {
            Ok(format!(
                "{} middle({}).",
                in_a_row(numbers)?,
                numbers[0].div_ceil(2)
            ))
        }),
        ..game("mk-game", include_str!("../../games/mk-game.gdl"))
    },
    game("monty-hall", include_str!("../../games/monty-hall.kif")),
    game(
        "muddy-children",
        include_str!("../../games/muddy-children.gdl"),
    ),
    Builtin {
        family: Some(heaps),
        ..with_integers("nim", include_str!("../../games/nim.gdlz"))
    },
    with_integers(
        "russian-cards",
        include_str!("../../games/russian-cards.gdlz"),
    ),
    game("spy-and-spy", include_str!("../../games/spy-and-spy.kif")),
    with_integers(
        "sum-and-product",
        include_str!("../../games/sum-and-product.gdlz"),
    ),
    game("tictactoe", include_str!("../../games/tictactoe.gdl")),
];

impl Builtin {
    /// The summary is the comment on the first line.
    pub fn describe(&self, name: &str, rules: &str) -> BuiltinGame {
        let summary = rules
            .lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches([';', '%', ' '])
            .to_owned();
        BuiltinGame {
            name: name.into(),
            summary,
            rules: rules.into(),
            strategies: self.strategies.into(),
            dialect: self.dialect.into(),
        }
    }
}

pub(crate) fn list() -> Vec<BuiltinGame> {
    GAMES
        .iter()
        .map(|game| game.describe(game.name, game.rules))
        .collect()
}

/// A game or a family, and the rules of the member that is named.
pub(crate) fn find(name: &str) -> Result<(&'static Builtin, Cow<'static, str>), Failure> {
    let name: String = name.chars().take(200).collect();
    let wanted = name.to_lowercase().replace('_', "-");
    let stem = wanted.trim_end_matches(|c: char| c == '-' || c.is_ascii_digit());
    let missing = |hint: String| {
        Failure::new(
            ErrorReason::UnknownBuiltin,
            format!("there is no built-in game `{name}`{hint}"),
        )
    };
    match GAMES.iter().find(|game| game.name == stem) {
        Some(game) if wanted == stem => Ok((game, game.rules.into())),
        Some(
            game @ Builtin {
                family: Some(facts),
                ..
            },
        ) => {
            let numbers: Option<Vec<_>> = wanted[stem.len()..]
                .split('-')
                .skip(1)
                .map(|digits| digits.parse().ok())
                .collect();
            let facts = facts(&numbers.unwrap_or_default())
                .map_err(|usage| missing(format!("; `{stem}` takes {usage}")))?;
            Ok((
                game,
                format!(
                    "{}{PARAMETERS}{}\n",
                    game.rules.split(PARAMETERS).next().unwrap_or_default(),
                    facts.trim_end()
                )
                .into(),
            ))
        }
        _ => {
            let near = GAMES
                .iter()
                .find(|game| strsim::jaro_winkler(game.name, stem) > 0.85);
            Err(missing(
                near.map(|game| format!("; did you mean `{}`?", game.name))
                    .unwrap_or_default(),
            ))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_familys_file_is_its_default_member() {
        for member in [
            "avalon-5",
            "battleship-10",
            "clue-3",
            "hanabi-2",
            "liars-dice-2-5",
        ] {
            let (family, rules) = find(member).unwrap();
            assert_eq!(family.rules, rules, "{member}");
        }
    }
}
