//! Resolves a recursive stratum. Its ground atoms were defined over placeholder inputs; most turn
//! out not to depend on themselves and become plain gates. The rest become the loops of Lin and
//! Zhao (2004).

use super::{Circuit, Node, Wire};
use crate::budget::Meter;
use crate::error::Limit;
use crate::graph::Components;

/// Kleene's three values, with unknown in the middle, so that AND is the minimum and OR the
/// maximum.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Truth {
    False,
    Doubt,
    True,
}

/// The graph of the definitions. Its vertices are the wires from node `first` on: a gate and its
/// negation are two.
struct Knot<'a> {
    first: usize,
    definitions: &'a [Wire],
    /// For each vertex, the wire that replaces it.
    tied: Vec<Wire>,
    operands: Vec<Wire>,
}

/// Returns each atom's wire, or else an atom that depends on its own negation.
///
/// Atom `i` has the placeholder `first + 2i` where it is used positively, and `first + 2i + 1`
/// where it is negated.
pub(super) fn tie(
    circuit: &mut Circuit,
    first: usize,
    definitions: &[Wire],
    meter: &mut Meter,
) -> Result<Result<Vec<Wire>, usize>, Limit> {
    let size = 2 * (circuit.len() - first);
    let mut knot = Knot {
        first,
        definitions,
        tied: vec![Wire::FALSE; size],
        operands: Vec::new(),
    };
    let atoms = || (0..definitions.len()).map(|atom| Wire::of(first + 2 * atom));
    if knot.tie_without_cycles(circuit, meter)? {
        return Ok(Ok(atoms().map(|wire| knot.tied(wire)).collect()));
    }
    let mut reached = vec![false; size];
    let mut edges = Vec::new();
    let mut pending = Vec::from_iter(atoms());
    while let Some(wire) = pending.pop() {
        let Some(from) = knot
            .vertex(wire)
            .filter(|&vertex| !std::mem::replace(&mut reached[vertex], true))
        else {
            continue;
        };
        for successor in knot.successors(circuit, wire) {
            meter.spend(2)?;
            edges.extend(knot.vertex(successor).map(|to| (from, to)));
            pending.push(successor);
        }
    }
    for members in Components::new(size, edges)
        .members
        .into_iter()
        .filter(|members| reached[members[0]])
    {
        meter.spend(members.len())?;
        let wires: Vec<_> = members
            .iter()
            .map(|&v| Wire::of(first + v / 2).negate_if(v % 2 == 1))
            .collect();
        match wires[..] {
            [only]
                if !knot
                    .successors(circuit, only)
                    .any(|successor| successor == only) =>
            {
                knot.rebuild(circuit, only)
            }
            _ => match wires
                .iter()
                .find(|wire| wire.is_negated() && knot.atom(**wire).is_some())
            {
                Some(negated) => return Ok(Err((negated.node() - first) / 2)),
                None => knot.close(circuit, &wires, meter)?,
            },
        }
    }
    Ok(Ok(atoms().map(|wire| knot.tied(wire)).collect()))
}

impl Knot<'_> {
    fn vertex(&self, wire: Wire) -> Option<usize> {
        wire.index().checked_sub(2 * self.first)
    }

    /// The atom that a placeholder stands for.
    fn atom(&self, wire: Wire) -> Option<usize> {
        Some(wire.node().checked_sub(self.first)? / 2).filter(|&atom| atom < self.definitions.len())
    }

    fn successors<'c>(
        &self,
        circuit: &'c Circuit,
        wire: Wire,
    ) -> impl Iterator<Item = Wire> + use<'c> {
        let defined = self.atom(wire).map(|atom| {
            if wire.is_negated() {
                Wire::of(self.first + 2 * atom)
            } else {
                self.definitions[atom]
            }
        });
        circuit
            .operands(wire.node())
            .iter()
            .map(move |operand| operand.negate_if(wire.is_negated()))
            .chain(defined)
    }

    /// Most recursions have no ground cycle, and one depth-first search resolves them. Returns
    /// `false` on meeting one.
    fn tie_without_cycles(
        &mut self,
        circuit: &mut Circuit,
        meter: &mut Meter,
    ) -> Result<bool, Limit> {
        let mut is_begun = vec![false; self.tied.len()];
        let mut is_done = vec![false; self.tied.len()];
        let mut pending: Vec<_> = (0..self.definitions.len())
            .map(|atom| (Wire::of(self.first + 2 * atom), false))
            .collect();
        while let Some((wire, is_ready)) = pending.pop() {
            let Some(vertex) = self.vertex(wire).filter(|&vertex| !is_done[vertex]) else {
                continue;
            };
            meter.spend(1)?;
            if is_ready {
                self.rebuild(circuit, wire);
                is_done[vertex] = true;
            } else if std::mem::replace(&mut is_begun[vertex], true) {
                return Ok(false);
            } else {
                pending.push((wire, true));
                pending.extend(
                    self.successors(circuit, wire)
                        .map(|successor| (successor, false)),
                );
            }
        }
        Ok(true)
    }

    fn tied(&self, wire: Wire) -> Wire {
        self.vertex(wire).map_or(wire, |vertex| self.tied[vertex])
    }

    fn set(&mut self, wire: Wire, to: Wire) {
        self.tied[wire.index() - 2 * self.first] = to;
    }

    fn rebuild(&mut self, circuit: &mut Circuit, wire: Wire) {
        self.operands.clear();
        for successor in self.successors(circuit, wire) {
            self.operands.push(self.tied(successor));
        }
        let successors = self.operands.iter().copied();
        let rebuilt = match circuit.node(wire.node()) {
            Node::And(_) if wire.is_negated() => circuit.or(successors),
            _ => circuit.and(successors).negate_if(wire.is_negated()),
        };
        self.set(wire, rebuilt);
    }

    /// Makes a loop of the atoms among `wires` whose truth is undetermined. `wires` is sorted, so
    /// atoms come first.
    fn close(
        &mut self,
        circuit: &mut Circuit,
        wires: &[Wire],
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let truths = self.least_truths(circuit, wires, meter)?;
        let (atoms, gates) =
            wires.split_at(wires.partition_point(|&wire| self.atom(wire).is_some()));
        let mut met_undetermined = Vec::new();
        for (&atom, truth) in atoms.iter().zip(truths) {
            self.set(atom, Wire::constant(truth == Truth::True));
            met_undetermined.extend((truth == Truth::Doubt).then_some(atom));
        }
        circuit.add_loop(met_undetermined.len(), |circuit, looped| {
            met_undetermined
                .iter()
                .zip(looped)
                .for_each(|(&atom, wire)| self.set(atom, wire));
            gates.iter().for_each(|&gate| self.rebuild(circuit, gate));
            met_undetermined
                .iter()
                .flat_map(|&atom| self.successors(circuit, atom))
                .map(|wire| self.tied(wire))
                .collect()
        });
        Ok(())
    }

    /// The least fixpoint, with every wire from outside that is not constant undetermined.
    fn least_truths(
        &self,
        circuit: &Circuit,
        wires: &[Wire],
        meter: &mut Meter,
    ) -> Result<Vec<Truth>, Limit> {
        let mut truths = vec![Truth::False; wires.len()];
        loop {
            let mut changed = false;
            for (index, &wire) in wires.iter().enumerate() {
                let successors: Vec<_> = self.successors(circuit, wire).collect();
                meter.spend(successors.len())?;
                let operands =
                    successors
                        .iter()
                        .map(|successor| match wires.binary_search(successor) {
                            Ok(inside) => truths[inside],
                            Err(_) if self.tied(*successor) == Wire::TRUE => Truth::True,
                            Err(_) if self.tied(*successor) == Wire::FALSE => Truth::False,
                            Err(_) => Truth::Doubt,
                        });
                let truth = if wire.is_negated() {
                    operands.max()
                } else {
                    operands.min()
                }
                .unwrap_or(Truth::False);
                changed |= std::mem::replace(&mut truths[index], truth) != truth;
            }
            if !changed {
                return Ok(truths);
            }
        }
    }
}

