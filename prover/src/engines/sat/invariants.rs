//! Invariants for induction, found by guessing many and dropping those that one step can break.
//!
//! Of single states: at most one, or at least one, of some fluents holds, as "a cell has one value". Of pairs of
//! plays that look alike to a role: they agree on a fluent.
//!
//! The finer ones take longer to find. They need hold only after an opening, in which cards are dealt or pieces are
//! placed. They also say that a fluent holds no more, and that plays agree on whether two fluents both hold.

use std::rc::Rc;

use super::guesses::{self, Bound, Pair, both};
use super::unrolling::{Bond, Unrolling, Wires, wire_of};
use super::{Belief, Sat};
use crate::circuit::{Circuit, Reach, Wire};
use crate::error::Result;
use crate::interner::{Map, Set};
use crate::query::Claim;
use crate::rules::{Relation, TermId};

#[derive(Clone, Default)]
pub(super) struct Invariants {
    /// All that can hold, sorted.
    fluents: Vec<TermId>,
    bounds: Vec<Bound>,
    /// By role: the fluents on which look-alike plays agree, and the pairs that do not follow from those.
    agreements: Map<usize, (Set<TermId>, Vec<Pair>)>,
}

impl Invariants {
    pub fn len(&self) -> usize {
        self.bounds.len() + self.agreements.values().map(|(single, pairs)| single.len() + pairs.len()).sum::<usize>()
    }

    /// Any state that the invariants allow; if given, in a play that looks to some roles like one in another state.
    pub fn any_state(&self, u: &mut Unrolling, alike: Option<(&Wires, &[usize])>) -> Result<Wires> {
        let none = Wires::new();
        let (other, roles) = alike.unwrap_or((&none, &[]));
        let agreed: Vec<_> = roles.iter().filter_map(|role| self.agreements.get(role)).collect();
        let wire = |&fluent: &TermId| {
            let agrees = agreed.iter().any(|(single, _)| single.contains(&fluent));
            (fluent, if agrees { wire_of(other, fluent) } else { u.circuit.input() })
        };
        let state = self.fluents.iter().map(wire).collect();
        for bound in &self.bounds {
            let holds = bound.wire(&state, &mut u.circuit);
            u.require(&[holds])?;
        }
        for &pair in agreed.iter().flat_map(|(_, pairs)| pairs) {
            let [there, here] = [other, &state].map(|state| both(pair, state, &mut u.circuit));
            u.require_same(Wire::TRUE, there, here)?;
        }
        Ok(state)
    }
}

/// How a guess is put to the solver: its wire in the states of the root, and of the last copy, at one time.
type Wiring<'a, T> = &'a dyn Fn(&T, [&Wires; 2], &mut Circuit) -> Wire;

fn wires<T>(guesses: &[T], wiring: Wiring<T>, u: &mut Unrolling, time: usize) -> Vec<Wire> {
    let states = [0, u.copies.len() - 1].map(|copy| &*u.copies[copy].states[time]);
    guesses.iter().map(|guess| wiring(guess, states, &mut u.circuit)).collect()
}

