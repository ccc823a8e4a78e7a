//! Warnings about rules that are valid, but can hardly be what their author meant.

use super::report::Report;
use super::{Atom, Relation, Rules};
use crate::diagnostic::nearest;
use crate::interner::{Map, Set};
use crate::syntax::{Clause, Name, Source, Term};

const UNDEFINED: &str = "undefined-relation";
const ELLIPSIS: &str = "ellipsis";
const STRAY_WORD: &str = "stray-word";
const EMPTY_BODY: &str = "empty-body";

/// Looking for a near name takes a pass through all names, so only this many relations get one.
const MAX_SEARCHES: usize = 50;

/// Whether a warning is one of these. They need no lenient reading, so a strict check accepts them.
pub(crate) fn is_slip(code: &str) -> bool {
    [UNDEFINED, ELLIPSIS, STRAY_WORD, EMPTY_BODY].contains(&code)
}

fn is_ellipsis(term: &Term) -> bool {
    let is_dots = term.name.len() > 1 && term.name.chars().all(|c| c == '.' || c == '…');
    is_dots && !term.is_variable
}

/// Finds the facts that were meant as something else: a remark, a gap in a list, or a rule.
pub(super) fn check_facts(clauses: &[Clause], source: &Source, report: &mut Report) {
    let mut used: Set<&str> = Relation::KEYWORDS.iter().map(|keyword| keyword.0).collect();
    for condition in clauses.iter().flat_map(|clause| &clause.body) {
        condition.walk(&mut |term| used.extend(term.args.is_empty().then_some(&*term.name)));
    }
    for clause in clauses.iter().filter(|clause| clause.fault.is_none()) {
        for part in clause.parts() {
            part.walk(&mut |term| {
                if is_ellipsis(term) {
                    let message = format!("`{}` is read as a name, and stands for nothing more", term.name);
                    report.slip(ELLIPSIS, term.span, message, "write out what was left out");
                }
            });
        }
        let Clause { head, body, .. } = clause;
        let is_word = head.args.is_empty() && !source.slice(head.span).starts_with('(');
        let has_full_stop = source.text()[head.span.end..].trim_start().starts_with('.');
        if body.is_empty() && clause.has_arrow {
            let message = "this rule has no conditions, so it is a fact".to_owned();
            report.slip(EMPTY_BODY, head.span, message, "add the conditions, or write the fact without `<=`");
        } else if body.is_empty() && is_word && !has_full_stop && !is_ellipsis(head) && !used.contains(&*head.name) {
            let message =
                format!("`{}` stands alone, and is read as a fact that no rule uses", source.slice(head.span));
            report.slip(STRAY_WORD, head.span, message, "remove it, or make it a comment");
        }
    }
}

/// The names and arities that a condition may have been meant to have.
struct Names<'a> {
    relations: Vec<(&'a str, usize)>,
    fluents: Vec<(&'a str, usize)>,
}

impl<'a> Names<'a> {
    fn of(clauses: &'a [Clause]) -> Self {
        let signature = |term: &'a Term| (&*term.name, term.args.len());
        let heads = clauses.iter().map(|clause| &clause.head);
        let fluents = heads.clone().filter(|head| head.is("init", 1) || head.is("next", 1)).map(|head| &head.args[0]);
        let mut names = Self {
            relations: heads.map(signature).chain([("true", 1), ("does", 2), ("distinct", 2)]).collect(),
            fluents: fluents.filter(|fluent| !fluent.is_variable).map(signature).collect(),
        };
        for list in [&mut names.relations, &mut names.fluents] {
            list.sort_unstable();
            list.dedup();
        }
        names
    }

    fn hint(&self, name: &str, arity: usize, may_search: bool) -> String {
        let as_fluent = |name| format!("`true({}{})`", Name(name), if arity == 0 { "" } else { "(...)" });
        let near = |names: &[(&'a str, usize)]| {
            let alike = names.iter().filter(|other| other.1 == arity).map(|other| other.0);
            may_search.then(|| nearest(name, alike)).flatten()
        };
        let other_arity = || self.relations.iter().chain(&self.fluents).find(|other| may_search && other.0 == name);
        if self.fluents.binary_search(&(name, arity)).is_ok() {
            format!("`{}` is a fluent: write {}", Name(name), as_fluent(name))
        } else if let Some((_, other)) = other_arity() {
            format!("did you mean `{}/{other}`?", Name(name))
        } else if ["<", ">", "<=", "=<", ">=", "=", "between"].contains(&name) {
            "comparisons are built in only with integers: name the file `*.gdlz`, or give `--gdlz`".into()
        } else if let Some(relation) = near(&self.relations) {
            format!("did you mean `{}`?", Name(relation))
        } else if let Some(fluent) = near(&self.fluents) {
            format!("did you mean {}?", as_fluent(fluent))
        } else {
            "add a rule or a fact for it".into()
        }
    }
}

/// Warns of each condition on a relation that has no rule or fact, and returns those relations.
pub(super) fn undefined_relations(clauses: &[Clause], rules: &Rules, report: &mut Report) -> Set<Relation> {
    let (names, mut hints) = (Names::of(clauses), Map::default());
    for &Atom { relation, span, .. } in rules.by_head.iter().flatten().flat_map(|rule| rule.atoms()) {
        let signature = rules.signatures[relation];
        let (name, arity) = (rules.terms.name(signature.name), signature.arity);
        // Plain GDL has percepts without a rule, and `init` in a body is a fault of its own.
        if !rules.by_head[relation.0].is_empty()
            || signature.auxiliary
            || [Relation::SEES, Relation::INIT].contains(&relation)
            || names.relations.binary_search(&(name, arity)).is_ok()
        {
            continue;
        }
        let may_search = hints.len() < MAX_SEARCHES;
        let hint = hints.entry(relation).or_insert_with(|| names.hint(name, arity, may_search));
        report.slip(UNDEFINED, span, format!("`{}/{arity}` has no rule or fact, so it never holds", Name(name)), hint);
    }
    hints.into_keys().collect()
}
