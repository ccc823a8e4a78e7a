//! IC3 (Bradley, 2011), in the form of Eén, Mishchenko and Brayton (2011).
//!
//! Frame k over-approximates the states that k steps or fewer reach. A bad state in the last frame is
//! traced back until it is blocked, by a clause that is inductive relative to the frame before. When
//! two frames are equal, they are an invariant.
//!
//! The samples take the place of the initial state: no clause may exclude one, and a trace that comes
//! to one is a counterexample. So clauses that hold only for the first steps are seldom learnt, and a
//! deep counterexample needs few frames.

use super::justification::justify;
use super::samples::{Literal, Samples, Subset};
use crate::budget::SharedMeter;
use crate::circuit::{Circuit, Wire};
use crate::error::{Error, Result};
use crate::solver::{Model, Solver};
use crate::system::Latch;

/// Its literals' columns are numbers of latches, and sorted.
type Cube = Vec<Literal>;

/// A sequential circuit without loops.
pub(super) struct Problem {
    pub circuit: Circuit,
    pub latches: Vec<Latch>,
    /// Those whose values a counterexample is to give.
    pub inputs: Vec<Wire>,
    /// That a step is possible.
    pub is_possible: Wire,
    /// What is known to hold in each state that can be reached.
    pub invariants: Vec<Wire>,
    pub bad: Wire,
    /// States that can be reached, with a column for each latch. The initial one is among them.
    pub samples: Samples,
}

pub(super) enum Outcome {
    /// By the invariant that no state is in one of these cubes.
    Safe(Vec<Cube>),
    /// From a sample, by steps with these values of the inputs. If the start is the only sample, they
    /// are as few as can be.
    Reached(usize, Vec<Vec<bool>>),
}

struct Frame {
    /// The activation literal of its clauses.
    is_on: Wire,
    /// Those that are blocked in this frame and the ones before, but in no later one.
    cubes: Vec<Cube>,
}

pub(super) struct Ic3 {
    problem: Problem,
    solver: Solver,
    meter: SharedMeter,
    frames: Vec<Frame>,
    all_samples: Subset,
}

fn is_subset(small: &Cube, large: &Cube) -> bool {
    small
        .iter()
        .all(|literal| large.binary_search(literal).is_ok())
}

impl Ic3 {
    pub fn new(mut problem: Problem, meter: &SharedMeter) -> Result<Self> {
        let mut solver = Solver::for_many_calls(meter);
        let circuit = &mut problem.circuit;
        let at_start = circuit.input();
        for latch in &problem.latches {
            solver.require(circuit, &[!at_start, latch.now.negate_if(!latch.initially)])?;
        }
        for &invariant in &problem.invariants {
            solver.require(circuit, &[invariant])?;
        }
        for &input in &problem.inputs {
            solver.encode(circuit, input)?;
        }
        Ok(Self {
            all_samples: problem.samples.all(),
            problem,
            solver,
            meter: meter.clone(),
            frames: vec![Frame {
                is_on: at_start,
                cubes: Vec::new(),
            }],
        })
    }

    /// If this stops at a limit, another call goes on with the frames as they are.
    pub fn check(&mut self) -> Result<Outcome> {
        loop {
            let (last, bad) = (self.frames.len() - 1, self.problem.bad);
            while let Ok(model) = self.solve(last, &[bad])? {
                let cube = self.lift(&model, &[bad])?;
                if let Some(counterexample) = self.block(cube)? {
                    return Ok(counterexample);
                }
            }
            let is_on = self.problem.circuit.input();
            self.frames.push(Frame {
                is_on,
                cubes: Vec::new(),
            });
            if let Some(cubes) = self.propagate()? {
                return Ok(Outcome::Safe(cubes));
            }
        }
    }

    /// A model within a frame, or else the places of those wires that are in the unsatisfiable core.
    fn solve(&mut self, level: usize, wires: &[Wire]) -> Result<Result<Model, Vec<usize>>> {
        let frames = self.frames.iter().enumerate();
        let switches = frames.map(|(number, frame)| frame.is_on.negate_if(number < level));
        let assumptions = Vec::from_iter(switches.chain(wires.iter().copied()));
        let result = self
            .solver
            .solve_or_core(&self.problem.circuit, &assumptions)?;
        let own = |place: usize| place.checked_sub(self.frames.len());
        Ok(result.map_err(|core| core.into_iter().filter_map(own).collect()))
    }

    fn wires(&self, cube: &Cube, wire: fn(&Latch) -> Wire) -> Vec<Wire> {
        let of_literal = |literal: &Literal| {
            wire(&self.problem.latches[literal.column]).negate_if(!literal.holds)
        };
        cube.iter().map(of_literal).collect()
    }

