//! The grammar of questions: infix formulas, with English clauses in them, and their KIF spelling.

use super::cursor::{Comments, Cursor, Parsed, is_word};
use super::english;
use super::infix::{comparisons, term};
use super::kif::{self, Sexp};
use super::{Ability, Form, Formula, Modality, Priority, Quantifier, Source, Span, Tense, Term};
use crate::diagnostic::nearest;

const JOINING: &str = "formulas are joined by `and`, `or`, `->` and `<->`";

/// English needs the game's roles, for words such as "everyone".
pub(crate) fn parse_formula(source: &Source, roles: &[Term]) -> Parsed<Formula> {
    let mut cursor = Cursor::new(source, Comments::None);
    cursor.roles = roles;
    let formula = equivalence(&mut cursor)?;
    cursor.eat_any(&["?", "."]);
    cursor.expect_end(JOINING)?;
    Ok(formula)
}

fn negated(operand: Formula, span: Span) -> Formula {
    Formula {
        form: Form::Not(operand.into()),
        span,
    }
}

/// Takes a connective, unless what follows it ends the English clause that the cursor is in.
fn joins(cursor: &mut Cursor, signs: &[&str]) -> bool {
    let (operand_end, mut ahead) = (cursor.since(0).end, *cursor);
    if !ahead.eat_any(signs) || english::ends_clause(*cursor, ahead) {
        return false;
    }
    *cursor = ahead;
    cursor.scope.first_operand_end.get_or_insert(operand_end);
    true
}

/// `left SIGN right`, grouping to the right.
fn binary(
    cursor: &mut Cursor,
    signs: &[&str],
    tighter: fn(&mut Cursor) -> Parsed<Formula>,
    join: fn(Box<[Formula; 2]>) -> Form,
) -> Parsed<Formula> {
    let left = tighter(cursor)?;
    if !joins(cursor, signs) {
        return Ok(left);
    }
    let right = cursor.nested(|cursor| binary(cursor, signs, tighter, join))?;
    Ok(Formula {
        span: left.span.to(right.span),
        form: join([left, right].into()),
    })
}

fn chain(
    cursor: &mut Cursor,
    signs: &[&str],
    tighter: fn(&mut Cursor) -> Parsed<Formula>,
    join: fn(Vec<Formula>) -> Form,
) -> Parsed<Formula> {
    let start = cursor.position();
    let mut operands = vec![tighter(cursor)?];
    while joins(cursor, signs) {
        operands.push(tighter(cursor)?);
    }
    Ok(if operands.len() == 1 {
        operands.remove(0)
    } else {
        Formula {
            form: join(operands),
            span: cursor.since(start),
        }
    })
}

/// A formula that only a bracket or the end of the text ends.
pub(super) fn equivalence(cursor: &mut Cursor) -> Parsed<Formula> {
    let outer = std::mem::take(&mut cursor.scope);
    let formula = connected(cursor);
    cursor.scope = outer;
    formula
}

/// Operands with any connectives between them.
fn connected(cursor: &mut Cursor) -> Parsed<Formula> {
    binary(
        cursor,
        &["<->", "<=>"],
        |cursor| binary(cursor, &["->", "=>"], prioritised, Form::Implies),
        Form::Iff,
    )
}

fn prioritised(cursor: &mut Cursor) -> Parsed<Formula> {
    let refined = |cursor: &mut Cursor| {
        chain(cursor, &["andalso", "△"], disjunction, |operands| {
            Form::Prioritised(Priority::Conjunction, operands)
        })
    };
    chain(cursor, &["orelse", "▽"], refined, |operands| {
        Form::Prioritised(Priority::Disjunction, operands)
    })
}

/// Terms in square brackets, or none.
pub(super) fn list(cursor: &mut Cursor, usage: &str) -> Parsed<Vec<Term>> {
    cursor.expect("[", usage)?;
    let terms = if cursor.peek() == Some(']') {
        Vec::new()
    } else {
        cursor.separated(&[","], term)?
    };
    cursor.expect("]", usage).map(|()| terms)
}

/// GDR's `[a, b] formula` and `[[a, b]] formula`.
fn coalition(cursor: &mut Cursor) -> Parsed<Form> {
    const USAGE: &str = "write `[a, b] formula` for the next state, or `[[a, b]] formula` for all";
    let mut ahead = *cursor;
    let is_lasting = ahead.eat("[") && ahead.peek() == Some('[') && cursor.eat("[");
    let roles = list(cursor, USAGE)?;
    if is_lasting {
        cursor.expect("]", USAGE)?;
    }
    Ok(Form::Can(
        if is_lasting {
            Ability::Always
        } else {
            Ability::Next
        },
        roles,
        operand(cursor)?.into(),
    ))
}

