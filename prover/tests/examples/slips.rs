//! Warnings about rules and questions that are valid, but cannot be what their author meant.

use ken_prover::{At, Budget, Game, ProofOptions, ProofVerdict};

use crate::{answer, builtin, game, holds, is_valid, places};

const UNDEFINED: &str = "(role a)
(init lit)
(legal a go)
(<= (next done) (does a go))
(<= terminal (true done))
(<= won (true done))
(<= (goal a 100) wno)          ; misspelt: no rule or fact has `wno`
(<= (goal a 0) (not wno))
(<= (legal a blow) lit)        ; `true` forgotten";
const SPY: &str = "role(alice). role(bob). role(carol). role(random).
    player(alice). player(bob). player(carol).
    init(phase(start)).
    legal(random, deal(P)) :- true(phase(start)), player(P).
    legal(random, noop) :- not true(phase(start)).
    legal(P, noop) :- player(P), true(phase(start)).
    legal(alice, inspect(P)) :- true(phase(night)), player(P), distinct(P, alice).
    legal(P, noop) :- player(P), P \\= alice, true(phase(night)).
    legal(P, vote(Q)) :- player(P), player(Q), P \\= Q, true(phase(day)).
    next(spy(P)) :- does(random, deal(P)).
    next(spy(P)) :- true(spy(P)).
    next(phase(night)) :- true(phase(start)).
    next(phase(day)) :- true(phase(night)).
    next(phase(end)) :- true(phase(day)).
    next(out(Q)) :- does(A, vote(Q)), does(B, vote(Q)), A \\= B.
    sees(P, you_are_spy) :- does(random, deal(P)).
    sees(alice, guilty(P)) :- does(alice, inspect(P)), true(spy(P)).
    sees(P, voted(A,Q)) :- player(P), does(A, vote(Q)).
    terminal :- true(phase(end)).
    caught :- spy(P), out(P).
    goal(P, 100) :- player(P), not true(spy(P)), caught.
    goal(P, 0) :- player(P), not true(spy(P)), not caught.
    goal(P, 100) :- true(spy(P)), not caught.
    goal(P, 0) :- true(spy(P)), caught.";

fn proof_warnings(game: &Game, formula: &str, depth: Option<usize>) -> Vec<String> {
    let mut options = ProofOptions::default();
    options.depth = depth;
    let proof = game
        .prove(formula, &options, &Budget::default(), |_| {})
        .unwrap();
    assert!(matches!(proof.verdict, ProofVerdict::Holds(_)), "{formula}");
    places(&proof.warnings)
}

#[test]
fn a_relation_without_a_rule_gets_a_warning_at_each_condition() {
    let game = game(UNDEFINED);
    assert_eq!(
        places(game.warnings()),
        [
            "undefined-relation 7:18 wno",
            "undefined-relation 8:21 wno",
            "undefined-relation 9:20 lit"
        ]
    );
    assert_eq!(
        [&game.warnings()[0].hint, &game.warnings()[2].hint],
        [
            "did you mean `won`?",
            "`lit` is a fluent: write `true(lit)`"
        ]
    );
    assert_eq!(game.check_strictly(), Ok(()));
    assert_eq!(
        places(&answer(&game, "wno", At::After("")).warnings),
        ["never-holds 1:1 wno"]
    );
}

#[test]
fn such_a_relation_hides_no_fluent() {
    assert!(holds(&game(UNDEFINED), "lit", ""));
    let game = game(SPY);
    let hints: Vec<_> = game
        .warnings()
        .iter()
        .map(|warning| &*warning.hint)
        .collect();
    assert_eq!(
        hints,
        [
            "`spy` is a fluent: write `true(spy(...))`",
            "`out` is a fluent: write `true(out(...))`"
        ]
    );
    assert!(
        holds(
            &game,
            "spy(carol) and knows(carol, spy)",
            "random: deal(carol)"
        ) && !is_valid(&game, "not spy(bob)")
    );
}

