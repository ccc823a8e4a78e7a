//! The ground instances of the completion (4) and the successor state axiom (6), read off the whole
//! game's circuit.
//!
//! Unique names and static facts are folded in by then. A gate that is some derived fluent keeps
//! that name.

use crate::budget::Meter;
use crate::circuit::{Grounder, Node, Wire};
use crate::error::{Error, Limit, Result};
use crate::graph::post_order;
use crate::interner::Map;
use crate::query::{Claim, Inquiry};
use crate::rules::{Imported, Relation, Stage, TermId};

pub(crate) struct Instances {
    /// It has terms of its own.
    grounder: Grounder,
    /// By node.
    claims: Map<usize, Claim>,
    /// For each atom of a loop, by node, its least solution.
    solutions: Map<usize, Wire>,
    /// For each role, all that it can perceive, sorted.
    pub percepts: Vec<Vec<TermId>>,
    meter: Meter,
    /// Kept, since a long name that is in many atoms must be copied only once.
    from_inquiry: Imported,
}

fn within_size<T>(result: Result<T>) -> Result<T> {
    result.map_err(|error| {
        if error == Limit::Effort.into() {
            Limit::GroundSize.into()
        } else {
            error
        }
    })
}

impl Instances {
    pub fn new(inquiry: &mut Inquiry) -> Result<Self> {
        let mut grounder = inquiry.grounding.whole_game(&inquiry.budget)?;
        let mut meter = Meter::new(&inquiry.budget);
        Relation::keywords()
            .try_for_each(|keyword| within_size(grounder.derive(keyword).map(drop)))?;
        let model = &grounder.model;
        let terms = &mut inquiry.grounder.model.terms;
        let mut claims = Map::from_iter([(0, Claim::TRUE)]);
        let mut imported = Imported::default();
        let is_kept = |&relation: &Relation| {
            relation == Relation::DOES || inquiry.theory.stage(relation) == Stage::State
        };
        for relation in model.named_relations().into_iter().filter(is_kept) {
            for (args, wire) in model.table(relation).iter() {
                if meter.spend(4)? {
                    meter.hold(inquiry.claims.bytes())?;
                }
                claims.entry(wire.node()).or_insert_with(|| {
                    let args: Vec<_> = args
                        .iter()
                        .map(|&arg| terms.import(&model.terms, arg, &mut imported))
                        .collect();
                    inquiry
                        .claims
                        .atom(relation, &args)
                        .negate_if(wire.is_negated())
                });
            }
        }
        let mut percepts = vec![Vec::new(); inquiry.theory.roles.len()];
        for (seen, wires) in percepts
            .iter_mut()
            .zip(grounder.wires_by_role(Relation::SEES)?)
        {
            seen.extend(
                wires.iter().map(|&(percept, _)| {
                    terms.import(&grounder.model.terms, percept, &mut imported)
                }),
            );
            seen.sort_unstable();
        }
        Ok(Self {
            grounder,
            claims,
            solutions: Map::default(),
            percepts,
            meter,
            from_inquiry: Imported::default(),
        })
    }

    /// What an atom comes to, in terms of fluents, `does` and derived fluents that do not depend on
    /// it.
    pub fn definition(
        &mut self,
        relation: Relation,
        args: &[TermId],
        inquiry: &mut Inquiry,
    ) -> Result<Claim> {
        let done = &mut self.from_inquiry;
        let own: Vec<_> = args
            .iter()
            .map(|&arg| self.grounder.model.terms.import(inquiry.terms(), arg, done))
            .collect();
        // The gates have their names from the whole tables. Asked for by itself, an atom may get a
        // gate that is named after another which is equal to it, and the two would define each
        // other.
        let is_listed = !inquiry.theory.on_demand[relation.0];
        let wire = within_size(if is_listed {
            self.grounder.derive(relation).map(|table| table.wire(&own))
        } else {
            self.grounder.wire(relation, &own)
        })?;
        let name = self
            .claims
            .get(&wire.node())
            .and_then(|&name| inquiry.claims.as_atom(name));
        if name.is_none_or(|name| (name.0, &name.1[..]) != (relation, args)) {
            return self.claim(wire, inquiry);
        }
        let operands = self
            .operands(wire.node())?
            .into_iter()
            .map(|operand| self.claim(operand, inquiry))
            .collect::<Result<Vec<_>>>()?;
        Ok(inquiry.claims.and(operands).negate_if(wire.is_negated()))
    }

    /// The wires that a node is the conjunction of.
    fn operands(&mut self, node: usize) -> Result<Vec<Wire>> {
        let circuit = &mut self.grounder.circuit;
        self.meter.spend(1 + circuit.operands(node).len())?;
        let Node::Looped(number) = circuit.node(node) else {
            return Ok(circuit.operands(node).to_vec());
        };
        if !self.solutions.contains_key(&node) {
            let solution = circuit.least_solution(number, &mut self.meter)?;
            self.solutions
                .extend(circuit.loop_at(number).atoms.clone().zip(solution));
        }
        Ok(vec![self.solutions[&node]])
    }

    fn claim(&mut self, wire: Wire, inquiry: &mut Inquiry) -> Result<Claim> {
        let open = |node| -> Result<Vec<usize>> {
            Ok(if self.claims.contains_key(&node) {
                Vec::new()
            } else {
                self.operands(node)?.into_iter().map(Wire::node).collect()
            })
        };
        let signed = |claims: &Map<usize, Claim>, wire: Wire| {
            claims[&wire.node()].negate_if(wire.is_negated())
        };
        for node in post_order(wire.node(), open)? {
            if !self.claims.contains_key(&node) {
                let operands = self.operands(node)?;
                if operands.is_empty() {
                    return Err(Error::Internal(
                        "an input of the circuit is no fluent or move",
                    ));
                }
                let claim = inquiry.claims.and(
                    operands
                        .into_iter()
                        .map(|operand| signed(&self.claims, operand)),
                );
                self.claims.insert(node, claim);
            }
        }
        Ok(signed(&self.claims, wire))
    }
}
