//! Regression through axiom (9). Something is possible after a step if before it, it was possible that some joint
//! move would be legal, look the same, and bring it about.

use std::rc::Rc;

use super::laws::Context;
use super::rewrite::{Action, Pass, Rewriter};
use crate::error::Result;
use crate::interner::Map;
use crate::query::Claim;
use crate::rules::{Relation, TermId};

/// What some roles get to know in a step: each with its own move and its percepts, sorted.
pub(super) type Observation = Rc<[(usize, TermId, Vec<TermId>)]>;

/// Joint moves, each with the condition on which it is one of those looked for.
type Ways = Rc<[(Action, Claim)]>;

#[derive(Default)]
pub(super) struct Observations {
    causes: Map<Observation, Ways>,
    outcomes: Map<(Action, Vec<usize>), Rc<[Observation]>>,
}

impl Rewriter<'_, '_> {
    /// The conjuncts of axiom (5).
    pub(super) fn precondition(&mut self, action: Action) -> Vec<Claim> {
        let moves: Vec<_> =
            self.inquiry.theory.roles.iter().copied().zip(self.joint_move(action).iter().copied()).collect();
        let claims = &mut self.inquiry.claims;
        let running = !claims.atom(Relation::TERMINAL, &[]);
        std::iter::once(running)
            .chain(moves.into_iter().map(|(role, choice)| claims.atom(Relation::LEGAL, &[role, choice])))
            .collect()
    }

    /// The condition on which a joint move that is possible gives a role a percept.
    pub(super) fn sees(&mut self, role: usize, percept: TermId, action: Action) -> Result<Claim> {
        let condition = self.effect(Relation::SEES, &[self.inquiry.theory.roles[role], percept], action)?;
        if self.simplifier.is_none() {
            return Ok(condition);
        }
        let given = self.precondition(action);
        self.assuming(Context::Invariants, given, condition)
    }

    /// The condition on which a joint move that is possible gives the percepts of an observation, and no others.
    fn shows(&mut self, action: Action, observation: &Observation) -> Result<Claim> {
        let mut conditions = Vec::new();
        for (role, _, seen) in observation.iter() {
            for percept in self.instances.percepts[*role].clone() {
                self.spend(4)?;
                conditions.push(self.sees(*role, percept, action)?.negate_if(!seen.contains(&percept)));
            }
        }
        Ok(self.inquiry.claims.and(conditions))
    }

    /// Sorts joint moves as a person would.
    pub(super) fn joint_moves(
        &mut self,
        moves: &[(usize, TermId)],
        percepts: &[(usize, &[TermId])],
    ) -> Result<Vec<Vec<TermId>>> {
        let mut found = self.any_state()?.0.joint_moves(moves, percepts)?;
        found.sort_by(|a, b| self.inquiry.terms().compare_all(a, b));
        Ok(found)
    }

    /// The joint moves that can give an observation, each with the condition on which it is possible and does.
    fn causes(&mut self, observation: &Observation) -> Result<Ways> {
        if !self.observations.causes.contains_key(observation) {
            let (moves, percepts): (Vec<_>, Vec<_>) =
                observation.iter().map(|(role, own, seen)| ((*role, *own), (*role, &seen[..]))).unzip();
            let mut ways = Vec::new();
            for joint_move in self.joint_moves(&moves, &percepts)? {
                let action = self.action(&joint_move);
                let conditions = [self.precondition(action), vec![self.shows(action, observation)?]].concat();
                let condition = self.inquiry.claims.and(conditions);
                ways.push((action, self.simplify(condition)?));
            }
            self.observations.causes.insert(observation.clone(), ways.into());
        }
        Ok(self.observations.causes[observation].clone())
    }

    /// The joint moves, each with the condition on which it is possible, gives the observation and brings the claim about.
    pub(super) fn ways_to(&mut self, claim: Claim, observation: &Observation) -> Result<Vec<(Action, Claim)>> {
        let mut ways = Vec::new();
        for &(action, condition) in self.causes(observation)?.iter() {
            self.spend(4)?;
            let before = self.rewrite(claim, Pass::Through(action))?;
            ways.push((action, self.inquiry.claims.and([condition, before])));
        }
        Ok(ways)
    }

    /// That there is such a way.
    pub(super) fn some_way_to(&mut self, claim: Claim, observation: &Observation) -> Result<Claim> {
        let ways = self.ways_to(claim, observation)?;
        Ok(self.inquiry.claims.or(ways.into_iter().map(|way| way.1)))
    }

    /// What a joint move can show a group.
    fn outcomes(&mut self, action: Action, group: &[usize]) -> Result<Rc<[Observation]>> {
        let (key, joint_move) = ((action, group.to_vec()), self.joint_move(action).to_vec());
        if !self.observations.outcomes.contains_key(&key) {
            let observation = |percepts: Vec<_>| {
                group.iter().zip(percepts).map(|(&role, seen)| (role, joint_move[role], seen)).collect()
            };
            let outcomes = self.any_state()?.0.percepts(&joint_move, group)?.into_iter().map(observation).collect();
            self.observations.outcomes.insert(key.clone(), outcomes);
        }
        Ok(self.observations.outcomes[&key].clone())
    }

    /// Regresses `claim`, which says that `body` is possible for the group. What they perceive depends on the state,
    /// so there is a case for each thing that they may.
    pub(super) fn possible_after(
        &mut self,
        claim: Claim,
        group: &[usize],
        body: Claim,
        action: Action,
    ) -> Result<Claim> {
        let (outcomes, mut cases) = (self.outcomes(action, group)?, Vec::new());
        for observation in outcomes.iter() {
            let shown = if outcomes.len() == 1 { Claim::TRUE } else { self.shows(action, observation)? };
            let before = self.some_way_to(body, observation)?;
            let possible = self.inquiry.claims.possible_for(group, before);
            cases.push(self.inquiry.claims.and([shown, possible]));
        }
        let result = self.inquiry.claims.or(cases);
        self.note("axiom (9)", Some(action), !claim, !result);
        Ok(!self.simplify(!result)?)
    }
}
