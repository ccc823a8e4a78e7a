//! From a formula's text to its reading and its claim.

use std::sync::Arc;

use super::integers::overflow;
use super::range::Range;
use super::{Claim, Claims, Inquiry, Link, Statement, Strategies};
use crate::budget::Meter;
use crate::diagnostic::Diagnostic;
use crate::error::{Error, Result};
use crate::interner::Map;
use crate::rules::{IS_HIDDEN, Pattern, Relation, TermId, Terms, Variables};
use crate::syntax::{
    Ability, Form, Formula, Modality, Priority, Quantifier, Source, Span, Tense, Term,
};
use crate::theory::Theory;

/// A formula, resolved.
pub(crate) struct Question {
    pub source: Arc<Source>,
    /// The formula with its short forms spelled out.
    pub reading: Arc<Formula>,
    /// That the formula holds at a situation.
    pub claim: Claim,
    pub free: Variables,
    pub warnings: Vec<Diagnostic>,
    pub(super) mentions: Mentions,
    /// Those of the implications that the formula asserts.
    pub premises: Vec<Premise>,
}

/// The fluents, moves and percepts that a formula names.
type Mentions = Vec<(Relation, Vec<Pattern>, Span)>;

/// The left side of an implication.
pub(crate) struct Premise {
    /// That it holds, for some values of its variables and on some continuation.
    pub claim: Claim,
    pub span: Span,
    /// Whether it is about a later situation than the formula is.
    pub is_later: bool,
}

/// What a formula comes to.
pub(super) struct Lowered {
    pub claim: Claim,
    /// Its free variables, but those that were given values.
    pub free: Vec<usize>,
    mentions: Mentions,
    /// The claim of each implication's left side, by where the implication starts and ends.
    left_sides: Map<(usize, usize), Claim>,
}

/// No formula within the limit on nesting gives a higher claim, unless it names rules or has a long
/// prioritised chain.
const MAX_HEIGHT: usize = 5 * crate::syntax::MAX_DEPTH;
/// Each premise costs a search, so only the first few are looked at.
const MAX_PREMISES: usize = 8;

impl Question {
    /// Whether the formula speaks of this fluent.
    pub fn mentions(&self, fluent: TermId, terms: &Terms) -> bool {
        let mut fluents = self
            .mentions
            .iter()
            .filter(|(relation, ..)| *relation == Relation::TRUE);
        fluents.any(|(_, patterns, _)| patterns[0].matches(fluent, terms, &mut |_, _| true))
    }
}

impl Inquiry {
    /// That the formula fails, for some values of its free variables.
    pub fn failure(&mut self, question: &Question) -> Claim {
        if question.free.is_empty() {
            !question.claim
        } else {
            self.claims
                .state(Statement::Exists(question.free, !question.claim))
        }
    }

    pub fn question(&mut self, text: &str) -> Result<Question> {
        self.resolve_formula(&self.read_formula(text)?)
    }

    pub fn resolve_formula(&mut self, formula: &super::Formula) -> Result<Question> {
        if !formula.is_about(&self.theory) {
            return self.question(formula.text());
        }
        let super::Formula {
            source,
            reading,
            warnings,
            ..
        } = formula.clone();
        let first = self.claims.variables.len();
        let Lowered {
            claim,
            free,
            mentions,
            left_sides,
        } = self.lower(&reading, &source, &[], &Map::default())?;
        let free = free
            .iter()
            .fold(Variables::NONE, |all, &number| all | Variables::one(number));
        let claim = !self
            .claims
            .state(Statement::Possible(Link::Continuation, !claim));
        let mut premises = Vec::new();
        self.find_premises(&reading, &left_sides, (Claim::TRUE, false), &mut premises);
        let mut question = Question {
            source,
            reading,
            claim,
            free,
            warnings,
            mentions,
            premises,
        };
        self.warn_of_unlisted(&mut question, first);
        Ok(question)
    }

