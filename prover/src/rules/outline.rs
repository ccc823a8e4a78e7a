//! A first pass through a rule file, for what must be known of all clauses before any one is
//! rewritten. Syntax trees take many times the room of their text, so both passes let each clause
//! go as soon as it is read.

use super::flatten::AUXILIARY;
use super::integers::{Dialect, Integers};
use super::knowledge::uses_knows;
use crate::budget::admits;
use crate::interner::{Map, Set};
use crate::syntax::{Clause, Source, each_clause};

/// From this many bytes on, a file is worth a first pass just to count its rules.
const LONG: usize = 256 << 10;
/// Only this many relations are counted. A file with more has few rules for most of them.
const MAX_COUNTED: usize = 1024;

#[derive(Default)]
pub(super) struct Outline {
    /// Whether the game has a relation of its own by that name.
    pub defines_knows: bool,
    uses_knows: bool,
    pub integers: Integers,
    /// The game's own names that a made-up relation must not have.
    pub taken: Set<String>,
    /// By the name in their head, how many clauses there are. A vector that grows leaves as much
    /// again behind.
    clauses: Map<String, usize>,
}

impl Outline {
    /// Skips the pass where it would find nothing of use.
    pub fn of(source: &Source, dialect: Dialect) -> Self {
        let (text, mut outline) = (source.text(), Self::default());
        if dialect == Dialect::Gdlz || text.len() >= LONG || text.to_lowercase().contains("knows") {
            each_clause(source, |clause| outline.note(&clause, dialect));
        }
        outline
    }

    fn note(&mut self, clause: &Clause, dialect: Dialect) {
        let head = &clause.head;
        self.defines_knows |= head.name == "knows";
        self.uses_knows |= uses_knows(clause);
        if let Some(count) = self.clauses.get_mut(&head.name) {
            *count += 1;
        } else if self.clauses.len() < MAX_COUNTED {
            self.clauses.insert(head.name.clone(), 1);
        }
        if dialect != Dialect::Gdlz {
            return;
        }
        if head.is("variable", 1) && clause.body.is_empty() && admits(1024) {
            self.integers.0.push(head.args[0].clone());
        }
        for part in clause.parts() {
            part.walk(&mut |term| {
                self.taken
                    .extend(term.name.starts_with(AUXILIARY).then(|| term.name.clone()))
            });
        }
    }

    /// Whether the rules use `knows` as in GDL-III.
    pub fn has_knowledge(&self) -> bool {
        self.uses_knows && !self.defines_knows
    }

    /// How many clauses have this name in their head, or 0 if that was not counted.
    pub fn clauses_of(&self, name: &str) -> usize {
        self.clauses.get(name).copied().unwrap_or(0)
    }
}
