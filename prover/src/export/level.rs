//! The definitions for one depth, read off the circuit of its state and its step.

use std::collections::BTreeSet;

use super::unrolled::{Entry, Unrolling, move_name};
use crate::budget::Meter;
use crate::circuit::{Circuit, Node, Wire};
use crate::error::{Error, Result};
use crate::graph::{Components, post_order};
use crate::interner::Map;
use crate::query::Inquiry;
use crate::rules::{Relation, Stage, TermId};
use crate::syntax::{Span, Term};
use crate::theory::{Expression, Sentence};

/// n atoms may have 2^n loops. More atoms than this are defined by the rounds in which they are
/// derived instead.
const MAX_LOOPED: usize = 10;
/// A gate with more atoms than this, written out, gets a name.
const MAX_INLINE: usize = 12;

#[derive(Clone)]
struct Written {
    sentence: Sentence,
    atoms: usize,
}

pub(super) struct Level<'a> {
    pub inquiry: &'a mut Inquiry,
    pub theory: &'a mut Unrolling,
    pub time: usize,
    /// By node.
    written: Map<usize, Written>,
    /// The atom that each node is to be named for, and whether it is the atom's negation.
    names: Map<usize, (String, bool)>,
    defined: BTreeSet<String>,
    /// How many steps' moves the gates depend on that are written next.
    steps: usize,
    meter: Meter,
}

/// What a step leads to.
pub(super) struct Step {
    pub moves: Vec<TermId>,
    /// By role, their predicates.
    pub percepts: Vec<Vec<String>>,
    /// The fluents that may hold, each with whether it is sure to.
    pub state: Vec<(TermId, bool)>,
}

pub(super) fn negation(sentence: Sentence) -> Sentence {
    match sentence {
        Sentence::Not(operand) => *operand,
        Sentence::And(parts) => Sentence::Or(parts.into_iter().map(negation).collect()),
        Sentence::Or(parts) => Sentence::And(parts.into_iter().map(negation).collect()),
        other => Sentence::Not(other.into()),
    }
}

fn signed(sentence: Sentence, negated: bool) -> Sentence {
    if negated {
        negation(sentence)
    } else {
        sentence
    }
}

impl<'a> Level<'a> {
    pub fn new(
        inquiry: &'a mut Inquiry,
        theory: &'a mut Unrolling,
        time: usize,
        state: &[(TermId, bool)],
    ) -> Result<Self> {
        inquiry.grounder.circuit = Circuit::default();
        let written = Map::from_iter([(
            0,
            Written {
                sentence: Sentence::And(Vec::new()),
                atoms: 0,
            },
        )]);
        let meter = Meter::new(&inquiry.budget);
        let mut level = Self {
            inquiry,
            theory,
            time,
            written,
            names: Map::default(),
            defined: BTreeSet::new(),
            steps: time,
            meter,
        };
        let wire = |&(fluent, is_sure): &(TermId, bool)| {
            (
                fluent,
                if is_sure {
                    Wire::TRUE
                } else {
                    level.input(level.holds(&level.name(Relation::TRUE, &[fluent]), time))
                },
            )
        };
        let state: Vec<_> = state.iter().map(wire).collect();
        level.inquiry.grounder.set_state(state);
        level.theory.comment(format!(
            "Derived fluents after {time} steps: completion (4)"
        ))?;
        level.define_all(
            &[Relation::LEGAL, Relation::TERMINAL, Relation::GOAL],
            Stage::State,
        )?;
        Ok(level)
    }

    fn name(&self, relation: Relation, args: &[TermId]) -> String {
        let args: Vec<_> = args
            .iter()
            .map(|&arg| self.inquiry.terms().syntax(arg))
            .collect();
        match relation {
            Relation::NEXT => format!("true({})@{}", args[0], self.time + 1),
            _ => format!(
                "{}@{}",
                Term::function(self.inquiry.theory.name(relation), args, Span::default()),
                self.time
            ),
        }
    }

    fn holds(&self, predicate: &str, steps: usize) -> Sentence {
        self.theory.variables("M", steps).holds(predicate)
    }

    fn input(&mut self, sentence: Sentence) -> Wire {
        let wire = self.inquiry.grounder.circuit.input();
        self.written
            .insert(wire.node(), Written { sentence, atoms: 1 });
        wire
    }

    /// The predicate for an atom about the state, or its truth value if it is the same after all
    /// plays of this length.
    pub fn atom(&mut self, relation: Relation, args: &[TermId]) -> Result<Result<String, bool>> {
        let name = self.name(relation, args);
        let wire = self.inquiry.grounder.wire(relation, args)?;
        if wire.is_constant() {
            return Ok(Err(wire == Wire::TRUE));
        }
        if relation != Relation::TRUE {
            self.define(&name, wire)?;
        }
        Ok(Ok(name))
    }

