//! What can be so in some state that the invariants allow. What cannot be so in any of them is so in no situation.

use std::rc::Rc;

use super::Sat;
use super::unrolling::{Bond, Step, Unrolling, Wires, pairs, wire_of};
use crate::circuit::{Reach, Wire};
use crate::error::{Error, Limit, Result};
use crate::interner::{Map, Set};
use crate::query::{Claim, Inquiry};
use crate::rules::TermId;

pub(crate) struct AnyState {
    unrolling: Unrolling,
    /// A step from the state, and that it is possible.
    step: Rc<Step>,
    is_possible: Wire,
    /// The grounder's generation when it was set to the state.
    loaded: Option<u64>,
    /// For each literal, its wire, and a bit for each of the latest models in which it holds.
    literals: Map<Claim, (Wire, u128)>,
    models: u32,
    excluded: Set<Vec<Claim>>,
}

impl AnyState {
    pub fn new(inquiry: &mut Inquiry) -> Result<Self> {
        let reach = inquiry.grounding.whole_reach(&inquiry.budget)?;
        let mut sat = Sat::new(inquiry, Reach::THOROUGH, false);
        let invariants = match sat.find_invariants(&reach, &[], None) {
            Err(Error::Unknown(Limit::Effort)) => sat.no_invariants(&reach)?,
            other => other?,
        };
        sat.effort.borrow_mut().allow(u64::MAX);
        let mut unrolling = sat.unrolling_anywhere(&Rc::new(invariants))?;
        let copy = unrolling.add_copy(0, Bond::Continuation, 0)?;
        unrolling.extend(copy, 1, &mut sat.inquiry.grounder)?;
        let (step, is_possible) = (unrolling.copies[copy].steps[0].clone(), unrolling.copies[copy].reached[1]);
        for &(_, wire) in step.percepts.iter().flatten() {
            unrolling.solver.encode(&unrolling.circuit, wire)?;
        }
        let (loaded, literals, models, excluded) = Default::default();
        Ok(Self { unrolling, step, is_possible, loaded, literals, models, excluded })
    }

    /// The joint moves that can be possible, among those in which some roles make given moves and get given percepts.
    pub fn joint_moves(
        &mut self,
        moves: &[(usize, TermId)],
        percepts: &[(usize, &[TermId])],
    ) -> Result<Vec<Vec<TermId>>> {
        let step = self.step.clone();
        let mut assumptions: Vec<_> = moves.iter().map(|&(role, choice)| wire_of(&step.moves[role], choice)).collect();
        for &(role, seen) in percepts {
            let seen: Wires = seen.iter().map(|&percept| (percept, Wire::TRUE)).collect();
            assumptions
                .extend(pairs(&seen, &step.percepts[role]).map(|(wanted, wire)| wire.negate_if(wanted == Wire::FALSE)));
        }
        let found = self.every_way(assumptions, &step.moves.iter().collect::<Vec<_>>())?;
        Ok(found.into_iter().map(|by_role| by_role.concat()).collect())
    }

    /// The ways in which a joint move can turn out for some roles: for each of them, its percepts.
    pub fn percepts(&mut self, joint_move: &[TermId], roles: &[usize]) -> Result<Vec<Vec<Vec<TermId>>>> {
        let step = self.step.clone();
        let assumptions = step.moves.iter().zip(joint_move).map(|(moves, &choice)| wire_of(moves, choice)).collect();
        self.every_way(assumptions, &roles.iter().map(|&role| &step.percepts[role]).collect::<Vec<_>>())
    }

    /// For each different model of a possible step, the terms of each list that occur in it.
    fn every_way(&mut self, mut assumptions: Vec<Wire>, lists: &[&Wires]) -> Result<Vec<Vec<Vec<TermId>>>> {
        let u = &mut self.unrolling;
        let (is_new, mut ways) = (u.circuit.input(), Vec::new());
        assumptions.extend([self.is_possible, is_new]);
        while let Some(model) = u.solve(&assumptions)? {
            let occurs = |entry: &(TermId, Wire)| u.solver.value(&model, entry.1);
            ways.push(
                lists
                    .iter()
                    .map(|list| list.iter().filter(|entry| occurs(entry)).map(|entry| entry.0).collect())
                    .collect(),
            );
            let differs = lists.iter().copied().flatten().map(|entry| entry.1.negate_if(occurs(entry)));
            let clause: Vec<_> = differs.chain([!is_new]).collect();
            u.solver.require(&u.circuit, &clause)?;
        }
        u.solver.require(&u.circuit, &[!is_new])?;
        ways.sort_unstable();
        Ok(ways)
    }

    /// Whether these literals about the state cannot all hold.
    pub fn excludes(&mut self, literals: &[Claim], inquiry: &mut Inquiry) -> Result<bool> {
        literals.iter().try_for_each(|&literal| self.ground(literal.positive(), inquiry))?;
        if literals.iter().fold(u128::MAX, |all, literal| all & self.literals[literal].1) != 0 {
            return Ok(false);
        }
        if self.excluded.contains(literals) {
            return Ok(true);
        }
        let wires: Vec<_> = literals.iter().map(|literal| self.literals[literal].0).collect();
        let Some(model) = self.unrolling.solve(&wires)? else { return Ok(self.excluded.insert(literals.to_vec())) };
        self.models = (self.models + 1) % u128::BITS;
        for (wire, models) in self.literals.values_mut() {
            *models =
                *models & !(1 << self.models) | u128::from(self.unrolling.solver.value(&model, *wire)) << self.models;
        }
        Ok(false)
    }

    fn ground(&mut self, atom: Claim, inquiry: &mut Inquiry) -> Result<()> {
        if self.literals.contains_key(&atom) {
            return Ok(());
        }
        let (relation, args) = inquiry.claims.as_atom(atom).ok_or(Error::Internal("a literal is not ground"))?;
        let (u, grounder) = (&mut self.unrolling, &mut inquiry.grounder);
        if self.loaded != Some(grounder.generation) {
            u.load(0, 0, grounder);
            self.loaded = Some(grounder.generation);
        }
        let wire = u.ground(grounder, |grounder| grounder.wire(relation, &args))?;
        u.solver.encode(&u.circuit, wire)?;
        self.literals.extend([(atom, (wire, 0)), (!atom, (!wire, 0))]);
        Ok(())
    }
}
