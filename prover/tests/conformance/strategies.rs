//! Strategy rules by Def. 8 of Zhang and Thielscher, and the game that is left when a role follows
//! one.

use std::collections::BTreeSet;

use ken_prover::{At, Conduct, Engine, Outcome};

use crate::formulas::Generator;
use crate::meaning::{Meaning, Values};
use crate::reference::constant;
use crate::reference::{Ground, Tree, values_of};
use crate::{Case, for_games, sorted, verdict};

/// For each situation, some moves.
type Advice = Vec<BTreeSet<Ground>>;

impl Case {
    fn rule(&mut self, role: usize, depth: usize) -> (String, Advice) {
        let nodes = 0..self.tree.nodes.len();
        if depth == 0 || self.random.usize(..4) == 0 {
            let mut generator = Generator {
                with_time: true,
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
            let formula = crate::Formula::Binary(
                generator.random.choice(["or", "<->", "->"]).unwrap(),
                [does, generator.formula(depth + 1)].into(),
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
            return (formula.to_string(), advice.collect());
        }
        let (texts, parts): (Vec<_>, Vec<_>) = (0..self.random.usize(2..=4))
            .map(|_| self.rule(role, depth - 1))
            .unzip();
        let is_refining = self.random.bool();
        let some = |moves: &BTreeSet<Ground>| !moves.is_empty();
        let combine = |node: usize| match is_refining {
            true => (1..=parts.len())
                .map(|count| {
                    parts[..count]
                        .iter()
                        .map(|part| part[node].clone())
                        .reduce(|a, b| &a & &b)
                        .unwrap()
                })
                .rfind(some),
            false => parts.iter().map(|part| part[node].clone()).find(some),
        };
        (
            format!(
                "{}({})",
                if is_refining { "refine" } else { "prefer" },
                texts.join(", ")
            ),
            nodes
                .map(|node| combine(node).unwrap_or_default())
                .collect(),
        )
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

    fn keeping(&self, complies: impl Fn(usize, usize) -> bool) -> Self {
        let mut kept = Self {
            nodes: vec![self.nodes[0].clone()],
            ..self.clone()
        };
        let mut originals = vec![0];
        let mut index = 0;
        while let Some(&original) = originals.get(index) {
            let children: Vec<_> = self.nodes[original]
                .children
                .iter()
                .copied()
                .filter(|&child| complies(original, child))
                .collect();
            let rarity = kept.nodes[index].rarity * children.len() as u128;
            kept.nodes[index].children = (kept.nodes.len()..).take(children.len()).collect();
            kept.nodes
                .extend(children.iter().map(|&child| crate::reference::Node {
                    parent: Some(index),
                    rarity,
                    ..self.nodes[child].clone()
                }));
            originals.extend(children);
            index += 1;
        }
        kept
    }
}

#[test]
fn rules_recommend_what_their_definition_says_and_have_their_properties() {
    let mut outcomes = BTreeSet::new();
    for_games(17_000_000, 50, false, |case| {
        for _ in 0..4 {
            let role = case.random.usize(..case.tree.roles.len());
            let (rule, advice) = case.rule(role, 2);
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
        let role = case.random.usize(..case.tree.roles.len());
        let (rule, advice) = case.rule(role, 1);
        let Case {
            random,
            game,
            tree: whole,
            budget,
        } = case;
        let tree = whole.keeping(|node, child| {
            !whole.is_turn(node, role) || advice[node].contains(whole.last_move(child, role))
        });
        let mut conduct = Conduct::default();
        (conduct.file, conduct.followers) = (
            format!("ours := {rule}.").into(),
            vec![(tree.roles[role].0.into(), "ours".into())],
        );
        let game = game.under(conduct);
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
                ..Generator::new(random, &tree)
            }
            .formula(2);
            let truth = Meaning::new(&tree).of(&formula, &Values::new());
            let node = random.usize(..tree.nodes.len());
            let text = formula.to_string();
            let view = tree.view(node, 0);
            let nodes = tree.look_alikes(node, 0);
            let about = format!("{formula} under {rule}");
            let answer = game
                .ask(
                    &text,
                    At::View {
                        role: "x",
                        view: &view,
                    },
                    Engine::Auto,
                    budget,
                )
                .unwrap();
            assert_eq!(answer.verdict, verdict(&truth, &nodes), "{about}");
            assert_eq!(
                game.odds(&text, "x", &view, budget).unwrap().probability,
                Ok(tree.chance(&truth, &nodes)),
                "{about}"
            );
            let proof = game
                .prove(&text, &Default::default(), budget, |_| {})
                .unwrap();
            assert_eq!(
                matches!(proof.verdict, ken_prover::ProofVerdict::Holds(_)),
                !truth.contains(&false),
                "{about}"
            );
        }
    });
    assert!(narrowed > 10, "{narrowed}");
}
