//! What invariants may speak of: the fluents, the game's own derived fluents, and that some or that
//! several fluents of a group hold.
//!
//! With these, "a cell has one value" and "a slot that is to be filled is empty" are clauses of one or
//! two literals. Over fluents alone they are hundreds.

use crate::budget::Meter;
use crate::circuit::{Grounder, Wire};
use crate::error::Result;
use crate::interner::Set;
use crate::rules::{Relation, Stage};
use crate::system::System;
use crate::tuning::ic3::MAX_DERIVED_ATOMS;
use crate::unrolling::groups_of_fluents;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Latch,
    Some,
    Several,
    Derived,
}

pub(super) struct Predicate {
    pub wire: Wire,
    pub kind: Kind,
    /// Those of one family differ only in their arguments. What holds of one often holds of the others.
    pub family: usize,
}

/// The system's latches come first, in their order.
#[derive(Default)]
pub(super) struct Predicates {
    pub all: Vec<Predicate>,
    /// The members of each.
    pub families: Vec<Vec<usize>>,
    nodes: Set<usize>,
}

impl Predicates {
    pub fn new(system: &mut System, grounder: &mut Grounder, meter: &mut Meter) -> Result<Self> {
        let mut this = Self::default();
        let terms = &grounder.model.terms;
        let mut names = Vec::new();
        for (latch, &fluent) in system.latches.iter().zip(&system.fluents) {
            let (symbol, args) = terms.split(fluent);
            this.add(
                latch.now,
                Kind::Latch,
                number_of(&mut names, (Some(symbol), args.len())),
            );
        }
        this.add(system.is_start(), Kind::Latch, names.len());

        for groups in groups_of_fluents(&system.fluents, terms) {
            let family = this.families.len();
            for group in groups.iter().filter(|group| group.len() > 1) {
                meter.spend(8 * group.len())?;
                let [some, several] = counts(system, group);
                this.add(some, Kind::Some, family);
                this.add(several, Kind::Several, family + 1);
            }
        }

        let theory = grounder.theory().clone();
        let is_used = theory.dependencies.below(Relation::keywords());
        for relation in (0..theory.definitions.len()).map(Relation) {
            if theory.stage(relation) != Stage::State
                || !is_used[theory.dependencies.index(relation)]
            {
                continue;
            }
            let table = system.ground(grounder, meter, |grounder| grounder.snapshot(relation))?;
            let family = this.families.len();
            for table in table
                .filter(|table| table.len() <= MAX_DERIVED_ATOMS)
                .iter()
            {
                table
                    .iter()
                    .for_each(|(_, wire)| this.add(wire, Kind::Derived, family));
            }
        }
        Ok(this)
    }

    /// Unless it is constant, or there is one with the same wire.
    fn add(&mut self, wire: Wire, kind: Kind, family: usize) {
        if !wire.is_constant() && self.nodes.insert(wire.node()) {
            self.families
                .resize(self.families.len().max(family + 1), Vec::new());
            self.families[family].push(self.all.len());
            self.all.push(Predicate { wire, kind, family });
        }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn wires(&self) -> Vec<Wire> {
        self.all.iter().map(|predicate| predicate.wire).collect()
    }
}

fn number_of<T: PartialEq>(known: &mut Vec<T>, item: T) -> usize {
    known
        .iter()
        .rposition(|other| *other == item)
        .unwrap_or_else(|| {
            known.push(item);
            known.len() - 1
        })
}

/// That at least one, and that at least two, of some fluents hold.
fn counts(system: &mut System, group: &[crate::rules::TermId]) -> [Wire; 2] {
    let latches = group
        .iter()
        .filter_map(|fluent| system.fluents.binary_search(fluent).ok());
    let wires = Vec::from_iter(latches.map(|latch| system.latches[latch].now));
    let circuit = &mut system.circuit;
    [
        circuit.or(wires.iter().copied()),
        circuit.at_least_two(wires),
    ]
}
