//! Strategy files: named rules, which are formulas, prioritised combinations of rules, or tables.

use super::cursor::{Comments, Cursor, MAX_ERRORS, Parsed, is_word};
use super::infix::term;
use super::moves::view_step;
use super::question::{equivalence, list};
use super::{Formula, Priority, Source, Term, ViewStep};
use crate::diagnostic::Diagnostic;

/// The latest version of the format. A file that names none is of version 1.
const VERSION: &str = "1";
const ROW: &str =
    "a row is `role view [..]: move`, or has `last [..] legal [..]`, `state [..]` or `after [..]`";

pub(crate) struct Definition {
    pub name: Term,
    pub rule: WrittenRule,
}

pub(crate) enum WrittenRule {
    Formula(Formula),
    Combined(Priority, Vec<Operand>),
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
        .expect_end("a rule is a name, a formula, `prefer(..)` or `refine(..)`")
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
    if !["prefer", "refine", "table"].contains(&word) || !inside.eat("(") {
        return equivalence(cursor).map(WrittenRule::Formula);
    }
    *cursor = inside;
    let rule = cursor.nested(|cursor| match word {
        "table" if cursor.peek() == Some(')') => Ok(WrittenRule::Table(Vec::new())),
        "table" => cursor.separated(&[","], row).map(WrittenRule::Table),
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
