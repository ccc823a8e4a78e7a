//! Relaxed reachability: the atoms that can ever hold, found by ignoring what could stop them.

use super::{Grounder, Model, Wire};
use crate::budget::Budget;
use crate::error::{Error, Limit, Result};
use crate::rules::{Relation, TermId, Terms};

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
    /// The steps worth spending on a warning.
    pub const QUICK: u64 = 150_000;
    /// The steps after which a game counts as too large to ground as a whole.
    pub const THOROUGH: u64 = 30_000_000;

    /// `None` if that takes more than `effort` steps.
    pub fn new(statics: &Model, effort: u64, budget: &Budget) -> Result<Option<Self>> {
        let mut grounder = Grounder::new(statics.under(statics.program.relaxed()), budget);
        grounder.meter.allow(effort);
        let derived =
            [Relation::TRUE, Relation::DOES].into_iter().try_for_each(|input| grounder.derive(input).map(drop));
        Ok(unless_too_large(derived)?.map(|()| Self { effort: grounder.meter.steps(), model: grounder.model }))
    }

    /// The arguments of a relation's atoms, in the caller's terms.
    pub fn atoms(&self, relation: Relation, terms: &mut Terms, budget: &Budget) -> Result<Vec<Vec<TermId>>> {
        let mut grounder = self.grounder(budget);
        unless_too_large(grounder.derive(relation).map(drop))?.ok_or(Limit::GroundSize)?;
        let model = &grounder.model;
        let import = |(args, _): (&[TermId], Wire)| args.iter().map(|&arg| terms.import(&model.terms, arg)).collect();
        Ok(model.table(relation).iter().map(import).collect())
    }

    /// Grounds the relations that negate themselves for the whole game, which fails if a ground atom does (reading 4).
    /// In a game too large for that, such an atom is reported when a play reaches it.
    pub fn check_negation(&self, statics: &Model, relations: &[Relation], budget: &Budget) -> Result<()> {
        let mut grounder = self.whole_game(statics, budget)?;
        unless_too_large(relations.iter().try_for_each(|&relation| grounder.derive(relation).map(drop))).map(drop)
    }

    /// A grounder with an input for each fluent and move, whose gates are the circuit of the whole game.
    pub(super) fn whole_game(&self, statics: &Model, budget: &Budget) -> Result<Grounder> {
        let mut grounder = Grounder::new(statics.clone(), budget);
        grounder.meter.allow(Self::THOROUGH);
        let fluents = self.atoms(Relation::TRUE, &mut grounder.model.terms, budget)?;
        let moves = self.atoms(Relation::DOES, &mut grounder.model.terms, budget)?;
        let fluents: Vec<_> = fluents.iter().map(|args| (args[0], grounder.circuit.input())).collect();
        let moves: Vec<_> = moves.iter().map(|args| (args[0], args[1], grounder.circuit.input())).collect();
        grounder.set_state(fluents);
        grounder.set_moves(moves);
        Ok(grounder)
    }

    /// A grounder of the relaxed program.
    pub(super) fn grounder(&self, budget: &Budget) -> Grounder {
        let mut grounder = Grounder::new(self.model.clone(), budget);
        grounder.meter.allow(Self::THOROUGH);
        grounder
    }

    pub fn bytes(&self) -> usize {
        self.model.bytes()
    }
}