impl Sat<'_, '_> {
    /// An unrolling that starts in any state that the invariants allow.
    pub(super) fn unrolling_anywhere(&mut self, invariants: &Rc<Invariants>) -> Result<Unrolling> {
        let mut u = self.unrolling(&Belief::anything(0), self.certificate.is_some());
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

    /// Those of all plays, or the finer ones of the plays that are at least as long as an opening.
    pub(super) fn find_invariants(
        &mut self,
        reach: &Reach,
        roles: &[usize],
        opening: Option<usize>,
    ) -> Result<Invariants> {
        let mut invariants = self.no_invariants(reach)?;
        let fluents = invariants.fluents.clone();
        self.effort.borrow_mut().spend(16 * fluents.len())?;
        let opened = opening.map(|length| self.find_in(&Belief::anything(length), Claim::TRUE));
        let start = match opened.transpose()?.flatten() {
            Some(point) => point.replay.state.clone(),
            None => self.inquiry.grounder.initial_state(),
        };
        let mut bounds = guesses::bounds(&fluents, &start, self.inquiry.terms());
        let mut pairs: Vec<_> = fluents.iter().map(|&fluent| [fluent; 2]).collect();
        if opening.is_some() {
            bounds.extend(fluents.iter().map(|&fluent| Bound::Never(fluent)));
            pairs.extend(guesses::neighbours(&fluents, self.inquiry.terms()));
        }
        let try_out = |grounder: &mut _| guesses::try_on_random_plays(&mut bounds, &start, grounder);
        self.inquiry.grounder.metered(u64::MAX, &mut self.effort.borrow_mut(), try_out)?;

        let holds = |bound: &Bound, [state, _]: [&Wires; 2], circuit: &mut Circuit| bound.wire(state, circuit);
        invariants.bounds = self.lasting(bounds, &holds, &Rc::new(invariants.clone()), None, opening)?;
        let agree = |&pair: &Pair, states: [&Wires; 2], circuit: &mut Circuit| {
            let [own, other] = states.map(|state| both(pair, state, circuit));
            circuit.same(own, other)
        };
        let of_states = Rc::new(invariants.clone());
        for &role in roles {
            let mut agreed = self.lasting(pairs.clone(), &agree, &of_states, Some(role), opening)?;
            let single: Set<_> = agreed.iter().filter(|[a, b]| a == b).map(|pair| pair[0]).collect();
            agreed.retain(|pair| !pair.iter().all(|fluent| single.contains(fluent)));
            invariants.agreements.insert(role, (single, agreed));
        }
        Ok(invariants)
    }

    /// The guesses, about one play or two that look alike to a role, that hold after the opening and then for good.
    /// Without an opening, they must be known to hold at the start.
    fn lasting<T>(
        &mut self,
        mut guesses: Vec<T>,
        wiring: Wiring<T>,
        given: &Rc<Invariants>,
        role: Option<usize>,
        opening: Option<usize>,
    ) -> Result<Vec<T>> {
        let mut name = role.map_or("state-invariants".into(), |role| format!("agreement-of-role-{}", role + 1));
        if let Some(length) = opening {
            let mut u = self.unrolling(&Belief::anything(0), self.certificate.is_some());
            self.unroll(&mut u, role, length)?;
            let (before, after) = (vec![Wire::TRUE; guesses.len()], wires(&guesses, wiring, &mut u, length));
            guesses = self.inductive(&mut u, guesses, [before, after], &format!("{name}-at-{length}"))?;
            name += &format!("-from-{length}");
        }
        let mut u = self.unrolling_anywhere(given)?;
        self.unroll(&mut u, role, 1)?;
        let wires = [0, 1].map(|time| wires(&guesses, wiring, &mut u, time));
        self.inductive(&mut u, guesses, wires, &name)
    }

    /// Builds some steps of the root, and of a copy that looks alike to the role if there is one.
    fn unroll(&mut self, u: &mut Unrolling, role: Option<usize>, steps: usize) -> Result<()> {
        u.extend(0, steps, &mut self.inquiry.grounder)?;
        let copy = role.map_or(Ok(0), |role| u.add_copy(0, Bond::Alike { parent: 0, roles: vec![role] }, 0))?;
        u.extend(copy, steps, &mut self.inquiry.grounder)
    }

    /// The largest set of guesses whose wires `after` are true if all their wires `before` are.
    fn inductive<T>(
        &mut self,
        u: &mut Unrolling,
        guesses: Vec<T>,
        [before, after]: [Vec<Wire>; 2],
        name: &str,
    ) -> Result<Vec<T>> {
        after.iter().try_for_each(|&wire| u.solver.encode(&u.circuit, wire).map(drop))?;
        let mut guesses: Vec<_> = before.into_iter().zip(after).zip(guesses).collect();
        loop {
            let broken = !u.circuit.and(guesses.iter().map(|((_, after), _)| *after));
            let assumptions: Vec<_> = guesses.iter().map(|((before, _), _)| *before).chain([broken]).collect();
            let Some(model) = u.solve(&assumptions)? else {
                self.certify(u, name, &assumptions)?;
                return Ok(guesses.into_iter().map(|(_, guess)| guess).collect());
            };
            guesses.retain(|((_, after), _)| u.solver.value(&model, *after));
        }
    }
}
