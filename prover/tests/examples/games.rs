//! The built-in games show what they are known for.

use ken_prover::{At, Budget};

use crate::{answer, builtin, holds};

#[test]
fn all_are_strictly_valid() {
    let files: Vec<_> = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../games"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert!(files.len() >= 7);
    for path in files.iter().filter(|path| {
        path.extension()
            .is_some_and(|ending| ending != "strategies")
    }) {
        assert_eq!(
            builtin(path.file_name().unwrap().to_str().unwrap()).warnings(),
            [],
            "{path:?}"
        );
    }
}

#[test]
fn krieg_tictactoe_has_as_many_plays_as_phantom_tictactoe() {
    assert_eq!(
        builtin("krieg-tictactoe.kif")
            .count(7, &Budget::default())
            .unwrap()
            .plays,
        "1357344"
    );
    assert_eq!(
        builtin("krieg-tictactoe.kif")
            .walk(7, &Budget::default())
            .unwrap()[7],
        1_357_344
    );
}

#[test]
fn switching_doors_wins_two_times_in_three() {
    let odds = builtin("monty-hall.kif").odds(
        "wins(candidate)",
        "candidate",
        "choose(1); noop -> 3; switch",
        &Budget::default(),
    );
    assert_eq!(odds.unwrap().probability.unwrap(), "2/3");
}

#[test]
fn spies_compare_plays_and_not_states() {
    let (game, play) = (
        builtin("spy-and-spy.kif"),
        "random: arm_bomb(red); spy1: signal(red)",
    );
    assert!(holds(
        &game,
        "knows(spy1, armed(red)) and not knows(spy2, armed(red))",
        play
    ));
}

#[test]
fn kuhn_poker_has_thirty_endings_and_hides_the_cards() {
    let game = builtin("kuhn-poker.gdl");
    let plays = [1, 2, 3, 4, 5].map(|depth| game.count(depth, &Budget::default()).unwrap().plays);
    // Of the 24 plays of three steps, the 6 with check and bet go on.
    assert_eq!(plays, ["6", "12", "24", "12", "0"]);
    let odds = game.odds(
        "wins(first)",
        "first",
        "noop -> dealt(queen); bet; noop -> call",
        &Budget::default(),
    );
    assert_eq!(odds.unwrap().probability.unwrap(), "1/2");
    assert!(holds(
        &game,
        "goal(first, 25) and goal(second, 75)",
        "random: deal(king,jack); first: check; second: bet; first: fold"
    ));
}

#[test]
fn cryptographers_learn_that_one_of_them_paid_and_not_who() {
    let flips = "random: flip(0); ".repeat(4);
    let (game, play) = (
        builtin("dining-cryptographers.kif"),
        format!("random: pick(c2); {flips} random: noop"),
    );
    assert!(holds(
        &game,
        "common([c1, c2, c3, c4], not paid(nobody)) and not knows(c1, paid(c2))",
        &play
    ));
}

#[test]
fn each_message_adds_one_level_of_knowledge_and_never_all() {
    let game = builtin("coordinated-attack.hrf");
    let (mut play, mut known) = (
        "random: scout(weak)".to_owned(),
        "knows(alice, enemy(weak))".to_owned(),
    );
    for (messages, receiver) in (0..6).zip(["bob", "alice"].iter().cycle()) {
        let deeper = format!("knows({receiver}, {known})");
        assert!(
            holds(&game, &format!("{known} and not {deeper}"), &play),
            "{messages}"
        );
        let common = answer(&game, "common([alice, bob], enemy(weak))", At::After(&play));
        assert_eq!(common.evidence[0].chain.len(), messages + 1);
        (play, known) = (format!("{play}; random: deliver"), deeper);
    }
}

#[test]
fn a_ring_does_not_keep_itself_live() {
    let game = builtin("hidden-network.kif");
    assert!(holds(
        &game,
        "not live(a) and not stuck and knows(far, not lit(d))",
        "cut(src,a), probe(a), probe(d); noop, probe(a), probe(d)"
    ));
}

#[test]
fn odds_need_no_list_of_the_plays() {
    // Two heads in a row would be seen, and in 60 tosses nothing is.
    let succ: String = (0..60)
        .map(|number| format!("succ({number}, {}). ", number + 1))
        .collect();
    let game = crate::game(&format!(
        "role(p). role(random). legal(p, wait). legal(random, heads). legal(random, tails). init(at(0)). {succ}
        next(at(N)) :- true(at(M)), succ(M, N). next(heads(N)) :- true(heads(N)) ; true(at(M)), succ(M, N), does(random, heads).
        sees(p, twice) :- true(at(N)), true(heads(N)), does(random, heads)."
    ));
    // Fibonacci numbers count the tosses without two heads in a row: F(60) of F(62) start with
    // heads.
    let odds = game
        .odds("heads(1)", "p", &"wait;".repeat(60), &Budget::default())
        .unwrap();
    assert_eq!(odds.probability.unwrap(), "1548008755920/4052739537881");
}

#[test]
fn lint_finds_no_idle_rule_where_all_apply() {
    let ranging = crate::with_integers(
        "role(p). legal(p, go(D)) :- between(1, D, 2). next(done) :- does(p, go(D)). terminal :- true(done).",
    );
    for game in ["tictactoe.gdl", "nim.gdlz", "cheryls-birthday.gdl"]
        .map(builtin)
        .into_iter()
        .chain(ranging)
    {
        let remarks = crate::places(&game.lint(&Budget::default()).unwrap().remarks);
        assert!(
            remarks
                .iter()
                .all(|remark| remark.starts_with("idle-fluent")),
            "{remarks:?}"
        );
    }
}
