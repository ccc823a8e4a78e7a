//! A formula and its regression are equivalent: by the reference, and by the sat engine.

use std::collections::BTreeSet;

use ken_prover::{
    At, Engine, Limit, ProofOptions, ProofVerdict, Regressed, RegressionOptions, Verdict,
};

use crate::formulas::{Formula, Generator};
use crate::meaning::{Meaning, Values};
use crate::reference::Ground;
use crate::{Case, for_games, verdict};

fn joined(steps: &[Vec<Ground>]) -> String {
    steps
        .iter()
        .map(|moves| {
            moves
                .iter()
                .map(Ground::to_string)
                .collect::<Vec<_>>()
                .join(", ")
        })
        .collect::<Vec<_>>()
        .join("; ")
}

impl Case {
    fn formula_to_regress(&mut self) -> Formula {
        let depth = self.random.usize(0..=3);
        Generator {
            with_common: false,
            ..Generator::new(&mut self.random, &self.tree)
        }
        .formula(depth)
    }

    /// `None` if the result is too large to write out.
    fn regress(
        &self,
        formula: &Formula,
        after: &str,
        set: impl Fn(&mut RegressionOptions),
    ) -> Option<(String, Regressed)> {
        let mut options = RegressionOptions::default();
        set(&mut options);
        let regressed = self
            .game
            .regress(&formula.to_string(), after, &options, &self.budget)
            .unwrap_or_else(|e| panic!("{formula} through {after}: {e}"));
        assert!(
            matches!(regressed.formula, Ok(_) | Err(Limit::FormulaSize)),
            "{regressed:?}"
        );
        Some((
            regressed
                .formula
                .clone()
                .ok()
                .filter(|text| text.len() < 20_000)?,
            regressed,
        ))
    }

    fn verdict_at(&self, formula: &str, node: usize, engine: Engine) -> Verdict {
        let answer = self.game.ask(
            formula,
            At::After(&self.tree.after(node)),
            engine,
            &self.budget,
        );
        answer
            .unwrap_or_else(|error| panic!("{formula}: {error}"))
            .verdict
    }

    fn ancestor(&self, node: usize, steps: usize) -> usize {
        (0..steps).fold(node, |node, _| self.tree.nodes[node].parent.unwrap())
    }
}

#[test]
fn a_regression_holds_just_where_the_formula_holds_after_the_moves() {
    let (mut open, mut shortened) = (0, 0);
    for_games(11_000_000, 60, false, |case| {
        for _ in 0..8 {
            let formula = case.formula_to_regress();
            let node = case.random.usize(..case.tree.nodes.len());
            let play = case.tree.nodes[node].play.clone();
            let last = &play[play.len().saturating_sub(case.random.usize(1..=2))..];
            let truth = Meaning::new(&case.tree).of(&formula, &Values::new());
            let after = joined(last);
            let results = [false, true]
                .map(|raw| case.regress(&formula, &after, |options| options.raw = raw));
            let ends = (0..truth.len())
                .filter(|&end| case.tree.nodes[end].play.ends_with(last))
                .step_by(3)
                .take(8);
            for (end, (text, _)) in
                ends.flat_map(|end| results.iter().flatten().map(move |result| (end, result)))
            {
                let found = case.verdict_at(text, case.ancestor(end, last.len()), Engine::Worlds);
                assert_eq!(
                    found,
                    verdict(&truth, &[end]),
                    "{formula} through {after} to {}: {text}",
                    case.tree.after(end)
                );
            }
            if let [Some((text, simple)), Some((_, raw))] = &results {
                // What is printed parses back to itself, but for `true(..)` around the fluents.
                let reading = case
                    .game
                    .ask(text, At::After(""), Engine::Worlds, &case.budget)
                    .unwrap()
                    .reading;
                let bare = |text: &str| text.replace("true(", "").replace(')', "");
                assert_eq!(bare(&reading), bare(text));
                open += usize::from(simple.size > Some(1));
                shortened += usize::from(simple.size < raw.size);
            }
            let (text, _) = case
                .regress(&formula, &joined(&play), |options| {
                    options.from_start = true
                })
                .unwrap();
            assert_eq!(
                text,
                truth[node].to_string(),
                "{formula} from the start through {}",
                joined(&play)
            );
        }
    });
    assert!(open > 40 && shortened > 40, "{open} {shortened}");
}

