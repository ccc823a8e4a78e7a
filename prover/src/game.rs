//! The facade: a compiled game, and the questions that it answers.

use crate::answer::{
    self, Answer, At, Counts, Engine, Lint, Match, Odds, Proof, ProofOptions, Regressed, RegressionOptions, State,
};
use crate::budget::Budget;
use crate::circuit::Grounding;
use crate::diagnostic::{Diagnostic, Severity};
use crate::error::{Error, Result};
use crate::export::{self, Export, TheoryFormat};
use crate::query::Inquiry;
use crate::rules::Rules;
use crate::syntax::Syntax;
use crate::theory::{Axiom, Theory};

/// Checked rules and their Situation Calculus theory. Any number of threads may ask at once.
#[derive(Debug)]
pub struct Game {
    grounding: Grounding,
    warnings: Vec<Diagnostic>,
}

impl Game {
    /// Reads a rule file, in any of the three syntaxes and the usual encodings.
    #[tracing::instrument(level = "debug", skip_all, fields(bytes = rules.len()))]
    pub fn compile(rules: &[u8], budget: &Budget) -> Result<Self> {
        let (rules, warnings) = Rules::read(rules, budget)?;
        Ok(Self { grounding: Grounding::new(Theory::new(rules), budget)?, warnings })
    }

    /// Where the rules bend the definition of GDL-II, and how they are read there.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Fails, with the warnings as errors, if the rules need any lenient reading.
    pub fn check_strictly(&self) -> Result<()> {
        let errors: Vec<_> =
            self.warnings.iter().map(|w| Diagnostic { severity: Severity::Error, ..w.clone() }).collect();
        if errors.is_empty() { Ok(()) } else { Err(Error::Input(errors)) }
    }

    /// The roles, in the order of the moves in a joint move.
    pub fn roles(&self) -> Vec<String> {
        let theory = &self.grounding.theory;
        (0..theory.roles.len()).map(|role| theory.role_name(role)).collect()
    }

    /// Whether this is plain GDL, in which every role sees every move.
    pub fn moves_are_public(&self) -> bool {
        self.grounding.theory.moves_are_public
    }

    /// About how much memory the game takes.
    pub fn bytes(&self) -> usize {
        self.grounding.bytes()
    }

    /// The Situation Calculus theory.
    pub fn axioms(&self) -> Vec<Axiom> {
        self.grounding.theory.axioms()
    }

    /// The state after some joint moves.
    pub fn state(&self, after: &str, budget: &Budget) -> Result<State> {
        answer::state(&mut self.inquiry(budget), after)
    }

    /// Counts the plays of exactly `depth` steps, their last states, and the information sets among them.
    pub fn count(&self, depth: usize, budget: &Budget) -> Result<Counts> {
        answer::count(&mut self.inquiry(budget), depth)
    }

    /// Whether a formula holds after a play, or on a view.
    pub fn ask(&self, formula: &str, at: At, engine: Engine, budget: &Budget) -> Result<Answer> {
        answer::ask(&mut self.inquiry(budget), formula, at, engine)
    }

    /// The chance of a formula on a role's view, if every role draws uniformly from its legal moves.
    pub fn odds(&self, formula: &str, role: &str, view: &str, budget: &Budget) -> Result<Odds> {
        answer::odds(&mut self.inquiry(budget), formula, role, view)
    }

    /// Whether a formula holds in every situation. `cleared` hears of each length of play that has no counterexample.
    pub fn prove(
        &self,
        formula: &str,
        options: &ProofOptions,
        budget: &Budget,
        mut cleared: impl FnMut(usize),
    ) -> Result<Proof> {
        answer::prove(&mut self.inquiry(budget), formula, options, &mut cleared)
    }

    /// Checks what a well-made game should satisfy, sharing the budget's time among the checks.
    pub fn lint(&self, budget: &Budget) -> Result<Lint> {
        answer::lint(&self.grounding, budget)
    }

    /// Rewrites a formula about the situation after some moves into one about the situation before them. The moves may
    /// have variables, and `_` for any move.
    pub fn regress(
        &self,
        formula: &str,
        after: &str,
        options: &RegressionOptions,
        budget: &Budget,
    ) -> Result<Regressed> {
        answer::regress(&mut self.inquiry(budget), formula, after, options)
    }

    /// Follows a match from its start, on a role's view or as the referee, for as long as `follow` runs. The budget is
    /// for the whole match unless it is [renewed](Budget::renew).
    pub fn follow<T>(&self, role: Option<&str>, budget: &Budget, follow: impl FnOnce(&mut Match) -> T) -> Result<T> {
        Ok(follow(&mut Match::new(&mut self.inquiry(budget), role)?))
    }

    /// The theory in a notation for people or for other provers.
    pub fn export_theory(&self, format: TheoryFormat, budget: &Budget) -> Result<Export> {
        export::theory(&mut self.inquiry(budget), format)
    }

    /// The rules in one of the syntaxes, with those that are unsafe made safe.
    pub fn export_rules(&self, syntax: Syntax, budget: &Budget) -> Result<String> {
        export::rules(&self.grounding, syntax, budget)
    }

    fn inquiry(&self, budget: &Budget) -> Inquiry<'_> {
        Inquiry::new(&self.grounding, budget)
    }
}
