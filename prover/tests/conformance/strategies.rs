//! Strategy rules by Def. 8 of Zhang and Thielscher, and the game that is left when a role follows
//! one.

use std::collections::{BTreeMap, BTreeSet};

use ken_prover::{At, BigUint, Conduct, Engine, Game, Outcome, ProofOptions, ProofVerdict, Ratio};

use crate::formulas::{Generator, TIME};
use crate::meaning::{Meaning, Values};
use crate::reference::constant;
use crate::reference::{Ground, Tree, values_of};
use crate::{Case, for_games, sorted, verdict};

/// For each situation, some moves.
type Advice = Vec<BTreeSet<Ground>>;

/// What a rule may go by. Each includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Basis {
    State,
    Knowledge,
    Time,
}

/// A rule, and what it recommends.
pub struct Rule {
    text: String,
    advice: Advice,
    /// `prefer`, `refine` or `mix`; or empty for a formula.
    name: &'static str,
    /// Each after its weight.
    parts: Vec<(u64, Rule)>,
}

pub type Chance = Ratio<BigUint>;

fn fraction(above: u64, below: u64) -> Chance {
    Ratio::new(above.into(), below.into())
}

impl Rule {
    fn has_mix(&self) -> bool {
        self.name == "mix" || self.parts.iter().any(|part| part.1.has_mix())
    }

    /// The chance of a move, if the rule is to pick among these, which it recommends.
    fn chance(&self, node: usize, among: &BTreeSet<Ground>, choice: &Ground) -> Chance {
        if !among.contains(choice) {
            return fraction(0, 1);
        }
        let parts = || self.parts.iter().map(|part| &part.1);
        let decides = match self.name {
            "mix" => {
                let own = |rule: &Rule| among & &rule.advice[node];
                let willing = self.parts.iter().filter(|part| !own(&part.1).is_empty());
                let total = willing.clone().map(|part| part.0).sum();
                let share = |(weight, rule): &(u64, Rule)| {
                    fraction(*weight, total) * rule.chance(node, &own(rule), choice)
                };
                return willing.map(share).sum();
            }
            "prefer" => parts().find(|part| !part.advice[node].is_empty()),
            _ => {
                let reached =
                    parts().take_while(|part| part.advice[node].is_superset(&self.advice[node]));
                reached.into_iter().find(|part| part.has_mix())
            }
        };
        decides.map_or(fraction(1, among.len() as u64), |rule| {
            rule.chance(node, among, choice)
        })
    }
}

/// A game in which some roles follow rules.
pub struct Conducted {
    pub game: Game,
    /// The plays that comply.
    pub tree: Tree,
    /// The chance of each.
    pub chances: Vec<Chance>,
    pub about: String,
}

impl Case {
    pub fn conducted(&mut self, followers: usize, basis: Basis) -> Conducted {
        let mut roles: Vec<_> = (0..self.tree.roles.len()).collect();
        self.random.shuffle(&mut roles);
        roles.truncate(followers);
        let depth = 1 + usize::from(basis < Basis::Time);
        let rules: BTreeMap<_, _> = roles
            .iter()
            .map(|&role| (role, self.rule(role, depth, basis)))
            .collect();
        let whole = &self.tree;
        let chance = |node: usize, child: usize| -> Chance {
            let of_role = |role: usize| match rules.get(&role).filter(|_| whole.is_turn(node, role))
            {
                Some(rule) => rule.chance(node, &rule.advice[node], whole.last_move(child, role)),
                None => fraction(1, whole.available(node, role).len() as u64),
            };
            (0..whole.roles.len()).map(of_role).product()
        };
        let (tree, chances) = whole.keeping(chance);
        let mut conduct = Conduct::default();
        let mut about = String::new();
        for (role, rule) in &rules {
            about += &format!("rule{role} := {}.\n", rule.text);
            conduct
                .followers
                .push((whole.roles[*role].0.into(), format!("rule{role}")));
        }
        conduct.file = about.clone().into();
        Conducted {
            game: self.game.under(conduct),
            tree,
            chances,
            about,
        }
    }

