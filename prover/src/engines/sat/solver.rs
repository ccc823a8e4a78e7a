//! CaDiCaL behind wires. Gates become clauses when a clause or a question first needs them, so only the cone of
//! influence is encoded. A loop gets its completion at once, and its loop formulas (Lin and Zhao, 2004) as models
//! call for them.
//!
//! CaDiCaL aborts the process if a value is read when it has no model, or a failed assumption when it has one. Here
//! both are only ever read right after the search that gives them.

use std::cell::RefCell;
use std::rc::Rc;

use crate::budget::{Meter, Reservation};
use crate::circuit::{Circuit, Node, Wire};
use crate::error::Limit;

/// How often a lead is cut down before it is given up.
const REPAIRS: usize = 8;

/// The meter of one engine, which all its solvers report to.
pub(crate) type Effort = Rc<RefCell<Meter>>;

struct Interrupt {
    effort: Effort,
    limit: Option<Limit>,
    /// About how many of the grounder's steps take as long as CaDiCaL does between two calls.
    steps_per_call: usize,
    learnt: Learnt,
    /// The bytes of the variables and of the clauses that were given.
    given: usize,
    /// The allocator does not see what C++ code holds.
    memory: Reservation,
}

/// A bound on the bytes of the learnt clauses. CaDiCaL tells of each that it learns, but not of those that it drops.
/// Its n-th reduction comes 300 n conflicts after the last and drops three quarters of the clauses that were not used
/// of late. Here it is taken to drop one quarter.
#[derive(Default)]
struct Learnt {
    bytes: usize,
    since_reduction: usize,
    reductions: usize,
}

impl Learnt {
    fn add(&mut self, literals: usize) {
        // A header and two watches; and the clause is there twice while the garbage is collected.
        self.bytes += 2 * (32 + 4 * literals) + 32;
        self.since_reduction += 1;
        if self.since_reduction > 300 * self.reductions {
            (self.bytes, self.since_reduction, self.reductions) = (self.bytes / 4 * 3, 0, self.reductions + 1);
        }
    }
}

impl cadical::Callbacks for Interrupt {
    fn terminate(&mut self) -> bool {
        let mut meter = self.effort.borrow_mut();
        let held = self.memory.resize(self.given + self.learnt.bytes);
        self.limit =
            self.limit.or_else(|| held.and(meter.spend(self.steps_per_call)).and_then(|_| meter.check()).err());
        self.limit.is_some()
    }

    fn max_length(&self) -> i32 {
        i32::MAX
    }

    fn learn(&mut self, clause: &[i32]) {
        self.learnt.add(clause.len());
    }
}

/// The values of a solver's variables in one model.
pub(crate) struct Model(Vec<bool>);

pub(crate) struct Solver {
    cadical: cadical::Solver<Interrupt>,
    effort: Effort,
    /// For each node, its variable, or 0 if it is not encoded.
    variables: Vec<i32>,
    count: i32,
    literals: usize,
    loops: Vec<u32>,
    /// Clauses, each ended by 0, and how much of them CaDiCaL has. Many questions fold away before it needs any.
    pub clauses: Vec<i32>,
    passed_on: usize,
    pub search_steps: u64,
    /// Whether clauses stay here once they are passed on, for a certificate.
    logged: bool,
}

impl Solver {
    pub fn new(effort: &Effort, logged: bool) -> Self {
        let mut cadical = cadical::Solver::new();
        let (memory, (limit, steps_per_call, learnt, given)) =
            (Reservation::new(effort.borrow().budget()), Default::default());
        cadical.set_callbacks(Some(Interrupt { effort: effort.clone(), limit, steps_per_call, learnt, given, memory }));
        let (effort, loops, clauses) = (effort.clone(), Vec::new(), Vec::new());
        let mut solver = Self {
            cadical,
            effort,
            variables: vec![1],
            count: 1,
            literals: 0,
            loops,
            clauses,
            passed_on: 0,
            search_steps: 0,
            logged,
        };
        solver.add(&[1]);
        solver
    }

