//! Games of perfect information on pairs of a node and what is left of an objective. They are
//! solved by a local least fixpoint (Liu and Smolka, 1998), which looks at no more of the game than
//! it needs, and is right on cycles.

use super::Strategy;
use super::arena::{Edge, Node};
use super::progress::Step;
use crate::error::{Limit, Result};
use crate::interner::{Map, Set};
use crate::query::{Claim, Claims, Statement};

pub(super) const ENDLESS: Limit = Limit::Unsupported(
    "the answer hangs on plays without end, and the objective has both `always` and `eventually`",
);

/// A reachability or a safety game for a coalition.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Contest {
    group: Vec<usize>,
    objective: Claim,
    /// Whether the coalition must reach a point where the objective is settled. If not, it wins a
    /// play that never does.
    must_settle: bool,
}

enum Position {
    /// The coalition is to choose.
    Turn(Node, Claim),
    /// It has, and the others are to choose among these joint moves.
    Choice(Node, Claim, Vec<Edge>),
}

struct Vertex {
    position: Option<Position>,
    successors: Option<Vec<u32>>,
    /// The successor to look at next. In a won OR vertex, it is the successor that wins.
    cursor: usize,
    is_won: bool,
    waiting: Vec<u32>,
}

/// "Won" is said of the side that must get the play settled.
#[derive(Default)]
pub(super) struct Fixpoint {
    vertices: Vec<Vertex>,
    turns: Map<(Node, Claim), u32>,
    /// Each vertex with the successor of it that has just been won, if that is why it is here.
    pending: Vec<(u32, Option<u32>)>,
}

const WON: u32 = 0;
const LOST: u32 = 1;

impl Fixpoint {
    fn add(&mut self, position: Option<Position>) -> u32 {
        let is_won = self.vertices.is_empty();
        self.vertices.push(Vertex {
            successors: position.is_none().then(Vec::new),
            position,
            cursor: 0,
            is_won,
            waiting: Vec::new(),
        });
        self.vertices.len() as u32 - 1
    }

    fn turn(&mut self, node: Node, claim: Claim) -> u32 {
        while self.vertices.len() <= LOST as usize {
            self.add(None);
        }
        let vertex = self
            .turns
            .get(&(node, claim))
            .copied()
            .unwrap_or_else(|| self.add(Some(Position::Turn(node, claim))));
        *self.turns.entry((node, claim)).or_insert(vertex)
    }

    fn win(&mut self, vertex: u32) {
        let own = &mut self.vertices[vertex as usize];
        own.is_won = true;
        self.pending.extend(
            std::mem::take(&mut own.waiting)
                .into_iter()
                .map(|other| (other, Some(vertex))),
        );
    }

    /// Goes on with a vertex that has its successors, until it must wait for one.
    fn advance(&mut self, vertex: u32, needs_all: bool, won: Option<u32>) {
        let own = &mut self.vertices[vertex as usize];
        if let Some(place) = own
            .successors
            .iter()
            .flatten()
            .position(|&other| !needs_all && Some(other) == won)
        {
            own.cursor = place;
            return self.win(vertex);
        }
        loop {
            let own = &self.vertices[vertex as usize];
            let Some(&next) = own.successors.as_ref().and_then(|all| all.get(own.cursor)) else {
                return if needs_all {
                    self.win(vertex)
                };
            };
            let is_won = self.vertices[next as usize].is_won;
            if is_won && !needs_all {
                return self.win(vertex);
            }
            self.vertices[vertex as usize].cursor += usize::from(is_won || !needs_all);
            if !is_won {
                let other = &mut self.vertices[next as usize];
                other.waiting.extend((next != LOST).then_some(vertex));
                self.pending.extend((!needs_all).then_some((vertex, None)));
                return self
                    .pending
                    .extend(other.successors.is_none().then_some((next, None)));
            }
        }
    }
}

/// Whether a claim may ask that something comes about, and that something stays so.
pub(super) fn demands(claims: &Claims, claim: Claim) -> [bool; 2] {
    let mut pending = vec![claim];
    let mut seen = Set::default();
    let mut demands = [false; 2];
    while let Some(claim) = pending.pop() {
        if claims.horizon(claim).is_none() && seen.insert(claim) {
            let statement = claims.statement(claim);
            demands[usize::from(claim.is_negated())] |= matches!(*statement, Statement::Until(..));
            pending.extend(
                statement
                    .operands()
                    .into_iter()
                    .map(|operand| operand.negate_if(claim.is_negated())),
            );
        }
    }
    demands
}

