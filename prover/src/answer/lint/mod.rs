//! What a well-made game satisfies (ST section 3.1), proved or refuted within a time budget.

mod agenda;
mod workers;

use std::sync::Arc;

use super::prove::{Attempt, Wanted, attempt};
use super::{Play, ProofOptions, ProofVerdict, Witness, or_limit};
use crate::budget::Budget;
use crate::circuit::Grounding;
use crate::diagnostic::{Diagnostic, counted};
use crate::engines::{Engine, Portfolio, Problem, Task, Termination};
use crate::error::{Limit, Result};
use crate::query::{Claim, Inquiry};
use crate::tuning::lint::REMARKS_PARTS;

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
    /// The formula that was put to [`Game::prove`](crate::Game::prove), if any. A role can win if
    /// it is refuted.
    pub formula: Option<String>,
    /// One sentence for a person.
    pub reason: String,
    /// A counterexample, or for [`Property::Winnable`] a win. It is a shortest one, unless the time ran
    /// out first and the reason says so.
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
        Property::KnowsMoves => {
            format!("forall M: legal({role},M) -> knows({role}, legal({role},M))")
        }
        Property::KnowsEnd => format!("terminal -> knows({role}, terminal)"),
        Property::KnowsResult => {
            format!(
                "forall V: terminal and goal({role},V) -> knows({role}, terminal -> goal({role},V))"
            )
        }
    })
}

pub(crate) fn lint(
    grounding: &Arc<Grounding>,
    budget: &Budget,
    progress: &mut dyn FnMut(&[Check]),
) -> Result<Lint> {
    use Property::*;
    let theory = &grounding.theory;
    let mut checks = Vec::new();
    for property in [
        Playable,
        Ends,
        OneGoal,
        Winnable,
        KnowsMoves,
        KnowsEnd,
        KnowsResult,
    ] {
        let roles: Vec<_> = match property {
            Ends => vec![None],
            Playable | OneGoal => (0..theory.roles.len()).map(Some).collect(),
            _ => theory.players().map(Some).collect(),
        };
        checks.extend(
            roles
                .into_iter()
                .map(|role| role.map(|role| theory.role_name(role)))
                .map(|role| {
                    let outcome = Outcome::Unknown(Limit::Effort);
                    let formula = formula(property, role.as_deref().unwrap_or_default());
                    Check {
                        property,
                        role,
                        outcome,
                        formula,
                        reason: String::new(),
                        witness: None,
                    }
                }),
        );
    }
    progress(&checks);
    // This finds the game's reach, which the workers would otherwise each look for.
    let idle = or_limit(grounding.idle_parts(&budget.part(REMARKS_PARTS)))?;
    workers::decide_all(&mut checks, grounding, budget, progress)?;
    let mut remarks = grounding.unused_rules();
    remarks.extend(idle.iter().flatten().cloned());
    remarks.sort_by_key(|remark| (remark.location.line, remark.location.column));
    Ok(Lint {
        checks,
        remarks,
        remarks_cut_short: idle.err(),
    })
}

impl Check {
    fn conclude(&mut self, outcome: Outcome, reason: String, witness: Option<Witness>) {
        self.outcome = outcome;
        self.reason = reason;
        self.witness = witness;
    }

    /// Returns false if it has found a play, and there may be a shorter one.
    fn decide(&mut self, inquiry: &mut Inquiry, portfolio: &mut Portfolio) -> Result<bool> {
        let Some(attempt) = self.attempt(inquiry, portfolio, None)? else {
            return self.decide_termination(inquiry, portfolio).map(|()| true);
        };
        let is_shortest = attempt.is_shortest;
        self.take_over(attempt);
        Ok(is_shortest)
    }

    /// Replaces the play that has been found by a shortest one. Returns false if the time was not enough.
    fn shorten(&mut self, inquiry: &mut Inquiry, portfolio: &mut Portfolio) -> Result<bool> {
        let depth = self
            .witness
            .as_ref()
            .map(|witness| witness.play.steps.len());
        let attempt = self.attempt(inquiry, portfolio, depth)?;
        let found =
            attempt.filter(|attempt| matches!(attempt.proof.verdict, ProofVerdict::Refuted(_)));
        Ok(found.map(|attempt| self.take_over(attempt)).is_some())
    }

