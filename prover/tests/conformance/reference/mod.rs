//! The naive reference: rules evaluated directly, and every play listed. It shares only the parser
//! with the engines.

mod cycles;
mod paths;
mod rules;
mod terms;

use std::collections::BTreeMap;

use ken_prover::{Source, parse_rules};
pub use paths::{Path, Paths};
use rules::Rules;
use terms::with_name;
pub use terms::{Facts, Ground, are_equal, constant, is_so, name, numeral, values_of};

/// A situation.
#[derive(Clone)]
pub struct Node {
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    pub play: Vec<Vec<Ground>>,
    /// For each role, its move and percepts in each step.
    pub views: Vec<Vec<(Ground, Facts)>>,
    /// All that holds in the state.
    pub facts: Facts,
    /// All that held in the step that led here.
    pub step_facts: Facts,
    /// One over this is the chance of the play.
    pub rarity: u128,
}

/// All plays of a game up to some length.
#[derive(Clone)]
pub struct Tree {
    pub rules: String,
    pub roles: Vec<Ground>,
    pub nodes: Vec<Node>,
    /// The length at which plays are no longer listed.
    pub depth: usize,
    /// If the game has been closed into a graph: for each play that was cut off, a shorter one that
    /// goes on alike.
    pub twins: BTreeMap<usize, usize>,
}

/// What the rules start from in a state.
fn given(facts: &Facts) -> Facts {
    with_name(facts, "true")
        .chain(with_name(facts, "knows"))
        .cloned()
        .collect()
}

/// For each situation, a number that those share which a chain of plays that look alike to some of
/// the roles connects.
fn classes(level: &[Node], roles: &[usize]) -> Vec<usize> {
    let mut classes: Vec<_> = (0..level.len()).collect();
    loop {
        let before = classes.clone();
        for &role in roles {
            let mut least = BTreeMap::new();
            for (node, &class) in level.iter().zip(&classes) {
                least
                    .entry(&node.views[role])
                    .and_modify(|least: &mut usize| *least = class.min(*least))
                    .or_insert(class);
            }
            classes = level.iter().map(|node| least[&node.views[role]]).collect();
        }
        if classes == before {
            return classes;
        }
    }
}

/// GDL-III: gives all situations of one length the facts of `knows`, again and again until nothing
/// changes.
fn learn(level: &mut [Node], rules: &Rules, model: &mut impl FnMut(Facts) -> Facts) {
    let (roles, knowables) = (&rules.roles, rules.knowables());
    let players: Vec<_> = (0..roles.len())
        .filter(|&role| roles[role].0 != "random")
        .collect();
    let own = (0..roles.len()).map(|role| (Some(roles[role].clone()), classes(level, &[role])));
    let classes: BTreeMap<_, _> = own.chain([(None, classes(level, &players))]).collect();
    loop {
        let mut all: Vec<Facts> = level
            .iter()
            .map(|node| with_name(&node.facts, "true").cloned().collect())
            .collect();
        for knowable in &knowables {
            let classes = &classes[&knowable.role];
            let mut is_known = vec![true; level.len()];
            for (node, &class) in level.iter().zip(classes) {
                is_known[class] = is_known[class] && rules.is_subject_so(knowable, &node.facts);
            }
            for (facts, _) in all
                .iter_mut()
                .zip(classes)
                .filter(|(_, class)| is_known[**class])
            {
                facts.insert(knowable.fact.clone());
            }
        }
        if level
            .iter()
            .zip(&all)
            .all(|(node, facts)| given(&node.facts) == *facts)
        {
            return;
        }
        level
            .iter_mut()
            .zip(all)
            .for_each(|(node, facts)| node.facts = model(facts));
    }
}

