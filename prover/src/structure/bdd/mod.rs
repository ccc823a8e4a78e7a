//! Binary decision diagrams (Bryant, 1986) whose variables can be put anywhere in the order.
//!
//! A node's `level` is the number of its variable, and the order is kept beside it. A new variable
//! changes the order of no two others, so all diagrams stay as they are.

mod numbers;

pub(super) use numbers::Masses;

use crate::budget::{Meter, bytes_of};
use crate::error::{Limit, Result};
use crate::interner::Set;
use crate::nodes::{Id, LEAF, Node, Nodes, ONE, ZERO};
use crate::tuning::structures::{MAX_CACHE, MAX_NODES, STEPS_PER_OPERATION};

pub(crate) type Variable = usize;

pub(crate) const TOO_LARGE: Limit =
    Limit::Unsupported("the plays that the formula speaks of are too irregular for a diagram");

/// A set of variables that are to be quantified.
pub(crate) struct Quantifier {
    has: Vec<bool>,
    /// The one that comes last in the order.
    last: Option<Variable>,
    /// Tells its results in the cache from all others.
    tag: u32,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Key(Id, Id, u32);

const AND: u32 = 1;
const OR: u32 = 2;
const XOR: u32 = 3;
const SUM: u32 = 4;
const PRODUCT: u32 = 5;

pub(crate) struct Bdds {
    nodes: Nodes,
    /// By variable, its place in the order.
    ranks: Vec<u32>,
    /// The latest results. One takes the place of another.
    cache: Vec<(Key, Id)>,
    tags: u32,
    pub meter: Meter,
}

impl Bdds {
    pub fn new(meter: Meter) -> Self {
        Self {
            nodes: Nodes::default(),
            ranks: Vec::new(),
            cache: vec![Default::default(); 1 << 10],
            tags: PRODUCT,
            meter,
        }
    }

    /// All variables from the top down. The old ones must keep their order.
    pub fn set_order(&mut self, order: &[Variable]) {
        self.ranks.resize(order.len(), 0);
        for (rank, &variable) in order.iter().enumerate() {
            self.ranks[variable] = rank as u32;
        }
    }

    /// How many nodes have been made.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Frees all nodes but those below some roots, by copying. The roots get their new numbers.
    pub fn collect(&mut self, roots: Vec<&mut Id>) -> Result<(), Limit> {
        self.meter.spend(self.nodes.len() / 4)?;
        self.nodes.keep_below(roots);
        self.cache.fill(Default::default());
        Ok(())
    }

    /// A variable's place in the order.
    pub fn place(&self, variable: Variable) -> usize {
        self.ranks[variable] as usize
    }

    /// That these variables have these values.
    pub fn cube(&mut self, mut values: Vec<(Variable, bool)>) -> Id {
        values.sort_by_key(|&(variable, _)| self.ranks[variable]);
        values.into_iter().rfold(ONE, |rest, (variable, value)| {
            let [low, high] = if value { [ZERO, rest] } else { [rest, ZERO] };
            self.nodes.decision(variable as u32, low, high)
        })
    }

    /// The last variable in the order that a diagram tests.
    pub fn last_variable(&mut self, root: Id) -> Result<Option<Variable>, Limit> {
        let tested = self
            .below(root)?
            .into_iter()
            .map(|id| self.nodes.get(id).level);
        let variables = tested.filter(|&level| level != LEAF);
        Ok(variables
            .map(|level| level as usize)
            .max_by_key(|&variable| self.ranks[variable]))
    }

    /// A diagram's nodes and leaves.
    fn below(&mut self, root: Id) -> Result<Vec<Id>, Limit> {
        let (mut all, mut seen, mut done) = (vec![root], Set::default(), 0);
        while let Some(&id) = all.get(done) {
            self.meter.spend(1)?;
            let node = self.nodes.get(id);
            if node.level != LEAF {
                all.extend(
                    [node.low, node.high]
                        .into_iter()
                        .filter(|&child| seen.insert(child)),
                );
            }
            done += 1;
        }
        Ok(all)
    }

    pub fn variable(&mut self, variable: Variable) -> Id {
        self.nodes.decision(variable as u32, ZERO, ONE)
    }

    pub fn quantifier(&mut self, has: impl Fn(Variable) -> bool) -> Quantifier {
        let has: Vec<_> = (0..self.ranks.len()).map(has).collect();
        let members = (0..has.len()).filter(|&variable| has[variable]);
        self.tags += 1;
        Quantifier {
            last: members.max_by_key(|&variable| self.ranks[variable]),
            has,
            tag: self.tags,
        }
    }

    #[inline]
    fn rank(&self, node: Node) -> u32 {
        self.ranks.get(node.level as usize).copied().unwrap_or(LEAF)
    }

    /// The variable that two diagrams start with, and their cases for it.
    #[inline]
    fn split(&self, a: Id, b: Id) -> (Node, [Id; 2], [Id; 2]) {
        let (first, second) = (self.nodes.get(a), self.nodes.get(b));
        let top = if self.rank(first) <= self.rank(second) {
            first
        } else {
            second
        };
        (top, first.cases(a, top.level), second.cases(b, top.level))
    }

