//! The Tseitin encoding of a circuit.
//!
//! A gate becomes clauses when a constraint or an assumption first needs it, so only the cone of
//! influence is encoded. A loop gets its completion here; its loop formulas are left to the solver.

use crate::circuit::{Circuit, Node, Wire};
use crate::tuning::solver::PAIRWISE_AT_MOST_ONE;

/// A formula in conjunctive normal form. Variable 1 is true.
pub(super) struct Tseitin {
    /// For each node, its variable, or 0 if it is not encoded.
    variables: Vec<i32>,
    /// The greatest variable.
    pub count: i32,
    /// The size of all clauses that were ever added.
    pub literals: usize,
    /// The loops that are encoded.
    pub loops: Vec<u32>,
    /// Clauses, each ended by 0.
    pub clauses: Vec<i32>,
}

impl Tseitin {
    pub fn new() -> Self {
        let mut formula = Self {
            variables: vec![1],
            count: 1,
            literals: 0,
            loops: Vec::new(),
            clauses: Vec::new(),
        };
        formula.add(&[1]);
        formula
    }

    pub fn add(&mut self, clause: &[i32]) {
        self.literals += clause.len() + 2;
        self.clauses.extend(clause.iter().chain(&[0]));
    }

    /// About what CaDiCaL takes for the variables and the clauses, before it has learnt any.
    pub fn solver_bytes(&self) -> usize {
        20_000 + 300 * self.count as usize + 32 * self.literals
    }

    fn fresh(&mut self) -> i32 {
        self.count += 1;
        self.count
    }

    /// The literal of a wire, or 0 if it is not encoded.
    pub fn literal(&self, wire: Wire) -> i32 {
        let variable = self.variables.get(wire.node()).copied().unwrap_or(0);
        if wire.is_negated() {
            -variable
        } else {
            variable
        }
    }

    /// Gives a wire, and all that it depends on, variables and their defining clauses.
    pub fn encode(&mut self, circuit: &Circuit, wire: Wire) {
        self.variables.resize(circuit.len(), 0);
        let mut pending = Vec::new();
        let mut clause = Vec::new();
        self.declare(circuit, wire, &mut pending);
        while let Some(node) = pending.pop() {
            let own = self.variables[node];
            if let Node::Looped(number) = circuit.node(node) {
                let cycle = circuit.loop_at(number);
                let definition = self.declare(
                    circuit,
                    cycle.definitions[node - cycle.atoms.start],
                    &mut pending,
                );
                self.add(&[-own, definition]);
                self.add(&[own, -definition]);
                continue;
            }
            clause.clear();
            clause.push(own);
            for &operand in circuit.operands(node) {
                let literal = self.declare(circuit, operand, &mut pending);
                self.add(&[-own, literal]);
                clause.push(-literal);
            }
            self.add(&clause);
        }
    }

    /// Gives a wire a variable, and notes the nodes that now need their clauses.
    fn declare(&mut self, circuit: &Circuit, wire: Wire, pending: &mut Vec<usize>) -> i32 {
        let node = wire.node();
        if self.variables[node] == 0 {
            let together = match circuit.node(node) {
                Node::Option { first, count } => first as usize..(first + count) as usize,
                Node::Looped(number) => circuit.loop_at(number).atoms.clone(),
                _ => node..node + 1,
            };
            together
                .clone()
                .for_each(|node| self.variables[node] = self.fresh());
            match circuit.node(node) {
                Node::Option { .. } => {
                    let options = self.variables[together].to_vec();
                    self.add(&options);
                    self.at_most_one(&options);
                }
                Node::Looped(number) => {
                    self.loops.push(number);
                    pending.extend(together);
                }
                Node::And(_) => pending.push(node),
                Node::True | Node::Input => {}
            }
        }
        self.literal(wire)
    }

    /// The pairwise encoding for a few literals. More get Chen's product encoding: they are laid
    /// out in a grid, of which at most one row and one column are on.
    fn at_most_one(&mut self, literals: &[i32]) {
        if literals.len() <= PAIRWISE_AT_MOST_ONE {
            for (index, a) in literals.iter().enumerate() {
                literals[..index].iter().for_each(|b| self.add(&[-a, -b]));
            }
            return;
        }
        let width = literals.len().isqrt();
        let [columns, rows] = [width, literals.len().div_ceil(width)]
            .map(|count| (0..count).map(|_| self.fresh()).collect::<Vec<_>>());
        for (index, literal) in literals.iter().enumerate() {
            self.add(&[-literal, rows[index / width]]);
            self.add(&[-literal, columns[index % width]]);
        }
        self.at_most_one(&rows);
        self.at_most_one(&columns);
    }
}