    fn rule(&mut self, role: usize, depth: usize, basis: Basis) -> Rule {
        let nodes = 0..self.tree.nodes.len();
        if depth == 0 || self.random.usize(..4) == 0 {
            let mut generator = Generator {
                with_time: basis == Basis::Time,
                ..Generator::new(&mut self.random, &self.tree)
            };
            let choice = Ground(
                "m",
                vec![constant(
                    generator.random.choice(crate::games::VALUES).unwrap(),
                )],
            );
            let does =
                crate::Formula::Atom(Ground("does", vec![self.tree.roles[role].clone(), choice]));
            let nesting = match basis {
                Basis::State => 0,
                Basis::Knowledge => generator.random.usize(1..=2),
                Basis::Time => depth + 1,
            };
            let conditions = std::iter::repeat_with(|| generator.formula(nesting));
            let condition = conditions
                .into_iter()
                .find(|formula| basis == Basis::Time || !formula.mentions(&["initial"]))
                .unwrap();
            let formula = crate::Formula::Binary(
                generator.random.choice(["or", "<->", "->"]).unwrap(),
                [does, condition].into(),
            );
            let holds = Meaning::new(&self.tree).on_the_way_to(&formula);
            let tree = &self.tree;
            let fails = |node: usize, choice: &Ground| {
                tree.nodes[node]
                    .children
                    .iter()
                    .any(|&child| tree.last_move(child, role) == choice && !holds[child])
            };
            let advice = nodes.map(|node| {
                tree.available(node, role)
                    .into_iter()
                    .filter(|choice| !fails(node, choice))
                    .cloned()
                    .collect()
            });
            return Rule {
                text: formula.to_string(),
                advice: advice.collect(),
                name: "",
                parts: Vec::new(),
            };
        }
        let parts: Vec<_> = (0..self.random.usize(2..=4))
            .map(|_| (self.random.u64(1..=5), self.rule(role, depth - 1, basis)))
            .collect();
        let name = self.random.choice(["prefer", "refine", "mix"]).unwrap();
        let some = |moves: &BTreeSet<Ground>| !moves.is_empty();
        let combine = |node: usize| {
            let mut each = parts.iter().map(|part| part.1.advice[node].clone());
            let common = |count| each.clone().take(count).reduce(|a, b| &a & &b).unwrap();
            match name {
                "refine" => (1..=parts.len()).map(common).rfind(some),
                "prefer" => each.find(some),
                _ => each.reduce(|a, b| &a | &b),
            }
        };
        let text = |(weight, rule): &(u64, Rule)| match name {
            "mix" => format!("{weight}: {}", rule.text),
            _ => rule.text.clone(),
        };
        Rule {
            text: format!(
                "{name}({})",
                Vec::from_iter(parts.iter().map(text)).join(", ")
            ),
            advice: nodes
                .map(|node| combine(node).unwrap_or_default())
                .collect(),
            name,
            parts,
        }
    }
}

impl Tree {
    fn is_turn(&self, node: usize, role: usize) -> bool {
        let is_named = |choice: &Ground| {
            self.roles
                .iter()
                .any(|mover| self.rules.contains(&format!("does({mover}, {}", choice.0)))
        };
        match self.nodes[node].children[..] {
            [only] => is_named(self.last_move(only, role)),
            _ => self.available(node, role).len() > 1,
        }
    }

    /// The plays that have a chance, given that of each step, and their chances.
    fn keeping(&self, chance: impl Fn(usize, usize) -> Chance) -> (Self, Vec<Chance>) {
        let mut kept = Self {
            nodes: vec![self.nodes[0].clone()],
            ..self.clone()
        };
        let (mut originals, mut chances) = (vec![0], vec![fraction(1, 1)]);
        let mut index = 0;
        while let Some(&original) = originals.get(index) {
            kept.nodes[index].children.clear();
            for &child in &self.nodes[original].children {
                let own = chance(original, child) * &chances[index];
                if own != fraction(0, 1) {
                    kept.nodes[index].children.push(originals.len());
                    kept.nodes.push(crate::reference::Node {
                        parent: Some(index),
                        ..self.nodes[child].clone()
                    });
                    originals.push(child);
                    chances.push(own);
                }
            }
            index += 1;
        }
        (kept, chances)
    }
}

impl Conducted {
    /// The chance of something among these situations.
    pub fn odds(&self, truth: &[bool], nodes: &[usize]) -> Chance {
        let weight = |all: bool| -> Chance {
            let counted = nodes.iter().filter(|&&node| all || truth[node]);
            counted.map(|&node| &self.chances[node]).sum()
        };
        weight(false) / weight(true)
    }
}

