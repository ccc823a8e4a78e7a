//! For each family of built-in games, the facts that make one member of it.

use std::fmt::Display;
use std::ops::RangeInclusive;

/// The facts for a member's numbers, or what the numbers must be.
pub(crate) type Facts = Result<String, &'static str>;

const LINE_WIDTH: usize = 120;

/// One kind of fact, in lines.
fn facts(all: impl IntoIterator<Item = impl Display>) -> String {
    let mut lines = vec![String::new()];
    for fact in all.into_iter().map(|fact| format!("{fact}.")) {
        match lines.last_mut() {
            Some(line) if line.len() + fact.len() < LINE_WIDTH => *line += &format!(" {fact}"),
            _ => lines.push(format!(" {fact}")),
        }
    }
    lines
        .iter()
        .map(|line| format!("{}\n", line.trim()))
        .collect()
}

/// Each term with the one after it.
fn chain(name: &str, terms: impl IntoIterator<Item = impl Display>) -> String {
    let terms: Vec<_> = terms.into_iter().collect();
    facts(
        terms
            .windows(2)
            .map(|pair| format!("{name}({}, {})", pair[0], pair[1])),
    )
}

/// Each value after its place, from 1.
fn numbered(name: &str, values: &[u64]) -> String {
    facts(
        (1..)
            .zip(values)
            .map(|(place, value)| format!("{name}({place}, {value})")),
    )
}

fn players(count: u64) -> impl Iterator<Item = String> {
    (1..=count).map(|number| format!("p{number}"))
}

/// The players round a table, and chance.
fn table(count: u64) -> String {
    let roles = players(count).chain(["random".into()]);
    facts(roles.map(|role| format!("role({role})")))
        + &facts(players(count).map(|player| format!("player({player})")))
        + &chain("left", players(count).chain(players(1)))
}

fn only(numbers: &[u64], range: RangeInclusive<u64>) -> Option<u64> {
    numbers
        .first()
        .copied()
        .filter(|number| numbers.len() == 1 && range.contains(number))
}

pub(crate) fn heaps(sizes: &[u64]) -> Facts {
    if sizes.is_empty() || sizes.iter().any(|&size| i64::try_from(size).is_err()) {
        return Err("the size of each heap, below 2^63");
    }
    let variables: String = (1..=sizes.len())
        .map(|heap| format!("variable(heap({heap})). "))
        .collect();
    Ok(format!(
        "{variables}init(<{}>).",
        sizes
            .iter()
            .map(u64::to_string)
            .collect::<Vec<_>>()
            .join(", ")
    ))
}

pub(crate) fn in_a_row(numbers: &[u64]) -> Facts {
    match *numbers {
        [size @ ..=100, needed] if (2..=size).contains(&needed) => Ok((1..size)
            .map(|number| format!("succ({number}, {}). ", number + 1))
            .collect::<String>()
            + &format!("needed({needed}).")),
        _ => Err("two numbers M and K, with 2 <= K <= M <= 100"),
    }
}

pub(crate) fn avalon(numbers: &[u64]) -> Facts {
    let count = only(numbers, 5..=10).ok_or("the number of players, from 5 to 10")?;
    let (minions, teams) = match count {
        5 => (1, [2, 3, 2, 3, 3]),
        6 => (1, [2, 3, 4, 3, 4]),
        7 => (2, [2, 3, 3, 4, 4]),
        8 | 9 => (2, [3, 4, 4, 5, 5]),
        _ => (3, [3, 4, 4, 5, 5]),
    };
    let cards = ["merlin".into(), "assassin".into()].into_iter();
    let cards = cards.chain((1..=minions).map(|number| format!("minion({number})")));
    Ok(table(count)
        + &chain(
            "seat_after",
            ["start".into()].into_iter().chain(players(count)),
        )
        + &chain("card_after", cards)
        + &facts([
            format!("last_card(minion({minions}))"),
            format!("majority({})", count / 2 + 1),
        ])
        + &numbered("team_size", &teams)
        + &numbered("fails_needed", &[1, 1, 1, if count < 7 { 1 } else { 2 }, 1])
        + &chain("succ", 0..=count.max(6)))
}

pub(crate) fn clue(numbers: &[u64]) -> Facts {
    let count = only(numbers, 3..=6).ok_or("the number of players, from 3 to 6")?;
    Ok(table(count) + &chain("succ", 0..=30))
}

pub(crate) fn hanabi(numbers: &[u64]) -> Facts {
    let count = only(numbers, 2..=5).ok_or("the number of players, from 2 to 5")?;
    let hand = if count < 4 { 5 } else { 4 };
    let slots = |player| (1..=hand).map(move |slot| format!("slot({player}, {slot})"));
    Ok(table(count)
        + &facts([format!("players({count})")])
        + &chain("dealt_before", players(count).flat_map(slots))
        + &facts((0..=25).map(|score| format!("worth({score}, {})", 4 * score)))
        + &chain("succ", 0..=50))
}

pub(crate) fn battleship(numbers: &[u64]) -> Facts {
    let usage = "the side of the board, from 4 to 20, and if you like the length of each ship: \
        at least 2, less than the side, and with fewer ships than the side has squares";
    let (size, fleet): (u64, &[u64]) = match *numbers {
        [size @ 4..=5] => (size, &[3, 2]),
        [size @ 6..=8] => (size, &[4, 3, 2]),
        [size @ 9..=20] => (size, &[5, 4, 3, 3, 2]),
        [size @ 4..=20, ref fleet @ ..] => (size, fleet),
        _ => return Err(usage),
    };
    if fleet.len() as u64 >= size || fleet.iter().any(|length| !(2..size).contains(length)) {
        return Err(usage);
    }
    let shots = 3 * size * size / 5;
    Ok(numbered("length", fleet)
        + &facts([format!("shots({shots})")])
        + &chain("beside", 1..=size)
        + &chain("succ", 0..=shots))
}

pub(crate) fn liars_dice(numbers: &[u64]) -> Facts {
    let (count, each) = match *numbers {
        [count @ 2..=8] => (count, 5),
        [count @ 2..=8, each @ 1..=6] => (count, each),
        _ => {
            return Err(
                "the number of players, from 2 to 8, and if you like of dice for each, up to 6",
            );
        }
    };
    let dice = |player| (1..=each).map(move |die| format!("die({player}, {die})"));
    Ok(table(count)
        + &facts([format!("dice({})", count * each)])
        + &chain(
            "die_after",
            ["start".into()]
                .into_iter()
                .chain(players(count).flat_map(dice)),
        )
        + &chain("succ", 0..=(count * each).max(6)))
}
