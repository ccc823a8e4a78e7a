//! Transpositions of two arguments in all moves of a role, such as two cards in a deal. They often turn a
//! play into one that looks the same to others.

use crate::budget::Meter;
use crate::error::Result;
use crate::interner::Map;
use crate::rules::{Symbol, TermId, Terms};
use crate::tuning::ic3::MAX_RENAMED;
use crate::unrolling::Wires;

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Renaming {
    pub role: usize,
    /// The places of the moves that trade places. No move is in two.
    pub pairs: Vec<[usize; 2]>,
}

impl Renaming {
    /// What becomes of a move, by its place among its role's.
    pub fn apply(&self, role: usize, own: usize) -> usize {
        let pair = self
            .pairs
            .iter()
            .find(|pair| self.role == role && pair.contains(&own));
        pair.map_or(own, |[a, b]| a + b - own)
    }
}

pub(super) fn renamings(
    role: usize,
    moves: &Wires,
    terms: &Terms,
    meter: &mut Meter,
) -> Result<Vec<Renaming>> {
    let parts = Vec::from_iter(moves.iter().map(|entry| terms.split(entry.0)));
    let places: Map<_, _> = parts.iter().copied().zip(0..).collect();
    let mut all = Vec::new();
    for [a, b] in alternatives(&parts, meter)? {
        meter.spend(moves.len())?;
        let rename = |&arg: &TermId| {
            if arg == a {
                b
            } else if arg == b {
                a
            } else {
                arg
            }
        };
        let partner = |(own, &(name, args)): (usize, &(_, &[TermId]))| {
            if !args.contains(&a) && !args.contains(&b) {
                return None;
            }
            let renamed = Vec::from_iter(args.iter().map(rename));
            let other = *places.get(&(name, &renamed[..]))?;
            (own < other).then_some([own, other])
        };
        let pairs = parts.iter().enumerate().filter_map(partner).collect();
        all.push(Renaming { role, pairs });
    }
    Ok(all)
}

/// The pairs of arguments that occur in the same place of moves with the same name.
fn alternatives(moves: &[(Symbol, &[TermId])], meter: &mut Meter) -> Result<Vec<[TermId; 2]>> {
    let mut placed = Vec::new();
    for &(name, args) in moves {
        placed.extend(
            args.iter()
                .enumerate()
                .map(|(place, &arg)| ((name, place), arg)),
        );
    }
    placed.sort_unstable();
    placed.dedup();
    let mut pairs = Vec::new();
    let places = placed.chunk_by(|a, b| a.0 == b.0);
    for here in places.filter(|here| here.len() <= MAX_RENAMED) {
        meter.spend(here.len() * here.len())?;
        for (index, later) in here.iter().enumerate() {
            pairs.extend(here[..index].iter().map(|earlier| [earlier.1, later.1]));
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    Ok(pairs)
}