fn disjunction(cursor: &mut Cursor) -> Parsed<Formula> {
    chain(
        cursor,
        &["or", "|"],
        |cursor| chain(cursor, &["and", "&"], operand, Form::And),
        Form::Or,
    )
}

fn operand(cursor: &mut Cursor) -> Parsed<Formula> {
    cursor.nested(|cursor| {
        let start = cursor.position();
        if cursor.peek() == Some('(') {
            return parenthesised(cursor);
        }
        let form = if cursor.eat_any(&["not", "~"]) {
            Form::Not(operand(cursor)?.into())
        } else if cursor.peek() == Some('[') {
            coalition(cursor)?
        } else if let Some(quantifier) = quantifier(cursor)? {
            let variables =
                cursor.separated(&[","], |cursor| variable(term(cursor)?, cursor.source))?;
            cursor.expect(":", "write `forall X, Y: formula`")?;
            Form::Quantified(quantifier, variables, equivalence(cursor)?.into())
        } else if let Some(form) = operator(cursor)? {
            form
        } else if let Some(form) = announcement(cursor)? {
            form
        } else if let Some(clause) = english::clause(cursor, connected)? {
            return Ok(clause);
        } else {
            return statement(cursor);
        };
        Ok(Formula {
            form,
            span: cursor.since(start),
        })
    })
}

fn quantifier(cursor: &mut Cursor) -> Parsed<Option<Quantifier>> {
    Ok(if cursor.eat("forall") {
        Some(Quantifier::Forall)
    } else if cursor.eat("exists") {
        Some(Quantifier::Exists)
    } else if cursor.eat("exactly") {
        let digits = cursor.ahead(is_word);
        let count = digits.parse().map_err(|_| {
            cursor
                .expected("a number")
                .hint("write `exactly 1 X: formula`")
        })?;
        cursor.advance(digits.len());
        Some(Quantifier::Exactly(count))
    } else {
        None
    })
}

fn variable(term: Term, source: &Source) -> Parsed<Term> {
    if term.is_variable {
        return Ok(term);
    }
    Err(source
        .error("syntax", term.span, format!("`{term}` is not a variable"))
        .hint("variables start with a capital"))
}

/// An operator that is written like a relation, if one is next.
fn operator(cursor: &mut Cursor) -> Parsed<Option<Form>> {
    let mut inside = *cursor;
    let word = inside.advance(inside.ahead(is_word).len());
    let form = if !inside.eat("(") {
        match word {
            "true" | "false" => Form::Constant(word == "true"),
            "initial" => Form::Initial,
            _ => return Ok(None),
        }
    } else {
        let Some(form) = arguments(&mut inside, word)? else {
            return Ok(None);
        };
        inside.expect(")", JOINING)?;
        form
    };
    *cursor = inside;
    Ok(Some(form))
}

fn arguments(cursor: &mut Cursor, operator: &str) -> Parsed<Option<Form>> {
    Ok(Some(
        if let Some(&(_, modality)) = Modality::NAMES.iter().find(|(name, _)| *name == operator) {
            let usage = format!(
                "write {operator}({}, formula)",
                if modality.of_group() {
                    "[a, b]"
                } else {
                    "role"
                }
            );
            let roles = if modality.of_group() {
                cursor.expect("[", &usage)?;
                let roles = cursor.separated(&[","], term)?;
                cursor.expect("]", &usage)?;
                roles
            } else {
                vec![term(cursor)?]
            };
            cursor.expect(",", &usage)?;
            Form::Modal(modality, roles, equivalence(cursor)?.into())
        } else if let Some(&(_, tense)) = Tense::NAMES.iter().find(|(name, _)| *name == operator) {
            Form::Temporal(tense, equivalence(cursor)?.into())
        } else if operator == "until" {
            let meanwhile = equivalence(cursor)?;
            cursor.expect(",", "write until(formula, formula)")?;
            Form::Until([meanwhile, equivalence(cursor)?].into())
        } else if operator == "wins" {
            Form::Wins(term(cursor)?)
        } else if operator == "can" && cursor.peek() == Some('[') {
            const USAGE: &str = "write can([a, b], eventually(formula))";
            let roles = list(cursor, USAGE)?;
            cursor.expect(",", USAGE)?;
            Form::Can(Ability::Objective, roles, equivalence(cursor)?.into())
        } else {
            return Ok(None);
        },
    ))
}