    #[inline]
    fn slot(&self, Key(a, b, tag): Key) -> usize {
        // The older diagram is mostly the large one, and is walked in about the order in which its
        // nodes were made. So that order is kept, and the other is scattered. It goes no further
        // than the processor's cache reaches, which then serves many walks of one small diagram.
        let (near, far) = if a > ONE { (a, b) } else { (b, a) };
        let scattered = (far ^ tag.wrapping_mul(0x85eb_ca6b)).wrapping_mul(0x9e37_79b9) >> 16;
        near.wrapping_add(scattered) as usize & (self.cache.len() - 1)
    }

    #[inline]
    fn cached(&self, key: Key) -> Option<Id> {
        let (known, result) = self.cache[self.slot(key)];
        (known == key).then_some(result)
    }

    #[inline]
    fn keep(&mut self, key: Key, result: Id) -> Result<Id, Limit> {
        let slot = self.slot(key);
        self.cache[slot] = (key, result);
        if self.meter.spend(STEPS_PER_OPERATION)? {
            self.review()?;
        }
        Ok(result)
    }

    #[cold]
    fn review(&mut self) -> Result<(), Limit> {
        if self.nodes.len() > MAX_NODES {
            return Err(TOO_LARGE);
        }
        let work = self.nodes.len().max(self.meter.steps() as usize / 16);
        if work > self.cache.len() && self.cache.len() < MAX_CACHE {
            self.hold(5 * bytes_of(&self.cache))?;
            let larger = vec![Default::default(); 4 * self.cache.len()];
            for entry in std::mem::replace(&mut self.cache, larger) {
                let slot = self.slot(entry.0);
                self.cache[slot] = entry;
            }
        }
        self.hold(bytes_of(&self.cache))
    }

    /// The nodes count twice, since their tables double when they grow.
    fn hold(&mut self, cache_bytes: usize) -> Result<(), Limit> {
        self.meter.hold(2 * self.nodes.bytes() + cache_bytes)
    }

    pub fn and(&mut self, a: Id, b: Id) -> Result<Id, Limit> {
        self.apply::<AND>(a, b)
    }

    pub fn or(&mut self, a: Id, b: Id) -> Result<Id, Limit> {
        self.apply::<OR>(a, b)
    }

    pub fn xor(&mut self, a: Id, b: Id) -> Result<Id, Limit> {
        self.apply::<XOR>(a, b)
    }

    pub fn negate_if(&mut self, a: Id, negate: bool) -> Result<Id, Limit> {
        self.xor(a, Id::from(negate))
    }

    fn apply<const OPERATION: u32>(&mut self, a: Id, b: Id) -> Result<Id, Limit> {
        let (a, b) = (a.min(b), a.max(b));
        match (OPERATION, a) {
            (XOR, _) if a == b => return Ok(ZERO),
            (AND, ZERO) | (OR, ONE) => return Ok(a),
            (AND, ONE) | (OR | XOR, ZERO) => return Ok(b),
            _ if a == b => return Ok(a),
            _ => {}
        }
        let key = Key(a, b, OPERATION);
        if let Some(result) = self.cached(key) {
            return Ok(result);
        }
        let (top, first, second) = self.split(a, b);
        let low = self.apply::<OPERATION>(first[0], second[0])?;
        let high = self.apply::<OPERATION>(first[1], second[1])?;
        let result = self.nodes.decision(top.level, low, high);
        self.keep(key, result)
    }

    /// The relational product: that both hold for some values of the quantified variables.
    pub fn exists(&mut self, bound: &Quantifier, a: Id, b: Id) -> Result<Id, Limit> {
        let (a, b) = (a.min(b), a.max(b));
        if a == ZERO || b == ONE {
            return Ok(a);
        }
        let key = Key(a, b, bound.tag);
        if let Some(result) = self.cached(key) {
            return Ok(result);
        }
        let (top, first, second) = self.split(a, b);
        if bound
            .last
            .is_none_or(|last| self.ranks[last] < self.rank(top))
        {
            return self.and(a, b);
        }
        let low = self.exists(bound, first[0], second[0])?;
        let result = match bound.has[top.level as usize] {
            true if low == ONE => ONE,
            true => {
                let high = self.exists(bound, first[1], second[1])?;
                self.or(low, high)?
            }
            false => {
                let high = self.exists(bound, first[1], second[1])?;
                self.nodes.decision(top.level, low, high)
            }
        };
        self.keep(key, result)
    }

    /// The order in which to conjoin diagrams: it keeps each operation near the top of the result.
    pub fn bottom_up(&self, mut diagrams: Vec<Id>) -> Vec<Id> {
        diagrams.sort_by_key(|&diagram| std::cmp::Reverse(self.rank(self.nodes.get(diagram))));
        diagrams
    }

