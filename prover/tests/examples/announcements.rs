//! `announce`: how it is written, and what it changes.

use ken_prover::{At, Budget, Engine, Limit, Verdict};

use crate::{answer, builtin, errors, game, holds, is_valid, places};

/// `a` sees a coin, and `b` then has one guess.
const GUESS: &str = "role(a). role(b). role(random). side(heads). side(tails). init(start).
    legal(random, X) :- side(X), true(start). legal(random, wait) :- not true(start). legal(a, wait).
    legal(b, wait) :- true(start). legal(b, X) :- side(X), not true(start).
    sees(a, X) :- does(random, X). next(coin(X)) :- does(random, X), side(X) ; true(coin(X)).
    next(right) :- does(b, X), true(coin(X)). next(over) :- not true(start). terminal :- true(over).\n";

#[test]
fn it_is_written_as_an_operator_in_english_and_in_kif() {
    let game = game(GUESS);
    for text in [
        "announce(coin(heads), knows(b, coin(heads)))",
        "After announcing coin(heads), b knows coin(heads)",
        "after announcing that coin(heads), does b know coin(heads)?",
        "(announce (coin heads) (knows b (coin heads)))",
    ] {
        let answer = answer(&game, text, At::After("random: heads"));
        assert_eq!(
            (answer.verdict, &*answer.reading),
            (
                Verdict::True,
                "announce(true(coin(heads)), knows(b, true(coin(heads))))"
            )
        );
    }
    let unfinished = game.formula(
        "after announcing coin(heads) b knows over",
        &Budget::default(),
    );
    assert_eq!(places(&errors(unfinished)), ["syntax 1:30 b"]);
}

#[test]
fn a_game_with_an_announce_of_its_own_keeps_it() {
    let game = game(&format!(
        "{GUESS} announce(a, X) :- true(coin(X)). init(announce(1))."
    ));
    assert!(holds(
        &game,
        "announce(a, heads) and not announce(a, tails) and (announce a heads)",
        "random: heads"
    ));
    assert!(holds(&game, "announce(1) and announce(a, b) != a", ""));
    assert!(holds(
        &game,
        "after announcing announce(a, heads), b knows coin(heads)",
        "random: heads"
    ));
}

#[test]
fn a_fact_becomes_common_knowledge_and_a_moore_sentence_false() {
    let game = game(GUESS);
    assert!(is_valid(
        &game,
        "announce(coin(X), common([a, b], coin(X)))"
    ));
    assert!(is_valid(&game, "announce(false, knows(b, over))"));
    let moore = "coin(heads) and not knows(b, coin(heads))";
    assert!(holds(
        &game,
        &format!("({moore}) and announce({moore}, not ({moore}))"),
        "random: heads"
    ));
}

#[test]
fn what_has_been_announced_is_remembered_and_can_be_acted_on() {
    let game = game(GUESS);
    for then in ["next(knows(b, coin(heads)))", "can([b], eventually(right))"] {
        assert!(!holds(&game, then, "random: heads"));
        assert!(holds(
            &game,
            &format!("announce(coin(heads), {then})"),
            "random: heads"
        ));
        assert!(!holds(
            &game,
            &format!("announce(not over, {then})"),
            "random: heads"
        ));
    }
}

#[test]
fn knowledge_in_the_rules_heeds_an_announcement() {
    let (game, after) = (
        builtin("muddy-children.gdl"),
        "random: soil(1,1,0,0,0,0,0,0)",
    );
    assert!(holds(
        &game,
        "not sure(c1) and announce(not (exists C: sure(C)), sure(c1) and not sure(c3))",
        after
    ));
    let later = game.ask(
        "announce(muddy(c1), next(terminal))",
        At::After(after),
        Engine::Auto,
        &Budget::default(),
    );
    assert!(matches!(
        later.unwrap().verdict,
        Verdict::Unknown(Limit::Unsupported(_))
    ));
}
