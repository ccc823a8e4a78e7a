//! A game and the rules that roles follow as an answer set program for clingo (Zhang and
//! Thielscher, section 7.4).

use std::fmt::Write;

use crate::budget::Meter;
use crate::engines::regression::Rewriter;
use crate::error::{Error, Limit, Result};
use crate::interner::{Map, Set};
use crate::query::{Claim, Inquiry, Shape, Statement};
use crate::rules::{Literal, Pattern, Relation, Rules, Stage, TermId};
use crate::syntax::{Name, Priority, Syntax, Term};
use crate::theory::Theory;

const FRAME: &str =
    "% Each answer set is a play that complies, and is complete or has `horizon` steps.
now(0).
holds(F,0) :- init(F).
can_move(R,T) :- legal(R,M,T).
step(T) :- now(T), T < horizon, not terminal(T), can_move(R,T) : role(R).
now(T+1) :- step(T).
1 { does(R,M,T) : legal(R,M,T) } 1 :- role(R), step(T).
holds(F,T+1) :- next(F,T).
#show does/3.
#defined init/1. #defined legal/3. #defined terminal/1. #defined next/2.
";

/// A name that clingo has no spelling for is a string, and with arguments the first part of a
/// tuple.
fn term(term: &Term) -> String {
    let name = &term.name;
    let args = term
        .args
        .iter()
        .map(self::term)
        .collect::<Vec<_>>()
        .join(",");
    let is_number = args.is_empty()
        && name
            .parse::<i32>()
            .is_ok_and(|number| number >= 0 && number.to_string() == *name);
    let is_plain = Name(name).to_string() == *name
        && name.starts_with(|c: char| c.is_ascii_lowercase())
        && !["not", "horizon"].contains(&&**name);
    let quoted = || format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""));
    match (term.is_variable || is_number || is_plain, args.is_empty()) {
        (true, true) => name.clone(),
        (true, false) => format!("{name}({args})"),
        (false, true) => quoted(),
        (false, false) => format!("({},{args})", quoted()),
    }
}

/// An atom of the game, at time `T` unless it is static.
fn atom(theory: &Theory, relation: Relation, mut args: Vec<String>) -> String {
    let name = match theory.name(relation) {
        _ if relation == Relation::TRUE => "holds".into(),
        keyword if relation.is_keyword() => keyword.into(),
        name => {
            let spelled = name.bytes().map(|byte| {
                if byte.is_ascii_lowercase() || byte.is_ascii_digit() || byte == b'_' {
                    char::from(byte).to_string()
                } else {
                    format!("X{byte:02x}")
                }
            });
            format!(
                "{}_{}",
                if theory.stage(relation) == Stage::Static {
                    "is"
                } else {
                    "at"
                },
                spelled.collect::<String>()
            )
        }
    };
    args.extend((theory.stage(relation) != Stage::Static).then(|| "T".into()));
    if args.is_empty() {
        name
    } else {
        format!("{name}({})", args.join(","))
    }
}

fn game(theory: &Theory, text: &mut String) -> std::fmt::Result {
    for rule in theory.definitions.iter().flatten() {
        let pattern = |pattern: &Pattern| {
            term(&pattern.syntax(&theory.terms, &|variable| format!("X{variable}")))
        };
        let atom = |written: &crate::rules::Atom| {
            atom(
                theory,
                written.relation,
                written.args.iter().map(pattern).collect(),
            )
        };
        let literal = |literal: &Literal| match literal {
            Literal::Operation(_) => "#true".into(),
            Literal::Positive(positive) => atom(positive),
            Literal::Negative(negated) => format!("not {}", atom(negated)),
            Literal::Compare {
                sides: [a, b],
                equal,
            } => {
                format!(
                    "{} {} {}",
                    pattern(a),
                    if *equal { "=" } else { "!=" },
                    pattern(b)
                )
            }
        };
        let time = match theory.stage(rule.head.relation) {
            Stage::Static => None,
            Stage::State => Some("now(T)".to_owned()),
            Stage::Action => Some("step(T)".to_owned()),
        };
        let body: Vec<_> = time
            .into_iter()
            .chain(rule.body.iter().map(literal))
            .collect();
        writeln!(
            text,
            "{}{}{}.",
            atom(&rule.head),
            if body.is_empty() { "" } else { " :- " },
            body.join(", ")
        )?;
    }
    Ok(())
}

/// Names the claims about the state that the strategy rules come to.
#[derive(Default)]
struct Conditions {
    numbers: Map<Claim, usize>,
    text: String,
}

impl Conditions {
    fn literal(&self, claim: Claim, inquiry: &Inquiry) -> String {
        let sign = if claim.is_negated() { "not " } else { "" };
        let show = |args: Vec<TermId>| {
            args.into_iter()
                .map(|arg| term(&inquiry.terms().syntax(arg)))
                .collect()
        };
        match (
            &*inquiry.claims.statement(claim),
            inquiry.claims.as_atom(claim),
        ) {
            (_, Some((relation, args))) => {
                format!("{sign}{}", atom(&inquiry.theory, relation, show(args)))
            }
            (Statement::True, _) => format!("{sign}#true"),
            (Statement::Initial, _) => format!("{sign}T = 0"),
            _ => format!("{sign}condition({},T)", self.numbers[&claim.positive()]),
        }
    }