    /// Defines the atoms of some keywords, and of the relations of this stage that they rest on.
    fn define_all(&mut self, keywords: &[Relation], stage: Stage) -> Result<()> {
        keywords
            .iter()
            .try_for_each(|&keyword| self.inquiry.grounder.derive(keyword).map(drop))?;
        let model = &self.inquiry.grounder.model;
        let theory = &self.inquiry.theory;
        let helpers = model
            .named_relations()
            .into_iter()
            .filter(|&relation| !relation.is_keyword() && theory.stage(relation) == stage);
        let atoms = helpers
            .chain(keywords.iter().copied())
            .flat_map(|relation| {
                model
                    .table(relation)
                    .iter()
                    .map(move |atom| (relation, atom))
            });
        let atoms: Vec<_> = atoms
            .map(|(relation, (args, wire))| (self.name(relation, args), wire))
            .collect();
        for (name, wire) in &atoms {
            self.names
                .entry(wire.node())
                .or_insert_with(|| (name.clone(), wire.is_negated()));
        }
        atoms
            .iter()
            .try_for_each(|(name, wire)| self.define(name, *wire))
    }

    fn define(&mut self, name: &str, wire: Wire) -> Result<()> {
        let sentence = self.sentence(wire)?;
        if self.defined.insert(name.to_owned()) {
            self.theory.define(name, self.steps, sentence)
        } else {
            Ok(())
        }
    }

    /// Defines what the wire rests on.
    fn sentence(&mut self, wire: Wire) -> Result<Sentence> {
        let mut solutions = Map::default();
        for node in post_order(wire.node(), |node| self.needs(node, &mut solutions))? {
            if self.written.contains_key(&node) {
                continue;
            }
            match (
                self.inquiry.grounder.circuit.node(node),
                solutions.get(&node),
            ) {
                (_, Some(&solution)) => self.write(node, &[solution])?,
                (Node::And(_), _) => self.write(
                    node,
                    &Vec::from(self.inquiry.grounder.circuit.operands(node)),
                )?,
                (Node::Looped(number), _) => self.write_loop(number)?,
                _ => {
                    return Err(Error::Internal(
                        "an input of the circuit is no fluent or move",
                    ));
                }
            }
        }
        Ok(signed(
            self.written[&wire.node()].sentence.clone(),
            wire.is_negated(),
        ))
    }

    fn needs(&mut self, node: usize, solutions: &mut Map<usize, Wire>) -> Result<Vec<usize>> {
        self.meter.spend(4)?;
        let circuit = &mut self.inquiry.grounder.circuit;
        let wires = match circuit.node(node) {
            _ if self.written.contains_key(&node) => Vec::new(),
            Node::Looped(number) if circuit.loop_at(number).atoms.len() > MAX_LOOPED => {
                if !solutions.contains_key(&node) {
                    let solution = circuit.least_solution(number, &mut self.meter)?;
                    solutions.extend(circuit.loop_at(number).atoms.clone().zip(solution));
                }
                vec![solutions[&node]]
            }
            Node::Looped(number) => {
                let cycle = circuit.loop_at(number);
                let used = (cycle.atoms.end..cycle.end)
                    .flat_map(|gate| circuit.operands(gate))
                    .chain(&cycle.definitions);
                used.copied()
                    .filter(|wire| wire.node() < cycle.atoms.start)
                    .collect()
            }
            _ => circuit.operands(node).to_vec(),
        };
        Ok(wires.into_iter().map(Wire::node).collect())
    }

    /// The name for a node, and whether it names the negation.
    fn claim_name(&mut self, node: usize) -> (String, bool) {
        let name = self
            .names
            .get(&node)
            .cloned()
            .unwrap_or_else(|| (format!("part {node}@{}", self.time), false));
        self.defined.insert(name.0.clone());
        name
    }

    fn write(&mut self, node: usize, operands: &[Wire]) -> Result<()> {
        let parts = || {
            operands
                .iter()
                .map(|operand| (&self.written[&operand.node()], operand.is_negated()))
        };
        let sentence = Sentence::all(
            parts()
                .map(|(part, negated)| signed(part.sentence.clone(), negated))
                .collect(),
        );
        let mut written = Written {
            sentence,
            atoms: parts().map(|part| part.0.atoms).sum(),
        };
        if written.atoms > MAX_INLINE || self.names.contains_key(&node) {
            let (name, negated) = self.claim_name(node);
            self.theory
                .define(&name, self.steps, signed(written.sentence, negated))?;
            (written.sentence, written.atoms) = (signed(self.holds(&name, self.steps), negated), 1);
        }
        self.written.insert(node, written);
        Ok(())
    }

