//! A claim as a condition on the states of several plays of one length (self-composition).
//!
//! That something is possible for a role gets a witness: one more play, which the role cannot tell
//! from this one. A claim that needs no more holds in some play just if its goal can be reached. The
//! other operators are weakened, so that an unreachable goal still rules the claim out:
//!
//! - That something is known says only that it holds in the play at hand.
//! - That a chain leads to `p` says that `p` holds in the play at hand, or else that some link
//!   anywhere in the game leads from `not p` to `p`. The second is a goal of its own. This is
//!   induction over the length of chains.

use super::System;
use crate::budget::Meter;
use crate::circuit::{Circuit, Substitution, Wire};
use crate::error::{Limit, Result};
use crate::interner::{Map, Set};
use crate::query::{Claim, Inquiry, Link, Statement};

/// The most plays beside the first. Each is a copy of the whole game.
const MAX_WITNESSES: usize = 64;
const TOO_MANY_PLAYS: Limit =
    Limit::Unsupported("the formula speaks of more than 64 other plays at once");
const NOT_ABOUT_KNOWLEDGE: Limit = Limit::Unsupported(
    "a circuit takes formulas about facts and knowledge, but not about time or `can`",
);

/// That some roles cannot tell a play from an earlier one. Tie `n` is that of play `n + 1`.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Tie {
    pub parent: usize,
    pub roles: Vec<usize>,
}

pub(crate) struct Goal {
    pub ties: Vec<Tie>,
    /// Whether the claim holds wherever the goal is reached.
    pub is_exact: bool,
    pub(super) circuit: Circuit,
    /// Each input of that circuit, with the play and the wire of the system that it stands for.
    pub(super) inputs: Vec<(Wire, usize, Wire)>,
    pub(super) output: Wire,
}

struct Encoder<'a> {
    inquiry: &'a mut Inquiry,
    system: &'a mut System,
    meter: &'a mut Meter,
    goal: Goal,
    /// The witnesses by their tie's parent and roles, and by a slot. The cases of a disjunction
    /// share slots, and those of a conjunction do not.
    witnesses: Map<(usize, Vec<usize>, usize), usize>,
    /// By play, claim and first free slot: the wire, and the first slot that is still free.
    done: Map<(usize, Claim, usize), (Wire, usize)>,
    /// The claims about single links that chains have given rise to.
    links: Vec<Claim>,
}

impl Goal {
    /// The goal of a ground claim, and the claims about links that must be ruled out with it.
    pub fn new(
        claim: Claim,
        system: &mut System,
        inquiry: &mut Inquiry,
        meter: &mut Meter,
    ) -> Result<(Self, Vec<Claim>)> {
        let mut encoder = Encoder {
            inquiry,
            system,
            meter,
            goal: Self {
                ties: Vec::new(),
                is_exact: true,
                circuit: Circuit::default(),
                inputs: Vec::new(),
                output: Wire::FALSE,
            },
            witnesses: Map::default(),
            done: Map::default(),
            links: Vec::new(),
        };
        encoder.goal.output = encoder.encode(0, claim, 0)?.0;
        Ok((encoder.goal, encoder.links))
    }

    /// That a wire of the system is true in some play.
    pub fn of_wire(wire: Wire) -> Self {
        let mut circuit = Circuit::default();
        let output = circuit.input();
        Self {
            ties: Vec::new(),
            is_exact: true,
            circuit,
            inputs: vec![(output, 0, wire)],
            output,
        }
    }

    /// The wires of the system that it speaks of, each with its play.
    pub fn atoms(&self) -> Vec<(usize, Wire)> {
        self.inputs
            .iter()
            .map(|&(_, play, wire)| (play, wire))
            .collect()
    }

    /// Goals that rule out a ground claim if none can be reached. The cases of a disjunction are
    /// together only if they need the same plays, so that each product stays small. Each comes
    /// with the claim for its cases.
    pub fn all(
        claim: Claim,
        system: &mut System,
        inquiry: &mut Inquiry,
        meter: &mut Meter,
    ) -> Result<Vec<(Claim, Self)>> {
        let mut kinds = Vec::<((Vec<Tie>, bool), Vec<Claim>)>::new();
        let mut pending = vec![(claim, true)];
        let mut seen = Set::default();
        while let Some((case, is_exact)) = pending.pop() {
            if case == Claim::FALSE || !seen.insert(case) {
                continue;
            }
            let negations = inquiry.claims.conjuncts(!case);
            if negations.len() > 1 {
                pending.extend(negations.into_iter().rev().map(|part| (!part, is_exact)));
                continue;
            }
            let (goal, links) = Self::new(case, system, inquiry, meter)?;
            pending.extend(links.into_iter().map(|link| (link, false)));
            let kind = (goal.ties, is_exact && goal.is_exact);
            match kinds.iter_mut().find(|known| known.0 == kind) {
                Some((_, cases)) => cases.push(case),
                None => kinds.push((kind, vec![case])),
            }
        }
        let mut goals = Vec::new();
        for ((_, is_exact), cases) in kinds {
            let some = inquiry.claims.or(cases);
            let goal = Self::new(some, system, inquiry, meter)?.0;
            goals.push((some, Self { is_exact, ..goal }));
        }
        Ok(goals)
    }
}

