//! Doubt and common knowledge in small card games, which have deals to forget and much that is public.
//! They are too long for the reference, so the engines are compared with the one that lists worlds.

use fastrand::Rng;
use ken_prover::{At, Budget, Engine, Game, Verdict};

use crate::{builtin, game, rules_of};

/// Clue with eight cards, of which five are dealt.
fn small_clue() -> Game {
    let rules = rules_of("clue.gdl");
    let start = rules.find("suspect(scarlett)").unwrap();
    let end = rules.find("card(C) :-").unwrap();
    let cards =
        "suspect(s1). suspect(s2). weapon(w1). weapon(w2). room(r1). room(r2). room(r3). room(r4).";
    let rules = format!("{}{cards}{}", &rules[..start], &rules[end..]);
    game(
        &rules
            .replace("N \\= 18", "N \\= 5")
            .replace("dealing(18,", "dealing(5,"),
    )
}

/// A random play of up to `length` steps, its last state, and the first role's view of it.
fn random_play(game: &Game, length: usize, random: &mut Rng) -> (String, Vec<String>, String) {
    let budget = Budget::default();
    let (mut steps, mut view) = (Vec::new(), Vec::new());
    let mut state = game.state("", &budget).unwrap();
    while !state.terminal && steps.len() < length {
        let moves: Vec<_> = state
            .roles
            .iter()
            .map(|role| random.choice(&role.legal).unwrap().clone())
            .collect();
        steps.push(moves.join(", "));
        state = game.state(&steps.join("; "), &budget).unwrap();
        view.push(format!(
            "{} -> {}",
            moves[0],
            state.roles[0].percepts.join(", ")
        ));
    }
    (steps.join("; "), state.fluents, view.join("; "))
}

fn formula(facts: &[String], depth: usize, random: &mut Rng) -> String {
    let mut players = ["p1", "p2", "p3"];
    random.shuffle(&mut players);
    let Some(below) = depth.checked_sub(1) else {
        return format!("true({})", random.choice(facts).unwrap());
    };
    let inner = formula(facts, below, random);
    let (one, some) = (players[0], players[..random.usize(2..=3)].join(", "));
    match random.usize(..7) {
        0 => format!("knows({one}, {inner})"),
        1 => format!("not knows({one}, {inner})"),
        2 | 3 => format!("not knows_whether({one}, {inner})"),
        4 => format!("not distributed([{some}], {inner})"),
        5 => format!("common([{some}], {inner})"),
        _ => format!("common([{some}], not knows({one}, {inner}))"),
    }
}

#[test]
fn structures_and_the_solver_agree_with_the_listed_worlds() {
    let (mut random, budget) = (Rng::with_seed(1), Budget::default());
    let mut verdicts = Vec::new();
    for (game, hidden, lengths) in [
        (small_clue(), "has(", 6..16),
        (builtin("avalon.gdl"), "is(", 4..16),
    ] {
        for round in 0..30 {
            let (after, mut facts, view) =
                random_play(&game, random.usize(lengths.clone()), &mut random);
            facts.retain(|fluent| fluent.starts_with(hidden));
            for at in [
                At::After(&after),
                At::After(&after),
                At::View {
                    role: "p1",
                    view: &view,
                },
            ] {
                let depth = 1 + round % 2;
                let text = formula(&facts, depth, &mut random);
                let verdict = |engine| game.ask(&text, at, engine, &budget).unwrap().verdict;
                let expected = verdict(Engine::Worlds);
                assert_eq!(verdict(Engine::Structures), expected, "{text} at {at:?}");
                if depth == 1 {
                    assert_eq!(verdict(Engine::Sat), expected, "{text} at {at:?}");
                }
                verdicts.push(expected);
            }
        }
    }
    for kind in [Verdict::True, Verdict::False, Verdict::Depends] {
        assert!(
            verdicts.iter().filter(|&&verdict| verdict == kind).count() >= 3,
            "{verdicts:?}"
        );
    }
}

#[test]
fn a_true_says_what_kind_of_argument_showed_it() {
    let (game, budget) = (small_clue(), Budget::default());
    let (after, ..) = random_play(&game, 6, &mut Rng::with_seed(1));
    let doubt = "knows(p1, not knows(p2, has(envelope, r1)))";
    let common = "common([p1, p2, p3], not knows(p2, has(envelope, r1)))";
    for (formula, engine, argument) in [
        (doubt, Engine::Worlds, "a list of the plays"),
        (doubt, Engine::Sat, "a SAT solver"),
        (doubt, Engine::Structures, "a decision diagram"),
        (common, Engine::Sat, "induction over the length of chains"),
        (common, Engine::Structures, "the public part alone"),
    ] {
        let answer = game
            .ask(formula, At::After(&after), engine, &budget)
            .unwrap();
        assert!(
            answer.verdict == Verdict::True
                && answer.reason.contains(&format!("shown by {argument}")),
            "{answer:?}"
        );
    }
}
