//! Following a match: the root grows by a step, and so do the unrollings, with all that their solvers have learnt.

use super::solver::Model;
use super::unrolling::{Bond, Unrolling};
use super::{Belief, Roots, Sat};
use crate::circuit::Wire;
use crate::error::{Error, Result};
use crate::interner::Map;
use crate::query::{Claim, Play};
use crate::rules::TermId;

impl Belief {
    fn leads_to(&self, later: &Self) -> bool {
        self.roles == later.roles && later.views.starts_with(&self.views)
    }
}

/// For each claim that was found to hold, the moves of all copies in its model. One step on, the same moves nearly
/// always lead to a model again, or do with a few changes.
#[derive(Default)]
pub(super) struct Leads {
    moves: Map<Claim, Vec<Wire>>,
    wires: usize,
}

impl Leads {
    pub fn take(&mut self, claim: Claim) -> Vec<Wire> {
        self.moves.remove(&claim).inspect(|lead| self.wires -= lead.len()).unwrap_or_default()
    }

    pub fn bytes(&self) -> usize {
        64 * self.moves.len() + 8 * self.wires
    }
}

impl Unrolling {
    pub(super) fn note_lead(&mut self, claim: Claim, model: &Model) {
        let steps = self.copies.iter().filter(|copy| !copy.is_branch).flat_map(|copy| &copy.steps);
        let wires = steps.flat_map(|step| step.moves.iter().flatten()).map(|entry| entry.1);
        let lead: Vec<_> = wires.filter(|&wire| !wire.is_constant() && self.solver.value(model, wire)).collect();
        self.leads.wires += lead.len();
        self.leads.moves.insert(claim, lead);
    }
}

impl Sat<'_, '_> {
    /// Gives the engine this many more steps.
    pub fn allow(&mut self, effort: u64) {
        self.effort.borrow_mut().allow(effort);
    }

    /// The steps that the engine has taken.
    pub fn effort(&self) -> u64 {
        self.effort.borrow().steps()
    }

    /// Forgets all that is about the root's own length, and sets aside the unrollings that can grow with it.
    pub fn prepare_for_step(&mut self) {
        (self.points, self.found, self.components, self.held) = Default::default();
        self.is_following = true;
        let is_on_the_way = |(belief, _): &(Belief, Unrolling)| match &self.roots {
            Roots::One(point) => belief.leads_to(&point.belief(&belief.roles)),
            Roots::Believed(root) => belief.roles.is_empty() || belief.leads_to(root),
            Roots::All(_) | Roots::Lent => false,
        };
        // What others were found to believe is kept for one step, since their plays may well go on.
        let (recent, aside): (Vec<_>, Vec<_>) = self.unrollings.drain(..).partition(is_on_the_way);
        let all = self.earlier.drain(..).filter(is_on_the_way).chain(recent);
        let latest: Map<_, _> = all.map(|entry| (entry.0.roles.clone(), entry)).collect();
        self.earlier = latest.into_values().chain(aside).collect();
    }

    /// Forgets all that speaks of claims, so that the inquiry can drop them.
    pub fn forget_claims(&mut self) {
        (self.points, self.found, self.components, self.held, self.unrollings, self.earlier) = Default::default();
        if let Roots::One(point) = &self.roots {
            point.truths.take();
        }
    }

    /// An unrolling that was set aside, tied to a belief that goes on from its own.
    pub(super) fn take_over(&mut self, belief: &Belief) -> Option<Unrolling> {
        let (_, mut unrolling) =
            self.earlier.remove(self.earlier.iter().position(|(earlier, _)| earlier.leads_to(belief))?);
        unrolling.copies[0].bond = Bond::Root { roles: belief.roles.clone(), views: belief.views.clone() };
        unrolling.encoding.forget_wires();
        Some(unrolling)
    }

    /// The play of the root in which, step by step, each role makes the move of the lowest rank that still fits. It
    /// depends on the ranks alone, and not on what the solver happens to find first.
    pub fn first_play(&mut self, mut rank: impl FnMut(usize, usize, &str) -> u64) -> Result<Play> {
        let belief = match &self.roots {
            Roots::Believed(belief) => belief.clone(),
            Roots::One(point) => return Ok(point.play.clone()),
            Roots::All(_) | Roots::Lent => return Err(Error::Internal("there is no view to draw from")),
        };
        self.with_unrolling(&belief, |sat, u| {
            let (mut made, mut model) =
                (Vec::new(), u.solve(&[])?.ok_or(Error::Internal("a view that was checked has no play"))?);
            for (time, step) in u.copies[0].steps.clone().iter().enumerate() {
                for (role, moves) in step.moves.iter().enumerate() {
                    let mut moves: Vec<(TermId, Wire)> = moves.clone();
                    moves.sort_by_cached_key(|entry| rank(time, role, &sat.inquiry.terms().show(entry.0)));
                    for (_, wire) in moves {
                        made.push(wire);
                        if u.solver.value(&model, wire) || u.solve(&made)?.map(|other| model = other).is_some() {
                            break;
                        }
                        made.pop();
                    }
                }
            }
            u.play(&model, 0, u.depth())
        })
    }
}
