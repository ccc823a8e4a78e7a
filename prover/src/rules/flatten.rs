//! Flattening: the arithmetic of GDLZ becomes conditions on relations, so that atoms have only
//! names, variables and numerals in them.
//!
//! `p(add(heap, 1))` becomes `true(value(heap, N1)), add(N1, 1, N2), p(N2)`. Under `not` and
//! `knows` those conditions must stay with their atom, so there the three become the body of a new
//! relation.

use super::integers::{Integers, Operation, as_operation, is_arithmetic, value};
use super::knowledge::is_use_of_knows;
use super::report::Report;
use crate::budget::admits;
use crate::interner::Set;
use crate::syntax::{Clause, Span, TUPLE, Term};

/// How the name of a made-up relation starts.
pub(super) const AUXILIARY: &str = "condition";

/// Clauses without arithmetic in their terms.
pub(super) struct Flat {
    /// Those that are still to be taken out.
    pub clauses: Vec<Clause>,
    /// The names of the relations that were made up.
    pub auxiliary: Vec<String>,
    /// The names that a new relation must not have.
    taken: Set<String>,
}

impl Flat {
    pub fn new(taken: Set<String>) -> Self {
        Self {
            clauses: Vec::new(),
            auxiliary: Vec::new(),
            taken,
        }
    }

    /// Adds what a clause comes to.
    pub fn add(
        &mut self,
        clause: Clause,
        integers: &Integers,
        defines_knows: bool,
        report: &mut Report,
    ) {
        let mut flattener = Flattener {
            integers,
            report,
            has_knowledge: !defines_knows,
            flat: self,
            written: Vec::new(),
            made: Vec::new(),
            read: Vec::new(),
        };
        if admits(1024) {
            flattener.clause(clause);
        }
    }
}

struct Flattener<'a, 'r> {
    integers: &'a Integers,
    report: &'a mut Report<'r>,
    has_knowledge: bool,
    flat: &'a mut Flat,
    /// The variables of the clause at hand, once for each occurrence; and those that were made for
    /// its numbers.
    written: Vec<String>,
    made: Vec<String>,
    /// The integer variables whose values the conditions so far have read. Reading each once lets a
    /// bound on it hold for the whole rule, even in the relaxation, where it has many values at a
    /// time.
    read: Vec<(String, Term)>,
}

fn variables(term: &Term) -> Vec<&Term> {
    let mut found = Vec::new();
    term.walk(&mut |part| found.extend(part.is_variable.then_some(part)));
    found
}

impl Flattener<'_, '_> {
    fn clause(&mut self, clause: Clause) {
        let head = &clause.head;
        let is_operation = |operation: &Operation| head.is(operation.name(), operation.arity());
        if as_operation(head).is_some() || Operation::ALL.iter().any(is_operation) {
            let message = format!("`{}` is built in", head.name);
            return self.refuse(
                head.span,
                Some((message, "give this relation another name")),
            );
        }
        self.written = clause
            .parts()
            .flat_map(variables)
            .map(|variable| variable.name.clone())
            .collect();
        let mut conditions = Vec::new();
        clause
            .body
            .iter()
            .for_each(|condition| self.condition(condition, &mut conditions));
        for (head, own) in self.heads(head) {
            let body = [&conditions[..], &own].concat();
            self.flat.clauses.push(Clause {
                fault: clause.fault.clone(),
                ..Clause::new(head, body)
            });
        }
    }

    fn refuse(&mut self, span: Span, fault: Option<(String, &str)>) {
        fault
            .into_iter()
            .for_each(|(message, hint)| self.report.error("invalid-number", span, message, hint));
    }

    fn fresh(&mut self, span: Span) -> Term {
        let last = self
            .made
            .last()
            .and_then(|name| name[1..].parse().ok())
            .unwrap_or(0usize);
        let is_free = |name: &String| {
            !self
                .written
                .iter()
                .any(|written| written.eq_ignore_ascii_case(name))
        };
        let name = (last + 1..)
            .map(|number| format!("N{number}"))
            .find(is_free)
            .unwrap_or_default();
        self.made.push(name.clone());
        Term::variable(name, span)
    }

