//! Makes a long result short, by what the laws cannot see: that the moves were possible, and what each
//! role always knows.
//!
//! Each part is replaced by a constant if it is one wherever it matters (Dillig, Dillig and Aiken, 2010).
//! What is known or possible is simplified in the same way, for the look-alikes of those states. The whole,
//! and each thing that is known, then gives way to a [`cover`] of itself or its negation if that is smaller.
//!
//! # Soundness
//!
//! A leaf that is no atom is a free variable, bound only by laws that its real value satisfies. So each
//! situation is a model, and what is equal in all models is equal there.

use super::cover::{Leaf, cover};
use super::laws::{MAX_HEIGHT, Slot, assignment};
use super::rewrite::Rewriter;
use crate::budget::Meter;
use crate::circuit::Wire;
use crate::error::{Error, Limit, Result};
use crate::graph::post_order;
use crate::interner::Map;
use crate::query::{Claim, Claims, Inquiry, Statement};
use crate::tuning::simplify::{MAX_COVER, MINIMISING_EFFORT};
use crate::unrolling::{LookAlikes, ROOT};

struct Minimiser<'a> {
    inquiry: &'a mut Inquiry,
    states: LookAlikes,
    /// By state and claim, which is not negated.
    wires: Map<(usize, Claim), Wire>,
    /// Those of the claims that give a variable a value, or a role a move.
    assignments: Vec<(Slot, Wire)>,
    meter: Meter,
}

impl Rewriter<'_> {
    /// A claim that is no larger, and equivalent wherever `given` holds.
    pub(super) fn minimise(&mut self, claim: Claim, given: Claim) -> Result<Claim> {
        if self.work.inquiry.claims.height(claim) > MAX_HEIGHT {
            return Ok(claim);
        }
        let whole = self.work.inquiry.budget.clone();
        // Like all of regression, this is about the whole game, whatever rules are followed.
        let policy = std::mem::take(&mut self.work.inquiry.grounder.policy);
        let minimised = self.work.inquiry.within(whole.part(2), |inquiry| {
            let mut minimiser = Minimiser::new(inquiry, claim)?;
            let care = minimiser.wire(ROOT, given)?;
            minimiser.minimise(ROOT, claim, &[care])
        });
        self.work.inquiry.grounder.policy = policy;
        match minimised {
            Err(Error::Unknown(
                Limit::Effort | Limit::Time(_) | Limit::Memory(_) | Limit::Overflow,
            )) => {
                self.simplifier
                    .iter_mut()
                    .for_each(|simplifier| simplifier.allowance.is_spent = true);
                Ok(claim)
            }
            other => other,
        }
    }
}

/// The parts of a claim that are not under an operator, each after its own.
fn skeleton(claim: Claim, claims: &Claims) -> Result<Vec<Claim>> {
    let operands = |part: Claim| -> Result<Vec<Claim>> {
        Ok(match &*claims.statement(part) {
            Statement::And(operands) => operands.iter().map(|operand| operand.positive()).collect(),
            _ => Vec::new(),
        })
    };
    post_order(claim.positive(), operands)
}

fn leaves(claim: Claim, claims: &Claims) -> Result<Vec<Claim>> {
    let mut parts = skeleton(claim, claims)?;
    parts.retain(|&part| !matches!(*claims.statement(part), Statement::And(_) | Statement::True));
    Ok(parts)
}

impl<'a> Minimiser<'a> {
    fn new(inquiry: &'a mut Inquiry, claim: Claim) -> Result<Self> {
        let claims = &inquiry.claims;
        let groups = claims
            .parts(claim)
            .into_iter()
            .filter_map(|part| claims.as_possible(part));
        let mut roles = Vec::from_iter(groups.flat_map(|(group, _)| group));
        roles.sort_unstable();
        roles.dedup();
        let meter = || Meter::limited(&inquiry.budget, MINIMISING_EFFORT);
        let (meter, shared) = (meter(), meter().shared());
        Ok(Self {
            states: LookAlikes::new(inquiry, &roles, &shared)?,
            inquiry,
            wires: Map::default(),
            assignments: Vec::new(),
            meter,
        })
    }

    fn wire(&mut self, state: usize, claim: Claim) -> Result<Wire> {
        let known = |wires: &Map<_, Wire>, claim: Claim| {
            wires[&(state, claim.positive())].negate_if(claim.is_negated())
        };
        for part in skeleton(claim, &self.inquiry.claims)? {
            self.meter.spend(8)?;
            if self.wires.contains_key(&(state, part)) {
                continue;
            }
            let wire = match (
                &*self.inquiry.claims.statement(part),
                self.inquiry.claims.as_atom(part),
            ) {
                (Statement::True, _) => Wire::TRUE,
                (Statement::And(operands), _) => self
                    .states
                    .unrolling
                    .circuit
                    .and(operands.iter().map(|&operand| known(&self.wires, operand))),
                (_, Some((relation, args))) if !self.inquiry.claims.looks_ahead(part) => {
                    self.states.atom(state, relation, &args, self.inquiry)?
                }
                _ => self.variable(state, part)?,
            };
            self.wires.insert((state, part), wire);
        }
        Ok(known(&self.wires, claim))
    }

