//! First-order sentences of the Situation Calculus, and their text in the paper's notation.

use std::fmt::{self, Display};

use crate::syntax::{Name, Term};

#[derive(Clone, Debug)]
pub(crate) enum Expression {
    Variable(String),
    /// A symbol of the game.
    Game(String, Vec<Expression>),
    /// A symbol of the calculus: `Holds`, `Do`, `s0`.
    Calculus(&'static str, Vec<Expression>),
    /// A compound action.
    Vector(Vec<Expression>),
}

#[derive(Clone, Debug)]
pub(crate) enum Sentence {
    Atom(Expression),
    Equal(Expression, Expression),
    Not(Box<Sentence>),
    /// True if empty.
    And(Vec<Sentence>),
    /// False if empty.
    Or(Vec<Sentence>),
    Implies(Box<[Sentence; 2]>),
    Iff(Box<[Sentence; 2]>),
    Exists(Vec<String>, Box<Sentence>),
    Forall(Vec<String>, Box<Sentence>),
}

impl From<&Term> for Expression {
    fn from(term: &Term) -> Self {
        let name = term.name.clone();
        if term.is_variable {
            Self::Variable(name)
        } else {
            Self::Game(name, term.args.iter().map(Self::from).collect())
        }
    }
}

impl Sentence {
    pub fn all(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            parts.remove(0)
        } else {
            Self::And(parts)
        }
    }

    pub fn any(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            parts.remove(0)
        } else {
            Self::Or(parts)
        }
    }

    pub fn exists(variables: Vec<String>, body: Self) -> Self {
        if variables.is_empty() {
            body
        } else {
            Self::Exists(variables, body.into())
        }
    }

    pub fn iff(left: Self, right: Self) -> Self {
        Self::Iff([left, right].into())
    }

    /// How tightly the outermost sign binds. A quantifier reaches to the right.
    pub fn strength(&self) -> u8 {
        match self {
            Self::Exists(..) | Self::Forall(..) => 0,
            Self::Iff(_) | Self::Implies(_) => 1,
            Self::Or(parts) if !parts.is_empty() => 2,
            Self::And(parts) if !parts.is_empty() => 3,
            _ => 4,
        }
    }

    fn write_parts(&self, f: &mut fmt::Formatter, sign: &str, parts: &[Self]) -> fmt::Result {
        for (index, part) in parts.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { sign })?;
            if part.strength() > self.strength() {
                write!(f, "{part}")
            } else {
                write!(f, "({part})")
            }?;
        }
        Ok(())
    }

    /// The text with each disjunct of a definition on a line of its own.
    pub fn layout(&self) -> String {
        match self {
            Self::Iff(sides) => match &**sides {
                [head, Self::Or(cases)] if !cases.is_empty() => {
                    let case = |case: &Self| {
                        if case.strength() == 0 {
                            format!("({case})")
                        } else {
                            case.to_string()
                        }
                    };
                    format!(
                        "{head} ≡\n      {}",
                        cases.iter().map(case).collect::<Vec<_>>().join("\n    ∨ ")
                    )
                }
                [head, body] => format!("{head} ≡ {body}"),
            },
            _ => self.to_string(),
        }
    }
}

fn joined(parts: &[Expression], separator: &str) -> String {
    parts
        .iter()
        .map(Expression::to_string)
        .collect::<Vec<_>>()
        .join(separator)
}

impl Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Variable(name) => f.write_str(name),
            Self::Game(name, args) => crate::syntax::write_call(f, Name(name), args),
            Self::Calculus(name, args) if args.is_empty() => f.write_str(name),
            Self::Calculus(name, args) => write!(f, "{name}({})", joined(args, ", ")),
            Self::Vector(moves) => write!(f, "⟨{}⟩", joined(moves, ", ")),
        }
    }
}

impl Display for Sentence {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Atom(atom) => atom.fmt(f),
            Self::Equal(left, right) => write!(f, "{left} = {right}"),
            Self::Not(operand) => match &**operand {
                Self::Equal(left, right) => write!(f, "{left} ≠ {right}"),
                Self::Atom(atom) => write!(f, "¬{atom}"),
                other => write!(f, "¬({other})"),
            },
            Self::And(parts) if parts.is_empty() => f.write_str("⊤"),
            Self::Or(parts) if parts.is_empty() => f.write_str("⊥"),
            Self::And(parts) => self.write_parts(f, " ∧ ", parts),
            Self::Or(parts) => self.write_parts(f, " ∨ ", parts),
            Self::Implies(sides) => self.write_parts(f, " ⊃ ", &**sides),
            Self::Iff(sides) => self.write_parts(f, " ≡ ", &**sides),
            Self::Exists(variables, body) => write!(f, "∃{}. {body}", variables.join(", ")),
            Self::Forall(variables, body) => write!(f, "∀{}. {body}", variables.join(", ")),
        }
    }
}
