//! A claim that something is known, weakened to cases of one form: some facts hold, and some roles know
//! a secret.

use crate::budget::Meter;
use crate::circuit::Wire;
use crate::error::Result;
use crate::interner::Map;
use crate::query::{Claim, Claims, Inquiry, Link, Statement};
use crate::system::System;
use crate::tuning::ic3::{MAX_CASES, MAX_KNOWERS};

/// Its wires are the system's, and about the state.
pub(super) struct Case {
    pub facts: Vec<Wire>,
    /// That all the facts hold.
    pub premise: Wire,
    /// They know the secret together. There is at least one.
    pub observers: Vec<usize>,
    pub secret: Wire,
}

/// Some lists of cases. Wherever a ground claim holds, a case of each list does. The lists differ in
/// whose knowledge they keep, where several roles are said to know something.
pub(super) fn split(
    claim: Claim,
    system: &mut System,
    inquiry: &mut Inquiry,
    meter: &mut Meter,
) -> Result<Vec<Vec<Case>>> {
    let conjunctions = disjunctive_form(claim, &inquiry.claims, meter)?.unwrap_or_default();
    let known = Vec::from_iter(
        conjunctions
            .iter()
            .map(|conjuncts| knowledge(conjuncts, &inquiry.claims)),
    );
    if known.iter().any(Vec::is_empty) {
        return Ok(Vec::new());
    }
    let mut weakener = Weakener {
        system,
        inquiry,
        meter,
        done: Map::default(),
    };
    let mut lists = Vec::new();
    for choice in 0..known
        .iter()
        .map(Vec::len)
        .max()
        .unwrap_or(0)
        .min(MAX_KNOWERS)
    {
        let mut cases = Vec::new();
        for (conjuncts, known) in conjunctions.iter().zip(&known) {
            let facts = weakener.facts(conjuncts)?;
            let (observers, secret) = known[choice % known.len()].clone();
            cases.push(Case {
                premise: weakener.system.circuit.and(facts.iter().copied()),
                facts,
                observers,
                secret: weakener.fact(secret)?,
            });
        }
        lists.push(cases);
    }
    Ok(lists)
}

/// Only the disjunctions with knowledge in them are multiplied out. `None` if that gives too many.
fn disjunctive_form(
    claim: Claim,
    claims: &Claims,
    meter: &mut Meter,
) -> Result<Option<Vec<Vec<Claim>>>> {
    let mut conjunctions = Vec::new();
    let mut pending = vec![(Vec::new(), vec![claim])];
    while let Some((mut done, mut left)) = pending.pop() {
        meter.spend(1 + done.len() + left.len())?;
        if conjunctions.len() + pending.len() > MAX_CASES {
            return Ok(None);
        }
        let Some(part) = left.pop() else {
            conjunctions.push(done);
            continue;
        };
        match &*claims.statement(part) {
            Statement::And(operands) if !part.is_negated() => left.extend(operands),
            Statement::And(operands) if claims.is_modal(part) => {
                let case = |&operand: &Claim| (done.clone(), [&left[..], &[!operand]].concat());
                pending.extend(operands.iter().map(case));
                continue;
            }
            _ if done.contains(&!part) => continue,
            _ => done.push(part),
        }
        pending.push((done, left));
    }
    Ok(Some(conjunctions))
}

/// Who knows what, if all these claims hold. What is common knowledge is known to each.
fn knowledge(conjuncts: &[Claim], claims: &Claims) -> Vec<(Vec<usize>, Claim)> {
    let mut known = Vec::new();
    for conjunct in conjuncts.iter().filter(|conjunct| conjunct.is_negated()) {
        match &*claims.statement(*conjunct) {
            Statement::Possible(Link::Indistinguishable(roles), body) => {
                known.push((claims.group(roles), !*body));
            }
            Statement::Possible(Link::Chain(roles), body) => {
                known.extend(
                    claims
                        .group(roles)
                        .into_iter()
                        .map(|role| (vec![role], !*body)),
                );
            }
            _ => {}
        }
    }
    known.retain(|(roles, _)| !roles.is_empty());
    known
}

struct Weakener<'a> {
    system: &'a mut System,
    inquiry: &'a mut Inquiry,
    meter: &'a mut Meter,
    done: Map<Claim, Wire>,
}

impl Weakener<'_> {
    fn facts(&mut self, claims: &[Claim]) -> Result<Vec<Wire>> {
        claims.iter().map(|&claim| self.fact(claim)).collect()
    }

    /// A fact about the state that follows from a claim: what is known is true, and anything may be
    /// possible.
    fn fact(&mut self, claim: Claim) -> Result<Wire> {
        if let Some(&wire) = self.done.get(&claim) {
            return Ok(wire);
        }
        let negated = claim.is_negated();
        let wire = match &*self.inquiry.claims.statement(claim) {
            _ if !self.inquiry.claims.is_modal(claim) => {
                self.system.fact(claim, self.inquiry, self.meter)?
            }
            Statement::And(operands) => {
                let parts =
                    Vec::from_iter(operands.iter().map(|operand| operand.negate_if(negated)));
                let wires = self.facts(&parts)?;
                let circuit = &mut self.system.circuit;
                if negated {
                    circuit.or(wires)
                } else {
                    circuit.and(wires)
                }
            }
            Statement::Possible(Link::Indistinguishable(_) | Link::Chain(_), body) if negated => {
                self.fact(!*body)?
            }
            _ => Wire::TRUE,
        };
        self.done.insert(claim, wire);
        Ok(wire)
    }
}
