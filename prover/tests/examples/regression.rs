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
