//! GDLZ. Figures are those of Mittelmann and Perrussel.

use ken_prover::{At, Budget, Engine, Game, GameFormat, Syntax, Verdict};

use crate::{answer, errors, game, holds, is_valid, places, rules_of, values, with_integers};

const FIGURE_2: &str = "player1: reduce(1,5); player2: reduce(2,2); player1: reduce(2,1)";

fn nim(heaps: &[u64]) -> Game {
    let variables: String = (1..=heaps.len())
        .map(|heap| format!("variable(heap({heap})). "))
        .collect();
    let sizes: Vec<_> = heaps.iter().map(u64::to_string).collect();
    let rules = rules_of("nim.gdlz");
    with_integers(&format!(
        "{}{variables}init(<{}>).",
        rules.split("% Parameters").next().unwrap(),
        sizes.join(",")
    ))
    .unwrap()
}

#[test]
fn the_rules_of_figure_1_are_valid() {
    let game = nim(&[5, 3]);
    for rule in [
        "initial <-> true(turn(player1)) and not true(turn(player2)) and <5, 3>",
        "other(R, Q) -> (wins(R) <-> not true(turn(R)) and true(turn(Q)) and <0, 0>)",
        "terminal <-> <0, 0>",
        "role(R) and between(1, M, 2) and between(1, S, 5) -> (legal(R, reduce(M, S)) <-> 1 <= S <= heap(M) and true(turn(R)))",
        "role(R) -> (legal(R, noop) <-> not true(turn(R)))",
        "terminal and <A, B> -> next(<A, B>)",
        "not terminal and <A, B> and does(R, reduce(1, S)) -> next(<sub(A, S), B>)",
        "not terminal and <A, B> and does(R, reduce(2, S)) -> next(<A, sub(B, S)>)",
        "other(R, Q) and true(turn(R)) -> next(not true(turn(R))) and next(true(turn(Q)))",
    ] {
        assert!(is_valid(&game, rule), "{rule}");
    }
    assert!(!is_valid(
        &game,
        "<A, B> and does(R, reduce(2, S)) -> next(<sub(A, S), B>)"
    ));
    assert!(!is_valid(
        &game,
        "min(heap(1), heap(2)) > 0 or max(heap(1), heap(2)) < 5"
    ));
}

#[test]
fn the_play_of_figure_2_is_won_by_the_first_player() {
    let (game, steps) = (nim(&[5, 3]), Vec::from_iter(FIGURE_2.split(';')));
    for (length, state) in ["<5, 3>", "<0, 3>", "<0, 1>", "<0, 0>"].iter().enumerate() {
        let after = steps[..length].join(";");
        assert!(holds(&game, state, &after));
        assert_eq!(
            holds(
                &game,
                "terminal and wins(player1) and not wins(player2)",
                &after
            ),
            length == 3
        );
    }
}

#[test]
fn heaps_of_a_billion_are_never_grounded() {
    let (game, budget) = (
        nim(&[1_000_000_000, 1_000_000_000]),
        Budget::new(None, 64 << 20),
    );
    let verdict = |formula| {
        game.ask(
            formula,
            At::After("player1: reduce(1,999999998)"),
            Engine::Auto,
            &budget,
        )
        .unwrap()
        .verdict
    };
    assert_eq!(
        verdict("<2, 1000000000> and legal(player2, reduce(2, 1000000000)) and not terminal"),
        Verdict::True
    );
    assert_eq!(
        verdict("legal(player2, reduce(1, add(heap(1), 1)))"),
        Verdict::False
    );
}

#[test]
fn the_first_player_can_win_exactly_when_the_heaps_do_not_cancel() {
    for heaps in (0..216).map(|number| [number / 36, number / 6 % 6, number % 6]) {
        let can_win = holds(
            &nim(&heaps),
            "can([player1], eventually(wins(player1)))",
            "",
        );
        assert_eq!(can_win, heaps[0] ^ heaps[1] ^ heaps[2] != 0, "{heaps:?}");
    }
}

#[test]
fn the_plain_game_has_the_same_counts_at_every_depth() {
    let (original, budget) = (nim(&[3, 4, 2]), Budget::default());
    for syntax in [Syntax::Kif, Syntax::Prolog] {
        let export = original
            .export(GameFormat::Bounded(syntax, [0, 4]), &budget)
            .unwrap();
        let (plain, [before, after]) = (game(&export.text), export.sizes.unwrap());
        assert!(plain.warnings().is_empty() && before.0 < after.0 && after.1 == export.text.len());
        (0..=10).for_each(|depth| {
            assert_eq!(
                plain.count(depth, &budget).unwrap(),
                original.count(depth, &budget).unwrap()
            )
        });
    }
    assert_eq!(
        errors(original.export(GameFormat::Bounded(Syntax::Kif, [1, 4]), &budget))[0].code,
        "out-of-bounds"
    );
}