    /// The completion of atoms that depend on each other, and their loop formulas (Lin and Zhao,
    /// 2004).
    fn write_loop(&mut self, number: u32) -> Result<()> {
        let cycle = self.inquiry.grounder.circuit.loop_at(number).clone();
        let variables = self.theory.variables("M", self.steps).0;
        for node in cycle.atoms.clone() {
            let (name, negated) = self.claim_name(node);
            self.written.insert(
                node,
                Written {
                    sentence: signed(self.holds(&name, self.steps), negated),
                    atoms: 1,
                },
            );
            self.theory.add(Entry::Declaration(name, variables.len()))?;
        }
        let mut edges = Vec::new();
        for (node, &definition) in cycle.atoms.clone().zip(&cycle.definitions) {
            let completion =
                Sentence::iff(self.sentence(Wire::of(node))?, self.sentence(definition)?);
            self.theory
                .add(Entry::Axiom(variables.clone(), completion))?;
            let circuit = &self.inquiry.grounder.circuit;
            let inside = |gate| {
                Ok::<_, Error>(if gate < cycle.atoms.end {
                    Vec::new()
                } else {
                    circuit
                        .operands(gate)
                        .iter()
                        .map(|wire| wire.node())
                        .collect()
                })
            };
            let used = post_order(definition.node(), inside)?
                .into_iter()
                .filter(|used| cycle.atoms.contains(used));
            edges.extend(used.map(|used| (node - cycle.atoms.start, used - cycle.atoms.start)));
        }
        self.theory
            .comment("Loop formulas: atoms that only support each other are false")?;
        for subset in 1..1usize << cycle.atoms.len() {
            let members: Vec<_> = (0..cycle.atoms.len())
                .filter(|atom| subset >> atom & 1 == 1)
                .collect();
            let within: Vec<_> = edges
                .iter()
                .copied()
                .filter(|(from, to)| members.contains(from) && members.contains(to))
                .collect();
            if within.is_empty()
                || !Components::new(cycle.atoms.len(), within)
                    .members
                    .contains(&members)
            {
                continue;
            }
            let atoms: Vec<_> = members
                .iter()
                .map(|member| cycle.atoms.start + member)
                .collect();
            let support = self
                .inquiry
                .grounder
                .circuit
                .external_support(number, &atoms);
            let some = atoms
                .iter()
                .map(|&atom| self.sentence(Wire::of(atom)))
                .collect::<Result<_>>()?;
            let formula = Sentence::Implies([Sentence::any(some), self.sentence(support)?].into());
            self.theory.add(Entry::Axiom(variables.clone(), formula))?;
        }
        Ok(())
    }

    /// Axioms (5) and (6), and the percepts. `None` if no play goes on from here.
    pub fn step(mut self) -> Result<Option<Step>> {
        let time = self.time;
        let roles = self.inquiry.theory.roles.clone();
        let legal = self.inquiry.grounder.wires_by_role(Relation::LEGAL)?;
        let running = !self.inquiry.grounder.wire(Relation::TERMINAL, &[])?;
        if running == Wire::FALSE || legal.iter().any(Vec::is_empty) {
            return Ok(None);
        }
        self.steps += 1;
        let variables = self.theory.variables("M", self.steps).0;
        let mut moves = Vec::new();
        let mut possible = vec![self.sentence(running)?];
        for ((&role, legal), variable) in roles
            .iter()
            .zip(&legal)
            .zip(&variables[time * roles.len()..])
        {
            let mut cases = Vec::new();
            for &(choice, _) in legal {
                let is_made = Sentence::Equal(
                    Expression::Variable(variable.clone()),
                    Expression::Game(move_name(self.inquiry, choice), Vec::new()),
                );
                cases.push(Sentence::And(vec![
                    is_made.clone(),
                    self.holds(&self.name(Relation::LEGAL, &[role, choice]), time),
                ]));
                moves.push((role, choice, self.input(is_made)));
            }
            possible.push(Sentence::any(cases));
        }
        self.theory.comment(format!(
            "Step {}: precondition (5), percepts, and successor state axiom (6)",
            time + 1
        ))?;
        self.theory
            .define(&format!("Poss@{time}"), self.steps, Sentence::And(possible))?;
        self.inquiry.grounder.set_moves(moves.iter().copied());
        self.define_all(&[Relation::SEES, Relation::NEXT], Stage::Action)?;
        let seen = self.inquiry.grounder.wires_by_role(Relation::SEES)?;
        let of_role = |(&role, seen): (&TermId, &Vec<(TermId, Wire)>)| {
            seen.iter()
                .map(|entry| self.name(Relation::SEES, &[role, entry.0]))
                .collect()
        };
        let percepts = roles.iter().zip(&seen).map(of_role).collect();
        let state = self
            .inquiry
            .grounder
            .derive(Relation::NEXT)?
            .iter()
            .map(|(args, wire)| (args[0], wire == Wire::TRUE))
            .collect();
        Ok(Some(Step {
            moves: moves.into_iter().map(|entry| entry.1).collect(),
            percepts,
            state,
        }))
    }
}
