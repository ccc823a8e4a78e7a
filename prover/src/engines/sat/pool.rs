//! The abstractions of the information sets that were asked about lately, each with all that its
//! solver has learnt.

use super::abstraction::{Abstraction, Hints};
use crate::budget::{Meter, SharedMeter};
use crate::circuit::Grounder;
use crate::error::Result;
use crate::interner::Map;
use crate::solver::Clauses;
use crate::tuning::sat::KEPT_UNROLLINGS;
use crate::unrolling::{Constraint, InformationSet, ROOT, Unrolling};

pub(super) struct Pool {
    /// The engine's meter, which all its solvers report to.
    pub meter: SharedMeter,
    /// The most recently used is last.
    recent: Vec<(InformationSet, Abstraction)>,
    /// Those of earlier steps of a match, which can grow into those of the present one.
    earlier: Vec<(InformationSet, Abstraction)>,
    /// Whether a match has taken a step, so that more are to be expected.
    is_following: bool,
    pub is_for_proof: bool,
}

impl Pool {
    pub fn new(meter: SharedMeter) -> Self {
        Self {
            meter,
            recent: Vec::new(),
            earlier: Vec::new(),
            is_following: false,
            is_for_proof: false,
        }
    }

    /// An abstraction that is not kept here.
    pub fn wrap(&self, unrolling: Unrolling) -> Abstraction {
        Abstraction::new(unrolling, Meter::new(self.meter.borrow().budget()))
    }

    /// Takes out the abstraction of an information set, unrolled to its length. Until it is put
    /// back, a question about the same set gets another.
    pub fn take(&mut self, set: &InformationSet, grounder: &mut Grounder) -> Result<Abstraction> {
        let mut abstraction = match self.recent.iter().position(|(known, _)| known == set) {
            Some(index) => self.recent.remove(index).1,
            None => self.continue_earlier(set).unwrap_or_else(|| {
                self.wrap(Unrolling::new(
                    set.clone(),
                    grounder,
                    &self.meter,
                    Clauses::Dropped,
                ))
            }),
        };
        if self.is_following {
            abstraction.hints.get_or_insert_with(Hints::default);
        }
        abstraction
            .unrolling
            .extend(ROOT, set.steps.len(), grounder)?;
        Ok(abstraction)
    }

    /// Only after work that has not failed, since a limit may leave an unrolling in the middle of a
    /// step.
    pub fn put_back(&mut self, set: &InformationSet, abstraction: Abstraction) {
        if self.recent.len() == KEPT_UNROLLINGS {
            self.recent.remove(0);
        }
        self.recent.push((set.clone(), abstraction));
    }

    fn continue_earlier(&mut self, set: &InformationSet) -> Option<Abstraction> {
        let index = self
            .earlier
            .iter()
            .position(|(earlier, _)| earlier.leads_to(set))?;
        let (_, mut abstraction) = self.earlier.remove(index);
        abstraction.unrolling.copies[ROOT].constraint = Constraint::Within(set.clone());
        abstraction.forget_wires();
        Some(abstraction)
    }

    /// Before a step of a match: for each group of roles, keeps the latest information set that
    /// leads to the match's own. The other recent ones are kept for this one step, since their
    /// plays may well go on.
    pub fn prepare_for_step(&mut self, leads_to_root: impl Fn(&InformationSet) -> bool) {
        self.is_following = true;
        let (own, others): (Vec<_>, Vec<_>) = self
            .recent
            .drain(..)
            .partition(|(set, _)| leads_to_root(set));
        let all = self
            .earlier
            .drain(..)
            .filter(|(set, _)| leads_to_root(set))
            .chain(own);
        let latest: Map<_, _> = all.map(|entry| (entry.0.roles.clone(), entry)).collect();
        self.earlier = latest.into_values().chain(others).collect();
    }

    pub fn clear(&mut self) {
        self.recent.clear();
        self.earlier.clear();
    }
}
