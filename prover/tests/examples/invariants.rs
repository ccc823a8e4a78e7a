//! Proofs about whole matches of the table games, and games that only IC3 or a deep search decides.

use ken_prover::{
    Argument, At, Budget, Engine, Error, Game, GameFormat, Limit, Outcome, ProofOptions,
    ProofVerdict, Property, Verdict,
};

use crate::{answer, builtin, game};

fn by_invariants(game: &Game, formula: &str) -> ProofVerdict {
    let mut options = ProofOptions::default();
    options.engine = Engine::Ic3;
    game.prove(formula, &options, &Budget::default(), |_| {})
        .unwrap()
        .verdict
}

/// A lock that opens after twelve right guesses of ten. A wrong one starts it over, so random plays never get far.
fn lock(last_rule: &str) -> Game {
    let steps =
        String::from_iter((0..12).map(|n| format!("right({n}, {}, {}). ", n * 7 % 10, n + 1)));
    game(&format!(
        "role(a). init(at(0)). {steps} legal(a, press(D)) :- right(N, D, M).
         hit :- true(at(N)), does(a, press(D)), right(N, D, M).
         next(at(M)) :- true(at(N)), does(a, press(D)), right(N, D, M). next(at(0)) :- not hit.
         next(armed) :- true(at(9)). next(armed) :- true(armed), hit. {last_rule}"
    ))
}

#[test]
fn a_counterexample_that_no_random_play_finds_is_found_and_is_shortest() {
    let ProofVerdict::Refuted(found) = by_invariants(&lock(""), "not at(12)") else {
        panic!("the lock does not open");
    };
    assert_eq!(found.witness.play.steps.len(), 12);
}

#[test]
fn an_invariant_about_states_that_no_random_play_reaches_is_found() {
    let game = lock("next(alarm) :- true(at(12)), not true(armed).");
    let verdict = by_invariants(&game, "not alarm");
    assert!(
        matches!(verdict, ProofVerdict::Holds(Argument::Induction { .. })),
        "{verdict:?}"
    );
}

#[test]
fn what_is_known_in_every_match_of_a_table_game_is_proved() {
    for file in ["avalon.gdl", "hanabi.gdl"] {
        let game = builtin(file);
        let role = &game.roles()[0];
        let formula = format!("legal({role}, M) -> knows({role}, legal({role}, M))");
        let verdict = by_invariants(&game, &formula);
        assert!(
            matches!(verdict, ProofVerdict::Holds(_)),
            "{file}: {verdict:?}"
        );
    }
}

#[test]
fn a_circuit_is_refused_for_what_it_cannot_state() {
    let game = builtin("monty-hall.kif");
    for formula in [
        "not knows(candidate, car(1))",
        "common([candidate, random], car(1))",
        "eventually(terminal)",
    ] {
        let export = game.export(GameFormat::Aiger(formula), &Budget::default());
        assert!(
            matches!(export, Err(Error::Unknown(Limit::Unsupported(_)))),
            "{formula}"
        );
    }
}

#[test]
fn lint_gives_the_shortest_win_where_simulation_finds_a_longer_one() {
    let lint = builtin("krieg-tictactoe.kif")
        .lint(&Budget::default())
        .unwrap();
    let wins = lint
        .checks
        .iter()
        .filter(|check| check.property == Property::Winnable);
    let lengths = wins.map(|check| {
        (
            check.outcome,
            check.witness.as_ref().unwrap().play.steps.len(),
        )
    });
    assert_eq!(
        Vec::from_iter(lengths),
        [(Outcome::Holds, 5), (Outcome::Holds, 6)]
    );
}

/// Nim has a known theory: the first to move wins just if the heaps' sizes do not cancel out in binary.
#[test]
fn the_search_for_a_win_agrees_with_the_theory_of_nim() {
    let less =
        String::from_iter((0..8).flat_map(|n| (0..n).map(move |m| format!("less({m}, {n}). "))));
    for [a, b, c, d] in [
        [1, 3, 5, 7],
        [2, 3, 5, 7],
        [4, 5, 6, 7],
        [3, 5, 6, 7],
        [0, 0, 7, 7],
    ] {
        let game = game(&format!(
            "role(x). role(o). other(x, o). other(o, x). {less} init(control(x)).
             init(heap(a, {a})). init(heap(b, {b})). init(heap(c, {c})). init(heap(d, {d})).
             legal(R, leave(H, M)) :- true(control(R)), true(heap(H, N)), less(M, N).
             legal(R, noop) :- other(R, S), true(control(S)). touched(H) :- does(R, leave(H, M)).
             next(heap(H, M)) :- does(R, leave(H, M)). next(heap(H, N)) :- true(heap(H, N)), not touched(H).
             next(control(S)) :- true(control(R)), other(R, S).
             open :- true(heap(H, N)), less(0, N). terminal :- not open."
        ));
        let expected = if a ^ b ^ c ^ d == 0 {
            Verdict::False
        } else {
            Verdict::True
        };
        for objective in [
            "eventually(terminal and control(o))",
            "always(not (terminal and control(x)))",
        ] {
            let answer = answer(&game, &format!("can([x], {objective})"), At::After(""));
            assert_eq!(answer.verdict, expected, "{objective} with {a} {b} {c} {d}");
            assert_eq!(answer.strategy.is_some(), expected == Verdict::True);
        }
    }
}

#[test]
fn that_evil_never_learns_who_merlin_is_is_proved_but_not_that_merlin_learns_nothing() {
    let game = builtin("avalon.gdl");
    let secret = by_invariants(
        &game,
        "is(p1,merlin) and evil(p2) -> not knows(p2, is(p1,merlin))",
    );
    assert!(matches!(secret, ProofVerdict::Holds(_)), "{secret:?}");
    let leak = by_invariants(
        &game,
        "evil(p2) and not evil(p1) -> not knows(p1, evil(p2))",
    );
    assert!(
        matches!(leak, ProofVerdict::Unknown(Limit::Unsupported(_))),
        "{leak:?}"
    );
}

#[test]
fn a_proof_about_a_whole_match_has_a_certificate_that_is_verified() {
    let mut options = ProofOptions::default();
    (options.engine, options.certificate) = (Engine::Ic3, true);
    let formula = "is(p1,merlin) and evil(Q) and phase(vote) -> knows(p1, evil(Q))";
    let proof = builtin("avalon.gdl")
        .prove(formula, &options, &Budget::default(), |_| {})
        .unwrap();
    assert!(
        proof
            .certificate
            .iter()
            .any(|cnf| cnf.name.ends_with("agreement")),
        "{:?}",
        proof.verdict
    );
    for cnf in proof.certificate {
        assert!(
            ken_verifier::verify(&cnf.dimacs, &cnf.lrat).is_ok(),
            "{}",
            cnf.name
        );
    }
}
