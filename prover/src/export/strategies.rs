//! The strategy rules that roles follow, in the Situation Calculus (Zhang and Thielscher, sections
//! 7.2 and 7.3).
//!
//! The paper reads `next(p)` as "after any action", which is not its own semantics under a
//! negation. Here the actions of a play are all quantified at the front.

use crate::error::{Error, Limit, Result};
use crate::query::{Claim, Inquiry, Link, Shape, Statement};
use crate::rules::TermId;
use crate::syntax::Priority;
use crate::theory::{Axiom, AxiomKind, Expression, Sentence, call, fixed, holds, variable};

const NOT_FIRST_ORDER: Limit = Limit::Unsupported(
    "a rule with `always`, `eventually`, `until`, `can` or `common` has no first-order form",
);
const MAX_SIZE: u64 = 100_000;

fn not(sentence: Sentence) -> Sentence {
    Sentence::Not(sentence.into())
}

fn implies(premise: Sentence, conclusion: Sentence) -> Sentence {
    Sentence::Implies([premise, conclusion].into())
}

fn forall(variables: Vec<String>, body: Sentence) -> Sentence {
    if variables.is_empty() {
        body
    } else {
        Sentence::Forall(variables, body.into())
    }
}

struct Writer<'a> {
    inquiry: &'a Inquiry,
    variables: usize,
}

impl Writer<'_> {
    fn term(&self, term: TermId) -> Expression {
        Expression::from(&self.inquiry.terms().syntax(term))
    }

    fn role(&self, role: usize) -> Expression {
        self.term(self.inquiry.theory.roles[role])
    }

    fn fresh(&mut self, letter: char) -> String {
        self.variables += 1;
        format!("{letter}{}", self.variables)
    }

    /// That a claim holds on every play from a situation, or on those whose first action satisfies
    /// `first`.
    fn on_every_play(
        &mut self,
        claim: Claim,
        situation: &Expression,
        first: Option<&dyn Fn(&Expression) -> Sentence>,
    ) -> Result<Sentence> {
        let horizon = self
            .inquiry
            .claims
            .horizon(claim)
            .ok_or(NOT_FIRST_ORDER)?
            .max(first.is_some().into());
        let names: Vec<_> = (0..horizon).map(|_| self.fresh('A')).collect();
        let actions = names.iter().map(|name| variable(name)).collect::<Vec<_>>();
        let mut conditions = Vec::new();
        let mut now = situation.clone();
        for (time, action) in actions.iter().enumerate() {
            conditions.push(
                first
                    .filter(|_| time == 0)
                    .map_or_else(|| holds("Step", [action, &now]), |first| first(action)),
            );
            now = call("Do", [action, &now]);
        }
        let body = self.along(claim, &actions, situation, first.is_some())?;
        Ok(if names.is_empty() {
            body
        } else {
            forall(names, implies(Sentence::all(conditions), body))
        })
    }

    fn along(
        &mut self,
        claim: Claim,
        actions: &[Expression],
        now: &Expression,
        goes_on: bool,
    ) -> Result<Sentence> {
        let claims = &self.inquiry.claims;
        let negated = claim.is_negated();
        let signed = |sentence| if negated { not(sentence) } else { sentence };
        let action = actions.first().cloned().unwrap_or_else(|| variable("A"));
        let in_step = |sentence| {
            if goes_on {
                sentence
            } else {
                Sentence::And(vec![holds("Poss", [&action, now]), sentence])
            }
        };
        Ok(match &*claims.statement(claim) {
            Statement::True => {
                if negated {
                    Sentence::Or(Vec::new())
                } else {
                    Sentence::And(Vec::new())
                }
            }
            Statement::Initial => signed(Sentence::Equal(now.clone(), call("s0", []))),
            Statement::Atom(..) => {
                let (relation, args) = claims
                    .as_atom(claim)
                    .ok_or(Error::Internal("a rule is not ground"))?;
                let atom = self.inquiry.theory.situate(
                    relation,
                    args.iter().map(|&arg| self.term(arg)).collect(),
                    action.clone(),
                    now.clone(),
                );
                signed(if claims.looks_ahead(claim) {
                    in_step(atom)
                } else {
                    atom
                })
            }
            Statement::And(operands) => {
                let parts = operands
                    .iter()
                    .map(|operand| self.along(operand.negate_if(negated), actions, now, goes_on))
                    .collect::<Result<_>>()?;
                if negated {
                    Sentence::Or(parts)
                } else {
                    Sentence::And(parts)
                }
            }
            Statement::Next(body) => {
                let then = self.along(
                    body.negate_if(negated),
                    &actions[1..],
                    &call("Do", [&action, now]),
                    false,
                )?;
                if negated && !goes_on {
                    implies(holds("Poss", [&action, now]), then)
                } else if negated {
                    then
                } else {
                    in_step(then)
                }
            }
            Statement::Possible(Link::Continuation, body) => {
                let never = self.on_every_play(!*body, now, None)?;
                if negated { never } else { not(never) }
            }
            Statement::Possible(Link::Indistinguishable(roles), body) => {
                let name = self.fresh('S');
                let alike = claims
                    .group(roles)
                    .into_iter()
                    .map(|role| holds("K", [&self.role(role), &variable(&name), now]))
                    .collect();
                let known = self.along(!*body, &[], &variable(&name), false)?;
                let known = forall(vec![name], implies(Sentence::all(alike), known));
                if negated { known } else { not(known) }
            }
            _ => return Err(NOT_FIRST_ORDER.into()),
        })
    }

    fn name(&self, number: usize) -> String {
        self.inquiry.strategy_rules[number]
            .name
            .clone()
            .unwrap_or_else(|| format!("rule_{}", number + 1))
    }

    fn recommends(&self, number: usize, choice: &Expression) -> Sentence {
        Sentence::Atom(Expression::Game(
            self.name(number),
            vec![
                self.role(self.inquiry.strategy_rules[number].role),
                choice.clone(),
                variable("S"),
            ],
        ))
    }

    fn definition(&mut self, number: usize) -> Result<Sentence> {
        let rule = &self.inquiry.strategy_rules[number];
        let [choice, other, situation] = ["M", "M'", "S"].map(variable);
        let each = |this: &Self, rules: &[usize], choice: &Expression| {
            rules
                .iter()
                .map(|&rule| this.recommends(rule, choice))
                .collect::<Vec<_>>()
        };
        let nothing = |sentence| not(Sentence::exists(vec!["M'".into()], sentence));
        Ok(match &rule.shape {
            Shape::Formula(claim) if self.inquiry.claims.size(*claim) > MAX_SIZE => {
                return Err(Limit::FormulaSize.into());
            }
            Shape::Formula(claim) => {
                let role = self.role(rule.role);
                let makes = |action: &Expression| {
                    Sentence::And(vec![
                        holds("Poss", [action, &situation]),
                        Sentence::Equal(call("Act", [&role, action]), choice.clone()),
                    ])
                };
                self.variables = 0;
                Sentence::And(vec![
                    holds("Legal", [&role, &choice, &situation]),
                    self.on_every_play(*claim, &situation, Some(&makes))?,
                ])
            }
            Shape::Combined(_, rules) if rules.len() > 300 => return Err(Limit::FormulaSize.into()),
            Shape::Combined(Priority::Disjunction, rules) => Sentence::any(
                (0..rules.len())
                    .map(|last| {
                        let earlier = (last > 0)
                            .then(|| nothing(Sentence::any(each(self, &rules[..last], &other))));
                        Sentence::all(
                            [self.recommends(rules[last], &choice)]
                                .into_iter()
                                .chain(earlier)
                                .collect(),
                        )
                    })
                    .collect(),
            ),
            Shape::Combined(Priority::Conjunction, rules) => Sentence::any(
                (1..=rules.len())
                    .map(|count| {
                        let further = rules
                            .get(..=count)
                            .map(|more| nothing(Sentence::all(each(self, more, &other))));
                        Sentence::all(
                            each(self, &rules[..count], &choice)
                                .into_iter()
                                .chain(further)
                                .collect(),
                        )
                    })
                    .collect(),
            ),
            Shape::Mix(rules) => Sentence::any(
                rules
                    .iter()
                    .map(|&(_, rule)| self.recommends(rule, &choice))
                    .collect(),
            ),
            Shape::Table(_) => {
                return Err(Limit::Unsupported(
                    "a table has no Situation Calculus form but its rows",
                )
                .into());
            }
        })
    }
}

