//! The formulas behind a proof, in DIMACS, for another solver to find unsatisfiable.

use super::plays::{Constraint, Unrolling};
use super::wires::Wires;
use crate::budget::{Meter, SharedMeter};
use crate::circuit::Wire;
use crate::error::Result;
use crate::query::Inquiry;
use crate::solver::Clauses;

/// An unsatisfiable formula.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cnf {
    /// What its being unsatisfiable shows, as a name for a file: `depth-3`, `induction-step`.
    pub name: String,
    /// The formula.
    pub dimacs: String,
    /// What its literals mean: a line of literal, play, time and atom, between tabs, for each
    /// fluent, move and percept.
    pub map: String,
}

/// The formulas that were found unsatisfiable. One that is not wanted stays empty.
pub(crate) struct Certificate {
    pub formulas: Vec<Cnf>,
    clauses: Clauses,
    meter: SharedMeter,
    memory: Meter,
    bytes: usize,
}

impl Certificate {
    pub fn new(clauses: Clauses, meter: &SharedMeter) -> Self {
        let memory = Meter::new(meter.borrow().budget());
        Self {
            formulas: Vec::new(),
            clauses,
            meter: meter.clone(),
            memory,
            bytes: 0,
        }
    }

    /// What the solvers of this proof are to do with their clauses.
    pub fn clauses(&self) -> Clauses {
        self.clauses
    }

    /// Records that the clauses of an unrolling are unsatisfiable under the assumptions.
    pub fn add(
        &mut self,
        name: &str,
        unrolling: &mut Unrolling,
        assumptions: &[Wire],
        inquiry: &Inquiry,
    ) -> Result<()> {
        if self.clauses == Clauses::Dropped {
            return Ok(());
        }
        let mut units = Vec::new();
        for &wire in assumptions {
            units.extend([unrolling.solver.encode(&unrolling.circuit, wire)?, 0]);
        }
        let literals = || unrolling.solver.clauses().iter().chain(&units);
        self.bytes += 16 * literals().count();
        self.memory.hold(self.bytes)?;
        let clauses = literals().filter(|&&literal| literal == 0).count();
        let mut dimacs = format!("p cnf {} {clauses}\n", unrolling.solver.variable_count());
        for literal in literals() {
            self.meter.borrow_mut().spend(1)?;
            dimacs += &literal.to_string();
            dimacs.push(if *literal == 0 { '\n' } else { ' ' });
        }
        self.formulas.push(Cnf {
            name: name.to_owned(),
            dimacs,
            map: map(unrolling, inquiry),
        });
        Ok(())
    }
}

fn map(unrolling: &Unrolling, inquiry: &Inquiry) -> String {
    let theory = &inquiry.theory;
    let names = |roles: &[usize]| {
        roles
            .iter()
            .map(|&role| theory.role_name(role))
            .collect::<Vec<_>>()
            .join(" and ")
    };
    let mut map =
        "# literal\tplay\ttime\tatom. Literal 1 is true, and literals that are not listed are gates.\n".to_owned();
    for (number, copy) in unrolling.copies.iter().enumerate() {
        let meaning = match &copy.constraint {
            Constraint::Within(_) => "is the one that the claim is about".to_owned(),
            Constraint::Indistinguishable { parent, roles } => {
                format!("looks like play {parent} to {}", names(roles))
            }
            Constraint::Continuation => "continues an earlier one".to_owned(),
            Constraint::Changed { parent, .. } => {
                format!("is play {parent} with some moves changed")
            }
        };
        map += &format!("# play {number} {meaning}\n");
        let mut list = |time: usize, opening: String, wires: &Wires| {
            for &(term, wire) in wires {
                let literal = unrolling.solver.literal(wire);
                if literal != 0 {
                    map += &format!(
                        "{literal}\t{number}\t{time}\t{opening}{})\n",
                        inquiry.terms().show(term)
                    );
                }
            }
        };
        for (time, state) in copy.states.iter().enumerate() {
            list(time, "true(".into(), state);
            let Some(step) = copy.steps.get(time) else {
                continue;
            };
            for role in 0..theory.roles.len() {
                list(
                    time,
                    format!("does({},", theory.role_name(role)),
                    &step.moves[role],
                );
                list(
                    time,
                    format!("sees({},", theory.role_name(role)),
                    &step.percepts[role],
                );
            }
        }
    }
    map
}
