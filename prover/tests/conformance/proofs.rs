//! Proofs, their certificates, and lint, against the reference.

use std::collections::BTreeSet;

use ken_prover::{
    Argument, Budget, Cnf, Engine, Outcome, Proof, ProofOptions, ProofVerdict, Property,
};
use varisat::ExtendFormula;

use crate::formulas::{Formula, Generator};
use crate::games::{VALUES, game_with_opening};
use crate::meaning::{Meaning, Values};
use crate::reference::{Facts, Ground, Node, values_of};
use crate::{Case, for_games, for_games_of};

impl Case {
    /// Most random formulas fail at the start. Implications between them last longer, and often
    /// hold.
    pub fn likely_formula(&mut self, with_time: bool) -> Formula {
        self.likely_formula_with(with_time, false)
    }

    pub fn likely_formula_with(&mut self, with_time: bool, with_any_announcement: bool) -> Formula {
        let depth = self.random.usize(0..=3);
        let mut generator = Generator {
            with_time,
            with_any_announcement,
            ..Generator::new(&mut self.random, &self.tree)
        };
        let (premise, role) = (generator.atom(), generator.role());
        let conclusion = match depth {
            0 => Formula::Modal("knows", vec![role], premise.clone().into()),
            _ => generator.formula(depth),
        };
        Formula::Binary("->", [premise, conclusion].into())
    }

    /// Proves a formula, and checks the verdict against the plays that the reference lists.
    pub fn prove(
        &self,
        formula: &Formula,
        depth: Option<usize>,
        engine: Engine,
        certificate: bool,
    ) -> Proof {
        let truth = Meaning::new(&self.tree).of(formula, &Values::new());
        let failing = (0..truth.len())
            .filter(|&node| !truth[node])
            .map(|node| self.tree.nodes[node].play.len());
        let shortest = failing
            .min()
            .filter(|&steps| depth.is_none_or(|depth| steps <= depth));
        let mut options = ProofOptions::default();
        (options.depth, options.engine, options.certificate) = (depth, engine, certificate);
        let about = format!("{formula} to {depth:?} by {engine:?}");
        let mut cleared = Vec::new();
        let proof = self
            .game
            .prove(&formula.to_string(), &options, &self.budget, |depth| {
                cleared.push(depth)
            });
        let proof = proof.unwrap_or_else(|error| panic!("{about}: {error}"));
        assert!(
            cleared
                .iter()
                .copied()
                .eq(0..proof.cleared.map_or(0, |depth| depth + 1)),
            "{about}"
        );
        match &proof.verdict {
            ProofVerdict::Holds(_) => assert_eq!(shortest, None, "{about}"),
            ProofVerdict::Refuted(found) => {
                assert_eq!(shortest, Some(found.witness.play.steps.len()), "{about}");
                self.check_witness(&found.witness, &truth, &about);
            }
            ProofVerdict::Unknown(limit) => panic!("{about}: {limit}"),
        }
        proof
    }
}

#[test]
fn proofs_and_shortest_counterexamples_match() {
    let (mut arguments, mut lengths) = (Vec::new(), BTreeSet::new());
    for_games(7_000_000, 60, false, |case| {
        for round in 0..16 {
            let with_time = round % 3 == 0;
            let formula = case.likely_formula_with(with_time, true);
            let depth = case
                .random
                .choice([None, None, Some(1), Some(2), Some(5)])
                .unwrap();
            for engine in case.engines_for(&formula) {
                match case.prove(&formula, depth, engine, false).verdict {
                    ProofVerdict::Holds(argument) => arguments.push(argument),
                    ProofVerdict::Refuted(found) => {
                        _ = lengths.insert(found.witness.play.steps.len())
                    }
                    ProofVerdict::Unknown(_) => {}
                }
            }
        }
    });
    assert!(lengths.len() >= 3 && arguments.contains(&Argument::Bounded));
    assert!(
        arguments
            .iter()
            .any(|argument| matches!(argument, Argument::Exhaustion { .. }))
    );
    assert!(arguments.iter().any(|argument| matches!(
        argument,
        Argument::Induction {
            invariants: 1..,
            ..
        }
    )));
}

