//! All that can happen next in some states: axioms (5) and (6), and what each role gets to see.

use std::ops::Range;

use super::states::{States, in_blocks, in_flight, try_grounding};
use crate::budget::{Meter, bytes_of};
use crate::circuit::{Columns, Grounder, Sliced, Wire, ones};
use crate::error::{Limit, Result};
use crate::interner::{Map, Set};
use crate::rules::{Relation, TermId};

/// The states that share a circuit. More would save little grounding, and need room for all their legal moves.
const BATCH: usize = 1 << 16;

/// Which transitions are wanted, and what about them.
pub(crate) struct Demand {
    /// For each role, the only moves of interest, if not all are.
    pub moves: Vec<Option<Set<TermId>>>,
    /// The roles whose observations are needed, sorted.
    observers: Vec<usize>,
}

impl Demand {
    pub fn new(roles: usize, mut observers: Vec<usize>) -> Self {
        observers.sort_unstable();
        observers.dedup();
        Self { moves: vec![None; roles], observers }
    }
}

#[derive(Default)]
pub(crate) struct Transitions {
    roles: usize,
    /// For each role, its place among the observers.
    columns: Vec<usize>,
    observers: Vec<usize>,
    /// For each state, where its transitions end.
    ends: Vec<u32>,
    /// For each state and role, how many moves are legal.
    choices: Vec<u32>,
    moves: Vec<TermId>,
    observations: Vec<u32>,
    next: Vec<u32>,
}

impl Transitions {
    pub fn len(&self) -> usize {
        self.next.len()
    }

    /// The transitions from the state with this index in the list that was expanded.
    pub fn from(&self, index: usize) -> Range<u32> {
        index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]
    }

    pub fn choices(&self, index: usize) -> &[u32] {
        &self.choices[index * self.roles..][..self.roles]
    }

    pub fn joint_move(&self, transition: u32) -> &[TermId] {
        &self.moves[transition as usize * self.roles..][..self.roles]
    }

    #[inline]
    pub fn observation(&self, transition: u32, role: usize) -> u32 {
        self.observations[transition as usize * self.observers.len() + self.columns[role]]
    }

    #[inline]
    pub fn next(&self, transition: u32) -> u32 {
        self.next[transition as usize]
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.ends)
            + bytes_of(&self.choices)
            + bytes_of(&self.moves)
            + bytes_of(&self.observations)
            + bytes_of(&self.next)
    }
}

/// Lists, one for each of some owners, that are filled in any order.
struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// `each` gives all pairs of owner and item, twice.
    fn new(owners: usize, each: impl Fn(&mut dyn FnMut(usize, T))) -> Self {
        let mut starts = vec![0; owners + 2];
        each(&mut |owner, _| starts[owner + 2] += 1);
        (1..starts.len()).for_each(|owner| starts[owner] += starts[owner - 1]);
        let mut items = vec![T::default(); starts[owners + 1] as usize];
        each(&mut |owner, item| {
            items[starts[owner + 1] as usize] = item;
            starts[owner + 1] += 1;
        });
        Self { starts, items }
    }

    fn of(&self, owner: usize) -> &[T] {
        &self.items[self.starts[owner] as usize..self.starts[owner + 1] as usize]
    }
}

/// The circuit of one step. Its inputs are the bits of the state, then the moves. Its outputs are the bits of the
/// next state, then the percepts.
struct Step {
    sliced: Sliced,
    inputs: usize,
    /// The words in a row of the state, and of the next state.
    widths: (usize, usize),
    move_columns: Map<(usize, TermId), usize>,
    /// Each percept with its observer's place, sorted.
    percepts: Vec<(usize, TermId)>,
}

fn possible_moves(grounder: &mut Grounder) -> Result<Vec<(Vec<TermId>, Wire)>> {
    let running = !grounder.wire(Relation::TERMINAL, &[])?;
    if running == Wire::FALSE {
        return Ok(Vec::new());
    }
    let legal: Vec<_> = grounder.derive(Relation::LEGAL)?.iter().map(|(args, wire)| (args.to_vec(), wire)).collect();
    let mut possible: Vec<_> =
        legal.into_iter().map(|(args, wire)| (args, grounder.circuit.both(running, wire))).collect();
    possible.sort_by(|a, b| grounder.model.terms.compare_all(&a.0, &b.0));
    Ok(possible)
}

