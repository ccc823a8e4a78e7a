//! The formulas behind a proof on an unrolling, with the meaning of their literals.

use super::plays::{Constraint, Unrolling};
use super::wires::Wires;
use crate::budget::{Meter, SharedMeter};
use crate::circuit::Wire;
use crate::error::Result;
use crate::query::Inquiry;
use crate::solver::{Clauses, Obligation};

/// The formulas that were found unsatisfiable. One that is not wanted stays empty.
pub(crate) struct Certificate {
    pub formulas: Vec<Obligation>,
    clauses: Clauses,
    memory: Meter,
    bytes: usize,
}

impl Certificate {
    pub fn new(clauses: Clauses, meter: &SharedMeter) -> Self {
        let memory = Meter::new(meter.borrow().budget());
        Self {
            formulas: Vec::new(),
            clauses,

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
        let formula = Obligation::new(
            name.to_owned(),
            &unrolling.solver,
            &units,
            map(unrolling, inquiry),
        );
        self.bytes += formula.bytes();
        self.memory.hold(self.bytes)?;
        self.formulas.push(formula);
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
    let mut map = Obligation::MAP_HEADING.to_owned();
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
