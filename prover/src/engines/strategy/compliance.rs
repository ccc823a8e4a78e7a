//! What a strategy rule recommends (Zhang and Thielscher, Def. 8), and the joint moves that comply.

use num_bigint::BigUint;
use num_rational::Ratio;

use super::arena::{Edge, Node, Situation};
use super::{Strategy, situation_of};
use crate::budget::Meter;
use crate::circuit::{Choice, Circuit, Wire};
use crate::error::{Error, Result};
use crate::interner::Map;
use crate::query::{Cue, CueKind, Shape};
use crate::rules::TermId;
use crate::syntax::Priority;

impl Strategy<'_> {
    fn in_whole_game<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let was_complying = std::mem::replace(&mut self.is_complying, false);
        let announced = self.announcements.current.take();
        let result = work(self);
        self.announcements.current = announced;
        self.is_complying = was_complying;
        result
    }

    pub(super) fn all_edges(&mut self, node: Node) -> Result<Vec<Edge>> {
        self.arena.edges(node, &mut self.inquiry.grounder)
    }

    /// The joint moves that count at the moment.
    pub(super) fn edges(&mut self, node: Node) -> Result<Vec<Edge>> {
        let edges = self.complying_edges(node)?;
        self.not_ruled_out(node, edges)
    }

    fn complying_edges(&mut self, node: Node) -> Result<Vec<Edge>> {
        if !self.is_complying {
            return self.all_edges(node);
        }
        let node = if self.rules_need_past {
            node
        } else {
            Node::State(self.arena.state(node))
        };
        if let Some(edges) = self.complying.get(&node) {
            return Ok(edges.clone());
        }
        let mut edges = self.all_edges(node)?;
        for index in 0..self.inquiry.followers.len() {
            let role = self.inquiry.followers[index].role;
            let rule = self.inquiry.followers[index].rule;
            let Some(recommended) = self.on_turn(node, rule)? else {
                continue;
            };
            edges.retain(|&edge| recommended.contains(&self.arena.joint_move(edge)[role]));
            if recommended.is_empty() && !self.inquiry.has_incomplete_rule() {
                let state = self.fluents(node);
                self.inquiry.warn_of_incomplete_rule(index, state);
            }
        }
        self.arena.spend(4, 96 + 8 * edges.len())?;
        Ok(self.complying.entry(node).or_insert(edges).clone())
    }

    /// The moves that a rule recommends, sorted, if it is its role's turn.
    pub(super) fn on_turn(&mut self, node: Node, rule: usize) -> Result<Option<Vec<TermId>>> {
        let role = self.inquiry.strategy_rules[rule].role;
        let edges = self.all_edges(node)?;
        self.in_whole_game(|this| {
            let is_turn = match edges.len() {
                1 => {
                    let turns = this
                        .inquiry
                        .claims
                        .turns(&mut this.inquiry.grounder.model.terms);
                    let turn = this.ground(
                        turns.ok_or(crate::Limit::Unsupported(
                            "the question has too many variables",
                        ))?[role],
                    )?;
                    this.truth(node, turn)?
                }
                _ => this.arena.moves(&edges, role).len() > 1,
            };
            is_turn
                .then(|| this.recommended(node, &edges, rule, &mut Map::default()))
                .transpose()
        })
    }

    fn recommended(
        &mut self,
        node: Node,
        edges: &[Edge],
        rule: usize,
        done: &mut Map<usize, Vec<TermId>>,
    ) -> Result<Vec<TermId>> {
        if let Some(moves) = done.get(&rule) {
            return Ok(moves.clone());
        }
        let role = self.inquiry.strategy_rules[rule].role;
        let mut moves = self.arena.moves(edges, role);
        match &self.inquiry.strategy_rules[rule].shape {
            &Shape::Formula(claim) => {
                for &edge in edges {
                    if let Ok(place) = moves.binary_search(&self.arena.joint_move(edge)[role])
                        && self.may_come_along(node, edge, !claim)?
                    {
                        moves.remove(place);
                    }
                }
            }
            Shape::Combined(priority, operands) => {
                let priority = *priority;
                let operands = operands.clone();
                moves.clear();
                for (index, operand) in operands.into_iter().enumerate() {
                    let own = self.recommended(node, edges, operand, done)?;
                    let both: Vec<_> = own
                        .into_iter()
                        .filter(|choice| {
                            index == 0
                                || priority == Priority::Disjunction
                                || moves.contains(choice)
                        })
                        .collect();
                    let is_settled = if priority == Priority::Disjunction {
                        !both.is_empty()
                    } else {
                        both.len() < 2
                    };
                    moves = if both.is_empty() { moves } else { both };
                    if is_settled {
                        break;
                    }
                }
            }
            Shape::Mix(operands) => {
                let mut any = Vec::new();
                for (_, operand) in operands.clone() {
                    any.extend(self.recommended(node, edges, operand, done)?);
                }
                moves.retain(|choice| any.contains(choice));
            }
            Shape::Table(table) => {
                let cues = table
                    .kinds
                    .clone()
                    .into_iter()
                    .map(|kind| self.cue(kind, node, role))
                    .collect::<Result<Vec<_>>>()?;
                let Shape::Table(table) = &self.inquiry.strategy_rules[rule].shape else {
                    return Err(Error::Internal("a rule has changed"));
                };
                moves.retain(|choice| {
                    cues.iter()
                        .filter_map(|cue| table.rows.get(cue))
                        .any(|row| row.contains(choice))
                });
            }
        }
        done.insert(rule, moves.clone());
        Ok(moves)
    }

    /// The chance of a joint move that complies.
    pub(super) fn chance(&mut self, node: Node, edge: Edge) -> Result<Ratio<BigUint>> {
        let policy = self.inquiry.grounder.policy.clone();
        let complying = self.edges(node)?;
        let (mut numerator, mut denominator) = (BigUint::from(1u8), BigUint::from(1u8));
        for (role, made) in self.arena.joint_move(edge).to_vec().into_iter().enumerate() {
            let moves = self.arena.moves(&complying, role);
            let mixed = policy.parts(role).last();
            let Some(&rule) = mixed.filter(|&&rule| moves.len() > 1 && policy.has_mix(rule)) else {
                denominator *= moves.len();
                continue;
            };
            let edges = self.all_edges(node)?;
            let legal = self.arena.moves(&edges, role);
            let wires = |some: &[TermId]| -> Vec<_> {
                let wire = |choice| Wire::constant(some.contains(choice));
                legal.iter().map(wire).collect()
            };
            let (mut done, mut recommended) = (Map::default(), Map::default());
            for &part in policy.parts(role) {
                let own =
                    self.in_whole_game(|this| this.recommended(node, &edges, part, &mut done));
                recommended.insert(part, wires(&own?));
            }
            let (circuit, meter) = (
                &mut Circuit::default(),
                &mut Meter::new(&self.inquiry.budget),
            );
            let shares = policy.shares(rule, wires(&moves), &recommended, circuit, meter)?;
            let choice = Choice {
                moves: legal,
                shares,
            };
            let (above, below) = choice.chance(made);
            numerator *= above;
            denominator *= below;
        }
        Ok(Ratio::new(numerator, denominator))
    }

    /// What a role goes by at a node.
    pub(super) fn cue(&mut self, kind: CueKind, node: Node, role: usize) -> Result<Cue> {
        Ok(match kind {
            CueKind::State => Cue::State(self.fluents(node)),
            CueKind::After => Cue::After(self.arena.play(situation_of(node)?)),
            CueKind::View => Cue::View(
                self.arena
                    .history(situation_of(node)?)
                    .iter()
                    .map(|step| self.arena.observed(step.1, role))
                    .collect(),
            ),
            CueKind::Last => self.last_cue(
                self.arena.last_step(situation_of(node)?).map(|step| step.1),
                node,
                role,
            )?,
        })
    }

    /// Where the play is over, no move can be made.
    pub(super) fn last_cue(&mut self, by: Option<Edge>, node: Node, role: usize) -> Result<Cue> {
        let edges = self.all_edges(node)?;
        Ok(Cue::Last(
            by.map_or(Vec::new(), |edge| self.arena.observed(edge, role).percepts),
            self.arena.moves(&edges, role),
        ))
    }

    /// The error for a legal joint move that does not comply.
    pub(super) fn breach(&mut self, situation: Situation, joint_move: &[TermId]) -> Result<Error> {
        for index in 0..self.inquiry.followers.len() {
            let role = self.inquiry.followers[index].role;
            let rule = self.inquiry.followers[index].rule;
            if let Some(moves) = self
                .on_turn(Node::Situation(situation), rule)?
                .filter(|moves| !moves.contains(&joint_move[role]))
            {
                let step = self.arena.history(situation).len();
                return Ok(self.inquiry.breach(index, step, joint_move[role], &moves));
            }
        }
        Ok(Error::Internal("a legal joint move has no edge"))
    }

    /// The moves that a rule recommends in all situations of the root, and those that it does in
    /// some. `None` if it is the role's turn in none.
    pub(super) fn recommendation(&mut self, rule: usize) -> Result<Option<[Vec<TermId>; 2]>> {
        let each = self
            .roots(None)?
            .iter()
            .map(|&root| self.on_turn(Node::Situation(root), rule))
            .collect::<Result<Vec<_>>>()?;
        let mut moves: Vec<_> = each.iter().flatten().flatten().copied().collect();
        moves.sort_unstable();
        moves.dedup();
        let (always, sometimes) = moves.into_iter().partition(|choice| {
            each.iter()
                .all(|there| there.as_ref().is_some_and(|moves| moves.contains(choice)))
        });
        Ok(each
            .iter()
            .any(Option::is_some)
            .then_some([always, sometimes]))
    }
}