impl System {
    /// The wire of a ground claim about the state.
    pub fn fact(&mut self, claim: Claim, inquiry: &mut Inquiry, meter: &mut Meter) -> Result<Wire> {
        let mut goal = Goal::new(claim, self, inquiry, meter)?.0;
        let inputs = goal.inputs.iter().map(|&(input, _, wire)| (input, wire));
        Substitution::new(inputs).apply(goal.output, &mut goal.circuit, &mut self.circuit, meter)
    }
}

impl Encoder<'_> {
    fn encode(&mut self, play: usize, claim: Claim, slot: usize) -> Result<(Wire, usize)> {
        let first = if self.inquiry.claims.is_modal(claim) {
            slot
        } else {
            0
        };
        let key = (play, claim, first);
        let encoded = match self.done.get(&key) {
            Some(&known) => known,
            None => self.encode_new(play, claim, first)?,
        };
        self.done.insert(key, encoded);
        Ok((encoded.0, encoded.1.max(slot)))
    }

    fn encode_new(&mut self, play: usize, claim: Claim, slot: usize) -> Result<(Wire, usize)> {
        self.meter.spend(8)?;
        let negated = claim.is_negated();
        let of_system = match &*self.inquiry.claims.statement(claim) {
            Statement::True => Wire::TRUE,
            Statement::Initial => self.system.is_start(),
            Statement::And(operands) => return self.junction(play, operands, negated, slot),
            Statement::Possible(Link::Indistinguishable(_) | Link::Chain(_), body) if negated => {
                self.goal.is_exact = false;
                return self.encode(play, !*body, slot);
            }
            Statement::Possible(Link::Indistinguishable(roles), body) => {
                let witness = self.witness(play, self.inquiry.claims.group(roles), slot)?;
                return Ok((self.encode(witness, *body, 0)?.0, slot + 1));
            }
            Statement::Possible(Link::Chain(roles), body) => {
                let claims = &mut self.inquiry.claims;
                for role in claims.group(roles) {
                    let there = claims.possible_for(&[role], *body);
                    self.links.push(claims.and([!*body, there]));
                }
                return self.encode(play, *body, slot);
            }
            _ => {
                let atom = self.inquiry.claims.as_atom(claim);
                let (relation, args) = atom.ok_or(NOT_ABOUT_KNOWLEDGE)?;
                let grounder = &mut self.inquiry.grounder;
                self.system.atom(relation, &args, grounder, self.meter)?
            }
        };
        let mut wire = of_system;
        if !of_system.is_constant() {
            wire = self.goal.circuit.input();
            self.goal.inputs.push((wire, play, of_system));
        }
        Ok((wire.negate_if(negated), slot))
    }

    /// A conjunction, or if `negated` a disjunction.
    fn junction(
        &mut self,
        play: usize,
        operands: &[Claim],
        negated: bool,
        slot: usize,
    ) -> Result<(Wire, usize)> {
        let mut wires = Vec::new();
        let mut free = slot;
        for operand in operands {
            let first = if negated { slot } else { free };
            let (wire, after) = self.encode(play, operand.negate_if(negated), first)?;
            wires.push(wire.negate_if(negated));
            free = free.max(after);
        }
        Ok((self.goal.circuit.and(wires).negate_if(negated), free))
    }

    fn witness(&mut self, parent: usize, roles: Vec<usize>, slot: usize) -> Result<usize> {
        // For no roles at all, the link is the identity.
        if roles.is_empty() {
            return Ok(parent);
        }
        let ties = &mut self.goal.ties;
        let key = (parent, roles.clone(), slot);
        let witness = *self.witnesses.entry(key).or_insert_with(|| {
            ties.push(Tie { parent, roles });
            ties.len()
        });
        if witness > MAX_WITNESSES {
            return Err(TOO_MANY_PLAYS.into());
        }
        Ok(witness)
    }
}
