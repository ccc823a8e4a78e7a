//! The theory unrolled in time: a symbolic play, and further copies that are tied to it.

use std::rc::Rc;

use super::encode::Encoding;
use super::following::Leads;
use super::invariants::Invariants;
use super::solver::{Effort, Model, Solver};
use crate::budget::{Budget, Meter};
use crate::circuit::{Circuit, Grounder, Wire};
use crate::error::{Error, Result};
use crate::query::Play;
use crate::rules::{Relation, TermId};

/// The fluents, moves or percepts that may occur, sorted, each with the wire on which it does.
pub(super) type Wires = Vec<(TermId, Wire)>;

/// What some roles did and perceived: for each step, and in it for each of the roles, a move and sorted percepts.
pub(super) type Views = Vec<Vec<(TermId, Vec<TermId>)>>;

pub(super) fn wire_of(wires: &Wires, term: TermId) -> Wire {
    wires.binary_search_by_key(&term, |entry| entry.0).map_or(Wire::FALSE, |index| wires[index].1)
}

/// One step of a copy. Both lists are by role.
pub(super) struct Step {
    pub moves: Vec<Wires>,
    pub percepts: Vec<Wires>,
}

/// How a copy is tied.
#[derive(Clone)]
pub(super) enum Bond {
    /// It is a legal play that gives these roles, if any, these views.
    Root { roles: Vec<usize>, views: Rc<Views> },
    /// It is a legal play that looks like its parent to these roles. The parent itself is one, so this costs no model.
    Alike { parent: usize, roles: Vec<usize> },
    /// It starts as its parent does, and goes on for as long as the rules let it.
    Continuation,
    /// It is its parent with, in each step and for each role, two moves swapped. It may be illegal or look different.
    Variant { parent: usize, roles: Vec<usize>, swaps: Rc<Vec<Vec<(TermId, TermId)>>> },
}

#[derive(Clone)]
pub(super) struct Copy {
    pub bond: Bond,
    pub states: Vec<Rc<Wires>>,
    pub steps: Vec<Rc<Step>>,
    /// For each state, that the copy gets there as its bond demands. Where it does not, its wires mean nothing.
    pub reached: Vec<Wire>,
    /// Whether it is, or is tied to, a copy that was made for one depth only.
    pub is_branch: bool,
}

pub(super) struct Unrolling {
    pub circuit: Circuit,
    pub solver: Solver,
    /// The root is the first.
    pub copies: Vec<Copy>,
    pub encoding: Encoding,
    pub leads: Leads,
    /// For induction: the copies start in any states that these allow, and not in the initial one.
    pub invariants: Option<Rc<Invariants>>,
    /// That the first state is the initial situation.
    pub starts_initially: Wire,
    /// Whether the constraints plainly contradict each other.
    pub is_void: bool,
    pub(super) effort: Effort,
    meter: Meter,
}

impl Unrolling {
    pub fn new(bond: Bond, grounder: &Grounder, effort: &Effort, budget: &Budget, logged: bool) -> Self {
        let mut start: Wires = grounder.initial_state().into_iter().map(|fluent| (fluent, Wire::TRUE)).collect();
        start.sort_unstable();
        let root =
            Copy { bond, states: vec![start.into()], steps: Vec::new(), reached: vec![Wire::TRUE], is_branch: false };
        Self {
            circuit: Circuit::default(),
            solver: Solver::new(effort, logged),
            copies: vec![root],
            encoding: Encoding::default(),
            leads: Leads::default(),
            invariants: None,
            starts_initially: Wire::TRUE,
            is_void: false,
            effort: effort.clone(),
            meter: Meter::new(budget),
        }
    }

    /// The length of the root.
    pub fn depth(&self) -> usize {
        self.copies[0].steps.len()
    }

    /// Lets the grounder build into this circuit, at the engine's expense.
    pub fn ground<T>(&mut self, grounder: &mut Grounder, work: impl FnOnce(&mut Grounder) -> Result<T>) -> Result<T> {
        std::mem::swap(&mut grounder.circuit, &mut self.circuit);
        let result = grounder.metered(u64::MAX, &mut self.effort.borrow_mut(), work);
        std::mem::swap(&mut grounder.circuit, &mut self.circuit);
        self.hold()?;
        result
    }

    pub fn hold(&mut self) -> Result<()> {
        let notes = self.encoding.bytes() + self.leads.bytes();
        Ok(self.meter.hold(2 * self.circuit.bytes() + self.solver.bytes() + notes)?)
    }

    /// Adds a clause. Returns whether that has taught the circuit something.
    pub fn require(&mut self, clause: &[Wire]) -> Result<bool> {
        let clause: Vec<_> =
            clause.iter().map(|&wire| self.circuit.known(wire)).filter(|&wire| wire != Wire::FALSE).collect();
        if clause.contains(&Wire::TRUE) {
            return Ok(false);
        }
        self.solver.require(&self.circuit, &clause)?;
        self.is_void |= clause.is_empty();
        Ok(matches!(clause[..], [unit] if self.circuit.equate(unit, Wire::TRUE)))
    }

