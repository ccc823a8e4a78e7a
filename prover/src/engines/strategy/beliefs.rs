//! Situations up to what is believed in them, so that a game with cycles has finitely many.
//!
//! Knowledge nested k deep depends only on a k-tree (van der Meyden, 1998), and the tree after a
//! step depends only on the tree before it (van der Meyden and Shilov, 1999). Common knowledge
//! needs a whole Kripke structure, up to bisimulation. There are finitely many trees over finitely
//! many states, whereas structures may grow for ever.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::Strategy;
use super::arena::{Edge, Node, Situation};
use crate::error::{Error, Result};
use crate::interner::{Interner, Map, Set};
use crate::kripke::{self, Catalogue, Event};
use crate::query::{Claim, Link, Statement, Strategies};

/// Roles that pool what they observe.
type Group = Rc<[usize]>;

#[derive(PartialEq, Eq, Hash)]
enum World {
    /// A state, and for some groups the number of the set of worlds that they consider possible.
    Tree {
        label: Label,
        beliefs: Vec<(Group, u32)>,
    },
    /// A world of a structure that has a relation for each of these groups.
    Pointed {
        groups: Rc<[Group]>,
        world: kripke::World,
    },
}

/// A state, and whether no move has been made.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Label(u32);

impl Label {
    /// The initial state is the first.
    const START: Self = Self(1);

    fn after_step(state: u32) -> Self {
        Self(state << 1)
    }

    fn state(self) -> u32 {
        self.0 >> 1
    }
}

/// The worlds that have been met.
#[derive(Default)]
pub(super) struct Beliefs {
    worlds: Vec<(Rc<World>, Label)>,
    numbers: Map<Rc<World>, u32>,
    sets: Interner<u32>,
    catalogue: Catalogue,
    /// For some claims, the world at the start that has what they need.
    starts: Map<Vec<Claim>, u32>,
}

/// What steps make of worlds. That depends on which plays count.
#[derive(Default)]
pub(super) struct Updates {
    worlds: Map<(u32, Edge), u32>,
    /// For a group and a set of worlds: the set after each thing that the group can observe.
    sets: Map<(Group, u32), Map<Vec<u32>, u32>>,
    /// For a world at the start, what it is in a situation.
    situations: Map<(u32, Situation), u32>,
}

