//! Checks that a formula in DIMACS is unsatisfiable, by a proof in LRAT's text form (Cruz-Filipe, Heule,
//! Hunt, Kaufmann and Schneider-Kamp, 2017). It shares no code with the prover or its SAT solver.
//!
//! Each step of a proof has a number, a clause and some hints. With the clause taken to be false, each
//! hint must be a unit clause, until one is false. The proof ends with the empty clause.
//!
//! ```
//! let formula = "p cnf 2 3\n1 2 0\n-1 2 0\n-2 0\n";
//! assert_eq!(ken_verifier::verify(formula, "4 2 0 1 2 0\n5 0 4 3 0\n"), Ok(2));
//! assert!(ken_verifier::verify(formula, "4 0 1 2 0\n").is_err());
//! ```

use std::collections::{HashMap, HashSet};

/// One of the two texts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Text {
    /// The one in DIMACS.
    Formula,
    /// The one in LRAT.
    Proof,
}

/// Why a proof does not count, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {flaw}")]
pub struct Rejection {
    /// The text at fault.
    pub text: Text,
    /// From 1.
    pub line: usize,
    /// What is wrong there.
    pub flaw: Flaw,
}

/// What is wrong with a line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Flaw {
    #[error("expected `p cnf`, the number of variables and the number of clauses")]
    NoHeader,
    #[error("expected a number of at most 32 bits")]
    NotANumber,
    #[error("the formula does not have the clauses that its header gives")]
    WrongSize,
    #[error("expected a number, a clause ended by 0, and hints ended by 0")]
    NotAStep,
    #[error("there is a clause {0} already")]
    NumberTaken(i32),
    #[error("there is no clause {0}")]
    NoSuchClause(i32),
    #[error("clause {0} is neither a unit nor false here")]
    NotAUnit(i32),
    #[error("the hints lead to no conflict")]
    NoConflict,
    #[error("a step that needs the RAT property is not supported")]
    Rat,
    #[error("the proof ends without the empty clause")]
    Unfinished,
}

type Clauses = HashMap<i32, Vec<i32>>;

/// Returns the number of steps that the proof takes.
pub fn verify(formula: &str, proof: &str) -> Result<usize, Rejection> {
    let mut clauses = read_formula(formula)?;
    let reject = |line, flaw| Rejection {
        text: Text::Proof,
        line,
        flaw,
    };
    let mut steps = 0;
    for (number, line) in lines(proof) {
        let words: Vec<&str> = line.split_whitespace().collect();
        if let [_, "d", deleted @ ..] = &words[..] {
            for deleted in numbers(deleted).map_err(|flaw| reject(number, flaw))? {
                clauses.remove(&deleted);
            }
            continue;
        }
        steps += 1;
        let step = numbers(&words).and_then(|step| add(&step, &mut clauses));
        if step.map_err(|flaw| reject(number, flaw))? == 0 {
            return Ok(steps);
        }
    }
    Err(reject(proof.lines().count().max(1), Flaw::Unfinished))
}

/// Those that are neither blank nor comments, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let all = text.trim_start_matches('\u{feff}').lines().map(str::trim);
    (1..)
        .zip(all)
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('c'))
}

/// Each can be negated.
fn numbers(words: &[&str]) -> Result<Vec<i32>, Flaw> {
    let number = |word: &&str| word.parse().ok().filter(|&number| number != i32::MIN);
    words
        .iter()
        .map(|word| number(word).ok_or(Flaw::NotANumber))
        .collect()
}

fn read_formula(text: &str) -> Result<Clauses, Rejection> {
    let reject = |line, flaw| Rejection {
        text: Text::Formula,
        line,
        flaw,
    };
    let mut lines = lines(text);
    let (header, line) = lines.next().unwrap_or((1, ""));
    let size = match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["p", "cnf", _, size] => size.parse::<usize>().ok(),
        _ => None,
    };
    let size = size.ok_or(reject(header, Flaw::NoHeader))?;

    let mut literals = Vec::new();
    for (number, line) in lines {
        let words: Vec<&str> = line.split_whitespace().collect();
        literals.extend(numbers(&words).map_err(|flaw| reject(number, flaw))?);
    }
    let each = literals.split_inclusive(|&literal| literal == 0);
    let clauses: Option<Clauses> = (1..=i32::MAX)
        .zip(each)
        .map(|(number, clause)| Some((number, clause.strip_suffix(&[0])?.to_vec())))
        .collect();
    clauses
        .filter(|clauses| clauses.len() == size)
        .ok_or(reject(header, Flaw::WrongSize))
}