#[test]
fn unknown_moves_give_a_condition_on_them() {
    let mut conditions = 0;
    for_games(12_000_000, 30, false, |case| {
        for _ in 0..6 {
            let formula = case.formula_to_regress();
            let steps = case.random.usize(1..=2);
            let any = vec![vec!["_"; case.tree.roles.len()].join(", "); steps].join("; ");
            if case.tree.at_depth(steps).next().is_none() {
                continue;
            }
            if let Some((text, _)) = case.regress(&formula, &any, |_| {}) {
                let then = ["next(", "next(next("][steps - 1];
                let over = ")".repeat(steps);
                let claim = format!("{then}false{over} or (({text}) <-> {then}{formula}{over})");
                let proof = case
                    .game
                    .prove(&claim, &ProofOptions::default(), &case.budget, |_| {})
                    .unwrap();
                assert!(
                    matches!(proof.verdict, ProofVerdict::Holds(_)),
                    "{claim}: {proof:?}"
                );
                conditions += usize::from(text.contains("does("));
            }
            let ends: Vec<_> = (1..case.tree.nodes.len())
                .filter(|&end| case.tree.nodes[end].play.last().unwrap()[0].0 == "m")
                .step_by(5)
                .take(6)
                .collect();
            let Some((text, _)) = ends
                .first()
                .and_then(|_| case.regress(&formula, "x: m(VALUE)", |_| {}))
            else {
                continue;
            };
            let truth = Meaning::new(&case.tree).of(&formula, &Values::new());
            for end in ends {
                let moves = case.tree.nodes[end].play.last().unwrap();
                let made: Vec<_> = case
                    .tree
                    .roles
                    .iter()
                    .zip(moves)
                    .map(|(role, choice)| format!("does({role},{choice})"))
                    .collect();
                let given = format!(
                    "{} -> (({}) <-> {})",
                    made.join(" and "),
                    text.replace("VALUE", moves[0].1[0].0),
                    truth[end]
                );
                assert_eq!(
                    case.verdict_at(&given, case.ancestor(end, 1), Engine::Sat),
                    Verdict::True,
                    "{formula}: {text}"
                );
                conditions += usize::from(text.contains("VALUE"));
            }
        }
    });
    assert!(conditions > 30, "{conditions}");
}

/// egg takes the laws on trust, so each use of one is proved here.
#[test]
fn every_step_of_a_derivation_is_an_equivalence() {
    let mut rules = BTreeSet::new();
    for_games(13_000_000, 25, false, |case| {
        for _ in 0..6 {
            let formula = case.formula_to_regress();
            let node = case.random.usize(..case.tree.nodes.len());
            let play = &case.tree.nodes[node].play;
            let after = joined(&play[play.len().saturating_sub(1)..]);
            let Some((text, regressed)) =
                case.regress(&formula, &after, |options| options.steps = true)
            else {
                continue;
            };
            assert_eq!(text, case.regress(&formula, &after, |_| {}).unwrap().0);
            for step in regressed
                .steps
                .iter()
                .enumerate()
                .filter(|(index, step)| rules.insert(step.rule) || index % 8 == 0)
                .map(|(_, step)| step)
            {
                let (Some(from), Some(to)) = (&step.from, &step.to) else {
                    continue;
                };
                let claim = step
                    .through
                    .as_ref()
                    .map_or(format!("({from}) <-> ({to})"), |moves| {
                        let made: Vec<_> = case
                            .tree
                            .roles
                            .iter()
                            .zip(moves.split(", "))
                            .map(|(role, choice)| format!("does({role},{choice})"))
                            .collect();
                        format!("{} -> (next({from}) <-> ({to}))", made.join(" and "))
                    });
                let proof = case
                    .game
                    .prove(&claim, &ProofOptions::default(), &case.budget, |_| {})
                    .unwrap();
                assert!(
                    matches!(proof.verdict, ProofVerdict::Holds(_)),
                    "{}: {claim}",
                    step.rule
                );
            }
        }
    });
    for rule in [
        "successor state axiom (6)",
        "completion (4)",
        "axiom (9)",
        "absorption",
        "distributivity",
        "S5 truth",
        "S5 introspection",
        "S5 distribution",
        "static facts",
    ] {
        assert!(rules.contains(rule), "{rule} is not among {rules:?}");
    }
}

#[test]
fn a_regression_keeps_the_values_of_free_variables() {
    let mut outcomes = BTreeSet::new();
    for_games(13_500_000, 25, false, |case| {
        for _ in 0..6 {
            let (sides, all) = case.open_formula(1);
            let node = case.random.usize(..case.tree.nodes.len());
            let formula = Formula::Binary("->", sides.into());
            // A number has infinitely many values, which no result lists.
            if formula.to_string().contains("common(")
                || all[0]
                    .keys()
                    .any(|variable| !variable.starts_with(['X', 'R']))
            {
                continue;
            }
            let (text, _) = case
                .regress(&formula, &case.tree.after(node), |options| {
                    options.from_start = true
                })
                .unwrap();
            // For a variable without values the result is `false`, as the answer of `ask` is.
            let has_values = case.verdict_at(
                &format!("({formula}) or not ({formula})"),
                node,
                Engine::Auto,
            ) == Verdict::True;
            let holds = has_values
                && all
                    .iter()
                    .all(|values| Meaning::new(&case.tree).of(&formula, values)[node]);
            let proof = case
                .game
                .prove(&text, &ProofOptions::default(), &case.budget, |_| {})
                .unwrap();
            assert_eq!(
                matches!(proof.verdict, ProofVerdict::Holds(_)),
                holds,
                "{formula} after {}: {text}",
                case.tree.after(node)
            );
            outcomes.insert((holds, text.contains('=')));
        }
    });
    assert!(
        outcomes.contains(&(true, true)) && outcomes.contains(&(false, true)),
        "{outcomes:?}"
    );
}

