//! What the engine has found out about a game. It serves every later claim.

use std::rc::Rc;

use super::mining::Cube;
use super::predicates::Predicates;
use super::samples::Samples;
use super::simulation::Simulation;
use crate::budget::Meter;
use crate::circuit::{Circuit, Wire};
use crate::engines::learnt::Lesson;
use crate::error::Result;
use crate::query::Inquiry;
use crate::system::{Product, System, Tie, Time};
use crate::tuning::ic3::{KEPT_SAMPLES, LANES_PER_LATCH};
use crate::tuning::reach;

/// That no play is in a cube. With observers, that no two plays are which they cannot tell apart.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Lemma {
    pub observers: Vec<usize>,
    /// Sorted.
    pub cube: Cube,
}

pub(super) struct Findings {
    pub system: System,
    pub predicates: Predicates,
    pub proved: Vec<Lemma>,
    /// The observers whose first guesses have been checked.
    pub have_first_invariants: Vec<Vec<usize>>,
    /// By their observers. The most recently used are last.
    samples: Vec<(Vec<usize>, Rc<Samples>)>,
}

impl Lesson for Findings {}

/// The plays of a product that a lemma with these observers speaks of. For one play, both are the same.
pub(super) fn places(ties: &[Tie], observers: &[usize]) -> Vec<[usize; 2]> {
    if observers.is_empty() {
        return (0..=ties.len()).map(|play| [play; 2]).collect();
    }
    let tied = (1..).zip(ties).filter(|(_, tie)| tie.roles == observers);
    tied.flat_map(|(play, tie)| [[tie.parent, play], [play, tie.parent]])
        .collect()
}

impl Findings {
    pub fn new(inquiry: &mut Inquiry, meter: &mut Meter) -> Result<Self> {
        let mut system = System::new(inquiry, reach::THOROUGH, meter)?;
        Ok(Self {
            predicates: Predicates::new(&mut system, &mut inquiry.grounder, meter)?,
            system,
            proved: Vec::new(),
            have_first_invariants: Vec::new(),
            samples: Vec::new(),
        })
    }

    pub fn samples(&mut self, observers: &[usize], meter: &mut Meter) -> Result<Rc<Samples>> {
        let samples = match self.samples.iter().position(|known| known.0 == observers) {
            Some(place) => self.samples.remove(place).1,
            None => {
                let lanes = LANES_PER_LATCH * self.system.latches.len();
                let start = Vec::from_iter(self.system.latches.iter().map(|latch| latch.initially));
                Simulation::new(&self.system, &self.predicates, observers, lanes)
                    .explore(&[start.clone(), start], meter)?
                    .into()
            }
        };
        if self.samples.len() == KEPT_SAMPLES {
            self.samples.remove(0);
        }
        self.samples.push((observers.to_vec(), samples.clone()));
        Ok(samples)
    }

    /// The latch, if a lemma says just that two plays agree on one.
    pub fn agreed_latch(&self, lemma: &Lemma) -> Option<usize> {
        let [only] = lemma.cube[..] else { return None };
        let predicate = only.column.checked_sub(self.predicates.len())?;
        (only.holds && predicate < self.system.latches.len()).then_some(predicate)
    }

    /// One in which tied plays share the latches that they are proved, or assumed, to agree on.
    pub fn product(
        &mut self,
        ties: &[Tie],
        assumed: &[Lemma],
        meter: &mut Meter,
    ) -> Result<Product> {
        let shared = |tie: &Tie| {
            let lemmas = self
                .proved
                .iter()
                .chain(assumed)
                .filter(|lemma| lemma.observers == tie.roles);
            lemmas
                .filter_map(|lemma| self.agreed_latch(lemma))
                .collect()
        };
        let shared = Vec::from_iter(ties.iter().map(shared));
        Product::new(&mut self.system, ties, &shared, &mut Circuit::choice, meter)
    }

    /// That two plays of a product are in a cube.
    pub fn wire(
        &mut self,
        product: &mut Product,
        cube: &Cube,
        plays: [usize; 2],
        time: Time,
        meter: &mut Meter,
    ) -> Result<Wire> {
        let count = self.predicates.len();
        let mut wires = Vec::new();
        for literal in cube {
            let predicate = self.predicates.all[literal.column % count].wire;
            let mut wire = product.wire(&mut self.system, predicate, plays[0], time, meter)?;
            if literal.column >= count {
                let other = product.wire(&mut self.system, predicate, plays[1], time, meter)?;
                wire = !product.circuit.same(wire, other);
            }
            wires.push(wire.negate_if(!literal.holds));
        }
        Ok(product.circuit.and(wires))
    }

    /// That a lemma holds before the step, wherever it applies.
    pub fn hypothesis(
        &mut self,
        product: &mut Product,
        ties: &[Tie],
        lemma: &Lemma,
        meter: &mut Meter,
    ) -> Result<Wire> {
        let mut wires = Vec::new();
        for plays in places(ties, &lemma.observers) {
            wires.push(!self.wire(product, &lemma.cube, plays, Time::Now, meter)?);
        }
        Ok(product.circuit.and(wires))
    }
}
