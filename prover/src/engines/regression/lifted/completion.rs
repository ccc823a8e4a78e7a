//! Clark's completion (4) of one atom, and the unique names axioms.

use super::rewrite::{Lifted, NEEDS_GROUNDING, Pass};
use crate::error::{Limit, Result};
use crate::interner::Map;
use crate::query::{Claim, Statement};
use crate::rules::{Literal, Pattern, Relation, Rule, Symbol, TermId, Variables};

impl Lifted<'_> {
    /// That one of a relation's rules derives it for these arguments.
    pub(super) fn completion(&mut self, relation: Relation, args: &[Pattern]) -> Result<Claim> {
        let theory = self.work.inquiry.theory.clone();
        let mut failures = Vec::new();
        for rule in &theory.definitions[relation.0] {
            self.work.spend(8 + rule.body.len())?;
            failures.push(!self.instance(rule, args)?);
        }
        Ok(!self.conjunction(failures))
    }

    fn instance(&mut self, rule: &Rule, args: &[Pattern]) -> Result<Claim> {
        // A variable that is an argument of the head needs no quantifier.
        let mut values = Map::default();
        for (own, given) in rule.head.args.iter().zip(args) {
            self.bind(own, given, &mut values);
        }
        let all = rule
            .body
            .iter()
            .fold(rule.head.variables(), |all, literal| {
                all | literal.variables()
            });
        let mut taken = Variables::of(args);
        let (mut bound, mut local) = (Variables::NONE, Variables::NONE);
        for variable in all.iter() {
            if let std::collections::hash_map::Entry::Vacant(entry) = values.entry(variable) {
                let fresh = self.variable_apart_from(taken)?;
                entry.insert(Pattern::Variable(fresh));
                taken |= Variables::one(fresh);
                *if rule.locals().contains(variable) {
                    &mut local
                } else {
                    &mut bound
                } |= Variables::one(fresh);
            }
        }

        let mut parts = Vec::new();
        for (own, given) in self.instantiate(&rule.head.args, &values).iter().zip(args) {
            parts.push(self.equation(own, given));
        }
        if parts.contains(&Claim::FALSE) {
            return Ok(Claim::FALSE);
        }
        for literal in &rule.body {
            parts.push(self.condition(literal, &values, local)?);
        }
        let body = self.conjunction(parts);
        let body = self.rewrite(body, Pass::Tidy)?;
        // Each round of a recursion must be for given arguments, so its static conditions are listed.
        let own = self
            .work
            .inquiry
            .theory
            .dependencies
            .stratum(rule.head.relation);
        let recurs = !self.open.is_empty()
            && rule
                .atoms()
                .any(|atom| own.relations.contains(&atom.relation));
        self.exists(bound, body, recurs)
    }

    /// A `local` variable of a negated atom means that there is no such value.
    fn condition(
        &mut self,
        literal: &Literal,
        values: &Map<usize, Pattern>,
        local: Variables,
    ) -> Result<Claim> {
        match literal {
            Literal::Positive(atom) | Literal::Negative(atom) => {
                let args = self.instantiate(&atom.args, values);
                let holds = self.state(Statement::Atom(atom.relation, args));
                Ok(self
                    .exists(local, holds, false)?
                    .negate_if(literal.positive().is_none()))
            }
            Literal::Compare { sides, equal } => {
                let sides = self.instantiate(sides, values);
                Ok(self.equation(&sides[0], &sides[1]).negate_if(!equal))
            }
            Literal::Operation(_) => Err(NEEDS_GROUNDING.into()),
        }
    }

    fn instantiate(&mut self, patterns: &[Pattern], values: &Map<usize, Pattern>) -> Vec<Pattern> {
        let terms = &mut self.work.inquiry.grounder.model.terms;
        let value = |variable| values.get(&variable).cloned();
        patterns
            .iter()
            .map(|pattern| pattern.substitute(terms, &value))
            .collect()
    }

    /// Gives the variables of a rule's pattern the parts that they first stand against.
    fn bind(&self, own: &Pattern, given: &Pattern, values: &mut Map<usize, Pattern>) {
        match (own, self.parts(given)) {
            (Pattern::Variable(variable), _) => {
                _ = values.entry(*variable).or_insert_with(|| given.clone())
            }
            (Pattern::Function(_, args), Some((_, parts))) => {
                args.iter()
                    .zip(&parts)
                    .for_each(|(own, given)| self.bind(own, given, values));
            }
            _ => {}
        }
    }

    fn variable_apart_from(&mut self, taken: Variables) -> Result<usize> {
        if let Some(&free) = self
            .pool
            .iter()
            .find(|&&variable| !taken.contains(variable))
        {
            return Ok(free);
        }
        let fresh = self
            .work
            .inquiry
            .claims
            .fresh_variable()
            .ok_or(Limit::FormulaSize)?;
        self.pool.push(fresh);
        Ok(fresh)
    }

    /// The name and the arguments of all but a variable.
    fn parts(&self, pattern: &Pattern) -> Option<(Symbol, Vec<Pattern>)> {
        match pattern {
            Pattern::Variable(_) => None,
            Pattern::Ground(term) => {
                let (name, args) = self.work.inquiry.terms().split(*term);
                Some((name, args.iter().copied().map(Pattern::Ground).collect()))
            }
            Pattern::Function(name, args) => Some((*name, args.clone())),
        }
    }

    /// That two terms are the same, as equations with a variable on the left.
    pub(super) fn equation(&mut self, left: &Pattern, right: &Pattern) -> Claim {
        match (left, right) {
            _ if left == right => Claim::TRUE,
            (Pattern::Ground(_), Pattern::Ground(_)) => Claim::FALSE,
            (Pattern::Variable(a), Pattern::Variable(b)) if a < b => self.equation(right, left),
            (Pattern::Variable(own), _) if right.variables().contains(*own) => Claim::FALSE,
            (Pattern::Variable(_), _) => self.state(Statement::Equal(left.clone(), right.clone())),
            _ => match (self.parts(left), self.parts(right)) {
                (Some((a, these)), Some((b, those))) if a == b && these.len() == those.len() => {
                    self.equations(&these, &those)
                }
                (Some(_), Some(_)) => Claim::FALSE,
                _ => self.equation(right, left),
            },
        }
    }

    fn equations(&mut self, these: &[Pattern], those: &[Pattern]) -> Claim {
        let each = these
            .iter()
            .zip(those)
            .map(|(a, b)| self.equation(a, b))
            .collect();
        self.conjunction(each)
    }

    /// That some arguments are those of one of the rows.
    pub(super) fn one_of(&mut self, args: &[Pattern], rows: &[Vec<TermId>]) -> Claim {
        let differs = |row: &Vec<TermId>| {
            !self.equations(
                args,
                &Vec::from_iter(row.iter().copied().map(Pattern::Ground)),
            )
        };
        let each = rows.iter().map(differs).collect();
        !self.conjunction(each)
    }

    /// Up to `most` atoms in the initial state that fit some arguments. `None` if they cannot be listed.
    pub(super) fn rows_at_start(
        &mut self,
        relation: Relation,
        args: &[Pattern],
        most: usize,
    ) -> Result<Option<Vec<Vec<TermId>>>> {
        let grounder = &mut self.work.inquiry.grounder;
        if let Some(ground) = args.iter().map(Pattern::ground).collect::<Option<Vec<_>>>() {
            let holds = grounder.wire(relation, &ground)? == crate::circuit::Wire::TRUE;
            return Ok(Some(Vec::from_iter(holds.then_some(ground))));
        }
        let Some(table) = grounder.snapshot(relation)? else {
            return Ok(None);
        };
        self.work.spend(table.len())?;
        let fits = |row: &&[TermId]| {
            let mut values = Vec::new();
            let mut bind = |variable, value| {
                values.push((variable, value));
                values
                    .iter()
                    .all(|known| known.0 != variable || known.1 == value)
            };
            Pattern::all_match(args, row, self.work.inquiry.terms(), &mut bind)
        };
        Ok(Some(
            table
                .iter()
                .map(|entry| entry.0)
                .filter(fits)
                .take(most)
                .map(<[_]>::to_vec)
                .collect(),
        ))
    }

    /// It stays as it is, unless at most one fact fits.
    pub(super) fn static_atom(
        &mut self,
        atom: Claim,
        relation: Relation,
        args: &[Pattern],
    ) -> Result<Claim> {
        Ok(match self.rows_at_start(relation, args, 2)? {
            Some(rows) if rows.len() <= 1 => self.one_of(args, &rows),
            _ => atom,
        })
    }
}
