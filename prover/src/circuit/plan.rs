//! Plans the join of a rule's body as an AND/OR tree.
//!
//! Once some variables have values, the remaining literals often fall into parts that share no
//! other variable. Each part is solved by itself and remembered for the values that it depends on.
//! This is what splits a wide rule: the work, and the circuit, grow with the sum of the parts and
//! not with their product.

use std::sync::Arc;

use super::table::{Shape, Table};
use crate::budget::Meter;
use crate::error::Limit;
use crate::rules::{Atom, Literal, Pattern, Relation, Rule, Terms, Variables};

#[derive(Debug)]
pub(super) struct Plan {
    pub root: Conjunction,
    /// The head's variables, which are the columns of the result.
    pub outputs: Vec<usize>,
    /// The index that each scan reads, by the scan's number.
    pub indexes: Vec<IndexAddress>,
    /// The size of each table when the plan was made.
    sizes: Vec<(Relation, usize)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct IndexAddress {
    pub relation: Relation,
    pub shape: usize,
    pub index: usize,
}

#[derive(Debug, Default)]
pub(super) struct Conjunction {
    /// The literals whose variables all have values.
    pub tests: Vec<Literal>,
    /// The parts that only need to have a solution, or with `false` to have none.
    pub closed: Vec<(Scan, bool)>,
    /// The parts that give values to variables of the head.
    pub open: Vec<Scan>,
}

/// Tries each atom that matches one literal, and goes on with the rest of its part.
#[derive(Debug)]
pub(super) struct Scan {
    pub number: usize,
    pub address: IndexAddress,
    /// The values to look up: constants, and variables that are bound.
    pub key: Vec<Pattern>,
    /// The columns that bind a variable.
    pub binds: Vec<(usize, usize)>,
    /// The columns that must equal a variable which an earlier column binds.
    pub repeats: Vec<(usize, usize)>,
    pub then: Conjunction,
    pub outputs: Vec<usize>,
    /// Whether two solutions can agree on the outputs.
    pub merges: bool,
    /// The variables that the result depends on, if it may be needed again for the same values.
    pub context: Option<Vec<usize>>,
    /// Whether to skip the rows that an earlier round of a recursion has used.
    pub only_new: bool,
}

impl Plan {
    /// Whether the tables have grown so much that the order of the joins may be a bad one.
    pub fn is_stale(&self, tables: &[Arc<Table>]) -> bool {
        self.sizes
            .iter()
            .any(|&(relation, size)| tables[relation.0].len() > 4 * size + 8)
    }
}

pub(super) struct Planner<'a> {
    pub tables: &'a [Arc<Table>],
    pub shapes: &'a mut [Vec<Shape>],
    pub terms: &'a Terms,
    pub meter: &'a mut Meter,
}

/// A literal that is still to be planned.
#[derive(Clone, Copy)]
struct Open<'r> {
    literal: &'r Literal,
    /// Its variables, without those that are local to a negation.
    variables: Variables,
}

/// Where in the tree a part stands.
#[derive(Clone, Copy)]
struct Place {
    bound: Variables,
    /// The variables whose values tell one visit of this place from another.
    varying: Variables,
    head: Variables,
}

fn union(part: &[Open]) -> Variables {
    part.iter()
        .fold(Variables::NONE, |all, open| all | open.variables)
}

