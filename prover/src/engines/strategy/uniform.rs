//! Finds a coalition's strategy, and replays it against all opposition.
//!
//! A strategy is a table from cues to moves. A candidate is played out, and what it meets becomes clauses: a spot that
//! is reached leads on by the moves that are chosen there, and none that is lost is reached. The SAT solver then gives
//! the next candidate. A spot counts as lost if it is so even with perfect information.

use std::rc::Rc;

use super::arena::{Edge, Node, START, Situation};
use super::perfect::{ENDLESS, demands};
use super::progress::Step;
use super::{Point, Strategy};
use crate::circuit::{Circuit, Wire};
use crate::engines::sat::{Model, Solver};
use crate::error::{Error, Result};
use crate::interner::{Map, Set};
use crate::query::{Claim, Cue, CueKind, Statement, Strategies};
use crate::rules::TermId;

/// A candidate is given up after this many failures.
const ENOUGH: usize = 256;

type Options = Vec<(TermId, Wire)>;

/// Each row's role, cue and move, in the order in which a replay meets them.
pub(crate) type Plan = Vec<(usize, Rc<Cue>, TermId)>;

/// A node, what each member goes by there, and what is left of the objective.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Spot {
    node: Node,
    cues: Vec<Rc<Cue>>,
    claim: Claim,
}

struct Search {
    group: Vec<usize>,
    objective: Claim,
    kind: CueKind,
    circuit: Circuit,
    solver: Solver,
    reached: Map<Spot, Wire>,
    /// For a role and a cue, the moves that have been met, each with the wire on which it is the one.
    options: Map<(usize, Rc<Cue>), Options>,
    clauses: Set<Vec<Wire>>,
    model: Option<Model>,
    /// The candidate, as far as this replay has needed it.
    chosen: Map<(usize, Rc<Cue>), TermId>,
    plan: Plan,
}

impl Search {
    fn require(&mut self, clause: Vec<Wire>) -> Result<()> {
        let is_uniform = matches!(self.kind, CueKind::View | CueKind::Last);
        if is_uniform && self.clauses.insert(clause.clone()) {
            self.solver.require(&self.circuit, &clause)?;
        }
        Ok(())
    }

    /// The solver tries true first, so this is false until something needs it.
    fn fresh(&mut self) -> Wire {
        !self.circuit.input()
    }

    fn reached(&mut self, spot: &Spot) -> Wire {
        let wire = self.reached.get(spot).copied().unwrap_or_else(|| self.fresh());
        *self.reached.entry(spot.clone()).or_insert(wire)
    }

    fn option(&mut self, key: &(usize, Rc<Cue>), choice: TermId) -> Result<Wire> {
        let others = self.options.entry(key.clone()).or_default();
        if let Some(known) = others.iter().find(|option| option.0 == choice) {
            return Ok(known.1);
        }
        let (others, wire) = (others.clone(), self.fresh());
        others.into_iter().try_for_each(|other| self.require(vec![!other.1, !wire]))?;
        self.options.entry(key.clone()).or_default().push((choice, wire));
        Ok(wire)
    }

    fn by_model(&self, key: &(usize, Rc<Cue>)) -> Option<TermId> {
        let (model, options) = (self.model.as_ref()?, self.options.get(key)?);
        options
            .iter()
            .find(|option| self.solver.literal(option.1) != 0 && self.solver.value(model, option.1))
            .map(|option| option.0)
    }
}

impl Strategy<'_, '_> {
    /// Evaluates a claim that a coalition has a uniform strategy.
    pub(super) fn is_able(&mut self, here: Situation, claim: Claim) -> Result<bool> {
        let search = self.search(claim)?;
        let cues = search
            .group
            .iter()
            .map(|&role| self.cue(search.kind, Node::Situation(here), role))
            .collect::<Result<Vec<_>>>()?;
        let key = (claim, cues);
        if let Some(&known) = self.known().abilities.get(&key) {
            return Ok(known);
        }
        let is_able = self.find_plan(here, search)?.is_some();
        self.arena.spend(8, key.1.iter().map(Cue::bytes).sum())?;
        Ok(*self.known().abilities.entry(key).or_insert(is_able))
    }

