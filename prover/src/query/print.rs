//! Turns a claim back into a formula for a person to read, with negations pushed inwards.

use super::{Announcement, Claim, Inquiry, Link, Statement};
use crate::rules::{Pattern, Variables};
use crate::syntax::{Ability, Form, Formula, MAX_DEPTH, Modality, Quantifier, Span, Tense, Term};

fn at(form: Form) -> Formula {
    Formula {
        form,
        span: Span::default(),
    }
}

/// The left side of an equation, or of its negation.
fn equation(formula: &Formula) -> Option<String> {
    match &formula.form {
        Form::Not(body) => equation(body),
        Form::Equal(left, _) => Some(left.to_string()),
        _ => None,
    }
}

impl Inquiry {
    /// Recognises `(p -> knows(R, p)) and (not p -> knows(R, not p))`, which is how `knows_whether`
    /// is stated.
    fn as_whether(&self, operands: &[Claim]) -> Option<(Vec<Pattern>, Claim)> {
        let doubt = |operand: Claim| {
            let Statement::And(parts) = &*self.claims.statement(operand) else {
                return None;
            };
            let &[fact, possible] = &parts[..] else {
                return None;
            };
            match &*self.claims.statement(possible) {
                Statement::Possible(Link::Indistinguishable(roles), body)
                    if *body == !fact && roles.len() == 1 =>
                {
                    (operand.is_negated() && !possible.is_negated()).then(|| (roles.clone(), fact))
                }
                _ => None,
            }
        };
        let &[first, second] = operands else {
            return None;
        };
        let ((roles, fact), other) = (doubt(first)?, doubt(second)?);
        (other == (roles.clone(), !fact)).then(|| (roles, fact.positive()))
    }

    /// The claim as text that can be read back, with equations first, and fluents bare where that
    /// means the same.
    pub fn text(&self, claim: Claim, mut size: usize) -> Option<String> {
        let mut formula =
            (self.claims.height(claim) < MAX_DEPTH).then(|| self.formula(claim, &mut size))??;
        self.tidy(&mut formula);
        Some(formula.to_string())
    }

    fn tidy(&self, formula: &mut Formula) {
        match &mut formula.form {
            Form::Atom(atom) if atom.is("true", 1) => {
                let fluent = &atom.args[0];
                let is_relation = self
                    .theory
                    .relation(&fluent.name, fluent.args.len())
                    .is_some();
                if !fluent.is_variable && !is_relation && !fluent.is("distinct", 2) {
                    *atom = atom.args.swap_remove(0);
                }
            }
            Form::Not(body)
            | Form::Quantified(_, _, body)
            | Form::Modal(_, _, body)
            | Form::Temporal(_, body) => self.tidy(body),
            Form::And(operands) | Form::Or(operands) => {
                operands.iter_mut().for_each(|operand| self.tidy(operand));
                operands.sort_by_cached_key(|operand| {
                    equation(operand).map_or((true, String::new()), |left| (false, left))
                });
            }
            _ => {}
        }
    }

    /// `None` if it would have more than `size` parts: a claim shares what a formula has to repeat.
    pub fn formula(&self, claim: Claim, size: &mut usize) -> Option<Formula> {
        *size = size.checked_sub(1)?;
        let negated = claim.is_negated();
        let term = |pattern: &Pattern| {
            pattern.syntax(self.terms(), &|variable| {
                self.variable_name(variable).to_owned()
            })
        };
        let terms = |patterns: &[Pattern]| patterns.iter().map(term).collect::<Vec<_>>();
        let names = |bound: &Variables| {
            bound
                .iter()
                .map(|variable| term(&Pattern::Variable(variable)))
                .collect()
        };
        let signed = |form| {
            if negated {
                Form::Not(at(form).into())
            } else {
                form
            }
        };
        // Only a knowledge operator says, as a whole formula does, that its body is about every
        // continuation.
        let is_closed = matches!(
            *self.claims.statement(claim),
            Statement::Possible(Link::Indistinguishable(_) | Link::Chain(_), _)
                | Statement::Announced(..)
        );
        let mut inside = |operand: &Claim, negate| match &*self.claims.statement(*operand) {
            Statement::Possible(Link::Continuation, _) if !is_closed => None,
            _ => self.formula(operand.negate_if(negate), size).map(Box::new),
        };
        Some(at(match &*self.claims.statement(claim) {
            Statement::True => Form::Constant(!negated),
            Statement::Initial => signed(Form::Initial),
            Statement::Atom(relation, args) => signed(Form::Atom(Term::function(
                self.theory.name(*relation),
                terms(args),
                Span::default(),
            ))),
            Statement::Equal(left, right) => signed(Form::Equal(term(left), term(right))),
            Statement::And(operands) if let Some((roles, body)) = self.as_whether(operands) => {
                signed(Form::Modal(
                    Modality::KnowsWhether,
                    terms(&roles),
                    inside(&body, false)?,
                ))
            }
            Statement::And(operands) => {
                let operands = operands
                    .iter()
                    .map(|operand| Some(*inside(operand, negated)?))
                    .collect::<Option<_>>()?;
                if negated {
                    Form::Or(operands)
                } else {
                    Form::And(operands)
                }
            }
            Statement::Exists(bound, body) => {
                let quantifier = if negated {
                    Quantifier::Forall
                } else {
                    Quantifier::Exists
                };
                Form::Quantified(quantifier, names(bound), inside(body, negated)?)
            }
            Statement::Exactly(count, bound, body) => signed(Form::Quantified(
                Quantifier::Exactly(*count),
                names(bound),
                inside(body, false)?,
            )),
            Statement::Possible(Link::Continuation, body) => inside(body, negated)?.form,
            Statement::Possible(
                link @ (Link::Indistinguishable(roles) | Link::Chain(roles)),
                body,
            ) => {
                let modality = match link {
                    Link::Chain(_) => Modality::Common,
                    _ if roles.len() > 1 => Modality::Distributed,
                    _ => Modality::Knows,
                };
                if modality == Modality::Knows
                    && !negated
                    && !body.is_negated()
                    && self.claims.size(*body) > 1
                {
                    return Some(at(Form::Modal(
                        Modality::Possible,
                        terms(roles),
                        inside(body, false)?,
                    )));
                }
                let knows = Form::Modal(modality, terms(roles), inside(body, true)?);
                if negated {
                    knows
                } else {
                    Form::Not(at(knows).into())
                }
            }
            Statement::Can(roles, strategies, body) if *strategies == self.strategies => signed(
                Form::Can(Ability::Objective, terms(roles), inside(body, false)?),
            ),
            Statement::Announced(Announcement::That, news, body) => {
                let announce =
                    Form::Announce([*inside(news, false)?, *inside(body, true)?].into(), None);
                if negated {
                    announce
                } else {
                    Form::Not(at(announce).into())
                }
            }
            Statement::Can(..) | Statement::Announced(..) => return None,
            Statement::Next(body) => {
                let next = Form::Temporal(Tense::Next, inside(body, true)?);
                if negated {
                    next
                } else {
                    Form::Not(at(next).into())
                }
            }
            Statement::Until(Claim::TRUE, goal) => Form::Temporal(
                if negated {
                    Tense::Always
                } else {
                    Tense::Eventually
                },
                inside(goal, negated)?,
            ),
            Statement::Until(meanwhile, goal) => signed(Form::Until(
                [*inside(meanwhile, false)?, *inside(goal, false)?].into(),
            )),
        }))
    }
}
