//! Diagrams with any natural numbers as leaves, of which those with 0 and 1 are a case.

use num_bigint::BigUint;
use num_integer::Integer;

use super::{Bdds, Key, PRODUCT, SUM, Variable};
use crate::error::Limit;
use crate::interner::Map;
use crate::nodes::{Id, LEAF, ONE, ZERO};
use crate::random::Random;

/// For two diagrams and how many open variables are left: the sum of their products.
pub(crate) type Masses = Map<([Id; 2], usize), BigUint>;

/// Variables that are to be summed out.
struct Summation {
    /// For each rank, and for the leaves, how many of them come before.
    before: Vec<usize>,
    tag: u32,
}

impl Bdds {
    pub fn constant(&mut self, number: BigUint) -> Id {
        self.nodes.leaf(number)
    }

    /// `None` unless the diagram is a leaf.
    pub fn number(&self, diagram: Id) -> Option<&BigUint> {
        let node = self.nodes.get(diagram);
        (node.level == LEAF).then(|| self.nodes.number(node))
    }

    pub fn sum(&mut self, a: Id, b: Id) -> Result<Id, Limit> {
        self.compute::<SUM>(a, b)
    }

    pub fn product(&mut self, a: Id, b: Id) -> Result<Id, Limit> {
        self.compute::<PRODUCT>(a, b)
    }

    pub fn scaled(&mut self, diagram: Id, factor: BigUint) -> Result<Id, Limit> {
        let factor = self.constant(factor);
        self.product(diagram, factor)
    }

    fn compute<const OPERATION: u32>(&mut self, a: Id, b: Id) -> Result<Id, Limit> {
        let (a, b) = (a.min(b), a.max(b));
        match (OPERATION, a) {
            (PRODUCT, ZERO) => return Ok(ZERO),
            (PRODUCT, ONE) | (SUM, ZERO) => return Ok(b),
            _ => {}
        }
        let key = Key(a, b, OPERATION);
        if let Some(result) = self.cached(key) {
            return Ok(result);
        }
        let result = if let Some((a, b)) = self.number(a).zip(self.number(b)) {
            self.constant(if OPERATION == SUM { a + b } else { a * b })
        } else {
            let (top, first, second) = self.split(a, b);
            let low = self.compute::<OPERATION>(first[0], second[0])?;
            let high = self.compute::<OPERATION>(first[1], second[1])?;
            self.nodes.decision(top.level, low, high)
        };
        self.keep(key, result)
    }

    /// A common multiple of the values that a diagram has where `care` holds, and there that
    /// multiple divided by the diagram. Where it is 0, so is the quotient.
    pub fn reciprocal(&mut self, diagram: Id, care: Id) -> Result<(BigUint, Id), Limit> {
        let met = if self.number(diagram).is_some() {
            diagram
        } else {
            self.product(diagram, care)?
        };
        let leaves = self.below(met)?.into_iter().filter(|&id| id != ZERO);
        let values: Map<_, _> = leaves
            .filter_map(|id| Some((id, self.number(id)?.clone())))
            .collect();
        let multiple = values
            .values()
            .fold(BigUint::from(1u8), |all, value| all.lcm(value));
        if values.len() < 2 {
            return Ok((multiple, ONE));
        }
        let mut nodes = self.below(diagram)?;
        nodes.sort_unstable();
        let mut quotients = Map::default();
        for id in nodes {
            let node = self.nodes.get(id);
            let quotient = match values.get(&id) {
                Some(value) => self.constant(&multiple / value),
                None if node.level == LEAF => ZERO,
                None => {
                    self.nodes
                        .decision(node.level, quotients[&node.low], quotients[&node.high])
                }
            };
            quotients.insert(id, quotient);
        }
        Ok((multiple, quotients[&diagram]))
    }

