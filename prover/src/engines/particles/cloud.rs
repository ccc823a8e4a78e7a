//! A list of weighted states, each a row of bits.

use crate::budget::Meter;
use crate::circuit::{Columns, Sliced};
use crate::error::Limit;
use crate::random::Weight;
use crate::tuning::particles::{OPERATIONS_PER_STEP, STEPS_PER_SUM};
use crate::tuning::states::BLOCK;

pub(super) struct Cloud<W> {
    /// The words in a row.
    pub width: usize,
    pub rows: Vec<u64>,
    pub weights: Vec<W>,
}

/// Runs a circuit on some lanes.
pub(super) fn run(
    circuit: &Sliced,
    inputs: &Columns,
    lanes: usize,
    meter: &mut Meter,
) -> Result<Columns, Limit> {
    meter.spend(circuit.size() * lanes.div_ceil(512) / OPERATIONS_PER_STEP)?;
    Ok(circuit.run(inputs))
}

impl<W: Weight> Cloud<W> {
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    pub fn row(&self, index: usize) -> &[u64] {
        &self.rows[index * self.width..][..self.width]
    }

    /// The rows in blocks: the index of the first, how many there are, and their bits in the first
    /// of this many columns.
    pub fn blocks(&self, columns: usize) -> impl Iterator<Item = (usize, usize, Columns)> {
        (0..self.len()).step_by(BLOCK).map(move |first| {
            let lanes = BLOCK.min(self.len() - first);
            let mut block = Columns::new(columns, lanes);
            block.fill(self.width, |lane| self.row(first + lane));
            (first, lanes, block)
        })
    }

    /// For each of a circuit's outputs, the weight of the rows that make it true.
    pub fn weigh(
        &self,
        circuit: &Sliced,
        outputs: usize,
        meter: &mut Meter,
    ) -> Result<Vec<W>, Limit> {
        let mut sums = vec![W::default(); outputs];
        for (first, lanes, block) in self.blocks(64 * self.width) {
            let values = run(circuit, &block, lanes, meter)?;
            for (output, sum) in sums.iter_mut().enumerate() {
                let added = values
                    .ones(output)
                    .map(|lane| *sum += &self.weights[first + lane]);
                meter.spend(STEPS_PER_SUM * added.count())?;
            }
        }
        Ok(sums)
    }

    pub fn total(&self) -> W {
        let mut total = W::default();
        self.weights.iter().for_each(|weight| total += weight);
        total
    }
}
