//! GDL-III: the puzzles, and what is refused.

use ken_prover::{At, Budget, Game};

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
