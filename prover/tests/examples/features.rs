//! Where two features meet: equations with quantifiers, and integers or helpers with `not` and
//! `knows`.

use ken_prover::{
    At, Budget, Conduct, Engine, Game, GameFormat, Limit, ProofOptions, ProofVerdict,
    RegressionOptions, Syntax, Verdict,
};

use crate::{answer, errors, game, holds, is_valid, places, values, with_integers};

const TAKE: &str = "role(a). item(x). item(y).
    legal(a, take(x)).
    next(done) :- does(a, M).
    terminal :- true(done).
    goal(a, 100).";
const NUMBERS: &str = "role(a). init(start). v(-10). v(-2). v(3). v(10).
    legal(a, go(N)) :- v(N). terminal :- not true(start). goal(a,100).";

fn legal(game: &Game, after: &str) -> Vec<String> {
    game.state(after, &Budget::default())
        .unwrap()
        .roles
        .remove(0)
        .legal
}

#[test]
fn a_variable_ranges_over_the_instances_of_a_term_that_it_equals() {
    let game = game(TAKE);
    for claim in [
        "item(X) and M = take(X) -> legal(a, M)",
        "take(X) = M and item(X) -> legal(a, M)",
        "P = wrap(M) and M = take(X) and item(X) -> P = wrap(take(x))",
        "forall M: (exists X: item(X) and M = take(X)) -> legal(a, M)",
        "role(R) and item(X) and P = pair(R, X) -> P = pair(a, x)",
        "legal(a, M) <-> (exists X: item(X) and M = take(X))",
    ] {
        assert!(!is_valid(&game, claim), "{claim}");
    }
    assert!(holds(
        &game,
        "exists X, M: item(X) and M = take(X) and not legal(a, M)",
        ""
    ));
    assert!(holds(
        &game,
        "exactly 4 P: exists X, Y: item(X) and item(Y) and P = pair(X, Y)",
        ""
    ));
    assert_eq!(
        values(
            &game,
            "M = take(X) and item(X) and not legal(a, M)",
            At::After("")
        ),
        ["take(y),y"]
    );
    let endless = answer(
        &game,
        "forall X, Y: item(X) or X = f(Y) or Y = f(X)",
        At::After(""),
    );
    assert!(matches!(
        endless.verdict,
        Verdict::Unknown(Limit::Unsupported(_))
    ));
}

#[test]
fn a_regression_keeps_the_values_for_which_it_is_false() {
    let regressed = game(TAKE).regress(
        "item(X) -> legal(a, take(X))",
        "take(x)",
        &RegressionOptions::default(),
        &Budget::default(),
    );
    let result = regressed.unwrap().formula.unwrap();
    assert_eq!(result, "X = x and X != y");
    assert!(!is_valid(&game(TAKE), &result));
}

#[test]
fn a_variable_that_is_compared_with_a_number_stands_for_any_integer() {
    let game = with_integers(NUMBERS).unwrap();
    for claim in [
        "N = 3",
        "go(N) = go(3)",
        "v(N) or N = 4",
        "M = go(N) and N > 0 -> legal(a, M)",
    ] {
        let proof = game
            .prove(claim, &ProofOptions::default(), &Budget::default(), |_| {})
            .unwrap();
        assert!(matches!(proof.verdict, ProofVerdict::Unknown(_)), "{claim}");
    }
    assert!(!is_valid(&game, "M = go(N) and 3 <= N <= 4 -> legal(a, M)"));
    assert!(is_valid(
        &game,
        "M = go(add(N, 1)) and (N = 2 or N = -3) -> legal(a, M)"
    ));
}

#[test]
fn negative_numbers_are_in_their_place() {
    let (game, budget) = (with_integers(NUMBERS).unwrap(), Budget::default());
    assert_eq!(
        legal(&game, ""),
        ["go('-10')", "go('-2')", "go(3)", "go(10)"]
    );
    let first = game
        .recommend(
            "a",
            "prefer(each v(N): does(Me, go(N)))",
            At::After(""),
            &budget,
        )
        .unwrap();
    assert_eq!(first.moves, ["go('-10')"]);
    let losing = with_integers(
        "role(a). init(start). legal(a, l). legal(a, r). next(left) :- does(a,l). terminal :- not true(start).
    goal(a, -1) :- true(left). goal(a, -5) :- not true(left).",
    )
    .unwrap();
    assert_eq!(
        losing
            .under(Conduct::default())
            .best_reply("a", "", &budget)
            .unwrap()
            .best
            .unwrap()
            .0,
        "'-1'"
    );
}

