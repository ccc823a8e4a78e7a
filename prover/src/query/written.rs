//! Formulas, plays and views that have been parsed for one game, and can be used in any number of
//! calls about it.

use std::fmt::{self, Display};
use std::sync::{Arc, Weak};

use super::Inquiry;
use super::read::Reader;
use crate::diagnostic::{Diagnostic, Input};
use crate::error::{Error, Result};
use crate::syntax::{self, Source, Term, parse_formula, parse_play, parse_view};
use crate::theory::Theory;

/// A formula whose names have been checked against a game. See
/// [`Game::formula`](crate::Game::formula).
///
/// It prints as its reading. With another game it is read anew from its text.
#[derive(Clone, Debug)]
pub struct Formula {
    theory: Weak<Theory>,
    pub(super) source: Arc<Source>,
    pub(super) reading: Arc<syntax::Formula>,
    pub(super) warnings: Vec<Diagnostic>,
}

impl Formula {
    /// The formula as it was written.
    pub fn text(&self) -> &str {
        self.source.text()
    }

    /// What reading it has given cause to warn of. Answers repeat these.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    pub(super) fn is_about(&self, theory: &Arc<Theory>) -> bool {
        std::ptr::eq(self.theory.as_ptr(), Arc::as_ptr(theory))
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.reading.fmt(f)
    }
}

/// Joint moves from the start of a game. See [`Game::play`](crate::Game::play).
#[derive(Clone, Debug)]
pub struct JointMoves {
    pub(super) source: Arc<Source>,
    pub(super) steps: Arc<[syntax::JointMove]>,
}

impl JointMoves {
    /// How many steps there are.
    pub fn length(&self) -> usize {
        self.steps.len()
    }

    /// For each step, the moves that were written, each with its role if that was named.
    pub fn steps(&self) -> impl Iterator<Item = &[(Option<Term>, Term)]> {
        self.steps.iter().map(|step| &step.moves[..])
    }
}

impl Display for JointMoves {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.source.text())
    }
}

/// One role's own moves and percepts from the start of a game. See
/// [`Game::view`](crate::Game::view).
#[derive(Clone, Debug)]
pub struct RoleView {
    role: String,
    pub(super) source: Arc<Source>,
    pub(super) steps: Arc<[syntax::ViewStep]>,
}

impl RoleView {
    /// The role's name.
    pub fn role(&self) -> &str {
        &self.role
    }

    /// How many steps there are.
    pub fn length(&self) -> usize {
        self.steps.len()
    }

    /// For each step, the role's move and its percepts.
    pub fn steps(&self) -> impl Iterator<Item = (&Term, &[Term])> {
        self.steps
            .iter()
            .map(|step| (&step.own_move, &step.percepts[..]))
    }
}

impl Display for RoleView {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.source.text())
    }
}

/// Where a question is asked. A play or a view converts into it.
#[derive(Clone, Copy, Debug)]
pub enum Situation<'a> {
    /// After these joint moves.
    After(&'a JointMoves),
    /// In all plays that fit this view.
    View(&'a RoleView),
}

impl<'a> From<&'a JointMoves> for Situation<'a> {
    fn from(play: &'a JointMoves) -> Self {
        Self::After(play)
    }
}

impl<'a> From<&'a RoleView> for Situation<'a> {
    fn from(view: &'a RoleView) -> Self {
        Self::View(view)
    }
}

impl Inquiry {
    pub fn read_formula(&self, text: &str) -> Result<Formula> {
        let source = self.source(Input::Formula, text)?;
        let mut reading = parse_formula(&source, &self.theory.role_terms())?;
        let mut reader = Reader::new(&self.theory, &source);
        reader.read(&mut reading);
        let warnings = reader.diagnostics;
        if warnings.iter().any(Diagnostic::is_error) {
            return Err(Error::Input(warnings));
        }
        Ok(Formula {
            theory: Arc::downgrade(&self.theory),
            source: source.into(),
            reading: reading.into(),
            warnings,
        })
    }

    pub fn read_play(&self, text: &str) -> Result<JointMoves> {
        let source = self.source(Input::Moves, text)?;
        Ok(JointMoves {
            steps: parse_play(&source)?.into(),
            source: source.into(),
        })
    }

    pub fn read_view(&self, role: usize, text: &str) -> Result<RoleView> {
        let source = self.source(Input::View, text)?;
        Ok(RoleView {
            role: self.theory.role_name(role),
            steps: parse_view(&source)?.into(),
            source: source.into(),
        })
    }
}
