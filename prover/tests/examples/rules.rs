//! Reading rule files: syntaxes, encodings, the lenient readings, and what is refused.

use ken_prover::{Budget, Game, State};

use crate::{errors, game, holds, places};

const KIF: &str = "; café
(role a) (ROLE b) (n 1) (n 2) (init (at 1))
(<= (legal ?r (go ?x)) (not (true (at ?x))) (Role ?R) (n ?x))
(<= (next (at ?x)) (or (does a (go ?x)) (and (does b (go ?x)) (not (not (done))))))
(<= (sees b ?x) (does a (go ?x)) (distinct ?x 1))
(<= done (true (at 2)))
";

fn after_a_step(rules: &[u8]) -> State {
    let game = Game::compile(rules, &Budget::default()).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(game.warnings(), []);
    game.state("go(2), go(2)", &Budget::default()).unwrap()
}

fn refused(rules: &str) -> Vec<String> {
    places(&errors(Game::compile(rules.as_bytes(), &Budget::default())))
}

fn legal(game: &Game, role: usize) -> Vec<String> {
    game.state("", &Budget::default())
        .unwrap()
        .roles
        .remove(role)
        .legal
}

#[test]
fn the_three_syntaxes_read_alike() {
    let expected = after_a_step(KIF.as_bytes());
    assert_eq!(
        (&expected.fluents[..], &expected.roles[1].percepts[..]),
        (&["at(2)".to_owned()][..], &["2".to_owned()][..])
    );
    let prolog = "% café
        role(a). role(b). n(1). n(2). init(at(1)). /* a block */
        legal(R, go(X)) :- not true(at(X)), role(R), n(X).
        next(at(X)) :- does(a, go(X)) ; (does(b, go(X)), \\+ not(done)).
        sees(b, X) :- does(a, go(X)), X \\= 1.
        done :- true(at(2)).";
    let stanford = "role(a) role(b) n(1) n(2) init(at(1))
        legal(R, go(X)) :- ~true(at(X)) & role(R) &
            n(X)
        next(at(X)) :- does(a, go(X)) | does(b, go(X)) & ~~done
        sees(b, X) :- does(a, go(X)) & distinct(X, 1)
        done :- true(at(2))";
    for text in [
        prolog.to_owned(),
        stanford.to_owned(),
        format!("({KIF})"),
        format!("({prolog})"),
    ] {
        assert_eq!(after_a_step(text.as_bytes()), expected, "{text}");
    }
}

#[test]
fn encodings_and_line_endings_read_alike() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let marked = format!("\u{feff}{KIF}");
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(KIF, u16::to_le_bytes),
        utf16(KIF, u16::to_be_bytes),
        KIF.chars().map(|c| c as u8).collect(),
        KIF.replace('\n', "\r\n").into_bytes(),
        KIF.replace('\n', "\r").into_bytes(),
        format!("{}\x1a", KIF.replace(' ', "\u{a0}")).into_bytes(),
    ] {
        assert_eq!(after_a_step(&bytes), after_a_step(KIF.as_bytes()));
    }
}

#[test]
fn each_lenient_reading_gives_its_meaning_and_a_warning() {
    for (rules, warning, moves) in [
        ("legal(R, m).", "unbound-role 2:7 R", &["m"][..]),
        (
            "legal(a, m(X)) :- n(X), not less(X, Y).",
            "local-variable 2:37 Y",
            &["m(3)"],
        ),
        (
            "legal(a, m(X)) :- n(X), not (less(X, Y), less(Y, 3)).",
            "local-variable 2:38 Y",
            &["m(2)", "m(3)"],
        ),
        (
            "same(X, X). legal(a, m(X)) :- n(X), not same(X, 2).",
            "caller-bound 2:6 X",
            &["m(1)", "m(3)"],
        ),
        (
            "le(X, X). le(X, Z) :- less(X, Y), le(Y, Z). legal(a, m(Z)) :- le(2, Z).",
            "caller-bound 2:4 X",
            &["m(2)", "m(3)"],
        ),
        (
            "legal(a, m(Y)) :- less(X, Y), not legal(a, m(X)).",
            "negation-cycle 2:35 legal(a, m(X))",
            &["m(2)"],
        ),
        (
            "next(p) :- true(q). legal(a, m) :- not next(p).",
            "keyword-in-body 2:40 next(p)",
            &["m"],
        ),
        (
            "n(1, 2). legal(a, m(X)) :- n(X, 2).",
            "two-arities 2:1 n(1, 2)",
            &["m(1)"],
        ),
        ("legal(m). legal(a, n).", "two-arities 2:1 legal(m)", &["n"]),
        (
            "base(f(X)) :- distinct(X, Y). legal(a, m).",
            "unbound-variable 2:8 X",
            &["m"],
        ),
        (
            "r(1). r(Y) :- r(X), r2(X, Y). r2(X, Y) :- r(X), less(X, Y). legal(a, m) :- r(3).",
            "unrestricted-recursion 2:15 r(X)",
            &["m"],
        ),
    ] {
        let game = game(&format!(
            "role(a). n(1). n(2). n(3). less(1, 2). less(2, 3).\n{rules}"
        ));
        assert_eq!(places(game.warnings())[0], warning);
        assert_eq!(legal(&game, 0), moves, "{rules}");
        assert_eq!(places(&errors(game.check_strictly()))[0], warning);
    }
}