    /// A variable for a leaf. What is so is possible, and a slot has one value.
    fn variable(&mut self, state: usize, leaf: Claim) -> Result<Wire> {
        let wire = self.states.unrolling.circuit.input();
        let claims = &self.inquiry.claims;
        let slot = |literal: Claim| {
            Some((
                assignment(claims, literal)?.0,
                wire.negate_if(literal.is_negated()),
            ))
        };
        let mut clauses = Vec::new();
        if let Some((_, body)) = claims.as_possible(leaf) {
            clauses.push([wire, !self.wire(state, body)?]);
        } else if let Some((slot, holds)) =
            slot(leaf).or_else(|| slot(!leaf)).filter(|_| state == ROOT)
        {
            let rivals = self.assignments.iter().filter(|other| other.0 == slot);
            clauses.extend(rivals.map(|other| [!holds, !other.1]));
            self.assignments.push((slot, holds));
        }
        let unrolling = &mut self.states.unrolling;
        for clause in clauses {
            unrolling.solver.require(&unrolling.circuit, &clause)?;
        }
        Ok(wire)
    }

    fn is_possible(&mut self, wire: Wire, care: &[Wire]) -> Result<bool> {
        Ok(self
            .states
            .unrolling
            .solve(&[care, &[wire]].concat())?
            .is_some())
    }

    /// A claim that is equivalent in a state wherever the wires in `care` are true.
    fn minimise(&mut self, state: usize, claim: Claim, care: &[Wire]) -> Result<Claim> {
        let pruned = self.prune(state, claim, care)?;
        self.smallest_cover(state, pruned, care)
    }

    fn prune(&mut self, state: usize, claim: Claim, care: &[Wire]) -> Result<Claim> {
        let positive = claim.positive();
        let wire = self.wire(state, positive)?;
        let pruned = if !self.is_possible(wire, care)? {
            Claim::FALSE
        } else if !self.is_possible(!wire, care)? {
            Claim::TRUE
        } else if let Some((group, body)) = self.inquiry.claims.as_possible(positive) {
            self.minimise_possible(state, &group, body, care)?
        } else if let Statement::And(operands) = &*self.inquiry.claims.statement(positive) {
            self.prune_conjuncts(state, operands.clone(), care)?
        } else {
            positive
        };
        Ok(pruned.negate_if(claim.is_negated()))
    }

    /// Each matters only where the others hold. The largest goes first.
    fn prune_conjuncts(
        &mut self,
        state: usize,
        mut operands: Vec<Claim>,
        care: &[Wire],
    ) -> Result<Claim> {
        operands.sort_by_key(|&operand| std::cmp::Reverse(self.inquiry.claims.size(operand)));
        let mut wires = operands
            .iter()
            .map(|&operand| self.wire(state, operand))
            .collect::<Result<Vec<_>>>()?;
        for (place, operand) in operands.iter_mut().enumerate() {
            wires[place] = Wire::TRUE;
            *operand = self.prune(state, *operand, &[care, &wires].concat())?;
            wires[place] = self.wire(state, *operand)?;
        }
        let claims = &mut self.inquiry.claims;
        let flat = Vec::from_iter(
            operands
                .into_iter()
                .flat_map(|operand| claims.conjuncts(operand)),
        );
        Ok(claims.and(flat))
    }

    /// That something is possible is the thing itself, if the group knows whether it is so.
    fn minimise_possible(
        &mut self,
        state: usize,
        group: &[usize],
        body: Claim,
        care: &[Wire],
    ) -> Result<Claim> {
        let other = self.states.like(state, group)?;
        let body = self.minimise(other, body, care)?;
        let [here, there] = [self.wire(state, body)?, self.wire(other, body)?];
        let only_there = self.states.unrolling.circuit.both(!here, there);
        if !self.is_possible(only_there, care)? {
            return Ok(body);
        }
        Ok(self.inquiry.claims.possible_for(group, body))
    }

    fn smallest_cover(&mut self, state: usize, claim: Claim, care: &[Wire]) -> Result<Claim> {
        let mut parts = leaves(claim, &self.inquiry.claims)?;
        parts.sort_by_key(|&leaf| std::cmp::Reverse((self.inquiry.claims.size(leaf), leaf)));
        let wires = parts
            .iter()
            .map(|&leaf| Ok((leaf, self.wire(state, leaf)?)));
        let leaves: Vec<Leaf> = wires.collect::<Result<_>>()?;
        let target = self.wire(state, claim)?;

        let (unrolling, claims) = (&mut self.states.unrolling, &mut self.inquiry.claims);
        let mut best = claim;
        for negated in [false, true] {
            let limit = claims.size(best).min(MAX_COVER);
            let found = cover(
                target.negate_if(negated),
                &leaves,
                care,
                limit,
                unrolling,
                claims,
            )?;
            if let Some(found) = found.filter(|&found| claims.size(found) < claims.size(best)) {
                best = found.negate_if(negated);
            }
        }
        Ok(best)
    }
}
