//! The theory's definitions in the form that bottom-up evaluation can run.
//!
//! A helper that works only for its callers' values is copied for each call, and the copy is
//! guarded by a relation that lists those values: magic sets. So is a helper that is too costly to
//! derive in full.

use std::collections::VecDeque;
use std::ops::Deref;
use std::sync::Arc;

use crate::budget::{Meter, admits};
use crate::error::{Error, Result};
use crate::interner::Map;
use crate::rules::{
    Atom, Call, Dependencies, Literal, Modes, Operation, Pattern, Relation, Rule, Stage, Variable,
    Variables,
};
use crate::syntax::Span;
use crate::theory::Theory;

#[derive(Debug)]
pub(super) struct Program {
    pub theory: Arc<Theory>,
    /// The rules of the theory's relations, then of the copies and their guards.
    pub rules: Vec<Definition>,
    pub dependencies: Dependencies,
    /// For each relation, the theory's relation that it stands for. A guard has none, and may list
    /// too much.
    pub origin: Vec<Option<Relation>>,
    /// For each helper on demand, the copy that answers questions.
    pub entries: Map<Relation, Guarded>,
    /// In GDLZ, where a role may have too many moves to list those of all: the copy of `legal` for
    /// one role.
    pub moves_of_role: Option<Guarded>,
    /// Whether this is the relaxation, which has no use for errors that blame a rule.
    pub relaxed: bool,
}

/// A relation's rules. Most are the theory's own, and a game may have a million facts, so they are
/// copied only to change.
#[derive(Clone, Debug)]
pub(super) enum Definition {
    Shared(Arc<Theory>, Relation),
    Own(Vec<Rule>),
}

impl Deref for Definition {
    type Target = [Rule];

    fn deref(&self) -> &[Rule] {
        match self {
            Self::Shared(theory, relation) => &theory.definitions[relation.0],
            Self::Own(rules) => rules,
        }
    }
}

impl Definition {
    fn change(&mut self, change: impl FnOnce(&mut Vec<Rule>)) {
        let mut rules = self.to_vec();
        change(&mut rules);
        *self = Self::Own(rules);
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Guarded {
    pub guard: Relation,
    pub copy: Relation,
}

/// A helper, the arguments that have values, and the call from outside its recursion that they come
/// from.
type Demand = (Relation, Vec<bool>, usize);

struct Builder<'a> {
    theory: &'a Theory,
    modes: Modes<'a>,
    guarded: &'a [bool],
    rules: Vec<Vec<Rule>>,
    origin: Vec<Option<Relation>>,
    copies: Map<Demand, Guarded>,
    pending: Vec<(Demand, Guarded)>,
    /// For each copy, where it is called.
    calls: Map<Relation, Span>,
    /// For each stratum of the theory, an operation below it that can overflow.
    may_overflow: Vec<Option<Relation>>,
}

impl Program {
    /// `guarded` marks the helpers to copy for each call, which must include those that work on
    /// demand only.
    pub fn new(theory: &Arc<Theory>, guarded: &[bool], meter: &mut Meter) -> Result<Self> {
        let count = theory.definitions.len();
        // What may range over numbers is asked about one atom at a time wherever that will do.
        let ranges = theory
            .definitions
            .iter()
            .flatten()
            .filter(|rule| rule.operation() == Some(Operation::Between));
        let above = theory
            .dependencies
            .above(ranges.map(|rule| rule.head.relation));
        let is_vast = |relation: Relation| {
            above[theory.dependencies.index(relation)].is_some()
                && theory.stage(relation) != Stage::Static
        };
        let is_guarded = |number: usize| {
            guarded[number]
                || is_vast(Relation(number))
                    && !Relation(number).is_keyword()
                    && !theory.dependencies.stratum(Relation(number)).recursive
        };
        let guarded = &(0..count).map(is_guarded).collect::<Vec<_>>()[..];
        let sums = theory
            .definitions
            .iter()
            .flatten()
            .filter(|rule| rule.operation().is_some_and(Operation::may_overflow));
        let mut builder = Builder {
            theory,
            modes: Modes::new(&theory.definitions, guarded),
            guarded,
            rules: vec![Vec::new(); count],
            origin: (0..count).map(|number| Some(Relation(number))).collect(),
            copies: Map::default(),
            pending: Vec::new(),
            calls: Map::default(),
            may_overflow: theory
                .dependencies
                .above(sums.map(|rule| rule.head.relation)),
        };
        let mut entries = Map::default();
        let mut is_shared = vec![false; count];
        for (relation, signature) in theory.signatures.iter() {
            let mut literals = theory.definitions[relation.0]
                .iter()
                .flat_map(|rule| &rule.body);
            if !theory.on_demand[relation.0] && literals.all(|literal| builder.is_ready(literal)) {
                is_shared[relation.0] = true;
            } else if !theory.on_demand[relation.0] {
                builder.rules[relation.0].reserve_exact(theory.definitions[relation.0].len());
                for rule in &theory.definitions[relation.0] {
                    // Reading has counted the steps for these rules, so this only looks at the
                    // limits.
                    if !admits(size_of::<Rule>() * (1 + rule.body.len())) {
                        meter.check()?;
                    }
                    builder.add(rule, None)?;
                }
            } else if !signature.auxiliary {
                entries.insert(
                    relation,
                    builder.copy((relation, vec![true; signature.arity], builder.rules.len())),
                );
            }
        }
        let moves_of_role = is_vast(Relation::LEGAL).then(|| {
            entries.insert(
                Relation::LEGAL,
                builder.copy((Relation::LEGAL, vec![true; 2], builder.rules.len())),
            );
            builder.copy((Relation::LEGAL, vec![true, false], builder.rules.len()))
        });
        let mut copied = 0;
        while let Some((demand, guarded)) = builder.pending.pop() {
            let rules = &theory.definitions[demand.0.0];
            copied += rules.iter().map(|rule| 4 + rule.body.len()).sum::<usize>();
            meter.spend(16 * rules.len())?;
            meter.hold(copied * 4 * size_of::<Literal>())?;
            rules
                .iter()
                .try_for_each(|rule| builder.add(rule, Some((&demand, guarded))))?;
        }
        let Builder { rules, origin, .. } = builder;
        let define = |(number, rules)| match is_shared.get(number) {
            Some(true) => Definition::Shared(theory.clone(), Relation(number)),
            _ => Definition::Own(rules),
        };
        let rules: Vec<_> = rules.into_iter().enumerate().map(define).collect();
        Ok(Self {
            theory: theory.clone(),
            dependencies: Dependencies::new(&rules),
            rules,
            origin,
            entries,
            moves_of_role,
            relaxed: false,
        })
    }