/// `announce(p, q)` or "after announcing p, q", if one is next.
fn announcement(cursor: &mut Cursor) -> Parsed<Option<Form>> {
    let operands = |cursor: &mut Cursor, usage: &str| {
        let news = equivalence(cursor)?;
        cursor.expect(",", usage)?;
        Ok(Box::new([news, equivalence(cursor)?]))
    };
    if english::announcing(cursor) {
        return operands(cursor, "write `after announcing formula, formula`")
            .map(|both| Some(Form::Announce(both, None)));
    }
    let (mut inside, mut plain) = (*cursor, *cursor);
    if !(inside.eat("announce") && inside.eat("(")) {
        return Ok(None);
    }
    let atom = match statement(&mut plain).map(|statement| statement.form) {
        Ok(Form::Atom(atom)) if atom.is("announce", 2) => Some(atom),
        Ok(_) => return Ok(None),
        Err(_) => None,
    };
    let both = operands(&mut inside, "write announce(formula, formula)");
    match both.and_then(|both| inside.expect(")", JOINING).map(|()| both)) {
        Err(_) if atom.is_some() => Ok(None),
        both => {
            *cursor = inside;
            Ok(Some(Form::Announce(both?, atom)))
        }
    }
}

/// What starts with a term: an atom or an equation.
fn statement(cursor: &mut Cursor) -> Parsed<Formula> {
    let before_subject = *cursor;
    let subject = term(cursor).map_err(|error| misspelled_operator(before_subject, error))?;
    let span = subject.span;
    equation(cursor, &subject).map(|equation| {
        equation.unwrap_or(Formula {
            form: Form::Atom(subject),
            span,
        })
    })
}

/// `know(a, p or q)` fails as a term, but the fault is in its first word.
fn misspelled_operator(cursor: Cursor, error: crate::Diagnostic) -> crate::Diagnostic {
    match nearest(&cursor.ahead(is_word).to_lowercase(), Formula::operators())
        .filter(|name| name.len() > 4)
    {
        Some(name) => error.hint(format!(
            "did you mean `{name}` for `{}`?",
            cursor.ahead(is_word)
        )),
        None => error,
    }
}

fn equation(cursor: &mut Cursor, left: &Term) -> Parsed<Option<Formula>> {
    let mut links: Vec<_> = comparisons(cursor, left)?
        .into_iter()
        .map(|link| Formula {
            span: link.span,
            form: Form::Atom(link),
        })
        .collect();
    if let Some(last) = links.last() {
        return Ok(if links.len() == 1 {
            links.pop()
        } else {
            Some(Formula {
                span: left.span.to(last.span),
                form: Form::And(links),
            })
        });
    }
    let differs = cursor.eat("!=");
    if !differs && (cursor.rest().starts_with("=>") || !cursor.eat_any(&["==", "="])) {
        return Ok(None);
    }
    let right = term(cursor)?;
    let span = left.span.to(right.span);
    let equal = Formula {
        form: Form::Equal(left.clone(), right),
        span,
    };
    Ok(Some(if differs { negated(equal, span) } else { equal }))
}

/// A formula in parentheses, or else one in KIF. KIF never leads back here, so nothing is tried
/// more than twice a level.
fn parenthesised(cursor: &mut Cursor) -> Parsed<Formula> {
    let mut prefix = *cursor;
    cursor.eat("(");
    let error = match equivalence(cursor)
        .and_then(|formula| cursor.expect(")", JOINING).map(|()| formula))
    {
        Ok(formula) => return Ok(formula),
        Err(error) => error,
    };
    let sexp = match kif::sexp(&mut prefix) {
        Ok(sexp) if !has_infix_operator(&sexp) => sexp,
        _ => return Err(error),
    };
    *cursor = prefix;
    match sexp
        .term(cursor.source)
        .ok()
        .map(|left| equation(cursor, &left))
        .transpose()?
        .flatten()
    {
        Some(equation) => Ok(equation),
        None => from_kif(&sexp, cursor.source),
    }
}

fn has_infix_operator(sexp: &Sexp) -> bool {
    let Sexp::List(items, _) = sexp else {
        return false;
    };
    let infix = |item: &Sexp| {
        matches!(
            item,
            Sexp::Word(
                "and" | "or" | "orelse" | "andalso" | "->" | "<->" | "knows" | "know",
                _
            )
        )
    };
    items.iter().skip(1).any(infix) || items.iter().any(has_infix_operator)
}

