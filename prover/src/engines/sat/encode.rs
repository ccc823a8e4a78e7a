//! Turns a claim about a copy into a wire that implies it.
//!
//! What is *possible* gets a copy of the play as its witness. What holds in *all* look-alike plays cannot be said
//! with finitely many copies. It gets a wire of its own, a promise, which is checked when a model relies on it.

use std::sync::Arc;

use super::Sat;
use super::unrolling::{Bond, Unrolling};
use crate::circuit::{Table, Wire};
use crate::error::{Error, Result};
use crate::interner::{Map, Set};
use crate::query::{Claim, Link, Present, Scope, Statement};
use crate::rules::{Pattern, Relation, Stage};

/// A copy at a time.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Moment {
    pub copy: usize,
    pub time: usize,
}

/// Tells apart the witnesses of one copy for one link.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Seat {
    /// The cases of a disjunction share a number, since only one of them needs a witness.
    Numbered(usize),
    /// Along a continuation, each claim has a witness of its own.
    For(Claim),
}

/// A claim that a wire implies only by way of a witness or a promise.
#[derive(Clone, Copy)]
pub(super) struct Modal {
    pub at: Moment,
    pub claim: Claim,
}

#[derive(Default)]
pub(super) struct Encoding {
    wires: Map<(Moment, Claim, usize), (Wire, usize)>,
    /// By parent, roles, seat, and time unless it is the root's depth: those copies grow with the root.
    witnesses: Map<(usize, Vec<usize>, Seat, Option<usize>), usize>,
    /// Each claim that something is possible, with its wire and its witness.
    pub possibilities: Vec<(Modal, Wire, usize)>,
    promised: Map<(Moment, Claim), Wire>,
    /// By node.
    pub promises: Map<usize, Modal>,
    /// The nodes that have a promise at or below them.
    pub rests_on_promise: Set<usize>,
    /// How many steps past the root `until` is followed.
    pub horizon: usize,
    /// What `until` comes to past the horizon: true to find all that may be so, false to find only what is.
    pub beyond: Option<Wire>,
    /// The derived fluents that have been grounded. A claim goes back and forth between copies, atom by atom.
    tables: Map<(Moment, Relation), Arc<Table>>,
    table_bytes: usize,
    /// The moment that the grounder was last set to, and its generation then.
    loaded: Option<(Moment, u64)>,
}

impl Encoding {
    /// Starts on a new depth or horizon. Witnesses and promises stay.
    pub fn forget_wires(&mut self) {
        self.wires.clear();
        (self.tables, self.table_bytes) = Default::default();
        self.possibilities.clear();
        self.beyond = None;
    }

    pub fn bytes(&self) -> usize {
        96 * (self.wires.len() + self.possibilities.len() + 2 * self.promises.len()) + self.table_bytes
    }
}

impl Unrolling {
    fn all(&mut self, wires: &[Wire]) -> Wire {
        let wire = self.circuit.and(wires.iter().copied());
        if !wire.is_constant() && wires.iter().any(|part| self.encoding.rests_on_promise.contains(&part.node())) {
            self.encoding.rests_on_promise.insert(wire.node());
        }
        wire
    }

    /// The conjunction of the wires, or with `any` their disjunction.
    fn join(&mut self, any: bool, wires: &[Wire]) -> Wire {
        self.all(&wires.iter().map(|wire| wire.negate_if(any)).collect::<Vec<_>>()).negate_if(any)
    }

    fn promise(&mut self, at: Moment, claim: Claim) -> Wire {
        *self.encoding.promised.entry((at, claim)).or_insert_with(|| {
            // Negated, because the solver tries true first, and a promise that is not made needs no check.
            let wire = !self.circuit.input();
            self.encoding.promises.insert(wire.node(), Modal { at, claim });
            self.encoding.rests_on_promise.insert(wire.node());
            wire
        })
    }
}

impl Sat<'_, '_> {
    /// A wire that implies the claim at a moment that is reached. Any model of the unrolling in which the claim holds
    /// there can be changed, in the witnesses and promises only, into one in which the wire is true.
    pub(super) fn encode(&mut self, unrolling: &mut Unrolling, at: Moment, claim: Claim) -> Result<Wire> {
        Ok(self.encode_from(unrolling, at, claim, 0)?.0)
    }

    /// Takes seats for witnesses from `seat` on, and returns the first that is still free.
    fn encode_from(&mut self, u: &mut Unrolling, at: Moment, claim: Claim, seat: usize) -> Result<(Wire, usize)> {
        let first = if self.inquiry.claims.is_modal(claim) && !matches!(u.copies[at.copy].bond, Bond::Continuation) {
            seat
        } else {
            0
        };
        let (wire, free) = match u.encoding.wires.get(&(at, claim, first)) {
            Some(&known) => known,
            None => {
                if self.effort.borrow_mut().spend(8)? {
                    u.hold()?;
                }
                let encoded = self.encode_new(u, at, claim, first)?;
                u.encoding.wires.insert((at, claim, first), encoded);
                encoded
            }
        };
        Ok((wire, free.max(seat)))
    }

