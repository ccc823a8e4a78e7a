//! Quantifier elimination where it makes a formula shorter: by the one-point rule, which puts `t` for
//! `X` in `exists X: X = t and p`, and by cases where a variable has few values.

use super::rewrite::{Lifted, Pass};
use crate::error::Result;
use crate::interner::Map;
use crate::query::{Claim, Statement};
use crate::rules::{Pattern, Stage, TermId, Variables};
use crate::tuning::simplify::FEW_VALUES;

impl Lifted<'_> {
    /// With the conjunctions among the parts taken apart.
    pub(super) fn conjunction(&mut self, parts: Vec<Claim>) -> Claim {
        let claims = &mut self.work.inquiry.claims;
        let flat = Vec::from_iter(parts.into_iter().flat_map(|part| claims.conjuncts(part)));
        claims.and(flat)
    }

    /// If `lists_values`, each variable goes whose values can be listed, however many they are.
    pub(super) fn exists(
        &mut self,
        bound: Variables,
        body: Claim,
        lists_values: bool,
    ) -> Result<Claim> {
        let claims = &self.work.inquiry.claims;
        let bound = bound & claims.free(body);
        let (conjuncts, disjuncts) = (claims.conjuncts(body), claims.conjuncts(!body));
        self.work.spend(conjuncts.len() + disjuncts.len())?;
        if bound.is_empty() {
            return Ok(body);
        } else if disjuncts.len() > 1 {
            return self.exists_in_some(
                bound,
                disjuncts.into_iter().map(|part| !part).collect(),
                lists_values,
            );
        }
        for variable in bound.iter() {
            let values = match conjuncts
                .iter()
                .find_map(|&part| self.value_by(part, variable, body))
            {
                Some(value) => vec![value],
                None => match self.values(variable, body, &mut Map::default())? {
                    Some(values) if lists_values || values.len() <= FEW_VALUES => {
                        values.into_iter().map(Pattern::Ground).collect()
                    }
                    _ => continue,
                },
            };
            let cases = values
                .iter()
                .map(|value| self.instance_of(body, variable, value))
                .collect::<Result<_>>()?;
            return self.exists_in_some(bound, cases, lists_values);
        }
        let claims = &mut self.work.inquiry.claims;
        let (mut outside, inside): (Vec<_>, Vec<_>) = conjuncts
            .into_iter()
            .partition(|&part| (claims.free(part) & bound).is_empty());
        let inside = claims.and(inside);
        outside.push(claims.state(Statement::Exists(bound, inside)));
        Ok(self.conjunction(outside))
    }

    fn exists_in_some(
        &mut self,
        bound: Variables,
        cases: Vec<Claim>,
        lists_values: bool,
    ) -> Result<Claim> {
        let failures = cases
            .into_iter()
            .map(|case| Ok(!self.exists(bound, case, lists_values)?));
        let failures = failures.collect::<Result<_>>()?;
        Ok(!self.conjunction(failures))
    }

    /// A constant if each instance is one.
    pub(super) fn exactly(&mut self, count: u32, bound: Variables, body: Claim) -> Result<Claim> {
        let quantified = self.state(Statement::Exactly(count, bound, body));
        let mut instances = vec![body];
        for variable in bound.iter() {
            for instance in std::mem::take(&mut instances) {
                let Some(values) = self.values(variable, instance, &mut Map::default())? else {
                    return Ok(quantified);
                };
                for value in values {
                    instances.push(self.instance_of(
                        instance,
                        variable,
                        &Pattern::Ground(value),
                    )?);
                }
            }
        }
        instances.retain(|&instance| instance != Claim::FALSE);
        let is_settled = instances.iter().all(|&instance| instance == Claim::TRUE);
        Ok(if is_settled {
            Claim::FALSE.negate_if(instances.len() == count as usize)
        } else {
            quantified
        })
    }

    /// The term that an equation gives a variable, unless a quantifier in `body` would capture it.
    fn value_by(&self, equation: Claim, variable: usize, body: Claim) -> Option<Pattern> {
        let value = match &*self.statement(equation) {
            _ if equation.is_negated() => return None,
            Statement::Equal(Pattern::Variable(own), value) if *own == variable => value.clone(),
            Statement::Equal(value, Pattern::Variable(own)) if *own == variable => value.clone(),
            _ => return None,
        };
        let captures = |part: Claim| {
            matches!(*self.statement(part), Statement::Exists(bound, _) | Statement::Exactly(_, bound, _)
                if !(bound & value.variables()).is_empty())
        };
        (!self
            .work
            .inquiry
            .claims
            .parts(body)
            .into_iter()
            .any(captures))
        .then_some(value)
    }

    fn instance_of(&mut self, claim: Claim, variable: usize, value: &Pattern) -> Result<Claim> {
        let inquiry = &mut *self.work.inquiry;
        let instance = inquiry.claims.substitute_pattern(
            claim,
            variable,
            value,
            &mut inquiry.grounder.model.terms,
        );
        self.rewrite(instance, Pass::Tidy)
    }

    /// All values for which a claim can hold, as far as its equations and static atoms tell.
    fn values(
        &mut self,
        variable: usize,
        claim: Claim,
        done: &mut Map<Claim, Option<Vec<TermId>>>,
    ) -> Result<Option<Vec<TermId>>> {
        if let Some(known) = done.get(&claim) {
            return Ok(known.clone());
        }
        self.work.spend(4)?;
        let mut values = match (&*self.statement(claim), claim.is_negated()) {
            (Statement::True, true) => Some(Vec::new()),
            _ if !self.work.inquiry.claims.free(claim).contains(variable) => None,
            (Statement::Equal(Pattern::Variable(_), Pattern::Ground(value)), false) => {
                Some(vec![*value])
            }
            (Statement::Atom(relation, args), false)
                if self.work.inquiry.theory.stage(*relation) == Stage::Static =>
            {
                let place = args
                    .iter()
                    .position(|arg| *arg == Pattern::Variable(variable));
                let rows = self.rows_at_start(*relation, args, usize::MAX)?;
                rows.zip(place)
                    .map(|(rows, place)| rows.iter().map(|row| row[place]).collect())
            }
            (Statement::And(operands), negated) => {
                let each = operands
                    .iter()
                    .map(|part| self.values(variable, part.negate_if(negated), done));
                let each = each.collect::<Result<Vec<_>>>()?.into_iter();
                if negated {
                    each.collect::<Option<Vec<_>>>().map(|lists| lists.concat())
                } else {
                    each.flatten().min_by_key(Vec::len)
                }
            }
            (&Statement::Exists(_, body), false) => self.values(variable, body, done)?,
            _ => None,
        };
        if let Some(values) = &mut values {
            values.sort_unstable();
            values.dedup();
        }
        done.insert(claim, values.clone());
        Ok(values)
    }
}
