//! A game as a Situation Calculus theory (ST section 4.3).
//!
//! Its core is Clark's completion: each relation is *defined* by the disjunction of its rules. The definitions of
//! `init`, `legal` and `next` are the initial state, precondition and successor state axioms. The engines work from
//! these definitions, and [`Theory::axioms`] spells them out as first-order sentences.

mod axioms;
mod sentence;

use std::sync::Arc;

pub use axioms::{Axiom, AxiomKind};
pub(crate) use axioms::{call, fixed, holds, variable};
pub(crate) use sentence::{Expression, Sentence};

use crate::interner::Map;
use crate::rules::{
    Atom, Dependencies, Integers, Known, Literal, Pattern, Relation, Rule, Rules, Signatures, Stage, TermId, Terms,
    Variable,
};
use crate::syntax::{Source, Span};

#[derive(Debug)]
pub(crate) struct Theory {
    pub source: Arc<Source>,
    pub terms: Terms,
    pub signatures: Signatures,
    /// In the order of the moves in a joint move.
    pub roles: Vec<TermId>,
    /// For each relation, the disjuncts of its completion, axiom (4).
    pub definitions: Vec<Vec<Rule>>,
    pub dependencies: Dependencies,
    /// For each relation, whether it can be evaluated only for given arguments.
    pub on_demand: Vec<bool>,
    /// The relations that have no definition because of a fault, with the fault's line.
    pub unusable: Map<Relation, usize>,
    /// Whether this is plain GDL, where every role sees every move, so that no two plays look alike.
    pub moves_are_public: bool,
    /// The index in `roles` of `random`.
    pub random: Option<usize>,
    /// Set for GDLZ.
    pub integers: Option<Integers>,
    /// The uses of knowledge in the rules, each after those that it depends on.
    pub knowledge: Vec<Known>,
}

impl Theory {
    pub fn new(rules: Rules) -> Self {
        let Rules {
            source,
            mut terms,
            signatures,
            by_head: mut definitions,
            roles,
            on_demand,
            unusable,
            integers,
            knowledge,
        } = rules;
        terms.has_integers = integers.is_some();
        let random = roles.iter().position(|&role| terms.show(role) == "random");
        let moves_are_public = random.is_none() && definitions[Relation::SEES.0].is_empty();
        if moves_are_public {
            definitions[Relation::SEES.0].push(every_role_sees_every_move(&mut terms));
        }
        let dependencies = Dependencies::new(&definitions);
        Self {
            source,
            terms,
            signatures,
            roles,
            definitions,
            dependencies,
            on_demand,
            unusable,
            moves_are_public,
            random,
            integers,
            knowledge,
        }
    }

    /// The operation of GDLZ that a relation is, if any.
    pub fn operation(&self, relation: Relation) -> Option<crate::rules::Operation> {
        self.definitions[relation.0].first()?.operation()
    }

    /// Whether a relation is static, a derived fluent or a derived action predicate (ST section 4.2).
    pub fn stage(&self, relation: Relation) -> Stage {
        match relation {
            Relation::NEXT | Relation::SEES => Stage::Action,
            Relation::LEGAL | Relation::GOAL | Relation::TERMINAL => Stage::State,
            _ => self.dependencies.stage(relation),
        }
    }

    pub fn name(&self, relation: Relation) -> &str {
        self.terms.name(self.signatures[relation].name)
    }

    pub fn role_index(&self, role: TermId) -> Option<usize> {
        self.roles.iter().position(|&known| known == role)
    }

    pub fn role_name(&self, role: usize) -> String {
        self.terms.show(self.roles[role])
    }

    /// The indexes of all roles but `random`.
    pub fn players(&self) -> impl Iterator<Item = usize> {
        (0..self.roles.len()).filter(|&role| Some(role) != self.random)
    }
}

/// `sees(R, does(Q,M)) :- role(R), does(Q,M)`.
fn every_role_sees_every_move(terms: &mut Terms) -> Rule {
    let span = Span::default();
    let [observer, mover, choice] = [0, 1, 2].map(Pattern::Variable);
    let percept = Pattern::Function(terms.symbol("does"), vec![mover.clone(), choice.clone()]);
    Rule {
        head: Atom { relation: Relation::SEES, args: vec![observer.clone(), percept], span },
        body: vec![
            Literal::Positive(Atom { relation: Relation::ROLE, args: vec![observer], span }),
            Literal::Positive(Atom { relation: Relation::DOES, args: vec![mover, choice], span }),
        ],
        variables: ["R", "Q", "M"].map(|name| Variable { name: name.to_owned(), span }).into(),
    }
}
