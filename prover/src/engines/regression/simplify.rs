//! Equality saturation in egg, and extraction of the smallest form.
//!
//! Rules for associativity and commutativity would flood the e-graph, so `and` and `or` are n-ary, and the laws are
//! functions rather than patterns. Each round applies them to every e-node in the classes of the smallest form so far,
//! with the smallest forms of its operands.

use std::rc::Rc;

use egg::{AstSize, EGraph, Extractor, Id, Language, TreeExplanation, TreeTerm};

use super::rewrite::Rewriter;
use crate::budget::{Budget, Meter};
use crate::error::{Error, Limit, Result};
use crate::interner::{Map, Set};
use crate::query::{Claim, Claims, Statement};

/// A claim that nests deeper is left as it is. It could not be written out anyway.
pub(super) const MAX_HEIGHT: usize = 256;
const MAX_NODES: usize = 200_000;
const MAX_ROUNDS: usize = 24;
/// The steps for all simplifying in one request.
const EFFORT: u64 = 100_000_000;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Operator {
    Literal(Claim),
    And,
    Or,
    Possible(Vec<usize>),
    Knows(Vec<usize>),
}

/// A formula in negation normal form.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Node {
    operator: Operator,
    operands: Vec<Id>,
}

impl Language for Node {
    type Discriminant = std::mem::Discriminant<Operator>;

    fn discriminant(&self) -> Self::Discriminant {
        std::mem::discriminant(&self.operator)
    }

    fn matches(&self, other: &Self) -> bool {
        self.operator == other.operator && self.operands.len() == other.operands.len()
    }

    fn children(&self) -> &[Id] {
        &self.operands
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.operands
    }
}

impl Operator {
    fn of(claim: Claim, claims: &Claims) -> (Self, Vec<Claim>) {
        let negated = claim.is_negated();
        match (&*claims.statement(claim), claims.as_possible(claim)) {
            (Statement::And(operands), _) => (
                if negated { Self::Or } else { Self::And },
                operands.iter().map(|operand| operand.negate_if(negated)).collect(),
            ),
            (_, Some((group, body))) => {
                (if negated { Self::Knows(group) } else { Self::Possible(group) }, vec![body.negate_if(negated)])
            }
            _ => (Self::Literal(claim), Vec::new()),
        }
    }

    /// This sorts the operands, and drops constants, repeats and opposites.
    fn apply(&self, operands: &[Claim], claims: &mut Claims) -> Claim {
        match self {
            Self::Literal(claim) => *claim,
            Self::And => claims.and(operands.iter().copied()),
            Self::Or => claims.or(operands.iter().copied()),
            Self::Possible(group) => claims.possible_for(group, operands[0]),
            Self::Knows(group) => !claims.possible_for(group, !operands[0]),
        }
    }
}

pub(super) struct Simplifier {
    /// It has half of the request's time. What is left unsimplified is still right.
    meter: Meter,
    is_spent: bool,
    consequences: Map<Claim, Rc<[(&'static str, Claim)]>>,
    smallest: Map<Claim, Claim>,
}

impl Simplifier {
    pub fn new(budget: &Budget) -> Self {
        let mut meter = Meter::new(&budget.part(2));
        meter.allow(EFFORT);
        Self { meter, is_spent: false, consequences: Map::default(), smallest: Map::default() }
    }
}

struct Graph {
    egraph: EGraph<Node, ()>,
    ids: Map<Claim, Id>,
}

/// E-nodes with the smallest forms of their operands, and the claims that they come to.
type Forms = Vec<(Operator, Vec<Claim>, Claim)>;

struct Extraction<'a> {
    extractor: Extractor<'a, AstSize, Node, ()>,
    claims: &'a mut Claims,
    smallest: Map<Id, Claim>,
    forms: Forms,
}

impl Extraction<'_> {
    fn of_class(&mut self, class: Id) -> Claim {
        if !self.smallest.contains_key(&class) {
            let claim = self.of_node(&self.extractor.find_best_node(class).clone());
            self.smallest.insert(class, claim);
        }
        self.smallest[&class]
    }

    fn of_node(&mut self, node: &Node) -> Claim {
        let operands: Vec<_> = node.operands.iter().map(|&class| self.of_class(class)).collect();
        let claim = node.operator.apply(&operands, self.claims);
        self.forms.push((node.operator.clone(), operands, claim));
        claim
    }
}

impl Graph {
    fn add(&mut self, claim: Claim, claims: &Claims) -> Id {
        if !self.ids.contains_key(&claim) {
            let (operator, operands) = Operator::of(claim, claims);
            let id = self.add_node(operator, &operands, claims);
            self.ids.insert(claim, id);
        }
        self.ids[&claim]
    }

    fn add_node(&mut self, operator: Operator, operands: &[Claim], claims: &Claims) -> Id {
        let operands = operands.iter().map(|&operand| self.add(operand, claims)).collect();
        self.egraph.add_uncanonical(Node { operator, operands })
    }

    /// The smallest form of the root, and the claims to apply the laws to.
    fn extract(&mut self, root: Id, claims: &mut Claims) -> (Claim, Vec<Claim>) {
        self.egraph.rebuild();
        let extractor = Extractor::new(&self.egraph, AstSize);
        let mut extraction = Extraction { extractor, claims, smallest: Map::default(), forms: Vec::new() };
        let smallest = extraction.of_class(self.egraph.find(root));
        for class in extraction.smallest.keys().copied().collect::<Vec<_>>() {
            self.egraph[class].iter().for_each(|node| _ = extraction.of_node(node));
        }
        let Extraction { forms, .. } = extraction;
        for (operator, operands, claim) in &forms {
            let (written, tidy) = (self.add_node(operator.clone(), operands, claims), self.add(*claim, claims));
            self.egraph.union_trusted(written, tidy, "Boolean identities");
        }
        (smallest, forms.into_iter().rev().map(|form| form.2).collect())
    }
}

