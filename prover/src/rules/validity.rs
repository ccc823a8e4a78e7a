//! Where keywords may stand (ST Def. 2), stratification and the recursion restriction (ST Def. 3.1
//! and 3.3).

use super::report::Report;
use super::{Dependencies, Literal, Relation, Rule, Rules, Stage, TermId, Variables};
use crate::interner::Set;
use crate::syntax::{MAX_DEPTH, Span};

/// The roles in the order of their facts. If the file was not read `complete`ly, some may be
/// missing.
pub(super) fn roles(rules: &Rules, complete: bool, report: &mut Report) -> Vec<TermId> {
    let (mut roles, mut seen) = (Vec::new(), Set::default());
    for rule in &rules.by_head[Relation::ROLE.0] {
        if !rule.body.is_empty() {
            let message = "`role` is defined by a rule".to_owned();
            report.error(
                "misplaced-keyword",
                rule.head.span,
                message,
                "list each role in a fact of its own",
            );
        }
        roles.extend(rule.head.args[0].ground().filter(|&role| seen.insert(role)));
    }
    if complete && rules.by_head[Relation::ROLE.0].is_empty() {
        let empty = rules.by_head.iter().all(Vec::is_empty);
        let message = if empty {
            "there are no rules in this file"
        } else {
            "the game has no roles"
        };
        report.error(
            "no-roles",
            Span::default(),
            message.to_owned(),
            "a game starts with a fact like (role xplayer)",
        );
    }
    roles
}

pub(super) fn check(rules: &Rules, dependencies: &Dependencies, report: &mut Report) {
    keyword_places(rules, report);
    keyword_dependencies(rules, dependencies, report);
    for rule in rules
        .by_head
        .iter()
        .flatten()
        .filter(|rule| dependencies.stratum(rule.head.relation).recursive)
    {
        recursion(rules, rule, dependencies, report);
    }
}

fn keyword_places(rules: &Rules, report: &mut Report) {
    for (keyword, instead) in [
        (Relation::TRUE, "`init` and `next` say what is true"),
        (Relation::DOES, "use `legal`"),
    ] {
        for rule in &rules.by_head[keyword.0] {
            let message = format!(
                "`{}` may only stand in the body of a rule",
                rules.describe(keyword)
            );
            report.error("misplaced-keyword", rule.head.span, message, instead);
        }
    }
    for rule in rules.by_head.iter().flatten() {
        for atom in rule.atoms() {
            if atom.relation == Relation::INIT {
                let message = "`init/1` may only stand in the head of a rule".to_owned();
                let hint = "define a helper relation, and use it both here and for `init`";
                report.fault(
                    rule.head.relation,
                    "misplaced-keyword",
                    atom.span,
                    message,
                    hint,
                );
            } else if [Relation::NEXT, Relation::SEES].contains(&atom.relation) {
                let name = rules.describe(atom.relation);
                let message = format!(
                    "`{name}` stands in a body, and is read as what follows from the current step"
                );
                report.lenient(
                    "keyword-in-body",
                    atom.span,
                    message,
                    "move its rules into a helper relation",
                );
            }
        }
    }
}

fn keyword_dependencies(rules: &Rules, dependencies: &Dependencies, report: &mut Report) {
    let of_play = dependencies
        .above(Relation::keywords().filter(|k| ![Relation::ROLE, Relation::INIT].contains(k)));
    for atom in rules.by_head[Relation::INIT.0].iter().flat_map(Rule::atoms) {
        if let Some(cause) = of_play[dependencies.index(atom.relation)] {
            let message = format!(
                "`init/1` depends on `{}` through this condition",
                rules.describe(cause)
            );
            report.error(
                "keyword-dependency",
                atom.span,
                message,
                "the initial state may only use static relations",
            );
        }
    }
    for keyword in [Relation::LEGAL, Relation::GOAL, Relation::TERMINAL] {
        for atom in rules.by_head[keyword.0].iter().flat_map(Rule::atoms) {
            // A keyword that is at fault itself has its own error.
            let blamed =
                [Relation::LEGAL, Relation::GOAL, Relation::TERMINAL].contains(&atom.relation);
            if dependencies.stage(atom.relation) == Stage::Action && !blamed {
                let message = format!(
                    "`{}` depends on `does/2` through this condition",
                    rules.describe(keyword)
                );
                let hint =
                    "it may only depend on the state: record the move in a fluent with `next`";
                report.error("keyword-dependency", atom.span, message, hint);
            }
        }
    }
}

fn recursion(rules: &Rules, rule: &Rule, dependencies: &Dependencies, report: &mut Report) {
    let head = rule.head.relation;
    let in_cycle = |relation| dependencies.index(relation) == dependencies.index(head);
    let finite = rule
        .body
        .iter()
        .filter_map(Literal::positive)
        .filter(|atom| !in_cycle(atom.relation));
    let finite = finite.fold(Variables::NONE, |all, atom| all | atom.variables());
    for literal in &rule.body {
        match literal {
            Literal::Negative(atom) if in_cycle(atom.relation) => {
                let head = rules.describe(head);
                let negated = rules.describe(atom.relation);
                let message = format!(
                    "`{head}` depends on itself through `not {negated}`, and is read atom by atom"
                );
                report.lenient(
                    "negation-cycle",
                    atom.span,
                    message,
                    "move the negated case into a helper relation",
                );
            }
            Literal::Positive(atom)
                if in_cycle(atom.relation)
                    && atom.args.iter().any(|arg| {
                        !arg.variables().within(finite) && !rule.head.args.contains(arg)
                    }) =>
            {
                let message = format!(
                    "this call breaks the recursion restriction; terms may nest {MAX_DEPTH} deep"
                );
                let hint = "each argument must be ground, stand in the head, or be bound outside the recursion";
                report.lenient("unrestricted-recursion", atom.span, message, hint);
            }
            _ => {}
        }
    }
}
