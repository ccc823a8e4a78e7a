//! Rules in normal form (ST Def. 1): a head, and a conjunction of literals.

use std::ops::{BitAnd, BitOr, BitOrAssign, Index, Sub};
use std::sync::Arc;

use super::{Operation, Symbol, TermId, Terms};
use crate::interner::{Map, Set};
use crate::syntax::{Span, Term};

/// A predicate symbol with its arity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Relation(pub usize);

impl Relation {
    pub const ROLE: Self = Self(0);
    pub const INIT: Self = Self(1);
    pub const TRUE: Self = Self(2);
    pub const DOES: Self = Self(3);
    pub const LEGAL: Self = Self(4);
    pub const NEXT: Self = Self(5);
    pub const SEES: Self = Self(6);
    pub const TERMINAL: Self = Self(7);
    pub const GOAL: Self = Self(8);

    /// The keywords of ST Table 1, in the order of their numbers.
    pub const KEYWORDS: [(&str, usize); 9] = [
        ("role", 1),
        ("init", 1),
        ("true", 1),
        ("does", 2),
        ("legal", 2),
        ("next", 1),
        ("sees", 2),
        ("terminal", 0),
        ("goal", 2),
    ];

    pub fn keywords() -> impl Iterator<Item = Self> {
        (0..Self::KEYWORDS.len()).map(Self)
    }

    pub fn is_keyword(self) -> bool {
        self.0 < Self::KEYWORDS.len()
    }

    /// Whether the first argument is a role.
    pub fn is_about_role(self) -> bool {
        [Self::LEGAL, Self::GOAL, Self::SEES, Self::DOES].contains(&self)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Signature {
    pub name: Symbol,
    pub arity: usize,
    /// Whether ken made the relation up, to name a part of a rule's body.
    pub auxiliary: bool,
}

/// The relations of a game, keywords first.
#[derive(Clone, Debug)]
pub(crate) struct Signatures {
    all: Vec<Signature>,
    by_name: Map<(Symbol, usize), Relation>,
}

impl Signatures {
    pub fn new(terms: &mut Terms) -> Self {
        let mut signatures = Self {
            all: Vec::new(),
            by_name: Map::default(),
        };
        for (name, arity) in Relation::KEYWORDS {
            signatures.intern(terms.symbol(name), arity);
        }
        signatures
    }

    pub fn intern(&mut self, name: Symbol, arity: usize) -> Relation {
        *self.by_name.entry((name, arity)).or_insert_with(|| {
            self.all.push(Signature {
                name,
                arity,
                auxiliary: false,
            });
            Relation(self.all.len() - 1)
        })
    }

    pub fn add_auxiliary(&mut self, name: Symbol, arity: usize) -> Relation {
        self.all.push(Signature {
            name,
            arity,
            auxiliary: true,
        });
        Relation(self.all.len() - 1)
    }

    /// Takes the relations with these names out of the users' sight.
    pub fn make_auxiliary(&mut self, names: &Set<Symbol>) {
        self.all
            .iter_mut()
            .for_each(|signature| signature.auxiliary |= names.contains(&signature.name));
    }

    pub fn find(&self, name: Symbol, arity: usize) -> Option<Relation> {
        self.by_name.get(&(name, arity)).copied()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Relation, &Signature)> {
        self.all
            .iter()
            .enumerate()
            .map(|(number, signature)| (Relation(number), signature))
    }
}

impl Index<Relation> for Signatures {
    type Output = Signature;

    fn index(&self, relation: Relation) -> &Signature {
        &self.all[relation.0]
    }
}

/// A set of variables of one rule or formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Variables(u128);

impl Variables {
    /// How many variables a rule or a formula may have.
    pub const MAX: usize = 128;
    pub const NONE: Self = Self(0);

    pub fn one(variable: usize) -> Self {
        Self(1 << variable)
    }

    pub fn of<'a>(patterns: impl IntoIterator<Item = &'a Pattern>) -> Self {
        patterns
            .into_iter()
            .fold(Self::NONE, |all, pattern| all | pattern.variables())
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn contains(self, variable: usize) -> bool {
        self.0 >> variable & 1 == 1
    }

    pub fn within(self, other: Self) -> bool {
        (self - other).is_empty()
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(self.0), |rest| Some(rest & rest.wrapping_sub(1)))
            .take_while(|&rest| rest != 0)
            .map(|rest| rest.trailing_zeros() as usize)
    }
}

impl BitOr for Variables {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Variables {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for Variables {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Variables {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// A term that may have variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Pattern {
    Variable(usize),
    Ground(TermId),
    /// Has a variable inside.
    Function(Symbol, Vec<Pattern>),
}

impl Pattern {
    pub fn function(symbol: Symbol, args: Vec<Pattern>, terms: &mut Terms) -> Self {
        match args.iter().map(Self::ground).collect::<Option<Vec<_>>>() {
            Some(ground) => Self::Ground(terms.evaluate(symbol, &ground)),
            None => Self::Function(symbol, args),
        }
    }

