//! Terms and clauses as they were written, and the one way that terms print.

use std::fmt::{self, Display, Write};

use crate::diagnostic::Diagnostic;

/// A range of bytes in a [`Source`](super::Source).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Span {
    pub(crate) fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    pub(crate) fn to(self, last: Self) -> Self {
        Self::new(self.start, last.end)
    }
}

/// A variable, a constant, or a function symbol with arguments.
#[derive(Clone, Debug)]
pub struct Term {
    /// In lower case, unless it is a variable's: that starts with a capital or `_`, and has no `?`.
    pub name: String,
    /// The arguments.
    pub args: Vec<Term>,
    /// Whether this is a variable.
    pub is_variable: bool,
    /// Where it was written.
    pub span: Span,
}

/// A rule or a fact. In its body, the connectives are terms named `and`, `or` and `not`.
#[derive(Clone, Debug)]
pub struct Clause {
    /// What follows.
    pub head: Term,
    /// What must all hold.
    pub body: Vec<Term>,
    /// Set if only the head's name and arity could be read, which is enough to tell whether the
    /// fault matters.
    pub(crate) fault: Option<Box<Diagnostic>>,
    /// Whether it was written with `<=`, which in KIF needs no body.
    pub(crate) has_arrow: bool,
}

impl Clause {
    pub(crate) fn new(head: Term, body: Vec<Term>) -> Self {
        Self {
            head,
            body,
            fault: None,
            has_arrow: false,
        }
    }

    /// The conditions, and then the head.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Term> {
        self.body.iter().chain([&self.head])
    }
}

impl Term {
    pub(crate) fn function(name: &str, args: Vec<Term>, span: Span) -> Self {
        Self {
            name: name.to_lowercase(),
            args,
            is_variable: false,
            span,
        }
    }

    pub(crate) fn variable(name: impl Into<String>, span: Span) -> Self {
        Self {
            name: name.into(),
            args: Vec::new(),
            is_variable: true,
            span,
        }
    }

    /// Whether this is the function symbol `name` with that many arguments.
    pub(crate) fn is(&self, name: &str, arity: usize) -> bool {
        !self.is_variable && self.name == name && self.args.len() == arity
    }

    /// The sides, if this is the condition `not distinct(S, T)`.
    pub(crate) fn as_equation(&self) -> Option<&[Term]> {
        (self.is("not", 1) && self.args[0].is("distinct", 2)).then(|| &self.args[0].args[..])
    }

    /// Whether this is `S = T` in an infix syntax. That is read as `not distinct(S, T)`, with one
    /// span for both.
    pub(crate) fn is_written_with_equals(&self) -> bool {
        self.as_equation().is_some() && self.span == self.args[0].span
    }

    /// Visits this term and all inside it, outermost first.
    pub(crate) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        self.args.iter().for_each(|arg| arg.walk(visit));
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_variable {
            f.write_str(&self.name)
        } else {
            write_call(f, Name(&self.name), &self.args)
        }
    }
}

/// A symbol as it prints: bare if it matches `[a-z][a-z0-9_]*` or is digits, and else in single
/// quotes.
pub(crate) struct Name<'a>(pub &'a str);

impl Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let bare = match self.0.as_bytes() {
            [b'a'..=b'z', rest @ ..] => rest
                .iter()
                .all(|c| matches!(c, b'a'..=b'z' | b'0'..=b'9' | b'_')),
            all => !all.is_empty() && all.iter().all(u8::is_ascii_digit),
        };
        if bare {
            f.write_str(self.0)
        } else {
            write!(f, "'{}'", self.0.replace('\'', "''"))
        }
    }
}

/// Writes `name(a,b)`, or `name` alone if there are no arguments.
pub(crate) fn write_call(
    out: &mut impl Write,
    name: impl Display,
    args: impl IntoIterator<Item = impl Display>,
) -> fmt::Result {
    write!(out, "{name}")?;
    let mut open = false;
    for arg in args {
        write!(out, "{}{arg}", if open { ',' } else { '(' })?;
        open = true;
    }
    if open { out.write_char(')') } else { Ok(()) }
}
