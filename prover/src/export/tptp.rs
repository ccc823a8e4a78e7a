//! An unrolled theory in TPTP's first-order form.

use super::escape;
use super::unrolled::{Entry, Moves, PREAMBLE, Unrolling};
use crate::theory::{Expression, Sentence};

pub(super) fn problem(theory: &Unrolling) -> String {
    let mut text: String = PREAMBLE.iter().map(|line| format!("% {line}\n")).collect();
    text += "\n% Unique names\n";
    for (index, name) in theory.moves.iter().enumerate().skip(1) {
        let differences: Vec<_> = theory.moves[..index]
            .iter()
            .map(|other| format!("{} != {}", symbol(name), symbol(other)))
            .collect();
        text += &format!(
            "fof(unique_names_{index}, axiom, ({})).\n",
            differences.join(" & ")
        );
    }
    for (number, entry) in theory.entries.iter().enumerate() {
        text += &match entry {
            Entry::Comment(comment) => format!("\n% {comment}\n"),
            Entry::Definition(name, variables, body) => {
                let definition = format!(
                    "({} <=> {})",
                    formula(&Moves(variables.clone()).holds(name)),
                    formula(body)
                );
                format!(
                    "fof(definition_{number}, axiom, {}).\n",
                    bound('!', variables, definition)
                )
            }
            Entry::Declaration(..) => continue,
            Entry::Axiom(variables, body) => {
                format!(
                    "fof(axiom_{number}, axiom, {}).\n",
                    bound('!', variables, formula(body))
                )
            }
        };
    }
    if !theory.conjectures.is_empty() {
        let parts: Vec<_> = theory
            .conjectures
            .iter()
            .map(|(variables, body)| bound('!', variables, formula(body)))
            .collect();
        text += &format!(
            "\n% The formula holds in every situation\nfof(goal, conjecture, (\n    {})).\n",
            parts.join("\n  & ")
        );
    }
    text
}

fn symbol(name: &str) -> String {
    format!("'{}'", escape(name, "'\\"))
}

fn bound(sign: char, variables: &[String], body: String) -> String {
    if variables.is_empty() {
        body
    } else {
        format!("({sign}[{}]: {body})", variables.join(","))
    }
}

fn term(expression: &Expression) -> String {
    match expression {
        Expression::Game(name, args) if args.is_empty() => symbol(name),
        Expression::Game(name, args) => {
            format!(
                "{}({})",
                symbol(name),
                args.iter().map(term).collect::<Vec<_>>().join(",")
            )
        }
        variable => variable.to_string(),
    }
}

fn formula(sentence: &Sentence) -> String {
    let joined = |sign: &str, parts: &[Sentence]| {
        format!(
            "({})",
            parts.iter().map(formula).collect::<Vec<_>>().join(sign)
        )
    };
    match sentence {
        Sentence::Atom(atom) => term(atom),
        Sentence::Equal(left, right) => format!("({} = {})", term(left), term(right)),
        Sentence::Not(operand) => format!("~ {}", formula(operand)),
        Sentence::And(parts) if parts.is_empty() => "$true".into(),
        Sentence::Or(parts) if parts.is_empty() => "$false".into(),
        Sentence::And(parts) => joined(" & ", parts),
        Sentence::Or(parts) => joined(" | ", parts),
        Sentence::Implies(sides) => joined(" => ", &**sides),
        Sentence::Iff(sides) => joined(" <=> ", &**sides),
        Sentence::Exists(variables, body) => bound('?', variables, formula(body)),
        Sentence::Forall(variables, body) => bound('!', variables, formula(body)),
    }
}
