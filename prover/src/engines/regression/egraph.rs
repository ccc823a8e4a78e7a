//! Claims in egg's e-graph: adding them, extracting the smallest, and reading the steps off its
//! proofs.

use std::rc::Rc;

use egg::{AstSize, EGraph, Extractor, Id, Language, TreeExplanation, TreeTerm};

use crate::error::{Error, Result};
use crate::interner::Map;
use crate::query::{Claim, Claims, Statement};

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
                operands
                    .iter()
                    .map(|operand| operand.negate_if(negated))
                    .collect(),
            ),
            (_, Some((group, body))) => (
                if negated {
                    Self::Knows(group)
                } else {
                    Self::Possible(group)
                },
                vec![body.negate_if(negated)],
            ),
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

pub(super) struct Graph {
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
        let operands: Vec<_> = node
            .operands
            .iter()
            .map(|&class| self.of_class(class))
            .collect();
        let claim = node.operator.apply(&operands, self.claims);
        self.forms.push((node.operator.clone(), operands, claim));
        claim
    }
}

impl Graph {
    pub fn new() -> Self {
        let egraph = EGraph::default()
            .with_explanations_enabled()
            .without_explanation_length_optimization();
        Self {
            egraph,
            ids: Map::default(),
        }
    }

    pub fn nodes(&self) -> usize {
        self.egraph.nodes().len()
    }

    /// Records that a law makes two claims equivalent.
    pub fn union(&mut self, from: Claim, to: Claim, law: &'static str, claims: &Claims) {
        let from = self.add(from, claims);
        let to = self.add(to, claims);
        self.egraph.union_trusted(from, to, law);
    }

    /// The laws that lead from the root to an equivalent claim, each with the part that it replaces
    /// and its result.
    pub fn explain(
        &mut self,
        root: Id,
        claim: Claim,
        claims: &mut Claims,
    ) -> Result<Vec<(&'static str, Claim, Claim)>> {
        let end = self.add(claim, claims);
        self.egraph.rebuild();
        if self.egraph.find(root) != self.egraph.find(end) {
            return Err(Error::Internal(
                "the smallest form is not in the formula's class",
            ));
        }
        let mut narration = Narration::default();
        narration.follow(
            &self
                .egraph
                .explain_id_equivalence(root, end)
                .explanation_trees,
            claims,
        );
        Ok(narration.steps)
    }

    pub fn add(&mut self, claim: Claim, claims: &Claims) -> Id {
        if !self.ids.contains_key(&claim) {
            let (operator, operands) = Operator::of(claim, claims);
            let id = self.add_node(operator, &operands, claims);
            self.ids.insert(claim, id);
        }
        self.ids[&claim]
    }

    fn add_node(&mut self, operator: Operator, operands: &[Claim], claims: &Claims) -> Id {
        let operands = operands
            .iter()
            .map(|&operand| self.add(operand, claims))
            .collect();
        self.egraph.add_uncanonical(Node { operator, operands })
    }

    /// The smallest form of the root, and the claims to apply the laws to.
    pub fn extract(&mut self, root: Id, claims: &mut Claims) -> (Claim, Vec<Claim>) {
        self.egraph.rebuild();
        let extractor = Extractor::new(&self.egraph, AstSize);
        let mut extraction = Extraction {
            extractor,
            claims,
            smallest: Map::default(),
            forms: Vec::new(),
        };
        let smallest = extraction.of_class(self.egraph.find(root));
        for class in extraction.smallest.keys().copied().collect::<Vec<_>>() {
            self.egraph[class]
                .iter()
                .for_each(|node| _ = extraction.of_node(node));
        }
        let Extraction { forms, .. } = extraction;
        for (operator, operands, claim) in &forms {
            let written = self.add_node(operator.clone(), operands, claims);
            let tidy = self.add(*claim, claims);
            self.egraph
                .union_trusted(written, tidy, "Boolean identities");
        }
        (
            smallest,
            forms.into_iter().rev().map(|form| form.2).collect(),
        )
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
            let [before, after] = self
                .ends
                .get(&Rc::as_ptr(term))
                .copied()
                .unwrap_or_else(|| {
                    let operands: Vec<_> = term
                        .child_proofs
                        .iter()
                        .map(|proof| self.follow(proof, claims))
                        .collect();
                    [0, 1].map(|end| {
                        term.node.operator.apply(
                            &operands.iter().map(|ends| ends[end]).collect::<Vec<_>>(),
                            claims,
                        )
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
