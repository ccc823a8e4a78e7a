//! Arithmetic on algebraic decision diagrams, and the diagram of a wire.

use num_bigint::BigUint;

use crate::budget::Meter;
use crate::circuit::{Circuit, Tally, Wire};
use crate::error::{Error, Limit, Result};
use crate::interner::Map;
use crate::nodes::{Id, LEAF, Nodes, ONE, ZERO};
use crate::tuning::diagrams::{MAX_FUNCTION_NODES, STEPS_PER_FUNCTION_NODE};

pub(super) const IRREGULAR: Limit =
    Limit::Unsupported("the plays that fit the view are too irregular to count in a diagram");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Product,
    Sum,
    /// 1 where the two are equal, and else 0.
    Equality,
}

pub(super) struct Algebra<'a> {
    pub nodes: Nodes,
    pub meter: &'a mut Meter,
    results: Map<(Operation, Id, Id), Id>,
    /// By node of the circuit.
    wires: Map<usize, Id>,
}

impl<'a> Algebra<'a> {
    /// `inputs` has the level of each input and option of the circuit.
    pub fn new(inputs: impl Iterator<Item = (Wire, u32)>, meter: &'a mut Meter) -> Self {
        let mut nodes = Nodes::default();
        let own = inputs.filter(|(wire, _)| !wire.is_negated() && !wire.is_constant());
        let variables = own.map(|(wire, level)| (wire.node(), nodes.decision(level, ZERO, ONE)));
        let wires = variables.chain([(Wire::TRUE.node(), ONE)]).collect();
        Self {
            nodes,
            meter,
            results: Map::default(),
            wires,
        }
    }

    pub fn product(&mut self, a: Id, b: Id) -> Result<Id, Limit> {
        self.apply(Operation::Product, a, b)
    }

    pub fn sum(&mut self, a: Id, b: Id) -> Result<Id, Limit> {
        self.apply(Operation::Sum, a, b)
    }

    pub fn equality(&mut self, a: Id, b: Id) -> Result<Id, Limit> {
        self.apply(Operation::Equality, a, b)
    }

    pub fn scaled(&mut self, diagram: Id, factor: BigUint) -> Result<Id, Limit> {
        let factor = self.nodes.leaf(factor);
        self.product(diagram, factor)
    }

    /// Bryant's algorithm.
    fn apply(&mut self, operation: Operation, a: Id, b: Id) -> Result<Id, Limit> {
        let (a, b) = (a.min(b), a.max(b));
        match (operation, a) {
            (Operation::Product, ZERO) => return Ok(ZERO),
            (Operation::Product, ONE) | (Operation::Sum, ZERO) => return Ok(b),
            (Operation::Equality, _) if a == b => return Ok(ONE),
            _ => {}
        }
        if let Some(&result) = self.results.get(&(operation, a, b)) {
            return Ok(result);
        }
        self.spend()?;
        let (first, second) = (self.nodes.get(a), self.nodes.get(b));
        let level = first.level.min(second.level);
        let result = if level == LEAF {
            let (first, second) = (self.nodes.number(first), self.nodes.number(second));
            match operation {
                Operation::Product => self.nodes.leaf(first * second),
                Operation::Sum => self.nodes.leaf(first + second),
                Operation::Equality => ZERO,
            }
        } else {
            let (first, second) = (first.cases(a, level), second.cases(b, level));
            let low = self.apply(operation, first[0], second[0])?;
            let high = self.apply(operation, first[1], second[1])?;
            self.nodes.decision(level, low, high)
        };
        self.results.insert((operation, a, b), result);
        Ok(result)
    }

    fn spend(&mut self) -> Result<(), Limit> {
        if self.meter.spend(STEPS_PER_FUNCTION_NODE)? {
            self.meter
                .hold(self.nodes.bytes() + 32 * self.results.len())?;
            if self.results.len() > MAX_FUNCTION_NODES {
                return Err(IRREGULAR);
            }
        }
        Ok(())
    }

    /// The diagram with other leaves. `replaced` has one for each that is not to become 0.
    pub fn relabelled(&mut self, diagram: Id, replaced: &mut Map<Id, Id>) -> Result<Id, Limit> {
        let node = self.nodes.get(diagram);
        if let Some(&result) = replaced.get(&diagram) {
            return Ok(result);
        } else if node.level == LEAF {
            return Ok(ZERO);
        }
        self.spend()?;
        let low = self.relabelled(node.low, replaced)?;
        let high = self.relabelled(node.high, replaced)?;
        let result = self.nodes.decision(node.level, low, high);
        replaced.insert(diagram, result);
        Ok(result)
    }

    /// Combining diagrams from the bottom up keeps each operation near the top of the result.
    pub fn bottom_up(&self, mut diagrams: Vec<Id>) -> Vec<Id> {
        diagrams.sort_by_key(|&diagram| std::cmp::Reverse(self.nodes.get(diagram).level));
        diagrams
    }

    pub fn product_of(&mut self, diagrams: Vec<Id>) -> Result<Id, Limit> {
        let mut diagrams = self.bottom_up(diagrams).into_iter();
        diagrams.try_fold(ONE, |all, diagram| self.product(all, diagram))
    }

    /// That just one of the variables of these levels is true.
    pub fn exactly_one(&mut self, mut levels: Vec<u32>) -> Id {
        levels.sort_unstable();
        let (mut none, mut one) = (ONE, ZERO);
        for level in levels.into_iter().rev() {
            one = self.nodes.decision(level, one, none);
            none = self.nodes.decision(level, none, ZERO);
        }
        one
    }

    pub fn of_tally(&mut self, tally: &Tally, circuit: &mut Circuit) -> Result<Id> {
        let mut terms = Vec::new();
        for &(wire, weight) in tally {
            let holds = self.of_wire(wire, circuit)?;
            terms.push(self.scaled(holds, weight.into())?);
        }
        let mut terms = self.bottom_up(terms).into_iter();
        Ok(terms.try_fold(ZERO, |all, term| self.sum(all, term))?)
    }

    /// 1 where the wire is true, and else 0.
    pub fn of_wire(&mut self, wire: Wire, circuit: &mut Circuit) -> Result<Id> {
        let is_known = |node| self.wires.contains_key(&node);
        for (node, operands) in circuit.definitions(wire, &is_known, self.meter)? {
            let operands = operands.into_iter().map(|operand| self.known(operand));
            let operands = operands.collect::<Result<Vec<_>>>()?;
            let gate = self.product_of(operands)?;
            self.wires.insert(node, gate);
        }
        self.known(wire)
    }

    fn known(&mut self, wire: Wire) -> Result<Id> {
        let diagram = self.wires.get(&wire.node());
        let diagram = *diagram.ok_or(Error::Internal("a wire has no diagram"))?;
        Ok(if wire.is_negated() {
            self.equality(diagram, ZERO)?
        } else {
            diagram
        })
    }
}
