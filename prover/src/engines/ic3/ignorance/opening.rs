//! That every play of some length has a witness, by CEGAR on "for all plays there is a change".
//!
//! The solver looks for a play that none of the changes so far serves. A change that does is then added,
//! as one more copy of the unrolled play. Under a symmetry of the rules that copy shares all its gates.

use super::cases::Case;
use super::changes::{Change, Places, Trials};
use super::unwinding::{Guess, houdini};
use crate::circuit::{Aig, Wire};
use crate::engines::ic3::renamings::Renaming;
use crate::error::{Error, Result};
use crate::solver::{Model, Solver};
use crate::system::{Expansion, Frame, Moves};

pub(super) struct Opening<'a> {
    observers: &'a [usize],
    renamings: &'a [Renaming],
    solver: Solver,
    /// The steps of all plays, and the state after them.
    steps: Vec<Step>,
    last: Frame,
    witnesses: Vec<Witness>,
    trials: Trials,
}

struct Step {
    moves: Moves,
    observed: Vec<Wire>,
}

struct Witness {
    change: Change,
    last: Frame,
    /// That the changed play is legal, and looks the same.
    is_alike: Wire,
}

impl Witness {
    fn follow(
        &mut self,
        expansion: &mut Expansion,
        observers: &[usize],
        time: usize,
        step: &Step,
    ) -> Result<()> {
        let (is_possible, next) =
            expansion.step(&mut self.last, self.change.apply(time, &step.moves))?;
        let observed =
            expansion.wires(&mut self.last, &expansion.system.observations(observers))?;
        let is_same = expansion.all_same(&observed, &step.observed);
        self.is_alike = expansion.circuit.and([self.is_alike, is_possible, is_same]);
        self.last = next;
        Ok(())
    }
}

impl<'a> Opening<'a> {
    pub fn new(
        expansion: &mut Expansion,
        observers: &'a [usize],
        renamings: &'a [Renaming],
    ) -> Result<Self> {
        Ok(Self {
            observers,
            renamings,
            solver: Solver::for_many_calls(&expansion.meter),
            steps: Vec::new(),
            last: expansion.start(),
            witnesses: Vec::new(),
            trials: Trials::new(
                expansion.system,
                observers,
                &mut expansion.meter.borrow_mut(),
            )?,
        })
    }

    /// Whether all plays look the same so far. One fixed play is then a witness for all others.
    fn has_one_view(&self) -> bool {
        self.steps
            .iter()
            .flat_map(|step| &step.observed)
            .all(|wire| wire.is_constant())
    }

    pub fn deepen(&mut self, expansion: &mut Expansion) -> Result<()> {
        if self.has_one_view() {
            self.witnesses.clear();
        }
        let moves = expansion.any_moves(&mut self.last)?;
        let (is_possible, next) = expansion.step(&mut self.last, moves.clone())?;
        let observed = expansion.wires(
            &mut self.last,
            &expansion.system.observations(self.observers),
        )?;
        self.solver.require(&expansion.circuit, &[is_possible])?;
        for &wire in moves.iter().flatten().chain(&observed) {
            self.solver.encode(&expansion.circuit, wire)?;
        }
        let step = Step { moves, observed };
        for witness in &mut self.witnesses {
            witness.follow(expansion, self.observers, self.steps.len(), &step)?;
        }
        self.steps.push(step);
        self.last = next;
        Ok(())
    }

    /// Those of some wires of the system that are true after every play.
    pub fn surely_true(
        &mut self,
        expansion: &mut Expansion,
        wires: Vec<Wire>,
    ) -> Result<Vec<Wire>> {
        let after = expansion.wires(&mut self.last, &wires)?;
        let guess = |(wire, after): (Wire, Wire)| Guess {
            wire,
            before: Wire::TRUE,
            after,
        };
        let guesses = wires.into_iter().zip(after).map(guess).collect();
        houdini(guesses, &[], &mut self.solver, &mut expansion.circuit)
    }

    /// A play after which `condition` holds, and that has no witness which agrees on these latches.
    pub fn without_witness(
        &mut self,
        expansion: &mut Expansion,
        case: &Case,
        condition: Wire,
        agreed: &[usize],
    ) -> Result<Option<Model>> {
        let of_agreed =
            |frame: &Frame| Vec::from_iter(agreed.iter().map(|&latch| frame.state[latch]));
        // Where the secret is false, the play is its own witness.
        let mut assumptions = expansion.wires(&mut self.last, &[condition, case.secret])?;
        for witness in &mut self.witnesses {
            let secret = expansion.wire(&mut witness.last, case.secret)?;
            if secret != assumptions[1] {
                let agrees = expansion.all_same(&of_agreed(&self.last), &of_agreed(&witness.last));
                assumptions.push(!expansion.circuit.and([witness.is_alike, !secret, agrees]));
            }
        }
        if assumptions.contains(&Wire::FALSE) {
            return Ok(None);
        }
        Ok(self.solver.solve(&mut expansion.circuit, &assumptions)?)
    }

