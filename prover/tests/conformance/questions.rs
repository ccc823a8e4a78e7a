//! States, counts, verdicts, evidence and odds, against the reference.

use std::collections::BTreeSet;

use ken_prover::{Answer, At, Verdict};

use crate::formulas::{Formula, Generator, KNOWING, TIME, domain};
use crate::games::Ending;
use crate::meaning::{Meaning, Values};
use crate::mixed::for_mixed_games;
use crate::reference::{Facts, values_of};
use crate::{Case, for_games, sorted, verdict};

pub fn check_states_and_counts(
    Case {
        game, tree, budget, ..
    }: &mut Case,
) {
    for (index, node) in tree.nodes.iter().enumerate().step_by(7) {
        let state = game.state(&tree.after(index), budget).unwrap();
        assert_eq!(
            sorted(state.fluents),
            sorted(values_of(&node.facts, "true", &[]))
        );
        assert_eq!(
            state.terminal,
            node.facts.iter().any(|fact| fact.0 == "terminal")
        );
        for (role, part) in state.roles.into_iter().enumerate() {
            let of = |facts, relation| sorted(values_of(facts, relation, &tree.roles[role..=role]));
            assert_eq!(sorted(part.legal), of(&node.facts, "legal"));
            assert_eq!(sorted(part.goals), of(&node.facts, "goal"));
            assert_eq!(sorted(part.percepts), of(&node.step_facts, "sees"));
        }
    }
    for depth in 0..=tree.depth + usize::from(tree.rules.contains("terminal :- true(step(")) {
        let counts = game.count(depth, budget).unwrap();
        let states: BTreeSet<Facts> = tree
            .at_depth(depth)
            .map(|node| values_of(&tree.nodes[node].facts, "true", &[]))
            .collect();
        assert_eq!(
            (counts.plays, counts.states),
            (
                tree.at_depth(depth).count().to_string(),
                states.len().to_string()
            )
        );
        let views = |role: usize| {
            tree.at_depth(depth)
                .map(|node| &tree.nodes[node].views[role])
                .collect::<BTreeSet<_>>()
                .len()
        };
        let players = tree
            .roles
            .iter()
            .enumerate()
            .filter(|(_, name)| name.0 != "random");
        assert_eq!(
            counts.information_sets,
            players
                .map(|(role, name)| (name.to_string(), views(role).to_string()))
                .collect::<Vec<_>>()
        );
    }
}

#[test]
fn states_and_counts_match() {
    for_games(1_000_000, 60, false, check_states_and_counts);
}

#[test]
fn a_walk_meets_every_play() {
    for_games(
        1_500_000,
        40,
        true,
        |Case {
             game, tree, budget, ..
         }| {
            let plays: Vec<_> = (0..=3)
                .map(|depth| tree.at_depth(depth).count() as u64)
                .filter(|&plays| plays > 0)
                .collect();
            assert_eq!(game.walk(3, budget).unwrap(), plays);
        },
    );
}

#[test]
fn verdicts_and_evidence_match() {
    let mut verdicts = Vec::new();
    for_games(2_000_000, 80, false, |case| {
        verdicts.extend(case.check_verdicts(25, false))
    });
    for kind in [Verdict::True, Verdict::False, Verdict::Depends] {
        assert!(
            verdicts.iter().filter(|&&verdict| verdict == kind).count() * 100 > verdicts.len(),
            "{kind:?} is hardly tested"
        );
    }
}

#[test]
fn verdicts_about_time_match() {
    let mut verdicts = Vec::new();
    for_games(6_000_000, 60, false, |case| {
        verdicts.extend(case.check_verdicts(25, true))
    });
    assert!(verdicts.contains(&Verdict::Depends));
}

#[test]
fn what_is_not_known_is_shown_by_one_play_for_each_knows() {
    let mut shown = 0;
    for_games(3_000_000, 40, false, |case| {
        for nesting in [1, 1, 2, 2, 3, 3, 4, 5] {
            let mut generator = Generator::new(&mut case.random, &case.tree);
            let leaf = generator.atom();
            let knowers = (0..nesting).map(|_| generator.role()).collect::<Vec<_>>();
            let formula = knowers.iter().rev().fold(leaf.clone(), |body, role| {
                Formula::Modal("knows", vec![role.clone()], body.into())
            });
            let [truth, leaf_truth] = [&formula, &leaf]
                .map(|formula| Meaning::new(&case.tree).of(formula, &Values::new()));
            let needs_chain = !case.game.moves_are_public() && !matches!(leaf, Formula::Equal(..));
            let check = |case: &Case, answer: Answer, _: &[usize], about: String| {
                for witness in answer
                    .evidence
                    .iter()
                    .filter(|witness| !witness.holds && needs_chain)
                {
                    assert!(
                        witness
                            .chain
                            .iter()
                            .map(|hop| &hop.roles[0])
                            .eq(knowers.iter().map(|role| role.0)),
                        "{about}"
                    );
                    assert!(
                        !leaf_truth[case.check_witness(witness, &truth, &about)],
                        "{about}"
                    );
                    shown += 1;
                }
            };
            case.ask_somewhere(&formula, check);
        }
    });
    assert!(shown > 50);
}

