//! Which successors of a list of states are kept, and with what weights.

use num_bigint::BigUint;
use num_rational::Ratio;

use super::cloud::Cloud;
use crate::circuit::ones;
use crate::random::{Random, Weight, to_float, whole_weights};

/// Moves that have the same chance in one state.
pub(super) struct Fan<W> {
    pub row: u32,
    /// The state's weight times that chance.
    pub weight: W,
}

/// A successor.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// Its fan, which has its weight.
    pub fan: u32,
    pub option: u32,
}

/// The fans of a cloud. Each has a mask of `width` words, with a bit for each option.
pub(super) struct Fans<W> {
    pub fans: Vec<Fan<W>>,
    pub masks: Vec<u64>,
    pub width: usize,
}

fn count(mask: &[u64]) -> usize {
    mask.iter().map(|word| word.count_ones() as usize).sum()
}

fn all_of(fan: usize, mask: &[u64]) -> impl Iterator<Item = Edge> {
    ones(mask).map(move |option| Edge {
        fan: fan as u32,
        option: option as u32,
    })
}

pub(super) trait Selection<W>: 'static {
    /// Weights in proportion to these chances.
    fn weights(chances: &[Ratio<BigUint>]) -> Vec<W>;

    /// How many of the successors in these masks are kept, at most.
    fn bound(&self, masks: &[u64]) -> usize;

    /// It may change the weight of a fan, to make up for its successors that are dropped.
    fn select(&mut self, fans: &mut Fans<W>) -> Vec<Edge>;

    /// Keeps the weights in range, by one factor for all clouds.
    fn rescale(_clouds: &mut [Cloud<W>]) {}
}

pub(super) struct All;

impl Selection<BigUint> for All {
    fn weights(chances: &[Ratio<BigUint>]) -> Vec<BigUint> {
        whole_weights(chances)
    }

    fn bound(&self, masks: &[u64]) -> usize {
        count(masks)
    }

    fn select(&mut self, fans: &mut Fans<BigUint>) -> Vec<Edge> {
        let mut edges = Vec::with_capacity(count(&fans.masks));
        for (fan, mask) in fans.masks.chunks(fans.width).enumerate() {
            edges.extend(all_of(fan, mask));
        }
        edges
    }
}

/// Stratified resampling among all successors (Fearnhead and Clifford, 2003). One that is heavier
/// than a threshold is kept. A lighter one is kept by chance, and then weighs as much as the
/// threshold. So each keeps its weight on average.
pub(super) struct Thinning {
    pub particles: usize,
    pub random: Random,
}

impl Selection<f64> for Thinning {
    fn weights(chances: &[Ratio<BigUint>]) -> Vec<f64> {
        chances.iter().map(to_float).collect()
    }

    fn bound(&self, masks: &[u64]) -> usize {
        count(masks).min(self.particles + 1)
    }

    fn select(&mut self, Fans { fans, masks, width }: &mut Fans<f64>) -> Vec<Edge> {
        let masks_of_fans = masks.chunks(*width);
        let masses = fans.iter().zip(masks_of_fans.clone());
        let total: f64 = masses
            .map(|(fan, mask)| fan.weight * count(mask) as f64)
            .sum();
        let is_crowded = count(masks) > self.particles;
        let threshold = if is_crowded {
            total / self.particles as f64
        } else {
            0.0
        };

        // The light successors lie end to end, and each stretch of one threshold has a random point.
        let (mut start, mut stratum) = (0.0, 0.0);
        let mut point = self.random.fraction();
        let mut edges = Vec::new();
        for (index, (fan, mask)) in fans.iter_mut().zip(masks_of_fans).enumerate() {
            if fan.weight >= threshold {
                edges.extend(all_of(index, mask));
                continue;
            }
            let (length, options) = (fan.weight / threshold, count(mask));
            let end = start + length * options as f64;
            while point < end {
                let place = ((point - start) / length) as usize;
                edges.extend(all_of(index, mask).nth(place.min(options - 1)));
                stratum += 1.0;
                point = stratum + self.random.fraction();
            }
            (start, fan.weight) = (end, threshold);
        }
        edges
    }

    fn rescale(clouds: &mut [Cloud<f64>]) {
        let total: f64 = clouds.iter().map(Cloud::total).sum();
        if !total.is_zero() {
            let weights = clouds.iter_mut().flat_map(|cloud| &mut cloud.weights);
            weights.for_each(|weight| *weight /= total);
        }
    }
}
