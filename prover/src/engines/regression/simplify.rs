//! Equality saturation in egg, and extraction of the smallest form.
//!
//! Rules for associativity and commutativity would flood the e-graph, so `and` and `or` are n-ary,
//! and the laws are functions rather than patterns. Each round applies them to every e-node in the
//! classes of the smallest form so far, with the smallest forms of its operands.

use std::rc::Rc;

use egg::Id;

use super::egraph::Graph;
use super::laws::{Allowance, Laws, MAX_HEIGHT};
use super::workspace::Workspace;
use crate::budget::{Budget, Meter};
use crate::error::{Limit, Result};
use crate::interner::{Map, Set};
use crate::query::Claim;
use crate::tuning::simplify::{EFFORT, MAX_NODES, MAX_ROUNDS};

/// Equivalent claims, each with the law that says so.
type Equivalents = Rc<[(&'static str, Claim)]>;

pub(super) struct Simplifier {
    pub allowance: Allowance,
    equivalents: Map<Claim, Equivalents>,
    smallest: Map<Claim, Claim>,
}

impl Simplifier {
    /// It gets half of the request's time.
    pub fn new(budget: &Budget) -> Self {
        let allowance = Allowance {
            meter: Meter::limited(&budget.part(2), EFFORT),
            is_spent: false,
        };
        Self {
            allowance,
            equivalents: Map::default(),
            smallest: Map::default(),
        }
    }

    pub fn simplify(&mut self, work: &mut Workspace, claim: Claim) -> Result<Claim> {
        if self.allowance.is_spent {
            return Ok(claim);
        }
        if let Some(&smallest) = self.smallest.get(&claim) {
            return Ok(smallest);
        }
        if work.inquiry.claims.height(claim) > MAX_HEIGHT {
            return Err(Limit::FormulaSize.into());
        }
        let mut graph = Graph::new();
        let root = graph.add(claim, &work.inquiry.claims);
        let smallest = self.saturate(work, &mut graph, root)?;
        if work.derivation.is_some() {
            for (law, from, to) in graph.explain(root, smallest, &mut work.inquiry.claims)? {
                work.note(law, None, from, to);
            }
        }
        self.smallest.extend([
            (claim, smallest),
            (!claim, !smallest),
            (smallest, smallest),
            (!smallest, !smallest),
        ]);
        Ok(smallest)
    }

    fn must_stop(&self, graph: &Graph) -> bool {
        self.allowance.is_spent || graph.nodes() > MAX_NODES
    }

    fn saturate(&mut self, work: &mut Workspace, graph: &mut Graph, root: Id) -> Result<Claim> {
        let mut tried = Set::default();
        let mut memory = Meter::new(&work.inquiry.budget);
        for _ in 0..MAX_ROUNDS {
            let (smallest, mut pending) = graph.extract(root, &mut work.inquiry.claims);
            Laws {
                work,
                allowance: Some(&mut self.allowance),
            }
            .spend(16 * graph.nodes())?;
            memory.hold(512 * graph.nodes())?;
            pending.retain(|claim| !tried.contains(claim));
            if pending.is_empty() || self.must_stop(graph) {
                return Ok(smallest);
            }
            while let Some(claim) = pending.pop().filter(|_| !self.must_stop(graph)) {
                if !tried.insert(claim) {
                    continue;
                }
                for &(law, result) in self.equivalents(work, claim.positive())?.iter() {
                    let result = result.negate_if(claim.is_negated());
                    let claims = &work.inquiry.claims;
                    graph.union(claim, result, law, claims);
                    pending.extend((claims.size(result) < claims.size(claim)).then_some(result));
                }
            }
        }
        Ok(graph.extract(root, &mut work.inquiry.claims).0)
    }

    fn equivalents(&mut self, work: &mut Workspace, claim: Claim) -> Result<Equivalents> {
        if let Some(known) = self.equivalents.get(&claim) {
            return Ok(known.clone());
        }
        let found = Laws {
            work,
            allowance: Some(&mut self.allowance),
        }
        .equivalents(claim)?;
        let found: Equivalents = found
            .into_iter()
            .filter(|&(_, result)| result != claim)
            .collect();
        self.equivalents.insert(claim, found.clone());
        Ok(found)
    }
}
