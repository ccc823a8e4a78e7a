//! A step from the last stage of a structure: first as a circuit, then as diagrams over new variables.

use std::sync::Arc;

use super::bdd::{TOO_LARGE, Variable};
use super::knowledge::Diagrams;
use super::point::Meaning;
use super::{Literal, Structure, Transition};
use crate::circuit::{Circuit, Grounder, Node, Wire};
use crate::error::Result;
use crate::filtering::{ForcedStep, Group, assign_groups, set_moves};
use crate::interner::{Map, Set};
use crate::nodes::{Id, ONE};
use crate::rules::{Relation, TermId};
use crate::theory::Event;
use crate::tuning::structures::CLUSTER_NODES;
use crate::unrolling::{Step, Wires, wire_of};

/// A step as a circuit.
pub(super) struct Symbolic {
    pub step: Step,
    /// By role.
    legal: Vec<Wires>,
    /// What makes it a step between worlds, and what makes it comply as well.
    pub conditions: Vec<Wire>,
    compliance: Vec<Wire>,
    /// The fluents that may hold after it, and need not.
    pub open: Wires,
    /// The nodes that get variables.
    variables: Map<usize, Variable>,
}

impl Symbolic {
    pub fn literal(&self, wire: Wire) -> Literal {
        (self.variables[&wire.node()], wire.is_negated())
    }
}

impl Structure {
    /// Does some work with the moves that lead to worlds as the only ones that comply.
    pub(super) fn among_worlds<T>(
        &self,
        grounder: &mut Grounder,
        work: impl FnOnce(&mut Grounder) -> T,
    ) -> T {
        let policy = grounder.policy.clone();
        if self.roles.are_in_rules {
            grounder.policy = Arc::default();
        }
        let result = work(grounder);
        grounder.policy = policy;
        result
    }

    /// Axiom (5) for the states that have been entered.
    pub(super) fn symbolic(
        &mut self,
        forced: Option<&ForcedStep>,
        diagrams: &Diagrams,
        grounder: &mut Grounder,
    ) -> Result<Symbolic> {
        let keeps_all = self.roles.are_in_rules && grounder.policy.is_followed();
        self.ground(grounder, |grounder| {
            let mut conditions = vec![!grounder.wire(Relation::TERMINAL, &[])?];
            let complying = grounder.complying_moves()?;
            let mut legal = if keeps_all {
                grounder.wires_by_role(Relation::LEGAL)?
            } else {
                complying.clone()
            };
            let (mut moves, mut compliance) = (Vec::new(), Vec::new());
            let circuit = &mut grounder.circuit;
            for (role, legal) in legal.iter_mut().enumerate() {
                legal.retain(|entry| forced.is_none_or(|forced| forced.allows(role, entry.0)));
                let terms = legal.iter().map(|entry| entry.0);
                let options: Wires = terms.zip(circuit.choice(legal.len())).collect();
                conditions.push(Wire::constant(!options.is_empty()));
                for &(choice, option) in &options {
                    let [is_legal, complies] =
                        [&*legal, &complying[role]].map(|moves| wire_of(moves, choice));
                    conditions.push(circuit.or([!option, is_legal]));
                    compliance
                        .extend((complies != is_legal).then(|| circuit.or([!option, complies])));
                }
                moves.push(options);
            }
            set_moves(&moves, grounder);
            let percepts = grounder.wires_by_role(Relation::SEES)?;
            Ok(Symbolic {
                step: Step { moves, percepts },
                legal,
                conditions,
                compliance,
                open: Wires::new(),
                variables: diagrams.inputs.clone(),
            })
        })
    }

