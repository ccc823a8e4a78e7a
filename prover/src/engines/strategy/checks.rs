//! The properties of a strategy rule (Zhang and Thielscher, section 3.1), by a walk through all
//! situations.

use std::collections::{BTreeMap, VecDeque};

use super::Strategy;
use super::arena::{Node, START, Situation};
use crate::error::Result;
use crate::interner::Set;
use crate::query::Play;
use crate::rules::TermId;

/// A play, and what the rule recommends after it.
pub(crate) type Example = (Play, Vec<TermId>);

/// What the walk has found so far. The examples are shortest ones.
#[derive(Default)]
pub(crate) struct Findings {
    /// Each state with a move that is recommended in it.
    pub pairs: Vec<(Vec<TermId>, TermId)>,
    pub some: Option<Example>,
    pub none: Option<Example>,
    pub several: Option<Example>,
    pub has_seen_all: bool,
    /// Two plays that are indistinguishable to the role, after which it is to make different moves.
    pub unplayable: Option<[Example; 2]>,
}

impl Strategy<'_> {
    fn key(&self, situation: Situation, rule: usize) -> Node {
        let node = Node::Situation(situation);
        let needs_past = self.inquiry.strategy_rules[rule].needs_past || self.plays_need_past();
        if needs_past {
            node
        } else {
            Node::State(self.arena.state(node))
        }
    }

    pub fn check_moves(&mut self, rule: usize, findings: &mut Findings) -> Result<()> {
        let mut queue = VecDeque::from([START]);
        let mut pairs = Set::default();
        let mut seen = Set::from_iter([self.key(START, rule)]);
        while let Some(situation) = queue.pop_front() {
            let node = Node::Situation(situation);
            if let Some(moves) = self.on_turn(node, rule)? {
                let Findings {
                    some,
                    none,
                    several,
                    ..
                } = findings;
                for (example, applies) in [
                    (some, !moves.is_empty()),
                    (none, moves.is_empty()),
                    (several, moves.len() > 1),
                ] {
                    if applies && example.is_none() {
                        *example = Some((self.arena.play(situation), moves.clone()));
                    }
                }
                for choice in moves {
                    // States that differ only in their hidden fluents count as one, since users do
                    // not see those.
                    let fluents = self.fluents(node);
                    if pairs.insert((fluents.clone(), choice)) {
                        self.arena.spend(4, 128 + 8 * fluents.len())?;
                        findings.pairs.push((fluents, choice));
                    }
                }
            }
            for edge in self.edges(node)? {
                let is_new = matches!(self.key(situation, rule), Node::Situation(_))
                    || seen.insert(Node::State(self.arena.next_state(edge)));
                queue.extend(is_new.then(|| self.arena.child(situation, edge)));
            }
        }
        findings.has_seen_all = true;
        Ok(())
    }

    /// Goes through the role's information sets. Those with the same states have the same future,
    /// so each set of states is visited once.
    pub fn check_views(&mut self, rule: usize, findings: &mut Findings) -> Result<()> {
        let role = self.inquiry.strategy_rules[rule].role;
        let mut queue = VecDeque::from([vec![START]]);
        let mut seen = Set::default();
        while let Some(members) = queue
            .pop_front()
            .filter(|_| !self.inquiry.theory.moves_are_public)
        {
            let mut first = None;
            let mut next = BTreeMap::<_, BTreeMap<_, _>>::new();
            for situation in members {
                let node = Node::Situation(situation);
                let edges = self.all_edges(node)?;
                let moves = self
                    .on_turn(node, rule)?
                    .unwrap_or_else(|| self.arena.moves(&edges, role));
                match &first {
                    _ if edges.is_empty() => {}
                    None => first = Some((situation, moves)),
                    Some((_, same)) if *same == moves => {}
                    Some((other, others)) => {
                        findings.unplayable = Some([
                            (self.arena.play(*other), others.clone()),
                            (self.arena.play(situation), moves),
                        ]);
                        return Ok(());
                    }
                }
                for edge in self.edges(node)? {
                    let child = self.arena.child(situation, edge);
                    next.entry(self.arena.observation(edge, role))
                        .or_default()
                        .entry(self.key(child, rule))
                        .or_insert(child);
                }
            }
            for alike in next.into_values() {
                self.arena.spend(4 * alike.len(), 64 + 12 * alike.len())?;
                queue.extend(
                    seen.insert(alike.keys().copied().collect::<Vec<_>>())
                        .then(|| alike.into_values().collect()),
                );
            }
        }
        Ok(())
    }
}
