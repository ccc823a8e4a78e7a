//! What a strategy rule recommends and what comes of following it, and the strategies that the
//! prover finds.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::follow::History;
use super::{At, Outcome, Play, or_limit};
use crate::diagnostic::Diagnostic;
use crate::engines::strategy::{Findings, Strategy};
use crate::engines::{Engine, Oracle, Plan, Portfolio, Problem, Task};
use crate::error::{Limit, Result};
use crate::query::{self, Claim, Follower, Inquiry, Statement};
use crate::rules::{Pattern, Relation, TermId};

/// No more rows than this are returned, so that a table always fits in a strategy file.
const MAX_TABLE_BYTES: usize = 4 << 20;
const MAX_PAIRS: usize = 1000;

/// One move of a [`StrategyTable`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// The member of the coalition.
    pub role: String,
    /// What it goes by: `view [..]`, `last [..] legal [..]`, `state [..]` or `after [..]`.
    pub cue: String,
    /// Its move.
    pub choice: String,
}

/// A coalition's strategy.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StrategyTable {
    /// The rows that some play needs.
    pub rows: Vec<Row>,
    /// How many more there are, if they are too many to return.
    pub omitted_rows: usize,
}

impl StrategyTable {
    pub(super) fn new(plan: &Plan, inquiry: &Inquiry) -> Self {
        let rows = plan.iter().map(|(role, cue, choice)| Row {
            role: inquiry.theory.role_name(*role),
            cue: inquiry.show_cue(cue),
            choice: inquiry.terms().show(*choice),
        });
        let mut bytes = 0;
        let fits = |row: &Row| {
            bytes += row.role.len() + row.cue.len() + row.choice.len() + 8;
            bytes <= MAX_TABLE_BYTES
        };
        let rows: Vec<_> = rows.take_while(fits).collect();
        Self {
            omitted_rows: plan.len() - rows.len(),
            rows,
        }
    }

    /// A strategy file whose rule `plan` follows the table, and allows any move where that has
    /// none. `None` if rows are omitted.
    pub fn file(&self) -> Option<String> {
        let rows: Vec<_> = self
            .rows
            .iter()
            .map(|Row { role, cue, choice }| format!("\n    {role} {cue}: {choice}"))
            .collect();
        (self.omitted_rows == 0).then(|| {
            format!(
                "version 1.\n\nplan := prefer(table({}\n), true).\n",
                rows.join(",")
            )
        })
    }
}

/// What a rule recommends after a play, or on a view.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recommendation {
    /// Whether it is, or on a view may be, the role's turn. A rule has no say when it is not.
    pub is_turn: bool,
    /// The moves. On a view, those that it recommends in every play that fits.
    pub moves: Vec<String>,
    /// Those that it recommends in only some.
    pub perhaps: Vec<String>,
    /// Warnings about the strategy rules.
    pub warnings: Vec<Diagnostic>,
}

/// Something that a strategy rule may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RuleProperty {
    /// It recommends a move somewhere.
    Valid,
    /// It recommends one whenever it is the role's turn.
    Complete,
    /// It never recommends two.
    Deterministic,
    /// It is complete and deterministic.
    Functional,
    /// The role is to make the same moves after plays that are indistinguishable to it.
    Playable,
}

/// Whether a rule has a [`RuleProperty`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleCheck {
    /// The property.
    pub property: RuleProperty,
    /// Whether the rule has it.
    pub outcome: Outcome,
    /// Shortest plays that show it, each with the moves recommended after it: one for a valid rule
    /// or a counterexample, and two that are indistinguishable for a rule that is not playable.
    pub examples: Vec<(Play, Vec<String>)>,
}

/// All that there is to say about a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleReport {
    /// One for each property.
    pub checks: Vec<RuleCheck>,
    /// How many pairs of a state and a recommended move there are, if all states have been seen.
    pub pair_count: Option<usize>,
    /// The first thousand: the fluents, and the move.
    pub pairs: Vec<(Vec<String>, String)>,
    /// Warnings about the strategy rules.
    pub warnings: Vec<Diagnostic>,
}

/// The plays that end with the same goal values.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ending {
    /// For each role, its goal values.
    pub goals: Vec<Vec<String>>,
    /// Whether the game is over. If not, a rule has recommended nothing, or a role has no legal
    /// move.
    pub is_terminal: bool,
    /// How many there are, in decimal.
    pub plays: String,
    /// A shortest one.
    pub example: Play,
}

/// How the plays that comply end.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcomes {
    /// Those in which the game is over come first.
    pub endings: Vec<Ending>,
    /// How many plays end with the game over, in decimal.
    pub complete_plays: String,
    /// Warnings about the strategy rules.
    pub warnings: Vec<Diagnostic>,
}

/// The best that a role can make sure of while the others follow their rules.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BestReply {
    /// The greatest goal value that it gets at least, and how. `None` if it cannot make sure of
    /// any.
    pub best: Option<(String, StrategyTable)>,
    /// Warnings about the strategy rules.
    pub warnings: Vec<Diagnostic>,
}

fn engine_at<'a>(inquiry: &'a mut Inquiry, at: At) -> Result<Strategy<'a>> {
    let history = History::read(inquiry, at)?;
    Strategy::new(inquiry, Claim::TRUE).at(history.root())
}

