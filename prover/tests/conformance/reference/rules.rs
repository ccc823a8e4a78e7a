//! What follows from rules in one state, by the definitions. Nothing is rewritten.

use std::collections::{BTreeMap, BTreeSet};

use ken_prover::{Clause, Term};

use super::terms::*;

type Values<'a> = BTreeMap<&'a str, Ground>;

fn ground(term: &Term, values: &Values) -> Ground {
    if term.is_variable {
        return values[&*term.name].clone();
    }
    Ground(
        name(&term.name),
        term.args.iter().map(|arg| ground(arg, values)).collect(),
    )
}

fn matches<'a>(term: &'a Term, fact: &Ground, values: &mut Values<'a>) -> bool {
    if term.is_variable {
        return values.entry(&term.name).or_insert_with(|| fact.clone()) == fact;
    }
    term.name == fact.0
        && term.args.len() == fact.1.len()
        && term
            .args
            .iter()
            .zip(&fact.1)
            .all(|(t, f)| matches(t, f, values))
}

/// The parser gives `S = T` as `not distinct(S, T)`, with one span for both.
fn is_equation(term: &Term) -> bool {
    term.name == "not" && term.args[0].name == "distinct" && term.span == term.args[0].span
}

/// Those under a `not` are left out: if nothing else has them, they are local to it.
fn variables<'a>(term: &'a Term, found: &mut BTreeSet<&'a str>) {
    found.extend(term.is_variable.then_some(&*term.name));
    term.args
        .iter()
        .filter(|_| term.name != "not" || is_equation(term))
        .for_each(|arg| variables(arg, found));
}

fn walk<'a>(term: &'a Term, visit: &mut impl FnMut(&'a Term)) {
    visit(term);
    term.args.iter().for_each(|arg| walk(arg, visit));
}

/// Whether a condition can be looked up among the facts.
fn is_plain_atom(condition: &Term) -> bool {
    let mut computes = false;
    walk(condition, &mut |part| computes |= is_arithmetic(&part.name));
    !computes
        && !is_comparison(&condition.name)
        && !["and", "or", "not", "distinct", "knows"].contains(&&*condition.name)
}

/// The variables of a use of `knows`, but for the local ones, whose names start with `L`.
fn variables_of_knows(condition: &Term) -> BTreeSet<&str> {
    let mut found = BTreeSet::new();
    walk(condition, &mut |part| {
        found.extend((part.is_variable && !part.name.starts_with('L')).then_some(&*part.name))
    });
    found
}

/// The fact that says that a use of `knows` holds for these values.
fn knowledge(condition: &Term, values: &Values) -> Ground {
    let args = variables_of_knows(condition)
        .into_iter()
        .map(|variable| values[variable].clone());
    Ground(
        "knows",
        std::iter::once(constant(&condition.to_string()))
            .chain(args)
            .collect(),
    )
}

/// A use of `knows` with values for its variables.
pub struct Knowable<'a> {
    /// `None` for common knowledge.
    pub role: Option<Ground>,
    pub fact: Ground,
    subject: &'a Term,
    values: Values<'a>,
}

pub struct Rules {
    pub clauses: Vec<Clause>,
    pub roles: Vec<Ground>,
    /// The integer variables, in order.
    integers: Vec<Ground>,
}

impl Rules {
    pub fn new(clauses: Vec<Clause>) -> Self {
        let declared = |relation: &str| {
            let facts = clauses.iter().filter(|clause| clause.head.name == relation);
            facts
                .map(|clause| ground(&clause.head.args[0], &Values::new()))
                .collect()
        };
        Self {
            roles: declared("role"),
            integers: declared("variable"),
            clauses,
        }
    }

    /// All that a variable can be in the random games, by the first letter of its name.
    pub fn sort(&self, variable: &str) -> Vec<Ground> {
        match &variable[..1] {
            "N" => (-4..=4).map(numeral).collect(),
            "R" => self.roles.clone(),
            _ => crate::games::VALUES.map(constant).to_vec(),
        }
    }

