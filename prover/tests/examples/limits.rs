//! Past a limit the answer is `unknown`, and nothing overflows.

use std::time::Duration;

use ken_prover::{At, Budget, Engine, Error, Limit, Verdict};

use crate::{answer, builtin, errors, game, holds};

/// Random writes one of ten digits in secret, for ever.
fn secret_digits() -> ken_prover::Game {
    let digits: String = (0..10).map(|digit| format!("d({digit}). ")).collect();
    game(&format!(
        "role(a). role(random). {digits} init(tape(nil)). legal(a, noop). legal(random, D) :- d(D).
         next(tape(on(D, T))) :- true(tape(T)), does(random, D)."
    ))
}

#[test]
fn time_memory_and_cancellation_give_unknown() {
    let (game, cancelled) = (secret_digits(), Budget::default());
    cancelled.cancel();
    let time = Duration::from_millis(20);
    for (budget, limit) in [
        (Budget::new(Some(time), 8 << 30), Limit::Time(time)),
        (Budget::new(None, 4 << 20), Limit::Memory(4 << 20)),
        (cancelled, Limit::Cancelled),
    ] {
        let view = "noop;".repeat(12);
        assert_eq!(game.count(12, &budget), Err(Error::Unknown(limit)));
        assert_eq!(
            game.odds("terminal", "a", &view, &budget)
                .unwrap()
                .probability,
            Err(limit)
        );
        let asked = game.ask(
            "terminal",
            At::View {
                role: "a",
                view: &view,
            },
            Engine::Worlds,
            &budget,
        );
        assert_eq!(asked.unwrap().verdict, Verdict::Unknown(limit));
    }
}

#[test]
fn terms_that_grow_with_the_play_end_in_unknown() {
    let game = game("role(a). init(n(0)). legal(a, go). next(n(s(X))) :- true(n(X)).");
    assert_eq!(game.count(100, &Budget::default()).unwrap().plays, "1");
    assert_eq!(
        game.count(200, &Budget::default()),
        Err(Error::Unknown(Limit::TermDepth(128)))
    );
    assert!(holds(&game, "exists X: n(s(X))", "go"));
    assert_eq!(
        answer(&game, "forall X: n(X)", At::After("go")).verdict,
        Verdict::Unknown(Limit::GroundSize)
    );
}

#[test]
fn counts_are_exact_past_any_machine_word() {
    let game = game(
        "role(a). role(random). legal(R, 0) :- role(R). legal(random, 1). legal(random, 2). sees(a, x) :- does(random, 0).",
    );
    let counts = game.count(100, &Budget::default()).unwrap();
    let power = |base: u8| num_bigint::BigUint::from(base).pow(100).to_string();
    assert_eq!(
        (counts.plays, &counts.information_sets[0].1),
        (power(3), &power(2))
    );
}

#[test]
fn states_whose_joint_circuit_is_too_large_go_one_by_one() {
    // Each state has one value in each of four places, but together the 40 states have 40^4
    // combinations.
    let values: String = (0..40).map(|value| format!("v({value}). ")).collect();
    let game = game(&format!(
        "role(a). role(random). {values} legal(random, V) :- v(V).
         legal(a, wait) :- not true(at(1, V)). legal(a, say(A,B,C,D)) :- all(A,B,C,D).
         all(A,B,C,D) :- true(at(1,A)), true(at(2,B)), true(at(3,C)), true(at(4,D)).
         place(1). place(2). place(3). place(4). next(at(P,V)) :- place(P), does(random, V).
         next(was(A,B,C,D)) :- all(A,B,C,D). sees(a, A) :- all(A,B,C,D)."
    ));
    let counts = game.count(2, &Budget::default()).unwrap();
    assert_eq!(
        (
            &*counts.plays,
            &*counts.states,
            &*counts.information_sets[0].1
        ),
        ("1600", "1600", "40")
    );
}

#[test]
fn formulas_nest_up_to_the_limit_and_are_refused_past_it() {
    let monty = builtin("monty-hall.kif");
    let wrap = |open: &str, close: &str, depth: usize| {
        format!("{}closed(1){}", open.repeat(depth), close.repeat(depth))
    };
    for (open, close) in [
        ("knows(candidate, knows_whether(random, ", "))"),
        ("not not ", ""),
        ("((", "))"),
        ("step(2) <-> ", ""),
    ] {
        assert!(
            holds(&monty, &wrap(open, close, 60), "choose(1), hide_car(2)"),
            "{open}"
        );
        let refusal = errors(monty.ask(
            &wrap(open, close, 20_000),
            At::After(""),
            Engine::Auto,
            &Budget::default(),
        ));
        assert_eq!(refusal[0].code, "too-deep", "{open}");
    }
}

#[test]
fn a_long_chain_of_relations_needs_no_deep_stack() {
    let chain: String = (0..20_000)
        .map(|link| format!("p{link} :- p{}.\n", link + 1))
        .collect();
    assert!(holds(
        &game(&format!(
            "role(a). init(q). terminal :- p0. {chain} p20000 :- true(q)."
        )),
        "terminal",
        ""
    ));
}

#[test]
fn a_late_step_of_a_followed_match_takes_no_more_work_than_an_early_one() {
    let game = game(
        "role(a). role(random). legal(a, wait). legal(random, keep). legal(random, flip).
         next(on) :- true(on), does(random, keep). next(on) :- not true(on), does(random, flip). sees(a, lit) :- true(on).",
    );
    let efforts = game.follow(Some("a"), &Budget::default(), |followed| {
        let mut step = |number: usize| {
            let before = followed.effort();
            followed.step(["wait", "wait -> lit"][number % 2]).unwrap();
            assert_eq!(followed.ask("on").unwrap().verdict, Verdict::Depends);
            followed.effort() - before
        };
        (0..30).map(&mut step).collect::<Vec<_>>()
    });
    let efforts = efforts.unwrap();
    assert!(
        0 < efforts[29] && efforts[29] < 3 * efforts[3],
        "{efforts:?}"
    );
}
