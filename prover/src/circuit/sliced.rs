//! Runs a circuit on many worlds at once, one world in each bit of the widest vectors that the processor has.

use std::sync::LazyLock;

use pulp::{Arch, Simd, WithSimd};

use super::{Circuit, Node, Wire};

/// AVX-512, AVX2 or NEON if there is one. `KEN_PORTABLE=1` keeps to 64-bit words, to measure against.
static ARCH: LazyLock<Arch> =
    LazyLock::new(
        || if std::env::var_os("KEN_PORTABLE").is_some_and(|v| v == "1") { Arch::Scalar } else { Arch::new() },
    );

/// A matrix of bits with a column for each wire and a lane for each world.
pub(crate) struct Columns {
    /// The words in a column: a whole number of the widest vectors.
    words: usize,
    lanes: usize,
    bits: Vec<u64>,
}

/// The positions of the set bits.
pub(crate) fn ones(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(index, &word)| {
        std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)))
            .take_while(|&rest| rest != 0)
            .map(move |rest| 64 * index + rest.trailing_zeros() as usize)
    })
}

/// Transposes 64 × 64 bits by swapping ever smaller blocks.
fn transpose(square: &mut [u64; 64]) {
    fn swap<const SIZE: usize>(square: &mut [u64; 64], mask: u64) {
        for block in square.chunks_exact_mut(2 * SIZE) {
            let (upper, lower) = block.split_at_mut(SIZE);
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

impl Columns {
    pub fn new(columns: usize, lanes: usize) -> Self {
        let words = lanes.div_ceil(64).next_multiple_of(8);
        Self { words, lanes, bits: vec![0; columns * words] }
    }

    /// The lanes in which a column is set.
    pub fn ones(&self, column: usize) -> impl Iterator<Item = usize> {
        ones(&self.bits[column * self.words..][..self.lanes.div_ceil(64)]).take_while(|&lane| lane < self.lanes)
    }

    /// Writes a column to the start of `words`.
    pub fn copy(&self, column: usize, words: &mut [u64]) {
        let length = self.lanes.div_ceil(64);
        words[..length].copy_from_slice(&self.bits[column * self.words..][..length]);
        if !self.lanes.is_multiple_of(64) {
            words[length - 1] &= (1 << (self.lanes % 64)) - 1;
        }
    }

    #[inline]
    pub fn set(&mut self, column: usize, lane: usize) {
        self.bits[column * self.words + lane / 64] |= 1 << (lane % 64);
    }

    /// Fills the first `64 * width` columns from a row of bits for each lane. A short row ends in zeros.
    pub fn fill<'a>(&mut self, width: usize, row: impl Fn(usize) -> &'a [u64]) {
        for group in 0..self.lanes.div_ceil(64) {
            let rows: [&[u64]; 64] =
                std::array::from_fn(|i| if 64 * group + i < self.lanes { row(64 * group + i) } else { &[] });
            for word in 0..width {
                let mut square = rows.map(|row| row.get(word).copied().unwrap_or(0));
                transpose(&mut square);
                for (bit, lanes) in square.into_iter().enumerate() {
                    self.bits[(64 * word + bit) * self.words + group] = lanes;
                }
            }
        }
    }

    /// The first `64 * width` columns as a row of `width` words for each lane.
    pub fn rows(&self, width: usize) -> Vec<u64> {
        let mut rows = vec![0; self.lanes * width];
        for (group, rows) in rows.chunks_mut(64 * width.max(1)).enumerate() {
            for word in 0..width {
                let mut square = std::array::from_fn(|bit| self.bits[(64 * word + bit) * self.words + group]);
                transpose(&mut square);
                rows.chunks_mut(width).zip(square).for_each(|(row, bits)| row[word] = bits);
            }
        }
        rows
    }
}

/// Gates to run in order. With `feedback`, they run until the loop's atoms stop changing.
#[derive(Default)]
struct Block {
    /// Each gate's slot, and where its operands end.
    gates: Vec<(u32, u32)>,
    operands: Vec<Wire>,
    feedback: Vec<(usize, Wire)>,
}

/// The part of a circuit that some outputs depend on, with its nodes renumbered into dense slots.
pub(crate) struct Sliced {
    slots: usize,
    /// Each input's column and slot.
    inputs: Vec<(usize, usize)>,
    blocks: Vec<Block>,
    outputs: Vec<Wire>,
}

impl Sliced {
    /// `inputs` has the wire of each input column. A column whose wire is constant or negated is not read.
    pub fn new(circuit: &Circuit, inputs: &[Wire], outputs: &[Wire]) -> Self {
        let mut needed = vec![false; circuit.len()];
        let mut pending: Vec<_> = outputs.iter().map(|wire| wire.node()).chain([0]).collect();
        while let Some(node) = pending.pop() {
            if std::mem::replace(&mut needed[node], true) {
                continue;
            }
            pending.extend(circuit.operands(node).iter().map(|wire| wire.node()));
            if let Node::Looped(number) = circuit.node(node) {
                let cycle = circuit.loop_at(number);
                pending.push(cycle.definitions[node - cycle.atoms.start].node());
            }
        }
        let nodes: Vec<_> = (0..circuit.len()).filter(|&node| needed[node]).collect();
        let mut slot_of = vec![0; circuit.len()];
        nodes.iter().enumerate().for_each(|(slot, &node)| slot_of[node] = slot);
        let renumber = |wire: &Wire| Wire::of(slot_of[wire.node()]).negate_if(wire.is_negated());
        let (mut blocks, mut block, mut block_end) = (Vec::new(), Block::default(), usize::MAX);
        for (slot, &node) in nodes.iter().enumerate() {
            let starts_loop = block.feedback.is_empty() && matches!(circuit.node(node), Node::Looped(_));
            if node >= block_end || starts_loop {
                blocks.push(std::mem::take(&mut block));
                block_end = usize::MAX;
            }
            match circuit.node(node) {
                Node::And(_) => {
                    block.operands.extend(circuit.operands(node).iter().map(renumber));
                    block.gates.push((slot as u32, block.operands.len() as u32));
                }
                Node::Looped(number) => {
                    let cycle = circuit.loop_at(number);
                    block.feedback.push((slot, renumber(&cycle.definitions[node - cycle.atoms.start])));
                    block_end = cycle.end;
                }
                _ => {}
            }
        }
        blocks.push(block);
        let read = |(_, wire): &(usize, &Wire)| !wire.is_constant() && !wire.is_negated() && needed[wire.node()];
        let inputs =
            inputs.iter().enumerate().filter(read).map(|(column, wire)| (column, slot_of[wire.node()])).collect();
        Self { slots: nodes.len(), inputs, blocks, outputs: outputs.iter().map(renumber).collect() }
    }

    /// The operations of one pass.
    pub fn size(&self) -> usize {
        self.slots + self.outputs.len() + self.blocks.iter().map(|block| block.operands.len()).sum::<usize>()
    }

    /// The memory of one run with this many input columns and lanes.
    pub fn bytes(&self, inputs: usize, lanes: usize) -> usize {
        64 * (self.slots + (inputs + 2 * self.outputs.len()) * lanes.div_ceil(512))
    }

    pub fn run(&self, inputs: &Columns) -> Columns {
        ARCH.dispatch(Run { sliced: self, inputs })
    }
}

struct Run<'a> {
    sliced: &'a Sliced,
    inputs: &'a Columns,
}

impl WithSimd for Run<'_> {
    type Output = Columns;

    // Inlined, so that it is compiled with the caller's instruction set.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Columns {
        let Self { sliced, inputs } = self;
        let mut outputs = Columns::new(sliced.outputs.len(), inputs.lanes);
        let signs = [simd.splat_u64s(0), simd.splat_u64s(u64::MAX)];
        let vectors = inputs.words / S::U64_LANES;
        let (input_vectors, output_vectors) =
            (S::as_simd_u64s(&inputs.bits).0, S::as_mut_simd_u64s(&mut outputs.bits).0);
        let mut values = vec![signs[1]; sliced.slots];
        macro_rules! value {
            ($wire:expr) => {
                simd.xor_u64s(values[$wire.node()], signs[usize::from($wire.is_negated())])
            };
        }
        for vector in 0..inputs.lanes.div_ceil(64 * S::U64_LANES) {
            for &(column, slot) in &sliced.inputs {
                values[slot] = input_vectors[column * vectors + vector];
            }
            for block in &sliced.blocks {
                for &(slot, _) in &block.feedback {
                    values[slot] = signs[0];
                }
                loop {
                    let mut start = 0;
                    for &(slot, end) in &block.gates {
                        let mut all = signs[1];
                        for operand in &block.operands[start..end as usize] {
                            all = simd.and_u64s(all, value!(operand));
                        }
                        (values[slot as usize], start) = (all, end as usize);
                    }
                    let mut changed = signs[0];
                    for &(slot, definition) in &block.feedback {
                        let value = value!(definition);
                        changed = simd.or_u64s(changed, simd.xor_u64s(value, values[slot]));
                        values[slot] = value;
                    }
                    let mut words = [0; 8];
                    S::as_mut_simd_u64s(&mut words).0[0] = changed;
                    if words == [0; 8] {
                        break;
                    }
                }
            }
            for (column, output) in sliced.outputs.iter().enumerate() {
                output_vectors[column * vectors + vector] = value!(output);
            }
        }
        outputs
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
        assert!(columns.ones(67).eq((0..131).filter(|lane| rows[2 * lane + 1] >> 3 & 1 == 1)));
    }

    #[test]
    fn every_vector_width_finds_the_least_solution_of_a_loop() {
        // p = a ∨ q, q = b ∧ p. The least solution has q = a ∧ b.
        let mut circuit = Circuit::default();
        let (a, b) = (circuit.input(), circuit.input());
        let mut q = Wire::FALSE;
        circuit.add_loop(2, |circuit, atoms| {
            q = atoms[1];
            vec![circuit.or([a, atoms[1]]), circuit.both(b, atoms[0])]
        });
        let sliced = Sliced::new(&circuit, &[a, b], &[q]);
        let mut inputs = Columns::new(2, 1500);
        (0..1500).step_by(2).for_each(|lane| inputs.set(0, lane));
        (0..1500).step_by(3).for_each(|lane| inputs.set(1, lane));
        let widths = [Some(Arch::Scalar), Some(Arch::new())].into_iter();
        #[cfg(target_arch = "x86_64")]
        let widths = widths.chain([pulp::x86::V3::try_new().map(Arch::V3)]);
        for arch in widths.flatten() {
            assert!(
                arch.dispatch(Run { sliced: &sliced, inputs: &inputs }).ones(0).eq((0..1500).step_by(6)),
                "{arch:?}"
            );
        }
    }
}
