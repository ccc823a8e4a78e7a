//! Claims about how a play goes on, by progression: what a claim asks of the rest of a play once
//! one step is made.

use super::Strategy;
use super::arena::{Edge, Node, Situation};
use super::truth::with_arguments;
use crate::error::{Error, Limit, Result};
use crate::interner::{Map, Set};
use crate::query::{Claim, Link, Statement};
use crate::tuning::strategy::SMALL_CLAIM;

/// What is left of a claim can grow from step to step.
const MAX_HEIGHT: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Along(Edge),
    /// The play is over, so the result is a constant.
    End,
    /// The result is a constant only if the next step makes no difference, and else means nothing.
    Open,
}

impl Strategy<'_> {
    pub(super) fn progress(&mut self, node: Node, step: Step, claim: Claim) -> Result<Claim> {
        let rest = self.progress_shared(node, step, claim, &mut Map::default())?;
        if self.inquiry.claims.height(rest) > MAX_HEIGHT {
            Err(Limit::Unsupported("what the formula asks of a play grows with each step").into())
        } else {
            Ok(rest)
        }
    }

    fn progress_shared(
        &mut self,
        node: Node,
        step: Step,
        claim: Claim,
        done: &mut Map<Claim, Claim>,
    ) -> Result<Claim> {
        if !self.inquiry.claims.looks_ahead(claim) {
            return Ok(Claim::FALSE.negate_if(self.truth(node, claim)?));
        }
        let positive = claim.positive();
        let is_large = self.inquiry.claims.size(claim) > SMALL_CLAIM;
        if let Some(rest) = done.get(&positive).filter(|_| is_large) {
            return Ok(rest.negate_if(claim.is_negated()));
        }
        self.arena.spend(1, 0)?;
        let later = |this: &mut Self, body| match step {
            Step::Along(_) => body,
            Step::End => Claim::FALSE,
            Step::Open => this.inquiry.claims.state(Statement::Next(body)),
        };
        let rest = match (&*self.inquiry.claims.statement(claim), step) {
            (Statement::Atom(..), Step::Open) => positive,
            (Statement::Atom(..), Step::End) => Claim::FALSE,
            (Statement::Atom(relation, args), Step::Along(edge)) => {
                Claim::FALSE.negate_if(with_arguments(args, |args| {
                    self.arena
                        .happens(node, edge, *relation, args, &mut self.inquiry.grounder)
                })?)
            }
            (Statement::And(operands), _) => {
                let mut rests = Vec::new();
                for &operand in operands {
                    match self.progress_shared(node, step, operand, done)? {
                        Claim::TRUE => {}
                        Claim::FALSE => return Ok(Claim::FALSE.negate_if(claim.is_negated())),
                        rest => rests.push(rest),
                    }
                }
                self.flat_and(rests)?
            }
            (Statement::Next(body), _) => later(self, *body),
            (Statement::Until(meanwhile, goal), _) => {
                match self.progress_shared(node, step, *goal, done)? {
                    Claim::TRUE => Claim::TRUE,
                    reached => {
                        let parts = vec![
                            self.progress_shared(node, step, *meanwhile, done)?,
                            later(self, positive),
                        ];
                        let waiting = self.flat_and(parts)?;
                        !self.flat_and(vec![!reached, !waiting])?
                    }
                }
            }
            _ => return Err(Error::Internal("a claim is not ground")),
        };
        if is_large {
            done.insert(positive, rest);
        }
        Ok(rest.negate_if(claim.is_negated()))
    }

    /// Nested conjunctions are made one, so that a claim comes back to itself when a play does.
    pub(super) fn flat_and(&mut self, mut operands: Vec<Claim>) -> Result<Claim> {
        let claims = &mut self.inquiry.claims;
        operands.retain(|&operand| operand != Claim::TRUE);
        if operands.len() < 2 {
            return Ok(operands.pop().unwrap_or(Claim::TRUE));
        }
        let before = claims.bytes();
        let flat = operands
            .into_iter()
            .flat_map(|operand| claims.conjuncts(operand))
            .collect::<Vec<_>>();
        let claim = claims.and(flat);
        self.arena.spend(4, claims.bytes() - before).map(|()| claim)
    }

    /// Whether the claim holds on some continuation.
    pub(super) fn may_come(&mut self, node: Node, claim: Claim) -> Result<bool> {
        if self.needs_tableau(claim) {
            return Ok(self.satisfying_play(node, claim)?.is_some());
        } else if self.inquiry.claims.horizon(claim).is_none() {
            return self.wins(
                &Vec::from_iter(0..self.inquiry.theory.roles.len()),
                claim,
                node,
                claim,
            );
        }
        let edges = self.edges(node)?;
        if edges.is_empty() {
            return Ok(self.progress(node, Step::End, claim)? == Claim::TRUE);
        }
        for edge in edges {
            if self.may_come_along(node, edge, claim)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The same for the continuations that start with this step.
    pub(super) fn may_come_along(&mut self, node: Node, edge: Edge, claim: Claim) -> Result<bool> {
        let rest = self.progress(node, Step::Along(edge), claim)?;
        let next = self.after(node, edge, rest)?;
        let claim = self
            .inquiry
            .claims
            .state(Statement::Possible(Link::Continuation, rest));
        self.truth(next, claim)
    }

    /// A play from here on which the claim holds, as far as it takes to settle that. If no play
    /// ever does, it stops where it would go round.
    pub(super) fn continuation(
        &mut self,
        from: Situation,
        claim: Claim,
    ) -> Result<Option<Situation>> {
        if self.needs_tableau(claim) {
            let steps = self.satisfying_play(Node::Situation(from), claim)?;
            return Ok(steps.map(|steps| {
                steps
                    .into_iter()
                    .fold(from, |situation, edge| self.arena.child(situation, edge))
            }));
        }
        let mut pending = vec![(from, claim)];
        let mut seen = Set::default();
        let mut round = None;
        while let Some((situation, claim)) = pending.pop() {
            let node = Node::Situation(situation);
            let place = self.place(node, claim)?;
            if !seen.insert((place, claim)) {
                round = round.or(Some(situation));
                continue;
            }
            let edges = self.edges(node)?;
            if self.progress(
                node,
                if edges.is_empty() {
                    Step::End
                } else {
                    Step::Open
                },
                claim,
            )? == Claim::TRUE
            {
                return Ok(Some(situation));
            }
            // The tree of situations has no cycles, so the first step that will do is as good as
            // any.
            let is_in_tree = matches!(place, Node::Situation(_)) && !self.goes_by_state(claim);
            let mut steps = Vec::new();
            let is_enough = is_in_tree || self.inquiry.claims.horizon(claim).is_some();
            for edge in edges {
                if (steps.is_empty() || !is_enough) && self.may_come_along(node, edge, claim)? {
                    steps.push((
                        self.arena.child(situation, edge),
                        self.progress(node, Step::Along(edge), claim)?,
                    ));
                }
            }
            pending.extend(steps.into_iter().rev());
        }
        Ok(round)
    }
}