impl Tree {
    /// `None` if there are more than `most` situations.
    pub fn new(text: &str, depth: usize, most: usize) -> Option<Self> {
        let (clauses, errors) = parse_rules(&Source::decode(text.as_bytes()).unwrap());
        assert_eq!(errors, []);
        let rules = Rules::new(clauses);
        let roles = rules.roles.clone();
        let is_plain = !rules
            .clauses
            .iter()
            .any(|clause| clause.head.name == "sees")
            && !roles.iter().any(|role| role.0 == "random");
        let mut models = BTreeMap::new();
        let mut model = |given: Facts| {
            models
                .entry(given)
                .or_insert_with_key(|given| rules.stable_model(given))
                .clone()
        };
        let as_true = |fluents: Facts| {
            fluents
                .into_iter()
                .map(|fluent| Ground("true", vec![fluent]))
                .collect::<Facts>()
        };
        let start = as_true(values_of(&model(Facts::new()), "init", &[]));
        let views = vec![Vec::new(); roles.len()];
        let facts = model(start);
        let mut nodes = vec![Node {
            parent: None,
            children: Vec::new(),
            play: Vec::new(),
            views,
            facts,
            step_facts: Facts::new(),
            rarity: 1,
        }];
        let uses_knowledge = text.contains("knows(");
        for index in 0..most {
            if uses_knowledge
                && index < nodes.len()
                && (index == 0 || nodes[index - 1].play.len() < nodes[index].play.len())
            {
                if nodes.len() > most / 2 {
                    return None;
                }
                learn(&mut nodes[index..], &rules, &mut model);
            }
            let Some(node) = nodes.get(index) else {
                return Some(Self {
                    rules: text.into(),
                    roles,
                    nodes,
                    depth,
                    twins: BTreeMap::new(),
                });
            };
            if node.play.len() == depth || node.facts.contains(&Ground("terminal", Vec::new())) {
                continue;
            }
            let joint_moves = roles
                .iter()
                .fold(vec![Vec::new()], |all: Vec<Vec<Ground>>, role| {
                    let legal = values_of(&node.facts, "legal", std::slice::from_ref(role));
                    all.iter()
                        .flat_map(|moves| {
                            legal
                                .iter()
                                .map(|choice| [&moves[..], std::slice::from_ref(choice)].concat())
                        })
                        .collect()
                });
            for moves in &joint_moves {
                let node = &nodes[index];
                let does: Facts = roles
                    .iter()
                    .zip(moves)
                    .map(|(role, choice)| Ground("does", vec![role.clone(), choice.clone()]))
                    .collect();
                let mut step_facts = model(&given(&node.facts) | &does);
                let public = roles.iter().flat_map(|role| {
                    does.iter()
                        .map(|made| Ground("sees", vec![role.clone(), made.clone()]))
                });
                step_facts.extend(public.filter(|_| is_plain));
                let mut views = node.views.clone();
                for (role, view) in views.iter_mut().enumerate() {
                    view.push((
                        moves[role].clone(),
                        values_of(&step_facts, "sees", &roles[role..=role]),
                    ));
                }
                let play = [&node.play[..], std::slice::from_ref(moves)].concat();
                let rarity = node.rarity * joint_moves.len() as u128;
                let facts = model(as_true(values_of(&step_facts, "next", &[])));
                let child = nodes.len();
                nodes.push(Node {
                    parent: Some(index),
                    children: Vec::new(),
                    play,
                    views,
                    facts,
                    step_facts,
                    rarity,
                });
                nodes[index].children.push(child);
            }
        }
        None
    }

    /// For each situation its facts, if every role could also see these marks.
    pub fn facts_if_told(&self, marks: &[Vec<bool>]) -> Vec<Facts> {
        let rules = Rules::new(parse_rules(&Source::decode(self.rules.as_bytes()).unwrap()).0);
        let mut models: BTreeMap<_, _> = self
            .nodes
            .iter()
            .map(|node| (given(&node.facts), node.facts.clone()))
            .collect();
        let mut model = |given: Facts| {
            models
                .entry(given)
                .or_insert_with_key(|given| rules.stable_model(given))
                .clone()
        };
        let mut nodes = self.nodes.clone();
        for (node, marks) in nodes.iter_mut().zip(marks) {
            let told = (constant(name(&format!("{marks:?}"))), Facts::new());
            node.views
                .iter_mut()
                .for_each(|view| view.push(told.clone()));
        }
        for level in nodes.chunk_by_mut(|a, b| a.play.len() == b.play.len()) {
            learn(level, &rules, &mut model);
        }
        nodes.into_iter().map(|node| node.facts).collect()
    }

    pub fn has_integers(&self) -> bool {
        self.rules.contains("variable(")
    }

    pub fn has_knowledge(&self) -> bool {
        self.rules.contains("knows(")
    }

    /// The situations that a step leads to. After a play that was cut off, they are those after its
    /// twin.
    pub fn successors(&self, node: usize) -> &[usize] {
        &self.nodes[*self.twins.get(&node).unwrap_or(&node)].children
    }

    pub fn at_depth(&self, depth: usize) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(move |&node| self.nodes[node].play.len() == depth)
    }

    /// The situations that a role cannot tell from this one.
    pub fn look_alikes(&self, node: usize, role: usize) -> Vec<usize> {
        (0..self.nodes.len())
            .filter(|&other| self.nodes[other].views[role] == self.nodes[node].views[role])
            .collect()
    }

    /// The chance of something among these situations, as ken prints it.
    pub fn chance(&self, truth: &[bool], nodes: &[usize]) -> String {
        let scale = nodes.iter().fold(1, |scale, &node| {
            num_integer::lcm(scale, self.nodes[node].rarity)
        });
        let weight = |all: bool| {
            nodes
                .iter()
                .filter(|&&node| all || truth[node])
                .map(|&node| scale / self.nodes[node].rarity)
                .sum::<u128>()
        };
        let divisor = num_integer::gcd(weight(false), weight(true));
        format!("{}/{}", weight(false) / divisor, weight(true) / divisor)
            .trim_end_matches("/1")
            .into()
    }

    pub fn after(&self, node: usize) -> String {
        let step = |moves: &Vec<Ground>| {
            moves
                .iter()
                .map(Ground::to_string)
                .collect::<Vec<_>>()
                .join(", ")
        };
        self.nodes[node]
            .play
            .iter()
            .map(step)
            .collect::<Vec<_>>()
            .join("; ")
    }

    pub fn view(&self, node: usize, role: usize) -> String {
        let step = |(own, percepts): &(Ground, Facts)| {
            format!(
                "{own} -> {}",
                percepts
                    .iter()
                    .map(Ground::to_string)
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        };
        self.nodes[node].views[role]
            .iter()
            .map(step)
            .collect::<Vec<_>>()
            .join("; ")
    }

    /// The situation after a play as ken prints it, which must be legal.
    pub fn find(&self, after: &str) -> usize {
        (0..self.nodes.len())
            .find(|&node| self.after(node) == after)
            .unwrap_or_else(|| panic!("`{after}` is not a legal play"))
    }
}
