//! Finds the rules, fluents and moves that can never matter. What it names is certain; it may miss
//! some.

use super::{Grounder, Grounding, Node, Wire};
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, listing};
use crate::error::Result;
use crate::interner::{Map, Set};
use crate::rules::{
    Atom, IS_HIDDEN, Pattern, Relation, Rule, TermId, is_knowledge_fluent, is_made_for_knowledge,
};
use crate::syntax::Span;

/// How many findings of each kind are reported.
const MAX_REPORTED: usize = 200;

impl Grounding {
    fn remark(&self, code: &'static str, span: Span, message: String, hint: &str) -> Diagnostic {
        self.theory
            .source
            .error(code, span, message)
            .hint(hint)
            .warning()
    }

    /// The relations that no keyword depends on. `base` and `input` are meant to be such.
    pub fn unused_rules(&self) -> Vec<Diagnostic> {
        let theory = &self.theory;
        let hints = theory
            .signatures
            .iter()
            .map(|(relation, _)| relation)
            .filter(|&r| ["base", "input", "variable"].contains(&theory.name(r)));
        let needed = theory.dependencies.below(Relation::keywords().chain(hints));
        let unused = theory
            .signatures
            .iter()
            .filter(|(r, signature)| !needed[theory.dependencies.index(*r)] && !signature.auxiliary)
            .filter(|&(r, _)| {
                theory.operation(r).is_none() && !is_made_for_knowledge(theory.name(r))
            });
        let remark = |(relation, signature): (Relation, &crate::rules::Signature)| {
            let message = format!(
                "no keyword depends on the rules for `{}/{}`",
                theory.name(relation),
                signature.arity
            );
            Some(self.remark(
                "unused-rule",
                theory.definitions[relation.0].first()?.head.span,
                message,
                "remove them, or use them",
            ))
        };
        unused.filter_map(remark).take(MAX_REPORTED).collect()
    }

    /// The rules that never apply, the fluents and moves that never occur, and the fluents that
    /// have no effect.
    pub fn idle_parts(&self, budget: &Budget) -> Result<Vec<Diagnostic>> {
        let mut relaxed = self.whole_reach(budget)?.grounder(budget);
        let mut found = self.never_applied(&mut relaxed)?;
        found.extend(self.never_occurring(&mut relaxed)?);
        found.extend(self.without_effect(&mut self.whole_game(budget)?)?);
        Ok(found)
    }

    fn needed_rules(&self) -> impl Iterator<Item = &Rule> {
        let dependencies = &self.theory.dependencies;
        let needed = self.theory.dependencies.below(Relation::keywords());
        self.theory
            .definitions
            .iter()
            .flatten()
            .filter(move |rule| needed[dependencies.index(rule.head.relation)])
    }

    /// A clause is known by its head's span, which all the rules and copies that come from it
    /// share.
    fn never_applied(&self, relaxed: &mut Grounder) -> Result<Vec<Diagnostic>> {
        let program = relaxed.model.program.clone();
        let mut applied = Set::default();
        // The relaxation does not need a relation that is only negated. Copies come first, as they
        // are less work.
        let theory = &self.theory;
        let needed = self.theory.dependencies.below(Relation::keywords());
        for (number, rule) in program
            .rules
            .iter()
            .rev()
            .flat_map(|rules| rules.iter().enumerate())
        {
            let counts = program.origin[rule.head.relation.0].is_some_and(|origin| {
                needed[theory.dependencies.index(origin)] && theory.operation(origin).is_none()
            });
            if counts
                && !applied.contains(&rule.head.span.start)
                && relaxed.may_fire(rule, number)?
            {
                applied.insert(rule.head.span.start);
            }
        }
        let is_written = |rule: &&Rule| {
            rule.head.span != Span::default()
                && !self.theory.signatures[rule.head.relation].auxiliary
                && !is_made_for_knowledge(self.theory.name(rule.head.relation))
        };
        let idle = self
            .needed_rules()
            .filter(is_written)
            .filter(|rule| applied.insert(rule.head.span.start));
        let hint = "its conditions cannot all hold in any play: look for a misspelt name";
        Ok(idle
            .map(|rule| {
                self.remark(
                    "idle-rule",
                    rule.head.span,
                    "this rule never applies".into(),
                    hint,
                )
            })
            .take(MAX_REPORTED)
            .collect())
    }