#[test]
fn a_lifted_regression_holds_just_where_the_formula_holds_after_the_moves() {
    let (mut checked, mut quantified, mut settled) = (0, 0, 0);
    for_games(46_000_000, 80, false, |case| {
        for _ in 0..12 {
            let formula = case.formula_to_regress();
            let node = case.random.usize(..case.tree.nodes.len());
            let play = case.tree.nodes[node].play.clone();
            let last = &play[play.len().saturating_sub(case.random.usize(1..=2))..];
            let mut written = last.to_vec();
            // A move that is left open is what `does` says of it.
            if let Some(moves) = written.last_mut().filter(|_| case.random.bool()) {
                moves[0] = Ground("_", Vec::new());
            }
            let lifted = |after: &str, from_start| {
                let mut options = RegressionOptions::default();
                (options.lifted, options.from_start) = (true, from_start);
                let regressed =
                    case.game
                        .regress(&formula.to_string(), after, &options, &case.budget);
                match regressed
                    .unwrap_or_else(|error| panic!("{formula} through {after}: {error}"))
                    .formula
                {
                    Ok(text) => Some(text).filter(|text| text.len() < 3000),
                    Err(Limit::Unsupported(_) | Limit::FormulaSize) => None,
                    Err(limit) => panic!("{formula} through {after}: {limit}"),
                }
            };
            let Some(text) = lifted(&joined(&written), false) else {
                continue;
            };
            let truth = Meaning::new(&case.tree).of(&formula, &Values::new());
            let ends = (0..truth.len()).filter(|&end| case.tree.nodes[end].play.ends_with(last));
            for end in ends.step_by(3).take(4) {
                let mut made = "true".to_owned();
                for moves in last.iter().rev() {
                    let each = case
                        .tree
                        .roles
                        .iter()
                        .zip(moves)
                        .map(|(role, choice)| format!("does({role},{choice})"));
                    made = format!("{} and next({made})", Vec::from_iter(each).join(" and "));
                }
                let claim = format!("{made} -> (({text}) <-> {})", truth[end]);
                let found = case.verdict_at(&claim, case.ancestor(end, last.len()), Engine::Auto);
                assert_eq!(
                    found,
                    Verdict::True,
                    "{formula} through {}: {text}",
                    joined(&written)
                );
            }
            if let Some(text) = lifted(&joined(&play), true) {
                assert_eq!(
                    case.verdict_at(&text, 0, Engine::Auto),
                    verdict(&truth, &[node]),
                    "{formula}: {text}"
                );
                settled += usize::from(text == truth[node].to_string());
            }
            checked += 1;
            quantified += usize::from(text.contains("X1"));
        }
    });
    assert!(
        checked > 200 && quantified > 20 && settled > 200,
        "{checked} {quantified} {settled}"
    );
}

/// Only a long result is minimised, so the formulas here have knowledge in them.
#[test]
fn a_minimised_regression_holds_just_where_the_formula_holds_after_the_moves() {
    let mut minimised = 0;
    for_games(47_000_000, 50, false, |case| {
        for _ in 0..4 {
            let inner = case.formula_to_regress();
            let role = Generator::new(&mut case.random, &case.tree).role();
            let formula = Formula::Modal("knows", vec![role], inner.into());
            let steps = case.random.usize(1..=2);
            let any = vec![vec!["_"; case.tree.roles.len()].join(", "); steps].join("; ");
            if case.tree.at_depth(steps).next().is_none() {
                continue;
            }
            let Some((text, regressed)) =
                case.regress(&formula, &any, |options| options.steps = true)
            else {
                continue;
            };
            if regressed.omitted_steps > 0
                || regressed
                    .steps
                    .iter()
                    .any(|step| step.rule == "the moves are possible")
            {
                let (then, over) = ("next(".repeat(steps), ")".repeat(steps));
                let claim = format!("{then}false{over} or (({text}) <-> {then}{formula}{over})");
                let proof = case
                    .game
                    .prove(&claim, &ProofOptions::default(), &case.budget, |_| {})
                    .unwrap();
                assert!(
                    matches!(proof.verdict, ProofVerdict::Holds(_)),
                    "{claim}: {proof:?}"
                );
                minimised += 1;
            }
        }
    });
    assert!(minimised > 10, "{minimised}");
}
