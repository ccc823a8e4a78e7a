//! Random simulation, with a play in each bit of a vector. A lane whose play is over starts again.
//!
//! For knowledge each lane has a second play, which some roles cannot tell from the first. It tries
//! a few random joint moves, and then the first play's own, in some lanes renamed. If none gives the same observations, it
//! becomes a copy of the first play, which is always one that looks alike.

use std::ops::Range;

use super::novelty::Novelty;
use super::predicates::Predicates;
use super::renamings::Renaming;
use super::samples::Samples;
use crate::budget::Meter;
use crate::circuit::{Columns, Sliced, Wire, ones};
use crate::error::Result;
use crate::rules::TermId;
use crate::system::System;
use crate::tuning::ic3::{
    GLANCE, IMITATION, MAX_SAMPLE_BYTES, MAX_SIMULATED_STEPS, PATIENCE, RANDOM_TRIES,
};
use crate::tuning::particles::OPERATIONS_PER_STEP;

const WORDS: usize = 8;

/// In each word, the lanes whose second plays mostly imitate, and those that try a renaming.
const IMITATING_LANES: u64 = 0xaaaa_aaaa_aaaa_aaaa;
const RENAMED_LANES: u64 = 0xcccc_cccc_cccc_cccc;

/// A bit for each lane.
type Lanes = [u64; WORDS];

fn lanes_where(bit: impl Fn(usize) -> u64) -> Lanes {
    std::array::from_fn(bit)
}

/// Copies the first columns, in these lanes only.
fn blend(target: &mut Columns, source: &Columns, columns: usize, lanes: &Lanes) {
    for column in 0..columns {
        let words = target
            .column_mut(column)
            .iter_mut()
            .zip(source.column(column));
        for ((own, other), mask) in words.zip(lanes) {
            *own = *own & !mask | other & mask;
        }
    }
}

pub(super) struct Simulation<'a> {
    latches: usize,
    lanes: usize,
    /// The moves of all roles, and where each role's are among them.
    moves: Vec<TermId>,
    roles: Vec<Range<usize>>,
    observers: &'a [usize],
    /// From the latches to the predicates, and to the available moves.
    predicates: Sliced,
    available: Sliced,
    /// From the latches and the moves to the next state, that the step is possible, and the percepts.
    step: Sliced,
    percepts: usize,
    /// Those of the samples.
    columns: usize,
    random: fastrand::Rng,
    renamings: Vec<&'a Renaming>,
    /// By lane: the one that its second play has kept to so far.
    renamed: Vec<Option<&'a Renaming>>,
}

impl<'a> Simulation<'a> {
    /// With no observers there is no second play. It has about this many lanes, as far as a vector does.
    pub fn new(
        system: &System,
        predicates: &Predicates,
        observers: &'a [usize],
        lanes: usize,
    ) -> Self {
        let (circuit, state) = (&system.circuit, system.state());
        let mut available = system.available.concat();
        available.resize(available.len().next_multiple_of(64), Wire::FALSE);
        let percepts = observers.iter().flat_map(|&role| &system.percepts[role]);
        let next = system.latches.iter().map(|latch| latch.next);
        let outputs = Vec::from_iter(
            next.chain([system.is_possible])
                .chain(percepts.map(|entry| entry.1)),
        );
        let place = |end: &mut usize, moves: &Vec<_>| {
            *end += moves.len();
            Some(*end - moves.len()..*end)
        };
        Self {
            latches: state.len(),
            columns: predicates.len() * if observers.is_empty() { 1 } else { 2 },
            lanes: lanes.next_multiple_of(64).min(64 * WORDS),
            moves: system.moves.iter().flatten().map(|entry| entry.0).collect(),
            roles: system.moves.iter().scan(0, place).collect(),
            observers,
            predicates: Sliced::new(circuit, &state, &predicates.wires()),
            available: Sliced::new(circuit, &state, &available),
            percepts: outputs.len() - state.len() - 1,
            step: Sliced::new(circuit, &[state, system.move_wires()].concat(), &outputs),
            random: fastrand::Rng::with_seed(0),
            renamings: Vec::new(),
            renamed: vec![None; 64 * WORDS],
        }
    }

