//! The laws that simplify a claim. A disjunction is a negated conjunction and `knows` a negated
//! possibility, so each law is its own dual.

use super::workspace::Workspace;
use crate::budget::Meter;
use crate::error::Result;
use crate::interner::Map;
use crate::query::{Claim, Claims, Statement};
use crate::rules::{Pattern, Relation, Stage, TermId};

/// A claim that nests deeper is left as it is. It could not be written out anyway.
pub(super) const MAX_HEIGHT: usize = 256;

/// The steps that simplifying may take. What is left unsimplified is still right.
pub(super) struct Allowance {
    pub meter: Meter,
    pub is_spent: bool,
}

/// What some claims that hold are taken to say about another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    /// Themselves.
    Absorption,
    /// That a variable has no other value, and a role makes no other move.
    UniqueNames,
    /// That what is known is so.
    Truth,
    /// That whoever knows or does not know something knows that.
    Introspection,
    /// What follows by the definitions of derived fluents and the invariants of the game.
    Invariants,
}

const CONTEXTS: [(Context, &str); 5] = [
    (Context::Absorption, "absorption"),
    (Context::UniqueNames, "unique names"),
    (Context::Truth, "S5 truth"),
    (Context::Introspection, "S5 introspection"),
    (Context::Invariants, "invariants of the game"),
];

/// What can have one value only: a variable, or a role's move so many steps ahead.
#[derive(PartialEq, Eq)]
pub(super) enum Slot {
    Variable(usize),
    Move(TermId, usize),
}

/// The slot and the value of a claim that says that it has that value.
pub(super) fn assignment(claims: &Claims, mut claim: Claim) -> Option<(Slot, TermId)> {
    for ahead in 0.. {
        match (&*claims.statement(claim), claim.is_negated()) {
            (Statement::Next(body), true) => claim = !*body,
            (Statement::Equal(Pattern::Variable(variable), Pattern::Ground(value)), false) => {
                return Some((Slot::Variable(*variable), *value));
            }
            (Statement::Atom(Relation::DOES, args), false) => {
                return Some((Slot::Move(args[0].ground()?, ahead), args[1].ground()?));
            }
            _ => break,
        }
    }
    None
}

/// Whether a claim is the same in all situations that are indistinguishable to the group.
fn is_introspective(claims: &Claims, claim: Claim, group: &[usize]) -> bool {
    claims
        .as_possible(claim)
        .is_some_and(|(knowers, _)| knowers.iter().all(|role| group.contains(role)))
}

/// The conjuncts of what a claim says is known.
fn known(claims: &Claims, claim: Claim) -> Vec<Claim> {
    claims
        .as_possible(claim)
        .filter(|_| claim.is_negated())
        .map_or(Vec::new(), |(_, body)| claims.conjuncts(!body))
}

/// `(a or b) and (a or c)` is `a or (b and c)`, for the `a` that saves most.
fn factor(claims: &mut Claims, operands: &[Claim]) -> Option<Claim> {
    let mut counts: Map<Claim, u64> = Map::default();
    operands
        .iter()
        .flat_map(|&operand| claims.conjuncts(!operand))
        .for_each(|part| *counts.entry(part).or_default() += 1);
    let repeated = counts.iter().filter(|(_, count)| **count > 1);
    let (_, best) = repeated
        .map(|(&part, count)| (claims.size(part).saturating_mul(count - 1), part))
        .max()?;
    let (sharing, mut rest): (Vec<_>, Vec<_>) = operands
        .iter()
        .partition(|&&operand| claims.conjuncts(!operand).contains(&best));
    let cases: Vec<_> = sharing
        .into_iter()
        .map(|operand: Claim| claims.conjuncts(!operand))
        .collect();
    let mut shared: Vec<_> = cases[0]
        .iter()
        .copied()
        .filter(|part| cases.iter().all(|case| case.binary_search(part).is_ok()))
        .collect();
    let remainders: Vec<_> = cases
        .into_iter()
        .map(|case| claims.and(case.into_iter().filter(|part| !shared.contains(part))))
        .collect();
    shared.push(claims.or(remainders));
    rest.push(!claims.and(shared));
    Some(claims.and(rest))
}

