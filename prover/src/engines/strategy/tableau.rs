//! Whether some continuation satisfies a claim that mixes or nests `always` and `eventually`.
//!
//! This is the tableau for linear time (Wolper, 1985) on the graph of the game. A vertex is a node
//! with what is still asked of the play. A play that goes round for ever satisfies the claim if it
//! puts off no `until` in every step of its cycle, so the search looks for a strongly connected
//! component like that (Couvreur, 1999).

use std::collections::VecDeque;

use super::Strategy;
use super::arena::{Edge, Node};
use super::progress::Step;
use crate::error::{Error, Result};
use crate::graph::Components;
use crate::interner::{Map, Set};
use crate::query::{Claim, Statement};

/// One way to satisfy some claims through a step.
#[derive(Clone, Default)]
struct Branch {
    /// The claims about this step that are still to be taken apart, and those that have been.
    open: Vec<Claim>,
    done: Vec<Claim>,
    /// What that leaves for the rest of the play, and the `until`s among it whose goals have not
    /// come yet.
    rest: Vec<Claim>,
    put_off: Vec<Claim>,
}

struct Arc {
    edge: Edge,
    to: usize,
    put_off: Vec<Claim>,
}

#[derive(Default)]
struct Tableau {
    vertices: Vec<(Node, Claim)>,
    numbers: Map<(Node, Claim), usize>,
    /// By vertex. One that has not been expanded has none.
    arcs: Vec<Vec<Arc>>,
}

impl Tableau {
    /// The number of a vertex, and whether it is new.
    fn add(&mut self, vertex: (Node, Claim)) -> (usize, bool) {
        let number = *self.numbers.entry(vertex).or_insert(self.vertices.len());
        let is_new = number == self.vertices.len();
        if is_new {
            self.vertices.push(vertex);
            self.arcs.push(Vec::new());
        }
        (number, is_new)
    }

    /// A shortest path of arcs that `may_take`, up to the first that `is_last`.
    fn path(
        &self,
        from: usize,
        may_take: impl Fn(&Arc) -> bool,
        is_last: impl Fn(&Arc) -> bool,
    ) -> Option<Vec<&Arc>> {
        let mut queue = VecDeque::from([from]);
        let mut ways = Map::<usize, (usize, &Arc)>::default();
        while let Some(mut vertex) = queue.pop_front() {
            for arc in self.arcs[vertex].iter().filter(|arc| may_take(arc)) {
                if is_last(arc) {
                    let mut path = vec![arc];
                    while vertex != from {
                        path.push(ways[&vertex].1);
                        vertex = ways[&vertex].0;
                    }
                    path.reverse();
                    return Some(path);
                }
                if arc.to != from && !ways.contains_key(&arc.to) {
                    ways.insert(arc.to, (vertex, arc));
                    queue.push_back(arc.to);
                }
            }
        }
        None
    }

    fn path_from_root(&self, to: usize) -> Option<Vec<&Arc>> {
        if to == 0 {
            Some(Vec::new())
        } else {
            self.path(0, |_| true, |arc| arc.to == to)
        }
    }

    /// A path from the root that ends with a cycle on which every `until` comes to its goal.
    fn lasso(&self) -> Option<Vec<&Arc>> {
        let edges = self
            .arcs
            .iter()
            .enumerate()
            .flat_map(|(from, arcs)| arcs.iter().map(move |arc| (from, arc.to)));
        let Components { members, of } = Components::new(self.vertices.len(), edges);
        let is_fair = |members: &&Vec<usize>| {
            let arcs = members.iter().flat_map(|&vertex| &self.arcs[vertex]);
            let mut inside = arcs.filter(|arc| of[arc.to] == of[members[0]]);
            let mut always_put_off = inside.next().map(|first| first.put_off.clone());
            inside.for_each(|arc| {
                always_put_off
                    .iter_mut()
                    .for_each(|all| all.retain(|until| arc.put_off.contains(until)))
            });
            always_put_off.is_some_and(|all| all.is_empty())
        };
        let entry = members
            .iter()
            .filter(is_fair)
            .map(|members| members[0])
            .min()?;
        let is_inside = |arc: &Arc| of[arc.to] == of[entry];
        let mut cycle = self.path(entry, is_inside, |arc| arc.to == entry)?;
        while let Some(until) = cycle[0]
            .put_off
            .iter()
            .find(|until| cycle.iter().all(|arc| arc.put_off.contains(until)))
        {
            let detour = self.path(entry, is_inside, |arc| !arc.put_off.contains(until))?;
            let end = detour.last()?.to;
            cycle.extend(detour);
            if end != entry {
                cycle.extend(self.path(end, is_inside, |arc| arc.to == entry)?);
            }
        }
        Some([self.path_from_root(entry)?, cycle].concat())
    }
}

