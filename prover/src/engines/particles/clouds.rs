//! Clouds of states that go through a view side by side: one with all states, or several runs of a
//! particle filter. They share the circuits of each step.

use super::cloud::Cloud;
use super::selection::Selection;
use super::stage::{Origins, Stage, add_words};
use crate::budget::Meter;
use crate::circuit::{Circuit, Grounder, Sliced, Wire};
use crate::engines::chances::{Drawn, Sampler};
use crate::engines::forward::Filter;
use crate::error::{Limit, Result};
use crate::filtering::{Fluents, Mover, Step};
use crate::query::Inquiry;
use crate::random::{Lottery, Random, Weight, effective_size};
use crate::rules::TermId;

/// Whether plays are to be drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Past {
    Kept,
    Dropped,
}

struct PastStep<W> {
    /// For a role without a stage, its only move.
    joint_move: Vec<TermId>,
    stages: Vec<PastStage<W>>,
}

struct PastStage<W> {
    role: usize,
    moves: Vec<TermId>,
    /// By cloud.
    origins: Vec<Origins<W>>,
}

pub(super) struct Clouds<W, S> {
    pub fluents: Fluents,
    /// The bit of each open fluent in a row. The other bits are the same in all rows.
    bits: Vec<usize>,
    clouds: Vec<Cloud<W>>,
    selection: S,
    past: Option<Vec<PastStep<W>>>,
}

/// Whether a role has one move, with the same chance in all states.
fn is_fixed(mover: &Mover) -> bool {
    let mut wires = mover.choice.shares.iter().flat_map(|share| {
        let counted = share.divisors.iter().flatten().map(|entry| &entry.0);
        share.moves.iter().chain(counted)
    });
    mover.options.len() == 1 && wires.all(|wire| wire.is_constant())
}

impl<W: Weight, S: Selection<W>> Clouds<W, S> {
    pub fn new(grounder: &Grounder, count: usize, selection: S, past: Past) -> Self {
        let start = |_| Cloud {
            width: 0,
            rows: Vec::new(),
            weights: vec![W::from(1)],
        };
        Self {
            fluents: Fluents::initial(grounder),
            bits: Vec::new(),
            clouds: (0..count).map(start).collect(),
            selection,
            past: (past == Past::Kept).then(Vec::new),
        }
    }

    pub fn len(&self) -> usize {
        self.clouds.iter().map(Cloud::len).sum()
    }

    /// The wire of each bit of a row. `inputs` are the open fluents.
    fn columns(&self, inputs: &[Wire]) -> Vec<Wire> {
        let mut columns = vec![Wire::FALSE; 64 * self.clouds[0].width];
        for (&bit, &input) in self.bits.iter().zip(inputs) {
            columns[bit] = input;
        }
        columns
    }

    /// For each cloud and wire, the weight of the states in which it is true.
    pub fn weigh(
        &self,
        wires: &[Wire],
        inputs: &[Wire],
        circuit: &Circuit,
        meter: &mut Meter,
    ) -> Result<Vec<Vec<W>>, Limit> {
        // Many instances of a question are the same constant.
        let mut distinct = wires.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        let sliced = Sliced::new(circuit, &self.columns(inputs), &distinct);
        let weigh = |cloud: &Cloud<W>| {
            let sums = cloud.weigh(&sliced, distinct.len(), meter)?;
            let sum = |wire| sums[distinct.partition_point(|other| other < wire)].clone();
            Ok(wires.iter().map(sum).collect())
        };
        self.clouds.iter().map(weigh).collect()
    }

    /// Takes the fluents of the rows' bits. Those that have one value in all rows are not open.
    fn settle(&mut self, fluents: impl Iterator<Item = TermId>) {
        let width = self.clouds[0].width;
        let (mut in_all, mut in_some) = (vec![u64::MAX; width], vec![0; width]);
        for row in self
            .clouds
            .iter()
            .flat_map(|cloud| cloud.rows.chunks(width.max(1)))
        {
            for (place, word) in row.iter().enumerate() {
                in_all[place] &= word;
                in_some[place] |= word;
            }
        }
        self.fluents.open.clear();
        self.bits.clear();
        for (bit, fluent) in fluents.enumerate() {
            if has(&in_all, bit) {
                self.fluents.certain.push(fluent);
            } else if has(&in_some, bit) {
                self.fluents.open.push(fluent);
                self.bits.push(bit);
            }
        }
    }

    pub fn into_sampler(mut self) -> Box<dyn Sampler> {
        let stages = self
            .past
            .iter_mut()
            .flatten()
            .flat_map(|step| &mut step.stages);
        for origins in stages.flat_map(|stage| &mut stage.origins) {
            origins.edges.sort_by_key(|entry| entry.0);
        }
        let totals: Vec<_> = self.clouds.iter().map(Cloud::total).collect();
        let alive = (0..totals.len()).filter(|&cloud| !totals[cloud].is_zero());
        let count = alive.clone().count() as f64;
        let mut all = W::default();
        totals.iter().for_each(|total| all += total);
        let run = |cloud: usize| Run {
            cloud,
            rows: Lottery::new(&self.clouds[cloud].weights),
            weight: count * totals[cloud].over(&all),
        };
        Box::new(Backward {
            runs: alive.map(run).collect(),
            clouds: self,
        })
    }
}

