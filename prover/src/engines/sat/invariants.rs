//! Invariants for induction, found by guessing many and dropping those that one step can break.
//!
//! Of single states: at most one, or at least one, of some fluents holds, as "a cell has one value". Of pairs of
//! plays that look alike to a role: they agree on a fluent.

use std::rc::Rc;

use super::Sat;
use super::unrolling::{Bond, Unrolling, Wires, wire_of};
use crate::circuit::{Circuit, Grounder, Reach, Wire};
use crate::error::Result;
use crate::interner::{Map, Set};
use crate::rules::{Relation, TermId, Terms};

/// Fluents are grouped by every subset of their first few arguments.
const KEY_ARGUMENTS: usize = 4;
/// Random play stops after this many steps in a row that refute no guess.
const PATIENCE: usize = 40;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Bound {
    AtMostOne(Vec<TermId>),
    AtLeastOne(Vec<TermId>),
}

#[derive(Clone, Default)]
pub(super) struct Invariants {
    /// All that can hold, sorted.
    fluents: Vec<TermId>,
    bounds: Vec<Bound>,
    /// By role: the fluents on which look-alike plays agree.
    agreements: Map<usize, Set<TermId>>,
}

impl Bound {
    fn wire(&self, state: &Wires, circuit: &mut Circuit) -> Wire {
        let (Self::AtMostOne(group) | Self::AtLeastOne(group)) = self;
        let wires = group.iter().map(|&fluent| wire_of(state, fluent));
        if let Self::AtLeastOne(_) = self {
            return circuit.or(wires);
        }
        let (mut earlier, mut clashes) = (Wire::FALSE, Vec::new());
        for wire in wires {
            clashes.push(circuit.both(earlier, wire));
            earlier = circuit.or([earlier, wire]);
        }
        !circuit.or(clashes)
    }
}

/// The bounds that hold initially, on each group of fluents that share a name and some arguments.
fn guesses(fluents: &[TermId], initial: &Set<TermId>, terms: &Terms) -> Vec<Bound> {
    let mut keyed = Vec::new();
    for &fluent in fluents {
        let (symbol, args) = terms.split(fluent);
        let keys = args.len().min(KEY_ARGUMENTS);
        for subset in 0..1usize << keys {
            let key: Vec<_> = (0..keys).filter(|place| subset >> place & 1 == 1).map(|place| args[place]).collect();
            keyed.push(((Some(symbol), args.len(), subset, key), fluent));
        }
        // Phases of a game are often fluents without arguments.
        keyed.extend(args.is_empty().then_some(((None, 0, 0, Vec::new()), fluent)));
    }
    keyed.sort_unstable();
    let mut seen = Set::default();
    let groups = keyed.chunk_by(|a, b| a.0 == b.0).map(|group| group.iter().map(|entry| entry.1).collect::<Vec<_>>());
    let bounds = groups.flat_map(|group| {
        let holding = group.iter().filter(|fluent| initial.contains(fluent)).count();
        [
            (holding <= 1 && group.len() > 1).then(|| Bound::AtMostOne(group.clone())),
            (holding >= 1).then_some(Bound::AtLeastOne(group)),
        ]
    });
    bounds.flatten().filter(|bound| seen.insert(bound.clone())).collect()
}

/// Drops the guesses that fail in some random plays, which is far cheaper than having the solver refute them.
fn try_on_random_plays(guesses: &mut Vec<Bound>, grounder: &mut Grounder) -> Result<()> {
    let (mut random, mut state, mut idle) = (fastrand::Rng::with_seed(0), grounder.initial_state(), 0);
    while idle < PATIENCE {
        grounder.enter(&state);
        let joint_move: Option<Vec<_>> =
            grounder.by_role(Relation::LEGAL)?.into_iter().map(|legal| random.choice(legal)).collect();
        state = match joint_move {
            Some(joint_move) if !grounder.is_terminal()? => grounder.successor(&joint_move)?,
            _ => grounder.initial_state(),
        };
        let (holding, before): (Set<_>, _) = (state.iter().collect(), guesses.len());
        guesses.retain(|bound| match bound {
            Bound::AtMostOne(group) => group.iter().filter(|fluent| holding.contains(fluent)).count() <= 1,
            Bound::AtLeastOne(group) => group.iter().any(|fluent| holding.contains(fluent)),
        });
        idle = if guesses.len() < before { 0 } else { idle + 1 };
    }
    Ok(())
}

impl Invariants {
    pub fn len(&self) -> usize {
        self.bounds.len() + self.agreements.values().map(Set::len).sum::<usize>()
    }