/// `knows(R, a) and knows(R, b)` is `knows(R, a and b)`.
fn gather_knowledge(claims: &mut Claims, operands: &[Claim]) -> Claim {
    let mut doubts = std::collections::BTreeMap::<_, Vec<_>>::new();
    let mut rest = Vec::new();
    for &operand in operands {
        match claims.as_possible(operand).filter(|_| operand.is_negated()) {
            Some((group, body)) => doubts.entry(group).or_default().push(body),
            None => rest.push(operand),
        }
    }
    for (group, bodies) in doubts {
        let body = claims.or(bodies);
        rest.push(!claims.possible_for(&group, body));
    }
    claims.and(rest)
}

/// Takes the group's own knowledge out of what is possible for it.
fn introspect(claims: &mut Claims, group: &[usize], body: Claim) -> Claim {
    let negated = body.is_negated();
    let (mut outside, inside): (Vec<_>, Vec<_>) = claims
        .conjuncts(body.positive())
        .into_iter()
        .partition(|&part| is_introspective(claims, part, group));
    let inside = claims.and(inside).negate_if(negated);
    outside.push(claims.possible_for(group, inside).negate_if(negated));
    claims.and(outside).negate_if(negated)
}

pub(super) struct Laws<'w, 'a> {
    pub work: &'w mut Workspace<'a>,
    pub allowance: Option<&'w mut Allowance>,
}

