//! Reiter's regression operator: each atom about the situation after a joint move gives way to the right side of its
//! axiom. Claims are shared, so each is rewritten once for each joint move.

use super::instances::Instances;
use super::knowledge::Observations;
use super::simplify::Simplifier;
use crate::budget::Meter;
use crate::engines::sat::AnyState;
use crate::error::{Error, Limit, Result};
use crate::graph::post_order;
use crate::interner::{Interner, Map, Set};
use crate::query::{Claim, Inquiry, Link, Statement};
use crate::rules::{Relation, Stage, TermId};

/// A derivation keeps this many steps, and counts the rest.
const MAX_STEPS: usize = 1000;

/// A joint move, by its number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Action(u32);

/// A way to replace the atoms and the knowledge operators of a claim.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Pass {
    /// Quantifiers by their instances.
    Ground,
    /// `does` by whether it is so.
    Given(Action),
    /// What is said of the situation after a joint move by what it means for the one before.
    Through(Action),
    /// Knowledge at the start by what is so: axiom (8).
    NoDoubt,
    /// Atoms at the start by their truth.
    Initially,
}

/// One step of a derivation: a part of the formula is replaced.
pub(crate) struct Rewrite {
    pub rule: &'static str,
    /// The joint move, if `from` is about the situation after it and `to` about the one before.
    pub through: Option<Vec<TermId>>,
    pub from: Claim,
    pub to: Claim,
}

#[derive(Default)]
pub(crate) struct Derivation {
    pub steps: Vec<Rewrite>,
    pub omitted: usize,
}

pub(crate) struct Rewriter<'a, 'g> {
    pub inquiry: &'a mut Inquiry<'g>,
    /// Set if it is to be kept.
    pub derivation: Option<Derivation>,
    pub(super) instances: Instances,
    pub(super) observations: Observations,
    pub(super) simplifier: Option<Simplifier>,
    pub(super) meter: Meter,
    any_state: Option<AnyState>,
    actions: Interner<TermId>,
    definitions: Map<Claim, Claim>,
    initial_state: Set<TermId>,
    done: Map<(Pass, Claim), Claim>,
}

impl<'a, 'g> Rewriter<'a, 'g> {
    /// Fails at once if `claim` is of a kind that cannot be regressed.
    pub fn new(inquiry: &'a mut Inquiry<'g>, claim: Claim) -> Result<Self> {
        inquiry.needs_plain_states()?;
        for part in inquiry.claims.parts(claim) {
            match &*inquiry.claims.statement(part) {
                Statement::Possible(Link::Chain(_), _) => Err(Limit::Unsupported(
                    "common knowledge has no regression: no formula of this language says what it comes to a step earlier",
                ))?,
                Statement::Possible(Link::Continuation, _) => {
                    Err(Limit::Unsupported("regression does not look ahead in time"))?
                }
                Statement::Can(..) => Err(Limit::Unsupported("what a coalition can do has no regression"))?,
                _ => {}
            }
        }
        let (derivation, observations, simplifier, any_state, actions, definitions, done) = Default::default();
        let (instances, meter) = (Instances::new(inquiry)?, Meter::new(&inquiry.budget));
        let initial_state = inquiry.grounder.initial_state().into_iter().collect();
        Ok(Self {
            inquiry,
            derivation,
            instances,
            observations,
            simplifier,
            meter,
            any_state,
            actions,
            definitions,
            initial_state,
            done,
        })
    }

    /// Simplifies each result from now on.
    pub fn simplifying(mut self, simplify: bool) -> Self {
        self.simplifier = simplify.then(|| Simplifier::new(&self.inquiry.budget));
        self
    }

    pub(super) fn action(&mut self, joint_move: &[TermId]) -> Action {
        Action(self.actions.intern(joint_move))
    }

    pub(super) fn joint_move(&self, action: Action) -> &[TermId] {
        self.actions.get(action.0)
    }

    /// Finding the invariants is left until something needs them.
    pub(super) fn any_state(&mut self) -> Result<(&mut AnyState, &mut Inquiry<'g>)> {
        let states = match &mut self.any_state {
            Some(states) => states,
            none => none.insert(AnyState::new(self.inquiry)?),
        };
        Ok((states, self.inquiry))
    }

    /// What a claim about the start comes to.
    pub fn at_start(&mut self, claim: Claim) -> Result<Claim> {
        let plain = self.rewrite(claim, Pass::NoDoubt)?;
        let settled = self.rewrite(plain, Pass::Initially)?;
        self.note("initial situation", None, plain, settled);
        self.simplify(settled)
    }

