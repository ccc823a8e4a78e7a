//! What rewriting and simplifying both work on: the claims, the joint moves, the game's invariants,
//! and the derivation.

use crate::budget::Meter;
use crate::error::Result;
use crate::interner::Interner;
use crate::query::{Claim, Inquiry};
use crate::rules::TermId;
use crate::unrolling::AnyState;

/// A derivation keeps this many steps, and counts the rest.
const MAX_STEPS: usize = 1000;

/// A joint move, by its number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Action(u32);

/// One step of a derivation: a part of the formula is replaced.
pub(crate) struct Rewrite {
    pub rule: &'static str,
    /// The joint move, if `from` is about the situation after it and `to` about the one before.
    pub through: Option<Vec<TermId>>,
    pub from: Claim,
    pub to: Claim,
}

#[derive(Default)]
pub(crate) struct Derivation {
    pub steps: Vec<Rewrite>,
    pub omitted: usize,
}

pub(crate) struct Workspace<'a> {
    pub inquiry: &'a mut Inquiry,
    /// Set if it is to be kept.
    pub derivation: Option<Derivation>,
    /// The bytes of the caches, beside those of the claims.
    pub(super) cached: usize,
    meter: Meter,
    any_state: Option<AnyState>,
    actions: Interner<TermId>,
}

impl<'a> Workspace<'a> {
    pub(super) fn new(inquiry: &'a mut Inquiry) -> Self {
        let meter = Meter::new(&inquiry.budget);
        Self {
            inquiry,
            derivation: None,
            cached: 0,
            meter,
            any_state: None,
            actions: Interner::default(),
        }
    }

    pub(super) fn action(&mut self, joint_move: &[TermId]) -> Action {
        Action(self.actions.intern(joint_move))
    }

    pub(super) fn joint_move(&self, action: Action) -> &[TermId] {
        self.actions.get(action.0)
    }

    /// Finding the invariants is left until something needs them.
    pub(super) fn any_state(&mut self) -> Result<(&mut AnyState, &mut Inquiry)> {
        let states = match &mut self.any_state {
            Some(states) => states,
            none => none.insert(AnyState::new(self.inquiry)?),
        };
        Ok((states, self.inquiry))
    }

    pub(super) fn note(
        &mut self,
        rule: &'static str,
        through: Option<Action>,
        from: Claim,
        to: Claim,
    ) {
        let Some(derivation) = self
            .derivation
            .as_mut()
            .filter(|_| from != to || through.is_some())
        else {
            return;
        };
        if derivation.steps.len() == MAX_STEPS {
            derivation.omitted += 1;
        } else {
            let through = through.map(|action| self.actions.get(action.0).to_vec());
            derivation.steps.push(Rewrite {
                rule,
                through,
                from,
                to,
            });
        }
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<()> {
        if self.meter.spend(steps)? {
            self.meter.hold(self.inquiry.claims.bytes() + self.cached)?;
        }
        Ok(())
    }
}
