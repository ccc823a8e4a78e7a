//! Strategy files: named rules, which are formulas, prioritised or random combinations of rules, or
//! tables.

use super::cursor::{Comments, Cursor, MAX_ERRORS, Parsed, is_word};
use super::infix::term;
use super::moves::view_step;
use super::question::{equivalence, list};
use super::{Formula, Priority, Source, Term, ViewStep};
use crate::diagnostic::Diagnostic;

/// The latest version of the format. A file that names none is of version 1.
const VERSION: &str = "1";
/// The weights of any file then have a sum of 64 bits.
const MAX_WEIGHT: u64 = 1_000_000_000;
const ROW: &str =
    "a row is `role view [..]: move`, or has `last [..] legal [..]`, `state [..]` or `after [..]`";

pub(crate) struct Definition {
    pub name: Term,
    pub rule: WrittenRule,
}

pub(crate) enum WrittenRule {
    Formula(Formula),
    Combined(Priority, Vec<Operand>),
    Mix(Vec<(u64, Operand)>),
    Table(Vec<WrittenRow>),
}

pub(crate) struct Operand {
    /// An atom for each of whose instances the rule stands once, and whether the greatest comes
    /// first.
    pub each: Option<(Term, bool)>,
    pub rule: WrittenRule,
}

pub(crate) struct WrittenRow {
    pub role: Term,
    pub cue: WrittenCue,
    pub choice: Term,
}

pub(crate) enum WrittenCue {
    View(Vec<ViewStep>),
    Last {
        percepts: Vec<Term>,
        legal: Vec<Term>,
    },
    State(Vec<Term>),
    After(Vec<Vec<Term>>),
}

/// The definitions of a file, and an error for each that could not be read.
pub(crate) fn parse_strategies(
    source: &Source,
    roles: &[Term],
) -> (Vec<Definition>, Vec<Diagnostic>) {
    let mut cursor = Cursor::new(source, Comments::Prolog);
    let mut definitions = Vec::new();
    let mut errors = Vec::new();
    cursor.roles = roles;
    if let Err(error) = version(&mut cursor) {
        return (definitions, vec![error]);
    }
    while cursor.peek().is_some() && errors.len() < MAX_ERRORS {
        let start = cursor.position();
        match definition(&mut cursor) {
            Ok(definition) => definitions.push(definition),
            Err(error) => {
                errors.push(error);
                super::infix::resume(&mut cursor, start);
            }
        }
    }
    (definitions, errors)
}

pub(crate) fn parse_strategy_rule(source: &Source, roles: &[Term]) -> Parsed<WrittenRule> {
    let mut cursor = Cursor::new(source, Comments::None);
    cursor.roles = roles;
    let rule = rule(&mut cursor)?;
    cursor
        .expect_end("a rule is a name, a formula, `prefer(..)`, `refine(..)` or `mix(..)`")
        .map(|()| rule)
}

fn version(cursor: &mut Cursor) -> Parsed<()> {
    let mut ahead = *cursor;
    if ahead.eat("version") && !ahead.rest().starts_with(':') {
        let start = ahead.position();
        if ahead.advance(ahead.ahead(is_word).len()) != VERSION {
            let error = cursor.source.error(
                "unknown-version",
                ahead.since(start),
                "this version of the format is not known",
            );
            return Err(error.hint(format!("this ken reads versions up to {VERSION}")));
        }
        ahead.expect(".", "write `version 1.`")?;
        *cursor = ahead;
    }
    Ok(())
}

fn definition(cursor: &mut Cursor) -> Parsed<Definition> {
    const USAGE: &str = "write `name := rule.`";
    let name = term(cursor)?;
    if name.is_variable || !name.args.is_empty() {
        let error = cursor.source.error(
            "syntax",
            name.span,
            format!("`{name}` cannot be the name of a rule"),
        );
        return Err(
            error.hint("a name is in lower case and has no arguments; `Me` stands for the role that follows it")
        );
    }
    cursor.expect(":=", USAGE)?;
    let rule = rule(cursor)?;
    cursor
        .expect(".", USAGE)
        .map(|()| Definition { name, rule })
}

