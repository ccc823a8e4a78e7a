//! What a search may ask about the smaller claims inside its own.
//!
//! Searching for a claim checks candidate plays, and evaluating a claim at a play searches for the
//! claims under its knowledge operators. The recursion ends because each round goes one operator
//! deeper.

use std::rc::Rc;

use super::abstraction::Abstraction;
use super::encode::Encoder;
use super::replays::Point;
use crate::engines::oracle::Path;
use crate::error::Result;
use crate::query::{Claim, Link, Play};
use crate::unrolling::InformationSet;

/// Whether a chain of indistinguishable plays leads to where a claim holds.
#[derive(Clone)]
pub(super) enum Component {
    Reaches(Path<Point>),
    /// No play of this length in which the claim fails is indistinguishable from one in which it
    /// holds.
    Closed,
    /// These sets have all plays that chains lead to, and the claim holds in none.
    Explored(Rc<[InformationSet]>),
}

pub(super) trait Subqueries: Sized {
    fn encoder(&mut self) -> Encoder<'_>;

    /// The situation after a legal play.
    fn point(&mut self, play: Play) -> Result<Point>;

    fn holds(&mut self, point: &Point, claim: Claim) -> Result<bool>;

    /// A play of an information set in which the claim holds.
    fn find_in(&mut self, set: &InformationSet, claim: Claim) -> Result<Option<Point>>;

    /// Records an answer to [`Self::find_in`] that a model has given for free.
    fn note_found(&mut self, set: InformationSet, claim: Claim, point: Point);

    /// A way along the link to where the claim holds.
    fn follow(&mut self, from: &Point, link: &Link, claim: Claim) -> Result<Option<Path<Point>>>;

    fn component(&mut self, from: &Point, roles: &[usize], claim: Claim) -> Result<Component>;

    /// Works on the abstraction of an information set.
    fn with_abstraction<T>(
        &mut self,
        set: &InformationSet,
        work: impl FnOnce(&mut Self, &mut Abstraction) -> Result<T>,
    ) -> Result<T> {
        let Encoder { inquiry, pool, .. } = self.encoder();
        let mut abstraction = pool.take(set, &mut inquiry.grounder)?;
        let result = work(self, &mut abstraction)?;
        self.encoder().pool.put_back(set, abstraction);
        Ok(result)
    }
}
