//! The results of a walk through a belief and another diagram together.

use crate::budget::bytes_of;
use crate::interner::Map;
use crate::nodes::{Id, ZERO};

/// A node of the belief meets one or two of the other diagram as a rule, so those need no hashing.
pub(super) struct Pairs {
    first: Vec<[(Id, Id); 2]>,
    others: Map<(Id, Id), Id>,
}

impl Pairs {
    pub fn new(nodes: usize) -> Self {
        Self {
            first: vec![[(ZERO, ZERO); 2]; nodes],
            others: Map::default(),
        }
    }

    /// `other` must not be [`ZERO`].
    #[inline]
    pub fn get(&self, own: Id, other: Id) -> Option<Id> {
        match self.first[own as usize] {
            [(known, result), _] | [_, (known, result)] if known == other => Some(result),
            [_, (ZERO, _)] => None,
            _ => self.others.get(&(own, other)).copied(),
        }
    }

    #[inline]
    pub fn insert(&mut self, own: Id, other: Id, result: Id) {
        match &mut self.first[own as usize] {
            [free @ (ZERO, _), _] | [_, free @ (ZERO, _)] => *free = (other, result),
            _ => _ = self.others.insert((own, other), result),
        }
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.first) + 16 * self.others.capacity()
    }
}
