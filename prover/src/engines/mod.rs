//! The engines, and the portfolio that chooses among them.
//!
//! An engine is a folder with an `Engine` that implements [`backend::Backend`], and a line in the
//! table below. No engine imports another: what they share is in `states`, `solver`,
//! `unrolling`, `system`, `filtering` and `structure`.

mod backend;
mod chances;
mod forward;
mod learnt;
mod oracle;
mod portfolio;

mod diagrams;
mod ic3;
mod particles;
pub(crate) mod regression;
mod sat;
pub(crate) mod strategy;
mod structures;
pub(crate) mod worlds;

use backend::Backend;
pub(crate) use backend::{Counts, Problem, Settled, Task};
pub(crate) use chances::{Drawn, Sampler};
pub use oracle::Argument;
pub(crate) use oracle::{AnyOracle, AnySituation, Grounds, Oracle, Plan, Progress, Termination};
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
    /// Finds invariants, for proofs about plays of all lengths. It does not take formulas about time.
    Ic3 = 8 in ic3,
    /// Unrolls the theory for a SAT solver.
    Sat = 2 in sat,
    /// Keeps plays in a decision diagram, with what each role has observed. It does not answer questions
    /// about time or `can`.
    Structures = 7 in structures,
    /// Moves sets of situations forward. It does not answer questions about time.
    Worlds = 1 in worlds,
    /// Keeps weighted states in decision diagrams. It gives only odds, of formulas without
    /// knowledge or time.
    Diagrams = 5 in diagrams,
    /// Keeps weighted states in a list, or a sample of them. It gives only the same odds, and their
    /// estimates.
    Particles = 6 in particles,
    /// Walks the states, or the plays if it must. It alone answers `can`, and questions about roles
    /// whose rules go by time or by a table.
    Strategy = 4 in strategy,
    /// Regresses the formula to the start. It does not answer questions about time or common
    /// knowledge.
    Regression = 3 in regression,
}
