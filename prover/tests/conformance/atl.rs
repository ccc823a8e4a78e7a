//! The exported structure satisfies the exported theory. Both are read back from their text.

use std::collections::{BTreeMap, BTreeSet};

use ken_prover::GameFormat;

use crate::{Case, for_games};

type States = Vec<bool>;

struct Structure<'a> {
    /// From a state, by each role's action, to a state.
    transitions: Vec<(usize, Vec<&'a str>, usize)>,
    /// For each state and role.
    views: BTreeMap<usize, Vec<usize>>,
    propositions: BTreeMap<&'a str, BTreeSet<usize>>,
    roles: Vec<String>,
}

fn values(conditions: &str) -> impl Iterator<Item = &str> {
    conditions
        .split(" = ")
        .skip(1)
        .map(|rest| rest.split([' ', ';']).next().unwrap())
}

impl<'a> Structure<'a> {
    fn read(ispl: &'a str, roles: Vec<String>) -> Self {
        let section = |name: &str| {
            ispl.split_once(name)
                .unwrap()
                .1
                .lines()
                .skip(1)
                .take_while(|line| !line.trim().starts_with("end "))
        };
        let numbers = |conditions| {
            values(conditions)
                .filter_map(|value| value.parse().ok())
                .collect::<Vec<usize>>()
        };
        let mut transitions = Vec::new();
        let mut views = BTreeMap::from([(
            0,
            numbers(section("InitStates").next().unwrap())[1..].to_vec(),
        )]);
        for (target, source) in section("Evolution").map(|line| line.split_once(" if ").unwrap()) {
            transitions.push((
                numbers(source)[0],
                values(source).skip(1).collect(),
                numbers(target)[0],
            ));
            views.insert(numbers(target)[0], numbers(target)[1..].to_vec());
        }
        let proposition = |(condition, name): (&'a str, _)| {
            (
                name,
                numbers(condition)
                    .into_iter()
                    .filter(|_| !condition.contains(" and "))
                    .collect(),
            )
        };
        Self {
            transitions,
            views,
            propositions: section("Evaluation")
                .map(|line| proposition(line.split_once(" -- ").unwrap()))
                .collect(),
            roles,
        }
    }

    fn next(&self, role: Option<usize>, body: &States) -> States {
        let cue = |state: usize| role.map_or(state, |role| self.views[&state][role]);
        let mut works = BTreeMap::new();
        for (from, actions, to) in &self.transitions {
            *works
                .entry((cue(*from), role.and_then(|role| actions.get(role))))
                .or_insert(true) &= body[*to];
        }
        let able: BTreeSet<_> = works
            .into_iter()
            .filter(|entry| entry.1)
            .map(|entry| entry.0.0)
            .collect();
        (0..body.len())
            .map(|state| able.contains(&cue(state)))
            .collect()
    }

    fn truth(&self, text: &mut &str) -> States {
        let eat = |text: &mut &str, token: &str| {
            text.strip_prefix(token).map(|rest| *text = rest).is_some()
        };
        if eat(text, "!") {
            self.truth(text).iter().map(|truth| !truth).collect()
        } else if eat(text, "<<>>G ") {
            let stays = |now: &States| {
                Some(
                    now.iter()
                        .zip(self.next(None, now))
                        .map(|(now, next)| *now && next)
                        .collect(),
                )
                .filter(|new| new != now)
            };
            std::iter::successors(Some(self.truth(text)), stays)
                .last()
                .unwrap()
        } else if eat(text, "<<") {
            let role;
            (role, *text) = text.split_once(">>X ").unwrap();
            self.next(
                self.roles.iter().position(|name| name == role),
                &self.truth(text),
            )
        } else if eat(text, "(") {
            let mut left = self.truth(text);
            while let Some(sign) = [" & ", " | ", " -> ", " <-> "]
                .iter()
                .position(|sign| eat(text, sign))
            {
                left = left
                    .iter()
                    .zip(self.truth(text))
                    .map(|(&a, b)| [a && b, a || b, !a || b, a == b][sign])
                    .collect();
            }
            assert!(eat(text, ")"), "{text}");
            left
        } else {
            let (mut depth, name) = (0, *text);
            let ends = |c| {
                depth += i32::from(c == '(') - i32::from(c == ')');
                depth < 0 || c == ' '
            };
            let (name, rest) = name.split_at(name.find(ends).unwrap_or(name.len()));
            *text = rest;
            (0..self.views.len())
                .map(|state| {
                    name.parse()
                        .unwrap_or_else(|_| self.propositions[name].contains(&state))
                })
                .collect()
        }
    }

    fn satisfies(&self, theory: &str) -> bool {
        theory
            .lines()
            .filter(|line| !line.is_empty() && !line.starts_with('%'))
            .all(|mut line| self.truth(&mut line)[0] && line.is_empty())
    }
}

#[test]
fn the_structure_satisfies_the_theory_and_a_spoilt_one_does_not() {
    for_games(
        19_000_000,
        25,
        false,
        |Case {
             random,
             game,
             budget,
             ..
         }| {
            let [ispl, theory] = [GameFormat::Ispl, GameFormat::Atl]
                .map(|format| game.export(format, budget).unwrap().text);
            let mut structure = Structure::read(&ispl, game.roles());
            assert!(structure.satisfies(&theory), "{theory}");

            let state = random.usize(..structure.views.len());
            let name = *random.choice(structure.propositions.keys()).unwrap();
            let states = structure.propositions.get_mut(name).unwrap();
            *states = &*states ^ &[state].into();
            assert!(!structure.satisfies(&theory), "{name} in state {state}");
        },
    );
}
