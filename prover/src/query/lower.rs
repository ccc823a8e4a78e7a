//! From a formula's text to its reading and its claim.

use super::quantifiers::Range;
use super::read::{self, Reader};
use super::{Claim, Claims, Inquiry, Link, Statement, Strategies};
use crate::circuit::Reach;
use crate::diagnostic::{Diagnostic, Input, nearest};
use crate::error::{Error, Limit, Result};
use crate::interner::Map;
use crate::rules::{Pattern, Relation, TermId, Terms, Variables};
use crate::syntax::{Ability, Form, Formula, Modality, Priority, Quantifier, Source, Span, Tense, Term, parse_formula};
use crate::theory::Theory;

/// A formula, resolved.
pub(crate) struct Question {
    pub source: Source,
    /// The formula with its short forms spelled out.
    pub reading: Formula,
    /// That the formula holds at a situation.
    pub claim: Claim,
    pub free: Variables,
    pub warnings: Vec<Diagnostic>,
    mentions: Mentions,
}

/// The fluents and moves that a formula names.
type Mentions = Vec<(Relation, Vec<Pattern>, Span)>;

/// No formula within the limit on nesting gives a higher claim, unless it names rules or has a long prioritised chain.
const MAX_HEIGHT: usize = 5 * crate::syntax::MAX_DEPTH;

impl Question {
    /// Whether the formula speaks of this fluent.
    pub fn mentions(&self, fluent: TermId, terms: &Terms) -> bool {
        let mut fluents = self.mentions.iter().filter(|(relation, ..)| *relation == Relation::TRUE);
        fluents.any(|(_, patterns, _)| patterns[0].matches(fluent, terms, &mut |_, _| true))
    }
}

impl Inquiry<'_> {
    /// That the formula fails, for some values of its free variables.
    pub fn failure(&mut self, question: &Question) -> Claim {
        if question.free.is_empty() {
            !question.claim
        } else {
            self.claims.state(Statement::Exists(question.free, !question.claim))
        }
    }

    pub fn question(&mut self, text: &str) -> Result<Question> {
        let source = self.source(Input::Formula, text)?;
        let mut reading = parse_formula(&source)?;
        let mut reader = Reader::new(&self.theory, &source);
        reader.read(&mut reading);
        let warnings = reader.diagnostics;
        if warnings.iter().any(Diagnostic::is_error) {
            return Err(Error::Input(warnings));
        }
        let (claim, free, mentions) = self.lower(&reading, &source, &[], &Map::default())?;
        let free = free.iter().fold(Variables::NONE, |all, &number| all | Variables::one(number));
        let claim = !self.claims.state(Statement::Possible(Link::Continuation, !claim));
        Ok(Question { source, reading, claim, free, warnings, mentions })
    }

    /// The claim of a reading about a play, its free variables but those that are `given`, and the atoms that it mentions.
    pub(super) fn lower<'a>(
        &mut self,
        reading: &'a Formula,
        source: &'a Source,
        given: &'a [(String, TermId)],
        named: &'a Map<String, Claim>,
    ) -> Result<(Claim, Vec<usize>, Mentions)> {
        let (first, (scope, free, equations, mentions)) = (self.claims.variables.len(), Default::default());
        let (theory, claims, terms) = (&*self.theory, &mut self.claims, &mut self.grounder.model.terms);
        let strategies = self.strategies;
        let mut lowering =
            Lowering { theory, source, claims, terms, strategies, named, given, scope, free, equations, mentions };
        let claim = lowering.formula(reading)?;
        let Lowering { free, equations, mentions, claims, terms, .. } = lowering;
        Range::share(&mut claims.variables, &equations, terms);
        if let Some(range) = claims.variables[first..].iter().find(|range| range.is_empty()) {
            let error = source.error("no-range", range.span, format!("nothing says what `{}` ranges over", range.name));
            return Err(error.hint("use it in a fluent or in a relation that lists its values").into());
        }
        let free = free.into_iter().map(|variable| variable.1).collect();
        if terms.has_integers {
            self.overflow = Some(
                source
                    .error("overflow", reading.span, "the arithmetic in this overflows")
                    .hint("integers have 64 bits"),
            );
        }
        self.check_arithmetic().map(|()| (claim, free, mentions))
    }

    /// Warns of the fluents and moves in a question that can never hold, if that is quick to tell. Those in `known`,
    /// a state that is known to be reached, need no look.
    pub fn warn_of_impossible(&mut self, question: &mut Question, known: &[TermId]) -> Result<()> {
        let mut reachable: Map<Relation, Vec<Vec<TermId>>> = Map::default();
        for (relation, patterns, span) in question.mentions.iter().take(100) {
            let terms = &mut self.grounder.model.terms;
            let fits = |args: &[TermId], terms: &Terms| Pattern::all_match(patterns, args, terms, &mut |_, _| true);
            let is_general = matches!(patterns.last(), Some(Pattern::Variable(_)));
            if is_general
                || patterns.iter().any(|pattern| pattern.computes(terms))
                || (*relation == Relation::TRUE && known.iter().any(|&fluent| fits(&[fluent], terms)))
            {
                continue;
            }
            if !reachable.contains_key(relation) {
                let reach = match self.grounding.reach(Reach::QUICK, &self.budget) {
                    Ok(Some(reach)) => reach,
                    Ok(None) | Err(Error::Unknown(Limit::Memory(_))) => return Ok(()),
                    Err(error) => return Err(error),
                };
                reachable.insert(*relation, reach.atoms(*relation, terms, &self.budget)?);
            }
            if !reachable[relation].iter().any(|args| fits(args, terms)) {
                let name = |variable: usize| self.claims.variables[variable].name.clone();
                let shown = patterns.last().map(|last| last.syntax(terms, &name).to_string()).unwrap_or_default();
                let others = reachable[relation].iter().filter_map(|args| Some(terms.show(*args.last()?)));
                let hint = nearest(&shown, others.filter(|other| *other != shown))
                    .map_or("check its arguments".into(), |other| format!("did you mean `{other}`?"));
                let never = if *relation == Relation::TRUE { "can never hold" } else { "is never legal for this role" };
                let warning =
                    question.source.error("never-holds", *span, format!("`{shown}` {never}, so this is false"));
                question.warnings.push(warning.hint(hint).warning());
            }
        }
        Ok(())
    }
}