    /// A swap early in a deal must be made up for later, which random moves seldom do.
    pub fn with_renamings(mut self, renamings: &'a [Renaming]) -> Self {
        let is_unseen = |renaming: &&Renaming| {
            !self.observers.is_empty() && !self.observers.contains(&renaming.role)
        };
        self.renamings = renamings.iter().filter(is_unseen).collect();
        self
    }

    /// Samples of whole plays, from a value for each latch in both plays.
    pub fn explore(&mut self, start: &[Vec<bool>; 2], meter: &mut Meter) -> Result<Samples> {
        self.run(start, self.no_samples(), self.most_steps(), None, meter)
    }

    /// Adds samples by a search for novelty.
    pub fn explore_further(
        &mut self,
        start: &[Vec<bool>; 2],
        samples: Samples,
        meter: &mut Meter,
    ) -> Result<Samples> {
        let novelty = Novelty::new(self.latches, self.lanes);
        self.run(start, samples, self.most_steps(), Some(novelty), meter)
    }

    /// Samples of a few steps only.
    pub fn glance(&mut self, start: &[Vec<bool>; 2], meter: &mut Meter) -> Result<Samples> {
        self.run(start, self.no_samples(), GLANCE, None, meter)
    }

    fn most_steps(&self) -> usize {
        let step_bytes = self.columns * self.lanes / 8 + 4 * self.lanes * self.roles.len();
        MAX_SIMULATED_STEPS.min(1 + MAX_SAMPLE_BYTES / step_bytes)
    }

    fn no_samples(&self) -> Samples {
        let mut samples = Samples {
            columns: vec![Vec::new(); self.columns],
            counts: vec![0; self.columns],
            lanes: self.lanes,
            ..Samples::default()
        };
        samples.joint_moves.roles = self.roles.len();
        samples
    }

    fn run(
        &mut self,
        start: &[Vec<bool>; 2],
        mut samples: Samples,
        most_steps: usize,
        mut novelty: Option<Novelty>,
        meter: &mut Meter,
    ) -> Result<Samples> {
        let start = start.each_ref().map(|values| {
            let mut play = self.empty();
            for (column, &value) in values.iter().enumerate() {
                play.column_mut(column)
                    .fill(u64::from(value).wrapping_neg());
            }
            play
        });
        let moves = (samples.len() + self.lanes) * self.roles.len();
        samples.joint_moves.moves.resize(moves, TermId::default());

        let mut plays = start.clone();
        let mut restarted = [u64::MAX; WORDS];
        let (mut last_news, mut ended) = (0, 0);
        for step in 1.. {
            meter.spend(self.effort())?;
            samples
                .joint_moves
                .is_start
                .extend(&restarted[..self.lanes / 64]);
            if self.record(&plays, &mut samples) {
                last_news = step;
            }
            let is_quiet = step >= last_news + PATIENCE.max(last_news);
            if step == most_steps
                || novelty.is_none() && step > PATIENCE && (is_quiet || ended >= self.lanes)
            {
                break;
            }
            for lane in ones(&restarted).filter(|lane| RENAMED_LANES >> (lane % 64) & 1 == 1) {
                self.renamed[lane] = self.random.choice(&self.renamings).copied();
            }
            if let Some(novelty) = &mut novelty {
                meter.spend(self.latches * self.lanes / 32)?;
                self.split(novelty, &mut plays, &mut samples);
            }
            restarted = self.advance(&mut plays, &mut samples.joint_moves.moves);
            for (play, start) in plays.iter_mut().zip(&start) {
                blend(play, start, self.latches, &restarted);
            }
            ended += ones(&restarted[..self.lanes / 64]).count();
        }
        Ok(samples)
    }

    /// Lets dull lanes go on from the last samples of novel ones.
    fn split(&mut self, novelty: &mut Novelty, plays: &mut [Columns; 2], samples: &mut Samples) {
        let pairs = novelty.select(&plays[0], &mut self.random);
        for play in &mut plays[..1 + usize::from(!self.observers.is_empty())] {
            novelty.split(play, &pairs);
        }
        let next = samples.len();
        for (lane, source) in pairs {
            self.renamed[lane] = self.renamed[source];
            samples
                .joint_moves
                .splits
                .insert(next + lane, next - self.lanes + source);
        }
    }

