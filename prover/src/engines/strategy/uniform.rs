//! Finds a coalition's uniform strategy by counterexample-guided inductive synthesis (CEGIS).
//!
//! A strategy is a table from memories to moves. A candidate is played out, and what it meets
//! becomes clauses: a configuration that is reached leads on by the moves that are chosen there,
//! and none that is lost is reached. The SAT solver then gives the next candidate. A configuration
//! counts as lost if it is so even with perfect information.

use std::rc::Rc;

use super::arena::{Edge, Node, START, Situation};
use super::memory::{Basis, Memory, Subsets};
use super::perfect::{ENDLESS, demands};
use super::progress::Step;
use super::{Point, Strategy, Survey, situation_of};
use crate::circuit::{Circuit, Wire};
use crate::engines::Plan;
use crate::error::{Error, Limit, Result};
use crate::interner::{Map, Set};
use crate::query::{Claim, Cue, CueKind, Statement, Strategies};
use crate::rules::TermId;
use crate::solver::{Clauses, Model, Solver};
use crate::tuning::strategy::COUNTEREXAMPLES;

/// The most observations that the members of a coalition remember in a game with cycles.
const MAX_WINDOW: usize = 8;
const UNDECIDED: Limit = Limit::Unsupported(
    "the game has cycles, and the coalition's strategy would have to remember more than 8 steps if there is one",
);
/// A strategy that comes to more rows than this is not spelled out view by view.
const MAX_UNFOLDED: usize = 100_000;

type Options = Vec<(TermId, Wire)>;

/// A position that a strategy must work from, and each member's cue there.
type Start = ((Node, Claim), Vec<Cue>);

/// That a coalition has a strategy for an objective.
#[derive(Clone)]
struct Ability {
    group: Vec<usize>,
    strategies: Strategies,
    objective: Claim,
}

/// A node, what each member goes by there, and what is left of the objective.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Configuration {
    node: Node,
    memories: Vec<Rc<Memory>>,
    claim: Claim,
}

struct Search {
    group: Vec<usize>,
    objective: Claim,
    basis: Basis,
    /// Whether one memory may call for the same move in several positions. If not, each takes the
    /// move that wins there.
    is_uniform: bool,
    subsets: Subsets,
    starts: Vec<Configuration>,
    circuit: Circuit,
    solver: Solver,
    reached: Map<Configuration, Wire>,
    /// For a role and a memory, the moves that have been met, each with the wire on which it is the
    /// one.
    options: Map<(usize, Rc<Memory>), Options>,
    clauses: Set<Vec<Wire>>,
    model: Option<Model>,
    /// The candidate, as far as this replay has needed it.
    chosen: Map<(usize, Rc<Memory>), TermId>,
    /// Its keys, in the order in which they were needed.
    order: Vec<(usize, Rc<Memory>)>,
    /// Unless the memories are cues: the steps that the candidate allows at each configuration
    /// where it makes a move.
    onward: Map<Configuration, Vec<(Edge, Configuration)>>,
}

impl Search {
    fn require(&mut self, clause: Vec<Wire>) -> Result<()> {
        if self.is_uniform && self.clauses.insert(clause.clone()) {
            self.solver.require(&self.circuit, &clause)?;
        }
        Ok(())
    }

    /// The solver tries true first, so this is false until something needs it.
    fn fresh(&mut self) -> Wire {
        !self.circuit.input()
    }

    fn reached(&mut self, configuration: &Configuration) -> Wire {
        let wire = self
            .reached
            .get(configuration)
            .copied()
            .unwrap_or_else(|| self.fresh());
        *self.reached.entry(configuration.clone()).or_insert(wire)
    }

    fn option(&mut self, key: &(usize, Rc<Memory>), choice: TermId) -> Result<Wire> {
        let others = self.options.entry(key.clone()).or_default();
        if let Some(known) = others.iter().find(|option| option.0 == choice) {
            return Ok(known.1);
        }
        let (others, wire) = (others.clone(), self.fresh());
        others
            .into_iter()
            .try_for_each(|other| self.require(vec![!other.1, !wire]))?;
        self.options
            .entry(key.clone())
            .or_default()
            .push((choice, wire));
        Ok(wire)
    }