    fn is_computed(&self, term: &Term) -> bool {
        is_arithmetic(term) || self.integers.names(term)
    }

    /// Adds the conditions that make `result` the value of a term that is computed.
    fn compute(&mut self, term: &Term, result: Term, conditions: &mut Vec<Term>) {
        let condition = match &term.args[..] {
            [a, b] if is_arithmetic(term) => Term::function(
                &term.name,
                vec![
                    self.number(a, conditions),
                    self.number(b, conditions),
                    result,
                ],
                term.span,
            ),
            _ => {
                self.read.push((term.to_string(), result.clone()));
                Term::function("true", vec![value(term.clone(), result)], term.span)
            }
        };
        conditions.push(condition);
    }

    fn number(&mut self, term: &Term, conditions: &mut Vec<Term>) -> Term {
        self.refuse(term.span, self.integers.fault(term));
        if !self.is_computed(term) {
            return self.term(term, conditions);
        }
        let name = term.to_string();
        if let Some((_, number)) = self.read.iter().find(|(known, _)| *known == name) {
            return number.clone();
        }
        let result = self.fresh(term.span);
        self.compute(term, result.clone(), conditions);
        result
    }

    fn term(&mut self, term: &Term, conditions: &mut Vec<Term>) -> Term {
        match term.name.parse::<i64>() {
            _ if is_arithmetic(term) => self.number(term, conditions),
            Ok(number) if term.args.is_empty() => {
                Term::function(&number.to_string(), Vec::new(), term.span)
            }
            _ => self.arguments(term, conditions),
        }
    }

    fn arguments(&mut self, term: &Term, conditions: &mut Vec<Term>) -> Term {
        Term {
            args: term
                .args
                .iter()
                .map(|arg| self.term(arg, conditions))
                .collect(),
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
            let (number, conditions) =
                self.apart(|this, conditions| this.number(number, conditions));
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
                .map(|(fluent, conditions)| {
                    (
                        Term::function(&head.name, vec![fluent], head.span),
                        conditions,
                    )
                })
                .collect();
        }
        let mut conditions = Vec::new();
        vec![(self.arguments(head, &mut conditions), conditions)]
    }