#[test]
fn a_malformed_rule_that_no_keyword_needs_is_left_out() {
    let game = game("(role a) (legal a m)\n(<= (input a (?x 1)) (role ?x))");
    assert_eq!(places(game.warnings()), ["syntax 2:15 ?x"]);
    assert_eq!(
        refused("(role a)\n(<= (legal a (?x 1)) (role ?x))"),
        ["syntax 2:15 ?x"]
    );
}

#[test]
fn what_no_reading_covers_is_refused_at_its_place() {
    for (rules, expected) in [
        ("(legal a ?m)", &["unbound-variable 2:10 ?m"][..]),
        (
            "(<= terminal (not (p ?x)) (not (q ?x)))",
            &["unbound-variable 2:22 ?x"],
        ),
        (
            "(<= terminal (p ?x) (distinct ?x ?y))",
            &["unbound-variable 2:34 ?y"],
        ),
        (
            "(any ?x) (<= (legal a ?m) (any ?m))",
            &["unbound-variable 2:6 ?x", "unbound-variable 2:23 ?m"],
        ),
        (
            "(<= terminal (not terminal))",
            &["negation-cycle 2:19 terminal"],
        ),
        (
            "(init q) (<= p (true q) p) (<= p (true q) (not p)) (<= terminal p)",
            &["negation-cycle 2:48 p"],
        ),
        (
            "(<= moved (does a m)) (<= terminal moved)",
            &["keyword-dependency 2:36 moved"],
        ),
        (
            "(<= (next p) (does a m)) (<= (legal a m) (next p))",
            &["keyword-dependency 2:42 (next p)"],
        ),
        (
            "(<= (init p) (true q))",
            &["keyword-dependency 2:14 (true q)"],
        ),
        ("(true p)", &["misplaced-keyword 2:1 (true p)"]),
        ("(<= (role b) p)", &["misplaced-keyword 2:5 (role b)"]),
        (
            "(<= terminal (init p))",
            &["misplaced-keyword 2:14 (init p)"],
        ),
        ("(distinct a b)", &["invalid-head 2:1 (distinct a b)"]),
        ("(<= terminal ?x)", &["invalid-condition 2:14 ?x"]),
        (
            "(n 0) (<= (n (s ?x)) (n ?x)) (<= (legal a ?x) (n ?x))",
            &["endless-recursion 2:11 (n (s ?x))"],
        ),
    ] {
        assert_eq!(refused(&format!("(role a)\n{rules}")), expected, "{rules}");
    }
}

#[test]
fn all_errors_of_a_file_come_in_one_go() {
    let kif = "(role a)\n(<= terminal (p 1)\n(<= (next p) q))\n(legal a ?m)\n(true p)";
    assert_eq!(
        refused(kif),
        [
            "syntax 2:1 (",
            "syntax 3:16 )",
            "unbound-variable 4:10 ?m",
            "misplaced-keyword 5:1 (true p)"
        ]
    );
    let prolog = "role(a).\nterminal :- p(1.\nnext(p) :- q r.\nlegal(a, M).\nnext(q) :- p\n  r.";
    assert_eq!(
        refused(prolog),
        [
            "syntax 2:16 .",
            "syntax 3:14 r",
            "unbound-variable 4:10 M",
            "syntax 6:3 r"
        ]
    );
}

#[test]
fn a_semicolon_comment_in_the_infix_form_is_not_taken_for_or() {
    assert_eq!(
        refused("role(a)\nterminal :- p ; over\n"),
        ["syntax 2:15 ;"]
    );
}