#[test]
fn a_comparison_under_not_is_about_all_its_local_variables() {
    let rules = "role(a). variable(heap(1)). variable(heap(2)). init(<0, 3>).
    legal(a, wait).
    next(<heap(1), sub(heap(2), 1)>).
    terminal :- not heap(H) > 0.
    goal(a, 100).";
    for condition in [
        "not heap(H) > 0",
        "not heap(H) \\= 0",
        "not (sub(heap(H), 1) >= 0)",
        "not between(1, heap(H), 9)",
    ] {
        let game = with_integers(&rules.replace("not heap(H) > 0", condition)).unwrap();
        assert_eq!(
            game.warnings()
                .iter()
                .map(|w| (w.code, w.underlined()))
                .collect::<Vec<_>>(),
            [("local-variable", "H".into())]
        );
        assert!(
            !holds(&game, "terminal", "") && holds(&game, "terminal", "wait; wait; wait"),
            "{condition}"
        );
    }
}

#[test]
fn a_negated_comparison_holds_where_a_variable_has_no_value() {
    let rules = "role(a). variable(n). init(<1>). legal(a, go). big :- n > 0. small :- not n > 0. other :- n \\= 1.";
    let (game, budget) = (with_integers(rules).unwrap(), Budget::default());
    assert!(
        game.warnings().is_empty() && is_valid(&game, "(small <-> not big) and (other <-> n != 1)")
    );
    let plain = crate::game(
        &game
            .export(GameFormat::Bounded(Syntax::Prolog, [0, 1]), &budget)
            .unwrap()
            .text,
    );
    assert!(plain.check_strictly().is_ok() && holds(&plain, "small and not big", "go"));
}

#[test]
fn a_helper_under_knows_is_evaluated_for_its_callers() {
    let rules = "role(a). item(x). item(y).
    init(dirty(x)).
    clean(I) :- not true(dirty(I)).
    sure(I) :- item(I), knows(a, clean(I)).
    legal(a, take(I)) :- sure(I).
    legal(a, wait).
    next(done) :- does(a, M).
    terminal :- true(done).
    goal(a, 100).";
    assert!(
        holds(&game(rules), "sure(y) and not sure(x)", "")
            && !is_valid(&game(rules), "not legal(a, take(y))")
    );
    // The callers' values may come from a question, or from a move.
    let open = game(&format!(
        "{rules} safe(I) :- knows(a, clean(I)). next(took) :- does(a, take(I)), safe(I)."
    ));
    assert!(holds(&open, "safe(z) and not safe(x)", "") && holds(&open, "took", "take(y)"));
}

#[test]
fn an_integer_variable_under_knows_is_read_in_each_play_that_looks_alike() {
    let known = with_integers(
        "(role a) (variable n) (init (value n 5))
    (<= (legal a big) (knows a (> n 3)))
    (<= (legal a big2) (knows a (< 3 n)))
    (<= (legal a plain) (> n 3))
    (<= (legal a five) (knows a (= n 5)))
    (legal a wait) (<= (next done) (does a ?m)) (<= terminal (true done)) (goal a 100)",
    )
    .unwrap();
    assert_eq!(legal(&known, ""), ["big", "big2", "five", "plain", "wait"]);
    let rules = "role(a). role(random). variable(n). init(<0>). two(2).
    legal(a, wait). legal(random, set(2)). legal(random, set(4)).
    next(<N>) :- does(random, set(N)).
    legal(a, claim) :- knows(a, two(add(n, 0))).
    legal(a, in_range) :- knows(a, between(0, n, 9)).
    terminal :- n > 0. goal(a, 100).";
    assert_eq!(
        legal(&with_integers(rules).unwrap(), "wait, set(2)"),
        ["in_range", "wait"]
    );
    let infix = format!(
        "{rules} legal(a, over(N)) :- between(1, N, 3), knows(a, n > N). legal(a, few) :- knows(1 < n < 5).
        legal(a, two) :- n = 2, knows(a, n = 2). legal(a, not_three) :- knows(a, not n = 3)."
    );
    let (game, expected) = (
        with_integers(&infix).unwrap(),
        ["few", "in_range", "not_three", "over(1)", "wait"],
    );
    assert_eq!(legal(&game, "wait, set(2)"), expected);
    for syntax in [Syntax::Kif, Syntax::Prolog] {
        let export = game
            .export(GameFormat::Rules(syntax), &Budget::default())
            .unwrap();
        assert_eq!(
            legal(&with_integers(&export.text).unwrap(), "wait, set(2)"),
            expected
        );
    }
}

