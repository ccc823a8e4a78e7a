//! What the rules say about one situation, and how many situations there are.

use crate::diagnostic::Diagnostic;
use crate::engines::strategy::Strategy;
use crate::engines::worlds;
use crate::error::Result;
use crate::query::{Claim, Inquiry};
use crate::rules::{Relation, TermId};

/// A situation, as the referee sees it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct State {
    /// Whether the game is over.
    pub terminal: bool,
    /// The fluents that hold.
    pub fluents: Vec<String>,
    /// For each role, in order.
    pub roles: Vec<RoleState>,
}

/// One role's part of a [`State`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RoleState {
    /// Its name.
    pub role: String,
    /// The moves that the rules call legal. In a terminal state none of them can be played.
    pub legal: Vec<String>,
    /// What it perceived in the last step.
    pub percepts: Vec<String>,
    /// Its goal values.
    pub goals: Vec<String>,
}

/// How many plays of some length there are. The numbers are in decimal, as they may be of any size.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The plays.
    pub plays: String,
    /// The different states that they end in.
    pub states: String,
    /// For each role but `random`, the classes of plays that look alike to it.
    pub information_sets: Vec<(String, String)>,
    /// Warnings about the strategy rules.
    pub warnings: Vec<Diagnostic>,
}

pub(crate) fn state(inquiry: &mut Inquiry, after: &str) -> Result<State> {
    let (_, replay) = inquiry.play(after)?;
    let grounder = &mut inquiry.grounder;
    grounder.enter(&replay.state);
    let (terminal, legal, goals) =
        (grounder.is_terminal()?, grounder.by_role(Relation::LEGAL)?, grounder.by_role(Relation::GOAL)?);
    let show = |terms: &Vec<TermId>| inquiry.terms().show_sorted(terms.iter().copied());
    let of_role = |role| RoleState {
        role: inquiry.theory.role_name(role),
        legal: show(&legal[role]),
        percepts: replay.percepts.last().map(|percepts| show(&percepts[role])).unwrap_or_default(),
        goals: show(&goals[role]),
    };
    Ok(State {
        terminal,
        fluents: show(&replay.fluents(inquiry.terms()).collect()),
        roles: (0..legal.len()).map(of_role).collect(),
    })
}

pub(crate) fn count(inquiry: &mut Inquiry, depth: usize) -> Result<Counts> {
    let counts = if !inquiry.restricts_plays() {
        worlds::count(inquiry, depth)
    } else {
        Strategy::new(inquiry, Claim::TRUE).count(depth)
    }?;
    let named = counts.information_sets.iter().map(|(role, sets)| (inquiry.theory.role_name(*role), sets.to_string()));
    Ok(Counts {
        plays: counts.plays.to_string(),
        states: counts.states.to_string(),
        information_sets: named.collect(),
        warnings: inquiry.warnings.clone(),
    })
}
