//! Random games with integers, against a direct simulation.

use fastrand::Rng;
use ken_prover::{At, Budget, Dialect, Game, GameFormat, Syntax, Verdict};

use crate::{Context, ENGINES, seeds};

/// The variables `a` and `b`, and the move's parameter `N`.
type Values = [i64; 3];
/// Some text, and what it means.
type Meaning<T> = (String, Box<dyn Fn(Values) -> T>);

fn number(random: &mut Rng, names: usize, depth: usize) -> Meaning<i64> {
    match random.usize(..if depth == 0 { 3 } else { 7 }) {
        0 => {
            let constant = random.i64(-2..4);
            (constant.to_string(), Box::new(move |_| constant))
        }
        1 | 2 => {
            let name = random.usize(..names);
            (
                ["a", "b", "N"][name].into(),
                Box::new(move |values| values[name]),
            )
        }
        operation => {
            let [(x, left), (y, right)] = [(); 2].map(|()| number(random, names, depth - 1));
            let apply = [i64::strict_add, i64::strict_sub, i64::min, i64::max][operation - 3];
            (
                format!("{}({x}, {y})", ["add", "sub", "min", "max"][operation - 3]),
                Box::new(move |values| apply(left(values), right(values))),
            )
        }
    }
}

fn comparison(random: &mut Rng, names: usize) -> Meaning<bool> {
    let [(x, left), (y, right)] = [(); 2].map(|()| number(random, names, 1));
    let sign = random.usize(..5);
    let is_negated = random.bool();
    let compare = [i64::lt, i64::le, i64::gt, i64::ge, i64::eq][sign];
    let text = format!(
        "{}({x} {} {y})",
        if is_negated { "not " } else { "" },
        ["<", "<=", ">", ">=", "="][sign]
    );
    (
        text,
        Box::new(move |values| compare(&left(values), &right(values)) != is_negated),
    )
}

#[derive(Clone)]
struct Node {
    after: Vec<String>,
    view: Vec<bool>,
    values: Values,
}

#[test]
fn counts_verdicts_and_the_plain_game_match() {
    let (budget, mut ignorant) = (Budget::default(), 0);
    // In the last, two moves are legal under the same condition.
    for seed in seeds(80).chain([320]) {
        let random = &mut Rng::with_seed(31_000_000 + seed);
        let high = number(random, 2, 1);
        let [a, b] = [(); 2].map(|()| number(random, 3, 2));
        let [legal, seen] = [(); 2].map(|()| comparison(random, 3));
        let rules = format!(
            "role(p). role(random). variable(a). variable(b). variable(step). init(<1, 2, 0>). legal(p, wait).
            legal(random, go(N)) :- between(-1, N, min({}, 2)), or({}, N = -1).
            next(<{}, {}, add(step, 1)>) :- does(random, go(N)).
            sees(p, sign) :- does(random, go(N)), {}.
            terminal :- step = 3.",
            high.0, legal.0, a.0, b.0, seen.0
        );
        let context = Context(seed, rules);
        let game = Game::compile_as(context.1.as_bytes(), Dialect::Gdlz, &budget).unwrap();
        let plain = game
            .export(GameFormat::Bounded(Syntax::Kif, [-999, 999]), &budget)
            .unwrap()
            .text;
        let plain = Game::compile(plain.as_bytes(), &budget).unwrap();

        let mut level = vec![Node {
            after: Vec::new(),
            view: Vec::new(),
            values: [1, 2, 0],
        }];
        for depth in 1..=3 {
            let moves = level.iter().flat_map(|node| {
                (-1..=high.1(node.values).min(2))
                    .map(move |n| (node, [node.values[0], node.values[1], n]))
            });
            let child = |(node, values): (&Node, Values)| Node {
                after: [&node.after[..], &[format!("wait, go('{}')", values[2])]].concat(),
                view: [&node.view[..], &[seen.1(values)]].concat(),
                values: [a.1(values), b.1(values), 0],
            };
            level = moves
                .filter(|(_, values)| legal.1(*values) || values[2] == -1)
                .map(child)
                .collect();
            let counts = game.count(depth, &budget).unwrap();
            assert_eq!(
                (&counts.plays, &counts),
                (
                    &level.len().to_string(),
                    &plain.count(depth, &budget).unwrap()
                )
            );

            let (Some(node), (formula, holds)) = (random.choice(&level), comparison(random, 2))
            else {
                break;
            };
            let is_known = level
                .iter()
                .filter(|other| other.view == node.view)
                .all(|other| holds(other.values));
            ignorant += usize::from(holds(node.values) && !is_known);
            let [low, high] = [(); 2].map(|()| number(random, 2, 1));
            let (about_n, fits) = comparison(random, 3);
            let [a, b, _] = node.values;
            let fitting = (low.1(node.values)..=high.1(node.values))
                .filter(|&n| fits([a, b, n]))
                .count();
            let range = format!("{} <= N <= {}", low.0, high.0);
            for (formula, truth) in [
                (format!("knows(p, {formula})"), is_known),
                (formula, holds(node.values)),
                (format!("exactly {fitting} N: {range} and {about_n}"), true),
                (
                    format!("forall N: N = {} -> {about_n}", low.0),
                    fits([a, b, low.1(node.values)]),
                ),
            ] {
                for (engine, ..) in ENGINES {
                    let verdict = game
                        .ask(&formula, At::After(&node.after.join(";")), engine, &budget)
                        .unwrap_or_else(|error| panic!("{formula} after {:?}: {error}", node.after))
                        .verdict;
                    assert_eq!(
                        verdict,
                        if truth { Verdict::True } else { Verdict::False },
                        "{formula} after {:?} by {engine:?}",
                        node.after
                    );
                }
            }
        }
    }
    assert!(ignorant > 3);
}
