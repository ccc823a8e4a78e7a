//! Copies gates from one circuit into another, with other wires in place of the inputs.

use super::{Circuit, Wire};
use crate::budget::Meter;
use crate::error::Result;

/// For each node of the source that has been copied, its wire in the target.
pub(crate) struct Substitution(Vec<Option<Wire>>);

impl Substitution {
    /// From inputs of the source, each with the wire that takes its place.
    pub fn new(inputs: impl IntoIterator<Item = (Wire, Wire)>) -> Self {
        let mut this = Self(vec![Some(Wire::TRUE)]);
        for (input, wire) in inputs {
            this.set(input.node(), wire.negate_if(input.is_negated()));
        }
        this
    }

    fn set(&mut self, node: usize, wire: Wire) {
        self.0.resize(self.0.len().max(node + 1), None);
        self.0[node] = Some(wire);
    }

    fn get(&self, wire: Wire) -> Option<Wire> {
        Some((*self.0.get(wire.node())?)?.negate_if(wire.is_negated()))
    }

    /// Copies the cone of influence of a wire. A loop becomes the plain gates of its least solution.
    pub fn apply(
        &mut self,
        wire: Wire,
        source: &mut Circuit,
        target: &mut Circuit,
        meter: &mut Meter,
    ) -> Result<Wire> {
        if let Some(known) = self.get(wire) {
            return Ok(known);
        }
        let is_known = |node| self.get(Wire::of(node)).is_some();
        for (node, operands) in source.definitions(wire, &is_known, meter)? {
            meter.spend(2 + operands.len())?;
            let gate = target.and(operands.iter().filter_map(|&operand| self.get(operand)));
            self.set(node, gate);
        }
        self.get(wire)
            .ok_or(crate::Error::Internal("a wire was not copied"))
    }
}
