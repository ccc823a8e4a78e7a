//! The public part of a play: what each role of a group can tell from its own view.
//!
//! No chain of indistinguishable plays can change it, so all that the group knows can be worked out
//! among the plays that share it. Most of a card game is public.
//!
//! The play is unrolled with all moves open. A role *can tell* the wires of its own moves and
//! percepts, and a gate if it can tell all its operands. An event that all can tell is fixed as it has
//! happened. That gives more wires a value, which all can then tell too.

use super::forced::{Forced, Unrolled};
use super::propagation::Propagation;
use super::step::Fluents;
use crate::circuit::{Circuit, Grounder, Wire};
use crate::error::{Error, Result};
use crate::rules::{Relation, TermId};
use crate::theory::{Event, PublicPart};

/// The public part of the next `length` steps of a legal play, and what that forces.
///
/// The plays with its public part so far are among these states, in which a role `can_tell` some
/// fluents. `happens` says whether an event does in one of those steps.
pub(crate) fn public_part(
    group: &[usize],
    (from, can_tell): (&Fluents, &dyn Fn(usize, TermId) -> bool),
    (length, happens): (usize, &dyn Fn(usize, Event) -> bool),
    grounder: &mut Grounder,
) -> Result<(PublicPart, Forced)> {
    let mut sights: Vec<Sight> = Vec::new();
    let mut steps = Vec::new();
    let step = |unrolled: &mut Unrolled, time: usize, grounder: &mut Grounder| {
        steps.push(Vec::new());
        let first = sights.first().map_or(0, |sight| sight.can_tell.len());
        if time == 0 {
            sights.extend(
                group
                    .iter()
                    .map(|&role| Sight::new(role, can_tell, grounder)),
            );
        }
        let Some(mut moves) = unrolled.begin_step(|_, _| true, grounder)? else {
            return Ok(());
        };
        loop {
            let percepts = grounder.wires_by_role(Relation::SEES)?;
            let (circuit, propagation) = (&grounder.circuit, &mut unrolled.propagation);
            propagation.require([], circuit);
            grounder
                .meter
                .spend(group.len() * (circuit.len() - first) / 4)?;
            let mut events = Vec::new();
            for sight in &mut sights {
                let own = events.len();
                events.extend(Event::observed_by(sight.role, &moves, &percepts));
                sight.extend(
                    events[own..].iter().map(|event| event.1),
                    first,
                    propagation,
                    circuit,
                );
            }
            events.retain(|&(_, wire)| {
                propagation.value(wire).is_none()
                    && sights.iter().all(|sight| sight.can_tell[wire.node()])
            });
            // One event is enough for each wire.
            events.sort_by_key(|event| event.1.node());
            events.dedup_by_key(|event| event.1.node());
            for &(event, wire) in &events {
                let happens = happens(time, event);
                propagation.require([wire.negate_if(!happens)], circuit);
                steps[time].push((event, happens));
            }
            if propagation.has_conflict() {
                return Ok(());
            } else if !unrolled.narrow(&mut moves, grounder) && events.is_empty() {
                return unrolled.end_step(moves, grounder);
            }
        }
    };
    let forced = Forced::by(from, length, grounder, step)?;
    if forced.may_fit {
        Ok((steps, forced))
    } else {
        Err(Error::Internal("a play does not fit its own public part"))
    }
}

/// The nodes whose values follow from a role's view, in the plays with the public part so far.
struct Sight {
    role: usize,
    can_tell: Vec<bool>,
}

impl Sight {
    /// In the states that the grounder has just entered.
    fn new(role: usize, is_told: &dyn Fn(usize, TermId) -> bool, grounder: &Grounder) -> Self {
        let mut can_tell = vec![false; grounder.circuit.len()];
        for (args, wire) in grounder.model.table(Relation::TRUE).iter() {
            can_tell[wire.node()] = !wire.is_constant() && is_told(role, args[0]);
        }
        Self { role, can_tell }
    }

    /// Adds the wires that the role observes, and what follows for the nodes from `first` on.
    fn extend(
        &mut self,
        observed: impl Iterator<Item = Wire>,
        first: usize,
        propagation: &Propagation,
        circuit: &Circuit,
    ) {
        self.can_tell.resize(circuit.len(), false);
        for mut wire in observed {
            // A gate whose other operands are true is the same as the one that is left.
            while propagation.value(wire).is_none() {
                self.can_tell[wire.node()] = true;
                let operands = circuit.operands(wire.node()).iter();
                let mut open =
                    operands.filter(|&&operand| propagation.value(operand) != Some(true));
                match (open.next(), open.next()) {
                    (Some(&only), None) => wire = only,
                    _ => break,
                }
            }
        }
        for node in first..circuit.len() {
            let is_told =
                |wire: &Wire| self.can_tell[wire.node()] || propagation.value(*wire).is_some();
            let operands = circuit.operands(node);
            self.can_tell[node] |= !operands.is_empty() && operands.iter().all(is_told);
        }
    }
}
