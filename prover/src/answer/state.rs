//! What the rules say about one situation, and how many situations there are.

use num_bigint::BigUint;

use crate::diagnostic::Diagnostic;
use crate::engines::{Engine, Portfolio, Problem, Task};
use crate::error::Result;
use crate::query::{Claim, Inquiry, JointMoves};
use crate::rules::{Relation, TermId};
use crate::structure::with_any_beliefs;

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
    /// For each role but `random`, the classes of plays that are indistinguishable to it.
    pub information_sets: Vec<(String, String)>,
    /// Warnings about the strategy rules.
    pub warnings: Vec<Diagnostic>,
    exact: ExactCounts,
}

impl Counts {
    /// The same counts as numbers.
    pub fn exact(&self) -> &ExactCounts {
        &self.exact
    }
}

/// [`Counts`] as numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExactCounts {
    /// The plays.
    pub plays: BigUint,
    /// The different states that they end in.
    pub states: BigUint,
    /// For each role but `random`, the classes of plays that it cannot tell apart.
    pub information_sets: Vec<(String, BigUint)>,
}

pub(crate) fn state(inquiry: &mut Inquiry, after: &JointMoves) -> Result<State> {
    with_any_beliefs(inquiry, |inquiry| state_after(inquiry, after))
}

fn state_after(inquiry: &mut Inquiry, after: &JointMoves) -> Result<State> {
    let (_, replay) = inquiry.resolve_play(Vec::new(), after)?;
    let grounder = &mut inquiry.grounder;
    grounder.enter(&replay.state);
    let terminal = grounder.is_terminal()?;
    let legal = grounder.by_role(Relation::LEGAL)?;
    let goals = grounder.by_role(Relation::GOAL)?;
    let show = |terms: &Vec<TermId>| inquiry.terms().show_sorted(terms.iter().copied());
    let of_role = |role| RoleState {
        role: inquiry.theory.role_name(role),
        legal: show(&legal[role]),
        percepts: replay
            .percepts
            .last()
            .map(|percepts| show(&percepts[role]))
            .unwrap_or_default(),
        goals: show(&goals[role]),
    };
    Ok(State {
        terminal,
        fluents: show(&replay.fluents(inquiry.terms()).collect()),
        roles: (0..legal.len()).map(of_role).collect(),
    })
}

pub(crate) fn count(inquiry: &mut Inquiry, depth: usize) -> Result<Counts> {
    let problem = Problem {
        task: Task::Count,
        claim: Claim::TRUE,
    };
    let counts = Portfolio::default()
        .run(inquiry, Engine::Auto, problem, |engine, turn| {
            engine.count(turn, depth)
        })?
        .value;
    let named = counts
        .information_sets
        .into_iter()
        .map(|(role, sets)| (inquiry.theory.role_name(role), sets));
    let exact = ExactCounts {
        plays: counts.plays,
        states: counts.states.into(),
        information_sets: named.collect(),
    };
    Ok(Counts {
        plays: exact.plays.to_string(),
        states: exact.states.to_string(),
        information_sets: exact
            .information_sets
            .iter()
            .map(|(role, sets)| (role.clone(), sets.to_string()))
            .collect(),
        warnings: inquiry.warnings.clone(),
        exact,
    })
}
