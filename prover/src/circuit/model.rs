//! A program with what has been derived from it, and the choice of the program that evaluates a
//! game best.

use std::sync::Arc;

use super::Grounder;
use super::program::Program;
use super::table::Table;
use crate::budget::{Budget, Meter};
use crate::error::{Error, Limit, Result};
use crate::rules::{Relation, Signature, Stage, Terms};
use crate::theory::Theory;
use crate::tuning::grounding::{COSTLY, COSTLY_ONCE, WIDE};

/// Clones share the tables.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub(super) program: Arc<Program>,
    pub terms: Terms,
    pub(super) tables: Vec<Arc<Table>>,
    /// For each stratum, whether its tables are up to date.
    pub(super) derived: Vec<bool>,
}

/// `None` if the work was cut short, by its allowance or by a fault that a request will meet and
/// report.
fn attempt<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::Unknown(limit @ (Limit::Time(_) | Limit::Cancelled))) => Err(limit.into()),
        other => Ok(other.ok()),
    }
}

impl Model {
    /// Derives the static relations that the keywords depend on, once for all requests.
    pub fn new(theory: &Arc<Theory>, budget: &Budget) -> Result<Self> {
        let program = Arc::new(Program::new(
            theory,
            &theory.on_demand,
            &mut Meter::new(budget),
        )?);
        let mut trial = Trial::new(Self::empty(program), budget);
        trial.run(|stage| stage == Stage::Static, COSTLY_ONCE)?;
        let statics_are_cheap = !trial.costly.contains(&true);
        let is_wide = |(relation, signature): (_, &Signature)| {
            signature.arity >= WIDE && theory.stage(relation) != Stage::Static
        };
        let mut statics = None;
        if theory.signatures.iter().any(is_wide) {
            statics = Some(trial.grounder.model.clone());
            trial.grounder.enter(&trial.grounder.initial_state());
            attempt(trial.run(|stage| stage != Stage::Static, COSTLY))?;
        }
        let (eager, costly) = trial.finish();
        let eager = statics.unwrap_or(eager);
        if costly.contains(&true)
            && let Some((lazy, steps)) = attempt(eager.on_demand(&costly, budget))?
            && (!statics_are_cheap || attempt(eager.initial_cost(2 * steps, budget))?.is_none())
        {
            return Ok(lazy);
        }
        eager.with_statics(u64::MAX, budget)
    }

    pub(super) fn empty(program: Arc<Program>) -> Self {
        // The relations share one empty table until they are derived.
        let empty = Arc::<Table>::default();
        let tables = vec![empty; program.rules.len()];
        let derived = vec![false; program.dependencies.strata.len()];
        Self {
            terms: program.theory.terms.clone(),
            program,
            tables,
            derived,
        }
    }

    fn with_statics(self, allowance: u64, budget: &Budget) -> Result<Self> {
        let program = self.program.clone();
        let mut grounder = Grounder::new(self, budget);
        grounder.meter.allow(allowance);
        for (stratum, needed) in program
            .dependencies
            .strata
            .iter()
            .zip(program.dependencies.below(Relation::keywords()))
        {
            if needed && stratum.stage == Stage::Static {
                grounder.derive(stratum.relations[0])?;
            }
        }
        Ok(grounder.model)
    }

    /// Another program for the same theory, with the static tables that are done.
    pub(super) fn under(&self, program: Program) -> Self {
        let own = program.theory.definitions.len();
        let is_done = |relation: &Relation| {
            relation.0 < own && self.derived[self.program.dependencies.index(*relation)]
        };
        let derived: Vec<_> = program
            .dependencies
            .strata
            .iter()
            .map(|stratum| stratum.relations.iter().all(is_done))
            .collect();
        let table = |number| {
            if derived[program.dependencies.index(Relation(number))] {
                self.tables[number].clone()
            } else {
                Arc::default()
            }
        };
        let tables = (0..program.rules.len()).map(table).collect();
        Self {
            program: Arc::new(program),
            terms: self.terms.clone(),
            tables,
            derived,
        }
    }

