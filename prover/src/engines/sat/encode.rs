//! Turns a claim about a copy of the play into a wire that implies it.
//!
//! That something is possible for a role is existential. It gets a witness: one more copy, which
//! the role cannot tell from this one. That something is known is universal, and no finite number
//! of copies can say it. It gets an abstraction variable, which [`super::cegar`] checks when a
//! model relies on it.

use super::abstraction::{Abstraction, Encoded, Modal, Moment, Slot, WitnessKey, Witnessed};
use super::pool::Pool;
use crate::circuit::Wire;
use crate::error::{Error, Result};
use crate::interner::Map;
use crate::query::{Claim, Inquiry, Link, Present, Scope, Statement};
use crate::rules::{Pattern, Relation, Stage};
use crate::unrolling::{Constraint, InformationSet, wire_of};

pub(super) struct Encoder<'a> {
    pub inquiry: &'a mut Inquiry,
    pub pool: &'a mut Pool,
    /// The steps to spend on the game's reach, before a quantifier takes the atoms of all plays
    /// instead.
    pub reach_effort: u64,
}

impl Encoder<'_> {
    /// A wire that implies the claim at a moment that is reached. Any model of the unrolling in
    /// which the claim holds there can be changed, in the witnesses and abstraction variables only,
    /// into one in which the wire is true.
    pub fn encode(&mut self, target: &mut Abstraction, at: Moment, claim: Claim) -> Result<Wire> {
        Ok(self.encode_from(target, at, claim, 0)?.wire)
    }

    /// The claim may use the witness slots from `slot` on. Those below belong to conjuncts that
    /// come before it.
    fn encode_from(
        &mut self,
        target: &mut Abstraction,
        at: Moment,
        claim: Claim,
        slot: usize,
    ) -> Result<Encoded> {
        let is_continuation = matches!(
            target.unrolling.copies[at.copy].constraint,
            Constraint::Continuation
        );
        let first = if self.inquiry.claims.is_modal(claim) && !is_continuation {
            slot
        } else {
            0
        };
        let encoded = match target.encoding.wires.get(&(at, claim, first)) {
            Some(&known) => known,
            None => {
                if self.pool.meter.borrow_mut().spend(8)? {
                    target.hold()?;
                }
                let encoded = self.encode_new(target, at, claim, first)?;
                target.encoding.wires.insert((at, claim, first), encoded);
                encoded
            }
        };
        Ok(Encoded {
            free_slot: encoded.free_slot.max(slot),
            ..encoded
        })
    }

    fn encode_new(
        &mut self,
        target: &mut Abstraction,
        at: Moment,
        claim: Claim,
        slot: usize,
    ) -> Result<Encoded> {
        let negated = claim.is_negated();
        let wire = match &*self.inquiry.claims.statement(claim) {
            Statement::True => Wire::constant(!negated),
            Statement::Initial if at.time == 0 => {
                target.unrolling.starts_initially.negate_if(negated)
            }
            Statement::Initial => Wire::constant(negated),
            Statement::Atom(relation, args) => {
                self.atom(target, at, *relation, args)?.negate_if(negated)
            }
            Statement::Equal(..) | Statement::Can(..) | Statement::Announced(..) => {
                return Err(Error::Internal("a claim is not closed"));
            }
            Statement::And(operands) => return self.junction(target, at, operands, negated, slot),
            Statement::Exists(..) | Statement::Exactly(..) => {
                let present = self.present(target, at, claim)?;
                let expanded = self.inquiry.expand(claim, &present)?;
                return self.encode_from(target, at, expanded, slot);
            }
            Statement::Possible(link, body) => {
                return self.modal(target, Modal { at, claim }, link, *body, slot);
            }
            Statement::Next(body) => {
                let goes_on = self.goes_on(target, at)?;
                let then = if goes_on == Wire::FALSE {
                    goes_on
                } else {
                    self.encode(target, at.next(), body.negate_if(negated))?
                };
                target.join(negated, &[goes_on.negate_if(negated), then])
            }
            Statement::Until(meanwhile, goal) => {
                self.until(target, at, [*meanwhile, *goal], negated)?
            }
        };
        Ok(Encoded {
            wire,
            free_slot: slot,
        })
    }

    /// A conjunction, or if `negated` a disjunction. Plain operands come first, since they may
    /// settle the matter before any copy is made.
    fn junction(
        &mut self,
        target: &mut Abstraction,
        at: Moment,
        operands: &[Claim],
        negated: bool,
        slot: usize,
    ) -> Result<Encoded> {
        let mut operands = operands.to_vec();
        operands.sort_by_key(|&operand| self.inquiry.claims.is_modal(operand));
        let mut wires = Vec::new();
        let mut free_slot = slot;
        for operand in operands {
            let first = if negated { slot } else { free_slot };
            let encoded = self.encode_from(target, at, operand.negate_if(negated), first)?;
            if encoded.wire == Wire::constant(negated) {
                return Ok(Encoded {
                    free_slot: slot,
                    ..encoded
                });
            }
            wires.push(encoded.wire);
            free_slot = free_slot.max(encoded.free_slot);
        }
        Ok(Encoded {
            wire: target.join(negated, &wires),
            free_slot,
        })
    }

    fn modal(
        &mut self,
        target: &mut Abstraction,
        modal: Modal,
        link: &Link,
        body: Claim,
        slot: usize,
    ) -> Result<Encoded> {
        let negated = modal.claim.is_negated();
        let body = body.negate_if(negated);
        let witnessed_by = match link {
            Link::Continuation => Some(Vec::new()),
            Link::Indistinguishable(roles) if !negated => Some(self.inquiry.claims.group(roles)),
            Link::Indistinguishable(_) | Link::Chain(_) => None,
        };
        let instance = match witnessed_by {
            Some(roles) => Encoded {
                wire: self.witness(target, modal, roles, body, slot)?,
                free_slot: slot + 1,
            },
            // These links are reflexive, so the play at hand is one instance.
            None => self.encode_from(target, modal.at, body, slot)?,
        };
        if !negated && !matches!(link, Link::Chain(_)) {
            return Ok(instance);
        }
        let variable = target.variable(modal);
        Ok(Encoded {
            wire: target.join(!negated, &[instance.wire, variable]),
            ..instance
        })
    }

    /// That the body holds in a copy which the roles cannot tell from this one, or with no roles in
    /// a continuation.
    fn witness(
        &mut self,
        target: &mut Abstraction,
        modal: Modal,
        roles: Vec<usize>,
        body: Claim,
        slot: usize,
    ) -> Result<Wire> {
        let Moment { copy: parent, time } = modal.at;
        let from = &target.unrolling.copies[parent];
        let key = WitnessKey {
            parent,
            roles: roles.clone(),
            slot: if matches!(from.constraint, Constraint::Continuation) {
                Slot::For(modal.claim)
            } else {
                Slot::Numbered(slot)
            },
            time: (roles.is_empty() || from.is_branch).then_some(time),
        };
        let copy = match target.witnesses.get(&key) {
            Some(&copy) => copy,
            None if roles.is_empty() => {
                target
                    .unrolling
                    .add_copy(parent, Constraint::Continuation, time)?
            }
            None => target.unrolling.add_copy(
                parent,
                Constraint::Indistinguishable { parent, roles },
                time,
            )?,
        };
        target.witnesses.insert(key, copy);
        target
            .unrolling
            .extend(copy, time, &mut self.inquiry.grounder)?;
        let wire = self.encode(target, Moment { copy, time }, body)?;
        target
            .encoding
            .witnessed
            .push(Witnessed { modal, wire, copy });
        Ok(wire)
    }

    /// That a continuation has another step.
    fn goes_on(&mut self, target: &mut Abstraction, at: Moment) -> Result<Wire> {
        target
            .unrolling
            .extend(at.copy, at.time + 1, &mut self.inquiry.grounder)?;
        Ok(target.unrolling.copies[at.copy].reached[at.time + 1])
    }

    /// Unfolds `goal or (meanwhile and next(until))` up to the horizon. If `negated`, it builds the
    /// dual.
    fn until(
        &mut self,
        target: &mut Abstraction,
        mut at: Moment,
        operands: [Claim; 2],
        negated: bool,
    ) -> Result<Wire> {
        let horizon = target.unrolling.depth() + target.horizon;
        let mut steps = Vec::new();
        let mut rest = loop {
            let meanwhile = self.encode(target, at, operands[0].negate_if(negated))?;
            let goal = self.encode(target, at, operands[1].negate_if(negated))?;
            if goal == Wire::constant(!negated) || meanwhile == Wire::constant(negated) {
                break goal;
            }
            let goes_on = self.goes_on(target, at)?;
            steps.push([goal, meanwhile, goes_on.negate_if(negated)]);
            if goes_on == Wire::FALSE {
                break Wire::FALSE;
            } else if at.time >= horizon {
                break *target
                    .encoding
                    .beyond
                    .get_or_insert_with(|| target.unrolling.circuit.input());
            }
            at = at.next();
        };
        for [goal, meanwhile, goes_on] in steps.into_iter().rev() {
            let later = target.join(negated, &[meanwhile, goes_on, rest]);
            rest = target.join(!negated, &[goal, later]);
        }
        Ok(rest)
    }

    fn load(&mut self, target: &mut Abstraction, at: Moment) {
        let grounder = &mut self.inquiry.grounder;
        if target.encoding.loaded != Some((at, grounder.generation)) {
            target.unrolling.load(at.copy, at.time, grounder);
            target.encoding.loaded = Some((at, grounder.generation));
        }
    }

    /// An atom that depends on the move is false where the play ends.
    fn atom(
        &mut self,
        target: &mut Abstraction,
        at: Moment,
        relation: Relation,
        args: &[Pattern],
    ) -> Result<Wire> {
        let args: Vec<_> = args.iter().filter_map(Pattern::ground).collect();
        if relation == Relation::TRUE {
            let wire = wire_of(&target.unrolling.copies[at.copy].states[at.time], args[0]);
            return Ok(target.unrolling.circuit.known(wire));
        }
        let stage = self.inquiry.theory.stage(relation);
        if stage == Stage::State && !target.encoding.tables.contains_key(&(at, relation)) {
            self.load(target, at);
            let table = target
                .unrolling
                .ground(&mut self.inquiry.grounder, |grounder| {
                    grounder.snapshot(relation)
                })?;
            if let Some(table) = table {
                target.encoding.table_bytes += table.bytes();
                target.encoding.tables.insert((at, relation), table);
                target.hold()?;
            }
        }
        if let Some(table) = target.encoding.tables.get(&(at, relation)) {
            return Ok(target.unrolling.circuit.known(table.wire(&args)));
        }
        let defined = if stage == Stage::Action {
            self.goes_on(target, at)?
        } else {
            Wire::TRUE
        };
        self.load(target, at);
        let wire = target
            .unrolling
            .ground(&mut self.inquiry.grounder, |grounder| {
                grounder.wire(relation, &args)
            })?;
        Ok(target.unrolling.circuit.both(defined, wire))
    }

    /// The atoms that give the variables of a claim their values at a moment.
    pub fn present(
        &mut self,
        target: &mut Abstraction,
        at: Moment,
        claim: Claim,
    ) -> Result<Present> {
        match self.present_in_all_plays(at.time, claim)? {
            Some(present) => Ok(present),
            None => self.atoms(target, at, claim, Scope::Here),
        }
    }

    /// The atoms of all plays of this length, if a claim needs more than those of one and the
    /// game's reach is large.
    pub fn present_in_all_plays(&mut self, time: usize, claim: Claim) -> Result<Option<Present>> {
        let inquiry = &self.inquiry;
        if inquiry.is_guarded(claim, Scope::Here)
            || !inquiry.is_guarded(claim, Scope::Everywhere)
            || inquiry
                .grounding
                .reach(self.reach_effort, &inquiry.budget)?
                .is_some()
        {
            return Ok(None);
        }
        let set = InformationSet::all_plays(time);
        let mut all = self.pool.take(&set, &mut self.inquiry.grounder)?;
        let present = self.atoms(&mut all, Moment::of_root(time), claim, Scope::Everywhere)?;
        self.pool.put_back(&set, all);
        Ok(Some(present))
    }

    fn atoms(
        &mut self,
        target: &mut Abstraction,
        at: Moment,
        claim: Claim,
        scope: Scope,
    ) -> Result<Present> {
        self.load(target, at);
        let mut present = Present {
            scope,
            atoms: Map::default(),
        };
        for relation in self.inquiry.guards(claim) {
            let atoms = target
                .unrolling
                .ground(&mut self.inquiry.grounder, |grounder| {
                    grounder.atoms(relation)
                })?;
            present.atoms.insert(relation, atoms);
        }
        Ok(present)
    }
}
