//! `can` against a listing of all strategies.

use std::collections::{BTreeMap, BTreeSet};

use ken_prover::{At, Conduct, Engine, Strategies, Verdict};

use crate::formulas::{Formula, Generator};
use crate::meaning::{Meaning, Values};
use crate::reference::{Ground, Tree};
use crate::{Case, for_games, verdict};

const MOST_STRATEGIES: usize = 3000;

pub struct Objective {
    pub operator: &'static str,
    pub operands: [Vec<bool>; 2],
}

struct Listing<'a> {
    tree: &'a Tree,
    group: Vec<usize>,
    objective: &'a Objective,
    /// For each role and situation, a number for what the role goes by.
    cues: Vec<Vec<usize>>,
}

impl Tree {
    pub fn last_move(&self, node: usize, role: usize) -> &Ground {
        &self.nodes[node].play.last().unwrap()[role]
    }

    pub fn available(&self, node: usize, role: usize) -> BTreeSet<&Ground> {
        self.nodes[node]
            .children
            .iter()
            .map(|&child| self.last_move(child, role))
            .collect()
    }

    fn cues(&self, strategies: Strategies, role: usize) -> Vec<usize> {
        let mut numbers = BTreeMap::new();
        let view = |node: usize| &self.nodes[node].views[role];
        let cue = |node: usize| match strategies {
            Strategies::Recall => format!("{:?}", view(node)),
            Strategies::Memoryless => format!(
                "{:?}",
                (
                    view(node)
                        .last()
                        .map(|step| step.1.clone())
                        .unwrap_or_default(),
                    self.available(node, role)
                )
            ),
            _ => node.to_string(),
        };
        (0..self.nodes.len())
            .map(|node| *numbers.entry(cue(node)).or_insert(node))
            .collect()
    }
}

impl Objective {
    /// Whether a coalition can bring this about from the start, by a listing of its strategies on a
    /// tree that has the first situations of the one that the objective is about.
    pub fn is_within_reach(
        &self,
        tree: &Tree,
        group: &[usize],
        strategies: Strategies,
    ) -> Option<bool> {
        let cues = (0..tree.roles.len())
            .map(|role| tree.cues(strategies, role))
            .collect();
        Listing {
            tree,
            group: group.to_vec(),
            objective: self,
            cues,
        }
        .can(0)
    }
}

impl Listing<'_> {
    fn succeeds(
        &self,
        node: usize,
        is_start: bool,
        strategy: &BTreeMap<(usize, usize), &Ground>,
    ) -> bool {
        let Objective {
            operator,
            operands: [a, b],
        } = self.objective;
        let children = &self.tree.nodes[node].children;
        match *operator {
            "next" if !is_start => return a[node],
            "always" if !a[node] => return false,
            "until" if b[node] || !a[node] => return b[node],
            _ if children.is_empty() => return *operator != "until",
            _ => {}
        }
        let complies = |child: &&usize| {
            self.group.iter().all(|&role| {
                strategy[&(role, self.cues[role][node])] == self.tree.last_move(**child, role)
            })
        };
        children.iter().any(|child| complies(&child))
            && children
                .iter()
                .filter(complies)
                .all(|&child| self.succeeds(child, false, strategy))
    }

    /// `None` if there are too many strategies to list.
    fn can(&self, here: usize) -> Option<bool> {
        let is_start = |&node: &usize| {
            node == here
                || self
                    .group
                    .iter()
                    .any(|&role| self.cues[role][node] == self.cues[role][here])
        };
        let starts: Vec<_> = (0..self.tree.nodes.len()).filter(is_start).collect();
        let mut pending = starts.clone();
        let mut options = BTreeMap::<_, BTreeSet<_>>::new();
        while let Some(node) = pending.pop() {
            for &role in self
                .group
                .iter()
                .filter(|_| !self.tree.nodes[node].children.is_empty())
            {
                options
                    .entry((role, self.cues[role][node]))
                    .or_default()
                    .extend(self.tree.available(node, role));
            }
            pending.extend(
                self.tree.nodes[node]
                    .children
                    .iter()
                    .filter(|_| self.objective.operator != "next"),
            );
        }
        let count = options.values().try_fold(1, |count, moves| {
            Some(count * moves.len()).filter(|&count| count <= MOST_STRATEGIES)
        })?;
        Some((0..count).any(|mut number| {
            let choose = |(&cue, moves): (_, &BTreeSet<_>)| {
                let choice = *moves.iter().nth(number % moves.len()).unwrap();
                number /= moves.len();
                (cue, choice)
            };
            let strategy = options.iter().map(choose).collect();
            starts
                .iter()
                .all(|&start| self.succeeds(start, true, &strategy))
        }))
    }
}

