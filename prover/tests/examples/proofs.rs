//! Proofs and lint on games whose properties are known.

use ken_prover::{
    Argument, At, Budget, Engine, Game, Limit, Outcome, Proof, ProofOptions, ProofVerdict,
    Property, Verdict,
};

use crate::{answer, builtin, game, holds, places};

fn prove(game: &Game, formula: &str, depth: Option<usize>, budget: &Budget) -> Proof {
    let mut options = ProofOptions::default();
    (options.depth, options.engine) = (depth, Engine::Sat);
    game.prove(formula, &options, budget, |_| {}).unwrap()
}

#[test]
fn players_of_krieg_tictactoe_know_their_moves_by_induction() {
    let formula = "legal(R, M) -> knows(R, legal(R, M))";
    let proof = prove(
        &builtin("krieg-tictactoe.kif"),
        formula,
        None,
        &Budget::default(),
    );
    assert!(
        matches!(
            proof.verdict,
            ProofVerdict::Holds(Argument::Induction {
                invariants: 1..,
                ..
            })
        ),
        "{proof:?}"
    );
}

#[test]
fn a_counterexample_is_shortest_and_names_the_values() {
    let monty = builtin("monty-hall.kif");
    let formula = "closed(D) or not knows(candidate, not car(D))";
    assert_eq!(
        prove(&monty, formula, Some(1), &Budget::default()).verdict,
        ProofVerdict::Holds(Argument::Bounded)
    );
    let ProofVerdict::Refuted(found) = prove(&monty, formula, None, &Budget::default()).verdict
    else {
        panic!()
    };
    assert_eq!(
        found.witness.play.steps[1],
        [
            "noop".to_owned(),
            format!("open_door({})", found.values[0].1)
        ]
    );
    assert_eq!(found.witness.play.steps.len(), 2);
}

#[test]
fn without_a_proof_the_answer_is_unknown_with_the_depth_that_was_cleared() {
    // The count grows for ever, so neither exhaustion nor induction over its fluents applies.
    let game = game("role(a). init(n(0)). legal(a, go). next(n(s(X))) :- true(n(X)).");
    let proof = prove(&game, "exists X: n(X)", None, &Budget::default());
    assert_eq!(
        (proof.verdict, proof.cleared),
        (ProofVerdict::Unknown(Limit::TermDepth(128)), Some(126))
    );
}

#[test]
fn time_looks_along_complete_plays() {
    let (monty, end) = (
        builtin("monty-hall.kif"),
        "choose(1), hide_car(2); noop, open_door(3); switch, noop",
    );
    assert!(holds(
        &monty,
        "eventually(terminal) and until(not terminal, step(4)) and not always(step(1))",
        ""
    ));
    assert!(holds(
        &monty,
        "next(false) and not does(candidate, noop)",
        end
    ));
    // Neither a formula nor its negation need hold on every continuation.
    assert!(!holds(&monty, "next(car(1))", "") && !holds(&monty, "not next(car(1))", ""));
    let by_worlds = monty
        .ask(
            "next(car(1))",
            At::After(""),
            Engine::Worlds,
            &Budget::default(),
        )
        .unwrap();
    assert!(matches!(
        by_worlds.verdict,
        Verdict::Unknown(Limit::Unsupported(_))
    ));
    assert_eq!(
        answer(&monty, "eventually(wins(candidate))", At::After("")).evidence[0].chain[0]
            .play
            .steps
            .len(),
        3
    );
}

#[test]
fn the_candidate_knows_her_moves_and_the_end_but_not_her_result() {
    let lint = builtin("monty-hall.kif").lint(&Budget::default()).unwrap();
    let refuted: Vec<_> = lint
        .checks
        .iter()
        .filter(|check| check.outcome != Outcome::Holds)
        .collect();
    assert_eq!(
        (lint.checks.len(), refuted.len(), lint.remarks),
        (9, 1, Vec::new())
    );
    assert_eq!(
        (refuted[0].property, refuted[0].outcome),
        (Property::KnowsResult, Outcome::Refuted)
    );
}

