//! How a structure takes a step.
//!
//! A role's view would pile up, with the order of a deal in it. But suppose that only `a` observes
//! the variables X, and no fluent needs them. If X is independent of all else given `a`'s other
//! variables, then dropping X is a bisimulation, and no formula changes its truth.
//!
//! No diagram that is kept outside the structure outlasts a step, and a structure that has failed in
//! one is of no more use.

use super::bdd::Variable;
use super::point::{Meaning, Point};
use super::{Stage, Structure};
use crate::circuit::Grounder;
use crate::error::{Error, Result};
use crate::filtering::{Fluents, ForcedStep, next_state, public_part, split};
use crate::interner::Set;
use crate::nodes::{Id, ONE, ZERO};
use crate::theory::Event;
use crate::tuning::structures::{COLLECTED_NODES, PARTS_IF_NOTHING_IS_PUBLIC};

impl Stage {
    /// The variables of the open fluents.
    fn needed(&self) -> Set<Variable> {
        self.open.iter().map(|entry| entry.1.0).collect()
    }
}

impl Structure {
    /// Takes steps until it is as long as a legal play that agrees with it.
    pub fn extend(&mut self, point: &Point, grounder: &mut Grounder) -> Result<()> {
        if self.roles.public.is_empty() {
            return self.deepen(point.len(), grounder);
        }
        while self.len() < point.len() {
            let start = self.len();
            let length = if self.roles.are_in_rules {
                1
            } else {
                point.len() - start
            };
            let can_tell = |role, fluent| {
                let literal = self.last().literal(fluent);
                literal.is_some_and(|literal| self.variables.is_observed(literal.0, role, start))
            };
            let happens = |time, event| point.has(Meaning::Event(start + time, event));
            let from = self.fluents(grounder);
            let (public, forced) = self.among_worlds(grounder, |grounder| {
                public_part(
                    &self.roles.public,
                    (&from, &can_tell),
                    (length, &happens),
                    grounder,
                )
            })?;
            if start == 0 && !self.roles.are_in_rules && public.iter().all(Vec::is_empty) {
                let meter = self.meter();
                meter.allow(meter.remaining() / PARTS_IF_NOTHING_IS_PUBLIC);
            }
            let mut public = public.into_iter();
            for time in 0..length {
                self.advance(
                    public.next().unwrap_or_default(),
                    forced.steps.get(time),
                    grounder,
                )?;
                if self.last().law == ZERO {
                    return Err(Error::Internal("a play is not in its own structure"));
                }
            }
        }
        Ok(())
    }

    /// The same for a structure of all plays.
    pub fn deepen(&mut self, length: usize, grounder: &mut Grounder) -> Result<()> {
        (self.len()..length).try_for_each(|_| self.advance(Vec::new(), None, grounder))
    }

    /// Those of the last stage.
    pub(super) fn fluents(&self, grounder: &mut Grounder) -> Fluents {
        let Stage { certain, open, .. } = self.last();
        Fluents {
            certain: [&certain[..], &grounder.open_knowledge()].concat(),
            open: open.iter().map(|entry| entry.0).collect(),
        }
    }

    /// Axioms (5), (6) and (9) for a step with this public part.
    fn advance(
        &mut self,
        public: Vec<(Event, bool)>,
        forced: Option<&ForcedStep>,
        grounder: &mut Grounder,
    ) -> Result<()> {
        self.collect_garbage()?;
        let diagrams = self.enter(self.all_worlds(self.len()), grounder);
        let mut symbolic = self.symbolic(forced, &diagrams, grounder)?;
        for &(event, happens) in &public {
            symbolic
                .conditions
                .push(symbolic.step.wire_of(event).negate_if(!happens));
        }
        let next = self.ground(grounder, next_state)?;
        let certain;
        (certain, symbolic.open) = split(next, forced, &mut symbolic.conditions);
        let observers = self.roles.observers.clone();
        let (mut transition, all) =
            self.transition(&mut symbolic, &observers, diagrams, grounder)?;
        transition.public = public;

        let (before, new) = (self.last(), transition.variables.clone());
        let (law_before, were_needed) = (before.law, before.needed());
        let mut stage = Stage {
            law: all[0],
            complying: transition.relation[0],
            live: before.live.iter().copied().chain(new.clone()).collect(),
            certain,
            open: symbolic
                .open
                .iter()
                .map(|&(fluent, wire)| (fluent, symbolic.literal(wire)))
                .collect(),
        };
        let needed = stage.needed();
        let is_useless = |variable: &Variable| {
            !needed.contains(variable) && self.variables.has_observers(*variable, &[])
        };
        let useless = stage.live.iter().copied().filter(is_useless).collect();
        self.drop_variables(&mut stage, &useless, all[1])?;
        if stage.law != law_before && stage.law != ZERO {
            self.settle(&mut stage)?;
        }
        let has_retired = |variable: &Variable| {
            !needed.contains(variable) && (new.contains(variable) || were_needed.contains(variable))
        };
        let retired: Vec<_> = stage.live.iter().copied().filter(has_retired).collect();
        for role in observers {
            self.forget(&mut stage, role, &retired)?;
        }
        self.stages.push(stage);
        self.transitions.push(transition);
        Ok(())
    }