    fn add(&mut self, clause: &[i32]) {
        self.literals += clause.len() + 2;
        self.clauses.extend(clause.iter().chain(&[0]));
    }

    fn pass_on(&mut self) -> Result<(), Limit> {
        let given = self.given_bytes();
        if let Some(interrupt) = self.cadical.get_callbacks() {
            interrupt.given = given;
            interrupt.memory.resize(given + interrupt.learnt.bytes)?;
        }
        self.cadical.reserve(self.count);
        for clause in self.clauses[self.passed_on..].split_inclusive(|&literal| literal == 0) {
            self.effort.borrow_mut().spend(clause.len())?;
            self.cadical.add_clause(clause[..clause.len() - 1].iter().copied());
            self.passed_on += clause.len();
        }
        if !self.logged {
            self.clauses.clear();
            self.passed_on = 0;
        }
        Ok(())
    }

    fn fresh(&mut self) -> i32 {
        self.count += 1;
        self.count
    }

    pub fn variable_count(&self) -> i32 {
        self.count
    }

    /// The literal of a wire, or 0 if it is not encoded.
    pub fn literal(&self, wire: Wire) -> i32 {
        let variable = self.variables.get(wire.node()).copied().unwrap_or(0);
        if wire.is_negated() { -variable } else { variable }
    }

    /// The value of an encoded wire.
    pub fn value(&self, model: &Model, wire: Wire) -> bool {
        model.0.get(self.literal(wire).unsigned_abs() as usize).is_some_and(|&value| value != wire.is_negated())
    }

