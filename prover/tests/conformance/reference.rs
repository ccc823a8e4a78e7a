//! The naive reference: rules evaluated directly, and every play listed. It shares only the parser with the engines.

use std::collections::{BTreeMap, BTreeSet};

use ken_prover::{Clause, Source, Term, parse_rules};

/// A ground term: a name and its arguments.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ground(pub &'static str, pub Vec<Ground>);

pub type Facts = BTreeSet<Ground>;
type Values<'a> = BTreeMap<&'a str, Ground>;

/// A name that lives as long as the tests, so that terms are cheap to copy.
pub fn name(text: &str) -> &'static str {
    thread_local!(static NAMES: std::cell::RefCell<BTreeSet<&'static str>> = Default::default());
    NAMES.with_borrow_mut(|names| {
        names.get(text).copied().unwrap_or_else(|| {
            let leaked = String::leak(text.to_owned());
            names.insert(leaked);
            leaked
        })
    })
}

impl std::fmt::Display for Ground {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let args: Vec<_> = self.1.iter().map(Ground::to_string).collect();
        if args.is_empty() { f.write_str(self.0) } else { write!(f, "{}({})", self.0, args.join(",")) }
    }
}

fn ground(term: &Term, values: &Values) -> Ground {
    if term.is_variable {
        return values[&*term.name].clone();
    }
    Ground(name(&term.name), term.args.iter().map(|arg| ground(arg, values)).collect())
}

fn matches<'a>(term: &'a Term, fact: &Ground, values: &mut Values<'a>) -> bool {
    if term.is_variable {
        return values.entry(&term.name).or_insert_with(|| fact.clone()) == fact;
    }
    term.name == fact.0
        && term.args.len() == fact.1.len()
        && term.args.iter().zip(&fact.1).all(|(t, f)| matches(t, f, values))
}

fn variables<'a>(term: &'a Term, under_not: bool, found: &mut BTreeSet<&'a str>) {
    found.extend(term.is_variable.then_some(&*term.name));
    term.args.iter().filter(|_| under_not || term.name != "not").for_each(|arg| variables(arg, under_not, found));
}

fn with_name<'f>(facts: &'f Facts, relation: &str) -> impl Iterator<Item = &'f Ground> + use<'f> {
    let relation = name(relation);
    facts.range(Ground(relation, Vec::new())..).take_while(move |fact| fact.0 == relation)
}

struct Rules {
    clauses: Vec<Clause>,
    constants: BTreeSet<Ground>,
}

impl Rules {
    /// All ways to give the variables without a value one of the constants.
    fn complete<'a>(&self, values: Values<'a>, variables: &BTreeSet<&'a str>) -> Vec<Values<'a>> {
        let open: Vec<_> = variables.iter().filter(|variable| !values.contains_key(*variable)).collect();
        open.into_iter().fold(vec![values], |all, &variable| {
            let with = |values: &Values<'a>, constant: &Ground| {
                values.clone().into_iter().chain([(variable, constant.clone())]).collect()
            };
            all.iter().flat_map(|values| self.constants.iter().map(|constant| with(values, constant))).collect()
        })
    }

    /// Atoms are looked up in `facts`, and under `not` in `assumed`.
    fn holds(&self, condition: &Term, values: &Values, facts: &Facts, assumed: &Facts) -> bool {
        match &*condition.name {
            "and" => condition.args.iter().all(|part| self.holds(part, values, facts, assumed)),
            "or" => condition.args.iter().any(|part| self.holds(part, values, facts, assumed)),
            "distinct" => ground(&condition.args[0], values) != ground(&condition.args[1], values),
            "not" => {
                let mut locals = BTreeSet::new();
                variables(&condition.args[0], false, &mut locals);
                !self
                    .complete(values.clone(), &locals)
                    .iter()
                    .any(|values| self.holds(&condition.args[0], values, assumed, facts))
            }
            _ => facts.contains(&ground(condition, values)),
        }
    }

    fn consequences(&self, clause: &Clause, facts: &Facts, assumed: &Facts) -> Vec<Ground> {
        let mut ways = vec![Values::new()];
        for atom in clause.body.iter().filter(|part| !["and", "or", "not", "distinct"].contains(&&*part.name)) {
            let tries =
                ways.iter().flat_map(|values| with_name(facts, &atom.name).map(move |fact| (values.clone(), fact)));
            ways = tries.filter_map(|(mut values, fact)| matches(atom, fact, &mut values).then_some(values)).collect();
        }
        let mut needed = BTreeSet::new();
        clause.body.iter().chain([&clause.head]).for_each(|part| variables(part, false, &mut needed));
        let ways = ways.into_iter().flat_map(|values| self.complete(values, &needed));
        let valid = ways.filter(|values| clause.body.iter().all(|part| self.holds(part, values, facts, assumed)));
        valid.map(|values| ground(&clause.head, &values)).collect()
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
    fn stable_model(&self, given: &Facts) -> Facts {
        let mut model = Facts::new();
        for _ in 0..100 {
            let next = self.least_model(given, &model);
            if next == model {
                return model;
            }
            model = next;
        }
        panic!("the rules have no single stable model");
    }
}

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
    pub constants: Vec<Ground>,
    pub nodes: Vec<Node>,
}

