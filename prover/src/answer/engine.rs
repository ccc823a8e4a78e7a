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
/// The steps of the strategy engine's first turn, which are enough for a game with a few hundred states.
const FIRST_SURVEY: u64 = 100_000;

/// The order and the lengths of the engines' turns.
pub(super) struct Turns {
    /// The steps of a first turn of the worlds engine: small sets are done before a solver would be set up.
    pub opening: u64,
    pub needs_refinement: bool,
    /// The length of the play or view, if one is given.
    pub steps: usize,
    /// Whether the answer may hang on plays without end. Only the strategy engine can tell that such plays go round.
    pub is_unbounded: bool,
}

impl Turns {
    /// A formula without knowledge has only states to list, which grow far more slowly than beliefs.
    pub fn for_claim(claims: &Claims, sought: Claim, opening: u64) -> Self {
        Self {
            opening: if claims.is_modal(sought) { opening } else { 16 * opening },
            needs_refinement: claims.doubts(!sought),
            steps: 0,
            is_unbounded: claims.parts(sought).into_iter().any(|part| claims.horizon(part).is_none()),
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
        let round = |steps: u64| {
            [
                (Method::Sat, steps),
                (Method::Worlds, steps.saturating_mul(2)),
                (Method::Strategy, steps.max(LONG_TURN) / GROWTH),
            ]
        };
        let is_unbounded = self.is_unbounded;
        [(Method::Worlds, self.opening), (Method::Strategy, FIRST_SURVEY)]
            .into_iter()
            .chain(rounds.flat_map(round))
            .filter(move |&(method, steps)| steps > 0 && (is_unbounded || method != Method::Strategy))
    }
}

impl Method {
    fn engine(self) -> Engine {
        match self {
            Self::Worlds => Engine::Worlds,
            Self::Sat => Engine::Sat,
            Self::Regression => Engine::Regression,
            Self::Strategy => Engine::Strategy,
        }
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
        let mut left = match self {
            Self::Auto if turns.is_unbounded => vec![Method::Worlds, Method::Sat, Method::Strategy],
            Self::Auto => vec![Method::Worlds, Method::Sat],
            Self::Worlds => return attempt(Method::Worlds, u64::MAX).map(|found| (found, self)),
            Self::Sat => return attempt(Method::Sat, u64::MAX).map(|found| (found, self)),
            Self::Regression => return attempt(Method::Regression, u64::MAX).map(|found| (found, self)),
            Self::Strategy => return attempt(Method::Strategy, u64::MAX).map(|found| (found, self)),
            Self::Diagrams => return Err(Limit::Unsupported("the diagram engine gives only odds").into()),
        };
        let mut try_turn = |method: Method, effort: u64| match attempt(method, effort) {
            Err(Error::Unknown(limit)) if !matches!(limit, Limit::Time(_) | Limit::Cancelled) => {
                tracing::debug!(?method, effort, %limit, "gave up");
                Ok(Err(limit))
            }
            other => other.map(|found| Ok((found, method.engine()))),
        };
        let mut reason = Limit::Effort;
        for (method, effort) in turns.iter() {
            if !left.contains(&method) {
                continue;
            }
            let limit = match try_turn(method, if left == [method] { u64::MAX } else { effort })? {
                Ok(found) => return Ok(found),
                Err(limit) => limit,
            };
            // With the worlds engine out, the solver does not start over again and again for the strategy engine's sake.
            let is_in_the_way = method == Method::Strategy && effort > FIRST_SURVEY && !left.contains(&Method::Worlds);
            if limit != Limit::Effort || left == [method] || is_in_the_way {
                left.retain(|&other| other != method);
            }
            // That one engine cannot do this kind of thing is not the reason if another can.
            let is_beside_the_point = method == Method::Worlds && matches!(limit, Limit::Unsupported(_));
            if method != Method::Strategy && limit != Limit::Effort && (reason == Limit::Effort || !is_beside_the_point)
            {
                reason = limit;
            }
            if left.iter().all(|&other| other == Method::Strategy) {
                break;
            }
        }
        // The strategy engine is seldom the quickest, but it takes every formula.
        try_turn(Method::Strategy, u64::MAX)?.map_err(|_| reason.into())
    }
}