    /// The sum of the products of two diagrams over all values of some variables.
    pub fn sum_over(&mut self, variables: &[Variable], a: Id, b: Id) -> Result<Id, Limit> {
        let mut before = vec![0; self.ranks.len() + 1];
        for &variable in variables {
            before[self.place(variable) + 1] = 1;
        }
        for rank in 1..before.len() {
            before[rank] += before[rank - 1];
        }
        self.tags += 1;
        let tag = self.tags;
        self.sum_from(0, &Summation { before, tag }, a, b)
    }

    /// Over those from a rank on. One that neither diagram tests doubles the sum.
    fn sum_from(&mut self, rank: usize, over: &Summation, a: Id, b: Id) -> Result<Id, Limit> {
        if a == ZERO || b == ZERO {
            return Ok(ZERO);
        }
        let (top, first, second) = self.split(a, b);
        let end = self.ranks.len();
        let own = (self.rank(top) as usize).min(end);
        let key = Key(a, b, over.tag);
        let result = if over.before[own] == over.before[end] {
            self.product(a, b)?
        } else if let Some(result) = self.cached(key) {
            result
        } else {
            let low = self.sum_from(own + 1, over, first[0], second[0])?;
            let high = self.sum_from(own + 1, over, first[1], second[1])?;
            let result = if over.before[own + 1] > over.before[own] {
                self.sum(low, high)?
            } else {
                self.nodes.decision(top.level, low, high)
            };
            self.keep(key, result)?
        };
        match over.before[own] - over.before[rank] {
            0 => Ok(result),
            skipped => self.scaled(result, BigUint::from(1u8) << skipped),
        }
    }

    /// Gives values to those of some variables that have none, as often as the product of two
    /// diagrams says. The diagrams must test no others. Returns whether that product is ever above 0.
    pub fn draw(
        &mut self,
        mut both: [Id; 2],
        variables: &[Variable],
        values: &mut [Option<bool>],
        masses: &mut Masses,
        random: &mut Random,
    ) -> Result<bool, Limit> {
        let mut open = variables.to_vec();
        open.retain(|&variable| values[variable].is_none());
        open.sort_by_key(|&variable| self.ranks[variable]);
        let mut mass = self.mass(both, &open, values, masses)?;
        if mass == BigUint::ZERO {
            return Ok(false);
        }
        for (index, &variable) in open.iter().enumerate() {
            let [low, high] = self.cases(self.given(both, values), variable);
            let if_false = self.mass(low, &open[index + 1..], values, masses)?;
            let value = random.below(&mass) >= if_false;
            (both, mass) = if value {
                (high, mass - if_false)
            } else {
                (low, if_false)
            };
            values[variable] = Some(value);
        }
        Ok(true)
    }

    /// The diagrams below the variables at their top that have values.
    fn given(&self, both: [Id; 2], values: &[Option<bool>]) -> [Id; 2] {
        both.map(|mut id| {
            loop {
                let node = self.nodes.get(id);
                match values.get(node.level as usize) {
                    Some(&Some(value)) => id = if value { node.high } else { node.low },
                    _ => return id,
                }
            }
        })
    }

    fn cases(&self, both: [Id; 2], variable: Variable) -> [[Id; 2]; 2] {
        let [a, b] = both.map(|id| self.nodes.get(id).cases(id, variable as u32));
        [[a[0], b[0]], [a[1], b[1]]]
    }

    fn mass(
        &mut self,
        both: [Id; 2],
        open: &[Variable],
        values: &[Option<bool>],
        masses: &mut Masses,
    ) -> Result<BigUint, Limit> {
        let both = self.given(both, values);
        let (Some((&variable, rest)), false) = (open.split_first(), both.contains(&ZERO)) else {
            let numbers = self.number(both[0]).zip(self.number(both[1]));
            return Ok(numbers.map_or(BigUint::ZERO, |(a, b)| a * b));
        };
        if let Some(mass) = masses.get(&(both, open.len())) {
            return Ok(mass.clone());
        }
        self.meter.spend(8)?;
        let [low, high] = self.cases(both, variable);
        let mass = self.mass(low, rest, values, masses)? + self.mass(high, rest, values, masses)?;
        masses.insert((both, open.len()), mass.clone());
        Ok(mass)
    }
}