/// The last arguments of a relation's facts whose other arguments are these.
pub fn values_of(facts: &Facts, relation: &str, leading: &[Ground]) -> Facts {
    with_name(facts, relation)
        .filter_map(|fact| Some(fact.1.split_last().filter(|(_, rest)| *rest == leading)?.0.clone()))
        .collect()
}

/// What the rules start from in a state.
fn given(facts: &Facts) -> Facts {
    with_name(facts, "true").chain(with_name(facts, "knows")).cloned().collect()
}

/// GDL-III: gives all situations of one length the facts of `knows`, again and again until nothing changes.
fn learn(level: &mut [Node], roles: &[Ground], model: &mut impl FnMut(Facts) -> Facts) {
    let players: Vec<_> = (0..roles.len()).filter(|&role| roles[role].0 != "random").collect();
    let class = |node: usize, group: &[usize]| {
        let (mut class, mut done) = (vec![node], 0);
        while let Some(&member) = class.get(done) {
            let is_alike =
                |other: &usize| group.iter().any(|&role| level[*other].views[role] == level[member].views[role]);
            class.extend((0..level.len()).filter(|other| !class.contains(other)).filter(is_alike).collect::<Vec<_>>());
            done += 1;
        }
        class
    };
    let knowers = (0..roles.len()).map(|role| (vec![roles[role].clone()], vec![role])).chain([(Vec::new(), players)]);
    let knowers: Vec<_> = knowers
        .map(|(name, group)| (name, (0..level.len()).map(|node| class(node, &group)).collect::<Vec<_>>()))
        .collect();
    loop {
        let mut changed = false;
        for node in 0..level.len() {
            let mut facts: Facts = with_name(&level[node].facts, "true").cloned().collect();
            for (knower, classes) in &knowers {
                let subjects =
                    ["marked", "reached", "wise"].iter().flat_map(|name| with_name(&level[node].facts, name));
                let known =
                    subjects.filter(|fact| classes[node].iter().all(|&other| level[other].facts.contains(fact)));
                facts.extend(known.map(|fact| Ground("knows", [knower, std::slice::from_ref(fact)].concat())));
            }
            changed |= facts != given(&level[node].facts);
            level[node].facts = model(facts);
        }
        if !changed {
            return;
        }
    }
}

