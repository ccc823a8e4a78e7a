//! What all requests about one game share: its static relations and, once someone has needed it,
//! its reach.

use std::sync::{Arc, Mutex, PoisonError};

use super::{Grounder, Model, Reach};
use crate::budget::Budget;
use crate::error::{Limit, Result};
use crate::rules::Relation;
use crate::theory::Theory;
use crate::tuning;

#[derive(Debug)]
pub(crate) struct Grounding {
    pub theory: Arc<Theory>,
    pub(super) statics: Model,
    /// The reach, or else the greatest effort that was not enough for it.
    reach: Mutex<Result<Arc<Reach>, u64>>,
}

impl Grounding {
    pub fn new(theory: Theory, budget: &Budget) -> Result<Self> {
        let theory = Arc::new(theory);
        let grounding = Self {
            statics: Model::new(&theory, budget)?,
            theory,
            reach: Mutex::new(Err(0)),
        };
        let dependencies = &grounding.theory.dependencies;
        let needed = dependencies
            .strata
            .iter()
            .zip(dependencies.below(Relation::keywords()));
        let cyclic: Vec<_> = needed
            .filter(|(s, needed)| *needed && s.negates_itself)
            .map(|(s, _)| s.relations[0])
            .collect();
        if !cyclic.is_empty()
            && let Some(reach) = grounding.reach(tuning::reach::THOROUGH / 10, budget)?
        {
            reach.check_negation(&grounding.statics, &cyclic, budget)?;
        }
        Ok(grounding)
    }

    pub fn grounder(&self, budget: &Budget) -> Grounder {
        Grounder::new(self.statics.clone(), budget)
    }

    /// One that has derived nothing yet, not even the static relations.
    pub fn fresh_grounder(&self, budget: &Budget) -> Grounder {
        Grounder::new(Model::empty(self.statics.program.clone()), budget)
    }

    /// The reach, unless finding it takes more than `effort` steps. What is cached never changes
    /// the result.
    pub fn reach(&self, effort: u64, budget: &Budget) -> Result<Option<Arc<Reach>>> {
        let cache = || self.reach.lock().unwrap_or_else(PoisonError::into_inner);
        match &*cache() {
            Ok(reach) => return Ok(Some(reach.clone()).filter(|reach| reach.effort <= effort)),
            Err(tried) if *tried >= effort => return Ok(None),
            Err(_) => {}
        }
        // Not under the lock, so that no request waits on another's budget.
        let reach = Reach::new(&self.statics, effort, budget)?.map(Arc::new);
        let mut cached = cache();
        if let Err(tried) = *cached {
            *cached = reach.clone().ok_or(effort.max(tried));
        }
        Ok(reach)
    }

    /// The reach, for what cannot do without it.
    pub fn whole_reach(&self, budget: &Budget) -> Result<Arc<Reach>> {
        Ok(self
            .reach(tuning::reach::THOROUGH, budget)?
            .ok_or(Limit::GroundSize)?)
    }

    /// A grounder with an input for each fluent and move, whose gates are the circuit of the whole
    /// game.
    pub fn whole_game(&self, budget: &Budget) -> Result<Grounder> {
        self.whole_reach(budget)?.whole_game(&self.statics, budget)
    }

    pub fn bytes(&self) -> usize {
        let reach = self
            .reach
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .as_ref()
            .map_or(0, |reach| reach.bytes());
        let literals: usize = self
            .theory
            .definitions
            .iter()
            .flatten()
            .map(|rule| 2 + rule.body.len())
            .sum();
        // The theory and the program each hold the rules.
        self.statics.bytes()
            + reach
            + self.theory.source.text().len()
            + 4 * literals * size_of::<crate::rules::Literal>()
    }
}