fn too_many_variables(source: &Source, span: Span) -> Diagnostic {
    let message = format!("the question has more than {} variables", Variables::MAX);
    source.error("too-many-variables", span, message).hint("ask it in parts")
}

impl Claims {
    /// Gives a variable its number.
    pub(super) fn declare(&mut self, variable: &Term, source: &Source) -> Result<usize> {
        Ok(self.new_variable(variable).ok_or_else(|| too_many_variables(source, variable.span))?)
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
}

impl<'a> Lowering<'a> {
    pub(super) fn declare(&mut self, variable: &Term) -> Result<(String, usize)> {
        Ok((variable.name.clone(), self.claims.declare(variable, self.source)?))
    }

    pub(super) fn pattern(&mut self, term: &Term) -> Result<Pattern> {
        if !term.is_variable {
            let args = term.args.iter().map(|arg| self.pattern(arg)).collect::<Result<_>>()?;
            return Ok(Pattern::function(self.terms.symbol(&term.name), args, self.terms));
        }
        if let Some(&(_, number)) = self.scope.iter().rev().chain(&self.free).find(|(name, _)| *name == term.name) {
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
        }
        match relation {
            Relation::TRUE => self.mentions.push((relation, args.clone(), span)),
            Relation::LEGAL | Relation::DOES => self.mentions.push((Relation::DOES, args.clone(), span)),
            _ => {}
        }
        // A variable for a whole fluent must not range over those that say what is known.
        let ours = read::relation(self.theory, "knowledge#", 1)
            .filter(|_| relation == Relation::TRUE && matches!(args[0], Pattern::Variable(_)));
        let is_ours = ours.map_or(Claim::FALSE, |ours| self.claims.state(Statement::Atom(ours, args.clone())));
        let atom = self.claims.state(Statement::Atom(relation, args));
        self.claims.and([atom, !is_ours])
    }

