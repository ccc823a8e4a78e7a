//! GDL-III (Thielscher, IJCAI 2017): `knows(R, P)` and `knows(P)` in the rules.
//!
//! Each use gets a fluent of its own, which no rule makes true. The evaluator adds it to a state once it has compared
//! the plays that lead there.

use super::report::Report;
use super::{Dependencies, Relation, Rules, Stage, Symbol, TermId, Terms};
use crate::syntax::{Clause, Span, Term};

/// No syntax can spell a name with this in it.
const MARK: char = '\u{7f}';

/// One use of `knows`.
#[derive(Clone, Debug)]
pub(crate) struct Known {
    /// It holds of each instance of `P` that holds.
    pub subject: Relation,
    /// The relation that stands for the use, and its fluent's symbol. They have the same arguments.
    pub relation: Relation,
    pub fluent: Symbol,
    pub is_common: bool,
}

pub(crate) fn is_hidden(name: &str) -> bool {
    name.starts_with(MARK)
}

pub(crate) fn is_knowledge_fluent(fluent: TermId, terms: &Terms) -> bool {
    is_hidden(terms.name(terms.split(fluent).0))
}

fn names(number: usize) -> [String; 3] {
    [format!("subject#{}", number + 1), format!("knows#{}", number + 1), format!("{MARK}{number}")]
}

/// Whether a relation is one that stands for a use of `knows`, which no user wrote.
pub(crate) fn is_made_for_knowledge(name: &str) -> bool {
    ["subject#", "knows#", "knowledge#"].iter().any(|start| name.starts_with(start))
}

fn conditions(condition: &mut Term, visit: &mut impl FnMut(&mut Term)) {
    match &*condition.name {
        "not" | "and" | "or" => condition.args.iter_mut().for_each(|part| conditions(part, visit)),
        _ => visit(condition),
    }
}

/// Rewrites the uses of `knows`, unless the game defines it. Returns each use's place and arity.
pub(super) fn rewrite(clauses: &mut Vec<Clause>, report: &mut Report) -> Vec<(Span, usize)> {
    let (mut uses, mut added) = (Vec::new(), Vec::new());
    if clauses.iter().any(|clause| clause.head.name == "knows") {
        return uses;
    }
    let mut rewrite = |atom: &mut Term| {
        let (Some(subject), true) = (atom.args.last(), atom.is("knows", 1) || atom.is("knows", 2)) else { return };
        let mut is_atom = !subject.is_variable && !["not", "and", "or", "distinct"].contains(&&*subject.name);
        subject.walk(&mut |part| is_atom &= part.name != "knows");
        if !is_atom {
            return report.error(
                "invalid-knowledge",
                subject.span,
                "what is known must be an atom".into(),
                "define a relation for it",
            );
        }
        let ([of, knows, fluent], call) = (names(uses.len()), |name: &str, args| Term::function(name, args, atom.span));
        let args: Vec<_> =
            ["R", "P"][2 - atom.args.len()..].iter().map(|&name| Term::variable(name, atom.span)).collect();
        let is_marked = call("true", vec![call(&fluent, args.clone())]);
        for (head, body) in [
            (call(&of, vec![subject.clone()]), vec![subject.clone()]),
            // What is known is so. Saying it here puts the two in order.
            (call(&knows, args.clone()), vec![is_marked.clone(), call(&of, args[args.len() - 1..].to_vec())]),
            (call("knowledge#", is_marked.args.clone()), vec![is_marked]),
        ] {
            added.push(Clause { head, body, fault: None });
        }
        uses.push((atom.span, args.len()));
        atom.name = knows;
    };
    clauses.iter_mut().flat_map(|clause| &mut clause.body).for_each(|condition| conditions(condition, &mut rewrite));
    // A variable for a whole fluent must not range over ours.
    let mut shield = |atom: &mut Term| {
        if atom.is("true", 1) && atom.args[0].is_variable {
            let call = |name, args| Term::function(name, args, atom.span);
            *atom = call("and", vec![atom.clone(), call("not", vec![call("knowledge#", atom.args.clone())])]);
        }
    };
    clauses.append(&mut added);
    clauses
        .iter_mut()
        .filter(|_| !uses.is_empty())
        .flat_map(|clause| &mut clause.body)
        .for_each(|condition| conditions(condition, &mut shield));
    uses
}

/// The uses, each after those that it depends on.
pub(super) fn check(
    rules: &mut Rules,
    uses: &[(Span, usize)],
    dependencies: &Dependencies,
    report: &mut Report,
) -> Vec<Known> {
    let mut all = Vec::new();
    for (number, &(span, arity)) in uses.iter().enumerate() {
        let [subject, knows, fluent] = names(number).map(|name| rules.terms.symbol(&name));
        let Some((subject, relation)) = rules.signatures.find(subject, 1).zip(rules.signatures.find(knows, arity))
        else {
            continue;
        };
        if dependencies.stratum(relation).recursive {
            let hint = "keep what was known a step earlier in a fluent";
            report.error("knowledge-cycle", span, "what is known here depends on this very knowledge".into(), hint);
        } else if dependencies.stage(subject) == Stage::Action {
            report.error(
                "invalid-knowledge",
                span,
                "what is known here depends on `does`".into(),
                "only a relation of the state can be known",
            );
        }
        all.push(Known { subject, relation, fluent, is_common: arity == 1 });
    }
    all.sort_by_key(|known| dependencies.index(known.relation));
    all
}
