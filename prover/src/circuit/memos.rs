//! Remembers the last result of each costly derived fluent. Many depend on a part of the state that
//! seldom changes, such as the walls of a maze.

use std::sync::Arc;

use super::table::Table;
use super::{Circuit, Model, Wire};
use crate::interner::{Map, Set};
use crate::rules::{Pattern, Relation, Stage, TermId};
use crate::tuning::grounding::WORTH_MEMOISING;

#[derive(Debug, Default)]
pub(super) struct Memos(Map<usize, Memo>);

#[derive(Debug)]
struct Memo {
    /// The fluents that the stratum depends on, directly or not.
    reads: Vec<Pattern>,
    inputs: Inputs,
    tables: Vec<Arc<Table>>,
}

/// The fluents that were read, with their wires and the circuit of those that are not constant.
type Inputs = (Vec<(TermId, Wire)>, Option<u64>);

fn inputs(reads: &[Pattern], model: &Model, circuit: &Circuit) -> Inputs {
    let is_read = |fluent| {
        reads
            .iter()
            .any(|pattern| pattern.matches(fluent, &model.terms, &mut |_, _| true))
    };
    let state = model
        .table(Relation::TRUE)
        .iter()
        .map(|(args, wire)| (args[0], wire));
    let mut read: Vec<_> = state.filter(|entry| is_read(entry.0)).collect();
    read.sort_unstable();
    let identity = read
        .iter()
        .any(|entry| !entry.1.is_constant())
        .then_some(circuit.identity);
    (read, identity)
}

impl Memos {
    /// Takes note of a stratum that has just been derived in this many steps.
    pub fn note(&mut self, index: usize, steps: u64, model: &Model, circuit: &Circuit) {
        let program = &model.program;
        let stratum = &program.dependencies.strata[index];
        // A guarded copy may also depend on what a question has asked for.
        let is_own = stratum
            .relations
            .iter()
            .all(|relation| relation.0 < program.theory.definitions.len());
        if stratum.stage != Stage::State
            || !is_own
            || program.relaxed
            || steps < WORTH_MEMOISING * (16 + model.table(Relation::TRUE).len() as u64)
        {
            return;
        }
        let reads = self
            .0
            .remove(&index)
            .map(|memo| memo.reads)
            .unwrap_or_else(|| {
                let below = program
                    .dependencies
                    .below(stratum.relations.iter().copied());
                let rules = program
                    .rules
                    .iter()
                    .flat_map(|rules| rules.iter())
                    .filter(|rule| below[program.dependencies.index(rule.head.relation)]);
                let fluents = rules
                    .flat_map(|rule| rule.atoms())
                    .filter(|atom| atom.relation == Relation::TRUE);
                fluents
                    .map(|atom| atom.args[0].clone())
                    .collect::<Set<_>>()
                    .into_iter()
                    .collect()
            });
        let tables = stratum
            .relations
            .iter()
            .map(|relation| model.tables[relation.0].clone())
            .collect();
        self.0.insert(
            index,
            Memo {
                inputs: inputs(&reads, model, circuit),
                reads,
                tables,
            },
        );
    }

    /// Restores a stratum if what it depends on is as it was, and returns whether it did.
    pub fn recall(&self, index: usize, model: &mut Model, circuit: &Circuit) -> bool {
        let Some(memo) = self
            .0
            .get(&index)
            .filter(|memo| memo.inputs == inputs(&memo.reads, model, circuit))
        else {
            return false;
        };
        for (relation, table) in model.program.dependencies.strata[index]
            .relations
            .iter()
            .zip(&memo.tables)
        {
            model.tables[relation.0] = table.clone();
        }
        model.derived[index] = true;
        true
    }
}
