//! One role's part in a step.
//!
//! The roles choose one after the other, so that joint moves are never listed. Each adds its move to
//! the rows. The last checks the observation before any row is made, and gives the next states.

use std::ops::Range;

use num_bigint::BigUint;
use num_rational::Ratio;

use super::cloud::{Cloud, run};
use super::selection::{Edge, Fan, Fans, Selection};
use crate::budget::Meter;
use crate::circuit::{Circuit, Columns, Sliced, Tally, Wire, ones};
use crate::error::Limit;
use crate::filtering::Mover;
use crate::interner::Interner;
use crate::random::Weight;
use crate::tuning::particles::{BYTES_PER_STATE, STEPS_PER_FAN, STEPS_PER_STATE};
use crate::tuning::states::BLOCK;

/// Where a share's wires are among the words of [`Stage::shares`].
struct ShareLayout {
    numerator: BigUint,
    mask: Range<usize>,
    divisors: Vec<(Range<usize>, Vec<u64>)>,
}

pub(super) struct Stage {
    /// The columns of a row that comes in, and after them those of the options.
    columns: Range<usize>,
    options: usize,
    /// From a row to the moves and the divisors of each share.
    shares: Sliced,
    share_words: usize,
    layouts: Vec<ShareLayout>,
    /// From a row and an option to whether they meet the conditions.
    fits: Option<Sliced>,
    /// From a row and an option to the row that goes out.
    next: Sliced,
    next_words: usize,
}

/// How the rows of a cloud came about.
pub(super) struct Origins<W> {
    pub fans: Vec<Fan<W>>,
    /// Each edge after the row that it leads to, sorted by that.
    pub edges: Vec<(u32, Edge)>,
}

/// Appends wires, and fills up the last word. Returns their words.
pub(super) fn add_words(
    all: &mut Vec<Wire>,
    wires: impl IntoIterator<Item = Wire>,
) -> Range<usize> {
    let start = all.len() / 64;
    all.extend(wires);
    all.resize(all.len().next_multiple_of(64), Wire::FALSE);
    start..all.len() / 64
}

impl Stage {
    /// `inputs` and `outputs` are the columns of the rows, in whole words.
    pub fn new(
        mover: &Mover,
        inputs: &[Wire],
        condition: Wire,
        outputs: &[Wire],
        circuit: &Circuit,
    ) -> Self {
        let mut wires = Vec::new();
        let mut layouts = Vec::new();
        for share in &mover.choice.shares {
            let mask = add_words(&mut wires, share.moves.iter().copied());
            let divisor = |tally: &Tally| {
                let (counted, mut weights): (Vec<_>, Vec<_>) = tally.iter().copied().unzip();
                if weights.iter().all(|&weight| weight == 1) {
                    weights.clear();
                }
                (add_words(&mut wires, counted), weights)
            };
            layouts.push(ShareLayout {
                numerator: share.numerator.clone(),
                mask,
                divisors: share.divisors.iter().map(divisor).collect(),
            });
        }
        let with_options = [inputs, &mover.options].concat();
        Self {
            columns: inputs.len()..with_options.len().next_multiple_of(64),
            options: mover.options.len(),
            shares: Sliced::new(circuit, inputs, &wires),
            share_words: wires.len() / 64,
            layouts,
            fits: (condition != Wire::TRUE)
                .then(|| Sliced::new(circuit, &with_options, &[condition])),
            next: Sliced::new(circuit, &with_options, outputs),
            next_words: outputs.len() / 64,
        }
    }

