//! A claim without knowledge or time as wires, one for each of its instances.

use crate::budget::Meter;
use crate::circuit::Wire;
use crate::error::{Error, Result};
use crate::interner::Map;
use crate::query::{Claim, Inquiry, Present, Scope, Statement};
use crate::rules::TermId;

/// What a claim comes to in the states that the grounder has entered.
pub(crate) struct Outcomes {
    /// Values for the free variables, and the wire on which the claim holds with them.
    pub instances: Vec<(Vec<TermId>, Wire)>,
    /// That its arithmetic overflows.
    pub overflow: Wire,
}

impl Outcomes {
    pub fn new(
        claim: Claim,
        is_start: bool,
        inquiry: &mut Inquiry,
        meter: &mut Meter,
    ) -> Result<Self> {
        inquiry.forget_overflows();
        let free = inquiry.claims.free(claim);
        let mut encoder = Encoder {
            inquiry,
            meter,
            is_start,
            wires: Map::default(),
        };
        let present = encoder.present(claim)?;
        let mut instances = Vec::new();
        for instance in encoder.inquiry.instances(free, claim, &present)? {
            instances.push((instance.values, encoder.wire(instance.claim)?));
        }
        let overflow = encoder.inquiry.overflow_condition();
        Ok(Self {
            instances,
            overflow: encoder.wire(overflow)?,
        })
    }

    /// Those of the instances, then that of the overflow, and last one that is always true.
    pub fn wires(&self) -> Vec<Wire> {
        let instances = self.instances.iter().map(|instance| instance.1);
        instances.chain([self.overflow, Wire::TRUE]).collect()
    }
}

struct Encoder<'a> {
    inquiry: &'a mut Inquiry,
    meter: &'a mut Meter,
    is_start: bool,
    wires: Map<Claim, Wire>,
}

impl Encoder<'_> {
    fn present(&mut self, claim: Claim) -> Result<Present> {
        let mut atoms = Map::default();
        for relation in self.inquiry.guards(claim) {
            let grounder = &mut self.inquiry.grounder;
            let own =
                grounder.metered(u64::MAX, self.meter, |grounder| grounder.atoms(relation))?;
            atoms.insert(relation, own);
        }
        Ok(Present {
            scope: Scope::Everywhere,
            atoms,
        })
    }

    fn wire(&mut self, claim: Claim) -> Result<Wire> {
        let positive = claim.positive();
        let wire = match self.wires.get(&positive) {
            Some(&wire) => wire,
            None => self.encode(positive)?,
        };
        self.wires.insert(positive, wire);
        Ok(wire.negate_if(claim.is_negated()))
    }

    fn encode(&mut self, claim: Claim) -> Result<Wire> {
        self.meter.spend(4)?;
        if let Some((relation, args)) = self.inquiry.claims.as_atom(claim) {
            let grounder = &mut self.inquiry.grounder;
            return grounder.metered(u64::MAX, self.meter, |grounder| {
                grounder.wire(relation, &args)
            });
        }
        match &*self.inquiry.claims.statement(claim) {
            Statement::True => Ok(Wire::TRUE),
            Statement::Initial => Ok(Wire::constant(self.is_start)),
            Statement::And(operands) => {
                let wires = operands.iter().map(|&operand| self.wire(operand));
                let wires = wires.collect::<Result<Vec<_>>>()?;
                Ok(self.inquiry.grounder.circuit.and(wires))
            }
            Statement::Exists(..) | Statement::Exactly(..) => {
                let present = self.present(claim)?;
                let expanded = self.inquiry.expand(claim, &present)?;
                self.wire(expanded)
            }
            _ => Err(Error::Internal("a claim is not about the state")),
        }
    }
}
