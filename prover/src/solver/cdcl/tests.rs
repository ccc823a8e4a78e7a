use super::{Cdcl, refute};
use crate::budget::{Budget, Meter};

fn literal(random: &mut fastrand::Rng, variables: i32) -> i32 {
    random.i32(1..=variables) * if random.bool() { 1 } else { -1 }
}

fn text(variables: i32, clauses: &[Vec<i32>]) -> String {
    let line = |clause: &Vec<i32>| {
        clause
            .iter()
            .map(|literal| format!("{literal} "))
            .collect::<String>()
            + "0\n"
    };
    format!("p cnf {variables} {}\n", clauses.len()) + &clauses.iter().map(line).collect::<String>()
}

fn assert_refuted(variables: i32, clauses: &[Vec<i32>]) {
    let flat = Vec::from_iter(
        clauses
            .iter()
            .flat_map(|clause| clause.iter().copied().chain([0])),
    );
    let proof = refute(variables, &flat, &mut Meter::new(&Budget::default())).unwrap();
    ken_verifier::verify(&text(variables, clauses), &proof).unwrap();
}

/// A model is checked against the clauses, and a core by the verifier. So each answer is.
#[test]
fn growing_random_formulas_get_models_or_cores() {
    let (mut models, mut cores) = (0, 0);
    for seed in 0..150 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut solver, mut clauses, mut assumptions) = (Cdcl::default(), Vec::new(), Vec::new());
        let meter = &mut Meter::new(&Budget::default());
        let mut variables = 0;
        for round in 0..20 {
            variables += random.i32(i32::from(round == 0) * 20..=20) / 4;
            solver.reserve(variables);
            for _ in 0..random.usize(..16) * usize::from(round % 3 != 2) {
                let length = [1, 2, 2, 2]
                    .get(random.usize(..80))
                    .map_or(random.usize(3..=4), |&length| length);
                clauses.push(Vec::from_iter(
                    (0..length).map(|_| literal(&mut random, variables)),
                ));
                solver.add_clause(&clauses[clauses.len() - 1]);
            }
            assumptions.truncate(random.usize(..=assumptions.len()));
            assumptions.extend((0..random.usize(..6)).map(|_| literal(&mut random, variables)));
            if solver.solve(&assumptions, meter).unwrap() {
                let model = solver.model();
                let holds =
                    |literal: &i32| model[literal.unsigned_abs() as usize] == (*literal > 0);
                assert!(
                    clauses.iter().all(|clause| clause.iter().any(holds)),
                    "{seed}"
                );
                assert!(assumptions.iter().all(holds), "{seed}");
                models += 1;
            } else {
                let core = assumptions
                    .iter()
                    .filter(|&&literal| solver.failed(literal));
                assert_refuted(
                    variables,
                    &Vec::from_iter(core.map(|&literal| vec![literal]).chain(clauses.clone())),
                );
                cores += 1;
            }
        }
    }
    assert!(models > 500 && cores > 500, "{models} {cores}");
}

/// This takes thousands of conflicts, and so some reductions.
#[test]
fn nine_pigeons_do_not_fit_into_eight_holes() {
    let sits = |pigeon: i32, hole: i32| 8 * pigeon + hole + 1;
    let mut clauses = Vec::new();
    for pigeon in 0..9 {
        for (other, hole) in (0..pigeon).flat_map(|other| (0..8).map(move |hole| (other, hole))) {
            clauses.push(vec![-sits(pigeon, hole), -sits(other, hole)]);
        }
        clauses.push((0..8).map(|hole| sits(pigeon, hole)).collect());
    }
    assert_refuted(72, &clauses);
}
