//! Common knowledge: whether a chain of indistinguishable plays leads to where a claim holds.
//!
//! After a play or on a view, the claim may hold in no play with the same public part. Next comes
//! induction over the length of chains. If that fails, a breadth-first search goes through the
//! information sets.

use std::collections::VecDeque;

use super::abstraction::{Abstraction, Moment};
use super::encode::Encoder;
use super::replays::Point;
use super::subqueries::{Component, Subqueries};
use crate::circuit::Wire;
use crate::engines::oracle::Path;
use crate::error::{Limit, Result};
use crate::filtering::{Fluents, public_part};
use crate::interner::Set;
use crate::query::Claim;
use crate::theory::Event;
use crate::tuning::sat::LEAST_FOR_CHAINS;
use crate::unrolling::{Constraint, InformationSet, ROOT, Unrolling, pairs};

pub(super) fn component(
    engine: &mut impl Subqueries,
    from: &Point,
    roles: &[usize],
    claim: Claim,
) -> Result<Component> {
    if engine.holds(from, claim)? {
        return Ok(Component::Reaches(vec![(
            roles[..1].to_vec(),
            from.clone(),
        )]));
    }
    let mut search = Search {
        claim,
        seen: Set::default(),
        sets: Vec::new(),
        queue: VecDeque::new(),
    };
    if let Some(set) = public_plays(engine, from, roles)? {
        if engine.find_in(&set, claim)?.is_none() {
            return Ok(Component::Explored([set].into()));
        } else if let Some(path) = search.start(engine, from, roles)? {
            return Ok(Component::Reaches(path));
        } else if engine.encoder().pool.meter.borrow().remaining() < LEAST_FOR_CHAINS {
            return Err(Limit::Effort.into());
        }
    }
    if is_closed(engine, from.play.len(), roles, claim)? {
        Ok(Component::Closed)
    } else {
        search.run(engine, from, roles)
    }
}

/// The plays with a point's public part, if it has any. A proof has no use for them, as it would meet
/// one public part after another.
fn public_plays(
    engine: &mut impl Subqueries,
    from: &Point,
    roles: &[usize],
) -> Result<Option<InformationSet>> {
    let Encoder { inquiry, pool, .. } = engine.encoder();
    if pool.is_for_proof {
        return Ok(None);
    }
    let (start, length) = (Fluents::initial(&inquiry.grounder), from.play.len());
    let happens =
        |time: usize, event: Event| event.happens(&from.play[time], &from.replay.percepts[time]);
    let (public, _) = public_part(
        roles,
        (&start, &|_, _| false),
        (length, &happens),
        &mut inquiry.grounder,
    )?;
    Ok(public
        .iter()
        .any(|events| !events.is_empty())
        .then(|| InformationSet {
            public: public.into(),
            ..InformationSet::all_plays(length)
        }))
}

