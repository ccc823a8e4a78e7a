//! What the engines with sets of symbolic states share: the steps of a play as circuits.
//!
//! Those engines filter. They carry a set of states forward, and keep in each step what
//! gives the role its observation. Evidence often comes long after the choice that it is about, so
//! [`Forced`] first pushes it back through the whole view. For knowledge, the
//! [`public_part`] of a play takes the place of a view.

mod forced;
mod groups;
mod propagation;
mod public;
mod questions;
mod step;

pub(crate) use forced::{Forced, ForcedStep};
pub(crate) use groups::{Group, assign_groups};
pub(crate) use public::public_part;
pub(crate) use questions::Outcomes;
pub(crate) use step::{Fluents, Mover, Step, next_state, set_moves, split};