#[test]
fn rules_recommend_what_their_definition_says_and_have_their_properties() {
    let mut outcomes = BTreeSet::new();
    for_games(17_000_000, 50, false, |case| {
        for _ in 0..4 {
            let role = case.random.usize(..case.tree.roles.len());
            let Rule {
                text: rule, advice, ..
            } = case.rule(role, 2, Basis::Time);
            let Case {
                game, tree, budget, ..
            } = &*case;
            let name = tree.roles[role].0;
            let turns = (0..tree.nodes.len())
                .filter(|&node| tree.is_turn(node, role))
                .collect::<Vec<_>>();
            for &node in turns.iter().step_by(3) {
                let found = game
                    .recommend(name, &rule, At::After(&tree.after(node)), budget)
                    .unwrap();
                assert_eq!(
                    (found.is_turn, sorted(found.moves)),
                    (true, sorted(&advice[node])),
                    "{rule} after {}",
                    tree.after(node)
                );
            }
            let all = |fits: fn(usize) -> bool| turns.iter().all(|&node| fits(advice[node].len()));
            let moves = |node| {
                if turns.contains(&node) {
                    sorted(&advice[node])
                } else {
                    sorted(tree.available(node, role))
                }
            };
            let going = |node: &usize| !tree.nodes[*node].children.is_empty();
            let is_playable = (0..tree.nodes.len()).filter(going).all(|a| {
                tree.look_alikes(a, role)
                    .into_iter()
                    .filter(going)
                    .all(|b| moves(a) == moves(b))
            });
            let expected = [
                !all(|count| count == 0),
                all(|count| count > 0),
                all(|count| count < 2),
                all(|count| count == 1),
                is_playable,
            ];
            let report = game.check_rule(name, &rule, budget).unwrap();
            assert!(
                report
                    .checks
                    .iter()
                    .map(|check| check.outcome == Outcome::Holds)
                    .eq(expected),
                "{rule}: {report:?}"
            );
            let pairs = turns.iter().flat_map(|&node| {
                advice[node]
                    .iter()
                    .map(move |choice| (values_of(&tree.nodes[node].facts, "true", &[]), choice))
            });
            assert_eq!(
                report.pair_count,
                Some(pairs.collect::<BTreeSet<_>>().len())
            );
            outcomes.extend(expected.into_iter().enumerate());
        }
    });
    assert_eq!(outcomes.len(), 10);
}

#[test]
fn following_a_rule_leaves_the_game_of_the_plays_that_comply() {
    let mut narrowed = 0;
    for_games(18_000_000, 60, false, |case| {
        let followers = case.random.usize(1..=2);
        let basis = case
            .random
            .choice([Basis::State, Basis::Knowledge, Basis::Time])
            .unwrap();
        let conducted = case.conducted(followers, basis);
        let Conducted {
            game,
            tree,
            about: rule,
            ..
        } = &conducted;
        let Case {
            random,
            tree: whole,
            budget,
            ..
        } = case;

        narrowed += usize::from(1 < tree.nodes.len() && tree.nodes.len() < whole.nodes.len());

        let counts = game.count(2, budget).unwrap();
        let level = tree.at_depth(2).collect::<Vec<_>>();
        let views = level
            .iter()
            .map(|&node| &tree.nodes[node].views[0])
            .collect::<BTreeSet<_>>()
            .len();
        assert_eq!(
            (counts.plays, &counts.information_sets[0].1),
            (level.len().to_string(), &views.to_string()),
            "{rule}"
        );
        let ends = tree
            .nodes
            .iter()
            .filter(|node| node.facts.contains(&constant("terminal")));
        assert_eq!(
            game.outcomes(At::After(""), budget).unwrap().complete_plays,
            ends.count().to_string(),
            "{rule}"
        );

        for round in 0..10 {
            let formula = Generator {
                with_time: round % 2 == 0,
                ..Generator::new(random, tree)
            }
            .formula(2);
            let truth = Meaning::new(tree).of(&formula, &Values::new());
            let node = random.usize(..tree.nodes.len());
            let text = formula.to_string();
            let view = tree.view(node, 0);
            let nodes = tree.look_alikes(node, 0);
            let about = format!("{formula} under {rule}");
            let odds = game.odds(&text, "x", &view, budget).unwrap();
            assert_eq!(odds.exact(), Ok(&conducted.odds(&truth, &nodes)), "{about}");
            let mut engines = vec![Engine::Auto];
            engines.extend((basis == Basis::State).then_some(Engine::Sat));
            engines.extend(
                (basis < Basis::Time && !formula.mentions(&TIME)).then_some(Engine::Structures),
            );
            // A play that breaks a rule is refused in the same words by all.
            let after = whole.after(random.usize(..whole.nodes.len()));
            let ask = |engine| {
                game.ask(&text, At::After(&after), engine, budget)
                    .map(|answer| answer.verdict)
            };
            let expected = ask(Engine::Strategy);
            for engine in engines {
                assert_eq!(ask(engine), expected, "{about} after {after} by {engine:?}");
                let at = At::View {
                    role: "x",
                    view: &view,
                };
                let answer = game.ask(&text, at, engine, budget).unwrap();
                assert_eq!(
                    answer.verdict,
                    verdict(&truth, &nodes),
                    "{about} by {engine:?}"
                );
                let mut options = ProofOptions::default();
                options.engine = engine;
                let proof = game.prove(&text, &options, budget, |_| {}).unwrap();
                match proof.verdict {
                    ProofVerdict::Holds(_) => {
                        assert!(!truth.contains(&false), "{about} by {engine:?}")
                    }
                    ProofVerdict::Refuted(_) => {
                        assert!(truth.contains(&false), "{about} by {engine:?}")
                    }
                    other => panic!("{about} by {engine:?}: {other:?}"),
                }
            }
        }
    });
    assert!(narrowed > 10, "{narrowed}");
}