    pub(super) fn note(&mut self, rule: &'static str, through: Option<Action>, from: Claim, to: Claim) {
        let Some(derivation) = self.derivation.as_mut().filter(|_| from != to || through.is_some()) else { return };
        if derivation.steps.len() == MAX_STEPS {
            derivation.omitted += 1;
        } else {
            let through = through.map(|action| self.actions.get(action.0).to_vec());
            derivation.steps.push(Rewrite { rule, through, from, to });
        }
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<()> {
        if self.meter.spend(steps)? {
            self.meter.hold(self.inquiry.claims.bytes() + 48 * self.done.len())?;
        }
        Ok(())
    }

    pub(super) fn rewrite(&mut self, claim: Claim, pass: Pass) -> Result<Claim> {
        if self.result(claim, pass).is_none() {
            for part in post_order(claim.positive(), |part| self.needs(part, pass))? {
                if self.result(part, pass).is_none() {
                    let result = self.replace(part, pass)?;
                    self.done.insert((pass, part), result);
                }
            }
        }
        self.rewritten(claim, pass)
    }

    fn result(&self, claim: Claim, pass: Pass) -> Option<Claim> {
        match pass {
            Pass::Given(_) if !self.inquiry.claims.looks_ahead(claim) => Some(claim),
            Pass::NoDoubt if !self.inquiry.claims.is_modal(claim) => Some(claim),
            _ => self.done.get(&(pass, claim.positive())).map(|result| result.negate_if(claim.is_negated())),
        }
    }

    fn rewritten(&self, claim: Claim, pass: Pass) -> Result<Claim> {
        self.result(claim, pass).ok_or(Error::Internal("a claim was rewritten before its parts"))
    }

    /// The claims that must be rewritten before this one.
    fn needs(&mut self, claim: Claim, pass: Pass) -> Result<Vec<Claim>> {
        let parts = match &*self.inquiry.claims.statement(claim) {
            _ if self.result(claim, pass).is_some() => Vec::new(),
            Statement::And(operands) => operands.clone(),
            Statement::Atom(Relation::TRUE | Relation::DOES, _) => Vec::new(),
            Statement::Atom(..) if matches!(pass, Pass::Through(_) | Pass::Initially) => vec![self.definition(claim)?],
            _ => Vec::new(),
        };
        self.spend(4 + parts.len())?;
        Ok(parts.into_iter().map(Claim::positive).collect())
    }

    pub(super) fn definition(&mut self, atom: Claim) -> Result<Claim> {
        if !self.definitions.contains_key(&atom) {
            let (relation, args) = self.inquiry.claims.as_atom(atom).ok_or(Error::Internal("a claim is not closed"))?;
            self.definitions.insert(atom, self.instances.definition(relation, &args, self.inquiry)?);
        }
        Ok(self.definitions[&atom])
    }

    /// What an atom of `next` or `sees` comes to under a joint move.
    pub(super) fn effect(&mut self, relation: Relation, args: &[TermId], action: Action) -> Result<Claim> {
        let atom = self.inquiry.claims.atom(relation, args);
        let definition = self.definition(atom)?;
        self.rewrite(definition, Pass::Given(action))
    }

    fn replace(&mut self, claim: Claim, pass: Pass) -> Result<Claim> {
        if let Some((relation, args)) = self.inquiry.claims.as_atom(claim) {
            return self.replace_atom(claim, relation, &args, pass);
        }
        if let Some((group, body)) = self.inquiry.claims.as_possible(claim) {
            return match pass {
                Pass::Through(action) => self.possible_after(claim, &group, body, action),
                Pass::NoDoubt => {
                    self.rewrite(body, pass).inspect(|&plain| self.note("axiom (8)", None, !claim, !plain))
                }
                _ => self.rewrite(body, pass).map(|body| self.inquiry.claims.possible_for(&group, body)),
            };
        }
        Ok(match (&*self.inquiry.claims.statement(claim), pass) {
            (Statement::And(operands), _) => {
                let operands =
                    operands.iter().map(|&operand| self.rewritten(operand, pass)).collect::<Result<Vec<_>>>()?;
                self.inquiry.claims.and(operands)
            }
            (Statement::Exists(..) | Statement::Exactly(..), _) => {
                let present = self.inquiry.ever_present(claim)?;
                let expanded = self.inquiry.expand(claim, &present)?;
                self.rewrite(expanded, pass)?
            }
            (Statement::Initial, Pass::Through(action)) => {
                self.note("unique names", Some(action), claim, Claim::FALSE);
                Claim::FALSE
            }
            (Statement::Initial, Pass::Initially) => Claim::TRUE,
            // What is left says which moves are made, and is the same in every situation.
            _ => claim,
        })
    }

    fn replace_atom(&mut self, atom: Claim, relation: Relation, args: &[TermId], pass: Pass) -> Result<Claim> {
        let (rule, action, result) = match (relation, pass) {
            (Relation::DOES, Pass::Given(action)) => {
                let made = self.inquiry.theory.role_index(args[0]).map(|role| self.joint_move(action)[role]);
                return Ok(Claim::FALSE.negate_if(made == Some(args[1])));
            }
            (Relation::DOES, _) | (_, Pass::Ground | Pass::Given(_) | Pass::NoDoubt) => return Ok(atom),
            (Relation::TRUE, Pass::Initially) => {
                return Ok(Claim::FALSE.negate_if(self.initial_state.contains(&args[0])));
            }
            (_, Pass::Initially) => return self.rewritten(self.definitions[&atom], pass),
            (Relation::TRUE, Pass::Through(action)) => {
                ("successor state axiom (6)", action, self.effect(Relation::NEXT, args, action)?)
            }
            (_, Pass::Through(action)) => {
                let (definition, is_static) =
                    (self.definitions[&atom], self.inquiry.theory.stage(relation) == Stage::Static);
                let before = self.rewritten(definition, pass)?;
                let is_untouched = before == definition && before.positive() != Claim::TRUE;
                (
                    if is_static { "static facts" } else { "completion (4)" },
                    action,
                    if is_untouched { atom } else { before },
                )
            }
        };
        self.note(rule, Some(action), atom, result);
        self.simplify(result)
    }
}
