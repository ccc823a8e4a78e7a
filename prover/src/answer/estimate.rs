//! Estimates of odds, each with an interval.
//!
//! A sample comes in independent runs. The estimate is the weight of a formula in all of them over
//! the whole weight, and its variance is read from how the runs differ (the ratio estimator;
//! Cochran, 1977). That gives the size of an unweighted sample that would be as good, and the
//! interval is Wilson's for this size (Korn and Graubard, 1998).

use std::collections::BTreeMap;

use super::ask::find;
use super::draw::Drawer;
use super::{Chance, DrawOptions, Probability, Verdict};
use crate::engines::{Engine, Portfolio, Problem, Task};
use crate::error::{Error, Limit, Result};
use crate::query::{Inquiry, Question, Root, View};
use crate::random::effective_size;
use crate::tuning::sampling::{GROWTH, MAX_PARTICLES, MAX_PLAYS, PARTICLES, PRECISION, RUNS};

/// For 95%: the quantile of Student's t with one degree of freedom fewer than there are runs.
const QUANTILE: f64 = 2.04;
/// Closer than this to 0 or 1, a chance has too few samples on one side to tell its own variance.
const RARE: f64 = 0.05;

/// A chance that is not exact.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The best guess.
    pub value: f64,
    /// The lower end of a 95% confidence interval.
    pub low: f64,
    /// Its upper end.
    pub high: f64,
    /// How many weighted states or plays it rests on.
    pub samples: u64,
}

type Values = Vec<(String, String)>;

/// Weights, each with one number for each run.
struct Runs {
    instances: Vec<(Values, Vec<f64>)>,
    totals: Vec<f64>,
    samples: u64,
    /// The effective size that is assumed for a rare event.
    cautious_size: f64,
}

/// A share of the totals, and the size of an unweighted sample that would tell it as well.
fn share(weights: &[f64], totals: &[f64]) -> (f64, f64) {
    let total: f64 = totals.iter().sum();
    let value = (weights.iter().sum::<f64>() / total).clamp(0.0, 1.0);
    let residual = |(weight, own): (&f64, &f64)| ((weight - value * own) / total).powi(2);
    let squares: f64 = weights.iter().zip(totals).map(residual).sum();
    let variance = squares * RUNS as f64 / (RUNS - 1) as f64;
    let size = if variance > 0.0 {
        value * (1.0 - value) / variance
    } else {
        f64::INFINITY
    };
    (value, size)
}

fn is_rare(value: f64) -> bool {
    !(RARE..=1.0 - RARE).contains(&value)
}

impl Runs {
    fn estimate(&self, weights: &[f64]) -> Estimate {
        let (value, mut size) = share(weights, &self.totals);
        if is_rare(value) {
            size = if value * (1.0 - value) < 1e-9 {
                self.cautious_size
            } else {
                size.min(self.cautious_size)
            };
        }
        let pull = QUANTILE * QUANTILE / size.min(self.samples as f64);
        let middle = (value + pull / 2.0) / (1.0 + pull);
        let radius = (pull * value * (1.0 - value) + pull * pull / 4.0).sqrt() / (1.0 + pull);
        Estimate {
            value,
            low: (middle - radius).clamp(0.0, value),
            high: (middle + radius).clamp(value, 1.0),
            samples: self.samples,
        }
    }

    fn is_precise(&self) -> bool {
        let weights = self.instances.iter().map(|instance| &instance.1[..]);
        let mut estimates = weights
            .chain([&[0.0; RUNS][..]])
            .map(|weights| self.estimate(weights));
        estimates.all(|each| (each.high - each.value).max(each.value - each.low) <= PRECISION)
    }
}

pub(super) fn estimate(
    inquiry: &mut Inquiry,
    question: &Question,
    view: &View,
    seed: u64,
    particles: Option<usize>,
) -> Result<Vec<Chance>> {
    let (least, most) = particles.map_or((PARTICLES, MAX_PARTICLES), |size| (size, size));
    let of_states = |inquiry: &mut Inquiry, size| from_states(inquiry, question, view, seed, size);
    let runs = match refined(inquiry, least, most, of_states) {
        Err(Error::Unknown(limit)) if !matches!(limit, Limit::Time(_) | Limit::Cancelled) => {
            let mut plays = Plays::new(Drawer::new(inquiry, view, DrawOptions::default())?);
            refined(inquiry, 2, MAX_PLAYS, |inquiry, size| {
                plays.extend(inquiry, question, view, seed, size)
            })
        }
        other => other,
    }?;
    let chance = |values: &Values, weights: &[f64]| Chance {
        values: values.clone(),
        probability: Probability::Estimated(runs.estimate(weights)),
    };
    let seen = runs
        .instances
        .iter()
        .filter(|instance| instance.1.iter().any(|&weight| weight > 0.0));
    let mut chances: Vec<_> = seen
        .map(|(values, weights)| chance(values, weights))
        .collect();
    if question.free.is_empty() && chances.is_empty() {
        chances.push(chance(&Values::new(), &[0.0; RUNS]));
    }
    Ok(chances)
}

