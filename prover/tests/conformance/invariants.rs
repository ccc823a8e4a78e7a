//! The ic3 engine and the circuits in AIGER, against the reference.

use std::collections::BTreeMap;

use ken_prover::{Argument, Engine, Error, GameFormat, Limit, ProofOptions, ProofVerdict};
use varisat::{ExtendFormula, Lit};

use crate::formulas::{Formula, Generator};
use crate::meaning::Values;
use crate::mixed::{ANY_ENDING, for_mixed_games};
use crate::strategies::Basis;
use crate::{Case, for_games};

/// A formula without knowledge under a negation, and without common knowledge.
fn positive(generator: &mut Generator, depth: usize) -> Formula {
    if depth == 0 {
        let atom = generator.atom();
        return if generator.random.bool() {
            atom
        } else {
            Formula::Not(atom.into())
        };
    }
    let inner = positive(generator, depth - 1);
    match generator.random.usize(..6) {
        0 => Formula::Binary("->", [generator.atom(), inner].into()),
        1 => Formula::Binary("or", [positive(generator, depth - 1), inner].into()),
        2 => Formula::Modal(
            "distributed",
            vec![generator.role(), generator.role()],
            inner.into(),
        ),
        3 => Formula::Modal(
            "everyone",
            vec![generator.role(), generator.role()],
            inner.into(),
        ),
        _ => Formula::Modal("knows", vec![generator.role()], inner.into()),
    }
}

impl Case {
    /// Of some random ones, the one that fails latest, or else one that holds. With the length of its
    /// shortest counterexample.
    fn lasting(&mut self, mut make: impl FnMut(&mut Self) -> Formula) -> (Formula, Option<usize>) {
        let tries = self.random.usize(1..=6);
        let with_shortest = |_| {
            let formula = make(self);
            let truth = self.truth(&formula, &Values::new()).unwrap();
            let failing = (0..truth.len()).filter(|&node| !truth[node]);
            (
                formula,
                failing.map(|node| self.tree.nodes[node].play.len()).min(),
            )
        };
        (0..tries)
            .map(with_shortest)
            .max_by_key(|entry| entry.1.map_or(1, |steps| 2 * steps))
            .unwrap()
    }

    fn positive_formula(&mut self) -> Formula {
        let mut generator = Generator::new(&mut self.random, &self.tree);
        let depth = generator.random.usize(..=3);
        Formula::Binary(
            "->",
            [generator.atom(), positive(&mut generator, depth)].into(),
        )
    }

    fn claim_of_ignorance(&mut self) -> Formula {
        let mut generator = Generator::new(&mut self.random, &self.tree);
        let known = Formula::Modal(
            "knows",
            vec![generator.role()],
            positive(&mut generator, 0).into(),
        );
        Formula::Binary("->", [generator.atom(), Formula::Not(known.into())].into())
    }

    fn claim_of_common_knowledge(&mut self) -> Formula {
        let mut generator = Generator::new(&mut self.random, &self.tree);
        let fact = positive(&mut generator, 0);
        let common = Formula::Modal(
            "common",
            vec![generator.role(), generator.role()],
            fact.clone().into(),
        );
        Formula::Binary("->", [fact, common].into())
    }
}

#[test]
fn invariants_decide_positive_knowledge_and_are_never_wrong() {
    let mut met = BTreeMap::<_, usize>::new();
    for_mixed_games(42_000_000, 100, &ANY_ENDING, |case| {
        if case.tree.has_knowledge() {
            return;
        }
        let is_cyclic = !case.tree.twins.is_empty();
        if !is_cyclic && case.random.usize(..3) == 0 {
            let conducted = case.conducted(1, Basis::State);
            (case.game, case.tree) = (conducted.game, conducted.tree);
        }
        for kind in ["positive", "positive", "common", "any", "doubt"].repeat(2) {
            let (formula, shortest) = case.lasting(|case| match kind {
                "positive" => case.positive_formula(),
                "common" => case.claim_of_common_knowledge(),
                "doubt" => case.claim_of_ignorance(),
                _ => case.likely_formula(false),
            });
            let mut options = ProofOptions::default();
            options.engine = Engine::Ic3;
            let proof = case
                .game
                .prove(&formula.to_string(), &options, &case.budget, |_| {});
            let proof = proof.unwrap_or_else(|error| panic!("{formula}: {error}"));
            let outcome = match proof.verdict {
                ProofVerdict::Holds(argument) => {
                    assert!(matches!(argument, Argument::Induction { .. }), "{formula}");
                    assert_eq!(shortest, None, "{formula}");
                    "holds"
                }
                ProofVerdict::Refuted(found) => {
                    assert_eq!(shortest, Some(found.witness.play.steps.len()), "{formula}");
                    "refuted"
                }
                ProofVerdict::Unknown(Limit::Overflow) if case.tree.has_integers() => continue,
                ProofVerdict::Unknown(Limit::Unsupported(_)) if kind != "positive" => continue,
                ProofVerdict::Unknown(limit) => panic!("{formula}: {limit}"),
            };
            *met.entry((kind, outcome, is_cyclic)).or_default() += 1;
        }
    });
    for is_cyclic in [false, true] {
        for (kind, outcome) in [
            ("positive", "holds"),
            ("positive", "refuted"),
            ("common", "holds"),
            ("any", "holds"),
            ("doubt", "holds"),
        ] {
            assert!(met.get(&(kind, outcome, is_cyclic)) > Some(&3), "{met:?}");
        }
    }
}