impl Circuit {
    /// The definitions of a loop's atoms, with these wires in place of the atoms.
    fn definitions_given(&mut self, number: u32, atoms: &[Wire]) -> Vec<Wire> {
        let cycle = self.loop_at(number).clone();
        let replace = |given: &[Wire], wire: Wire| match wire.node().checked_sub(cycle.atoms.start)
        {
            Some(inside) => given[inside].negate_if(wire.is_negated()),
            None => wire,
        };
        let mut given = atoms.to_vec();
        for gate in cycle.atoms.end..cycle.end {
            let operands: Vec<_> = self
                .operands(gate)
                .iter()
                .map(|&operand| replace(&given, operand))
                .collect();
            given.push(self.and(operands));
        }
        cycle
            .definitions
            .iter()
            .map(|&definition| replace(&given, definition))
            .collect()
    }

    /// The right side of a loop formula: one of the atoms has a derivation that uses none of them.
    pub fn external_support(&mut self, number: u32, atoms: &[usize]) -> Wire {
        let all = self.loop_at(number).atoms.clone();
        let mut without: Vec<_> = all.clone().map(Wire::of).collect();
        atoms
            .iter()
            .for_each(|&atom| without[atom - all.start] = Wire::FALSE);
        let definitions = self.definitions_given(number, &without);
        self.or(atoms.iter().map(|&atom| definitions[atom - all.start]))
    }

    /// The nodes between a wire and those that are known, each after the wires whose conjunction it
    /// is. A loop's atom stands for the plain gates of its least solution.
    pub fn definitions(
        &mut self,
        wire: Wire,
        is_known: &dyn Fn(usize) -> bool,
        meter: &mut Meter,
    ) -> crate::Result<Vec<(usize, Vec<Wire>)>> {
        let mut solved = crate::interner::Map::default();
        let operands = |node: usize| -> crate::Result<Vec<usize>> {
            if is_known(node) {
                return Ok(Vec::new());
            }
            if let (Node::Looped(number), false) = (self.node(node), solved.contains_key(&node)) {
                let atoms = self.loop_at(number).atoms.clone();
                solved.extend(atoms.zip(self.least_solution(number, meter)?));
            }
            let all = self.operands(node).iter().chain(solved.get(&node));
            Ok(all.map(|operand: &Wire| operand.node()).collect())
        };
        let nodes = crate::graph::post_order(wire.node(), operands)?;
        let definition = |node: usize| {
            let operands =
                Vec::from_iter(self.operands(node).iter().chain(solved.get(&node)).copied());
            match operands.is_empty() {
                true => Err(crate::Error::Internal("an input has no variable")),
                false => Ok((node, operands)),
            }
        };
        nodes
            .into_iter()
            .filter(|&node| !is_known(node))
            .map(definition)
            .collect()
    }

    /// Plain gates for a loop's atoms. Each round of deriving them adds an atom or is the last.
    pub fn least_solution(&mut self, number: u32, meter: &mut Meter) -> Result<Vec<Wire>, Limit> {
        let count = self.loop_at(number).atoms.len();
        let size = self.loop_at(number).end - self.loop_at(number).atoms.start;
        (0..count).try_fold(vec![Wire::FALSE; count], |atoms, _| {
            meter.spend(4 * size)?;
            meter.hold(self.bytes())?;
            Ok(self.definitions_given(number, &atoms))
        })
    }
}
