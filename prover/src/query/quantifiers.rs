//! What a variable ranges over, and the instances of a quantifier.
//!
//! A variable ranges over the terms that can stand in the places where it occurs. Listing those takes the reach of
//! the whole game. Most formulas, though, are plainly false for a value that stands in none of the atoms at hand, as
//! `legal(a, M) and p(M)` is. For them it is enough to try the values at hand, and the verdict is the same.

use super::{Claim, Inquiry, Link, Statement};
use crate::budget::Meter;
use crate::error::Result;
use crate::interner::Map;
use crate::rules::{Pattern, Relation, Stage, Symbol, TermId, Terms, Variables};
use crate::syntax::{Span, Term};

/// An argument of a relation, and a way down into it: at each step a function symbol, its arity and an argument.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Place {
    relation: Relation,
    argument: usize,
    path: Vec<(Symbol, usize, usize)>,
}

#[derive(Clone, Debug)]
pub(super) struct Range {
    pub name: String,
    pub span: Span,
    /// A variable that stands for a knower ranges over the roles, wherever else it occurs.
    pub is_role: bool,
    /// In GDLZ, one that is computed with or compared ranges over all integers too.
    pub is_number: bool,
    places: Vec<Place>,
    /// The ground terms that it is compared with.
    constants: Vec<TermId>,
    /// Its values, once they have been listed.
    listed: Option<Vec<TermId>>,
}

/// Calls `visit` with each variable in a pattern and the way down to it.
fn each_variable(
    pattern: &Pattern,
    path: &mut Vec<(Symbol, usize, usize)>,
    visit: &mut impl FnMut(usize, &[(Symbol, usize, usize)]),
) {
    match pattern {
        Pattern::Variable(variable) => visit(*variable, path),
        Pattern::Ground(_) => {}
        Pattern::Function(symbol, args) => {
            for (index, arg) in args.iter().enumerate() {
                path.push((*symbol, args.len(), index));
                each_variable(arg, path, visit);
                path.pop();
            }
        }
    }
}

fn descend(term: TermId, path: &[(Symbol, usize, usize)], terms: &Terms) -> Option<TermId> {
    path.iter().try_fold(term, |term, &(symbol, arity, index)| {
        let (found, args) = terms.split(term);
        (found == symbol && args.len() == arity).then(|| args[index])
    })
}

fn add<T: PartialEq>(list: &mut Vec<T>, item: T) -> bool {
    let new = !list.contains(&item);
    list.extend(new.then_some(item));
    new
}

impl Range {
    /// `X = f(X)` would pass places on for ever.
    const MAX_PLACES: usize = 256;

    pub fn new(variable: &Term) -> Self {
        let (name, span) = (variable.name.clone(), variable.span);
        Self { name, span, is_role: false, is_number: false, places: Vec::new(), constants: Vec::new(), listed: None }
    }

    pub fn is_empty(&self) -> bool {
        !self.is_role && !self.is_number && self.places.is_empty() && self.constants.is_empty()
    }

    pub fn note_places(ranges: &mut [Self], relation: Relation, args: &[Pattern]) {
        for (argument, pattern) in args.iter().enumerate() {
            each_variable(pattern, &mut Vec::new(), &mut |variable, path| {
                add(&mut ranges[variable].places, Place { relation, argument, path: path.to_vec() });
            });
        }
    }

    /// Gives the variables on one side of an equation what can stand on the other.
    pub fn share(ranges: &mut [Self], equations: &[(Pattern, Pattern)], terms: &Terms) {
        while equations
            .iter()
            .fold(false, |changed, (a, b)| changed | Self::pass(ranges, a, b, terms) | Self::pass(ranges, b, a, terms))
        {
        }
    }

    fn pass(ranges: &mut [Self], from: &Pattern, to: &Pattern, terms: &Terms) -> bool {
        let (mut places, constants) = match (from, to) {
            (Pattern::Function(symbol, args), Pattern::Variable(variable))
                if terms.operation(*symbol, args.len()).is_some() =>
            {
                return !std::mem::replace(&mut ranges[*variable].is_number, true);
            }
            (Pattern::Ground(term), _) => (Vec::new(), vec![*term]),
            (Pattern::Variable(variable), _) => (ranges[*variable].places.clone(), ranges[*variable].constants.clone()),
            (Pattern::Function(_, xs), Pattern::Function(_, ys)) => {
                return xs.iter().zip(ys).fold(false, |changed, (x, y)| changed | Self::pass(ranges, x, y, terms));
            }
            _ => return false,
        };
        if matches!(from, Pattern::Variable(variable) if ranges[*variable].is_role) {
            places = vec![Place { relation: Relation::ROLE, argument: 0, path: Vec::new() }];
        }
        let is_number = matches!(from, Pattern::Variable(variable) if ranges[*variable].is_number);
        let mut changed = false;
        each_variable(to, &mut Vec::new(), &mut |variable, path| {
            let range = &mut ranges[variable];
            changed |= is_number && path.is_empty() && !std::mem::replace(&mut range.is_number, true);
            for place in places.iter().filter(|place| place.path.len() + path.len() <= crate::syntax::MAX_DEPTH) {
                let deeper = Place { path: [&place.path, path].concat(), ..*place };
                changed |= range.places.len() < Self::MAX_PLACES && add(&mut range.places, deeper);
            }
            for part in constants.iter().filter_map(|&constant| descend(constant, path, terms)) {
                changed |= add(&mut range.constants, part);
            }
        });
        changed
    }
}