    /// A step into a cube from outside it, within a frame. If there is none, the literals that show so.
    fn predecessor(&mut self, level: usize, cube: &Cube) -> Result<Result<Model, Cube>> {
        // The clause has an activation literal, so that it can be taken back.
        let outside = self.problem.circuit.input();
        let clause = [self.wires(cube, |latch| !latch.now), vec![!outside]].concat();
        self.solver.require(&self.problem.circuit, &clause)?;
        let wires = [
            vec![self.problem.is_possible, outside],
            self.wires(cube, |latch| latch.next),
        ]
        .concat();
        let literal = |place: usize| Some(cube[place.checked_sub(2)?]);
        let result = self.solve(level, &wires)?;
        self.solver.require(&self.problem.circuit, &[!outside])?;
        Ok(result.map_err(|core| core.into_iter().filter_map(literal).collect()))
    }

    /// The states in which these wires are true if the inputs are as in the model.
    fn lift(&mut self, model: &Model, wires: &[Wire]) -> Result<Cube> {
        let value = |wire| self.solver.value(model, wire);
        let is_needed = justify(&self.problem.circuit, wires, value);
        self.meter.borrow_mut().spend(is_needed.len() / 8)?;
        let latches = self.problem.latches.iter().enumerate();
        let needed = latches.filter(|(_, latch)| is_needed[latch.now.node()]);
        Ok(needed
            .map(|(column, latch)| Literal {
                column,
                holds: value(latch.now),
            })
            .collect())
    }

    fn sample_in(&self, cube: &Cube) -> Result<Option<usize>> {
        let samples = &self.problem.samples;
        let mut literals = cube.clone();
        literals.sort_by_key(|&literal| samples.count(literal));
        self.meter
            .borrow_mut()
            .spend(2 * self.all_samples.effort())?;
        let narrow = |subset: Option<Subset>, &literal: &Literal| {
            Some(samples.among(subset.as_ref().unwrap_or(&self.all_samples), literal))
        };
        Ok(literals
            .iter()
            .fold(None, narrow)
            .as_ref()
            .unwrap_or(&self.all_samples)
            .first())
    }

    /// Blocks a cube of bad states in the last frame, or else returns a way into it.
    fn block(&mut self, cube: Cube) -> Result<Option<Outcome>> {
        // The proof obligations: each is a frame below the one before, and leads to it by its inputs.
        let mut trace = vec![(cube, Vec::new())];
        while let Some((cube, _)) = trace.last() {
            if let Some(sample) = self.sample_in(cube)? {
                let steps = trace.into_iter().skip(1).rev().map(|entry| entry.1);
                return Ok(Some(Outcome::Reached(sample, steps.collect())));
            }
            let level = self.frames.len() - trace.len();
            let below = level
                .checked_sub(1)
                .ok_or(Error::Internal("the start is not a sample"))?;
            match self.predecessor(below, cube)? {
                Ok(model) => {
                    let mut wires = self.wires(cube, |latch| latch.next);
                    wires.push(self.problem.is_possible);
                    let inputs = self
                        .problem
                        .inputs
                        .iter()
                        .map(|&input| self.solver.value(&model, input));
                    let inputs = inputs.collect();
                    trace.push((self.lift(&model, &wires)?, inputs));
                }
                Err(core) => {
                    let cube = self.generalise(core, cube, below)?;
                    self.add_highest(cube, level)?;
                    trace.pop();
                }
            }
        }
        Ok(None)
    }

    /// Puts literals of `whole` back into a core until it has no sample.
    fn apart_from_samples(&self, mut core: Cube, whole: &Cube) -> Result<Cube> {
        while let Some(sample) = self.sample_in(&core)? {
            let samples = &self.problem.samples;
            let fails = whole
                .iter()
                .filter(|&&literal| !samples.holds(literal, sample));
            let rarest = fails.min_by_key(|&&literal| samples.count(literal));
            core.push(*rarest.ok_or(Error::Internal("a blocked cube has a sample"))?);
        }
        core.sort_unstable();
        Ok(core)
    }

    /// Drops one literal after another, as long as the clause stays inductive relative to a frame.
    fn generalise(&mut self, core: Cube, whole: &Cube, level: usize) -> Result<Cube> {
        let mut cube = self.apart_from_samples(core, whole)?;
        for literal in cube.clone() {
            let smaller = Vec::from_iter(cube.iter().copied().filter(|&other| other != literal));
            if smaller.len() < cube.len()
                && self.sample_in(&smaller)?.is_none()
                && let Err(core) = self.predecessor(level, &smaller)?
            {
                cube = self.apart_from_samples(core, &smaller)?;
            }
        }
        Ok(cube)
    }

