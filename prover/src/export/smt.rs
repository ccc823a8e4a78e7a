//! An unrolled theory as an SMT-LIB 2 script.

use super::escape;
use super::unrolled::{Entry, PREAMBLE, Unrolling};
use crate::theory::{Expression, Sentence};

pub(super) fn script(theory: &Unrolling) -> String {
    let mut text: String = PREAMBLE.iter().map(|line| format!("; {line}\n")).collect();
    text += "(set-logic ALL)\n";
    if !theory.moves.is_empty() {
        let moves: Vec<_> = theory
            .moves
            .iter()
            .map(|name| format!("({})", symbol(name)))
            .collect();
        text += &format!(
            "\n; Unique names, and no other moves\n(declare-datatypes ((Move 0)) (({})))\n",
            moves.join(" ")
        );
    }
    for entry in &theory.entries {
        text += &match entry {
            Entry::Comment(comment) => format!("\n; {comment}\n"),
            Entry::Definition(name, variables, body) => {
                format!(
                    "(define-fun {} ({}) Bool {})\n",
                    symbol(name),
                    sorted(variables),
                    formula(body)
                )
            }
            Entry::Declaration(name, arity) => {
                format!(
                    "(declare-fun {} ({}) Bool)\n",
                    symbol(name),
                    vec!["Move"; *arity].join(" ")
                )
            }
            Entry::Axiom(variables, body) => {
                format!("(assert {})\n", bound("forall", variables, body))
            }
        };
    }
    if let Some((variables, _)) = theory.conjectures.last() {
        text += "\n; The formula fails in some situation. It is proved by unsat, and a model is a counterexample.\n";
        text.extend(
            variables
                .iter()
                .map(|variable| format!("(declare-const {variable} Move)\n")),
        );
        let parts: Vec<_> = theory
            .conjectures
            .iter()
            .map(|(_, body)| formula(body))
            .collect();
        text += &format!("(assert (not (and true\n  {})))\n", parts.join("\n  "));
    }
    text + "(check-sat)\n"
}

fn symbol(name: &str) -> String {
    format!("|{}|", escape(name, "|\\"))
}

fn sorted(variables: &[String]) -> String {
    variables
        .iter()
        .map(|variable| format!("({variable} Move)"))
        .collect::<Vec<_>>()
        .join(" ")
}

fn bound(quantifier: &str, variables: &[String], body: &Sentence) -> String {
    if variables.is_empty() {
        formula(body)
    } else {
        format!("({quantifier} ({}) {})", sorted(variables), formula(body))
    }
}

fn term(expression: &Expression) -> String {
    match expression {
        Expression::Game(name, args) if args.is_empty() => symbol(name),
        Expression::Game(name, args) => {
            format!(
                "({} {})",
                symbol(name),
                args.iter().map(term).collect::<Vec<_>>().join(" ")
            )
        }
        variable => variable.to_string(),
    }
}

fn formula(sentence: &Sentence) -> String {
    let apply = |operator: &str, parts: &[Sentence]| {
        format!(
            "({operator} {})",
            parts.iter().map(formula).collect::<Vec<_>>().join(" ")
        )
    };
    match sentence {
        Sentence::Atom(atom) => term(atom),
        Sentence::Equal(left, right) => format!("(= {} {})", term(left), term(right)),
        Sentence::Not(operand) => format!("(not {})", formula(operand)),
        Sentence::And(parts) if parts.is_empty() => "true".into(),
        Sentence::Or(parts) if parts.is_empty() => "false".into(),
        Sentence::And(parts) | Sentence::Or(parts) if parts.len() == 1 => formula(&parts[0]),
        Sentence::And(parts) => apply("and", parts),
        Sentence::Or(parts) => apply("or", parts),
        Sentence::Implies(sides) => apply("=>", &**sides),
        Sentence::Iff(sides) => apply("=", &**sides),
        Sentence::Exists(variables, body) => bound("exists", variables, body),
        Sentence::Forall(variables, body) => bound("forall", variables, body),
    }
}
