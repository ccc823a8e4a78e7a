//! Orders on graphs: strongly connected components, for strata and loops, and the order of shared
//! formulas.

use std::hash::Hash;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::interner::Set;

/// The strongly connected components of a graph, each after all that it has an edge to.
#[derive(Clone, Debug)]
pub(crate) struct Components {
    pub members: Vec<Vec<usize>>,
    /// For each vertex, the index of its component in `members`.
    pub of: Vec<usize>,
}

impl Components {
    pub fn new(vertices: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut graph = DiGraph::<(), ()>::with_capacity(vertices, 0);
        for _ in 0..vertices {
            graph.add_node(());
        }
        for (from, to) in edges {
            graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
        }
        // Kosaraju's, because petgraph's Tarjan recurses as deep as the graph.
        let mut members: Vec<Vec<usize>> = kosaraju_scc(&graph)
            .into_iter()
            .map(|found| found.into_iter().map(NodeIndex::index).collect())
            .collect();
        let mut of = vec![0; vertices];
        for (component, vertices) in members.iter_mut().enumerate() {
            vertices.sort_unstable();
            vertices.iter().for_each(|&vertex| of[vertex] = component);
        }
        Self { members, of }
    }
}

/// The vertices of an acyclic graph from `root` on, each once and after its successors. It needs no
/// deep stack.
pub(crate) fn post_order<V: Copy + Eq + Hash, E>(
    root: V,
    mut successors: impl FnMut(V) -> Result<Vec<V>, E>,
) -> Result<Vec<V>, E> {
    let mut order = Vec::new();
    let mut seen = Set::default();
    let mut pending = vec![(root, false)];
    while let Some((vertex, is_finished)) = pending.pop() {
        if is_finished {
            order.push(vertex);
        } else if seen.insert(vertex) {
            pending.push((vertex, true));
            pending.extend(
                successors(vertex)?
                    .into_iter()
                    .rev()
                    .map(|successor| (successor, false)),
            );
        }
    }
    Ok(order)
}
