//! The invariants that most proofs need, found once for all claims: how many fluents of a group hold,
//! and what two plays agree on if some roles cannot tell them apart.
//!
//! This is Houdini in the form of signal correspondence (van Eijk, 2000). A latch on which two plays are
//! taken to agree is one latch for both (speculative reduction), so they share most gates. A
//! counterexample to induction is played on at random, which refutes many guesses at once.

use super::certificate::Invariants;
use super::findings::{Findings, Lemma, places};
use super::mining::Miner;
use super::predicates::Kind;
use super::samples::Literal;
use super::simulation::Simulation;
use crate::budget::{Meter, SharedMeter};
use crate::circuit::Wire;
use crate::error::Result;
use crate::interner::{Map, Set};
use crate::solver::Solver;
use crate::system::{Product, Tie, Time};
use crate::tuning::ic3::MAX_FAILURES;

/// Those of one play, or of two that the observers cannot tell apart.
fn ties(observers: &[usize]) -> Vec<Tie> {
    let tie = Tie {
        parent: 0,
        roles: observers.to_vec(),
    };
    Vec::from_iter((!observers.is_empty()).then_some(tie))
}

impl Findings {
    /// With no observers, those of single plays.
    #[tracing::instrument(level = "debug", skip_all)]
    pub fn prove_first_guesses(&mut self, observers: &[usize], meter: &SharedMeter) -> Result<()> {
        if self
            .have_first_invariants
            .iter()
            .any(|known| known == observers)
        {
            return Ok(());
        }
        let mut left = match self.unchecked.remove(observers) {
            Some(left) => left,
            None => self.first_guesses(observers, &mut meter.borrow_mut())?,
        };
        if let Err(error) = self.weed_out(&mut left, observers, meter) {
            self.unchecked.insert(observers.to_vec(), left);
            return Err(error);
        }
        self.certify_first_guesses(&left, observers, meter)?;
        self.have_first_invariants.push(observers.to_vec());
        self.proved.append(&mut left);
        Ok(())
    }

    /// Proves that two plays agree on everything, if the observers can tell all joint moves apart. That takes
    /// one call of the solver, and no samples. Returns whether it is news.
    pub fn prove_full_agreement(
        &mut self,
        observers: &[usize],
        meter: &SharedMeter,
    ) -> Result<bool> {
        if self
            .have_first_invariants
            .iter()
            .any(|known| known == observers)
            || !self.tried_full_agreement.insert(observers.to_vec())
        {
            return Ok(false);
        }
        let agreement = |latch| Lemma {
            observers: observers.to_vec(),
            cube: vec![Literal {
                column: self.predicates.len() + latch,
                holds: true,
            }],
        };
        let mut lemmas = Vec::from_iter((0..self.system.latches.len()).map(agreement));
        let mut product = self.product(&ties(observers), &lemmas, &mut meter.borrow_mut())?;
        let [own, other] = [0, 1].map(|play| product.plays[play].moves.concat());
        let only_own = Vec::from_iter(
            own.iter()
                .zip(other)
                .map(|(own, other)| product.circuit.both(own.1, !other.1)),
        );
        let differ = product.circuit.or(only_own);
        if Solver::for_many_calls(meter)
            .solve(&mut product.circuit, &[product.is_possible, differ])?
            .is_some()
        {
            return Ok(false);
        }
        self.certify_first_guesses(&lemmas, observers, meter)?;
        self.have_first_invariants.push(observers.to_vec());
        self.proved.append(&mut lemmas);
        Ok(true)
    }

    fn first_guesses(&mut self, observers: &[usize], meter: &mut Meter) -> Result<Vec<Lemma>> {
        let samples = &self.samples(observers, meter)?;
        let guesses = Miner {
            samples,
            predicates: &self.predicates,
            meter,
        }
        .first_guesses();
        let proved = Set::from_iter(&self.proved);
        let lemmas = guesses.into_iter().map(|cube| Lemma {
            observers: observers.to_vec(),
            cube,
        });
        Ok(lemmas.filter(|lemma| !proved.contains(lemma)).collect())
    }

