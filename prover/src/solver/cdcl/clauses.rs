//! All clauses in one array, so that propagation finds them in the cache.

use super::Literal;
use crate::budget::bytes_of;

/// The place of a clause's first literal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ClauseRef(pub u32);

impl ClauseRef {
    pub const NONE: Self = Self(0);
}

/// How far before its first literal a clause has each of these words.
const NUMBER: usize = 3;
const GLUE: usize = 2;
const LENGTH: usize = 1;

#[derive(Default)]
pub(super) struct Clauses(Vec<Literal>);

impl Clauses {
    /// `number` is its name in a proof. A clause that was given has a glue of 0.
    pub fn add(&mut self, literals: &[Literal], number: u32, glue: u32) -> ClauseRef {
        self.0
            .extend([number, glue, literals.len() as u32].map(Literal));
        let clause = ClauseRef(self.0.len() as u32);
        self.0.extend_from_slice(literals);
        clause
    }

    #[inline]
    fn header(&self, clause: ClauseRef, word: usize) -> u32 {
        self.0[clause.0 as usize - word].0
    }

    pub fn number(&self, clause: ClauseRef) -> u32 {
        self.header(clause, NUMBER)
    }

    /// How many decision levels it had when it was learnt (Audemard and Simon, 2009).
    pub fn glue(&self, clause: ClauseRef) -> u32 {
        self.header(clause, GLUE)
    }

    #[inline]
    pub fn literals(&self, clause: ClauseRef) -> &[Literal] {
        &self.0[clause.0 as usize..][..self.header(clause, LENGTH) as usize]
    }

    #[inline]
    pub fn literals_mut(&mut self, clause: ClauseRef) -> &mut [Literal] {
        let length = self.header(clause, LENGTH) as usize;
        &mut self.0[clause.0 as usize..][..length]
    }

    /// The oldest come first.
    pub fn iter(&self) -> impl Iterator<Item = ClauseRef> {
        let at =
            |start: usize| (start < self.0.len()).then_some(ClauseRef((start + NUMBER) as u32));
        std::iter::successors(at(0), move |&clause| {
            at(clause.0 as usize + self.literals(clause).len())
        })
    }

    /// Whether a reference to a further clause would run into the bit that a watch takes.
    pub fn is_full(&self) -> bool {
        self.0.len() > 1 << 30
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.0)
    }
}