#[test]
fn the_certificates_of_invariants_are_verified() {
    let mut kinds = BTreeMap::<_, usize>::new();
    for endless in [false, true] {
        for_games(45_000_000, 40, endless, |case| {
            for _ in 0..4 {
                let (formula, shortest) = case.lasting(Case::positive_formula);
                let mut options = ProofOptions::default();
                (options.engine, options.certificate) = (Engine::Ic3, true);
                let proof = case
                    .game
                    .prove(&formula.to_string(), &options, &case.budget, |_| {});
                let proof = proof.unwrap_or_else(|error| panic!("{formula}: {error}"));
                assert_eq!(
                    proof.certificate.is_empty(),
                    !matches!(proof.verdict, ProofVerdict::Holds(_)),
                    "{formula}"
                );
                assert!(
                    shortest.is_none() || proof.certificate.is_empty(),
                    "{formula}"
                );
                for cnf in &proof.certificate {
                    ken_verifier::verify(&cnf.dimacs, &cnf.lrat)
                        .unwrap_or_else(|flaw| panic!("{formula}: {}: {flaw}", cnf.name));
                    *kinds
                        .entry(cnf.name.split_once('-').unwrap().1.to_owned())
                        .or_default() += 1;
                }
            }
        });
    }
    assert!(
        kinds["induction-step"] > 20 && kinds["frame"] > 5,
        "{kinds:?}"
    );
}

/// For each number of steps up to `depth`, whether the output of a circuit can then be true. By varisat.
fn can_be_true(aag: &str, depth: usize) -> Vec<bool> {
    let numbers = |line: &str| {
        Vec::from_iter(
            line.split(' ')
                .filter_map(|word| word.parse::<usize>().ok()),
        )
    };
    let lines = Vec::from_iter(aag.lines().map(numbers));
    let [variables, inputs, latches, 1, gates] = lines[0][..] else {
        panic!("{aag}");
    };
    let (latches, rest) = lines[1 + inputs..].split_at(latches);
    let at = |time: usize, literal: usize| {
        Lit::from_index(
            time * (variables + 1) + literal / 2,
            literal.is_multiple_of(2),
        )
    };
    let mut solver = varisat::Solver::new();
    let mut after = |time| {
        solver.add_clause(&[at(time, 1)]);
        for latch in latches {
            let value = match time {
                0 => at(0, latch.get(2).copied().unwrap_or(0)),
                _ => at(time - 1, latch[1]),
            };
            solver.add_clause(&[!at(time, latch[0]), value]);
            solver.add_clause(&[at(time, latch[0]), !value]);
        }
        for gate in &rest[1..=gates] {
            let [own, a, b] = [0, 1, 2].map(|place| at(time, gate[place]));
            for clause in [&[!own, a][..], &[!own, b], &[own, !a, !b]] {
                solver.add_clause(clause);
            }
        }
        solver.assume(&[at(time, rest[0][0])]);
        solver.solve().unwrap()
    };
    (0..=depth).map(&mut after).collect()
}

#[test]
fn the_output_of_a_circuit_can_be_true_just_where_its_formula_fails() {
    let mut patterns = BTreeMap::<_, usize>::new();
    for endless in [false, true] {
        for_games(43_000_000, 30, endless, |case| {
            for _ in 0..6 {
                let (formula, _) = case.lasting(Case::positive_formula);
                let export = match case
                    .game
                    .export(GameFormat::Aiger(&formula.to_string()), &case.budget)
                {
                    Err(Error::Unknown(Limit::GroundSize)) if case.tree.has_integers() => continue,
                    other => other.unwrap_or_else(|error| panic!("{formula}: {error}")),
                };
                let truth = case.truth(&formula, &Values::new()).unwrap();
                let fails = |depth| case.tree.at_depth(depth).any(|node| !truth[node]);
                let expected = Vec::from_iter((0..=case.tree.depth).map(fails));
                assert_eq!(
                    can_be_true(&export.text, case.tree.depth),
                    expected,
                    "{formula}"
                );
                *patterns.entry(expected).or_default() += 1;
            }
        });
    }
    assert!(patterns.len() > 5, "{patterns:?}");
}
