//! Regression through axiom (9). Something is possible after a step if before it, it was possible
//! that some joint move would be legal, look the same, and bring it about.

use std::rc::Rc;

use super::laws::Context;
use super::rewrite::{GroupObservation, Pass, Rewriter, Ways};
use super::workspace::Action;
use crate::error::Result;
use crate::query::Claim;
use crate::rules::{Relation, TermId};
use crate::theory::Observation;

impl Rewriter<'_> {
    /// The conjuncts of axiom (5).
    pub(super) fn precondition(&mut self, action: Action) -> Vec<Claim> {
        let moves: Vec<_> = self
            .work
            .inquiry
            .theory
            .roles
            .iter()
            .copied()
            .zip(self.work.joint_move(action).iter().copied())
            .collect();
        let claims = &mut self.work.inquiry.claims;
        let running = !claims.atom(Relation::TERMINAL, &[]);
        std::iter::once(running)
            .chain(
                moves
                    .into_iter()
                    .map(|(role, choice)| claims.atom(Relation::LEGAL, &[role, choice])),
            )
            .collect()
    }

    /// The condition on which a joint move that is possible gives a role a percept.
    pub(super) fn sees(&mut self, role: usize, percept: TermId, action: Action) -> Result<Claim> {
        let condition = self.effect(
            Relation::SEES,
            &[self.work.inquiry.theory.roles[role], percept],
            action,
        )?;
        if self.simplifier.is_none() {
            return Ok(condition);
        }
        let given = self.precondition(action);
        self.assuming(Context::Invariants, given, condition)
    }

    /// The condition on which a joint move that is possible gives the percepts of an observation,
    /// and no others.
    fn shows(&mut self, action: Action, observation: &GroupObservation) -> Result<Claim> {
        let mut conditions = Vec::new();
        for (role, observed) in observation.iter() {
            for percept in self.instances.percepts[*role].clone() {
                self.work.spend(4)?;
                conditions.push(
                    self.sees(*role, percept, action)?
                        .negate_if(!observed.sees(percept)),
                );
            }
        }
        Ok(self.work.inquiry.claims.and(conditions))
    }

    /// Sorts joint moves as a person would.
    fn sorted(&self, mut joint_moves: Vec<Vec<TermId>>) -> Vec<Vec<TermId>> {
        joint_moves.sort_by(|a, b| self.work.inquiry.terms().compare_all(a, b));
        joint_moves
    }

    /// The joint moves that can be possible, among those in which some roles make given moves.
    pub(super) fn joint_moves(&mut self, moves: &[(usize, TermId)]) -> Result<Vec<Vec<TermId>>> {
        let found = self.work.any_state()?.0.joint_moves_with(moves)?;
        Ok(self.sorted(found))
    }

    /// The joint moves that can give an observation, each with the condition on which it is
    /// possible and does.
    fn causes(&mut self, observation: &GroupObservation) -> Result<Ways> {
        if !self.causes.contains_key(observation) {
            let found = self.work.any_state()?.0.joint_moves_giving(observation)?;
            let mut ways = Vec::new();
            for joint_move in self.sorted(found) {
                let action = self.work.action(&joint_move);
                let conditions = [
                    self.precondition(action),
                    vec![self.shows(action, observation)?],
                ]
                .concat();
                let condition = self.work.inquiry.claims.and(conditions);
                ways.push((action, self.simplify(condition)?));
            }
            self.causes.insert(observation.clone(), ways.into());
        }
        Ok(self.causes[observation].clone())
    }

    /// The joint moves, each with the condition on which it is possible, gives the observation and
    /// brings the claim about.
    pub(super) fn ways_to(
        &mut self,
        claim: Claim,
        observation: &GroupObservation,
    ) -> Result<Vec<(Action, Claim)>> {
        let mut ways = Vec::new();
        for &(action, condition) in self.causes(observation)?.iter() {
            self.work.spend(4)?;
            let before = self.rewrite(claim, Pass::Through(action))?;
            ways.push((action, self.work.inquiry.claims.and([condition, before])));
        }
        Ok(ways)
    }

    /// That there is such a way.
    pub(super) fn some_way_to(
        &mut self,
        claim: Claim,
        observation: &GroupObservation,
    ) -> Result<Claim> {
        let ways = self.ways_to(claim, observation)?;
        Ok(self
            .work
            .inquiry
            .claims
            .or(ways.into_iter().map(|way| way.1)))
    }

    /// What a joint move can show a group.
    fn outcomes(&mut self, action: Action, group: &[usize]) -> Result<Rc<[GroupObservation]>> {
        let key = (action, group.to_vec());
        let joint_move = self.work.joint_move(action).to_vec();
        if !self.outcomes.contains_key(&key) {
            let observation = |percepts: Vec<_>| {
                group
                    .iter()
                    .zip(percepts)
                    .map(|(&role, percepts)| {
                        (
                            role,
                            Observation {
                                own_move: joint_move[role],
                                percepts,
                            },
                        )
                    })
                    .collect()
            };
            let outcomes = self
                .work
                .any_state()?
                .0
                .percepts(&joint_move, group)?
                .into_iter()
                .map(observation)
                .collect();
            self.outcomes.insert(key.clone(), outcomes);
        }
        Ok(self.outcomes[&key].clone())
    }

    /// Regresses `claim`, which says that `body` is possible for the group. What they perceive
    /// depends on the state, so there is a case for each thing that they may.
    pub(super) fn possible_after(
        &mut self,
        claim: Claim,
        group: &[usize],
        body: Claim,
        action: Action,
    ) -> Result<Claim> {
        let outcomes = self.outcomes(action, group)?;
        let mut cases = Vec::new();
        for observation in outcomes.iter() {
            let shown = if outcomes.len() == 1 {
                Claim::TRUE
            } else {
                self.shows(action, observation)?
            };
            let before = self.some_way_to(body, observation)?;
            let possible = self.work.inquiry.claims.possible_for(group, before);
            cases.push(self.work.inquiry.claims.and([shown, possible]));
        }
        let result = self.work.inquiry.claims.or(cases);
        self.work.note("axiom (9)", Some(action), !claim, !result);
        Ok(!self.simplify(!result)?)
    }
}
