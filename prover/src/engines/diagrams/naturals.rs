//! A table of natural numbers of one width. A diagram has a number for each of millions of nodes,
//! and a `BigUint` for each would spend its time on allocating.

use num_bigint::BigUint;

pub(super) struct Naturals {
    /// The 64-bit digits of each number. No result may need more.
    width: usize,
    /// The least significant first.
    digits: Vec<u64>,
}

impl Naturals {
    /// Zeros, with room for this many bits each.
    pub fn new(count: usize, bits: u64) -> Self {
        let width = bits.div_ceil(64).max(1) as usize;
        Self {
            width,
            digits: vec![0; count * width],
        }
    }

    pub fn bytes(count: usize, bits: u64) -> usize {
        count.saturating_mul(8 * bits.div_ceil(64) as usize)
    }

    pub fn bits(&self) -> u64 {
        64 * self.width as u64
    }

    #[inline]
    pub fn digits(&self, index: usize) -> &[u64] {
        &self.digits[index * self.width..][..self.width]
    }

    pub fn get(&self, index: usize) -> BigUint {
        let halves = |&digit: &u64| [digit as u32, (digit >> 32) as u32];
        BigUint::new(self.digits(index).iter().flat_map(halves).collect())
    }

    pub fn set(&mut self, index: usize, number: &BigUint) {
        let own = self.digits[index * self.width..][..self.width].iter_mut();
        own.zip(number.iter_u64_digits())
            .for_each(|(own, digit)| *own = digit);
    }

    /// Adds the number at `from` to that at `to`.
    #[inline]
    pub fn add(&mut self, to: usize, from: usize) {
        let mut carry = false;
        for place in 0..self.width {
            let term = self.digits[from * self.width + place];
            let sum = &mut self.digits[to * self.width + place];
            (*sum, carry) = sum.carrying_add(term, carry);
        }
    }

    /// Adds a product to the number at `to`, by long multiplication.
    #[inline]
    pub fn add_product(&mut self, to: usize, first: &[u64], second: &[u64]) {
        let sum = &mut self.digits[to * self.width..][..self.width];
        for (shift, &factor) in first.iter().enumerate().filter(|entry| *entry.1 != 0) {
            let mut carry = 0;
            for (place, digit) in sum[shift..].iter_mut().enumerate() {
                let other = second.get(place).copied().unwrap_or(0);
                (*digit, carry) = factor.carrying_mul_add(other, *digit, carry);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_and_products_carry_across_digits() {
        let (a, b) = (BigUint::from(u128::MAX), BigUint::from(u128::MAX - 12345));
        let (mut terms, mut total) = (Naturals::new(2, 129), Naturals::new(1, 258));
        terms.set(0, &a);
        terms.set(1, &b);
        terms.add(0, 1);
        assert_eq!(terms.get(0), &a + &b);
        total.set(0, &a);
        total.add_product(0, terms.digits(0), terms.digits(1));
        assert_eq!(total.get(0), &a + (&a + &b) * &b);
    }
}
