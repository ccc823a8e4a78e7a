//! GDL-III: the puzzles, and what is refused.

use std::collections::BTreeSet;

use ken_prover::{At, Budget, Conduct, Game, Match, Probability, Ratio, Verdict};

use crate::{builtin, errors, game, holds, is_valid, places, rules_of, values, with_integers};

#[test]
fn with_k_muddy_children_they_first_know_in_round_k() {
    let game = builtin("muddy-children.gdl");
    for muddy in 1..=8 {
        let faces: Vec<_> = (0..8)
            .map(|child| if child < muddy { "1" } else { "0" })
            .collect();
        for round in 1..=muddy {
            let play = format!(
                "random: soil({}){}",
                faces.join(","),
                "; random: noop".repeat(round - 1)
            );
            let knowing = if round == muddy {
                (1..=muddy).map(|child| format!("c{child}")).collect()
            } else {
                Vec::new()
            };
            assert_eq!(
                values(&game, "legal(C, yes)", At::After(&play)),
                knowing,
                "{muddy} muddy, round {round}"
            );
        }
    }
}

#[test]
fn cheryls_birthday_is_july_16() {
    let view = At::View {
        role: "reader",
        view: "noop; noop -> yes; noop -> yes; noop -> yes",
    };
    assert_eq!(
        values(&builtin("cheryls-birthday.gdl"), "birthday(M, D)", view),
        ["july,16"]
    );
}

#[test]
fn the_numbers_of_sum_and_product_are_4_and_13() {
    let view = At::View {
        role: "reader",
        view: "noop; noop -> yes; noop -> yes; noop -> yes; noop -> yes",
    };
    assert_eq!(
        values(&builtin("sum-and-product.gdlz"), "numbers(X, Y)", view),
        ["4,13"]
    );
}

#[test]
fn the_sum_modulo_7_is_safe_and_informative_and_the_plain_sum_is_not() {
    let game = builtin("russian-cards.gdlz");
    assert!(is_valid(
        &game,
        "safe and (terminal -> common([anne, bill, cath], informative))"
    ));
    assert!(is_valid(
        &game,
        "(exists C: holds(cath, C)) -> eventually(terminal)"
    ));
    assert!(is_valid(
        &game,
        "holds(anne, C) or holds(bill, C) -> not knows_whether(cath, holds(anne, C))"
    ));
    let plain_sum = rules_of("russian-cards.gdlz")
        .replace("multiple(7). multiple(14).", "")
        .replace(", card(S).", ".");
    assert!(!is_valid(&with_integers(&plain_sum).unwrap(), "safe"));
}

const COIN: &str =
    "role(a). role(b). role(random). legal(a, wait). legal(b, wait). legal(random, heads). legal(random, tails).
    next(heads) :- does(random, heads). up :- true(heads). sees(a, M) :- does(random, M).\n";

#[test]
fn knows_with_one_argument_is_common_knowledge() {
    let rules = format!("{COIN} public :- knows(up). private :- knows(a, up).");
    assert!(holds(
        &game(&rules),
        "private and not public",
        "random: heads"
    ));
    assert!(holds(
        &game(&format!("{rules} sees(b, M) :- does(random, M).")),
        "public",
        "random: heads"
    ));
}

#[test]
fn a_relation_cannot_depend_on_knowledge_of_itself() {
    let refused = |rules: &str| {
        places(&errors(Game::compile(
            format!("{COIN}{rules}").as_bytes(),
            &Budget::default(),
        )))
    };
    assert_eq!(
        refused("terminal :- p. p :- up, knows(a, p)."),
        ["knowledge-cycle 3:25 knows(a, p)"]
    );
    assert_eq!(
        refused("p :- does(a, wait). next(q) :- knows(a, p)."),
        ["invalid-knowledge 3:32 knows(a, p)"]
    );
}

#[test]
fn a_game_that_defines_knows_keeps_it() {
    let game = game(&format!("{COIN} knows(b, up). boasts :- knows(b, up)."));
    assert!(!game.uses_knowledge() && holds(&game, "boasts", "random: tails"));
}

#[test]
fn a_counter_needs_no_bound_but_the_end() {
    let rules = format!(
        "{COIN} variable(n). init(<0>). next(<add(n, 1)>). terminal :- n = 3 ; knows(a, up)."
    );
    assert!(is_valid(
        &with_integers(&rules).unwrap(),
        "n <= 3 and (up -> terminal)"
    ));
}

