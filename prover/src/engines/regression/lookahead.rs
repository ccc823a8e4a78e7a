//! Takes `next` and `does` out of a claim, by regressing it through each way in which the play can
//! go on (Zhang and Thielscher, section 7.5).

use super::rewrite::{Pass, Rewriter};
use super::workspace::Action;
use crate::error::{Limit, Result};
use crate::interner::Map;
use crate::query::{Claim, Link, Statement};
use crate::rules::{Relation, TermId};

const NOT_LINEAR: Limit = Limit::Unsupported(
    "only a rule that looks a fixed number of steps ahead, without knowledge, can be regressed",
);

impl Rewriter<'_> {
    /// The condition on the state on which a ground claim holds on some play that starts with this
    /// move of a role.
    pub fn may_hold(&mut self, claim: Claim, first: Option<(usize, TermId)>) -> Result<Claim> {
        let actions: Vec<_> = self
            .joint_moves(&[])?
            .iter()
            .map(|joint_move| self.work.action(joint_move))
            .collect();
        let horizon = self
            .work
            .inquiry
            .claims
            .horizon(claim)
            .ok_or(NOT_LINEAR)?
            .max(first.is_some().into());
        self.on_some_play(claim, &actions, horizon, &mut Vec::new(), first)
    }

    fn on_some_play(
        &mut self,
        claim: Claim,
        actions: &[Action],
        horizon: usize,
        steps: &mut Vec<Action>,
        first: Option<(usize, TermId)>,
    ) -> Result<Claim> {
        let (mut ways, mut ending) = (Vec::new(), Vec::new());
        for &action in actions.iter().filter(|_| horizon > 0) {
            self.work.spend(8)?;
            let conditions = self.precondition(action);
            let is_possible = self.work.inquiry.claims.and(conditions);
            let is_possible = self.back(is_possible, steps)?;
            ending.push(!is_possible);
            if is_possible != Claim::FALSE
                && first.is_none_or(|(role, choice)| self.work.joint_move(action)[role] == choice)
            {
                steps.push(action);
                let then = self.on_some_play(claim, actions, horizon - 1, steps, None)?;
                steps.pop();
                ways.push(self.work.inquiry.claims.and([is_possible, then]));
            }
        }
        if first.is_none() {
            ending.push(self.along(claim, steps, 0, &mut Map::default())?);
            ways.push(self.work.inquiry.claims.and(ending));
        }
        Ok(self.work.inquiry.claims.or(ways))
    }

    fn back(&mut self, claim: Claim, steps: &[Action]) -> Result<Claim> {
        steps.iter().rev().try_fold(claim, |claim, &action| {
            self.rewrite(claim, Pass::Through(action))
        })
    }

    /// What a claim about the play after `time` of these steps, which are all that it has, says
    /// about its start.
    fn along(
        &mut self,
        claim: Claim,
        steps: &[Action],
        time: usize,
        done: &mut Map<(Claim, usize), Claim>,
    ) -> Result<Claim> {
        let positive = claim.positive();
        let looks_ahead = self.work.inquiry.claims.looks_ahead(claim);
        if let Some(result) = done.get(&(positive, time)) {
            return Ok(result.negate_if(claim.is_negated()));
        }
        self.work.spend(4)?;
        let result = match (
            &*self.work.inquiry.claims.statement(claim),
            self.work.inquiry.claims.as_atom(claim),
        ) {
            (Statement::And(operands), _) => {
                let operands = operands
                    .iter()
                    .map(|&operand| self.along(operand, steps, time, done))
                    .collect::<Result<Vec<_>>>()?;
                self.work.inquiry.claims.and(operands)
            }
            _ if looks_ahead && time == steps.len() => Claim::FALSE,
            (Statement::Next(body), _) => self.along(*body, steps, time + 1, done)?,
            (statement, atom) => {
                let then = match (statement, atom) {
                    (_, Some((Relation::DOES, _))) => {
                        self.rewrite(positive, Pass::Given(steps[time]))?
                    }
                    (_, Some((relation, args))) if looks_ahead => {
                        self.effect(relation, &args, steps[time])?
                    }
                    (_, Some((relation, _))) if self.work.inquiry.theory.on_demand[relation.0] => {
                        self.definition(positive)?
                    }
                    (Statement::Possible(Link::Continuation, body), _) => {
                        self.may_hold(*body, None)?
                    }
                    (
                        Statement::Possible(..) | Statement::Can(..) | Statement::Announced(..),
                        _,
                    ) => {
                        return Err(NOT_LINEAR.into());
                    }
                    _ => positive,
                };
                self.back(then, &steps[..time])?
            }
        };
        done.insert((positive, time), result);
        Ok(result.negate_if(claim.is_negated()))
    }
}
