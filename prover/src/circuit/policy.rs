//! Strategy rules as circuits: the moves that a role may make in a state, and the chance of each.
//!
//! A role that follows no rule draws evenly from its legal moves. The rules are those of Zhang and
//! Thielscher, Def. 8, and `mix`.

use std::sync::Arc;

use num_bigint::BigUint;

use super::{Circuit, Grounder, Knows, Subject, Wire};
use crate::budget::Meter;
use crate::error::{Error, Result};
use crate::interner::Map;
use crate::rules::{Relation, Symbol, TermId};

/// A part of a formula about a state and one's own move in it.
#[derive(Debug)]
pub(crate) enum Condition {
    Holds(Relation, Vec<TermId>),
    Does(TermId),
    /// Earlier parts, each with whether it is negated.
    And(Vec<(usize, bool)>),
    /// That these roles hold an earlier part possible, together or by a chain.
    Possible {
        roles: Vec<usize>,
        is_chain: bool,
        part: (usize, bool),
    },
}

/// Operands are the numbers of earlier rules.
#[derive(Debug)]
pub(crate) enum Rule {
    /// The last part is the formula.
    Formula(Vec<Condition>),
    Prefer(Vec<usize>),
    Refine(Vec<usize>),
    Mix(Vec<(u64, usize)>),
    /// One that goes by time or by a table. Only the strategy engine can evaluate it.
    Opaque,
}

impl Rule {
    fn operands(&self) -> Vec<usize> {
        match self {
            Self::Prefer(operands) | Self::Refine(operands) => operands.clone(),
            Self::Mix(operands) => operands.iter().map(|operand| operand.1).collect(),
            Self::Formula(_) | Self::Opaque => Vec::new(),
        }
    }
}

/// The rules that the roles follow.
#[derive(Debug, Default)]
pub(crate) struct Policy {
    rules: Vec<Rule>,
    has_mix: Vec<bool>,
    /// For each role that follows a rule: the numbers of its parts, in order, and last its own.
    followed: Map<usize, Vec<usize>>,
    /// The kinds of move that are not ways to wait.
    active_moves: Vec<(Symbol, usize)>,
}

/// A sum of the weights of the wires that are true.
pub(crate) type Tally = Vec<(Wire, u64)>;

/// A part of a role's chance: each move whose wire is true gets the numerator, divided by all the
/// divisors.
pub(crate) struct Share {
    pub moves: Vec<Wire>,
    pub numerator: BigUint,
    pub divisors: Vec<Tally>,
}

/// A role's moves. The chance of one is the sum of its shares.
pub(crate) struct Choice {
    pub moves: Vec<TermId>,
    pub shares: Vec<Share>,
}

/// For some rules, and each of a role's legal moves: that the rule recommends it.
pub(crate) type Recommended = Map<usize, Vec<Wire>>;

fn both(circuit: &mut Circuit, a: &[Wire], b: &[Wire]) -> Vec<Wire> {
    a.iter().zip(b).map(|(&a, &b)| circuit.both(a, b)).collect()
}

fn either(circuit: &mut Circuit, a: &[Wire], b: &[Wire]) -> Vec<Wire> {
    a.iter().zip(b).map(|(&a, &b)| circuit.or([a, b])).collect()
}

fn only_if(circuit: &mut Circuit, condition: Wire, moves: &[Wire]) -> Vec<Wire> {
    both(circuit, moves, &vec![condition; moves.len()])
}

fn any(circuit: &mut Circuit, moves: &[Wire]) -> Wire {
    circuit.or(moves.iter().copied())
}

impl Share {
    /// The whole chance, for whichever of these moves is made.
    fn whole(moves: Vec<Wire>) -> Self {
        Self {
            moves,
            numerator: 1u8.into(),
            divisors: Vec::new(),
        }
    }

    fn of(&self, moves: Vec<Wire>) -> Self {
        Self {
            moves,
            numerator: self.numerator.clone(),
            divisors: self.divisors.clone(),
        }
    }

    fn evenly(mut self) -> Self {
        let count = self.moves.iter().map(|&wire| (wire, 1)).collect();
        self.divisors.push(count);
        self
    }
}

