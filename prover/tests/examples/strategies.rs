//! Strategy files, and objectives in games that go round.

use ken_prover::{
    At, Budget, Conduct, Engine, Game, GameFormat, Limit, Strategies, TheoryFormat, Verdict,
};

use crate::{answer, builtin, errors, game, holds, places};

fn following(game: &Game, file: impl Into<Vec<u8>>, role: &str, rule: &str) -> Game {
    let mut conduct = Conduct::default();
    (conduct.file, conduct.followers) = (file.into(), vec![(role.into(), rule.into())]);
    game.under(conduct)
}

/// `a` walks between two rooms, and can leave by the second unless `b` holds the door.
const ROOMS: &str = "role(a). role(b). init(first). legal(a, stay). legal(a, cross). legal(a, leave) :- true(second).
    legal(b, hold). legal(b, rest). sees(a, near) :- next(second). terminal :- true(out).
    next(first) :- true(first), does(a, stay). next(first) :- true(second), does(a, cross).
    next(second) :- true(second), not does(a, cross). next(second) :- true(first), does(a, cross).
    next(out) :- does(a, leave), does(b, rest).";

#[test]
fn going_round_for_ever_keeps_things_so_but_brings_nothing_about() {
    for strategies in [Strategies::Perfect, Strategies::Memoryless] {
        let mut conduct = Conduct::default();
        conduct.strategies = strategies;
        let rooms = game(ROOMS).under(conduct);
        for (formula, expected) in [
            ("can([a], eventually(out))", false),
            ("can([a], eventually(second))", true),
            ("can([a], always(first))", true),
            ("can([b], always(not out))", true),
            ("can([b], always(first))", false),
            ("can([a, b], eventually(out))", true),
        ] {
            assert_eq!(
                holds(&rooms, formula, ""),
                expected,
                "{formula} by {strategies:?}"
            );
        }
        let both = answer(
            &rooms,
            "can([a], always(eventually(first) and not out) and eventually(second))",
            At::After(""),
        );
        assert!(
            matches!(both.verdict, Verdict::Unknown(Limit::Unsupported(_))),
            "{both:?}"
        );
    }
    let proof = following(&game(ROOMS), "", "b", "does(b, hold)").prove(
        "not out",
        &Default::default(),
        &Budget::default(),
        |_| {},
    );
    assert_eq!(
        proof.unwrap().reason,
        "It holds in each of the 2 states that can be reached."
    );
}

#[test]
fn refine_does_not_associate() {
    let game = game("role(a). legal(a, 1). legal(a, 2). legal(a, 3).");
    let (first, third) = ("does(a,1) or does(a,2)", "does(a,1) or does(a,3)");
    let moves = |rule: String| {
        game.recommend("a", &rule, At::After(""), &Budget::default())
            .unwrap()
            .moves
    };
    assert_eq!(
        moves(format!("refine({first}, false, {third})")),
        ["1", "2"]
    );
    assert_eq!(
        moves(format!("refine(refine({first}, false), {third})")),
        ["1"]
    );
    assert_eq!(
        moves(format!("{first} andalso false andalso {third}")),
        ["1"]
    );
}

#[test]
fn faults_in_rules_are_located() {
    let monty = builtin("monty-hall.kif");
    for (file, rule, expected) in [
        (
            "a := does(Me, switch)\nb := (.\nc := true.",
            "c",
            &["syntax 2:1 b", "syntax 2:7 ."][..],
        ),
        (
            "a := b.\nb := cra(1).\nb := true.",
            "a",
            &[
                "unknown-relation 1:6 b",
                "unknown-relation 2:6 cra(1)",
                "name-taken 3:1 b",
            ],
        ),
        ("a := does(Me, choose(D)).", "a", &["free-variable 1:22 D"]),
        (
            "a := prefer(true).\nb := not a.",
            "b",
            &["not-a-formula 2:10 a"],
        ),
        (
            "a := prefer(each closed(D): true).",
            "a",
            &["not-static 1:18 closed(D)"],
        ),
        (
            "a := table(host view []: noop).",
            "a",
            &["unknown-role 1:12 host"],
        ),
        ("version 2.", "true", &["unknown-version 1:9 2"]),
        (
            "stubborn := true.",
            "stuborn",
            &["unknown-relation 1:1 stuborn"],
        ),
    ] {
        assert_eq!(
            places(&errors(
                following(&monty, file, "candidate", rule).count(1, &Budget::default())
            )),
            expected,
            "{file}"
        );
    }
    let picky = following(&monty, "", "candidate", "does(Me, choose(2))");
    assert_eq!(
        errors(picky.ask(
            "true",
            At::After("choose(1), hide_car(1)"),
            Engine::Auto,
            &Budget::default()
        ))[0]
            .code,
        "not-complying"
    );
    assert_eq!(
        errors(picky.lint(&Budget::default()))[0].code,
        "not-followed"
    );
    assert_eq!(
        picky.count(3, &Budget::default()).unwrap().warnings[0].code,
        "incomplete-rule"
    );
}

