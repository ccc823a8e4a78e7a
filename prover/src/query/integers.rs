//! The numbers of GDLZ in a question. An integer variable's name becomes a variable that its fluent gives a value, and
//! arithmetic is done as soon as all values are there.

use super::lower::Lowering;
use super::{Claim, Statement};
use crate::error::Result;
use crate::rules::{Integers, Variables, as_operation, is_arithmetic, value};
use crate::syntax::{Form, Formula, TUPLE, Term};

/// The most values that a `between` with fixed ends gives a variable to range over.
const MAX_RANGE: i64 = 1_000_000;

fn holds(fluent: Term) -> Form {
    let span = fluent.span;
    Form::Atom(Term::function("true", vec![fluent], span))
}

/// Puts a new variable for each name that stands for a number, and notes the name with it.
fn lift(term: &mut Term, is_number: bool, integers: &Integers, lifted: &mut Vec<(Term, Term)>) {
    if is_number && integers.names(term) {
        let variable = Term::variable(format!("_N{}", lifted.len() + 1), term.span);
        lifted.push((std::mem::replace(term, variable.clone()), variable));
    } else {
        let are_numbers = is_arithmetic(term);
        term.args.iter_mut().for_each(|arg| lift(arg, are_numbers, integers, lifted));
    }
}

impl Lowering<'_> {
    pub(super) fn with_integers(&mut self, formula: &Formula) -> Result<Claim> {
        let (theory, mut lifted, mut forms) = (self.theory, Vec::new(), Vec::new());
        let Some(integers) = &theory.integers else { return self.statement(&formula.form) };
        let mut lift = |mut term: Term, is_number| {
            lift(&mut term, is_number, integers, &mut lifted);
            term
        };
        match formula.form.clone() {
            Form::Equal(left, right) => forms.push(Form::Equal(lift(left, true), lift(right, true))),
            Form::Atom(tuple) if tuple.name == TUPLE => forms.extend(
                integers.0.iter().zip(tuple.args).map(|(name, number)| holds(value(name.clone(), lift(number, true)))),
            ),
            Form::Atom(atom) => {
                let operation = as_operation(&atom);
                let (are_numbers, atom) = (operation.is_some(), operation.unwrap_or(atom));
                forms.push(Form::Atom(Term {
                    args: atom.args.into_iter().map(|arg| lift(arg, are_numbers)).collect(),
                    ..atom
                }));
            }
            other => forms.push(other),
        }
        let (outer, mut bound) = (self.scope.len(), Variables::NONE);
        for (name, variable) in lifted {
            let declared = self.declare(&variable)?;
            bound |= Variables::one(declared.1);
            self.scope.push(declared);
            forms.push(holds(value(name, variable)));
        }
        let parts = forms
            .iter()
            .map(|form| self.note_range(form).and_then(|()| self.statement(form)))
            .collect::<Result<Vec<_>>>()?;
        self.scope.truncate(outer);
        let all = self.claims.and(parts);
        Ok(if bound.is_empty() { all } else { self.claims.state(Statement::Exists(bound, all)) })
    }

    /// `between(1, S, 5)` says what `S` ranges over.
    fn note_range(&mut self, form: &Form) -> Result<()> {
        if let Form::Atom(atom) = form
            && atom.is("between", 3)
            && let (Ok(low), Ok(high)) = (atom.args[0].name.parse::<i64>(), atom.args[2].name.parse::<i64>())
            && let Some(variable) = self.pattern(&atom.args[1])?.variables().iter().find(|_| atom.args[1].is_variable)
        {
            if high.saturating_sub(low) > MAX_RANGE {
                let error = self.source.error(
                    "too-many-values",
                    atom.span,
                    format!("this gives a variable more than {MAX_RANGE} values"),
                );
                return Err(error
                    .hint("compare it with `<=` instead, if something else says what it ranges over")
                    .into());
            }
            self.claims.variables[variable].constants.extend((low..=high).map(|number| self.terms.numeral(number)));
        }
        Ok(())
    }
}