impl Choice {
    /// The chance of a move, as a numerator and a denominator, if all wires are constants.
    pub fn chance(&self, choice: TermId) -> (BigUint, BigUint) {
        let place = self.moves.iter().position(|&known| known == choice);
        let has_it = |share: &&Share| place.is_some_and(|place| share.moves[place] == Wire::TRUE);
        let value = |tally: &Tally| -> u64 {
            let counted = tally.iter().filter(|entry| entry.0 == Wire::TRUE);
            counted.map(|entry| entry.1).sum()
        };
        let none = (BigUint::ZERO, BigUint::from(1u8));
        self.shares.iter().filter(has_it).fold(none, |sum, share| {
            let divisor: BigUint = share.divisors.iter().map(value).product();
            (
                sum.0 * &divisor + &share.numerator * &sum.1,
                sum.1 * divisor,
            )
        })
    }
}

impl Policy {
    /// `followers` has roles, each with the number of its rule.
    pub fn new(
        rules: Vec<Rule>,
        followers: impl Iterator<Item = (usize, usize)>,
        active_moves: Vec<(Symbol, usize)>,
    ) -> Arc<Self> {
        let mut has_mix: Vec<bool> = Vec::new();
        for rule in &rules {
            let inside = rule.operands().iter().any(|&operand| has_mix[operand]);
            has_mix.push(inside || matches!(rule, Rule::Mix(_)));
        }
        let parts = |followed: usize| {
            let mut is_part = vec![false; followed + 1];
            is_part[followed] = true;
            for number in (0..=followed).rev() {
                if is_part[number] {
                    for operand in rules[number].operands() {
                        is_part[operand] = true;
                    }
                }
            }
            (0..=followed).filter(|&number| is_part[number]).collect()
        };
        Arc::new(Self {
            followed: followers.map(|(role, rule)| (role, parts(rule))).collect(),
            rules,
            has_mix,
            active_moves,
        })
    }

    /// Whether all that is followed goes by the state alone.
    pub fn is_circuit(&self) -> bool {
        !self.is_opaque() && self.knowers().next().is_none()
    }

    pub fn is_opaque(&self) -> bool {
        self.followed_rules()
            .any(|rule| matches!(rule, Rule::Opaque))
    }

    pub fn is_followed(&self) -> bool {
        !self.followed.is_empty()
    }

    /// The roles whose knowledge is gone by, some of them more than once.
    pub fn knowers(&self) -> impl Iterator<Item = usize> {
        let conditions = self.followed_rules().flat_map(|rule| match rule {
            Rule::Formula(conditions) => &conditions[..],
            _ => &[],
        });
        conditions.flat_map(|condition| match condition {
            Condition::Possible { roles, .. } => roles.iter().copied(),
            _ => [].iter().copied(),
        })
    }

    fn followed_rules(&self) -> impl Iterator<Item = &Rule> {
        self.followed
            .values()
            .flatten()
            .map(|&part| &self.rules[part])
    }

    /// The rule that a role follows, after all its parts.
    pub fn parts(&self, role: usize) -> &[usize] {
        self.followed.get(&role).map_or(&[], Vec::as_slice)
    }

    pub fn has_mix(&self, rule: usize) -> bool {
        self.has_mix[rule]
    }

    /// The chances that a rule gives to these moves, all of which it recommends.
    pub fn shares(
        &self,
        rule: usize,
        moves: Vec<Wire>,
        recommended: &Recommended,
        circuit: &mut Circuit,
        meter: &mut Meter,
    ) -> Result<Vec<Share>> {
        let mut shares = Vec::new();
        let mut pending = vec![(rule, Share::whole(moves))];
        while let Some((rule, mut share)) = pending.pop() {
            let operands = self.rules[rule].operands();
            meter.spend(8 * (1 + operands.len()) * share.moves.len())?;
            match &self.rules[rule] {
                _ if !self.has_mix[rule] => {}
                Rule::Mix(weighted) => {
                    let within = |operand| both(circuit, &share.moves, &recommended[operand]);
                    let parts: Vec<_> = operands.iter().map(within).collect();
                    let each = parts.iter().zip(weighted);
                    let total = each.map(|(part, &(weight, _))| (any(circuit, part), weight));
                    share.divisors.push(total.collect());
                    for (moves, &(weight, operand)) in parts.into_iter().zip(weighted) {
                        let mut part = share.of(moves);
                        part.numerator *= weight;
                        pending.push((operand, part));
                    }
                    continue;
                }
                // The rule that is preferred has the say.
                Rule::Prefer(_) => {
                    let mut is_open = Wire::TRUE;
                    for operand in operands {
                        let recommends = any(circuit, &recommended[&operand]);
                        if self.has_mix[operand] {
                            let is_preferred = circuit.both(is_open, recommends);
                            let moves = only_if(circuit, is_preferred, &share.moves);
                            pending.push((operand, share.of(moves)));
                            share.moves = only_if(circuit, !is_preferred, &share.moves);
                        }
                        is_open = circuit.both(is_open, !recommends);
                    }
                }
                // The first with a mix in it has the say, if the refinement gets that far.
                Rule::Refine(_) => {
                    let mut common = vec![Wire::TRUE; share.moves.len()];
                    for operand in operands {
                        common = both(circuit, &common, &recommended[&operand]);
                        if self.has_mix[operand] {
                            let is_reached = any(circuit, &common);
                            let moves = only_if(circuit, is_reached, &share.moves);
                            pending.push((operand, share.of(moves)));
                            share.moves = only_if(circuit, !is_reached, &share.moves);
                            break;
                        }
                    }
                }
                Rule::Formula(_) | Rule::Opaque => {}
            }
            if share.moves.iter().any(|&wire| wire != Wire::FALSE) {
                shares.push(share.evenly());
            }
        }
        Ok(shares)
    }
}

