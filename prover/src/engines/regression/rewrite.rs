//! Reiter's regression operator: each atom about the situation after a joint move gives way to the
//! right side of its axiom. Claims are shared, so each is rewritten once for each joint move.

use std::rc::Rc;

use super::instances::Instances;
use super::laws::{Context, Laws};
use super::simplify::Simplifier;
use super::workspace::{Action, Workspace};
use crate::error::{Error, Limit, Result};
use crate::graph::post_order;
use crate::interner::{Map, Set};
use crate::query::{Claim, Inquiry, Link, Statement};
use crate::rules::{Relation, Stage, TermId};
use crate::theory::Observation;

/// What some roles observe in one step.
pub(super) type GroupObservation = Rc<[(usize, Observation)]>;

/// Joint moves, each with the condition on which it is one of those looked for.
pub(super) type Ways = Rc<[(Action, Claim)]>;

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

/// Fails if a claim is of a kind that cannot be regressed.
pub(super) fn check_regressible(inquiry: &Inquiry, claim: Claim) -> Result<(), Limit> {
    for part in inquiry.claims.parts(claim) {
        let reason = match &*inquiry.claims.statement(part) {
            Statement::Possible(Link::Chain(_), _) => {
                "common knowledge has no regression: no formula of this language says what it comes to a step earlier"
            }
            Statement::Possible(Link::Continuation, _) => "regression does not look ahead in time",
            Statement::Can(..) => "what a coalition can do has no regression",
            Statement::Announced(..) => {
                "an announcement has a regression only if a short formula says the same without it"
            }
            _ => continue,
        };
        return Err(Limit::Unsupported(reason));
    }
    Ok(())
}

pub(crate) struct Rewriter<'a> {
    pub work: Workspace<'a>,
    pub(super) instances: Instances,
    pub(super) simplifier: Option<Simplifier>,
    /// For an observation, the joint moves that can give it.
    pub(super) causes: Map<GroupObservation, Ways>,
    /// For a joint move and a group, the observations that it can give.
    pub(super) outcomes: Map<(Action, Vec<usize>), Rc<[GroupObservation]>>,
    definitions: Map<Claim, Claim>,
    initial_state: Set<TermId>,
    done: Map<(Pass, Claim), Claim>,
}

impl<'a> Rewriter<'a> {
    /// Fails at once if `claim` is of a kind that cannot be regressed.
    pub fn new(inquiry: &'a mut Inquiry, claim: Claim) -> Result<Self> {
        inquiry.needs_plain_states()?;
        check_regressible(inquiry, claim)?;
        Ok(Self {
            instances: Instances::new(inquiry)?,
            initial_state: inquiry.grounder.initial_state().into_iter().collect(),
            work: Workspace::new(inquiry),
            simplifier: None,
            causes: Map::default(),
            outcomes: Map::default(),
            definitions: Map::default(),
            done: Map::default(),
        })
    }

    /// Simplifies each result from now on.
    pub fn start_simplifying(&mut self) {
        self.simplifier = Some(Simplifier::new(&self.work.inquiry.budget));
    }

    /// Whether simplifying has stopped at one of its limits.
    pub fn was_cut_short(&self) -> bool {
        self.simplifier
            .as_ref()
            .is_some_and(|simplifier| simplifier.allowance.is_spent)
    }

    pub(super) fn simplify(&mut self, claim: Claim) -> Result<Claim> {
        self.simplifier.as_mut().map_or(Ok(claim), |simplifier| {
            simplifier.simplify(&mut self.work, claim)
        })
    }

    /// What a claim comes to where the facts hold.
    pub(super) fn assuming(
        &mut self,
        context: Context,
        facts: Vec<Claim>,
        claim: Claim,
    ) -> Result<Claim> {
        let allowance = self
            .simplifier
            .as_mut()
            .map(|simplifier| &mut simplifier.allowance);
        Laws {
            work: &mut self.work,
            allowance,
        }
        .assuming(context, facts, claim)
    }

    /// What a claim about the start comes to.
    pub fn at_start(&mut self, claim: Claim) -> Result<Claim> {
        let plain = self.rewrite(claim, Pass::NoDoubt)?;
        let settled = self.rewrite(plain, Pass::Initially)?;
        self.work.note("initial situation", None, plain, settled);
        self.simplify(settled)
    }

    pub(super) fn rewrite(&mut self, claim: Claim, pass: Pass) -> Result<Claim> {
        if self.result(claim, pass).is_none() {
            for part in post_order(claim.positive(), |part| self.needs(part, pass))? {
                if self.result(part, pass).is_none() {
                    let result = self.replace(part, pass)?;
                    self.done.insert((pass, part), result);
                    self.work.cached += 48;
                }
            }
        }
        self.rewritten(claim, pass)
    }

    fn result(&self, claim: Claim, pass: Pass) -> Option<Claim> {
        match pass {
            Pass::Given(_) if !self.work.inquiry.claims.looks_ahead(claim) => Some(claim),
            Pass::NoDoubt if !self.work.inquiry.claims.is_modal(claim) => Some(claim),
            _ => self
                .done
                .get(&(pass, claim.positive()))
                .map(|result| result.negate_if(claim.is_negated())),
        }
    }