impl States {
    pub fn expand(
        &mut self,
        states: &[u32],
        demand: Demand,
        grounder: &mut Grounder,
        meter: &mut Meter,
    ) -> Result<Transitions> {
        let roles = demand.moves.len();
        let columns = (0..roles).map(|role| demand.observers.binary_search(&role).unwrap_or(0)).collect();
        let mut all = Transitions { roles, columns, observers: demand.observers, ..Transitions::default() };
        for batch in states.chunks(BATCH) {
            let origins = self.joint_moves(batch, &demand.moves, &mut all, grounder, meter)?;
            if origins.is_empty() {
                continue;
            }
            match try_grounding(origins.len(), grounder, meter, |grounder| self.ground_step(&origins, &all, grounder))?
            {
                Some(step) => self.run_step(&step, &origins, &mut all, meter)?,
                None => self.step_one_by_one(&origins, &mut all, grounder, meter)?,
            }
        }
        Ok(all)
    }

    /// Adds the joint moves that are possible and wanted in each state. Returns the state that each starts from.
    fn joint_moves(
        &self,
        states: &[u32],
        wanted: &[Option<Set<TermId>>],
        all: &mut Transitions,
        grounder: &mut Grounder,
        meter: &mut Meter,
    ) -> Result<Vec<u32>> {
        let legal = self.evaluate(states, &possible_moves, grounder, meter)?;
        let (theory, roles, first) = (grounder.theory(), all.roles, all.choices.len());
        let legal: Vec<_> =
            legal.iter().filter_map(|(args, states)| Some((theory.role_index(args[0])?, args[1], states))).collect();
        let count =
            legal.iter().flat_map(|(_, _, states)| *states).map(|word| word.count_ones() as usize).sum::<usize>();
        meter.spend(count / 4)?;
        self.hold(all.bytes() + 4 * count + 8 * roles * states.len(), meter)?;
        all.choices.resize(first + states.len() * roles, 0);
        for &(role, _, states) in &legal {
            ones(states).for_each(|index| all.choices[first + index * roles + role] += 1);
        }
        let options = Lists::new(states.len() * roles, |add| {
            for &(role, choice, states) in &legal {
                if wanted[role].as_ref().is_none_or(|wanted| wanted.contains(&choice)) {
                    ones(states).for_each(|index| add(index * roles + role, choice));
                }
            }
        });
        let lists = |index: usize| (index * roles..(index + 1) * roles).map(|owner| options.of(owner));
        let product = |index| lists(index).fold(1usize, |product, list| product.saturating_mul(list.len()));
        let total = (0..states.len()).fold(0usize, |total, index| total.saturating_add(product(index)));
        meter.spend(total)?;
        self.hold(all.bytes().saturating_add(total.saturating_mul(4 * (2 + roles + all.observers.len()))), meter)?;
        u32::try_from(all.len() + total)
            .map_err(|_| Limit::Unsupported("there are over four billion transitions in one step"))?;
        all.moves.reserve(total * roles);
        let mut origins = Vec::with_capacity(total);
        for (index, &state) in states.iter().enumerate() {
            let (count, start) = (product(index), all.moves.len());
            all.moves.resize(start + count * roles, TermId::default());
            let mut run = count;
            for (role, list) in lists(index).enumerate().filter(|_| count > 0) {
                run /= list.len();
                for (moves, &choice) in all.moves[start..].chunks_mut(run * roles).zip(list.iter().cycle()) {
                    moves.iter_mut().skip(role).step_by(roles).for_each(|slot| *slot = choice);
                }
            }
            origins.resize(origins.len() + count, state);
            all.ends.push((all.len() + origins.len()) as u32);
        }
        Ok(origins)
    }

