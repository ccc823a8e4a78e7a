//! Reiter's regression operator, on claims with variables.

use crate::engines::regression::rewrite::check_regressible;
use crate::engines::regression::workspace::Workspace;
use crate::error::{Error, Limit, Result};
use crate::interner::Map;
use crate::query::{Claim, Inquiry, Sketch, Statement};
use crate::rules::{Pattern, Relation, Stage, Variables};
use crate::syntax::MAX_DEPTH;

pub(super) const NEEDS_GROUNDING: Limit = Limit::Unsupported(
    "regression of knowledge, or with integers, needs a list of all that can ever hold",
);
const UNRESTRICTED: Limit = Limit::Unsupported(
    "lifted regression needs each quantified variable to be restricted by a fluent or a relation",
);
const RECURSIVE: Limit =
    Limit::Unsupported("a recursive relation has a lifted regression only for given arguments");

/// A part with more atoms and operators than this hardly ever folds to one that can be read.
const MAX_SIZE: u64 = 50_000;

/// A way to replace the atoms of a claim.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Pass {
    /// Static atoms by their truth, and equations by those of their parts.
    Tidy,
    /// What is said of the moves by what it means for those of this step.
    Given(usize),
    /// What is said of the situation after this step by what it means for the one before.
    Through(usize),
    /// Atoms at the start by their truth.
    Initially,
}

pub(crate) struct Lifted<'a> {
    pub work: Workspace<'a>,
    sketch: &'a Sketch,
    /// The variables that stand for those of the rules.
    pub(super) pool: Vec<usize>,
    /// The atoms that are being unfolded, the outermost first.
    pub(super) open: Vec<Claim>,
    done: Map<(Pass, Claim), Claim>,
}

impl<'a> Lifted<'a> {
    /// Fails at once if `claim` is of a kind that cannot be regressed.
    pub fn new(inquiry: &'a mut Inquiry, claim: Claim, sketch: &'a Sketch) -> Result<Self> {
        inquiry.needs_plain_states()?;
        check_regressible(inquiry, claim)?;
        if inquiry.claims.is_modal(claim) || inquiry.theory.integers.is_some() {
            return Err(NEEDS_GROUNDING.into());
        }
        let start = inquiry.grounder.initial_state();
        inquiry.grounder.enter(&start);
        let this = Self {
            work: Workspace::new(inquiry),
            sketch,
            pool: Vec::new(),
            open: Vec::new(),
            done: Map::default(),
        };
        // Other variables range over the terms of their places, and regression gives them new places.
        for part in this.work.inquiry.claims.parts(claim) {
            if let Statement::Exists(bound, body) | Statement::Exactly(_, bound, body) =
                *this.statement(part)
                && !bound.within(this.restricted(body, &mut Map::default()))
            {
                return Err(UNRESTRICTED.into());
            }
        }
        Ok(this)
    }

    pub fn regress(&mut self, claim: Claim, from_start: bool) -> Result<Claim> {
        (0..self.sketch.steps.len()).try_for_each(|step| self.check_step(step))?;
        let mut claim = self.rewrite(claim, Pass::Tidy)?;
        for step in (0..self.sketch.steps.len()).rev() {
            claim = self.rewrite(claim, Pass::Through(step))?;
        }
        if !from_start {
            return Ok(claim);
        }
        let settled = self.rewrite(claim, Pass::Initially)?;
        self.work.note("initial situation", None, claim, settled);
        Ok(settled)
    }

    /// Refuses a move that fits no rule for `legal`.
    fn check_step(&mut self, step: usize) -> Result<()> {
        let (sketch, theory) = (self.sketch, self.work.inquiry.theory.clone());
        for (role, shape) in sketch.steps[step].iter().enumerate() {
            let Some(shape) = shape else { continue };
            let args = [Pattern::Ground(theory.roles[role]), shape.clone()];
            if self.completion(Relation::LEGAL, &args)? == Claim::FALSE {
                return Err(sketch.never_legal(step, &theory.role_name(role)));
            }
        }
        Ok(())
    }

    pub(super) fn statement(&self, claim: Claim) -> std::rc::Rc<Statement> {
        self.work.inquiry.claims.statement(claim)
    }

    pub(super) fn state(&mut self, statement: Statement) -> Claim {
        self.work.inquiry.claims.state(statement)
    }