pub(crate) fn recommend(
    inquiry: &mut Inquiry,
    follower: &Follower,
    at: At,
) -> Result<Recommendation> {
    let (history, rule) = (History::read(inquiry, at)?, follower.rule);
    let problem = Problem {
        task: Task::Recommend,
        claim: Claim::TRUE,
    };
    let solved = Portfolio::default().run(inquiry, Engine::Auto, problem, |engine, turn| {
        engine.recommend(turn, history.root(), rule)
    });
    let found = solved?.value;
    let is_turn = found.is_some();
    let [moves, perhaps] = found
        .unwrap_or_default()
        .map(|moves| inquiry.terms().show_sorted(moves));
    Ok(Recommendation {
        is_turn,
        moves,
        perhaps,
        warnings: inquiry.warnings.clone(),
    })
}

pub(crate) fn check_rule(inquiry: &mut Inquiry, follower: &Follower) -> Result<RuleReport> {
    let mut findings = Findings::default();
    let mut engine = Strategy::new(inquiry, Claim::TRUE);
    let moves = or_limit(engine.check_moves(follower.rule, &mut findings))?;
    let views = or_limit(engine.check_views(follower.rule, &mut findings))?;
    drop(engine);
    let Findings {
        pairs,
        some,
        none,
        several,
        has_seen_all,
        unplayable,
    } = findings;
    let terms = inquiry.terms();
    let check = |property, examples: &[(query::Play, Vec<TermId>)], search: Result<(), Limit>| {
        let outcome = match search {
            Err(limit) if examples.is_empty() => Outcome::Unknown(limit),
            _ if examples.is_empty() == (property == RuleProperty::Valid) => Outcome::Refuted,
            _ => Outcome::Holds,
        };
        let examples = examples.iter().map(|(play, moves)| {
            (
                Play::new(play, terms),
                terms.show_sorted(moves.iter().copied()),
            )
        });
        RuleCheck {
            property,
            outcome,
            examples: examples.collect(),
        }
    };
    let checks = vec![
        check(RuleProperty::Valid, some.as_slice(), moves),
        check(RuleProperty::Complete, none.as_slice(), moves),
        check(RuleProperty::Deterministic, several.as_slice(), moves),
        check(
            RuleProperty::Functional,
            none.iter()
                .chain(&several)
                .min_by_key(|example| example.0.len())
                .cloned()
                .as_slice(),
            moves,
        ),
        check(
            RuleProperty::Playable,
            unplayable.as_ref().map_or(&[], |pair| pair),
            views,
        ),
    ];
    let pair_count = has_seen_all.then_some(pairs.len());
    let pairs = pairs
        .into_iter()
        .take(MAX_PAIRS)
        .map(|(fluents, choice)| (terms.show_sorted(fluents), terms.show(choice)))
        .collect();
    Ok(RuleReport {
        checks,
        pair_count,
        pairs,
        warnings: inquiry.warnings.clone(),
    })
}

pub(crate) fn outcomes(inquiry: &mut Inquiry, at: At) -> Result<Outcomes> {
    let mut ends = BTreeMap::new();
    engine_at(inquiry, at)?.ends(|inquiry, play, plays| {
        let is_terminal = inquiry.grounder.is_terminal()?;
        let goals = inquiry.grounder.by_role(Relation::GOAL)?;
        let goals: Vec<_> = goals
            .into_iter()
            .map(|values| inquiry.terms().show_sorted(values))
            .collect();
        ends.entry((!is_terminal, goals))
            .or_insert_with(|| (BigUint::ZERO, Play::new(&play(), inquiry.terms())))
            .0 += plays;
        Ok(())
    })?;
    let complete: BigUint = ends
        .iter()
        .filter(|(key, _)| !key.0)
        .map(|(_, end)| &end.0)
        .sum();
    let ending = |((is_stopped, goals), (plays, example)): ((bool, _), (BigUint, _))| Ending {
        goals,
        is_terminal: !is_stopped,
        plays: plays.to_string(),
        example,
    };
    Ok(Outcomes {
        endings: ends.into_iter().map(ending).collect(),
        complete_plays: complete.to_string(),
        warnings: inquiry.warnings.clone(),
    })
}

pub(crate) fn best_reply(inquiry: &mut Inquiry, role: &str, after: &str) -> Result<BestReply> {
    let role = inquiry.theory.roles[inquiry.role(role)?];
    let mut values: Vec<_> = inquiry
        .all_atoms(Relation::GOAL)?
        .into_iter()
        .filter(|args| args[0] == role)
        .map(|args| args[1])
        .collect();
    values.retain(|&value| inquiry.terms().integer(value).is_some());
    values.sort_by(|&a, &b| inquiry.terms().compare(b, a));
    let mut engine = engine_at(inquiry, At::After(after))?;
    let mut enough = Vec::new();
    let mut best = None;
    for value in values {
        let Inquiry {
            claims, strategies, ..
        } = engine.inquiry();
        enough.push(claims.atom(Relation::GOAL, &[role, value]));
        let parts = [
            claims.atom(Relation::TERMINAL, &[]),
            claims.or(enough.iter().copied()),
        ];
        let goal = claims.and(parts);
        let objective = claims.state(Statement::Until(Claim::TRUE, goal));
        let claim = claims.state(Statement::Can(
            vec![Pattern::Ground(role)],
            *strategies,
            objective,
        ));
        if let Some(point) = engine.find(claim)? {
            let plan = engine.plan(&point, claim)?.unwrap_or_default();
            let inquiry = engine.inquiry();
            best = Some((
                inquiry.terms().show(value),
                StrategyTable::new(&plan, inquiry),
            ));
            break;
        }
    }
    Ok(BestReply {
        best,
        warnings: engine.inquiry().warnings.clone(),
    })
}
