//! The query language: what each form means, and the errors of those that mean nothing.

use ken_prover::{At, Budget, Engine, Verdict};

use crate::{answer, builtin, errors, game, holds, places};

const BOTH_MARK: &str = "xplayer: mark(2,2); oplayer: mark(2,2)";

#[test]
fn every_spelling_has_one_reading() {
    let krieg = builtin("krieg-tictactoe.kif");
    let value = "knows(xplayer, forall V: knows_whether(oplayer, true(cell(2,2,V))))";
    for (formula, reading) in [
        ("does xplayer know oplayer knows cell(2,2)?", value),
        ("Does xplayer know that oplayer knows cell(2,2)", value),
        ("knows(xplayer, knows(oplayer, true(cell(2,2))))", value),
        ("(KNOWS xplayer (knows oplayer (cell 2 2)))", value),
        (
            "xplayer does not know whether open",
            "not knows_whether(xplayer, open)",
        ),
        (
            "does xplayer not know open and terminal",
            "not knows(xplayer, open and terminal)",
        ),
        (
            "not open and terminal or initial -> open <-> terminal",
            "not open and terminal or initial -> open <-> terminal",
        ),
        ("not (open and terminal)", "not (open and terminal)"),
        (
            "open -> terminal -> initial",
            "open -> (terminal -> initial)",
        ),
        (
            "open and exists X: line(X) or X != x",
            "open and (exists X: line(X) or X != x)",
        ),
        (
            "(forall (?x) (=> (line ?x) (not (distinct ?x b))))",
            "forall X: line(X) -> not (X != b)",
        ),
        (
            "true((cell 1 1 b)) and (control xplayer)",
            "true(cell(1,1,b)) and true(control(xplayer))",
        ),
        (
            "everyone([xplayer, oplayer], control)",
            "forall V: knows_whether(xplayer, true(control(V))) and knows_whether(oplayer, true(control(V)))",
        ),
    ] {
        assert_eq!(answer(&krieg, formula, At::After("")).reading, reading);
        assert_eq!(answer(&krieg, reading, At::After("")).reading, reading);
    }
}

#[test]
fn a_variable_ranges_over_what_can_stand_in_its_place() {
    let krieg = builtin("krieg-tictactoe.kif");
    assert!(holds(
        &krieg,
        "knows(xplayer, forall M, N: cell(M,N,b))",
        ""
    ));
    assert!(holds(&krieg, "exactly 8 M, N: not cell(M,N,x)", BOTH_MARK));
    assert!(holds(&krieg, "exactly 2 Z: not cell(1,1,Z)", ""));
    assert!(holds(&krieg, "exactly 1 M: not legal(xplayer, M)", ""));
    assert!(holds(
        &krieg,
        "exists M, X: legal(xplayer, M) and M = mark(X,X) and X != 1",
        ""
    ));
    assert!(holds(&krieg, "forall R: knows(R, cell(2,2,x))", BOTH_MARK));
}

#[test]
fn free_variables_are_listed_with_their_verdicts() {
    let view = At::View {
        role: "candidate",
        view: "choose(1); noop -> 3",
    };
    let found = answer(&builtin("monty-hall.kif"), "car(D) or not closed(D)", view);
    let listed: Vec<_> = found
        .bindings
        .iter()
        .map(|binding| {
            (
                &*binding.values[0].0,
                &*binding.values[0].1,
                binding.verdict,
            )
        })
        .collect();
    assert_eq!(
        listed,
        [
            ("D", "1", Verdict::Depends),
            ("D", "2", Verdict::Depends),
            ("D", "3", Verdict::True)
        ]
    );
}

#[test]
fn ignorance_is_shown_by_look_alike_plays() {
    let found = answer(
        &builtin("krieg-tictactoe.kif"),
        "does xplayer know oplayer knows cell(2,2)",
        At::After("xplayer: mark(2,2)"),
    );
    let chain: Vec<_> = found.evidence[0]
        .chain
        .iter()
        .map(|hop| (&*hop.roles[0], hop.play.after(), &*hop.play.fluents[0]))
        .collect();
    assert_eq!(
        chain,
        [
            ("xplayer", "mark(2,2), noop".into(), "cell(2,2,x)"),
            ("oplayer", "mark(1,1), noop".into(), "cell(2,2,b)")
        ]
    );
    assert_eq!(
        found.evidence[0].chain[0].shows,
        "exists V: not knows_whether(oplayer, true(cell(2,2,V)))"
    );
}

