//! Whether a ground claim holds at a node.

use super::arena::Node;
use super::{Strategy, situation_of};
use crate::error::{Error, Result};
use crate::query::{Announcement, Claim, Link, Statement, Strategies};
use crate::rules::{Pattern, TermId};
use crate::tuning::strategy::SMALL_CLAIM;

/// Calls `work` with the arguments of a ground atom.
pub(super) fn with_arguments<T>(args: &[Pattern], work: impl FnOnce(&[TermId]) -> T) -> T {
    match args {
        [Pattern::Ground(only)] => work(&[*only]),
        [Pattern::Ground(first), Pattern::Ground(second)] => work(&[*first, *second]),
        _ => work(&args.iter().filter_map(Pattern::ground).collect::<Vec<_>>()),
    }
}

impl Strategy<'_> {
    /// The claim must not look ahead.
    pub(super) fn truth(&mut self, node: Node, claim: Claim) -> Result<bool> {
        let key = (self.place(node, claim)?, claim.positive());
        let claims = &self.inquiry.claims;
        let is_costly = claims.size(claim) > SMALL_CLAIM
            || claims.is_modal(claim)
            || claims.is_strategic(claim);
        let known = if is_costly {
            self.known().truths.get(&key).copied()
        } else {
            None
        };
        let truth = known.map_or_else(|| self.evaluate(key.0, key.1), Ok)?;
        if is_costly && known.is_none() {
            self.known().truths.insert(key, truth);
            self.arena.spend(2, 32)?;
        }
        Ok(truth != claim.is_negated())
    }

    fn evaluate(&mut self, node: Node, claim: Claim) -> Result<bool> {
        self.arena.spend(1, 0)?;
        match &*self.inquiry.claims.statement(claim) {
            Statement::True => Ok(true),
            Statement::Initial => Ok(self.is_at_start(node)),
            Statement::Atom(relation, args) => with_arguments(args, |args| {
                self.arena
                    .holds(node, *relation, args, &mut self.inquiry.grounder)
            }),
            Statement::And(operands) => {
                for is_hard in [false, true] {
                    for &operand in operands {
                        let claims = &self.inquiry.claims;
                        if (claims.is_modal(operand) || claims.is_strategic(operand)) == is_hard
                            && !self.truth(node, operand)?
                        {
                            return Ok(false);
                        }
                    }
                }
                Ok(true)
            }
            Statement::Possible(Link::Continuation, body) => self.may_come(node, *body),
            Statement::Possible(link, body) => match node {
                Node::World(world) => self.is_possible_in(world, claim, link, *body),
                _ => self.is_possible(situation_of(node)?, claim, link, *body),
            },
            Statement::Can(roles, Strategies::Perfect, objective) => {
                let group = self.inquiry.claims.group(roles);
                self.prepare_search(&group, *objective)?;
                self.wins(&group, *objective, node, *objective)
            }
            Statement::Can(..) => self.is_able(node, claim),
            Statement::Announced(Announcement::That, news, body) => {
                self.holds_after(situation_of(node)?, *news, *body)
            }
            Statement::Announced(..) => Err(Error::Internal(
                "only a scene has announcements of this kind",
            )),
            Statement::Equal(..)
            | Statement::Exists(..)
            | Statement::Exactly(..)
            | Statement::Next(_)
            | Statement::Until(..) => Err(Error::Internal("a claim is not ground")),
        }
    }
}