#[test]
fn a_fact_that_was_meant_as_something_else_gets_a_warning() {
    for (rules, expected) in [
        (
            "(role a)\n(door 1) ... (door 5)\n(<= (legal a (open ?d)) (door ?d))",
            "ellipsis 2:10 ...",
        ),
        ("(role a) (doors 1 … 5)", "ellipsis 1:19 …"),
        ("(role a) (door 1) etc", "stray-word 1:19 etc"),
        (
            "(role a) (init s) (legal a go) (<= (next t) (does a go)) (goal a 100) (<= alive (true s)) (<= terminal (not (alive))) (<= (base (tick 1)))",
            "empty-body 1:123 (base (tick 1))",
        ),
    ] {
        assert_eq!(
            (places(game(rules).warnings()), game(rules).check_strictly()),
            (vec![expected.to_owned()], Ok(()))
        );
    }
}

#[test]
fn a_proof_whose_premise_is_never_true_gets_a_warning() {
    let monty = builtin("monty-hall.kif");
    assert_eq!(
        proof_warnings(&monty, "car(1) and car(2) -> false", None),
        ["vacuous-premise 1:1 car(1) and car(2)"]
    );
    assert_eq!(
        proof_warnings(&monty, "forall D: car(D) -> initial -> false", None),
        ["vacuous-premise 1:21 initial"]
    );
    let certain = "step(2) and knows(candidate, car(D))";
    assert_eq!(
        proof_warnings(&monty, &format!("{certain} -> false"), None),
        [format!("vacuous-premise 1:1 {certain}")]
    );
    assert_eq!(
        proof_warnings(&monty, "terminal -> step(4)", Some(2)),
        ["vacuous-premise 1:1 terminal"]
    );
    assert!(proof_warnings(&monty, "terminal -> step(4)", None).is_empty());
    assert!(proof_warnings(&monty, "knows(candidate, not car(D)) -> not car(D)", None).is_empty());
}

#[test]
fn a_proof_about_plays_that_get_stuck_gets_a_warning() {
    let stuck = game(&SPY.replace("legal(random, noop) :- not true(phase(start)).", ""));
    let proof = stuck
        .prove(
            "not out(bob)",
            &ProofOptions::default(),
            &Budget::default(),
            |_| {},
        )
        .unwrap();
    assert_eq!(places(&proof.warnings), ["dead-end 1:1 not out(bob)"]);
    assert!(
        proof.warnings[0]
            .message
            .contains("random has no legal move after \"noop, noop, noop, deal(")
    );
    assert!(proof_warnings(&stuck, "not out(bob)", Some(1)).is_empty());
}

#[test]
fn a_percept_that_is_never_seen_gets_a_warning() {
    let found = answer(
        &game(SPY),
        "sees(alice, guilt(bob)) or sees(bob, guilty(bob)) or sees(alice, guilty(bob))",
        At::After(""),
    );
    assert_eq!(
        places(&found.warnings),
        [
            "never-holds 1:1 sees(alice, guilt(bob))",
            "never-holds 1:28 sees(bob, guilty(bob))"
        ]
    );
    assert_eq!(found.warnings[0].hint, "did you mean `guilty(bob)`?");
}

#[test]
fn a_free_variable_that_spells_a_constant_gets_a_warning() {
    let warnings = |game: &Game, formula| places(&answer(game, formula, At::After("")).warnings);
    let (spy, krieg) = (game(SPY), builtin("krieg-tictactoe.kif"));
    assert_eq!(
        warnings(&spy, "spy(Carol) and phase(Night)"),
        [
            "constant-as-variable 1:5 Carol",
            "constant-as-variable 1:22 Night"
        ]
    );
    assert_eq!(
        warnings(&spy, "knows(Carol, spy(Carol))"),
        ["role-as-variable 1:7 Carol"]
    );
    assert_eq!(
        warnings(&krieg, "cell(1, 1, X)"),
        ["constant-as-variable 1:12 X"]
    );
    assert!(
        warnings(&krieg, "cell(X, Y, b)").is_empty()
            && warnings(&spy, "(spy ?carol) or exists Bob: spy(Bob)").is_empty()
    );
}

#[test]
fn a_helper_that_lists_no_values_gets_a_warning_where_that_matters() {
    let game = game("role(a). item(x). init(dirty(y)). clean(I) :- not true(dirty(I)).");
    assert_eq!(
        proof_warnings(&game, "clean(I) <-> item(I)", Some(0)),
        ["unlisted-values 1:7 I"]
    );
    assert!(proof_warnings(&game, "item(I) -> clean(I)", Some(0)).is_empty());
}
