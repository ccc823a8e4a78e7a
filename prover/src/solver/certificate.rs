//! An unsatisfiable formula behind a proof, in DIMACS, with its refutation.

use super::{Solver, cdcl};
use crate::budget::Meter;
use crate::error::Result;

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
    /// The proof that it is unsatisfiable, in LRAT's text form.
    pub lrat: String,
}

/// The same while it is not yet sure to be part of a proof.
pub(crate) struct Obligation {
    name: String,
    variables: i32,
    /// Each ended by 0.
    clauses: Vec<i32>,
    map: String,
}

impl Obligation {
    pub const MAP_HEADING: &str = "# literal\tplay\ttime\tatom. Literal 1 is true, and literals that are not listed are gates.\n";

    /// The clauses that a solver has kept, and some more.
    pub fn new(name: String, solver: &Solver, more: &[i32], map: String) -> Self {
        Self {
            name,
            variables: solver.formula.count,
            clauses: [&solver.formula.clauses, more].concat(),
            map,
        }
    }

    /// About what it takes once it is written out.
    pub fn bytes(&self) -> usize {
        16 * self.clauses.len() + self.map.len()
    }

    pub fn discharge(self, meter: &mut Meter) -> Result<Cnf> {
        let count = self.clauses.iter().filter(|&&literal| literal == 0).count();
        let mut dimacs = format!("p cnf {} {count}\n", self.variables);
        for literal in &self.clauses {
            meter.spend(1)?;
            dimacs += &literal.to_string();
            dimacs.push(if *literal == 0 { '\n' } else { ' ' });
        }
        Ok(Cnf {
            lrat: cdcl::refute(self.variables, &self.clauses, meter)?,
            name: self.name,
            dimacs,
            map: self.map,
        })
    }
}