impl Strategy<'_> {
    fn intern(&mut self, world: World) -> Result<u32> {
        if let Some(&number) = self.beliefs.numbers.get(&world) {
            return Ok(number);
        }
        let (label, parts) = match &world {
            World::Tree { label, beliefs } => (*label, beliefs.len()),
            World::Pointed { world, .. } => (
                Label(self.beliefs.catalogue.get(world.structure).labels[world.index as usize]),
                0,
            ),
        };
        let number = self.beliefs.worlds.len() as u32;
        let world = Rc::new(world);
        self.beliefs.worlds.push((world.clone(), label));
        self.beliefs.numbers.insert(world, number);
        self.arena.world_states.push(label.state());
        self.arena
            .spend(4 + parts, 160 + 24 * parts)
            .map(|()| number)
    }

    pub(super) fn is_start(&self, world: u32) -> bool {
        self.beliefs.worlds[world as usize].1 == Label::START
    }

    /// The groups whose knowledge a statement is about.
    fn knowers(&self, statement: &Statement) -> Vec<Vec<usize>> {
        match statement {
            Statement::Possible(link, _) => self.groups(link),
            Statement::Can(roles, Strategies::Recall, _) => vec![self.inquiry.claims.group(roles)],
            _ => Vec::new(),
        }
    }

    /// Axiom (8), with as much of the beliefs as these ground claims need.
    fn start_world(&mut self, claims: Vec<Claim>) -> Result<u32> {
        if let Some(&world) = self.beliefs.starts.get(&claims) {
            return Ok(world);
        }
        let (mut pending, mut seen) = (claims.clone(), Set::default());
        let mut bodies = BTreeMap::<Vec<usize>, Vec<Claim>>::new();
        let mut has_chain = false;
        while let Some(claim) = pending.pop().map(Claim::positive) {
            self.arena.spend(1, 0)?;
            if self.inquiry.claims.needs_past(claim) && seen.insert(claim) {
                let statement = self.inquiry.claims.statement(claim);
                has_chain |= matches!(*statement, Statement::Possible(Link::Chain(_), _));
                match self.knowers(&statement).pop() {
                    Some(group) => bodies
                        .entry(group)
                        .or_default()
                        .extend(statement.operands()),
                    None => pending.extend(statement.operands()),
                }
            }
        }
        let world = if has_chain {
            let parts = claims
                .iter()
                .flat_map(|&claim| self.inquiry.claims.parts(claim));
            let mut groups: Vec<_> = parts
                .flat_map(|part| self.knowers(&self.inquiry.claims.statement(part)))
                .collect();
            groups.sort_unstable();
            groups.dedup();
            let world = self.beliefs.catalogue.single(Label::START.0, groups.len());
            World::Pointed {
                groups: groups.into_iter().map(Group::from).collect(),
                world,
            }
        } else {
            let mut beliefs = Vec::new();
            for (group, mut bodies) in bodies {
                bodies.sort_unstable();
                let only = self.start_world(bodies)?;
                beliefs.push((group.into(), self.beliefs.sets.intern(&[only])));
            }
            World::Tree {
                label: Label::START,
                beliefs,
            }
        };
        let number = self.intern(world)?;
        self.arena.spend(1, 64 + 4 * claims.len())?;
        self.beliefs.starts.insert(claims, number);
        Ok(number)
    }

    /// The world that a situation is, as far as a ground claim can tell.
    pub(super) fn world_at(&mut self, situation: Situation, claim: Claim) -> Result<u32> {
        let start = self.start_world(vec![claim.positive()])?;
        let mut steps = Vec::new();
        let mut at = situation;
        let mut world = start;
        while let Some((before, edge)) = self.arena.last_step(at) {
            if let Some(&known) = self.known().updates.situations.get(&(start, at)) {
                world = known;
                break;
            }
            steps.push((at, edge));
            at = before;
        }
        for (situation, edge) in steps.into_iter().rev() {
            world = self.world_after(world, edge)?;
            self.known()
                .updates
                .situations
                .insert((start, situation), world);
            self.arena.spend(1, 32)?;
        }
        Ok(world)
    }

    /// Axiom (9).
    pub(super) fn world_after(&mut self, world: u32, edge: Edge) -> Result<u32> {
        if let Some(&next) = self.known().updates.worlds.get(&(world, edge)) {
            return Ok(next);
        }
        match &*self.beliefs.worlds[world as usize].0.clone() {
            World::Tree { beliefs, .. } => {
                let mut after = Vec::new();
                for (group, set) in beliefs {
                    after.push((group.clone(), self.set_after(group, *set, edge)?));
                }
                let label = Label::after_step(self.arena.next_state(edge));
                let next = self.intern(World::Tree {
                    label,
                    beliefs: after,
                })?;
                self.known().updates.worlds.insert((world, edge), next);
                self.arena.spend(2, 32)?;
            }
            World::Pointed { groups, world } => self.update_structure(groups, world.structure)?,
        }
        self.known()
            .updates
            .worlds
            .get(&(world, edge))
            .copied()
            .ok_or(Error::Internal("a step is not in the game"))
    }

    /// The worlds that a group considers possible after a step, if it considered these possible
    /// before.
    fn set_after(&mut self, group: &Group, set: u32, edge: Edge) -> Result<u32> {
        let key = (group.clone(), set);
        if !self.known().updates.sets.contains_key(&key) {
            let mut arrivals = BTreeMap::<_, Vec<_>>::new();
            for member in self.beliefs.sets.get(set).to_vec() {
                for edge in self.edges(Node::World(member))? {
                    self.arena.spend(4, 8)?;
                    arrivals
                        .entry(self.arena.observations(edge, group))
                        .or_default()
                        .push(self.world_after(member, edge)?);
                }
            }
            self.arena.spend(1, 96 + 96 * arrivals.len())?;
            let mut sets = Map::default();
            for (observed, mut members) in arrivals {
                members.sort_unstable();
                members.dedup();
                sets.insert(observed, self.beliefs.sets.intern(&members));
            }
            self.known().updates.sets.insert(key.clone(), sets);
        }
        let observed = self.arena.observations(edge, group);
        self.known().updates.sets[&key]
            .get(&observed)
            .copied()
            .ok_or(Error::Internal("a belief has lost its own world"))
    }

    fn pointed(&mut self, groups: &Rc<[Group]>, structure: u32, index: usize) -> Result<u32> {
        self.intern(World::Pointed {
            groups: groups.clone(),
            world: kripke::World {
                structure,
                index: index as u32,
            },
        })
    }

    /// Makes every step from every world of a structure.
    fn update_structure(&mut self, groups: &Rc<[Group]>, structure: u32) -> Result<()> {
        let mut events = Vec::new();
        let mut steps = Vec::new();
        let mut observed = Interner::default();
        for from in 0..self.beliefs.catalogue.get(structure).labels.len() {
            let world = self.pointed(groups, structure, from)?;
            for edge in self.edges(Node::World(world))? {
                self.arena.spend(4 * groups.len(), 96)?;
                let observations = groups
                    .iter()
                    .map(|group| observed.intern(&self.arena.observations(edge, group)));
                let label = Label::after_step(self.arena.next_state(edge)).0;
                events.push(Event {
                    from: from as u32,
                    label,
                    observations: observations.collect(),
                });
                steps.push((world, edge));
            }
        }
        let before = self.beliefs.catalogue.bytes();
        let worlds = self.beliefs.catalogue.update(
            structure,
            &events,
            &mut self.arena.meter.borrow_mut(),
        )?;
        self.arena
            .spend(1, self.beliefs.catalogue.bytes() - before)?;
        for (step, world) in steps.into_iter().zip(worlds) {
            let next = self.pointed(groups, world.structure, world.index as usize)?;
            self.known().updates.worlds.insert(step, next);
        }
        Ok(())
    }

    /// The worlds that the relations of these groups connect to a world. A tree has only one step
    /// of one group's.
    pub(super) fn linked_worlds(&mut self, world: u32, linking: &[Vec<usize>]) -> Result<Vec<u32>> {
        let untracked = Error::Internal("a belief was not tracked");
        match &*self.beliefs.worlds[world as usize].0.clone() {
            World::Tree { beliefs, .. } => {
                let belief = beliefs
                    .iter()
                    .find(|belief| matches!(linking, [only] if **only == *belief.0));
                Ok(self.beliefs.sets.get(belief.ok_or(untracked)?.1).to_vec())
            }
            World::Pointed { groups, world } => {
                let relation =
                    |wanted: &Vec<usize>| groups.iter().position(|group| **group == **wanted);
                let relations = linking
                    .iter()
                    .map(relation)
                    .collect::<Option<Vec<_>>>()
                    .ok_or(untracked.clone())?;
                let structure = self.beliefs.catalogue.get(world.structure);
                self.arena
                    .spend(structure.labels.len() * relations.len(), 0)?;
                let mut components = structure.components(relations).into_iter();
                let members = components
                    .find(|members| members.contains(&(world.index as usize)))
                    .ok_or(untracked)?;
                members
                    .into_iter()
                    .map(|index| self.pointed(groups, world.structure, index))
                    .collect()
            }
        }
    }

    /// Evaluates `claim`, which says that `body` is possible along the link.
    pub(super) fn is_possible_in(
        &mut self,
        world: u32,
        claim: Claim,
        link: &Link,
        body: Claim,
    ) -> Result<bool> {
        let linked = self.linked_worlds(world, &self.groups(link))?;
        let mut is_possible = false;
        for &there in &linked {
            is_possible = self.truth(Node::World(there), body)?;
            if is_possible {
                break;
            }
        }
        // In a structure the linked worlds are of the same kind as this one, and share its answer.
        if matches!(
            *self.beliefs.worlds[world as usize].0,
            World::Pointed { .. }
        ) {
            self.arena.spend(linked.len(), 32 * linked.len())?;
            self.known().truths.extend(
                linked
                    .into_iter()
                    .map(|there| ((Node::World(there), claim), is_possible)),
            );
        }
        Ok(is_possible)
    }
}
