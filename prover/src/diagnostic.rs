//! Errors and warnings about a user's text, with the place that they point at.

use std::fmt;

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The input is refused.
    Error,
    /// The input is read, in the way that the message says.
    Warning,
}

/// Which of a request's texts a [`Diagnostic`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Input {
    /// The game's rules.
    Rules,
    /// The question.
    Formula,
    /// The joint moves of a play.
    Moves,
    /// A role's own moves and percepts.
    View,
    /// The name of a role.
    Role,
    /// A suite of expected answers.
    Suite,
    /// A file of strategy rules.
    Strategies,
    /// The rule that a role is to follow.
    Rule,
    /// A game tree.
    Tree,
    /// A scene in SMCDEL's language.
    Scene,
}

/// An error or a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether the input is refused.
    pub severity: Severity,
    /// A stable name for the kind of fault, such as `unbound-variable`.
    pub code: &'static str,
    /// What is wrong, in the user's own words where possible.
    pub message: String,
    /// What to do about it.
    pub hint: String,
    /// Where it is.
    pub location: Box<Location>,
}

/// A place in a text, with enough of the text to show it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The text.
    pub input: Input,
    /// The line, counted from 1.
    pub line: usize,
    /// The column in characters, counted from 1.
    pub column: usize,
    /// The line, or of a long line the part around the place. It has no control characters.
    pub excerpt: String,
    /// The characters of `excerpt` to underline.
    pub underline: std::ops::Range<usize>,
}

impl Diagnostic {
    /// Whether the input is refused.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The text that the diagnostic points at.
    pub fn underlined(&self) -> String {
        let Location {
            excerpt, underline, ..
        } = &*self.location;
        excerpt
            .chars()
            .skip(underline.start)
            .take(underline.len())
            .collect()
    }

    pub(crate) fn hint(self, hint: impl Into<String>) -> Self {
        Self {
            hint: hint.into(),
            ..self
        }
    }

    pub(crate) fn warning(self) -> Self {
        Self {
            severity: Severity::Warning,
            ..self
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "{}:{}: {} ({})",
            self.location.line, self.location.column, self.message, self.hint
        )
    }
}

/// The candidate that `word` is most likely a slip for, if any is near.
pub(crate) fn nearest<T: AsRef<str>>(
    word: &str,
    candidates: impl IntoIterator<Item = T>,
) -> Option<T> {
    let comparable = |other: &T| word.len().max(other.as_ref().len()) <= 200;
    candidates
        .into_iter()
        .filter(comparable)
        .map(|other| (strsim::osa_distance(word, other.as_ref()), other))
        .filter(|(distance, _)| *distance <= (word.len() / 3).max(1))
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, other)| other)
}

/// A list for a message: the first few items, and how many more there are.
pub(crate) fn listing(items: &[String]) -> String {
    const SHOWN: usize = 12;
    match items.len().checked_sub(SHOWN) {
        Some(more @ 1..) => format!("{} and {more} more", items[..SHOWN].join(", ")),
        _ => items.join(", "),
    }
}

/// A count with its noun: "1 step", "2 steps".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
