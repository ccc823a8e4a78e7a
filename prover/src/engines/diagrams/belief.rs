//! A weighted set of states, as a ZDD over the fluents on which they differ.

use std::cell::OnceCell;

use num_bigint::BigUint;
use num_integer::Integer;

use super::algebra::Algebra;
use super::naturals::Naturals;
use super::order::Variable;
use crate::budget::Meter;
use crate::circuit::{Circuit, Wire};
use crate::error::{Limit, Result};
use crate::filtering::Group;
use crate::interner::Map;
use crate::nodes::{Diagram, Id, LEAF, Node, Nodes, ONE, ZERO};
use crate::random::Random;
use crate::tuning::diagrams::STEPS_PER_NODE;

pub(super) struct Belief {
    /// By level.
    pub groups: Vec<Group>,
    /// A path is a state, and its leaf is in proportion to the state's chance.
    pub states: Diagram,
    /// For each node, the sum of the leaves of all paths from it.
    sums: OnceCell<Naturals>,
}

impl Belief {
    pub fn initial() -> Self {
        Self {
            groups: Vec::new(),
            states: Nodes::default().finish(ONE),
            sums: OnceCell::new(),
        }
    }

    /// The states of a ZDD over a step's variables. Those with a settled value leave the diagram.
    pub fn new(mut states: Diagram, variables: &[Variable], settled: &[Option<bool>]) -> Self {
        let (mut groups, mut levels) = (Vec::new(), Vec::new());
        for (variable, value) in variables.iter().zip(settled) {
            levels.push(value.is_none().then_some(groups.len() as u32));
            if value.is_none() {
                groups.push(variable.group.clone());
            }
        }

        let mut moved: Vec<Id> = Vec::with_capacity(states.nodes.len());
        let mut length = 0;
        states.nodes.retain_mut(|node| {
            if node.level != LEAF {
                let (low, high) = (moved[node.low as usize], moved[node.high as usize]);
                let Some(level) = levels[node.level as usize] else {
                    moved.push(high);
                    return false;
                };
                *node = Node { level, low, high };
            }
            moved.push(length);
            length += 1;
            true
        });
        states.root = moved[states.root as usize];
        reduce(&mut states.leaves);
        Self {
            groups,
            states,
            sums: OnceCell::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.states.root == ZERO
    }

    /// Enough bits to count the states.
    fn count_bits(&self) -> u64 {
        let mut counts: Vec<f64> = Vec::with_capacity(self.states.nodes.len());
        for (id, node) in self.states.nodes.iter().enumerate() {
            counts.push(match node.level {
                LEAF => f64::from(id != ZERO as usize),
                _ => counts[node.low as usize] + counts[node.high as usize],
            });
        }
        // One bit more makes up for rounding. A count too great for a float has the other bound.
        let bits = counts[self.states.root as usize].log2() + 2.0;
        (bits as u64).min(self.groups.len() as u64 + 1)
    }

    /// Zeros, one for each node.
    fn table(&self, bits: u64, meter: &mut Meter) -> Result<Naturals, Limit> {
        let count = self.states.nodes.len();
        meter.spend(count * (1 + bits as usize / 256))?;
        meter.sibling().hold(Naturals::bytes(count, bits))?;
        Ok(Naturals::new(count, bits))
    }

    fn sums(&self, meter: &mut Meter) -> Result<&Naturals, Limit> {
        if let Some(sums) = self.sums.get() {
            return Ok(sums);
        }
        let leaf_bits = self.states.leaves.iter().map(BigUint::bits).max();
        let mut sums = self.table(leaf_bits.unwrap_or(0) + self.count_bits(), meter)?;
        for (id, &node) in self.states.nodes.iter().enumerate() {
            if node.level == LEAF {
                sums.set(id, self.states.number(node));
            } else {
                sums.add(id, node.low as usize);
                sums.add(id, node.high as usize);
            }
        }
        Ok(self.sums.get_or_init(|| sums))
    }

    /// The weight of the states in which each open fluent holds: for each of its nodes, the paths
    /// down to it times the weight below.
    fn marginals(&self, meter: &mut Meter) -> Result<Naturals, Limit> {
        let sums = self.sums(meter)?;
        let mut marginals = Naturals::new(self.groups.len(), sums.bits());
        let mut paths = self.table(self.count_bits(), meter)?;
        paths.set(self.states.root as usize, &1u8.into());
        for (id, node) in self.states.nodes.iter().enumerate().rev() {
            if node.level != LEAF {
                let (low, high) = (node.low as usize, node.high as usize);
                marginals.add_product(node.level as usize, paths.digits(id), sums.digits(high));
                paths.add(high, id);
                // The paths to the leaf 0 are no states, and may be too many to count. None reads them.
                paths.add(low, id);
            }
        }
        Ok(marginals)
    }

    /// The weight of the states in which each wire is true. `inputs` are the open fluents.
    pub fn weigh(
        &self,
        wires: &[Wire],
        inputs: &[Wire],
        circuit: &mut Circuit,
        meter: &mut Meter,
    ) -> Result<Vec<BigUint>> {
        let sums = self.sums(meter)?;
        let mut algebra = Algebra::new(inputs.iter().copied().zip(0..), meter);
        let has_fluent = wires.iter().any(|wire| inputs.binary_search(wire).is_ok());
        let marginals = has_fluent
            .then(|| self.marginals(algebra.meter))
            .transpose()?;
        let mut weights = Vec::new();
        for &wire in wires {
            weights.push(match (inputs.binary_search(&wire), &marginals) {
                (Ok(level), Some(marginals)) => marginals.get(level),
                _ => {
                    let function = algebra.of_wire(wire, circuit)?;
                    let mut count = Count {
                        states: &self.states,
                        sums,
                        algebra: &mut algebra,
                        known: Map::default(),
                    };
                    count.weight(self.states.root, function)?
                }
            });
        }
        Ok(weights)
    }

    /// The levels of the fluents of a state, which comes up as often as its weight says.
    pub fn draw(&self, random: &mut Random, meter: &mut Meter) -> Result<Vec<usize>, Limit> {
        let sums = self.sums(meter)?;
        let mut ticket = random.below(&sums.get(self.states.root as usize));
        let mut state = Vec::new();
        let mut node = self.states.get(self.states.root);
        while node.level != LEAF {
            let without = sums.get(node.low as usize);
            if ticket < without {
                node = self.states.get(node.low);
            } else {
                ticket -= without;
                state.push(node.level as usize);
                node = self.states.get(node.high);
            }
        }
        Ok(state)
    }
}

/// For each level, the value of its variable if that is the same in all states.
pub(super) fn settled_values(states: &Diagram, levels: usize) -> Vec<Option<bool>> {
    // Whether some path has it false, and whether some has it true.
    let mut values = vec![[false; 2]; levels];
    // For each level, how far the edges reach that start by skipping it.
    let mut skipped = vec![0; levels + 1];
    let level_of = |id| (states.get(id).level as usize).min(levels);
    skipped[0] = level_of(states.root);
    for node in states.nodes.iter().filter(|node| node.level != LEAF) {
        let level = node.level as usize;
        for (value, child) in [node.low, node.high].into_iter().enumerate() {
            if child != ZERO {
                values[level][value] = true;
                skipped[level + 1] = skipped[level + 1].max(level_of(child));
            }
        }
    }
    let mut reach = 0;
    for (level, values) in values.iter_mut().enumerate() {
        reach = reach.max(skipped[level]);
        values[0] |= level < reach;
    }
    let settled = |[may_fail, may_hold]: [bool; 2]| (!may_fail || !may_hold).then_some(may_hold);
    values.into_iter().map(settled).collect()
}

/// Divides numbers by their greatest common divisor.
fn reduce(numbers: &mut [BigUint]) {
    let mut divisor = BigUint::ZERO;
    for number in numbers.iter().filter(|number| number.bits() > 0) {
        divisor = match divisor.bits() {
            0 => number.clone(),
            1 => return,
            _ => divisor.gcd(&(number % &divisor)),
        };
    }
    if divisor.bits() > 1 {
        numbers.iter_mut().for_each(|number| *number /= &divisor);
    }
}

/// Weighted model counting: the weight of the states in which a function is 1.
struct Count<'a, 'm> {
    states: &'a Diagram,
    sums: &'a Naturals,
    algebra: &'a mut Algebra<'m>,
    known: Map<(Id, Id), BigUint>,
}

impl Count<'_, '_> {
    fn weight(&mut self, states: Id, mut function: Id) -> Result<BigUint, Limit> {
        let node = self.states.get(states);
        while self.algebra.nodes.get(function).level < node.level {
            function = self.algebra.nodes.get(function).low;
        }
        if states == ZERO || function == ZERO {
            return Ok(BigUint::ZERO);
        } else if function == ONE {
            return Ok(self.sums.get(states as usize));
        } else if let Some(known) = self.known.get(&(states, function)) {
            return Ok(known.clone());
        }
        self.algebra.meter.spend(2 * STEPS_PER_NODE)?;
        let [low, high] = self.algebra.nodes.get(function).cases(function, node.level);
        let weight = self.weight(node.low, low)? + self.weight(node.high, high)?;
        self.known.insert((states, function), weight.clone());
        Ok(weight)
    }
}
