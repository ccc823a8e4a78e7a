//! The particle engine: odds and draws from a list of weighted states.
//!
//! Each state is a row of bits, and a step runs on hundreds of rows at once. If all states are kept,
//! with whole numbers as weights, the odds are exact. That needs no regularity in them, as diagrams
//! do. Where they are too many, each step keeps a random part of them: that is a particle filter
//! (sequential Monte Carlo), which gives estimates and weighted draws.

mod cloud;
mod clouds;
mod selection;
mod stage;

use num_bigint::BigUint;

use super::backend::{Backend, Problem, Refusal, Task, Turn};
use super::chances::{AnySampler, Chances, Sample, TooManyStates};
use super::forward::Filtered;
use crate::budget::Meter;
use crate::error::{Error, Limit, Result};
use crate::filtering::Outcomes;
use crate::query::{Inquiry, View};
use crate::random::Random;
use crate::tuning::sampling::{GROWTH, MAX_PARTICLES, RUNS};
use crate::tuning::turns;
use clouds::{Clouds, Past};
use selection::{All, Thinning};

const DIED_OUT: Limit = Limit::Unsupported("too few random plays fit the view");

pub(super) struct Engine;

impl Backend for Engine {
    fn takes(&self, inquiry: &Inquiry, problem: &Problem) -> Result<(), Refusal> {
        match problem.task {
            Task::Odds { .. } | Task::Draw | Task::WeightedDraw { .. } | Task::Estimate => {
                Ok(problem.is_about_states(inquiry)?)
            }
            _ => Err(Refusal::Task("the particle engine gives only odds")),
        }
    }

    fn turn(&self, inquiry: &Inquiry, problem: &Problem, round: u32) -> Option<u64> {
        match problem.task {
            Task::Odds { .. } | Task::Draw if round == 0 => Some(turns::PARTICLES_OPENING),
            Task::Odds { .. } | Task::Draw => {
                let length = problem.round_length(inquiry, round)?;
                Some(length.saturating_mul(turns::PARTICLES_SHARE))
            }
            // The number of particles bounds the work.
            _ => (round == 0).then_some(u64::MAX),
        }
    }

    fn odds(&self, mut turn: Turn, view: &View) -> Result<Chances> {
        let mut meter = Meter::limited(&turn.inquiry.budget, turn.steps);
        let Some(filtered) = exact(&mut turn, view, Past::Dropped, &mut meter)? else {
            return Ok(Chances::default());
        };
        let (clouds, inquiry) = (&filtered.filter, &mut *turn.inquiry);
        let inputs = clouds.fluents.enter(&mut inquiry.grounder);
        let is_start = view.steps.is_empty();
        let weighed =
            Outcomes::new(turn.problem.claim, is_start, inquiry, &mut meter).and_then(|outcomes| {
                let circuit = &inquiry.grounder.circuit;
                let mut weights = clouds.weigh(&outcomes.wires(), &inputs, circuit, &mut meter)?;
                Ok(Chances::new(&outcomes, weights.remove(0)))
            });
        turn.learnt.insert(filtered);
        weighed
    }

    fn sampler(&self, mut turn: Turn, view: &View) -> Result<AnySampler> {
        let mut meter = Meter::limited(&turn.inquiry.budget, turn.steps);
        Ok(match turn.problem.task {
            Task::WeightedDraw { seed, particles } => {
                let clouds = thinned(&mut turn, view, seed, particles, Past::Kept, &mut meter)?;
                Some(clouds.into_sampler())
            }
            _ => {
                exact(&mut turn, view, Past::Kept, &mut meter)?.map(|all| all.filter.into_sampler())
            }
        })
    }

    fn sample(&self, mut turn: Turn, view: &View, seed: u64, particles: usize) -> Result<Sample> {
        let mut meter = Meter::limited(&turn.inquiry.budget, turn.steps);
        let clouds = thinned(&mut turn, view, seed, particles, Past::Dropped, &mut meter)?;
        let inputs = clouds.fluents.enter(&mut turn.inquiry.grounder);
        let (claim, is_start) = (turn.problem.claim, view.steps.is_empty());
        let outcomes = Outcomes::new(claim, is_start, turn.inquiry, &mut meter)?;
        let circuit = &turn.inquiry.grounder.circuit;
        let runs = clouds.weigh(&outcomes.wires(), &inputs, circuit, &mut meter)?;
        let fluents = clouds.weigh(&inputs, &inputs, circuit, &mut meter)?;
        let in_each_run = |fluent: usize| fluents.iter().map(|run| run[fluent]).collect();
        Ok(Sample {
            runs: runs
                .into_iter()
                .map(|run| Chances::new(&outcomes, run))
                .collect(),
            size: clouds.len() as u64,
            controls: (0..inputs.len()).map(in_each_run).collect(),
        })
    }
}

/// All states that fit the view, if any.
fn exact(
    turn: &mut Turn,
    view: &View,
    past: Past,
    meter: &mut Meter,
) -> Result<Option<Filtered<Clouds<BigUint, All>>>> {
    let start = |grounder: &_| Clouds::new(grounder, 1, All, past);
    let filtered = Filtered::resume(turn, view, meter, start);
    if let Err(Error::Unknown(limit @ Limit::Memory(_))) = filtered {
        let length = view.steps.len();
        turn.learnt.insert(TooManyStates { length, limit });
    }
    filtered
}

/// Independent runs of a particle filter. They get more particles until half of them count.
fn thinned(
    turn: &mut Turn,
    view: &View,
    seed: u64,
    mut particles: usize,
    past: Past,
    meter: &mut Meter,
) -> Result<Clouds<f64, Thinning>> {
    particles = particles.clamp(1, MAX_PARTICLES);
    while particles <= MAX_PARTICLES {
        let random = Random::new(&[seed, particles as u64]);
        let thinning = Thinning { particles, random };
        let mut filtered = Filtered::new(Clouds::new(&turn.inquiry.grounder, RUNS, thinning, past));
        if filtered.run(turn, view, meter)? && filtered.filter.effective_runs() >= RUNS as f64 / 2.0
        {
            return Ok(filtered.filter);
        }
        particles *= GROWTH;
    }
    Err(DIED_OUT.into())
}