    /// All ways to give the variables without a value one.
    fn complete<'a>(&self, values: Values<'a>, variables: &BTreeSet<&'a str>) -> Vec<Values<'a>> {
        let open: Vec<_> = variables
            .iter()
            .filter(|variable| !values.contains_key(*variable))
            .collect();
        open.into_iter().fold(vec![values], |all, &variable| {
            let with = |values: &Values<'a>, value| {
                values
                    .clone()
                    .into_iter()
                    .chain([(variable, value)])
                    .collect()
            };
            all.iter()
                .flat_map(|values| {
                    self.sort(variable)
                        .into_iter()
                        .map(|value| with(values, value))
                })
                .collect()
        })
    }

    /// Atoms are looked up in `facts`, and under `not` in `assumed`. Both have all that is given.
    fn holds(&self, condition: &Term, values: &Values, facts: &Facts, assumed: &Facts) -> bool {
        match (&*condition.name, &condition.args[..]) {
            ("and", parts) => parts
                .iter()
                .all(|part| self.holds(part, values, facts, assumed)),
            ("or", parts) => parts
                .iter()
                .any(|part| self.holds(part, values, facts, assumed)),
            ("distinct", [left, right]) => {
                !are_equal(&ground(left, values), &ground(right, values), facts)
            }
            ("not", [denied]) => {
                let mut locals = BTreeSet::new();
                variables(denied, &mut locals);
                !self
                    .complete(values.clone(), &locals)
                    .iter()
                    .any(|values| self.holds(denied, values, assumed, facts))
            }
            ("knows", _) => facts.contains(&knowledge(condition, values)),
            _ => is_so(&ground(condition, values), facts, facts),
        }
    }

    /// The facts that a head stands for. A tuple has one for each integer variable.
    fn heads(&self, head: Ground, facts: &Facts) -> Vec<Ground> {
        let Some(Ground("<>", numbers)) = head.1.first() else {
            return evaluate(&head, facts).into_iter().collect();
        };
        let fact = |(variable, number): (&Ground, _)| {
            Some(Ground(
                head.0,
                vec![Ground(
                    "value",
                    vec![variable.clone(), evaluate_side(number, facts)?],
                )],
            ))
        };
        self.integers.iter().zip(numbers).filter_map(fact).collect()
    }

    fn consequences(&self, clause: &Clause, facts: &Facts, assumed: &Facts) -> Vec<Ground> {
        let mut ways = vec![Values::new()];
        for atom in clause.body.iter().filter(|part| is_plain_atom(part)) {
            let tries = ways.iter().flat_map(|values| {
                with_name(facts, &atom.name).map(move |fact| (values.clone(), fact))
            });
            ways = tries
                .filter_map(|(mut values, fact)| matches(atom, fact, &mut values).then_some(values))
                .collect();
        }
        let mut needed = BTreeSet::new();
        clause
            .body
            .iter()
            .chain([&clause.head])
            .for_each(|part| variables(part, &mut needed));
        let ways = ways
            .into_iter()
            .flat_map(|values| self.complete(values, &needed));
        let valid = ways.filter(|values| {
            clause
                .body
                .iter()
                .all(|part| self.holds(part, values, facts, assumed))
        });
        valid
            .flat_map(|values| self.heads(ground(&clause.head, &values), facts))
            .collect()
    }

    /// The least model of the reduct by `assumed` (ST Def. 4).
    fn least_model(&self, given: &Facts, assumed: &Facts) -> Facts {
        let mut facts = given.clone();
        loop {
            let before = facts.len();
            for clause in &self.clauses {
                let new = self.consequences(clause, &facts, assumed);
                facts.extend(new);
            }
            if facts.len() == before {
                return facts;
            }
        }
    }

    /// Reducts of reducts close in on the one stable model.
    pub fn stable_model(&self, given: &Facts) -> Facts {
        let declared = self
            .integers
            .iter()
            .map(|variable| Ground("variable", vec![variable.clone()]));
        let given = given.iter().cloned().chain(declared).collect();
        let mut model = Facts::clone(&given);
        for _ in 0..100 {
            let next = self.least_model(&given, &model);
            if next == model {
                return model;
            }
            model = next;
        }
        panic!("the rules have no single stable model");
    }

    /// Each use of `knows`, for all values of its variables.
    pub fn knowables(&self) -> Vec<Knowable<'_>> {
        let mut uses = Vec::new();
        for condition in self.clauses.iter().flat_map(|clause| &clause.body) {
            walk(condition, &mut |part| {
                uses.extend((part.name == "knows").then_some(part))
            });
        }
        let mut all = Vec::new();
        for condition in uses {
            let (subject, role) = condition.args.split_last().unwrap();
            for values in self.complete(Values::new(), &variables_of_knows(condition)) {
                let role = role.first().map(|role| ground(role, &values));
                all.push(Knowable {
                    role,
                    fact: knowledge(condition, &values),
                    subject,
                    values,
                });
            }
        }
        all
    }

    /// Whether what a use of `knows` is about holds in a state.
    pub fn is_subject_so(&self, knowable: &Knowable, facts: &Facts) -> bool {
        self.holds(knowable.subject, &knowable.values, facts, facts)
    }
}
