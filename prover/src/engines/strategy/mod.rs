//! The strategy engine: what coalitions can bring about, and what comes of it if roles follow strategy rules.
//!
//! It walks the game only as far as a claim needs. Where the claim and the rules have no knowledge in them, plays that
//! reach the same state are one.

mod arena;
mod census;
mod checks;
mod compliance;
mod knowledge;
mod perfect;
mod progress;
mod structure;
mod tree;
mod truth;
mod uniform;

pub(crate) use arena::Situation;
pub(crate) use checks::Findings;
pub(crate) use structure::Structure;
pub(crate) use tree::Branch;
pub(crate) use uniform::Plan;

use super::{Deepening, Oracle, Path, Root};
use crate::budget::Meter;
use crate::error::{Error, Result};
use crate::interner::{Map, Set};
use crate::query::{Claim, Inquiry, Link, Play, Present, View};
use crate::rules::{TermId, is_knowledge_fluent};
use arena::{Arena, Edge, Node, START};

/// What has been found out about one game: the whole one, or that of the complying plays.
#[derive(Default)]
struct Knowledge {
    truths: Map<(Node, Claim), bool>,
    partitions: Map<Vec<usize>, knowledge::Partition>,
    fixpoints: Map<perfect::Contest, perfect::Fixpoint>,
    /// For a claim about uniform strategies, by what its members go by at the start.
    abilities: Map<(Claim, Vec<crate::query::Cue>), bool>,
}

pub(crate) struct Strategy<'a, 'g> {
    inquiry: &'a mut Inquiry<'g>,
    arena: Arena,
    /// Whether only the complying plays count at the moment. Rules are evaluated in the whole game.
    is_complying: bool,
    rules_need_past: bool,
    known: [Knowledge; 2],
    complying: Map<Node, Vec<Edge>>,
    grounded: Map<Claim, Claim>,
    roots: Vec<Situation>,
    /// In a search through all plays: the claim, and the states after the start that it has come to.
    sought: Claim,
    seen: Set<u32>,
    has_new_states: bool,
}

/// A play, and after how many of its steps the situation is if that is not its end.
pub(crate) type Point = (Situation, Option<usize>);

impl<'a, 'g> Strategy<'a, 'g> {
    /// An engine for `sought` and its parts, whose root is all plays of length 0.
    pub fn new(inquiry: &'a mut Inquiry<'g>, sought: Claim) -> Result<Self> {
        let arena = Arena::new(&mut inquiry.grounder, Meter::new(&inquiry.budget))?;
        let rules_need_past = !inquiry.theory.knowledge.is_empty()
            || inquiry.followers.iter().any(|follower| inquiry.strategy_rules[follower.rule].needs_past);
        let (is_complying, (known, complying, grounded, seen)) = (!inquiry.followers.is_empty(), Default::default());
        let (roots, has_new_states) = (vec![START], true);
        Ok(Self {
            inquiry,
            arena,
            is_complying,
            rules_need_past,
            known,
            complying,
            grounded,
            roots,
            sought,
            seen,
            has_new_states,
        })
    }

    pub fn at(mut self, root: Root) -> Result<Self> {
        self.roots = match root {
            Root::Play(play) => {
                vec![play.iter().try_fold(START, |situation, joint_move| self.make(situation, joint_move))?]
            }
            Root::View(view) => self.fitting(view)?,
        };
        Ok(self)
    }

    /// The joint move must be legal.
    fn make(&mut self, situation: Situation, joint_move: &[TermId]) -> Result<Situation> {
        let edges = self.edges(Node::Situation(situation))?;
        match edges.into_iter().find(|&edge| self.arena.joint_move(edge) == joint_move) {
            Some(edge) => Ok(self.arena.child(situation, edge)),
            None => Err(self.breach(situation, joint_move)?),
        }
    }

    fn fitting(&mut self, view: &View) -> Result<Vec<Situation>> {
        let mut situations = vec![START];
        for (step, (own_move, percepts)) in view.steps.iter().enumerate() {
            let observation = self.arena.states.observation(*own_move, percepts);
            for situation in std::mem::take(&mut situations) {
                let mut edges = self.edges(Node::Situation(situation))?;
                edges.retain(|&edge| self.arena.observation(edge, view.role) == observation);
                situations.extend(edges.into_iter().map(|edge| self.arena.child(situation, edge)));
            }
            if situations.is_empty() {
                return Err(view.impossible(step, &[]));
            }
        }
        Ok(situations)
    }

