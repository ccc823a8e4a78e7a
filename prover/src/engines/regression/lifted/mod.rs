//! Lifted regression: through the rules as they are written, with quantifiers for their variables. It
//! needs no list of all that can hold, so it serves games that are too large to ground.
//!
//! In each [`rewrite`] an atom gives way to its [`completion`], and [`elimination`] takes out the variables that equations
//! or static facts settle. A relation that the moves do not touch stays folded.

mod completion;
mod elimination;
mod rewrite;

pub(crate) use rewrite::Lifted;
