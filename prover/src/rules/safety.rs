//! Every variable needs a positive condition that gives it values (ST Def. 3.2), or one of readings
//! 1 to 3.

use super::knowledge::is_made_for_knowledge;
use super::modes::Stuck;
use super::report::Report;
use super::{
    Atom, Call, Dependencies, Literal, Modes, Pattern, Relation, Rule, Rules, Signature, Variables,
};
use crate::budget::Meter;
use crate::error::Result;
use crate::syntax::{MAX_DEPTH, Source, Span};

const BIND_IT: &str = "add a positive condition that says what it ranges over";

pub(super) fn check(rules: &mut Rules, report: &mut Report, meter: &mut Meter) -> Result<()> {
    // Callees come first, so that a rule is judged with all that it calls already settled.
    for stratum in Dependencies::new(&rules.by_head).strata {
        while let Some(helper) = next_on_demand(rules, &stratum.relations, meter)? {
            rules.on_demand[helper.0] = true;
        }
        for &relation in &stratum.relations {
            meter.spend(rules.by_head[relation.0].len())?;
            range_over_roles(rules, relation, report);
            let faulty: Vec<bool> = rules.by_head[relation.0]
                .iter()
                .map(|rule| !judge(rules, rule, report))
                .collect();
            // A faulty rule stays for its dependencies, but must not make its callers look faulty
            // too.
            for (rule, _) in rules.by_head[relation.0]
                .iter_mut()
                .zip(faulty)
                .filter(|(_, faulty)| *faulty)
            {
                erase_arguments(rule);
            }
        }
    }
    Ok(())
}

fn stuck(rules: &Rules, rule: &Rule, given: Variables) -> Option<Stuck> {
    Modes::new(&rules.by_head, &rules.on_demand)
        .order(rule, given)
        .err()
}

/// A helper with a rule that works only once its head has values.
fn next_on_demand(
    rules: &Rules,
    relations: &[Relation],
    meter: &mut Meter,
) -> Result<Option<Relation>> {
    for &relation in relations
        .iter()
        .filter(|relation| !relation.is_keyword() && !rules.on_demand[relation.0])
    {
        for rule in &rules.by_head[relation.0] {
            meter.spend(rule.body.len())?;
            if stuck(rules, rule, Variables::NONE).is_some()
                && stuck(rules, rule, rule.head.variables()).is_none()
            {
                return Ok(Some(relation));
            }
        }
    }
    Ok(None)
}

/// An unbound variable for the role in a `legal`, `goal` or `sees` head ranges over the roles.
fn range_over_roles(rules: &mut Rules, relation: Relation, report: &mut Report) {
    for index in (0..rules.by_head[relation.0].len()).filter(|_| relation.is_about_role()) {
        let rule = &rules.by_head[relation.0][index];
        let Pattern::Variable(role) = rule.head.args[0] else {
            continue;
        };
        if stuck(rules, rule, Variables::NONE).is_some_and(|stuck| stuck.unbound.contains(role)) {
            let span = rule.variables[role].span;
            let name = rules.source.slice(span);
            let message = format!("`{name}` is unbound, and is read as ranging over the roles");
            report.lenient(
                "unbound-role",
                span,
                message,
                &format!("add the condition that `{name}` is a role"),
            );
            let is_role = Atom {
                relation: Relation::ROLE,
                args: vec![Pattern::Variable(role)],
                span,
            };
            rules.by_head[relation.0][index]
                .body
                .push(Literal::Positive(is_role));
        }
    }
}

/// A variable that occurs under one `not` only means that there is no such value.
pub(super) fn report_local(variable: Span, source: &Source, report: &mut Report) {
    let message = format!(
        "`{}` occurs under one `not` only, and is read as \"there is no such value\"",
        source.slice(variable)
    );
    report.lenient(
        "local-variable",
        variable,
        message,
        "move the negated condition into a helper relation",
    );
}

/// Reports how a rule is read, and returns whether it can be.
fn judge(rules: &Rules, rule: &Rule, report: &mut Report) -> bool {
    let head = rule.head.relation;
    for local in rule.locals().iter() {
        report_local(rule.variables[local].span, &rules.source, report);
    }
    let Some(alone) = stuck(rules, rule, Variables::NONE) else {
        return true;
    };
    let given = if rules.on_demand[head.0] {
        rule.head.variables()
    } else {
        Variables::NONE
    };
    if let Some(stuck) = stuck(rules, rule, given) {
        for span in stuck
            .unbound
            .iter()
            .map(|variable| rule.variables[variable].span)
        {
            let message = format!("nothing gives `{}` a value", rules.source.slice(span));
            report.fault(head, "unbound-variable", span, message, BIND_IT);
        }
        if let Some(call) = stuck.call {
            blame_callee(rules, rule, &call, head, report, 0);
        }
        return false;
    }
    // A helper whose callers bind its variables. A rule that only passes values on is safe as it is
    // written.
    let Signature {
        name, auxiliary, ..
    } = rules.signatures[head];
    if alone.call.is_none() && !auxiliary && !is_made_for_knowledge(rules.terms.name(name)) {
        for span in (alone.unbound & given)
            .iter()
            .map(|variable| rule.variables[variable].span)
        {
            let name = rules.source.slice(span);
            let helper = rules.describe(head);
            let message =
                format!("`{name}` is unbound, so `{helper}` is evaluated for its callers' values");
            report.lenient("caller-bound", span, message, BIND_IT);
        }
    }
    true
}

/// Points at the helper's own unbound variable too, since either of the two rules may be the one to
/// mend.
fn blame_callee(
    rules: &Rules,
    caller: &Rule,
    call: &Call,
    head: Relation,
    report: &mut Report,
    depth: usize,
) {
    let Some(atom) = caller.body[call.literal].atom() else {
        return;
    };
    let line = rules.source.line(atom.span);
    let cause = rules.by_head[atom.relation.0]
        .iter()
        .filter_map(|rule| {
            Some((
                rule,
                stuck(rules, rule, Modes::given(&rule.head, &call.bound))?,
            ))
        })
        .min_by_key(|(_, stuck)| stuck.call.is_some());
    match cause {
        Some((
            rule,
            Stuck {
                unbound,
                call: None,
            },
        )) => {
            for span in unbound.iter().map(|variable| rule.variables[variable].span) {
                let name = rules.source.slice(span);
                let message =
                    format!("nothing gives `{name}` a value, here or in the call on line {line}");
                report.fault(head, "unbound-variable", span, message, BIND_IT);
            }
        }
        Some((
            rule,
            Stuck {
                call: Some(call), ..
            },
        )) if depth < MAX_DEPTH => {
            blame_callee(rules, rule, &call, head, report, depth + 1);
        }
        _ => {
            let message = format!(
                "`{}` is unsafe, and too intricate to evaluate on demand",
                rules.describe(atom.relation)
            );
            report.fault(
                head,
                "unbound-variable",
                atom.span,
                message,
                "bind its variables in its own rules",
            );
        }
    }
}

fn erase_arguments(rule: &mut Rule) {
    rule.body.retain(|literal| literal.atom().is_some());
    let body = rule.body.iter_mut().filter_map(|literal| match literal {
        Literal::Positive(atom) | Literal::Negative(atom) => Some(atom),
        Literal::Compare { .. } | Literal::Operation(_) => None,
    });
    for atom in body.chain([&mut rule.head]) {
        atom.args.fill(Pattern::Ground(super::TermId::default()));
    }
}
