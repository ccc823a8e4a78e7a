//! Concrete plays, each replayed by the rules once.

use std::cell::RefCell;
use std::rc::Rc;

use crate::budget::SharedMeter;
use crate::circuit::{Grounder, Replay};
use crate::error::{Error, Result};
use crate::interner::Map;
use crate::query::{Claim, Play};
use crate::theory::Observation;
use crate::unrolling::InformationSet;

/// A legal play, and a situation on it.
pub(crate) struct Situation {
    pub play: Play,
    pub replay: Replay,
    /// After how many steps the situation is. It is before the end only in a continuation that is
    /// shown as evidence.
    pub at: usize,
    /// The claims that have been evaluated here.
    pub truths: RefCell<Map<Claim, bool>>,
}

pub(super) type Point = Rc<Situation>;

impl Situation {
    pub(super) fn new(play: Play, replay: Replay, at: usize) -> Point {
        Rc::new(Self {
            play,
            replay,
            at,
            truths: RefCell::default(),
        })
    }

    /// The plays that these roles together cannot tell from this one.
    pub(super) fn information_set(&self, roles: &[usize]) -> InformationSet {
        let steps = self.play.iter().zip(&self.replay.percepts);
        let steps = steps.map(|(moves, percepts)| {
            roles
                .iter()
                .map(|&role| Observation::of(role, moves, percepts))
                .collect()
        });
        InformationSet {
            roles: roles.to_vec(),
            steps: steps.collect(),
            public: Rc::default(),
        }
    }
}

#[derive(Default)]
pub(super) struct Replays {
    points: Map<Play, Point>,
    /// The point that the grounder was last set to, and its generation then.
    entered: Option<(Point, u64)>,
    pub bytes: usize,
}

impl Replays {
    /// The situation after a play, which a solver's model may have given.
    pub fn point(
        &mut self,
        play: Play,
        grounder: &mut Grounder,
        meter: &SharedMeter,
    ) -> Result<Point> {
        if let Some(point) = self.points.get(&play) {
            return Ok(point.clone());
        }
        let replay = grounder.metered(u64::MAX, &mut meter.borrow_mut(), |grounder| {
            grounder.replay(&play)
        })?;
        let replay = replay.ok_or(Error::Internal("a model is not a legal play"))?;
        self.bytes +=
            256 + 8 * replay.state.len() + 200 * play.len() * grounder.theory().roles.len();
        let point = Situation::new(play.clone(), replay, play.len());
        self.points.insert(play, point.clone());
        Ok(point)
    }

    /// Sets the grounder to a point's state, unless it is there already.
    pub fn enter(&mut self, point: &Point, grounder: &mut Grounder) {
        let is_there = |(last, generation): &(Point, u64)| {
            Rc::ptr_eq(last, point) && *generation == grounder.generation
        };
        if !self.entered.as_ref().is_some_and(is_there) {
            grounder.enter(&point.replay.state);
            self.entered = Some((point.clone(), grounder.generation));
        }
    }
}
