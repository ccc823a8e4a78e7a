//! Seeded random numbers, by SplitMix64. It is spelled out because a seed must mean the same on
//! every replica.

use num_bigint::BigUint;
use num_integer::Integer;
use num_rational::Ratio;
use num_traits::ToPrimitive;

pub(crate) struct Random(u64);

impl Random {
    /// The stream that these words name, such as a seed and the number of a draw.
    pub fn new(words: &[u64]) -> Self {
        let absorb = |random: Self, word: &u64| Self(Self(random.0 ^ word).next());
        words.iter().fold(Self(0), absorb)
    }

    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// A number from 0 up to, but not including, 1.
    pub fn fraction(&mut self) -> f64 {
        (self.next() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// A number below `bound`, each as likely as the other, by rejection. It is 0 if the bound is.
    pub fn below(&mut self, bound: &BigUint) -> BigUint {
        let bits = bound.bits();
        let digits = bits.div_ceil(32);
        loop {
            let random = (0..digits).map(|_| self.next() as u32).collect();
            let number = BigUint::new(random) >> (32 * digits - bits);
            if number < *bound || bits == 0 {
                return number;
            }
        }
    }

    /// A seed for another stream.
    pub fn seed(&mut self) -> u64 {
        self.next()
    }

    pub fn index(&mut self, length: usize) -> usize {
        usize::try_from(self.below(&length.into())).unwrap_or(0)
    }
}

/// What chances are measured in, up to a common factor: exact integers, or floats for a sample.
pub(crate) trait Weight:
    'static + Clone + Default + From<u8> + PartialOrd + for<'a> std::ops::AddAssign<&'a Self>
{
    /// A weight from 0 up to this one, each as likely as the other.
    fn random_part(&self, random: &mut Random) -> Self;

    fn times(&self, factor: &Self) -> Self;

    fn over(&self, whole: &Self) -> f64;

    fn is_zero(&self) -> bool {
        *self == Self::default()
    }
}

impl Weight for BigUint {
    fn random_part(&self, random: &mut Random) -> Self {
        random.below(self)
    }

    fn times(&self, factor: &Self) -> Self {
        self * factor
    }

    fn over(&self, whole: &Self) -> f64 {
        to_float(&Ratio::new_raw(self.clone(), whole.clone()))
    }
}

impl Weight for f64 {
    fn random_part(&self, random: &mut Random) -> Self {
        self * random.fraction()
    }

    fn times(&self, factor: &Self) -> Self {
        self * factor
    }

    fn over(&self, whole: &Self) -> f64 {
        self / whole
    }
}

/// Whole numbers in proportion to some fractions.
pub(crate) fn whole_weights(chances: &[Ratio<BigUint>]) -> Vec<BigUint> {
    let widen = |all: BigUint, chance: &Ratio<BigUint>| {
        if all.is_multiple_of(chance.denom()) {
            all
        } else {
            all.lcm(chance.denom())
        }
    };
    let common = chances.iter().fold(BigUint::from(1u8), widen);
    let whole = |chance: &Ratio<BigUint>| &common / chance.denom() * chance.numer();
    chances.iter().map(whole).collect()
}

/// The nearest float, however long the numerator and the denominator are.
pub(crate) fn to_float(ratio: &Ratio<BigUint>) -> f64 {
    ratio.to_f64().unwrap_or(0.0)
}

/// How many samples of equal weight would be as good as some with these weights (Kish, 1965).
pub(crate) fn effective_size(weights: impl Iterator<Item = f64>) -> f64 {
    let (sum, squares) = weights.fold((0.0, 0.0), |all, weight| {
        (all.0 + weight, all.1 + weight * weight)
    });
    if squares > 0.0 {
        sum * sum / squares
    } else {
        0.0
    }
}

/// Picks indexes in proportion to their weights, by a binary search in the running sums.
pub(crate) struct Lottery<W>(Vec<W>);

impl<W: Weight> Lottery<W> {
    pub fn new<'a>(weights: impl IntoIterator<Item = &'a W>) -> Self {
        let running_sum = |sum: &mut W, weight| {
            *sum += weight;
            Some(sum.clone())
        };
        Self(
            weights
                .into_iter()
                .scan(W::default(), running_sum)
                .collect(),
        )
    }

    pub fn pick(&self, random: &mut Random) -> usize {
        let [others @ .., total] = &self.0[..] else {
            return 0;
        };
        if others.is_empty() {
            return 0;
        }
        let ticket = total.random_part(random);
        others.partition_point(|sum| *sum <= ticket)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_numbers_are_those_of_splitmix64() {
        assert_eq!(Random(0).next(), 0xe220_a839_7b1d_cdaf);
    }

    #[test]
    fn a_lottery_goes_by_the_weights() {
        let weights = [3u8, 0, 1].map(|weight| BigUint::from(weight) << 100);
        let (lottery, mut random) = (Lottery::new(&weights), Random::new(&[1]));
        let mut counts = [0; 3];
        (0..4000).for_each(|_| counts[lottery.pick(&mut random)] += 1);
        assert_eq!(counts[1], 0);
        assert!((2900..3100).contains(&counts[0]), "{counts:?}");
    }
}