    fn rewritten(&self, claim: Claim, pass: Pass) -> Result<Claim> {
        self.result(claim, pass)
            .ok_or(Error::Internal("a claim was rewritten before its parts"))
    }

    /// The claims that must be rewritten before this one.
    fn needs(&mut self, claim: Claim, pass: Pass) -> Result<Vec<Claim>> {
        let parts = match &*self.work.inquiry.claims.statement(claim) {
            _ if self.result(claim, pass).is_some() => Vec::new(),
            Statement::And(operands) => operands.clone(),
            Statement::Atom(Relation::TRUE | Relation::DOES, _) => Vec::new(),
            Statement::Atom(..) if matches!(pass, Pass::Through(_) | Pass::Initially) => {
                vec![self.definition(claim)?]
            }
            _ => Vec::new(),
        };
        self.work.spend(4 + parts.len())?;
        Ok(parts.into_iter().map(Claim::positive).collect())
    }

    pub(super) fn definition(&mut self, atom: Claim) -> Result<Claim> {
        if !self.definitions.contains_key(&atom) {
            let (relation, args) = self
                .work
                .inquiry
                .claims
                .as_atom(atom)
                .ok_or(Error::Internal("a claim is not closed"))?;
            self.definitions.insert(
                atom,
                self.instances
                    .definition(relation, &args, self.work.inquiry)?,
            );
        }
        Ok(self.definitions[&atom])
    }

    /// What an atom of `next` or `sees` comes to under a joint move.
    pub(super) fn effect(
        &mut self,
        relation: Relation,
        args: &[TermId],
        action: Action,
    ) -> Result<Claim> {
        let atom = self.work.inquiry.claims.atom(relation, args);
        let definition = self.definition(atom)?;
        self.rewrite(definition, Pass::Given(action))
    }

    fn replace(&mut self, claim: Claim, pass: Pass) -> Result<Claim> {
        if let Some((relation, args)) = self.work.inquiry.claims.as_atom(claim) {
            return self.replace_atom(claim, relation, &args, pass);
        }
        if let Some((group, body)) = self.work.inquiry.claims.as_possible(claim) {
            return match pass {
                Pass::Through(action) => self.possible_after(claim, &group, body, action),
                Pass::NoDoubt => self
                    .rewrite(body, pass)
                    .inspect(|&plain| self.work.note("axiom (8)", None, !claim, !plain)),
                _ => self
                    .rewrite(body, pass)
                    .map(|body| self.work.inquiry.claims.possible_for(&group, body)),
            };
        }
        Ok(match (&*self.work.inquiry.claims.statement(claim), pass) {
            (Statement::And(operands), _) => {
                let operands = operands
                    .iter()
                    .map(|&operand| self.rewritten(operand, pass))
                    .collect::<Result<Vec<_>>>()?;
                self.work.inquiry.claims.and(operands)
            }
            (Statement::Exists(..) | Statement::Exactly(..), _) => {
                let present = self.work.inquiry.ever_present(claim)?;
                let expanded = self.work.inquiry.expand(claim, &present)?;
                self.rewrite(expanded, pass)?
            }
            (Statement::Initial, Pass::Through(action)) => {
                self.work
                    .note("unique names", Some(action), claim, Claim::FALSE);
                Claim::FALSE
            }
            (Statement::Initial, Pass::Initially) => Claim::TRUE,
            // What is left says which moves are made, and is the same in every situation.
            _ => claim,
        })
    }

    fn replace_atom(
        &mut self,
        atom: Claim,
        relation: Relation,
        args: &[TermId],
        pass: Pass,
    ) -> Result<Claim> {
        let (rule, action, result) = match (relation, pass) {
            (Relation::DOES, Pass::Given(action)) => {
                let made = self
                    .work
                    .inquiry
                    .theory
                    .role_index(args[0])
                    .map(|role| self.work.joint_move(action)[role]);
                return Ok(Claim::FALSE.negate_if(made == Some(args[1])));
            }
            (Relation::DOES, _) | (_, Pass::Ground | Pass::Given(_) | Pass::NoDoubt) => {
                return Ok(atom);
            }
            (Relation::TRUE, Pass::Initially) => {
                return Ok(Claim::FALSE.negate_if(self.initial_state.contains(&args[0])));
            }
            (_, Pass::Initially) => return self.rewritten(self.definitions[&atom], pass),
            (Relation::TRUE, Pass::Through(action)) => (
                "successor state axiom (6)",
                action,
                self.effect(Relation::NEXT, args, action)?,
            ),
            (_, Pass::Through(action)) => {
                let definition = self.definitions[&atom];
                let is_static = self.work.inquiry.theory.stage(relation) == Stage::Static;
                let before = self.rewritten(definition, pass)?;
                let is_untouched = before == definition && before.positive() != Claim::TRUE;
                (
                    if is_static {
                        "static facts"
                    } else {
                        "completion (4)"
                    },
                    action,
                    if is_untouched { atom } else { before },
                )
            }
        };
        self.work.note(rule, Some(action), atom, result);
        self.simplify(result)
    }
}