    /// Gives the step its variables. Returns it with the same relation for all worlds, whether they
    /// comply or not.
    pub(super) fn transition(
        &mut self,
        symbolic: &mut Symbolic,
        observers: &[usize],
        mut diagrams: Diagrams,
        grounder: &mut Grounder,
    ) -> Result<(Transition, [Id; 2])> {
        symbolic.conditions.retain(|&wire| wire != Wire::TRUE);
        let first = self.variables.len();
        self.add_variables(symbolic, observers, grounder)?;
        let mut nodes = Vec::from_iter(
            symbolic
                .variables
                .iter()
                .map(|(&node, &variable)| (node, variable)),
        );
        nodes.sort_unstable();
        let is_free = |entry: &(usize, _)| {
            matches!(
                grounder.circuit.node(entry.0),
                Node::Input | Node::Option { .. }
            ) && !grounder.knowledge.meanings.contains_key(&entry.0)
        };
        let (free, defined): (Vec<_>, Vec<_>) = nodes.into_iter().partition(is_free);
        diagrams.inputs.extend(free);

        let mut choices = ONE;
        for moves in symbolic.step.moves.iter().filter(|moves| moves.len() > 2) {
            let options = moves.iter().map(|entry| symbolic.literal(entry.1).0);
            let one = self.bdds.exactly_one(options.collect());
            choices = self.bdds.and(choices, one)?;
        }
        let mut of_wires = |this: &mut Self, wires: &[Wire]| -> Result<Vec<Id>> {
            wires
                .iter()
                .map(|&wire| this.of_wire(wire, &mut diagrams, grounder))
                .collect()
        };
        let mut constraints = of_wires(self, &symbolic.conditions)?;
        for (node, variable) in defined {
            let (fails, own) = (
                of_wires(self, &[!Wire::of(node)])?[0],
                self.bdds.variable(variable),
            );
            constraints.push(self.bdds.xor(own, fails)?);
        }
        let all = self.clustered([self.last().law, choices], constraints)?;
        let mut complying = all[0];
        if self.last().complying != self.last().law || !symbolic.compliance.is_empty() {
            complying = self.bdds.and(complying, self.last().complying)?;
            let compliance = of_wires(self, &symbolic.compliance)?;
            let [before, rest] = self.clustered([complying, choices], compliance)?;
            complying = self.bdds.and(before, rest)?;
        }
        let option = |&(choice, wire): &(TermId, Wire)| {
            (
                choice,
                (!wire.is_constant()).then(|| symbolic.literal(wire)),
            )
        };
        let transition = Transition {
            public: Vec::new(),
            relation: [complying, all[1]],
            variables: first..self.variables.len(),
            moves: symbolic
                .step
                .moves
                .iter()
                .map(|moves| moves.iter().map(option).collect())
                .collect(),
        };
        Ok((transition, all))
    }

    /// Two diagrams whose conjunction is that of all. The constraints are conjoined apart from the
    /// law, which is large. But only the law may keep them small, so a cluster that grows fast is taken
    /// into it (Burch, Clarke and Long, 1991).
    fn clustered(&mut self, [mut law, start]: [Id; 2], constraints: Vec<Id>) -> Result<[Id; 2]> {
        let mut cluster = start;
        for constraint in self.bdds.bottom_up(constraints) {
            let before = self.bdds.len();
            cluster = self.bdds.and(cluster, constraint)?;
            if self.bdds.len() - before > CLUSTER_NODES.max(before / 64) {
                law = self.bdds.and(law, std::mem::replace(&mut cluster, start))?;
            }
        }
        Ok([law, cluster])
    }