/// The induction step: no link leads from a play in which the claim fails to one in which it holds.
/// It goes role by role, since that keeps each question to two copies.
fn is_closed(
    engine: &mut impl Subqueries,
    depth: usize,
    roles: &[usize],
    claim: Claim,
) -> Result<bool> {
    let all = InformationSet::all_plays(depth);
    if !engine.encoder().inquiry.claims.is_modal(claim) {
        return engine.with_abstraction(&all, |engine, target| {
            is_closed_for_fact(engine, target, roles, claim)
        });
    }
    for &role in roles {
        let claims = &mut engine.encoder().inquiry.claims;
        let possible = claims.possible_for(&[role], claim);
        let leaves = claims.and([!claim, possible]);
        if engine.find_in(&all, leaves)?.is_some() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The same with one pair of copies for all roles, so that what the solver learns for one serves
/// the next.
fn is_closed_for_fact(
    engine: &mut impl Subqueries,
    target: &mut Abstraction,
    roles: &[usize],
    claim: Claim,
) -> Result<bool> {
    let mut encoder = engine.encoder();
    let time = target.unrolling.depth();
    let fails = encoder.encode(target, Moment::of_root(time), !claim)?;
    let copy = independent_copy(&mut target.unrolling)?;
    target
        .unrolling
        .extend(copy, time, &mut encoder.inquiry.grounder)?;
    let holds = encoder.encode(target, Moment { copy, time }, claim)?;

    let unrolling = &mut target.unrolling;
    let by_role: Vec<_> = roles
        .iter()
        .map(|&role| indistinguishable(unrolling, copy, role))
        .collect();
    let mut has_link = |equalities: &[Wire]| {
        unrolling
            .solve(&[&[fails, holds], equalities].concat())
            .map(|model| model.is_some())
    };
    // What all of them observe is often enough.
    let public: Vec<_> = by_role[0]
        .iter()
        .copied()
        .filter(|wire| by_role.iter().all(|own| own.contains(wire)))
        .collect();
    if !has_link(&public)? {
        return Ok(true);
    }
    for equalities in &by_role {
        if has_link(equalities)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A copy that may be any play of the root's length.
fn independent_copy(unrolling: &mut Unrolling) -> Result<usize> {
    let known = unrolling.copies.iter().position(
        |copy| matches!(&copy.constraint, Constraint::Indistinguishable { parent: ROOT, roles } if roles.is_empty()),
    );
    known.map_or_else(
        || {
            unrolling.add_copy(
                ROOT,
                Constraint::Indistinguishable {
                    parent: ROOT,
                    roles: Vec::new(),
                },
                0,
            )
        },
        Ok,
    )
}

/// The wires that are all true just if a role cannot tell a copy from the root.
fn indistinguishable(unrolling: &mut Unrolling, copy: usize, role: usize) -> Vec<Wire> {
    let mut equalities = Vec::new();
    for (own, other) in unrolling.copies[ROOT]
        .steps
        .iter()
        .zip(&unrolling.copies[copy].steps)
    {
        let own = own.observation(role);
        let other = other.observation(role);
        equalities.extend(
            own.equations(&other, pairs)
                .map(|(a, b)| unrolling.circuit.same(a, b)),
        );
    }
    equalities
}

/// Breadth first through the information sets. Each is asked for the claim as soon as it is found.
struct Search {
    claim: Claim,
    seen: Set<InformationSet>,
    sets: Vec<InformationSet>,
    /// Each information set that is still to be left, with the way to a play in it.
    queue: VecDeque<(InformationSet, Path<Point>)>,
}

impl Search {
    /// Visits the point's own information sets.
    fn start(
        &mut self,
        engine: &mut impl Subqueries,
        from: &Point,
        roles: &[usize],
    ) -> Result<Option<Path<Point>>> {
        let mut paths = roles
            .iter()
            .map(|&role| self.visit(engine, &Vec::new(), from, role));
        paths.find_map(Result::transpose).transpose()
    }

    fn run<E: Subqueries>(
        mut self,
        engine: &mut E,
        from: &Point,
        roles: &[usize],
    ) -> Result<Component> {
        if let Some(path) = self.start(engine, from, roles)? {
            return Ok(Component::Reaches(path));
        }
        while let Some((set, path)) = self.queue.pop_front() {
            for &role in roles.iter().filter(|&&role| set.roles != [role]) {
                let neighbours = |engine: &mut E, target: &mut Abstraction| {
                    self.neighbours(engine, &mut target.unrolling, &set, &path, role)
                };
                if let Some(path) = engine.with_abstraction(&set, neighbours)? {
                    return Ok(Component::Reaches(path));
                }
            }
        }
        Ok(Component::Explored(self.sets.into()))
    }

    /// Visits each information set of `role` that overlaps `set`. They are enumerated by blocking
    /// clauses.
    fn neighbours(
        &mut self,
        engine: &mut impl Subqueries,
        unrolling: &mut Unrolling,
        set: &InformationSet,
        path: &Path<Point>,
        role: usize,
    ) -> Result<Option<Path<Point>>> {
        let activation = unrolling.circuit.input();
        while let Some(model) = unrolling.solve(&[activation])? {
            let point = engine.point(unrolling.play(&model, ROOT, unrolling.depth())?)?;
            let mut blocking = unrolling.outside(ROOT, &point.information_set(&[role]));
            blocking.push(!activation);
            unrolling.add_clause(&blocking)?;
            let longer = [&path[..], &[(set.roles.clone(), point.clone())]].concat();
            if let Some(path) = self.visit(engine, &longer, &point, role)? {
                return Ok(Some(path));
            }
        }
        Ok(None)
    }

    fn visit(
        &mut self,
        engine: &mut impl Subqueries,
        path: &Path<Point>,
        at: &Point,
        role: usize,
    ) -> Result<Option<Path<Point>>> {
        let set = at.information_set(&[role]);
        if !self.seen.insert(set.clone()) {
            return Ok(None);
        }
        let found = engine.find_in(&set, self.claim)?;
        self.sets.push(set.clone());
        self.queue.push_back((set, path.clone()));
        Ok(found.map(|there| [&path[..], &[(vec![role], there)]].concat()))
    }
}
