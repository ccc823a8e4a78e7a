//! The diagram engine: odds by weighted model counting, where the plays that fit a view are too
//! many to list.
//!
//! Each choice of a move is a few variables, in the order of time. A fluent is then a function of
//! them, and so is that a play is legal and fits the view. These stay small where choices are
//! nearly independent, as coins and cards are.

mod algebra;

use std::collections::BTreeMap;

use num_bigint::BigUint;
use num_integer::Integer;

use super::backend::{Backend, Fraction, Problem, Refusal, Task, Turn};
use crate::budget::Meter;
use crate::circuit::{Circuit, Grounder, Wire};
use crate::error::{Error, Limit, Result};
use crate::graph::post_order;
use crate::interner::Map;
use crate::query::{Claim, Inquiry, Statement, View};
use crate::rules::{Relation, TermId};
use crate::theory::{Observation, Observed};
use crate::tuning::turns::DIAGRAMS_SHARE;
use algebra::{Algebra, Diagram};

pub(super) struct Engine;

impl Backend for Engine {
    fn takes(&self, inquiry: &Inquiry, problem: &Problem) -> Result<(), Refusal> {
        problem.needs_no_strategies(inquiry)?;
        if !matches!(problem.task, Task::Odds) {
            Err(Refusal::Task("the diagram engine gives only odds"))
        } else if inquiry.claims.is_modal(problem.claim) {
            Err(Limit::Unsupported(
                "the diagram engine gives odds only for a formula without knowledge or time",
            )
            .into())
        } else {
            Ok(())
        }
    }

    fn turn(&self, inquiry: &Inquiry, problem: &Problem, round: u32) -> Option<u64> {
        Some(
            problem
                .round_length(inquiry, round)?
                .saturating_mul(DIAGRAMS_SHARE),
        )
    }

    fn odds(&self, turn: Turn, view: &View) -> Result<Fraction> {
        odds(turn.inquiry, turn.problem.claim, view, turn.steps)
    }
}

/// Plays, sorted by a number.
type Partition<N> = BTreeMap<N, Diagram>;

struct Diagrams<'a> {
    inquiry: &'a mut Inquiry,
    algebra: Algebra,
    /// The legal plays that fit the view so far.
    fitting: Diagram,
    /// For each step and role where that differs between plays, how many moves were legal.
    branchings: Vec<Partition<usize>>,
}

/// Adds plays to the part with this number.
fn add<N: Ord>(
    partition: &mut Partition<N>,
    number: N,
    plays: Diagram,
    algebra: &mut Algebra,
) -> Result<()> {
    if !plays.is_false() {
        let all = partition
            .get(&number)
            .map_or(Ok(plays.clone()), |earlier| algebra.or(earlier, &plays))?;
        partition.insert(number, all);
    }
    Ok(())
}

