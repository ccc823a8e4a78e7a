//! A match that is followed step by step gives the answers of the reference at every step.

use std::collections::BTreeSet;

use crate::formulas::{Formula, Generator};
use crate::meaning::{Meaning, Values};
use crate::reference::constant;
use crate::reference::values_of;
use crate::{Case, for_games, sorted, verdict};

#[test]
fn a_followed_match_matches() {
    let (mut rejected, mut varied) = (0, 0);
    for_games(
        15_000_000,
        60,
        false,
        |Case {
             random,
             game,
             tree,
             budget,
         }| {
            let formulas: Vec<_> = (0..5)
                .map(|index| {
                    Generator {
                        with_time: index == 0,
                        ..Generator::new(random, tree)
                    }
                    .formula(1 + index % 3)
                })
                .collect();
            let truths: Vec<_> = formulas
                .iter()
                .map(|formula| Meaning::new(tree).of(formula, &Values::new()))
                .collect();
            let is_over =
                Meaning::new(tree).of(&Formula::Atom(constant("terminal")), &Values::new());
            for role in [None, random.choice(0..tree.roles.len())] {
                let name = role.map(|role| tree.roles[role].0);
                let mut node = 0;
                let history =
                    |node| role.map_or_else(|| tree.after(node), |role| tree.view(node, role));
                let follow = |followed: &mut ken_prover::Match| loop {
                    let nodes = role.map_or(vec![node], |role| tree.look_alikes(node, role));
                    // A question that is left out for a step must catch up later.
                    for (formula, truth) in formulas
                        .iter()
                        .zip(&truths)
                        .filter(|_| random.usize(..4) > 0)
                    {
                        assert_eq!(
                            followed.ask(&formula.to_string()).unwrap().verdict,
                            verdict(truth, &nodes),
                            "{formula} after {}",
                            history(node)
                        );
                    }
                    let moves = followed.moves().unwrap();
                    let mover = role.unwrap_or(0);
                    let legal = nodes.iter().map(|&node| {
                        values_of(&tree.nodes[node].facts, "legal", &tree.roles[mover..=mover])
                    });
                    assert_eq!(
                        (sorted(&moves.legal[0].1), moves.terminal),
                        (
                            sorted(legal.reduce(|a, b| &a & &b).unwrap()),
                            verdict(&is_over, &nodes)
                        )
                    );
                    let drawn: Vec<_> = (0..4)
                        .map(|number| followed.draw(7, number).unwrap())
                        .collect();
                    assert!(
                        drawn
                            .iter()
                            .all(|play| nodes.contains(&tree.find(&play.after())))
                    );
                    let afresh = game.follow(name, budget, |other| {
                        other.step(&history(node)).and_then(|()| other.draw(7, 3))
                    });
                    assert_eq!(afresh.unwrap().unwrap(), drawn[3]);
                    varied += usize::from(
                        drawn
                            .iter()
                            .map(|play| play.after())
                            .collect::<BTreeSet<_>>()
                            .len()
                            > 1,
                    );
                    let Some(&child) = random.choice(&tree.nodes[node].children) else {
                        break;
                    };
                    let last = |node| history(node).rsplit(';').next().unwrap().to_owned();
                    let other = random.usize(1..tree.nodes.len());
                    let length = followed.length();
                    if !nodes
                        .iter()
                        .flat_map(|&node| &tree.nodes[node].children)
                        .any(|&next| last(next).trim() == last(other).trim())
                    {
                        assert!(
                            followed.step(&last(other)).is_err() && followed.length() == length
                        );
                        rejected += 1;
                    }
                    followed.step(&last(child)).unwrap();
                    node = child;
                };
                game.follow(name, budget, follow).unwrap();
            }
        },
    );
    assert!(rejected > 10 && varied > 10, "{rejected} {varied}");
}