fn rule(cursor: &mut Cursor) -> Parsed<WrittenRule> {
    let mut inside = *cursor;
    let word = inside.advance(inside.ahead(is_word).len());
    let is_combined = ["prefer", "refine", "table", "mix"].contains(&word) && inside.eat("(");
    if !is_combined || word == "mix" && !starts_with_weight(inside) {
        return equivalence(cursor).map(WrittenRule::Formula);
    }
    *cursor = inside;
    let rule = cursor.nested(|cursor| match word {
        "table" if cursor.peek() == Some(')') => Ok(WrittenRule::Table(Vec::new())),
        "table" => cursor.separated(&[","], row).map(WrittenRule::Table),
        "mix" => cursor.separated(&[","], weighted).map(WrittenRule::Mix),
        "prefer" => Ok(WrittenRule::Combined(
            Priority::Disjunction,
            cursor.separated(&[","], operand)?,
        )),
        _ => Ok(WrittenRule::Combined(
            Priority::Conjunction,
            cursor.separated(&[","], operand)?,
        )),
    })?;
    cursor
        .expect(")", "rules and rows are separated by commas")
        .map(|()| rule)
}

fn is_in_weight(character: char) -> bool {
    character.is_ascii_digit() || ".-/".contains(character)
}

/// A game may have a relation `mix` of its own, which this tells apart.
fn starts_with_weight(mut cursor: Cursor) -> bool {
    let length = cursor.ahead(is_in_weight).len();
    cursor.advance(length);
    length > 0 && cursor.eat(":")
}

fn weighted(cursor: &mut Cursor) -> Parsed<(u64, Operand)> {
    const USAGE: &str = "write `mix(4: rule, 1: other)`";
    let length = cursor.ahead(is_in_weight).len();
    let start = cursor.position();
    let weight = cursor.advance(length).parse().ok();
    let Some(weight) = weight.filter(|weight| (1..=MAX_WEIGHT).contains(weight)) else {
        let message = format!("a weight is a whole number from 1 to {MAX_WEIGHT}");
        let error = cursor.source.error("syntax", cursor.since(start), message);
        return Err(error.hint(USAGE));
    };
    cursor.expect(":", USAGE)?;
    Ok((weight, operand(cursor)?))
}

fn operand(cursor: &mut Cursor) -> Parsed<Operand> {
    let (mut ahead, mut each) = (*cursor, None);
    if ahead.eat("each")
        && ahead
            .peek()
            .is_some_and(|next| is_word(next) || next == '\'')
    {
        each = Some((term(&mut ahead)?, ahead.eat("descending")));
        ahead.expect(
            ":",
            "write `each box(T): rule` or `each box(T) descending: rule`",
        )?;
        *cursor = ahead;
    }
    Ok(Operand {
        each,
        rule: rule(cursor)?,
    })
}

fn steps<T>(cursor: &mut Cursor, step: fn(&mut Cursor) -> Parsed<T>) -> Parsed<Vec<T>> {
    cursor.expect("[", ROW)?;
    let steps = if cursor.peek() == Some(']') {
        Vec::new()
    } else {
        cursor.separated(&[";"], step)?
    };
    cursor.expect("]", ROW).map(|()| steps)
}

fn row(cursor: &mut Cursor) -> Parsed<WrittenRow> {
    let role = term(cursor)?;
    let cue = if cursor.eat("view") {
        WrittenCue::View(steps(cursor, view_step)?)
    } else if cursor.eat("after") {
        WrittenCue::After(steps(cursor, |cursor| cursor.separated(&[","], term))?)
    } else if cursor.eat("state") {
        WrittenCue::State(list(cursor, ROW)?)
    } else {
        cursor.expect("last", ROW)?;
        let percepts = list(cursor, ROW)?;
        cursor.expect("legal", ROW)?;
        WrittenCue::Last {
            percepts,
            legal: list(cursor, ROW)?,
        }
    };
    cursor.expect(":", ROW)?;
    Ok(WrittenRow {
        role,
        cue,
        choice: term(cursor)?,
    })
}
