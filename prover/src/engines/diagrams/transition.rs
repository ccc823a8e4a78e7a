//! A step as one ADD: for a state, a joint move and a next state, a number in proportion to the
//! chance of that move. It is 0 if they do not go together, or do not give the observation.

use num_bigint::BigUint;
use num_integer::Integer;

use super::algebra::Algebra;
use super::belief::Belief;
use super::order::{Kind, Variable};
use super::pairs::Pairs;
use crate::budget::Meter;
use crate::circuit::{Circuit, Tally, Wire};
use crate::error::{Limit, Result};
use crate::filtering::{Mover, Step};
use crate::interner::Map;
use crate::nodes::{Diagram, Id, LEAF, ONE, ZERO};
use crate::rules::TermId;

pub(super) struct Transition {
    /// By level.
    pub variables: Vec<Variable>,
    /// For each level of the belief before the step, its level here.
    levels: Vec<u32>,
    pub weights: Diagram,
    /// By role, a move. It is the one that is made if the role has no variables.
    pub moves: Vec<TermId>,
}

/// The level of a belief's node among the variables of a step.
#[inline]
fn level_among(levels: &[u32], level: u32) -> u32 {
    levels.get(level as usize).copied().unwrap_or(LEAF)
}

impl Transition {
    pub fn new(
        belief: &Belief,
        variables: Vec<Variable>,
        step: &Step,
        circuit: &mut Circuit,
        meter: &mut Meter,
    ) -> Result<Self> {
        let levels_of = |is_wanted: &dyn Fn(Kind) -> bool| -> Vec<u32> {
            let wanted = variables
                .iter()
                .zip(0..)
                .filter(|entry| is_wanted(entry.0.kind));
            wanted.map(|entry| entry.1).collect()
        };
        let levels = levels_of(&|kind| matches!(kind, Kind::Before | Kind::Kept));
        let inputs = variables
            .iter()
            .zip(0..)
            .filter(|entry| entry.0.kind != Kind::After);
        let mut builder = Builder {
            algebra: Algebra::new(
                inputs.map(|(variable, level)| (variable.wire, level)),
                meter,
            ),
            belief,
            levels: &levels,
            circuit,
        };

        // Each option is a variable. That just one is true comes first, so that no other
        // combination of them is ever looked at.
        let mut weights = ONE;
        for role in 0..step.movers.len() {
            let options = levels_of(&|kind| kind == Kind::Move(role));
            if !options.is_empty() {
                let one = builder.algebra.exactly_one(options);
                weights = builder.algebra.product(weights, one)?;
            }
        }
        let mut constraints = Vec::new();
        for &condition in &step.conditions {
            constraints.push(builder.of_wire(condition)?);
        }
        for level in levels_of(&|kind| kind == Kind::After) {
            let defined = builder.algebra.nodes.decision(level, ZERO, ONE);
            let definition = builder.of_wire(variables[level as usize].wire)?;
            constraints.push(builder.algebra.equality(defined, definition)?);
        }
        weights = builder.constrained(weights, constraints)?;
        for mover in &step.movers {
            weights = builder.times_chance(weights, mover)?;
        }
        Ok(Self {
            weights: builder.algebra.nodes.finish(weights),
            variables,
            levels,
            moves: step
                .movers
                .iter()
                .map(|mover| mover.choice.moves[0])
                .collect(),
        })
    }

    /// The level here of a node of the belief before the step.
    #[inline]
    pub fn level_of(&self, level: u32) -> u32 {
        level_among(&self.levels, level)
    }

    /// Whether the step leaves the open fluents and their chances as they are.
    pub fn is_idle(&self) -> bool {
        let root = self.weights.root;
        root != ZERO
            && self.weights.get(root).level == LEAF
            && self
                .variables
                .iter()
                .all(|variable| variable.kind == Kind::Kept)
    }
}

struct Builder<'a> {
    algebra: Algebra<'a>,
    belief: &'a Belief,
    levels: &'a [u32],
    circuit: &'a mut Circuit,
}

