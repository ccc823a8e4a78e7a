//! Counterexample-guided abstraction refinement (CEGAR): finds a play in which a claim with
//! knowledge in it holds.
//!
//! "Some play in which `a` knows `p`" has the form ∃ play ∀ indistinguishable play, which one SAT
//! call cannot decide. So `knows(a, p)` is encoded as `p ∧ v`, with a free abstraction variable
//! `v`. When a model relies on `v`, the claim is evaluated at the model's play. If it is false
//! there, clauses are added that rule the model out, and the search goes on.
//!
//! # Example
//!
//! Chance tosses a coin that `a` does not see. Is there a play in which `a` knows `heads`?
//!
//! 1. The solver proposes the play `heads`, with `v` true.
//! 2. The check finds the play `tails`, which `a` cannot tell from it. The model is spurious.
//! 3. The first refinement says that `v` is false in all plays in which `a` observes what it
//!    observes here.
//! 4. The second generalises the counterexample. It adds a copy of the play with `heads` and
//!    `tails` swapped, and says: if `v` holds, and that copy is legal and indistinguishable to `a`,
//!    then the coin shows `heads` in the copy too. This rules out every other play that the same
//!    swap refutes, whatever else has happened in it. [`super::witnesses`] has other such changes.
//! 5. Now there is no model, so `a` never knows.
//!
//! # Soundness
//!
//! Give each abstraction variable the truth value of its claim. Every refinement is then true:
//! knowledge is the same throughout an information set, and what is known holds in each
//! indistinguishable play. So no play that satisfies the claim is ever ruled out, and "no model" is
//! right. A play is returned only after each variable that it relies on has been checked, so that
//! answer is right too. Each refinement rules out the play at hand, and there are finitely many, so
//! the loop ends.

use super::abstraction::{Abstraction, Modal, Moment, Witnessed};
use super::replays::Point;
use super::subqueries::{Component, Subqueries};
use super::witnesses;
use crate::circuit::Wire;
use crate::engines::oracle::Path;
use crate::error::{Error, Limit, Result};
use crate::interner::Set;
use crate::query::{Claim, Link, Play, Statement};
use crate::solver::Model;
use crate::tuning::sat::{FIRST_HORIZON, LAST_HORIZON, PLAIN_REFINEMENTS};
use crate::unrolling::{Changes, Constraint, InformationSet, ROOT, wire_of};

const ENDLESS: Limit =
    Limit::Unsupported("the formula looks to the end of plays that go on for over 1024 steps");

pub(super) enum Outcome {
    /// A play of the root in which the claim holds. For the claim that it can go on in some way,
    /// the play that does.
    Found(Play),
    /// The unrolling has no model in which this wire is true.
    Unsatisfiable(Wire),
}

impl Outcome {
    pub fn play(self) -> Option<Play> {
        match self {
            Self::Found(play) => Some(play),
            Self::Unsatisfiable(_) => None,
        }
    }
}

pub(super) fn search(
    engine: &mut impl Subqueries,
    target: &mut Abstraction,
    claim: Claim,
) -> Result<Outcome> {
    let hints = target.hints.as_mut().map(|hints| hints.take(claim));
    search_assuming(engine, target, claim, &[], hints.unwrap_or_default())
}

/// The same among the plays in which some wires are true. `hints` are moves to try first.
fn search_assuming(
    engine: &mut impl Subqueries,
    target: &mut Abstraction,
    claim: Claim,
    assumed: &[Wire],
    mut hints: Vec<Wire>,
) -> Result<Outcome> {
    let mut refinements = 0;
    let at = Moment::of_root(target.unrolling.depth());
    target.horizon = target.horizon.max(FIRST_HORIZON);
    'horizons: while target.horizon <= LAST_HORIZON {
        let goal = engine.encoder().encode(target, at, claim)?;
        loop {
            let beyond = target.encoding.beyond;
            let within_horizon: Vec<_> = std::iter::once(goal)
                .chain(beyond.map(|beyond| !beyond))
                .chain(assumed.iter().copied())
                .collect();
            match target
                .unrolling
                .solve_with_hints(&within_horizon, &mut hints)?
            {
                Some(model) if check_or_refine(engine, target, &model, goal, refinements)? => {
                    if let Some(hints) = &mut target.hints {
                        hints.note(claim, &target.unrolling, &model);
                    }
                    target.hold()?;
                    return read_model(engine, target, &model, claim).map(Outcome::Found);
                }
                Some(_) => refinements += 1,
                None if beyond.is_some()
                    && target
                        .unrolling
                        .solve(&[&[goal], assumed].concat())?
                        .is_some() =>
                {
                    target.horizon *= 2;
                    target.forget_wires();
                    continue 'horizons;
                }
                None => return Ok(Outcome::Unsatisfiable(goal)),
            }
        }
    }
    Err(ENDLESS.into())
}

