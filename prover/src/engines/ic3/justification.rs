//! The part of a model that some wires owe their values to.

use crate::circuit::{Circuit, Wire};

/// For each node, whether it is needed: a true gate needs all its operands, and a false one needs one
/// that is false. The inputs among these nodes force the wires to their values, whatever the others are.
pub(super) fn justify(
    circuit: &Circuit,
    wires: &[Wire],
    value: impl Fn(Wire) -> bool,
) -> Vec<bool> {
    let mut is_needed = vec![false; circuit.len()];
    let mut pending = Vec::from_iter(wires.iter().map(|wire| wire.node()));
    wires.iter().for_each(|wire| is_needed[wire.node()] = true);
    while let Some(node) = pending.pop() {
        let mut operands = circuit.operands(node);
        let mut false_ones = (0..operands.len()).filter(|&place| !value(operands[place]));
        let shared = false_ones
            .clone()
            .find(|&place| is_needed[operands[place].node()]);
        if let Some(place) = shared.or_else(|| false_ones.next()) {
            operands = &operands[place..=place];
        }
        for operand in operands {
            if !std::mem::replace(&mut is_needed[operand.node()], true) {
                pending.push(operand.node());
            }
        }
    }
    is_needed
}