    /// Blocks a cube in this frame, and in as many later ones as it can.
    fn add_highest(&mut self, cube: Cube, mut level: usize) -> Result<()> {
        while level + 1 < self.frames.len() && self.predecessor(level, &cube)?.is_err() {
            level += 1;
        }
        self.add(cube, level)
    }

    fn add(&mut self, cube: Cube, level: usize) -> Result<()> {
        let mut clause = Vec::from_iter(self.wires(&cube, |latch| !latch.now));
        clause.push(!self.frames[level].is_on);
        self.solver.require(&self.problem.circuit, &clause)?;
        for frame in &mut self.frames[..=level] {
            frame.cubes.retain(|other| !is_subset(&cube, other));
        }
        self.frames[level].cubes.push(cube);
        Ok(())
    }

    /// Moves clauses to later frames. Returns the cubes of the invariant, if two frames become equal.
    fn propagate(&mut self) -> Result<Option<Vec<Cube>>> {
        for level in 1..self.frames.len() - 1 {
            for cube in self.frames[level].cubes.clone() {
                if self.predecessor(level, &cube)?.is_err() {
                    self.add(cube, level + 1)?;
                }
            }
            if self.frames[level].cubes.is_empty() {
                let later = self.frames[level..].iter();
                return Ok(Some(later.flat_map(|frame| frame.cubes.clone()).collect()));
            }
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::{Budget, Meter};
    use crate::circuit::Aig;

    const LATCHES: usize = 7;

    /// With the start for its only sample, so that the frames do all the work.
    #[test]
    fn random_circuits_are_decided_as_by_listing_their_states() {
        let (mut longest, mut largest) = (0, 0);
        for seed in 0..600 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut circuit = Circuit::default();
            let sources: Vec<_> = (0..=LATCHES).map(|_| circuit.input()).collect();
            let mut wires = sources.clone();
            for _ in 0..16 {
                let [a, b] =
                    [(); 2].map(|()| random.choice(&wires).unwrap().negate_if(random.bool()));
                wires.push(if random.bool() {
                    circuit.both(a, b)
                } else {
                    circuit.same(a, b)
                });
            }
            let mut pick = || random.choice(&wires).unwrap().negate_if(random.bool());
            let latches = sources[..LATCHES].iter().map(|&now| Latch {
                now,
                next: pick(),
                initially: false,
            });
            let latches: Vec<_> = latches.collect();
            let is_possible = circuit.or([pick(), pick(), pick()]);
            let bad = circuit.and(
                sources[..4]
                    .iter()
                    .map(|wire| wire.negate_if(random.u8(..4) == 0)),
            );

            let meter = Meter::new(&Budget::default()).shared();
            let outputs: Vec<_> = latches
                .iter()
                .map(|latch| latch.next)
                .chain([is_possible, bad])
                .collect();
            let mut aig =
                Aig::new(&mut circuit, &sources, &outputs, &mut meter.borrow_mut()).unwrap();
            let mut step = |state: u64, input: bool| {
                let bits = state | u64::from(input) << LATCHES;
                (0..=LATCHES).for_each(|bit| aig.inputs_mut()[bit] = bits >> bit & 1);
                aig.run();
                let next = (0..LATCHES)
                    .map(|bit| (aig.output(bit) & 1) << bit)
                    .sum::<u64>();
                (
                    (aig.output(LATCHES) & 1 == 1).then_some(next),
                    aig.output(LATCHES + 1) & 1 == 1,
                )
            };
            let mut states = vec![0];
            let mut done = 0;
            while let Some(&state) = states.get(done) {
                for next in [false, true]
                    .into_iter()
                    .filter_map(|input| step(state, input).0)
                {
                    states.extend((!states.contains(&next)).then_some(next));
                }
                done += 1;
            }

            let problem = Problem {
                samples: Samples::of_start(&latches),
                circuit,
                latches,
                inputs: sources[LATCHES..].to_vec(),
                is_possible,
                invariants: Vec::new(),
                bad,
            };
            match Ic3::new(problem, &meter).unwrap().check().unwrap() {
                Outcome::Safe(clauses) => {
                    assert!(states.iter().all(|&state| !step(state, false).1), "{seed}");
                    largest = largest.max(clauses.len());
                }
                Outcome::Reached(_, steps) => {
                    let end = steps
                        .iter()
                        .fold(0, |state, inputs| step(state, inputs[0]).0.unwrap());
                    assert!(step(end, false).1, "{seed}");
                    longest = longest.max(steps.len());
                }
            }
        }
        assert!(longest > 5 && largest > 5, "{longest} {largest}");
    }
}
