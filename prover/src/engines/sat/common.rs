//! Common knowledge as a fixpoint: whether a chain of look-alike plays leads to where a claim holds.

use std::collections::VecDeque;
use std::rc::Rc;

use super::encode::Moment;
use super::unrolling::{Bond, Unrolling, pairs};
use super::{Belief, Point, Sat};
use crate::engines::{Oracle, Path};
use crate::error::Result;
use crate::interner::Set;
use crate::query::Claim;

#[derive(Clone)]
pub(super) enum Component {
    Reaches(Path<Point>),
    /// No play of this length in which the claim fails looks like one in which it holds.
    Closed,
    /// These are all the information sets that chains lead to, and the claim holds in none.
    Explored(Rc<[Belief]>),
}

impl Sat<'_, '_> {
    pub(super) fn component(&mut self, from: &Point, roles: &[usize], claim: Claim) -> Result<Component> {
        let key = (from.belief(&roles[..1]), roles.to_vec(), claim);
        if let Some((origin, known)) = self.components.get(&key) {
            return Ok(match known {
                // A way that leaves by another role's information set must first go to where it does that.
                Component::Reaches(path) if origin.play != from.play && path[0].0 != roles[..1] => {
                    Component::Reaches([&[(roles[..1].to_vec(), origin.clone())], &path[..]].concat())
                }
                _ => known.clone(),
            });
        }
        let component = if self.holds(from, claim)? {
            Component::Reaches(vec![(roles[..1].to_vec(), from.clone())])
        } else if self.is_closed(from.play.len(), roles, claim)? {
            Component::Closed
        } else {
            self.explore(from, roles, claim)?
        };
        self.components.insert(key, (from.clone(), component.clone()));
        Ok(component)
    }

    /// Induction over the length of chains. Role by role, since that keeps each question to two copies.
    fn is_closed(&mut self, depth: usize, roles: &[usize], claim: Claim) -> Result<bool> {
        if !self.inquiry.claims.is_modal(claim) {
            return self.with_unrolling(&Belief::anything(depth), |sat, u| sat.is_closed_plainly(u, roles, claim));
        }
        for &role in roles {
            let possible = self.inquiry.claims.possible_for(&[role], claim);
            let leaves = self.inquiry.claims.and([!claim, possible]);
            if self.find_in(&Belief::anything(depth), leaves)?.is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The same with one pair of copies for all roles, so that what the solver learns for one serves the next.
    fn is_closed_plainly(&mut self, u: &mut Unrolling, roles: &[usize], claim: Claim) -> Result<bool> {
        let time = u.depth();
        let fails = self.encode(u, Moment { copy: 0, time }, !claim)?;
        let is_free =
            |copy: &super::unrolling::Copy| matches!(&copy.bond, Bond::Alike { parent: 0, roles } if roles.is_empty());
        let free = Bond::Alike { parent: 0, roles: Vec::new() };
        let copy = u.copies.iter().position(is_free).map_or_else(|| u.add_copy(0, free, 0), Ok)?;
        u.extend(copy, time, &mut self.inquiry.grounder)?;
        let holds = self.encode(u, Moment { copy, time }, claim)?;
        let mut conditions = Vec::new();
        for &role in roles {
            let steps = u.copies[0].steps.iter().zip(&u.copies[copy].steps);
            let seen = steps.flat_map(|(a, b)| {
                pairs(&a.moves[role], &b.moves[role]).chain(pairs(&a.percepts[role], &b.percepts[role]))
            });
            conditions.push(seen.map(|(a, b)| u.circuit.same(a, b)).collect::<Vec<_>>());
        }
        // What all of them observe is often enough.
        let public =
            conditions[0].iter().copied().filter(|wire| conditions.iter().all(|own| own.contains(wire))).collect();
        for (number, alike) in std::iter::once(public).chain(conditions).enumerate() {
            match u.solve(&[vec![fails, holds], alike].concat())? {
                None if number == 0 => break,
                Some(_) if number > 0 => return Ok(false),
                _ => {}
            }
        }
        Ok(true)
    }

    /// Breadth first through the information sets. Each is asked for the claim as soon as it is found.
    fn explore(&mut self, from: &Point, roles: &[usize], claim: Claim) -> Result<Component> {
        let mut search = Search { claim, seen: Set::default(), beliefs: Vec::new(), queue: VecDeque::new() };
        for &role in roles {
            if let Some(path) = self.visit(&mut search, &Vec::new(), from, role)? {
                return Ok(Component::Reaches(path));
            }
        }
        while let Some((belief, path)) = search.queue.pop_front() {
            for &role in roles.iter().filter(|&&role| belief.roles != [role]) {
                let neighbours =
                    |sat: &mut Self, u: &mut Unrolling| sat.neighbours(u, &mut search, &belief, &path, role);
                if let Some(path) = self.with_unrolling(&belief, neighbours)? {
                    return Ok(Component::Reaches(path));
                }
            }
        }
        Ok(Component::Explored(search.beliefs.into()))
    }

    /// Visits each information set of `role` that overlaps `belief`.
    fn neighbours(
        &mut self,
        u: &mut Unrolling,
        search: &mut Search,
        belief: &Belief,
        path: &Path<Point>,
        role: usize,
    ) -> Result<Option<Path<Point>>> {
        let is_new = u.circuit.input();
        while let Some(model) = u.solve(&[is_new])? {
            let point = self.point(u.play(&model, 0, u.depth())?)?;
            let clause = [u.differs(0, &[role], &point.belief(&[role]).views), vec![!is_new]].concat();
            u.solver.require(&u.circuit, &clause)?;
            let longer = [&path[..], &[(belief.roles.clone(), point.clone())]].concat();
            if let Some(path) = self.visit(search, &longer, &point, role)? {
                return Ok(Some(path));
            }
        }
        Ok(None)
    }

    fn visit(
        &mut self,
        search: &mut Search,
        path: &Path<Point>,
        at: &Point,
        role: usize,
    ) -> Result<Option<Path<Point>>> {
        let belief = at.belief(&[role]);
        if !search.seen.insert(belief.clone()) {
            return Ok(None);
        }
        let found = self.find_in(&belief, search.claim)?;
        search.beliefs.push(belief.clone());
        search.queue.push_back((belief, path.clone()));
        Ok(found.map(|there| [&path[..], &[(vec![role], there)]].concat()))
    }
}

struct Search {
    claim: Claim,
    seen: Set<Belief>,
    beliefs: Vec<Belief>,
    /// Each information set that is still to be left, with the way to a play in it.
    queue: VecDeque<(Belief, Path<Point>)>,
}