impl Case {
    /// A guard for one or two variables, a formula in which they are free, and all values that they
    /// can have.
    pub fn open_formula(&mut self, depth: usize) -> ([Formula; 2], Vec<Values>) {
        let mut generator = Generator::new(&mut self.random, &self.tree);
        let variable = generator.new_variable(9);
        let (sides, variables) = if variable.starts_with(['X', 'N']) && generator.random.bool() {
            let guard = generator.equated("M9", variable);
            generator.variables = vec![variable, "M9"];
            ([guard, generator.formula(depth)], generator.variables)
        } else {
            (generator.guarded(variable, depth), vec![variable])
        };
        let with_each = |all: Vec<Values>, variable: &'static str| {
            let with = |values: &Values, value| {
                values
                    .clone()
                    .into_iter()
                    .chain([(variable, value)])
                    .collect()
            };
            all.iter()
                .flat_map(|values| {
                    domain(variable, &self.tree)
                        .into_iter()
                        .map(|value| with(values, value))
                })
                .collect()
        };
        let mut all: Vec<Values> = variables.into_iter().fold(vec![Values::new()], with_each);
        // The guard is false wherever the move is not made of the other variable.
        all.retain(|values| values.len() == 1 || values["M9"].1[0] == values[variable]);
        (sides, all)
    }

    /// Returns how many values were listed.
    pub fn check_free_variables(&mut self) -> usize {
        let ((sides, all), mut listed) = (self.open_formula(2), 0);
        let formula = Formula::Binary("and", sides.into());
        let truths: Vec<_> = all
            .iter()
            .map(|values| (values, Meaning::new(&self.tree).of(&formula, values)))
            .collect();
        let check = |_: &Case, answer: Answer, nodes: &[usize], about: String| {
            let shown = |values: &Values| {
                sorted(
                    values
                        .iter()
                        .map(|(variable, value)| format!("{variable} = {value}")),
                )
            };
            let expected = truths
                .iter()
                .map(|(values, truth)| (shown(values), verdict(truth, nodes)));
            let found = answer.bindings.iter().map(|binding| {
                (
                    sorted(
                        binding
                            .values
                            .iter()
                            .map(|(variable, value)| format!("{variable} = {value}")),
                    ),
                    binding.verdict,
                )
            });
            assert_eq!(
                sorted(found.map(|pair| format!("{pair:?}"))),
                sorted(
                    expected
                        .filter(|pair| pair.1 != Verdict::False)
                        .map(|pair| format!("{pair:?}"))
                ),
                "{about}"
            );
            listed += answer.bindings.len();
        };
        self.ask_somewhere(&formula, check);
        listed
    }
}

#[test]
fn free_variables_list_the_right_values() {
    let mut listed = 0;
    for_games(4_000_000, 30, false, |case| {
        listed += (0..10).map(|_| case.check_free_variables()).sum::<usize>()
    });
    assert!(listed > 50);
}

#[test]
fn odds_match() {
    let mut fractions = 0;
    for_games(
        5_000_000,
        100,
        false,
        |Case {
             random,
             game,
             tree,
             budget,
         }| {
            for _ in 0..15 {
                let node = random.usize(..tree.nodes.len());
                let role = random.usize(..tree.roles.len());
                let depth = random.usize(..=2);
                let formula = Generator::new(random, tree).formula(depth);
                let truth = Meaning::new(tree).of(&formula, &Values::new());
                let nodes = tree.look_alikes(node, role);
                let odds = game
                    .odds(
                        &formula.to_string(),
                        tree.roles[role].0,
                        &tree.view(node, role),
                        budget,
                    )
                    .unwrap();
                assert_eq!(
                    odds.probability,
                    Ok(tree.chance(&truth, &nodes)),
                    "{formula}"
                );
                fractions += usize::from(odds.probability.unwrap().contains('/'));
            }
        },
    );
    assert!(fractions > 10);
}

/// Random announcements seldom tell anyone anything. These are picked for doing so.
#[test]
fn announcements_that_make_a_difference_match() {
    let words: [&[&str]; 4] = [&TIME, &["common("], &["announce("], &KNOWING[..2]];
    let mut kinds = BTreeSet::new();
    for_mixed_games(
        41_000_000,
        100,
        &[Ending::After(2), Ending::After(3)],
        |case| {
            if case.tree.rules.contains("variable(u)") {
                return;
            }
            for wanted in &words {
                let mut generator = Generator {
                    with_time: *wanted == TIME,
                    with_any_announcement: true,
                    ..Generator::new(&mut case.random, &case.tree)
                };
                let meaning = Meaning::new(&case.tree);
                let with_difference = |formula: Formula| {
                    let Formula::Binary(_, sides) = &formula else {
                        panic!("{formula}")
                    };
                    let [truth, untold] = [&formula, &Formula::Binary("->", sides.clone())]
                        .map(|formula| meaning.of(formula, &Values::new()));
                    let node = (0..truth.len()).rfind(|&node| truth[node] != untold[node])?;
                    Some((formula, truth, node))
                };
                let formulas = (0..400).map(|round| generator.announcement(2 + round % 2));
                let of_kind = formulas.filter(|formula| formula.announces_before(wanted));
                let Some((formula, truth, node)) = of_kind.take(24).find_map(with_difference)
                else {
                    continue;
                };
                for engine in case.engines_for(&formula) {
                    let after = case.tree.after(node);
                    let answer = case.game.ask(
                        &formula.to_string(),
                        At::After(&after),
                        engine,
                        &case.budget,
                    );
                    assert_eq!(
                        answer.unwrap().verdict,
                        verdict(&truth, &[node]),
                        "{formula} after {after} by {engine:?}"
                    );
                    case.prove(&formula, None, engine, false);
                }
                kinds.insert(*wanted);
            }
        },
    );
    assert_eq!(kinds.len(), 4, "{kinds:?}");
}
