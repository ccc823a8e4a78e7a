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
mod questions;
mod reference;
mod regression;
mod strategies;

use std::collections::BTreeSet;

use fastrand::Rng;
use formulas::{Formula, Generator, Meaning, Values};
use ken_prover::{Answer, At, Budget, Engine, Game, Verdict, Witness};
use reference::Tree;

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
