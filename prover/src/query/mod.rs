//! Questions, plays and views, resolved against one game.

mod claims;
mod lower;
mod play;
mod print;
mod quantifiers;
mod read;
mod sketch;

use std::sync::Arc;

pub(crate) use claims::{Claim, Claims, Link, Statement};
pub(crate) use lower::Question;
pub(crate) use play::{Play, View};
pub(crate) use quantifiers::{Present, Scope};
pub(crate) use sketch::Sketch;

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
}

impl<'g> Inquiry<'g> {
    pub fn new(grounding: &'g Grounding, budget: &Budget) -> Self {
        let (theory, grounder) = (grounding.theory.clone(), grounding.grounder(budget));
        Self { grounding, claims: Claims::new(&theory), theory, budget: budget.clone(), grounder }
    }

    fn source(&self, input: Input, text: &str) -> Result<Source, Diagnostic> {
        Ok(Source::new(input, text)?.within(self.budget.bounds()))
    }

    pub fn terms(&self) -> &Terms {
        &self.grounder.model.terms
    }
}
