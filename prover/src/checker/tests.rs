//! Sound evidence passes, and each way of spoiling it is caught.

use super::*;
use crate::budget::Budget;
use crate::circuit::Grounding;
use crate::rules::Rules;
use crate::theory::Theory;

/// `b` sees a coin that `a` does not. Then `a` may turn a lamp on and off for ever, or stop.
const RULES: &str = "role(a). role(b). role(random). init(start). legal(b, wait). legal(a, wait).
    legal(random, heads) :- true(start). legal(random, tails) :- true(start). legal(random, wait) :- not true(start).
    legal(a, flip) :- not true(start). legal(a, stop) :- not true(start).
    next(coin(S)) :- true(start), does(random, S). next(coin(S)) :- true(coin(S)).
    next(lit) :- true(lit), not does(a, flip). next(lit) :- not true(lit), does(a, flip).
    next(over) :- does(a, stop). terminal :- true(over). sees(b, S) :- does(random, S).";
const HEADS: &str = "wait, wait, heads";
const TAILS: &str = "wait, wait, tails";
const FLIP: &str = "flip, wait, wait";

/// A link: its roles, its play, and the formula that it shows, if any.
type Written<'a> = (&'a [usize], &'a str, &'a str);

fn play(inquiry: &mut Inquiry, text: &str) -> Play {
    let mut term = |name: &str| {
        inquiry
            .grounder
            .model
            .terms
            .ground(&crate::parse_term(name).unwrap())
    };
    text.split_terminator(';')
        .map(|step| step.split(',').map(&mut term).collect())
        .collect()
}

/// The claim that a formula makes about one play.
fn claim(inquiry: &mut Inquiry, formula: &str) -> Claim {
    let claim = inquiry.question(formula).unwrap().claim;
    match *inquiry.claims.statement(claim) {
        Statement::Possible(Link::Continuation, body) => !body,
        _ => claim,
    }
}

/// Checks evidence that `formula` holds after `first`, or if `refutes` that it fails, for a
/// question after `asked`.
fn flaw_after(
    asked: &str,
    first: &str,
    formula: &str,
    refutes: bool,
    chain: &[Written],
) -> Option<Flaw> {
    let budget = Budget::default();
    let (rules, _) = Rules::read(RULES.as_bytes(), Default::default(), &budget).unwrap();
    let grounding = Grounding::new(Theory::new(rules), &budget).unwrap();
    let inquiry = &mut Inquiry::new(&grounding.into(), &budget);
    let (asked, first) = (play(inquiry, asked), play(inquiry, first));
    let link = |&(roles, text, shows): &Written| Linked {
        roles: roles.to_vec(),
        play: play(inquiry, text),
        at: first.len(),
        shows: (!shows.is_empty()).then(|| claim(inquiry, shows)),
    };
    let chain = chain.iter().map(link).collect();
    let evidence = Evidence {
        play: first,
        claim: inquiry.question(formula).unwrap().claim.negate_if(refutes),
        chain,
    };
    evidence.check(inquiry, Root::Play(&asked)).unwrap().err()
}

fn flaw(formula: &str, chain: &[Written]) -> Option<Flaw> {
    flaw_after(HEADS, HEADS, formula, true, chain)
}

#[test]
fn the_first_play_must_be_the_one_asked_about_and_have_the_verdict() {
    assert_eq!(
        flaw_after(HEADS, HEADS, "exists S: coin(S) and S != tails", false, &[]),
        None
    );
    assert_eq!(
        flaw_after(HEADS, HEADS, "exists S: coin(S) and S != heads", false, &[]),
        Some(Flaw::Untrue)
    );
    assert_eq!(
        flaw_after(HEADS, TAILS, "coin(tails)", false, &[]),
        Some(Flaw::OutsideRoot)
    );
    assert_eq!(
        flaw_after(FLIP, FLIP, "lit", false, &[]),
        Some(Flaw::Illegal)
    );
    // What is known is so.
    assert_eq!(
        flaw_after(HEADS, HEADS, "knows(b, knows(a, coin(tails)))", false, &[]),
        Some(Flaw::Untrue)
    );
}

