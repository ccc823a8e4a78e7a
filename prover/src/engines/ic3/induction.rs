//! Induction over one step, with lemmas that are guessed as the proof needs them. This is Houdini made
//! property-directed, after Sorcar (Neider, Saha, Garg and Madhusudan, 2019).
//!
//! All conjectures are assumed before the step. The solver first checks that the goal is not reached
//! after it, and then in turn each conjecture that is in the unsatisfiable core of a check. A
//! counterexample to induction is either explained by new conjectures ([`super::mining`]), or the
//! conjecture that it breaks is dropped.
//!
//! # Soundness
//!
//! A conjecture holds at the start, since that is a sample. It counts as proved only in a set that has
//! the core of each of its members' checks, and such a set is inductive. A lemma is assumed of all plays
//! that it speaks of, and checked on one or two. That is enough, because any such plays make a state of
//! the product: each of the others can be a copy of one of them.

use std::rc::Rc;

use super::findings::{Findings, Lemma, places};
use super::justification::justify;
use super::mining::{Cube, Miner, Suspects};
use super::predicates::Kind;
use super::samples::{Literal, Samples};
use super::tactics::Tactic;
use crate::budget::SharedMeter;
use crate::circuit::{Columns, Sliced, Wire};
use crate::error::Result;
use crate::interner::Map;
use crate::solver::{Model, Solver};
use crate::system::{Product, Tie, Time};
use crate::tuning::ic3::{BATCH, MAX_CONJECTURES};

/// The number of the conjecture that the goal is not reached.
const GOAL: usize = 0;

struct Conjecture {
    /// `None` for the goal.
    lemma: Option<Lemma>,
    /// That it holds before the step, and that it fails after it.
    holds: Wire,
    breaks: Option<Wire>,
    /// How many guesses lie between it and the goal.
    generation: usize,
    /// Once it has been checked: the conjectures that the check has relied on.
    core: Option<Rc<[usize]>>,
    is_dropped: bool,
}

pub(super) struct Induction<'a> {
    findings: &'a mut Findings,
    product: &'a mut Product,
    ties: &'a [Tie],
    meter: SharedMeter,
    solver: Solver,
    tactic: &'static Tactic,
    /// How many more counterexamples to induction it may meet.
    patience: usize,
    /// For one play, and for each group of observers in the ties.
    samples: Vec<(Vec<usize>, Rc<Samples>)>,
    /// From the latches to the predicates.
    predicates: Sliced,
    conjectures: Vec<Conjecture>,
    /// For each lemma its conjecture, or `None` if it was proved earlier.
    numbers: Map<Lemma, Option<usize>>,
}

impl<'a> Induction<'a> {
    /// `reaches` says that the goal is reached before the step, and after it. It must not be at the start.
    /// Each `attempt` on a goal has another tactic.
    pub fn new(
        findings: &'a mut Findings,
        product: &'a mut Product,
        ties: &'a [Tie],
        reaches: [Wire; 2],
        attempt: usize,
        meter: &SharedMeter,
    ) -> Result<Self> {
        let mut samples = Vec::<(Vec<usize>, _)>::new();
        for observers in std::iter::once(&Vec::new()).chain(ties.iter().map(|tie| &tie.roles)) {
            if samples.iter().all(|known| known.0 != *observers) {
                samples.push((
                    observers.clone(),
                    findings.samples(observers, &mut meter.borrow_mut())?,
                ));
            }
        }
        let mut solver = Solver::for_many_calls(meter);
        solver.require(&product.circuit, &[product.is_possible])?;
        let mut numbers = Map::default();
        for lemma in findings.proved.clone() {
            let holds = findings.hypothesis(product, ties, &lemma, &mut meter.borrow_mut())?;
            solver.require(&product.circuit, &[holds])?;
            numbers.insert(lemma, None);
        }
        let (tactic, patience) = Tactic::of_attempt(attempt, findings.last_tactic);
        let system = &findings.system;
        Ok(Self {
            tactic,
            patience,
            predicates: Sliced::new(
                &system.circuit,
                &system.state(),
                &findings.predicates.wires(),
            ),
            findings,
            product,
            ties,
            meter: meter.clone(),
            solver,
            samples,
            conjectures: vec![Conjecture {
                lemma: None,
                holds: !reaches[0],
                breaks: Some(reaches[1]),
                generation: 0,
                core: None,
                is_dropped: false,
            }],
            numbers,
        })
    }

