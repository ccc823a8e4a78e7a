//! The engines, and the portfolio that chooses among them.
//!
//! An engine is a folder with an `Engine` that implements [`backend::Backend`], and a line in the
//! table below. No engine imports another: what they share is in `states`, `solver` and
//! `unrolling`.

mod backend;
mod learnt;
mod oracle;
mod portfolio;

mod diagrams;
pub(crate) mod regression;
mod sat;
pub(crate) mod strategy;
pub(crate) mod worlds;

use backend::Backend;
pub(crate) use backend::{Counts, Fraction, Problem, Task};
pub use oracle::Argument;
pub(crate) use oracle::{AnyOracle, AnySituation, Oracle, Plan, Progress, Termination};
pub(crate) use portfolio::{Portfolio, Solved};

macro_rules! engines {
    ($($(#[$doc:meta])* $name:ident = $number:literal in $module:ident,)*) => {
        /// A method of answering.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Engine {
            /// Whichever finishes first when they take turns.
            #[default]
            Auto = 0,
            $($(#[$doc])* $name = $number,)*
        }

        impl Engine {
            /// Every choice, each with its name in lower case.
            pub const ALL: &[(Self, &str)] = &[(Self::Auto, "auto"), $((Self::$name, stringify!($module)),)*];
        }

        /// In the order of their turns within a round.
        const BACKENDS: &[(Engine, &dyn Backend)] = &[$((Engine::$name, &$module::Engine),)*];
    };
}

engines! {
    /// Unrolls the theory for a SAT solver.
    Sat = 2 in sat,
    /// Moves sets of situations forward. It does not answer questions about time.
    Worlds = 1 in worlds,
    /// Counts plays in decision diagrams. It gives only odds, of formulas without knowledge or
    /// time.
    Diagrams = 5 in diagrams,
    /// Walks the states, or the plays if it must. It alone answers `can`, and questions about roles
    /// that follow rules.
    Strategy = 4 in strategy,
    /// Regresses the formula to the start. It does not answer questions about time or common
    /// knowledge.
    Regression = 3 in regression,
}
