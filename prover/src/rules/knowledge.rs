//! GDL-III (Thielscher, IJCAI 2017): `knows(R, P)` and `knows(P)` in the rules.
//!
//! Each state gets hidden fluents that name its information sets. No rule changes them: the
//! evaluator does, once it has compared the plays that are indistinguishable. A use such as
//! `knows(a, clean(X))` becomes a call of `knows#1(a, X)`:
//!
//! ```text
//! subject#1(X) :- clean(X).
//! knows#1(a, X) :- true(set(a, S)), subject#1(X), throughout#(S, subject#1(X)).
//! ```
//!
//! The evaluator computes `throughout#` for its callers' values, so what is known may be any
//! condition on the state.

use std::collections::VecDeque;

use super::report::Report;
use super::{Dependencies, Operation, Relation, Rules, Stage, TermId, Terms};
use crate::budget::admits;
use crate::syntax::{Clause, Span, Term};

/// The fluent that gives a role's information set a number. No syntax can spell a name that starts
/// like this.
pub(crate) const INFORMATION_SET: &str = "\u{7f}set";
/// The same for the plays that a chain of the players' information sets leads to.
pub(crate) const COMMON_SET: &str = "\u{7f}common";
/// It holds of the hidden fluents of a state.
pub(crate) const IS_HIDDEN: &str = "knowledge#";

/// One use of `knows`.
#[derive(Clone, Debug)]
pub(crate) struct Known {
    /// It holds of the values of the variables of `P` for which `P` does.
    pub subject: Relation,
    /// The relation that stands for the use. Its arguments are the role, if there is one, and those
    /// of the subject.
    pub relation: Relation,
    pub is_common: bool,
}

/// A use of `knows` before its relations have numbers.
pub(super) struct Use {
    span: Span,
    variables: usize,
    is_common: bool,
}

pub(crate) fn is_hidden(name: &str) -> bool {
    name.starts_with('\u{7f}')
}

pub(crate) fn is_knowledge_fluent(fluent: TermId, terms: &Terms) -> bool {
    is_hidden(terms.name(terms.split(fluent).0))
}

fn names(number: usize) -> [String; 2] {
    [
        format!("subject#{}", number + 1),
        format!("knows#{}", number + 1),
    ]
}

/// Whether a relation is one that stands for a use of `knows`, which no user wrote.
pub(crate) fn is_made_for_knowledge(name: &str) -> bool {
    [
        "subject#",
        "knows#",
        IS_HIDDEN,
        Operation::Throughout.name(),
    ]
    .iter()
    .any(|start| name.starts_with(start))
}

pub(super) fn uses_knows(clause: &Clause) -> bool {
    fn has_use(condition: &Term) -> bool {
        match &*condition.name {
            "not" | "and" | "or" => condition.args.iter().any(has_use),
            _ => is_use_of_knows(condition),
        }
    }
    clause.body.iter().any(has_use)
}

pub(super) fn is_use_of_knows(condition: &Term) -> bool {
    condition.is("knows", 1) || condition.is("knows", 2)
}

fn each_atom(condition: &mut Term, visit: &mut impl FnMut(&mut Term)) {
    match &*condition.name {
        "not" | "and" | "or" => condition
            .args
            .iter_mut()
            .for_each(|part| each_atom(part, visit)),
        _ => visit(condition),
    }
}

fn occurrences<'t>(variable: &Term, terms: impl IntoIterator<Item = &'t Term>) -> usize {
    let mut count = 0;
    for term in terms {
        term.walk(&mut |part| count += usize::from(part.is_variable && part.name == variable.name));
    }
    count
}

/// The variables that a condition shares with its clause. One that occurs only under a `not` in it
/// is local to that.
fn shared_variables(part: &Term, clause: &Clause, shared: &mut Vec<Term>) {
    let mut add = |variable: &Term| {
        if shared.iter().all(|known| known.name != variable.name) {
            shared.push(variable.clone());
        }
    };
    if part.is_variable {
        add(part);
    } else if part.name == "not" && part.as_equation().is_none() {
        part.walk(&mut |inner| {
            if inner.is_variable && occurrences(inner, [part]) < occurrences(inner, clause.parts())
            {
                add(inner);
            }
        });
    } else {
        part.args
            .iter()
            .for_each(|arg| shared_variables(arg, clause, shared));
    }
}

