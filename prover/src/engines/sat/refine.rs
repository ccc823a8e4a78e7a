//! Finds a play in which a claim holds, by counterexample-guided refinement of the promises that models rely on.

use std::rc::Rc;

use super::encode::{Modal, Moment};
use super::solver::Model;
use super::unrolling::{Bond, Unrolling, wire_of};
use super::{Belief, Point, Sat};
use crate::circuit::Wire;
use crate::engines::Oracle;
use crate::error::{Error, Limit, Result};
use crate::interner::Set;
use crate::query::{Claim, Link, Play, Statement};

const FIRST_HORIZON: usize = 4;
const LAST_HORIZON: usize = 1024;
const ENDLESS: Limit = Limit::Unsupported("the formula looks to the end of plays that go on for over 1024 steps");

impl Sat<'_, '_> {
    /// A play of the root in which the claim holds. For the claim that it can go on in some way, the play that does.
    pub(super) fn search(&mut self, u: &mut Unrolling, claim: Claim) -> Result<Option<Play>> {
        let at = Moment { copy: 0, time: u.depth() };
        u.encoding.horizon = u.encoding.horizon.max(FIRST_HORIZON);
        let mut lead = u.leads.take(claim);
        'horizons: while u.encoding.horizon <= LAST_HORIZON {
            let goal = self.encode(u, at, claim)?;
            loop {
                let certain: Vec<_> = std::iter::once(goal).chain(u.encoding.beyond.map(|beyond| !beyond)).collect();
                match u.solve_near(&certain, &mut lead)? {
                    Some(model) if self.keeps_promises(u, &model, goal)? => {
                        if self.is_following {
                            u.note_lead(claim, &model);
                        }
                        return self.harvest(u, &model, claim).map(Some);
                    }
                    Some(_) => {}
                    None if certain.len() > 1 && u.solve(&[goal])?.is_some() => {
                        u.encoding.horizon *= 2;
                        u.encoding.forget_wires();
                        continue 'horizons;
                    }
                    None => {
                        self.refuted = Some(goal);
                        return Ok(None);
                    }
                }
            }
        }
        Err(ENDLESS.into())
    }

    /// Reads the root's play off a model. Its witnesses are noted, so that the evidence need not search for them again.
    fn harvest(&mut self, u: &Unrolling, model: &Model, claim: Claim) -> Result<Play> {
        let mut root = (0, u.depth());
        for &(Modal { at, claim: possible }, wire, copy) in &u.encoding.possibilities {
            let Statement::Possible(link, body) = &*self.inquiry.claims.statement(possible) else { continue };
            if u.solver.literal(wire) == 0 || !u.solver.value(model, wire) || possible.is_negated() {
                continue;
            }
            match link {
                Link::Continuation if at.copy == 0 && possible == claim => root = (copy, u.length(model, copy)),
                Link::Alike(roles)
                    if !u.copies[copy].is_branch && !u.encoding.rests_on_promise.contains(&wire.node()) =>
                {
                    let point = self.point(u.play(model, copy, at.time)?)?;
                    self.found.insert((point.belief(&self.inquiry.claims.group(roles)), *body), Some(point));
                }
                _ => {}
            }
        }
        u.play(model, root.0, root.1)
    }

    /// Checks the promises that the goal rests on in this model, and rules out each one that is broken.
    fn keeps_promises(&mut self, u: &mut Unrolling, model: &Model, goal: Wire) -> Result<bool> {
        let (mut pending, mut seen, mut relied) = (vec![goal], Set::default(), Vec::new());
        while let Some(wire) = pending.pop() {
            let rests = |wire: &Wire| u.encoding.rests_on_promise.contains(&wire.node());
            if !rests(&wire) || !seen.insert(wire) {
                continue;
            }
            let operands = u.circuit.operands(wire.node()).iter().map(|operand| operand.negate_if(wire.is_negated()));
            match u.encoding.promises.get(&wire.node()) {
                Some(&modal) => relied.push((wire, modal, u.play(model, modal.at.copy, modal.at.time)?)),
                None if wire.is_negated() => {
                    pending.extend(operands.filter(|&case| u.solver.value(model, case)).min_by_key(rests))
                }
                None => pending.extend(operands),
            }
        }
        for (promise, modal, play) in relied {
            let point = self.point(play)?;
            if !self.holds(&point, modal.claim)? {
                self.refine(u, promise, modal, &point)?;
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Adds what follows from the promised claim being false at `point`.
    fn refine(&mut self, u: &mut Unrolling, promise: Wire, Modal { at, claim }: Modal, point: &Point) -> Result<()> {
        let Statement::Possible(link, body) = &*self.inquiry.claims.statement(claim) else {
            return Err(Error::Internal("a promise is not about a link"));
        };
        let rule_out = |u: &mut Unrolling, mut clause: Vec<Wire>| {
            clause.extend([!promise, !u.copies[at.copy].reached[at.time]]);
            u.solver.require(&u.circuit, &clause)
        };
        let differs = |u: &Unrolling, belief: &Belief| u.differs(at.copy, &belief.roles, &belief.views);
        match (link, self.follow(point, link, *body)?) {
            // What can come next depends on the state alone, unless knowledge comes into it.
            (Link::Continuation, _) if !self.inquiry.claims.is_modal(*body) => {
                let state = &u.copies[at.copy].states[at.time];
                let clause =
                    state.iter().map(|&(fluent, wire)| wire.negate_if(point.replay.state.contains(&fluent))).collect();
                rule_out(u, clause)?;
            }
            (Link::Continuation, _) => {
                let steps = u.copies[at.copy].steps.iter().zip(&point.play);
                let clause = steps
                    .flat_map(|(step, made)| step.moves.iter().zip(made).map(|(moves, &m)| !wire_of(moves, m)))
                    .collect();
                rule_out(u, clause)?;
            }
            (Link::Alike(_) | Link::Chain(_), Some(path)) => {
                for (roles, there) in &path {
                    rule_out(u, differs(u, &there.belief(roles)))?;
                }
                // The same change to any other play must not refute the promise either.
                let (roles, there) = path.first().ok_or(Error::Internal("a path is empty"))?;
                let swaps =
                    point.play.iter().zip(&there.play).map(|(a, b)| a.iter().copied().zip(b.iter().copied()).collect());
                let bond = Bond::Variant { parent: at.copy, roles: roles.clone(), swaps: Rc::new(swaps.collect()) };
                let copy = u.add_copy(at.copy, bond, at.time)?;
                u.extend(copy, at.time, &mut self.inquiry.grounder)?;
                let known = if matches!(link, Link::Chain(_)) { claim } else { !*body };
                let holds = self.encode(u, Moment { copy, ..at }, known)?;
                rule_out(u, vec![!u.copies[copy].reached[at.time], holds])?;
            }
            (Link::Chain(roles), None) => match self.component(point, &self.inquiry.claims.group(roles), *body)? {
                super::common::Component::Closed => rule_out(u, Vec::new())?,
                super::common::Component::Explored(beliefs) => {
                    beliefs.iter().try_for_each(|belief| rule_out(u, differs(u, belief)))?
                }
                super::common::Component::Reaches(_) => {
                    return Err(Error::Internal("a chain both exists and does not"));
                }
            },
            (Link::Alike(_), None) => return Err(Error::Internal("a broken promise has no counterexample")),
        }
        Ok(())
    }
}
