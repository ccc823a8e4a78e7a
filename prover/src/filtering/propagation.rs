//! Unit propagation on a circuit that grows, with probing for failed literals.
//!
//! A loop's atoms count as free inputs, which only makes less follow.

use crate::circuit::{Circuit, Node, Wire};

#[derive(Default)]
pub(super) struct Propagation {
    values: Vec<Option<bool>>,
    /// By wire: the gates that have it as an operand.
    readers: Vec<Vec<u32>>,
    /// For a gate, its operands that are not true yet. For the first option of a choice, the
    /// options that are not false yet.
    open: Vec<u32>,
    /// The wires that have become true. The first `done` have been counted in `open`.
    trail: Vec<Wire>,
    done: usize,
    has_conflict: bool,
    pub steps: usize,
}

impl Propagation {
    /// A node that has not been taken in yet has no value.
    pub fn value(&self, wire: Wire) -> Option<bool> {
        let value = self.values.get(wire.node())?;
        value.map(|value| value != wire.is_negated())
    }

    /// A constant if the wire has a value, and else the wire.
    pub fn simplified(&self, wire: Wire) -> Wire {
        self.value(wire).map_or(wire, Wire::constant)
    }

    pub fn has_conflict(&self) -> bool {
        self.has_conflict
    }

    /// Takes in the circuit's new nodes, and makes these wires true.
    pub fn require(&mut self, wires: impl IntoIterator<Item = Wire>, circuit: &Circuit) {
        let known = self.values.len();
        self.values.resize(circuit.len(), None);
        self.open.resize(circuit.len(), 0);
        self.readers.resize(2 * circuit.len(), Vec::new());
        // Counting comes first, since it must not see values that have yet to be propagated.
        for node in known..circuit.len() {
            for &operand in circuit.operands(node) {
                self.steps += 1;
                self.readers[operand.index()].push(node as u32);
                self.open[node] += u32::from(self.value(operand) != Some(true));
            }
            if let Node::Option { count, .. } = circuit.node(node) {
                self.open[node] = count;
            }
        }
        for node in known..circuit.len() {
            let is_false = |&operand: &Wire| self.value(operand) == Some(false);
            if circuit.operands(node).iter().any(is_false) {
                self.assign(!Wire::of(node));
            } else if matches!(circuit.node(node), Node::And(_) | Node::True) {
                self.review_gate(node, circuit);
            }
        }
        wires.into_iter().for_each(|wire| self.assign(wire));
        self.propagate(circuit);
    }

    /// Makes a wire false if making it true leads to a conflict.
    pub fn probe(&mut self, wire: Wire, circuit: &Circuit) {
        if self.has_conflict || self.value(wire).is_some() {
            return;
        }
        let level = self.trail.len();
        self.assign(wire);
        self.propagate(circuit);
        let has_failed = std::mem::take(&mut self.has_conflict);
        self.backtrack(level, circuit);
        if has_failed {
            self.assign(!wire);
            self.propagate(circuit);
        }
    }

    fn assign(&mut self, wire: Wire) {
        match self.value(wire) {
            Some(value) => self.has_conflict |= !value,
            None => {
                self.values[wire.node()] = Some(!wire.is_negated());
                self.trail.push(wire);
            }
        }
    }

    fn propagate(&mut self, circuit: &Circuit) {
        while let (Some(&wire), false) = (self.trail.get(self.done), self.has_conflict) {
            self.done += 1;
            self.steps += 1 + self.readers[wire.index()].len();
            for index in 0..self.readers[wire.index()].len() {
                let gate = self.readers[wire.index()][index] as usize;
                self.open[gate] -= 1;
                self.review_gate(gate, circuit);
            }
            for index in 0..self.readers[(!wire).index()].len() {
                self.assign(!Wire::of(self.readers[(!wire).index()][index] as usize));
            }
            match circuit.node(wire.node()) {
                Node::And(_) if wire.is_negated() => self.review_gate(wire.node(), circuit),
                Node::And(_) => {
                    for &operand in circuit.operands(wire.node()) {
                        self.assign(operand);
                    }
                }
                Node::Option { first, count } => self.settle_option(wire, first, count),
                Node::True | Node::Input | Node::Looped(_) => {}
            }
        }
    }

    /// A gate is true once all its operands are. If it is false, the last open one is.
    fn review_gate(&mut self, gate: usize, circuit: &Circuit) {
        if self.open[gate] == 0 {
            self.assign(Wire::of(gate));
        } else if self.open[gate] == 1 && self.values[gate] == Some(false) {
            let mut operands = circuit.operands(gate).iter();
            if let Some(&last) = operands.find(|&&operand| self.value(operand).is_none()) {
                self.assign(!last);
            }
        }
    }

    fn settle_option(&mut self, wire: Wire, first: u32, count: u32) {
        let mut options = (first..first + count).map(|node| Wire::of(node as usize));
        if !wire.is_negated() {
            options
                .filter(|&option| option != wire)
                .for_each(|other| self.assign(!other));
            return;
        }
        self.open[first as usize] -= 1;
        if self.open[first as usize] <= 1 {
            match options.find(|&option| self.value(option) != Some(false)) {
                Some(last) => self.assign(last),
                None => self.has_conflict = true,
            }
        }
    }

    fn backtrack(&mut self, level: usize, circuit: &Circuit) {
        for &wire in &self.trail[level..self.done] {
            for &gate in &self.readers[wire.index()] {
                self.open[gate as usize] += 1;
            }
            if let (Node::Option { first, .. }, true) =
                (circuit.node(wire.node()), wire.is_negated())
            {
                self.open[first as usize] += 1;
            }
        }
        for wire in self.trail.drain(level..) {
            self.values[wire.node()] = None;
        }
        self.done = level;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn probing_finds_what_propagation_alone_does_not() {
        let mut circuit = Circuit::default();
        let options = circuit.choice(5);
        let first_two = circuit.or([options[0], options[1]]);
        let mut propagation = Propagation::default();
        propagation.require([first_two], &circuit);
        assert_eq!(propagation.value(options[4]), None);

        for &option in &options {
            propagation.probe(option, &circuit);
        }
        let values = options.iter().map(|&option| propagation.value(option));
        assert!(values.eq([None, None, Some(false), Some(false), Some(false)]));
        propagation.require([!options[0]], &circuit);
        assert_eq!(propagation.value(options[1]), Some(true));
    }
}
