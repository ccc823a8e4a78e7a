//! The choice of an engine.

use crate::engines::Root;
use crate::error::{Error, Limit, Result};
use crate::query::{Claim, Claims, Inquiry};

/// A method of answering.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Whichever finishes first when they take turns.
    #[default]
    Auto,
    /// Moves sets of situations forward. It does not answer questions about time.
    Worlds,
    /// Unrolls the theory for a SAT solver.
    Sat,
    /// Regresses the formula to the start. It does not answer questions about time or common knowledge.
    Regression,
    /// Walks the states, or the plays if it must. It alone answers `can`, and questions about roles that follow rules.
    Strategy,
    /// Counts plays in decision diagrams. It gives only odds, of formulas without knowledge or time.
    Diagrams,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    Worlds,
    Sat,
    Regression,
    Strategy,
}

/// The steps of the solver's first turn if a claim needs refinement, where listing worlds is often the better way.
const SHORT_TURN: u64 = 4_000_000;
/// Otherwise the solver is the better bet once the worlds have proved many, and a turn cut short is work lost.
const LONG_TURN: u64 = 128_000_000;
/// How many times as long each round is as the one before.
const GROWTH: u64 = 8;

/// The order and the lengths of the engines' turns.
pub(super) struct Turns {
    /// The steps of a first turn of the worlds engine: small sets are done before a solver would be set up.
    pub opening: u64,
    pub needs_refinement: bool,
    /// The length of the play or view, if one is given.
    pub steps: usize,
}

impl Turns {
    /// A formula without knowledge has only states to list, which grow far more slowly than beliefs.
    pub fn for_claim(claims: &Claims, sought: Claim, opening: u64) -> Self {
        Self {
            opening: if claims.is_modal(sought) { opening } else { 16 * opening },
            needs_refinement: claims.doubts(!sought),
            steps: 0,
        }
    }

    /// Both verdicts are sought, and the one that says something is possible is the one that takes a solver.
    pub fn for_question(claims: &Claims, claim: Claim, root: Root) -> Self {
        let steps = match root {
            Root::Play(play) => play.len(),
            Root::View(view) => view.steps.len(),
        };
        Self { steps, ..Self::for_claim(claims, claim.negate_if(!claims.doubts(claim)), 30_000) }
    }

    fn iter(&self) -> impl Iterator<Item = (Method, u64)> {
        let first = if self.needs_refinement { SHORT_TURN } else { LONG_TURN };
        // On a long play, a turn of the usual length would end before the solver had got through it.
        let first = first.saturating_mul((1 + self.steps as u64 / 100).saturating_pow(2));
        let rounds = std::iter::successors(Some(first), |steps| Some(steps.saturating_mul(GROWTH)));
        Some((Method::Worlds, self.opening))
            .filter(|_| self.opening > 0)
            .into_iter()
            .chain(rounds.flat_map(|steps| [(Method::Sat, steps), (Method::Worlds, steps.saturating_mul(2))]))
    }
}

impl Engine {
    /// The engine for a claim, which is this one unless only the strategy engine will do.
    pub(super) fn suited(self, inquiry: &Inquiry, claim: Claim) -> Result<Self> {
        match self {
            _ if !inquiry.restricts_plays() && !inquiry.claims.is_strategic(claim) => Ok(self),
            Self::Auto | Self::Strategy => Ok(Self::Strategy),
            _ => Err(Limit::Unsupported(
                "only the strategy engine answers questions about strategies or with knowledge in the rules, and it has no certificates",
            )
            .into()),
        }
    }

    /// Calls `attempt` with a method and the steps that it may take, until one attempt ends otherwise than by them.
    ///
    /// The engines take turns rather than race, and turns are counted in steps rather than time. So a question gets the
    /// same evidence in every run, and takes one core.
    pub(super) fn run<T>(self, turns: &Turns, mut attempt: impl FnMut(Method, u64) -> Result<T>) -> Result<(T, Self)> {
        let mut given_up = match self {
            Self::Regression => return attempt(Method::Regression, u64::MAX).map(|found| (found, self)),
            Self::Strategy => return attempt(Method::Strategy, u64::MAX).map(|found| (found, self)),
            Self::Diagrams => return Err(Limit::Unsupported("the diagram engine gives only odds").into()),
            Self::Auto => None,
            Self::Worlds => Some((Method::Sat, None)),
            Self::Sat => Some((Method::Worlds, None)),
        };
        for (method, effort) in turns.iter() {
            if given_up.is_some_and(|(other, _)| other == method) {
                continue;
            }
            let limit = match attempt(method, if given_up.is_some() { u64::MAX } else { effort }) {
                Err(Error::Unknown(limit)) if !matches!(limit, Limit::Time(_) | Limit::Cancelled) => limit,
                other => {
                    return other.map(|found| (found, if method == Method::Sat { Self::Sat } else { Self::Worlds }));
                }
            };
            tracing::debug!(?method, effort, %limit, "gave up");
            match (given_up, limit) {
                (None, Limit::Effort) => {}
                (None, _) => given_up = Some((method, Some(limit))),
                // That one engine cannot do this kind of thing is not the reason if the other can.
                (Some((_, Some(earlier))), Limit::Unsupported(_)) if method == Method::Worlds => {
                    return Err(earlier.into());
                }
                (Some(_), _) => return Err(limit.into()),
            }
        }
        Err(Limit::Effort.into())
    }
}
