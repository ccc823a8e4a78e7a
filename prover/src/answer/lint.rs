//! What a well-made game satisfies (ST section 3.1), proved or refuted within a time budget.

use super::engine::{Method, Turns};
use super::{Engine, Play, ProofOptions, ProofVerdict, Witness, or_limit, prove};
use crate::budget::Budget;
use crate::circuit::Grounding;
use crate::diagnostic::{Diagnostic, counted};
use crate::engines::Deepening;
use crate::engines::sat::Sat;
use crate::engines::strategy::Strategy;
use crate::engines::worlds::Worlds;
use crate::error::{Limit, Result, or_give_up};
use crate::query::{Claim, Inquiry};

/// Something that an author wants of a game.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Property {
    /// The role has a legal move until the game is over.
    Playable,
    /// No play goes on for ever.
    Ends,
    /// The role has exactly one goal value when the game is over.
    OneGoal,
    /// Some play ends with the role's goal at 100.
    Winnable,
    /// The role always knows its legal moves.
    KnowsMoves,
    /// The role knows when the game is over.
    KnowsEnd,
    /// When the game is over, the role knows its goal value.
    KnowsResult,
}

/// Whether a game has a [`Property`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It has.
    Holds,
    /// It has not.
    Refuted,
    /// A limit was hit.
    Unknown(Limit),
}

/// One property, for one role if it is about one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Check {
    /// The property.
    pub property: Property,
    /// The role.
    pub role: Option<String>,
    /// Whether the game has it.
    pub outcome: Outcome,
    /// The formula that was put to [`Game::prove`](crate::Game::prove), if any. A role can win if it is refuted.
    pub formula: Option<String>,
    /// One sentence for a person.
    pub reason: String,
    /// A shortest counterexample, or for [`Property::Winnable`] a shortest win.
    pub witness: Option<Witness>,
}

/// All that there is to say about a game's design.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lint {
    /// By property, then by role.
    pub checks: Vec<Check>,
    /// The rules, fluents and moves that can never matter, in the order of the text.
    pub remarks: Vec<Diagnostic>,
    /// Set if the search for those did not finish.
    pub remarks_cut_short: Option<Limit>,
}

fn formula(property: Property, role: &str) -> Option<String> {
    Some(match property {
        Property::Ends => return None,
        Property::Playable => format!("terminal or (exists M: legal({role},M))"),
        Property::OneGoal => format!("terminal -> (exactly 1 V: goal({role},V))"),
        Property::Winnable => format!("not (terminal and goal({role},100))"),
        Property::KnowsMoves => format!("forall M: legal({role},M) -> knows({role}, legal({role},M))"),
        Property::KnowsEnd => format!("terminal -> knows({role}, terminal)"),
        Property::KnowsResult => {
            format!("forall V: terminal and goal({role},V) -> knows({role}, terminal -> goal({role},V))")
        }
    })
}

pub(crate) fn lint(grounding: &Grounding, budget: &Budget, progress: &mut dyn FnMut(&[Check])) -> Result<Lint> {
    use Property::*;
    let theory = &grounding.theory;
    let mut checks = Vec::new();
    for property in [Playable, Ends, OneGoal, Winnable, KnowsMoves, KnowsEnd, KnowsResult] {
        let roles: Vec<_> = match property {
            Ends => vec![None],
            Playable | OneGoal => (0..theory.roles.len()).map(Some).collect(),
            _ => theory.players().map(Some).collect(),
        };
        checks.extend(roles.into_iter().map(|role| role.map(|role| theory.role_name(role))).map(|role| {
            let (outcome, formula) =
                (Outcome::Unknown(Limit::Effort), formula(property, role.as_deref().unwrap_or_default()));
            Check { property, role, outcome, formula, reason: String::new(), witness: None }
        }));
    }
    progress(&checks);
    let mut remarks = grounding.unused_rules();
    let idle = or_limit(grounding.idle_parts(&budget.part(4)))?;
    remarks.extend(idle.iter().flatten().cloned());
    remarks.sort_by_key(|remark| (remark.location.line, remark.location.column));
    // A short first round settles the easy checks, so that the hard ones can share all the time that is left.
    for thrift in [4, 1] {
        let is_open = |check: &Check| matches!(check.outcome, Outcome::Unknown(Limit::Effort | Limit::Time(_)));
        let mut open: Vec<_> = (0..checks.len()).filter(|&number| is_open(&checks[number])).rev().collect();
        while let Some(number) = open.pop() {
            run(&mut checks[number], &mut Inquiry::new(grounding, &budget.part(thrift * (open.len() as u32 + 1))))?;
            if !is_open(&checks[number]) {
                progress(&checks);
            }
        }
    }
    Ok(Lint { checks, remarks, remarks_cut_short: idle.err() })
}