/// Users have such files, so this one must read alike in every release.
#[test]
fn every_construct_of_version_1_is_read() {
    let file = "version 1.\r\n% All keep to door 1.\r\nanything := true. /* a comment */
        least := refine(anything, each succ(D, E) descending: not does(Me, choose(E))).
        rows := table(candidate view [choose(1); noop -> 3]: switch, candidate last [2] legal [noop, switch]: noop,
            candidate state [closed(1)]: noop, random after [choose(1), hide_car(1)]: open_door(2)).
        plan := prefer(rows, least).";
    let monty = following(
        &builtin("monty-hall.kif"),
        file.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
        "candidate",
        "plan",
    );
    let outcomes = monty.outcomes(At::After(""), &Budget::default()).unwrap();
    assert_eq!(
        outcomes
            .endings
            .iter()
            .map(|ending| (&*ending.goals[0][0], &*ending.plays))
            .collect::<Vec<_>>(),
        [("0", "2"), ("100", "2")]
    );
}

#[test]
fn rules_and_formulas_are_translated() {
    let (crossdot, budget) = (builtin("crossdot.gdl"), Budget::default());
    let axioms = following(
        &crossdot,
        "win := next(wins(Me)).",
        "x",
        "prefer(win, true)",
    )
    .export_theory(TheoryFormat::Text, &budget)
    .unwrap()
    .text;
    for part in [
        "win(x,M,S) ≡ Legal(x, M, S) ∧ (∀A1. Poss(A1, S) ∧ Act(x, A1) = M ⊃ Goal(x, 100, Do(A1, S)))",
        "∨ rule_2(x,M,S) ∧ ¬(∃M'. win(x,M',S))",
    ] {
        assert!(axioms.contains(part), "{axioms}");
    }
    let translated = |formula| {
        crossdot
            .export(GameFormat::AtlStar(formula), &budget)
            .unwrap()
            .text
    };
    assert_eq!(
        translated("[[x]] [] terminal"),
        "<<x>>G (!sink -> <<>>X (!sink -> terminal))\n"
    );
    assert_eq!(
        translated("[x] (does(o, noop) orelse open)"),
        "<<x>>X (!sink -> (X done(o,noop) | (is(open) & <<>>!X done(o,noop))))\n"
    );
}

#[test]
fn a_mix_needs_weights_and_its_name_stays_free() {
    let budget = Budget::default();
    let paint = game(
        "role(a). role(b). init(mix(red, blue)). legal(a, left). legal(a, right). legal(b, wait).
        sees(b, moved) :- does(a, M). next(went(M)) :- does(a, M).",
    );
    let odds = |file: &str| {
        following(&paint, file, "a", "r").odds("went(left)", "b", "wait -> moved", &budget)
    };
    for (file, expected) in [
        ("r := mix(4: does(Me, left), 1: true).", "9/10"),
        ("r := mix(1: does(Me, left), 9: false).", "1"),
        (
            "r := mix(1: mix(1: does(Me, left), 1: does(Me, right)), 2: does(Me, right)).",
            "1/6",
        ),
        ("r := mix(red, blue) and does(Me, right).", "0"),
        ("mix := does(Me, left). r := prefer(mix, true).", "1"),
    ] {
        assert_eq!(odds(file).unwrap().probability.unwrap(), expected, "{file}");
    }
    for (file, column) in [
        ("r := mix(0.8: true).", 10),
        ("r := mix(1: true, false).", 19),
    ] {
        assert_eq!(errors(odds(file))[0].location.column, column, "{file}");
    }
}