    /// Adds `head :- step(T), claim`.
    fn define(&mut self, head: &str, claim: Claim, inquiry: &Inquiry) -> Result<()> {
        let conjuncts = |part: Claim| match &*inquiry.claims.statement(part) {
            Statement::And(operands) if !self.numbers.contains_key(&part) => operands.clone(),
            _ => Vec::new(),
        };
        let order = crate::graph::post_order(claim.positive(), |part| {
            inquiry
                .budget
                .check()
                .map(|()| conjuncts(part).into_iter().map(Claim::positive).collect())
        })?;
        for (part, operands) in order
            .into_iter()
            .map(|part| (part, conjuncts(part)))
            .filter(|entry| !entry.1.is_empty())
            .collect::<Vec<_>>()
        {
            let body: Vec<_> = operands
                .into_iter()
                .map(|operand| self.literal(operand, inquiry))
                .collect();
            self.text += &format!(
                "condition({},T) :- step(T), {}.\n",
                self.numbers.len(),
                body.join(", ")
            );
            self.numbers.insert(part, self.numbers.len());
        }
        self.text += &format!("{head} :- step(T), {}.\n", self.literal(claim, inquiry));
        Ok(())
    }
}

fn combination(number: usize, priority: Priority, operands: &[usize]) -> String {
    let mut text = String::new();
    for (index, operand) in operands.iter().enumerate() {
        // `upto` has what the first operands come to: any of them, or all of them.
        let own = format!("({number},{index})");
        let before = format!("({number},{})", index.wrapping_sub(1));
        let after = format!("({number},{})", index + 1);
        text += &match (priority, index) {
            (_, 0) => format!("upto({own},M,T) :- rule({operand},M,T).\n"),
            (Priority::Disjunction, _) => format!(
                "upto({own},M,T) :- upto({before},M,T).\nupto({own},M,T) :- rule({operand},M,T), not upto({before},_,T).\n"
            ),
            (Priority::Conjunction, _) => {
                format!("upto({own},M,T) :- upto({before},M,T), rule({operand},M,T).\n")
            }
        };
        text += &format!("rule({number},M,T) :- upto({own},M,T), not upto({after},_,T).\n");
    }
    text
}

fn strategies(inquiry: &mut Inquiry) -> Result<String> {
    let mut conditions = Conditions::default();
    let mut meter = Meter::new(&inquiry.budget);
    let mut legal = inquiry.all_atoms(Relation::LEGAL)?;
    legal.sort_by(|a, b| inquiry.terms().compare_all(a, b));
    let mut rewriter = Rewriter::new(inquiry, Claim::TRUE)?;
    for number in 0..rewriter.work.inquiry.strategy_rules.len() {
        let rule = &rewriter.work.inquiry.strategy_rules[number];
        let role = rule.role;
        let name = rewriter.work.inquiry.theory.roles[rule.role];
        conditions.text += &format!(
            "\n% {} for {}\n",
            rule.name
                .as_deref()
                .map_or("a rule".into(), |name| Name(name).to_string()),
            rewriter.work.inquiry.theory.role_name(role)
        );
        match &rule.shape {
            Shape::Combined(priority, operands) => {
                conditions.text += &combination(number, *priority, operands)
            }
            Shape::Mix(operands) => {
                for (_, operand) in operands {
                    conditions.text += &format!("rule({number},M,T) :- rule({operand},M,T).\n");
                }
            }
            Shape::Table(_) => {
                return Err(
                    Limit::Unsupported("a table is not exported to an answer set program").into(),
                );
            }
            &Shape::Formula(claim) => {
                for args in legal.iter().filter(|args| args[0] == name) {
                    let may_fail = rewriter.may_hold(!claim, Some((role, args[1])))?;
                    let is_legal = rewriter.work.inquiry.claims.atom(Relation::LEGAL, args);
                    let head = format!(
                        "rule({number},{},T)",
                        term(&rewriter.work.inquiry.terms().syntax(args[1]))
                    );
                    let claim = rewriter.work.inquiry.claims.and([is_legal, !may_fail]);
                    conditions.define(&head, claim, rewriter.work.inquiry)?;
                    meter.hold(conditions.text.capacity())?;
                }
            }
        }
    }
    let inquiry = rewriter.work.inquiry;
    let turns = inquiry
        .claims
        .turns(&mut inquiry.grounder.model.terms)
        .ok_or(Error::Internal("there are no variables left"))?;
    for (role, rule) in inquiry
        .followers
        .iter()
        .map(|follower| (follower.role, follower.rule))
        .collect::<Set<_>>()
    {
        let turn = inquiry.ground(turns[role], &mut Map::default())?;
        let name = term(&inquiry.terms().syntax(inquiry.theory.roles[role]));
        conditions.text += "\n";
        conditions.define(&format!("turn({name},T)"), turn, inquiry)?;
        conditions.text += &format!(":- does({name},M,T), turn({name},T), not rule({rule},M,T).\n");
    }
    Ok(conditions.text)
}

pub(super) fn program(inquiry: &mut Inquiry, depth: usize) -> Result<String> {
    // The exported rules are safe, and name all that a strategy rule can as it does.
    let safe = super::rules(&inquiry.grounding, Syntax::Prolog, &inquiry.budget)?;
    let mut text = format!("#const horizon = {depth}.\n{FRAME}\n");
    game(
        &Theory::new(Rules::read(safe.as_bytes(), Default::default(), &inquiry.budget)?.0),
        &mut text,
    )
    .map_err(|_| Error::Internal("a string cannot be written to"))?;
    Ok(if inquiry.followers.is_empty() {
        text
    } else {
        text + &strategies(inquiry)?
    })
}
