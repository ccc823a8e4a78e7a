//! Counts, odds, draws and outcomes of the plays that comply.

use std::collections::hash_map::Entry;

use num_bigint::BigUint;
use num_rational::Ratio;

use super::Strategy;
use super::arena::{Node, START, Situation};
use crate::engines::Counts;
use crate::engines::chances::{AnySampler, Chances, Drawn, Sampler};
use crate::error::{Limit, Result};
use crate::interner::{Interner, Map, Set};
use crate::query::{Claim, Inquiry, Play};
use crate::random::{Lottery, Random, whole_weights};
use crate::rules::TermId;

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

    /// The situations of the root, and weights in proportion to their chances.
    fn weighted_roots(&mut self) -> Result<(Vec<Situation>, Vec<BigUint>)> {
        let roots = self.roots(None)?.to_vec();
        let mut known = Map::<Situation, Ratio<BigUint>>::default();
        let mut chances = Vec::new();
        for &root in &roots {
            let mut chance = Ratio::from_integer(BigUint::from(1u8));
            for (from, edge) in self.arena.history(root) {
                let child = self.arena.child(from, edge);
                self.arena.spend(4, 0)?;
                chance = match known.entry(child) {
                    Entry::Occupied(entry) => entry.get().clone(),
                    Entry::Vacant(entry) => entry
                        .insert(chance * self.chance(Node::Situation(from), edge)?)
                        .clone(),
                };
            }
            chances.push(chance);
        }
        Ok((roots, whole_weights(&chances)))
    }

    pub(super) fn odds(&mut self, claim: Claim) -> Result<Chances> {
        let (roots, weights) = self.weighted_roots()?;
        Chances::of(self, claim, |this, claim| {
            let (claim, mut sum) = (this.ground(claim)?, BigUint::ZERO);
            for (&root, weight) in roots.iter().zip(&weights) {
                if this.truth(Node::Situation(root), claim)? {
                    sum += weight;
                }
            }
            Ok(sum)
        })
    }

    pub(super) fn sampler(&mut self) -> Result<AnySampler> {
        let (roots, weights) = self.weighted_roots()?;
        let mut plays = Vec::new();
        for root in roots {
            self.arena.spend(16, 0)?;
            plays.push((self.arena.play(root), self.fluents(Node::Situation(root))));
        }
        let lottery = Lottery::new(&weights);
        Ok(Some(Box::new(Listed { plays, lottery })))
    }

    /// Calls `each` for the ways in which the plays from the root can end, with a play that ends so
    /// and how many do. The grounder is set to their last state.
    pub fn ends(
        &mut self,
        mut each: impl FnMut(&mut Inquiry, &dyn Fn() -> Play, &BigUint) -> Result<()>,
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

/// All plays that fit a view, each with its last state.
struct Listed {
    plays: Vec<(Play, Vec<TermId>)>,
    lottery: Lottery<BigUint>,
}

impl Sampler for Listed {
    fn draw(&mut self, _: &mut Inquiry, random: &mut Random) -> Result<Drawn> {
        let (play, state) = self.plays[self.lottery.pick(random)].clone();
        Ok(Drawn::exact(play, state))
    }
}
