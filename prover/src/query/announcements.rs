//! Public announcement (Plaza, 1989): the plays of this length in which something fails are ruled out.
//!
//! Mostly that can be said without it. After `p` has been announced, `q` is possible for a role just if
//! `p and q` was before. So each engine answers such a formula. That is not so for common knowledge,
//! for what is known later, and for knowledge in the rules.

use super::{Claim, Claims, Link, Statement};
use crate::error::Limit;
use crate::interner::Map;
use crate::tuning::announcements::MAX_RELATIVISED;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Announcement {
    /// The claim holds, and everyone is told so.
    That,
    /// These roles, or else all, are told whether it holds. The others know that they are.
    Whether(Option<Vec<usize>>),
}

impl Announcement {
    pub const PAST_THE_RULES: Limit = Limit::Unsupported(
        "this announcement changes what the rules take to be known, which is not worked out over time or with strategy rules",
    );
}

impl Claims {
    /// Whether an announcement may change its truth.
    pub fn heeds_announcements(&self, claim: Claim) -> bool {
        !self.theory.moves_are_public && (self.needs_past(claim) || self.rests_on_knowledge(claim))
    }

    /// `announce(news, body)`. Like what is known, each is about every continuation.
    pub(super) fn announce(&mut self, news: Claim, body: Claim) -> Claim {
        let [news, body] =
            [news, body].map(|claim| !self.state(Statement::Possible(Link::Continuation, !claim)));
        let is_small = self.size(news).saturating_mul(self.size(body)) <= MAX_RELATIVISED;
        match is_small
            .then(|| self.relativised(body, news, &mut Map::default()))
            .flatten()
        {
            Some(before) => self.or([!news, before]),
            None => !self.state(Statement::Announced(Announcement::That, news, !body)),
        }
    }

    /// A claim that holds, where the news does, just if this one does after its announcement.
    fn relativised(
        &mut self,
        claim: Claim,
        news: Claim,
        done: &mut Map<Claim, Claim>,
    ) -> Option<Claim> {
        if !self.heeds_announcements(claim) {
            return Some(claim);
        } else if let Some(known) = done.get(&claim.positive()) {
            return Some(known.negate_if(claim.is_negated()));
        }
        let mut statement = Statement::clone(&self.statement(claim));
        let narrows = match statement {
            Statement::Possible(Link::Indistinguishable(_), _) => true,
            Statement::Possible(Link::Continuation, _) if !self.rests_on_knowledge(claim) => false,
            Statement::And(_) | Statement::Exists(..) | Statement::Exactly(..) => false,
            _ => return None,
        };
        for operand in statement.parts_mut().1 {
            let after = self.relativised(*operand, news, done)?;
            *operand = if narrows {
                self.and([news, after])
            } else {
                after
            };
        }
        let relativised = self.state(statement);
        done.insert(claim.positive(), relativised);
        Some(relativised.negate_if(claim.is_negated()))
    }
}