/// Takes ever larger samples, until one is precise enough or does not fit in half the time left.
fn refined(
    inquiry: &mut Inquiry,
    mut size: usize,
    most: usize,
    mut sample: impl FnMut(&mut Inquiry, usize) -> Result<Runs>,
) -> Result<Runs> {
    let mut runs = sample(inquiry, size)?;
    while !runs.is_precise() && size < most {
        size *= GROWTH;
        match inquiry.within(inquiry.budget.part(2), |inquiry| sample(inquiry, size)) {
            Err(Error::Unknown(limit)) if limit != Limit::Cancelled => break,
            other => runs = other?,
        }
    }
    Ok(runs)
}

/// From an engine that evaluates the formula on a sample of states.
fn from_states(
    inquiry: &mut Inquiry,
    question: &Question,
    view: &View,
    seed: u64,
    particles: usize,
) -> Result<Runs> {
    let problem = Problem {
        task: Task::Estimate,
        claim: question.claim,
    };
    let solved = Portfolio::default().run(inquiry, Engine::Auto, problem, |engine, turn| {
        engine.sample(turn, view, seed, particles)
    });
    let sample = solved?.value;
    if sample.runs.iter().any(|run| run.overflows) {
        return Err(question.overflow().into());
    }
    let totals: Vec<_> = sample.runs.iter().map(|run| run.all).collect();
    let instance = |(place, (values, _)): (usize, &(Vec<_>, f64))| {
        let weights = sample.runs.iter().map(|run| run.instances[place].1);
        (inquiry.named(question.free, values), weights.collect())
    };
    let controls = sample
        .controls
        .iter()
        .map(|weights| share(weights, &totals));
    let sizes = controls
        .filter(|control| !is_rare(control.0))
        .map(|control| control.1);
    Ok(Runs {
        instances: sample.runs[0]
            .instances
            .iter()
            .enumerate()
            .map(instance)
            .collect(),
        cautious_size: sizes
            .reduce(f64::min)
            .unwrap_or_else(|| effective_size(totals.iter().copied())),
        samples: sample.size,
        totals,
    })
}

/// A sample of drawn plays, after each of which the formula is asked. It serves any formula.
struct Plays {
    drawer: Drawer,
    instances: BTreeMap<Values, Vec<f64>>,
    totals: Vec<f64>,
    weights: Vec<f64>,
}

impl Plays {
    fn new(drawer: Drawer) -> Self {
        Self {
            drawer,
            instances: BTreeMap::new(),
            totals: vec![0.0; RUNS],
            weights: Vec::new(),
        }
    }

    /// Draws until each run has about `size` plays.
    fn extend(
        &mut self,
        inquiry: &mut Inquiry,
        question: &Question,
        view: &View,
        seed: u64,
        size: usize,
    ) -> Result<Runs> {
        let task = Task::Ask {
            length: view.steps.len(),
            is_followed: false,
        };
        for number in self.weights.len()..RUNS * size {
            let drawn = self.drawer.draw(inquiry, view, seed, number as u64)?;
            let (portfolio, root) = (&mut Portfolio::default(), Root::Play(&drawn.play));
            let finding = find(inquiry, portfolio, Engine::Auto, task, question, root)?.value;
            let holds = question.free.is_empty() && finding.verdict == Verdict::True;
            let bindings = finding.bindings.into_iter().map(|binding| binding.values);
            let run = drawn.run.unwrap_or(number) % RUNS;
            for values in bindings.chain(holds.then(Values::new)) {
                self.instances
                    .entry(values)
                    .or_insert_with(|| vec![0.0; RUNS])[run] += drawn.weight;
            }
            self.totals[run] += drawn.weight;
            self.weights.push(drawn.weight);
        }
        Ok(Runs {
            instances: self.instances.clone().into_iter().collect(),
            totals: self.totals.clone(),
            samples: self.weights.len() as u64,
            cautious_size: effective_size(self.weights.iter().copied()),
        })
    }
}
