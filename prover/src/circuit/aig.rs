//! An and-inverter graph: a circuit of gates with two operands. It runs on one machine word without
//! a branch, and it is the form that hardware model checkers read.

use super::{Circuit, Wire};
use crate::budget::Meter;
use crate::error::Result;
use crate::interner::Map;

/// Literals are numbered as in AIGER: 0 is false, then come the inputs and the gates, and an odd
/// literal is the negation of the one before it.
pub(crate) struct Aig {
    pub inputs: usize,
    /// The greater operand is first.
    pub gates: Vec<[u32; 2]>,
    pub outputs: Vec<u32>,
    /// For each input and gate, its value in the last run.
    values: Vec<u64>,
}

impl Aig {
    /// An input whose wire is constant or negated is not read.
    pub fn new(
        circuit: &mut Circuit,
        inputs: &[Wire],
        outputs: &[Wire],
        meter: &mut Meter,
    ) -> Result<Self> {
        let mut literals = Map::from_iter([(Wire::TRUE.node(), 1)]);
        for (number, wire) in (1..).zip(inputs) {
            if !wire.is_constant() && !wire.is_negated() {
                literals.insert(wire.node(), 2 * number);
            }
        }
        let literal = |literals: &Map<usize, u32>, wire: Wire| {
            literals[&wire.node()] ^ u32::from(wire.is_negated())
        };

        let mut gates = Vec::new();
        let mut shared = Map::default();
        for &output in outputs {
            let is_known = |node| literals.contains_key(&node);
            for (node, operands) in circuit.definitions(output, &is_known, meter)? {
                meter.spend(2 * operands.len())?;
                let mut both = |a: u32, b: u32| {
                    let gate = [a.max(b), a.min(b)];
                    *shared.entry(gate).or_insert_with(|| {
                        gates.push(gate);
                        2 * (inputs.len() + gates.len()) as u32
                    })
                };
                let operands = operands.iter().map(|&wire| literal(&literals, wire));
                let all = operands.reduce(&mut both).unwrap_or(1);
                literals.insert(node, all);
            }
        }
        Ok(Self {
            inputs: inputs.len(),
            outputs: Vec::from_iter(outputs.iter().map(|&wire| literal(&literals, wire))),
            values: vec![0; 1 + inputs.len() + gates.len()],
            gates,
        })
    }

    /// The inputs of the next run, with a world in each bit.
    pub fn inputs_mut(&mut self) -> &mut [u64] {
        &mut self.values[1..=self.inputs]
    }

    pub fn run(&mut self) {
        let values = &mut self.values[..];
        for (place, &[a, b]) in (1 + self.inputs..).zip(&self.gates) {
            values[place] = value(values, a) & value(values, b);
        }
    }

    #[inline]
    pub fn output(&self, number: usize) -> u64 {
        value(&self.values, self.outputs[number])
    }
}

#[inline]
fn value(values: &[u64], literal: u32) -> u64 {
    values[literal as usize >> 1] ^ u64::from(literal & 1).wrapping_neg()
}
