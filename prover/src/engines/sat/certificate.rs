//! The formulas behind a proof, in DIMACS, for another solver to find unsatisfiable.

use super::Sat;
use super::unrolling::{Bond, Unrolling, Wires};
use crate::circuit::Wire;
use crate::error::Result;

/// An unsatisfiable formula.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cnf {
    /// What its being unsatisfiable shows, as a name for a file: `depth-3`, `induction-step`.
    pub name: String,
    /// The formula.
    pub dimacs: String,
    /// What its literals mean: a line of literal, play, time and atom, between tabs, for each fluent, move and percept.
    pub map: String,
}

impl Sat<'_, '_> {
    /// Notes that the clauses so far are unsatisfiable under the assumptions, if a certificate is wanted.
    pub(super) fn certify(&mut self, u: &mut Unrolling, name: &str, assumptions: &[Wire]) -> Result<()> {
        if self.certificate.is_none() {
            return Ok(());
        }
        let mut units = Vec::new();
        for &wire in assumptions {
            units.extend([u.solver.encode(&u.circuit, wire)?, 0]);
        }
        let literals = || u.solver.clauses.iter().chain(&units);
        self.held += 16 * literals().count();
        self.hold()?;
        let mut dimacs = format!("p cnf {} {}\n", u.solver.variable_count(), literals().filter(|&&l| l == 0).count());
        for literal in literals() {
            self.effort.borrow_mut().spend(1)?;
            dimacs += &literal.to_string();
            dimacs.push(if *literal == 0 { '\n' } else { ' ' });
        }
        let cnf = Cnf { name: name.to_owned(), dimacs, map: self.map(u) };
        self.certificate.get_or_insert_default().push(cnf);
        Ok(())
    }

    /// How many formulas have been noted.
    pub(super) fn proofs(&self) -> usize {
        self.certificate.as_ref().map_or(0, Vec::len)
    }

    /// Drops all but the first formulas, since nothing rests on the others.
    pub(super) fn withdraw(&mut self, kept: usize) {
        self.certificate.iter_mut().for_each(|certificate| certificate.truncate(kept));
    }

    fn map(&self, u: &Unrolling) -> String {
        let (theory, terms) = (&self.inquiry.theory, self.inquiry.terms());
        let names =
            |roles: &[usize]| roles.iter().map(|&role| theory.role_name(role)).collect::<Vec<_>>().join(" and ");
        let mut map =
            "# literal\tplay\ttime\tatom. Literal 1 is true, and literals that are not listed are gates.\n".to_owned();
        for (number, copy) in u.copies.iter().enumerate() {
            map += &match &copy.bond {
                Bond::Root { .. } => format!("# play {number} is the one that the claim is about\n"),
                Bond::Alike { parent, roles } => {
                    format!("# play {number} looks like play {parent} to {}\n", names(roles))
                }
                Bond::Continuation => format!("# play {number} continues an earlier one\n"),
                Bond::Variant { parent, .. } => format!("# play {number} is play {parent} with some moves swapped\n"),
            };
            let mut list = |time: usize, opening: String, wires: &Wires| {
                for (term, literal) in
                    wires.iter().map(|&(term, wire)| (term, u.solver.literal(wire))).filter(|entry| entry.1 != 0)
                {
                    map += &format!("{literal}\t{number}\t{time}\t{opening}{})\n", terms.show(term));
                }
            };
            for (time, state) in copy.states.iter().enumerate() {
                list(time, "true(".into(), state);
                for (role, step) in copy
                    .steps
                    .get(time)
                    .into_iter()
                    .flat_map(|step| (0..theory.roles.len()).map(move |role| (role, step)))
                {
                    list(time, format!("does({},", theory.role_name(role)), &step.moves[role]);
                    list(time, format!("sees({},", theory.role_name(role)), &step.percepts[role]);
                }
            }
        }
        map
    }
}
