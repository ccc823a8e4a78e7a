//! Many worlds as a matrix of bits, and the way between its columns and a row for each world.

use pulp::{Simd, WithSimd};

use super::sliced::ARCH;

/// A matrix of bits with a column for each wire and a lane for each world.
#[derive(Clone)]
pub(crate) struct Columns {
    /// The words in a column: a whole number of the widest vectors.
    pub(super) words: usize,
    pub(super) lanes: usize,
    pub(super) bits: Vec<u64>,
}

/// The positions of the set bits.
pub(crate) fn ones(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(index, &word)| {
        std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)))
            .take_while(|&rest| rest != 0)
            .map(move |rest| 64 * index + rest.trailing_zeros() as usize)
    })
}

/// Eight squares of 64 × 64 bits side by side, so that the compiler can work on them in one vector.
type Squares = [[u64; 8]; 64];

/// Transposes each square by swapping ever smaller blocks.
#[inline(always)]
fn transpose(square: &mut Squares) {
    #[inline(always)]
    fn swap<const SIZE: usize>(square: &mut Squares, mask: u64) {
        // The size is hidden from the optimiser, which would otherwise turn these loops into slow
        // gathers and scatters.
        let half = std::hint::black_box(8 * SIZE);
        for block in square.as_flattened_mut().chunks_exact_mut(2 * half) {
            let (upper, lower) = block.split_at_mut(half);
            for (a, b) in upper.iter_mut().zip(lower) {
                let differing = ((*a >> SIZE) ^ *b) & mask;
                *a ^= differing << SIZE;
                *b ^= differing;
            }
        }
    }
    swap::<32>(square, 0x0000_0000_ffff_ffff);
    swap::<16>(square, 0x0000_ffff_0000_ffff);
    swap::<8>(square, 0x00ff_00ff_00ff_00ff);
    swap::<4>(square, 0x0f0f_0f0f_0f0f_0f0f);
    swap::<2>(square, 0x3333_3333_3333_3333);
    swap::<1>(square, 0x5555_5555_5555_5555);
}

struct Transpose<'a>(&'a mut Squares);

impl WithSimd for Transpose<'_> {
    type Output = ();

    // Inlined, so that it is compiled with the caller's instruction set.
    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        transpose(self.0);
    }
}

impl Columns {
    pub fn new(columns: usize, lanes: usize) -> Self {
        let words = lanes.div_ceil(64).next_multiple_of(8);
        Self {
            words,
            lanes,
            bits: vec![0; columns * words],
        }
    }

    /// The lanes in which a column is set.
    pub fn ones(&self, column: usize) -> impl Iterator<Item = usize> {
        ones(&self.bits[column * self.words..][..self.lanes.div_ceil(64)])
            .take_while(|&lane| lane < self.lanes)
    }

    /// Writes a column to the start of `words`.
    pub fn copy(&self, column: usize, words: &mut [u64]) {
        let length = self.lanes.div_ceil(64);
        words[..length].copy_from_slice(&self.bits[column * self.words..][..length]);
        if !self.lanes.is_multiple_of(64) {
            words[length - 1] &= (1 << (self.lanes % 64)) - 1;
        }
    }

    pub fn column(&self, column: usize) -> &[u64] {
        &self.bits[column * self.words..][..self.words]
    }

    pub fn column_mut(&mut self, column: usize) -> &mut [u64] {
        &mut self.bits[column * self.words..][..self.words]
    }

    #[inline]
    pub fn set(&mut self, column: usize, lane: usize) {
        self.bits[column * self.words + lane / 64] |= 1 << (lane % 64);
    }

    /// Fills the first `64 * width` columns from a row of bits for each lane. A short row ends in
    /// zeros. The bits past the last lane are left in any state.
    pub fn fill<'a>(&mut self, width: usize, row: impl Fn(usize) -> &'a [u64]) {
        let mut squares: Vec<Squares> = vec![[[0; 8]; 64]; width];
        for start in (0..self.lanes).step_by(512) {
            let lanes = 0..512.min(self.lanes - start);
            if let [only] = &mut squares[..] {
                lanes.for_each(|lane| {
                    only[lane % 64][lane / 64] = row(start + lane).first().copied().unwrap_or(0)
                });
            } else {
                for (lane, row) in lanes.map(|lane| (lane, row(start + lane))) {
                    squares.iter_mut().enumerate().for_each(|(word, square)| {
                        square[lane % 64][lane / 64] = row.get(word).copied().unwrap_or(0)
                    });
                }
            }
            for (word, square) in squares.iter_mut().enumerate() {
                ARCH.dispatch(Transpose(square));
                for (bit, lanes) in square.iter().enumerate() {
                    self.bits[(64 * word + bit) * self.words + start / 64..][..8]
                        .copy_from_slice(lanes);
                }
            }
        }
    }

    /// The first `64 * width` columns as a row of `width` words for each lane.
    pub fn rows(&self, width: usize) -> Vec<u64> {
        let mut rows = vec![0; self.lanes * width];
        let mut square: Squares = [[0; 8]; 64];
        for (group, rows) in rows.chunks_mut(512 * width.max(1)).enumerate() {
            for word in 0..width {
                for (bit, lanes) in square.iter_mut().enumerate() {
                    lanes.copy_from_slice(
                        &self.bits[(64 * word + bit) * self.words + 8 * group..][..8],
                    );
                }
                ARCH.dispatch(Transpose(&mut square));
                rows.chunks_exact_mut(width)
                    .enumerate()
                    .for_each(|(lane, row)| row[word] = square[lane % 64][lane / 64 % 8]);
            }
        }
        rows
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_survive_the_way_through_columns() {
        let mut random = fastrand::Rng::with_seed(1);
        let rows: Vec<u64> = (0..2 * 131).map(|_| random.u64(..)).collect();
        let mut columns = Columns::new(128, 131);
        columns.fill(2, |lane| &rows[2 * lane..][..2]);
        assert_eq!(columns.rows(2), rows);
        assert!(
            columns
                .ones(67)
                .eq((0..131).filter(|lane| rows[2 * lane + 1] >> 3 & 1 == 1))
        );
    }
}