    /// The strategy behind a claim that a coalition has one, if the claim is of that kind and holds.
    pub fn plan(&mut self, point: &Point, claim: Claim) -> Result<Option<Plan>> {
        let claim = self.ground(claim)?;
        if claim.is_negated() || !matches!(*self.inquiry.claims.statement(claim), Statement::Can(..)) {
            return Ok(None);
        }
        let search = self.search(claim)?;
        self.find_plan(point.0, search)
    }

    fn search(&mut self, claim: Claim) -> Result<Search> {
        let claims = &self.inquiry.claims;
        let Statement::Can(roles, strategies, objective) = &*claims.statement(claim) else {
            return Err(Error::Internal("a claim is not about a coalition"));
        };
        // With one operator over claims about the state, nothing is left of the objective but itself.
        let statement = claims.statement(*objective);
        let is_plain = matches!(*statement, Statement::Until(..) | Statement::Next(_))
            && !statement.operands().iter().any(|&operand| claims.looks_ahead(operand));
        let kind = match strategies {
            Strategies::Recall => CueKind::View,
            Strategies::Memoryless => CueKind::Last,
            Strategies::Perfect if is_plain && self.goes_by_state(*objective) && !claims.needs_start(*objective) => {
                CueKind::State
            }
            Strategies::Perfect => CueKind::After,
        };
        let (solver, (circuit, reached, options, clauses, model, chosen, plan)) =
            (Solver::new(&self.arena.effort, false), Default::default());
        Ok(Search {
            group: claims.group(roles),
            objective: *objective,
            kind,
            circuit,
            solver,
            reached,
            options,
            clauses,
            model,
            chosen,
            plan,
        })
    }

    fn find_plan(&mut self, here: Situation, mut search: Search) -> Result<Option<Plan>> {
        let (starts, mut held) = (self.starts(here, &search)?, 0);
        let plan = loop {
            let failures = self.replay(&starts, &mut search)?;
            let bytes = search.solver.bytes() + 96 * search.clauses.len();
            self.arena.spend(1, bytes.saturating_sub(held))?;
            held = held.max(bytes);
            if failures == 0 {
                break Some(search.plan);
            }
            if search.clauses.is_empty() {
                let is_lost = !self.wins(&search.group, search.objective, starts[0].node, search.objective)?;
                break is_lost.then_some(None).ok_or(Error::Internal("a strategy does not pass its replay"))?;
            }
            search.model = search.solver.solve(&mut search.circuit, &[])?;
            if search.model.is_none() {
                break None;
            }
        };
        self.arena.states.held -= held;
        Ok(plan)
    }

    /// The spots that some member cannot tell from the actual one.
    fn starts(&mut self, here: Situation, search: &Search) -> Result<Vec<Spot>> {
        let (claim, kind) = (search.objective, search.kind);
        let spot_at = |this: &mut Self, situation| -> Result<Spot> {
            let node = Node::Situation(situation);
            let cues =
                search.group.iter().map(|&role| this.cue(kind, node, role).map(Rc::new)).collect::<Result<_>>()?;
            Ok(Spot { node: this.place(node, claim), cues, claim })
        };
        let mut starts = vec![spot_at(self, here)?];
        if kind == CueKind::View {
            for &role in &search.group {
                for &there in self.look_alikes(here, &[role])?.iter() {
                    starts.push(spot_at(self, there)?);
                }
            }
        } else if kind == CueKind::Last {
            let (mut pending, mut seen) = (vec![spot_at(self, START)?], Set::default());
            while let Some(spot) = pending.pop() {
                if spot.cues.iter().zip(&starts[0].cues).any(|(a, b)| a == b) {
                    starts.push(spot.clone());
                }
                for edge in if seen.insert(spot.node) { self.edges(spot.node)? } else { Vec::new() } {
                    pending.push(self.step(&spot, edge, claim, search)?);
                }
            }
        }
        Ok(starts)
    }