    /// Requires that two wires are equal where `guard` holds. Returns whether that has taught the circuit something.
    pub fn require_same(&mut self, guard: Wire, a: Wire, b: Wire) -> Result<bool> {
        if self.circuit.known(a) == self.circuit.known(b) {
            return Ok(false);
        }
        let news = self.require(&[!guard, !a, b])? | self.require(&[!guard, a, !b])?;
        Ok(news | (self.circuit.known(guard) == Wire::TRUE && self.circuit.equate(a, b)))
    }

    pub fn solve(&mut self, assumptions: &[Wire]) -> Result<Option<Model>> {
        self.solve_near(assumptions, &mut Vec::new())
    }

    /// `lead` has moves to try first.
    pub fn solve_near(&mut self, assumptions: &[Wire], lead: &mut Vec<Wire>) -> Result<Option<Model>> {
        if self.is_void || assumptions.contains(&Wire::FALSE) {
            return Ok(None);
        }
        let model = self.solver.solve_near(&mut self.circuit, assumptions, lead)?;
        self.hold()?;
        Ok(model)
    }

    /// Adds a copy that is tied to `parent`. A continuation shares the parent's first `at` steps.
    pub fn add_copy(&mut self, parent: usize, bond: Bond, at: usize) -> Result<usize> {
        let from = &self.copies[parent];
        let shared = if matches!(bond, Bond::Continuation) { at } else { 0 };
        let mut copy = Copy {
            states: from.states[..=shared].to_vec(),
            steps: from.steps[..shared].to_vec(),
            reached: from.reached[..=shared].to_vec(),
            is_branch: from.is_branch || !matches!(bond, Bond::Alike { .. }),
            bond,
        };
        if let (Some(invariants), Bond::Alike { roles, .. }) = (self.invariants.clone(), &copy.bond) {
            copy.states[0] = invariants.any_state(self, Some((&copy.states[0], roles)))?.into();
        }
        self.copies.push(copy);
        Ok(self.copies.len() - 1)
    }

    /// The wires as far as they are known, without those that are false.
    pub fn simplified(&self, wires: &[(TermId, Wire)]) -> Wires {
        wires
            .iter()
            .map(|&(term, wire)| (term, self.circuit.known(wire)))
            .filter(|entry| entry.1 != Wire::FALSE)
            .collect()
    }

    /// Sets the grounder to a copy's state at some time, and to its moves then if that step has been built.
    pub fn load(&self, copy: usize, time: usize, grounder: &mut Grounder) {
        grounder.set_state(self.simplified(&self.copies[copy].states[time]));
        if let Some(step) = self.copies[copy].steps.get(time) {
            self.load_moves(&step.moves, grounder);
        }
    }

    pub(super) fn load_moves(&self, moves: &[Wires], grounder: &mut Grounder) {
        let theory = grounder.theory().clone();
        let of_role = |(&role, moves): (&TermId, &Wires)| {
            self.simplified(moves).into_iter().map(move |(m, wire)| (role, m, wire))
        };
        grounder.set_moves(theory.roles.iter().zip(moves).flat_map(of_role));
    }

    /// For each role, its legal moves or its percepts in what has been loaded.
    pub(super) fn by_role(&mut self, relation: Relation, grounder: &mut Grounder) -> Result<Vec<Wires>> {
        self.ground(grounder, |grounder| grounder.wires_by_role(relation))
    }

    /// The first `steps` joint moves of a copy in a model.
    pub fn play(&self, model: &Model, copy: usize, steps: usize) -> Result<Play> {
        let made = |moves: &Wires| moves.iter().find(|entry| self.solver.value(model, entry.1)).map(|entry| entry.0);
        let joint_moves = self.copies[copy].steps[..steps].iter().map(|step| step.moves.iter().map(made).collect());
        joint_moves.collect::<Option<_>>().ok_or(Error::Internal("a model has no move for a role"))
    }

    /// How many steps a copy has in a model.
    pub fn length(&self, model: &Model, copy: usize) -> usize {
        self.copies[copy].reached[1..].iter().take_while(|&&wire| self.solver.value(model, wire)).count()
    }

    /// The clause that a copy does not give these roles these views.
    pub fn differs(&self, copy: usize, roles: &[usize], views: &Views) -> Vec<Wire> {
        let mut clause = Vec::new();
        for (step, observations) in self.copies[copy].steps.iter().zip(views) {
            for (&role, (own_move, percepts)) in roles.iter().zip(observations) {
                clause.push(!wire_of(&step.moves[role], *own_move));
                clause.extend(percepts.iter().map(|&percept| !wire_of(&step.percepts[role], percept)));
                clause.extend(
                    step.percepts[role].iter().filter(|entry| !percepts.contains(&entry.0)).map(|entry| entry.1),
                );
            }
        }
        clause
    }
}

/// The pairs of wires that two lists give each term.
pub(super) fn pairs<'a>(a: &'a Wires, b: &'a Wires) -> impl Iterator<Item = (Wire, Wire)> + 'a {
    let only_in_b = b.iter().filter(|entry| wire_of(a, entry.0) == Wire::FALSE).map(|entry| (Wire::FALSE, entry.1));
    a.iter().map(|&(term, wire)| (wire, wire_of(b, term))).chain(only_in_b)
}
