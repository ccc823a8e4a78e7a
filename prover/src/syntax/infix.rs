//! The two infix syntaxes, read by one grammar: the papers' `p(X) :- q(X), not r.` and Stanford's
//! `p(X) :- q(X) & ~r`.

use super::cursor::{Comments, Cursor, MAX_ERRORS, Parsed, is_word};
use super::{COMPARISONS, Clause, Source, TUPLE, Term, kif};
use crate::diagnostic::Diagnostic;

pub(super) fn parse_rules(source: &Source, mut take: impl FnMut(Clause)) -> Vec<Diagnostic> {
    let mut cursor = Cursor::new(source, Comments::Prolog);
    let mut errors = Vec::new();
    let outer = cursor.eat("(");
    while cursor.peek().is_some_and(|next| !(outer && next == ')')) {
        if errors.len() >= MAX_ERRORS {
            errors.push(cursor.gave_up());
            return errors;
        }
        let start = cursor.position();
        match clause(&mut cursor) {
            Ok(clause) => take(clause),
            Err(error) => {
                errors.push(error);
                resume(&mut cursor, start);
            }
        }
    }
    if outer {
        let hint = "the outer pair of parentheses must hold the whole file";
        errors.extend(
            cursor
                .expect(")", hint)
                .and_then(|()| cursor.expect_end(hint))
                .err(),
        );
    }
    errors
}

/// Skips the rest of a faulty clause: past a full stop, or up to a line that is not indented.
pub(super) fn resume(cursor: &mut Cursor, start: usize) {
    while let Some(next) = cursor.peek() {
        if (cursor.starts_line() && cursor.position() > start) || cursor.eat(".") {
            return;
        }
        cursor.advance(next.len_utf8());
    }
}

fn clause(cursor: &mut Cursor) -> Parsed<Clause> {
    let head = term(cursor)?;
    let mut semicolon = None;
    let body = if cursor.eat_any(&[":-", "<=", "<-", "⇐", "←"]) {
        let body = disjunction(cursor, &[",", "&"], &mut semicolon)?;
        if body.name == "and" {
            body.args
        } else {
            vec![body]
        }
    } else {
        Vec::new()
    };
    match (cursor.eat("."), semicolon) {
        // Without a full stop, a `;` may have been meant to start a comment.
        (false, Some(at)) => Err(at.expected("`|` or the next rule").hint(
            "`;` means \"or\" only in a rule that ends with a full stop; comments start with `%` in this syntax",
        )),
        // Stanford's form has no full stops. On one line, this is much more likely a missing comma.
        (false, None) if !body.is_empty() && on_same_line(cursor) => {
            Err(cursor.expected("`,`, `&` or the end of the rule").hint("conditions are joined by `,` or `&`"))
        }
        (true, _) | (false, None) => Ok(Clause::new(head, body)),
    }
    .and_then(|clause| refuse_dangling_condition(cursor, clause))
}

fn on_same_line(cursor: &Cursor) -> bool {
    let (last, next) = (cursor.since(0).end, cursor.position());
    cursor.peek().is_some_and(|c| c != ')') && !cursor.source.text()[last..next].contains('\n')
}

/// A rule with no full stop, then an indented fact with one, is a single rule that lost a comma at
/// the line's end.
fn refuse_dangling_condition(cursor: &Cursor, clause: Clause) -> Parsed<Clause> {
    let stopped = cursor.source.slice(cursor.since(0)).ends_with('.');
    let mut ahead = *cursor;
    if !stopped
        && !clause.body.is_empty()
        && !cursor.starts_line()
        && term(&mut ahead).is_ok()
        && ahead.eat(".")
    {
        return Err(cursor
            .expected("`,` or `.`")
            .hint("the line before needs a comma or a full stop"));
    }
    Ok(clause)
}

fn connective(name: &str, mut parts: Vec<Term>) -> Term {
    if parts.len() == 1 {
        return parts.remove(0);
    }
    let span = parts
        .iter()
        .map(|part| part.span)
        .reduce(|first, last| first.to(last))
        .unwrap_or_default();
    Term::function(name, parts, span)
}

fn disjunction<'a>(
    cursor: &mut Cursor<'a>,
    and: &[&str],
    semicolon: &mut Option<Cursor<'a>>,
) -> Parsed<Term> {
    let cases = cursor.separated(&["|", ";", "or"], |cursor| {
        let conditions = cursor.separated(and, |cursor| literal(cursor, semicolon))?;
        if cursor.peek() == Some(';') {
            semicolon.get_or_insert(*cursor);
        }
        Ok(connective("and", conditions))
    })?;
    Ok(connective("or", cases))
}

