//! Random scenes in SMCDEL's language, against a list of their states.

use std::collections::BTreeSet;

use fastrand::Rng;
use ken_prover::{Budget, Game, QueryOutcome, check_scene, import_scene};

use crate::{Context, seeds};

/// Bit `i` says whether the variable `3 * i` is true.
type State = u32;

/// The states that are left, each with what each agent has observed in it.
type Model = Vec<(State, Vec<Vec<bool>>)>;

/// The truth of a formula in each state of a model.
type Meaning = Box<dyn Fn(&Model) -> Vec<bool>>;

const AGENTS: [&str; 3] = ["Ann", "ann", "random"];

struct Generator {
    random: Rng,
    variables: usize,
}

fn known(model: &Model, group: &[usize], holds: &[bool]) -> Vec<bool> {
    let alike = |a: usize, b: usize| {
        group
            .iter()
            .all(|&agent| model[a].1[agent] == model[b].1[agent])
    };
    (0..model.len())
        .map(|a| (0..model.len()).all(|b| holds[b] || !alike(a, b)))
        .collect()
}

fn common(model: &Model, group: &[usize], mut holds: Vec<bool>) -> Vec<bool> {
    for &agent in group.iter().cycle().take(group.len() * model.len()) {
        holds = known(model, &[agent], &holds);
    }
    holds
}

fn names(group: &[usize]) -> String {
    Vec::from_iter(group.iter().map(|&agent| AGENTS[agent])).join(",")
}

impl Generator {
    fn group(&mut self) -> Vec<usize> {
        (0..self.random.usize(1..=3))
            .map(|_| self.random.usize(..3))
            .collect()
    }

    fn numbers(&self, state: State) -> Vec<u32> {
        (0..self.variables as u32)
            .filter(|bit| state >> bit & 1 == 1)
            .map(|bit| 3 * bit)
            .collect()
    }

    fn list(&self, state: State) -> String {
        Vec::from_iter(self.numbers(state).iter().map(u32::to_string)).join(", ")
    }

    fn formula(&mut self, depth: usize, is_modal: bool) -> (String, Meaning) {
        let bit = self.random.usize(..self.variables);
        let Some(below) = depth.checked_sub(1) else {
            return match self.random.usize(..12) {
                0 => ("Top".into(), Box::new(|model| vec![true; model.len()])),
                1 => ("Bot".into(), Box::new(|model| vec![false; model.len()])),
                _ => (
                    (3 * bit).to_string(),
                    Box::new(move |model| {
                        model.iter().map(|world| world.0 >> bit & 1 == 1).collect()
                    }),
                ),
            };
        };
        match self.random.usize(..if is_modal { 10 } else { 4 }) {
            0..3 => self.connective(below, is_modal),
            3 => {
                let ((text, body), is_all) = (self.formula(below, false), self.random.bool());
                let truth = move |model: &Model| {
                    let with = |value: State| {
                        body(
                            &model
                                .iter()
                                .map(|world| (world.0 & !(1 << bit) | value << bit, Vec::new()))
                                .collect(),
                        )
                    };
                    with(0)
                        .into_iter()
                        .zip(with(1))
                        .map(|(a, b)| if is_all { a && b } else { a || b })
                        .collect()
                };
                (
                    format!(
                        "({} {} {text})",
                        if is_all { "Forall" } else { "Exists" },
                        3 * bit
                    ),
                    Box::new(truth),
                )
            }
            4..7 => self.knowledge(below),
            _ => self.announcement(below),
        }
    }

    fn connective(&mut self, depth: usize, is_modal: bool) -> (String, Meaning) {
        let sign = self
            .random
            .choice(["~", "&", "|", "->", "iff", "AND", "OR", "XOR", "ONEOF"])
            .unwrap();
        let is_list = sign.starts_with(char::is_uppercase);
        let count = if is_list {
            self.random.usize(1..=3)
        } else {
            2 - usize::from(sign == "~")
        };
        let (texts, parts): (Vec<_>, Vec<_>) =
            (0..count).map(|_| self.formula(depth, is_modal)).unzip();
        let text = match sign {
            "~" => format!("~{}", texts[0]),
            _ if is_list => format!("{sign}({})", texts.join(", ")),
            _ => format!("({} {sign} {})", texts[0], texts[1]),
        };
        let truth = move |model: &Model| {
            let parts: Vec<_> = parts.iter().map(|part| part(model)).collect();
            let at = |world: usize| {
                let held = parts.iter().filter(|part| part[world]).count();
                match sign {
                    "~" => held == 0,
                    "&" | "AND" => held == count,
                    "|" | "OR" => held > 0,
                    "->" => !parts[0][world] || parts[1][world],
                    "iff" => held != 1,
                    "XOR" => held % 2 == 1,
                    _ => held == 1,
                }
            };
            (0..model.len()).map(at).collect()
        };
        (text, Box::new(truth))
    }

