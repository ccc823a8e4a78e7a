//! The theory unrolled in time for a SAT solver, and the invariants that let an unrolling start in
//! any state.

mod any_state;
mod candidates;
mod certificate;
mod houdini;
mod invariants;
mod look_alikes;
mod plays;
mod step;
mod wires;

pub(crate) use any_state::AnyState;
pub(crate) use candidates::groups_of_fluents;
pub(crate) use certificate::Certificate;
pub(crate) use houdini::{Houdini, Opening};
pub(crate) use invariants::Invariants;
pub(crate) use look_alikes::LookAlikes;
pub(crate) use plays::{Change, Changes, Constraint, InformationSet, ROOT, Step, Unrolling};
pub(crate) use wires::{Wires, pairs, wire_of};
