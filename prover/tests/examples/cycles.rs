//! A game with few states gets its answer, though its plays go on for ever.

use ken_prover::{
    Argument, At, Budget, Conduct, Outcome, ProofOptions, ProofVerdict, Property, Strategies,
    Verdict,
};

use crate::{answer, game, holds, is_valid};

const FLIP: &str = "role(a). init(on). legal(a, stay). legal(a, flip).
    next(on) :- does(a, flip), not true(on).   next(on) :- does(a, stay), true(on).
    next(lit(l)) :- does(a, flip), not true(lit(l)). next(lit(l)) :- does(a, stay), true(lit(l)).
    legal(a, stop) :- true(on), true(lit(l)).
    next(over(1)) :- does(a, stop). terminal :- true(over(1)). goal(a, 100).";
const HIDDEN: &str = "role(a). role(random). init(start).
    legal(a, w). legal(random, h) :- true(start). legal(random, t) :- true(start). legal(random, w) :- not true(start).
    next(heads) :- does(random, h). next(heads) :- true(heads). terminal :- true(start), true(heads). goal(a,100).";

/// A coin is tossed once, and only `b` sees it. Then `a` may wait or guess for ever, and `b` may
/// show a side.
const GUESS: &str = "role(a). role(b). role(random). init(start). side(heads). side(tails).
    legal(random, S) :- side(S), true(start). legal(random, w) :- not true(start).
    legal(a, w). legal(a, guess(S)) :- side(S), not true(start). legal(b, w). legal(b, show(S)) :- side(S), not true(start).
    next(coin(S)) :- does(random, S), side(S). next(coin(S)) :- true(coin(S)).
    sees(b, S) :- does(random, S), side(S). sees(a, S) :- does(b, show(S)).
    next(right) :- does(a, guess(S)), true(coin(S)). next(wrong) :- does(a, guess(S)), not true(coin(S)).
    terminal :- true(right). terminal :- true(wrong).";

#[test]
fn a_claim_about_the_state_is_proved_by_closure() {
    let proof = game(FLIP)
        .prove(
            "not terminal",
            &ProofOptions::default(),
            &Budget::default(),
            |_| {},
        )
        .unwrap();
    assert_eq!(
        proof.verdict,
        ProofVerdict::Holds(Argument::Closure { states: 2 })
    );
}

#[test]
fn always_and_eventually_go_round() {
    let still = game(
        "role(a). init(p). legal(a, w). next(p) :- true(p). terminal :- not true(p). goal(a,100).",
    );
    assert!(holds(&still, "always(p)", "") && !holds(&still, "eventually(terminal)", ""));
    let flip = game(FLIP);
    assert!(is_valid(
        &flip,
        "always(eventually(does(a, flip))) -> always(eventually(on))"
    ));
    assert!(is_valid(
        &flip,
        "eventually(always(on)) or always(eventually(not on))"
    ));
    let settles = answer(
        &flip,
        "eventually(always(on)) or eventually(always(not on))",
        At::After(""),
    );
    assert_eq!(
        (settles.verdict, &*settles.evidence[0].chain[0].play.after()),
        (Verdict::False, "flip; flip; flip")
    );
}

#[test]
fn knowledge_is_proved_where_beliefs_repeat() {
    assert!(is_valid(&game(HIDDEN), "not knows(a, heads)"));
    let guess = game(GUESS);
    assert!(is_valid(
        &guess,
        "terminal or not common([a, b], coin(heads)) and knows(b, not knows(a, coin(heads)) or terminal)"
    ));
    assert!(holds(
        &guess,
        "knows(a, always(knows(b, coin)))",
        &format!("random: heads{}", "; w, w, w".repeat(40))
    ));
}

#[test]
fn a_strategy_may_play_for_ever() {
    let found = answer(
        &game(HIDDEN),
        "can([a], always(not terminal))",
        At::After(""),
    );
    assert_eq!(
        (found.verdict, found.strategy.unwrap().rows[0].cue.as_str()),
        (Verdict::True, "last [] legal [w]")
    );
    let guess = game(GUESS);
    assert!(
        !holds(&guess, "can([a], eventually(right))", "")
            && holds(&guess, "can([a, b], eventually(right))", "")
    );
    assert!(holds(
        &guess,
        "can([a, b], always(not wrong and not knows(a, coin(heads))))",
        ""
    ));
    let mut conduct = Conduct::default();
    conduct.strategies = Strategies::Perfect;
    assert!(holds(
        &game(FLIP).under(conduct),
        "can([a], always(on -> next(not on)))",
        ""
    ));
}

#[test]
fn knowledge_in_the_rules_goes_round_too() {
    let game = game(&format!(
        "{HIDDEN} sure :- knows(a, true(heads)). legal(a, say) :- sure."
    ));
    assert!(is_valid(&game, "not legal(a, say)"));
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