/// Replaces a use of `knows` by a call, and returns the clauses that define it.
fn define(atom: &mut Term, variables: Vec<Term>, number: usize) -> Vec<Clause> {
    let (span, [subject, knows]) = (atom.span, names(number));
    let call = |name: &str, args: Vec<Term>| Term::function(name, args, span);
    // No variable that a user writes has such a name.
    let [role, set] = ["R#", "S#"].map(|name| Term::variable(name, span));
    let first_set = call("0", Vec::new());
    let starts_for = |role: &Term, mut conditions: Vec<Term>| {
        conditions.push(call("role", vec![role.clone()]));
        Clause::new(
            call(
                "init",
                vec![call(INFORMATION_SET, vec![role.clone(), first_set.clone()])],
            ),
            conditions,
        )
    };
    let subject = call(&subject, variables.clone());
    let mut clauses = vec![Clause::new(
        subject.clone(),
        atom.args.pop().into_iter().collect(),
    )];
    let (knower, fluent) = match atom.args.first() {
        Some(written) => {
            clauses.push(starts_for(written, Vec::new()));
            (
                vec![written.clone()],
                call(INFORMATION_SET, vec![written.clone(), set.clone()]),
            )
        }
        None => {
            let is_player = call("distinct", vec![role.clone(), call("random", Vec::new())]);
            clauses.push(starts_for(&role, vec![is_player]));
            clauses.push(Clause::new(
                call("init", vec![call(COMMON_SET, vec![first_set.clone()])]),
                Vec::new(),
            ));
            (Vec::new(), call(COMMON_SET, vec![set.clone()]))
        }
    };
    // What is known is so. Saying that here gives the variables their values, and puts the
    // relations in order.
    let throughout = call(Operation::Throughout.name(), vec![set, subject.clone()]);
    let head = call(&knows, [&knower[..], &variables].concat());
    clauses.push(Clause::new(
        head,
        vec![call("true", vec![fluent]), subject, throughout],
    ));
    atom.args.extend(variables);
    atom.name = knows;
    clauses
}

/// Keeps a variable for a whole fluent from ranging over the hidden ones.
fn hide_fluents(clause: &mut Clause) {
    let mut exclude_hidden = |atom: &mut Term| {
        if atom.is("true", 1) && atom.args[0].is_variable {
            let call = |name, args| Term::function(name, args, atom.span);
            *atom = call(
                "and",
                vec![
                    atom.clone(),
                    call("not", vec![call(IS_HIDDEN, atom.args.clone())]),
                ],
            );
        }
    };
    clause
        .body
        .iter_mut()
        .for_each(|condition| each_atom(condition, &mut exclude_hidden));
}

/// Rewrites the clauses of a game that uses `knows`.
#[derive(Default)]
pub(super) struct Rewriting {
    pub uses: Vec<Use>,
    /// The clauses that define the uses. They come after the game's own.
    added: VecDeque<Clause>,
}

impl Rewriting {
    pub fn rewrite(&mut self, clause: &mut Clause, report: &mut Report) {
        if uses_knows(clause) && admits(1024) {
            let written = clause.clone();
            for condition in &mut clause.body {
                each_atom(condition, &mut |atom| self.replace(atom, &written, report));
            }
        }
        hide_fluents(clause);
    }

    fn replace(&mut self, atom: &mut Term, written: &Clause, report: &mut Report) {
        let Some(subject) = atom.args.last().filter(|_| is_use_of_knows(atom)) else {
            return;
        };
        if subject.is_variable {
            let message = "what is known must be a condition, not a variable".into();
            return report.error(
                "invalid-knowledge",
                subject.span,
                message,
                "write `true(F)` for a fluent",
            );
        }
        let mut variables = Vec::new();
        shared_variables(subject, written, &mut variables);
        self.uses.push(Use {
            span: atom.span,
            variables: variables.len(),
            is_common: atom.args.len() == 1,
        });
        self.added
            .extend(define(atom, variables, self.uses.len() - 1));
    }

    /// The next of the added clauses. It is rewritten too, since what is known may have `knows` in
    /// it.
    pub fn next_added(&mut self, report: &mut Report) -> Option<Clause> {
        let mut clause = self.added.pop_front()?;
        self.rewrite(&mut clause, report);
        Some(clause)
    }
}

/// The clauses that say which fluents are hidden.
pub(super) fn hidden_fluents() -> [Clause; 2] {
    let call = |name, args| Term::function(name, args, Span::default());
    let [role, set] = ["R", "S"].map(|name| Term::variable(name, Span::default()));
    [
        call(INFORMATION_SET, vec![role, set.clone()]),
        call(COMMON_SET, vec![set]),
    ]
    .map(|fluent| {
        Clause::new(
            call(IS_HIDDEN, vec![fluent.clone()]),
            vec![call("true", vec![fluent])],
        )
    })
}

pub(super) fn check(
    rules: &mut Rules,
    uses: &[Use],
    dependencies: &Dependencies,
    report: &mut Report,
) -> Vec<Known> {
    let mut all = Vec::new();
    for (
        number,
        &Use {
            span,
            variables,
            is_common,
        },
    ) in uses.iter().enumerate()
    {
        let [subject, knows] = names(number).map(|name| rules.terms.symbol(&name));
        let subject = rules.signatures.find(subject, variables);
        let relation = rules
            .signatures
            .find(knows, variables + usize::from(!is_common));
        let Some((subject, relation)) = subject.zip(relation) else {
            continue;
        };
        if dependencies.stratum(relation).recursive {
            let hint = "keep what was known a step earlier in a fluent";
            report.error(
                "knowledge-cycle",
                span,
                "what is known here depends on this very knowledge".into(),
                hint,
            );
        } else if dependencies.stage(subject) == Stage::Action {
            let hint = "only a relation of the state can be known";
            report.error(
                "invalid-knowledge",
                span,
                "what is known here depends on `does`".into(),
                hint,
            );
        }
        all.push(Known {
            subject,
            relation,
            is_common,
        });
    }
    all
}