    fn by_model(&self, key: &(usize, Rc<Memory>)) -> Option<TermId> {
        let model = self.model.as_ref()?;
        let options = self.options.get(key)?;
        options
            .iter()
            .find(|option| self.solver.literal(option.1) != 0 && self.solver.value(model, option.1))
            .map(|option| option.0)
    }
}

impl Strategy<'_> {
    fn ability(&self, claim: Claim) -> Option<Ability> {
        let Statement::Can(roles, strategies, objective) = &*self.inquiry.claims.statement(claim)
        else {
            return None;
        };
        Some(Ability {
            group: self.inquiry.claims.group(roles),
            strategies: *strategies,
            objective: *objective,
        })
    }

    /// Evaluates a claim that a coalition has a uniform strategy.
    pub(super) fn is_able(&mut self, node: Node, claim: Claim) -> Result<bool> {
        let ability = self
            .ability(claim)
            .ok_or(Error::Internal("a claim is not about a coalition"))?;
        if let Node::World(world) = node {
            // The coalition is one role, which has the same view in all worlds that it considers
            // possible.
            let mut starts = Vec::new();
            for there in self.linked_worlds(world, std::slice::from_ref(&ability.group))? {
                let position = (
                    self.place(Node::World(there), ability.objective)?,
                    ability.objective,
                );
                starts.push((position, vec![Cue::View(Vec::new())]));
            }
            return Ok(self.find_by(&ability, Basis::Window(0), &starts)?.is_some());
        }
        let kind = if ability.strategies == Strategies::Recall {
            CueKind::View
        } else {
            CueKind::Last
        };
        let key = (claim, self.start(situation_of(node)?, &ability, kind)?.1);
        if let Some(&known) = self.known().abilities.get(&key) {
            return Ok(known);
        }
        let starts = self.starts(situation_of(node)?, &ability, kind)?;
        let is_able = self.find_any(&ability, kind, &starts)?.is_some();
        self.arena.spend(8, key.1.iter().map(Cue::bytes).sum())?;
        Ok(*self.known().abilities.entry(key).or_insert(is_able))
    }

    /// The strategy behind a claim that a coalition has one, if the claim is of that kind and
    /// holds, and if a table can state the strategy.
    pub fn plan(&mut self, point: &Point, claim: Claim) -> Result<Option<Plan>> {
        let claim = self.ground(claim)?;
        let Some(ability) = self.ability(claim).filter(|_| !claim.is_negated()) else {
            return Ok(None);
        };
        let (kind, shorter) = match ability.strategies {
            Strategies::Recall => (CueKind::View, CueKind::Last),
            Strategies::Memoryless => (CueKind::Last, CueKind::Last),
            Strategies::Perfect if self.is_positional(ability.objective) => {
                (CueKind::State, CueKind::State)
            }
            Strategies::Perfect => (CueKind::After, CueKind::State),
        };
        let starts = self.starts(point.0, &ability, kind)?;
        let Some(search) = self.find_any(&ability, kind, &starts)? else {
            return Ok(None);
        };
        if let Some(plan) = self.table(&search, &starts)? {
            return Ok(Some(plan));
        }
        // The plays are too many to list, but a strategy that forgets them may do as well.
        let starts = self.starts(point.0, &ability, shorter)?;
        let search = self.find_by(&ability, Basis::Cue(shorter), &starts)?;
        search.map_or(Ok(None), |search| self.table(&search, &starts))
    }

    /// A strategy that goes by no more than cues of this kind.
    fn find_any(
        &mut self,
        ability: &Ability,
        kind: CueKind,
        starts: &[Start],
    ) -> Result<Option<Search>> {
        let is_unbounded = self.inquiry.claims.horizon(ability.objective).is_none();
        let grows = matches!(kind, CueKind::View | CueKind::After);
        if !(is_unbounded && grows && self.goes_by_beliefs(ability.objective)?) {
            return self.find_by(ability, Basis::Cue(kind), starts);
        } else if kind == CueKind::After {
            return self.find_by(ability, Basis::Position, starts);
        }
        let simplest = self.find_by(ability, Basis::Window(0), starts)?;
        if simplest.is_some()
            || ability.group.len() == 1
            || self.find_by(ability, Basis::Pooled, starts)?.is_none()
        {
            return Ok(simplest);
        } else if self.survey()? != Survey::Cyclic {
            return self.find_by(ability, Basis::Cue(kind), starts);
        }
        for window in std::iter::successors(Some(1), |window| Some(window * 2))
            .take_while(|&window| window <= MAX_WINDOW)
        {
            let found = self.find_by(ability, Basis::Window(window), starts)?;
            if found.is_some()
                || self
                    .find_by(ability, Basis::CutOff(window), starts)?
                    .is_none()
            {
                return Ok(found);
            }
        }
        Err(UNDECIDED.into())
    }

    /// Returns the search with its last candidate, if that passes.
    fn find_by(
        &mut self,
        ability: &Ability,
        basis: Basis,
        starts: &[Start],
    ) -> Result<Option<Search>> {
        let mut subsets = Subsets::default();
        let memories = self.first_memories(basis, &mut subsets, starts)?;
        let configuration = |(&((node, claim), _), memories): (&Start, _)| Configuration {
            node,
            memories,
            claim,
        };
        let mut search = Search {
            group: ability.group.clone(),
            objective: ability.objective,
            basis,
            is_uniform: match basis {
                Basis::Cue(CueKind::After) | Basis::Position => false,
                Basis::Cue(CueKind::State) => !self.is_positional(ability.objective),
                _ => true,
            },
            subsets,
            starts: starts.iter().zip(memories).map(configuration).collect(),
            circuit: Circuit::default(),
            solver: Solver::new(&self.arena.meter, Clauses::Dropped),
            reached: Map::default(),
            options: Map::default(),
            clauses: Set::default(),
            model: None,
            chosen: Map::default(),
            order: Vec::new(),
            onward: Map::default(),
        };
        let mut held = 0;
        let passes = loop {
            let failures = self.replay(&mut search)?;
            let bytes = search.solver.bytes() + 96 * search.clauses.len();
            self.arena.spend(1, bytes.saturating_sub(held))?;
            held = held.max(bytes);
            if failures == 0 {
                break true;
            }
            if search.clauses.is_empty() {
                if self.wins(
                    &search.group,
                    search.objective,
                    search.starts[0].node,
                    search.objective,
                )? {
                    return Err(Error::Internal("a strategy does not pass its replay"));
                }
                break false;
            }
            search.model = search.solver.solve(&mut search.circuit, &[])?;
            if search.model.is_none() {
                break false;
            }
        };
        self.arena.states.held -= held;
        Ok(passes.then_some(search))
    }

    fn start(&mut self, situation: Situation, ability: &Ability, kind: CueKind) -> Result<Start> {
        let node = Node::Situation(situation);
        let cues = ability
            .group
            .iter()
            .map(|&role| self.cue(kind, node, role))
            .collect::<Result<_>>()?;
        Ok((
            (self.place(node, ability.objective)?, ability.objective),
            cues,
        ))
    }

    /// The positions that some member cannot tell from the actual one, each with cues of this kind.
    fn starts(&mut self, here: Situation, ability: &Ability, kind: CueKind) -> Result<Vec<Start>> {
        let mut starts = vec![self.start(here, ability, kind)?];
        if ability.strategies == Strategies::Recall {
            for &role in &ability.group {
                // The other members may tell apart the plays that the objective does not.
                let alike = match ability.group.len() {
                    1 => self.information_set_for(here, &[role], ability.objective)?,
                    _ => self.information_set(here, &[role])?,
                };
                for &there in alike.iter() {
                    starts.push(self.start(there, ability, kind)?);
                }
            }
        } else if ability.strategies == Strategies::Memoryless {
            let mut pending = vec![self.start(START, ability, kind)?];
            let mut seen = Set::default();
            while let Some(((node, claim), cues)) = pending.pop() {
                for edge in if seen.insert(node) {
                    self.edges(node)?
                } else {
                    Vec::new()
                } {
                    let next = self.after(node, edge, claim)?;
                    pending.push((
                        (next, claim),
                        self.cues_after(&cues, &ability.group, edge, next)?,
                    ));
                }
                if cues.iter().zip(&starts[0].1).any(|(a, b)| a == b) {
                    starts.push(((node, claim), cues));
                }
            }
        }
        Ok(starts)
    }

    fn cues_after(
        &mut self,
        cues: &[Cue],
        group: &[usize],
        edge: Edge,
        node: Node,
    ) -> Result<Vec<Cue>> {
        let after = cues
            .iter()
            .zip(group)
            .map(|(cue, &role)| self.cue_after(cue, role, edge, node));
        let after = after.collect::<Result<Vec<_>>>()?;
        self.arena
            .spend(8, after.iter().map(Cue::bytes).sum())
            .map(|()| after)
    }

    fn step(
        &mut self,
        from: &Configuration,
        edge: Edge,
        claim: Claim,
        search: &mut Search,
    ) -> Result<Configuration> {
        let node = self.after(from.node, edge, claim)?;
        let mut memories = Vec::new();
        for (&role, memory) in search.group.iter().zip(&from.memories) {
            memories.push(Rc::new(match (&**memory, search.basis) {
                (Memory::Cue(cue), _) => Memory::Cue(self.cue_after(cue, role, edge, node)?),
                (
                    Memory::Finite { possible, latest },
                    Basis::Window(window) | Basis::CutOff(window),
                ) => {
                    let mut latest = [&latest[..], &[self.arena.observation(edge, role)]].concat();
                    // A bounded search keeps one more observation, by which it can tell that the
                    // play has reached the bound.
                    let kept = window + usize::from(matches!(search.basis, Basis::CutOff(_)));
                    latest.drain(..latest.len().saturating_sub(kept));
                    Memory::Finite {
                        possible: self.subset_after(
                            &mut search.subsets,
                            &[role],
                            *possible,
                            edge,
                        )?,
                        latest,
                    }
                }
                (Memory::Finite { possible, .. }, Basis::Pooled) => {
                    let possible =
                        self.subset_after(&mut search.subsets, &search.group, *possible, edge)?;
                    Memory::Finite {
                        possible,
                        latest: Vec::new(),
                    }
                }
                _ => Memory::Finite {
                    possible: search.subsets.intern(vec![(node, claim)]),
                    latest: Vec::new(),
                },
            }));
        }
        let configuration = Configuration {
            node,
            memories,
            claim,
        };
        let bytes = if search.reached.contains_key(&configuration) {
            0
        } else {
            128 + configuration
                .memories
                .iter()
                .map(|memory| memory.bytes())
                .sum::<usize>()
        };
        self.arena.spend(8, bytes).map(|()| configuration)
    }

    /// The strategy that a search has found, as rows with cues like those of the starts. `None` if
    /// they are too many.
    fn table(&mut self, search: &Search, starts: &[Start]) -> Result<Option<Plan>> {
        if let Basis::Cue(_) = search.basis {
            let row = |key: &(usize, Rc<Memory>)| match &*key.1 {
                Memory::Cue(cue) => Some((key.0, cue.clone(), search.chosen[key])),
                Memory::Finite { .. } => None,
            };
            return Ok(search.order.iter().map(row).collect());
        }
        // Unfolding: each play of the strategy is followed with the cues that it gives.
        let firsts = search
            .starts
            .iter()
            .zip(starts)
            .map(|(configuration, start)| (configuration, start.1.clone(), 0));
        let mut pending = Vec::from_iter(firsts);
        let mut seen = Set::default();
        let mut rows = Set::default();
        let mut plan = Plan::new();
        while let Some((configuration, cues, length)) = pending.pop() {
            // A play that is longer than there are configurations goes round.
            if length > search.onward.len() || seen.len() > MAX_UNFOLDED {
                return Ok(None);
            }
            let Some(onward) = search
                .onward
                .get(configuration)
                .filter(|_| seen.insert((configuration, cues.clone())))
            else {
                continue;
            };
            for ((&role, cue), memory) in
                search.group.iter().zip(&cues).zip(&configuration.memories)
            {
                if rows.insert((role, cue.clone())) {
                    plan.push((role, cue.clone(), search.chosen[&(role, memory.clone())]));
                }
            }
            for (edge, next) in onward {
                pending.push((
                    next,
                    self.cues_after(&cues, &search.group, *edge, next.node)?,
                    length + 1,
                ));
            }
        }
        Ok(Some(plan))
    }

    /// Plays the candidate out against all opposition, and returns how often it has failed.
    fn replay(&mut self, search: &mut Search) -> Result<usize> {
        search.chosen.clear();
        search.order.clear();
        search.onward.clear();
        let [comes, stays] = demands(&self.inquiry.claims, search.objective);
        // For each configuration on the way: that it is reached, the moves chosen there, and the
        // configurations still to look at.
        let mut way = vec![(Wire::TRUE, Vec::new(), search.starts.clone())];
        let mut seen = Set::default();
        let mut open = Map::default();
        let mut failures = 0;
        while failures < COUNTEREXAMPLES
            && let Some((from, chosen, next)) = way.last_mut()
        {
            let Some(configuration) = next.pop() else {
                open.remove(from);
                way.pop();
                continue;
            };
            let reached = search.reached(&configuration);
            search.require(
                chosen
                    .iter()
                    .map(|&wire: &Wire| !wire)
                    .chain([!*from, reached])
                    .collect(),
            )?;
            if let Some(&since) = open.get(&reached).filter(|_| comes) {
                if stays {
                    return Err(ENDLESS.into());
                }
                let round: &[(Wire, Vec<Wire>, _)] = &way[since..];
                search.require(
                    round
                        .iter()
                        .flat_map(|step| &step.1)
                        .map(|&wire| !wire)
                        .chain([!reached])
                        .collect(),
                )?;
                failures += 1;
            } else if seen.insert(reached) {
                match self.play_on(&configuration, reached, search)? {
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

    /// The wires of the candidate's moves at a configuration, and the configurations that they can
    /// lead to. `None` if it fails there.
    fn play_on(
        &mut self,
        configuration: &Configuration,
        reached: Wire,
        search: &mut Search,
    ) -> Result<Option<(Vec<Wire>, Vec<Configuration>)>> {
        let is_settled =
            self.progress(configuration.node, Step::Open, configuration.claim)? == Claim::TRUE;
        let mut edges = if is_settled {
            Vec::new()
        } else {
            self.edges(configuration.node)?
        };
        if edges.is_empty()
            && self.progress(configuration.node, Step::End, configuration.claim)? == Claim::TRUE
        {
            return Ok(Some((Vec::new(), Vec::new())));
        }
        let Some(Some(hint)) = self.solve(
            &search.group,
            search.objective,
            configuration.node,
            configuration.claim,
        )?
        else {
            return search.require(vec![!reached]).map(|()| None);
        };
        if let (Basis::CutOff(window), Some(Memory::Finite { latest, .. })) = (
            search.basis,
            configuration.memories.first().map(|memory| &**memory),
        ) && latest.len() > window
        {
            return Ok(Some((Vec::new(), Vec::new())));
        }
        let (all, mut wires) = (edges.clone(), Vec::new());
        for (role, memory) in search
            .group
            .clone()
            .into_iter()
            .zip(&configuration.memories)
        {
            let key = (role, memory.clone());
            let legal = self.arena.moves(&all, role);
            let options = legal
                .iter()
                .map(|&choice| search.option(&key, choice))
                .collect::<Result<Vec<_>>>()?;
            search.require([&options[..], &[!reached]].concat())?;
            if !search.chosen.contains_key(&key) {
                let choice = search
                    .by_model(&key)
                    .unwrap_or(self.arena.joint_move(hint)[role]);
                search.chosen.insert(key.clone(), choice);
                search.order.push(key.clone());
            }
            let choice = search.chosen[&key];
            wires.push(search.option(&key, choice)?);
            edges.retain(|&edge| self.arena.joint_move(edge)[role] == choice);
        }
        let mut next = Vec::new();
        for &edge in edges.iter().rev() {
            let rest = self.progress(configuration.node, Step::Along(edge), configuration.claim)?;
            next.push(self.step(configuration, edge, rest, search)?);
        }
        if !matches!(search.basis, Basis::Cue(_)) {
            search.onward.insert(
                configuration.clone(),
                edges
                    .iter()
                    .rev()
                    .copied()
                    .zip(next.iter().cloned())
                    .collect(),
            );
        }
        // There is no joint move if a member's move is not legal here.
        Ok((!edges.is_empty()).then_some((wires, next)))
    }
}