    fn never_occurring(&self, relaxed: &mut Grounder) -> Result<Vec<Diagnostic>> {
        let (mut found, mut seen) = (Vec::new(), Set::default());
        let fluents = relaxed.atoms(Relation::TRUE)?;
        let moves = relaxed.atoms(Relation::DOES)?;
        let is_hidden = |rule: &Rule| self.theory.name(rule.head.relation) == IS_HIDDEN;
        let rules = self
            .needed_rules()
            .filter(|rule| !is_hidden(rule) && !self.theory.is_use_of_knows(rule.head.relation));
        for (rule, atom) in rules.flat_map(|rule| {
            rule.atoms()
                .chain([&rule.head])
                .map(move |atom| (rule, atom))
        }) {
            let (code, occurring, never) = match atom.relation {
                Relation::TRUE => ("impossible-fluent", &fluents, "can never hold"),
                Relation::DOES | Relation::LEGAL => {
                    ("impossible-move", &moves, "can never be played")
                }
                _ => continue,
            };
            if found.len() == MAX_REPORTED
                || atom.span == Span::default()
                || !seen.insert((atom.relation, &atom.args))
            {
                continue;
            }
            relaxed.meter.spend(occurring.len() / 8)?;
            let terms = &relaxed.model.terms;
            if !occurring
                .iter()
                .any(|args| Pattern::all_match(&atom.args, args, terms, &mut |_, _| true))
            {
                let shown: Vec<_> = atom
                    .args
                    .iter()
                    .map(|arg| arg.syntax(terms, &|v| rule.variables[v].name.clone()))
                    .collect();
                let by = if let [role, _] = &shown[..] {
                    format!(" by `{role}`")
                } else {
                    String::new()
                };
                let message = format!("`{}` {never}{by}", shown[shown.len() - 1]);
                found.push(self.remark(
                    code,
                    atom.span,
                    message,
                    "no rule brings it about: look for a misspelt name",
                ));
            }
        }
        Ok(found)
    }

    /// The fluents outside the cone of influence of legality, percepts, the end and the goals.
    fn without_effect(&self, whole: &mut Grounder) -> Result<Vec<Diagnostic>> {
        let inputs: Map<usize, TermId> = whole
            .derive(Relation::TRUE)?
            .iter()
            .map(|(args, wire)| (wire.node(), args[0]))
            .collect();
        let mut pending = Vec::new();
        for keyword in [
            Relation::LEGAL,
            Relation::SEES,
            Relation::TERMINAL,
            Relation::GOAL,
        ] {
            pending.extend(whole.derive(keyword)?.iter().map(|(_, wire)| wire));
        }
        whole.derive(Relation::NEXT)?;
        let circuit = &whole.circuit;
        let mut matters = vec![false; whole.circuit.len()];
        while let Some(node) = pending.pop().map(Wire::node) {
            if !std::mem::replace(&mut matters[node], true) {
                pending.extend(circuit.operands(node));
                pending.extend(
                    inputs
                        .get(&node)
                        .map(|&fluent| whole.model.table(Relation::NEXT).wire(&[fluent])),
                );
                if let Node::Looped(number) = circuit.node(node) {
                    pending.extend(&circuit.loop_at(number).definitions);
                }
            }
        }
        let terms = &whole.model.terms;
        let mut idle: Vec<_> = inputs
            .iter()
            .filter(|(node, _)| !matters[**node])
            .map(|(_, &fluent)| fluent)
            .collect();
        idle.retain(|&fluent| !is_knowledge_fluent(fluent, terms));
        let mut found = Vec::new();
        // Each is reported at the most specific head that it fits.
        let mut heads: Vec<&Atom> = [Relation::NEXT, Relation::INIT]
            .iter()
            .flat_map(|k| &self.theory.definitions[k.0])
            .map(|r| &r.head)
            .collect();
        heads.sort_by_key(|head| matches!(head.args[0], Pattern::Variable(_)));
        for head in heads {
            whole.meter.spend(idle.len() / 8)?;
            let fitting = terms.show_sorted(idle.extract_if(.., |fluent| {
                head.args[0].matches(*fluent, terms, &mut |_, _| true)
            }));
            if !fitting.is_empty() && found.len() < MAX_REPORTED {
                let message = format!(
                    "no legal move, percept, end or goal depends on {}",
                    listing(&fitting)
                );
                found.push(self.remark(
                    "idle-fluent",
                    head.span,
                    message,
                    "they matter only to questions that name them",
                ));
            }
        }
        Ok(found)
    }
}
