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
        this.extend(inputs);
        this
    }

    /// Takes more inputs. No gate that reads them may have been copied.
    pub fn extend(&mut self, inputs: impl IntoIterator<Item = (Wire, Wire)>) {
        for (input, wire) in inputs {
            self.set(input.node(), wire.negate_if(input.is_negated()));
        }
    }

    fn set(&mut self, node: usize, wire: Wire) {
        self.0.resize(self.0.len().max(node + 1), None);
        self.0[node] = Some(wire);
    }

    fn get(&self, wire: Wire) -> Option<Wire> {
        Some((*self.0.get(wire.node())?)?.negate_if(wire.is_negated()))
    }

    /// Copies the cone of influence of a wire, but nothing more of a gate once an operand is false.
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
        // Each gate on the way down, with how many of its operands have been copied.
        let mut pending = vec![(wire.node(), 0)];
        while let Some((node, done)) = pending.pop() {
            let operands = source.operands(node);
            let is_open = |&operand: &Wire| self.get(operand).is_none_or(|own| own == Wire::FALSE);
            match operands[done..]
                .iter()
                .position(is_open)
                .map(|more| done + more)
            {
                _ if operands.is_empty() => self.apply_to_loop(node, source, target, meter)?,
                Some(place) if self.get(operands[place]).is_none() => {
                    pending.extend([(node, place), (operands[place].node(), 0)]);
                }
                Some(_) => self.set(node, Wire::FALSE),
                None => {
                    meter.spend(2 + operands.len() / 2)?;
                    let gate = target.and(operands.iter().filter_map(|&operand| self.get(operand)));
                    self.set(node, gate);
                }
            }
        }
        self.get(wire)
            .ok_or(crate::Error::Internal("a wire was not copied"))
    }

    /// An atom of a loop becomes the plain gates of its least solution.
    fn apply_to_loop(
        &mut self,
        atom: usize,
        source: &mut Circuit,
        target: &mut Circuit,
        meter: &mut Meter,
    ) -> Result<()> {
        let is_known = |node| self.get(Wire::of(node)).is_some();
        for (node, operands) in source.definitions(Wire::of(atom), &is_known, meter)? {
            meter.spend(2 + operands.len())?;
            let gate = target.and(operands.iter().filter_map(|&operand| self.get(operand)));
            self.set(node, gate);
        }
        Ok(())
    }
}
