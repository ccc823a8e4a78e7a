//! The variables of a step, in the order of their [groups](Group).

use super::algebra::IRREGULAR;
use crate::circuit::{Grounder, Wire};
use crate::error::Result;
use crate::filtering::{Group, Mover, Step, assign_groups};
use crate::interner::Map;
use crate::rules::TermId;
use crate::tuning::diagrams::MAX_VARIABLES;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// That this role makes the move.
    Move(usize),
    /// That the fluent holds before the step, which may change it.
    Before,
    /// That it holds both before and after.
    Kept,
    After,
}

impl Kind {
    /// Whether it is a fluent of the next state.
    pub fn is_after(self) -> bool {
        matches!(self, Self::Kept | Self::After)
    }
}

/// A variable of one step.
#[derive(Clone)]
pub(super) struct Variable {
    pub kind: Kind,
    pub term: TermId,
    pub group: Group,
    /// An input or an option. For [`Kind::After`], the wire that defines it.
    pub wire: Wire,
}

/// The variables of a step from the top down. The open fluents keep their order.
pub(super) fn variables(
    open: &[TermId],
    open_groups: &[Group],
    inputs: &[Wire],
    step: &Step,
    time: usize,
    grounder: &Grounder,
) -> Result<Vec<Variable>> {
    let mut changed: Map<TermId, Wire> = step.open.iter().copied().collect();
    let mut groups = Map::default();
    let mut variables = Vec::new();
    for ((&term, group), &wire) in open.iter().zip(open_groups).zip(inputs) {
        groups.insert(term, group.clone());
        let is_kept = changed.get(&term) == Some(&wire);
        if is_kept {
            changed.remove(&term);
        }
        variables.push(Variable {
            kind: if is_kept { Kind::Kept } else { Kind::Before },
            term,
            group: group.clone(),
            wire,
        });
    }
    let mut open_after = step.open.clone();
    open_after.retain(|entry| changed.contains_key(&entry.0));
    let moves: Vec<_> = step.movers.iter().map(Mover::moves).collect();
    if variables.len() + open_after.len() + moves.iter().flatten().count() > MAX_VARIABLES {
        return Err(IRREGULAR.into());
    }

    let of_moves = assign_groups(&moves, inputs, &open_after, &mut groups, time, grounder);
    for (role, (moves, groups)) in moves
        .iter()
        .zip(of_moves)
        .enumerate()
        .filter(|entry| entry.1.0.len() > 1)
    {
        variables.extend(
            moves
                .iter()
                .zip(groups)
                .map(|(&(term, wire), group)| Variable {
                    kind: Kind::Move(role),
                    term,
                    group,
                    wire,
                }),
        );
    }
    variables.extend(open_after.into_iter().map(|(term, wire)| Variable {
        kind: Kind::After,
        term,
        group: groups[&term].clone(),
        wire,
    }));
    let terms = &grounder.model.terms;
    variables.sort_by(|a, b| {
        // In a group the moves come first, role by role.
        let role = |variable: &Variable| variable.kind.min(Kind::Before);
        (a.group.compare(&b.group, terms))
            .then_with(|| role(a).cmp(&role(b)))
            .then_with(|| terms.compare(a.term, b.term))
            .then(a.kind.cmp(&b.kind))
    });
    Ok(variables)
}