    fn encode_new(&mut self, u: &mut Unrolling, at: Moment, claim: Claim, seat: usize) -> Result<(Wire, usize)> {
        let negated = claim.is_negated();
        let wire = match &*self.inquiry.claims.statement(claim) {
            Statement::True => Wire::constant(!negated),
            Statement::Initial => if at.time == 0 { u.starts_initially } else { Wire::FALSE }.negate_if(negated),
            Statement::Atom(relation, args) => self.atom(u, at, *relation, args)?.negate_if(negated),
            Statement::Equal(..) | Statement::Can(..) => return Err(Error::Internal("a claim is not closed")),
            Statement::And(operands) => return self.junction(u, at, operands, negated, seat),
            Statement::Exists(..) | Statement::Exactly(..) => {
                let present = self.present_at(u, at, claim)?;
                let expanded = self.inquiry.expand(claim, &present)?;
                return self.encode_from(u, at, expanded, seat);
            }
            Statement::Possible(link, body) => return self.modal(u, Modal { at, claim }, link, *body, seat),
            Statement::Next(body) => {
                let goes_on = self.goes_on(u, at)?;
                let then = if goes_on == Wire::FALSE {
                    goes_on
                } else {
                    self.encode_from(u, at.next(), body.negate_if(negated), 0)?.0
                };
                u.join(negated, &[goes_on.negate_if(negated), then])
            }
            Statement::Until(meanwhile, goal) => self.until(u, at, [*meanwhile, *goal], negated)?,
        };
        Ok((wire, seat))
    }

    /// Plain operands come first, since they may settle the matter before any copy is made.
    fn junction(
        &mut self,
        u: &mut Unrolling,
        at: Moment,
        operands: &[Claim],
        any: bool,
        seat: usize,
    ) -> Result<(Wire, usize)> {
        let mut operands = operands.to_vec();
        operands.sort_by_key(|&operand| self.inquiry.claims.is_modal(operand));
        let (mut wires, mut free) = (Vec::new(), seat);
        for operand in operands {
            let (wire, next) = self.encode_from(u, at, operand.negate_if(any), if any { seat } else { free })?;
            if wire == Wire::constant(any) {
                return Ok((wire, seat));
            }
            wires.push(wire);
            free = free.max(next);
        }
        Ok((u.join(any, &wires), free))
    }

    fn modal(
        &mut self,
        u: &mut Unrolling,
        modal: Modal,
        link: &Link,
        body: Claim,
        seat: usize,
    ) -> Result<(Wire, usize)> {
        let (Modal { at, claim }, negated) = (modal, modal.claim.is_negated());
        let body = body.negate_if(negated);
        let (instance, free) = match link {
            Link::Continuation => (self.witness(u, modal, Vec::new(), body, seat)?, seat + 1),
            Link::Alike(roles) if !negated => {
                (self.witness(u, modal, self.inquiry.claims.group(roles), body, seat)?, seat + 1)
            }
            // Every link leads from a situation to itself.
            Link::Alike(_) | Link::Chain(_) => self.encode_from(u, at, body, seat)?,
        };
        if !negated && !matches!(link, Link::Chain(_)) {
            return Ok((instance, free));
        }
        let promise = u.promise(at, claim);
        Ok((u.join(!negated, &[instance, promise]), free))
    }

    /// That the body holds in a copy which looks alike to the roles, or with no roles in a continuation.
    fn witness(
        &mut self,
        u: &mut Unrolling,
        modal: Modal,
        roles: Vec<usize>,
        body: Claim,
        seat: usize,
    ) -> Result<Wire> {
        let Moment { copy: parent, time } = modal.at;
        let seat = if matches!(u.copies[parent].bond, Bond::Continuation) {
            Seat::For(modal.claim)
        } else {
            Seat::Numbered(seat)
        };
        let key = (parent, roles.clone(), seat, (roles.is_empty() || u.copies[parent].is_branch).then_some(time));
        let copy = match u.encoding.witnesses.get(&key) {
            Some(&copy) => copy,
            None => u.add_copy(
                parent,
                if roles.is_empty() { Bond::Continuation } else { Bond::Alike { parent, roles } },
                time,
            )?,
        };
        u.encoding.witnesses.insert(key, copy);
        u.extend(copy, time, &mut self.inquiry.grounder)?;
        let (wire, _) = self.encode_from(u, Moment { copy, time }, body, 0)?;
        u.encoding.possibilities.push((modal, wire, copy));
        Ok(wire)
    }