    fn all(&mut self, formulas: &'a [Formula]) -> Result<Vec<Claim>> {
        formulas.iter().map(|formula| self.formula(formula)).collect()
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
            Form::Implies(_) => claims.or([!operands[0], operands[1]]),
            Form::Iff(_) => {
                let ways = [claims.or([!operands[0], operands[1]]), claims.or([operands[0], !operands[1]])];
                claims.and(ways)
            }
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
                .error("too-deep", formula.span, "this comes to a formula that is nested too deep")
                .hint("split it")
                .into());
        }
        Ok(claim)
    }

    /// An atom or an equation.
    pub(super) fn statement(&mut self, form: &Form) -> Result<Claim> {
        match form {
            Form::Atom(atom) => {
                let relation = read::relation(self.theory, &atom.name, atom.args.len());
                let args = atom.args.iter().map(|arg| self.pattern(arg)).collect::<Result<_>>()?;
                Ok(self.atom(relation.ok_or(Error::Internal("an atom was not resolved"))?, args, atom.span))
            }
            Form::Equal(left, right) => {
                let (left, right) = (self.pattern(left)?, self.pattern(right)?);
                self.equations.push((left.clone(), right.clone()));
                Ok(self.claims.state(Statement::Equal(left, right)))
            }
            _ => Err(Error::Internal("a formula is not an atom or an equation")),
        }
    }

    fn roles(&mut self, roles: &'a [Term]) -> Result<Vec<Pattern>> {
        let roles = roles.iter().map(|role| self.pattern(role)).collect::<Result<Vec<_>>>()?;
        Variables::of(&roles).iter().for_each(|variable| self.claims.variables[variable].is_role = true);
        Ok(roles)
    }

    fn turn(&mut self, role: &'a Term) -> Result<Claim> {
        let role = self.roles(std::slice::from_ref(role))?.remove(0);
        let (turns, mut cases) = (
            self.claims.turns(self.terms).ok_or_else(|| too_many_variables(self.source, Span::default()))?,
            Vec::new(),
        );
        for (&name, turn) in self.theory.roles.iter().zip(turns) {
            let is_that_role = self.claims.state(Statement::Equal(role.clone(), Pattern::Ground(name)));
            cases.push(self.claims.and([is_that_role, turn]));
        }
        Ok(self.claims.or(cases))
    }

    /// GDR's operators are about perfect information.
    fn can(&mut self, ability: Ability, roles: &'a [Term], body: Claim) -> Result<Claim> {
        let (strategies, objective) = match ability {
            Ability::Objective => (self.strategies, body),
            Ability::Next => (Strategies::Perfect, !self.claims.state(Statement::Next(!body))),
            Ability::Always => (Strategies::Perfect, !self.claims.state(Statement::Until(Claim::TRUE, !body))),
        };
        let roles = self.roles(roles)?;
        Ok(self.claims.state(Statement::Can(roles, strategies, objective)))
    }

    fn quantified(&mut self, quantifier: Quantifier, variables: &'a [Term], body: &'a Formula) -> Result<Claim> {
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
            Modality::Knows | Modality::Distributed => claims.certain(Link::Alike(roles), body),
            Modality::Possible => claims.possible(Link::Alike(roles), body),
            Modality::Common => claims.certain(Link::Chain(roles), body),
            Modality::Everyone => {
                let each: Vec<_> =
                    roles.into_iter().map(|role| claims.certain(Link::Alike(vec![role]), body)).collect();
                claims.and(each)
            }
            Modality::KnowsWhether => {
                let [yes, no] = [body, !body].map(|body| claims.certain(Link::Alike(roles.clone()), body));
                // Only what is so can be known. Said this way, one look-alike play refutes it, not two.
                let ways = [claims.or([!body, yes]), claims.or([body, no])];
                if claims.looks_ahead(body) { claims.or([yes, no]) } else { claims.and(ways) }
            }
        })
    }
}
