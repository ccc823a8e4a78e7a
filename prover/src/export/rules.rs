//! The rules as they were read, in normal form and safe (ST Def. 3), so that other programs take
//! them too.

use crate::budget::{Budget, Meter};
use crate::circuit::{Grounding, SafeRules};
use crate::error::Result;
use crate::rules::{Literal, Pattern, Relation, Rule, Rules, Variables};
use crate::syntax::{Clause, Source, Span, Syntax, Term};
use crate::theory::Theory;

struct Writer<'a> {
    theory: &'a Theory,
    safe: &'a SafeRules,
    /// By relation.
    names: Vec<String>,
    made_up: usize,
}

fn call(name: &str, args: Vec<Term>) -> Term {
    Term::function(name, args, Span::default())
}

impl Writer<'_> {
    fn fresh(&mut self, stem: &str) -> String {
        loop {
            self.made_up += 1;
            let name = format!("{stem}_{}", self.made_up);
            if self.theory.terms.find_symbol(&name).is_none() {
                return name;
            }
        }
    }

    fn name(&mut self, relation: Relation) -> String {
        if self.names[relation.0].is_empty() {
            self.names[relation.0] = match self.safe.origin[relation.0] {
                None => self.fresh("asked"),
                Some(origin) if self.theory.signatures[origin].auxiliary => self.fresh("part"),
                Some(origin) if origin == relation => self.theory.name(origin).to_owned(),
                Some(origin) => self.fresh(self.theory.name(origin)),
            };
        }
        self.names[relation.0].clone()
    }

    /// The rule, and a helper for each negated atom that has variables of its own.
    fn clauses(&mut self, rule: &Rule) -> Vec<(Term, Vec<Term>)> {
        let variables = &rule.variables;
        let locals = rule.locals();
        let terms = &self.safe.terms;
        let term =
            |pattern: &Pattern| pattern.syntax(terms, &|variable| variables[variable].name.clone());
        let args = |patterns: &[Pattern]| patterns.iter().map(term).collect::<Vec<_>>();
        let mut clauses = vec![(
            call(&self.name(rule.head.relation), args(&rule.head.args)),
            Vec::new(),
        )];
        // Reasoners that work from left to right need the values before they can test them.
        let mut body: Vec<_> = rule.body.iter().collect();
        body.sort_by_key(|literal| {
            literal.positive().map_or(2, |atom| {
                u8::from(self.safe.origin[atom.relation.0].is_some())
            })
        });
        for literal in body {
            let condition = match literal {
                Literal::Positive(atom) => call(&self.name(atom.relation), args(&atom.args)),
                Literal::Negative(atom) => {
                    let mut denied = call(&self.name(atom.relation), args(&atom.args));
                    if atom.variables() & locals != Variables::NONE {
                        let shared = (atom.variables() - locals)
                            .iter()
                            .map(|variable| term(&Pattern::Variable(variable)));
                        let helper = call(&self.fresh("some"), shared.collect());
                        clauses
                            .push((helper.clone(), vec![std::mem::replace(&mut denied, helper)]));
                    }
                    call("not", vec![denied])
                }
                Literal::Operation(_) => continue,
                Literal::Compare {
                    sides,
                    equal: false,
                } => call("distinct", args(sides)),
                Literal::Compare { sides, equal: true } => {
                    call("not", vec![call("distinct", args(sides))])
                }
            };
            clauses[0].1.push(condition);
        }
        clauses
    }
}

pub(crate) fn rules(grounding: &Grounding, syntax: Syntax, budget: &Budget) -> Result<String> {
    let Theory {
        source,
        integers,
        knowledge,
        ..
    } = &*grounding.theory;
    if integers.is_some() || !knowledge.is_empty() {
        return write_clauses(Rules::clauses(source, integers.as_ref()), syntax, source);
    }
    let theory = &*grounding.theory;
    let safe = grounding.safe_rules(budget)?;
    let mut meter = Meter::new(budget);
    let mut writer = Writer {
        theory,
        safe: &safe,
        names: vec![String::new(); safe.rules.len()],
        made_up: 0,
    };
    // In plain GDL the theory has a rule for percepts that no one wrote.
    let is_written =
        |rule: &&Rule| !(theory.moves_are_public && rule.head.relation == Relation::SEES);
    let mut rules: Vec<_> = safe.rules.iter().flatten().filter(is_written).collect();
    rules.sort_by_key(|rule| rule.head.span.start);
    let mut faulty: Vec<_> = theory
        .unusable
        .iter()
        .map(|(&relation, line)| (line, theory.name(relation)))
        .collect();
    faulty.sort_unstable();
    let mut text: String = faulty
        .iter()
        .map(|(line, name)| {
            format!(
                "{} Left out for a fault on line {line}: {name}\n",
                syntax.comment()
            )
        })
        .collect();
    for (index, rule) in rules.iter().enumerate() {
        meter.spend(64 * (1 + rule.body.len()))?;
        meter.hold(text.capacity())?;
        if index > 0 && rules[index - 1].head.relation != rule.head.relation {
            text.push('\n');
        }
        let clauses = writer.clauses(rule).into_iter().map(|(head, body)| {
            Clause::new(
                Term {
                    span: rule.head.span,
                    ..head
                },
                body,
            )
        });
        text += &write_clauses(clauses, syntax, &theory.source)?;
    }
    Ok(text)
}

/// Those that could not be read are left out.
pub(super) fn write_clauses(
    clauses: impl IntoIterator<Item = Clause>,
    syntax: Syntax,
    source: &Source,
) -> Result<String> {
    let write = |mut clause: Clause| {
        let mut names = Vec::new();
        clause
            .body
            .iter_mut()
            .chain([&mut clause.head])
            .for_each(|term| respell(term, &mut names));
        let unspellable = || {
            let error = source.error(
                "unspellable",
                clause.head.span,
                "this rule has a name that cannot be written in that syntax",
            );
            error.hint("rename it: KIF has no quotes for spaces, parentheses, `;` or a leading `?`")
        };
        Ok(syntax
            .write(&clause.head, &clause.body)
            .ok_or_else(unspellable)?
            + "\n")
    };
    clauses
        .into_iter()
        .filter(|clause| clause.fault.is_none())
        .map(write)
        .collect()
}

/// Gives the variables names that differ in more than case, and that all syntaxes can spell.
fn respell(term: &mut Term, names: &mut Vec<(String, String)>) {
    term.args.iter_mut().for_each(|arg| respell(arg, names));
    if term.is_variable && names.iter().all(|known| known.0 != term.name) {
        let is_plain = |name: &String| {
            name.starts_with(|c: char| c.is_ascii_uppercase())
                && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        };
        let mut candidates = [term.name.clone()]
            .into_iter()
            .chain((1..).map(|number| format!("V{number}")));
        let name = candidates.find(|name| {
            is_plain(name)
                && names
                    .iter()
                    .all(|known| !known.1.eq_ignore_ascii_case(name))
        });
        names.push((term.name.clone(), name.unwrap_or_default()));
    }
    if let Some(known) = names
        .iter()
        .find(|known| term.is_variable && known.0 == term.name)
    {
        term.name.clone_from(&known.1);
    }
}
