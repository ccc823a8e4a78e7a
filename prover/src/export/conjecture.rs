//! A formula as a first-order sentence about the situations of one depth: definition (7).

use super::level::{Level, negation};
use super::unrolled::k_fluent;
use crate::error::{Error, Limit, Result};
use crate::interner::Map;
use crate::query::{Claim, Link, Present, Scope, Statement};
use crate::theory::Sentence;

/// A part with more atoms and operators than this gets a name, as it may stand in many places.
const MAX_INLINE: u64 = 24;

const NOT_FIRST_ORDER: Limit =
    Limit::Unsupported("a conjecture cannot speak of common knowledge or of time");

/// The name for the moves of a play that is so many knowledge operators away from `M`.
fn play(nesting: usize) -> String {
    if nesting == 0 {
        "M".into()
    } else {
        format!("N{nesting}_")
    }
}

impl Level<'_> {
    pub fn conjecture(&mut self, claim: Claim) -> Result<()> {
        let moves = self.theory.variables("M", self.time);
        let holds = self.translate(claim, 0, &mut Map::default())?;
        let sentence =
            Sentence::Implies([moves.holds(&format!("Situation@{}", self.time)), holds].into());
        self.theory.conjectures.push((moves.0, sentence));
        Ok(())
    }

    fn translate(
        &mut self,
        claim: Claim,
        nesting: usize,
        named: &mut Map<Claim, String>,
    ) -> Result<Sentence> {
        let positive = claim.positive();
        let claims = &self.inquiry.claims;
        let is_quantified = matches!(
            *claims.statement(claim),
            Statement::Exists(..) | Statement::Exactly(..)
        );
        let sentence = if claims.size(claim) <= MAX_INLINE && !is_quantified {
            self.spell_out(positive, nesting, named)?
        } else {
            if !named.contains_key(&positive) {
                let body = self.spell_out(positive, 0, named)?;
                named.insert(positive, format!("claim {}@{}", named.len() + 1, self.time));
                self.theory.define(&named[&positive], self.time, body)?;
            }
            self.theory
                .variables(&play(nesting), self.time)
                .holds(&named[&positive])
        };
        Ok(if claim.is_negated() {
            negation(sentence)
        } else {
            sentence
        })
    }

    fn spell_out(
        &mut self,
        claim: Claim,
        nesting: usize,
        named: &mut Map<Claim, String>,
    ) -> Result<Sentence> {
        let here = self.theory.variables(&play(nesting), self.time);
        let constant = |truth| {
            if truth {
                Sentence::And(Vec::new())
            } else {
                Sentence::Or(Vec::new())
            }
        };
        if let Some((relation, args)) = self.inquiry.claims.as_atom(claim) {
            return Ok(self
                .atom(relation, &args)?
                .map_or_else(constant, |name| here.holds(&name)));
        }
        Ok(match &*self.inquiry.claims.statement(claim) {
            Statement::True => constant(true),
            Statement::Initial => constant(self.time == 0),
            Statement::And(operands) => Sentence::And(
                operands
                    .iter()
                    .map(|&operand| self.translate(operand, nesting, named))
                    .collect::<Result<_>>()?,
            ),
            Statement::Exists(..) | Statement::Exactly(..) => {
                let atoms = self
                    .inquiry
                    .guards(claim)
                    .into_iter()
                    .map(|relation| Ok((relation, self.inquiry.grounder.atoms(relation)?)));
                let present = Present {
                    scope: Scope::Everywhere,
                    atoms: atoms.collect::<Result<_>>()?,
                };
                let expanded = self.inquiry.expand(claim, &present)?;
                self.translate(expanded, nesting, named)?
            }
            Statement::Possible(Link::Indistinguishable(roles), body) => {
                let there = self.theory.variables(&play(nesting + 1), self.time);
                let alike = self.inquiry.claims.group(roles).into_iter().map(|role| {
                    there
                        .and(&here)
                        .holds(&k_fluent(self.inquiry, role, self.time))
                });
                let mut parts: Vec<_> = alike.collect();
                parts.push(self.translate(*body, nesting + 1, named)?);
                Sentence::exists(there.0, Sentence::And(parts))
            }
            Statement::Possible(..)
            | Statement::Next(_)
            | Statement::Until(..)
            | Statement::Can(..)
            | Statement::Announced(..) => {
                return Err(NOT_FIRST_ORDER.into());
            }
            Statement::Atom(..) | Statement::Equal(..) => {
                return Err(Error::Internal("a claim is not closed"));
            }
        })
    }
}