impl Strategy<'_> {
    /// Whether a coalition that sees everything can make `claim`, which is what is left of its
    /// objective, hold.
    pub(super) fn wins(
        &mut self,
        group: &[usize],
        objective: Claim,
        node: Node,
        claim: Claim,
    ) -> Result<bool> {
        Ok(self.solve(group, objective, node, claim)?.is_some())
    }

    /// If it can: a joint move whose part for the coalition keeps it so, unless none is needed.
    pub(super) fn solve(
        &mut self,
        group: &[usize],
        objective: Claim,
        node: Node,
        claim: Claim,
    ) -> Result<Option<Option<Edge>>> {
        if claim == objective
            && let Some(found) = self.search(group, objective, node)?
        {
            return Ok(found);
        }
        let [comes, stays] = demands(&self.inquiry.claims, objective);
        if comes || !stays {
            let found = self.contest(
                Contest {
                    group: group.to_vec(),
                    objective,
                    must_settle: true,
                },
                node,
                claim,
            )?;
            if found.is_some() || !stays {
                return Ok(found);
            }
        }
        match self.contest(
            Contest {
                group: group.to_vec(),
                objective,
                must_settle: false,
            },
            node,
            claim,
        )? {
            Some(_) if comes => Err(ENDLESS.into()),
            found => Ok(found),
        }
    }

    fn contest(
        &mut self,
        contest: Contest,
        node: Node,
        claim: Claim,
    ) -> Result<Option<Option<Edge>>> {
        // The fixpoint can be taken out of the table meanwhile: nested calls are only about smaller
        // objectives.
        let mut fixpoint = self.known().fixpoints.remove(&contest).unwrap_or_default();
        let root = fixpoint.turn(self.place(node, claim)?, claim);
        fixpoint.pending.extend(
            fixpoint.vertices[root as usize]
                .successors
                .is_none()
                .then_some((root, None)),
        );
        while !fixpoint.vertices[root as usize].is_won
            && let Some((vertex, won)) = fixpoint.pending.pop()
        {
            self.arena.spend(2, 0)?;
            let own = &fixpoint.vertices[vertex as usize];
            let needs_all = matches!(own.position, Some(Position::Turn(..))) != contest.must_settle;
            if !own.is_won {
                if own.successors.is_none() {
                    fixpoint.vertices[vertex as usize].successors =
                        Some(self.successors(&contest, &mut fixpoint, vertex)?);
                }
                fixpoint.advance(vertex, needs_all, won);
            }
        }
        let own = &fixpoint.vertices[root as usize];
        let chosen = own.successors.as_ref().and_then(|all| all.get(own.cursor));
        let edge = chosen.and_then(
            |&choice| match &fixpoint.vertices[choice as usize].position {
                Some(Position::Choice(_, _, edges)) => Some(edges[0]),
                _ => None,
            },
        );
        let found = (own.is_won == contest.must_settle).then_some(edge);
        self.known().fixpoints.insert(contest, fixpoint);
        Ok(found)
    }

    fn successors(
        &mut self,
        Contest {
            group, must_settle, ..
        }: &Contest,
        fixpoint: &mut Fixpoint,
        vertex: u32,
    ) -> Result<Vec<u32>> {
        let settled = |claim: Claim| {
            (claim.positive() == Claim::TRUE).then_some(if (claim == Claim::TRUE) == *must_settle {
                WON
            } else {
                LOST
            })
        };
        let successors: Vec<_> = match &fixpoint.vertices[vertex as usize].position {
            &Some(Position::Turn(node, claim)) => {
                if let Some(result) = settled(self.progress(node, Step::Open, claim)?) {
                    return Ok(vec![result]);
                }
                let mut edges = self.edges(node)?;
                if edges.is_empty() {
                    return Ok(settled(self.progress(node, Step::End, claim)?)
                        .into_iter()
                        .collect());
                }
                let arena = &self.arena;
                let part = |edge: &Edge| {
                    let joint_move = arena.joint_move(*edge);
                    group.iter().map(move |&role| joint_move[role])
                };
                edges.sort_by(|a, b| part(a).cmp(part(b)));
                let choices = edges.chunk_by(|a, b| part(a).eq(part(b)));
                choices
                    .map(|edges| fixpoint.add(Some(Position::Choice(node, claim, edges.to_vec()))))
                    .collect()
            }
            Some(Position::Choice(node, claim, edges)) => {
                let node = *node;
                let claim = *claim;
                let mut turns = Vec::new();
                for edge in edges.clone() {
                    let rest = self.progress(node, Step::Along(edge), claim)?;
                    turns.push(match settled(rest) {
                        Some(result) => result,
                        None => fixpoint.turn(self.after(node, edge, rest)?, rest),
                    });
                }
                turns
            }
            None => Vec::new(),
        };
        self.arena
            .spend(successors.len(), 200 * successors.len())
            .map(|()| successors)
    }
}