    /// Columns for the latches, and then for the moves.
    fn empty(&self) -> Columns {
        Columns::new(self.latches + self.moves.len(), self.lanes)
    }

    /// The steps of one step of all lanes.
    fn effort(&self) -> usize {
        let tries = if self.observers.is_empty() {
            1
        } else {
            2 + RANDOM_TRIES
        };
        let operations =
            self.predicates.size() + tries * (self.available.size() + self.step.size());
        operations / OPERATIONS_PER_STEP + self.columns + tries * self.lanes * self.roles.len() / 2
    }

    /// Returns whether some column has had a value for the first time.
    fn record(&self, plays: &[Columns; 2], samples: &mut Samples) -> bool {
        let first = self.predicates.run(&plays[0]);
        let second = (!self.observers.is_empty()).then(|| self.predicates.run(&plays[1]));
        let count = samples.columns.len() / (1 + usize::from(second.is_some()));
        let earlier = samples.len() - self.lanes;
        let mut has_news = false;
        for (number, (column, ones)) in samples
            .columns
            .iter_mut()
            .zip(&mut samples.counts)
            .enumerate()
        {
            let own = first.column(number % count);
            let bits = match second.as_ref().filter(|_| number >= count) {
                Some(second) => lanes_where(|word| own[word] ^ second.column(number - count)[word]),
                None => lanes_where(|word| own[word]),
            };
            let bits = &bits[..self.lanes / 64];
            let more: usize = bits.iter().map(|word| word.count_ones() as usize).sum();
            has_news |= *ones == 0 && more > 0 || *ones == earlier && more < self.lanes;
            *ones += more;
            column.extend(bits);
        }
        has_news
    }

    /// Takes a step in each lane, and notes the first play's moves. Returns the lanes that had none.
    fn advance(&mut self, [first, second]: &mut [Columns; 2], made: &mut Vec<TermId>) -> Lanes {
        let available = self.available_moves(first);
        let chosen = self.choose(first, &available, &[]);
        made.extend(
            chosen
                .iter()
                .map(|&choice| self.moves.get(choice).copied().unwrap_or_default()),
        );
        let next = self.step.run(first);
        if !self.observers.is_empty() {
            let other = self.look_alike(second, first, &chosen, &next);
            blend(second, &other, self.latches, &[u64::MAX; WORDS]);
        }
        blend(first, &next, self.latches, &[u64::MAX; WORDS]);
        // A role without an available move has made none, which the circuit takes for granted.
        let mut is_over = lanes_where(|word| !next.column(self.latches)[word]);
        for (lane, joint_move) in chosen.chunks(self.roles.len()).enumerate() {
            is_over[lane / 64] |= u64::from(joint_move.contains(&usize::MAX)) << (lane % 64);
        }
        is_over
    }