fn from_kif(sexp: &Sexp, source: &Source) -> Parsed<Formula> {
    let span = sexp.span();
    let (name, args) = match sexp {
        Sexp::List(items, _) => match items.as_slice() {
            [only] => return from_kif(only, source),
            [Sexp::Word(name, _), args @ ..] => (name.to_lowercase(), args),
            _ => (String::new(), &[][..]),
        },
        Sexp::Word(name, _) => (name.to_lowercase(), &[][..]),
    };
    let formula = |sexp: &Sexp| from_kif(sexp, source);
    let pair = |a: &Sexp, b: &Sexp| formula(a).and_then(|a| Ok(Box::new([a, formula(b)?])));
    let terms = |sexp: &Sexp| match sexp {
        Sexp::List(items, _) if !items.is_empty() => {
            items.iter().map(|item| item.term(source)).collect()
        }
        one => one.term(source).map(|term| vec![term]),
    };
    let quantified = |quantifier, bound: &Sexp, body: &Sexp| -> Parsed<Form> {
        let bound = terms(bound)?
            .into_iter()
            .map(|term| variable(term, source))
            .collect::<Parsed<_>>()?;
        Ok(Form::Quantified(quantifier, bound, formula(body)?.into()))
    };
    let modality = Modality::NAMES
        .iter()
        .find(|(word, _)| *word == name)
        .map(|&(_, modality)| modality);
    let tense = Tense::NAMES
        .iter()
        .find(|(word, _)| *word == name)
        .map(|&(_, tense)| tense);
    let form = match (name.as_str(), args, modality, tense) {
        ("true" | "false", [], ..) => Form::Constant(name == "true"),
        ("initial", [], ..) => Form::Initial,
        ("wins", [role], ..) => Form::Wins(role.term(source)?),
        ("not", [operand], ..) => Form::Not(formula(operand)?.into()),
        ("and" | "or", [only], ..) => return formula(only),
        ("and", [_, ..], ..) => Form::And(args.iter().map(formula).collect::<Parsed<_>>()?),
        ("or", [_, ..], ..) => Form::Or(args.iter().map(formula).collect::<Parsed<_>>()?),
        ("=>" | "->", [a, b], ..) => Form::Implies(pair(a, b)?),
        ("<=>" | "<->", [a, b], ..) => Form::Iff(pair(a, b)?),
        ("until", [a, b], ..) => Form::Until(pair(a, b)?),
        ("announce", [a, b], ..) => match (pair(a, b), sexp.term(source)) {
            (Err(_), Ok(atom)) => Form::Atom(atom),
            (both, atom) => Form::Announce(both?, atom.ok()),
        },
        ("can", [Sexp::List(roles, _), body], ..) => {
            let roles = roles
                .iter()
                .map(|role| role.term(source))
                .collect::<Parsed<_>>()?;
            Form::Can(Ability::Objective, roles, formula(body)?.into())
        }
        ("orelse", [_, _, ..], ..) => Form::Prioritised(
            Priority::Disjunction,
            args.iter().map(formula).collect::<Parsed<_>>()?,
        ),
        ("andalso", [_, _, ..], ..) => Form::Prioritised(
            Priority::Conjunction,
            args.iter().map(formula).collect::<Parsed<_>>()?,
        ),
        ("=", [a, b], ..) => Form::Equal(a.term(source)?, b.term(source)?),
        ("!=", [a, b], ..) => Form::Not(
            Formula {
                form: Form::Equal(a.term(source)?, b.term(source)?),
                span,
            }
            .into(),
        ),
        ("forall", [bound, body], ..) => quantified(Quantifier::Forall, bound, body)?,
        ("exists", [bound, body], ..) => quantified(Quantifier::Exists, bound, body)?,
        ("exactly", [Sexp::Word(count, at), bound, body], ..) => {
            let not_a_number = |_| {
                source
                    .error("syntax", *at, "expected a number")
                    .hint("write (exactly 1 ?x formula)")
            };
            quantified(
                Quantifier::Exactly(count.parse().map_err(not_a_number)?),
                bound,
                body,
            )?
        }
        (_, [roles, body], Some(modality), _) => {
            let roles = if modality.of_group() {
                terms(roles)?
            } else {
                vec![roles.term(source)?]
            };
            Form::Modal(modality, roles, formula(body)?.into())
        }
        (_, [body], _, Some(tense)) => Form::Temporal(tense, formula(body)?.into()),
        _ => Form::Atom(sexp.term(source)?),
    };
    Ok(Formula { form, span })
}
