//! The dependency graph of ST Def. 2, and its strata.

use std::ops::Deref;

use super::{Literal, Relation, Rule};
use crate::graph::Components;

/// What a relation's truth varies with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    /// Nothing: it is the same in all situations.
    Static,
    /// The state: it is a derived fluent.
    State,
    /// The joint move: it is a derived action predicate.
    Action,
}

/// Relations that all depend on each other.
#[derive(Clone, Debug)]
pub(crate) struct Stratum {
    pub relations: Vec<Relation>,
    pub stage: Stage,
    pub recursive: bool,
    /// Whether a cycle goes through negation.
    pub negates_itself: bool,
    /// The other strata that its rules use.
    pub uses: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Dependencies {
    /// Each stratum comes after those that it uses.
    pub strata: Vec<Stratum>,
    stratum_of: Vec<usize>,
}

impl Dependencies {
    pub fn new(by_head: &[impl Deref<Target = [Rule]>]) -> Self {
        let edges = by_head
            .iter()
            .flat_map(|rules| rules.iter())
            .flat_map(|rule| rule.atoms().map(|a| (rule.head.relation.0, a.relation.0)));
        let Components { members, of } = Components::new(by_head.len(), edges);
        let mut strata: Vec<Stratum> = Vec::with_capacity(members.len());
        for (index, members) in members.into_iter().enumerate() {
            let relations: Vec<_> = members.into_iter().map(Relation).collect();
            let stage = match () {
                () if relations.contains(&Relation::DOES) => Stage::Action,
                () if relations.contains(&Relation::TRUE) => Stage::State,
                () => Stage::Static,
            };
            let mut stratum = Stratum {
                relations,
                stage,
                recursive: false,
                negates_itself: false,
                uses: Vec::new(),
            };
            for literal in stratum
                .relations
                .iter()
                .flat_map(|r| by_head[r.0].iter())
                .flat_map(|rule| &rule.body)
            {
                let Some(used) = literal.atom().map(|atom| of[atom.relation.0]) else {
                    continue;
                };
                if used == index {
                    stratum.recursive = true;
                    stratum.negates_itself |= matches!(literal, Literal::Negative(_));
                } else {
                    stratum.stage = stratum.stage.max(strata[used].stage);
                    stratum.uses.push(used);
                }
            }
            stratum.uses.sort_unstable();
            stratum.uses.dedup();
            strata.push(stratum);
        }
        Self {
            strata,
            stratum_of: of,
        }
    }

    pub fn index(&self, relation: Relation) -> usize {
        self.stratum_of[relation.0]
    }

    pub fn stratum(&self, relation: Relation) -> &Stratum {
        &self.strata[self.index(relation)]
    }

    pub fn stage(&self, relation: Relation) -> Stage {
        self.stratum(relation).stage
    }

    /// For each stratum, whether one of these relations is in it or depends on it.
    pub fn below(&self, relations: impl IntoIterator<Item = Relation>) -> Vec<bool> {
        let mut marked = vec![false; self.strata.len()];
        relations
            .into_iter()
            .for_each(|relation| marked[self.index(relation)] = true);
        for (index, stratum) in self.strata.iter().enumerate().rev() {
            if marked[index] {
                stratum.uses.iter().for_each(|&used| marked[used] = true);
            }
        }
        marked
    }

    /// For each stratum, one of these relations that is in it or that it depends on.
    pub fn above(&self, relations: impl IntoIterator<Item = Relation>) -> Vec<Option<Relation>> {
        let mut found = vec![None; self.strata.len()];
        relations
            .into_iter()
            .for_each(|relation| found[self.index(relation)] = Some(relation));
        for (index, stratum) in self.strata.iter().enumerate() {
            found[index] =
                found[index].or_else(|| stratum.uses.iter().find_map(|&used| found[used]));
        }
        found
    }
}