    /// Adds the premises of the implications that hold if the formula does. `outer` is the premise
    /// of the implications around it, and whether it is about a later situation.
    fn find_premises(
        &mut self,
        formula: &Formula,
        left_sides: &Map<(usize, usize), Claim>,
        outer: (Claim, bool),
        premises: &mut Vec<Premise>,
    ) {
        let (given, is_later) = outer;
        let (asserted, inner) = match &formula.form {
            _ if premises.len() >= MAX_PREMISES => return,
            Form::Implies(sides) => {
                let Some(&left) = left_sides.get(&(formula.span.start, formula.span.end)) else {
                    return;
                };
                let both = self.claims.and([given, left]);
                let somehow = self
                    .claims
                    .state(Statement::Possible(Link::Continuation, both));
                let free = self.claims.free(somehow);
                let claim = if free.is_empty() {
                    somehow
                } else {
                    self.claims.state(Statement::Exists(free, somehow))
                };
                premises.push(Premise {
                    claim,
                    span: sides[0].span,
                    is_later,
                });
                (&sides[1..], (both, is_later))
            }
            Form::And(_) | Form::Quantified(Quantifier::Forall, ..) => (formula.operands(), outer),
            Form::Modal(Modality::Possible | Modality::KnowsWhether, ..) => return,
            Form::Modal(..) => (formula.operands(), (Claim::TRUE, is_later)),
            Form::Temporal(..) => (formula.operands(), (Claim::TRUE, true)),
            _ => return,
        };
        asserted
            .iter()
            .for_each(|part| self.find_premises(part, left_sides, inner, premises));
    }

    /// The claim of a reading about a play.
    pub(super) fn lower<'a>(
        &mut self,
        reading: &'a Formula,
        source: &'a Source,
        given: &'a [(String, TermId)],
        named: &'a Map<String, Claim>,
    ) -> Result<Lowered> {
        let first = self.claims.variables.len();
        self.grounder.model.terms.has_overflowed = false;
        let mut lowering = Lowering {
            theory: &self.theory,
            source,
            claims: &mut self.claims,
            terms: &mut self.grounder.model.terms,
            strategies: self.strategies,
            named,
            given,
            scope: Vec::new(),
            free: Vec::new(),
            equations: Vec::new(),
            mentions: Vec::new(),
            left_sides: Map::default(),
        };
        let claim = lowering.formula(reading)?;
        let Lowering {
            free,
            equations,
            mentions,
            left_sides,
            claims,
            terms,
            ..
        } = lowering;
        Range::share(
            &mut claims.variables,
            &equations,
            terms,
            &mut Meter::new(&self.budget),
        )?;
        if let Some(range) = Range::first_without_values(&claims.variables, first) {
            let error = source.error(
                "no-range",
                range.span,
                format!("nothing says what `{}` ranges over", range.name),
            );
            return Err(error
                .hint("use it in a fluent or in a relation that lists its values")
                .into());
        }
        if std::mem::take(&mut terms.has_overflowed) {
            return Err(overflow(source, reading.span).into());
        }
        Ok(Lowered {
            claim,
            free: free.into_iter().map(|variable| variable.1).collect(),
            mentions,
            left_sides,
        })
    }
}

fn too_many_variables(source: &Source, span: Span) -> Diagnostic {
    let message = format!("the question has more than {} variables", Variables::MAX);
    source
        .error("too-many-variables", span, message)
        .hint("ask it in parts")
}

impl Claims {
    /// Gives a variable its number.
    pub(super) fn declare(&mut self, variable: &Term, source: &Source) -> Result<usize> {
        Ok(self
            .new_variable(variable)
            .ok_or_else(|| too_many_variables(source, variable.span))?)
    }

    /// One with a name that no other has: `X1`, `X2` and so on.
    pub fn fresh_variable(&mut self) -> Option<usize> {
        let mut names = (1..).map(|number| format!("X{number}"));
        let name = names.find(|name| self.variables.iter().all(|range| range.name != *name))?;
        self.new_variable(&Term::variable(name, Span::default()))
    }

    pub(super) fn new_variable(&mut self, variable: &Term) -> Option<usize> {
        let number = Some(self.variables.len()).filter(|&number| number < Variables::MAX)?;
        self.variables.push(Range::new(variable));
        Some(number)
    }
}

pub(super) struct Lowering<'a> {
    pub theory: &'a Theory,
    pub source: &'a Source,
    pub claims: &'a mut Claims,
    pub terms: &'a mut Terms,
    strategies: Strategies,
    /// The strategy rules that are formulas.
    named: &'a Map<String, Claim>,
    /// The values of some free variables.
    given: &'a [(String, TermId)],
    /// The bound variables, innermost last.
    pub scope: Vec<(String, usize)>,
    free: Vec<(String, usize)>,
    equations: Vec<(Pattern, Pattern)>,
    mentions: Mentions,
    left_sides: Map<(usize, usize), Claim>,
}

impl<'a> Lowering<'a> {
    pub(super) fn declare(&mut self, variable: &Term) -> Result<(String, usize)> {
        Ok((
            variable.name.clone(),
            self.claims.declare(variable, self.source)?,
        ))
    }

