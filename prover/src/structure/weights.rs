//! The chances of the worlds that fit a view: the forward algorithm along the stages of a structure,
//! and backward sampling for draws.

use num_bigint::BigUint;
use num_integer::Integer;

use super::bdd::{Masses, Variable};
use super::knowledge::Diagrams;
use super::point::Point;
use super::{Literal, Structure};
use crate::circuit::{Choice, Grounder, Wire};
use crate::error::{Error, Result};
use crate::interner::Set;
use crate::nodes::{Id, ONE, ZERO};
use crate::query::Play;
use crate::random::Random;
use crate::rules::TermId;

/// Weights along one view. They can go on as the view does.
#[derive(Default)]
pub(super) struct Weights {
    /// For each step so far: the weights of the ways on from the worlds before it, and of the worlds
    /// after it.
    steps: Vec<[Id; 2]>,
    /// The values that the view gives to variables.
    given: Vec<Option<bool>>,
    /// Those of the last worlds, which all draws start from.
    masses: Masses,
}

impl Weights {
    fn after(&self, steps: usize) -> Id {
        steps.checked_sub(1).map_or(ONE, |last| self.steps[last][1])
    }

    /// To be given new numbers.
    pub fn diagrams(&mut self) -> impl Iterator<Item = &mut Id> {
        self.masses.clear();
        self.steps.iter_mut().flatten()
    }
}

impl Structure {
    /// The variables that the step with this index is about.
    fn scope(&self, time: usize) -> Vec<Variable> {
        let before = self.stages[time].live.iter().copied();
        before
            .chain(self.transitions[time].variables.clone())
            .collect()
    }

    /// Takes the weights to the last stage, for a role's view of the point. Like a step, it may free
    /// the diagrams that are kept outside, and returns whether it may have.
    pub(super) fn weigh(
        &mut self,
        viewer: usize,
        point: &Point,
        grounder: &mut Grounder,
    ) -> Result<bool> {
        let done = self.weights.steps.len();
        self.weights.given = self.variables.given(&[viewer], point);
        for time in done..self.len() {
            self.collect_garbage()?;
            let mut scope = self.scope(time);
            let given = scope
                .iter()
                .filter_map(|&variable| Some((variable, self.weights.given[variable]?)));
            let fits = self.bdds.cube(given.collect());
            let relation = self.transitions[time].relation;
            let possible = relation
                .into_iter()
                .try_fold(fits, |all, part| self.bdds.and(all, part))?;

            let mut diagrams = self.enter(self.all_worlds(time), grounder);
            let mut step = possible;
            for (role, choice) in self.ground(grounder, Grounder::choices)?.iter().enumerate() {
                let chance =
                    self.chance(choice, (time, role), possible, &mut diagrams, grounder)?;
                step = self.bdds.product(step, chance)?;
            }
            let kept = Set::from_iter(self.stages[time + 1].live.iter().copied());
            scope.retain(|variable| !kept.contains(variable));
            let next = self.bdds.sum_over(&scope, self.weights.after(time), step)?;
            self.weights.steps.push([step, next]);
            self.weights.masses.clear();
        }
        Ok(done < self.len())
    }

    /// Where a step is possible: a number in proportion to the chance of a role's move.
    fn chance(
        &mut self,
        choice: &Choice,
        (time, role): (usize, usize),
        possible: Id,
        diagrams: &mut Diagrams,
        grounder: &mut Grounder,
    ) -> Result<Id> {
        let mut parts = Vec::new();
        for share in &choice.shares {
            // A move that complies has a part in the only share.
            let mut part = Id::from(choice.shares.len() == 1);
            for (made, literal) in self.transitions[time].moves[role]
                .clone()
                .into_iter()
                .filter(|_| choice.shares.len() > 1)
            {
                let place = choice.moves.binary_search(&made);
                let has_share = self.of_wire(
                    place.map_or(Wire::FALSE, |place| share.moves[place]),
                    diagrams,
                    grounder,
                )?;
                let is_made = literal.map_or(ONE, |literal| self.of_literal(literal));
                let both = self.bdds.and(is_made, has_share)?;
                part = self.bdds.or(part, both)?;
            }
            let care = self.bdds.and(possible, part)?;
            let mut denominator = BigUint::from(1u8);
            for divisor in &share.divisors {
                let mut tally = ZERO;
                for &(wire, weight) in divisor {
                    let mut counts = self.of_wire(wire, diagrams, grounder)?;
                    // Outside the view, a sum of intricate conditions would grow for nothing.
                    if !grounder.circuit.operands(wire.node()).is_empty() {
                        counts = self.bdds.and(counts, care)?;
                    }
                    let term = self.bdds.scaled(counts, weight.into())?;
                    tally = self.bdds.sum(tally, term)?;
                }
                let (multiple, quotient) = self.bdds.reciprocal(tally, care)?;
                part = self.bdds.product(part, quotient)?;
                denominator *= multiple;
            }
            parts.push((part, &share.numerator, denominator));
        }
        let common = parts
            .iter()
            .fold(BigUint::from(1u8), |all, part| all.lcm(&part.2));
        let mut sum = ZERO;
        for (part, numerator, denominator) in parts {
            let part = self.bdds.scaled(part, &common / denominator * numerator)?;
            sum = self.bdds.sum(sum, part)?;
        }
        Ok(sum)
    }

    /// The sum of some weights over these worlds of the last stage.
    pub(super) fn total(&mut self, weights: Id, worlds: Id) -> Result<BigUint> {
        let sum = self
            .bdds
            .sum_over(&self.stages[self.transitions.len()].live, weights, worlds)?;
        self.bdds
            .number(sum)
            .cloned()
            .ok_or(Error::Internal("a weight is not a number"))
    }

    pub(super) fn weight(&mut self, worlds: Id) -> Result<BigUint> {
        self.total(self.weights.after(self.len()), worlds)
    }

    /// A play that fits the view which has been weighed, as often as its odds say; and the fluents
    /// after it.
    pub fn draw(&mut self, random: &mut Random) -> Result<(Play, Vec<TermId>)> {
        let mut values = self.weights.given.clone();
        let holds = |values: &[Option<bool>], &(variable, is_negated): &Literal| {
            values[variable] == Some(!is_negated)
        };
        let last = &self.stages[self.transitions.len()];
        let both = [self.weights.after(self.len()), ONE];
        let mut is_drawn = self.bdds.draw(
            both,
            &last.live,
            &mut values,
            &mut self.weights.masses,
            random,
        )?;
        let open = last.open.iter().filter(|entry| holds(&values, &entry.1));
        let state = open
            .map(|entry| entry.0)
            .chain(last.certain.iter().copied())
            .collect();
        let mut play = Play::new();
        for time in (0..self.len()).rev() {
            let both = [self.weights.after(time), self.weights.steps[time][0]];
            is_drawn &= self.bdds.draw(
                both,
                &self.scope(time),
                &mut values,
                &mut Masses::default(),
                random,
            )?;
            play.push(self.transitions[time].joint_move(|literal| holds(&values, literal))?);
        }
        play.reverse();
        is_drawn
            .then_some((play, state))
            .ok_or(Error::Internal("a world has no past"))
    }
}
