//! The variables of a structure: what each means, who observes it, and its place in the order.

use super::bdd::Variable;
use super::point::{Meaning, Point};
use crate::filtering::Group;
use crate::interner::Map;
use crate::rules::{TermId, Terms};

struct Entry {
    /// It is true just if this is so, or if `is_negated` just if it is not.
    meaning: Meaning,
    is_negated: bool,
    group: Group,
    /// Sorted: the roles that can tell its value, each with after how many steps it first can.
    observers: Vec<(usize, usize)>,
    /// Its value, once that has turned out the same in all worlds.
    settled: Option<bool>,
}

#[derive(Default)]
pub(super) struct Variables {
    entries: Vec<Entry>,
    /// From the top down.
    pub order: Vec<Variable>,
    /// Those of the fluents that have been open.
    pub groups: Map<TermId, Group>,
}

impl Variables {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Adds one at the end of its group.
    pub fn add(
        &mut self,
        meaning: Meaning,
        is_negated: bool,
        group: Group,
        terms: &Terms,
    ) -> Variable {
        let is_before =
            |&other: &Variable| self.entries[other].group.compare(&group, terms).is_le();
        self.insert(
            self.order.partition_point(is_before),
            meaning,
            is_negated,
            group,
        )
    }

    /// Adds one for an announcement, with this many before it.
    pub fn add_news(&mut self, place: usize) -> Variable {
        let group = place
            .checked_sub(1)
            .map_or(Group::First, |before| self.group_at(before));
        self.insert(place, Meaning::News, false, group)
    }

    fn insert(
        &mut self,
        place: usize,
        meaning: Meaning,
        is_negated: bool,
        group: Group,
    ) -> Variable {
        self.order.insert(place, self.len());
        self.entries.push(Entry {
            meaning,
            is_negated,
            group,
            observers: Vec::new(),
            settled: None,
        });
        self.len() - 1
    }

    pub fn group_at(&self, place: usize) -> Group {
        self.entries[self.order[place]].group.clone()
    }

    pub fn value(&self, variable: Variable, point: &Point) -> bool {
        let entry = &self.entries[variable];
        point.has(entry.meaning) != entry.is_negated
    }

    /// A role can tell a variable's value after this many steps, if not before.
    pub fn observe(&mut self, variable: Variable, role: usize, time: usize) {
        let observers = &mut self.entries[variable].observers;
        if let Err(place) = observers.binary_search_by_key(&role, |entry| entry.0) {
            observers.insert(place, (role, time));
        }
    }

    pub fn is_observed(&self, variable: Variable, role: usize, time: usize) -> bool {
        let observers = &self.entries[variable].observers;
        let place = observers.binary_search_by_key(&role, |entry| entry.0);
        place.is_ok_and(|place| observers[place].1 <= time)
    }

    /// Whether these are all the roles that observe it.
    pub fn has_observers(&self, variable: Variable, roles: &[usize]) -> bool {
        self.entries[variable]
            .observers
            .iter()
            .map(|entry| &entry.0)
            .eq(roles)
    }

    pub fn settle(&mut self, variable: Variable, value: bool) {
        self.entries[variable].settled = Some(value);
    }

    pub fn settled(&self, variable: Variable) -> Option<bool> {
        self.entries[variable].settled
    }

    /// The value of each that has one in all plays which these roles cannot tell from the point.
    pub fn given(&self, roles: &[usize], point: &Point) -> Vec<Option<bool>> {
        let given = |variable| {
            let is_observed = roles
                .iter()
                .any(|&role| self.is_observed(variable, role, point.len()));
            self.settled(variable)
                .or_else(|| is_observed.then(|| self.value(variable, point)))
        };
        (0..self.len()).map(given).collect()
    }
}
