//! Verdicts, with their reasons and evidence, as text that needs no game to be understood.

mod ask;
mod engine;
mod evidence;
mod follow;
mod lint;
mod odds;
mod prove;
mod reason;
mod regress;
mod search;
mod state;
mod strategy;
mod vacuity;

pub use ask::{Answer, At, Binding, Verdict};
pub use engine::Engine;
pub use evidence::{Hop, Play, Witness};
pub use follow::{Match, Moves};
pub use lint::{Check, Lint, Outcome, Property};
pub use odds::Odds;
pub use prove::{Argument, Counterexample, Proof, ProofOptions, ProofVerdict};
pub use regress::{Regressed, RegressionOptions, Step};
pub use state::{Counts, RoleState, State};

pub use strategy::{
    BestReply, Ending, Outcomes, Recommendation, Row, RuleCheck, RuleProperty, RuleReport, StrategyTable,
};

pub(crate) use ask::ask;
pub(crate) use lint::lint;
pub(crate) use odds::odds;
pub(crate) use prove::prove;
pub(crate) use regress::regress;
pub(crate) use state::{count, state};
pub(crate) use strategy::{best_reply, check_rule, outcomes, recommend};

use crate::error::{Error, Limit, Result};

/// Sets a limit apart from the other failures, for answers that can be `unknown` and still have a reading.
fn or_limit<T>(result: Result<T>) -> Result<Result<T, Limit>> {
    match result {
        Err(Error::Unknown(limit)) => Ok(Err(limit)),
        other => other.map(Ok),
    }
}
