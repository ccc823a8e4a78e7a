//! Strategies as tables: a move for each of some things that a role can go by.

use super::{Inquiry, Play, read};
use crate::error::Result;
use crate::interner::Map;
use crate::rules::TermId;
use crate::syntax::{Source, Term, WrittenCue, WrittenRow};
use crate::theory::Observation;

/// What a role goes by. Sets of terms are sorted.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Cue {
    /// Its moves and percepts so far.
    View(Vec<Observation>),
    /// Its last percepts, and the moves that it can make.
    Last(Vec<TermId>, Vec<TermId>),
    State(Vec<TermId>),
    After(Play),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CueKind {
    View,
    Last,
    State,
    After,
}

/// One role's rows of a table.
#[derive(Default)]
pub(crate) struct Table {
    pub kinds: Vec<CueKind>,
    pub rows: Map<Cue, Vec<TermId>>,
}

impl Cue {
    pub fn bytes(&self) -> usize {
        128 + match self {
            Self::View(steps) => steps.iter().map(|step| 48 + 4 * step.percepts.len()).sum(),
            Self::Last(percepts, legal) => 4 * (percepts.len() + legal.len()),
            Self::State(fluents) => 4 * fluents.len(),
            Self::After(play) => play.iter().map(|moves| 40 + 4 * moves.len()).sum(),
        }
    }
}

impl Inquiry {
    fn term_set(&mut self, written: &[Term]) -> Vec<TermId> {
        let mut terms: Vec<_> = written
            .iter()
            .map(|term| self.grounder.model.terms.ground(term))
            .collect();
        terms.sort_unstable();
        terms.dedup();
        terms
    }

    pub(super) fn table(
        &mut self,
        rows: &[WrittenRow],
        role: usize,
        source: &Source,
    ) -> Result<Table> {
        let mut table = Table::default();
        for row in rows {
            if read::role(&self.theory, &row.role, source)? != role {
                continue;
            }
            let mut ground = |term: &Term| self.grounder.model.terms.ground(term);
            let choice = ground(&row.choice);
            let (kind, cue) = match &row.cue {
                WrittenCue::After(play) => (
                    CueKind::After,
                    Cue::After(
                        play.iter()
                            .map(|moves| moves.iter().map(&mut ground).collect())
                            .collect(),
                    ),
                ),
                WrittenCue::State(fluents) => (CueKind::State, Cue::State(self.term_set(fluents))),
                WrittenCue::Last { percepts, legal } => (
                    CueKind::Last,
                    Cue::Last(self.term_set(percepts), self.term_set(legal)),
                ),
                WrittenCue::View(steps) => {
                    let steps = steps.iter().map(|step| {
                        Observation::new(
                            self.grounder.model.terms.ground(&step.own_move),
                            self.term_set(&step.percepts),
                        )
                    });
                    (CueKind::View, Cue::View(steps.collect()))
                }
            };
            table
                .kinds
                .extend(Some(kind).filter(|kind| !table.kinds.contains(kind)));
            table.rows.entry(cue).or_default().push(choice);
        }
        Ok(table)
    }

    /// A cue as it stands in a row.
    pub fn show_cue(&self, cue: &Cue) -> String {
        let set = |terms: &[TermId]| self.terms().show_sorted(terms.iter().copied()).join(", ");
        let joint = |moves: &Vec<TermId>| {
            moves
                .iter()
                .map(|&choice| self.terms().show(choice))
                .collect::<Vec<_>>()
                .join(", ")
        };
        match cue {
            Cue::View(steps) => {
                format!(
                    "view [{}]",
                    steps
                        .iter()
                        .map(|step| self.show_view_step(step))
                        .collect::<Vec<_>>()
                        .join("; ")
                )
            }
            Cue::Last(percepts, legal) => {
                format!("last [{}] legal [{}]", set(percepts), set(legal))
            }
            Cue::State(fluents) => format!("state [{}]", set(fluents)),
            Cue::After(play) => format!(
                "after [{}]",
                play.iter().map(joint).collect::<Vec<_>>().join("; ")
            ),
        }
    }
}
