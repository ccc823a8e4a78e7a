//! States that random plays have reached, as a column of bits for each predicate. No invariant may
//! exclude one of them.
//!
//! For knowledge, a sample is two plays that some roles cannot tell apart. There is then a second
//! column for each predicate, which says where the two disagree on it.

use std::ops::Not;

use crate::circuit::ones;
use crate::interner::Map;
use crate::query::Play;
use crate::rules::TermId;
use crate::system::Latch;

/// A column, or its negation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Literal {
    pub column: usize,
    pub holds: bool,
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self {
            holds: !self.holds,
            ..self
        }
    }
}

/// Sample `step * lanes + lane` is the state of a lane at a step. The first is the initial state.
#[derive(Clone, Default)]
pub(super) struct Samples {
    pub columns: Vec<Vec<u64>>,
    /// For each column, how many bits are set.
    pub counts: Vec<usize>,
    pub lanes: usize,
    /// For each sample, the joint move that led to it in the first play.
    pub joint_moves: JointMoves,
}

#[derive(Clone, Default)]
pub(super) struct JointMoves {
    pub roles: usize,
    pub moves: Vec<TermId>,
    /// A bit for each sample, set if a play begins with it. Its moves then mean nothing.
    pub is_start: Vec<u64>,
    /// The sample that one goes on from, where that is in another lane.
    pub splits: Map<usize, usize>,
}

/// Some samples, as the words that have any of them.
pub(super) struct Subset {
    words: Vec<(usize, u64)>,
    pub count: usize,
}

impl Subset {
    fn new(words: impl Iterator<Item = (usize, u64)>) -> Self {
        let words = Vec::from_iter(words.filter(|entry| entry.1 != 0));
        let count = words
            .iter()
            .map(|entry| entry.1.count_ones() as usize)
            .sum();
        Self { words, count }
    }

    /// The steps of a pass over it.
    pub fn effort(&self) -> usize {
        1 + self.words.len() / 16
    }

    pub fn first(&self) -> Option<usize> {
        let &(index, word) = self.words.iter().min()?;
        Some(64 * index + word.trailing_zeros() as usize)
    }
}

impl Samples {
    /// The initial state alone, with a column for each latch.
    pub fn of_start(latches: &[Latch]) -> Self {
        Self {
            columns: latches
                .iter()
                .map(|latch| vec![u64::from(latch.initially).wrapping_neg()])
                .collect(),
            counts: latches
                .iter()
                .map(|latch| 64 * usize::from(latch.initially))
                .collect(),
            lanes: 64,
            joint_moves: JointMoves {
                is_start: vec![u64::MAX],
                ..JointMoves::default()
            },
        }
    }

    pub fn words(&self) -> usize {
        self.joint_moves.is_start.len()
    }

    pub fn len(&self) -> usize {
        64 * self.words()
    }

    pub fn count(&self, literal: Literal) -> usize {
        let ones = self.counts[literal.column];
        if literal.holds {
            ones
        } else {
            self.len() - ones
        }
    }

    #[inline]
    fn word(&self, literal: Literal, index: usize) -> u64 {
        self.columns[literal.column][index] ^ u64::from(!literal.holds).wrapping_neg()
    }

    pub fn holds(&self, literal: Literal, sample: usize) -> bool {
        self.word(literal, sample / 64) >> (sample % 64) & 1 == 1
    }

    /// All samples. Early and late ones take turns, so that a search for one ends soon.
    pub fn all(&self) -> Subset {
        const STRIDE: usize = 67;
        let indexes = (0..STRIDE).flat_map(|first| (first..self.words()).step_by(STRIDE));
        Subset::new(indexes.map(|index| (index, u64::MAX)))
    }

    /// Those whose lanes have gone on for at least this many steps.
    pub fn as_deep_as(&self, depth: usize) -> Subset {
        let (is_start, width) = (&self.joint_moves.is_start, self.lanes / 64);
        let is_late = |index: usize| {
            let recent = (0..depth).map_while(|back| index.checked_sub(back * width));
            !recent.fold(0, |any, earlier| any | is_start[earlier])
        };
        Subset::new((0..self.words()).map(|index| (index, is_late(index))))
    }

    pub fn among(&self, subset: &Subset, literal: Literal) -> Subset {
        let words = subset.words.iter();
        Subset::new(words.map(|&(index, word)| (index, word & self.word(literal, index))))
    }

    /// About which part of a subset has a literal, going by its first words.
    pub fn share_among(&self, subset: &Subset, literal: Literal) -> f64 {
        const ENOUGH: usize = 96;
        let (mut some, mut all) = (0, 0);
        for &(index, word) in subset.words.iter().take(ENOUGH) {
            some += (word & self.word(literal, index)).count_ones();
            all += word.count_ones();
        }
        f64::from(some) / f64::from(all.max(1))
    }

    pub fn occurs_among(&self, subset: &Subset, literal: Literal) -> bool {
        let mut words = subset.words.iter();
        words.any(|&(index, word)| word & self.word(literal, index) != 0)
    }

    /// Two samples of one play that are the same in the first `latches` columns, the earlier first.
    pub fn repetition(&self, latches: usize) -> Option<[usize; 2]> {
        // Zobrist hashing.
        let mut random = fastrand::Rng::with_seed(0);
        let mut hashes = vec![0; self.len()];
        for column in &self.columns[..latches] {
            let key = random.u64(..);
            ones(column).for_each(|sample| hashes[sample] ^= key);
        }
        let are_same = |a, b| {
            (0..latches)
                .map(|column| Literal {
                    column,
                    holds: true,
                })
                .all(|literal| self.holds(literal, a) == self.holds(literal, b))
        };
        let mut seen = Map::default();
        for sample in (0..self.lanes).flat_map(|lane| (lane..self.len()).step_by(self.lanes)) {
            let JointMoves {
                is_start, splits, ..
            } = &self.joint_moves;
            if is_start[sample / 64] >> (sample % 64) & 1 == 1 || splits.contains_key(&sample) {
                seen.clear();
            }
            if let Some(earlier) = seen
                .insert(hashes[sample], sample)
                .filter(|&earlier| are_same(earlier, sample))
            {
                return Some([earlier, sample]);
            }
        }
        None
    }

    /// The first play of a sample.
    pub fn play(&self, mut sample: usize) -> Play {
        let JointMoves {
            roles,
            moves,
            is_start,
            splits,
        } = &self.joint_moves;
        let mut play = Play::new();
        while is_start[sample / 64] >> (sample % 64) & 1 == 0 {
            play.push(moves[sample * roles..][..*roles].to_vec());
            sample = splits.get(&sample).copied().unwrap_or(sample - self.lanes);
        }
        play.reverse();
        play
    }
}
