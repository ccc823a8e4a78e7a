//! The nodes of decision diagrams whose leaves are natural numbers.
//!
//! They serve two kinds of diagram. In an algebraic decision diagram (ADD; Bahar and others, 1993),
//! of which a binary one (BDD) is a case, a variable that a path skips may have any value. In a zero-suppressed one (ZDD; Minato, 1993) it
//! is false.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use num_bigint::BigUint;

use crate::budget::bytes_of;
use crate::interner::Map;

/// The number of a node. It is greater than those of its children.
pub(crate) type Id = u32;

pub(crate) const ZERO: Id = 0;
pub(crate) const ONE: Id = 1;
/// The level of leaves, below all variables.
pub(crate) const LEAF: u32 = u32::MAX;

/// For a leaf, `low` is the index of its number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub level: u32,
    pub low: Id,
    pub high: Id,
}

/// A finished diagram, with only the nodes below its root.
pub(crate) struct Diagram {
    pub nodes: Vec<Node>,
    pub leaves: Vec<BigUint>,
    pub root: Id,
}

/// Nodes that are being made. Equal ones are one.
pub(crate) struct Nodes {
    nodes: Vec<Node>,
    /// For each node, the first few whose younger child it is. That child has mostly just been made,
    /// so this is in the cache, where a hash table would not be.
    parents: Vec<[Id; 2]>,
    /// The other nodes that are no leaves.
    unique: HashTable<(Id, u32)>,
    leaves: Vec<BigUint>,
    leaf_ids: Map<BigUint, Id>,
}

/// The table takes a slot from the low bits, and a tag from the high ones.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Default for Nodes {
    fn default() -> Self {
        let mut nodes = Self {
            nodes: Vec::new(),
            parents: Vec::new(),
            unique: HashTable::new(),
            leaves: Vec::new(),
            leaf_ids: Map::default(),
        };
        nodes.leaf(BigUint::ZERO);
        nodes.leaf(1u8.into());
        nodes
    }
}

impl Nodes {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn get(&self, id: Id) -> Node {
        self.nodes[id as usize]
    }

    pub fn number(&self, leaf: Node) -> &BigUint {
        &self.leaves[leaf.low as usize]
    }

    pub fn leaf(&mut self, number: BigUint) -> Id {
        *self.leaf_ids.entry(number).or_insert_with_key(|number| {
            self.nodes.push(Node {
                level: LEAF,
                low: self.leaves.len() as Id,
                high: ZERO,
            });
            self.parents.push([ZERO; 2]);
            self.leaves.push(number.clone());
            self.nodes.len() as Id - 1
        })
    }

    /// A node of an ADD.
    pub fn decision(&mut self, level: u32, low: Id, high: Id) -> Id {
        if low == high {
            low
        } else {
            self.intern(Node { level, low, high })
        }
    }

    /// A node of a ZDD.
    #[inline]
    pub fn branch(&mut self, level: u32, low: Id, high: Id) -> Id {
        if high == ZERO {
            low
        } else {
            self.intern(Node { level, low, high })
        }
    }

    #[inline]
    fn intern(&mut self, node: Node) -> Id {
        let new = self.nodes.len() as Id;
        let is_it_or_free = |id: &&mut Id| **id == ZERO || self.nodes[**id as usize] == node;
        let mut near = self.parents[node.low.max(node.high) as usize].iter_mut();
        let id = match near.find(is_it_or_free) {
            Some(free @ &mut ZERO) => {
                *free = new;
                new
            }
            Some(known) => *known,
            None => self.hashed(node, new),
        };
        if id == new {
            self.nodes.push(node);
            self.parents.push([ZERO; 2]);
        }
        id
    }

    /// The number of a node in the hash table. If it is not there, it gets `new`.
    fn hashed(&mut self, node: Node, new: Id) -> Id {
        let hash = FixedState::default().hash_one(node) as u32;
        let is_it = |&(id, other): &(Id, u32)| other == hash && self.nodes[id as usize] == node;
        let entry = self
            .unique
            .entry(widened(hash), is_it, |entry| widened(entry.1));
        entry.or_insert((new, hash)).get().0
    }

    pub fn reserve(&mut self, nodes: usize) {
        self.nodes.reserve(nodes);
        self.parents.reserve(nodes);
    }

    /// Drops the nodes that are below none of these roots, which get their new numbers.
    pub fn keep_below(&mut self, roots: Vec<&mut Id>) {
        let Self { nodes, leaves, .. } = std::mem::take(self);
        // For each node that stays, first `ONE` and then its new number.
        let mut moved = vec![ZERO; nodes.len()];
        roots.iter().for_each(|root| moved[**root as usize] = ONE);
        for (id, node) in nodes.iter().enumerate().rev() {
            if moved[id] == ONE && node.level != LEAF {
                moved[node.low as usize] = ONE;
                moved[node.high as usize] = ONE;
            }
        }
        for (id, node) in nodes.into_iter().enumerate() {
            moved[id] = match node.level {
                _ if moved[id] == ZERO => continue,
                LEAF => self.leaf(leaves[node.low as usize].clone()),
                level => self.intern(Node {
                    level,
                    low: moved[node.low as usize],
                    high: moved[node.high as usize],
                }),
            };
        }
        roots
            .into_iter()
            .for_each(|root| *root = moved[*root as usize]);
    }

    /// Drops the nodes that are not below the root. [`ZERO`] stays.
    pub fn finish(mut self, root: Id) -> Diagram {
        let mut is_below = vec![false; root as usize + 1];
        is_below[ZERO as usize] = true;
        is_below[root as usize] = true;
        for (id, node) in self.nodes[..=root as usize].iter().enumerate().rev() {
            if is_below[id] && node.level != LEAF {
                is_below[node.low as usize] = true;
                is_below[node.high as usize] = true;
            }
        }
        let (mut leaves, mut length) = (Vec::new(), 0);
        // A node's list of parents is no longer needed, and takes its new number.
        let moved = &mut self.parents;
        for id in (0..is_below.len()).filter(|&id| is_below[id]) {
            let mut node = self.nodes[id];
            if node.level == LEAF {
                leaves.push(std::mem::take(&mut self.leaves[node.low as usize]));
                node.low = leaves.len() as Id - 1;
            } else {
                node.low = moved[node.low as usize][0];
                node.high = moved[node.high as usize][0];
            }
            moved[id][0] = length as Id;
            self.nodes[length] = node;
            length += 1;
        }
        self.nodes.truncate(length);
        self.nodes.shrink_to_fit();
        Diagram {
            nodes: self.nodes,
            leaves,
            root: moved[root as usize][0],
        }
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.nodes)
            + bytes_of(&self.parents)
            + self.unique.allocation_size()
            + 160 * self.leaves.len()
    }
}

impl Node {
    /// The children of the ADD `id`, whose node this is, for the variable of a level.
    #[inline]
    pub fn cases(self, id: Id, level: u32) -> [Id; 2] {
        if self.level == level {
            [self.low, self.high]
        } else {
            [id, id]
        }
    }

    /// The same for a ZDD.
    #[inline]
    pub fn subsets(self, id: Id, level: u32) -> [Id; 2] {
        if self.level == level {
            [self.low, self.high]
        } else {
            [id, ZERO]
        }
    }
}

impl Diagram {
    #[inline]
    pub fn get(&self, id: Id) -> Node {
        self.nodes[id as usize]
    }

    pub fn number(&self, leaf: Node) -> &BigUint {
        &self.leaves[leaf.low as usize]
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.nodes) + 64 * self.leaves.len()
    }
}