/// Where the atoms at hand come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    /// The situation in which the quantifier is evaluated.
    Here,
    /// That, and every situation that its knowledge operators lead to.
    Everywhere,
}

/// The atoms at hand: for each of [`Inquiry::guards`], the arguments of all its atoms that may hold in the scope.
pub(crate) struct Present {
    pub scope: Scope,
    pub atoms: Map<Relation, Vec<Vec<TermId>>>,
}

/// Values for some variables, in the order of their numbers, and a claim with those values put in.
pub(crate) struct Instance {
    pub values: Vec<TermId>,
    pub claim: Claim,
}

impl Inquiry<'_> {
    fn can_guard(&self, relation: Relation, args: &[Pattern]) -> bool {
        !self.theory.on_demand[relation.0]
            && self.theory.stage(relation) != Stage::Action
            && !args.iter().any(|arg| arg.computes(self.terms()))
    }

    /// The relations whose atoms may restrict the variables in a claim.
    pub fn guards(&self, claim: Claim) -> Vec<Relation> {
        let mut guards = Vec::new();
        for part in self.claims.parts(claim).into_iter().filter(|&part| !self.claims.free(part).is_empty()) {
            if let Statement::Atom(relation, args) = &*self.claims.statement(part)
                && self.can_guard(*relation, args)
            {
                add(&mut guards, *relation);
            }
        }
        guards
    }

    /// Whether the atoms at hand in this scope are all that it takes to list the instances of a claim: those of its
    /// outermost quantifier, or of its free variables.
    pub fn is_guarded(&self, claim: Claim, scope: Scope) -> bool {
        let (variables, body) = match *self.claims.statement(claim) {
            _ if !self.claims.free(claim).is_empty() => (self.claims.free(claim), claim),
            Statement::Exists(variables, body) | Statement::Exactly(_, variables, body) => (variables, body),
            _ => return true,
        };
        let mut others = variables.iter().filter(|&variable| !self.claims.variables[variable].is_role);
        others.all(|variable| self.for_stranger(body, variable, scope, &mut Map::default()) == Some(false))
    }

    pub fn variable_name(&self, variable: usize) -> &str {
        &self.claims.variables[variable].name
    }

    /// Variables and their values as text.
    pub fn named(&self, variables: Variables, values: &[TermId]) -> Vec<(String, String)> {
        variables
            .iter()
            .zip(values)
            .map(|(v, &value)| (self.variable_name(v).to_owned(), self.terms().show(value)))
            .collect()
    }

    /// The claim without its outermost quantifier.
    pub fn expand(&mut self, quantified: Claim, present: &Present) -> Result<Claim> {
        let expanded = match *self.claims.statement(quantified) {
            Statement::Exists(variables, body) => {
                let instances = self.instances(variables, body, present)?;
                self.claims.or(instances.into_iter().map(|instance| instance.claim))
            }
            Statement::Exactly(count, variables, body) => {
                let instances: Vec<_> =
                    self.instances(variables, body, present)?.into_iter().map(|i| i.claim).collect();
                let at_least =
                    self.at_least(&instances, (count as usize).saturating_add(1), &mut Meter::new(&self.budget))?;
                let reaches = |count: usize| at_least.get(count).copied().unwrap_or(Claim::FALSE);
                self.claims.and([reaches(count as usize), !reaches((count as usize).saturating_add(1))])
            }
            _ => quantified.positive(),
        };
        Ok(expanded.negate_if(quantified.is_negated()))
    }

    /// For each n up to `most`, that at least n of the claims hold. Halving keeps the result shallow.
    fn at_least(&mut self, claims: &[Claim], most: usize, meter: &mut Meter) -> Result<Vec<Claim>> {
        if claims.len() <= 1 {
            return Ok([&[Claim::TRUE], claims].concat());
        }
        let (left, right) = claims.split_at(claims.len() / 2);
        let (left, right) = (self.at_least(left, most, meter)?, self.at_least(right, most, meter)?);
        let mut sums = vec![Vec::new(); claims.len().min(most) + 1];
        for (i, &a) in left.iter().enumerate() {
            meter.spend(16 * right.len())?;
            meter.hold(self.claims.bytes())?;
            sums.iter_mut().skip(i).zip(&right).for_each(|(ways, &b)| ways.push(self.claims.and([a, b])));
        }
        Ok(sums.into_iter().map(|ways| self.claims.or(ways)).collect())
    }

    /// The instances of a claim, without some that are sure to be false.
    pub fn instances(&mut self, variables: Variables, body: Claim, present: &Present) -> Result<Vec<Instance>> {
        let mut meter = Meter::new(&self.budget);
        let mut instances = vec![Instance { values: Vec::new(), claim: body }];
        for variable in variables.iter() {
            for Instance { values, claim } in std::mem::take(&mut instances) {
                let parts = self.claims.parts(claim);
                for value in self.values(variable, claim, &parts, present, &mut meter)? {
                    if meter.spend(8 * parts.len())? {
                        meter.hold(self.claims.bytes() + 128 * instances.len())?;
                    }
                    let claim = self.claims.substitute(claim, variable, value, &mut self.grounder.model.terms);
                    self.check_arithmetic()?;
                    instances.extend(
                        (claim != Claim::FALSE).then(|| Instance { values: [&values[..], &[value]].concat(), claim }),
                    );
                }
            }
        }
        Ok(instances)
    }

    fn values(
        &mut self,
        variable: usize,
        claim: Claim,
        parts: &[Claim],
        present: &Present,
        meter: &mut Meter,
    ) -> Result<Vec<TermId>> {
        let range = &self.claims.variables[variable];
        if range.is_role {
            return Ok(self.theory.roles.clone());
        }
        if self.for_stranger(claim, variable, present.scope, &mut Map::default()) != Some(false) {
            let integers = if range.is_number { self.integers_for(variable, claim, meter)? } else { Vec::new() };
            let listed = self.whole_range(variable)?;
            return Ok(if integers.is_empty() { listed } else { self.in_order([listed, integers].concat()) });
        }
        let mut values = range.constants.clone();
        for &part in parts.iter().filter(|&&part| self.claims.free(part).contains(variable)) {
            let statement = self.claims.statement(part);
            let Statement::Atom(relation, patterns) = &*statement else { continue };
            for args in present.atoms.get(relation).into_iter().flatten() {
                meter.spend(1)?;
                let mut value = None;
                let mut bind = |found, term| found != variable || *value.get_or_insert(term) == term;
                if Pattern::all_match(patterns, args, self.terms(), &mut bind) {
                    values.extend(value);
                }
            }
        }
        Ok(self.in_order(values))
    }

    fn in_order(&self, mut values: Vec<TermId>) -> Vec<TermId> {
        values.sort_unstable();
        values.dedup();
        values.sort_by(|&a, &b| self.terms().compare(a, b));
        values
    }

    /// The arguments of all atoms of a relation that can ever hold.
    pub fn all_atoms(&mut self, relation: Relation) -> Result<Vec<Vec<TermId>>> {
        if self.theory.stage(relation) == Stage::Static {
            return self.grounder.atoms(relation);
        }
        self.grounding.whole_reach(&self.budget)?.atoms(relation, &mut self.grounder.model.terms, &self.budget)
    }

    /// The terms that can ever stand in a place.
    pub(super) fn standing(
        &mut self,
        relation: Relation,
        argument: usize,
        path: &[(Symbol, usize, usize)],
    ) -> Result<Vec<TermId>> {
        Ok(self.all_atoms(relation)?.iter().filter_map(|args| descend(args[argument], path, self.terms())).collect())
    }

    pub(super) fn whole_range(&mut self, variable: usize) -> Result<Vec<TermId>> {
        let Range { places, constants: mut values, listed, .. } = self.claims.variables[variable].clone();
        if let Some(listed) = listed {
            return Ok(listed);
        }
        for Place { relation, argument, path } in places {
            values.extend(self.standing(relation, argument, &path)?);
        }
        let values = self.in_order(values);
        self.claims.variables[variable].listed = Some(values.clone());
        Ok(values)
    }

    /// The truth of a claim, if it is settled, when the variable's value stands in no atom at hand.
    fn for_stranger(
        &self,
        claim: Claim,
        variable: usize,
        scope: Scope,
        known: &mut Map<Claim, Option<bool>>,
    ) -> Option<bool> {
        if !self.claims.free(claim).contains(variable) {
            return (claim.positive() == Claim::TRUE).then_some(claim == Claim::TRUE);
        }
        if let Some(&truth) = known.get(&claim) {
            return truth;
        }
        let mut of = |operand: Claim| self.for_stranger(operand, variable, scope, known);
        let truth = match &*self.claims.statement(claim) {
            Statement::Atom(relation, args) => self.can_guard(*relation, args).then_some(false),
            Statement::Equal(Pattern::Variable(_), Pattern::Ground(term))
            | Statement::Equal(Pattern::Ground(term), Pattern::Variable(_)) => {
                self.claims.variables[variable].constants.contains(term).then_some(false)
            }
            Statement::And(operands) => {
                let truths: Vec<_> = operands.iter().map(|&operand| of(operand)).collect();
                if truths.contains(&Some(false)) { Some(false) } else { (!truths.contains(&None)).then_some(true) }
            }
            Statement::Exists(_, body) => of(*body).filter(|truth| !truth),
            Statement::Exactly(count, _, body) => of(*body).filter(|truth| !truth).map(|_| *count == 0),
            Statement::Possible(link, body) => {
                of(*body).filter(|&truth| truth || scope == Scope::Everywhere || *link == Link::Continuation)
            }
            _ => None,
        };
        let truth = truth.map(|truth| truth != claim.is_negated());
        known.insert(claim, truth);
        truth
    }
}
