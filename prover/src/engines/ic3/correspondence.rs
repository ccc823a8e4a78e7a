//! The invariants that most proofs need, found once for all claims: how many fluents of a group hold,
//! and what two plays agree on if some roles cannot tell them apart.
//!
//! This is Houdini in the form of signal correspondence (van Eijk, 2000). A latch on which two plays are
//! taken to agree is one latch for both (speculative reduction), so they share most gates. A
//! counterexample to induction is played on at random, which refutes many guesses at once.

use super::findings::{Findings, Lemma, places};
use super::mining::Miner;
use super::simulation::Simulation;
use crate::budget::SharedMeter;
use crate::circuit::Wire;
use crate::error::Result;
use crate::interner::Set;
use crate::solver::Solver;
use crate::system::{Product, Tie, Time};

impl Findings {
    /// With no observers, those of single plays. Returns how many are new.
    pub fn prove_first_guesses(
        &mut self,
        observers: &[usize],
        meter: &SharedMeter,
    ) -> Result<usize> {
        if self
            .have_first_invariants
            .iter()
            .any(|known| known == observers)
        {
            return Ok(0);
        }
        let samples = self.samples(observers, &mut meter.borrow_mut())?;
        let guesses = Miner {
            samples: &samples,
            predicates: &self.predicates,
            meter: &mut meter.borrow_mut(),
        }
        .first_guesses();
        let proved = Set::from_iter(&self.proved);
        let lemmas = guesses.into_iter().map(|cube| Lemma {
            observers: observers.to_vec(),
            cube,
        });
        let mut left = Vec::from_iter(lemmas.filter(|lemma| !proved.contains(lemma)));

        let mut simulation = Simulation::new(&self.system, &self.predicates, observers, 64);
        loop {
            let before = left.len();
            left = self.survivors(left, observers, &mut simulation, meter)?;
            if left.len() == before {
                self.have_first_invariants.push(observers.to_vec());
                self.proved.append(&mut left);
                return Ok(before);
            }
        }
    }

    /// The guesses that hold after a step if all hold before it. Each has one literal.
    fn survivors(
        &mut self,
        guesses: Vec<Lemma>,
        observers: &[usize],
        simulation: &mut Simulation,
        meter: &SharedMeter,
    ) -> Result<Vec<Lemma>> {
        let ties = Vec::from_iter((!observers.is_empty()).then(|| Tie {
            parent: 0,
            roles: observers.to_vec(),
        }));
        let plays = places(&ties, observers)[0];
        let mut product = self.product(&ties, &guesses, &mut meter.borrow_mut())?;
        let mut solver = Solver::for_many_calls(meter);
        solver.require(&product.circuit, &[product.is_possible])?;
        for lemma in [&self.proved[..], &guesses].concat() {
            let holds = self.hypothesis(&mut product, &ties, &lemma, &mut meter.borrow_mut())?;
            solver.require(&product.circuit, &[holds])?;
        }
        let mut left = Vec::new();
        for lemma in guesses {
            let breaks = self.breaks(&mut product, &lemma, plays, meter)?;
            solver.encode(&product.circuit, breaks)?;
            left.push((lemma, breaks));
        }
        let mut checked = 0;
        while let Some(&(_, breaks)) = left.get(checked) {
            let model = if breaks == Wire::FALSE {
                None
            } else {
                solver.solve(&mut product.circuit, &[breaks])?
            };
            let Some(model) = model else {
                checked += 1;
                continue;
            };
            let start = plays.map(|play| {
                let latches = product.plays[play].latches.iter();
                Vec::from_iter(latches.map(|latch| solver.value(&model, latch.now)))
            });
            let later = simulation.glance(&start, &mut meter.borrow_mut())?;
            let survives = |(lemma, breaks): &(Lemma, Wire)| {
                !solver.value(&model, *breaks) && later.count(lemma.cube[0]) == 0
            };
            checked = left[..checked]
                .iter()
                .filter(|entry| survives(entry))
                .count();
            left.retain(survives);
        }
        Ok(left.into_iter().map(|entry| entry.0).collect())
    }

    /// That a guess fails after the step. A shared latch does if the plays would give it different values.
    fn breaks(
        &mut self,
        product: &mut Product,
        guess: &Lemma,
        plays: [usize; 2],
        meter: &SharedMeter,
    ) -> Result<Wire> {
        let meter = &mut meter.borrow_mut();
        let Some(latch) = self.agreed_latch(guess) else {
            return self.wire(product, &guess.cube, plays, Time::Next, meter);
        };
        let next = self.system.latches[latch].next;
        let own = product.wire(&mut self.system, next, plays[0], Time::Now, meter)?;
        let other = product.wire(&mut self.system, next, plays[1], Time::Now, meter)?;
        Ok(!product.circuit.same(own, other))
    }
}
