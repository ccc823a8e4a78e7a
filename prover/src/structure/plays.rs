//! From worlds back to plays. A play is found from its last step back.

use super::point::Point;
use super::{Literal, Structure, Transition};
use crate::circuit::Grounder;
use crate::error::{Error, Result};
use crate::filtering::Forced;
use crate::interner::Set;
use crate::nodes::Id;
use crate::query::{Inquiry, Play};
use crate::rules::TermId;
use crate::theory::Observation;

impl Transition {
    pub(super) fn joint_move(
        &self,
        mut holds: impl FnMut(&Literal) -> bool,
    ) -> Result<Vec<TermId>> {
        let made = |moves: &Vec<(TermId, Option<Literal>)>| {
            let made = moves
                .iter()
                .find(|entry| entry.1.as_ref().is_none_or(&mut holds));
            made.map(|entry| entry.0)
        };
        let joint_move = self.moves.iter().map(made).collect::<Option<_>>();
        joint_move.ok_or(Error::Internal("a world has no move for a role"))
    }
}

impl Structure {
    /// A play to a complying world of the target that these roles cannot tell from the point, if there
    /// is one.
    pub(super) fn play_to(
        &mut self,
        target: Id,
        roles: &[usize],
        point: &Point,
    ) -> Result<Option<Play>> {
        self.play_where([self.last().complying, target], None, roles, point)
    }

    /// A complying play that a role cannot tell from the point, and that goes on for one more step with
    /// this observation.
    pub fn next_play(
        &mut self,
        point: &Point,
        role: usize,
        observation: &Observation,
        grounder: &mut Grounder,
    ) -> Result<Option<Play>> {
        let forced = Forced::new(
            &self.fluents(grounder),
            role,
            std::slice::from_ref(observation),
            grounder,
        )?;
        if !forced.may_fit {
            return Ok(None);
        }
        let diagrams = self.enter(self.all_worlds(self.len()), grounder);
        let mut symbolic = self.symbolic(forced.steps.first(), &diagrams, grounder)?;
        symbolic
            .conditions
            .extend(symbolic.step.gives(role, observation));
        let (step, _) = self.transition(&mut symbolic, &[], diagrams, grounder)?;
        self.play_where(step.relation, Some(&step), &[role], point)
    }

    /// `both` are about the last stage, and about one more step if that is given. The play differs
    /// from the point only where it must.
    fn play_where(
        &mut self,
        both: [Id; 2],
        more: Option<&Transition>,
        roles: &[usize],
        point: &Point,
    ) -> Result<Option<Play>> {
        let at_point: Vec<_> = (0..self.variables.len())
            .map(|each| self.variables.value(each, point))
            .collect();
        let mut values = self.variables.given(roles, point);
        let mut satisfy = |both, values: &mut [_]| {
            self.bdds
                .satisfy(both, values, &at_point, &mut Set::default())
        };
        if !satisfy(both, &mut values)? {
            return Ok(None);
        }
        let mut play = Play::new();
        for step in self.transitions.iter().chain(more).rev() {
            if !satisfy(step.relation, &mut values)? {
                return Err(Error::Internal("a world has no past"));
            }
            play.push(step.joint_move(|&(variable, is_negated)| {
                *values[variable].get_or_insert(at_point[variable]) != is_negated
            })?);
        }
        play.reverse();
        Ok(Some(play))
    }

    /// Fails if a legal play that agrees with the structure does not follow the strategy rules.
    pub fn check_compliance(&mut self, point: &Point, inquiry: &mut Inquiry) -> Result<()> {
        let breaks = |step: &Transition| !self.has(step.relation[0], point);
        let Some(time) = self.transitions.iter().position(breaks) else {
            return Ok(());
        };
        let mut diagrams = self.enter(self.all_worlds(time), &mut inquiry.grounder);
        let complying = self.ground(&mut inquiry.grounder, Grounder::complying_moves)?;
        for follower in 0..inquiry.followers.len() {
            let role = inquiry.followers[follower].role;
            let mut moves = Vec::new();
            for &(choice, wire) in &complying[role] {
                let worlds = self.of_wire(wire, &mut diagrams, &mut inquiry.grounder)?;
                moves.extend(self.has(worlds, point).then_some(choice));
            }
            let made = point.steps[time].joint_move[role];
            if !moves.contains(&made) {
                return Err(inquiry.breach(follower, time, made, &moves));
            }
        }
        Err(Error::Internal(
            "a play breaks no rule, and does not comply",
        ))
    }

    /// The moves that the rule which the grounder has for a role recommends in all plays that the
    /// viewer cannot tell from the point, and those that it does in some. With no viewer, that is
    /// the point alone. `None` if it is the role's turn in none.
    pub fn recommendation(
        &mut self,
        role: usize,
        point: &Point,
        viewer: Option<usize>,
        grounder: &mut Grounder,
    ) -> Result<Option<[Vec<TermId>; 2]>> {
        let mut diagrams = self.enter(self.all_worlds(self.len()), grounder);
        let (is_turn, advised) = self.ground(grounder, |grounder| grounder.recommendation(role))?;
        let mut may_hold = |wire| -> Result<bool> {
            let worlds = self.of_wire(wire, &mut diagrams, grounder)?;
            Ok(match viewer {
                Some(viewer) => self.play_to(worlds, &[viewer], point)?.is_some(),
                None => self.has(worlds, point),
            })
        };
        if !may_hold(is_turn)? {
            return Ok(None);
        }
        let mut moves = [Vec::new(), Vec::new()];
        for (choice, wire) in advised {
            if may_hold(wire)? {
                moves[usize::from(may_hold(!wire)?)].push(choice);
            }
        }
        Ok(Some(moves))
    }
}
