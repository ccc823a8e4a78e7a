//! The diagram engine: exact odds and draws where the states that fit a view are too many to list.
//!
//! The [`belief`] is a weighted set of states
//! in a decision diagram, and each step of the view is a [`transition`] that takes it to its
//! [`image`]. Plays that reach the same state are one, so the order of a deal costs nothing. One
//! pass through the last belief gives the odds of all fluents, and a play is drawn [`backward`]
//! from its end. Whether the diagrams stay small depends on the [`order`] of their variables.

mod algebra;
mod backward;
mod belief;
mod image;
mod naturals;
mod order;
mod pairs;
mod transition;

use std::rc::Rc;

use super::backend::{Backend, Problem, Refusal, Task, Turn};
use super::chances::{AnySampler, Chances, Drawn, Sampler};
use super::forward::{Filter, Filtered};
use crate::budget::Meter;
use crate::circuit::{Grounder, Wire};
use crate::error::Result;
use crate::filtering::{Fluents, Outcomes, Step};
use crate::query::{Inquiry, View};
use crate::random::Random;
use crate::tuning::turns;
use backward::PastStep;
use belief::Belief;
use transition::Transition;

pub(super) struct Engine;

impl Backend for Engine {
    fn takes(&self, inquiry: &Inquiry, problem: &Problem) -> Result<(), Refusal> {
        match problem.task {
            Task::Odds { .. } | Task::Draw => Ok(problem.is_about_states(inquiry)?),
            _ => Err(Refusal::Task("the diagram engine gives only odds")),
        }
    }

    fn turn(&self, inquiry: &Inquiry, problem: &Problem, round: u32) -> Option<u64> {
        let length = problem.round_length(inquiry, round)?;
        Some(length.saturating_mul(turns::DIAGRAMS_SHARE))
    }

    fn odds(&self, mut turn: Turn, view: &View) -> Result<Chances> {
        let mut meter = Meter::limited(&turn.inquiry.budget, turn.steps);
        let start = |grounder: &Grounder| States::new(grounder, None);
        let Some(filtered) = Filtered::resume(&mut turn, view, &mut meter, start)? else {
            return Ok(Chances::default());
        };
        let belief = filtered.filter.belief.clone();
        let inputs = filtered.filter.fluents.enter(&mut turn.inquiry.grounder);
        turn.learnt.insert(filtered);

        let (claim, is_start) = (turn.problem.claim, view.steps.is_empty());
        let outcomes = Outcomes::new(claim, is_start, turn.inquiry, &mut meter)?;
        let circuit = &mut turn.inquiry.grounder.circuit;
        let weights = belief.weigh(&outcomes.wires(), &inputs, circuit, &mut meter)?;
        Ok(Chances::new(&outcomes, weights))
    }

    fn sampler(&self, mut turn: Turn, view: &View) -> Result<AnySampler> {
        let mut meter = Meter::limited(&turn.inquiry.budget, turn.steps);
        let start = |grounder: &Grounder| States::new(grounder, Some(Vec::new()));
        let filtered = Filtered::resume(&mut turn, view, &mut meter, start)?;
        Ok(filtered.map(|filtered| Box::new(filtered.filter) as _))
    }
}

/// The states that fit the first steps of a view.
struct States {
    /// The level of an open fluent in the belief is its index.
    fluents: Fluents,
    belief: Rc<Belief>,
    /// Those steps, if plays are to be drawn.
    past: Option<Vec<PastStep>>,
}

impl States {
    fn new(grounder: &Grounder, past: Option<Vec<PastStep>>) -> Self {
        Self {
            fluents: Fluents::initial(grounder),
            belief: Belief::initial().into(),
            past,
        }
    }
}

impl Filter for States {
    fn fluents(&self) -> &Fluents {
        &self.fluents
    }

    fn is_empty(&self) -> bool {
        self.belief.is_empty()
    }

    fn advance(
        &mut self,
        time: usize,
        inputs: &[Wire],
        step: Step,
        grounder: &mut Grounder,
        meter: &mut Meter,
    ) -> Result<()> {
        let before = self.belief.clone();
        let variables = order::variables(
            &self.fluents.open,
            &before.groups,
            inputs,
            &step,
            time,
            grounder,
        )?;
        let transition = Transition::new(&before, variables, &step, &mut grounder.circuit, meter)?;
        let mut settled = Vec::new();
        if !transition.is_idle() {
            let states = image::image(&before, &transition, meter)?;
            let values = belief::settled_values(&states, transition.variables.len());
            self.belief = Belief::new(states, &transition.variables, &values).into();
            self.fluents.open.clear();
            for (variable, value) in transition.variables.iter().zip(values) {
                match value {
                    None => self.fluents.open.push(variable.term),
                    Some(value) if variable.kind.is_after() => settled.push((variable.term, value)),
                    Some(_) => {}
                }
            }
        }
        self.fluents.certain = step.certain;
        let certain = settled.iter().filter(|entry| entry.1);
        self.fluents.certain.extend(certain.map(|entry| entry.0));
        if let Some(past) = &mut self.past {
            past.push(PastStep {
                before,
                transition,
                settled,
            });
        }
        Ok(())
    }
}

impl Sampler for States {
    fn draw(&mut self, inquiry: &mut Inquiry, random: &mut Random) -> Result<Drawn> {
        let mut meter = Meter::new(&inquiry.budget);
        let levels = self.belief.draw(random, &mut meter)?;
        let mut state: Vec<_> = levels
            .iter()
            .map(|&level| self.fluents.open[level])
            .collect();
        let mut holds = vec![false; inquiry.terms().len()];
        state.iter().for_each(|fluent| holds[fluent.index()] = true);
        state.extend(&self.fluents.certain);

        let steps = self.past.iter().flatten().rev();
        let joint_moves = steps.map(|step| step.draw(&mut holds, random, &mut meter));
        let mut play = joint_moves.collect::<Result<Vec<_>>>()?;
        play.reverse();
        Ok(Drawn::exact(play, state))
    }
}
