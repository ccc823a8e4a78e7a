//! GDLZ (Mittelmann and Perrussel). Arithmetic becomes conditions on a few relations that the evaluator computes.
//!
//! `variable(heap).` declares an integer variable, whose value is the fluent `value(heap, N)`. Its name stands for that
//! value in arithmetic and in comparisons.

use super::report::Report;
use super::{Atom, Literal, Pattern, Rule, Rules, Variable, Variables};
use crate::syntax::{COMPARISONS, Clause, Span, TUPLE, Term};

/// The language of a rule file. Knowledge in the rules needs no switch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// GDL, GDL-II or GDL-III, where `add` and `<` are names like any other.
    #[default]
    Gdl,
    /// The same with integers.
    Gdlz,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Operation {
    Add,
    Sub,
    Min,
    Max,
    Less,
    /// `between(Low, N, High)`
    Between,
}

impl Operation {
    pub const ALL: [Self; 6] = [Self::Add, Self::Sub, Self::Min, Self::Max, Self::Less, Self::Between];

    pub fn name(self) -> &'static str {
        ["add", "sub", "min", "max", "<", "between"][self as usize]
    }

    pub fn arity(self) -> usize {
        if self == Self::Less { 2 } else { 3 }
    }

    /// The function of two arguments with this name.
    pub fn function(name: &str) -> Option<Self> {
        Self::ALL[..4].iter().copied().find(|operation| operation.name() == name)
    }

    /// The places of the two arguments that must have values.
    pub fn inputs(self) -> [usize; 2] {
        if self == Self::Between { [0, 2] } else { [0, 1] }
    }

    /// The values of the other argument, as a range. `None` if that overflows.
    pub fn results(self, a: i64, b: i64) -> Option<std::ops::RangeInclusive<i64>> {
        let only = |result: i64| result..=result;
        Some(match self {
            Self::Add => only(a.checked_add(b)?),
            Self::Sub => only(a.checked_sub(b)?),
            Self::Min => only(a.min(b)),
            Self::Max => only(a.max(b)),
            Self::Less => i64::from(a >= b)..=0,
            Self::Between => a..=b,
        })
    }
}

