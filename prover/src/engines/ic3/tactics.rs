//! The ways to guess lemmas. A wrong early guess can lead the induction astray for long, and which way
//! avoids that differs from game to game. So it is restarted with one after another.

use super::mining::Vocabulary::{self, Counting, Plain, Rich};
use super::mining::Width::{self, AnyPartner, Pairs, Triples};
use crate::tuning::ic3::FIRST_PATIENCE;

#[derive(PartialEq, Eq)]
pub(super) struct Tactic {
    /// The searches for an explanation, in their order.
    pub searches: &'static [(Width, Vocabulary)],
    /// Lemmas for lemmas are guessed to this depth. Further down they are mostly for a false one.
    pub generations: usize,
    /// Whether the fluent that holds in a group is relevant wherever another of the group is.
    pub follows_values: bool,
}

const RICH_FIRST: &[(Width, Vocabulary)] = &[
    (Pairs, Rich),
    (Triples, Rich),
    (Pairs, Counting),
    (AnyPartner, Rich),
];
const PLAIN_FIRST: &[(Width, Vocabulary)] = &[
    (Pairs, Plain),
    (AnyPartner, Plain),
    (Triples, Plain),
    (Pairs, Counting),
    (Pairs, Rich),
    (Triples, Rich),
    (AnyPartner, Rich),
];

const TACTICS: [Tactic; 3] = [
    Tactic {
        searches: RICH_FIRST,
        generations: 4,
        follows_values: false,
    },
    Tactic {
        searches: PLAIN_FIRST,
        generations: 10,
        follows_values: true,
    },
    Tactic {
        searches: RICH_FIRST,
        generations: 10,
        follows_values: true,
    },
];

impl Tactic {
    /// With the counterexamples to induction that it may meet, which double after each round of all
    /// tactics. Attempt 0 gets the tactic with number `first`.
    pub fn of_attempt(attempt: usize, first: usize) -> (&'static Self, usize) {
        let growth = 2usize.saturating_pow((attempt / TACTICS.len()) as u32);

        (
            &TACTICS[(first + attempt) % TACTICS.len()],
            FIRST_PATIENCE.saturating_mul(growth),
        )
    }

    pub fn number(&self) -> usize {
        TACTICS
            .iter()
            .position(|tactic| tactic == self)
            .unwrap_or(0)
    }
}
