//! How a structure takes a step.
//!
//! A role's view would pile up, with the order of a deal in it. But suppose that only `a` observes
//! the variables X, and no fluent needs them. If X is independent of all else given `a`'s other
//! variables, then dropping X is a bisimulation, and no formula changes its truth.

use super::{Entry, PastStep, Structure};
use crate::circuit::{Circuit, Grounder, Node, Wire};
use crate::engines::structures::bdd::{TOO_LARGE, Variable};
use crate::engines::structures::point::Meaning;
use crate::error::{Error, Result};
use crate::filtering::{ForcedStep, Group, assign_groups, next_state, set_moves, split};
use crate::interner::{Map, Set};
use crate::nodes::{Id, ONE, ZERO};
use crate::rules::{Relation, TermId};
use crate::theory::Event;
use crate::tuning::diagrams::MAX_VARIABLES;
use crate::unrolling::{Step, Wires, wire_of};

/// A step as a circuit.
struct Symbolic {
    step: Step,
    conditions: Vec<Wire>,
    certain: Vec<TermId>,
    open: Wires,
}

impl Structure {
    /// Axioms (5) and (6) for the states that have been entered, and the step's public part.
    fn symbolic(
        public: &[(Event, bool)],
        forced: Option<&ForcedStep>,
        grounder: &mut Grounder,
    ) -> Result<Symbolic> {
        let mut conditions = vec![!grounder.wire(Relation::TERMINAL, &[])?];
        let mut moves = Vec::new();
        for (role, mut legal) in grounder.complying_moves()?.into_iter().enumerate() {
            legal.retain(|entry| forced.is_none_or(|forced| forced.allows(role, entry.0)));
            let terms = legal.iter().map(|entry| entry.0);
            let options: Wires = terms.zip(grounder.circuit.choice(legal.len())).collect();
            for &(choice, option) in &options {
                conditions.push(grounder.circuit.or([!option, wire_of(&legal, choice)]));
            }
            moves.push(options);
        }
        set_moves(&moves, grounder);
        let percepts = grounder.wires_by_role(Relation::SEES)?;
        let step = Step { moves, percepts };
        conditions.extend(
            public
                .iter()
                .map(|&(event, happens)| step.wire_of(event).negate_if(!happens)),
        );
        let (certain, open) = split(next_state(grounder)?, forced, &mut conditions);
        conditions.retain(|&wire| wire != Wire::TRUE);
        Ok(Symbolic {
            step,
            conditions,
            certain,
            open,
        })
    }

    pub(super) fn advance(
        &mut self,
        time: usize,
        forced: Option<&ForcedStep>,
        grounder: &mut Grounder,
    ) -> Result<()> {
        let mut variables = self.enter(grounder);
        let public = self.public.get(time).map_or(&[][..], Vec::as_slice);
        let symbolic = grounder.metered(u64::MAX, &mut self.bdds.meter, |grounder| {
            Self::symbolic(public, forced, grounder)
        })?;
        let first_new = self.variables.len();
        self.add_variables(time, &symbolic, &mut variables, grounder)?;
        let literal = |wire: Wire| (variables[&wire.node()], wire.is_negated());
        let transition = self.transition(&symbolic, &variables, &mut grounder.circuit)?;
        let option = |&(choice, wire): &(TermId, Wire)| {
            (choice, (!wire.is_constant()).then(|| literal(wire)))
        };
        self.past.push(PastStep {
            law: self.law,
            transition,
            moves: symbolic
                .step
                .moves
                .iter()
                .map(|moves| moves.iter().map(option).collect())
                .collect(),
        });

        let were_needed = self.needed();
        self.certain = symbolic.certain;
        self.open = symbolic
            .open
            .iter()
            .map(|&(fluent, wire)| (fluent, literal(wire)))
            .collect();
        let needed = self.needed();
        self.live.extend(first_new..self.variables.len());
        let is_useless = |variable: &Variable| {
            !needed.contains(variable) && self.variables[*variable].observers.is_empty()
        };
        let useless = self.live.iter().copied().filter(is_useless).collect();
        let before = self.law;
        self.law = self.without(&useless, transition)?;
        self.live.retain(|variable| !useless.contains(variable));
        if self.law == ZERO {
            return Err(Error::Internal("a play is not in its own structure"));
        } else if self.law != before {
            self.settle()?;
        }
        let has_retired = |variable: &Variable| {
            !needed.contains(variable) && (*variable >= first_new || were_needed.contains(variable))
        };
        let retired: Vec<_> = self.live.iter().copied().filter(has_retired).collect();
        self.roles
            .observers
            .clone()
            .into_iter()
            .try_for_each(|role| self.forget(role, &retired))
    }

    /// The variables of the open fluents.
    fn needed(&self) -> Set<Variable> {
        self.open.iter().map(|entry| entry.1.0).collect()
    }

    /// The law and another diagram, with some variables quantified.
    fn without(&mut self, variables: &Set<Variable>, other: Id) -> Result<Id> {
        let bound = self
            .bdds
            .quantifier(|variable| variables.contains(&variable));
        Ok(self.bdds.exists(&bound, self.law, other)?)
    }