/// In a game without end, what induction proves must hold as deep as the other engine can go.
#[test]
fn induction_on_endless_games_agrees_with_search() {
    let mut proved = 0;
    for_games(8_000_000, 40, true, |case| {
        for _ in 0..12 {
            let formula = case.likely_formula(false);
            if !matches!(
                case.prove(&formula, Some(3), Engine::Sat, false).verdict,
                ProofVerdict::Holds(_)
            ) {
                continue;
            }
            let [by_sat, by_worlds] =
                [(Engine::Sat, None), (Engine::Worlds, Some(6))].map(|(engine, depth)| {
                    let mut options = ProofOptions::default();
                    let budget = Budget::new(None, 16 << 20);
                    (options.depth, options.engine) = (depth, engine);
                    let give_up = |cleared| {
                        if depth.is_none() && cleared == 4 {
                            budget.cancel()
                        }
                    };
                    case.game
                        .prove(&formula.to_string(), &options, &budget, give_up)
                        .unwrap()
                });
            match (&by_sat.verdict, &by_worlds.verdict) {
                (ProofVerdict::Unknown(_), _) | (_, ProofVerdict::Unknown(_)) => {}
                (ProofVerdict::Holds(argument), ProofVerdict::Holds(_)) => {
                    proved += usize::from(matches!(argument, Argument::Induction { .. }))
                }
                (ProofVerdict::Refuted(_), ProofVerdict::Refuted(_)) => {
                    assert_eq!(by_sat.cleared, by_worlds.cleared, "{formula}")
                }
                verdicts => panic!("{formula}: {verdicts:?}"),
            }
        }
    });
    assert!(proved > 20);
}

/// The claims here hold for four steps whatever they say, so only sound invariants keep induction
/// from proving them.
#[test]
fn induction_after_an_opening_agrees_with_search() {
    let (mut after_opening, mut refuted) = (0, 0);
    for_games_of(game_with_opening, 16_000_000, 30, |case| {
        for round in 0..8 {
            let value = case.random.choice(VALUES).unwrap();
            let likely = case.likely_formula(false);
            let claim = match round {
                0 => "exists X: f(X) and k(X)".to_owned(),
                1 => format!("not k({value}) or not f({value})"),
                2 => format!("knows_whether(x, k({value}) and f({value}))"),
                3 => {
                    format!("k({value}) -> knows(x, exists X: k(X) and (X = {value} or not f(X)))")
                }
                _ => format!("({likely}) and (exists X: k(X))"),
            };
            let formula = format!("late -> ({claim})");
            let mut options = ProofOptions::default();
            let budget = Budget::new(None, 64 << 20);
            options.certificate = true;
            let give_up = |cleared| {
                if cleared == 8 {
                    budget.cancel()
                }
            };
            let proof = case
                .game
                .prove(&formula, &options, &budget, give_up)
                .unwrap();
            refuted += usize::from(matches!(proof.verdict, ProofVerdict::Refuted(_)));
            if matches!(proof.verdict, ProofVerdict::Holds(_)) {
                (options.certificate, options.depth, options.engine) =
                    (false, Some(6), Engine::Worlds);
                let listed = case
                    .game
                    .prove(&formula, &options, &Budget::new(None, 8 << 20), |_| {})
                    .unwrap();
                assert!(
                    !matches!(listed.verdict, ProofVerdict::Refuted(_)),
                    "{formula}"
                );
                assert!(
                    proof
                        .certificate
                        .iter()
                        .all(|cnf| !is_satisfiable(cnf, false)),
                    "{formula}"
                );
                let used_opening = proof
                    .certificate
                    .iter()
                    .any(|cnf| cnf.name == "state-invariants-at-1");
                after_opening +=
                    usize::from(used_opening && matches!(listed.verdict, ProofVerdict::Holds(_)));
            }
        }
    });
    assert!(
        after_opening > 10 && refuted > 10,
        "{after_opening} {refuted}"
    );
}