    pub(super) fn pattern(&mut self, term: &Term) -> Result<Pattern> {
        if !term.is_variable {
            let args = term
                .args
                .iter()
                .map(|arg| self.pattern(arg))
                .collect::<Result<_>>()?;
            return Ok(Pattern::function(
                self.terms.symbol(&term.name),
                args,
                self.terms,
            ));
        }
        if let Some(&(_, number)) = self
            .scope
            .iter()
            .rev()
            .chain(&self.free)
            .find(|(name, _)| *name == term.name)
        {
            return Ok(Pattern::Variable(number));
        }
        if let Some(&(_, value)) = self.given.iter().find(|given| given.0 == term.name) {
            return Ok(Pattern::Ground(value));
        }
        let (name, number) = self.declare(term)?;
        self.free.push((name, number));
        Ok(Pattern::Variable(number))
    }

    fn atom(&mut self, relation: Relation, args: Vec<Pattern>, span: Span) -> Claim {
        if !self.theory.on_demand[relation.0] {
            Range::note_places(&mut self.claims.variables, relation, &args);
        } else if self.theory.operation(relation).is_none() {
            Variables::of(&args)
                .iter()
                .for_each(|variable| self.claims.variables[variable].helper = Some(relation));
        }
        match relation {
            Relation::TRUE | Relation::SEES => self.mentions.push((relation, args.clone(), span)),
            Relation::LEGAL | Relation::DOES => {
                self.mentions.push((Relation::DOES, args.clone(), span))
            }
            _ => {}
        }
        // A variable for a whole fluent must not range over those that say what is known.
        let ours = self
            .theory
            .relation(IS_HIDDEN, 1)
            .filter(|_| relation == Relation::TRUE && matches!(args[0], Pattern::Variable(_)));
        let is_ours = ours.map_or(Claim::FALSE, |ours| {
            self.claims.state(Statement::Atom(ours, args.clone()))
        });
        let atom = self.claims.state(Statement::Atom(relation, args));
        self.claims.and([atom, !is_ours])
    }

    fn all(&mut self, formulas: &'a [Formula]) -> Result<Vec<Claim>> {
        formulas
            .iter()
            .map(|formula| self.formula(formula))
            .collect()
    }

    fn formula(&mut self, formula: &'a Formula) -> Result<Claim> {
        let binds = matches!(formula.form, Form::Quantified(..) | Form::Modal(..));
        let operands = self.all(if binds { &[] } else { formula.operands() })?;
        let claims = &mut *self.claims;
        let claim = match &formula.form {
            Form::Constant(value) => Claim::FALSE.negate_if(*value),
            Form::Initial => claims.state(Statement::Initial),
            Form::Not(_) => !operands[0],
            Form::And(_) => claims.and(operands),
            Form::Or(_) => claims.or(operands),
            Form::Implies(_) => {
                self.left_sides.insert((formula.span.start, formula.span.end), operands[0]);
                claims.or([!operands[0], operands[1]])
            }
            Form::Ambiguous(..) => operands[0],
            Form::Iff(_) => {
                let ways = [claims.or([!operands[0], operands[1]]), claims.or([operands[0], !operands[1]])];
                claims.and(ways)
            }
            Form::Announce(..) => claims.announce(operands[0], operands[1]),
            Form::Until(_) => claims.state(Statement::Until(operands[0], operands[1])),
            Form::Temporal(Tense::Next, _) => !claims.state(Statement::Next(!operands[0])),
            Form::Temporal(Tense::Eventually, _) => claims.state(Statement::Until(Claim::TRUE, operands[0])),
            Form::Temporal(Tense::Always, _) => !claims.state(Statement::Until(Claim::TRUE, !operands[0])),
            Form::Wins(role) => {
                let best = self.terms.ground(&Term::function("100", Vec::new(), formula.span));
                let args = vec![self.pattern(role)?, Pattern::Ground(best)];
                self.atom(Relation::GOAL, args, formula.span)
            }
            Form::Atom(_) | Form::Equal(..) if self.theory.integers.is_some() => self.with_integers(formula)?,
            Form::Atom(_) | Form::Equal(..) => self.statement(&formula.form)?,
            Form::Quantified(quantifier, variables, body) => self.quantified(*quantifier, variables, body)?,
            Form::Modal(modality, roles, body) => self.modal(*modality, roles, body)?,
            Form::Can(ability, roles, _) => self.can(*ability, roles, operands[0])?,
            Form::Prioritised(priority, _) => operands[1..].iter().fold(operands[0], |first, &second| match priority {
                Priority::Disjunction => claims.or_else(first, second),
                Priority::Conjunction => {
                    let both = claims.and([first, second]);
                    claims.or_else(both, first)
                }
            }),
            Form::Turn(role) => self.turn(role)?,
            Form::Named(name) => *self.named.get(&name.name).ok_or_else(|| {
                let error =
                    self.source.error("not-a-formula", name.span, format!("the rule `{name}` is not a formula"));
                error.hint("it can stand in `prefer` and `refine`; inside a formula, use `orelse` and `andalso`")
            })?,
        };
        if self.claims.height(claim) > MAX_HEIGHT {
            return Err(self
                .source
                .error(
                    "too-deep",
                    formula.span,
                    "this comes to a formula that is nested too deep",
                )
                .hint("split it")
                .into());
        }
        Ok(claim)
    }

