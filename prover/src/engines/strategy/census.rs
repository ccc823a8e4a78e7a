//! Counts, odds and outcomes of the plays that comply.

use num_bigint::BigUint;
use num_integer::Integer;

use super::Strategy;
use super::arena::{Node, START, Situation};
use crate::engines::{Counts, Fraction};
use crate::error::{Limit, Result};
use crate::interner::{Interner, Map, Set};
use crate::query::{Claim, Play};

/// Classes of plays of one length that have the same future: one of them, how many there are, and
/// each player's view.
type Level = Vec<(Situation, BigUint, Vec<u32>)>;

impl Strategy<'_> {
    fn next_level(&mut self, level: &Level, players: &[usize]) -> Result<Level> {
        let mut next = Level::new();
        let mut places = Map::default();
        let mut views = Interner::default();
        for (situation, plays, own) in level {
            for edge in self.edges(Node::Situation(*situation))? {
                let own: Vec<_> = players
                    .iter()
                    .zip(own)
                    .map(|(&role, &view)| views.intern(&[view, self.arena.observation(edge, role)]))
                    .collect();
                let key = (
                    self.after(Node::Situation(*situation), edge, Claim::TRUE)?,
                    own.clone(),
                );
                let place = *places.entry(key).or_insert(next.len());
                self.arena
                    .spend(8, if place == next.len() { 160 } else { 0 })?;
                if place == next.len() {
                    next.push((self.arena.child(*situation, edge), BigUint::ZERO, own));
                }
                next[place].1 += plays;
            }
        }
        Ok(next)
    }

    /// Counts the plays of exactly `depth` steps.
    pub fn count(&mut self, depth: usize) -> Result<Counts> {
        let theory = self.inquiry.theory.clone();
        let players: Vec<_> = theory
            .players()
            .filter(|_| !theory.moves_are_public)
            .collect();
        let mut level = vec![(START, 1u8.into(), vec![0; players.len()])];
        for _ in 0..depth {
            level = self.next_level(&level, &players)?;
            if level.is_empty() {
                break;
            }
        }
        let plays: BigUint = level.iter().map(|entry| &entry.1).sum();
        let sets = |place: usize| match theory.moves_are_public {
            true => plays.clone(),
            false => level
                .iter()
                .map(|entry| entry.2[place])
                .collect::<Set<_>>()
                .len()
                .into(),
        };
        let information_sets = theory
            .players()
            .enumerate()
            .map(|(place, role)| (role, sets(place)))
            .collect();
        let states: Set<_> = level
            .iter()
            .map(|entry| self.arena.state(Node::Situation(entry.0)))
            .collect();
        let states = states
            .into_iter()
            .map(|state| self.fluents(Node::State(state)))
            .collect::<Set<_>>()
            .len();
        Ok(Counts {
            plays,
            states,
            information_sets,
        })
    }

    /// The chance of a claim among the situations of the root, if each role draws
    /// uniformly from the moves that comply.
    pub fn odds(&mut self, claim: Claim) -> Result<Fraction> {
        let (claim, mut rarities) = (self.ground(claim)?, Vec::new());
        for &root in self.roots(None)?.iter() {
            let branching = self
                .arena
                .history(root)
                .into_iter()
                .map(|step| Ok(BigUint::from(self.edges(Node::Situation(step.0))?.len())));
            rarities.push((
                branching.product::<Result<BigUint>>()?,
                self.truth(Node::Situation(root), claim)?,
            ));
        }
        let scale = rarities
            .iter()
            .fold(BigUint::from(1u8), |scale, entry| scale.lcm(&entry.0));
        let favourable = rarities
            .iter()
            .filter(|(_, holds)| *holds)
            .map(|(rarity, _)| &scale / rarity)
            .sum();
        let all = rarities.iter().map(|(rarity, _)| &scale / rarity).sum();
        Ok(Fraction { favourable, all })
    }

    /// Calls `each` for the ways in which the plays from the root can end, with a play that ends so
    /// and how many do. The grounder is set to their last state.
    pub fn ends(
        &mut self,
        mut each: impl FnMut(&mut crate::query::Inquiry, &dyn Fn() -> Play, &BigUint) -> Result<()>,
    ) -> Result<()> {
        let (mut level, mut nodes): (Level, _) = (
            self.roots(None)?
                .iter()
                .map(|&root| (root, 1u8.into(), Vec::new()))
                .collect(),
            Set::default(),
        );
        for length in 0.. {
            for (situation, plays, _) in &level {
                let node = Node::Situation(*situation);
                nodes.insert(self.place(node, Claim::TRUE)?);
                if self.edges(node)?.is_empty() {
                    self.inquiry.grounder.enter(&self.arena.fluents(node));
                    each(self.inquiry, &|| self.arena.play(*situation), plays)?;
                }
            }
            if level.is_empty() {
                break;
            } else if length >= nodes.len() {
                return Err(Limit::Unsupported("some plays go round for ever").into());
            }
            level = self.next_level(&level, &[])?;
        }
        Ok(())
    }
}
