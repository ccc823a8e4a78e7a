//! The structure engine: doubt and common knowledge in the middle of a match, without listing plays.
//!
//! It fixes the public part of the play, and keeps the plays that are left as a knowledge
//! [`structure`] in a [`bdd`]. There the [`truth`] of a formula is worked out for all of them at once.
//!
//! A structure grows with the roles whose observations it has, and common knowledge can be about
//! many. So it starts with few. A chain by some of the roles refutes common knowledge, and it holds
//! if the formula does in all plays with the same public part.

mod bdd;
mod point;
mod structure;
mod truth;

use std::collections::BTreeSet;
use std::rc::Rc;

use super::backend::{Backend, Problem, Refusal, Task, Turn};
use super::oracle::{Boxed, Oracle, Path, boxed};
use crate::budget::Meter;
use crate::circuit::Wire;
use crate::error::{Error, Limit, Result};
use crate::interner::Map;
use crate::query::{Claim, Inquiry, Link, Play, Present, Root, Statement, View};
use crate::rules::Pattern;
use crate::solver::Clauses;
use crate::tuning::turns::{GROWTH, STRUCTURES_ROUND};
use crate::unrolling::{InformationSet, Unrolling};
use point::Point;
use structure::{Roles, Structure};
use truth::Truths;

pub(super) struct Engine;

impl Backend for Engine {
    fn takes(&self, inquiry: &Inquiry, problem: &Problem) -> Result<(), Refusal> {
        problem.needs_no_strategies(inquiry)?;
        let claims = &inquiry.claims;
        let is_about_time = |part| {
            matches!(
                *claims.statement(part),
                Statement::Possible(Link::Continuation, _)
            )
        };
        if !matches!(problem.task, Task::Ask { .. }) {
            Err(Refusal::Task(
                "the structure engine answers only after a play or on a view",
            ))
        } else if claims.parts(problem.claim).into_iter().any(is_about_time) {
            Err(
                Limit::Unsupported("the structure engine does not answer questions about time")
                    .into(),
            )
        } else {
            Ok(())
        }
    }

    fn turn(&self, inquiry: &Inquiry, problem: &Problem, round: u32) -> Option<u64> {
        let growth = GROWTH.saturating_pow(round.checked_sub(1)?);
        inquiry
            .claims
            .is_modal(problem.claim)
            .then(|| STRUCTURES_ROUND.saturating_mul(growth))
    }

    fn at<'a>(&self, turn: Turn<'a>, root: Root) -> Result<Boxed<'a>> {
        let Turn {
            inquiry,
            problem,
            steps,
            ..
        } = turn;
        let (play, viewer) = match root {
            Root::Play(play) => (inquiry.check_compliance(play).map(|()| play.clone())?, None),
            Root::View(view) => (fitting_play(inquiry, view, steps)?, Some(view.role)),
        };
        Ok(boxed(Structures {
            root: Point::new(play, &mut inquiry.grounder)?,
            attempts: attempts(inquiry, problem.claim, viewer),
            inquiry,
            viewer,
            steps,
            built: Vec::new(),
            grounded: Map::default(),
            ways: Map::default(),
            limit: Limit::Effort,
        }))
    }
}

fn fitting_play(inquiry: &mut Inquiry, view: &View, steps: u64) -> Result<Play> {
    let meter = Meter::limited(&inquiry.budget, steps).shared();
    let grounder = &mut inquiry.grounder;
    let unrolling = Unrolling::new(
        InformationSet::of_view(view),
        grounder,
        &meter,
        Clauses::Dropped,
    );
    unrolling.fitting_play(view, grounder)
}

/// The structures to try for a claim. The last can decide all its parts.
fn attempts(inquiry: &Inquiry, claim: Claim, viewer: Option<usize>) -> Vec<Roles> {
    let claims = &inquiry.claims;
    let members = |roles: &[Pattern]| match roles.iter().all(|role| role.ground().is_some()) {
        true => claims.group(roles),
        false => (0..inquiry.theory.roles.len()).collect(),
    };
    let (mut knowers, mut all) = (BTreeSet::from_iter(viewer), BTreeSet::new());
    for part in claims.parts(claim) {
        match &*claims.statement(part) {
            Statement::Possible(Link::Indistinguishable(roles), _) => {
                knowers.extend(members(roles))
            }
            Statement::Possible(Link::Chain(roles), _) => all.extend(members(roles)),
            _ => {}
        }
    }
    all.extend(&knowers);
    let with_more = |count: usize| {
        let some = knowers.iter().chain(all.difference(&knowers).take(count));
        let roles = Vec::from_iter(BTreeSet::from_iter(some.copied()));
        Roles {
            observers: roles.clone(),
            public: roles,
        }
    };
    let least = if knowers.is_empty() { 2 } else { 1 };
    let whole = with_more(usize::MAX);
    let confined = Roles {
        public: whole.public.clone(),
        ..with_more(0)
    };
    let mut attempts = vec![
        confined,
        with_more(least),
        with_more(least + 1),
        whole.clone(),
    ];
    // With one role more it is all, and that is no dearer than two structures.
    if attempts[1] == whole {
        attempts.remove(0);
    }
    attempts.truncate(attempts.iter().take_while(|roles| **roles != whole).count() + 1);
    attempts
}

type Way = Option<Path<Rc<Point>>>;

struct Structures<'a> {
    inquiry: &'a mut Inquiry,
    /// The play, or one that fits the view.
    root: Rc<Point>,
    viewer: Option<usize>,
    /// Those that have not been given up. Each structure may take `steps`.
    attempts: Vec<Roles>,
    steps: u64,
    built: Vec<Truths>,
    grounded: Map<Claim, Claim>,
    ways: Map<(Play, Link, Claim), Way>,
    /// Why the last attempt was given up.
    limit: Limit,
}