fn run(check: &mut Check, inquiry: &mut Inquiry) -> Result<()> {
    let Some(formula) = &check.formula else {
        let unknown = |limit| (Outcome::Unknown(limit), format!("No verdict, because {limit}."), None);
        (check.outcome, check.reason, check.witness) = or_limit(ending(inquiry))?.unwrap_or_else(unknown);
        return Ok(());
    };
    let mut question = inquiry.question(formula)?;
    let (proof, _) = prove::attempt(inquiry, &mut question, &ProofOptions::default(), &mut |_| {})?;
    (check.outcome, check.reason, check.witness) = match (proof.verdict, check.property == Property::Winnable) {
        (ProofVerdict::Holds(_), false) => (Outcome::Holds, proof.reason, None),
        (ProofVerdict::Refuted(counterexample), false) => {
            (Outcome::Refuted, proof.reason, Some(counterexample.witness))
        }
        (ProofVerdict::Unknown(limit), false) => (Outcome::Unknown(limit), proof.reason, None),
        (ProofVerdict::Holds(_), true) => (Outcome::Refuted, "No play ends with its goal at 100.".into(), None),
        (ProofVerdict::Refuted(win), true) => {
            let reason = format!("The shortest win takes {}.", counted(win.witness.play.steps.len(), "step"));
            (Outcome::Holds, reason, Some(Witness { holds: true, ..win.witness }))
        }
        (ProofVerdict::Unknown(limit), true) => {
            let sure = proof.cleared.map(|depth| format!("No play of up to {} is a win. ", counted(depth, "step")));
            (Outcome::Unknown(limit), format!("{}No verdict, because {limit}.", sure.unwrap_or_default()), None)
        }
    };
    Ok(())
}

/// A game ends if plays are of bounded length. It does not if a play comes back to a state, as it can then go round again.
fn ending(inquiry: &mut Inquiry) -> Result<(Outcome, String, Option<Witness>)> {
    fn longest<'g, E: Deepening<'g>, T>(
        engine: &mut E,
        mut stop: impl FnMut(&mut E) -> Result<Option<T>>,
    ) -> Result<Result<usize, T>> {
        let mut depth = 0;
        loop {
            engine.deepen()?;
            if !engine.has_plays()? {
                return Ok(Ok(depth));
            } else if let Some(found) = stop(engine)? {
                return Ok(Err(found));
            }
            depth += 1;
        }
    }
    let (found, _) = Engine::Auto.suited(inquiry, Claim::TRUE)?.run(
        &Turns { opening: 3_000_000, needs_refinement: true, steps: 0, is_unbounded: false },
        |method, effort| match method {
            Method::Worlds => longest(&mut Worlds::new(inquiry, Claim::TRUE, effort)?, |_| Ok(None)),
            Method::Strategy => {
                let mut has_looked = false;
                longest(&mut Strategy::new(inquiry, Claim::TRUE), |engine| {
                    // Once all states have been seen, one look settles it.
                    let is_due = engine.closure().is_some() && !std::mem::replace(&mut has_looked, true);
                    if is_due { engine.repetition() } else { Ok(None) }
                })
            }
            _ => match or_give_up(Sat::new(inquiry, effort.saturating_mul(8), false).plain_bound())? {
                Some(bound) => Ok(Ok(bound)),
                None => longest(&mut Sat::new(inquiry, effort, false), Sat::repetition),
            },
        },
    )?;
    Ok(match found {
        Ok(depth) => (Outcome::Holds, format!("No play is longer than {}.", counted(depth, "step")), None),
        Err((play, earlier)) => {
            let reason = format!(
                "The state after step {} is that after {}, so play can go round for ever.",
                play.len(),
                counted(earlier, "step")
            );
            (
                Outcome::Refuted,
                reason,
                Some(Witness { holds: false, play: Play::new(&play, inquiry.terms()), chain: Vec::new() }),
            )
        }
    })
}
