//! A knowledge structure (van Benthem, van Eijck, Gattinger and Su, 2018): some variables, a law that
//! says which assignments are worlds, and for each role the variables that it observes.
//!
//! It is built step by step along a play, of which only the public part is given. A variable stands
//! for a move, a percept or a fluent in one step. It stays for as long as a fluent has its value or a
//! role has observed it.

mod update;

use super::bdd::{Bdds, Quantifier, Variable};
use super::point::{Meaning, Point};
use crate::budget::Meter;
use crate::circuit::{Circuit, Grounder, Wire};
use crate::error::{Error, Result};
use crate::filtering::{Group, public_part};
use crate::interner::{Map, Set};
use crate::nodes::{Id, ONE};
use crate::query::Play;
use crate::rules::TermId;
use crate::theory::{Event, PublicPart};
use crate::tuning::structures::PARTS_IF_NOTHING_IS_PUBLIC;
use crate::unrolling::Wires;

/// The roles that a structure is about. Both lists are sorted.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Roles {
    /// Those whose observations it has.
    pub observers: Vec<usize>,
    /// Those whose public part is given. The observers are among them.
    pub public: Vec<usize>,
}

struct Entry {
    /// It is true just if this is so, or if `is_negated` just if it is not.
    meaning: Meaning,
    is_negated: bool,
    group: Group,
    /// The roles that can tell its value.
    observers: Vec<usize>,
    /// Its value, once that has turned out the same in all worlds.
    settled: Option<bool>,
}

/// A variable, and whether it is negated.
type Literal = (Variable, bool);

/// What it takes to go back through a step.
struct PastStep {
    law: Id,
    transition: Id,
    /// By role: each move, with the literal that says that it is made unless it is the only one.
    moves: Vec<Vec<(TermId, Option<Literal>)>>,
}

pub(super) struct Structure {
    pub roles: Roles,
    pub bdds: Bdds,
    pub law: Id,
    public: PublicPart,
    variables: Vec<Entry>,
    /// All variables from the top down, and those of them that the law is about.
    order: Vec<Variable>,
    live: Vec<Variable>,
    certain: Vec<TermId>,
    open: Vec<(TermId, Literal)>,
    groups: Map<TermId, Group>,
    past: Vec<PastStep>,
}

impl Structure {
    /// The plays that have the public part of this one.
    pub fn new(
        roles: Roles,
        point: &Point,
        grounder: &mut Grounder,
        mut meter: Meter,
    ) -> Result<Self> {
        let (public, forced) = public_part(&roles.public, &point.play, &point.replay, grounder)?;
        if public.iter().all(Vec::is_empty) {
            meter.allow(meter.remaining() / PARTS_IF_NOTHING_IS_PUBLIC);
        }
        let mut this = Self {
            roles,
            bdds: Bdds::new(meter),
            law: ONE,
            public,
            variables: Vec::new(),
            order: Vec::new(),
            live: Vec::new(),
            certain: grounder.initial_state(),
            open: Vec::new(),
            groups: Map::default(),
            past: Vec::new(),
        };
        for time in 0..point.play.len() {
            this.advance(time, forced.steps.get(time), grounder)?;
        }
        Ok(this)
    }

    pub fn is_start(&self) -> bool {
        self.past.is_empty()
    }

    pub fn contains(&self, point: &Point) -> bool {
        let agrees = |(time, events): (usize, &Vec<(Event, bool)>)| {
            let fits = |&(event, happens): &(Event, bool)| {
                point.has(Meaning::Event(time, event)) == happens
            };
            events.iter().all(fits)
        };
        self.public.iter().enumerate().all(agrees)
    }

    pub fn value(&self, variable: Variable, point: &Point) -> bool {
        let entry = &self.variables[variable];
        point.has(entry.meaning) != entry.is_negated
    }

    /// The same roles, unless the structure lacks the observations of one.
    pub fn observers(&self, roles: Vec<usize>) -> Result<Vec<usize>> {
        let has_all = roles.iter().all(|role| self.roles.observers.contains(role));
        has_all
            .then_some(roles)
            .ok_or(Error::Internal("a structure lacks a role's observations"))
    }

    fn is_observed(&self, variable: Variable, roles: &[usize]) -> bool {
        self.variables[variable]
            .observers
            .iter()
            .any(|role| roles.contains(role))
    }

    /// The variables that none of these roles observes.
    pub fn hidden_from(&mut self, roles: &[usize]) -> Quantifier {
        let hidden: Vec<_> = (0..self.variables.len())
            .map(|each| !self.is_observed(each, roles))
            .collect();
        self.bdds.quantifier(|variable| hidden[variable])
    }

    /// Sets the grounder to the worlds' states in a new circuit. Returns each input's variable, by
    /// node.
    pub fn enter(&self, grounder: &mut Grounder) -> Map<usize, Variable> {
        grounder.circuit = Circuit::default();
        let mut inputs = Map::default();
        let mut state: Wires = self
            .certain
            .iter()
            .map(|&fluent| (fluent, Wire::TRUE))
            .collect();
        for &(fluent, (variable, is_negated)) in &self.open {
            let input = *inputs
                .entry(variable)
                .or_insert_with(|| grounder.circuit.input());
            state.push((fluent, input.negate_if(is_negated)));
        }
        grounder.set_state(state);
        inputs
            .into_iter()
            .map(|(variable, input)| (input.node(), variable))
            .collect()
    }

    /// A play to a world of `target` that these roles cannot tell from the point, if there is one. It
    /// is found from the last step back.
    pub fn play_to(&mut self, target: Id, roles: &[usize], point: &Point) -> Result<Option<Play>> {
        let at_point: Vec<_> = (0..self.variables.len())
            .map(|each| self.value(each, point))
            .collect();
        let given = |variable: Variable| {
            let observed = self
                .is_observed(variable, roles)
                .then_some(at_point[variable]);
            self.variables[variable].settled.or(observed)
        };
        let mut values: Vec<_> = (0..self.variables.len()).map(given).collect();
        let mut satisfy = |both, values: &mut [_]| {
            self.bdds
                .satisfy(both, values, &at_point, &mut Set::default())
        };
        if !satisfy([self.law, target], &mut values)? {
            return Ok(None);
        }
        let mut play = Play::new();
        for step in self.past.iter().rev() {
            if !satisfy([step.law, step.transition], &mut values)? {
                return Err(Error::Internal("a world has no past"));
            }
            let mut is_made = |&(variable, is_negated): &Literal| {
                *values[variable].get_or_insert(at_point[variable]) != is_negated
            };
            let made = |moves: &Vec<(TermId, Option<Literal>)>| {
                moves
                    .iter()
                    .find(|entry| entry.1.as_ref().is_none_or(&mut is_made))
                    .map(|entry| entry.0)
            };
            let joint_move = step.moves.iter().map(made).collect::<Option<_>>();
            play.push(joint_move.ok_or(Error::Internal("a world has no move for a role"))?);
        }
        play.reverse();
        Ok(Some(play))
    }
}
