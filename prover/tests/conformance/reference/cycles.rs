//! Closes the tree of a game without end into a finite graph, where its beliefs repeat.

use std::collections::{BTreeMap, BTreeSet};

use super::{Ground, Tree, values_of};

/// For each key, the place where it first occurs.
fn numbered<K: Ord>(keys: impl Iterator<Item = K>) -> Vec<usize> {
    let mut numbers = BTreeMap::new();
    keys.enumerate()
        .map(|(place, key)| *numbers.entry(key).or_insert(place))
        .collect()
}

impl Tree {
    /// For each situation, the first that is bisimilar to it for every group of roles. They go on
    /// alike for ever.
    fn bisimilar(&self) -> Vec<usize> {
        let roles = 0..self.roles.len();
        let classes_of = |group: usize| {
            let members = || roles.clone().filter(move |role| group >> role & 1 == 1);
            numbered(
                self.nodes
                    .iter()
                    .map(|node| members().map(|role| &node.views[role]).collect::<Vec<_>>()),
            )
        };
        let groups: Vec<_> = (1..1 << roles.end).map(classes_of).collect();
        let mut colours = numbered(
            self.nodes
                .iter()
                .map(|node| (node.play.is_empty(), values_of(&node.facts, "true", &[]))),
        );
        loop {
            let colours_seen = |classes: &Vec<usize>| {
                let mut seen = vec![BTreeSet::new(); classes.len()];
                classes
                    .iter()
                    .zip(&colours)
                    .for_each(|(&class, &colour)| _ = seen[class].insert(colour));
                numbered(classes.iter().map(|&class| &seen[class]))
            };
            let seen: Vec<_> = groups.iter().map(colours_seen).collect();
            let signature = |node: usize| {
                (
                    colours[node],
                    seen.iter().map(|seen| seen[node]).collect::<Vec<_>>(),
                )
            };
            let finer = numbered((0..colours.len()).map(signature));
            if finer == colours {
                return colours;
            }
            colours = finer;
        }
    }

    /// Gives each play that was cut off a twin. Returns `false`, and changes nothing, if one has
    /// none.
    pub fn close(&mut self) -> bool {
        let goes_on = |node: &usize| {
            let facts = &self.nodes[*node].facts;
            let can_move =
                |role: &Ground| !values_of(facts, "legal", std::slice::from_ref(role)).is_empty();
            !facts.contains(&Ground("terminal", Vec::new())) && self.roles.iter().all(can_move)
        };
        let cut_off: Vec<_> = self.at_depth(self.depth).filter(goes_on).collect();
        let firsts = if cut_off.is_empty() {
            Vec::new()
        } else {
            self.bisimilar()
        };
        let is_closed = cut_off
            .iter()
            .all(|&node| self.nodes[firsts[node]].play.len() < self.depth);
        if is_closed {
            self.twins = cut_off
                .into_iter()
                .map(|node| (node, firsts[node]))
                .collect();
        }
        is_closed
    }
}