impl Case {
    /// As text and as truths. An operand that is the same everywhere would settle it before any
    /// move is needed.
    pub fn objective(&mut self) -> Option<(String, Objective)> {
        let formulas = [(); 2].map(|()| {
            let depth = self.random.usize(..=2);
            Generator::new(&mut self.random, &self.tree).formula(depth)
        });
        let [a, b] = formulas
            .each_ref()
            .map(|formula| Meaning::new(&self.tree).of(formula, &Values::new()));
        let varies = [&a, &b].map(|truth| truth.contains(&true) && truth.contains(&false));
        let (text, operator, operands) = match self.random.usize(..4) {
            0 => (format!("next({})", formulas[0]), "next", [a, b]),
            1 => (format!("always({})", formulas[0]), "always", [a, b]),
            2 => (
                format!("eventually({})", formulas[0]),
                "until",
                [vec![true; a.len()], a],
            ),
            _ => (
                format!("until({}, {})", formulas[1], formulas[0]),
                "until",
                [b, a],
            ),
        };
        varies[0].then_some((text, Objective { operator, operands }))
    }
}

#[test]
fn a_coalition_can_just_if_one_of_all_its_strategies_succeeds() {
    let (mut seen, mut differences) = (BTreeMap::<_, usize>::new(), 0);
    for_games(16_000_000, 120, false, |case| {
        for (text, objective) in (0..12).filter_map(|_| case.objective()).collect::<Vec<_>>() {
            let Case {
                random,
                game,
                tree,
                budget,
            } = case;
            let group: Vec<_> = (0..tree.roles.len())
                .filter(|_| random.usize(..3) > 0)
                .collect();
            let names: Vec<_> = group.iter().map(|&role| tree.roles[role].0).collect();
            let text = format!("can([{}], {text})", names.join(", "));
            let mut answers = Vec::new();
            for strategies in [
                Strategies::Perfect,
                Strategies::Recall,
                Strategies::Memoryless,
            ] {
                let cues = (0..tree.roles.len())
                    .map(|role| tree.cues(strategies, role))
                    .collect();
                let listing = Listing {
                    tree,
                    group: group.clone(),
                    objective: &objective,
                    cues,
                };
                let mut conduct = Conduct::default();
                conduct.strategies = strategies;
                let ask = |conduct: &Conduct, formula: &str, node| {
                    game.under(conduct.clone())
                        .ask(formula, At::After(&tree.after(node)), Engine::Auto, budget)
                        .unwrap()
                };
                let nodes = (0..tree.nodes.len())
                    .filter(|&node| !tree.nodes[node].children.is_empty())
                    .take(5);
                let truths: Vec<_> = nodes.map(|node| (node, listing.can(node))).collect();
                for (node, truth) in truths
                    .iter()
                    .filter_map(|&(node, truth)| Some((node, truth?)))
                {
                    let answer = ask(&conduct, &text, node);
                    assert_eq!(
                        answer.verdict,
                        verdict(&[truth], &[0]),
                        "{text} after {} by {strategies:?}",
                        tree.after(node)
                    );
                    *seen.entry(format!("{strategies:?} {truth}")).or_default() += 1;

                    // Knowledge in the objective would change once the strategy is known to be
                    // followed.
                    let inner = &text[text.find("], ").unwrap() + 3..text.len() - 1];
                    if let Some(table) = answer.strategy.filter(|_| {
                        node == 0
                            && !["know", "poss", "every", "dist", "common"]
                                .iter()
                                .any(|word| inner.contains(word))
                    }) {
                        let mut following = conduct.clone();
                        following.file = table.file().unwrap().into();
                        following.followers = names
                            .iter()
                            .map(|&role| (role.into(), "plan".into()))
                            .collect();
                        assert_eq!(
                            ask(&following, inner, 0).verdict,
                            Verdict::True,
                            "{text}: {table:?}"
                        );
                        *seen.entry(format!("{strategies:?} followed")).or_default() += 1;
                    }
                }
                if let Some(truth) = (tree.nodes.len() < 40)
                    .then(|| {
                        (0..tree.nodes.len())
                            .map(|node| listing.can(node))
                            .collect()
                    })
                    .flatten()
                {
                    let role = random.choice(&tree.roles).unwrap().clone();
                    let nested = Formula::Modal(
                        "knows",
                        vec![role],
                        Formula::Given(text.clone(), truth).into(),
                    );
                    let node = random.usize(..tree.nodes.len());
                    assert_eq!(
                        ask(&conduct, &nested.to_string(), node).verdict,
                        verdict(&Meaning::new(tree).of(&nested, &Values::new()), &[node]),
                        "{nested}"
                    );
                }
                answers.push(truths);
            }
            differences += answers
                .windows(2)
                .flat_map(|pair| pair[0].iter().zip(&pair[1]))
                .filter(|(a, b)| a.1.zip(b.1).is_some_and(|(a, b)| a != b))
                .count();
        }
    });
    assert!(
        seen.len() == 9 && seen.values().all(|&count| count > 10) && differences > 20,
        "{seen:?} {differences}"
    );
}