impl Strategy<'_> {
    /// The ways to satisfy a claim through one step.
    fn branches(&mut self, node: Node, step: Step, claim: Claim) -> Result<Vec<Branch>> {
        let mut pending = vec![Branch {
            open: vec![claim],
            ..Branch::default()
        }];
        let mut complete = Vec::new();
        while let Some(mut branch) = pending.pop() {
            self.arena.spend(2 + branch.done.len() / 8, 0)?;
            match branch.open.pop() {
                None => {
                    self.arena
                        .spend(1, 96 + 4 * (branch.rest.len() + branch.put_off.len()))?;
                    complete.push(Branch {
                        done: Vec::new(),
                        ..branch
                    });
                }
                Some(claim) if branch.done.contains(&claim) => pending.push(branch),
                Some(claim) => {
                    branch.done.push(claim);
                    pending.extend(self.expand(node, step, claim, branch)?.into_iter().rev());
                }
            }
        }
        Ok(complete)
    }

    /// Takes one claim apart. Each branch that is returned is one case of it.
    fn expand(
        &mut self,
        node: Node,
        step: Step,
        claim: Claim,
        mut branch: Branch,
    ) -> Result<Vec<Branch>> {
        if self.inquiry.claims.horizon(claim).is_some() {
            let rest = self.progress(node, step, claim)?;
            branch.rest.push(rest);
            return Ok(if rest == Claim::FALSE {
                Vec::new()
            } else {
                vec![branch]
            });
        }
        let goes_on = step != Step::End;
        let case = |now: &[Claim], later: Option<Claim>| {
            let mut case = branch.clone();
            case.open.extend(now);
            case.rest.extend(later);
            case
        };
        Ok(
            match (&*self.inquiry.claims.statement(claim), claim.is_negated()) {
                (Statement::And(operands), false) => vec![case(operands, None)],
                (Statement::And(operands), true) => {
                    let cases: Vec<_> = operands.iter().map(|&operand| !operand).collect();
                    if self.is_plainly_so(node, step, &cases)? {
                        vec![case(&[], None)]
                    } else {
                        cases.iter().map(|&one| case(&[one], None)).collect()
                    }
                }
                (Statement::Next(body), negated) if goes_on => {
                    vec![case(&[], Some(body.negate_if(negated)))]
                }
                (Statement::Next(_), negated) => {
                    negated.then(|| case(&[], None)).into_iter().collect()
                }
                (Statement::Until(meanwhile, goal), false) => {
                    let mut cases = vec![case(&[*goal], None)];
                    if goes_on && !self.is_plainly_so(node, step, &[*goal])? {
                        let mut waiting = case(&[*meanwhile], Some(claim));
                        waiting.put_off.push(claim);
                        cases.push(waiting);
                    }
                    cases
                }
                (Statement::Until(meanwhile, goal), true) => {
                    if !goes_on || self.is_plainly_so(node, step, &[!*meanwhile])? {
                        vec![case(&[!*goal], None)]
                    } else {
                        vec![
                            case(&[!*goal, !*meanwhile], None),
                            case(&[!*goal], Some(claim)),
                        ]
                    }
                }
                _ => return Err(Error::Internal("a claim is not ground")),
            },
        )
    }

    /// Whether this step alone makes one of the claims hold, so that no other case needs a look.
    fn is_plainly_so(&mut self, node: Node, step: Step, cases: &[Claim]) -> Result<bool> {
        for &case in cases {
            if self.inquiry.claims.horizon(case).is_some()
                && self.progress(node, step, case)? == Claim::TRUE
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The steps of a play from here on which the claim holds: until that is settled, or once round
    /// its cycle.
    pub(super) fn satisfying_play(
        &mut self,
        node: Node,
        claim: Claim,
    ) -> Result<Option<Vec<Edge>>> {
        let (mut tableau, mut next_look) = (Tableau::default(), 16);
        let mut pending = vec![tableau.add((self.place(node, claim)?, claim)).0];
        let steps = |path: Vec<&Arc>| path.into_iter().map(|arc| arc.edge).collect();
        while let Some(vertex) = pending.pop() {
            let (node, claim) = tableau.vertices[vertex];
            if self.known().unsatisfiable.contains(&(node, claim)) {
                continue;
            }
            let edges = if claim == Claim::TRUE {
                Vec::new()
            } else {
                self.edges(node)?
            };
            if edges.is_empty() && !self.branches(node, Step::End, claim)?.is_empty() {
                return Ok(tableau.path_from_root(vertex).map(steps));
            }
            let first_new = pending.len();
            for edge in edges {
                for Branch { rest, put_off, .. } in self.branches(node, Step::Along(edge), claim)? {
                    let rest = self.flat_and(rest)?;
                    if rest != Claim::FALSE {
                        let (to, is_new) = tableau.add((self.after(node, edge, rest)?, rest));
                        pending.extend(is_new.then_some(to));
                        tableau.arcs[vertex].push(Arc { edge, to, put_off });
                    }
                }
            }
            pending[first_new..].reverse();
            // Looking each time that the graph has doubled finds a cycle early, at twice the cost
            // of looking once.
            if tableau.vertices.len() >= next_look {
                next_look = 2 * tableau.vertices.len();
                self.arena.spend(next_look, 0)?;
                if let Some(lasso) = tableau.lasso() {
                    return Ok(Some(steps(lasso)));
                }
            }
        }
        let lasso = tableau.lasso().map(steps);
        if lasso.is_none() {
            self.known().unsatisfiable.extend(tableau.vertices);
        }
        Ok(lasso)
    }

    /// Whether progression alone could miss a cycle that satisfies the claim, or could go on
    /// growing.
    pub(super) fn needs_tableau(&self, claim: Claim) -> bool {
        let claims = &self.inquiry.claims;
        let (mut pending, mut seen) = (vec![claim], Set::default());
        while let Some(part) = pending.pop() {
            if claims.horizon(part).is_none() && seen.insert(part) {
                let statement = claims.statement(part);
                let is_unbounded = |operand: &Claim| claims.horizon(*operand).is_none();
                if matches!(*statement, Statement::Until(..))
                    && statement.operands().iter().any(is_unbounded)
                {
                    return true;
                }
                pending.extend(statement.operands());
            }
        }
        super::perfect::demands(claims, claim) == [true, true]
    }
}
