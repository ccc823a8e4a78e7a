//! Formulas as they were written. They print in a form that parses back to the same formula.

use std::fmt::{self, Display};

use super::{COMPARISONS, Span, TUPLE, Term, write_call};

#[derive(Clone, Debug)]
pub(crate) struct Formula {
    pub form: Form,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Constant(bool),
    Initial,
    Wins(Term),
    Atom(Term),
    Equal(Term, Term),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies(Box<[Formula; 2]>),
    Iff(Box<[Formula; 2]>),
    Quantified(Quantifier, Vec<Term>, Box<Formula>),
    Modal(Modality, Vec<Term>, Box<Formula>),
    Temporal(Tense, Box<Formula>),
    Until(Box<[Formula; 2]>),
    /// What is announced, and what then holds. If the text can be read as an atom too, a game that has
    /// such atoms keeps them.
    Announce(Box<[Formula; 2]>, Option<Term>),
    Can(Ability, Vec<Term>, Box<Formula>),
    /// GDR's binary connectives, grouped to the left.
    Prioritised(Priority, Vec<Formula>),
    /// An English sentence with two natural readings: the one that is taken, and the texts of both.
    Ambiguous(Box<Formula>, Box<[String; 2]>),
    /// The reader makes these two of atoms that the game has no meaning for.
    Turn(Term),
    Named(Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ability {
    /// `can([a], p)`
    Objective,
    /// GDR's `[a] p`
    Next,
    /// GDR's `[[a]] p`
    Always,
}

/// The prioritised connectives, ▽ and △.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Priority {
    Disjunction,
    Conjunction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantifier {
    Forall,
    Exists,
    Exactly(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Modality {
    Knows,
    Possible,
    KnowsWhether,
    Everyone,
    Common,
    Distributed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tense {
    Next,
    Always,
    Eventually,
}

impl Modality {
    pub const NAMES: [(&str, Self); 6] = [
        ("knows", Self::Knows),
        ("possible", Self::Possible),
        ("knows_whether", Self::KnowsWhether),
        ("everyone", Self::Everyone),
        ("common", Self::Common),
        ("distributed", Self::Distributed),
    ];

    pub fn of_group(self) -> bool {
        matches!(self, Self::Everyone | Self::Common | Self::Distributed)
    }
}

impl Tense {
    pub const NAMES: [(&str, Self); 3] = [
        ("next", Self::Next),
        ("always", Self::Always),
        ("eventually", Self::Eventually),
    ];
}

fn name_of<T: PartialEq>(names: &[(&'static str, T)], wanted: T) -> &'static str {
    names
        .iter()
        .find(|(_, value)| *value == wanted)
        .map_or("", |(name, _)| name)
}

impl Formula {
    /// The operators that are written like relations.
    pub fn operators() -> impl Iterator<Item = &'static str> {
        let tables = Modality::NAMES
            .iter()
            .map(|(name, _)| *name)
            .chain(Tense::NAMES.iter().map(|(name, _)| *name));
        tables.chain([
            "until", "wins", "initial", "not", "and", "or", "forall", "exists", "exactly", "false",
            "can",
        ])
    }

    pub fn operands(&self) -> &[Formula] {
        match &self.form {
            Form::And(operands) | Form::Or(operands) | Form::Prioritised(_, operands) => operands,
            Form::Implies(pair) | Form::Iff(pair) | Form::Until(pair) | Form::Announce(pair, _) => {
                &**pair
            }
            Form::Not(body)
            | Form::Ambiguous(body, _)
            | Form::Quantified(_, _, body)
            | Form::Modal(_, _, body)
            | Form::Temporal(_, body)
            | Form::Can(_, _, body) => std::slice::from_ref(body),
            _ => &[],
        }
    }

    /// How tightly the outermost operator binds. A quantifier reaches to the right, so it binds
    /// least.
    fn strength(&self) -> u8 {
        match &self.form {
            Form::Ambiguous(inner, _) => inner.strength(),
            Form::Quantified(..) => 0,
            Form::Iff(_) => 1,
            Form::Implies(_) => 2,
            Form::Prioritised(Priority::Disjunction, _) => 3,
            Form::Prioritised(Priority::Conjunction, _) => 4,
            Form::Or(_) => 5,
            Form::And(_) => 6,
            Form::Equal(..) => 7,
            Form::Atom(atom) if is_comparison(atom) => 7,
            Form::Not(operand) if matches!(operand.form, Form::Equal(..)) => 7,
            _ => 8,
        }
    }

    fn write_operands(
        &self,
        f: &mut fmt::Formatter,
        sign: &str,
        operands: &[Formula],
    ) -> fmt::Result {
        for (index, operand) in operands.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { sign })?;
            if operand.strength() > self.strength() {
                write!(f, "{operand}")
            } else {
                write!(f, "({operand})")
            }?;
        }
        Ok(())
    }
}

fn is_comparison(atom: &Term) -> bool {
    COMPARISONS.iter().any(|sign| atom.is(sign, 2))
}

/// A term where a formula may stand: quoted if it would read as an operator.
struct Leading<'a>(&'a Term);

impl Display for Leading<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Term { name, args, .. } = self.0;
        if Formula::operators().any(|word| word == name)
            || self.0.is("true", 0)
            || self.0.is("does", 0)
        {
            write_call(f, format_args!("'{name}'"), args)
        } else {
            self.0.fmt(f)
        }
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let list = |terms: &[Term]| {
            terms
                .iter()
                .map(Term::to_string)
                .collect::<Vec<_>>()
                .join(", ")
        };
        match &self.form {
            Form::Constant(value) => write!(f, "{value}"),
            Form::Initial => f.write_str("initial"),
            Form::Wins(role) => write!(f, "wins({role})"),
            Form::Atom(atom) if is_comparison(atom) => {
                write!(
                    f,
                    "{} {} {}",
                    Leading(&atom.args[0]),
                    atom.name,
                    atom.args[1]
                )
            }
            Form::Atom(atom) if atom.name == TUPLE && !atom.args.is_empty() => {
                write!(f, "<{}>", list(&atom.args))
            }
            Form::Atom(atom) => Leading(atom).fmt(f),
            Form::Equal(left, right) => write!(f, "{} = {right}", Leading(left)),
            Form::Not(operand) => match &operand.form {
                Form::Equal(left, right) => write!(f, "{} != {right}", Leading(left)),
                _ if operand.strength() < self.strength() => write!(f, "not ({operand})"),
                _ => write!(f, "not {operand}"),
            },
            Form::And(operands) => self.write_operands(f, " and ", operands),
            Form::Or(operands) => self.write_operands(f, " or ", operands),
            Form::Implies(operands) => self.write_operands(f, " -> ", &**operands),
            Form::Iff(operands) => self.write_operands(f, " <-> ", &**operands),
            Form::Quantified(Quantifier::Forall, bound, body) => {
                write!(f, "forall {}: {body}", list(bound))
            }
            Form::Quantified(Quantifier::Exists, bound, body) => {
                write!(f, "exists {}: {body}", list(bound))
            }
            Form::Quantified(Quantifier::Exactly(n), bound, body) => {
                write!(f, "exactly {n} {}: {body}", list(bound))
            }
            Form::Modal(modality, roles, body) => {
                let (open, close) = if modality.of_group() {
                    ("[", "]")
                } else {
                    ("", "")
                };
                write!(
                    f,
                    "{}({open}{}{close}, {body})",
                    name_of(&Modality::NAMES, *modality),
                    list(roles)
                )
            }
            Form::Temporal(tense, body) => write!(f, "{}({body})", name_of(&Tense::NAMES, *tense)),
            Form::Until(operands) => write!(f, "until({}, {})", operands[0], operands[1]),
            Form::Announce(operands, _) => write!(f, "announce({}, {})", operands[0], operands[1]),
            Form::Can(Ability::Objective, roles, body) => {
                write!(f, "can([{}], {body})", list(roles))
            }
            Form::Can(ability, roles, body) => {
                let (open, close) = if *ability == Ability::Next {
                    ("[", "]")
                } else {
                    ("[[", "]]")
                };
                write!(f, "{open}{}{close} ", list(roles))?;
                if body.strength() < self.strength() {
                    write!(f, "({body})")
                } else {
                    body.fmt(f)
                }
            }
            Form::Prioritised(Priority::Disjunction, operands) => {
                self.write_operands(f, " orelse ", operands)
            }
            Form::Prioritised(Priority::Conjunction, operands) => {
                self.write_operands(f, " andalso ", operands)
            }
            Form::Ambiguous(inner, _) => inner.fmt(f),
            Form::Turn(role) => write!(f, "turn({role})"),
            Form::Named(name) => name.fmt(f),
        }
    }
}
