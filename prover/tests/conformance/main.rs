//! Every engine against the naive reference, on random games and random formulas.
//!
//! A failure names its seed. `KEN_SEEDS=100..5000 cargo test --release --test conformance` runs more than usual.

#![allow(clippy::unwrap_used, clippy::panic, reason = "these are tests")]

mod abilities;
mod atl;
mod exports;
mod following;
mod formulas;
mod games;
mod integers;
mod knowledge;
mod proofs;
mod reference;
mod regression;
mod strategies;

use std::collections::BTreeSet;

use fastrand::Rng;
use formulas::{Formula, Generator, Meaning, Values};
use ken_prover::{Answer, At, Budget, Engine, Game, Verdict, Witness};
use reference::{Facts, Tree, values_of};

/// The engines, and the operators that each does not answer. A new engine joins here.
const ENGINES: [(Engine, &[&str]); 5] = [
    (Engine::Strategy, &[]),
    (Engine::Worlds, TIME),
    (Engine::Sat, &[]),
    (Engine::Auto, &[]),
    (Engine::Regression, TIME_AND_COMMON),
];
const TIME_AND_COMMON: &[&str] = &["common(", "next(", "always(", "eventually(", "until(", "does(", "sees(", "effect("];
const TIME: &[&str] = TIME_AND_COMMON.split_at(1).1;

/// The engines that must answer a formula.
fn engines_for(formula: &Formula) -> impl Iterator<Item = Engine> + use<> {
    let text = formula.to_string();
    ENGINES
        .into_iter()
        .filter(move |(_, lacks)| !lacks.iter().any(|operator| text.contains(operator)))
        .map(|entry| entry.0)
}

struct Case {
    random: Rng,
    game: Game,
    tree: Tree,
    budget: Budget,
}

/// Prints the game if the test fails.
struct Context(u64, String);

impl Drop for Context {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("seed {}, game:{}", self.0, self.1);
        }
    }
}

/// Runs a check on `count` games of at most three steps, or on endless ones listed to that depth.
fn for_games(first_seed: u64, count: u64, endless: bool, check: impl FnMut(&mut Case)) {
    let make = |random: &mut Rng| {
        let steps = random.usize(2..=3);
        games::game(random, Some(steps).filter(|_| !endless))
    };
    for_games_of(make, first_seed, count, check);
}

fn seeds(count: u64) -> std::ops::Range<u64> {
    let range = std::env::var("KEN_SEEDS")
        .ok()
        .map(|seeds| seeds.split("..").map(|n| n.parse().unwrap()).collect::<Vec<u64>>());
    range.map_or(0..count, |range| range[0]..range[1])
}

fn for_games_of(make: impl Fn(&mut Rng) -> String, first_seed: u64, count: u64, mut check: impl FnMut(&mut Case)) {
    let mut checked = 0;
    for seed in seeds(count).map(|seed| first_seed + seed) {
        let mut random = Rng::with_seed(seed);
        let context = Context(seed - first_seed, make(&mut random));
        let Some(tree) = Tree::new(&context.1, 3, 500) else { continue };
        let budget = Budget::default();
        check(&mut Case { random, game: Game::compile(context.1.as_bytes(), &budget).unwrap(), tree, budget });
        checked += 1;
    }
    assert!(checked > 0);
}

fn sorted(terms: impl IntoIterator<Item = impl ToString>) -> BTreeSet<String> {
    terms.into_iter().map(|term| term.to_string()).collect()
}

fn verdict(truth: &[bool], nodes: &[usize]) -> Verdict {
    match nodes.iter().filter(|&&node| truth[node]).count() {
        0 => Verdict::False,
        count if count == nodes.len() => Verdict::True,
        _ => Verdict::Depends,
    }
}

impl Case {
    /// Asks after a random play or on a view of it, and returns the situations that the question is about.
    fn ask_somewhere(&mut self, formula: &Formula, mut check: impl FnMut(&Self, Answer, &[usize], String)) {
        let (node, role) = (self.random.usize(..self.tree.nodes.len()), self.random.usize(..self.tree.roles.len()));
        let node = if self.random.usize(..4) == 0 { self.tree.nodes[node].parent.unwrap_or(node) } else { node };
        let (after, view) = (self.tree.after(node), self.tree.view(node, role));
        let (at, nodes) = if self.random.bool() {
            (At::After(&after), vec![node])
        } else {
            (At::View { role: self.tree.roles[role].0, view: &view }, self.tree.look_alikes(node, role))
        };
        for engine in engines_for(formula).filter(|&engine| engine == Engine::Auto || !self.game.uses_knowledge()) {
            let about = format!("{formula} at {at:?} by {engine:?}");
            let answer = self
                .game
                .ask(&formula.to_string(), at, engine, &self.budget)
                .unwrap_or_else(|e| panic!("{about}: {e}"));
            check(self, answer, &nodes, about);
        }
    }

