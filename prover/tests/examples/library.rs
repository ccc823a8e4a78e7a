//! Formulas, plays and views that are read once, exact numbers, and a match that is owned.

use ken_prover::{
    At, BigUint, Budget, Engine, Error, Game, Limit, ProofOptions, ProofVerdict, Ratio, Verdict,
};

fn monty_hall() -> Game {
    Game::compile(
        include_bytes!("../../../games/monty-hall.kif"),
        &Budget::default(),
    )
    .unwrap()
}

fn code<T: std::fmt::Debug>(result: Result<T, Error>) -> &'static str {
    match result {
        Err(Error::Input(faults)) => faults[0].code,
        other => panic!("{other:?} is not refused"),
    }
}

#[test]
fn what_is_read_once_gets_the_answers_of_its_text() {
    let (game, budget) = (monty_hall(), Budget::default());
    let (after, steps) = (
        "choose(1), hide_car(2); random: open_door(3)",
        "choose(1); noop -> 3",
    );
    let play = game.play(after, &budget).unwrap();
    let view = game.view("candidate", steps, &budget).unwrap();
    assert_eq!(
        (play.length(), view.length(), view.role()),
        (2, 2, "candidate")
    );
    assert_eq!(view.steps().last().unwrap().1[0].to_string(), "3");
    assert_eq!(game.state_after(&play, &budget), game.state(after, &budget));
    for text in [
        "does candidate know car(2)",
        "car(X)",
        "car(7) or closed(1)",
    ] {
        let formula = game.formula(text, &budget).unwrap();
        let asked = |at| game.ask(text, at, Engine::Auto, &budget);
        assert_eq!(formula.to_string(), asked(At::After("")).unwrap().reading);
        assert_eq!(
            game.decide(&formula, &play, &budget),
            asked(At::After(after))
        );
        assert_eq!(
            game.decide(&formula, &view, &budget),
            asked(At::View {
                role: "candidate",
                view: steps
            })
        );
        assert_eq!(
            game.odds_on(&formula, &view, &budget),
            game.odds(text, "candidate", steps, &budget)
        );
        let options = ProofOptions::default();
        assert_eq!(
            game.prove_formula(&formula, &options, &budget),
            game.prove(text, &options, &budget, |_| {})
        );
    }
}

#[test]
fn faults_are_reported_when_the_text_is_read() {
    let (game, budget) = (monty_hall(), Budget::default());
    assert_eq!(
        code(game.formula("knows(host, car(1))", &budget)),
        "unknown-role"
    );
    assert_eq!(
        code(game.play("choose(4), hide_car(1)", &budget)),
        "illegal-move"
    );
    assert_eq!(code(game.view("host", "", &budget)), "unknown-role");
    let impossible = game
        .view("candidate", "choose(1); noop -> 1", &budget)
        .unwrap();
    assert_eq!(
        code(game.decide(
            &game.formula("true", &budget).unwrap(),
            &impossible,
            &budget
        )),
        "impossible-view"
    );
}

#[test]
fn a_formula_is_read_anew_for_another_game() {
    let budget = Budget::default();
    let compile = |more: &str| {
        let rules = format!("role(a). legal(a, go). init(p). next(p) :- true(p). {more}");
        Game::compile(rules.as_bytes(), &budget).unwrap()
    };
    // In the second game `p` names a relation, and not the fluent.
    let formula = compile("").formula("p", &budget).unwrap();
    let other = compile("p :- not true(p).");
    let proof = other
        .prove_formula(&formula, &ProofOptions::default(), &budget)
        .unwrap();
    assert_eq!(
        (formula.to_string().as_str(), proof.reading.as_str()),
        ("true(p)", "p")
    );
    assert!(matches!(proof.verdict, ProofVerdict::Refuted(_)));
}

#[test]
fn odds_and_counts_are_numbers_of_any_size() {
    let budget = Budget::default();
    let rules =
        b"role(a). role(random). legal(a, wait). legal(random, heads). legal(random, tails).
        init(lucky). next(lucky) :- true(lucky), does(random, heads).";
    let game = Game::compile(rules, &budget).unwrap();
    let plays = BigUint::from(2u8).pow(200);
    assert_eq!(game.count(200, &budget).unwrap().exact().plays, plays);
    let odds = game
        .odds("lucky", "a", &["wait"; 200].join(";"), &budget)
        .unwrap();
    assert_eq!(odds.exact(), Ok(&Ratio::new(1u8.into(), plays)));
    let about_time = game
        .odds("eventually(lucky)", "a", "wait", &budget)
        .unwrap();
    assert_eq!(
        about_time.exact(),
        Err(Limit::Unsupported(
            "the worlds engine does not look ahead in time"
        ))
    );
}

#[test]
fn a_match_outlives_its_game() {
    let budget = Budget::default();
    let game = monty_hall();
    let formula = game.formula("car(3)", &budget).unwrap();
    let mut followed = game.start_match(Some("candidate"), &budget).unwrap();
    drop(game);
    followed.step("choose(1)").unwrap();
    assert_eq!(followed.decide(&formula).unwrap().verdict, Verdict::Depends);
    assert_eq!(code(followed.step("noop -> 1")), "impossible-view");
    followed.step("noop -> 3").unwrap();
    assert_eq!(
        (
            followed.length(),
            followed.decide(&formula).unwrap().verdict
        ),
        (2, Verdict::False)
    );
}