/// Reads the steps off egg's proof that two forms are equivalent.
#[derive(Default)]
struct Narration {
    /// What each term of the proof is before and after the proofs inside it.
    ends: Map<*const TreeTerm<Node>, [Claim; 2]>,
    steps: Vec<(&'static str, Claim, Claim)>,
}

impl Narration {
    /// Returns the first and the last form.
    fn follow(&mut self, proof: &TreeExplanation<Node>, claims: &mut Claims) -> [Claim; 2] {
        let mut ends: Option<[Claim; 2]> = None;
        for term in proof {
            let place = self.steps.len();
            let [before, after] = self.ends.get(&Rc::as_ptr(term)).copied().unwrap_or_else(|| {
                let operands: Vec<_> = term.child_proofs.iter().map(|proof| self.follow(proof, claims)).collect();
                [0, 1].map(|end| {
                    term.node.operator.apply(&operands.iter().map(|ends| ends[end]).collect::<Vec<_>>(), claims)
                })
            });
            self.ends.insert(Rc::as_ptr(term), [before, after]);
            if let (Some(law), Some([_, last])) = (term.forward_rule.or(term.backward_rule), ends) {
                self.steps.insert(place, (law.as_str(), last, before));
            }
            ends = Some([ends.map_or(before, |ends| ends[0]), after]);
        }
        ends.unwrap_or([Claim::TRUE; 2])
    }
}

impl Rewriter<'_, '_> {
    pub(super) fn spend_on_laws(&mut self, steps: usize) -> Result<()> {
        if let Some(simplifier) = &mut self.simplifier {
            simplifier.is_spent = simplifier.is_spent || simplifier.meter.spend(steps).is_err();
        }
        self.spend(steps)
    }

    /// Whether simplifying has stopped at one of its limits.
    pub fn was_cut_short(&self) -> bool {
        self.simplifier.as_ref().is_some_and(|simplifier| simplifier.is_spent)
    }

    pub(super) fn simplify(&mut self, claim: Claim) -> Result<Claim> {
        let Some(simplifier) = self.simplifier.as_ref().filter(|simplifier| !simplifier.is_spent) else {
            return Ok(claim);
        };
        if let Some(&smallest) = simplifier.smallest.get(&claim) {
            return Ok(smallest);
        }
        if self.inquiry.claims.height(claim) > MAX_HEIGHT {
            return Err(Limit::FormulaSize.into());
        }
        let mut graph = Graph {
            egraph: EGraph::default().with_explanations_enabled().without_explanation_length_optimization(),
            ids: Map::default(),
        };
        let root = graph.add(claim, &self.inquiry.claims);
        let smallest = self.saturate(&mut graph, root)?;
        if self.derivation.is_some() {
            let end = graph.add(smallest, &self.inquiry.claims);
            graph.egraph.rebuild();
            if graph.egraph.find(root) != graph.egraph.find(end) {
                return Err(Error::Internal("the smallest form is not in the formula's class"));
            }
            let mut narration = Narration::default();
            narration
                .follow(&graph.egraph.explain_id_equivalence(root, end).explanation_trees, &mut self.inquiry.claims);
            narration.steps.into_iter().for_each(|(law, from, to)| self.note(law, None, from, to));
        }
        if let Some(simplifier) = &mut self.simplifier {
            simplifier.smallest.extend([
                (claim, smallest),
                (!claim, !smallest),
                (smallest, smallest),
                (!smallest, !smallest),
            ]);
        }
        Ok(smallest)
    }

    fn saturate(&mut self, graph: &mut Graph, root: Id) -> Result<Claim> {
        let (mut tried, mut meter) = (Set::default(), Meter::new(&self.inquiry.budget));
        for _ in 0..MAX_ROUNDS {
            let (smallest, mut pending) = graph.extract(root, &mut self.inquiry.claims);
            self.spend_on_laws(16 * graph.egraph.nodes().len())?;
            meter.hold(512 * graph.egraph.nodes().len())?;
            pending.retain(|claim| !tried.contains(claim));
            if pending.is_empty() || self.was_cut_short() || graph.egraph.nodes().len() > MAX_NODES {
                return Ok(smallest);
            }
            while let Some(claim) =
                pending.pop().filter(|_| !self.was_cut_short() && graph.egraph.nodes().len() <= MAX_NODES)
            {
                if !tried.insert(claim) {
                    continue;
                }
                for &(law, result) in self.consequences(claim.positive())?.iter() {
                    let (result, claims) = (result.negate_if(claim.is_negated()), &self.inquiry.claims);
                    let (from, to) = (graph.add(claim, claims), graph.add(result, claims));
                    graph.egraph.union_trusted(from, to, law);
                    pending.extend((claims.size(result) < claims.size(claim)).then_some(result));
                }
            }
        }
        Ok(graph.extract(root, &mut self.inquiry.claims).0)
    }

    fn consequences(&mut self, claim: Claim) -> Result<Rc<[(&'static str, Claim)]>> {
        if let Some(known) = self.simplifier.as_ref().and_then(|simplifier| simplifier.consequences.get(&claim)) {
            return Ok(known.clone());
        }
        let found: Rc<[_]> = self.laws(claim)?.into_iter().filter(|&(_, result)| result != claim).collect();
        if let Some(simplifier) = &mut self.simplifier {
            simplifier.consequences.insert(claim, found.clone());
        }
        Ok(found)
    }
}