/// By varisat, which shares no code with CaDiCaL. With `without_last`, the clause that states the
/// goal is left out.
fn is_satisfiable(cnf: &Cnf, without_last: bool) -> bool {
    let formula = varisat::dimacs::DimacsParser::parse(cnf.dimacs.as_bytes()).unwrap();
    let mut solver = varisat::Solver::new();
    formula
        .iter()
        .take(formula.len() - usize::from(without_last))
        .for_each(|clause| solver.add_clause(clause));
    solver.solve().unwrap()
}

#[test]
fn a_second_solver_finds_every_certificate_unsatisfiable() {
    let (mut names, mut goal_matters) = (BTreeSet::new(), 0);
    for_games(9_000_000, 30, false, |case| {
        for round in 0..10 {
            let formula = case.likely_formula(round % 3 == 0);
            let proof = case.prove(&formula, None, Engine::Auto, true);
            assert_eq!(
                proof.certificate.is_empty(),
                !matches!(proof.verdict, ProofVerdict::Holds(_))
            );
            for cnf in &proof.certificate {
                assert!(!is_satisfiable(cnf, false), "{formula}: {}", cnf.name);
                ken_verifier::verify(&cnf.dimacs, &cnf.lrat)
                    .unwrap_or_else(|flaw| panic!("{formula}: {}: {flaw}", cnf.name));
                if is_satisfiable(cnf, true) {
                    goal_matters += 1;
                    // With a goal that says nothing there is a model, so no proof may pass.
                    let (clauses, _) = cnf.dimacs.trim_end().rsplit_once('\n').unwrap();
                    assert!(
                        ken_verifier::verify(&format!("{clauses}\n1 0\n"), &cnf.lrat).is_err(),
                        "{formula}"
                    );
                }
                names.insert(cnf.name.clone());
            }
        }
    });
    assert!(
        ["depth-0", "depth-1", "state-invariants", "induction-step"]
            .iter()
            .all(|name| names.contains(*name)),
        "{names:?}"
    );
    assert!(goal_matters > 100);
}

#[test]
fn lint_matches() {
    let mut outcomes = BTreeSet::new();
    for_games(
        10_000_000,
        40,
        false,
        |Case {
             game, tree, budget, ..
         }| {
            for check in game.lint(budget).unwrap().checks {
                let role = tree
                    .roles
                    .iter()
                    .position(|role| Some(role.0) == check.role.as_deref())
                    .unwrap_or(0);
                let of = |node: &Node, relation| {
                    values_of(&node.facts, relation, &tree.roles[role..=role])
                };
                let is_over = |node: &Node| node.facts.contains(&Ground("terminal", Vec::new()));
                let knows = |part: &dyn Fn(&Node) -> Option<Facts>| {
                    let alike = |a: &Node, b: &Node| {
                        a.views[role] != b.views[role]
                            || part(a).zip(part(b)).is_none_or(|(a, b)| a == b)
                    };
                    tree.nodes
                        .iter()
                        .all(|a| tree.nodes.iter().all(|b| alike(a, b)))
                };
                let expected = match check.property {
                    Property::Playable => tree
                        .nodes
                        .iter()
                        .all(|node| is_over(node) || !of(node, "legal").is_empty()),
                    Property::OneGoal => tree
                        .nodes
                        .iter()
                        .all(|node| !is_over(node) || of(node, "goal").len() == 1),
                    Property::Winnable => tree.nodes.iter().any(|node| {
                        is_over(node) && of(node, "goal").iter().any(|goal| goal.0 == "100")
                    }),
                    Property::KnowsMoves => knows(&|node| Some(of(node, "legal"))),
                    Property::KnowsEnd => knows(&|node| {
                        Some(
                            node.facts
                                .iter()
                                .filter(|fact| fact.0 == "terminal")
                                .cloned()
                                .collect(),
                        )
                    }),
                    Property::KnowsResult => knows(&|node| is_over(node).then(|| of(node, "goal"))),
                    // These games count their steps.
                    _ => true,
                };
                assert_eq!(
                    check.outcome,
                    if expected {
                        Outcome::Holds
                    } else {
                        Outcome::Refuted
                    },
                    "{check:?}"
                );
                outcomes.insert(format!("{:?} {expected}", check.property));
            }
        },
    );
    assert!(outcomes.len() >= 12, "{outcomes:?}");
}
