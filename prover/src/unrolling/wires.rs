//! Symbolic sets of terms.

use crate::circuit::Wire;
use crate::rules::TermId;

/// The fluents, moves or percepts that may occur, sorted, each with the wire on which it does.
pub(crate) type Wires = Vec<(TermId, Wire)>;

pub(crate) fn wire_of(wires: &Wires, term: TermId) -> Wire {
    wires
        .binary_search_by_key(&term, |entry| entry.0)
        .map_or(Wire::FALSE, |index| wires[index].1)
}

/// For each term of either set, its wire in both. The sets are equal just if all these pairs are.
pub(crate) fn pairs<'a>(a: &'a Wires, b: &'a Wires) -> impl Iterator<Item = (Wire, Wire)> + 'a {
    let only_in_b = b
        .iter()
        .filter(|entry| wire_of(a, entry.0) == Wire::FALSE)
        .map(|entry| (Wire::FALSE, entry.1));
    a.iter()
        .map(|&(term, wire)| (wire, wire_of(b, term)))
        .chain(only_in_b)
}
