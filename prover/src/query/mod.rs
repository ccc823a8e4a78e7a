//! Questions, plays and views, resolved against one game.

mod claims;
mod conduct;
mod ground;
mod lower;
mod play;
mod print;
mod quantifiers;
mod read;
mod sketch;
mod table;
mod turn;

use std::sync::Arc;

pub(crate) use claims::{Claim, Claims, Link, Statement};
pub use conduct::{Conduct, Strategies};
pub(crate) use conduct::{Follower, Shape, StrategyRule};
pub(crate) use lower::Question;
pub(crate) use play::{Play, View};
pub(crate) use quantifiers::{Present, Scope};
pub(crate) use sketch::Sketch;
pub(crate) use table::{Cue, CueKind, Table};

use crate::budget::Budget;
use crate::circuit::{Grounder, Grounding};
use crate::diagnostic::{Diagnostic, Input};
use crate::rules::Terms;
use crate::syntax::Source;
use crate::theory::Theory;

/// One request's work on a game.
pub(crate) struct Inquiry<'g> {
    pub grounding: &'g Grounding,
    pub theory: Arc<Theory>,
    pub budget: Budget,
    pub grounder: Grounder,
    pub claims: Claims,
    pub strategies: Strategies,
    /// Only the plays count in which these roles follow their rules.
    pub followers: Vec<Follower>,
    pub strategy_rules: Vec<StrategyRule>,
    /// Those about the strategy rules.
    pub warnings: Vec<Diagnostic>,
}

impl<'g> Inquiry<'g> {
    pub fn new(grounding: &'g Grounding, budget: &Budget) -> Self {
        let (theory, grounder) = (grounding.theory.clone(), grounding.grounder(budget));
        let (claims, (strategies, followers, strategy_rules, warnings)) = (Claims::new(&theory), Default::default());
        Self {
            grounding,
            claims,
            theory,
            budget: budget.clone(),
            grounder,
            strategies,
            followers,
            strategy_rules,
            warnings,
        }
    }

    fn source(&self, input: Input, text: &str) -> Result<Source, Diagnostic> {
        Ok(Source::new(input, text)?.within(self.budget.bounds()))
    }

    pub fn terms(&self) -> &Terms {
        &self.grounder.model.terms
    }
}
