//! A refutation in LRAT (Cruz-Filipe, Heule, Hunt, Kaufmann and Schneider-Kamp, 2017): each learnt
//! clause, with the clauses from which it follows by unit propagation.

use std::fmt::Write;

use super::{Cdcl, ClauseRef, Literal};
use crate::budget::Meter;
use crate::error::{Error, Result};

#[derive(Default)]
pub(super) struct Proof {
    /// How many of the formula's clauses have been added, and how many it has. Steps are numbered on from there.
    added: u32,
    given: u32,
    steps: Vec<Step>,
    /// By variable: the unit clause for one whose value rests on no decision.
    units: Vec<u32>,
}

struct Step {
    literals: Box<[Literal]>,
    hints: Box<[u32]>,
}

/// Each clause is ended by 0. The literals of the last are refuted one at a time, which is quicker
/// where each says that another invariant breaks.
pub(in crate::solver) fn refute(
    variables: i32,
    clauses: &[i32],
    meter: &mut Meter,
) -> Result<String> {
    let clauses = Vec::from_iter(clauses.split_inclusive(|&literal| literal == 0));
    let mut solver = Cdcl {
        proof: Some(Proof {
            given: clauses.len() as u32,
            units: vec![0; variables as usize + 1],
            ..Proof::default()
        }),
        ..Cdcl::default()
    };
    solver.reserve(variables);
    let mut last = &[][..];
    for clause in clauses {
        meter.spend(clause.len())?;
        last = &clause[..clause.len() - 1];
        solver.add_clause(last);
    }
    for assumptions in last.chunks(1).chain([&[][..]]) {
        if solver.solve(assumptions, meter)? {
            return Err(Error::Internal("a certificate is satisfiable"));
        }
    }
    solver.proof.unwrap_or_default().write(meter)
}

impl Proof {
    /// That of the formula's next clause.
    pub fn next_number(&mut self) -> u32 {
        self.added += 1;
        self.added
    }

    /// Only the steps that the last one rests on.
    fn write(&self, meter: &mut Meter) -> Result<String> {
        let first = self.given as usize + 1;
        let mut is_needed = vec![false; first + self.steps.len()];
        is_needed[first + self.steps.len() - 1] = true;
        for (index, step) in self.steps.iter().enumerate().rev() {
            if is_needed[first + index] {
                step.hints
                    .iter()
                    .for_each(|&hint| is_needed[hint as usize] = true);
            }
        }
        let mut text = String::new();
        for (number, step) in (first..)
            .zip(&self.steps)
            .filter(|entry| is_needed[entry.0])
        {
            meter.spend(step.hints.len())?;
            let literals = step
                .literals
                .iter()
                .map(|literal| i64::from(literal.dimacs()));
            let hints = step.hints.iter().map(|&hint| i64::from(hint));
            for word in [number as i64]
                .into_iter()
                .chain(literals)
                .chain([0])
                .chain(hints)
            {
                // Writing to a string cannot fail.
                let _ = write!(text, "{word} ");
            }
            text += "0\n";
        }
        Ok(text)
    }
}

impl Cdcl {
    /// Adds the step to a clause whose being false has led to a conflict, and returns its number. The
    /// hints are the reasons between the two, each after those of its own literals.
    pub(super) fn prove(&mut self, literals: &[Literal], conflict: ClauseRef) -> u32 {
        let Some(proof) = &mut self.proof else {
            return 0;
        };
        let mut seen = Vec::from_iter(literals.iter().map(|literal| literal.variable()));
        seen.iter()
            .for_each(|&variable| self.is_seen[variable] = true);
        let mut hints = Vec::new();
        let mut pending = vec![(conflict, 0)];
        while let Some((clause, place)) = pending.pop() {
            let Some(literal) = self.clauses.literals(clause).get(place) else {
                hints.push(self.clauses.number(clause));
                continue;
            };
            pending.push((clause, place + 1));
            if !std::mem::replace(&mut self.is_seen[literal.variable()], true) {
                seen.push(literal.variable());
                let assignment = self.assignments[literal.variable()];
                match assignment.level {
                    0 => hints.push(proof.units[literal.variable()]),
                    _ => pending.push((assignment.reason, 0)),
                }
            }
        }
        seen.iter()
            .for_each(|&variable| self.is_seen[variable] = false);
        proof.steps.push(Step {
            literals: literals.into(),
            hints: hints.into(),
        });
        proof.given + proof.steps.len() as u32
    }

    #[cold]
    pub(super) fn prove_unit(&mut self, literal: Literal, reason: ClauseRef) {
        let number = self.prove(&[literal], reason);
        if let Some(proof) = &mut self.proof {
            proof.units[literal.variable()] = number;
        }
    }
}
