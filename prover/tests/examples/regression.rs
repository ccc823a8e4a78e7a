//! Regressions that are short enough to check by eye.

use ken_prover::{At, Budget, Engine, Game, Limit, Regressed, RegressionOptions, Verdict};

use crate::{builtin, errors, game, places};

fn regress(game: &Game, formula: &str, after: &str, from_start: bool) -> Regressed {
    let mut options = RegressionOptions::default();
    (options.from_start, options.steps) = (from_start, true);
    game.regress(formula, after, &options, &Budget::default())
        .unwrap()
}

#[test]
fn results_are_as_short_as_a_person_would_write_them() {
    let krieg = builtin("krieg-tictactoe.kif");
    for (formula, after, expected) in [
        (
            "cell(2,2,x)",
            "mark(2,2), noop",
            "cell(2,2,x) or cell(2,2,b)",
        ),
        ("cell(2,2,x)", "mark(1,1), noop", "cell(2,2,x)"),
        (
            "cell(2,2,x)",
            "xplayer: mark(M,N)",
            "cell(2,2,x) or M = 2 and N = 2 and cell(2,2,b)",
        ),
        (
            "cell(2,2,x)",
            "_, _",
            "cell(2,2,x) or cell(2,2,b) and does(xplayer,mark(2,2))",
        ),
        (
            "knows(xplayer, tried(xplayer,1,1) or not tried(xplayer,1,1))",
            "mark(2,2), noop",
            "true",
        ),
    ] {
        assert_eq!(
            regress(&krieg, formula, after, false).formula.as_deref(),
            Ok(expected),
            "{formula} through {after}"
        );
    }
}

#[test]
fn the_derivation_names_its_axioms() {
    let regressed = regress(
        &builtin("monty-hall.kif"),
        "knows(candidate, not car(3))",
        "choose(1), hide_car(2); noop, open_door(3)",
        true,
    );
    assert_eq!(regressed.formula.as_deref(), Ok("true"));
    for rule in ["successor state axiom (6)", "axiom (9)"] {
        assert!(
            regressed.steps.iter().any(|step| step.rule == rule),
            "{rule}"
        );
    }
}

#[test]
fn atoms_that_only_support_each_other_regress_to_false() {
    let network = builtin("hidden-network.kif");
    let regressed = regress(&network, "live(a)", "cut(src,a), probe(a), probe(d)", false);
    assert_eq!(regressed.formula.as_deref(), Ok("false"));
}

#[test]
fn common_knowledge_has_no_regression() {
    let (monty, formula) = (
        builtin("monty-hall.kif"),
        "common([candidate, random], car(1))",
    );
    let answer = monty
        .ask(
            formula,
            At::After(""),
            Engine::Regression,
            &Budget::default(),
        )
        .unwrap();
    assert!(matches!(
        answer.verdict,
        Verdict::Unknown(Limit::Unsupported(_))
    ));
    assert!(answer.reason.contains("common knowledge has no regression"));
    assert!(matches!(
        regress(&monty, formula, "_, _", false).formula,
        Err(Limit::Unsupported(_))
    ));
}

#[test]
fn a_long_play_needs_little_memory_although_each_step_doubles_the_formula() {
    let parity = game(
        "role(a). init(p). legal(a, go). next(p) :- true(p), not true(q). next(p) :- true(q), not true(p). next(q) :- true(p).",
    );
    for (steps, expected) in [(3000, Verdict::True), (3002, Verdict::False)] {
        let answer = parity.ask(
            "p",
            At::After(&"go;".repeat(steps)),
            Engine::Regression,
            &Budget::new(None, 16 << 20),
        );
        assert_eq!(answer.unwrap().verdict, expected);
    }
}

#[test]
fn moves_that_are_never_possible_are_refused() {
    let refusal = builtin("monty-hall.kif").regress(
        "car(1)",
        "_, _; switch, hide_car(D)",
        &Default::default(),
        &Budget::default(),
    );
    assert_eq!(
        places(&errors(refusal)),
        ["illegal-move 1:7 switch, hide_car(D)"]
    );
}

#[test]
fn a_game_that_is_too_large_to_ground_is_regressed_lifted() {
    let places = String::from_iter((0..200).map(|n| format!("succ({n},{}). ", n + 1)));
    let game = crate::game(&format!(
"role(a). {places} init(at(0,0,0,0)). init(open(0)). next(open(N)) :- true(open(M)), succ(M,N).
legal(a, go(W,X,Y,Z)) :- true(open(W)), true(open(X)), true(open(Y)), true(open(Z)).
next(at(W,X,Y,Z)) :- does(a, go(W,X,Y,Z)). next(seen(W)) :- true(at(W,X,Y,Z)). next(seen(W)) :- true(seen(W))."
));
    let regressed = |formula, after| {
        let regressed = game.regress(
            formula,
            after,
            &Default::default(),
            &ken_prover::Budget::default(),
        );
        regressed.unwrap().formula.unwrap()
    };
    assert_eq!(
        regressed("seen(7)", "go(1,2,3,4)"),
        "seen(7) or (exists X1, X2, X3: at(7,X1,X2,X3))"
    );
    assert_eq!(regressed("seen(1)", "go(1,2,3,4); go(5,6,7,8)"), "true");
}

#[test]
fn what_cannot_arise_is_dropped_from_a_long_regression() {
    let game = crate::builtin("avalon.gdl");
    let regressed = game.regress(
        "knows(p1, evil(p2))",
        "p2: fail",
        &Default::default(),
        &ken_prover::Budget::default(),
    );
    let formula = regressed.unwrap().formula.unwrap();
    assert!(
        formula.len() < 1000 && formula.contains("legal(p3,fail)"),
        "{formula}"
    );
}