    /// Any state that the invariants allow; if given, in a play that looks to some roles like one in another state.
    pub fn any_state(&self, u: &mut Unrolling, alike: Option<(&Wires, &[usize])>) -> Result<Wires> {
        let agrees = |fluent: &TermId, role| self.agreements.get(role).is_some_and(|agreed| agreed.contains(fluent));
        let wire = |fluent: &TermId| match alike.filter(|(_, roles)| roles.iter().any(|role| agrees(fluent, role))) {
            Some((other, _)) => (*fluent, wire_of(other, *fluent)),
            None => (*fluent, u.circuit.input()),
        };
        let state = self.fluents.iter().map(wire).collect();
        for bound in &self.bounds {
            let holds = bound.wire(&state, &mut u.circuit);
            u.require(&[holds])?;
        }
        Ok(state)
    }
}

impl Sat<'_, '_> {
    /// An unrolling that starts in any state that the invariants allow.
    pub(super) fn unrolling_anywhere(&mut self, invariants: &Rc<Invariants>) -> Result<Unrolling> {
        let mut u = self.unrolling(&super::Belief::anything(0), self.certificate.is_some());
        u.copies[0].states[0] = invariants.any_state(&mut u, None)?.into();
        (u.invariants, u.starts_initially) = (Some(invariants.clone()), u.circuit.input());
        Ok(u)
    }

    /// Only that no fluent holds outside the reach.
    pub(super) fn no_invariants(&mut self, reach: &Reach) -> Result<Invariants> {
        let inquiry = &mut *self.inquiry;
        let mut fluents = reach.atoms(Relation::TRUE, &mut inquiry.grounder.model.terms, &inquiry.budget)?.concat();
        fluents.sort_unstable();
        Ok(Invariants { fluents, ..Invariants::default() })
    }

    pub(super) fn find_invariants(&mut self, reach: &Reach, roles: &[usize]) -> Result<Invariants> {
        let mut invariants = self.no_invariants(reach)?;
        let (inquiry, fluents) = (&mut *self.inquiry, &invariants.fluents);
        self.effort.borrow_mut().spend(16 * fluents.len())?;
        let mut guesses = guesses(fluents, &inquiry.grounder.initial_state().into_iter().collect(), inquiry.terms());
        inquiry
            .grounder
            .metered(u64::MAX, &mut self.effort.borrow_mut(), |grounder| try_on_random_plays(&mut guesses, grounder))?;
        let mut u = self.unrolling_anywhere(&Rc::new(invariants.clone()))?;
        u.extend(0, 1, &mut self.inquiry.grounder)?;
        let states = u.copies[0].states.clone();
        let wires = guesses
            .into_iter()
            .map(|bound| ([0, 1].map(|time| bound.wire(&states[time], &mut u.circuit)), bound))
            .collect();
        invariants.bounds = self.inductive(&mut u, wires, "state-invariants")?;
        let of_states = Rc::new(invariants.clone());
        for &role in roles {
            let mut u = self.unrolling_anywhere(&of_states)?;
            u.extend(0, 1, &mut self.inquiry.grounder)?;
            let copy = u.add_copy(0, Bond::Alike { parent: 0, roles: vec![role] }, 0)?;
            u.extend(copy, 1, &mut self.inquiry.grounder)?;
            let [own, other] = [0, copy].map(|copy| u.copies[copy].states.clone());
            let agree = |&fluent: &TermId| {
                ([0, 1].map(|t| u.circuit.same(wire_of(&own[t], fluent), wire_of(&other[t], fluent))), fluent)
            };
            let wires = invariants.fluents.iter().map(agree).collect();
            let agreed = self.inductive(&mut u, wires, &format!("agreement-of-role-{}", role + 1))?;
            invariants.agreements.insert(role, agreed.into_iter().collect());
        }
        Ok(invariants)
    }

    /// The largest set of guesses that hold after a step if they all held before. Each comes with those two wires.
    fn inductive<T>(&mut self, u: &mut Unrolling, mut guesses: Vec<([Wire; 2], T)>, name: &str) -> Result<Vec<T>> {
        for ([_, after], _) in &guesses {
            u.solver.encode(&u.circuit, *after)?;
        }
        loop {
            let broken = !u.circuit.and(guesses.iter().map(|([_, after], _)| *after));
            let assumptions: Vec<_> = guesses.iter().map(|([before, _], _)| *before).chain([broken]).collect();
            let Some(model) = u.solve(&assumptions)? else {
                self.certify(u, name, &assumptions)?;
                return Ok(guesses.into_iter().map(|(_, guess)| guess).collect());
            };
            guesses.retain(|([_, after], _)| u.solver.value(&model, *after));
        }
    }
}
