//! The tree of the plays that comply, written out.

use super::Strategy;
use super::arena::{Node, START};
use crate::error::Result;
use crate::interner::Interner;
use crate::rules::{Relation, TermId};
use crate::theory::Observation;

/// A situation. They are listed breadth first.
pub(crate) struct Branch {
    pub parent: Option<usize>,
    pub length: usize,
    pub children: std::ops::Range<usize>,
    /// By role: its move and percepts on the way here, and a number for its whole view.
    pub observed: Vec<Observation>,
    pub views: Vec<u32>,
    /// By role, if the play is over.
    pub goals: Option<Vec<Vec<TermId>>>,
}

impl Strategy<'_> {
    pub fn tree(&mut self, depth: usize) -> Result<Vec<Branch>> {
        let roles = 0..self.inquiry.theory.roles.len();
        let mut views = Interner::default();
        let start = Branch {
            parent: None,
            length: 0,
            children: 0..0,
            observed: Vec::new(),
            views: vec![views.intern(&[]); roles.len()],
            goals: None,
        };
        let mut tree = vec![start];
        let mut situations = vec![START];
        let mut done = 0;
        while let Some(&situation) = situations.get(done) {
            let edges = self.edges(Node::Situation(situation))?;
            let first = tree.len();
            if edges.is_empty() {
                self.inquiry
                    .grounder
                    .enter(&self.arena.fluents(Node::Situation(situation)));
                tree[done].goals = Some(self.inquiry.grounder.by_role(Relation::GOAL)?);
            }
            for edge in if tree[done].length < depth {
                edges
            } else {
                Vec::new()
            } {
                self.arena.spend(16, 512 + 128 * roles.len())?;
                let observed = roles
                    .clone()
                    .map(|role| self.arena.observed(edge, role))
                    .collect();
                let views = roles
                    .clone()
                    .map(|role| {
                        views.intern(&[tree[done].views[role], self.arena.observation(edge, role)])
                    })
                    .collect();
                tree.push(Branch {
                    parent: Some(done),
                    length: tree[done].length + 1,
                    children: 0..0,
                    observed,
                    views,
                    goals: None,
                });
                situations.push(self.arena.child(situation, edge));
            }
            tree[done].children = first..tree.len();
            done += 1;
        }
        Ok(tree)
    }
}
