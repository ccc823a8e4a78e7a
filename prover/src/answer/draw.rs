//! Plays that fit a view, each as often as its odds say.

use std::ops::Range;

use super::odds::why_impossible;
use super::{Play, or_limit};
use crate::checker::Evidence;
use crate::diagnostic::Diagnostic;
use crate::engines::{Drawn, Engine, Portfolio, Problem, Sampler, Task};
use crate::error::{Error, Limit, Result};
use crate::query::{Claim, Conduct, Inquiry, Root, View};
use crate::random::Random;
use crate::rules::is_knowledge_fluent;
use crate::tuning::sampling::{DRAWS_PER_SAMPLE, PARTICLES};

/// How plays are drawn.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct DrawOptions {
    /// It stands for an endless row of plays.
    pub seed: u64,
    /// The method. Another one gives other plays for a seed.
    pub engine: Engine,
    /// Asks for weighted plays without a try at exact ones, from runs of this many particles.
    pub particles: Option<usize>,
}

/// A play that has been drawn.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct World {
    /// With all fluents of its last state.
    pub play: Play,
    /// How much it counts beside the others.
    pub weight: f64,
}

/// Plays that fit a view.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Draws {
    /// In the order of their numbers.
    pub worlds: Vec<World>,
    /// Whether each play comes up as often as its odds say, and has the weight 1. If not, the
    /// weights make up for that.
    pub exact: bool,
    /// Warnings about the strategy rules.
    pub warnings: Vec<Diagnostic>,
}

/// The samplers for one view.
pub(super) struct Drawer {
    options: DrawOptions,
    exact: Option<Box<dyn Sampler>>,
    /// The last one that was used, after its seed.
    weighted: Option<(u64, Box<dyn Sampler>)>,
}

/// Sets an engine up, and has the checker replay one of its plays.
fn sampler(
    inquiry: &mut Inquiry,
    view: &View,
    choice: Engine,
    task: Task,
) -> Result<Box<dyn Sampler>> {
    let problem = Problem {
        task,
        claim: Claim::TRUE,
    };
    let solved = Portfolio::default().run(inquiry, choice, problem, |engine, turn| {
        engine.sampler(turn, view)
    })?;
    let mut sampler = solved.value.ok_or_else(|| why_impossible(inquiry, view))?;
    let Drawn {
        play, mut state, ..
    } = sampler.draw(inquiry, &mut Random::new(&[]))?;
    let evidence = Evidence {
        play,
        claim: Claim::TRUE,
        chain: Vec::new(),
    };
    let checked = evidence.check(inquiry, Root::View(view))?;
    let mut replayed = checked
        .map_err(|flaw| Error::Internal(flaw.message()))?
        .remove(0);
    replayed.retain(|&fluent| !is_knowledge_fluent(fluent, inquiry.terms()));
    replayed.sort_unstable();
    state.sort_unstable();
    if state == replayed {
        Ok(sampler)
    } else {
        Err(Error::Internal("a drawn play does not end in its state"))
    }
}

impl Drawer {
    pub fn new(inquiry: &mut Inquiry, view: &View, options: DrawOptions) -> Result<Self> {
        let exact = || or_limit(sampler(inquiry, view, options.engine, Task::Draw));
        let exact = match options.particles.is_none().then(exact).transpose()? {
            Some(Ok(sampler)) => Some(sampler),
            // The clock and the load must not decide which plays a seed stands for.
            Some(Err(limit @ (Limit::Time(_) | Limit::Cancelled | Limit::SharedMemory(_)))) => {
                return Err(limit.into());
            }
            Some(Err(limit)) if inquiry.moves_need_more_than_state() => return Err(limit.into()),
            _ => None,
        };
        Ok(Self {
            options,
            exact,
            weighted: None,
        })
    }

    pub fn draw(
        &mut self,
        inquiry: &mut Inquiry,
        view: &View,
        seed: u64,
        number: u64,
    ) -> Result<Drawn> {
        let random = &mut Random::new(&[seed, number]);
        if let Some(sampler) = &mut self.exact {
            return sampler.draw(inquiry, random);
        }
        let seed = Random::new(&[seed, number / DRAWS_PER_SAMPLE]).seed();
        let particles = self.options.particles.unwrap_or(PARTICLES);
        let task = Task::WeightedDraw { seed, particles };
        let own = match self.weighted.take().filter(|last| last.0 == seed) {
            Some(same) => same,
            None => (seed, sampler(inquiry, view, self.options.engine, task)?),
        };
        self.weighted.insert(own).1.draw(inquiry, random)
    }
}

/// Draws from one view, in an inquiry of its own. The numbers of terms depend on all that an inquiry
/// has read and worked out, and which plays a seed stands for must not.
pub(crate) struct ViewDraws {
    inquiry: Inquiry,
    view: View,
    drawer: Drawer,
}

impl ViewDraws {
    pub fn new(
        asking: &Inquiry,
        conduct: &Conduct,
        written: &View,
        options: DrawOptions,
    ) -> Result<Self> {
        let mut inquiry = Inquiry::new(&asking.grounding, &asking.budget);
        inquiry.conduct(conduct, None)?;
        let steps: Vec<_> = written
            .steps
            .iter()
            .map(|step| asking.show_view_step(step))
            .collect();
        let view =
            inquiry.resolve_view(&[], &inquiry.read_view(written.role, &steps.join("; "))?)?;
        let drawer = Drawer::new(&mut inquiry, &view, options)?;
        Ok(Self {
            inquiry,
            view,
            drawer,
        })
    }

    #[tracing::instrument(level = "debug", skip_all)]
    pub fn draw(&mut self, seed: u64, numbers: Range<u64>) -> Result<Draws> {
        let mut worlds = Vec::new();
        for number in numbers {
            let Drawn {
                play,
                state,
                weight,
                ..
            } = self
                .drawer
                .draw(&mut self.inquiry, &self.view, seed, number)?;
            let play = Play {
                fluents: self.inquiry.terms().show_sorted(state),
                ..Play::new(&play, self.inquiry.terms())
            };
            worlds.push(World { play, weight });
            self.inquiry.budget.check()?;
        }
        Ok(Draws {
            worlds,
            exact: self.drawer.exact.is_some(),
            warnings: self.inquiry.warnings.clone(),
        })
    }
}

/// The draws with these numbers.
pub(crate) fn draw(
    inquiry: &mut Inquiry,
    conduct: &Conduct,
    view: &View,
    numbers: Range<u64>,
    options: DrawOptions,
) -> Result<Draws> {
    let draws = ViewDraws::new(inquiry, conduct, view, options)
        .and_then(|mut draws| draws.draw(options.seed, numbers));
    draws.map_err(|error| match &error {
        // The error must point into the view as it was written.
        Error::Input(faults) if faults.iter().any(|fault| fault.code == "impossible-view") => {
            why_impossible(inquiry, view)
        }
        _ => error,
    })
}