    /// The next state of the second play, given the first with its moves and what its step has led to.
    fn look_alike(
        &mut self,
        second: &mut Columns,
        first: &Columns,
        chosen: &[usize],
        next: &Columns,
    ) -> Columns {
        let latches = self.latches;
        let fits = |tried: &Columns, percepts: usize| {
            let mut fits = lanes_where(|word| tried.column(latches)[word]);
            for column in latches + 1..=latches + percepts {
                let (own, other) = (tried.column(column), next.column(column));
                fits = lanes_where(|word| fits[word] & !(own[word] ^ other[word]));
            }
            fits
        };
        for column in latches..latches + self.moves.len() {
            second
                .column_mut(column)
                .copy_from_slice(first.column(column));
        }
        self.rename(second, chosen);
        let imitation = self.step.run(second);
        let can_imitate = fits(&imitation, self.percepts);
        let mut result = next.clone();
        blend(&mut result, &imitation, latches, &can_imitate);

        let mut is_renamed = [0; WORDS];
        for (lane, renaming) in self.renamed.iter_mut().enumerate() {
            renaming.take_if(|_| can_imitate[lane / 64] >> (lane % 64) & 1 == 0);
            is_renamed[lane / 64] |= u64::from(renaming.is_some()) << (lane % 64);
        }

        // Plays that differ little stay indistinguishable for longer, so half of the lanes mostly imitate.
        let mut open = [u64::MAX; WORDS];
        for (word, open) in open.iter_mut().enumerate() {
            let rare = (0..IMITATION).fold(u64::MAX, |all, _| all & self.random.u64(..));
            *open = (rare | !can_imitate[word] | !IMITATING_LANES) & !is_renamed[word];
        }
        let available = self.available_moves(second);
        for _ in 0..RANDOM_TRIES {
            let chosen = self.choose(second, &available, self.observers);
            let tried = self.step.run(second);
            let mut taken = fits(&tried, self.percepts);
            for (lane, joint_move) in chosen.chunks(self.roles.len()).enumerate() {
                taken[lane / 64] &= !(u64::from(joint_move.contains(&usize::MAX)) << (lane % 64));
            }
            let taken = lanes_where(|word| taken[word] & open[word]);
            blend(&mut result, &tried, latches, &taken);
            open = lanes_where(|word| open[word] & !taken[word]);
        }
        result
    }

    /// Renames the moves of the lanes that have a renaming. `chosen` is as [`Self::choose`] gives it.
    fn rename(&self, play: &mut Columns, chosen: &[usize]) {
        for (lane, (joint_move, renaming)) in chosen
            .chunks(self.roles.len())
            .zip(&self.renamed)
            .enumerate()
        {
            let Some(renaming) =
                renaming.filter(|renaming| joint_move[renaming.role] != usize::MAX)
            else {
                continue;
            };
            let (own, first) = (joint_move[renaming.role], self.roles[renaming.role].start);
            for choice in [own, first + renaming.apply(renaming.role, own - first)] {
                play.column_mut(self.latches + choice)[lane / 64] ^= 1 << (lane % 64);
            }
        }
    }

    /// A row of bits for each lane.
    fn available_moves(&self, play: &Columns) -> Vec<u64> {
        self.available.run(play).rows(self.moves.len().div_ceil(64))
    }

    /// Gives all roles but `fixed` a random move in each lane. Returns the moves' numbers by lane and
    /// role, with `usize::MAX` for a role that has none.
    fn choose(&mut self, play: &mut Columns, available: &[u64], fixed: &[usize]) -> Vec<usize> {
        let width = self.moves.len().div_ceil(64);
        let mut chosen = vec![0; self.lanes * self.roles.len()];
        for (role, range) in self
            .roles
            .iter()
            .enumerate()
            .filter(|(role, _)| !fixed.contains(role))
        {
            range
                .clone()
                .for_each(|choice| play.column_mut(self.latches + choice).fill(0));
            for lane in 0..self.lanes {
                let choice =
                    random_bit(&available[lane * width..][..width], range, &mut self.random);
                choice
                    .iter()
                    .for_each(|choice| play.set(self.latches + choice, lane));
                chosen[lane * self.roles.len() + role] = choice.unwrap_or(usize::MAX);
            }
        }
        chosen
    }
}

/// One of the set bits in a range, each as likely as the other.
fn random_bit(row: &[u64], range: &Range<usize>, random: &mut fastrand::Rng) -> Option<usize> {
    let words = (range.start / 64..range.end.div_ceil(64)).map(|index| {
        let below = |bit: usize| !u64::MAX.unbounded_shl(bit.saturating_sub(64 * index) as u32);
        (index, row[index] & below(range.end) & !below(range.start))
    });
    let mut skipped = match words.clone().map(|(_, word)| word.count_ones()).sum() {
        0 => return None,
        1 => 0,
        count => random.u32(..count),
    };
    for (index, word) in words {
        if skipped < word.count_ones() {
            return ones(&[word])
                .nth(skipped as usize)
                .map(|bit| 64 * index + bit);
        }
        skipped -= word.count_ones();
    }
    None
}