#[test]
fn files_that_are_not_rules_are_refused() {
    assert_eq!(refused(""), ["no-roles 1:1 "]);
    assert_eq!(refused("; only a comment\n"), ["no-roles 1:1 "]);
    assert_eq!(
        errors(Game::compile(
            b"\x7fELF\x02\x01\x01\0\0\0x",
            &Budget::default()
        ))[0]
            .code,
        "binary-file"
    );
    assert_eq!(
        errors(Game::compile(&vec![b' '; 9 << 20], &Budget::default()))[0].code,
        "too-large"
    );
    for deep in [
        "(".repeat(100_000),
        "(f ".repeat(100_000),
        "f(".repeat(100_000),
        format!("p :- {}", "not ".repeat(100_000)),
    ] {
        assert!(
            refused(&deep)
                .iter()
                .any(|error| error.starts_with("too-deep")),
            "{}",
            &deep[..9]
        );
    }
}

#[test]
fn many_disjunctions_in_one_rule_do_not_multiply() {
    let cases: String = (0..40)
        .map(|i| format!("(or (true (p {i})) (distinct ?x {i}))"))
        .collect();
    let game = game(&format!(
        "(role a) (init (p 1)) (n 1) (n 39) (n 40) (<= (legal a ?x) (n ?x) {cases})"
    ));
    assert_eq!(
        (legal(&game, 0), game.warnings()),
        (vec!["1".to_owned(), "40".to_owned()], &[][..])
    );
}

#[test]
fn odd_symbols_print_in_quotes_and_read_back() {
    let game = game("(role P-1) (legal P-1 (++ it's 1.5 -3)) (<= (next ?m) (does ?r ?m))");
    assert_eq!(
        (game.roles(), legal(&game, 0)),
        (
            vec!["'p-1'".to_owned()],
            vec!["'++'('it''s','1.5','-3')".to_owned()]
        )
    );
    assert!(holds(
        &game,
        "knows('p-1', true('++'('it''s', '1.5', -3)))",
        "'p-1': (++ it's 1.5 -3)"
    ));
}

#[test]
fn a_helper_too_large_to_list_is_evaluated_for_its_callers() {
    let digits: String = (0..10).map(|digit| format!("d({digit}). ")).collect();
    let game = game(&format!(
        "role(a). init(code(1,2,3,4,5,6,7,8)). {digits}
         opens(A,B,C,D,E,F,G,H,K) :- d(A), d(B), d(C), d(D), d(E), d(F), d(G), d(H), d(K), distinct(K, A), distinct(K, H).
         legal(a, K) :- true(code(A,B,C,D,E,F,G,H)), opens(A,B,C,D,E,F,G,H,K).
         next(code(K,A,B,C,D,E,F,G)) :- true(code(A,B,C,D,E,F,G,H)), does(a, K)."
    ));
    assert_eq!(legal(&game, 0), ["0", "2", "3", "4", "5", "6", "7", "9"]);
    // Eight first moves. After 7, which is also the new last digit, there are nine second moves.
    assert_eq!(game.count(2, &Budget::default()).unwrap().plays, "65");
}

#[test]
fn the_axioms_are_those_of_the_paper() {
    let axioms = crate::builtin("krieg-tictactoe.kif").axioms();
    let text = |subject: &str| {
        axioms
            .iter()
            .rfind(|axiom| axiom.subject == subject)
            .unwrap()
            .text()
    };
    assert_eq!(
        text("validmove/0"),
        "validmove(A,S) ≡ ∃R, M, N. Act(R, A) = mark(M,N) ∧ Holds(cell(M,N,b), S)"
    );
    assert_eq!(text("won/1"), "won(X1,S) ≡ ∃Z. symbol(X1,Z) ∧ line(Z,S)");
    assert!(
        text("next/1").starts_with("Holds(F, Do(A, S)) ≡\n      ¬validmove(A,S) ∧ Holds(F, S)\n")
    );
    assert!(
        text("K").ends_with("Act(R, A) = Act(R, A') ∧ (∀P. Sees(R, P, A, S) ≡ Sees(R, P, A', S'))")
    );
}

#[test]
fn kif_that_starts_with_a_plain_fact_reads_back() {
    let export = crate::game("sunny. role(a).").export(
        ken_prover::GameFormat::Rules(ken_prover::Syntax::Kif),
        &Budget::default(),
    );
    assert!(crate::holds(
        &crate::game(&export.unwrap().text),
        "sunny",
        ""
    ));
}

#[test]
fn a_name_may_hold_the_marks_of_another_syntax() {
    for (rules, fluent) in [
        ("(role a) (init :-) (next :-)", "':-'"),
        ("; a comment\n(role a)\n(init :-:-)", "':-:-'"),
        (
            "role(a). init('(<= (<= (<= (<= (<=').",
            "'(<= (<= (<= (<= (<='",
        ),
        ("(role(a). init(p). legal(a, go) :- true(p).)", "p"),
    ] {
        assert_eq!(
            game(rules).state("", &Budget::default()).unwrap().fluents,
            [fluent],
            "{rules}"
        );
    }
}
