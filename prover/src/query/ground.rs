//! A claim without quantifiers and static atoms, for all situations at once.

use super::{Claim, Inquiry, Present, Scope, Statement};
use crate::circuit::Wire;
use crate::error::Result;
use crate::interner::Map;
use crate::rules::Stage;

impl Inquiry {
    /// All atoms that can ever restrict the variables of a claim.
    pub fn ever_present(&mut self, claim: Claim) -> Result<Present> {
        let atoms = self
            .guards(claim)
            .into_iter()
            .map(|relation| Ok((relation, self.all_atoms(relation)?)));
        Ok(Present {
            scope: Scope::Everywhere,
            atoms: atoms.collect::<Result<_>>()?,
        })
    }

    /// The claim must have no free variables.
    pub fn ground(&mut self, claim: Claim, done: &mut Map<Claim, Claim>) -> Result<Claim> {
        if !done.contains_key(&claim.positive()) {
            if done.len().is_multiple_of(256) {
                crate::budget::Meter::new(&self.budget)
                    .hold(self.claims.bytes())
                    .and(self.budget.check())?;
            }
            let mut statement = Statement::clone(&self.claims.statement(claim));
            let ground = match self.claims.as_atom(claim) {
                Some((relation, args)) if self.theory.stage(relation) == Stage::Static => {
                    Claim::FALSE.negate_if(self.grounder.wire(relation, &args)? == Wire::TRUE)
                }
                _ if matches!(statement, Statement::Exists(..) | Statement::Exactly(..)) => {
                    let present = self.ever_present(claim)?;
                    let expanded = self.expand(claim.positive(), &present)?;
                    self.ground(expanded, done)?
                }
                _ => {
                    for operand in statement.parts_mut().1 {
                        *operand = self.ground(*operand, done)?;
                    }
                    self.claims.state(statement)
                }
            };
            done.insert(claim.positive(), ground);
        }
        Ok(done[&claim.positive()].negate_if(claim.is_negated()))
    }
}