fn literal<'a>(cursor: &mut Cursor<'a>, semicolon: &mut Option<Cursor<'a>>) -> Parsed<Term> {
    cursor.nested(|cursor| {
        let start = cursor.position();
        if cursor.eat_any(&["not", "~", "\\+", "¬"]) {
            let operand = literal(cursor, semicolon)?;
            return Ok(Term::function("not", vec![operand], cursor.since(start)));
        }
        for (name, and) in [("or", &["&"][..]), ("and", &["&"]), ("", &[",", "&"])] {
            let mut inside = *cursor;
            if (name.is_empty() || inside.eat(name)) && inside.eat("(") {
                *cursor = inside;
                let parts =
                    cursor.separated(&[","], |cursor| disjunction(cursor, and, semicolon))?;
                cursor.expect(")", "conditions are joined by `,` or `&`")?;
                return Ok(connective(name, parts));
            }
        }
        let left = knowledge(cursor).map_or_else(|| term(cursor), Ok)?;
        let comparisons = comparisons(cursor, &left)?;
        if !comparisons.is_empty() {
            return Ok(connective("and", comparisons));
        }
        let differs = cursor.eat_any(&["\\==", "\\=", "!=", "≠"]);
        if !differs && !cursor.eat_any(&["==", "="]) {
            return Ok(left);
        }
        let distinct = Term::function("distinct", vec![left, term(cursor)?], cursor.since(start));
        Ok(if differs {
            distinct
        } else {
            Term::function("not", vec![distinct], cursor.since(start))
        })
    })
}

/// `knows(role, condition)` or `knows(condition)`, if that is next.
fn knowledge(cursor: &mut Cursor) -> Option<Term> {
    let (start, mut inside) = (cursor.position(), *cursor);
    if !(inside.eat("knows") && inside.eat("(")) {
        return None;
    }
    let (mut args, mut after_role) = (Vec::new(), inside);
    if let Ok(role) = term(&mut after_role)
        && after_role.eat(",")
    {
        args.push(role);
        inside = after_role;
    }
    args.push(disjunction(&mut inside, &["&"], &mut None).ok()?);
    inside.eat(")").then(|| {
        *cursor = inside;
        Term::function("knows", args, cursor.since(start))
    })
}

/// The links of a chain such as `1 <= S < heap`, as terms named by their signs.
pub(super) fn comparisons(cursor: &mut Cursor, first: &Term) -> Parsed<Vec<Term>> {
    let mut links: Vec<Term> = Vec::new();
    while !["<->", "<=>"]
        .iter()
        .any(|arrow| cursor.rest().starts_with(arrow))
        && let Some(sign) = COMPARISONS.iter().find(|sign| cursor.eat(sign))
    {
        let left = links.last().map_or(first, |link| &link.args[1]).clone();
        let right = term(cursor)?;
        let span = left.span.to(right.span);
        links.push(Term::function(sign, vec![left, right], span));
    }
    Ok(links)
}

/// A term in infix spelling, or in KIF's.
pub(super) fn term(cursor: &mut Cursor) -> Parsed<Term> {
    let start = cursor.position();
    cursor.admit()?;
    let name = match cursor.peek() {
        Some('(' | '?') => return kif::sexp(cursor)?.term(cursor.source),
        Some('\'') => quoted(cursor)?,
        Some('<') if cursor.eat("<") => {
            let values = cursor.nested(|cursor| cursor.separated(&[","], term))?;
            cursor.expect(
                ">",
                "the values of all integer variables are written <5, 3>",
            )?;
            return Ok(Term::function(TUPLE, values, cursor.since(start)));
        }
        Some('-') if cursor.rest()[1..].starts_with(|c: char| c.is_ascii_digit()) => {
            format!(
                "{}{}",
                cursor.advance(1),
                cursor.advance(cursor.ahead(is_word).len())
            )
        }
        Some(first) if is_word(first) => {
            let word = cursor.advance(cursor.ahead(is_word).len());
            if (first.is_uppercase() || first == '_')
                && !(cursor.touches() && cursor.peek() == Some('('))
            {
                // Each `_` is a variable of its own.
                let name = if word == "_" {
                    format!("_{start}")
                } else {
                    word.to_owned()
                };
                return Ok(Term::variable(name, cursor.since(start)));
            }
            word.to_owned()
        }
        _ => {
            return Err(cursor
                .expected("a term")
                .hint("a term looks like cell(1,2,x); quote other symbols: '++'"));
        }
    };
    let mut args = Vec::new();
    if cursor.eat("(") && !cursor.eat(")") {
        args = cursor.nested(|cursor| cursor.separated(&[","], term))?;
        cursor.expect(
            ")",
            "arguments are separated by commas; quote a name that has other signs in it: 'a-b'",
        )?;
    }
    Ok(Term::function(&name, args, cursor.since(start)))
}

/// A symbol in single quotes, in which `''` stands for one.
fn quoted(cursor: &mut Cursor) -> Parsed<String> {
    let mut chars = cursor
        .rest()
        .char_indices()
        .skip(1)
        .take_while(|(_, c)| !c.is_control())
        .peekable();
    let mut name = String::new();
    while let Some((at, c)) = chars.next() {
        if c == '\'' && chars.next_if(|&(_, next)| next == '\'').is_none() {
            cursor.advance(at + 1);
            return Ok(name);
        }
        name.push(c);
    }
    let start = cursor.position();
    cursor.advance(1);
    Err(cursor
        .source
        .error("syntax", cursor.since(start), "this quote is never closed")
        .hint("add the missing `'`"))
}
