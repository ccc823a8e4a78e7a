//! Guesses at invariants, from the names and the arguments of the fluents.

use super::unrolling::{Wires, wire_of};
use crate::circuit::{Circuit, Grounder, Wire};
use crate::error::Result;
use crate::interner::Set;
use crate::rules::{Relation, TermId, Terms};

/// Fluents are grouped by every subset of their first few arguments.
const KEY_ARGUMENTS: usize = 4;
/// Random play stops after this many steps in a row that refute no guess.
const PATIENCE: usize = 40;
/// A place with more fluents than this gets no pairs.
const CROWDED: usize = 32;

/// How many of some fluents hold.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Bound {
    AtMostOne(Vec<TermId>),
    AtLeastOne(Vec<TermId>),
    Never(TermId),
}

/// That two fluents both hold. One fluent is a pair with itself.
pub(super) type Pair = [TermId; 2];

pub(super) fn both(pair: Pair, state: &Wires, circuit: &mut Circuit) -> Wire {
    circuit.and(pair.map(|fluent| wire_of(state, fluent)))
}

impl Bound {
    pub fn wire(&self, state: &Wires, circuit: &mut Circuit) -> Wire {
        let group = match self {
            Self::Never(fluent) => return !wire_of(state, *fluent),
            Self::AtLeastOne(group) => return circuit.or(group.iter().map(|&fluent| wire_of(state, fluent))),
            Self::AtMostOne(group) => group,
        };
        let (mut earlier, mut clashes) = (Wire::FALSE, Vec::new());
        for wire in group.iter().map(|&fluent| wire_of(state, fluent)) {
            clashes.push(circuit.both(earlier, wire));
            earlier = circuit.or([earlier, wire]);
        }
        !circuit.or(clashes)
    }

    fn holds(&self, state: &Set<TermId>) -> bool {
        match self {
            Self::AtMostOne(group) => group.iter().filter(|fluent| state.contains(fluent)).count() <= 1,
            Self::AtLeastOne(group) => group.iter().any(|fluent| state.contains(fluent)),
            Self::Never(fluent) => !state.contains(fluent),
        }
    }
}

/// The bounds that hold in a state, on each group of fluents that share a name and some arguments.
pub(super) fn bounds(fluents: &[TermId], state: &[TermId], terms: &Terms) -> Vec<Bound> {
    let mut keyed = Vec::new();
    for &fluent in fluents {
        let (symbol, args) = terms.split(fluent);
        let keys = args.len().min(KEY_ARGUMENTS);
        for subset in 0..1usize << keys {
            let key: Vec<_> = (0..keys).filter(|place| subset >> place & 1 == 1).map(|place| args[place]).collect();
            keyed.push(((Some(symbol), args.len(), subset, key), fluent));
        }
        // Phases of a game are often fluents without arguments.
        keyed.extend(args.is_empty().then_some(((None, 0, 0, Vec::new()), fluent)));
    }
    keyed.sort_unstable();
    let (mut seen, state) = (Set::default(), state.iter().copied().collect());
    let groups = keyed.chunk_by(|a, b| a.0 == b.0).map(|group| group.iter().map(|entry| entry.1).collect::<Vec<_>>());
    let bounds = groups
        .flat_map(|group| [(group.len() > 1).then(|| Bound::AtMostOne(group.clone())), Some(Bound::AtLeastOne(group))]);
    bounds.flatten().filter(|bound| bound.holds(&state) && seen.insert(bound.clone())).collect()
}

/// The fluents of different names that speak of one place, which is their arguments with or without the last. A player
/// who does not know all of `piece(x,y,P)` may know it together with `owner(x,y,white)`.
pub(super) fn neighbours(fluents: &[TermId], terms: &Terms) -> Vec<Pair> {
    let mut placed = Vec::new();
    for &fluent in fluents {
        let (symbol, args) = terms.split(fluent);
        let places = [args, &args[..args.len().saturating_sub(1)]];
        placed.extend(places.into_iter().filter(|place| !place.is_empty()).map(|place| (place, symbol, fluent)));
    }
    placed.sort_unstable();
    let mut pairs = Vec::new();
    for here in placed.chunk_by(|a, b| a.0 == b.0).filter(|here| here.len() <= CROWDED) {
        for (index, later) in here.iter().enumerate() {
            pairs.extend(here[..index].iter().filter(|other| other.1 != later.1).map(|other| [other.2, later.2]));
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

/// Drops the guesses that fail in some random plays from a state, which is far cheaper than having the solver do it.
pub(super) fn try_on_random_plays(guesses: &mut Vec<Bound>, start: &[TermId], grounder: &mut Grounder) -> Result<()> {
    let (mut random, mut state, mut idle) = (fastrand::Rng::with_seed(0), start.to_vec(), 0);
    while idle < PATIENCE {
        grounder.enter(&state);
        let joint_move: Option<Vec<_>> =
            grounder.by_role(Relation::LEGAL)?.into_iter().map(|legal| random.choice(legal)).collect();
        state = match joint_move {
            Some(joint_move) if !grounder.is_terminal()? => grounder.successor(&joint_move)?,
            _ => start.to_vec(),
        };
        let (holding, before) = (state.iter().copied().collect(), guesses.len());
        guesses.retain(|bound| bound.holds(&holding));
        idle = if guesses.len() < before { 0 } else { idle + 1 };
    }
    Ok(())
}
