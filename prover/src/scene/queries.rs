//! A scene's queries as claims about the complete plays of its game, answered on their structure.

use std::collections::BTreeSet;

use super::game::{self, FLUENT, STEPS};
use super::{
    Kind, MAX_NESTING, MAX_VARIABLES, Operator, Query, QueryAnswer, QueryOutcome, Scene,
    SceneAnswers,
};
use crate::answer::or_limit;
use crate::budget::{Budget, Meter};
use crate::circuit::{Grounding, Wire};
use crate::error::{Error, Limit, Result};
use crate::interner::Map;
use crate::query::{Claim, Inquiry, Link, Statement};
use crate::rules::{Dialect, Pattern, Relation, Rules, TermId};
use crate::structure::{Roles, Structure, Truths};
use crate::syntax::Source;
use crate::theory::Theory;

/// Of the states of one `WHERE?`, no more than this many are listed, with this many variables in all.
const MAX_STATES: usize = 10_000;
const MAX_LISTED: usize = 1_000_000;

const UNDECIDED: Error = Error::Internal("a scene's structure lacks an agent");

struct Translation<'a> {
    scene: &'a Scene,
    inquiry: Inquiry,
    /// By node.
    claims: Vec<Claim>,
    /// The variable of each fluent that has one.
    numbers: Map<TermId, u32>,
    /// It is built anew after a query that was too much for it.
    truths: Option<Truths>,
}

pub(super) fn answers(scene: Scene, source: &Source, budget: &Budget) -> Result<SceneAnswers> {
    let mut translation = or_limit(Translation::new(&scene, budget))?;
    let mut answers = Vec::new();
    for query in &scene.queries {
        let outcome = match &mut translation {
            Ok(translation) => or_limit(translation.outcome(query, source))?,
            Err(limit) => Err(*limit),
        };
        answers.push(QueryAnswer {
            query: query.text.clone(),
            outcome: outcome.unwrap_or_else(QueryOutcome::Unknown),
        });
    }
    drop(translation);
    Ok(SceneAnswers {
        answers,
        warnings: scene.warnings,
    })
}

impl<'a> Translation<'a> {
    fn new(scene: &'a Scene, budget: &Budget) -> Result<Self> {
        let text = game::rules(scene, budget)?;
        if text.len() > budget.bounds().rule_bytes {
            return Err(
                Limit::Unsupported("the scene's game is larger than a rule file may be").into(),
            );
        }
        let (rules, _) =
            Rules::read(text.as_bytes(), Dialect::Gdl, budget).map_err(|error| match error {
                Error::Input(_) => {
                    Limit::Unsupported("the scene's game is past a limit on rules").into()
                }
                other => other,
            })?;
        let inquiry = Inquiry::new(&Grounding::new(Theory::new(rules), budget)?.into(), budget);
        let mut this = Self {
            scene,
            inquiry,
            claims: vec![Claim::TRUE],
            numbers: Map::default(),
            truths: None,
        };
        let mut meter = Meter::new(budget);
        for node in 1..scene.circuit.len() {
            if meter.spend(16 + scene.circuit.operands(node).len())? {
                meter.hold(this.inquiry.claims.bytes())?;
            }
            let claim = this.translated(node);
            this.claims.push(claim);
        }
        Ok(this)
    }

    fn claim(&self, wire: Wire) -> Claim {
        self.claims[wire.node()].negate_if(wire.is_negated())
    }