/// Reads the root's play off a model. Its witnesses are noted, so that the evidence need not search
/// for them again.
fn read_model(
    engine: &mut impl Subqueries,
    target: &Abstraction,
    model: &Model,
    claim: Claim,
) -> Result<Play> {
    let unrolling = &target.unrolling;
    let (mut answer, mut length) = (ROOT, unrolling.depth());
    for &Witnessed { modal, wire, copy } in &target.encoding.witnessed {
        let Statement::Possible(link, body) =
            &*engine.encoder().inquiry.claims.statement(modal.claim)
        else {
            continue;
        };
        if unrolling.solver.literal(wire) == 0
            || !unrolling.solver.value(model, wire)
            || modal.claim.is_negated()
        {
            continue;
        }
        match link {
            Link::Continuation if modal.at.copy == ROOT && modal.claim == claim => {
                answer = copy;
                length = unrolling.length(model, copy);
            }
            Link::Indistinguishable(roles)
                if !unrolling.copies[copy].is_branch && !target.variables.influence(wire) =>
            {
                let point = engine.point(unrolling.play(model, copy, modal.at.time)?)?;
                let set = point.information_set(&engine.encoder().inquiry.claims.group(roles));
                engine.note_found(set, *body, point);
            }
            _ => {}
        }
    }
    unrolling.play(model, answer, length)
}

/// The abstraction variables that justify the goal in this model. Of a disjunction one true case is
/// enough, and one without such variables is best.
fn relied_on(target: &Abstraction, model: &Model, goal: Wire) -> Vec<(Wire, Modal)> {
    let Abstraction {
        unrolling,
        variables,
        ..
    } = target;
    let mut pending = vec![goal];
    let mut seen = Set::default();
    let mut relied = Vec::new();
    while let Some(wire) = pending.pop() {
        if !variables.influence(wire) || !seen.insert(wire) {
            continue;
        }
        let operands = unrolling
            .circuit
            .operands(wire.node())
            .iter()
            .map(|operand| operand.negate_if(wire.is_negated()));
        match variables.meaning(wire) {
            Some(modal) => relied.push((wire, modal)),
            None if wire.is_negated() => {
                let true_cases = operands.filter(|&case| unrolling.solver.value(model, case));
                pending.extend(true_cases.min_by_key(|&case| variables.influence(case)));
            }
            None => pending.extend(operands),
        }
    }
    relied
}

/// Whether the model is genuine. If it is spurious, the abstraction is refined.
fn check_or_refine(
    engine: &mut impl Subqueries,
    target: &mut Abstraction,
    model: &Model,
    goal: Wire,
    refinements: usize,
) -> Result<bool> {
    for (variable, modal) in relied_on(target, model, goal) {
        let point = engine.point(target.unrolling.play(model, modal.at.copy, modal.at.time)?)?;
        if !engine.holds(&point, modal.claim)? {
            Refinement {
                target,
                variable,
                modal,
                point,
                is_hard: refinements >= PLAIN_REFINEMENTS,
            }
            .apply(engine)?;
            return Ok(false);
        }
    }
    Ok(true)
}

/// What follows from the claim of an abstraction variable being false at a point.
struct Refinement<'a> {
    target: &'a mut Abstraction,
    variable: Wire,
    modal: Modal,
    point: Point,
    /// Whether so many have come before that it pays to look for a better witness.
    is_hard: bool,
}

