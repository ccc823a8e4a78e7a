//! From GDLZ to plain GDL: for one play (Mittelmann and Perrussel, section 3.1), and within bounds
//! (section 3.2).

use std::collections::BTreeSet;

use super::rules::write_clauses;
use crate::error::{Error, Limit, Result};
use crate::interner::Set;
use crate::query::Inquiry;
use crate::rules::{Relation, Rules, Stage};
use crate::syntax::{Clause, Span, Syntax, Term};

fn call(name: &str, args: impl IntoIterator<Item = Term>) -> Term {
    Term::function(name, args.into_iter().collect(), Span::default())
}

fn clause(head: Term, body: impl IntoIterator<Item = Term>) -> Clause {
    Clause::new(head, body.into_iter().collect())
}

/// The same game, with its arithmetic as the facts that some state needs. Each state is looked at,
/// so that a variable or a move's parameter that leaves the bounds is sure to be reported.
pub(super) fn within_bounds(
    inquiry: &mut Inquiry,
    [low, high]: [i64; 2],
    syntax: Syntax,
) -> Result<String> {
    let theory = inquiry.theory.clone();
    inquiry.needs_plain_states()?;
    // Static arithmetic has been done by now, unseen, so this starts afresh.
    let mut grounder = inquiry.grounding.fresh_grounder(&inquiry.budget);
    grounder.computed = Some(Set::default());
    grounder.derive(Relation::INIT)?;
    // A question may be about any relation, so all get their facts. Only a step shows those that
    // depend on the moves.
    let needed = theory.dependencies.below(Relation::keywords());
    let is_of_step = |relation| theory.stage(relation) == Stage::Action;
    let is_listed = |relation: &Relation| {
        !theory.on_demand[relation.0]
            && !theory.unusable.contains_key(relation)
            && !is_of_step(*relation)
    };
    let listed: Vec<_> = theory
        .signatures
        .iter()
        .map(|entry| entry.0)
        .filter(is_listed)
        .collect();
    let is_left_out = |head: &Term| {
        let relation = theory
            .terms
            .find_symbol(&head.name)
            .and_then(|name| theory.signatures.find(name, head.args.len()));
        relation.is_some_and(|relation| {
            is_of_step(relation) && !needed[theory.dependencies.index(relation)]
        })
    };
    grounder.each_state(|grounder, state| {
        listed.iter().try_for_each(|&relation| grounder.derive(relation).map(drop))?;
        let legal = if grounder.is_terminal()? { Vec::new() } else { grounder.by_role(Relation::LEGAL)?.concat() };
        let terms = &grounder.model.terms;
        let values = state
            .iter()
            .map(|&fluent| (fluent, terms.split(fluent)))
            .filter(|(_, (symbol, args))| terms.name(*symbol) == "value" && args.len() == 2);
        for (whole, part) in
            values.map(|(fluent, (_, args))| (fluent, args[1])).chain(legal.into_iter().map(|choice| (choice, choice)))
        {
            let mut found = BTreeSet::new();
            found.extend(terms.integers_in(part));
            if let Some(number) = found.into_iter().find(|number| !(low.into()..=high.into()).contains(number)) {
                let message = format!(
                    "{number} in `{}` is outside the bounds {low} to {high}, and some play comes to it",
                    terms.show(whole)
                );
                return Err(theory
                    .source
                    .error("out-of-bounds", Span::default(), message)
                    .hint("widen the bounds")
                    .into());
            }
        }
        Ok(())
    })?;
    let mut computed = Vec::from_iter(grounder.computed.take().unwrap_or_default());
    let terms = &grounder.model.terms;
    computed.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| terms.compare_all(&a.1, &b.1)));
    let facts = computed.iter().map(|(operation, args)| {
        clause(
            call(operation.name(), args.iter().map(|&arg| terms.syntax(arg))),
            [],
        )
    });
    write_clauses(
        Rules::clauses(&theory.source, theory.integers.as_ref())
            .into_iter()
            .filter(|clause| !is_left_out(&clause.head))
            .chain(facts),
        syntax,
        &theory.source,
    )
}

/// The game that has this play and no other, with the order of the numbers that occur in it.
pub(super) fn along_play(inquiry: &mut Inquiry, after: &str, syntax: Syntax) -> Result<String> {
    let theory = inquiry.theory.clone();
    let (play, whole) = inquiry.play(after)?;
    let mut found = BTreeSet::new();
    let name = ["stage".to_owned()]
        .into_iter()
        .chain((1..).map(|number| format!("stage_{number}")))
        .find(|name| theory.terms.find_symbol(name).is_none());
    let stage = |stage: usize| {
        call(
            name.as_deref().unwrap_or_default(),
            [call(&stage.to_string(), [])],
        )
    };
    let mut clauses: Vec<_> = theory
        .roles
        .iter()
        .map(|&role| clause(call("role", [theory.terms.syntax(role)]), []))
        .collect();
    for length in 0..=play.len() {
        let replay = inquiry
            .grounder
            .replay(&play[..length])?
            .ok_or(Error::Internal("a play that was checked is not legal"))?;
        inquiry.grounder.enter(&replay.state);
        let is_terminal = inquiry.grounder.is_terminal()?;
        let goals = inquiry.grounder.by_role(Relation::GOAL)?;
        let terms = inquiry.terms();
        let before = length
            .checked_sub(1)
            .map(|earlier| call("true", [stage(earlier)]));
        let now = [call("true", [stage(length)])];
        for fluent in replay
            .fluents(terms)
            .map(|fluent| terms.syntax(fluent))
            .chain([stage(length)])
        {
            clauses.push(clause(
                call(if length == 0 { "init" } else { "next" }, [fluent]),
                before.clone(),
            ));
        }
        replay
            .fluents(terms)
            .chain(play.get(length).into_iter().flatten().copied())
            .for_each(|term| found.extend(terms.integers_in(term)));
        for (role, &name) in theory.roles.iter().enumerate() {
            let percepts = whole
                .percepts
                .get(length)
                .filter(|_| !theory.moves_are_public)
                .map_or(&[][..], |seen| &seen[role]);
            for (keyword, values) in [
                (
                    "legal",
                    play.get(length)
                        .map_or(&[][..], |moves| &moves[role..=role]),
                ),
                ("sees", percepts),
                ("goal", &goals[role]),
            ] {
                clauses.extend(values.iter().map(|&value| {
                    clause(
                        call(keyword, [name, value].map(|term| terms.syntax(term))),
                        now.clone(),
                    )
                }));
            }
        }
        clauses.extend(is_terminal.then(|| clause(call("terminal", []), now)));
    }
    if found.len() > 1000 {
        return Err(Limit::FormulaSize.into());
    }
    for (a, b) in found
        .iter()
        .flat_map(|&a| found.iter().map(move |&b| (a, b)))
    {
        let orders = [
            ("smaller", a < b),
            ("bigger", a > b),
            ("equal", a == b),
            ("succ", a.checked_add(1) == Some(b)),
            ("prec", b.checked_add(1) == Some(a)),
        ];
        clauses.extend(orders.iter().filter(|order| order.1).map(|order| {
            clause(
                call(order.0, [a, b].map(|number| call(&number.to_string(), []))),
                [],
            )
        }));
    }
    write_clauses(clauses, syntax, &theory.source)
}