    /// A state as users see it, without the fluents that say what is known.
    fn fluents(&self, node: Node) -> Vec<TermId> {
        self.arena
            .fluents(node)
            .into_iter()
            .filter(|&fluent| !is_knowledge_fluent(fluent, self.inquiry.terms()))
            .collect()
    }

    fn known(&mut self) -> &mut Knowledge {
        &mut self.known[usize::from(self.is_complying)]
    }

    fn goes_by_state(&self, claim: Claim) -> bool {
        self.inquiry.theory.knowledge.is_empty()
            && !(self.inquiry.claims.needs_past(claim) || self.is_complying && self.rules_need_past)
    }

    /// The node with as little of the past as a claim needs.
    fn place(&self, node: Node, claim: Claim) -> Node {
        let is_special = node == Node::Situation(START) && self.inquiry.claims.needs_start(claim);
        if self.goes_by_state(claim) && !is_special { Node::State(self.arena.state(node)) } else { node }
    }

    /// The same for the node after a step.
    fn after(&mut self, node: Node, edge: Edge, claim: Claim) -> Node {
        match node {
            Node::Situation(situation) if !self.goes_by_state(claim) => {
                Node::Situation(self.arena.child(situation, edge))
            }
            _ => Node::State(self.arena.next_state(edge)),
        }
    }

    fn ground(&mut self, claim: Claim) -> Result<Claim> {
        self.inquiry.ground(claim, &mut self.grounded)
    }

    /// In a search through all plays that goes by states: how many there are, once the next steps lead to no new one.
    pub fn closure(&self) -> Option<usize> {
        (!self.has_new_states && !self.roots.is_empty()).then(|| self.seen.len() + usize::from(!self.seen.contains(&0)))
    }
}

fn situation_of(node: Node) -> Result<Situation> {
    match node {
        Node::Situation(situation) => Ok(situation),
        Node::State(_) => Err(Error::Internal("the past of a state was needed")),
    }
}

impl<'g> Oracle<'g> for Strategy<'_, 'g> {
    type Situation = Point;

    fn inquiry(&mut self) -> &mut Inquiry<'g> {
        self.inquiry
    }

    fn find(&mut self, claim: Claim) -> Result<Option<Point>> {
        for index in 0..self.roots.len() {
            if self.holds(&(self.roots[index], None), claim)? {
                return Ok(Some((self.roots[index], None)));
            }
        }
        Ok(None)
    }

    fn holds(&mut self, point: &Point, claim: Claim) -> Result<bool> {
        let claim = self.ground(claim)?;
        self.truth(Node::Situation(point.0), claim)
    }

    fn follow(&mut self, from: &Point, link: &Link, claim: Claim) -> Result<Option<Path<Point>>> {
        let claim = self.ground(claim)?;
        if *link == Link::Continuation {
            let at = Some(self.arena.history(from.0).len());
            return Ok(self.continuation(from.0, claim)?.map(|end| vec![(Vec::new(), (end, at))]));
        }
        Ok(self
            .way_to(from.0, link, claim)?
            .map(|path| path.into_iter().map(|(roles, there)| (roles, (there, None))).collect()))
    }

    fn present(&mut self, _: Option<&Point>, claim: Claim) -> Result<Present> {
        self.inquiry.ever_present(claim)
    }

    fn play(&self, &(situation, at): &Point) -> (Play, usize) {
        let play = self.arena.play(situation);
        let at = at.unwrap_or(play.len());
        (play, at)
    }
}

impl<'g> Deepening<'g> for Strategy<'_, 'g> {
    fn deepen(&mut self) -> Result<()> {
        let (goes_by_state, mut here) = (self.goes_by_state(self.sought), Set::default());
        self.has_new_states = !goes_by_state;
        for situation in std::mem::take(&mut self.roots) {
            for edge in self.edges(Node::Situation(situation))? {
                let state = self.arena.next_state(edge);
                if !goes_by_state || here.insert(state) {
                    self.roots.push(self.arena.child(situation, edge));
                    self.has_new_states |= self.seen.insert(state);
                }
            }
        }
        Ok(())
    }

    fn has_plays(&mut self) -> Result<bool> {
        Ok(!self.roots.is_empty())
    }
}