    fn knowledge(&mut self, depth: usize) -> (String, Meaning) {
        let (verb, is_whether) = (
            self.random
                .choice(["knows", "K", "comknow", "distknow"])
                .unwrap(),
            self.random.bool(),
        );
        let (mut group, (text, body)) = (self.group(), self.formula(depth, true));
        group.truncate(if verb.ends_with("know") { 3 } else { 1 });
        let (names, object) = (names(&group), if is_whether { "whether" } else { "that" });
        let text = match verb {
            "K" => format!("({} {names} {text})", if is_whether { "Kw" } else { "K" }),
            "knows" => format!("{names} knows {object} {text}"),
            _ => format!("({names}) {verb} {object} {text}"),
        };
        let truth = move |model: &Model| {
            let that = |holds: Vec<bool>| {
                if verb == "comknow" {
                    common(model, &group, holds)
                } else {
                    known(model, &group, &holds)
                }
            };
            let holds = body(model);
            let no = that(holds.iter().map(|holds| !holds).collect());
            that(holds)
                .into_iter()
                .zip(no)
                .map(|(yes, no)| yes || is_whether && no)
                .collect()
        };
        (text, Box::new(truth))
    }

    fn announcement(&mut self, depth: usize) -> (String, Meaning) {
        let [is_public, is_whether, is_box] = [(); 3].map(|()| self.random.bool());
        let audience = if is_public {
            vec![0, 1, 2]
        } else {
            self.group()
        };
        let news_depth = self.random.usize(..=depth);
        let ((said, news), (then, body)) =
            (self.formula(news_depth, true), self.formula(depth, true));
        let [open, close] = if is_box { ["[", "]"] } else { ["<", ">"] };
        let to = if is_public {
            String::new()
        } else {
            names(&audience)
        };
        let text = format!(
            "{open}{to} {}! {said} {close} {then}",
            if is_whether { "?" } else { "" }
        );
        let truth = move |model: &Model| {
            let (news, mut told) = (news(model), model.clone());
            for (world, &holds) in told.iter_mut().zip(&news) {
                audience
                    .iter()
                    .for_each(|&agent| world.1[agent].push(holds));
            }
            news.into_iter()
                .zip(body(&told))
                .map(|(news, then)| if news || is_whether { then } else { is_box })
                .collect()
        };
        (text, Box::new(truth))
    }
}

#[test]
fn the_answers_for_scenes_match() {
    let (mut kinds, budget) = (BTreeSet::new(), Budget::default());
    for seed in seeds(150) {
        let mut random = Rng::with_seed(50_000_000 + seed);
        let mut scene = Generator {
            variables: random.usize(1..=5),
            random,
        };
        let all = (1 << scene.variables) - 1;
        let observed = AGENTS.map(|_| scene.random.u32(..=all));
        let world = |state: State| {
            (
                state,
                observed
                    .iter()
                    .map(|seen| (0..5).map(|bit| (state & seen) >> bit & 1 == 1).collect())
                    .collect(),
            )
        };
        let (law, keeps) = scene.formula(seed as usize % 3, false);
        let everything: Model = (0..=all).map(world).collect();
        let model: Model = everything
            .iter()
            .zip(keeps(&everything))
            .filter(|pair| pair.1)
            .map(|pair| pair.0.clone())
            .collect();
        let mut context = Context(seed, format!("VARS {} LAW {law} OBS", scene.list(all)));
        for (name, seen) in AGENTS.iter().zip(observed) {
            context.1 += &format!(" {name}: {}", scene.list(seen));
        }
        // For each query: its kind, and the states that it may name.
        let mut expected = Vec::new();
        for depth in [1, 2, 2, 3, 3, 3, 4, 4, 5] {
            let (text, truth) = scene.formula(depth, true);
            let (kind, truth) = (
                scene
                    .random
                    .choice(["WHERE?", "WHERE?", "VALID?", "TRUE?"])
                    .unwrap(),
                truth(&model),
            );
            let at = scene
                .random
                .choice(&model)
                .map(|world| world.0)
                .filter(|_| kind == "TRUE?");
            let kind = if kind == "TRUE?" && at.is_none() {
                "VALID?"
            } else {
                kind
            };
            context.1 += &format!(
                "\n{kind} {} {text}",
                at.map_or(String::new(), |state| format!("{{{}}}", scene.list(state)))
            );
            let named = model.iter().zip(truth).filter(|(world, holds)| {
                *holds == (kind == "WHERE?") && at.is_none_or(|at| at == world.0)
            });
            expected.push((
                kind,
                BTreeSet::from_iter(named.map(|pair| scene.numbers(pair.0.0))),
            ));
        }
        let answers = check_scene(context.1.as_bytes(), &budget).unwrap().answers;
        assert_eq!(answers.len(), expected.len());
        for (answer, (kind, states)) in answers.into_iter().zip(expected) {
            let is_right = match &answer.outcome {
                QueryOutcome::States { listed, count } => {
                    kind == "WHERE?" && listed.iter().eq(&states) && *count == states.len().into()
                }
                QueryOutcome::True => kind != "WHERE?" && states.is_empty(),
                QueryOutcome::False(state) => kind != "WHERE?" && states.contains(state),
                QueryOutcome::Unknown(_) => false,
            };
            assert!(is_right, "{answer:?}, not {states:?}");
            kinds.insert((kind, states.is_empty()));
        }
        let game = Game::compile(
            import_scene(context.1.as_bytes(), &budget)
                .unwrap()
                .as_bytes(),
            &budget,
        )
        .unwrap();
        assert_eq!(
            (game.warnings(), game.count(2, &budget).unwrap().plays),
            (&[][..], model.len().to_string())
        );
    }
    assert_eq!(kinds.len(), 6, "{kinds:?}");
}
