//! The forward algorithm of a hidden Markov model, for the engines that filter.
//!
//! They differ in how they keep a weighted set of states. What they have reached is kept, so that a
//! new turn, or the next step of a followed match, goes on from there.

use std::rc::Rc;

use super::backend::Turn;
use super::learnt::Lesson;
use crate::budget::Meter;
use crate::circuit::{Grounder, Wire};
use crate::error::{Error, Limit, Result};
use crate::filtering::{Fluents, Forced, Step};
use crate::query::View;

/// A weighted set of states.
pub(super) trait Filter: 'static {
    fn fluents(&self) -> &Fluents;

    fn is_empty(&self) -> bool;

    /// Takes the step with the index `time`. `inputs` are the open fluents in its circuit. If that
    /// fails, nothing has changed.
    fn advance(
        &mut self,
        time: usize,
        inputs: &[Wire],
        step: Step,
        grounder: &mut Grounder,
        meter: &mut Meter,
    ) -> Result<()>;
}

/// A filter after the first steps of a view.
pub(super) struct Filtered<F> {
    pub filter: F,
    length: usize,
}

impl<F: Filter> Lesson for Filtered<F> {}

/// What a view of `end` steps forces from the step with the index `start` on.
#[derive(Clone)]
struct Foresight {
    start: usize,
    end: usize,
    forced: Rc<Forced>,
}

impl Lesson for Foresight {}

impl<F: Filter> Filtered<F> {
    pub fn new(filter: F) -> Self {
        Self { filter, length: 0 }
    }

    /// The filter of an earlier turn, or else `start`, at the end of the view. `None` if no state is
    /// left.
    pub fn resume(
        turn: &mut Turn,
        view: &View,
        meter: &mut Meter,
        start: impl FnOnce(&Grounder) -> F,
    ) -> Result<Option<Self>> {
        let earlier = turn.learnt.take::<Self>();
        let mut this = earlier.unwrap_or_else(|| Self::new(start(&turn.inquiry.grounder)));
        match this.run(turn, view, meter) {
            Ok(fits) => Ok(fits.then_some(this)),
            Err(error) => {
                if error == Error::Unknown(Limit::Effort) {
                    turn.learnt.insert(this);
                }
                Err(error)
            }
        }
    }

    /// Goes to the end of the view. Returns whether any state is left.
    pub fn run(&mut self, turn: &mut Turn, view: &View, meter: &mut Meter) -> Result<bool> {
        let Foresight { start, forced, .. } = self.foresight(turn, view)?;
        if !forced.may_fit {
            return Ok(false);
        }
        let grounder = &mut turn.inquiry.grounder;
        while let Some(observation) = view.steps.get(self.length) {
            let inputs = self.filter.fluents().enter(grounder);
            let forced = forced.steps.get(self.length - start);
            let step = |grounder: &mut _| Step::new(view.role, observation, forced, grounder);
            let Some(step) = grounder.metered(u64::MAX, meter, step)? else {
                return Ok(false);
            };
            self.filter
                .advance(self.length, &inputs, step, grounder, meter)?;
            if self.filter.is_empty() {
                return Ok(false);
            }
            self.length += 1;
        }
        Ok(true)
    }

    fn foresight(&self, turn: &mut Turn, view: &View) -> Result<Foresight> {
        let (start, end) = (self.length, view.steps.len());
        let serves = |known: &&mut Foresight| known.start <= start && known.end == end;
        if let Some(known) = turn.learnt.get().filter(serves) {
            return Ok(known.clone());
        }
        let (fluents, grounder) = (self.filter.fluents(), &mut turn.inquiry.grounder);
        let forced = Forced::new(fluents, view.role, &view.steps[start..], grounder)?.into();
        let foresight = Foresight { start, end, forced };
        turn.learnt.insert(foresight.clone());
        Ok(foresight)
    }
}