    /// The cloud after the role's move. Its origins are in any order yet, and empty unless asked for.
    pub fn apply<W: Weight, S: Selection<W>>(
        &self,
        cloud: &Cloud<W>,
        selection: &mut S,
        keeps_origins: bool,
        meter: &mut Meter,
    ) -> Result<(Cloud<W>, Origins<W>), Limit> {
        let mut fans = self.fans::<W, S>(cloud, meter)?;
        // The successors are paid for before they are made, so that too many fail at once.
        let successors = selection.bound(&fans.masks);
        let bytes = successors.saturating_mul(BYTES_PER_STATE + 8 * self.next_words);
        meter.sibling().hold(bytes)?;
        meter.spend(successors.saturating_mul(STEPS_PER_STATE))?;

        let edges = selection.select(&mut fans);
        let (mut rows, mut weights) = (Interner::default(), Vec::<W>::new());
        let mut origins = Vec::new();
        for edges in edges.chunks(BLOCK) {
            let fan = |edge: &Edge| &fans.fans[edge.fan as usize];
            let mut block = Columns::new(self.columns.end, edges.len());
            block.fill(cloud.width, |lane| {
                cloud.row(fan(&edges[lane]).row as usize)
            });
            for (lane, edge) in edges.iter().enumerate() {
                block.set(self.columns.start + edge.option as usize, lane);
            }
            let next = run(&self.next, &block, edges.len(), meter)?.rows(self.next_words);
            for (lane, edge) in edges.iter().enumerate() {
                let row = rows.intern(&next[lane * self.next_words..][..self.next_words]);
                match weights.get_mut(row as usize) {
                    Some(weight) => *weight += &fan(edge).weight,
                    None => weights.push(fan(edge).weight.clone()),
                }
                origins.extend(keeps_origins.then_some((row, *edge)));
            }
            meter.check()?;
        }
        let next = Cloud {
            width: self.next_words,
            rows: rows.into_items(),
            weights,
        };
        let origins = Origins {
            fans: if keeps_origins { fans.fans } else { Vec::new() },
            edges: origins,
        };
        Ok((next, origins))
    }

    /// For each row and share, the options that have it and meet the conditions, if any.
    fn fans<W: Weight, S: Selection<W>>(
        &self,
        cloud: &Cloud<W>,
        meter: &mut Meter,
    ) -> Result<Fans<W>, Limit> {
        let width = self.options.div_ceil(64);
        // A kind of fan is a share and the values of its divisors. There are few.
        let (mut kinds, mut kind) = (Interner::default(), Vec::new());
        let (mut found, mut masks) = (Vec::new(), Vec::new());
        for (first, lanes, mut block) in cloud.blocks(self.columns.end) {
            meter.spend(lanes * self.layouts.len())?;
            let values = run(&self.shares, &block, lanes, meter)?.rows(self.share_words);
            let fitting = self.fitting(&mut block, lanes, meter)?;
            for (lane, values) in values.chunks(self.share_words).enumerate() {
                for (share, layout) in self.layouts.iter().enumerate() {
                    let moves = values[layout.mask.clone()]
                        .iter()
                        .zip(&fitting[lane * width..]);
                    let mask = moves.map(|(moves, fitting)| moves & fitting);
                    if mask.clone().all(|word| word == 0) {
                        continue;
                    }
                    masks.extend(mask);
                    kind.clear();
                    kind.push(share as u64);
                    let value = |(words, weights): &(Range<usize>, Vec<u64>)| {
                        tally(&values[words.clone()], weights)
                    };
                    kind.extend(layout.divisors.iter().map(value));
                    found.push(((first + lane) as u32, kinds.intern(&kind)));
                }
            }
        }

        let chance = |kind: &[u64]| {
            let numerator = self.layouts[kind[0] as usize].numerator.clone();
            Ratio::new(numerator, kind[1..].iter().product())
        };
        let chances = S::weights(&Vec::from_iter(kinds.iter().map(chance)));
        meter.sibling().hold(found.len() * BYTES_PER_STATE)?;
        let fan = |(row, kind): (u32, u32)| {
            let weight = cloud.weights[row as usize].times(&chances[kind as usize]);
            meter.spend(STEPS_PER_FAN).map(|_| Fan { row, weight })
        };
        let fans = found.into_iter().map(fan).collect::<Result<_, _>>()?;
        Ok(Fans { fans, masks, width })
    }

    /// For each lane, a mask of the options that meet the conditions.
    fn fitting(
        &self,
        block: &mut Columns,
        lanes: usize,
        meter: &mut Meter,
    ) -> Result<Vec<u64>, Limit> {
        let width = self.options.div_ceil(64);
        let Some(fits) = &self.fits else {
            return Ok(vec![u64::MAX; lanes * width]);
        };
        let mut fitting = Columns::new(64 * width, lanes);
        for option in 0..self.options {
            block.column_mut(self.columns.start + option).fill(u64::MAX);
            run(fits, block, lanes, meter)?.copy(0, fitting.column_mut(option));
            block.column_mut(self.columns.start + option).fill(0);
        }
        Ok(fitting.rows(width))
    }
}

/// The sum of the weights of the set bits. Without weights, each counts 1.
fn tally(words: &[u64], weights: &[u64]) -> u64 {
    if weights.is_empty() {
        words.iter().map(|word| u64::from(word.count_ones())).sum()
    } else {
        ones(words).map(|bit| weights[bit]).sum()
    }
}
