//! Plays (`mark(2,2), noop; oplayer: mark(1,1)`) and views (`noop -> yourmove; mark(1,2)`).

use super::cursor::{Comments, Cursor, Parsed};
use super::infix::term;
use super::{Source, Span, Term};

/// One step of a play: each move, with its role if that was named.
#[derive(Debug)]
pub(crate) struct JointMove {
    pub moves: Vec<(Option<Term>, Term)>,
    pub span: Span,
}

/// One step of a view.
#[derive(Debug)]
pub(crate) struct ViewStep {
    pub own_move: Term,
    pub percepts: Vec<Term>,
    pub span: Span,
}

pub(crate) fn parse_play(source: &Source) -> Parsed<Vec<JointMove>> {
    steps(
        source,
        "moves are separated by `,` and steps by `;`",
        |cursor| {
            let start = cursor.position();
            let moves = cursor.separated(&[","], |cursor| {
                let first = term(cursor)?;
                Ok(if cursor.eat(":") {
                    (Some(first), term(cursor)?)
                } else {
                    (None, first)
                })
            })?;
            Ok(JointMove {
                moves,
                span: cursor.since(start),
            })
        },
    )
}

pub(crate) fn parse_view(source: &Source) -> Parsed<Vec<ViewStep>> {
    steps(
        source,
        "a step is `move -> percept, percept`, and steps are separated by `;`",
        view_step,
    )
}

pub(super) fn view_step(cursor: &mut Cursor) -> Parsed<ViewStep> {
    let start = cursor.position();
    let own_move = term(cursor)?;
    let perceives = cursor.eat("->") && cursor.peek().is_some_and(|next| !";]".contains(next));
    let percepts = if perceives {
        cursor.separated(&[","], term)?
    } else {
        Vec::new()
    };
    Ok(ViewStep {
        own_move,
        percepts,
        span: cursor.since(start),
    })
}

pub(crate) fn parse_role(source: &Source) -> Parsed<Term> {
    let mut cursor = Cursor::new(source, Comments::None);
    let role = term(&mut cursor)?;
    cursor.expect_end("name one role; quote a name that has other signs in it: 'player-1'")?;
    Ok(role)
}

fn steps<T>(
    source: &Source,
    hint: &str,
    step: impl Fn(&mut Cursor) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    let mut cursor = Cursor::new(source, Comments::None);
    let mut steps = Vec::new();
    while cursor.peek().is_some() {
        let start = cursor.position();
        steps.push(step(&mut cursor)?);
        if steps.len() > source.bounds.steps {
            return Err(source.too_long(cursor.since(start)));
        }
        if cursor.peek().is_some() {
            cursor.expect(";", hint)?;
        }
    }
    Ok(steps)
}