    fn mine<T>(&self, kind: usize, work: impl FnOnce(&mut Miner) -> Result<T>) -> Result<T> {
        work(&mut Miner {
            samples: &self.samples[kind].1,
            predicates: &self.findings.predicates,
            meter: &mut self.meter.borrow_mut(),
        })
    }

    fn lemma(&self, kind: usize, mut cube: Cube) -> Lemma {
        cube.sort_unstable();
        Lemma {
            observers: self.samples[kind].0.clone(),
            cube,
        }
    }

    fn add(&mut self, kind: usize, cube: Cube, generation: usize) -> Result<()> {
        let lemma = self.lemma(kind, cube);
        if self.numbers.contains_key(&lemma) {
            return Ok(());
        }
        let meter = &mut self.meter.borrow_mut();
        meter.spend(16)?;
        let holds = self
            .findings
            .hypothesis(self.product, self.ties, &lemma, meter)?;
        self.numbers
            .insert(lemma.clone(), Some(self.conjectures.len()));
        self.conjectures.push(Conjecture {
            lemma: Some(lemma),
            holds,
            breaks: None,
            generation,
            core: None,
            is_dropped: false,
        });
        Ok(())
    }

    /// Guesses for these observers what has been proved in the same shape for others. Roles that are alike
    /// then need no search of their own.
    pub fn guess_by_analogy(&mut self) -> Result<()> {
        for kind in 1..self.samples.len() {
            let mut shapes = crate::interner::Set::default();
            for Lemma { observers, cube } in self.findings.proved.clone() {
                if cube.len() == 1 || observers.is_empty() || observers == self.samples[kind].0 {
                    continue;
                }
                // The disagreement, whose column is the greatest, comes first.
                let cube = Vec::from_iter(cube.into_iter().rev());
                let relatives = |miner: &mut Miner| {
                    if shapes.insert(miner.shape(&cube)) {
                        miner.relatives(&cube)
                    } else {
                        Ok(Vec::new())
                    }
                };
                for cube in self.mine(kind, relatives)? {
                    self.add(kind, cube, 1)?;
                }
            }
        }
        Ok(())
    }

    /// Hands the lemmas that have been proved to the findings.
    pub fn finish(self) {
        let mut is_proved = Vec::from_iter(self.conjectures.iter().map(|own| own.core.is_some()));
        loop {
            // The members of a batch share their core.
            let mut are_proved = Map::default();
            let mut has_changed = false;
            for (number, conjecture) in self.conjectures.iter().enumerate() {
                let Some(core) = conjecture.core.as_ref().filter(|_| is_proved[number]) else {
                    continue;
                };
                let all = || core.iter().all(|&other| is_proved[other]);
                is_proved[number] = *are_proved.entry(Rc::as_ptr(core)).or_insert_with(all);
                has_changed |= !is_proved[number];
            }
            if !has_changed {
                break;
            }
        }

        let proved = self
            .conjectures
            .into_iter()
            .zip(is_proved)
            .filter(|entry| entry.1);
        self.findings
            .proved
            .extend(proved.filter_map(|entry| entry.0.lemma));
    }