impl Builder<'_> {
    fn of_wire(&mut self, wire: Wire) -> Result<Id> {
        self.algebra.of_wire(wire, self.circuit)
    }

    fn constrained(&mut self, diagram: Id, constraints: Vec<Id>) -> Result<Id, Limit> {
        let mut constraints = self.algebra.bottom_up(constraints).into_iter();
        constraints.try_fold(diagram, |all, more| self.algebra.product(all, more))
    }

    /// Multiplies by a role's chance, over a common denominator.
    fn times_chance(&mut self, weights: Id, mover: &Mover) -> Result<Id> {
        let mut parts = Vec::new();
        for share in &mover.choice.shares {
            let mut constraints = Vec::new();
            for (&option, &has_share) in mover.options.iter().zip(&share.moves) {
                let implication = self.circuit.or([!option, has_share]);
                constraints.push(self.of_wire(implication)?);
            }
            let mut part = self.constrained(weights, constraints)?;
            let mut denominator = BigUint::from(1u8);
            for divisor in &share.divisors {
                let (multiple, quotient) = self.reciprocal(divisor)?;
                part = self.algebra.product(part, quotient)?;
                denominator *= multiple;
            }
            parts.push((part, &share.numerator, denominator));
        }
        if let [(only, ..)] = parts[..] {
            return Ok(only);
        }
        let common = parts
            .iter()
            .fold(BigUint::from(1u8), |all, part| all.lcm(&part.2));
        let mut sum = ZERO;
        for (part, numerator, denominator) in parts {
            let part = self
                .algebra
                .scaled(part, &common / denominator * numerator)?;
            sum = self.algebra.sum(sum, part)?;
        }
        Ok(sum)
    }

    /// A common multiple of the values that a tally has in the belief, and that divided by the
    /// tally. Often it has only one value, as the number of cards in a deck does.
    fn reciprocal(&mut self, tally: &Tally) -> Result<(BigUint, Id)> {
        let tally = self.algebra.of_tally(tally, self.circuit)?;
        let mut leaves = vec![tally];
        if self.algebra.nodes.get(tally).level != LEAF {
            leaves.clear();
            let mut seen = Pairs::new(self.belief.states.nodes.len());
            self.leaves_in_belief(self.belief.states.root, tally, &mut seen, &mut leaves)?;
        }
        leaves.retain(|&leaf| leaf != ZERO);
        let nodes = &mut self.algebra.nodes;
        let values: Vec<_> = leaves
            .iter()
            .map(|&leaf| nodes.number(nodes.get(leaf)).clone())
            .collect();
        let multiple = values
            .iter()
            .fold(BigUint::from(1u8), |all, value| all.lcm(value));
        if values.len() < 2 {
            return Ok((multiple, ONE));
        }
        let quotients = values.iter().map(|value| nodes.leaf(&multiple / value));
        let mut replaced: Map<_, _> = leaves.into_iter().zip(quotients).collect();
        Ok((multiple, self.algebra.relabelled(tally, &mut replaced)?))
    }

    fn leaves_in_belief(
        &mut self,
        states: Id,
        mut function: Id,
        seen: &mut Pairs,
        leaves: &mut Vec<Id>,
    ) -> Result<(), Limit> {
        if states == ZERO {
            return Ok(());
        }
        let node = self.belief.states.get(states);
        let level = level_among(self.levels, node.level);
        while self.algebra.nodes.get(function).level < level {
            function = self.algebra.nodes.get(function).low;
        }
        let decision = self.algebra.nodes.get(function);
        if decision.level == LEAF {
            leaves.extend(Some(function).filter(|leaf| !leaves.contains(leaf)));
        } else if seen.get(states, function).is_none() {
            self.algebra.meter.spend(1)?;
            seen.insert(states, function, ONE);
            let [low, high] = decision.cases(function, level);
            self.leaves_in_belief(node.low, low, seen, leaves)?;
            self.leaves_in_belief(node.high, high, seen, leaves)?;
        }
        Ok(())
    }
}