impl Planner<'_> {
    /// With `delta`, the join starts from the new rows of that literal.
    pub fn plan(&mut self, rule: &Rule, delta: Option<usize>) -> Result<Plan, Limit> {
        let locals = rule.locals();
        let mut body: Vec<_> = rule
            .body
            .iter()
            .map(|literal| Open {
                literal,
                variables: literal.variables() - locals,
            })
            .collect();
        let place = Place {
            bound: Variables::NONE,
            varying: Variables::NONE,
            head: rule.head.variables(),
        };
        let mut indexes = Vec::new();
        let root = match delta.and_then(|index| body.remove(index).literal.atom()) {
            Some(atom) => {
                let scan = Scan {
                    only_new: true,
                    ..self.scan(atom, body, place, &mut indexes)?
                };
                Conjunction {
                    open: vec![scan],
                    ..Conjunction::default()
                }
            }
            None => self.conjunction(body, place, &mut indexes)?,
        };
        let sizes = indexes
            .iter()
            .map(|address| (address.relation, self.tables[address.relation.0].len()))
            .collect();
        Ok(Plan {
            root,
            outputs: place.head.iter().collect(),
            indexes,
            sizes,
        })
    }

    fn conjunction(
        &mut self,
        body: Vec<Open>,
        place: Place,
        indexes: &mut Vec<IndexAddress>,
    ) -> Result<Conjunction, Limit> {
        let mut conjunction = Conjunction::default();
        let (ready, mut rest): (Vec<_>, Vec<_>) = body
            .into_iter()
            .partition(|open| open.variables.within(place.bound));
        for Open { literal, .. } in ready {
            match literal {
                Literal::Negative(atom) if !atom.variables().within(place.bound) => {
                    conjunction
                        .closed
                        .push((self.scan(atom, Vec::new(), place, indexes)?, false));
                }
                _ => conjunction.tests.push(literal.clone()),
            }
        }
        conjunction
            .tests
            .sort_by_key(|test| test.atom().map(|atom| atom.relation == Relation::TRUE));
        let mut parts = Vec::new();
        while let Some(mut part) = take_part(&mut rest, place.bound) {
            if let Some((cost, first, atom)) = self.cheapest(&part, place.bound)? {
                part.remove(first);
                parts.push((cost, atom, part));
            }
        }
        parts.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut varying = place.varying;
        for (_, atom, part) in parts {
            let outputs = ((union(&part) | atom.variables()) & place.head) - place.bound;
            if outputs.is_empty() {
                conjunction
                    .closed
                    .push((self.scan(atom, part, place, indexes)?, true));
            } else {
                conjunction.open.push(self.scan(
                    atom,
                    part,
                    Place { varying, ..place },
                    indexes,
                )?);
                varying |= outputs;
            }
        }
        Ok(conjunction)
    }

    /// The positive literal with the fewest expected matches.
    fn cheapest<'r>(
        &mut self,
        part: &[Open<'r>],
        bound: Variables,
    ) -> Result<Option<(f64, usize, &'r Atom)>, Limit> {
        let mut best: Option<(f64, usize, &Atom)> = None;
        for (index, atom) in part
            .iter()
            .enumerate()
            .filter_map(|(i, open)| Some((i, open.literal.positive()?)))
        {
            let (shape, leaves) = self.shape(atom);
            let shape = &mut self.shapes[atom.relation.0][shape];
            self.meter
                .spend(4 + shape.catch_up(&self.tables[atom.relation.0], self.terms))?;
            let cost = shape.expected_matches(
                (0..leaves.len()).filter(|&c| leaves[c].variables().within(bound)),
            );
            if best.is_none_or(|(least, ..)| cost < least) {
                best = Some((cost, index, atom));
            }
        }
        Ok(best)
    }

    fn scan(
        &mut self,
        atom: &Atom,
        rest: Vec<Open>,
        place: Place,
        indexes: &mut Vec<IndexAddress>,
    ) -> Result<Scan, Limit> {
        let (shape, leaves) = self.shape(atom);
        let mut key_columns = Vec::new();
        let mut key = Vec::new();
        let mut binds = Vec::new();
        let mut repeats = Vec::new();
        for (column, leaf) in leaves.into_iter().enumerate() {
            match *leaf {
                Pattern::Variable(v) if binds.iter().any(|&(_, earlier)| earlier == v) => {
                    repeats.push((column, v))
                }
                Pattern::Variable(v) if !place.bound.contains(v) => binds.push((column, v)),
                _ => {
                    key_columns.push(column);
                    key.push(leaf.clone());
                }
            }
        }
        let index = self.shapes[atom.relation.0][shape].index_on(key_columns);
        let number = indexes.len();
        let address = IndexAddress {
            relation: atom.relation,
            shape,
            index,
        };
        indexes.push(address);
        let variables = union(&rest) | atom.variables();
        let context = variables & place.bound;
        let merges = !(atom.variables() - place.bound).within(place.head);
        let remember = !place.varying.within(context) && (merges || !rest.is_empty());
        let inner = Place {
            bound: place.bound | atom.variables(),
            varying: context | atom.variables(),
            ..place
        };
        let then = self.conjunction(rest, inner, indexes)?;
        let outputs = ((variables & place.head) - place.bound).iter().collect();
        let context = remember.then(|| context.iter().collect());
        Ok(Scan {
            number,
            address,
            key,
            binds,
            repeats,
            then,
            outputs,
            merges,
            context,
            only_new: false,
        })
    }

    /// The number of an atom's shape, and what stands in its columns.
    fn shape<'r>(&mut self, atom: &'r Atom) -> (usize, Vec<&'r Pattern>) {
        fn skeleton<'r>(pattern: &'r Pattern, leaves: &mut Vec<&'r Pattern>) -> Pattern {
            if let Pattern::Function(symbol, args) = pattern {
                return Pattern::Function(
                    *symbol,
                    args.iter().map(|arg| skeleton(arg, leaves)).collect(),
                );
            }
            leaves.push(pattern);
            Pattern::Variable(leaves.len() - 1)
        }
        let mut leaves = Vec::new();
        let wanted: Vec<_> = atom
            .args
            .iter()
            .map(|arg| skeleton(arg, &mut leaves))
            .collect();
        let shapes = &mut self.shapes[atom.relation.0];
        let number = shapes
            .iter()
            .position(|shape| shape.skeleton == wanted)
            .unwrap_or_else(|| {
                shapes.push(Shape::new(wanted, leaves.len()));
                shapes.len() - 1
            });
        (number, leaves)
    }
}

/// Takes out the first literal, and all that are linked to it by variables without a value.
fn take_part<'r>(literals: &mut Vec<Open<'r>>, bound: Variables) -> Option<Vec<Open<'r>>> {
    let mut linking = literals.first()?.variables - bound;
    let mut part = Vec::new();
    loop {
        let before = part.len();
        part.extend(literals.extract_if(.., |open| !(open.variables & linking).is_empty()));
        if part.len() == before {
            return Some(part);
        }
        linking = union(&part) - bound;
    }
}