impl Tree {
    /// `None` if there are more than `most` situations.
    pub fn new(text: &str, depth: usize, most: usize) -> Option<Self> {
        let (clauses, errors) = parse_rules(&Source::decode(text.as_bytes()).unwrap());
        assert_eq!(errors, []);
        let mut constants = BTreeSet::new();
        let mut pending: Vec<_> =
            clauses.iter().filter(|clause| clause.body.is_empty()).flat_map(|clause| &clause.head.args).collect();
        while let Some(term) = pending.pop() {
            constants.extend((!term.is_variable && term.args.is_empty()).then(|| Ground(name(&term.name), Vec::new())));
            pending.extend(&term.args);
        }
        let role_facts = clauses.iter().filter(|clause| clause.head.name == "role");
        let roles: Vec<_> = role_facts.map(|clause| ground(&clause.head.args[0], &Values::new())).collect();
        let is_plain =
            !clauses.iter().any(|clause| clause.head.name == "sees") && !roles.iter().any(|role| role.0 == "random");
        let rules = Rules { clauses, constants };
        let mut models = BTreeMap::new();
        let mut model =
            |given: Facts| models.entry(given).or_insert_with_key(|given| rules.stable_model(given)).clone();
        let as_true =
            |fluents: Facts| fluents.into_iter().map(|fluent| Ground("true", vec![fluent])).collect::<Facts>();
        let start = as_true(values_of(&model(Facts::new()), "init", &[]));
        let (views, facts) = (vec![Vec::new(); roles.len()], model(start));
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
                learn(&mut nodes[index..], &roles, &mut model);
            }
            let Some(node) = nodes.get(index) else {
                return Some(Self {
                    rules: text.into(),
                    roles,
                    constants: rules.constants.into_iter().collect(),
                    nodes,
                });
            };
            if node.play.len() == depth || node.facts.contains(&Ground("terminal", Vec::new())) {
                continue;
            }
            let joint_moves = roles.iter().fold(vec![Vec::new()], |all: Vec<Vec<Ground>>, role| {
                let legal = values_of(&node.facts, "legal", std::slice::from_ref(role));
                all.iter()
                    .flat_map(|moves| legal.iter().map(|choice| [&moves[..], std::slice::from_ref(choice)].concat()))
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
                let public = roles
                    .iter()
                    .flat_map(|role| does.iter().map(|made| Ground("sees", vec![role.clone(), made.clone()])));
                step_facts.extend(public.filter(|_| is_plain));
                let mut views = node.views.clone();
                for (role, view) in views.iter_mut().enumerate() {
                    view.push((moves[role].clone(), values_of(&step_facts, "sees", &roles[role..=role])));
                }
                let (play, rarity) =
                    ([&node.play[..], std::slice::from_ref(moves)].concat(), node.rarity * joint_moves.len() as u128);
                let facts = model(as_true(values_of(&step_facts, "next", &[])));
                let child = nodes.len();
                nodes.push(Node { parent: Some(index), children: Vec::new(), play, views, facts, step_facts, rarity });
                nodes[index].children.push(child);
            }
        }
        None
    }

    pub fn at_depth(&self, depth: usize) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(move |&node| self.nodes[node].play.len() == depth)
    }

    /// The situations that a role cannot tell from this one.
    pub fn look_alikes(&self, node: usize, role: usize) -> Vec<usize> {
        (0..self.nodes.len()).filter(|&other| self.nodes[other].views[role] == self.nodes[node].views[role]).collect()
    }

    /// The chance of something among these situations, as ken prints it.
    pub fn chance(&self, truth: &[bool], nodes: &[usize]) -> String {
        let scale = nodes.iter().fold(1, |scale, &node| num_integer::lcm(scale, self.nodes[node].rarity));
        let weight = |all: bool| {
            nodes.iter().filter(|&&node| all || truth[node]).map(|&node| scale / self.nodes[node].rarity).sum::<u128>()
        };
        let divisor = num_integer::gcd(weight(false), weight(true));
        format!("{}/{}", weight(false) / divisor, weight(true) / divisor).trim_end_matches("/1").into()
    }

    pub fn after(&self, node: usize) -> String {
        let step = |moves: &Vec<Ground>| moves.iter().map(Ground::to_string).collect::<Vec<_>>().join(", ");
        self.nodes[node].play.iter().map(step).collect::<Vec<_>>().join("; ")
    }

    pub fn view(&self, node: usize, role: usize) -> String {
        let step = |(own, percepts): &(Ground, Facts)| {
            format!("{own} -> {}", percepts.iter().map(Ground::to_string).collect::<Vec<_>>().join(", "))
        };
        self.nodes[node].views[role].iter().map(step).collect::<Vec<_>>().join("; ")
    }

    /// The situation after a play as ken prints it, which must be legal.
    pub fn find(&self, after: &str) -> usize {
        (0..self.nodes.len())
            .find(|&node| self.after(node) == after)
            .unwrap_or_else(|| panic!("`{after}` is not a legal play"))
    }
}
