//! Computes the operations of GDLZ for the values that their callers have.

use std::sync::Arc;

use super::{Grounder, Model, Wire};
use crate::error::Result;
use crate::rules::{Operation, Rule};

impl Grounder {
    /// Enters the atoms for each solution of the rule's guard. A name that is no number satisfies no operation.
    pub(super) fn compute(
        &mut self,
        operation: Operation,
        rule: &Rule,
        outputs: &[usize],
        supports: &mut Vec<(usize, Wire)>,
    ) -> Result<()> {
        let Self { model: Model { terms, tables, program, .. }, space, meter, computed, .. } = self;
        let (table, [first, second]) = (Arc::make_mut(&mut tables[rule.head.relation.0]), operation.inputs());
        let result = Some(3 - first - second).filter(|&place| place < operation.arity());
        let given = result.filter(|&place| rule.body.iter().any(|literal| literal.variables().contains(place)));
        for solution in 0..space.result.len() {
            space.result.bind(solution, outputs, &mut space.bindings);
            let mut args = space.bindings[..operation.arity()].to_vec();
            let Some((a, b)) = terms.integer(args[first]).zip(terms.integer(args[second])) else { continue };
            let Some(mut results) = operation.results(a, b) else {
                if program.relaxed {
                    continue;
                }
                let message = format!("`{}({a},{b})` overflows", operation.name());
                return Err(program
                    .theory
                    .source
                    .error("overflow", rule.head.span, message)
                    .hint("integers have 64 bits")
                    .into());
            };
            if let Some(place) = given {
                let Some(value) = terms.integer(args[place]).filter(|value| results.contains(value)) else { continue };
                results = value..=value;
            }
            for value in results {
                if meter.spend(4)? {
                    meter.ground(table.len())?;
                    meter.hold(table.bytes() + terms.bytes() + 16 * supports.len())?;
                }
                result.filter(|_| given.is_none()).into_iter().for_each(|place| args[place] = terms.numeral(value));
                supports.push((table.insert(&args, Wire::TRUE), Wire::TRUE));
                computed.iter_mut().for_each(|computed| _ = computed.insert((operation, args.clone())));
            }
        }
        Ok(())
    }
}