    /// Returns those of the `agreed` latches that the witness agrees on, or `None` if the play has none.
    pub fn add_witness(
        &mut self,
        expansion: &mut Expansion,
        case: &Case,
        model: &Model,
        agreed: &[usize],
    ) -> Result<Option<Vec<usize>>> {
        let play = self.play(model)?;
        let meter = expansion.meter.clone();
        let latches = expansion.system.state();
        let secret = &mut Aig::new(
            &mut expansion.system.circuit,
            &latches,
            &[case.secret],
            &mut meter.borrow_mut(),
        )?;

        let is_fixed = agreed.is_empty() && self.has_one_view();
        let small = if is_fixed {
            Vec::new()
        } else {
            self.small_changes(&play)
        };
        let mut found = self
            .trials
            .best(&play, &small, secret, agreed, &mut meter.borrow_mut())?;
        if found.is_none()
            && let Some(there) = self.look_alike(expansion, case, model, &play)?
        {
            let places = (0..play.len())
                .flat_map(|time| (0..play[time].len()).map(move |role| (time, role)));
            let changed =
                places.filter(|&(time, role)| is_fixed || there[time][role] != play[time][role]);
            let change = Change::Fixed(
                changed
                    .map(|(time, role)| (time, role, there[time][role]))
                    .collect(),
            );
            found = self
                .trials
                .best(&play, &[change], secret, agreed, &mut meter.borrow_mut())?;
        }
        let Some((change, kept)) = found else {
            return Ok(None);
        };
        if self.witnesses.iter().all(|known| known.change != change) {
            let mut witness = Witness {
                change,
                last: expansion.start(),
                is_alike: Wire::TRUE,
            };
            for (time, step) in self.steps.iter().enumerate() {
                witness.follow(expansion, self.observers, time, step)?;
            }
            self.witnesses.push(witness);
        } else if kept.len() == agreed.len() {
            return Err(Error::Internal("a witness has been overlooked"));
        }
        Ok(Some(kept))
    }

    fn play(&self, model: &Model) -> Result<Places> {
        let made = |wires: &Vec<Wire>| {
            let place = wires
                .iter()
                .position(|&wire| self.solver.value(model, wire));
            place.ok_or(Error::Internal("a role makes no move"))
        };
        self.steps
            .iter()
            .map(|step| step.moves.iter().map(made).collect())
            .collect()
    }

    /// The renamings that touch a play, which serve the most plays, and then each change of one move.
    fn small_changes(&self, play: &Places) -> Vec<Change> {
        let touches = |Renaming { role, pairs }: &&Renaming| {
            !self.observers.contains(role)
                && play
                    .iter()
                    .any(|moves| pairs.as_flattened().contains(&moves[*role]))
        };
        let mut changes = Vec::from_iter(
            self.renamings
                .iter()
                .filter(touches)
                .cloned()
                .map(Change::Renamed),
        );
        for (time, step) in self.steps.iter().enumerate() {
            for (role, wires) in step
                .moves
                .iter()
                .enumerate()
                .filter(|(role, _)| !self.observers.contains(role))
            {
                let others = (0..wires.len())
                    .filter(|&place| place != play[time][role] && wires[place] != Wire::FALSE);
                changes.extend(others.map(|place| Change::Fixed(vec![(time, role, place)])));
            }
        }
        changes
    }

    /// By the solver: a play with the same view in which the secret is false, and with many of the same
    /// moves.
    fn look_alike(
        &mut self,
        expansion: &mut Expansion,
        case: &Case,
        model: &Model,
        play: &Places,
    ) -> Result<Option<Places>> {
        let observed = self.steps.iter().flat_map(|step| &step.observed);
        let mut assumptions =
            Vec::from_iter(observed.map(|&wire| wire.negate_if(!self.solver.value(model, wire))));
        assumptions.push(!expansion.wire(&mut self.last, case.secret)?);
        assumptions.retain(|&wire| wire != Wire::TRUE);
        let mut hints = Vec::new();
        for (step, joint_move) in self.steps.iter().zip(play) {
            hints.extend(
                step.moves
                    .iter()
                    .zip(joint_move)
                    .map(|(wires, &place)| wires[place]),
            );
        }
        let found =
            self.solver
                .solve_with_hints(&mut expansion.circuit, &assumptions, &mut hints)?;
        found.map(|model| self.play(&model)).transpose()
    }
}