    pub fn all(&mut self, start: Id, diagrams: Vec<Id>) -> Result<Id, Limit> {
        let mut diagrams = self.bottom_up(diagrams).into_iter();
        diagrams.try_fold(start, |all, diagram| self.and(all, diagram))
    }

    pub fn exactly_one(&mut self, mut variables: Vec<Variable>) -> Id {
        variables.sort_by_key(|&variable| std::cmp::Reverse(self.ranks[variable]));
        let (mut none, mut one) = (ONE, ZERO);
        for variable in variables {
            one = self.nodes.decision(variable as u32, one, none);
            none = self.nodes.decision(variable as u32, none, ZERO);
        }
        one
    }

    /// Up to `most` models of a diagram over these variables, each as those that are true in it.
    pub fn models(
        &mut self,
        root: Id,
        variables: &[Variable],
        most: usize,
    ) -> Result<Vec<Vec<Variable>>, Limit> {
        let mut variables = variables.to_vec();
        variables.sort_by_key(|&variable| self.ranks[variable]);
        let (mut models, mut chosen) = (Vec::new(), Vec::new());
        // A diagram, how many variables are above it, how many of those are true, and the last
        // if it is.
        let mut pending = vec![(root, 0, 0, None)];
        while let (Some((id, above, count, last)), true) = (pending.pop(), models.len() < most) {
            self.meter.spend(1)?;
            chosen.truncate(count);
            chosen.extend(last);
            match variables.get(above) {
                _ if id == ZERO => {}
                None => models.push(chosen.clone()),
                Some(&variable) => {
                    let [low, high] = self.nodes.get(id).cases(id, variable as u32);
                    pending.push((high, above + 1, chosen.len(), Some(variable)));
                    pending.push((low, above + 1, chosen.len(), None));
                }
            }
        }
        Ok(models)
    }

    pub fn evaluate(&self, mut diagram: Id, value: impl Fn(Variable) -> bool) -> bool {
        while diagram > ONE {
            let node = self.nodes.get(diagram);
            diagram = if value(node.level as usize) {
                node.high
            } else {
                node.low
            };
        }
        diagram == ONE
    }

    /// Those of some variables that have one value in all models of a diagram, each with it.
    pub fn backbone(
        &mut self,
        root: Id,
        variables: &[Variable],
    ) -> Result<Vec<(Variable, bool)>, Limit> {
        // For each rank: whether some path has its variable false, and whether some has it true; and
        // how far the edges reach that start by skipping it.
        let count = self.ranks.len();
        let (mut values, mut skipped) = (vec![[false; 2]; count], vec![0; count + 1]);
        let rank_of = |id| (self.rank(self.nodes.get(id)) as usize).min(count);
        skipped[0] = rank_of(root);
        let mut seen = vec![0u64; root as usize / 64 + 1];
        let (mut pending, mut visited) = (vec![root], 0);
        while let Some(id) = pending.pop() {
            let (word, bit) = (&mut seen[id as usize / 64], 1 << (id % 64));
            if id <= ONE || *word & bit != 0 {
                continue;
            }
            *word |= bit;
            visited += 1;
            let (node, rank) = (self.nodes.get(id), rank_of(id));
            for (value, child) in [node.low, node.high].into_iter().enumerate() {
                if child != ZERO {
                    values[rank][value] = true;
                    skipped[rank + 1] = skipped[rank + 1].max(rank_of(child));
                    pending.push(child);
                }
            }
        }
        let mut reach = 0;
        for (rank, values) in values.iter_mut().enumerate() {
            reach = reach.max(skipped[rank]);
            if rank < reach {
                *values = [true; 2];
            }
        }
        self.meter.spend(visited / 2)?;
        let settled = |&variable: &Variable| {
            let [may_fail, may_hold] = values[self.ranks[variable] as usize];
            (may_fail != may_hold).then_some((variable, may_hold))
        };
        Ok(variables.iter().filter_map(settled).collect())
    }

    /// Extends an assignment so that both diagrams hold, whatever the variables left open are.
    /// Returns whether that can be done. Where there is a choice, a variable gets the value it `prefers`.
    pub fn satisfy(
        &mut self,
        [a, b]: [Id; 2],
        values: &mut [Option<bool>],
        prefers: &[bool],
        failed: &mut Set<[Id; 2]>,
    ) -> Result<bool, Limit> {
        if a == ZERO || b == ZERO || failed.contains(&[a, b]) {
            return Ok(false);
        } else if a == ONE && b == ONE {
            return Ok(true);
        }
        self.meter.spend(STEPS_PER_OPERATION)?;
        let (top, first, second) = self.split(a, b);
        let variable = top.level as usize;
        let given = values[variable];
        for value in [prefers[variable], !prefers[variable]] {
            let cases = [first[usize::from(value)], second[usize::from(value)]];
            if given.is_none_or(|given| given == value)
                && self.satisfy(cases, values, prefers, failed)?
            {
                values[variable] = Some(value);
                return Ok(true);
            }
        }
        failed.insert([a, b]);
        Ok(false)
    }
}
