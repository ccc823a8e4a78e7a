//! k-induction: a claim that holds in all plays of fewer than k steps, and after any k situations in a row in which it
//! holds, holds always. The situations are taken from any state that the invariants allow.

use std::rc::Rc;

use super::Sat;
use super::encode::Moment;
use super::invariants::Invariants;
use super::unrolling::{Bond, Step, Unrolling};
use crate::circuit::{Reach, Wire};
use crate::error::{Result, or_give_up};
use crate::interner::{Map, Set};
use crate::query::{Claim, Link, Statement};
use crate::rules::Terms;

/// How a claim was proved for all plays.
#[derive(Clone, Copy)]
pub(crate) struct Induction {
    pub steps: usize,
    pub invariants: usize,
}

/// How many steps it takes until only the kinds of move are left that the root's last two steps have.
fn opening(u: &Unrolling, terms: &Terms) -> usize {
    let kinds = |step: &Rc<Step>| step.moves.iter().flatten().map(|entry| terms.split(entry.0).0).collect::<Set<_>>();
    let steps = &u.copies[0].steps;
    let lasting: Set<_> = steps.iter().rev().take(2).flat_map(kinds).collect();
    steps.iter().rposition(|step| !kinds(step).is_subset(&lasting)).map_or(0, |last| last + 1)
}

impl Sat<'_, '_> {
    /// Tries k-induction for k = `steps`, with at most this much effort. The claim must be known to hold in all plays
    /// of fewer steps.
    pub fn induction(&mut self, claim: Claim, steps: usize, effort: u64) -> Result<Option<Induction>> {
        let (proofs, had_invariants) = (self.proofs(), self.invariants.is_some());
        let proved = self.within(effort, |sat, reach| {
            let invariants = match sat.invariants.clone() {
                Some(invariants) => invariants,
                None => Rc::new(sat.find_invariants(reach, &sat.knowers(claim), None)?),
            };
            sat.invariants = Some(invariants.clone());
            sat.induction_step(claim, steps, &invariants)
        })?;
        if !had_invariants && self.invariants.is_none() {
            self.withdraw(proofs);
        }
        Ok(proved)
    }

    /// Tries induction over one step with the finer invariants. The claim must be known to hold at the start, and in
    /// all plays that are shorter than the root.
    pub fn finer_induction(&mut self, claim: Claim, effort: u64) -> Result<Option<Induction>> {
        let (proofs, opening) = (self.proofs(), self.with_all(|sat, u| Ok(opening(u, sat.inquiry.terms())))?);
        if self.fruitless_opening == Some(opening) {
            return Ok(None);
        }
        let proved = self.within(effort, |sat, reach| {
            let invariants = Rc::new(sat.find_invariants(reach, &sat.knowers(claim), Some(opening))?);
            sat.induction_step(claim, 1, &invariants).inspect(|_| sat.fruitless_opening = Some(opening))
        })?;
        if proved.is_none() {
            self.withdraw(proofs);
        }
        Ok(proved)
    }

    /// Makes an attempt that needs the game's reach, and gives it up when it has taken this much effort.
    fn within<T>(
        &mut self,
        effort: u64,
        attempt: impl FnOnce(&mut Self, &Reach) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let (remaining, before) = (self.effort.borrow().remaining(), self.effort());
        self.allow(effort.min(remaining));
        // From any state, time says nothing about which atoms can hold.
        self.reach_effort = effort.min(Reach::THOROUGH);
        let reach = self.inquiry.grounding.reach(self.reach_effort, &self.inquiry.budget);
        let result = reach.and_then(|reach| reach.map_or(Ok(None), |reach| attempt(self, &reach)));
        self.allow(remaining.saturating_sub(self.effort() - before));
        self.reach_effort = Reach::QUICK;
        or_give_up(result)
    }

    fn induction_step(&mut self, claim: Claim, steps: usize, invariants: &Rc<Invariants>) -> Result<Option<Induction>> {
        let mut u = self.unrolling_anywhere(invariants)?;
        u.extend(0, steps, &mut self.inquiry.grounder)?;
        // Promises go unchecked and `until` is taken to come out well, which can only add models.
        let fails = self.encode(&mut u, Moment { copy: 0, time: steps }, !claim)?;
        let mut assumptions = vec![fails];
        for copy in (0..u.copies.len()).filter(|&copy| !u.copies[copy].is_branch).collect::<Vec<_>>() {
            for time in 0..steps {
                assumptions.push(self.consequence(&mut u, Moment { copy, time }, claim, &mut Map::default())?);
            }
        }
        if u.solve(&assumptions)?.is_some() {
            return Ok(None);
        }
        self.certify(&mut u, "induction-step", &assumptions)?;
        Ok(Some(Induction { steps, invariants: invariants.len() }))
    }

    /// The roles whose knowledge a claim may speak of.
    fn knowers(&self, claim: Claim) -> Vec<usize> {
        let (claims, mut knowers) = (&self.inquiry.claims, Vec::new());
        for part in claims.parts(claim) {
            if let Statement::Possible(Link::Alike(roles) | Link::Chain(roles), _) = &*claims.statement(part) {
                let is_open = roles.iter().any(|role| role.ground().is_none());
                knowers.extend(if is_open {
                    (0..self.inquiry.theory.roles.len()).collect()
                } else {
                    claims.group(roles)
                });
            }
        }
        knowers.sort_unstable();
        knowers.dedup();
        knowers
    }

    /// A wire that the claim implies. What is known holds in each copy that looks alike.
    fn consequence(
        &mut self,
        u: &mut Unrolling,
        at: Moment,
        claim: Claim,
        done: &mut Map<(Moment, Claim), Wire>,
    ) -> Result<Wire> {
        if !self.inquiry.claims.is_modal(claim) {
            return self.encode(u, at, claim);
        }
        if let Some(&wire) = done.get(&(at, claim)) {
            return Ok(wire);
        }
        let negated = claim.is_negated();
        let (any, parts) = match &*self.inquiry.claims.statement(claim) {
            Statement::And(operands) => {
                (negated, operands.iter().map(|operand| (at, operand.negate_if(negated))).collect())
            }
            Statement::Exists(..) | Statement::Exactly(..) => {
                let present = self.present_at(u, at, claim)?;
                (false, vec![(at, self.inquiry.expand(claim, &present)?)])
            }
            Statement::Possible(link @ (Link::Alike(knowers) | Link::Chain(knowers)), body) if negated => {
                let knowers = self.inquiry.claims.group(knowers);
                let looks_alike = |roles: &[usize]| match link {
                    Link::Chain(_) => knowers.iter().any(|knower| roles.contains(knower)),
                    _ => knowers.iter().all(|knower| roles.contains(knower)),
                };
                let copies = u.copies.iter().enumerate().filter(|(number, copy)| match &copy.bond {
                    Bond::Alike { parent, roles } if *parent == at.copy => looks_alike(roles),
                    _ => *number == at.copy,
                });
                (false, copies.map(|(copy, _)| (Moment { copy, ..at }, !*body)).collect())
            }
            _ => (false, Vec::new()),
        };
        let wires =
            parts.into_iter().map(|(at, part)| self.consequence(u, at, part, done)).collect::<Result<Vec<_>>>()?;
        let wire = if any { u.circuit.or(wires) } else { u.circuit.and(wires) };
        done.insert((at, claim), wire);
        Ok(wire)
    }
}