pub(super) fn axioms(inquiry: &Inquiry) -> Result<Vec<Axiom>> {
    let mut writer = Writer {
        inquiry,
        variables: 0,
    };
    let mut axioms = Vec::new();
    let mut add = |subject: &str, head, body| {
        axioms.push(fixed(
            AxiomKind::Strategy,
            subject,
            0,
            Sentence::iff(head, body),
        ))
    };
    if inquiry.followers.is_empty() {
        return Ok(Vec::new());
    }
    let [action, other, before, situation] = ["A", "A'", "S'", "S"].map(variable);
    let is_over = not(Sentence::exists(
        vec!["A'".into()],
        holds("Poss", [&other, &situation]),
    ));
    add(
        "Step",
        holds("Step", [&action, &situation]),
        Sentence::Or(vec![holds("Poss", [&action, &situation]), is_over]),
    );
    for number in 0..inquiry.strategy_rules.len() {
        add(
            &writer.name(number),
            writer.recommends(number, &variable("M")),
            writer.definition(number)?,
        );
    }
    let complies = inquiry.followers.iter().map(|follower| {
        let role = writer.role(follower.role);
        implies(
            holds("Turn", [&role, &situation]),
            writer.recommends(follower.rule, &call("Act", [&role, &action])),
        )
    });
    add(
        "Strat",
        holds("Strat", [&action, &situation]),
        Sentence::And(
            [holds("Poss", [&action, &situation])]
                .into_iter()
                .chain(complies)
                .collect(),
        ),
    );
    let step = vec![
        Sentence::Equal(situation.clone(), call("Do", [&action, &before])),
        holds("Strategic", [&before]),
        holds("Strat", [&action, &before]),
    ];
    let cases = vec![
        Sentence::Equal(situation.clone(), call("s0", [])),
        Sentence::exists(vec!["A".into(), "S'".into()], Sentence::And(step)),
    ];
    add(
        "Strategic",
        holds("Strategic", [&situation]),
        Sentence::Or(cases),
    );
    Ok(axioms)
}
