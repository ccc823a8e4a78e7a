//! Whether one goal can be reached: by simulation, then by induction with guessed lemmas, then by IC3.

use super::findings::Findings;
use super::frames::{self, Outcome, Problem};
use super::induction::Induction;
use super::samples::Samples;
use crate::budget::SharedMeter;
use crate::circuit::{Columns, Sliced, Wire};
use crate::error::{Error, Limit, Result};
use crate::query::Play;
use crate::system::{Goal, Product, Time};
use crate::tuning::ic3::{FRAMES_SHARE, MAX_INDUCTION_EFFORT};

pub(super) enum Verdict {
    /// With this many new invariants.
    Unreachable(usize),
    /// With this for the first play.
    Reached(Play),
}

pub(super) struct Attempt<'a> {
    findings: &'a mut Findings,
    goal: Goal,
    product: Product,
    /// That the goal is reached before a step, and after it.
    reaches: [Wire; 2],
    meter: &'a SharedMeter,
}

impl<'a> Attempt<'a> {
    pub fn new(
        findings: &'a mut Findings,
        mut goal: Goal,
        shared: &'a SharedMeter,
    ) -> Result<Self> {
        let meter = &mut shared.borrow_mut();
        let mut product = findings.product(&goal.ties, &[], meter)?;
        let system = &mut findings.system;
        let reaches = [
            product.reaches(system, &mut goal, Time::Now, meter)?,
            product.reaches(system, &mut goal, Time::Next, meter)?,
        ];
        Ok(Self {
            findings,
            goal,
            product,
            reaches,
            meter: shared,
        })
    }

    pub fn run(mut self) -> Result<Verdict> {
        if self.reaches[0] == Wire::FALSE {
            return Ok(Verdict::Unreachable(0));
        } else if let Some(play) = self.find_in_samples()? {
            return Ok(Verdict::Reached(play));
        }
        let mut invariants = self.findings.prove_first_guesses(&[], self.meter)?;
        for tie in &self.goal.ties {
            invariants += self.findings.prove_first_guesses(&tie.roles, self.meter)?;
        }
        // The plays now share more.
        Ok(
            match Self::new(self.findings, self.goal, self.meter)?.prove()? {
                Verdict::Unreachable(more) => Verdict::Unreachable(invariants + more),
                reached => reached,
            },
        )
    }

    fn prove(mut self) -> Result<Verdict> {
        if self.reaches[0] == Wire::FALSE {
            return Ok(Verdict::Unreachable(0));
        }
        let (is_proved, lemmas) = self.by_induction()?;
        if is_proved {
            return Ok(Verdict::Unreachable(lemmas));
        }
        // A turn among other engines is mostly for the induction, which is far more often of use.
        let remaining = self.meter.borrow().remaining();
        let share = if self.is_alone() {
            remaining
        } else {
            remaining / FRAMES_SHARE
        };
        Ok(
            match self.within(share, Self::by_frames)?.ok_or(Limit::Effort)? {
                Verdict::Unreachable(clauses) => Verdict::Unreachable(lemmas + clauses),
                reached => reached,
            },
        )
    }

    fn is_alone(&self) -> bool {
        self.meter.borrow().remaining() > u64::MAX / 2
    }

    /// `None` if the work takes more than these steps, or than the turn has left.
    fn within<T>(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        let (before, remaining) = (self.meter.borrow().steps(), self.meter.borrow().remaining());
        self.meter.borrow_mut().allow(steps.min(remaining));
        let result = work(self);
        let spent = self.meter.borrow().steps() - before;
        self.meter
            .borrow_mut()
            .allow(remaining.saturating_sub(spent));
        match result {
            Err(Error::Unknown(Limit::Effort)) => Ok(None),
            other => other.map(Some),
        }
    }