impl<S> Clouds<f64, S> {
    /// How many clouds of equal weight would be as good as these.
    pub fn effective_runs(&self) -> f64 {
        effective_size(self.clouds.iter().map(Cloud::total))
    }
}

fn has(row: &[u64], bit: usize) -> bool {
    row[bit / 64] >> (bit % 64) & 1 == 1
}

impl<W: Weight, S: Selection<W>> Filter for Clouds<W, S> {
    fn fluents(&self) -> &Fluents {
        &self.fluents
    }

    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    fn advance(
        &mut self,
        _: usize,
        inputs: &[Wire],
        step: Step,
        grounder: &mut Grounder,
        meter: &mut Meter,
    ) -> Result<()> {
        let mut roles: Vec<_> = (0..step.movers.len()).collect();
        roles.retain(|&role| !is_fixed(&step.movers[role]));
        // The role with the most moves gains most from checking the conditions first.
        roles.sort_by_key(|&role| step.movers[role].options.len());
        let mut before: Vec<_> = self
            .fluents
            .open
            .iter()
            .copied()
            .zip(inputs.iter().copied())
            .collect();
        before.sort_unstable();
        if roles.is_empty() && (!step.conditions.is_empty() || step.open != before) {
            roles.push(0);
        }

        let circuit = &mut grounder.circuit;
        let mut columns = self.columns(inputs);
        let mut clouds: Option<Vec<_>> = None;
        let mut stages = Vec::new();
        for (place, &role) in roles.iter().enumerate() {
            let mover = &step.movers[role];
            let (mut outputs, mut condition) = (Vec::new(), Wire::TRUE);
            if place + 1 < roles.len() {
                let used = columns
                    .iter()
                    .chain(&mover.options)
                    .filter(|wire| !wire.is_constant());
                add_words(&mut outputs, used.copied());
            } else {
                add_words(&mut outputs, step.open.iter().map(|entry| entry.1));
                condition = circuit.and(step.conditions.iter().copied());
            }
            let stage = Stage::new(mover, &columns, condition, &outputs, circuit);
            let apply = |cloud| stage.apply(cloud, &mut self.selection, self.past.is_some(), meter);
            let applied = clouds.as_ref().unwrap_or(&self.clouds).iter().map(apply);
            let (next, origins) = applied.collect::<Result<(Vec<_>, Vec<_>), Limit>>()?;
            (clouds, columns) = (Some(next), outputs);
            stages.push(PastStage {
                role,
                moves: mover.choice.moves.clone(),
                origins,
            });
        }

        self.fluents.certain = step.certain;
        if let Some(clouds) = clouds {
            self.clouds = clouds;
            S::rescale(&mut self.clouds);
            self.settle(step.open.iter().map(|entry| entry.0));
        }
        if let Some(past) = &mut self.past {
            let joint_move = step
                .movers
                .iter()
                .map(|mover| mover.choice.moves[0])
                .collect();
            past.push(PastStep { joint_move, stages });
        }
        Ok(())
    }
}

/// A cloud with some states in it.
struct Run<W> {
    cloud: usize,
    rows: Lottery<W>,
    /// Its total weight, over the mean of all.
    weight: f64,
}

/// Backward sampling: a last state by its weight, and then for each state one of the ways to it, by
/// its part in that weight.
struct Backward<W, S> {
    clouds: Clouds<W, S>,
    runs: Vec<Run<W>>,
}

impl<W: Weight, S: Selection<W>> Sampler for Backward<W, S> {
    fn draw(&mut self, inquiry: &mut Inquiry, random: &mut Random) -> Result<Drawn> {
        inquiry.budget.check()?;
        let Clouds {
            fluents,
            bits,
            clouds,
            past,
            ..
        } = &self.clouds;
        let run = &self.runs[random.index(self.runs.len())];
        let mut row = run.rows.pick(random) as u32;
        let last = clouds[run.cloud].row(row as usize);
        let open = fluents
            .open
            .iter()
            .zip(bits)
            .filter(|entry| has(last, *entry.1));
        let state = open
            .map(|entry| entry.0)
            .chain(&fluents.certain)
            .copied()
            .collect();

        let mut play = Vec::new();
        for step in past.iter().flatten().rev() {
            let mut joint_move = step.joint_move.clone();
            for stage in step.stages.iter().rev() {
                let Origins { fans, edges } = &stage.origins[run.cloud];
                let edges = &edges[edges.partition_point(|entry| entry.0 < row)..];
                let edges = &edges[..edges.partition_point(|entry| entry.0 == row)];
                let weights = edges.iter().map(|entry| &fans[entry.1.fan as usize].weight);
                let (_, edge) = edges[Lottery::new(weights).pick(random)];
                joint_move[stage.role] = stage.moves[edge.option as usize];
                row = fans[edge.fan as usize].row;
            }
            play.push(joint_move);
        }
        play.reverse();
        Ok(Drawn {
            play,
            state,
            weight: run.weight,
            run: (self.runs.len() > 1).then_some(run.cloud),
        })
    }
}
