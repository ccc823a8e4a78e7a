//! The engines. Each can tell where a claim holds; the answer and its evidence are built on that, once for all.

pub(crate) mod diagrams;
pub(crate) mod regression;
pub(crate) mod sat;
pub(crate) mod strategy;
pub(crate) mod worlds;

use crate::error::Result;
pub(crate) use crate::query::Root;
use crate::query::{Claim, Inquiry, Link, Play, Present};

/// A way from one situation to another: the roles that cannot tell each situation on it from the one before.
pub(crate) type Path<S> = Vec<(Vec<usize>, S)>;

/// What an answer needs from an engine that has been set up for a [`Root`]. Claims have no free variables.
pub(crate) trait Oracle<'g> {
    type Situation: Clone;

    fn inquiry(&mut self) -> &mut Inquiry<'g>;

    /// A situation of the root in which the claim holds.
    fn find(&mut self, claim: Claim) -> Result<Option<Self::Situation>>;

    fn holds(&mut self, situation: &Self::Situation, claim: Claim) -> Result<bool>;

    /// A way along the link to where the claim holds.
    fn follow(&mut self, from: &Self::Situation, link: &Link, claim: Claim) -> Result<Option<Path<Self::Situation>>>;

    /// The atoms at hand for the variables of a claim, in one situation or in all of the root.
    fn present(&mut self, situation: Option<&Self::Situation>, claim: Claim) -> Result<Present>;

    /// A play through the situation, and after how many of its steps the situation is.
    fn play(&self, situation: &Self::Situation) -> (Play, usize);
}

/// An engine whose root is all plays of one length, at first 0.
pub(crate) trait Deepening<'g>: Oracle<'g> {
    /// Makes the plays one step longer.
    fn deepen(&mut self) -> Result<()>;

    /// Whether any play is that long.
    fn has_plays(&mut self) -> Result<bool>;
}