    /// Gives a wire, and all that it depends on, variables and their defining clauses.
    pub fn encode(&mut self, circuit: &Circuit, wire: Wire) -> Result<i32, Limit> {
        self.variables.resize(circuit.len(), 0);
        let (mut pending, mut clause, before) = (Vec::new(), Vec::new(), self.literals);
        self.declare(circuit, wire, &mut pending);
        while let Some(node) = pending.pop() {
            let own = self.variables[node];
            if let Node::Looped(number) = circuit.node(node) {
                let cycle = circuit.loop_at(number);
                let definition = self.declare(circuit, cycle.definitions[node - cycle.atoms.start], &mut pending);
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
        // Only now, so that no limit leaves a variable without its clauses.
        self.effort.borrow_mut().spend((self.literals - before) / 5)?;
        Ok(self.literal(wire))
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
            together.clone().for_each(|node| self.variables[node] = self.fresh());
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

    /// Pair by pair for a few. More are laid out in a grid, of which at most one row and one column are on.
    fn at_most_one(&mut self, literals: &[i32]) {
        if literals.len() <= 10 {
            for (index, a) in literals.iter().enumerate() {
                literals[..index].iter().for_each(|b| self.add(&[-a, -b]));
            }
            return;
        }
        let width = literals.len().isqrt();
        let [columns, rows] =
            [width, literals.len().div_ceil(width)].map(|count| (0..count).map(|_| self.fresh()).collect::<Vec<_>>());
        for (index, literal) in literals.iter().enumerate() {
            self.add(&[-literal, rows[index / width]]);
            self.add(&[-literal, columns[index % width]]);
        }
        self.at_most_one(&rows);
        self.at_most_one(&columns);
    }

    pub fn require(&mut self, circuit: &Circuit, clause: &[Wire]) -> Result<(), Limit> {
        let clause = clause.iter().map(|&wire| self.encode(circuit, wire)).collect::<Result<Vec<_>, _>>()?;
        self.add(&clause);
        Ok(())
    }

    /// A model of the completion alone, in which atoms may support each other in a circle.
    pub fn solve_completion(&mut self, circuit: &Circuit, assumptions: &[Wire]) -> Result<Option<Model>, Limit> {
        let literals = assumptions.iter().map(|&wire| self.encode(circuit, wire)).collect::<Result<Vec<_>, _>>()?;
        self.effort.borrow_mut().spend(500 + self.count as usize / 4)?;
        self.pass_on()?;
        if let Some(interrupt) = self.cadical.get_callbacks() {
            interrupt.steps_per_call = 100 + self.literals / 256;
        }
        let before = self.effort.borrow().steps();
        let satisfiable = self.cadical.solve_with(literals);
        self.search_steps += self.effort.borrow().steps() - before;
        match satisfiable {
            Some(true) => {
                let values = (1..=self.count).map(|variable| self.cadical.value(variable) == Some(true));
                Ok(Some(Model(std::iter::once(false).chain(values).collect())))
            }
            Some(false) => Ok(None),
            None => {
                Err(self.cadical.get_callbacks().and_then(|interrupt| interrupt.limit.take()).unwrap_or(Limit::Effort))
            }
        }
    }

    /// A stable model of the assumptions, with as much of `lead` as it finds room for after a few tries. What
    /// stood in the way is taken out.
    pub fn solve_near(
        &mut self,
        circuit: &mut Circuit,
        assumptions: &[Wire],
        lead: &mut Vec<Wire>,
    ) -> Result<Option<Model>, Limit> {
        for _ in 0..REPAIRS {
            if lead.is_empty() {
                break;
            }
            if let Some(model) = self.solve(circuit, &[assumptions, lead].concat())? {
                return Ok(Some(model));
            }
            let before = lead.len();
            lead.retain(|&wire| !self.cadical.failed(self.literal(wire)));
            if lead.len() == before {
                return Ok(None);
            }
        }
        lead.clear();
        self.solve(circuit, assumptions)
    }

    /// A stable model in which the assumptions hold.
    pub fn solve(&mut self, circuit: &mut Circuit, assumptions: &[Wire]) -> Result<Option<Model>, Limit> {
        while let Some(model) = self.solve_completion(circuit, assumptions)? {
            let mut is_stable = true;
            for number in self.loops.clone() {
                let unfounded = self.unfounded(circuit, number, &model)?;
                if !unfounded.is_empty() {
                    is_stable = false;
                    let support = circuit.external_support(number, &unfounded);
                    unfounded.iter().try_for_each(|&atom| self.require(circuit, &[!Wire::of(atom), support]))?;
                }
            }
            if is_stable {
                return Ok(Some(model));
            }
        }
        Ok(None)
    }

    /// The atoms of a loop that are true in the model, but not in the least solution of their definitions.
    fn unfounded(&self, circuit: &Circuit, number: u32, model: &Model) -> Result<Vec<usize>, Limit> {
        let cycle = circuit.loop_at(number);
        let first = cycle.atoms.start;
        let mut least = vec![false; cycle.end - first];
        let value = |least: &[bool], wire: Wire| match wire.node().checked_sub(first) {
            Some(inside) => least[inside] != wire.is_negated(),
            None => self.value(model, wire),
        };
        loop {
            self.effort.borrow_mut().spend(least.len())?;
            for gate in cycle.atoms.end..cycle.end {
                least[gate - first] = circuit.operands(gate).iter().all(|&operand| value(&least, operand));
            }
            let derived: Vec<_> = cycle.definitions.iter().map(|&definition| value(&least, definition)).collect();
            if least.starts_with(&derived) {
                return Ok(cycle
                    .atoms
                    .clone()
                    .filter(|&atom| !least[atom - first] && self.value(model, Wire::of(atom)))
                    .collect());
            }
            least[..derived.len()].copy_from_slice(&derived);
        }
    }

    /// About what CaDiCaL takes for the variables and the clauses, before it has learnt any.
    fn given_bytes(&self) -> usize {
        20_000 + 300 * self.count as usize + 32 * self.literals
    }

    pub fn bytes(&self) -> usize {
        self.given_bytes() + 4 * self.clauses.capacity()
    }
}
