//! Information sets on the tree of situations, by axioms (8) and (9).

use std::collections::VecDeque;
use std::rc::Rc;

use super::Strategy;
use super::arena::{Node, START, Situation};
use crate::engines::oracle::Path;
use crate::error::{Error, Result};
use crate::interner::{Map, Set};
use crate::query::{Claim, Link, Statement};

/// For some situations, all that are indistinguishable from them to a group. The first of each set
/// stands for it.
#[derive(Default)]
pub(super) struct Partition(Map<Situation, Rc<[Situation]>>);

/// For each situation that a search has come to, the one before it and the role that cannot tell
/// them apart.
type Trail = Map<Situation, (Situation, usize)>;

impl Strategy<'_> {
    fn partition(&mut self, group: &[usize]) -> &mut Map<Situation, Rc<[Situation]>> {
        let partitions = &mut self.known().partitions;
        &mut partitions
            .entry(group.to_vec())
            .or_insert_with(|| Partition([(START, [START].into())].into_iter().collect()))
            .0
    }

    /// The situations that are indistinguishable from this one to all of the group at once.
    pub(super) fn information_set(
        &mut self,
        situation: Situation,
        group: &[usize],
    ) -> Result<Rc<[Situation]>> {
        if let Some(known) = self.partition(group).get(&situation) {
            return Ok(known.clone());
        }
        let mut alike: Rc<[_]> = [START].into();
        for (before, edge) in self.arena.history(situation) {
            let here = self.arena.child(before, edge);
            if !self.partition(group).contains_key(&here) {
                self.split(&alike, group)?;
            }
            alike = self
                .partition(group)
                .get(&here)
                .ok_or(Error::Internal("a situation is not in the game"))?
                .clone();
        }
        Ok(alike)
    }

    /// The situations in which a group has made these observations, but only one of those that a
    /// ground claim cannot tell apart. With no claim, all.
    pub(super) fn observing(
        &mut self,
        group: &[usize],
        steps: &[Vec<u32>],
        claim: Option<Claim>,
    ) -> Result<Vec<Situation>> {
        let mut situations = vec![START];
        for observed in steps {
            let mut places = Set::default();
            for situation in std::mem::take(&mut situations) {
                for edge in self.edges(Node::Situation(situation))? {
                    if group
                        .iter()
                        .zip(observed)
                        .all(|(&role, &seen)| self.arena.observation(edge, role) == seen)
                    {
                        let child = self.arena.child(situation, edge);
                        let place = claim
                            .map(|claim| self.place(Node::Situation(child), claim))
                            .transpose()?;
                        situations.extend(
                            place
                                .is_none_or(|place| places.insert(place))
                                .then_some(child),
                        );
                    }
                }
            }
        }
        Ok(situations)
    }

    /// Like [`Self::information_set`], but if plays are merged by their beliefs, only one for each
    /// world.
    pub(super) fn information_set_for(
        &mut self,
        situation: Situation,
        group: &[usize],
        claim: Claim,
    ) -> Result<Rc<[Situation]>> {
        if !self.goes_by_beliefs(claim)? {
            return self.information_set(situation, group);
        }
        let steps: Vec<_> = self
            .arena
            .history(situation)
            .iter()
            .map(|step| self.arena.observations(step.1, group))
            .collect();
        Ok(self.observing(group, &steps, Some(claim))?.into())
    }

    /// Sorts the successors of an information set by what the group observes.
    fn split(&mut self, members: &[Situation], group: &[usize]) -> Result<()> {
        let mut children = Vec::new();
        for &member in members {
            for edge in self.edges(Node::Situation(member))? {
                self.arena.spend(4, 48)?;
                children.push((
                    self.arena.observations(edge, group),
                    self.arena.child(member, edge),
                ));
            }
        }
        children.sort();
        let partition = self.partition(group);
        for alike in children.chunk_by(|a, b| a.0 == b.0) {
            let alike: Rc<[_]> = alike.iter().map(|child| child.1).collect();
            partition.extend(alike.iter().map(|&member| (member, alike.clone())));
        }
        Ok(())
    }

    pub(super) fn groups(&self, link: &Link) -> Vec<Vec<usize>> {
        match link {
            Link::Indistinguishable(roles) => vec![self.inquiry.claims.group(roles)],
            Link::Chain(roles) => self
                .inquiry
                .claims
                .group(roles)
                .into_iter()
                .map(|role| vec![role])
                .collect(),
            Link::Continuation => Vec::new(),
        }
    }

    /// Evaluates `claim`, which says that `body` is possible along the link, for all situations
    /// that share its truth.
    pub(super) fn is_possible(
        &mut self,
        here: Situation,
        claim: Claim,
        link: &Link,
        body: Claim,
    ) -> Result<bool> {
        let (found, met) = self.explore(here, link, body)?;
        self.arena.spend(met.len(), 32 * met.len())?;
        self.known().truths.extend(
            met.into_keys()
                .map(|situation| ((Node::Situation(situation), claim), found.is_some())),
        );
        Ok(found.is_some())
    }

    /// A shortest way along the link to where the claim holds.
    pub(super) fn way_to(
        &mut self,
        here: Situation,
        link: &Link,
        claim: Claim,
    ) -> Result<Option<Path<Situation>>> {
        let (found, met) = self.explore(here, link, claim)?;
        let groups = self.groups(link);
        Ok(found.map(|end| {
            let back = std::iter::successors(Some(end), |there| {
                Some(met[there].0).filter(|&from| from != here)
            });
            let mut path: Vec<_> = back
                .map(|there| (groups[met[&there].1].clone(), there))
                .collect();
            path.reverse();
            path
        }))
    }

    /// Breadth first, until the claim holds. Returns all that were met too, each with where from
    /// and by which group.
    fn explore(
        &mut self,
        here: Situation,
        link: &Link,
        claim: Claim,
    ) -> Result<(Option<Situation>, Trail)> {
        let groups = self.groups(link);
        let mut queue = VecDeque::from([here]);
        let mut met = Map::default();
        let mut entered = Set::default();
        // Along a chain, situations may be merged only if they agree on the links that follow, too.
        let matters = match link {
            Link::Chain(_) => self
                .inquiry
                .claims
                .state(Statement::Possible(link.clone(), claim)),
            _ => claim,
        };
        let mut places = Set::default();
        while let Some(from) = queue.pop_front() {
            for (number, group) in groups.iter().enumerate() {
                let alike = self.information_set_for(from, group, matters)?;
                let alike = if entered.insert((number, alike[0])) {
                    &alike[..]
                } else {
                    &[]
                };
                let new: Vec<_> = alike
                    .iter()
                    .copied()
                    .filter(|there| !met.contains_key(there))
                    .collect();
                met.extend(new.iter().map(|&there| (there, (from, number))));
                for &there in &new {
                    if self.truth(Node::Situation(there), claim)? {
                        return Ok((Some(there), met));
                    }
                }
                for there in new.into_iter().filter(|_| groups.len() > 1) {
                    queue.extend(
                        places
                            .insert(self.place(Node::Situation(there), matters)?)
                            .then_some(there),
                    );
                }
            }
        }
        Ok((None, met))
    }
}
