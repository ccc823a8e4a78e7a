//! Writes clauses in a syntax of one's choice.

use super::{Clause, Source, Term, infix, kif};
use crate::diagnostic::Input;

/// A syntax for rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// `(<= (p ?x) (q ?x) (not r))`
    Kif,
    /// `p(X) :- q(X), not r.`
    Prolog,
}

const WIDTH: usize = 100;

fn prefix(term: &Term) -> String {
    match &term.args[..] {
        _ if term.is_variable => format!("?{}", term.name.to_lowercase()),
        [] => term.name.clone(),
        args => format!(
            "({} {})",
            term.name,
            args.iter().map(prefix).collect::<Vec<_>>().join(" ")
        ),
    }
}

impl Term {
    /// The term as KIF spells it.
    pub fn to_kif(&self) -> String {
        prefix(self)
    }
}

fn is_same(a: &Term, b: &Term) -> bool {
    (a.is_variable, a.name.to_lowercase(), a.args.len())
        == (b.is_variable, b.name.to_lowercase(), b.args.len())
        && a.args.iter().zip(&b.args).all(|(a, b)| is_same(a, b))
}

impl Syntax {
    pub(crate) fn comment(self) -> char {
        if self == Self::Kif { ';' } else { '%' }
    }

    /// `None` if it would read back as something else: KIF has no way to quote a name with a space
    /// in it.
    pub(crate) fn write(self, head: &Term, body: &[Term]) -> Option<String> {
        let literal = |term: &Term| match self {
            Self::Kif => prefix(term),
            Self::Prolog if term.is("not", 1) => format!("not {}", term.args[0]),
            Self::Prolog => term.to_string(),
        };
        let conditions: Vec<_> = body.iter().map(literal).collect();
        let space = if literal(head).len()
            + conditions.iter().map(|text| text.len() + 2).sum::<usize>()
            > WIDTH
        {
            "\n    "
        } else {
            " "
        };
        let text = match (self, body) {
            // A file that starts with a bare word would be taken for Prolog style.
            (Self::Kif, []) if head.args.is_empty() => format!("({})", prefix(head)),
            (Self::Kif, []) => prefix(head),
            (Self::Kif, _) => format!("(<= {}{space}{})", prefix(head), conditions.join(space)),
            (Self::Prolog, []) => format!("{head}."),
            (Self::Prolog, _) => {
                format!("{head} :-{space}{}.", conditions.join(&format!(",{space}")))
            }
        };
        let source = Source::new(Input::Rules, &text).ok()?;
        let mut clauses = Vec::new();
        let take = |clause| clauses.push(clause);
        let errors = if self == Self::Kif {
            kif::parse_rules(&source, take)
        } else {
            infix::parse_rules(&source, take)
        };
        let fits = |read: &Clause| {
            is_same(&read.head, head)
                && read.body.len() == body.len()
                && read.body.iter().zip(body).all(|(a, b)| is_same(a, b))
        };
        (errors.is_empty() && matches!(&clauses[..], [read] if fits(read))).then_some(text)
    }
}