    /// Checks that a witness's plays are legal and linked, and returns the last.
    fn check_witness(&self, witness: &Witness, truth: &[bool], about: &str) -> usize {
        let mut node = self.tree.find(&witness.play.after());
        assert_eq!(witness.holds, truth[node], "{about}");
        for hop in &witness.chain {
            let next = self.tree.find(&hop.play.after());
            for role in hop.roles.iter().map(|name| self.tree.roles.iter().position(|role| role.0 == name).unwrap()) {
                assert_eq!(
                    self.tree.nodes[node].views[role][..hop.at],
                    self.tree.nodes[next].views[role][..hop.at],
                    "{about}"
                );
            }
            node = next;
        }
        node
    }

    fn check_verdicts(&mut self, formulas: usize, with_time: bool) -> Vec<Verdict> {
        let mut verdicts = Vec::new();
        for _ in 0..formulas {
            let depth = self.random.usize(1..=4);
            let formula = Generator { with_time, ..Generator::new(&mut self.random, &self.tree) }.formula(depth);
            let truth = Meaning::new(&self.tree).of(&formula, &Values::new());
            let check = |case: &Case, answer: Answer, nodes: &[usize], about: String| {
                assert_eq!(answer.verdict, verdict(&truth, nodes), "{about}");
                assert_eq!(answer.evidence.len(), 1 + usize::from(answer.verdict == Verdict::Depends), "{about}");
                for witness in &answer.evidence {
                    assert!(nodes.contains(&case.tree.find(&witness.play.after())), "{about}");
                    case.check_witness(witness, &truth, &about);
                }
                let again = case
                    .game
                    .ask(&answer.reading, At::After(&case.tree.after(nodes[0])), Engine::Auto, &case.budget)
                    .unwrap();
                assert_eq!((again.reading, again.verdict), (answer.reading, verdict(&truth, &nodes[..1])), "{about}");
                verdicts.push(answer.verdict);
            };
            self.ask_somewhere(&formula, check);
        }
        verdicts
    }
}

fn check_states_and_counts(Case { game, tree, budget, .. }: &mut Case) {
    for (index, node) in tree.nodes.iter().enumerate().step_by(7) {
        let state = game.state(&tree.after(index), budget).unwrap();
        assert_eq!(sorted(state.fluents), sorted(values_of(&node.facts, "true", &[])));
        assert_eq!(state.terminal, node.facts.iter().any(|fact| fact.0 == "terminal"));
        for (role, part) in state.roles.into_iter().enumerate() {
            let of = |facts, relation| sorted(values_of(facts, relation, &tree.roles[role..=role]));
            assert_eq!(sorted(part.legal), of(&node.facts, "legal"));
            assert_eq!(sorted(part.goals), of(&node.facts, "goal"));
            assert_eq!(sorted(part.percepts), of(&node.step_facts, "sees"));
        }
    }
    for depth in 0..=4 {
        let counts = game.count(depth, budget).unwrap();
        let states: BTreeSet<Facts> =
            tree.at_depth(depth).map(|node| values_of(&tree.nodes[node].facts, "true", &[])).collect();
        assert_eq!((counts.plays, counts.states), (tree.at_depth(depth).count().to_string(), states.len().to_string()));
        let views =
            |role: usize| tree.at_depth(depth).map(|node| &tree.nodes[node].views[role]).collect::<BTreeSet<_>>().len();
        let players = tree.roles.iter().enumerate().filter(|(_, name)| name.0 != "random");
        assert_eq!(
            counts.information_sets,
            players.map(|(role, name)| (name.to_string(), views(role).to_string())).collect::<Vec<_>>()
        );
    }
}

#[test]
fn states_and_counts_match() {
    for_games(1_000_000, 60, false, check_states_and_counts);
}

#[test]
fn a_walk_meets_every_play() {
    for_games(1_500_000, 40, true, |Case { game, tree, budget, .. }| {
        let plays: Vec<_> =
            (0..=3).map(|depth| tree.at_depth(depth).count() as u64).filter(|&plays| plays > 0).collect();
        assert_eq!(game.walk(3, budget).unwrap(), plays);
    });
}

#[test]
fn verdicts_and_evidence_match() {
    let mut verdicts = Vec::new();
    for_games(2_000_000, 80, false, |case| verdicts.extend(case.check_verdicts(25, false)));
    for kind in [Verdict::True, Verdict::False, Verdict::Depends] {
        assert!(
            verdicts.iter().filter(|&&verdict| verdict == kind).count() * 100 > verdicts.len(),
            "{kind:?} is hardly tested"
        );
    }
}

