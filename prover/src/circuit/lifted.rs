//! The lifted evaluator: the game semantics of ST Def. 5, one state and one joint move at a time.

use super::{Grounder, Wire};
use crate::error::Result;
use crate::rules::{Relation, TermId};

/// What the rules make of a legal play.
#[derive(Clone, Debug)]
pub(crate) struct Replay {
    /// For each step and role, the percepts, sorted.
    pub percepts: Vec<Vec<Vec<TermId>>>,
    /// The last state.
    pub state: Vec<TermId>,
}

impl Grounder {
    pub fn enter(&mut self, state: &[TermId]) {
        self.set_state(state.iter().map(|&fluent| (fluent, Wire::TRUE)));
    }

    pub fn is_terminal(&mut self) -> Result<bool> {
        Ok(self.wire(Relation::TERMINAL, &[])? == Wire::TRUE)
    }

    /// For each role, its legal moves, percepts or goal values, sorted.
    pub fn by_role(&mut self, relation: Relation) -> Result<Vec<Vec<TermId>>> {
        Ok(self
            .wires_by_role(relation)?
            .into_iter()
            .map(|list| list.into_iter().map(|entry| entry.0).collect())
            .collect())
    }

    /// Makes a joint move in the state entered, and returns the next state. The percepts can be read after it.
    pub fn successor(&mut self, joint_move: &[TermId]) -> Result<Vec<TermId>> {
        let theory = self.theory().clone();
        self.set_moves(theory.roles.iter().zip(joint_move).map(|(&role, &choice)| (role, choice, Wire::TRUE)));
        Ok(self.derive(Relation::NEXT)?.iter().map(|(args, _)| args[0]).collect())
    }

    /// Plays the joint moves from the start. `None` if one is not possible.
    pub fn replay(&mut self, play: &[Vec<TermId>]) -> Result<Option<Replay>> {
        let mut replay = Replay { percepts: Vec::new(), state: self.initial_state() };
        for joint_move in play {
            self.enter(&replay.state);
            let legal = self.by_role(Relation::LEGAL)?;
            if self.is_terminal()? || !legal.iter().zip(joint_move).all(|(legal, choice)| legal.contains(choice)) {
                return Ok(None);
            }
            replay.state = self.successor(joint_move)?;
            replay.percepts.push(self.by_role(Relation::SEES)?);
        }
        Ok(Some(replay))
    }
}
