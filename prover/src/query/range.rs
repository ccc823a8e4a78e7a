//! What a variable of a question ranges over: the terms that can stand in the places where it
//! occurs, and those that it is compared with.

use super::Inquiry;
use crate::budget::Meter;
use crate::error::{Limit, Result};
use crate::rules::{
    Pattern, Relation, Stage, Symbol, TermId, Terms, Variables, is_knowledge_fluent,
};
use crate::syntax::{MAX_DEPTH, Span, Term};

pub(super) const UNBOUNDED: Limit = Limit::Unsupported(
    "a variable may be any of too many integers: give it bounds, as in `between(1, N, 100)`",
);
const CIRCULAR: Limit = Limit::Unsupported(
    "the equations give a variable ever larger terms: restrict it by a fluent or a relation",
);

/// A way down into a term: at each step a function symbol, its arity and an argument.
pub(super) type Path = Vec<(Symbol, usize, usize)>;

/// An argument of a relation, and a way down into it.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Place {
    relation: Relation,
    argument: usize,
    path: Path,
}

#[derive(Clone, Debug)]
pub(super) struct Range {
    pub name: String,
    pub span: Span,
    /// A variable that stands for a knower ranges over the roles, wherever else it occurs.
    pub is_role: bool,
    /// In GDLZ, one that is computed with or compared with a number ranges over all integers too.
    pub is_number: bool,
    /// A helper on demand in which it occurs. That has no list of values to give.
    pub helper: Option<Relation>,
    places: Vec<Place>,
    /// The ground terms that it is compared with.
    pub constants: Vec<TermId>,
    /// The compound terms with variables that it is compared with. It ranges over their instances.
    compounds: Vec<Pattern>,
    /// Its values, once they have been listed.
    listed: Option<Vec<TermId>>,
}