    /// The variables that have finitely many values wherever a claim holds (range restriction).
    fn restricted(&self, claim: Claim, done: &mut Map<Claim, Variables>) -> Variables {
        if let Some(&known) = done.get(&claim) {
            return known;
        }
        let found = match (&*self.statement(claim), claim.is_negated()) {
            (Statement::Atom(relation, args), false)
                if !self.work.inquiry.theory.on_demand[relation.0] =>
            {
                Variables::of(args)
            }
            (
                Statement::Equal(side, Pattern::Ground(_))
                | Statement::Equal(Pattern::Ground(_), side),
                false,
            ) => side.variables(),
            (Statement::And(operands), false) => {
                operands.iter().fold(Variables::NONE, |all, &part| {
                    all | self.restricted(part, done)
                })
            }
            (Statement::And(operands), true) => {
                let each = operands.iter().map(|&part| self.restricted(!part, done));
                each.reduce(|a, b| a & b).unwrap_or_default()
            }
            (Statement::Exists(bound, body), false) => self.restricted(*body, done) - *bound,
            _ => Variables::NONE,
        };
        done.insert(claim, found);
        found
    }

    pub(super) fn rewrite(&mut self, claim: Claim, pass: Pass) -> Result<Claim> {
        let positive = claim.positive();
        // Inside a recursion, the result depends on the atoms that are open.
        let is_general = pass == Pass::Tidy || !self.is_in_recursion();
        if let Some(result) = self.done.get(&(pass, positive)).filter(|_| is_general) {
            return Ok(result.negate_if(claim.is_negated()));
        }
        self.work.spend(16)?;
        if self.work.inquiry.claims.height(claim) > MAX_DEPTH {
            return Err(Limit::FormulaSize.into());
        }
        let result = self.replace(positive, pass)?;
        if self.work.inquiry.claims.size(result) > MAX_SIZE {
            return Err(Limit::FormulaSize.into());
        }
        if is_general {
            self.done.insert((pass, positive), result);
            self.work.cached += 48;
        }
        Ok(result.negate_if(claim.is_negated()))
    }

    fn is_in_recursion(&self) -> bool {
        let dependencies = &self.work.inquiry.theory.dependencies;
        let is_recursive = |&atom: &Claim| matches!(*self.statement(atom), Statement::Atom(relation, _) if dependencies.stratum(relation).recursive);
        self.open.iter().any(is_recursive)
    }

    fn replace(&mut self, claim: Claim, pass: Pass) -> Result<Claim> {
        Ok(match (&*self.statement(claim), pass) {
            (Statement::And(operands), _) => {
                let mut parts = Vec::new();
                for &operand in operands {
                    parts.push(self.rewrite(operand, pass)?);
                    if parts.ends_with(&[Claim::FALSE]) {
                        break;
                    }
                }
                self.conjunction(parts)
            }
            (&Statement::Exists(bound, body), _) => {
                let body = self.rewrite(body, pass)?;
                self.exists(bound, body, pass == Pass::Initially)?
            }
            (&Statement::Exactly(count, bound, body), _) => {
                let body = self.rewrite(body, pass)?;
                self.exactly(count, bound, body)?
            }
            (Statement::Equal(left, right), _) => self.equation(left, right),
            (Statement::Atom(relation, args), _) => {
                self.replace_atom(claim, *relation, args, pass)?
            }
            (Statement::Initial, Pass::Through(_)) => Claim::FALSE,
            (Statement::Initial, Pass::Initially) => Claim::TRUE,
            // What is left says which moves are made later, and is the same in every situation.
            _ => claim,
        })
    }

