//! What the engines for odds and draws share: the steps of a view as circuits.
//!
//! Those engines filter. They carry a weighted set of states forward, and keep in each step what
//! gives the role its observation. Evidence often comes long after the choice that it is about, so
//! [`Forced`] first pushes it back through the whole view.

mod forced;
mod propagation;
mod questions;
mod step;

pub(crate) use forced::Forced;
pub(crate) use questions::Outcomes;
pub(crate) use step::{Fluents, Mover, Step};