    /// An atom or an equation.
    pub(super) fn statement(&mut self, form: &Form) -> Result<Claim> {
        match form {
            Form::Atom(atom) => {
                let relation = self.theory.relation(&atom.name, atom.args.len());
                let args = atom
                    .args
                    .iter()
                    .map(|arg| self.pattern(arg))
                    .collect::<Result<_>>()?;
                Ok(self.atom(
                    relation.ok_or(Error::Internal("an atom was not resolved"))?,
                    args,
                    atom.span,
                ))
            }
            Form::Equal(left, right) => {
                let left = self.pattern(left)?;
                let right = self.pattern(right)?;
                self.equations.push((left.clone(), right.clone()));
                Ok(self.claims.state(Statement::Equal(left, right)))
            }
            _ => Err(Error::Internal("a formula is not an atom or an equation")),
        }
    }

    fn roles(&mut self, roles: &'a [Term]) -> Result<Vec<Pattern>> {
        let roles = roles
            .iter()
            .map(|role| self.pattern(role))
            .collect::<Result<Vec<_>>>()?;
        Variables::of(&roles)
            .iter()
            .for_each(|variable| self.claims.variables[variable].is_role = true);
        Ok(roles)
    }

    fn turn(&mut self, role: &'a Term) -> Result<Claim> {
        let role = self.roles(std::slice::from_ref(role))?.remove(0);
        let turns = self
            .claims
            .turns(self.terms)
            .ok_or_else(|| too_many_variables(self.source, Span::default()))?;
        let mut cases = Vec::new();
        for (&name, turn) in self.theory.roles.iter().zip(turns) {
            let is_that_role = self
                .claims
                .state(Statement::Equal(role.clone(), Pattern::Ground(name)));
            cases.push(self.claims.and([is_that_role, turn]));
        }
        Ok(self.claims.or(cases))
    }

    /// GDR's operators are about perfect information.
    fn can(&mut self, ability: Ability, roles: &'a [Term], body: Claim) -> Result<Claim> {
        let (strategies, objective) = match ability {
            Ability::Objective => (self.strategies, body),
            Ability::Next => (
                Strategies::Perfect,
                !self.claims.state(Statement::Next(!body)),
            ),
            Ability::Always => (
                Strategies::Perfect,
                !self.claims.state(Statement::Until(Claim::TRUE, !body)),
            ),
        };
        let roles = self.roles(roles)?;
        Ok(self
            .claims
            .state(Statement::Can(roles, strategies, objective)))
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        variables: &'a [Term],
        body: &'a Formula,
    ) -> Result<Claim> {
        let (outer, mut bound) = (self.scope.len(), Variables::NONE);
        for variable in variables {
            let declared = self.declare(variable)?;
            bound |= Variables::one(declared.1);
            self.scope.push(declared);
        }
        let body = self.formula(body)?;
        self.scope.truncate(outer);
        Ok(match quantifier {
            Quantifier::Exists => self.claims.state(Statement::Exists(bound, body)),
            Quantifier::Forall => !self.claims.state(Statement::Exists(bound, !body)),
            Quantifier::Exactly(count) => self.claims.state(Statement::Exactly(count, bound, body)),
        })
    }

    fn modal(&mut self, modality: Modality, roles: &'a [Term], body: &'a Formula) -> Result<Claim> {
        let (roles, body) = (self.roles(roles)?, self.formula(body)?);
        let claims = &mut *self.claims;
        Ok(match modality {
            Modality::Knows | Modality::Distributed => {
                claims.certain(Link::Indistinguishable(roles), body)
            }
            Modality::Possible => claims.possible(Link::Indistinguishable(roles), body),
            Modality::Common => claims.certain(Link::Chain(roles), body),
            Modality::Everyone => {
                let each: Vec<_> = roles
                    .into_iter()
                    .map(|role| claims.certain(Link::Indistinguishable(vec![role]), body))
                    .collect();
                claims.and(each)
            }
            Modality::KnowsWhether => claims.whether(&Link::Indistinguishable(roles), body),
        })
    }
}
