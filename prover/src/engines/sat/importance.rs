//! Weighted draws by sequential importance sampling, with the solver to look ahead.
//!
//! In each step, each role's move is drawn evenly from those with which the view can still be
//! completed. So no draw is lost, however unlikely the view is. A play's weight is its chance in the
//! game over its chance of being drawn.

use num_bigint::BigUint;
use num_rational::Ratio;

use crate::budget::Meter;
use crate::circuit::Wire;
use crate::engines::chances::{Drawn, Sampler};
use crate::error::{Error, Result};
use crate::query::{Inquiry, Play, View};
use crate::random::{Random, to_float};
use crate::rules::TermId;
use crate::solver::Clauses;
use crate::unrolling::{InformationSet, ROOT, Unrolling, Wires};

pub(super) struct Importance {
    unrolling: Unrolling,
    /// The weight of a first play. The others are given in this unit, so that they fit a float.
    unit: Ratio<BigUint>,
}

impl Importance {
    /// `None` if no play fits.
    pub fn new(inquiry: &mut Inquiry, view: &View) -> Result<Option<Self>> {
        let (set, meter) = (
            InformationSet::of_view(view),
            Meter::new(&inquiry.budget).shared(),
        );
        let mut unrolling = Unrolling::new(set, &inquiry.grounder, &meter, Clauses::Dropped);
        unrolling.extend(ROOT, view.steps.len(), &mut inquiry.grounder)?;
        if unrolling.solve(&[])?.is_none() {
            return Ok(None);
        }
        let mut this = Self {
            unrolling,
            unit: Ratio::default(),
        };
        (_, _, this.unit) = this.play(inquiry, &mut Random::new(&[]))?;
        Ok(Some(this))
    }

    /// A play, its last state and its weight.
    fn play(
        &mut self,
        inquiry: &mut Inquiry,
        random: &mut Random,
    ) -> Result<(Play, Vec<TermId>, Ratio<BigUint>)> {
        let grounder = &mut inquiry.grounder;
        let (mut play, mut made, mut state) = (Play::new(), Vec::new(), grounder.initial_state());
        let (mut numerator, mut denominator) = (BigUint::from(1u8), BigUint::from(1u8));
        for step in self.unrolling.copies[ROOT].steps.clone() {
            grounder.enter(&state);
            let mut joint_move = Vec::new();
            for (moves, choice) in step.moves.iter().zip(grounder.choices()?) {
                let mut fitting = moves.clone();
                fitting.retain(|entry| choice.moves.contains(&entry.0));
                if fitting.len() > 1 {
                    fitting = self.fitting(fitting, &made)?;
                }
                let drawn = fitting.get(random.index(fitting.len()));
                let &(drawn, wire) = drawn.ok_or(Error::Internal("a play cannot be completed"))?;
                let (above, below) = choice.chance(drawn);
                numerator *= above * fitting.len();
                denominator *= below;
                joint_move.push(drawn);
                made.push(wire);
            }
            state = grounder.successor(&joint_move)?;
            play.push(joint_move);
        }
        Ok((play, state, Ratio::new(numerator, denominator)))
    }

    /// Those of a role's moves with which the view can be completed, once these have been made.
    fn fitting(&mut self, moves: Wires, made: &[Wire]) -> Result<Wires> {
        let mut assumptions = made.to_vec();
        let mut fits = vec![false; moves.len()];
        while let Some(model) = self.unrolling.solve(&assumptions)? {
            let is_made = |entry: &(TermId, Wire)| self.unrolling.solver.value(&model, entry.1);
            let place = moves.iter().position(is_made);
            let place = place.ok_or(Error::Internal("a model has an illegal move"))?;
            fits[place] = true;
            assumptions.push(!moves[place].1);
        }
        let kept = moves.into_iter().zip(fits).filter(|entry| entry.1);
        Ok(kept.map(|entry| entry.0).collect())
    }
}

impl Sampler for Importance {
    fn draw(&mut self, inquiry: &mut Inquiry, random: &mut Random) -> Result<Drawn> {
        let (play, state, weight) = self.play(inquiry, random)?;
        Ok(Drawn {
            play,
            state,
            weight: to_float(&(weight / &self.unit)),
            run: None,
        })
    }
}