    fn step(&mut self, from: &Spot, edge: Edge, claim: Claim, search: &Search) -> Result<Spot> {
        let (node, mut cues) = (self.after(from.node, edge, claim), Vec::new());
        for (&role, cue) in search.group.iter().zip(&from.cues) {
            cues.push(Rc::new(match &**cue {
                Cue::View(steps) => Cue::View([&steps[..], &[self.arena.observed(edge, role)]].concat()),
                Cue::After(play) => Cue::After([&play[..], &[self.arena.joint_move(edge).to_vec()]].concat()),
                Cue::Last(..) => self.last_cue(Some(edge), node, role)?,
                Cue::State(_) => Cue::State(self.fluents(node)),
            }));
        }
        let spot = Spot { node, cues, claim };
        let bytes = if search.reached.contains_key(&spot) {
            0
        } else {
            128 + spot.cues.iter().map(|cue| cue.bytes()).sum::<usize>()
        };
        self.arena.spend(8, bytes).map(|()| spot)
    }

    /// Plays the candidate out against all opposition, and returns how often it has failed.
    fn replay(&mut self, starts: &[Spot], search: &mut Search) -> Result<usize> {
        (search.chosen, search.plan) = Default::default();
        let [comes, stays] = demands(&self.inquiry.claims, search.objective);
        // For each spot on the way: that it is reached, the moves chosen there, and the spots still to look at.
        let mut way = vec![(Wire::TRUE, Vec::new(), starts.to_vec())];
        let (mut seen, mut open, mut failures) = (Set::default(), Map::default(), 0);
        while failures < ENOUGH
            && let Some((from, chosen, next)) = way.last_mut()
        {
            let Some(spot) = next.pop() else {
                open.remove(from);
                way.pop();
                continue;
            };
            let reached = search.reached(&spot);
            search.require(chosen.iter().map(|&wire: &Wire| !wire).chain([!*from, reached]).collect())?;
            if let Some(&since) = open.get(&reached).filter(|_| comes) {
                if stays {
                    return Err(ENDLESS.into());
                }
                let round: &[(Wire, Vec<Wire>, _)] = &way[since..];
                search.require(round.iter().flat_map(|step| &step.1).map(|&wire| !wire).chain([!reached]).collect())?;
                failures += 1;
            } else if seen.insert(reached) {
                match self.play_on(&spot, reached, search)? {
                    Some((chosen, next)) => {
                        open.insert(reached, way.len());
                        way.push((reached, chosen, next));
                    }
                    None => failures += 1,
                }
            }
        }
        Ok(failures)
    }

    /// The wires of the candidate's moves at a spot, and the spots that they can lead to. `None` if it fails there.
    fn play_on(&mut self, spot: &Spot, reached: Wire, search: &mut Search) -> Result<Option<(Vec<Wire>, Vec<Spot>)>> {
        let is_settled = self.progress(spot.node, Step::Open, spot.claim)? == Claim::TRUE;
        let mut edges = if is_settled { Vec::new() } else { self.edges(spot.node)? };
        if edges.is_empty() && self.progress(spot.node, Step::End, spot.claim)? == Claim::TRUE {
            return Ok(Some((Vec::new(), Vec::new())));
        }
        let Some(Some(hint)) = self.solve(&search.group, search.objective, spot.node, spot.claim)? else {
            return search.require(vec![!reached]).map(|()| None);
        };
        let (all, mut wires) = (edges.clone(), Vec::new());
        for (role, cue) in search.group.clone().into_iter().zip(&spot.cues) {
            let (key, legal) = ((role, cue.clone()), self.arena.moves(&all, role));
            let options = legal.iter().map(|&choice| search.option(&key, choice)).collect::<Result<Vec<_>>>()?;
            search.require([&options[..], &[!reached]].concat())?;
            if !search.chosen.contains_key(&key) {
                let choice = search.by_model(&key).unwrap_or(self.arena.joint_move(hint)[role]);
                search.chosen.insert(key.clone(), choice);
                search.plan.push((role, cue.clone(), choice));
            }
            let choice = search.chosen[&key];
            wires.push(search.option(&key, choice)?);
            edges.retain(|&edge| self.arena.joint_move(edge)[role] == choice);
        }
        let mut next = Vec::new();
        for &edge in edges.iter().rev() {
            let rest = self.progress(spot.node, Step::Along(edge), spot.claim)?;
            next.push(self.step(spot, edge, rest, search)?);
        }
        // There is no joint move if a member's move is not legal here.
        Ok((!edges.is_empty()).then_some((wires, next)))
    }
}