    /// The model in which the costly strata are evaluated on demand, and its steps in the initial
    /// state. Rules written for Prolog have helpers like "is threatened if this square is empty",
    /// with millions of atoms.
    fn on_demand(&self, costly: &[bool], budget: &Budget) -> Result<(Self, u64)> {
        let theory = &self.program.theory;
        let is_guarded = |(relation, _): (Relation, _)| {
            costly[theory.dependencies.index(relation)] || theory.on_demand[relation.0]
        };
        let guarded: Vec<_> = theory.signatures.iter().map(is_guarded).collect();
        let mut meter = Meter::new(budget);
        meter.allow(COSTLY_ONCE);
        let lazy = self
            .under(Program::new(theory, &guarded, &mut meter)?)
            .with_statics(10 * COSTLY_ONCE, budget)?;
        let steps = lazy.initial_cost(10 * COSTLY_ONCE, budget)?;
        Ok((lazy, steps))
    }

    /// The steps that it takes to evaluate the initial state.
    fn initial_cost(&self, allowance: u64, budget: &Budget) -> Result<u64> {
        let mut grounder = Grounder::new(self.clone(), budget);
        grounder.meter.allow(allowance);
        grounder.enter(&grounder.initial_state());
        for keyword in Relation::keywords() {
            grounder.derive(keyword)?;
        }
        Ok(grounder.meter.steps())
    }

    /// The game's own relations that have been derived in full.
    pub fn named_relations(&self) -> Vec<Relation> {
        let theory = &self.program.theory;
        let is_named = |&(relation, signature): &(Relation, &Signature)| {
            !signature.auxiliary
                && !theory.on_demand[relation.0]
                && self.derived[self.program.dependencies.index(relation)]
        };
        theory
            .signatures
            .iter()
            .filter(is_named)
            .map(|(relation, _)| relation)
            .collect()
    }

    /// A relation's atoms, as far as they have been derived.
    pub fn table(&self, relation: Relation) -> &Table {
        &self.tables[relation.0]
    }

    pub fn bytes(&self) -> usize {
        self.terms.bytes() + self.tables.iter().map(|table| table.bytes()).sum::<usize>()
    }
}

/// Finds the strata of the theory that are costly to derive in full, and those between them and a
/// keyword.
struct Trial {
    grounder: Grounder,
    costly: Vec<bool>,
    /// The strata that are costly or depend on one that is.
    skipped: Vec<bool>,
}

impl Trial {
    fn new(model: Model, budget: &Budget) -> Self {
        let none = vec![false; model.program.theory.dependencies.strata.len()];
        Self {
            grounder: Grounder::new(model, budget),
            costly: none.clone(),
            skipped: none,
        }
    }

    fn finish(self) -> (Model, Vec<bool>) {
        (self.grounder.model, self.costly)
    }

    fn run(&mut self, stages: impl Fn(Stage) -> bool, allowance: u64) -> Result<()> {
        let theory = self.grounder.theory().clone();
        let needed = theory.dependencies.below(Relation::keywords());
        for (index, stratum) in theory
            .dependencies
            .strata
            .iter()
            .enumerate()
            .filter(|(i, s)| needed[*i] && stages(s.stage))
        {
            let waits = stratum.uses.iter().any(|&used| self.skipped[used]);
            self.grounder.meter.allow(allowance);
            let too_much = !waits
                && match self.grounder.derive(stratum.relations[0]) {
                    Err(Error::Unknown(Limit::Effort)) => true,
                    other => other.map(|_| false)?,
                };
            self.skipped[index] = waits || too_much;
            self.costly[index] = !stratum
                .relations
                .iter()
                .any(|relation| relation.is_keyword())
                && (too_much || stratum.uses.iter().any(|&used| self.costly[used]));
        }
        Ok(())
    }
}