#[test]
fn a_game_that_can_go_round_does_not_end() {
    let game = game("role(a). init(on). legal(a, flip). next(on) :- not true(on).");
    let checks = game.lint(&Budget::default()).unwrap().checks;
    let ends = checks
        .iter()
        .find(|check| check.property == Property::Ends)
        .unwrap();
    assert_eq!(
        (
            ends.outcome,
            ends.witness.as_ref().unwrap().play.steps.len()
        ),
        (Outcome::Refuted, 2)
    );
}

#[test]
fn what_can_never_matter_is_named() {
    let game = game(
        "role(a). init(start). init(scenery). legal(a, go).
spare :- true(start).
next(done) :- does(a, go).
next(done) :- does(a, og).
terminal :- true(done), not true(strat).
goal(a, 100) :- not true(start).",
    );
    assert_eq!(
        places(&game.lint(&Budget::default()).unwrap().remarks),
        [
            "idle-fluent 1:23 init(scenery)",
            "unused-rule 2:1 spare",
            "idle-rule 4:1 next(done)",
            "impossible-move 4:15 does(a, og)",
            "impossible-fluent 5:29 true(strat)"
        ]
    );
}

#[test]
fn after_a_deal_a_player_knows_its_own_cards_for_ever() {
    // No one fluent is known: a slot's card is hidden until the slot is taken.
    let game = game(
        "role(a). role(random). slot(1). slot(2). card(red). card(black). init(dealing).
         legal(random, deal(C, D)) :- true(dealing), card(C), card(D). legal(random, wait) :- not true(dealing).
         legal(a, wait). legal(a, take(S)) :- slot(S), not true(dealing).
         next(lies(1, C)) :- does(random, deal(C, D)). next(lies(2, D)) :- does(random, deal(C, D)).
         next(lies(S, C)) :- true(lies(S, C)). next(mine(S)) :- true(mine(S)). next(mine(S)) :- does(a, take(S)).
         sees(a, C) :- does(a, take(S)), true(lies(S, C)).
         legal(a, bet) :- true(betting), true(mine(S)), true(lies(S, red)).
         legal(a, open) :- not true(dealing). next(betting) :- does(a, open).",
    );
    let formula = "legal(a, bet) -> knows(a, legal(a, bet))";
    let proof = prove(
        &game,
        formula,
        None,
        &Budget::new(Some(std::time::Duration::from_secs(20)), 1 << 30),
    );
    assert!(
        matches!(
            proof.verdict,
            ProofVerdict::Holds(Argument::Induction { steps: 1, .. })
        ),
        "{proof:?}"
    );
}

#[test]
fn a_game_that_counts_its_steps_ends_though_its_long_plays_are_hard_to_rule_out() {
    // Thirty birds do not fit into 29 holes, which no solver shows in a lifetime. The count alone
    // shows a bound.
    let facts: String = (0..40).map(|n| format!("succ({n}, {}). ", n + 1)).collect();
    let holes: String = (1..30).map(|n| format!("hole({n}). ")).collect();
    let game = game(&format!(
        "role(a). init(step(0)). {facts} {holes} terminal :- true(step(40)).
         legal(a, fill(H)) :- hole(H), not true(full(H)). next(step(N)) :- true(step(M)), succ(M, N).
         next(full(H)) :- true(full(H)). next(full(H)) :- does(a, fill(H))."
    ));
    let (budget, mut reason) = (
        Budget::new(Some(std::time::Duration::from_secs(60)), 1 << 30),
        String::new(),
    );
    let watch = |checks: &[ken_prover::Check]| {
        if let Some(ends) = checks
            .iter()
            .find(|c| c.property == Property::Ends && c.outcome == Outcome::Holds)
        {
            reason.clone_from(&ends.reason);
            budget.cancel();
        }
    };
    game.watch_lint(&budget, watch).unwrap();
    assert_eq!(reason, "No play is longer than 40 steps.");
}
