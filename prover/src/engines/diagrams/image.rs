//! The belief after a step, by a relational product: the belief times the transition, summed over
//! the moves and the fluents that change.

use super::belief::Belief;
use super::order::Kind;
use super::pairs::Pairs;
use super::transition::Transition;
use crate::budget::Meter;
use crate::error::Limit;
use crate::interner::Map;
use crate::nodes::{Diagram, Id, LEAF, Node, Nodes, ZERO};
use crate::tuning::diagrams::STEPS_PER_NODE;

/// A ZDD over the variables of the transition that are kept or come after it.
pub(super) fn image(
    belief: &Belief,
    transition: &Transition,
    meter: &mut Meter,
) -> Result<Diagram, Limit> {
    let mut image = Image {
        states: &belief.states,
        transition,
        kinds: transition
            .variables
            .iter()
            .map(|variable| variable.kind)
            .collect(),
        nodes: Nodes::default(),
        products: Pairs::new(belief.states.nodes.len()),
        sums: Map::default(),
        meter,
    };
    image.nodes.reserve(2 * belief.states.nodes.len());
    let root = image.product(belief.states.root, transition.weights.root)?;
    Ok(image.nodes.finish(root))
}

struct Image<'a> {
    states: &'a Diagram,
    transition: &'a Transition,
    kinds: Vec<Kind>,
    nodes: Nodes,
    products: Pairs,
    sums: Map<(Id, Id), Id>,
    meter: &'a mut Meter,
}

impl Image<'_> {
    /// No path of the transition skips a move or a fluent after the step, since each of them
    /// follows from the other variables. So no sum has to make up for a skipped level.
    fn product(&mut self, states: Id, mut weights: Id) -> Result<Id, Limit> {
        if states == ZERO {
            return Ok(ZERO);
        }
        let own = self.states.get(states);
        let own_level = self.transition.level_of(own.level);
        let mut other = self.transition.weights.get(weights);
        while other.level < own_level
            && matches!(self.kinds[other.level as usize], Kind::Before | Kind::Kept)
        {
            weights = other.low;
            other = self.transition.weights.get(weights);
        }
        if weights == ZERO {
            return Ok(ZERO);
        } else if let Some(known) = self.products.get(states, weights) {
            return Ok(known);
        }
        self.spend()?;
        let level = own_level.min(other.level);
        let result = if level == LEAF {
            let weight = self.states.number(own) * self.transition.weights.number(other);
            self.nodes.leaf(weight)
        } else {
            let subsets = if level == own_level {
                [own.low, own.high]
            } else {
                [states, states]
            };
            let cases = other.cases(weights, level);
            let low = self.product(subsets[0], cases[0])?;
            let high = self.product(subsets[1], cases[1])?;
            match self.kinds[level as usize] {
                Kind::Kept | Kind::After => self.nodes.branch(level, low, high),
                Kind::Before | Kind::Move(_) => self.sum(low, high)?,
            }
        };
        self.products.insert(states, weights, result);
        Ok(result)
    }

    fn sum(&mut self, a: Id, b: Id) -> Result<Id, Limit> {
        let (a, b) = (a.min(b), a.max(b));
        if a == ZERO {
            return Ok(b);
        } else if let Some(&known) = self.sums.get(&(a, b)) {
            return Ok(known);
        }
        self.spend()?;
        let (first, second): (Node, Node) = (self.nodes.get(a), self.nodes.get(b));
        let level = first.level.min(second.level);
        let result = if level == LEAF {
            let weight = self.nodes.number(first) + self.nodes.number(second);
            self.nodes.leaf(weight)
        } else {
            let (first, second) = (first.subsets(a, level), second.subsets(b, level));
            let low = self.sum(first[0], second[0])?;
            let high = self.sum(first[1], second[1])?;
            self.nodes.branch(level, low, high)
        };
        self.sums.insert((a, b), result);
        Ok(result)
    }

    #[inline]
    fn spend(&mut self) -> Result<(), Limit> {
        if self.meter.spend(STEPS_PER_NODE)? {
            let tables = self.products.bytes() + 16 * self.sums.capacity();
            self.meter
                .hold(self.states.bytes() + self.nodes.bytes() + tables)?;
        }
        Ok(())
    }
}