    fn ground_step(&mut self, origins: &[u32], all: &Transitions, grounder: &mut Grounder) -> Result<Step> {
        let theory = grounder.theory().clone();
        let mut states = origins.to_vec();
        states.dedup();
        let (mut inputs, width) = (self.load(&states, grounder), self.width());
        let (mut move_columns, mut moves) = (Map::default(), Vec::new());
        for (role, &name) in theory.roles.iter().enumerate() {
            let mut seen = Set::default();
            let made = all.moves[all.len() * all.roles..].iter().skip(role).step_by(all.roles);
            let made: Vec<_> = made.filter(|&&choice| seen.insert(choice)).collect();
            for (&&choice, wire) in made.iter().zip(grounder.circuit.choice(made.len())) {
                move_columns.insert((role, choice), inputs.len());
                inputs.push(wire);
                moves.push((name, choice, wire));
            }
        }
        grounder.set_moves(moves);
        let next: Vec<_> =
            grounder.derive(Relation::NEXT)?.iter().map(|(args, wire)| (self.bit(args[0]), wire)).collect();
        let mut outputs = vec![Wire::FALSE; 64 * self.width()];
        next.into_iter().for_each(|(bit, wire)| outputs[bit] = wire);
        let mut percepts = Vec::new();
        let by_role = if all.observers.is_empty() { Vec::new() } else { grounder.wires_by_role(Relation::SEES)? };
        for (place, seen) in all.observers.iter().map(|&role| &by_role[role]).enumerate() {
            percepts.extend(seen.iter().map(|&(percept, _)| (place, percept)));
            outputs.extend(seen.iter().map(|&(_, wire)| wire));
        }
        let sliced = Sliced::new(&grounder.circuit, &inputs, &outputs);
        Ok(Step { sliced, inputs: inputs.len(), widths: (width, self.width()), move_columns, percepts })
    }

    fn run_step(&mut self, step: &Step, origins: &[u32], all: &mut Transitions, meter: &mut Meter) -> Result<()> {
        let (first, observers, (width, next_width)) = (all.len(), all.observers.len(), step.widths);
        let working = in_flight(&step.sliced, step.inputs, origins.len());
        // The rows are read by all cores, so new states wait for their numbers until a wave of blocks is done.
        for (wave, origins) in origins.chunks(16 * super::states::BLOCK).enumerate() {
            self.hold(all.bytes() + working + origins.len() * 8 * (next_width + observers), meter)?;
            let first = first + wave * 16 * super::states::BLOCK;
            let run = |lanes: Range<usize>| {
                let joint_move = |lane: usize| all.joint_move((first + lanes.start + lane) as u32);
                let mut columns = Columns::new(step.inputs, lanes.len());
                columns.fill(width, |lane| self.row(origins[lanes.start + lane]));
                for lane in 0..lanes.len() {
                    (0..)
                        .zip(joint_move(lane))
                        .for_each(|(role, &choice)| columns.set(step.move_columns[&(role, choice)], lane));
                }
                let outputs = step.sliced.run(&columns);
                let observations = Lists::new(lanes.len() * observers, |add| {
                    for lane in 0..lanes.len() {
                        (0..)
                            .zip(&all.observers)
                            .for_each(|(place, &role)| add(lane * observers + place, joint_move(lane)[role]));
                    }
                    for (column, &(place, percept)) in (64 * next_width..).zip(&step.percepts) {
                        outputs.ones(column).for_each(|lane| add(lane * observers + place, percept));
                    }
                });
                (lanes.len(), outputs.rows(next_width), observations)
            };
            let mut blocks = Vec::new();
            in_blocks(origins.len(), run, |_, block| {
                meter.spend(step.sliced.size() + block.0)?;
                blocks.push(block);
                Ok(())
            })?;
            for (lanes, rows, observations) in blocks {
                all.next.extend((0..lanes).map(|lane| self.intern_row(&rows[lane * next_width..][..next_width])));
                all.observations
                    .extend((0..lanes * observers).map(|owner| self.observations.intern(observations.of(owner))));
            }
        }
        Ok(())
    }

    fn step_one_by_one(
        &mut self,
        origins: &[u32],
        all: &mut Transitions,
        grounder: &mut Grounder,
        meter: &mut Meter,
    ) -> Result<()> {
        for from_one_state in origins.chunk_by(|a, b| a == b) {
            grounder.enter(&self.fluents(from_one_state[0]));
            self.hold(all.bytes(), meter)?;
            for _ in from_one_state {
                let joint_move = all.joint_move(all.len() as u32).to_vec();
                let next = grounder.metered(u64::MAX, meter, |grounder| grounder.successor(&joint_move))?;
                all.next.push(self.intern(&next));
                if !all.observers.is_empty() {
                    let percepts = grounder.metered(u64::MAX, meter, |grounder| grounder.by_role(Relation::SEES))?;
                    all.observations
                        .extend(all.observers.iter().map(|&role| self.observation(joint_move[role], &percepts[role])));
                }
            }
        }
        Ok(())
    }
}