/// Checks a step, and adds its clause. Returns that clause's length.
fn add(step: &[i32], clauses: &mut Clauses) -> Result<usize, Flaw> {
    let [number @ (1..), rest @ ..] = step else {
        return Err(Flaw::NotAStep);
    };
    let [clause, hints, []] = rest.split(|&word| word == 0).collect::<Vec<_>>()[..] else {
        return Err(Flaw::NotAStep);
    };
    propagate(clause, hints, clauses)?;
    match clauses.insert(*number, clause.to_vec()) {
        Some(_) => Err(Flaw::NumberTaken(*number)),
        None => Ok(clause.len()),
    }
}

/// Reverse unit propagation: succeeds only if the clause follows from those that the hints name.
fn propagate(clause: &[i32], hints: &[i32], clauses: &Clauses) -> Result<(), Flaw> {
    let mut false_literals: HashSet<i32> = clause.iter().copied().collect();
    for &hint in hints {
        let missing = if hint < 0 {
            Flaw::Rat
        } else {
            Flaw::NoSuchClause(hint)
        };
        let literals = clauses.get(&hint).ok_or(missing)?.iter();
        let mut open = literals.filter(|literal| !false_literals.contains(literal));
        let Some(&unit) = open.next() else {
            return Ok(());
        };
        if open.any(|&other| other != unit) {
            return Err(Flaw::NotAUnit(hint));
        }
        false_literals.insert(-unit);
    }
    Err(Flaw::NoConflict)
}

#[cfg(test)]
mod tests {
    use super::*;

    const FORMULA: &str = "c all four clauses\np cnf 2 4\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n";

    #[test]
    fn a_proof_counts_however_it_was_saved() {
        let proof = "5 2 0 1 2 0\n5 d 1 2 0\n6 0 5 3 4 0\n";
        assert_eq!(verify(FORMULA, proof), Ok(2));
        let saved = |text: &str| format!("\u{feff}{}", text.trim_end().replace('\n', " \r\n\r\n"));
        assert_eq!(verify(&saved(FORMULA), &saved(proof)), Ok(2));
    }

    #[test]
    fn each_flaw_of_a_proof_is_found_at_its_line() {
        for (proof, line, flaw) in [
            ("", 1, Flaw::Unfinished),
            ("5 2 0 1 2 0\n", 1, Flaw::Unfinished),
            ("5 0 0", 1, Flaw::NoConflict),
            ("5 2 0 1 0", 1, Flaw::NoConflict),
            ("5 0 1 2 0", 1, Flaw::NotAUnit(1)),
            ("5 2 0 1 5 0", 1, Flaw::NoSuchClause(5)),
            ("4 d 2 0\n5 2 0 1 2 0", 2, Flaw::NoSuchClause(2)),
            ("4 2 0 1 2 0", 1, Flaw::NumberTaken(4)),
            ("5 2 0 -1 2 0", 1, Flaw::Rat),
            ("5 2 0 1 2", 1, Flaw::NotAStep),
            ("0 2 0 1 2 0", 1, Flaw::NotAStep),
            ("5 -2147483648 0 1 2 0", 1, Flaw::NotANumber),
        ] {
            let text = Text::Proof;
            assert_eq!(
                verify(FORMULA, proof),
                Err(Rejection { text, line, flaw }),
                "{proof}"
            );
        }
    }

    #[test]
    fn a_formula_that_is_cut_short_is_refused() {
        for (formula, line, flaw) in [
            ("", 1, Flaw::NoHeader),
            ("p cnf 1 2\n1 0\n", 1, Flaw::WrongSize),
            ("p cnf 1 2\n1 0\n-1", 1, Flaw::WrongSize),
            ("p cnf 1 2\n1 0\nx 0", 3, Flaw::NotANumber),
        ] {
            let text = Text::Formula;
            assert_eq!(
                verify(formula, "3 0 1 2 0"),
                Err(Rejection { text, line, flaw }),
                "{formula}"
            );
        }
    }
}