/// Each is splashed or not in a step of its own, and then all hear whether any is muddy.
fn many_children(count: usize) -> Game {
    let child = |n| format!("role(c{n}). child(c{n}). after(c{n}, c{}).", n + 1);
    let facts: String = (1..=count).map(child).collect();
    game(&format!(
        "{facts} role(random). init(turn(c1)). splashing :- true(turn(C)), child(C).
        legal(random, splash) :- splashing. legal(random, miss) :- splashing. legal(random, noop) :- not splashing.
        legal(C, noop) :- child(C), not true(asking).
        legal(C, yes) :- child(C), true(asking), sure(C). legal(C, no) :- child(C), true(asking), not sure(C).
        sees(C, mud) :- child(C), does(random, splash), not true(turn(C)).
        sees(C, someone) :- child(C), true(turn(c{father})), true(muddy(D)). sees(C, said(D)) :- child(C), does(D, yes).
        next(turn(D)) :- true(turn(C)), after(C, D). next(asking) :- true(turn(c{father})) ; true(asking).
        next(muddy(C)) :- true(turn(C)), does(random, splash) ; true(muddy(C)).
        clean(C) :- child(C), not true(muddy(C)). sure(C) :- knows(C, true(muddy(C))) ; knows(C, clean(C)).",
        father = count + 1
    ))
}

#[test]
fn a_match_of_too_many_children_to_list_is_followed_with_odds_and_draws() {
    let (game, budget) = (many_children(24), Budget::default());
    let mut followed = game.start_match(Some("c1"), &budget).unwrap();
    let odds = |followed: &mut Match| {
        followed
            .belief("muddy(c1)", &Default::default())
            .unwrap()
            .chances
            .unwrap()
            .remove(0)
            .probability
    };
    // It sees that c2 and c3 are muddy, and they do not speak up in two rounds.
    followed
        .step(&format!(
            "noop; noop -> mud; noop -> mud; {} noop -> someone; no",
            "noop; ".repeat(21)
        ))
        .unwrap();
    assert_eq!(
        odds(&mut followed),
        Probability::Exact(Ratio::new(1u8.into(), 2u8.into()))
    );
    let firsts = followed
        .draws(0, 0..20)
        .unwrap()
        .worlds
        .into_iter()
        .map(|world| world.play.steps[0][24].clone());
    assert_eq!(
        BTreeSet::from_iter(firsts),
        ["miss".into(), "splash".into()].into()
    );
    assert_eq!(
        errors(followed.step("no -> said(c2)"))[0].code,
        "impossible-view"
    );
    followed.step("no").unwrap();
    assert_eq!(
        odds(&mut followed),
        Probability::Exact(Ratio::from_integer(1u8.into()))
    );
    assert_eq!(
        followed.moves().unwrap().legal,
        [("c1".into(), vec!["yes".into()])]
    );
    assert_eq!(
        followed.ask("sure(c2) and not sure(c4)").unwrap().verdict,
        Verdict::True
    );
}

#[test]
fn a_convention_that_goes_by_knowledge_is_followed_in_hanabi() {
    let (whole, budget) = (builtin("hanabi.gdl"), Budget::default());
    let mut conduct = Conduct::default();
    conduct.file = rules_of("hanabi.strategies").into();
    conduct.followers = ["p1", "p2"]
        .map(|role| (role.into(), "careful".into()))
        .into();
    let game = whole.under(conduct);
    let cards = ["red,1", "blue,3", "green,4", "white,2", "yellow,5"];
    let seen = Vec::from_iter(
        cards
            .iter()
            .zip(1..)
            .map(|(card, slot)| format!("noop -> holds(slot(p2,{slot}),card({card}))")),
    )
    .join("; ");
    let view = format!(
        "{}{seen}; hint(p2,1) -> did(p1,hint(p2,1))",
        "noop; ".repeat(5)
    );
    // The card that p2 has been told is a 1 fits, so p2 must play it.
    let at = At::View {
        role: "p1",
        view: &view,
    };
    assert_eq!(
        game.recommend("p2", "careful", at, &budget).unwrap().moves,
        ["play(1)"]
    );
    let mut followed = game.start_match(Some("p1"), &budget).unwrap();
    followed.step(&view).unwrap();
    assert_eq!(
        errors(followed.step("noop -> did(p2,play(2)), was(card(blue,3))"))[0].code,
        "impossible-view"
    );
    followed
        .step("noop -> did(p2,play(1)), was(card(red,1))")
        .unwrap();
    assert_eq!(
        followed
            .ask("common([p1, p2], stack(red, 1))")
            .unwrap()
            .verdict,
        Verdict::True
    );
}