    /// Interns a term whose variables have the numbers that `number` gives them.
    pub fn new(term: &Term, terms: &mut Terms, number: &impl Fn(&str) -> usize) -> Self {
        if term.is_variable {
            return Self::Variable(number(&term.name));
        }
        let args = term
            .args
            .iter()
            .map(|arg| Self::new(arg, terms, number))
            .collect();
        Self::function(terms.symbol(&term.name), args, terms)
    }

    pub fn ground(&self) -> Option<TermId> {
        if let Self::Ground(term) = self {
            Some(*term)
        } else {
            None
        }
    }

    /// Whether it is a sum or the like that waits for a variable's value.
    pub fn is_arithmetic(&self, terms: &Terms) -> bool {
        matches!(self, Self::Function(symbol, args) if terms.operation(*symbol, args.len()).is_some())
    }

    /// Whether it has arithmetic that waits for a variable's value.
    pub fn computes(&self, terms: &Terms) -> bool {
        self.is_arithmetic(terms)
            || matches!(self, Self::Function(_, args) if args.iter().any(|arg| arg.computes(terms)))
    }

    pub fn variables(&self) -> Variables {
        match self {
            Self::Variable(variable) => Variables::one(*variable),
            Self::Ground(_) => Variables::NONE,
            Self::Function(_, args) => Variables::of(args),
        }
    }

    /// Puts in `value(v)` for each variable `v` that it has one for.
    pub fn substitute(&self, terms: &mut Terms, value: &impl Fn(usize) -> Option<Pattern>) -> Self {
        match self {
            Self::Variable(variable) => value(*variable).unwrap_or(Self::Variable(*variable)),
            Self::Ground(term) => Self::Ground(*term),
            Self::Function(symbol, args) => Self::function(
                *symbol,
                args.iter()
                    .map(|arg| arg.substitute(terms, value))
                    .collect(),
                terms,
            ),
        }
    }

    /// Whether `term` has this shape. `bind` hears of each occurrence of a variable, and may refuse
    /// its value.
    pub fn matches(
        &self,
        term: TermId,
        terms: &Terms,
        bind: &mut impl FnMut(usize, TermId) -> bool,
    ) -> bool {
        match self {
            Self::Variable(variable) => bind(*variable, term),
            Self::Ground(ground) => *ground == term,
            Self::Function(symbol, patterns) => {
                let (found, args) = terms.split(term);
                found == *symbol
                    && args.len() == patterns.len()
                    && Self::all_match(patterns, args, terms, bind)
            }
        }
    }

    pub fn all_match(
        patterns: &[Pattern],
        args: &[TermId],
        terms: &Terms,
        bind: &mut impl FnMut(usize, TermId) -> bool,
    ) -> bool {
        patterns
            .iter()
            .zip(args)
            .all(|(pattern, &arg)| pattern.matches(arg, terms, bind))
    }

    pub fn syntax(&self, terms: &Terms, name: &impl Fn(usize) -> String) -> Term {
        match self {
            Self::Variable(variable) => Term::variable(name(*variable), Span::default()),
            Self::Ground(term) => terms.syntax(*term),
            Self::Function(symbol, args) => {
                let args = args.iter().map(|arg| arg.syntax(terms, name)).collect();
                Term::function(terms.name(*symbol), args, Span::default())
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Atom {
    pub relation: Relation,
    pub args: Vec<Pattern>,
    pub span: Span,
}

impl Atom {
    pub fn variables(&self) -> Variables {
        Variables::of(&self.args)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Literal {
    Positive(Atom),
    Negative(Atom),
    /// `distinct`, or with `equal` its negation.
    Compare {
        sides: [Pattern; 2],
        equal: bool,
    },
    /// The whole body of the rule for a relation that is computed.
    Operation(Operation),
}

impl Literal {
    pub fn atom(&self) -> Option<&Atom> {
        match self {
            Self::Positive(atom) | Self::Negative(atom) => Some(atom),
            Self::Compare { .. } | Self::Operation(_) => None,
        }
    }

    pub fn positive(&self) -> Option<&Atom> {
        if let Self::Positive(atom) = self {
            Some(atom)
        } else {
            None
        }
    }

    pub fn variables(&self) -> Variables {
        match self {
            Self::Positive(atom) | Self::Negative(atom) => atom.variables(),
            Self::Compare { sides, .. } => Variables::of(sides),
            Self::Operation(_) => Variables::NONE,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    /// Where it first occurs in its clause.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub head: Atom,
    pub body: Vec<Literal>,
    /// The variables of the clause that the rule comes from, by number.
    pub variables: Arc<[Variable]>,
}

impl Rule {
    /// The variables that occur in one negated atom only, which mean "there is no such value".
    pub fn locals(&self) -> Variables {
        let mut seen = self.head.variables();
        let mut shared = self.head.variables();
        for literal in &self.body {
            let variables = literal.variables();
            shared |= if matches!(literal, Literal::Negative(_)) {
                seen & variables
            } else {
                variables
            };
            seen |= variables;
        }
        seen - shared
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().filter_map(Literal::atom)
    }
}