/// Calls `visit` with each variable in a pattern and the way down to it.
fn each_variable(pattern: &Pattern, path: &mut Path, visit: &mut impl FnMut(usize, &Path)) {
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

pub(super) fn descend(
    term: TermId,
    path: &[(Symbol, usize, usize)],
    terms: &Terms,
) -> Option<TermId> {
    path.iter().try_fold(term, |term, &(symbol, arity, index)| {
        let (found, args) = terms.split(term);
        (found == symbol && args.len() == arity).then(|| args[index])
    })
}

/// Returns whether the item is new.
pub(super) fn add<T: PartialEq>(list: &mut Vec<T>, item: T) -> bool {
    let new = !list.contains(&item);
    list.extend(new.then_some(item));
    new
}

/// The equations between parts that an equation between two terms comes to. `None` if the terms are
/// never the same.
pub(super) fn decompose(
    left: &Pattern,
    right: &Pattern,
    terms: &Terms,
) -> Option<Vec<(Pattern, Pattern)>> {
    let split = |pattern: &Pattern| match pattern {
        Pattern::Function(symbol, args) if !pattern.is_arithmetic(terms) => {
            Some((*symbol, args.clone()))
        }
        Pattern::Ground(term) => {
            let (symbol, args) = terms.split(*term);
            Some((symbol, args.iter().copied().map(Pattern::Ground).collect()))
        }
        _ => None,
    };
    let (Some((f, xs)), Some((g, ys))) = (split(left), split(right)) else {
        return Some(vec![(left.clone(), right.clone())]);
    };
    if f != g || xs.len() != ys.len() {
        return None;
    }
    Some(
        xs.iter()
            .zip(&ys)
            .map(|(x, y)| decompose(x, y, terms))
            .collect::<Option<Vec<_>>>()?
            .concat(),
    )
}

impl Range {
    /// `X = f(X)` would pass places on for ever.
    const MAX_PLACES: usize = 256;

    pub fn new(variable: &Term) -> Self {
        Self {
            name: variable.name.clone(),
            span: variable.span,
            is_role: false,
            is_number: false,
            helper: None,
            places: Vec::new(),
            constants: Vec::new(),
            compounds: Vec::new(),
            listed: None,
        }
    }

    /// The first of the variables from `first` on that nothing gives any values.
    pub fn first_without_values(ranges: &[Self], first: usize) -> Option<&Self> {
        let mut with_values = Variables::NONE;
        let has_values = |range: &Self, others: Variables| {
            range.is_role
                || range.is_number
                || !range.places.is_empty()
                || !range.constants.is_empty()
                || range
                    .compounds
                    .iter()
                    .any(|compound| compound.variables().within(others))
        };
        while let Some(next) = (0..ranges.len())
            .find(|&v| !with_values.contains(v) && has_values(&ranges[v], with_values))
        {
            with_values |= Variables::one(next);
        }
        // Where `M = take(X)` leaves both without values, `X` is the one to mend.
        let without = (first..ranges.len()).filter(|&variable| !with_values.contains(variable));
        without
            .map(|variable| &ranges[variable])
            .min_by_key(|range| !range.compounds.is_empty())
    }

    pub fn note_places(ranges: &mut [Self], relation: Relation, args: &[Pattern]) {
        for (argument, pattern) in args.iter().enumerate() {
            each_variable(pattern, &mut Vec::new(), &mut |variable, path| {
                add(
                    &mut ranges[variable].places,
                    Place {
                        relation,
                        argument,
                        path: path.clone(),
                    },
                );
            });
        }
    }

    /// Gives the variables on one side of an equation what can stand on the other.
    pub fn share(
        ranges: &mut [Self],
        equations: &[(Pattern, Pattern)],
        terms: &Terms,
        meter: &mut Meter,
    ) -> Result<()> {
        let mut parts = Vec::new();
        for (left, right) in equations {
            Self::split(ranges, left, right, terms, &mut parts);
        }
        loop {
            let mut changed = false;
            for (left, right) in &parts {
                changed |= Self::pass(ranges, left, right, terms, meter)?
                    | Self::pass(ranges, right, left, terms, meter)?;
            }
            if !changed {
                return Ok(());
            }
        }
    }

    /// Adds the equations between parts, and notes the variables that are compared with a numeral.
    fn split(
        ranges: &mut [Self],
        left: &Pattern,
        right: &Pattern,
        terms: &Terms,
        parts: &mut Vec<(Pattern, Pattern)>,
    ) {
        match (left, right) {
            (Pattern::Function(_, xs), Pattern::Function(_, ys)) => {
                return xs
                    .iter()
                    .zip(ys)
                    .for_each(|(x, y)| Self::split(ranges, x, y, terms, parts));
            }
            (Pattern::Ground(term), open) | (open, Pattern::Ground(term)) if terms.has_integers => {
                each_variable(open, &mut Vec::new(), &mut |variable, path| {
                    ranges[variable].is_number |= descend(*term, path, terms)
                        .is_some_and(|part| terms.integer(part).is_some());
                });
            }
            _ => {}
        }
        parts.push((left.clone(), right.clone()));
    }

    /// Passes values from one side of an equation to the other. Returns whether any are new.
    fn pass(
        ranges: &mut [Self],
        from: &Pattern,
        to: &Pattern,
        terms: &Terms,
        meter: &mut Meter,
    ) -> Result<bool> {
        meter.spend(4)?;
        let source = match (from, to) {
            (Pattern::Function(..), Pattern::Variable(variable)) => {
                let range = &mut ranges[*variable];
                return Ok(if from.is_arithmetic(terms) {
                    !std::mem::replace(&mut range.is_number, true)
                } else {
                    // The occurs check: no term is a part of itself.
                    !from.variables().contains(*variable) && add(&mut range.compounds, from.clone())
                });
            }
            (Pattern::Function(f, xs), Pattern::Function(g, ys))
                if f == g && xs.len() == ys.len() =>
            {
                let pass = |changed, (x, y)| Ok(changed | Self::pass(ranges, x, y, terms, meter)?);
                return xs.iter().zip(ys).try_fold(false, pass);
            }
            (Pattern::Function(..), _) | (_, Pattern::Ground(_)) => return Ok(false),
            (Pattern::Ground(term), _) => Self {
                constants: vec![*term],
                ..Self::new(&Term::variable("", Span::default()))
            },
            (Pattern::Variable(variable), _) if ranges[*variable].is_role => {
                let roles = Place {
                    relation: Relation::ROLE,
                    argument: 0,
                    path: Vec::new(),
                };
                Self {
                    places: vec![roles],
                    compounds: Vec::new(),
                    ..ranges[*variable].clone()
                }
            }
            (Pattern::Variable(variable), _) => ranges[*variable].clone(),
        };
        let mut changed = false;
        for compound in &source.compounds {
            changed |= Self::pass(ranges, compound, to, terms, meter)?;
        }
        let mut steps = 0;
        each_variable(to, &mut Vec::new(), &mut |variable, path| {
            let range = &mut ranges[variable];
            steps += (1 + source.places.len() + source.constants.len())
                * (1 + (range.places.len() + range.constants.len()) / 8);
            changed |= source.is_number
                && path.is_empty()
                && !std::mem::replace(&mut range.is_number, true);
            for place in source
                .places
                .iter()
                .filter(|place| place.path.len() + path.len() <= MAX_DEPTH)
            {
                let deeper = Place {
                    path: [&place.path[..], path].concat(),
                    ..*place
                };
                changed |= range.places.len() < Self::MAX_PLACES && add(&mut range.places, deeper);
            }
            for part in source
                .constants
                .iter()
                .filter_map(|&constant| descend(constant, path, terms))
            {
                changed |= add(&mut range.constants, part);
            }
        });
        meter.spend(steps)?;
        Ok(changed)
    }
}

impl Inquiry {
    /// The arguments of all atoms of a relation that can ever hold.
    pub fn all_atoms(&mut self, relation: Relation) -> Result<Vec<Vec<TermId>>> {
        if self.theory.stage(relation) == Stage::Static {
            return self.grounder.atoms(relation);
        }
        let mut atoms = self.grounding.whole_reach(&self.budget)?.atoms(
            relation,
            &mut self.grounder.model.terms,
            &self.budget,
        )?;
        if relation == Relation::TRUE && !self.theory.knowledge.is_empty() {
            atoms.retain(|args| !is_knowledge_fluent(args[0], self.terms()));
        }
        Ok(atoms)
    }

    /// The terms that can ever stand in a place.
    fn standing(
        &mut self,
        relation: Relation,
        argument: usize,
        path: &Path,
    ) -> Result<Vec<TermId>> {
        Ok(self
            .all_atoms(relation)?
            .iter()
            .filter_map(|args| descend(args[argument], path, self.terms()))
            .collect())
    }

    /// The values that a variable has from its places and constants.
    pub(super) fn own_values(&mut self, variable: usize) -> Result<Vec<TermId>> {
        let Range {
            places,
            constants: mut values,
            is_role,
            ..
        } = self.claims.variables[variable].clone();
        if is_role {
            return Ok(self.theory.roles.clone());
        }
        for Place {
            relation,
            argument,
            path,
        } in places
        {
            values.extend(self.standing(relation, argument, &path)?);
        }
        Ok(values)
    }

    /// Whether a variable may be a compound term by an equation.
    pub(super) fn has_compounds(&self, variable: usize) -> bool {
        !self.claims.variables[variable].compounds.is_empty()
    }

    /// All values of a variable, in order. One that is a number has all integers besides.
    pub fn whole_range(&mut self, variable: usize) -> Result<Vec<TermId>> {
        self.range_within(variable, Variables::NONE, &mut Meter::new(&self.budget))
    }

    /// `outer` are the variables whose ranges wait for this one.
    fn range_within(
        &mut self,
        variable: usize,
        outer: Variables,
        meter: &mut Meter,
    ) -> Result<Vec<TermId>> {
        let range = &self.claims.variables[variable];
        if let Some(listed) = &range.listed {
            return Ok(listed.clone());
        } else if outer.contains(variable) {
            return Err(CIRCULAR.into());
        }
        let compounds = if range.is_role {
            Vec::new()
        } else {
            range.compounds.clone()
        };
        let mut values = self.own_values(variable)?;
        for compound in compounds {
            let range_of = |this: &mut Self, part: usize, meter: &mut Meter| {
                if this.claims.variables[part].is_number {
                    return Err(UNBOUNDED.into());
                }
                this.range_within(part, outer | Variables::one(variable), meter)
            };
            values.extend(self.ground_instances(&compound, meter, range_of)?);
        }
        let values = self.in_order(values);
        self.claims.variables[variable].listed = Some(values.clone());
        Ok(values)
    }

    /// The terms that a pattern becomes when each of its variables gets one of the values that
    /// `values_of` lists.
    pub(super) fn ground_instances(
        &mut self,
        pattern: &Pattern,
        meter: &mut Meter,
        mut values_of: impl FnMut(&mut Self, usize, &mut Meter) -> Result<Vec<TermId>>,
    ) -> Result<Vec<TermId>> {
        let mut instances = vec![pattern.clone()];
        for variable in pattern.variables().iter() {
            let values = values_of(self, variable, meter)?;
            let terms = &mut self.grounder.model.terms;
            for (partial, &value) in std::mem::take(&mut instances)
                .iter()
                .flat_map(|p| values.iter().map(move |v| (p, v)))
            {
                if meter.spend(8)? {
                    meter.hold(terms.bytes() + 128 * instances.len())?;
                }
                instances.push(partial.substitute(terms, &|other| {
                    (other == variable).then_some(Pattern::Ground(value))
                }));
            }
            // Whether such a sum occurs in any play is looked into when it is put into a claim.
            terms.has_overflowed = false;
        }
        let instances: Vec<_> = instances.iter().filter_map(Pattern::ground).collect();
        if instances.iter().any(|&term| self.terms().is_too_deep(term)) {
            return Err(Limit::TermDepth(MAX_DEPTH).into());
        }
        Ok(instances)
    }

    pub(super) fn in_order(&self, mut values: Vec<TermId>) -> Vec<TermId> {
        values.sort_unstable();
        values.dedup();
        values.sort_by(|&a, &b| self.terms().compare(a, b));
        values
    }
}
