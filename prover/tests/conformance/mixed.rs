//! Games that mix all features: integers, knowledge in the rules, the lenient readings, dead ends
//! and cycles.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use ken_prover::{At, Conduct, Engine, ProofOptions, ProofVerdict, Strategies};

use crate::abilities::Objective;
use crate::formulas::{Formula, Generator};
use crate::games::{Ending, Features, game};
use crate::meaning::{Meaning, Values};
use crate::questions::check_states_and_counts;
use crate::reference::{Ground, Tree};
use crate::{Case, for_games_of, verdict};

/// Runs a check on the games whose plays end or whose beliefs repeat. Returns how many had each mix
/// of integers, knowledge and cycles.
pub fn for_mixed_games(
    first_seed: u64,
    count: u64,
    endings: &[Ending],
    mut check: impl FnMut(&mut Case),
) -> BTreeMap<[bool; 3], usize> {
    let make = |random: &mut Rng| {
        let ending = *random.choice(endings).unwrap();
        let integers = random.bool();
        let knowledge = random.bool();
        let near_overflow = integers && random.usize(..6) == 0;
        game(
            random,
            Features {
                ending,
                integers,
                knowledge,
                near_overflow,
            },
        )
    };
    let mut mixes = BTreeMap::new();
    for_games_of(make, first_seed, count, |case| {
        if case.tree.close() {
            check(case);
            *mixes
                .entry([
                    case.tree.has_integers(),
                    case.tree.has_knowledge(),
                    !case.tree.twins.is_empty(),
                ])
                .or_default() += 1;
        }
    });
    mixes
}

pub const ANY_ENDING: [Ending; 5] = [
    Ending::After(2),
    Ending::After(3),
    Ending::InRounds,
    Ending::Never,
    Ending::Never,
];
const ENDLESS: [Ending; 2] = [Ending::InRounds, Ending::Never];

#[test]
fn states_counts_verdicts_and_values_match() {
    let mixes = for_mixed_games(30_000_000, 100, &ANY_ENDING, |case| {
        check_states_and_counts(case);
        case.check_verdicts(12, true);
        (0..3).for_each(|_| _ = case.check_free_variables());
    });
    assert_eq!(mixes.len(), 8, "{mixes:?}");
}

#[test]
fn proofs_and_odds_match() {
    let mut outcomes = BTreeSet::new();
    let mixes = for_mixed_games(32_000_000, 100, &ANY_ENDING, |case| {
        for round in 0..6 {
            // Free variables stand for all their values.
            let (formula, all) = match round % 3 {
                0 => {
                    let (sides, all) = case.open_formula(1);
                    (Formula::Binary("->", sides.into()), all)
                }
                time => (case.likely_formula(time == 1), vec![Values::new()]),
            };
            let Some(truths) = all
                .iter()
                .map(|values| case.truth(&formula, values))
                .collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            let truth = (0..case.tree.nodes.len())
                .map(|node| truths.iter().all(|truth| truth[node]))
                .collect();
            let mut engines = case.engines_for(&formula);
            engines.retain(|engine| {
                case.tree.twins.is_empty() || [Engine::Auto, Engine::Strategy].contains(engine)
            });
            for engine in engines {
                let proof = case.prove(
                    &Formula::Given(formula.to_string(), Vec::clone(&truth)),
                    None,
                    engine,
                    false,
                );
                outcomes.insert((
                    matches!(proof.verdict, ProofVerdict::Holds(_)),
                    case.tree.twins.is_empty(),
                ));
            }
        }
        let Case {
            random,
            game,
            tree,
            budget,
        } = case;
        let node = random.usize(..tree.nodes.len());
        let role = random.usize(..tree.roles.len());
        let formula = Generator::new(random, tree).formula(2);
        let odds = game
            .odds(
                &formula.to_string(),
                tree.roles[role].0,
                &tree.view(node, role),
                budget,
            )
            .unwrap();
        let truth = Meaning::new(tree).of(&formula, &Values::new());
        assert_eq!(
            odds.probability,
            Ok(tree.chance(&truth, &tree.look_alikes(node, role))),
            "{formula}"
        );
        if tree.has_integers() {
            // No game has this many integers.
            let formula = format!("N = {} or N = n or level(N)", random.i64(-2..=2));
            let proof = game
                .prove(&formula, &ProofOptions::default(), budget, |_| {})
                .unwrap();
            assert!(
                !matches!(proof.verdict, ProofVerdict::Holds(_)),
                "{formula}"
            );
            let formula = format!("N = {}", random.i64(-2..=2));
            let proof = game
                .prove(&formula, &ProofOptions::default(), budget, |_| {})
                .unwrap();
            assert!(
                !matches!(proof.verdict, ProofVerdict::Holds(_)),
                "{formula}"
            );
        }
    });
    assert!(
        mixes.len() == 8 && outcomes.len() == 4,
        "{mixes:?} {outcomes:?}"
    );
}