#[test]
fn the_plain_game_of_a_play_has_no_other() {
    let budget = Budget::default();
    let plain = game(
        &nim(&[5, 3])
            .export(GameFormat::Play(Syntax::Kif, FIGURE_2), &budget)
            .unwrap()
            .text,
    );
    assert_eq!(
        [1, 2, 3, 4].map(|depth| plain.count(depth, &budget).unwrap().plays),
        ["1", "1", "1", "0"]
    );
    assert!(holds(
        &plain,
        "wins(player1) and terminal and true(value(heap(2), 0)) and smaller(3, 5)",
        FIGURE_2
    ));
}

#[test]
fn a_player_can_know_a_bound_and_not_the_number() {
    let rules = "role(p). role(random). variable(heap). init(<0>).
        legal(p, wait). legal(random, fill(N)) :- between(1, N, 5).
        next(<N>) :- does(random, fill(N)). sees(p, small) :- does(random, fill(N)), N < 3. terminal :- heap > 0.";
    let game = with_integers(rules).unwrap();
    assert!(holds(
        &game,
        "knows(p, heap < 3) and not knows(p, heap = 2)",
        "random: fill(2)"
    ));
    let view = At::View {
        role: "p",
        view: "wait",
    };
    assert_eq!(answer(&game, "heap >= 4", view).verdict, Verdict::Depends);
    assert_eq!(
        values(&game, "possible(p, heap = N)", view),
        ["3", "4", "5"]
    );
    assert_eq!(
        game.odds("heap >= 4", "p", "wait", &Budget::default())
            .unwrap()
            .probability
            .unwrap(),
        "2/3"
    );
}

#[test]
fn overflow_is_an_error() {
    let (budget, rules) = (
        Budget::default(),
        "role(p). variable(n). init(<4611686018427387904>). legal(p, go).\nnext(<add(n, n)>).",
    );
    let game = with_integers(rules).unwrap();
    assert_eq!(
        places(&errors(game.state("go", &budget))),
        ["overflow 2:7 add(n, n)"]
    );
    assert_eq!(
        errors(game.ask("add(n, n) < 0", At::After(""), Engine::Auto, &budget))[0].code,
        "overflow"
    );
    assert_eq!(
        places(&errors(with_integers(
            "role(p). variable(n).\ninit(<9223372036854775808>)."
        ))),
        ["invalid-number 2:7 9223372036854775808"]
    );
}

#[test]
fn without_the_switch_add_is_a_name_like_any_other() {
    let rules = "role(p). add(1, 1, 3). init(n(X)) :- add(1, 1, X).";
    assert!(holds(&game(rules), "n(3)", ""));
    assert_eq!(errors(with_integers(rules))[0].message, "`add` is built in");
}

#[test]
fn a_variable_in_arithmetic_stands_for_any_integer() {
    let game = nim(&[5, 3]);
    for formula in [
        "exists N: N = add(heap(1), 1) and N != 0",
        "not (forall N: 7 <= N <= 9 -> N = 0)",
        "exists S: legal(player1, reduce(1, sub(S, 10)))",
        "exactly 3 N: between(1, N, add(heap(1), 2)) and N > 4",
        "007 = 7",
    ] {
        assert!(holds(&game, formula, ""), "{formula}");
    }
    assert!(!is_valid(&game, "forall N: N = add(heap(1), 100) -> N = 0"));
    assert!(is_valid(
        &game,
        "legal(R, reduce(M, S)) <-> 1 <= S <= heap(M) and true(turn(R))"
    ));
    assert_eq!(
        values(
            &game,
            "T = add(S, 10) and legal(player1, reduce(2, S))",
            At::After("")
        ),
        ["11,1", "12,2", "13,3"]
    );
    for unbounded in [
        "exists N: N > heap(1)",
        "exists N: N != heap(1)",
        "exists N: N < N",
    ] {
        assert!(
            matches!(
                answer(&game, unbounded, At::After("")).verdict,
                Verdict::Unknown(_)
            ),
            "{unbounded}"
        );
    }
}

#[test]
fn relations_that_no_keyword_needs_are_translated_too() {
    let (budget, rules) = (
        Budget::default(),
        "role(p). variable(x). init(<3>). legal(p, go). next(<x>). big :- x > 2. small :- not x > 2.",
    );
    let export = |format| {
        with_integers(rules)
            .unwrap()
            .export(format, &budget)
            .unwrap()
            .text
    };
    for copy in [
        game(&export(GameFormat::Bounded(Syntax::Prolog, [0, 5]))),
        with_integers(&export(GameFormat::Rules(Syntax::Kif))).unwrap(),
    ] {
        assert!(holds(&copy, "big and not small", "go"));
    }
}