impl Diagrams<'_> {
    fn ground<T>(&mut self, work: impl FnOnce(&mut Grounder) -> Result<T>) -> Result<T> {
        self.inquiry
            .grounder
            .metered(u64::MAX, &mut self.algebra.meter, work)
    }

    fn of(&mut self, wire: Wire) -> Result<Diagram> {
        self.algebra.of(&mut self.inquiry.grounder.circuit, wire)
    }

    fn require(&mut self, diagram: &Diagram) -> Result<()> {
        self.algebra
            .and(&self.fitting, diagram)
            .map(|fitting| self.fitting = fitting)
    }

    fn enter(&mut self, state: &[(TermId, Diagram)]) {
        let kept = self
            .branchings
            .iter()
            .flat_map(Partition::values)
            .chain([&self.fitting]);
        self.algebra
            .forget_wires(kept.chain(state.iter().map(|entry| &entry.1)));
        let grounder = &mut self.inquiry.grounder;
        grounder.circuit = Circuit::default();
        let wires: Vec<_> = state
            .iter()
            .map(|(fluent, diagram)| (*fluent, self.algebra.input(&mut grounder.circuit, diagram)))
            .collect();
        grounder.set_state(wires);
    }

    fn note_branching(&mut self, legal: &[(TermId, Diagram)]) -> Result<()> {
        let mut counts = Partition::from([(0, self.algebra.constant(true))]);
        for (_, is_legal) in legal {
            for (count, plays) in std::mem::take(&mut counts) {
                for value in [false, true] {
                    let part = self.algebra.and_has(&plays, is_legal, value)?;
                    add(
                        &mut counts,
                        count + usize::from(value),
                        part,
                        &mut self.algebra,
                    )?;
                }
            }
        }
        counts.remove(&0);
        self.branchings.extend((counts.len() > 1).then_some(counts));
        Ok(())
    }

    /// Axioms (5), (9) and (6) for one step of a role's view. Returns the next state.
    fn step(&mut self, viewer: usize, observation: &Observation) -> Result<Vec<(TermId, Diagram)>> {
        let terminal = self.ground(|grounder| grounder.wire(Relation::TERMINAL, &[]))?;
        let mut conditions = vec![self.of(!terminal)?];
        let mut moves = Vec::new();
        for (role, legal) in self
            .ground(|grounder| grounder.wires_by_role(Relation::LEGAL))?
            .into_iter()
            .enumerate()
        {
            let mut legal = legal
                .into_iter()
                .map(|(choice, wire)| Ok((choice, self.of(wire)?)))
                .collect::<Result<Vec<_>>>()?;
            self.note_branching(&legal)?;
            legal.retain(|(choice, is_legal)| {
                !is_legal.is_false() && (role != viewer || *choice == observation.own_move)
            });
            let mut is_possible = self.algebra.constant(false);
            for ((choice, is_legal), is_made) in legal.iter().zip(self.algebra.choice(legal.len())?)
            {
                let case = self.algebra.and(&is_made, is_legal)?;
                is_possible = self.algebra.or(&is_possible, &case)?;
                moves.push((
                    self.inquiry.theory.roles[role],
                    *choice,
                    self.algebra
                        .input(&mut self.inquiry.grounder.circuit, &is_made),
                ));
            }
            conditions.push(is_possible);
        }
        self.inquiry.grounder.set_moves(moves);

        // The percepts come first, since they may settle the moves.
        let seen = self
            .ground(|grounder| grounder.wires_by_role(Relation::SEES))?
            .swap_remove(viewer);
        let wire_of = |percept| {
            seen.iter()
                .find(|entry| entry.0 == percept)
                .map_or(Wire::FALSE, |entry| entry.1)
        };
        for literal in observation.literals(seen.iter().map(|entry| entry.0)) {
            let wire = match literal {
                // The viewer was given no other move.
                Observed::Does(_) => continue,
                Observed::Sees(percept) => wire_of(percept),
                Observed::DoesNotSee(percept) => !wire_of(percept),
            };
            self.of(wire).and_then(|diagram| self.require(&diagram))?;
        }
        conditions
            .iter()
            .try_for_each(|condition| self.require(condition))?;

        let next: Vec<_> = self.ground(|grounder| {
            Ok(grounder
                .derive(Relation::NEXT)?
                .iter()
                .map(|(args, wire)| (args[0], wire))
                .collect())
        })?;
        let fluent = |(fluent, wire)| {
            let diagram = self.of(wire)?;
            Ok((
                fluent,
                self.algebra
                    .settled(&self.fitting, &diagram)?
                    .map_or(diagram, |value| self.algebra.constant(value)),
            ))
        };
        next.into_iter().map(fluent).collect()
    }

    /// The wire of a ground claim about the state entered.
    fn wire(&mut self, claim: Claim, is_start: bool) -> Result<Wire> {
        let claims = &self.inquiry.claims;
        let mut wires = Map::<Claim, Wire>::default();
        let operands = |claim: Claim| match &*claims.statement(claim) {
            Statement::And(operands) => {
                Ok::<_, Error>(operands.iter().map(|operand| operand.positive()).collect())
            }
            _ => Ok(Vec::new()),
        };
        for part in post_order(claim.positive(), operands)? {
            let wire = match (
                &*self.inquiry.claims.statement(part),
                self.inquiry.claims.as_atom(part),
            ) {
                (_, Some((relation, args))) => {
                    self.ground(|grounder| grounder.wire(relation, &args))?
                }
                (Statement::True, _) => Wire::TRUE,
                (Statement::Initial, _) => Wire::constant(is_start),
                (Statement::And(operands), _) => self.inquiry.grounder.circuit.and(
                    operands
                        .iter()
                        .map(|operand| wires[&operand.positive()].negate_if(operand.is_negated())),
                ),
                _ => return Err(Error::Internal("a claim is not about the state")),
            };
            wires.insert(part, wire);
        }
        Ok(wires[&claim.positive()].negate_if(claim.is_negated()))
    }

    /// Numbers in proportion to the chance of some of the plays that fit, and to that of all.
    fn weigh(&mut self, some: &Diagram) -> Result<Fraction> {
        // A play's chance is one over the product of its branchings.
        let mut rarities = Partition::from([(BigUint::from(1u8), self.fitting.clone())]);
        for branching in &self.branchings {
            for (rarity, plays) in std::mem::take(&mut rarities) {
                for (&count, having) in branching {
                    let part = self.algebra.and(&plays, having)?;
                    add(&mut rarities, &rarity * count, part, &mut self.algebra)?;
                }
            }
        }
        let scale = rarities
            .keys()
            .fold(1u8.into(), |scale: BigUint, rarity| scale.lcm(rarity));
        let mut fraction = Fraction {
            favourable: BigUint::ZERO,
            all: BigUint::ZERO,
        };
        for (rarity, plays) in &rarities {
            let weight = &scale / rarity;
            let part = self.algebra.and(plays, some)?;
            self.algebra.meter.spend(16 * plays.size())?;
            fraction.favourable += &weight * part.exact_cardinality();
            fraction.all += weight * plays.exact_cardinality();
        }
        Ok(fraction)
    }
}

/// The chance of a claim on a view. Gives up after `effort` steps of work.
fn odds(inquiry: &mut Inquiry, claim: Claim, view: &View, effort: u64) -> Result<Fraction> {
    let claim = inquiry.ground(claim, &mut Map::default())?;
    let algebra = Algebra::new(Meter::limited(&inquiry.budget, effort));
    let mut state: Vec<_> = inquiry
        .grounder
        .initial_state()
        .into_iter()
        .map(|fluent| (fluent, algebra.constant(true)))
        .collect();
    let mut diagrams = Diagrams {
        inquiry,
        fitting: algebra.constant(true),
        algebra,
        branchings: Vec::new(),
    };
    for (step, observation) in view.steps.iter().enumerate() {
        diagrams.enter(&state);
        state = diagrams.step(view.role, observation)?;
        if diagrams.fitting.is_false() {
            return Err(view.impossible(step, &[]));
        }
    }
    diagrams.enter(&state);
    let holds = diagrams
        .wire(claim, view.steps.is_empty())
        .and_then(|wire| diagrams.of(wire))?;
    diagrams.weigh(&holds)
}