#[test]
fn a_link_must_be_legal_look_alike_and_show_what_it_says() {
    let (known, doubt) = ("knows(a, coin(heads))", "not coin(heads)");
    assert_eq!(flaw(known, &[(&[0], TAILS, doubt)]), None);
    assert_eq!(
        flaw(known, &[(&[0], "wait, wait, wait", doubt)]),
        Some(Flaw::Illegal)
    );
    assert_eq!(
        flaw(known, &[(&[0], "wait, wait", doubt)]),
        Some(Flaw::Illegal)
    );
    assert_eq!(flaw(known, &[(&[0], HEADS, doubt)]), Some(Flaw::Untrue));
    assert_eq!(
        flaw(known, &[(&[0], &format!("{TAILS}; {FLIP}"), doubt)]),
        Some(Flaw::NotLinked)
    );
    assert_eq!(
        flaw(known, &[(&[0], TAILS, "not lit")]),
        Some(Flaw::Irrelevant)
    );
    assert_eq!(flaw(known, &[(&[0], TAILS, "")]), Some(Flaw::Irrelevant));
    assert_eq!(
        flaw("knows(b, coin(heads))", &[(&[1], TAILS, doubt)]),
        Some(Flaw::NotLinked)
    );
    assert_eq!(
        flaw("knows(b, coin(heads))", &[(&[0], TAILS, doubt)]),
        Some(Flaw::Irrelevant)
    );
    assert_eq!(
        flaw("distributed([a, b], coin(heads))", &[(&[0], TAILS, doubt)]),
        Some(Flaw::Irrelevant)
    );
}

#[test]
fn a_chain_must_keep_to_its_group_and_end_where_the_claim_fails() {
    let (chain, doubt): (&[Written], _) = (
        &[(&[1], HEADS, ""), (&[0], TAILS, "not coin(heads)")],
        "not coin(heads)",
    );
    assert_eq!(flaw("common([a, b], coin(heads))", chain), None);
    assert_eq!(
        flaw("common([b, random], coin(heads))", chain),
        Some(Flaw::Irrelevant)
    );
    let there_and_back: &[Written] = &[(&[0], TAILS, ""), (&[0], HEADS, doubt)];
    assert_eq!(
        flaw("common([a, b], coin(heads))", there_and_back),
        Some(Flaw::Untrue)
    );
}

#[test]
fn a_continuation_must_settle_its_claim_or_go_round() {
    let on = |steps: &str| format!("{HEADS}; {steps}");
    let lit = on(FLIP);
    let round = on(&format!("{FLIP}; {FLIP}"));
    let stopped = on("stop, wait, wait");
    assert_eq!(
        flaw("always(not lit)", &[(&[], &lit, "eventually(lit)")]),
        None
    );
    assert_eq!(
        flaw("always(not lit)", &[(&[], &stopped, "eventually(lit)")]),
        Some(Flaw::Untrue)
    );
    assert_eq!(
        flaw(
            "always(not lit)",
            &[(&[], &format!("{TAILS}; {FLIP}"), "eventually(lit)")]
        ),
        Some(Flaw::NotLinked)
    );
    assert_eq!(
        flaw(
            "eventually(terminal)",
            &[(&[], &round, "always(not terminal)")]
        ),
        None
    );
    assert_eq!(
        flaw(
            "eventually(terminal)",
            &[(&[], &lit, "always(not terminal)")]
        ),
        Some(Flaw::Untrue)
    );
    let settles = "eventually(always(not lit))";
    let flickers = "always(eventually(lit))";
    assert_eq!(flaw(settles, &[(&[], &round, flickers)]), None);
    assert_eq!(
        flaw(
            settles,
            &[(&[], &format!("{round}; stop, wait, wait"), flickers)]
        ),
        Some(Flaw::Untrue)
    );
    assert_eq!(
        flaw("not does(a, flip)", &[(&[], &stopped, "does(a, flip)")]),
        Some(Flaw::Untrue)
    );
}
