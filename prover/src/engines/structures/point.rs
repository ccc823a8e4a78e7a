//! A concrete play, at which each variable of a structure has a value.

use std::cell::RefCell;
use std::rc::Rc;

use crate::circuit::{Grounder, Replay};
use crate::error::{Error, Result};
use crate::interner::Map;
use crate::query::{Claim, Play};
use crate::rules::TermId;
use crate::theory::Event;

/// Something about the step with this index.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Event(usize, Event),
    /// That the fluent holds after it.
    Fluent(usize, TermId),
}

pub(super) struct Point {
    pub play: Play,
    pub replay: Replay,
    /// The claims that have been evaluated here.
    pub truths: RefCell<Map<Claim, bool>>,
    /// After each step, sorted.
    states: Vec<Vec<TermId>>,
}

impl Point {
    pub fn new(play: Play, grounder: &mut Grounder) -> Result<Rc<Self>> {
        let replay = grounder
            .replay(&play)?
            .ok_or(Error::Internal("a world is not a legal play"))?;
        let mut states = vec![grounder.initial_state()];
        for (time, joint_move) in play.iter().enumerate() {
            grounder.enter(&states[time]);
            let mut next = grounder.successor(joint_move)?;
            next.sort_unstable();
            states.push(next);
        }
        states.remove(0);
        Ok(Rc::new(Self {
            play,
            replay,
            truths: RefCell::default(),
            states,
        }))
    }

    pub fn has(&self, meaning: Meaning) -> bool {
        match meaning {
            Meaning::Event(time, event) => {
                event.happens(&self.play[time], &self.replay.percepts[time])
            }
            Meaning::Fluent(time, fluent) => self.states[time].binary_search(&fluent).is_ok(),
        }
    }
}