#[test]
fn verdicts_about_time_match() {
    let mut verdicts = Vec::new();
    for_games(6_000_000, 60, false, |case| verdicts.extend(case.check_verdicts(25, true)));
    assert!(verdicts.contains(&Verdict::Depends));
}

#[test]
fn what_is_not_known_is_shown_by_one_play_for_each_knows() {
    let mut shown = 0;
    for_games(3_000_000, 40, false, |case| {
        for nesting in [1, 1, 2, 2, 3, 3, 4, 5] {
            let mut generator = Generator::new(&mut case.random, &case.tree);
            let (leaf, knowers) = (generator.atom(), (0..nesting).map(|_| generator.role()).collect::<Vec<_>>());
            let formula = knowers
                .iter()
                .rev()
                .fold(leaf.clone(), |body, role| Formula::Modal("knows", vec![role.clone()], body.into()));
            let [truth, leaf_truth] =
                [&formula, &leaf].map(|formula| Meaning::new(&case.tree).of(formula, &Values::new()));
            let needs_chain = !case.game.moves_are_public() && !matches!(leaf, Formula::Equal(..));
            let check = |case: &Case, answer: Answer, _: &[usize], about: String| {
                for witness in answer.evidence.iter().filter(|witness| !witness.holds && needs_chain) {
                    assert!(
                        witness.chain.iter().map(|hop| &hop.roles[0]).eq(knowers.iter().map(|role| role.0)),
                        "{about}"
                    );
                    assert!(!leaf_truth[case.check_witness(witness, &truth, &about)], "{about}");
                    shown += 1;
                }
            };
            case.ask_somewhere(&formula, check);
        }
    });
    assert!(shown > 50);
}

#[test]
fn free_variables_list_the_right_values() {
    let mut listed = 0;
    for_games(4_000_000, 30, false, |case| {
        for _ in 0..10 {
            let formula =
                Formula::Binary("and", Generator::new(&mut case.random, &case.tree).guarded("X", 2, false).into());
            let truth =
                |value: &reference::Ground| Meaning::new(&case.tree).of(&formula, &[("X", value.clone())].into());
            let truths: Vec<_> = case.tree.constants.iter().map(|value| (value.to_string(), truth(value))).collect();
            let check = |_: &Case, answer: Answer, nodes: &[usize], about: String| {
                let expected = truths
                    .iter()
                    .map(|(value, truth)| (value, verdict(truth, nodes)))
                    .filter(|pair| pair.1 != Verdict::False);
                let found = answer.bindings.iter().map(|binding| (&binding.values[0].1, binding.verdict));
                assert_eq!(
                    sorted(found.map(|pair| format!("{pair:?}"))),
                    sorted(expected.map(|pair| format!("{pair:?}"))),
                    "{about}"
                );
                listed += answer.bindings.len();
            };
            case.ask_somewhere(&formula, check);
        }
    });
    assert!(listed > 50);
}

#[test]
fn odds_match() {
    let mut fractions = 0;
    for_games(5_000_000, 40, false, |Case { random, game, tree, budget }| {
        for _ in 0..15 {
            let (node, role, depth) =
                (random.usize(..tree.nodes.len()), random.usize(..tree.roles.len()), random.usize(..=2));
            let formula = Generator::new(random, tree).formula(depth);
            let (truth, nodes) = (Meaning::new(tree).of(&formula, &Values::new()), tree.look_alikes(node, role));
            let odds = game.odds(&formula.to_string(), tree.roles[role].0, &tree.view(node, role), budget).unwrap();
            assert_eq!(odds.probability, Ok(tree.chance(&truth, &nodes)), "{formula}");
            fractions += usize::from(odds.probability.unwrap().contains('/'));
        }
    });
    assert!(fractions > 10);
}

#[test]
fn odds_by_diagrams_match() {
    let mut fractions = 0;
    for_games(5_500_000, 80, false, |Case { random, game, tree, budget }| {
        for _ in 0..20 {
            let (node, role, depth) =
                (random.usize(..tree.nodes.len()), random.usize(..tree.roles.len()), random.usize(..=2));
            let formula = Generator::new(random, tree).formula(depth);
            let odds = game.odds_by(
                &formula.to_string(),
                tree.roles[role].0,
                &tree.view(node, role),
                Engine::Diagrams,
                budget,
            );
            match odds.unwrap().probability {
                Ok(chance) => {
                    let truth = Meaning::new(tree).of(&formula, &Values::new());
                    assert_eq!(chance, tree.chance(&truth, &tree.look_alikes(node, role)), "{formula}");
                    fractions += usize::from(chance.contains('/'));
                }
                Err(limit) => assert!(limit.to_string().contains("without knowledge or time"), "{formula}: {limit}"),
            }
        }
    });
    assert!(fractions > 20);
}