    /// Only once the nodes are many, and a good part of them is new.
    pub(super) fn collect_garbage(&mut self) -> Result<()> {
        if self.bdds.len() > COLLECTED_NODES.max(self.lasting + COLLECTED_NODES / 4) {
            let stages = self
                .stages
                .iter_mut()
                .flat_map(|stage| [&mut stage.law, &mut stage.complying]);
            let transitions = self
                .transitions
                .iter_mut()
                .flat_map(|transition| &mut transition.relation);
            self.bdds.collect(
                stages
                    .chain(transitions)
                    .chain(self.weights.diagrams())
                    .collect(),
            )?;
            self.lasting = self.bdds.len();
        }
        Ok(())
    }

    /// The law and the complying worlds, each with another diagram and without some variables.
    fn without(&mut self, stage: &Stage, variables: &Set<Variable>, other: Id) -> Result<[Id; 2]> {
        let bound = self
            .bdds
            .quantifier(|variable| variables.contains(&variable));
        let law = self.bdds.exists(&bound, stage.law, other)?;
        let is_same = stage.complying == stage.law;
        Ok([
            law,
            if is_same {
                law
            } else {
                self.bdds.exists(&bound, stage.complying, other)?
            },
        ])
    }

    fn drop_variables(
        &mut self,
        stage: &mut Stage,
        variables: &Set<Variable>,
        other: Id,
    ) -> Result<()> {
        [stage.law, stage.complying] = self.without(stage, variables, other)?;
        stage.live.retain(|variable| !variables.contains(variable));
        Ok(())
    }

    /// Takes out the variables that have the same value in all worlds.
    fn settle(&mut self, stage: &mut Stage) -> Result<()> {
        let backbone = self.bdds.backbone(stage.law, &stage.live)?;
        self.drop_variables(stage, &backbone.iter().map(|entry| entry.0).collect(), ONE)?;
        for (variable, value) in backbone {
            self.variables.settle(variable, value);
        }
        stage.open.retain(|&(fluent, (variable, is_negated))| {
            let settled = self.variables.settled(variable);
            stage
                .certain
                .extend((settled == Some(!is_negated)).then_some(fluent));
            settled.is_none()
        });
        stage.certain.sort_unstable();
        Ok(())
    }

    /// Drops those of some variables that only this role observes, if they are independent of all
    /// else given the others that it observes.
    fn forget(&mut self, stage: &mut Stage, role: usize, retired: &[Variable]) -> Result<()> {
        let is_own = |variable: &Variable| self.variables.has_observers(*variable, &[role]);
        let own: Set<_> = retired.iter().copied().filter(is_own).collect();
        if own.is_empty() {
            return Ok(());
        }
        let rests = self.without(stage, &own, ONE)?;
        let hidden = self.hidden_from(&[role], self.len() + 1)?;
        let count = 1 + usize::from(stage.complying != stage.law);
        for (worlds, rest) in [stage.law, stage.complying]
            .into_iter()
            .zip(rests)
            .take(count)
        {
            let observed = self.bdds.exists(&hidden, worlds, ONE)?;
            if self.bdds.and(rest, observed)? != worlds {
                return Ok(());
            }
        }
        [stage.law, stage.complying] = rests;
        stage.live.retain(|variable| !own.contains(variable));
        Ok(())
    }
}