    /// Returns whether that has succeeded, and how many lemmas it has proved.
    fn by_induction(&mut self) -> Result<(bool, usize)> {
        let mut lemmas = 0;
        let is_proved = self.within(MAX_INDUCTION_EFFORT, |this| {
            let Self {
                findings,
                goal,
                product,
                reaches,
                meter,
            } = this;
            let mut induction = Induction::new(findings, product, &goal.ties, *reaches, meter)?;
            let is_proved = induction.prove();
            lemmas = induction.finish();
            is_proved
        })?;
        Ok((is_proved == Some(true), lemmas))
    }

    /// States of the product, from the samples for one tie: the plays from its witness on are the second
    /// play of a sample, and the others are the first.
    fn states(&mut self, tie: usize) -> Result<(std::rc::Rc<Samples>, Samples)> {
        let ties = &self.goal.ties;
        let observers = ties.get(tie).map_or(&[][..], |tie| &tie.roles);
        let samples = self
            .findings
            .samples(observers, &mut self.meter.borrow_mut())?;
        let mut states = Samples::default();
        states.joint_moves.is_start = samples.joint_moves.is_start.clone();
        let mut is_second = vec![false];
        for (number, own) in ties.iter().enumerate() {
            is_second.push(number == tie || is_second[own.parent]);
        }
        for is_second in is_second {
            for latch in 0..self.findings.system.latches.len() {
                self.meter.borrow_mut().spend(samples.words() / 16)?;
                let mut column = samples.columns[latch].clone();
                if is_second {
                    let differs = &samples.columns[self.findings.predicates.len() + latch];
                    column
                        .iter_mut()
                        .zip(differs)
                        .for_each(|(own, differs)| *own ^= differs);
                }
                states
                    .counts
                    .push(column.iter().map(|word| word.count_ones() as usize).sum());
                states.columns.push(column);
            }
        }
        Ok((samples, states))
    }

    fn find_in_samples(&mut self) -> Result<Option<Play>> {
        let latches = Vec::from_iter(self.product.latches().iter().map(|latch| latch.now));
        let sliced = Sliced::new(&self.product.circuit, &latches, &self.reaches[..1]);
        for tie in 0..self.goal.ties.len().max(1) {
            let (samples, states) = self.states(tie)?;
            self.meter
                .borrow_mut()
                .spend(sliced.size() * samples.words() / 64)?;
            let mut columns = Columns::new(latches.len(), states.len());
            for (number, column) in states.columns.iter().enumerate() {
                columns.column_mut(number)[..column.len()].copy_from_slice(column);
            }
            if let Some(sample) = sliced.run(&columns).ones(0).next() {
                return Ok(Some(samples.play(sample)));
            }
        }
        Ok(None)
    }

    fn by_frames(&mut self) -> Result<Verdict> {
        let (samples, states) = self.states(0)?;
        let mut invariants = Vec::new();
        for lemma in self.findings.proved.clone() {
            let meter = &mut self.meter.borrow_mut();
            invariants.push(self.findings.hypothesis(
                &mut self.product,
                &self.goal.ties,
                &lemma,
                meter,
            )?);
        }
        let moves = self.product.plays[0].moves.concat();
        let problem = Problem {
            latches: &self.product.latches(),
            circuit: &mut self.product.circuit,
            inputs: &Vec::from_iter(moves.iter().map(|entry| entry.1)),
            is_possible: self.product.is_possible,
            invariants: &invariants,
            bad: self.reaches[0],
            samples: &states,
        };
        Ok(match frames::check(problem, self.meter)? {
            Outcome::Safe(clauses) => Verdict::Unreachable(clauses),
            Outcome::Reached(sample, steps) => {
                let joint_move = |values: Vec<bool>| {
                    let made = moves.iter().zip(values).filter(|entry| entry.1);
                    made.map(|(entry, _)| entry.0).collect()
                };
                let mut play = samples.play(sample);
                play.extend(steps.into_iter().map(joint_move));
                Verdict::Reached(play)
            }
        })
    }
}
