//! Binary decision diagrams under a meter, and the diagram of a wire.

use std::rc::Rc;

use biodivine_lib_bdd::{Bdd, BddVariable, BddVariableSet, op_function};

use crate::budget::Meter;
use crate::circuit::{Circuit, Node, Wire};
use crate::error::{Error, Limit, Result};
use crate::graph::post_order;
use crate::interner::Map;
use crate::tuning::diagrams::MAX_TASKS;

const VARIABLES: u16 = 1024;
const NODE_BYTES: usize = 12;

pub(super) type Diagram = Rc<Bdd>;

pub(super) struct Algebra {
    variables: BddVariableSet,
    used: usize,
    pub meter: Meter,
    /// For the nodes of the circuit at hand.
    nodes: Map<usize, Diagram>,
    /// The nodes of the diagrams that may be in use.
    size: usize,
}

impl Algebra {
    pub fn new(meter: Meter) -> Self {
        Self {
            variables: BddVariableSet::new_anonymous(VARIABLES),
            used: 0,
            meter,
            nodes: Map::default(),
            size: 0,
        }
    }

    pub fn constant(&self, value: bool) -> Diagram {
        if value {
            self.variables.mk_true()
        } else {
            self.variables.mk_false()
        }
        .into()
    }

    /// Whether an operation would give anything but false. Fails if it is too much work.
    fn try_out(
        &mut self,
        a: &Bdd,
        b: &Bdd,
        operation: impl Fn(Option<bool>, Option<bool>) -> Option<bool>,
    ) -> Result<bool> {
        let too_large = Limit::Unsupported(
            "the plays that fit the view are too many to list, and too irregular to count",
        );
        let (is_satisfiable, tasks) =
            Bdd::check_binary_op(MAX_TASKS, a, b, operation).ok_or(too_large)?;
        self.meter.spend(16 + 4 * tasks)?;
        self.meter.hold(NODE_BYTES * self.size + 64 * tasks)?;
        Ok(is_satisfiable)
    }

    fn apply(
        &mut self,
        a: &Bdd,
        b: &Bdd,
        operation: impl Fn(Option<bool>, Option<bool>) -> Option<bool> + Copy,
    ) -> Result<Diagram> {
        let result = if self.try_out(a, b, operation)? {
            Bdd::binary_op(a, b, operation).into()
        } else {
            self.constant(false)
        };
        self.size += result.size();
        Ok(result)
    }

    pub fn and(&mut self, a: &Bdd, b: &Bdd) -> Result<Diagram> {
        self.apply(a, b, op_function::and)
    }

    /// That `a` holds, and that `b` has this value.
    pub fn and_has(&mut self, a: &Bdd, b: &Bdd, value: bool) -> Result<Diagram> {
        if value {
            self.apply(a, b, op_function::and)
        } else {
            self.apply(a, b, op_function::and_not)
        }
    }

    pub fn or(&mut self, a: &Bdd, b: &Bdd) -> Result<Diagram> {
        self.apply(a, b, op_function::or)
    }

    /// The value that `b` has wherever `a` holds, if that is always the same.
    pub fn settled(&mut self, a: &Bdd, b: &Bdd) -> Result<Option<bool>> {
        Ok(match () {
            () if !self.try_out(a, b, op_function::and)? => Some(false),
            () if !self.try_out(a, b, op_function::and_not)? => Some(true),
            () => None,
        })
    }

    /// This many diagrams over new variables. Each holds for just one assignment to those.
    pub fn choice(&mut self, count: usize) -> Result<Vec<Diagram>> {
        let variables = self.used..self.used + count.next_power_of_two().ilog2() as usize;
        self.used = variables.end;
        if self.used > VARIABLES.into() {
            return Err(Limit::Unsupported(
                "the plays that fit the view have too many choices to count",
            )
            .into());
        }
        let option = |number: usize| {
            let literals = variables.clone().rev().enumerate().map(|(bit, variable)| {
                self.variables
                    .mk_literal(BddVariable::from_index(variable), number >> bit & 1 == 1)
            });
            literals
                .fold(self.variables.mk_true(), |all, literal| all.and(&literal))
                .into()
        };
        self.meter.spend(count * variables.len() * 16)?;
        Ok((0..count).map(option).collect())
    }

    /// Starts on another circuit. These diagrams stay in use.
    pub fn forget_wires<'a>(&mut self, kept: impl Iterator<Item = &'a Diagram>) {
        (self.nodes, self.size) = (
            [(0, self.constant(true))].into_iter().collect(),
            kept.map(|kept| kept.size()).sum(),
        );
    }

    pub fn input(&mut self, circuit: &mut Circuit, diagram: &Diagram) -> Wire {
        if diagram.is_true() || diagram.is_false() {
            return Wire::constant(diagram.is_true());
        }
        let wire = circuit.input();
        self.nodes.insert(wire.node(), diagram.clone());
        wire
    }

    pub fn of(&mut self, circuit: &mut Circuit, wire: Wire) -> Result<Diagram> {
        // A loop's atom stands for the plain gates of its least solution.
        let mut solved = Map::default();
        let operands = |node: usize| -> Result<Vec<usize>> {
            if let (Node::Looped(number), false) = (
                circuit.node(node),
                self.nodes.contains_key(&node) || solved.contains_key(&node),
            ) {
                solved.extend(
                    circuit
                        .loop_at(number)
                        .atoms
                        .clone()
                        .zip(circuit.least_solution(number, &mut self.meter)?),
                );
            }
            let all = circuit.operands(node).iter().chain(solved.get(&node));
            Ok(all
                .map(|operand: &Wire| operand.node())
                .filter(|_| !self.nodes.contains_key(&node))
                .collect())
        };
        for node in post_order(wire.node(), operands)? {
            if !self.nodes.contains_key(&node) {
                let mut all = self.constant(true);
                for operand in circuit.operands(node).iter().chain(solved.get(&node)) {
                    let diagram = self
                        .nodes
                        .get(&operand.node())
                        .ok_or(Error::Internal("a wire has no diagram"))?
                        .clone();
                    all = self.and_has(&all, &diagram, !operand.is_negated())?;
                }
                self.nodes.insert(node, all);
            }
        }
        let diagram = self.nodes[&wire.node()].clone();
        if wire.is_negated() {
            self.apply(&self.constant(true), &diagram, op_function::and_not)
        } else {
            Ok(diagram)
        }
    }
}
