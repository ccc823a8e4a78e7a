//! Walks the tree of plays through the circuit of the whole game, merging nothing. It needs memory
//! only for the way down.

use crate::budget::Meter;
use crate::circuit::{Columns, Sliced, Wire};
use crate::error::{Limit, Result};
use crate::query::Inquiry;
use crate::rules::{Relation, TermId};
use crate::tuning::worlds::WALK_BLOCK;

/// A row has a bit for each fluent, then one for each role's move. That is the move made before a
/// step, and after it each move that is possible.
struct Walker {
    step: Sliced,
    legal: Sliced,
    /// The bits of the fluents, and those of each role's moves.
    fluents: Vec<u64>,
    moves: Vec<Vec<u64>>,
    /// For each length, the plays so far.
    plays: Vec<u64>,
    meter: Meter,
}

fn mask(bits: impl Iterator<Item = usize>, width: usize) -> Vec<u64> {
    let mut row = vec![0; width];
    bits.for_each(|bit| row[bit / 64] |= 1 << (bit % 64));
    row
}

/// Calls `visit` with a row for each way to give these roles one of their possible moves.
#[inline(always)]
fn each_joint_move<const N: usize>(
    mut row: [u64; N],
    possible: &[u64; N],
    roles: &[[u64; N]],
    visit: &mut impl FnMut([u64; N]) -> Result<()>,
) -> Result<()> {
    // Most roles have no choice.
    let mut choosers = roles;
    while let Some((role, others)) = choosers.split_first() {
        let own: [u64; N] = std::array::from_fn(|word| possible[word] & role[word]);
        if own.iter().filter(|&&word| word != 0).count() != 1
            || own.iter().any(|word| word & word.wrapping_sub(1) != 0)
        {
            return each_choice(row, own, possible, others, visit);
        }
        (row, choosers) = (std::array::from_fn(|word| row[word] | own[word]), others);
    }
    visit(row)
}

fn each_choice<const N: usize>(
    row: [u64; N],
    own: [u64; N],
    possible: &[u64; N],
    others: &[[u64; N]],
    visit: &mut impl FnMut([u64; N]) -> Result<()>,
) -> Result<()> {
    for (word, mut left) in own.into_iter().enumerate() {
        while left != 0 {
            let mut row = row;
            row[word] |= left & left.wrapping_neg();
            left &= left - 1;
            each_joint_move(row, possible, others, visit)?;
        }
    }
    Ok(())
}

impl Walker {
    /// The rows of some states with their possible moves.
    fn with_possible_moves<const N: usize>(&self, states: &Columns) -> Vec<u64> {
        self.legal.run(states).rows(N)
    }

    /// Goes down from a state. Each length has the steps that wait to be made, and the states that
    /// wait for theirs.
    fn walk<const N: usize>(&mut self, start: &[u64], depth: usize) -> Result<()> {
        let fixed = |row: &[u64]| std::array::from_fn::<_, N, _>(|word| row[word]);
        let fluents = fixed(&self.fluents);
        let roles = Vec::from_iter(self.moves.iter().map(|role| fixed(role)));
        let mut columns = Columns::new(64 * N, 1);
        columns.fill(N, |_| start);
        // Steps, each with the length of the play that it ends.
        let mut states = self.with_possible_moves::<N>(&columns);
        let mut length = 0;
        let mut pending = Vec::<(usize, Vec<[u64; N]>)>::new();
        loop {
            self.plays.resize(self.plays.len().max(length + 1), 0);
            self.plays[length] += (states.len() / N) as u64;
            let mut steps = Vec::with_capacity(WALK_BLOCK);
            let mut add = |step| {
                steps.push(step);
                if steps.len() == WALK_BLOCK {
                    pending.push((
                        length + 1,
                        std::mem::replace(&mut steps, Vec::with_capacity(WALK_BLOCK)),
                    ));
                    self.meter.spend(WALK_BLOCK)?;
                    self.meter.hold(pending.len() * WALK_BLOCK * 8 * N)?;
                }
                Ok(())
            };
            for state in states.as_chunks::<N>().0.iter().filter(|_| length < depth) {
                each_joint_move(
                    std::array::from_fn(|word| state[word] & fluents[word]),
                    state,
                    &roles,
                    &mut add,
                )?;
            }
            pending.extend((!steps.is_empty()).then_some((length + 1, steps)));
            let Some((longer, steps)) = pending.pop() else {
                return Ok(());
            };
            self.meter.spend(self.step.size())?;
            self.meter
                .hold(pending.len() * WALK_BLOCK * 8 * N + 8 * self.plays.len())?;
            let mut columns = Columns::new(64 * N, steps.len());
            columns.fill(N, |lane| &steps[lane]);
            (states, length) = (
                self.with_possible_moves::<N>(&self.step.run(&columns)),
                longer,
            );
        }
    }
}

/// For each length up to `depth` that some play has, how many there are.
pub(crate) fn walk(inquiry: &mut Inquiry, depth: usize) -> Result<Vec<u64>> {
    inquiry.needs_plain_states()?;
    let mut grounder = inquiry.grounding.whole_game(&inquiry.budget)?;
    let mut inputs = |relation| {
        Ok::<Vec<(Vec<TermId>, Wire)>, crate::Error>(
            grounder
                .derive(relation)?
                .iter()
                .map(|(args, wire)| (args.to_vec(), wire))
                .collect(),
        )
    };
    let fluents = inputs(Relation::TRUE)?;
    let moves = inputs(Relation::DOES)?;
    let width = [1, 2, 4, 16, 64]
        .into_iter()
        .find(|width| fluents.len() + moves.len() <= 64 * width);
    let width = width.ok_or(Limit::Unsupported(
        "a walk takes games of up to 4096 fluents and moves",
    ))?;

    let inputs: Vec<_> = fluents.iter().chain(&moves).map(|input| input.1).collect();
    let mut next = fluents
        .iter()
        .map(|(args, _)| grounder.wire(Relation::NEXT, args))
        .collect::<Result<Vec<_>>>()?;
    let running = !grounder.wire(Relation::TERMINAL, &[])?;
    let mut possible = inputs[..fluents.len()].to_vec();
    for (args, _) in &moves {
        let legal = grounder.wire(Relation::LEGAL, args)?;
        possible.push(grounder.circuit.both(running, legal));
    }
    [&mut next, &mut possible]
        .into_iter()
        .for_each(|outputs| outputs.resize(64 * width, Wire::FALSE));

    let of_role = |role: &TermId| {
        mask(
            (0..moves.len())
                .filter(|&place| moves[place].0[0] == *role)
                .map(|place| fluents.len() + place),
            width,
        )
    };
    let mut walker = Walker {
        step: Sliced::new(&grounder.circuit, &inputs, &next),
        legal: Sliced::new(&grounder.circuit, &inputs, &possible),
        fluents: mask(0..fluents.len(), width),
        moves: inquiry.theory.roles.iter().map(of_role).collect(),
        plays: Vec::new(),
        meter: Meter::new(&inquiry.budget),
    };
    let initial = grounder.initial_state();
    let start = mask(
        (0..fluents.len()).filter(|&bit| initial.contains(&fluents[bit].0[0])),
        width,
    );
    match width {
        1 => walker.walk::<1>(&start, depth),
        2 => walker.walk::<2>(&start, depth),
        4 => walker.walk::<4>(&start, depth),
        16 => walker.walk::<16>(&start, depth),
        _ => walker.walk::<64>(&start, depth),
    }?;
    Ok(walker.plays)
}