    /// Gives a variable to each option, each wire of the next state, and each event that tells an
    /// observer something new.
    fn add_variables(
        &mut self,
        symbolic: &mut Symbolic,
        observers: &[usize],
        grounder: &Grounder,
    ) -> Result<()> {
        let (circuit, terms, time) = (&grounder.circuit, &grounder.model.terms, self.len());
        let Symbolic {
            step,
            open,
            variables,
            ..
        } = &*symbolic;
        let inputs = variables.keys().chain(grounder.knowledge.meanings.keys());
        let inputs: Vec<_> = inputs.map(|&node| Wire::of(node)).collect();
        let mut changed = open.clone();
        changed.retain(|entry| !variables.contains_key(&entry.1.node()));
        let of_moves = assign_groups(
            &step.moves,
            &inputs,
            &changed,
            &mut self.variables.groups,
            time,
            grounder,
        );
        // An event that is about a card, or else by a role that has a group, goes with that.
        let known: Set<_> = self.variables.groups.values().cloned().collect();
        let group_of = |role: usize, term: TermId, otherwise: Group| {
            let about = [
                terms.split(term).1.to_vec(),
                vec![grounder.theory().roles[role]],
            ];
            let near = about
                .into_iter()
                .map(Group::Arguments)
                .find(|group| known.contains(group));
            near.filter(|_| !matches!(otherwise, Group::Arguments(_)))
                .unwrap_or(otherwise)
        };

        let mut wanted = Vec::new();
        for (role, (moves, groups)) in step.moves.iter().zip(of_moves).enumerate() {
            for (&(choice, wire), group) in moves.iter().zip(groups) {
                let meaning = Meaning::Event(time, Event::Does(role, choice));
                wanted.push((wire, meaning, group_of(role, choice, group)));
            }
        }
        for &(fluent, wire) in &changed {
            wanted.push((
                wire,
                Meaning::Fluent(time, fluent),
                self.variables.groups[&fluent].clone(),
            ));
        }
        let mut sights = Vec::new();
        for &role in observers {
            self.bdds.meter.spend(circuit.len() / 4)?;
            let (can_tell, news) = self.sight(role, symbolic, circuit);
            for (event @ (Event::Does(_, term) | Event::Sees(_, term)), wire) in news {
                wanted.push((
                    wire,
                    Meaning::Event(time, event),
                    group_of(role, term, Group::Step(time)),
                ));
            }
            sights.push((role, can_tell));
        }

        wanted.retain(|entry| !entry.0.is_constant());
        let anchors = self.anchors(symbolic, circuit);
        for (wire, _, group) in wanted
            .iter_mut()
            .filter(|entry| entry.2 == Group::Step(time))
        {
            if let Some(place) = anchors[wire.node()].filter(|&place| place < self.variables.len())
            {
                *group = self.variables.group_at(place);
            }
        }
        let first = self.variables.len();
        for (wire, meaning, group) in wanted {
            let add = || self.variables.add(meaning, wire.is_negated(), group, terms);
            symbolic.variables.entry(wire.node()).or_insert_with(add);
        }
        self.bdds.set_order(&self.variables.order);
        self.hidden.clear();
        if self.last().live.len() + self.variables.len() - first > self.max_variables {
            return Err(TOO_LARGE.into());
        }
        for (&node, &variable) in &symbolic.variables {
            for (role, _) in sights.iter().filter(|sight| sight.1[node]) {
                self.variables.observe(variable, *role, time + 1);
            }
        }
        Ok(())
    }

    /// The nodes whose values a role can tell after the step, and the events from which all of them
    /// follow that it could not tell before.
    fn sight(
        &self,
        role: usize,
        symbolic: &Symbolic,
        circuit: &Circuit,
    ) -> (Vec<bool>, Vec<(Event, Wire)>) {
        let Symbolic {
            step,
            conditions,
            variables,
            ..
        } = symbolic;
        let mut can_tell = vec![false; circuit.len()];
        for wire in conditions.iter().chain([&Wire::TRUE]) {
            can_tell[wire.node()] = true;
        }
        for (&node, &variable) in variables {
            can_tell[node] |= self.variables.is_observed(variable, role, self.len());
        }
        let mut events = Vec::from_iter(Event::observed_by(role, &step.moves, &step.percepts));
        events.sort_by_key(|event| event.1.node());
        let (mut events, mut news) = (events.into_iter().peekable(), Vec::new());
        for node in 0..circuit.len() {
            let operands = circuit.operands(node);
            can_tell[node] |=
                !operands.is_empty() && operands.iter().all(|wire| can_tell[wire.node()]);
            while let Some(event) = events.next_if(|event| event.1.node() == node) {
                if !std::mem::replace(&mut can_tell[node], true) {
                    news.push(event);
                }
            }
        }
        (can_tell, news)
    }

    /// For each node, the place of the last variable that it depends on. An option depends on what
    /// makes its role's moves legal, and a free one on nothing that has a place yet. A variable that
    /// would go to the bottom goes there instead, so that the diagram need not remember what it is
    /// made of.
    fn anchors(&self, symbolic: &Symbolic, circuit: &Circuit) -> Vec<Option<usize>> {
        let options = symbolic.step.moves.iter().zip(&symbolic.legal);
        let legal: Map<_, _> = options
            .flat_map(|(moves, legal)| moves.iter().map(move |entry| (entry.1.node(), legal)))
            .collect();
        let mut anchors: Vec<Option<usize>> = vec![None];
        for node in 1..circuit.len() {
            let anchor = match (symbolic.variables.get(&node), legal.get(&node)) {
                (Some(&variable), _) => Some(self.bdds.place(variable)),
                (_, Some(legal)) => legal
                    .iter()
                    .filter_map(|entry| anchors[entry.1.node()])
                    .max(),
                _ => circuit
                    .operands(node)
                    .iter()
                    .filter_map(|wire| anchors[wire.node()])
                    .max(),
            };
            anchors.push(anchor.or(Some(usize::MAX)));
        }
        anchors
    }
}