    fn translated(&mut self, node: usize) -> Claim {
        if let Some(variable) = self.scene.variable_of(node) {
            let (terms, number) = (
                &mut self.inquiry.grounder.model.terms,
                self.scene.variables[variable],
            );
            let (name, argument) = (terms.symbol(FLUENT), terms.numeral(number.into()));
            let fluent = terms.apply(name, &[argument]);
            self.numbers.insert(fluent, number);
            return self.inquiry.claims.atom(Relation::TRUE, &[fluent]);
        }
        match self.scene.operators.get(&node) {
            Some(Operator::Knows {
                agents,
                is_common,
                is_whether,
                body,
            }) => {
                let roles = agents
                    .iter()
                    .map(|&agent| Pattern::Ground(self.inquiry.theory.roles[agent]))
                    .collect();
                let link = if *is_common {
                    Link::Chain(roles)
                } else {
                    Link::Indistinguishable(roles)
                };
                let (body, claims) = (self.claim(*body), &mut self.inquiry.claims);
                if *is_whether {
                    claims.whether(&link, body)
                } else {
                    claims.certain(link, body)
                }
            }
            Some(Operator::Announced(announcement, news, body)) => {
                let statement = Statement::Announced(
                    announcement.clone(),
                    self.claim(*news),
                    self.claim(*body),
                );
                self.inquiry.claims.state(statement)
            }
            None => {
                let operands: Vec<_> = self
                    .scene
                    .circuit
                    .operands(node)
                    .iter()
                    .map(|&operand| self.claim(operand))
                    .collect();
                self.inquiry.claims.and(operands)
            }
        }
    }

    fn build(&mut self) -> Result<Truths> {
        let knowers = self
            .scene
            .operators
            .values()
            .flat_map(|operator| match operator {
                Operator::Knows { agents, .. } => &agents[..],
                Operator::Announced(..) => &[],
            });
        let observers = Vec::from_iter(BTreeSet::from_iter(knowers.copied()));
        let roles = Roles {
            observers,
            public: Vec::new(),
            are_in_rules: false,
        };
        let mut structure = Structure::new(
            roles,
            &self.inquiry.grounder,
            Meter::new(&self.inquiry.budget),
        );
        structure.max_variables = MAX_VARIABLES + MAX_NESTING;
        structure.deepen(STEPS, &mut self.inquiry.grounder)?;
        Ok(Truths::new(structure))
    }

    /// Some of the states in which a claim holds, and how many there are.
    fn states(
        &mut self,
        claim: Claim,
        most: usize,
    ) -> Result<(Vec<Vec<u32>>, num_bigint::BigUint)> {
        // A long row of connectives nests without any brackets.
        if self.inquiry.claims.height(claim) > 5 * MAX_NESTING {
            return Err(
                Limit::Unsupported("the formula comes to one that is nested too deep").into(),
            );
        }
        let mut truths = self.truths.take().map_or_else(|| self.build(), Ok)?;
        let (count, states) = truths
            .states(claim, most, &mut self.inquiry)?
            .ok_or(UNDECIDED)?;
        self.truths = Some(truths);
        let variables = |state: Vec<TermId>| {
            let numbers = state
                .iter()
                .filter_map(|fluent| self.numbers.get(fluent).copied());
            Vec::from_iter(BTreeSet::from_iter(numbers))
        };
        let mut states: Vec<_> = states.into_iter().map(variables).collect();
        states.sort_unstable();
        Ok((states, count))
    }

    fn outcome(&mut self, query: &Query, source: &Source) -> Result<QueryOutcome> {
        let (formula, count) = (self.claim(query.formula), self.scene.variables.len());
        let fails = match &query.kind {
            Kind::Where => {
                let (listed, count) = self.states(formula, MAX_STATES.min(MAX_LISTED / count))?;
                return Ok(QueryOutcome::States { listed, count });
            }
            Kind::Valid => !formula,
            Kind::True(state, span) => {
                let mut literals: Vec<_> =
                    self.claims[1..=count].iter().map(|&holds| !holds).collect();
                state
                    .iter()
                    .for_each(|&variable| literals[variable] = literals[variable].positive());
                let is_there = self.inquiry.claims.and(literals);
                if self.states(is_there, 1)?.0.is_empty() {
                    let error = source.error(
                        "impossible-state",
                        *span,
                        "this state does not keep the law",
                    );
                    return Err(error.hint("`WHERE? Top` lists those that do").into());
                }
                self.inquiry.claims.and([is_there, !formula])
            }
        };
        Ok(self
            .states(fails, 1)?
            .0
            .pop()
            .map_or(QueryOutcome::True, QueryOutcome::False))
    }
}