pub(crate) fn is_numeral(name: &str) -> bool {
    let digits = name.strip_prefix('-').unwrap_or(name);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

pub(crate) fn is_arithmetic(term: &Term) -> bool {
    !term.is_variable && term.args.len() == 2 && Operation::function(&term.name).is_some()
}

/// A comparison or a range as an atom of `<` or `between`.
pub(crate) fn as_operation(atom: &Term) -> Option<Term> {
    let pick = |name, places: &[usize]| {
        Some(Term::function(name, places.iter().map(|&place| atom.args[place].clone()).collect(), atom.span))
    };
    match COMPARISONS.iter().find(|sign| atom.is(sign, 2)).copied() {
        Some("<") => pick("<", &[0, 1]),
        Some(">") => pick("<", &[1, 0]),
        Some(">=") => pick("between", &[1, 1, 0]),
        Some(_) => pick("between", &[0, 0, 1]),
        None => atom.is("between", 3).then(|| atom.clone()),
    }
}

/// The integer variables of a game, in the order of their tuple.
#[derive(Clone, Debug, Default)]
pub(crate) struct Integers(pub Vec<Term>);

impl Integers {
    pub fn declared_in(clauses: &[Clause]) -> Self {
        Self(
            clauses
                .iter()
                .filter(|clause| clause.head.is("variable", 1) && clause.body.is_empty())
                .map(|clause| clause.head.args[0].clone())
                .collect(),
        )
    }

    /// Whether a term, which may have variables of its own, can be the name of one.
    pub fn names(&self, term: &Term) -> bool {
        fn fits(term: &Term, name: &Term) -> bool {
            term.is_variable
                || term.is(&name.name, name.args.len()) && term.args.iter().zip(&name.args).all(|(a, b)| fits(a, b))
        }
        !term.is_variable && self.0.iter().any(|name| fits(term, name))
    }

    /// What is wrong with a term where a number must stand, as a message and a hint.
    pub fn fault(&self, term: &Term) -> Option<(String, &'static str)> {
        match term.name.parse::<i64>() {
            _ if term.is_variable || is_arithmetic(term) || self.names(term) => None,
            Ok(_) if term.args.is_empty() => None,
            _ if is_numeral(&term.name) => Some((format!("`{}` overflows", term.name), "integers have 64 bits")),
            _ => Some((
                format!("`{term}` is not a number"),
                "an integer variable is declared by a fact like `variable(heap).`",
            )),
        }
    }

    pub fn tuple_fault(&self, tuple: &Term) -> Option<(String, &'static str)> {
        let message = format!("this has {} values for {} integer variables", tuple.args.len(), self.0.len());
        (tuple.args.len() != self.0.len()).then_some((message, "give one for each `variable` fact, in their order"))
    }

    /// The clauses with only names, variables and numerals in their atoms.
    pub(super) fn flatten(&self, clauses: Vec<Clause>, report: &mut Report) -> Vec<Clause> {
        let mut flat = Vec::new();
        for Clause { head, body, fault } in clauses {
            let mut taken = Vec::new();
            body.iter().chain([&head]).for_each(|part| {
                part.walk(&mut |term| taken.extend(term.is_variable.then(|| term.name.to_lowercase())))
            });
            let mut flattener = Flattener { integers: self, report, taken, made: 0, read: Vec::new() };
            if as_operation(&head).is_some()
                || Operation::ALL.iter().any(|operation| head.is(operation.name(), operation.arity()))
            {
                flattener.refuse(
                    head.span,
                    Some((format!("`{}` is built in", head.name), "give this relation another name")),
                );
                continue;
            }
            let mut conditions = Vec::new();
            body.iter().for_each(|condition| flattener.condition(condition, &mut conditions));
            for (head, mut own) in flattener.heads(&head) {
                own.splice(..0, conditions.clone());
                flat.push(Clause { head, body: own, fault: fault.clone() });
            }
        }
        flat
    }
}

pub(crate) fn value(name: Term, number: Term) -> Term {
    let span = number.span;
    Term::function("value", vec![name, number], span)
}

struct Flattener<'a, 'r> {
    integers: &'a Integers,
    report: &'a mut Report<'r>,
    taken: Vec<String>,
    made: usize,
    /// The integer variables whose values the conditions so far have read. Reading each once lets a bound on it hold for
    /// the whole rule, even in the relaxation, where it has many values at a time.
    read: Vec<(String, Term)>,
}

impl Flattener<'_, '_> {
    fn refuse(&mut self, span: Span, fault: Option<(String, &str)>) {
        fault.into_iter().for_each(|(message, hint)| self.report.error("invalid-number", span, message, hint));
    }

    fn fresh(&mut self, span: Span) -> Term {
        self.made = (self.made + 1..).find(|number| !self.taken.contains(&format!("n{number}"))).unwrap_or(0);
        Term::variable(format!("N{}", self.made), span)
    }

    fn is_computed(&self, term: &Term) -> bool {
        is_arithmetic(term) || self.integers.names(term)
    }

    /// Adds the conditions that make `result` the value of a term that is computed.
    fn compute(&mut self, term: &Term, result: Term, conditions: &mut Vec<Term>) {
        let condition = match &term.args[..] {
            [a, b] if is_arithmetic(term) => Term::function(
                &term.name,
                vec![self.number(a, conditions), self.number(b, conditions), result],
                term.span,
            ),
            _ => {
                let mut is_definite = true;
                [term, &result].iter().for_each(|side| side.walk(&mut |part| is_definite &= part.name != "_"));
                self.read.extend(is_definite.then(|| (term.to_string(), result.clone())));
                Term::function("true", vec![value(term.clone(), result)], term.span)
            }
        };
        conditions.push(condition);
    }

    fn number(&mut self, term: &Term, conditions: &mut Vec<Term>) -> Term {
        self.refuse(term.span, self.integers.fault(term));
        if !self.is_computed(term) {
            return self.term(term, conditions);
        } else if let Some((_, number)) = self.read.iter().find(|(name, _)| *name == term.to_string()) {
            return number.clone();
        }
        let result = self.fresh(term.span);
        self.compute(term, result.clone(), conditions);
        result
    }

    fn term(&mut self, term: &Term, conditions: &mut Vec<Term>) -> Term {
        match term.name.parse::<i64>() {
            _ if is_arithmetic(term) => self.number(term, conditions),
            Ok(number) if term.args.is_empty() => Term::function(&number.to_string(), Vec::new(), term.span),
            _ => self.arguments(term, conditions),
        }
    }

    fn arguments(&mut self, term: &Term, conditions: &mut Vec<Term>) -> Term {
        Term {
            args: term.args.iter().map(|arg| self.term(arg, conditions)).collect(),
            name: term.name.clone(),
            ..*term
        }
    }

    /// Makes conditions that the rest of the rule cannot rely on.
    fn apart<T>(&mut self, make: impl FnOnce(&mut Self, &mut Vec<Term>) -> T) -> (T, Vec<Term>) {
        let (outer, mut conditions) = (self.read.len(), Vec::new());
        let made = make(self, &mut conditions);
        self.read.truncate(outer);
        (made, conditions)
    }

    /// The fluents that a tuple stands for, each with its conditions.
    fn values(&mut self, tuple: &Term) -> Vec<(Term, Vec<Term>)> {
        self.refuse(tuple.span, self.integers.tuple_fault(tuple));
        let integers = self.integers;
        let fluent = |(name, number): (&Term, &Term)| {
            let (number, conditions) = self.apart(|this, conditions| this.number(number, conditions));
            (value(name.clone(), number), conditions)
        };
        integers.0.iter().zip(&tuple.args).map(fluent).collect()
    }

    fn heads(&mut self, head: &Term) -> Vec<(Term, Vec<Term>)> {
        if let [tuple] = &head.args[..]
            && tuple.name == TUPLE
            && ["init", "next"].contains(&&*head.name)
        {
            return self
                .values(tuple)
                .into_iter()
                .map(|(fluent, conditions)| (Term::function(&head.name, vec![fluent], head.span), conditions))
                .collect();
        }
        let mut conditions = Vec::new();
        vec![(self.arguments(head, &mut conditions), conditions)]
    }

    /// Adds a condition, after those that compute its numbers.
    fn condition(&mut self, condition: &Term, conditions: &mut Vec<Term>) {
        let call = |name, args| Term::function(name, args, condition.span);
        // An equation gives a variable its value.
        if let [inner] = &condition.args[..]
            && condition.name == "not"
            && inner.is("distinct", 2)
        {
            return self.condition(&call("=", inner.args.clone()), conditions);
        }
        match (&*condition.name, &condition.args[..]) {
            ("=", [known, other] | [other, known]) if self.is_computed(known) => {
                let result = self.number(other, conditions);
                self.compute(known, result, conditions);
            }
            ("and", parts) => parts.iter().for_each(|part| self.condition(part, conditions)),
            ("or", cases) => {
                let case = |case| call("and", self.apart(|this, own| this.condition(case, own)).1);
                conditions.push(call("or", cases.iter().map(case).collect()));
            }
            _ => {
                let test = self.test(condition, conditions);
                conditions.push(test);
            }
        }
    }

    /// A condition that gives no values but as an atom does. Its numbers are computed outside it.
    fn test(&mut self, test: &Term, conditions: &mut Vec<Term>) -> Term {
        let call = |name, args| Term::function(name, args, test.span);
        match (&*test.name, &test.args[..], as_operation(test)) {
            (_, _, Some(atom)) => {
                Term { args: atom.args.iter().map(|arg| self.number(arg, conditions)).collect(), ..atom }
            }
            ("true", [tuple], _) if tuple.name == TUPLE => self.test(tuple, conditions),
            (TUPLE, ..) => {
                let (fluents, own): (Vec<_>, Vec<_>) = self.values(test).into_iter().unzip();
                conditions.extend(own.concat());
                call("and", fluents.into_iter().map(|fluent| call("true", vec![fluent])).collect())
            }
            (name @ ("not" | "and" | "or"), parts, _) => {
                call(name, parts.iter().map(|part| self.test(part, conditions)).collect())
            }
            (name @ ("=" | "distinct"), sides @ [_, _], _) => {
                let sides = sides.iter().map(|side| {
                    if self.is_computed(side) { self.number(side, conditions) } else { self.term(side, conditions) }
                });
                let differ = call("distinct", sides.collect());
                if name == "=" { call("not", vec![differ]) } else { differ }
            }
            _ => self.arguments(test, conditions),
        }
    }
}

/// Gives each operation a rule that says only that it is one.
pub(super) fn define_operations(rules: &mut Rules) {
    let span = Span::default();
    for operation in Operation::ALL {
        let relation = rules.signatures.intern(rules.terms.symbol(operation.name()), operation.arity());
        rules.by_head.resize(rules.signatures.iter().len(), Vec::new());
        rules.on_demand.resize(rules.by_head.len(), false);
        let head = Atom { relation, args: (0..operation.arity()).map(Pattern::Variable).collect(), span };
        let variables = ["A", "B", "C"].map(|name| Variable { name: name.into(), span }).into();
        rules.by_head[relation.0] = vec![Rule { head, body: vec![Literal::Operation(operation)], variables }];
        rules.on_demand[relation.0] = true;
    }
}

impl Rule {
    pub fn operation(&self) -> Option<Operation> {
        if let Some(&Literal::Operation(operation)) = self.body.first() { Some(operation) } else { None }
    }

    /// The variables of an operation's rule that must have values.
    pub fn inputs(operation: Operation) -> Variables {
        operation.inputs().into_iter().fold(Variables::NONE, |all, place| all | Variables::one(place))
    }
}