    /// The program in which whatever is true or legal once stays so, and negated conditions on the
    /// state are dropped. Its one model has every atom that can ever hold.
    pub fn relaxed(&self) -> Self {
        self.relax(true)
    }

    /// The same, unless the fluents and moves that can ever occur are to be given.
    pub fn relax(&self, feeds_back: bool) -> Self {
        let mut rules = self.rules.clone();
        let stays = |literal: &Literal| match literal {
            Literal::Negative(atom) => self.dependencies.stage(atom.relation) == Stage::Static,
            _ => true,
        };
        for definition in rules
            .iter_mut()
            .filter(|rules| !rules.iter().flat_map(|rule| &rule.body).all(stays))
        {
            definition.change(|rules| rules.iter_mut().for_each(|rule| rule.body.retain(stays)));
        }
        let span = Span::default();
        let atom = |relation, arity| Atom {
            relation,
            args: (0..arity).map(Pattern::Variable).collect(),
            span,
        };
        let variables: Arc<[Variable]> = ["X", "Y"]
            .map(|name| Variable {
                name: name.to_owned(),
                span,
            })
            .into();
        for (head, body) in [
            (atom(Relation::TRUE, 1), vec![atom(Relation::INIT, 1)]),
            (atom(Relation::TRUE, 1), vec![atom(Relation::NEXT, 1)]),
            (
                atom(Relation::DOES, 2),
                vec![atom(Relation::LEGAL, 2), atom(Relation::ROLE, 1)],
            ),
        ]
        .into_iter()
        .filter(|_| feeds_back)
        {
            let body = body.into_iter().map(Literal::Positive).collect();
            rules[head.relation.0].change(|rules| {
                rules.push(Rule {
                    head,
                    body,
                    variables: variables.clone(),
                })
            });
        }
        let theory = self.theory.clone();
        let origin = self.origin.clone();
        let entries = self.entries.clone();
        Self {
            theory,
            dependencies: Dependencies::new(&rules),
            rules,
            origin,
            entries,
            moves_of_role: self.moves_of_role,
            relaxed: true,
        }
    }
}

fn bound_arguments(atom: &Atom, bound: &[bool], guard: Relation) -> Atom {
    let args = atom
        .args
        .iter()
        .zip(bound)
        .filter(|(_, bound)| **bound)
        .map(|(arg, _)| arg.clone())
        .collect();
    Atom {
        relation: guard,
        args,
        span: atom.span,
    }
}

impl Builder<'_> {
    fn copy(&mut self, demand: Demand) -> Guarded {
        *self.copies.entry(demand.clone()).or_insert_with(|| {
            let guarded = Guarded {
                guard: Relation(self.rules.len()),
                copy: Relation(self.rules.len() + 1),
            };
            self.rules.extend([Vec::new(), Vec::new()]);
            self.origin.extend([None, Some(demand.0)]);
            self.pending.push((demand, guarded));
            guarded
        })
    }

