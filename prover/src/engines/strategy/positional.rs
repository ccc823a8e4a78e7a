//! Hands a game of perfect information to [`super::minimax`] if its objective is about states alone.

use super::Strategy;
use super::arena::{Edge, Node};
use super::board::Board;
use super::minimax::{Minimax, Outcome};
use crate::error::{Error, Limit, Result};
use crate::interner::Map;
use crate::query::{Claim, Statement};
use crate::system::System;
use crate::tuning::minimax::REACH_EFFORT;

#[derive(Default)]
pub(super) struct Searches {
    /// Once it has been tried, with `None` for a game that cannot be grounded as a whole.
    system: Option<Option<System>>,
    /// By objective and coalition.
    all: Map<Claim, Map<Vec<usize>, Minimax>>,
}

/// The question may never come to the states that are at fault, so only the end of the work may fail it.
fn if_possible<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error @ Error::Unknown(Limit::Time(_) | Limit::Cancelled | Limit::Effort)) => {
            Err(error)
        }
        other => Ok(other.ok()),
    }
}

impl Strategy<'_> {
    /// Whether the state is all that a coalition with perfect information needs. With one operator
    /// over claims about the state, nothing is left of the objective but itself.
    pub(super) fn is_positional(&self, objective: Claim) -> bool {
        let claims = &self.inquiry.claims;
        let statement = self.inquiry.claims.statement(objective);
        matches!(*statement, Statement::Until(..) | Statement::Next(_))
            && !statement
                .operands()
                .iter()
                .any(|&operand| claims.looks_ahead(operand))
            && self.goes_by_state(objective)
            && !claims.needs_start(objective)
            && self.inquiry.theory.knowledge.is_empty()
    }

    /// Whether the plays that count are all that the rules allow.
    fn is_in_whole_game(&self) -> bool {
        self.inquiry.followers.is_empty() && self.announcements.current.is_none()
    }

    /// Sets up a search for a ground objective, if it suits one.
    pub(super) fn prepare_search(&mut self, group: &[usize], objective: Claim) -> Result<()> {
        let claims = &self.inquiry.claims;
        let Statement::Until(meanwhile, target) = *claims.statement(objective) else {
            return Ok(());
        };
        let is_known = self
            .searches
            .all
            .get(&objective)
            .is_some_and(|all| all.contains_key(group));
        let is_plain = !claims.is_modal(objective) && !claims.is_strategic(objective);
        if is_known || !is_plain || !self.is_positional(objective) || !self.is_in_whole_game() {
            return Ok(());
        }
        let (inquiry, meter) = (&mut *self.inquiry, &mut self.arena.meter.borrow_mut());
        if self.searches.system.is_none() {
            self.searches.system = Some(if_possible(System::new(inquiry, REACH_EFFORT, meter))?);
        }
        let Some(Some(system)) = &mut self.searches.system else {
            return Ok(());
        };
        let mut board = || {
            let wires = [
                system.fact(meanwhile, inquiry, meter)?,
                system.fact(target, inquiry, meter)?,
            ];
            Board::new(system, group, wires, meter)
        };
        match if_possible(board())? {
            Some(board) => {
                let search = Minimax::new(board, !objective.is_negated());
                self.searches
                    .all
                    .entry(objective)
                    .or_default()
                    .insert(group.to_vec(), search);
            }
            None => self.searches.system = Some(None),
        }
        Ok(())
    }

    /// What [`Self::solve`] returns, if there is a search for the objective and it has not given up.
    pub(super) fn search(
        &mut self,
        group: &[usize],
        objective: Claim,
        node: Node,
    ) -> Result<Option<Option<Option<Edge>>>> {
        let is_in_whole_game = self.is_in_whole_game();
        let search = self
            .searches
            .all
            .get_mut(&objective)
            .and_then(|all| all.get_mut(group));
        let Some(search) = search.filter(|_| is_in_whole_game) else {
            return Ok(None);
        };
        let outcome = search.solve(
            &self.arena.fluents(node),
            &mut self.arena.meter.borrow_mut(),
        )?;
        Ok(match outcome {
            Outcome::GivenUp => None,
            Outcome::Loses => Some(None),
            Outcome::Wins(None) => Some(Some(None)),
            Outcome::Wins(Some(moves)) => {
                let edges = self.edges(node)?;
                let fits = |edge: &Edge| {
                    let joint_move = self.arena.joint_move(*edge);
                    group
                        .iter()
                        .map(|&role| joint_move[role])
                        .eq(moves.iter().copied())
                };
                let edge = edges.into_iter().find(fits);
                Some(Some(Some(
                    edge.ok_or(Error::Internal("a winning move is not legal"))?,
                )))
            }
        })
    }
}