    /// Checks the goal and all that it relies on. Returns whether it has been shown to be unreachable.
    pub fn prove(&mut self) -> Result<bool> {
        loop {
            let batch = self.unchecked()?;
            if batch.is_empty() && !self.conjectures[GOAL].is_dropped {
                self.findings.last_tactic = self.tactic.number();
                return Ok(true);
            } else if batch.is_empty() || self.patience == 0 {
                return Ok(false);
            }
            let breaks = batch.iter().map(|&number| self.breaks(number));
            let breaks = breaks.collect::<Result<Vec<_>>>()?;
            let some_breaks = self.product.circuit.or(breaks.iter().copied());
            // The goal is assumed last, so that lemmas rely on it only if they must.
            let is_live = |number: &usize| !self.conjectures[*number].is_dropped;
            let live = Vec::from_iter((1..self.conjectures.len()).chain([GOAL]).filter(is_live));
            let holding = live.iter().map(|&number| self.conjectures[number].holds);
            let assumptions = Vec::from_iter(holding.chain([some_breaks]));
            for &wire in &breaks {
                self.solver.encode(&self.product.circuit, wire)?;
            }
            match self
                .solver
                .solve_or_core(&self.product.circuit, &assumptions)?
            {
                Err(core) => {
                    let core: Rc<[_]> = core
                        .iter()
                        .filter_map(|&place| live.get(place))
                        .copied()
                        .collect();
                    batch
                        .iter()
                        .for_each(|&number| self.conjectures[number].core = Some(core.clone()));
                }
                Ok(model) => {
                    self.patience -= 1;
                    let is_broken = |(_, wire): &(usize, Wire)| self.solver.value(&model, *wire);
                    let broken = Vec::from_iter(batch.into_iter().zip(breaks).filter(is_broken));
                    let &(first, wire) = broken
                        .first()
                        .ok_or(crate::Error::Internal("a model breaks no lemma"))?;
                    let generation = self.conjectures[first].generation + 1;
                    let may_guess = generation <= self.tactic.generations
                        && self.conjectures.len() < MAX_CONJECTURES;
                    if !(may_guess && self.explain(&model, wire, generation)?) {
                        self.drop_like(first, broken.iter().map(|entry| entry.0), may_guess);
                    }
                }
            }
        }
    }

    /// Some of the conjectures that the goal relies on, and that have no check. The nearest come first.
    fn unchecked(&mut self) -> Result<Vec<usize>> {
        let mut is_seen = vec![false; self.conjectures.len()];
        let mut cores = crate::interner::Set::default();
        let mut pending = std::collections::VecDeque::from([GOAL]);
        let mut batch = Vec::new();
        while batch.len() < BATCH
            && let Some(number) = pending.pop_front()
        {
            let conjecture = &self.conjectures[number];
            if conjecture.is_dropped || std::mem::replace(&mut is_seen[number], true) {
                continue;
            }
            match &conjecture.core {
                Some(core) if cores.insert(Rc::as_ptr(core)) => pending.extend(core.iter()),
                Some(_) => {}
                None => batch.push(number),
            }
        }
        self.meter.borrow_mut().spend(self.conjectures.len())?;
        Ok(batch)
    }

    fn breaks(&mut self, number: usize) -> Result<Wire> {
        let conjecture = &mut self.conjectures[number];
        if let (None, Some(lemma)) = (conjecture.breaks, &conjecture.lemma) {
            let plays = places(self.ties, &lemma.observers)[0];
            let meter = &mut self.meter.borrow_mut();
            conjecture.breaks =
                Some(
                    self.findings
                        .wire(self.product, &lemma.cube, plays, Time::Next, meter)?,
                );
        }
        conjecture
            .breaks
            .ok_or(crate::Error::Internal("the goal has no wire"))
    }

    /// Drops a conjecture with others that the same model breaks, and forgets the checks that have
    /// relied on them. If `spares_others`, only those go that are of the same families.
    fn drop_like(
        &mut self,
        first: usize,
        broken: impl Iterator<Item = usize>,
        spares_others: bool,
    ) {
        let predicates = &self.findings.predicates;
        let families = |conjecture: &Conjecture| {
            let literals = conjecture.lemma.iter().flat_map(|lemma| &lemma.cube);
            Vec::from_iter(
                literals.map(|literal| predicates.all[literal.column % predicates.len()].family),
            )
        };
        let own = families(&self.conjectures[first]);
        for number in broken {
            let conjecture = &mut self.conjectures[number];
            conjecture.is_dropped = !spares_others || families(conjecture) == own;
        }
        let is_dropped = Vec::from_iter(self.conjectures.iter().map(|own| own.is_dropped));
        let mut are_stale = Map::default();
        for conjecture in &mut self.conjectures {
            conjecture.core.take_if(|core| {
                let is_stale = || core.iter().any(|&other| is_dropped[other]);
                *are_stale.entry(Rc::as_ptr(core)).or_insert_with(is_stale)
            });
        }
    }

