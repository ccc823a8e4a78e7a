//! Whose turn it is. The papers on strategies have one mover in each state, and GDL has joint
//! moves.

use super::range::Range;
use super::{Claim, Claims, Statement};
use crate::rules::{Pattern, Relation, Symbol, Terms, Variables};
use crate::syntax::{Span, Term};
use crate::theory::Theory;

/// The names and arities of the moves that some `does` in the rules names. Other moves are ways to
/// wait.
pub(super) fn active_moves(theory: &Theory) -> Vec<(Symbol, usize)> {
    let atoms = theory
        .definitions
        .iter()
        .flatten()
        .flat_map(|rule| rule.atoms());
    let kind = |choice: &Pattern| match choice {
        Pattern::Variable(_) => None,
        Pattern::Function(symbol, args) => Some((*symbol, args.len())),
        Pattern::Ground(term) => {
            Some(theory.terms.split(*term)).map(|(symbol, args)| (symbol, args.len()))
        }
    };
    let mut kinds: Vec<_> = atoms
        .filter(|atom| atom.relation == Relation::DOES)
        .filter_map(|atom| kind(&atom.args[1]))
        .collect();
    kinds.sort_unstable();
    kinds.dedup();
    kinds
}

impl Claims {
    /// For each role, that the game is not over and the role has a choice; or that no role has one,
    /// and its only move is not a way to wait. `None` if that takes too many variables.
    pub fn turns(&mut self, terms: &mut Terms) -> Option<Vec<Claim>> {
        if !self.turns.is_empty() {
            return Some(self.turns.clone());
        }
        let (theory, mut variables) = (self.theory.clone(), Vec::new());
        let kinds = active_moves(&theory);
        for number in 0..=kinds.iter().map(|kind| kind.1).max().unwrap_or(0) {
            variables.push(Pattern::Variable(self.new_variable(&Term::variable(
                format!("_M{number}"),
                Span::default(),
            ))?));
        }
        let (mut choices, mut acts) = (Vec::new(), Vec::new());
        for &role in &theory.roles {
            let legal = |claims: &mut Self, choice: Pattern| {
                let args = vec![Pattern::Ground(role), choice];
                Range::note_places(&mut claims.variables, Relation::LEGAL, &args);
                let bound = Variables::of(&args);
                let atom = claims.state(Statement::Atom(Relation::LEGAL, args));
                (
                    bound,
                    atom,
                    if bound.is_empty() {
                        atom
                    } else {
                        claims.state(Statement::Exists(bound, atom))
                    },
                )
            };
            let (bound, atom, some) = legal(self, variables[0].clone());
            let one = self.state(Statement::Exactly(1, bound, atom));
            choices.push(self.and([some, !one]));
            let of_kind = |&(symbol, arity): &(Symbol, usize)| {
                legal(
                    self,
                    Pattern::function(symbol, variables[1..=arity].to_vec(), terms),
                )
                .2
            };
            let each: Vec<_> = kinds.iter().map(of_kind).collect();
            acts.push(self.or(each));
        }
        let running = !self.atom(Relation::TERMINAL, &[]);
        let is_forced = !self.or(choices.clone());
        for (has_choice, acts) in choices.into_iter().zip(acts) {
            let must_act = self.and([is_forced, acts]);
            let moves = self.or([has_choice, must_act]);
            let turn = self.and([running, moves]);
            self.turns.push(turn);
        }
        Some(self.turns.clone())
    }
}
