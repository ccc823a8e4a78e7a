//! Proofs of ignorance by a witness function, on games in which a secret may leak long after the deal.
//! The reference cannot list such plays, so the second opinion is the strategy engine's closure.

use std::collections::BTreeMap;

use fastrand::Rng;
use ken_prover::{Budget, Engine, Game, Limit, ProofOptions, ProofVerdict};

use crate::{Context, seeds};

/// Chance deals two cards, and then the clock goes round or runs out.
const DEAL: &str = "role(x). role(y). role(random). card(a). card(b). card(c). init(at(0)).
    tick(0,1). tick(1,2). tick(2,3). tick(3,4). tick(4,5). tick(5,6).
    next(at(U)) :- true(at(T)), tick(T,U). deals(first) :- true(at(0)). deals(second) :- true(at(1)).
    dealing :- deals(S). out(C) :- true(has(S,C)).
    legal(random, give(C)) :- dealing, card(C), not out(C). legal(random, wait) :- not dealing.
    next(has(S,C)) :- deals(S), does(random, give(C)). next(has(S,C)) :- true(has(S,C)), not lost(S).
    lost(first) :- true(never). legal(x, wait). legal(y, wait).\n";

fn game(random: &mut Rng) -> String {
    let mut text = DEAL.to_owned();
    text += random
        .choice(["terminal :- true(at(6)).", "tick(6,3).", "tick(6,6)."])
        .unwrap();
    for _ in 0..random.usize(1..=5) {
        let mut pick = |words: &[&'static str]| *random.choice(words).unwrap();
        let (slot, card, time) = (
            pick(&["first", "second"]),
            pick(&["a", "b", "c"]),
            pick(&["2", "3", "4", "5"]),
        );
        let (viewer, other) = (pick(&["x", "y"]), pick(&["a", "b", "c"]));
        let secret = [
            format!("true(has({slot},{card}))"),
            format!("out({card})"),
            "true(flag)".into(),
        ];
        let secret = random.choice(&secret).unwrap();
        let rules = [
            format!("sees({viewer}, card(C)) :- deals({slot}), does(random, give(C))."),
            format!("sees({viewer}, hint) :- true(at({time})), {secret}."),
            format!("sees({viewer}, hint) :- does(y, show), {secret}."),
            format!(
                "legal(y, show) :- true(at({time})), {secret}. sees(x, shown) :- does(y, show)."
            ),
            format!("legal({viewer}, show) :- true(at({time})), not {secret}."),
            format!("next(flag) :- true(at({time})), {secret}. next(flag) :- true(flag)."),
            format!("terminal :- true(at({time})), {secret}."),
            format!("lost({slot}) :- true(at({time})), not {secret}."),
            format!("next(has({slot},{other})) :- true(at({time})), {secret}."),
        ];
        text += &format!("\n{}", random.choice(rules).unwrap());
    }
    text + "\nnext(flag) :- true(flag). sees(y, done) :- terminal. terminal :- true(never)."
}

fn claim(random: &mut Rng) -> String {
    let mut pick = |words: &[&'static str]| *random.choice(words).unwrap();
    let secret = pick(&[
        "has(first,a)",
        "has(second,C)",
        "out(b)",
        "not has(first,c)",
        "has(first,C) or has(second,c)",
    ]);
    let premise = pick(&[
        "not dealing",
        "at(5)",
        "at(2)",
        "not at(0) and not flag",
        "has(second,b)",
        "at(4) and out(c)",
    ]);
    let known = match pick(&[
        "knows",
        "knows",
        "whether",
        "nested",
        "common",
        "distributed",
    ]) {
        "knows" => format!("knows(x, {secret})"),
        "whether" => format!("knows_whether(x, {secret})"),
        "nested" => format!("knows(x, knows(y, {secret}))"),
        group => format!("{group}([y,x], {secret})"),
    };
    format!("{premise} -> not {known}")
}

#[test]
fn what_a_witness_function_proves_holds_in_every_play() {
    let mut met = BTreeMap::<_, usize>::new();
    for seed in seeds(120) {
        let random = &mut Rng::with_seed(44_000_000 + seed);
        let context = Context(seed, game(random));
        let game = Game::compile(context.1.as_bytes(), &Budget::default()).unwrap();
        for formula in [(); 4].map(|()| claim(random)) {
            let [by_witness, by_listing] = [Engine::Ic3, Engine::Strategy].map(|engine| {
                let mut options = ProofOptions::default();
                options.engine = engine;
                let proof = game.prove(&formula, &options, &Budget::default(), |_| {});
                proof
                    .unwrap_or_else(|error| panic!("{formula}: {error}"))
                    .verdict
            });
            let outcome = match (by_witness, by_listing) {
                (ProofVerdict::Holds(_), ProofVerdict::Holds(_)) => "proved",
                (ProofVerdict::Unknown(Limit::Unsupported(_)), ProofVerdict::Holds(_)) => "missed",
                (ProofVerdict::Unknown(Limit::Unsupported(_)), ProofVerdict::Refuted(found)) => {
                    if found.witness.play.steps.len() > 2 {
                        "leaks late"
                    } else {
                        "leaks early"
                    }
                }
                verdicts => panic!("{formula}: {verdicts:?}"),
            };
            *met.entry(outcome).or_default() += 1;
        }
    }
    assert!(met["proved"] > 150 && met["leaks late"] > 30, "{met:?}");
}
