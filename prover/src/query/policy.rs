//! The followed rules in the form that the grounder evaluates, and what can be wrong with them.

use std::sync::Arc;

use super::turn::active_moves;
use super::{Claim, Follower, Inquiry, Link, Play, Shape, Statement};
use crate::budget::Meter;
use crate::circuit::{Condition, Policy, PolicyRule};
use crate::diagnostic::listing;
use crate::error::{Error, Result, or_give_up};
use crate::graph::post_order;
use crate::interner::Map;
use crate::random::Random;
use crate::rules::{Relation, Stage, TermId};
use crate::syntax::Priority;
use crate::tuning::vacuity::{EFFORT, MAX_PLAY_LENGTH, RANDOM_PLAYS};

const INCOMPLETE: &str = "incomplete-rule";

impl Inquiry {
    /// The policy in which some roles follow these rules, given by their numbers.
    pub fn policy_of(&self, followed: impl Iterator<Item = usize>) -> Result<Arc<Policy>> {
        let mut meter = Meter::new(&self.budget);
        let mut rules = Vec::new();
        for rule in &self.strategy_rules {
            rules.push(match &rule.shape {
                Shape::Formula(claim) => self
                    .conditions(*claim, rule.role, &mut meter)?
                    .map_or(PolicyRule::Opaque, PolicyRule::Formula),
                Shape::Combined(Priority::Disjunction, parts) => PolicyRule::Prefer(parts.clone()),
                Shape::Combined(Priority::Conjunction, parts) => PolicyRule::Refine(parts.clone()),
                Shape::Mix(parts) => PolicyRule::Mix(parts.clone()),
                Shape::Table(_) => PolicyRule::Opaque,
            });
        }
        let followers = followed.map(|rule| (self.strategy_rules[rule].role, rule));
        Ok(Policy::new(rules, followers, active_moves(&self.theory)))
    }

    /// The parts of a ground claim, unless it is about more than the state, what is known of it, and
    /// the role's own move.
    fn conditions(
        &self,
        claim: Claim,
        role: usize,
        meter: &mut Meter,
    ) -> Result<Option<Vec<Condition>>> {
        let claims = &self.claims;
        let operands = |part: Claim| {
            meter.spend(4)?;
            let operands = claims.statement(part).operands();
            Ok::<_, Error>(operands.into_iter().map(Claim::positive).collect())
        };
        let mut numbers = Map::default();
        let mut conditions = Vec::new();
        for part in post_order(claim.positive(), operands)? {
            let literal = |operand: &Claim| (numbers[&operand.positive()], operand.is_negated());
            conditions.push(match (&*claims.statement(part), claims.as_atom(part)) {
                (_, Some((Relation::DOES, args))) if args[0] == self.theory.roles[role] => {
                    Condition::Does(args[1])
                }
                (_, Some((relation, args))) if self.theory.stage(relation) != Stage::Action => {
                    Condition::Holds(relation, args)
                }
                (Statement::True, _) => Condition::And(Vec::new()),
                (Statement::And(all), _) => Condition::And(all.iter().map(literal).collect()),
                (
                    Statement::Possible(
                        link @ (Link::Indistinguishable(roles) | Link::Chain(roles)),
                        body,
                    ),
                    _,
                ) => Condition::Possible {
                    roles: claims.group(roles),
                    is_chain: matches!(link, Link::Chain(_)),
                    part: literal(body),
                },
                _ => return Ok(None),
            });
            numbers.insert(part, numbers.len());
        }
        let whole = (conditions.len() - 1, claim.is_negated());
        conditions.push(Condition::And(vec![whole]));
        Ok(Some(conditions))
    }

    /// For each role, the moves that comply in a state. The policy must be a circuit.
    pub fn complying_moves(&mut self, state: &[TermId]) -> Result<Vec<Vec<TermId>>> {
        self.grounder.enter(state);
        let terms = |moves: Vec<(TermId, _)>| moves.into_iter().map(|entry| entry.0).collect();
        let roles = self.grounder.complying_moves()?;
        Ok(roles.into_iter().map(terms).collect())
    }