    /// That a continuation has another step.
    fn goes_on(&mut self, u: &mut Unrolling, at: Moment) -> Result<Wire> {
        u.extend(at.copy, at.time + 1, &mut self.inquiry.grounder)?;
        Ok(u.copies[at.copy].reached[at.time + 1])
    }

    /// `goal or (meanwhile and next(until))`, from the horizon backwards. Negated, all signs and connectives turn.
    fn until(&mut self, u: &mut Unrolling, mut at: Moment, operands: [Claim; 2], negated: bool) -> Result<Wire> {
        let (mut steps, horizon) = (Vec::new(), u.depth() + u.encoding.horizon);
        let mut rest = loop {
            let (meanwhile, _) = self.encode_from(u, at, operands[0].negate_if(negated), 0)?;
            let (goal, _) = self.encode_from(u, at, operands[1].negate_if(negated), 0)?;
            if goal == Wire::constant(!negated) || meanwhile == Wire::constant(negated) {
                break goal;
            }
            let goes_on = self.goes_on(u, at)?;
            steps.push((goal, meanwhile, goes_on.negate_if(negated)));
            if goes_on == Wire::FALSE {
                break Wire::FALSE;
            } else if at.time >= horizon {
                break *u.encoding.beyond.get_or_insert_with(|| u.circuit.input());
            }
            at = at.next();
        };
        for (goal, meanwhile, goes_on) in steps.into_iter().rev() {
            let later = u.join(negated, &[meanwhile, goes_on, rest]);
            rest = u.join(!negated, &[goal, later]);
        }
        Ok(rest)
    }

    fn load(&mut self, u: &mut Unrolling, at: Moment) {
        let grounder = &mut self.inquiry.grounder;
        if u.encoding.loaded != Some((at, grounder.generation)) {
            u.load(at.copy, at.time, grounder);
            u.encoding.loaded = Some((at, grounder.generation));
        }
    }

    /// What depends on the move is false where the play ends.
    fn atom(&mut self, u: &mut Unrolling, at: Moment, relation: Relation, args: &[Pattern]) -> Result<Wire> {
        let args: Vec<_> = args.iter().filter_map(Pattern::ground).collect();
        if relation == Relation::TRUE {
            return Ok(u.circuit.known(super::unrolling::wire_of(&u.copies[at.copy].states[at.time], args[0])));
        }
        if self.inquiry.theory.stage(relation) == Stage::State && !u.encoding.tables.contains_key(&(at, relation)) {
            self.load(u, at);
            if let Some(table) = u.ground(&mut self.inquiry.grounder, |grounder| grounder.snapshot(relation))? {
                u.encoding.table_bytes += table.bytes();
                u.encoding.tables.insert((at, relation), table);
            }
        }
        if let Some(table) = u.encoding.tables.get(&(at, relation)) {
            return Ok(u.circuit.known(table.wire(&args)));
        }
        let defined =
            if self.inquiry.theory.stage(relation) == Stage::Action { self.goes_on(u, at)? } else { Wire::TRUE };
        self.load(u, at);
        let wire = u.ground(&mut self.inquiry.grounder, |grounder| grounder.wire(relation, &args))?;
        Ok(u.circuit.both(defined, wire))
    }

    /// The atoms at hand for the variables of a claim.
    pub(super) fn present_at(&mut self, u: &mut Unrolling, at: Moment, claim: Claim) -> Result<Present> {
        if let Some(present) = self.present_in_all_plays(at.time, claim)? {
            return Ok(present);
        }
        self.atoms_at(u, at, claim, Scope::Here)
    }

    /// The atoms of all plays of this length, if a claim needs more than those of one and the game's reach is large.
    pub(super) fn present_in_all_plays(&mut self, time: usize, claim: Claim) -> Result<Option<Present>> {
        let inquiry = &self.inquiry;
        if inquiry.is_guarded(claim, Scope::Here)
            || !inquiry.is_guarded(claim, Scope::Everywhere)
            || inquiry.grounding.reach(self.reach_effort, &inquiry.budget)?.is_some()
        {
            return Ok(None);
        }
        let atoms =
            |sat: &mut Self, all: &mut Unrolling| sat.atoms_at(all, Moment { copy: 0, time }, claim, Scope::Everywhere);
        self.with_unrolling(&super::Belief::anything(time), atoms).map(Some)
    }

    fn atoms_at(&mut self, u: &mut Unrolling, at: Moment, claim: Claim, scope: Scope) -> Result<Present> {
        self.load(u, at);
        let mut present = Present { scope, atoms: Map::default() };
        for relation in self.inquiry.guards(claim) {
            present.atoms.insert(relation, u.ground(&mut self.inquiry.grounder, |grounder| grounder.atoms(relation))?);
        }
        Ok(present)
    }
}

impl Moment {
    fn next(self) -> Self {
        Self { time: self.time + 1, ..self }
    }
}