    /// Adds conjectures that rule out the state in which a model starts. Returns whether there were any.
    fn explain(&mut self, model: &Model, broken: Wire, generation: usize) -> Result<bool> {
        let suspects = self.suspects(model, broken)?;
        let before = self.conjectures.len();
        for &width in self.tactic.searches {
            for (kind, suspects) in &suspects {
                let is_known =
                    |cube: &Cube| self.numbers.contains_key(&self.lemma(*kind, cube.clone()));
                for cube in self.mine(*kind, |miner| {
                    miner.explanations(suspects, width, &is_known)
                })? {
                    let relatives = self.mine(*kind, |miner| miner.relatives(&cube))?;
                    [cube]
                        .into_iter()
                        .chain(relatives)
                        .try_for_each(|cube| self.add(*kind, cube, generation))?;
                }
            }
            if self.conjectures.len() > before {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The literals that hold before the step in each play, and in each two that are tied.
    fn suspects(&mut self, model: &Model, broken: Wire) -> Result<Vec<(usize, Suspects)>> {
        let value = |wire| self.solver.value(model, wire);
        let is_needed = justify(&self.product.circuit, &[broken], value);
        let (system, predicates) = (&self.findings.system, &self.findings.predicates);
        let mut states = Columns::new(system.latches.len(), self.product.plays.len());
        let mut is_relevant = vec![false; system.circuit.len()];
        for (lane, play) in self.product.plays.iter().enumerate() {
            for (column, latch) in play.latches.iter().enumerate() {
                is_relevant[system.latches[column].now.node()] |= is_needed[latch.now.node()];
                if value(latch.now) {
                    states.set(column, lane);
                }
            }
        }
        // That a variable has not some value is owed to the one that it has.
        for family in predicates.families.iter().filter(|family| {
            family.first() < Some(&system.latches.len()) && self.tactic.follows_values
        }) {
            let node = |&latch: &usize| system.latches[latch].now.node();
            let holding = Vec::from_iter(
                family
                    .iter()
                    .filter(|&&latch| states.ones(latch).next().is_some()),
            );
            if holding.len() <= self.product.plays.len()
                && family.iter().any(|latch| is_relevant[node(latch)])
            {
                holding
                    .into_iter()
                    .for_each(|latch| is_relevant[node(latch)] = true);
            }
        }
        for node in 0..is_relevant.len() {
            let operands = system.circuit.operands(node);
            is_relevant[node] |= operands.iter().any(|operand| is_relevant[operand.node()]);
        }
        self.meter
            .borrow_mut()
            .spend(is_needed.len() / 8 + self.predicates.size() / 4)?;

        let values = self.predicates.run(&states);
        let holds =
            |column: usize, play: usize| values.column(column)[play / 64] >> (play % 64) & 1 == 1;
        let is_relevant = |column: usize| is_relevant[predicates.all[column].wire.node()];
        let mut all = Vec::new();
        for (kind, (observers, _)) in self.samples.iter().enumerate() {
            for [play, other] in places(self.ties, observers) {
                let columns = (0..predicates.len())
                    .filter(|&column| !predicates.is_implied(column, |own| holds(own, play)));
                let literals = columns.clone().map(|column| Literal {
                    column,
                    holds: holds(column, play),
                });
                let relevant = Vec::from_iter(
                    literals
                        .clone()
                        .filter(|literal| is_relevant(literal.column)),
                );
                let disagreements = columns
                    .filter(|&column| {
                        is_relevant(column)
                            && holds(column, play) != holds(column, other)
                            && predicates.all[column].kind != Kind::AtLeast
                    })
                    .map(|column| Literal {
                        column: predicates.len() + column,
                        holds: true,
                    });
                let pivots = if play == other {
                    relevant.clone()
                } else {
                    disagreements.collect()
                };
                all.push((
                    kind,
                    Suspects {
                        pivots,
                        relevant,
                        all: literals.collect(),
                    },
                ));
            }
        }
        Ok(all)
    }
}