    /// The sides of a condition that is an equation. `not heap(H) \= 0` is none if `H` occurs only
    /// there: as a local variable it is about all heaps.
    fn equation<'t>(&self, condition: &'t Term) -> Option<&'t [Term]> {
        if condition.is("=", 2) {
            return Some(&condition.args);
        }
        let sides = condition.as_equation()?;
        let inside = variables(condition);
        let is_local = |variable: &Term| {
            let occurrences = inside
                .iter()
                .filter(|other| other.name == variable.name)
                .count();
            occurrences
                == self
                    .written
                    .iter()
                    .filter(|name| **name == variable.name)
                    .count()
        };
        let has_local = self
            .names_in(sides)
            .into_iter()
            .flat_map(variables)
            .any(is_local);
        (condition.is_written_with_equals() || !has_local).then_some(sides)
    }

    /// The names of integer variables that stand for numbers in the sides of an equation.
    fn names_in<'t>(&self, sides: &'t [Term]) -> Vec<&'t Term> {
        let mut numbers: Vec<_> = sides.iter().collect();
        for side in sides {
            side.walk(&mut |part| numbers.extend(part.args.iter().filter(|_| is_arithmetic(part))));
        }
        numbers.retain(|number| self.integers.names(number));
        numbers
    }

    /// Adds a condition, after those that compute its numbers.
    fn condition(&mut self, condition: &Term, conditions: &mut Vec<Term>) {
        let call = |name, args| Term::function(name, args, condition.span);
        let flat = match (
            &*condition.name,
            &condition.args[..],
            self.equation(condition),
        ) {
            (.., Some([known, other] | [other, known])) if self.is_computed(known) => {
                // This gives a variable its value.
                let result = self.number(other, conditions);
                return self.compute(known, result, conditions);
            }
            (.., Some(sides)) => {
                let sides = sides
                    .iter()
                    .map(|side| self.term(side, conditions))
                    .collect();
                call("not", vec![call("distinct", sides)])
            }
            ("and", parts, _) => {
                return parts
                    .iter()
                    .for_each(|part| self.condition(part, conditions));
            }
            ("or", cases, _) => {
                let case = |case| call("and", self.apart(|this, own| this.condition(case, own)).1);
                call("or", cases.iter().map(case).collect())
            }
            ("not", parts, _) => call(
                "not",
                parts.iter().map(|part| self.enclosed(part)).collect(),
            ),
            ("distinct", sides @ [_, _], _) => {
                // `heap(H) \= 0` gives `H` its values, as any comparison does.
                let open = self
                    .names_in(sides)
                    .into_iter()
                    .filter(|name| !variables(name).is_empty());
                conditions.extend(open.map(|name| call("variable", vec![name.clone()])));
                let equal = self.enclosed(&call("=", sides.to_vec()));
                equal
                    .as_equation()
                    .map(|sides| call("distinct", sides.to_vec()))
                    .unwrap_or_else(|| call("not", vec![equal]))
            }
            (_, [knower @ .., known], _) if self.has_knowledge && is_use_of_knows(condition) => {
                let mut args: Vec<_> = knower
                    .iter()
                    .map(|role| self.term(role, conditions))
                    .collect();
                // The values here say nothing about those in a play that looks alike.
                let read_here = std::mem::take(&mut self.read);
                args.push(self.enclosed(known));
                self.read = read_here;
                call("knows", args)
            }
            ("true", [tuple], _) if tuple.name == TUPLE => {
                return self.condition(tuple, conditions);
            }
            (TUPLE, ..) => {
                for (fluent, own) in self.values(condition) {
                    conditions.extend(own);
                    conditions.push(call("true", vec![fluent]));
                }
                return;
            }
            _ => match as_operation(condition) {
                Some(atom) => Term {
                    args: atom
                        .args
                        .iter()
                        .map(|arg| self.number(arg, conditions))
                        .collect(),
                    ..atom
                },
                None => self.arguments(condition, conditions),
            },
        };
        conditions.push(flat);
    }

    /// One condition with the same meaning and no new variables, which can thus stand under `not`
    /// or `knows`.
    fn enclosed(&mut self, condition: &Term) -> Term {
        let call = |name: &str, args| Term::function(name, args, condition.span);
        if ["not", "and", "or"].contains(&&*condition.name) && self.equation(condition).is_none() {
            return call(
                &condition.name,
                condition
                    .args
                    .iter()
                    .map(|part| self.enclosed(part))
                    .collect(),
            );
        }
        let made_before = self.made.len();
        let ((), mut body) = self.apart(|this, own| this.condition(condition, own));
        let own_variables = &self.made[made_before..];
        if own_variables.is_empty() {
            return if body.len() == 1 {
                body.remove(0)
            } else {
                call("and", body)
            };
        }
        let mut args: Vec<Term> = Vec::new();
        for variable in body.iter().flat_map(variables) {
            if !own_variables.contains(&variable.name)
                && args.iter().all(|arg| arg.name != variable.name)
            {
                args.push(variable.clone());
            }
        }
        let mut names =
            (self.flat.auxiliary.len() + 1..).map(|number| format!("{AUXILIARY}{number}"));
        let name = names
            .find(|name| self.flat.taken.insert(name.clone()))
            .unwrap_or_default();
        let head = call(&name, args);
        self.made.truncate(made_before);
        self.flat.clauses.push(Clause::new(head.clone(), body));
        self.flat.auxiliary.push(name);
        head
    }
}