    /// Whether a literal can be evaluated as it stands: it is no call that still needs its copy.
    fn is_ready(&self, literal: &Literal) -> bool {
        literal
            .atom()
            .is_none_or(|atom| self.guarded.get(atom.relation.0) != Some(&true))
    }

    /// The variables that must get a value before a literal is a mere test.
    fn unbound(&self, rule: &Rule) -> impl Fn(&Literal) -> Variables + use<> {
        let positives = rule
            .body
            .iter()
            .filter(|literal| self.is_ready(literal))
            .filter_map(Literal::positive);
        let settled = positives.fold(rule.locals(), |all, atom| all | atom.variables());
        move |literal| literal.variables() - settled
    }

    fn may_overflow(&self, rule: &Rule, call: &Call) -> bool {
        let stratum = |atom: &Atom| self.theory.dependencies.index(atom.relation);
        rule.body[call.literal]
            .atom()
            .is_some_and(|atom| self.may_overflow[stratum(atom)].is_some())
    }

    /// Takes the calls in their order, but puts tests before arithmetic that can overflow.
    fn next_call(&self, rule: &Rule, calls: &mut VecDeque<Call>) -> Option<Call> {
        if !self.may_overflow(rule, calls.front()?) {
            return calls.pop_front();
        }
        let unbound = self.unbound(rule);
        let is_test = |call: &Call| {
            !self.may_overflow(rule, call) && unbound(&rule.body[call.literal]).is_empty()
        };
        calls.remove(calls.iter().position(is_test).unwrap_or(0))
    }

    /// The body of a call's guard: the conditions that give it its values. Overflow is an error, so
    /// a call that can overflow also waits for all tests of those values.
    fn context(&self, rule: &Rule, call: &Call) -> Vec<Literal> {
        let unbound = self.may_overflow(rule, call).then(|| self.unbound(rule));
        let is_test = |literal: &Literal| {
            unbound
                .as_ref()
                .is_some_and(|unbound| unbound(literal).is_empty())
        };
        let counts = |literal: &&Literal| {
            self.is_ready(literal) && (literal.positive().is_some() || is_test(literal))
        };
        rule.body.iter().filter(counts).cloned().collect()
    }

    /// Adds a rule, as part of a guarded copy if one is given.
    fn add(&mut self, original: &Rule, within: Option<(&Demand, Guarded)>) -> Result<()> {
        let theory = self.theory;
        let given = within.map_or(Variables::NONE, |(demand, _)| {
            Modes::given(&original.head, &demand.1)
        });
        let calls = self
            .modes
            .order(original, given)
            .map_err(|_| Error::Internal("a checked rule is unsafe"))?;
        let mut rule = original.clone();
        if let Some((demand, guarded)) = within {
            rule.head.relation = guarded.copy;
            if rule.operation().is_some() {
                rule.head.span = self.calls.get(&guarded.copy).copied().unwrap_or_default();
            }
            rule.body.push(Literal::Positive(bound_arguments(
                &original.head,
                &demand.1,
                guarded.guard,
            )));
        }
        let mut calls = VecDeque::from(calls);
        while let Some(call) = self.next_call(&rule, &mut calls) {
            let context = self.context(&rule, &call);
            let (Literal::Positive(atom) | Literal::Negative(atom)) = &mut rule.body[call.literal]
            else {
                continue;
            };
            let recursive = theory.dependencies.index(atom.relation)
                == theory.dependencies.index(original.head.relation);
            let site = within
                .filter(|_| recursive)
                .map_or(self.rules.len(), |(demand, _)| demand.2);
            let guarded = self.copy((atom.relation, call.bound.clone(), site));
            let head = bound_arguments(atom, &call.bound, guarded.guard);
            self.calls.insert(guarded.copy, atom.span);
            self.rules[guarded.guard.0].push(Rule {
                head,
                body: context,
                variables: rule.variables.clone(),
            });
            atom.relation = guarded.copy;
        }
        self.rules[rule.head.relation.0].push(rule);
        Ok(())
    }
}