    /// Gives a variable to each option, each wire of the next state, and each event that tells an
    /// observer something new. `variables` has them by node.
    fn add_variables(
        &mut self,
        time: usize,
        Symbolic {
            step,
            open,
            conditions,
            ..
        }: &Symbolic,
        variables: &mut Map<usize, Variable>,
        grounder: &Grounder,
    ) -> Result<()> {
        let (circuit, terms) = (&grounder.circuit, &grounder.model.terms);
        let inputs: Vec<_> = variables.keys().map(|&node| Wire::of(node)).collect();
        let mut changed = open.clone();
        changed.retain(|entry| !variables.contains_key(&entry.1.node()));
        let of_moves = assign_groups(
            &step.moves,
            &inputs,
            &changed,
            &mut self.groups,
            time,
            grounder,
        );
        // An event that is about a card, or else by a role that has a group, goes with that.
        let known: Set<_> = self.groups.values().cloned().collect();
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
                self.groups[&fluent].clone(),
            ));
        }
        let mut sights = Vec::new();
        for &role in &self.roles.observers {
            self.bdds.meter.spend(circuit.len() / 4)?;
            let mut can_tell = vec![false; circuit.len()];
            for wire in conditions.iter().chain([&Wire::TRUE]) {
                can_tell[wire.node()] = true;
            }
            for (&node, &variable) in variables.iter() {
                can_tell[node] |= self.is_observed(variable, &[role]);
            }
            let events = Event::observed_by(role, &step.moves, &step.percepts);
            let events: Map<_, _> = events
                .map(|(event, wire)| (wire.node(), (event, wire)))
                .collect();
            for node in 0..circuit.len() {
                let operands = circuit.operands(node);
                can_tell[node] |=
                    !operands.is_empty() && operands.iter().all(|wire| can_tell[wire.node()]);
                if let (Some(&(event, wire)), false) = (events.get(&node), can_tell[node]) {
                    let (Event::Does(_, term) | Event::Sees(_, term)) = event;
                    wanted.push((
                        wire,
                        Meaning::Event(time, event),
                        group_of(role, term, Group::Step(time)),
                    ));
                    can_tell[node] = true;
                }
            }
            sights.push((role, can_tell));
        }

        for (wire, meaning, group) in wanted.into_iter().filter(|entry| !entry.0.is_constant()) {
            variables.entry(wire.node()).or_insert_with(|| {
                let is_before =
                    |&other: &Variable| self.variables[other].group.compare(&group, terms).is_le();
                self.order
                    .insert(self.order.partition_point(is_before), self.variables.len());
                self.variables.push(Entry {
                    meaning,
                    is_negated: wire.is_negated(),
                    group,
                    observers: Vec::new(),
                    settled: None,
                });
                self.variables.len() - 1
            });
        }
        if self.live.len() + variables.len() > MAX_VARIABLES {
            return Err(TOO_LARGE.into());
        }
        self.bdds.set_order(&self.order);
        for (&node, &variable) in variables.iter() {
            let observers = &mut self.variables[variable].observers;
            let seeing = sights
                .iter()
                .filter(|sight| sight.1[node] && !observers.contains(&sight.0));
            observers.extend(Vec::from_iter(seeing.map(|sight| sight.0)));
        }
        Ok(())
    }

    /// That each role makes one move, the conditions hold, and each gate's variable has its value.
    fn transition(
        &mut self,
        symbolic: &Symbolic,
        variables: &Map<usize, Variable>,
        circuit: &mut Circuit,
    ) -> Result<Id> {
        let bdds = &mut self.bdds;
        let mut nodes: Vec<_> = variables
            .iter()
            .map(|(&node, &variable)| (node, variable))
            .collect();
        nodes.sort_unstable();
        let is_free =
            |entry: &(usize, _)| matches!(circuit.node(entry.0), Node::Input | Node::Option { .. });
        let (free, defined): (Vec<_>, Vec<_>) = nodes.into_iter().partition(is_free);
        let mut known = free
            .into_iter()
            .map(|(node, variable)| (node, bdds.variable(variable)))
            .collect();

        let mut choices = ONE;
        for moves in symbolic.step.moves.iter().filter(|moves| moves.len() > 2) {
            let one = bdds.exactly_one(
                moves
                    .iter()
                    .map(|entry| variables[&entry.1.node()])
                    .collect(),
            );
            choices = bdds.and(choices, one)?;
        }
        let mut constraints = Vec::new();
        for &condition in &symbolic.conditions {
            constraints.push(bdds.of_wire(condition, circuit, &mut known)?);
        }
        for (node, variable) in defined {
            let fails = bdds.of_wire(!Wire::of(node), circuit, &mut known)?;
            let own = bdds.variable(variable);
            constraints.push(bdds.xor(own, fails)?);
        }
        Ok(bdds.all(choices, constraints)?)
    }

    /// Takes out the variables that have the same value in all worlds.
    fn settle(&mut self) -> Result<()> {
        let backbone = self.bdds.backbone(self.law, &self.live)?;
        self.law = self.without(&backbone.iter().map(|entry| entry.0).collect(), ONE)?;
        for (variable, value) in backbone {
            self.variables[variable].settled = Some(value);
        }
        self.live
            .retain(|&variable| self.variables[variable].settled.is_none());
        self.open.retain(|&(fluent, (variable, is_negated))| {
            let settled = self.variables[variable].settled;
            self.certain
                .extend((settled == Some(!is_negated)).then_some(fluent));
            settled.is_none()
        });
        Ok(())
    }

    /// Drops those of some variables that only this role observes, if they are independent of all
    /// else given the others that it observes.
    fn forget(&mut self, role: usize, retired: &[Variable]) -> Result<()> {
        let is_own = |variable: &Variable| self.variables[*variable].observers == [role];
        let own: Set<_> = retired.iter().copied().filter(is_own).collect();
        if own.is_empty() {
            return Ok(());
        }
        let rest = self.without(&own, ONE)?;
        let hidden = self.hidden_from(&[role]);
        let observed = self.bdds.exists(&hidden, self.law, ONE)?;
        if self.bdds.and(rest, observed)? == self.law {
            self.law = rest;
            self.live.retain(|variable| !own.contains(variable));
        }
        Ok(())
    }
}