/// A role's legal moves, and what its rule makes of them.
struct Compliance {
    moves: Vec<TermId>,
    is_turn: Wire,
    /// That a move is legal, and no rule has a say in it.
    free: Vec<Wire>,
    /// That it is the role's turn, and its rule recommends the move.
    advised: Vec<Wire>,
    recommended: Recommended,
}

impl Grounder {
    /// For each role, the legal moves that comply with its rule in the state that has been set.
    pub fn complying_moves(&mut self) -> Result<Vec<Vec<(TermId, Wire)>>> {
        if self.policy.followed.is_empty() {
            return self.wires_by_role(Relation::LEGAL);
        }
        let of_role = |role: Compliance, circuit: &mut Circuit| {
            let wires = either(circuit, &role.free, &role.advised);
            let moves = role.moves.into_iter().zip(wires);
            moves.filter(|entry| entry.1 != Wire::FALSE).collect()
        };
        let roles = self.compliance()?.into_iter();
        Ok(roles.map(|role| of_role(role, &mut self.circuit)).collect())
    }

    /// In the state that has been set: that the game goes on and it is a follower's turn, and that
    /// its rule recommends each move.
    pub fn recommendation(&mut self, role: usize) -> Result<(Wire, Vec<(TermId, Wire)>)> {
        let mut conditions = vec![!self.wire(Relation::TERMINAL, &[])?];
        for legal in self.wires_by_role(Relation::LEGAL)? {
            conditions.push(self.circuit.or(legal.into_iter().map(|entry| entry.1)));
        }
        let own = self.compliance()?.swap_remove(role);
        let is_turn = self
            .circuit
            .and(conditions.into_iter().chain([own.is_turn]));
        let advised = only_if(&mut self.circuit, is_turn, &own.advised);
        Ok((is_turn, own.moves.into_iter().zip(advised).collect()))
    }

    /// For each role, the chances of its moves in the state that has been set.
    pub fn choices(&mut self) -> Result<Vec<Choice>> {
        let policy = self.policy.clone();
        let mut choices = Vec::new();
        for (role, own) in self.compliance()?.into_iter().enumerate() {
            let shares = match policy.parts(role).last() {
                Some(&rule) if policy.has_mix(rule) => {
                    let (circuit, meter) = (&mut self.circuit, &mut self.meter);
                    let mut shares =
                        policy.shares(rule, own.advised, &own.recommended, circuit, meter)?;
                    // Out of turn, a role has one move at most.
                    shares.push(Share::whole(own.free));
                    shares
                }
                _ => {
                    let moves = either(&mut self.circuit, &own.free, &own.advised);
                    vec![Share::whole(moves).evenly()]
                }
            };
            choices.push(Choice {
                moves: own.moves,
                shares,
            });
        }
        Ok(choices)
    }

    fn compliance(&mut self) -> Result<Vec<Compliance>> {
        let policy = self.policy.clone();
        let legal = self.wires_by_role(Relation::LEGAL)?;
        let turns = (!policy.followed.is_empty()).then(|| self.turns(&legal));
        let mut roles = Vec::new();
        for (role, legal) in legal.into_iter().enumerate() {
            let (moves, legal): (Vec<_>, Vec<_>) = legal.into_iter().unzip();
            let turn = turns.as_ref().map_or(Wire::FALSE, |turns| turns[role]);
            let mut own = Compliance {
                is_turn: turn,
                advised: vec![Wire::FALSE; moves.len()],
                free: legal.clone(),
                moves,
                recommended: Recommended::default(),
            };
            if let Some(rule) = policy.parts(role).last() {
                for &part in policy.parts(role) {
                    let wires = match turn {
                        Wire::FALSE => own.advised.clone(),
                        _ => self.recommends(&policy.rules[part], &own)?,
                    };
                    own.recommended.insert(part, wires);
                }
                own.advised = only_if(&mut self.circuit, turn, &own.recommended[rule]);
                own.free = only_if(&mut self.circuit, !turn, &legal);
            }
            roles.push(own);
        }
        Ok(roles)
    }

