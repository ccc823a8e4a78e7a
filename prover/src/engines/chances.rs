//! What engines give for odds, draws and estimates.

use num_bigint::BigUint;

use super::learnt::Lesson;
use super::oracle::Oracle;
use crate::error::{Limit, Result};
use crate::filtering::Outcomes;
use crate::query::{Claim, Inquiry, Play};
use crate::random::{Random, Weight};
use crate::rules::TermId;

/// The weights of some plays that fit a view. Only their ratios mean something.
#[derive(Default)]
pub(crate) struct Chances<W = BigUint> {
    /// Values for a claim's free variables, and the weight of the plays in which it holds with them.
    pub instances: Vec<(Vec<TermId>, W)>,
    /// Whether its arithmetic overflows in one of the plays.
    pub overflows: bool,
    /// Zero if no play fits.
    pub all: W,
}

impl<W: Weight> Chances<W> {
    /// `weights` has one for each of [`Outcomes::wires`].
    pub fn new(outcomes: &Outcomes, mut weights: Vec<W>) -> Self {
        let values = outcomes.instances.iter().map(|instance| instance.0.clone());
        Self {
            all: weights.pop().unwrap_or_default(),
            overflows: weights.pop().is_some_and(|weight| !weight.is_zero()),
            instances: values.zip(weights).collect(),
        }
    }
}

impl Chances {
    /// For an oracle that can `weigh` the situations of its root in which a ground claim holds.
    pub(super) fn of<O: Oracle>(
        oracle: &mut O,
        claim: Claim,
        mut weigh: impl FnMut(&mut O, Claim) -> Result<BigUint>,
    ) -> Result<Self> {
        oracle.inquiry().forget_overflows();
        let free = oracle.inquiry().claims.free(claim);
        let mut instances = Vec::new();
        if free.is_empty() {
            instances.push((Vec::new(), weigh(oracle, claim)?));
        } else {
            let present = oracle.present(None, claim)?;
            for instance in oracle.inquiry().instances(free, claim, &present)? {
                instances.push((instance.values, weigh(oracle, instance.claim)?));
            }
        }
        let overflow = oracle.inquiry().overflow_condition();
        Ok(Self {
            instances,
            overflows: !weigh(oracle, overflow)?.is_zero(),
            all: weigh(oracle, Claim::TRUE)?,
        })
    }
}

/// Independent runs of a sampling method. In each, the weights are right on average, up to a factor
/// that is the same for all.
#[derive(Default)]
pub(crate) struct Sample {
    pub runs: Vec<Chances<f64>>,
    /// The plays or states in all runs together.
    pub size: u64,
    /// For each of some fluents, its weight in each run. They show how much the runs differ even if
    /// all agree on the claim.
    pub controls: Vec<Vec<f64>>,
}

/// A play that fits a view.
pub(crate) struct Drawn {
    pub play: Play,
    /// All fluents of its last state.
    pub state: Vec<TermId>,
    /// 1 if plays come up as often as their odds say.
    pub weight: f64,
    /// The run of a particle filter that it is from. Plays of one run are not independent.
    pub run: Option<usize>,
}

impl Drawn {
    pub fn exact(play: Play, state: Vec<TermId>) -> Self {
        Self {
            play,
            state,
            weight: 1.0,
            run: None,
        }
    }
}

/// An engine that has been set up to draw from one view.
pub(crate) trait Sampler {
    /// The play depends on `random` alone, and not on earlier draws.
    fn draw(&mut self, inquiry: &mut Inquiry, random: &mut Random) -> Result<Drawn>;
}

/// `None` if no play fits the view.
pub(crate) type AnySampler = Option<Box<dyn Sampler>>;

/// The limit that an engine has met in listing the states that fit a view of this length. Another
/// that lists them need not try.
pub(super) struct TooManyStates {
    pub length: usize,
    pub limit: Limit,
}

impl Lesson for TooManyStates {}
