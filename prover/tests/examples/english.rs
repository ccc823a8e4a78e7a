//! English reads as people mean it, and says so where they may mean two things.

use ken_prover::{At, Budget, Engine};

use crate::{answer, errors, game, holds, places, values};

/// Only `b` sees the toss.
const TOSS: &str = "role(a). role(b). role(random).
    init(start).
    legal(a, noop). legal(b, noop).
    legal(random, toss(heads)). legal(random, toss(tails)).
    next(heads) :- does(random, toss(heads)).
    sees(b, S) :- does(random, toss(S)).
    terminal :- not true(start).
    goal(R, 100) :- role(R).";
const HEADS: &str = "random: toss(heads)";

#[test]
fn each_clause_has_its_own_knower() {
    let game = game(TOSS);
    for (sentence, truth) in [
        ("a knows heads or b knows heads", true),
        ("a does not know heads and b does not know heads", false),
        ("Nobody knows heads", false),
        ("Everyone knows heads", false),
        ("Does anyone know whether heads?", true),
        ("Is it common knowledge that b knows whether heads?", true),
    ] {
        assert_eq!(holds(&game, sentence, HEADS), truth, "{sentence}");
    }
    assert_eq!(
        values(&game, "What does b know?", At::After(HEADS)),
        ["heads"]
    );
    assert!(values(&game, "what does a know?", At::After(HEADS)).is_empty());
}

#[test]
fn each_sentence_has_its_reading() {
    let game = game(TOSS);
    for (sentence, reading) in [
        (
            "a knows p -> not b knows p",
            "knows(a, p) -> not knows(b, p)",
        ),
        (
            "p and b knows p or a doesn’t know p",
            "p and knows(b, p) or not knows(a, p)",
        ),
        (
            "a knows that (p or b knows p)",
            "knows(a, p or knows(b, p))",
        ),
        (
            "everybody knows that nobody knows p",
            "everyone([a, b], not knows(a, p) and not knows(b, p))",
        ),
        ("Not everyone knows p", "not everyone([a, b], p)"),
        (
            "no one knows whether p or not",
            "not knows_whether(a, p) and not knows_whether(b, p)",
        ),
        (
            "someone doesn't know p",
            "not knows(a, p) or not knows(b, p)",
        ),
        ("a and b both know p", "everyone([a, b], p)"),
        ("p and a and b both know p", "p and everyone([a, b], p)"),
        (
            "Do both a and b know if p?",
            "knows_whether(a, p) and knows_whether(b, p)",
        ),
        ("a, b and random all know p", "everyone([a, b, random], p)"),
        (
            "a and b don't know p",
            "not knows(a, p) and not knows(b, p)",
        ),
        (
            "neither a nor b knows p",
            "not knows(a, p) and not knows(b, p)",
        ),
        ("a or b knows p", "knows(a, p) or knows(b, p)"),
        ("is it common knowledge that p?", "common([a, b], p)"),
        (
            "it is not common knowledge among a and random that p",
            "not common([a, random], p)",
        ),
        (
            "it's common knowledge whether p",
            "common([a, b], p) or common([a, b], not p)",
        ),
        ("what does a know b knows?", "knows(a, knows(b, true(F)))"),
        ("who knows p", "knows(Who, p)"),
    ] {
        let with_fluent = |text: &str| {
            text.split_inclusive([' ', ')', '?'])
                .map(|word| match word.strip_prefix('p') {
                    Some(rest) => format!("terminal{rest}"),
                    None => word.replace("(p", "(terminal"),
                })
                .collect::<String>()
        };
        let found = answer(&game, &with_fluent(sentence), At::After(HEADS));
        assert_eq!(
            (found.reading, found.warnings),
            (with_fluent(reading), Vec::new()),
            "{sentence}"
        );
    }
}

#[test]
fn two_natural_readings_get_a_warning_with_the_brackets_of_both() {
    let game = game(TOSS);
    for (sentence, taken, other) in [
        (
            "a knows heads or terminal",
            "a knows (heads or terminal)",
            "(a knows heads) or terminal",
        ),
        (
            "a knows heads -> heads",
            "a knows (heads -> heads)",
            "(a knows heads) -> heads",
        ),
        (
            "a knows that b knows heads or a knows heads?",
            "(a knows that b knows heads) or a knows heads",
            "a knows that (b knows heads or a knows heads)",
        ),
        (
            "it is common knowledge that a knows heads or b knows heads",
            "it is common knowledge that (a knows heads or b knows heads)",
            "(it is common knowledge that a knows heads) or b knows heads",
        ),
        (
            "everyone doesn't know heads",
            "nobody knows heads",
            "not everyone knows heads",
        ),
    ] {
        let found = answer(&game, sentence, At::After(HEADS));
        let [warning] = &found.warnings[..] else {
            panic!("{sentence}: {:?}", found.warnings)
        };
        assert!(
            warning.message.contains(&format!("`{taken}`"))
                && warning.hint.contains(&format!("`{other}`")),
            "{warning}"
        );
        let [said, contrary] = [taken, other].map(|text| answer(&game, text, At::After(HEADS)));
        assert!(
            said.reading == found.reading
                && contrary.reading != found.reading
                && said.warnings.is_empty(),
            "{sentence}"
        );
    }
}

#[test]
fn a_sentence_that_cannot_be_read_says_where() {
    let (game, nested) = (game(TOSS), format!("{}heads", "nobody knows ".repeat(60)));
    for (sentence, place) in [
        ("does a think heads", "syntax 1:8 think"),
        ("what does a know heads?", "syntax 1:18 heads"),
        ("everyone knows", "syntax 1:15 "),
        ("c knows heads", "unknown-role 1:1 c"),
        (&nested, "too-large"),
    ] {
        let found = places(&errors(game.ask(
            sentence,
            At::After(""),
            Engine::Auto,
            &Budget::default(),
        )));
        assert!(found[0].starts_with(place), "{sentence}: {found:?}");
    }
}
