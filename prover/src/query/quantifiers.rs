//! The instances of a quantifier.
//!
//! Listing a variable's whole range takes the reach of the whole game. Most formulas, though, are
//! plainly false for a value that stands in none of the atoms at hand, as `legal(a, M) and p(M)`
//! is. Such a variable is *guarded*: it is enough to try the values at hand, and the verdict is the
//! same. An equation such as `M = take(X)` is a guard too.

use super::range::add;
use super::{Claim, Inquiry, Link, Statement};
use crate::budget::Meter;
use crate::error::Result;
use crate::interner::Map;
use crate::rules::{Pattern, Relation, Stage, TermId, Variables};

/// Where the atoms at hand come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    /// The situation in which the quantifier is evaluated.
    Here,
    /// That, and every situation that its knowledge operators lead to.
    Everywhere,
}

/// The atoms at hand: for each of [`Inquiry::guards`], the arguments of all its atoms that may hold
/// in the scope.
pub(crate) struct Present {
    pub scope: Scope,
    pub atoms: Map<Relation, Vec<Vec<TermId>>>,
}

/// Values for some variables, in the order of their numbers, and a claim with those values put in.
pub(crate) struct Instance {
    pub values: Vec<TermId>,
    pub claim: Claim,
}

/// What is known of a value that a variable is not tried for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Untried {
    /// It stands in no atom at hand, and is none of the variable's constants.
    NotAtHand(Scope),
    /// Nor does any equation give it.
    NotEquated(Scope),
    /// It is not in the variable's range at all.
    OutOfRange,
}

/// The work of listing the values to try for the variables of one claim.
struct Listing<'a> {
    present: &'a Present,
    meter: Meter,
    /// The variables whose values wait for those that are being listed.
    waiting: Variables,
}

impl Inquiry {
    fn can_guard(&self, relation: Relation, args: &[Pattern]) -> bool {
        !self.theory.on_demand[relation.0]
            && self.theory.stage(relation) != Stage::Action
            && !args.iter().any(|arg| arg.computes(self.terms()))
    }

    /// The relations whose atoms may restrict the variables in a claim.
    pub fn guards(&self, claim: Claim) -> Vec<Relation> {
        let mut guards = Vec::new();
        for part in self
            .claims
            .parts(claim)
            .into_iter()
            .filter(|&part| !self.claims.free(part).is_empty())
        {
            if let Statement::Atom(relation, args) = &*self.claims.statement(part)
                && self.can_guard(*relation, args)
            {
                add(&mut guards, *relation);
            }
        }
        guards
    }

    /// Whether the atoms at hand in this scope are all that it takes to list the instances of a
    /// claim: those of its outermost quantifier, or of its free variables.
    pub fn is_guarded(&self, claim: Claim, scope: Scope) -> bool {
        let (variables, body) = match *self.claims.statement(claim) {
            _ if !self.claims.free(claim).is_empty() => (self.claims.free(claim), claim),
            Statement::Exists(variables, body) | Statement::Exactly(_, variables, body) => {
                (variables, body)
            }
            _ => return true,
        };
        let mut others = variables
            .iter()
            .filter(|&variable| !self.claims.variables[variable].is_role);
        others.all(|variable| self.is_false_for(Untried::NotAtHand(scope), variable, body))
    }

    /// Whether the truth of a claim is the same for all terms outside a variable's range.
    pub(super) fn is_settled_out_of_range(&self, variable: usize, claim: Claim) -> bool {
        self.truth_for(Untried::OutOfRange, variable, claim, &mut Map::default())
            .is_some()
    }

