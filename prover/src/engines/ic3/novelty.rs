//! A beam search for novel states, within the simulation. A fluent counts for as many steps as it took any
//! play to bring it about. The plays with the lowest sums are given up, and those with the highest are
//! split. That leads far past where random plays get.

use crate::circuit::Columns;
use crate::tuning::ic3::NOVEL_PARTS;

pub(super) struct Novelty {
    /// For each latch, the step in which it has first held.
    first_steps: Vec<Option<u32>>,
    step: u32,
    lanes: usize,
}

impl Novelty {
    pub fn new(latches: usize, lanes: usize) -> Self {
        Self {
            first_steps: vec![None; latches],
            step: 0,
            lanes,
        }
    }

    /// The duller half of the lanes, each with one of the most novel to take its place.
    pub fn select(&mut self, states: &Columns, random: &mut fastrand::Rng) -> Vec<(usize, usize)> {
        self.step += 1;
        let mut scores = vec![0; self.lanes];
        for (latch, first_step) in self.first_steps.iter_mut().enumerate() {
            for lane in states.ones(latch) {
                scores[lane] += *first_step.get_or_insert(self.step);
            }
        }
        let mut order = Vec::from_iter(0..self.lanes);
        order.sort_by_key(|&lane| std::cmp::Reverse(scores[lane]));
        let replacement = |&lane: &usize| (lane, order[random.usize(..self.lanes / NOVEL_PARTS)]);
        order[self.lanes / 2..].iter().map(replacement).collect()
    }

    /// Copies the state of the second lane of each pair to the first.
    pub fn split(&self, states: &mut Columns, pairs: &[(usize, usize)]) {
        for latch in 0..self.first_steps.len() {
            let words = states.column_mut(latch);
            if words.iter().any(|&word| word != 0) {
                for &(lane, source) in pairs {
                    let bit = |lane: usize| words[lane / 64] >> (lane % 64) & 1;
                    words[lane / 64] ^= (bit(lane) ^ bit(source)) << (lane % 64);
                }
            }
        }
    }
}
