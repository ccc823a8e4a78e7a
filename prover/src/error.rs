//! The two ways to get no answer: the input is at fault, or a limit was hit.

use std::time::Duration;

use crate::diagnostic::Diagnostic;

/// The result of anything that reads input or spends a budget.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is at fault. Holds every error, and the warnings among them, in the order of the
    /// text.
    #[error("{}", .0.iter().filter(|d| d.is_error()).map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))]
    Input(Vec<Diagnostic>),
    /// The answer is `unknown`.
    #[error(transparent)]
    Unknown(#[from] Limit),
    /// A check of ken's own work failed, so the answer is withheld.
    #[error("internal error: {0}")]
    Internal(&'static str),
}

/// The limit that made an answer `unknown`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// The time ran out.
    #[error("the time limit of {0:?} was reached")]
    Time(Duration),
    /// The work needs more than this many bytes.
    #[error("the memory limit of {} MiB was reached", .0 >> 20)]
    Memory(usize),
    /// The caller gave up.
    #[error("the request was cancelled")]
    Cancelled,
    /// The method used up the steps that it was allowed.
    #[error("the work allowed for this method was used up")]
    Effort,
    /// The terms in a play grow deeper than this.
    #[error("the terms in a play nest more than {0} deep")]
    TermDepth(usize),
    /// The question needs a list of all that can ever hold, and the game is too large for one.
    #[error("this needs a list of all that can ever hold, and the game is too large for one")]
    GroundSize,
    /// The ground theory has more atoms and gates than [`Bounds`](crate::Bounds) allows.
    #[error("the limit of {0} ground atoms and gates was reached")]
    GroundBound(usize),
    /// The requests of a [`Host`](crate::Host) together need more than this many bytes.
    #[error("the limit of {} MiB for all requests together was reached", .0 >> 20)]
    SharedMemory(usize),
    /// A formula that was to be written out is larger than one that can be read.
    #[error("the result is too large to write out as a formula")]
    FormulaSize,
    /// The engine works on many states at once, and the arithmetic overflows for some combination
    /// of their values.
    #[error("the arithmetic overflows for some values that this engine cannot rule out")]
    Overflow,
    /// The engine cannot answer this kind of question.
    #[error("{0}")]
    Unsupported(&'static str),
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(vec![diagnostic])
    }
}

/// For an attempt at a short cut: it has found nothing if it ran into a limit that the long way may
/// stay within.
pub(crate) fn or_give_up<T>(attempt: Result<Option<T>>) -> Result<Option<T>> {
    match attempt {
        Err(Error::Unknown(
            Limit::Effort
            | Limit::Memory(_)
            | Limit::TermDepth(_)
            | Limit::GroundSize
            | Limit::Overflow,
        )) => Ok(None),
        other => other,
    }
}