#[test]
fn common_knowledge_is_the_same_from_each_play_of_an_information_set() {
    let game = game(
        "role(a). role(b). role(random). init(start).
    legal(a,w). legal(b,w). legal(random,0). legal(random,1). legal(random,2).
    sees(a,two) :- does(random,2).
    sees(b,one) :- does(random,1).
    next(p) :- not does(random,2).
    next(q) :- does(random,1).
    terminal :- not true(start). goal(R,100) :- role(R).",
    );
    for (formula, at, expected) in [
        (
            "common([a, b], p)",
            At::View {
                role: "a",
                view: "w",
            },
            Verdict::False,
        ),
        (
            "common([a, b], always(p))",
            At::View {
                role: "a",
                view: "w",
            },
            Verdict::False,
        ),
        (
            "common([a, b], always(p)) or possible(a, q and not common([a, b], always(p)))",
            At::After("w, w, 0"),
            Verdict::True,
        ),
    ] {
        assert_eq!(
            game.ask(formula, at, Engine::Sat, &Budget::default())
                .unwrap()
                .verdict,
            expected,
            "{formula}"
        );
    }
}

#[test]
fn values_that_no_play_brings_together_do_not_overflow() {
    let rules = "role(a). variable(x). variable(y). init(<0,0>). init(start).
    legal(a, l). legal(a, r).
    next(<9223372036854775807, 0>) :- does(a, l).
    next(<0, 9223372036854775807>) :- does(a, r).
    terminal :- add(x, y) > 0.
    goal(a, 100).";
    let (game, budget) = (with_integers(rules).unwrap(), Budget::default());
    assert_eq!(
        [1, 2].map(|depth| game.count(depth, &budget).unwrap().plays),
        ["2", "0"]
    );
    assert!(is_valid(&game, "not terminal or add(x, y) > 0"));
    for guard in [
        "not x > 0",
        "x \\= 9223372036854775807",
        "x < 1",
        "not true(value(y, 0))",
    ] {
        let guarded =
            with_integers(&format!("{rules} goal(a, 0) :- add(x, 1) > 0, {guard}.")).unwrap();
        assert_eq!(
            guarded.state("l", &budget).unwrap().roles[0].goals,
            ["100"],
            "{guard}"
        );
    }
    let together = with_integers(&rules.replace("<0, 9", "<1, 9")).unwrap();
    assert_eq!(errors(together.count(2, &budget))[0].code, "overflow");
    let asked = game.prove("add(x, x) >= 0", &ProofOptions::default(), &budget, |_| {});
    assert_eq!(places(&errors(asked)), ["overflow 1:1 add(x, x) >= 0"]);
}

#[test]
fn a_sum_overflows_only_where_the_quantifiers_around_it_give_it_such_values() {
    let rules =
        "role(a). variable(h(b)). variable(h(c)). variable(u). init(<-2, -1, 9223372036854775807>).
    init(f(b)). level(1). legal(a, go). terminal :- not true(f(b)). goal(a, 100).";
    let game = with_integers(rules).unwrap();
    let claim =
        |premise| format!("forall N: {premise} -> (forall X: true(f(X)) -> level(sub(N, h(X))))");
    assert!(holds(&game, &claim("h(c) = N"), ""));
    assert_eq!(
        errors(game.ask(
            &claim("true(value(u, N))"),
            At::After(""),
            Engine::Auto,
            &Budget::default()
        ))[0]
            .code,
        "overflow"
    );
}