impl Laws<'_, '_> {
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        if let Some(allowance) = &mut self.allowance {
            allowance.is_spent = allowance.is_spent || allowance.meter.spend(steps).is_err();
        }
        self.work.spend(steps)
    }

    /// Claims that are equivalent to this one, which is not negated, each with the law that says
    /// so.
    pub fn equivalents(&mut self, claim: Claim) -> Result<Vec<(&'static str, Claim)>> {
        let claims = &mut self.work.inquiry.claims;
        if let Some((relation, _)) = claims.as_atom(claim) {
            let law = if self.work.inquiry.theory.stage(relation) == Stage::Static {
                "static facts"
            } else {
                "invariants of the game"
            };
            return Ok(vec![(
                law,
                self.assuming(Context::Invariants, Vec::new(), claim)?,
            )]);
        }
        if let Some((group, body)) = claims.as_possible(claim) {
            return Ok(vec![("S5 introspection", introspect(claims, &group, body))]);
        }
        let operands = claims.conjuncts(claim);
        let flat: Vec<_> = operands
            .iter()
            .flat_map(|&operand| claims.conjuncts(operand))
            .collect();
        if flat.len() > operands.len() {
            return Ok(vec![("associativity", claims.and(flat))]);
        }
        // These only ever drop parts, so there is nothing to lose by going on from the first that
        // does.
        for (context, law) in CONTEXTS.into_iter().filter(|_| operands.len() > 1) {
            let simpler = self.each_assuming_the_others(context, operands.clone())?;
            if simpler != claim {
                return Ok(vec![(law, simpler)]);
            }
        }
        let claims = &mut self.work.inquiry.claims;
        let factored = factor(claims, &operands).map(|factored| ("distributivity", factored));
        Ok(factored
            .into_iter()
            .chain([("S5 distribution", gather_knowledge(claims, &operands))])
            .collect())
    }

    fn each_assuming_the_others(
        &mut self,
        context: Context,
        mut operands: Vec<Claim>,
    ) -> Result<Claim> {
        operands.sort_by_key(|&operand| std::cmp::Reverse(self.work.inquiry.claims.size(operand)));
        for index in 0..operands.len() {
            let others = [&operands[..index], &operands[index + 1..]].concat();
            operands[index] = self.assuming(context, others, operands[index])?;
        }
        Ok(self.work.inquiry.claims.and(operands))
    }

    fn is_about_state(&self, claim: Claim) -> bool {
        matches!(
            *self.work.inquiry.claims.statement(claim),
            Statement::Atom(..)
        ) && !self.work.inquiry.claims.looks_ahead(claim)
    }

    /// What a claim comes to where the facts hold.
    pub(super) fn assuming(
        &mut self,
        context: Context,
        mut facts: Vec<Claim>,
        claim: Claim,
    ) -> Result<Claim> {
        self.spend(facts.len())?;
        let claims = &self.work.inquiry.claims;
        match context {
            Context::Absorption => {}
            Context::UniqueNames => facts.retain(|&fact| assignment(claims, fact).is_some()),
            Context::Truth => facts.extend(
                facts
                    .iter()
                    .flat_map(|&fact| known(claims, fact))
                    .collect::<Vec<_>>(),
            ),
            Context::Introspection => facts.retain(|&fact| claims.as_possible(fact).is_some()),
            Context::Invariants => facts.retain(|&fact| self.is_about_state(fact)),
        }
        if facts.is_empty() && (context != Context::Invariants || !self.is_about_state(claim))
            || claims.height(claim) > MAX_HEIGHT
        {
            return Ok(claim);
        }
        facts.sort_unstable();
        self.under(context, &facts, claim, &mut Map::default())
    }

    fn under(
        &mut self,
        context: Context,
        facts: &[Claim],
        claim: Claim,
        done: &mut Map<Claim, Claim>,
    ) -> Result<Claim> {
        let positive = claim.positive();
        let result = match done.get(&positive) {
            Some(&result) => result,
            None if facts.binary_search(&positive).is_ok() => Claim::TRUE,
            None if facts.binary_search(&!positive).is_ok() => Claim::FALSE,
            None => self.look_into(context, facts, positive, done)?,
        };
        done.insert(positive, result);
        Ok(result.negate_if(claim.is_negated()))
    }

    fn look_into(
        &mut self,
        context: Context,
        facts: &[Claim],
        claim: Claim,
        done: &mut Map<Claim, Claim>,
    ) -> Result<Claim> {
        self.spend(4)?;
        let claims = &self.work.inquiry.claims;
        if let Statement::And(operands) = &*claims.statement(claim) {
            let operands = operands
                .iter()
                .map(|&operand| self.under(context, facts, operand, done))
                .collect::<Result<Vec<_>>>()?;
            return Ok(self.work.inquiry.claims.and(operands));
        }
        let mut refuted = None;
        match (context, claims.as_possible(claim)) {
            (Context::Truth, Some((_, body))) => {
                refuted = (self.under(context, facts, body, done)? == Claim::TRUE).then_some(!claim)
            }
            (Context::Introspection, Some((group, body))) => {
                let own = facts
                    .iter()
                    .copied()
                    .filter(|&fact| is_introspective(claims, fact, &group));
                let inside = own
                    .flat_map(|fact| known(claims, fact).into_iter().chain([fact]))
                    .collect();
                let body = self.assuming(Context::Absorption, inside, body)?;
                return Ok(self.work.inquiry.claims.possible_for(&group, body));
            }
            (Context::UniqueNames, _) => {
                let clashes = |(slot, value): (Slot, TermId)| {
                    facts
                        .iter()
                        .filter_map(|&fact| assignment(claims, fact))
                        .any(|fact| fact.0 == slot && fact.1 != value)
                };
                refuted = [claim, !claim]
                    .into_iter()
                    .find(|&literal| assignment(claims, literal).is_some_and(clashes));
            }
            (Context::Invariants, _) if self.is_about_state(claim) => {
                self.spend(8 * facts.len())?;
                let (states, inquiry) = self.work.any_state()?;
                for literal in [claim, !claim] {
                    if refuted.is_none()
                        && states.excludes(&[facts, &[literal]].concat(), inquiry)?
                    {
                        refuted = Some(literal);
                    }
                }
            }
            _ => {}
        }
        Ok(refuted.map_or(claim, |literal| {
            Claim::FALSE.negate_if(literal.is_negated())
        }))
    }
}
