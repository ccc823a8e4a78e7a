//! The rules with every helper on demand replaced by copies that are safe as they stand.

use super::program::Program;
use super::{Grounder, Grounding};
use crate::budget::{Budget, Meter};
use crate::error::{Error, Limit, Result};
use crate::rules::{Atom, Pattern, Relation, Rule, Terms};
use crate::tuning;

pub(crate) struct SafeRules {
    /// By head. Past the theory's relations come the copies and their guards.
    pub rules: Vec<Vec<Rule>>,
    /// For each relation, the theory's relation that it is a copy of. A guard has none.
    pub origin: Vec<Option<Relation>>,
    pub terms: Terms,
}

impl Grounding {
    pub fn safe_rules(&self, budget: &Budget) -> Result<SafeRules> {
        let program = Program::new(
            &self.theory,
            &self.theory.on_demand,
            &mut Meter::new(budget),
        )?;
        let mut relaxed = Grounder::new(self.statics.under(program.relaxed()), budget);
        relaxed.meter.allow(tuning::reach::THOROUGH);
        let Program {
            rules,
            dependencies,
            origin,
            ..
        } = program;
        let mut rules: Vec<_> = rules.iter().map(|rules| rules.to_vec()).collect();
        let used = dependencies.below((0..self.theory.definitions.len()).map(Relation));
        for (relation, rules) in (0..).map(Relation).zip(&mut rules) {
            if !used[dependencies.index(relation)] {
                rules.clear();
            }
            // Such a guard would make its caller depend on its own negation. A guard may
            // over-approximate, so this one lists every value.
            if let Some(rule) = rules.first().cloned().filter(|_| {
                origin[relation.0].is_none() && dependencies.stratum(relation).negates_itself
            }) {
                let atoms = relaxed.atoms(relation).map_err(|error| {
                    if error == Limit::Effort.into() {
                        Error::from(Limit::GroundSize)
                    } else {
                        error
                    }
                })?;
                let head = |args: Vec<_>| Atom {
                    args: args.into_iter().map(Pattern::Ground).collect(),
                    ..rule.head
                };
                *rules = atoms
                    .into_iter()
                    .map(|args| Rule {
                        head: head(args),
                        body: Vec::new(),
                        variables: rule.variables.clone(),
                    })
                    .collect();
            }
        }
        Ok(SafeRules {
            rules,
            origin,
            terms: relaxed.model.terms,
        })
    }
}
