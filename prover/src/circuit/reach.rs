//! Relaxed reachability: the atoms that can ever hold, found by ignoring what could stop them.

use std::collections::BTreeSet;

use super::grounder::Inputs;
use super::{Grounder, Model, Wire};
use crate::budget::Budget;
use crate::error::{Error, Limit, Result};
use crate::rules::{Imported, Relation, TermId, Terms};
use crate::tuning;

/// Has every atom that holds in some play, and as a rule some more.
#[derive(Debug)]
pub(crate) struct Reach {
    model: Model,
    /// The steps that it took to find.
    pub effort: u64,
}

fn unless_too_large<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::Unknown(Limit::Effort | Limit::TermDepth(_))) => Ok(None),
        other => other.map(Some),
    }
}

impl Reach {
    /// `None` if that takes more than `effort` steps.
    pub fn new(statics: &Model, effort: u64, budget: &Budget) -> Result<Option<Self>> {
        // With arithmetic, ignoring what stops a count often lets it run for ever.
        let theory = &statics.program.theory;
        let may_run_away = theory.integers.is_some();
        // Listing the real states is the other way. With knowledge in the rules that lists all
        // beliefs too, so the relaxation gets more steps then.
        let patience = if theory.knowledge.is_empty() {
            tuning::reach::QUICK
        } else {
            10 * tuning::reach::QUICK
        };
        let mut grounder = Grounder::new(statics.under(statics.program.relaxed()), budget);
        grounder.meter.allow(if may_run_away {
            effort.min(patience)
        } else {
            effort
        });
        let derived = [Relation::TRUE, Relation::DOES]
            .into_iter()
            .try_for_each(|input| grounder.derive(input).map(drop));
        match unless_too_large(derived)? {
            None if may_run_away && effort > patience => {
                let found = unless_too_large(Self::by_states(statics, effort, budget))?;
                Ok(found.map(|reach| Self {
                    effort: reach.effort.max(patience + 1),
                    ..reach
                }))
            }
            found => Ok(found.map(|()| Self {
                effort: grounder.meter.steps(),
                model: grounder.model,
            })),
        }
    }

    /// From the fluents and moves of the states that can really be reached.
    fn by_states(statics: &Model, effort: u64, budget: &Budget) -> Result<Self> {
        let mut walker = Grounder::new(statics.clone(), budget);
        let mut fluents = BTreeSet::new();
        let mut moves = BTreeSet::new();
        walker.meter.allow(effort);
        walker.each_state(|walker, state| {
            fluents.extend(state.iter().copied());
            walker
                .atoms(Relation::LEGAL)
                .map(|legal| moves.extend(legal))
        })?;
        let mut grounder = Grounder::new(
            Model {
                terms: walker.model.terms,
                ..statics.under(statics.program.relax(false))
            },
            budget,
        );
        grounder.enter(&Vec::from_iter(fluents));
        grounder.set_moves(moves.iter().map(|args| (args[0], args[1], Wire::TRUE)));
        Ok(Self {
            effort: walker.meter.steps(),
            model: grounder.model,
        })
    }

    /// The arguments of a relation's atoms, in the caller's terms.
    pub fn atoms(
        &self,
        relation: Relation,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Vec<Vec<TermId>>> {
        Self::list(self.grounder(budget), relation, terms)
    }

    /// The same with the effort that a warning is worth.
    pub fn atoms_quickly(
        &self,
        relation: Relation,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Vec<Vec<TermId>>> {
        let mut grounder = self.grounder(budget);
        grounder.meter.allow(tuning::reach::QUICK);
        Self::list(grounder, relation, terms)
    }

    fn list(
        mut grounder: Grounder,
        relation: Relation,
        terms: &mut Terms,
    ) -> Result<Vec<Vec<TermId>>> {
        unless_too_large(grounder.derive(relation).map(drop))?.ok_or(Limit::GroundSize)?;
        let (model, done) = (&grounder.model, &mut Imported::default());
        grounder
            .meter
            .budget()
            .reserve(model.table(relation).len() * 128)?;
        let import = |(args, _): (&[TermId], Wire)| {
            args.iter()
                .map(|&arg| terms.import(&model.terms, arg, done))
                .collect()
        };
        Ok(model.table(relation).iter().map(import).collect())
    }

    /// Grounds the relations that negate themselves for the whole game, which fails if a ground
    /// atom does. In a game too large for that, such an atom is reported when a play reaches it.
    pub fn check_negation(
        &self,
        statics: &Model,
        relations: &[Relation],
        budget: &Budget,
    ) -> Result<()> {
        let mut grounder = self.whole_game(statics, budget)?;
        match relations
            .iter()
            .try_for_each(|&relation| grounder.derive(relation).map(drop))
        {
            Err(Error::Unknown(Limit::Overflow)) => Ok(()),
            other => unless_too_large(other).map(drop),
        }
    }

    /// A grounder with an input for each fluent and move, whose gates are the circuit of the whole
    /// game.
    pub(super) fn whole_game(&self, statics: &Model, budget: &Budget) -> Result<Grounder> {
        let mut grounder = Grounder::new(statics.clone(), budget);
        grounder.meter.allow(tuning::reach::THOROUGH);
        let fluents = self.atoms(Relation::TRUE, &mut grounder.model.terms, budget)?;
        let moves = self.atoms(Relation::DOES, &mut grounder.model.terms, budget)?;
        let fluents: Vec<_> = fluents
            .iter()
            .map(|args| (args[0], grounder.circuit.input()))
            .collect();
        let moves: Vec<_> = moves
            .iter()
            .map(|args| (args[0], args[1], grounder.circuit.input()))
            .collect();
        grounder.set_state(fluents);
        grounder.set_moves(moves);
        grounder.inputs = Inputs::Arbitrary;
        Ok(grounder)
    }

    /// A grounder of the relaxed program.
    pub(super) fn grounder(&self, budget: &Budget) -> Grounder {
        let mut grounder = Grounder::new(self.model.clone(), budget);
        grounder.meter.allow(tuning::reach::THOROUGH);
        grounder
    }

    /// How many can hold.
    pub fn fluents(&self) -> usize {
        self.model.table(Relation::TRUE).len()
    }

    pub fn bytes(&self) -> usize {
        self.model.bytes()
    }
}