    /// `None` for a check without a formula.
    fn attempt(
        &self,
        inquiry: &mut Inquiry,
        portfolio: &mut Portfolio,
        depth: Option<usize>,
    ) -> Result<Option<Attempt>> {
        portfolio.forget_claims(inquiry);
        let Some(formula) = &self.formula else {
            return Ok(None);
        };
        let question = &mut inquiry.question(formula)?;
        let options = ProofOptions {
            depth,
            ..ProofOptions::default()
        };
        attempt(
            inquiry,
            portfolio,
            question,
            &options,
            Wanted::Any,
            &mut |_| {},
        )
        .map(Some)
    }

    fn take_over(
        &mut self,
        Attempt {
            proof, is_shortest, ..
        }: Attempt,
    ) {
        // The formula for this one says that the role never wins.
        let seeks_example = self.property == Property::Winnable;
        match proof.verdict {
            ProofVerdict::Holds(_) if seeks_example => {
                self.conclude(
                    Outcome::Refuted,
                    "No play ends with its goal at 100.".into(),
                    None,
                );
            }
            ProofVerdict::Refuted(win) if seeks_example => {
                let steps = counted(win.witness.play.steps.len(), "step");
                let reason = if is_shortest {
                    format!("The shortest win takes {steps}.")
                } else {
                    format!("It can win in {steps}. There may be a shorter win.")
                };
                self.conclude(
                    Outcome::Holds,
                    reason,
                    Some(Witness {
                        holds: true,
                        ..win.witness
                    }),
                );
            }
            ProofVerdict::Unknown(limit) if seeks_example => {
                let sure = proof
                    .cleared
                    .map(|depth| format!("No play of up to {} is a win. ", counted(depth, "step")));
                let reason = format!("{}No verdict, because {limit}.", sure.unwrap_or_default());
                self.conclude(Outcome::Unknown(limit), reason, None);
            }
            ProofVerdict::Holds(_) => self.conclude(Outcome::Holds, proof.reason, None),
            ProofVerdict::Refuted(found) => {
                self.conclude(Outcome::Refuted, proof.reason, Some(found.witness))
            }
            ProofVerdict::Unknown(limit) => {
                self.conclude(Outcome::Unknown(limit), proof.reason, None)
            }
        }
    }

    /// A game ends if its plays are of bounded length. It does not if a play comes back to a state.
    fn decide_termination(
        &mut self,
        inquiry: &mut Inquiry,
        portfolio: &mut Portfolio,
    ) -> Result<()> {
        let problem = Problem {
            task: Task::Termination,
            claim: Claim::TRUE,
        };
        let solved = portfolio.run(inquiry, Engine::Auto, problem, |engine, turn| {
            engine.termination(turn)
        });
        match or_limit(solved)?.map(|solved| solved.value) {
            Ok(Termination::Within(depth)) => {
                self.conclude(
                    Outcome::Holds,
                    format!("No play is longer than {}.", counted(depth, "step")),
                    None,
                );
            }
            Ok(Termination::Ranked) => {
                let reason = "Every play ends, by a lexicographic ranking of the states.";
                self.conclude(Outcome::Holds, reason.into(), None);
            }
            Ok(Termination::Never(lasso)) => {
                let reason = format!(
                    "The state after step {} is that after {}, so play can go round for ever.",
                    lasso.play.len(),
                    counted(lasso.stem, "step")
                );
                let witness = Witness {
                    holds: false,
                    play: Play::new(&lasso.play, inquiry.terms()),
                    chain: Vec::new(),
                };
                self.conclude(Outcome::Refuted, reason, Some(witness));
            }
            Err(limit) => self.conclude(
                Outcome::Unknown(limit),
                format!("No verdict, because {limit}."),
                None,
            ),
        }
        Ok(())
    }
}