    /// The claims over which a variable is bound: `claim` itself if it is free there.
    pub(super) fn scopes(&self, variable: usize, claim: Claim) -> Vec<Claim> {
        if self.claims.free(claim).contains(variable) {
            return vec![claim];
        }
        let body = |part: Claim| match *self.claims.statement(part) {
            Statement::Exists(bound, body) | Statement::Exactly(_, bound, body) => {
                bound.contains(variable).then_some(body)
            }
            _ => None,
        };
        self.claims
            .parts(claim)
            .into_iter()
            .filter_map(body)
            .collect()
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
                self.claims
                    .or(instances.into_iter().map(|instance| instance.claim))
            }
            Statement::Exactly(count, variables, body) => {
                let instances: Vec<_> = self
                    .instances(variables, body, present)?
                    .into_iter()
                    .map(|i| i.claim)
                    .collect();
                let at_least = self.at_least(
                    &instances,
                    (count as usize).saturating_add(1),
                    &mut Meter::new(&self.budget),
                )?;
                let reaches = |count: usize| at_least.get(count).copied().unwrap_or(Claim::FALSE);
                self.claims.and([
                    reaches(count as usize),
                    !reaches((count as usize).saturating_add(1)),
                ])
            }
            _ => quantified.positive(),
        };
        Ok(expanded.negate_if(quantified.is_negated()))
    }

    /// A totalizer: for each n up to `most`, that at least n of the claims hold.
    fn at_least(&mut self, claims: &[Claim], most: usize, meter: &mut Meter) -> Result<Vec<Claim>> {
        if claims.len() <= 1 {
            return Ok([&[Claim::TRUE], claims].concat());
        }
        let (left, right) = claims.split_at(claims.len() / 2);
        let left = self.at_least(left, most, meter)?;
        let right = self.at_least(right, most, meter)?;
        let mut sums = vec![Vec::new(); claims.len().min(most) + 1];
        for (i, &a) in left.iter().enumerate() {
            meter.spend(16 * right.len())?;
            meter.hold(self.claims.bytes())?;
            sums.iter_mut()
                .skip(i)
                .zip(&right)
                .for_each(|(ways, &b)| ways.push(self.claims.and([a, b])));
        }
        Ok(sums.into_iter().map(|ways| self.claims.or(ways)).collect())
    }

    /// The instances of a claim, without some that are sure to be false.
    pub fn instances(
        &mut self,
        variables: Variables,
        body: Claim,
        present: &Present,
    ) -> Result<Vec<Instance>> {
        let mut listing = Listing {
            present,
            meter: Meter::new(&self.budget),
            waiting: Variables::NONE,
        };
        let mut instances = vec![Instance {
            values: Vec::new(),
            claim: body,
        }];
        let mut overflows = false;
        for variable in variables.iter() {
            for Instance { values, claim } in std::mem::take(&mut instances) {
                let parts = self.claims.parts(claim);
                for value in self.values(variable, claim, &parts, &mut listing)? {
                    if listing.meter.spend(8 * parts.len())? {
                        listing
                            .meter
                            .hold(self.claims.bytes() + 128 * instances.len())?;
                    }
                    let terms = &mut self.grounder.model.terms;
                    let claim = self.claims.substitute(claim, variable, value, terms);
                    overflows |= std::mem::take(&mut terms.has_overflowed);
                    if claim != Claim::FALSE {
                        instances.push(Instance {
                            values: [&values[..], &[value]].concat(),
                            claim,
                        });
                    }
                }
            }
        }
        self.instantiation_steps += listing.meter.steps();
        for instance in &instances {
            if self.theory.integers.is_some() {
                self.note_guards(body, instance.claim, &instance.values);
            }
            if overflows {
                self.note_overflow(body, instance.claim);
            }
        }
        Ok(instances)
    }

    /// The values to try for a variable, in order. The claim is false for all others.
    fn values(
        &mut self,
        variable: usize,
        claim: Claim,
        parts: &[Claim],
        listing: &mut Listing,
    ) -> Result<Vec<TermId>> {
        let range = &self.claims.variables[variable];
        let scope = listing.present.scope;
        let is_number = range.is_number;
        let mut values = range.constants.clone();
        if range.is_role {
            return Ok(self.theory.roles.clone());
        }
        if !self.is_false_for(Untried::NotAtHand(scope), variable, claim) {
            let is_guarded = self.is_false_for(Untried::NotEquated(scope), variable, claim);
            let equated = if is_guarded {
                self.equated(variable, claim, parts, listing)?
            } else {
                None
            };
            let Some(equated) = equated else {
                let integers = if is_number {
                    self.integers_for(variable, claim, &mut listing.meter)?
                } else {
                    Vec::new()
                };
                let listed = self.whole_range(variable)?;
                return Ok(if integers.is_empty() {
                    listed
                } else {
                    self.in_order([listed, integers].concat())
                });
            };
            values.extend(equated);
        }
        for &part in parts
            .iter()
            .filter(|&&part| self.claims.free(part).contains(variable))
        {
            let statement = self.claims.statement(part);
            let Statement::Atom(relation, patterns) = &*statement else {
                continue;
            };
            for args in listing.present.atoms.get(relation).into_iter().flatten() {
                listing.meter.spend(1)?;
                values.extend(self.matching(variable, patterns, args));
            }
        }
        Ok(self.in_order(values))
    }

    /// The value that a variable has if these patterns are those terms.
    fn matching(&self, variable: usize, patterns: &[Pattern], args: &[TermId]) -> Option<TermId> {
        let mut value = None;
        let mut bind = |found, term| found != variable || *value.get_or_insert(term) == term;
        let fits = Pattern::all_match(patterns, args, self.terms(), &mut bind);
        value.filter(|_| fits)
    }

    /// If an equation has only so many solutions for a variable: the side with the variable, and
    /// the other.
    fn as_guard<'p>(&self, variable: usize, sides: [&'p Pattern; 2]) -> Option<[&'p Pattern; 2]> {
        [sides, [sides[1], sides[0]]]
            .into_iter()
            .find(|[own, other]| match (own, other) {
                (_, Pattern::Ground(_)) => !own.computes(self.terms()),
                (Pattern::Variable(own), Pattern::Function(..)) => {
                    *own == variable && !other.is_arithmetic(self.terms())
                }
                _ => false,
            })
    }

    /// The values that the equations of a claim give a variable. `None` if they wait for those of a
    /// variable outside.
    fn equated(
        &mut self,
        variable: usize,
        claim: Claim,
        parts: &[Claim],
        listing: &mut Listing,
    ) -> Result<Option<Vec<TermId>>> {
        let mut values = Vec::new();
        for &part in parts {
            let statement = self.claims.statement(part);
            let Statement::Equal(left, right) = &*statement else {
                continue;
            };
            let guard = self
                .as_guard(variable, [left, right])
                .filter(|_| self.claims.free(part).contains(variable));
            match guard {
                Some([own, Pattern::Ground(term)]) => {
                    values.extend(self.matching(variable, std::slice::from_ref(own), &[*term]));
                }
                Some([_, compound]) if !compound.variables().contains(variable) => {
                    let present = listing.present;
                    let waiting = listing.waiting | Variables::one(variable);
                    if !(compound.variables() & waiting).is_empty() {
                        return Ok(None);
                    }
                    let values_of = |this: &mut Self, inner: usize, meter: &mut Meter| {
                        this.values_anywhere(
                            inner,
                            claim,
                            &mut Listing {
                                present,
                                meter: meter.sibling(),
                                waiting,
                            },
                        )
                    };
                    values.extend(self.ground_instances(
                        compound,
                        &mut listing.meter,
                        values_of,
                    )?);
                }
                _ => {}
            }
        }
        Ok(Some(values))
    }

    /// The values to try for a variable that is free in a claim, or bound somewhere in it.
    fn values_anywhere(
        &mut self,
        variable: usize,
        claim: Claim,
        listing: &mut Listing,
    ) -> Result<Vec<TermId>> {
        let mut values = Vec::new();
        for scope in self.scopes(variable, claim) {
            values.extend(self.values(variable, scope, &self.claims.parts(scope), listing)?);
        }
        Ok(values)
    }

    fn is_false_for(&self, untried: Untried, variable: usize, claim: Claim) -> bool {
        self.truth_for(untried, variable, claim, &mut Map::default()) == Some(false)
    }

    /// The truth of a claim for a value that is not tried, if that is settled.
    fn truth_for(
        &self,
        untried: Untried,
        variable: usize,
        claim: Claim,
        known: &mut Map<Claim, Option<bool>>,
    ) -> Option<bool> {
        if !self.claims.free(claim).contains(variable) {
            return (claim.positive() == Claim::TRUE).then_some(claim == Claim::TRUE);
        }
        if let Some(&truth) = known.get(&claim) {
            return truth;
        }
        let mut of = |operand: Claim| self.truth_for(untried, variable, operand, known);
        let truth = match (&*self.claims.statement(claim), untried) {
            (Statement::Atom(relation, _), Untried::OutOfRange) => {
                (!self.theory.on_demand[relation.0]).then_some(false)
            }
            (Statement::Atom(relation, args), _) => {
                self.can_guard(*relation, args).then_some(false)
            }
            (Statement::Equal(..), Untried::OutOfRange) => Some(false),
            (Statement::Equal(left, right), Untried::NotEquated(_)) => {
                self.as_guard(variable, [left, right]).map(|_| false)
            }
            (Statement::Equal(Pattern::Variable(_), Pattern::Ground(term)), _)
            | (Statement::Equal(Pattern::Ground(term), Pattern::Variable(_)), _) => {
                self.claims.variables[variable]
                    .constants
                    .contains(term)
                    .then_some(false)
            }
            (Statement::And(operands), _) => {
                let truths: Vec<_> = operands.iter().map(|&operand| of(operand)).collect();
                if truths.contains(&Some(false)) {
                    Some(false)
                } else {
                    (!truths.contains(&None)).then_some(true)
                }
            }
            (Statement::Exists(_, body), _)
            | (Statement::Next(body) | Statement::Until(_, body), Untried::OutOfRange) => {
                of(*body).filter(|truth| !truth)
            }
            (Statement::Exactly(count, _, body), _) => {
                of(*body).filter(|truth| !truth).map(|_| *count == 0)
            }
            // Every link leads from a situation to itself, but only there are the atoms sure to be
            // at hand.
            (
                Statement::Possible(link, body),
                Untried::NotAtHand(Scope::Here) | Untried::NotEquated(Scope::Here),
            ) => of(*body).filter(|&truth| truth || *link == Link::Continuation),
            (Statement::Possible(_, body), _) => of(*body),
            _ => None,
        };
        let truth = truth.map(|truth| truth != claim.is_negated());
        known.insert(claim, truth);
        truth
    }
}