/// Whether one role can bring an objective about from a set of situations that it cannot tell
/// apart, or with `sees_all` from each by itself. This is a fixpoint on all sets that can come up.
fn can_alone(
    tree: &Tree,
    role: usize,
    sees_all: bool,
    objective: &Objective,
    starts: Vec<usize>,
) -> bool {
    let Objective {
        operator,
        operands: [meanwhile, goal],
    } = objective;
    let is_until = *operator == "until";
    // For each move that does not lose at once, the sets that it can lead to.
    let options = |set: &BTreeSet<usize>| -> Vec<Vec<BTreeSet<usize>>> {
        let open: Vec<_> = set
            .iter()
            .copied()
            .filter(|&node| !(is_until && goal[node]))
            .collect();
        if open
            .iter()
            .any(|&node| !meanwhile[node] || is_until && tree.successors(node).is_empty())
        {
            return Vec::new();
        }
        let going: Vec<_> = open
            .into_iter()
            .map(|node| tree.successors(node))
            .filter(|next| !next.is_empty())
            .collect();
        let Some(first) = going.first() else {
            return vec![Vec::new()];
        };
        let is_legal = |choice: &&Ground| {
            going
                .iter()
                .all(|next| next.iter().any(|&n| tree.last_move(n, role) == *choice))
        };
        let after = |choice: &Ground| {
            let mut sets = BTreeMap::<_, BTreeSet<_>>::new();
            for &next in going
                .iter()
                .copied()
                .flatten()
                .filter(|&&next| tree.last_move(next, role) == choice)
            {
                sets.entry((
                    tree.nodes[next].views[role].last(),
                    sees_all.then_some(next),
                ))
                .or_default()
                .insert(next);
            }
            sets.into_values().collect()
        };
        first
            .iter()
            .map(|&next| tree.last_move(next, role))
            .collect::<BTreeSet<_>>()
            .into_iter()
            .filter(is_legal)
            .map(after)
            .collect()
    };
    let start = BTreeSet::from_iter(starts);
    let mut graph = BTreeMap::new();
    let mut pending = vec![start.clone()];
    while let Some(set) = pending.pop() {
        graph.entry(set).or_insert_with_key(|set| {
            let options = options(set);
            pending.extend(options.iter().flatten().cloned());
            options
        });
    }
    let step = |won: &BTreeSet<&BTreeSet<usize>>| {
        let wins = |options: &Vec<Vec<_>>| {
            options
                .iter()
                .any(|next| next.iter().all(|set| won.contains(set)))
        };
        Some(
            graph
                .iter()
                .filter(|entry| wins(entry.1))
                .map(|entry| entry.0)
                .collect(),
        )
        .filter(|next| next != won)
    };
    let first = if is_until {
        BTreeSet::new()
    } else {
        graph.keys().collect()
    };
    std::iter::successors(Some(first), step)
        .last()
        .unwrap()
        .contains(&start)
}

#[test]
fn abilities_match_in_games_with_cycles() {
    let mut seen = BTreeSet::new();
    for_mixed_games(33_000_000, 80, &ENDLESS, |case| {
        for (text, objective) in (0..6).filter_map(|_| case.objective()).collect::<Vec<_>>() {
            if objective.operator == "next" || case.tree.twins.is_empty() {
                continue;
            }
            for strategies in [Strategies::Recall, Strategies::Perfect] {
                let mut conduct = Conduct::default();
                conduct.strategies = strategies;
                let Case {
                    random,
                    game,
                    tree,
                    budget,
                } = &mut *case;
                let game = game.under(conduct);
                let role = random.usize(..tree.roles.len());
                let is_perfect = strategies == Strategies::Perfect;
                let can = |node: usize| {
                    can_alone(
                        tree,
                        role,
                        is_perfect,
                        &objective,
                        if is_perfect {
                            vec![node]
                        } else {
                            tree.look_alikes(node, role)
                        },
                    )
                };
                let alone = format!("can([{}], {text})", tree.roles[role]);
                let node = random.usize(..tree.nodes.len());
                let answer = game
                    .ask(&alone, At::After(&tree.after(node)), Engine::Auto, budget)
                    .unwrap();
                assert_eq!(
                    answer.verdict,
                    verdict(&[can(node)], &[0]),
                    "{alone} after {} by {strategies:?}",
                    tree.after(node)
                );
                seen.insert(format!("alone {strategies:?} {:?}", answer.verdict));
                if tree.nodes.len() < 100 {
                    let proof = game
                        .prove(&alone, &ProofOptions::default(), budget, |_| {})
                        .unwrap();
                    assert!(
                        !matches!(proof.verdict, ProofVerdict::Unknown(_)),
                        "{alone}: {proof:?}"
                    );
                    assert_eq!(
                        matches!(proof.verdict, ProofVerdict::Holds(_)),
                        (0..tree.nodes.len()).all(can),
                        "{alone} by {strategies:?}"
                    );
                }

                // Where all rounds are the same, a coalition can do in all just what it can do in
                // one.
                let group: Vec<_> = (0..tree.roles.len())
                    .filter(|_| random.usize(..4) > 0)
                    .collect();
                let round = Some(&tree.rules)
                    .filter(|rules| rules.contains("start(") && !text.contains("initial"));
                let round = round.and_then(|rules| Tree::new(rules, 2, 500));
                if let Some(truth) =
                    round.and_then(|round| objective.is_within_reach(&round, &group, strategies))
                {
                    let names: Vec<_> = group.iter().map(|&role| tree.roles[role].0).collect();
                    let together = format!("can([{}], {text})", names.join(", "));
                    let answer = game
                        .ask(&together, At::After(""), Engine::Auto, budget)
                        .unwrap();
                    // That several roles can never force an end is not decidable in general.
                    let is_open = !truth
                        && objective.operator == "until"
                        && answer.reason.contains("remember");
                    assert!(
                        is_open || answer.verdict == verdict(&[truth], &[0]),
                        "{together} by {strategies:?}: {answer:?}"
                    );
                    seen.insert(format!("together {strategies:?} {truth}"));
                }
            }
        }
    });
    assert_eq!(seen.len(), 8, "{seen:?}");
}
