//! Which arguments of a helper relation its callers must bind, and in what order a rule can make
//! its calls.

use super::{Atom, Literal, Relation, Rule, Variables};
use crate::interner::Set;
use crate::syntax::MAX_DEPTH;

/// A use of a relation that is evaluated on demand.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    /// The place of the literal in the body.
    pub literal: usize,
    /// For each argument, whether it has a value at the call.
    pub bound: Vec<bool>,
}

/// Why a rule cannot be evaluated.
pub(crate) struct Stuck {
    /// The variables that nothing gives a value.
    pub unbound: Variables,
    /// A call that lacks a value.
    pub call: Option<Call>,
}

type Mode = (Relation, Vec<bool>);

pub(crate) struct Modes<'a> {
    by_head: &'a [Vec<Rule>],
    on_demand: &'a [bool],
    /// Modes that work, or are taken to while a recursive call is being looked at.
    assumed: Set<Mode>,
    failed: Set<Mode>,
    depth: usize,
}

impl<'a> Modes<'a> {
    /// A helper of arity n has 2^n modes, so the search needs an end.
    const MAX_FAILED: usize = 1000;

    pub fn new(by_head: &'a [Vec<Rule>], on_demand: &'a [bool]) -> Self {
        Self {
            by_head,
            on_demand,
            assumed: Set::default(),
            failed: Set::default(),
            depth: 0,
        }
    }

    /// The variables of `head` that have a value when the arguments marked in `bound` have.
    pub fn given(head: &Atom, bound: &[bool]) -> Variables {
        Variables::of(
            head.args
                .iter()
                .zip(bound)
                .filter(|(_, bound)| **bound)
                .map(|(arg, _)| arg),
        )
    }

    /// The calls of a rule in an order that gives each the values it needs, when `given` have
    /// values to begin with.
    pub fn order(&mut self, rule: &Rule, given: Variables) -> Result<Vec<Call>, Stuck> {
        if let Some(operation) = rule.operation() {
            return if Rule::inputs(operation).within(given) {
                Ok(Vec::new())
            } else {
                Err(Stuck {
                    unbound: Variables::NONE,
                    call: None,
                })
            };
        }
        let mut bound = given;
        let mut waiting = Vec::new();
        for (index, literal) in rule.body.iter().enumerate() {
            match literal.atom() {
                Some(atom) if self.on_demand[atom.relation.0] => waiting.push((index, atom)),
                Some(atom) if literal.positive().is_some() => bound |= atom.variables(),
                _ => {}
            }
        }
        // Negated calls bind nothing, and must wait for all their values.
        waiting.sort_by_key(|&(index, _)| rule.body[index].positive().is_none());
        let call = |literal, atom: &Atom, bound| Call {
            literal,
            bound: atom
                .args
                .iter()
                .map(|arg| arg.variables().within(bound))
                .collect(),
        };
        let mut calls = Vec::new();
        while let Some(ready) = waiting
            .iter()
            .position(|&(i, atom)| self.works(atom.relation, call(i, atom, bound).bound))
        {
            let (index, atom) = waiting.remove(ready);
            calls.push(call(index, atom, bound));
            if let Literal::Positive(_) = rule.body[index] {
                bound |= atom.variables();
            }
        }
        let used = rule
            .body
            .iter()
            .fold(rule.head.variables(), |all, literal| {
                all | literal.variables()
            });
        let unbound = used - bound - rule.locals();
        match waiting.first() {
            Some(&(index, atom)) => Err(Stuck {
                unbound: unbound | (atom.variables() - bound),
                call: Some(call(index, atom, bound)),
            }),
            None if unbound.is_empty() => Ok(calls),
            None => Err(Stuck {
                unbound,
                call: None,
            }),
        }
    }

    /// Whether every rule of the relation can be evaluated when the marked arguments have values.
    pub fn works(&mut self, relation: Relation, bound: Vec<bool>) -> bool {
        let mode = (relation, bound);
        if self.assumed.contains(&mode) {
            return true;
        }
        if self.failed.contains(&mode)
            || self.depth >= MAX_DEPTH
            || self.failed.len() >= Self::MAX_FAILED
        {
            return false;
        }
        let outer = self.assumed.clone();
        self.assumed.insert(mode.clone());
        self.depth += 1;
        let works = self.by_head[relation.0]
            .iter()
            .all(|rule| self.order(rule, Self::given(&rule.head, &mode.1)).is_ok());
        self.depth -= 1;
        if !works {
            // What was found meanwhile may rest on the assumption that has just failed.
            self.assumed = outer;
            self.failed.insert(mode);
        }
        works
    }
}
