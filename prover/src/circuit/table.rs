//! The atoms of one relation, each with the wire on which it holds, and the indexes that joins read
//! them through.

use super::Wire;
use crate::budget::bytes_of;
use crate::interner::Interner;
use crate::rules::{Pattern, TermId, Terms};

#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    atoms: Interner<TermId>,
    pub(super) wires: Vec<Wire>,
}

impl Table {
    /// The row of an atom. A new one starts with `wire`.
    pub(super) fn insert(&mut self, args: &[TermId], wire: Wire) -> usize {
        let row = self.atoms.intern(args) as usize;
        if row == self.wires.len() {
            self.wires.push(wire);
        }
        row
    }

    pub fn wire(&self, args: &[TermId]) -> Wire {
        self.atoms
            .find(args)
            .map_or(Wire::FALSE, |row| self.wires[row as usize])
    }

    /// The atoms that may hold.
    pub fn iter(&self) -> impl Iterator<Item = (&[TermId], Wire)> {
        self.atoms
            .iter()
            .zip(self.wires.iter().copied())
            .filter(|&(_, wire)| wire != Wire::FALSE)
    }

    pub(super) fn args(&self, row: usize) -> &[TermId] {
        self.atoms.get(row as u32)
    }

    pub fn len(&self) -> usize {
        self.wires.len()
    }

    pub(super) fn clear(&mut self) {
        self.atoms.clear();
        self.wires.clear();
    }

    pub fn bytes(&self) -> usize {
        self.atoms.bytes() + bytes_of(&self.wires)
    }
}

/// The rows of a table that have one shape, such as `true(cell(_,_,_))`, with their leaves as flat
/// columns. It is brought up to date only when a join needs it.
#[derive(Debug)]
pub(super) struct Shape {
    /// The arguments, with variable `i` for column `i`.
    pub skeleton: Vec<Pattern>,
    width: usize,
    cells: Vec<TermId>,
    /// For each entry, its row in the table.
    pub rows: Vec<u32>,
    rows_seen: usize,
    pub indexes: Vec<Index>,
    /// How many different values each column had, and among how many entries.
    spread: (Vec<usize>, usize),
}

/// Finds a shape's entries by the values in some columns, newest first.
#[derive(Debug, Default)]
pub(super) struct Index {
    columns: Vec<usize>,
    keys: Interner<TermId>,
    newest: Vec<u32>,
    older: Vec<u32>,
}

const NONE: u32 = u32::MAX;

impl Shape {
    pub fn new(skeleton: Vec<Pattern>, width: usize) -> Self {
        Self {
            skeleton,
            width,
            cells: Default::default(),
            rows: Default::default(),
            rows_seen: 0,
            indexes: Default::default(),
            spread: Default::default(),
        }
    }

    #[inline]
    pub fn entry(&self, entry: usize) -> &[TermId] {
        &self.cells[entry * self.width..][..self.width]
    }

    pub fn index_on(&mut self, columns: Vec<usize>) -> usize {
        self.indexes
            .iter()
            .position(|index| index.columns == columns)
            .unwrap_or_else(|| {
                self.indexes.push(Index {
                    columns,
                    ..Index::default()
                });
                self.indexes.len() - 1
            })
    }

    /// Takes in the table's new rows, and returns how many there were.
    pub fn catch_up(&mut self, table: &Table, terms: &Terms) -> usize {
        let new = self.rows_seen..table.len();
        for row in new.clone() {
            let cells = &mut self.cells;
            let mut leaf = |_, value| {
                cells.push(value);
                true
            };
            if Pattern::all_match(&self.skeleton, table.args(row), terms, &mut leaf) {
                self.rows.push(row as u32);
            }
            self.cells.truncate(self.rows.len() * self.width);
        }
        self.rows_seen = table.len();
        new.len()
    }

    /// Adds the new entries to an index, and returns how many there were.
    pub fn catch_up_index(&mut self, index: usize, key: &mut Vec<TermId>) -> usize {
        let Index {
            columns,
            keys,
            newest,
            older,
        } = &mut self.indexes[index];
        let new = older.len()..self.rows.len();
        for entry in new.clone() {
            key.clear();
            key.extend(
                columns
                    .iter()
                    .map(|column| self.cells[entry * self.width + column]),
            );
            let number = keys.intern(key) as usize;
            newest.resize(keys.len(), NONE);
            older.push(std::mem::replace(&mut newest[number], entry as u32));
        }
        new.len()
    }

    /// How many entries to expect for given values in these columns, if the columns are
    /// independent.
    pub fn expected_matches(&mut self, columns: impl Iterator<Item = usize>) -> f64 {
        let entries = self.rows.len();
        if self.spread.0.is_empty() || entries > 2 * self.spread.1 {
            let distinct = |column| {
                let mut values: Vec<_> =
                    self.cells.iter().skip(column).step_by(self.width).collect();
                values.sort_unstable();
                values.dedup();
                values.len().max(1)
            };
            self.spread = ((0..self.width).map(distinct).collect(), entries);
        }
        // An empty table may fill later, so its estimate is never zero.
        columns.fold(entries.max(1) as f64, |matches, column| {
            matches / self.spread.0[column] as f64
        })
    }

    pub fn clear(&mut self) {
        self.cells.clear();
        self.rows.clear();
        self.rows_seen = 0;
        self.spread.0.clear();
        for index in &mut self.indexes {
            index.keys.clear();
            index.newest.clear();
            index.older.clear();
        }
    }

    pub fn bytes(&self) -> usize {
        let index =
            |index: &Index| index.keys.bytes() + bytes_of(&index.newest) + bytes_of(&index.older);
        bytes_of(&self.cells) + bytes_of(&self.rows) + self.indexes.iter().map(index).sum::<usize>()
    }
}

impl Index {
    #[inline]
    pub fn entries<'a>(&'a self, key: &[TermId]) -> impl Iterator<Item = usize> + use<'a> {
        let newest = self
            .keys
            .find(key)
            .map(|number| self.newest[number as usize] as usize);
        std::iter::successors(newest, |&entry| {
            Some(self.older[entry])
                .filter(|&e| e != NONE)
                .map(|e| e as usize)
        })
    }
}
