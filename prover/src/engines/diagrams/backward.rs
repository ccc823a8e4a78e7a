//! Backward sampling: given the state after a step, a state before it and a joint move, each pair
//! as often as its part in that state's weight says.

use std::rc::Rc;

use num_bigint::BigUint;

use super::belief::Belief;
use super::order::{Kind, Variable};
use super::transition::Transition;
use crate::budget::Meter;
use crate::error::{Error, Limit, Result};
use crate::interner::Map;
use crate::nodes::{Id, ZERO};
use crate::random::Random;
use crate::rules::TermId;

/// The values of the variables from some level down, and the weight of all ways to choose them.
#[derive(Clone)]
struct Suffix {
    weight: BigUint,
    /// The first of its true variables that the next state leaves open, in [`Backward::chosen`].
    chosen: Option<usize>,
}

struct Backward<'a> {
    belief: &'a Belief,
    transition: &'a Transition,
    /// By level: the value that the next state gives its variable, if any.
    given: Vec<Option<bool>>,
    /// Linked lists of levels.
    chosen: Vec<(usize, Option<usize>)>,
    /// Only one way into a suffix is taken in the end, so all of them can share one draw of it.
    known: Map<(Id, Id, usize), Option<Suffix>>,
}

/// A step that has been filtered.
pub(super) struct PastStep {
    pub before: Rc<Belief>,
    pub transition: Transition,
    /// Its variables that have one value in all next states, and so are not open there.
    pub settled: Vec<(TermId, bool)>,
}

impl PastStep {
    /// `holds` has a flag for each term. It comes with the open fluents after the step, and leaves
    /// with those before it. Returns the joint move.
    pub fn draw(
        &self,
        holds: &mut [bool],
        random: &mut Random,
        meter: &mut Meter,
    ) -> Result<Vec<TermId>> {
        for &(fluent, value) in &self.settled {
            holds[fluent.index()] = value;
        }
        let variables = &self.transition.variables;
        let mut joint_move = self.transition.moves.clone();
        meter.spend(8)?;
        if variables.iter().all(|variable| variable.kind == Kind::Kept) {
            return Ok(joint_move);
        }
        let given = |variable: &Variable| {
            variable
                .kind
                .is_after()
                .then(|| holds[variable.term.index()])
        };
        let mut walk = Backward {
            belief: &self.before,
            transition: &self.transition,
            given: variables.iter().map(given).collect(),
            chosen: Vec::new(),
            known: Map::default(),
        };
        let (states, weights) = (self.before.states.root, self.transition.weights.root);
        let suffix = walk.suffix(states, weights, 0, random, meter)?;
        let mut chosen = suffix.ok_or(Error::Internal("a state has no past"))?.chosen;

        for variable in variables
            .iter()
            .filter(|variable| variable.kind == Kind::Before)
        {
            holds[variable.term.index()] = false;
        }
        while let Some((level, rest)) = chosen.map(|index| walk.chosen[index]) {
            match variables[level].kind {
                Kind::Move(role) => joint_move[role] = variables[level].term,
                _ => holds[variables[level].term.index()] = true,
            }
            chosen = rest;
        }
        Ok(joint_move)
    }
}

impl Backward<'_> {
    /// The pairs of nodes below a level, for its variable being false and being true.
    fn cases(&self, states: Id, weights: Id, level: usize) -> [(Id, Id); 2] {
        let own = self.belief.states.get(states);
        let subsets = match self.transition.variables[level].kind {
            Kind::Move(_) | Kind::After => [states, states],
            _ if self.transition.level_of(own.level) == level as u32 => [own.low, own.high],
            _ => [states, ZERO],
        };
        let cases = self
            .transition
            .weights
            .get(weights)
            .cases(weights, level as u32);
        [(subsets[0], cases[0]), (subsets[1], cases[1])]
    }

    fn suffix(
        &mut self,
        mut states: Id,
        mut weights: Id,
        mut level: usize,
        random: &mut Random,
        meter: &mut Meter,
    ) -> Result<Option<Suffix>, Limit> {
        let is_dead = |(states, weights)| states == ZERO || weights == ZERO;
        let [low, high] = loop {
            if is_dead((states, weights)) {
                return Ok(None);
            }
            let Some(&given) = self.given.get(level) else {
                let (own, other) = (&self.belief.states, &self.transition.weights);
                return Ok(Some(Suffix {
                    weight: own.number(own.get(states)) * other.number(other.get(weights)),
                    chosen: None,
                }));
            };
            let cases = self.cases(states, weights, level);
            match given {
                None if !is_dead(cases[1]) => break cases,
                _ => (states, weights) = cases[usize::from(given == Some(true))],
            }
            level += 1;
        };
        if let Some(known) = self.known.get(&(states, weights, level)) {
            return Ok(known.clone());
        }
        meter.spend(4)?;
        let high = self
            .suffix(high.0, high.1, level + 1, random, meter)?
            .map(|suffix| {
                self.chosen.push((level, suffix.chosen));
                Suffix {
                    chosen: Some(self.chosen.len() - 1),
                    ..suffix
                }
            });
        let suffix = match (self.suffix(low.0, low.1, level + 1, random, meter)?, high) {
            (Some(low), Some(high)) => {
                let weight = high.weight + &low.weight;
                let is_low = random.below(&weight) < low.weight;
                let chosen = if is_low { low.chosen } else { high.chosen };
                Some(Suffix { weight, chosen })
            }
            (low, high) => low.or(high),
        };
        self.known.insert((states, weights, level), suffix.clone());
        Ok(suffix)
    }
}