    /// Drops guesses until the rest are inductive.
    fn weed_out(
        &mut self,
        guesses: &mut Vec<Lemma>,
        observers: &[usize],
        meter: &SharedMeter,
    ) -> Result<()> {
        let mut simulation = Simulation::new(&self.system, &self.predicates, observers, 64);
        let mut failures = vec![0; self.predicates.families.len()];
        loop {
            let before = guesses.len();
            self.drop_broken(guesses, observers, &mut simulation, &mut failures, meter)?;

            if guesses.len() == before {
                *guesses = self.strongest(guesses);
                return Ok(());
            }
        }
    }

    /// Those that no other implies.
    fn strongest(&self, guesses: &[Lemma]) -> Vec<Lemma> {
        let columns = guesses.iter().map(|lemma| lemma.cube[0].column);
        let of_one_play = Vec::from_iter(columns.filter(|&column| column < self.predicates.len()));
        let is_implied = |lemma: &Lemma| {
            of_one_play
                .iter()
                .any(|&other| self.predicates.is_stronger(other, lemma.cube[0].column))
        };
        guesses
            .iter()
            .filter(|lemma| !is_implied(lemma))
            .cloned()
            .collect()
    }

    /// Leaves the guesses that hold after a step if all hold before it. Each has one literal. `failures` has
    /// for each family how often the solver has broken one. It would mostly break them all, one by
    /// one, so a family is soon given up. Only agreement on a latch is worth that time.
    fn drop_broken(
        &mut self,
        guesses: &mut Vec<Lemma>,
        observers: &[usize],
        simulation: &mut Simulation,
        failures: &mut [usize],
        meter: &SharedMeter,
    ) -> Result<()> {
        let ties = ties(observers);
        let plays = places(&ties, observers)[0];
        let mut product = self.product(&ties, guesses, &mut meter.borrow_mut())?;
        let mut solver = Solver::for_many_calls(meter);
        solver.require(&product.circuit, &[product.is_possible])?;
        let strongest = self.strongest(guesses);
        for lemma in [&self.proved[..], &strongest].concat() {
            let holds = self.hypothesis(&mut product, &ties, &lemma, &mut meter.borrow_mut())?;
            solver.require(&product.circuit, &[holds])?;
        }
        let mut wires = Map::default();
        for lemma in &strongest {
            let breaks = self.breaks(&mut product, lemma, plays, meter)?;
            solver.encode(&product.circuit, breaks)?;
            wires.insert(lemma.cube[0], breaks);
        }
        let predicate =
            |lemma: &Lemma| &self.predicates.all[lemma.cube[0].column % self.predicates.len()];
        let mut checked = 0;
        while let Some(lemma) = guesses.get(checked) {
            let breaks = wires.get(&lemma.cube[0]).copied().unwrap_or(Wire::FALSE);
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
            if observers.is_empty() || predicate(lemma).kind != Kind::Latch {
                failures[predicate(lemma).family] += 1;
            }
            let survives = |lemma: &Lemma| {
                wires
                    .get(&lemma.cube[0])
                    .is_none_or(|&breaks| !solver.value(&model, breaks))
                    && later.count(lemma.cube[0]) == 0
                    && failures[predicate(lemma).family] < MAX_FAILURES
            };
            checked = guesses[..checked]
                .iter()
                .filter(|lemma| survives(lemma))
                .count();
            guesses.retain(survives);
        }
        Ok(())
    }

    fn certify_first_guesses(
        &mut self,
        lemmas: &[Lemma],
        observers: &[usize],
        meter: &SharedMeter,
    ) -> Result<()> {
        if self.certificate.is_none() {
            return Ok(());
        }
        let ties = ties(observers);
        let mut product = self.product(&ties, lemmas, &mut meter.borrow_mut())?;
        let (mut hold, mut fail) = (Vec::new(), Vec::new());
        for lemma in lemmas {
            hold.push(self.hypothesis(&mut product, &ties, lemma, &mut meter.borrow_mut())?);
            let breaks = self.breaks(&mut product, lemma, places(&ties, observers)[0], meter)?;
            fail.push(product.circuit.both(product.is_possible, breaks));
        }
        let name = if observers.is_empty() {
            "state-invariants"
        } else {
            "agreement"
        };
        self.certify(
            name,
            (&mut product, &ties),
            self.proved.len(),
            Invariants { hold, fail },
            meter,
        )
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