impl Structures<'_> {
    /// `None` if the structure for these roles cannot tell.
    fn attempt(
        &mut self,
        roles: &Roles,
        from: &Rc<Point>,
        link: &Link,
        claim: Claim,
    ) -> Result<Option<Way>> {
        let serves =
            |built: &Truths| built.structure.roles == *roles && built.structure.contains(from);
        let mut truths = match self.built.iter().position(serves) {
            Some(place) => self.built.remove(place),
            None => {
                let meter = Meter::limited(&self.inquiry.budget, self.steps);
                Truths::new(Structure::new(
                    roles.clone(),
                    from,
                    &mut self.inquiry.grounder,
                    meter,
                )?)
            }
        };
        let way = truths.follow(from, link, claim, self.inquiry)?;
        // Only one that has been of use is worth its memory.
        self.built.extend(way.is_some().then_some(truths));
        Ok(way)
    }

    fn way(&mut self, from: &Rc<Point>, link: &Link, claim: Claim) -> Result<Way> {
        let mut attempts = self.attempts.clone();
        attempts.sort_by_key(|roles| {
            self.built
                .iter()
                .all(|built| built.structure.roles != *roles)
        });
        for roles in attempts {
            match self.attempt(&roles, from, link, claim) {
                Ok(Some(way)) => return Ok(way),
                Ok(None) => {}
                Err(Error::Unknown(limit))
                    if !matches!(limit, Limit::Time(_) | Limit::Cancelled) =>
                {
                    self.attempts.retain(|other| *other != roles);
                    // If a longer turn may do for one of them, that counts.
                    if self.attempts.is_empty() || limit == Limit::Effort {
                        self.limit = limit;
                    }
                }
                Err(other) => return Err(other),
            }
        }
        Err(self.limit.into())
    }

    /// For a ground claim.
    fn truth(&mut self, point: &Rc<Point>, claim: Claim) -> Result<bool> {
        self.inquiry.budget.check()?;
        let truth = match (
            &*self.inquiry.claims.statement(claim),
            self.inquiry.claims.as_atom(claim),
        ) {
            (_, Some((relation, args))) => {
                self.inquiry.grounder.enter(&point.replay.state);
                self.inquiry.grounder.wire(relation, &args)? == Wire::TRUE
            }
            (Statement::True, _) => true,
            (Statement::Initial, _) => point.play.is_empty(),
            (Statement::And(operands), _) => {
                let mut operands = operands.clone();
                operands.sort_by_key(|&operand| self.inquiry.claims.is_modal(operand));
                let mut truths = operands
                    .into_iter()
                    .map(|operand| self.holds(point, operand));
                truths
                    .find(|truth| *truth != Ok(true))
                    .unwrap_or(Ok(true))?
            }
            (Statement::Possible(link, body), _) => self.follow(point, link, *body)?.is_some(),
            _ => return Err(Error::Internal("a claim is not about knowledge alone")),
        };
        Ok(truth != claim.is_negated())
    }
}

impl Oracle for Structures<'_> {
    type Situation = Rc<Point>;

    fn inquiry(&mut self) -> &mut Inquiry {
        self.inquiry
    }

    fn find(&mut self, claim: Claim) -> Result<Option<Rc<Point>>> {
        let root = self.root.clone();
        let Some(viewer) = self.viewer else {
            return Ok(self.holds(&root, claim)?.then_some(root));
        };
        let link =
            Link::Indistinguishable(vec![Pattern::Ground(self.inquiry.theory.roles[viewer])]);
        Ok(self
            .follow(&root, &link, claim)?
            .and_then(|mut path| path.pop())
            .map(|last| last.1))
    }

    fn holds(&mut self, point: &Rc<Point>, claim: Claim) -> Result<bool> {
        let claim = self.inquiry.ground(claim, &mut self.grounded)?;
        let known = point.truths.borrow().get(&claim).copied();
        let truth = known.map_or_else(|| self.truth(point, claim), Ok)?;
        point.truths.borrow_mut().insert(claim, truth);
        Ok(truth)
    }

    fn follow(&mut self, from: &Rc<Point>, link: &Link, claim: Claim) -> Result<Way> {
        let claim = self.inquiry.ground(claim, &mut self.grounded)?;
        if let Link::Indistinguishable(roles) | Link::Chain(roles) = link
            && !self.inquiry.claims.is_modal(claim)
            && self.holds(from, claim)?
        {
            let mut roles = self.inquiry.claims.group(roles);
            roles.truncate(if matches!(link, Link::Chain(_)) {
                1
            } else {
                usize::MAX
            });
            return Ok(Some(vec![(roles, from.clone())]));
        }
        let key = (from.play.clone(), link.clone(), claim);
        let way = self
            .ways
            .get(&key)
            .cloned()
            .map_or_else(|| self.way(from, link, claim), Ok)?;
        self.ways.insert(key, way.clone());
        Ok(way)
    }

    fn present(&mut self, _: Option<&Rc<Point>>, claim: Claim) -> Result<Present> {
        self.inquiry.ever_present(claim)
    }

    fn play(&self, point: &Rc<Point>) -> Result<(Play, usize)> {
        Ok((point.play.clone(), point.play.len()))
    }

    fn deepen(&mut self) -> Result<()> {
        Err(Error::Internal("the root is not all plays"))
    }

    fn has_plays(&mut self) -> Result<bool> {
        Ok(true)
    }
}