    /// Fails if a legal play does not follow the rules. The policy must be a circuit.
    pub fn check_compliance(&mut self, play: &Play) -> Result<()> {
        if self.followers.is_empty() {
            return Ok(());
        }
        let mut state = self.grounder.initial_state();
        for (step, joint_move) in play.iter().enumerate() {
            let complying = self.complying_moves(&state)?;
            for (index, follower) in self.followers.iter().enumerate() {
                let (made, moves) = (joint_move[follower.role], &complying[follower.role]);
                if !moves.contains(&made) {
                    return Err(self.breach(index, step, made, moves));
                }
            }
            state = self.grounder.successor(joint_move)?;
        }
        Ok(())
    }

    /// The error for a move, in the step with this index, that a follower's rule does not
    /// recommend.
    pub fn breach(&self, follower: usize, step: usize, made: TermId, moves: &[TermId]) -> Error {
        let terms = self.terms();
        let message = format!(
            "step {} of the play does not follow this rule: it has `{}`",
            step + 1,
            terms.show(made)
        );
        let instead = if moves.is_empty() {
            "nothing".into()
        } else {
            listing(&terms.show_sorted(moves.iter().copied()))
        };
        self.followers[follower]
            .blame("not-complying", message)
            .hint(format!("there it recommends {instead}"))
            .into()
    }

    /// Warns if a few random plays come to a state in which a rule recommends nothing.
    pub fn look_for_incomplete_rules(&mut self) -> Result<()> {
        if self.followers.is_empty()
            || self.moves_need_more_than_state()
            || std::mem::replace(&mut self.has_sought_gaps, true)
        {
            return Ok(());
        }
        let (mut random, start) = (Random::new(&[]), self.grounder.meter.steps());
        for _ in 0..RANDOM_PLAYS {
            let mut state = self.grounder.initial_state();
            for _ in 0..MAX_PLAY_LENGTH {
                if self.has_incomplete_rule() || self.grounder.meter.steps() - start > EFFORT {
                    return Ok(());
                }
                let Some(next) = or_give_up(self.random_successor(state, &mut random))? else {
                    break;
                };
                state = next;
            }
        }
        Ok(())
    }

    /// `None` if no play goes on from the state.
    fn random_successor(
        &mut self,
        state: Vec<TermId>,
        random: &mut Random,
    ) -> Result<Option<Vec<TermId>>> {
        let complying = self.complying_moves(&state)?;
        let is_over = self.grounder.is_terminal()?;
        if is_over
            || self
                .grounder
                .by_role(Relation::LEGAL)?
                .iter()
                .any(Vec::is_empty)
        {
            return Ok(None);
        }
        let is_stuck = |follower: &Follower| complying[follower.role].is_empty();
        if let Some(follower) = self.followers.iter().position(is_stuck) {
            self.warn_of_incomplete_rule(follower, state);
            return Ok(None);
        }
        let pick = |moves: &Vec<TermId>| moves[random.index(moves.len())];
        let joint_move: Vec<_> = complying.iter().map(pick).collect();
        self.grounder.successor(&joint_move).map(Some)
    }

    pub fn has_incomplete_rule(&self) -> bool {
        let mut warnings = self.warnings.iter();
        warnings.any(|warning| warning.code == INCOMPLETE)
    }

    /// Warns that a follower's rule recommends nothing in a state.
    pub fn warn_of_incomplete_rule(&mut self, follower: usize, state: Vec<TermId>) {
        let state = listing(&self.terms().show_sorted(state));
        let message = format!(
            "this rule recommends nothing in a state with {state}, so no play goes on from there"
        );
        let warning = self.followers[follower]
            .blame(INCOMPLETE, message)
            .warning()
            .hint("`prefer(rule, true)` allows any move where it has none");
        self.warnings.push(warning);
    }
}
