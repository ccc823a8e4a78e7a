//! Regression suites: TOML files of questions about one game, with the answers that are expected.

mod read;
mod record;
mod size;

use std::collections::BTreeSet;
use std::fmt::{self, Display};

use crate::diagnostic::{Diagnostic, Input};
use crate::query::Strategies;
use crate::syntax::{Source, parse_role};

/// A suite that has been read.
#[derive(Debug)]
#[non_exhaustive]
pub struct Suite {
    /// A path from the suite's folder, or the name of a built-in game.
    pub game: Option<String>,
    /// In the order of the text.
    pub cases: Vec<Case>,
    /// The errors outside the cases. The suite cannot pass with any, but its cases can be run.
    pub faults: Vec<Diagnostic>,
    source: Source,
    bytes: Vec<u8>,
}

/// One question and its expected answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Case {
    /// The name of its table: `state`, `count`, `ask`, `odds` or `prove`.
    pub kind: &'static str,
    /// Its place among those of its kind, from 1.
    pub number: usize,
    /// The line that it starts on.
    pub line: usize,
    /// What its author calls it.
    pub name: Option<String>,
    /// The question, or why it cannot be read.
    pub question: Result<Question, Vec<Diagnostic>>,
    /// Empty if no answer has been recorded yet.
    pub expected: Vec<Fact>,
}

/// What a case asks. The fields that its kind does not have are empty.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Question {
    /// The formula.
    pub formula: String,
    /// The joint moves.
    pub after: String,
    /// A role and its view.
    pub view: Option<(String, String)>,
    /// The length of the plays.
    pub depth: Option<u32>,
    /// What `can` is about.
    pub strategies: Option<Strategies>,
    /// A path from the suite's folder.
    pub strategy_file: Option<String>,
    /// Roles, each with the rule that it follows.
    pub follow: Vec<(String, String)>,
}

/// One part of an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fact {
    /// Its key in a suite, such as `expect` or `legal`.
    pub key: &'static str,
    /// For a key that has a value for each role.
    pub role: Option<String>,
    /// The value.
    pub value: Value,
}

/// The value of a [`Fact`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// True or false.
    Flag(bool),
    /// A natural number of any size, in decimal.
    Number(String),
    /// A verdict or a fraction.
    Word(String),
    /// Terms as they print. Their order does not count.
    Terms(Vec<String>),
}

/// Where an answer is not the expected one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The key, such as `expect` or `legal.xplayer`.
    pub key: String,
    /// What the suite says.
    pub expected: String,
    /// What the answer says.
    pub actual: String,
}

impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Flag(flag) => flag.fmt(f),
            Self::Number(text) | Self::Word(text) => f.write_str(text),
            Self::Terms(terms) => write!(f, "[{}]", terms.join(", ")),
        }
    }
}

/// A term as it prints, however it was spelled. What is no term is taken as a name without its
/// quotes.
fn canonical(text: &str) -> String {
    let term = Source::new(Input::Suite, text).and_then(|source| parse_role(&source));
    let mut terms = crate::rules::Terms::default();
    let term = terms
        .ground(&term.unwrap_or_else(|_| {
            crate::Term::function(text.trim(), Vec::new(), Default::default())
        }));
    terms.show(term)
}

impl Value {
    fn agrees_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Terms(a), Self::Terms(b)) => BTreeSet::from_iter(a) == BTreeSet::from_iter(b),
            _ => self == other,
        }
    }
}

impl Fact {
    fn among<'a>(&self, answer: &'a [Fact]) -> Option<&'a Value> {
        answer
            .iter()
            .find(|other| other.key == self.key && other.role == self.role)
            .map(|other| &other.value)
    }
}

impl Case {
    /// Compares an answer with all that is expected of it.
    pub fn differences(&self, answer: &[Fact]) -> Vec<Difference> {
        let wrong = self.expected.iter().filter(|fact| {
            fact.among(answer)
                .is_none_or(|actual| !actual.agrees_with(&fact.value))
        });
        let difference = |fact: &Fact| Difference {
            key: fact
                .role
                .as_ref()
                .map_or(fact.key.to_owned(), |role| format!("{}.{role}", fact.key)),
            expected: fact.value.to_string(),
            actual: fact.among(answer).map_or(
                if fact.role.is_some() {
                    "no such role"
                } else {
                    "none"
                }
                .into(),
                Value::to_string,
            ),
        };
        wrong.map(difference).collect()
    }
}