    fn replace_atom(
        &mut self,
        atom: Claim,
        relation: Relation,
        args: &[Pattern],
        pass: Pass,
    ) -> Result<Claim> {
        let theory = self.work.inquiry.theory.clone();
        let (stage, is_hidden) = (
            theory.stage(relation),
            theory.signatures[relation].auxiliary,
        );
        match (relation, pass) {
            (Relation::DOES, Pass::Given(step)) => Ok(self.is_made(step, args)),
            (Relation::DOES, _) => Ok(atom),
            _ if is_hidden && pass != Pass::Tidy => self.unfolded(atom, relation, args, pass),
            _ if stage == Stage::Static => self.static_atom(atom, relation, args),
            (_, Pass::Given(_)) if stage == Stage::Action => {
                self.unfolded(atom, relation, args, pass)
            }
            (Relation::TRUE, Pass::Tidy | Pass::Given(_)) => Ok(atom),
            (_, Pass::Given(_))
                if Variables::of(args).is_empty()
                    && self.completion(relation, args)? == Claim::FALSE =>
            {
                Ok(Claim::FALSE)
            }
            (_, Pass::Tidy | Pass::Given(_)) => Ok(atom),
            (_, Pass::Initially) => match self.rows_at_start(relation, args, usize::MAX)? {
                Some(rows) => Ok(self.one_of(args, &rows)),
                None => self.unfolded(atom, relation, args, pass),
            },
            (Relation::TRUE, Pass::Through(step)) => {
                // The open atoms are about the later situation, and these rules about the earlier one.
                let open = std::mem::take(&mut self.open);
                let effects = self.completion(Relation::NEXT, args);
                let before = effects.and_then(|effects| self.rewrite(effects, Pass::Given(step)));
                self.open = open;
                let before = before?;
                self.note("successor state axiom (6)", step, atom, before);
                Ok(before)
            }
            (_, Pass::Through(step)) => {
                let before = self.unfolded(atom, relation, args, pass)?;
                let definition = self.completion(relation, args)?;
                let is_untouched = !theory.dependencies.stratum(relation).recursive
                    && before.positive() != Claim::TRUE
                    && before == self.rewrite(definition, Pass::Given(step))?;
                let before = if is_untouched { atom } else { before };
                self.note("completion (4)", step, atom, before);
                Ok(before)
            }
        }
    }

    /// Rewrites an atom's completion. A ground atom that comes up inside its own is false there, since a
    /// least derivation does not use it twice.
    fn unfolded(
        &mut self,
        atom: Claim,
        relation: Relation,
        args: &[Pattern],
        pass: Pass,
    ) -> Result<Claim> {
        if self.open.contains(&atom) {
            let is_ground = Variables::of(args).is_empty();
            let is_positive = !self
                .work
                .inquiry
                .theory
                .dependencies
                .stratum(relation)
                .negates_itself;
            return if is_ground && is_positive {
                Ok(Claim::FALSE)
            } else {
                Err(RECURSIVE.into())
            };
        } else if self.open.len() > MAX_DEPTH {
            return Err(Error::Unknown(Limit::FormulaSize));
        }
        self.open.push(atom);
        let result = self
            .completion(relation, args)
            .and_then(|definition| self.rewrite(definition, pass));
        self.open.pop();
        result
    }

    /// `does` in one step: by the role's move if that is given in full, and else as it is.
    fn is_made(&mut self, step: usize, args: &[Pattern]) -> Claim {
        let (sketch, theory) = (self.sketch, self.work.inquiry.theory.clone());
        let mut cases = Vec::new();
        for (&role, shape) in theory.roles.iter().zip(&sketch.steps[step]) {
            let is_role = self.equation(&args[0], &Pattern::Ground(role));
            let fits = shape
                .as_ref()
                .map(|shape| (self.equation(&args[1], shape), shape.variables()));
            let is_move = match fits {
                Some((fits, variables))
                    if fits == Claim::FALSE || (variables & sketch.nameless).is_empty() =>
                {
                    fits
                }
                _ => {
                    let does = self.state(Statement::Atom(
                        Relation::DOES,
                        vec![Pattern::Ground(role), args[1].clone()],
                    ));
                    (0..step).fold(does, |claim, _| !self.state(Statement::Next(!claim)))
                }
            };
            cases.push(!self.conjunction(vec![is_role, is_move]));
        }
        !self.conjunction(cases)
    }

    /// A step of the derivation, if the joint move is known and the step holds by itself.
    fn note(&mut self, rule: &'static str, step: usize, from: Claim, to: Claim) {
        let moves = self.sketch.steps[step]
            .iter()
            .map(|shape| shape.as_ref()?.ground());
        if let Some(moves) = moves
            .collect::<Option<Vec<_>>>()
            .filter(|_| !self.is_in_recursion())
        {
            let action = self.work.action(&moves);
            self.work.note(rule, Some(action), from, to);
        }
    }
}
