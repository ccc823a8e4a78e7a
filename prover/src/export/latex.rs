//! The axioms as a LaTeX document that needs no packages.

use super::{CONVENTIONS, RECURSIVE, SOURCE, heading};
use crate::syntax::Name;
use crate::theory::{Axiom, Expression, Sentence};

pub(super) fn document(axioms: &[Axiom]) -> String {
    let mut text = format!(
        "\\documentclass{{article}}\n\\begin{{document}}\n\\raggedright\n\\setlength{{\\parskip}}{{1ex}}\n\n{SOURCE}\n{CONVENTIONS}\n"
    );
    for part in axioms.chunk_by(|a, b| a.kind == b.kind) {
        text += &format!("\n\\subsection*{{{}}}\n", heading(part[0].kind));
        for axiom in part {
            let note = if axiom.recursive {
                format!("{RECURSIVE}\\\\\n")
            } else {
                String::new()
            };
            text += &format!("\n\\hangindent=2em {note}{}\n", layout(&axiom.sentence));
        }
    }
    text + "\n\\end{document}\n"
}

/// Each disjunct of a definition is on a line of its own.
fn layout(sentence: &Sentence) -> String {
    let Sentence::Iff(sides) = sentence else {
        return format!("${}$", math(sentence));
    };
    match &**sides {
        [head, whole @ Sentence::Or(cases)] if !cases.is_empty() => {
            let cases: Vec<_> = cases.iter().map(|case| inside(case, whole)).collect();
            format!(
                "${} \\equiv$\\\\\n$\\phantom{{{{}}\\lor{{}}}} {}$",
                math(head),
                cases.join("$\\\\\n${}\\lor ")
            )
        }
        [head, body] => format!("${} \\equiv {}$", math(head), math(body)),
    }
}

/// Only letters and digits pass as they are, so no name can be a command.
fn name(name: &str) -> String {
    let spell = |c: char| match c {
        _ if c.is_ascii_alphanumeric() => c.to_string(),
        '_' => "\\_".into(),
        _ if c.is_ascii() => format!("\\texttt{{\\char{}}}", u32::from(c)),
        _ => format!("[U+{:04X}]", u32::from(c)),
    };
    name.chars().map(spell).collect()
}

fn variable(variable: &str) -> String {
    let stem = variable.trim_end_matches('\'');
    let primes = &variable[stem.len()..];
    if stem == "Φ" {
        "\\Phi".into()
    } else {
        format!("\\mbox{{\\textit{{{}}}}}{primes}", name(stem))
    }
}

fn list(terms: &[Expression]) -> String {
    terms.iter().map(term).collect::<Vec<_>>().join(", ")
}

fn term(expression: &Expression) -> String {
    let call = |symbol: String, args: &[Expression]| {
        if args.is_empty() {
            symbol
        } else {
            format!("{symbol}({})", list(args))
        }
    };
    match expression {
        Expression::Variable(name) => variable(name),
        Expression::Game(symbol, args) => call(
            format!("\\mbox{{\\textsf{{{}}}}}", name(&Name(symbol).to_string())),
            args,
        ),
        Expression::Calculus("s0", _) => "s_0".into(),
        Expression::Calculus(symbol, args) => call(variable(symbol), args),
        Expression::Vector(moves) => format!("\\langle {}\\rangle", list(moves)),
    }
}

fn inside(part: &Sentence, whole: &Sentence) -> String {
    if part.strength() > whole.strength() {
        math(part)
    } else {
        format!("({})", math(part))
    }
}

fn math(sentence: &Sentence) -> String {
    let joined = |sign: &str, parts: &[Sentence]| {
        parts
            .iter()
            .map(|part| inside(part, sentence))
            .collect::<Vec<_>>()
            .join(sign)
    };
    let bound = |sign: &str, names: &[String], body| {
        format!(
            "{sign} {}.\\ {}",
            names
                .iter()
                .map(|name| variable(name))
                .collect::<Vec<_>>()
                .join(", "),
            math(body)
        )
    };
    match sentence {
        Sentence::Atom(atom) => term(atom),
        Sentence::Equal(left, right) => format!("{} = {}", term(left), term(right)),
        Sentence::Not(operand) => match &**operand {
            Sentence::Equal(left, right) => format!("{} \\neq {}", term(left), term(right)),
            Sentence::Atom(atom) => format!("\\neg {}", term(atom)),
            other => format!("\\neg ({})", math(other)),
        },
        Sentence::And(parts) if parts.is_empty() => "\\top".into(),
        Sentence::Or(parts) if parts.is_empty() => "\\bot".into(),
        Sentence::And(parts) => joined(" \\land ", parts),
        Sentence::Or(parts) => joined(" \\lor ", parts),
        Sentence::Implies(sides) => joined(" \\supset ", &**sides),
        Sentence::Iff(sides) => joined(" \\equiv ", &**sides),
        Sentence::Exists(names, body) => bound("\\exists", names, body),
        Sentence::Forall(names, body) => bound("\\forall", names, body),
    }
}