    /// For each role: that it has a choice; or that no role has one, and its move is no way to
    /// wait.
    fn turns(&mut self, legal: &[Vec<(TermId, Wire)>]) -> Vec<Wire> {
        let circuit = &mut self.circuit;
        let has_choice = |moves: &Vec<(TermId, Wire)>| {
            let (mut one, mut two) = (Wire::FALSE, Wire::FALSE);
            for &(_, wire) in moves {
                let second = circuit.both(one, wire);
                two = circuit.or([two, second]);
                one = circuit.or([one, wire]);
            }
            two
        };
        let choices: Vec<_> = legal.iter().map(has_choice).collect();
        let is_forced = !any(circuit, &choices);
        let is_active = |entry: &&(TermId, Wire)| {
            let (symbol, args) = self.model.terms.split(entry.0);
            self.policy.active_moves.contains(&(symbol, args.len()))
        };
        let turn = |(moves, has_choice): (&Vec<_>, Wire)| {
            let acts = circuit.or(moves.iter().filter(is_active).map(|entry| entry.1));
            let must_act = circuit.both(is_forced, acts);
            circuit.or([has_choice, must_act])
        };
        legal.iter().zip(choices).map(turn).collect()
    }

    /// `own.free` has all legal moves yet, and `own.recommended` the rule's operands.
    fn recommends(&mut self, rule: &Rule, own: &Compliance) -> Result<Vec<Wire>> {
        let operands = rule.operands();
        self.meter.spend(4 * operands.len() * own.moves.len())?;
        let operands = operands.iter().map(|operand| &own.recommended[operand]);
        let none = vec![Wire::FALSE; own.moves.len()];
        let circuit = &mut self.circuit;
        Ok(match rule {
            Rule::Formula(parts) => {
                let holds = self.holds_for_each(parts, &own.moves)?;
                both(&mut self.circuit, &own.free, &holds)
            }
            Rule::Mix(_) => operands.fold(none, |all, more| either(circuit, &all, more)),
            Rule::Prefer(_) => operands.fold(none, |first, second| {
                let is_open = !any(circuit, &first);
                let otherwise = only_if(circuit, is_open, second);
                either(circuit, &first, &otherwise)
            }),
            // Each prefix has fewer moves in common. The last one with any counts.
            Rule::Refine(_) => {
                let (mut common, mut last) = (own.free.clone(), none);
                for operand in operands {
                    common = both(circuit, &common, operand);
                    let is_empty = !any(circuit, &common);
                    let otherwise = only_if(circuit, is_empty, &last);
                    last = either(circuit, &common, &otherwise);
                }
                last
            }
            Rule::Opaque => return Err(Error::Internal("a strategy rule is not a circuit")),
        })
    }

    fn holds_for_each(&mut self, parts: &[Condition], moves: &[TermId]) -> Result<Vec<Wire>> {
        let mut wires = vec![Wire::FALSE; parts.len()];
        let mut holds = Vec::new();
        for (index, &choice) in moves.iter().enumerate() {
            self.meter.spend(parts.len())?;
            for (number, part) in parts.iter().enumerate() {
                wires[number] = match part {
                    Condition::Holds(..) | Condition::Possible { .. } if index > 0 => continue,
                    Condition::Possible {
                        roles,
                        is_chain,
                        part,
                    } => !self.knows(Knows {
                        roles: roles.clone(),
                        is_common: *is_chain,
                        subject: Subject::Wire(wires[part.0].negate_if(!part.1)),
                    }),
                    Condition::Holds(relation, args) => self.wire(*relation, args)?,
                    Condition::Does(named) => Wire::constant(*named == choice),
                    Condition::And(operands) => {
                        let wire =
                            |&(part, negated): &(usize, bool)| wires[part].negate_if(negated);
                        self.circuit.and(operands.iter().map(wire))
                    }
                };
            }
            holds.extend(wires.last());
        }
        Ok(holds)
    }
}