#[test]
fn faulty_formulas_say_where_and_what_was_meant() {
    let krieg = builtin("krieg-tictactoe.kif");
    for (formula, place, hint) in [
        (
            "knows(xplayr, open)",
            "unknown-role 1:7 xplayr",
            "did you mean `xplayer`?",
        ),
        (
            "legal(bob, noop)",
            "unknown-role 1:7 bob",
            "the roles are xplayer, oplayer",
        ),
        (
            "open and cel(1,1,x)",
            "unknown-relation 1:10 cel(1,1,x)",
            "did you mean `cell`?",
        ),
        (
            "true(line(x))",
            "unknown-relation 1:6 line(x)",
            "the fluents are cell/3, control/1, tried/3",
        ),
        (
            "know(xplayer, open)",
            "unknown-relation 1:1 know(xplayer, open)",
            "did you mean `knows`?",
        ),
        (
            "cell(1,1,x,x)",
            "wrong-arity 1:1 cell(1,1,x,x)",
            "did you mean `cell/3`?",
        ),
        (
            "open terminal",
            "syntax 1:6 terminal",
            "formulas are joined by `and`, `or`, `->` and `<->`",
        ),
        (
            "(open and)",
            "syntax 1:10 )",
            "a term looks like cell(1,2,x); quote other symbols: '++'",
        ),
        (
            "exists X: X = Y",
            "no-range 1:8 X",
            "use it in a fluent or in a relation that lists its values",
        ),
    ] {
        let errors = errors(krieg.ask(formula, At::After(""), Engine::Auto, &Budget::default()));
        assert_eq!((&*places(&errors)[0], &*errors[0].hint), (place, hint));
    }
}

#[test]
fn what_can_never_hold_is_false_with_a_warning() {
    let found = answer(
        &builtin("krieg-tictactoe.kif"),
        "cell(4,1,x) or legal(xplayer, mark(0,0)) or cell(1,1,x)",
        At::After(""),
    );
    assert_eq!(found.verdict, Verdict::False);
    assert_eq!(
        places(&found.warnings),
        [
            "never-holds 1:1 cell(4,1,x)",
            "never-holds 1:16 legal(xplayer, mark(0,0))"
        ]
    );
}

#[test]
fn a_games_own_relation_with_an_operators_name_is_quoted() {
    let game = game("role(a). wins(a). goal(a, 0).");
    let operator = answer(&game, "wins(a)", At::After(""));
    assert_eq!(
        (operator.verdict, operator.warnings[0].code),
        (Verdict::False, "shadowed-name")
    );
    let own = answer(&game, "'wins'(a)", At::After(""));
    assert_eq!((own.verdict, &*own.reading), (Verdict::True, "'wins'(a)"));
}

#[test]
fn relations_that_no_keyword_needs_can_be_asked_about_unless_faulty() {
    let game = game(
        "role(a). init(f(1)). has(X) :- true(f(X)). differ(X, Y) :- distinct(X, Y).\nbroken :- distinct(X, 1).",
    );
    assert!(holds(
        &game,
        "exists X: has(X) and differ(X, 2) and not differ(X, 1)",
        ""
    ));
    let errors = errors(game.ask("broken", At::After(""), Engine::Auto, &Budget::default()));
    assert_eq!(
        (errors[0].code, &*errors[0].hint),
        ("unusable-relation", "mend line 2 of the rules")
    );
}

#[test]
fn bad_plays_and_views_name_their_step() {
    let monty = builtin("monty-hall.kif");
    let view = |view| At::View {
        role: "candidate",
        view,
    };
    for (at, place, words) in [
        (
            At::After("choose(4), hide_car(1)"),
            "illegal-move 1:1 choose(4)",
            "not legal for candidate in step 1",
        ),
        (
            At::After("choose(1)"),
            "malformed-step 1:1 choose(1)",
            "1 move for 2 roles",
        ),
        (
            At::After("candidate: choose(1)"),
            "missing-move 1:1 candidate: choose(1)",
            "leaves out random",
        ),
        (
            At::After("host: noop"),
            "unknown-role 1:1 host",
            "no role `host`",
        ),
        (
            At::After("choose(1), hide_car(2); candidate: noop; noop, noop; noop, noop"),
            "after-the-end 1:54 noop, noop",
            "over after 3 steps",
        ),
        (
            view("choose(1); noop -> 1; switch"),
            "impossible-view 1:12 noop -> 1",
            "`noop -> 2`, `noop -> 3`",
        ),
        (
            view("choose(1); noop -> 2; switch; noop"),
            "impossible-view 1:31 noop",
            "step 4",
        ),
        (
            At::View {
                role: "candidat",
                view: "",
            },
            "unknown-role 1:1 candidat",
            "did you mean `candidate`?",
        ),
    ] {
        let errors = errors(monty.ask("terminal", at, Engine::Auto, &Budget::default()));
        assert_eq!(places(&errors), [place]);
        assert!(errors[0].to_string().contains(words), "{}", errors[0]);
    }
}

#[test]
fn no_name_has_a_control_character() {
    let game = crate::builtin("monty-hall.kif");
    for control in ['\u{1a}', '\u{7f}', '\u{9b}'] {
        let asked = game.ask(
            &format!("(car {control}x)"),
            At::After(""),
            Engine::Auto,
            &Budget::default(),
        );
        assert_eq!(errors(asked)[0].code, "syntax");
    }
}