impl Refinement<'_> {
    /// Adds that the variable implies the clause, wherever its moment is reached.
    fn implies(&mut self, mut clause: Vec<Wire>) -> Result<()> {
        let Moment { copy, time } = self.modal.at;
        clause.extend([
            !self.variable,
            !self.target.unrolling.copies[copy].reached[time],
        ]);
        self.target.unrolling.add_clause(&clause)
    }

    fn rule_out(&mut self, set: &InformationSet) -> Result<()> {
        self.implies(self.target.unrolling.outside(self.modal.at.copy, set))
    }

    fn apply(mut self, engine: &mut impl Subqueries) -> Result<()> {
        let Modal { at, claim } = self.modal;
        let Statement::Possible(link, body) = &*engine.encoder().inquiry.claims.statement(claim)
        else {
            return Err(Error::Internal(
                "an abstraction variable is not about a link",
            ));
        };
        let copy = &self.target.unrolling.copies[at.copy];
        match (link, engine.follow(&self.point, link, *body)?) {
            // What can come next depends on the state alone, unless knowledge comes into it.
            (Link::Continuation, _) if !engine.encoder().inquiry.claims.is_modal(*body) => {
                let state = &self.point.replay.state;
                let differs = copy.states[at.time]
                    .iter()
                    .map(|&(fluent, wire)| wire.negate_if(state.contains(&fluent)));
                self.implies(differs.collect())
            }
            (Link::Continuation, _) => {
                let steps = copy.steps.iter().zip(&self.point.play);
                let differs = steps.flat_map(|(step, made)| {
                    step.moves
                        .iter()
                        .zip(made)
                        .map(|(moves, &own)| !wire_of(moves, own))
                });
                self.implies(differs.collect())
            }
            (Link::Indistinguishable(_), Some(path)) => self.generalise(engine, &path, !*body),
            (Link::Chain(_), Some(path)) => self.generalise(engine, &path, claim),
            (Link::Chain(roles), None) => {
                let roles = engine.encoder().inquiry.claims.group(roles);
                match engine.component(&self.point, &roles, *body)? {
                    Component::Closed => self.implies(Vec::new()),
                    Component::Explored(sets) => sets.iter().try_for_each(|set| self.rule_out(set)),
                    Component::Reaches(_) => {
                        Err(Error::Internal("a chain both exists and does not"))
                    }
                }
            }
            (Link::Indistinguishable(_), None) => {
                Err(Error::Internal("a spurious model has no counterexample"))
            }
        }
    }

    /// Rules out the information sets on the way to a counterexample, and every play that the change
    /// of its first link refutes. `known` must hold one link away from wherever the variable's claim
    /// does.
    fn generalise(
        &mut self,
        engine: &mut impl Subqueries,
        path: &Path<Point>,
        known: Claim,
    ) -> Result<()> {
        for (roles, there) in path {
            self.rule_out(&there.information_set(roles))?;
        }
        let (roles, there) = path.first().ok_or(Error::Internal("a path is empty"))?;
        let here = &self.point.clone().play;
        let nearest = |engine: &mut _, target: &mut Abstraction| {
            let steps = target.unrolling.copies[ROOT].steps.clone();
            witnesses::nearest(here, roles, &steps, |assumed, hints| {
                search_assuming(engine, target, !known, assumed, hints.into()).map(Outcome::play)
            })
        };
        let set = there.information_set(roles);
        let is_hard = self.is_hard && known != self.modal.claim;
        let Some(near) = is_hard
            .then(|| engine.with_abstraction(&set, nearest))
            .transpose()?
            .flatten()
        else {
            return self.require_after(engine, witnesses::swaps(here, &there.play), roles, known);
        };
        let steps = &self.target.unrolling.copies[self.modal.at.copy].steps;
        let terms = &mut engine.encoder().inquiry.grounder.model.terms;
        let changes = witnesses::renaming(here, &near, steps, terms);
        let changes =
            changes.unwrap_or_else(|| witnesses::imitations(here, &near, &mut self.target.leaders));
        self.require_after(engine, changes, roles, known)
    }

    /// Adds that the claim holds in the changed play, if that is legal and the roles cannot tell it from
    /// this one.
    fn require_after(
        &mut self,
        engine: &mut impl Subqueries,
        changes: Changes,
        roles: &[usize],
        known: Claim,
    ) -> Result<()> {
        let Moment { copy: parent, time } = self.modal.at;
        let unrolling = &mut self.target.unrolling;
        let copy = unrolling.add_copy(
            parent,
            Constraint::Changed {
                parent,
                roles: roles.to_vec(),
                changes,
            },
            time,
        )?;
        let mut encoder = engine.encoder();
        unrolling.extend(copy, time, &mut encoder.inquiry.grounder)?;
        let holds = encoder.encode(self.target, Moment { copy, time }, known)?;
        self.implies(vec![
            !self.target.unrolling.copies[copy].reached[time],
            holds,
        ])
    }
}
