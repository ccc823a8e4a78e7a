//! The meaning of a formula, by the definitions.

use std::collections::BTreeMap;

use crate::formulas::Formula::{self, *};
use crate::formulas::{KNOWING, TIME, domain, fluent};
use crate::reference::{Facts, Ground, Path, Paths, Tree, are_equal, constant, is_so};

pub struct Meaning<'a> {
    tree: &'a Tree,
    pub paths: Paths<'a>,
    /// For each situation, and each announcement so far: whether its play has been ruled out.
    ruled_out: Vec<Vec<bool>>,
    /// For each situation, its facts if announcements have changed what the rules know.
    facts: Option<Vec<Facts>>,
}

pub type Values = BTreeMap<&'static str, Ground>;

fn resolve(term: &Ground, values: &Values) -> Ground {
    values.get(term.0).cloned().unwrap_or_else(|| {
        Ground(
            term.0,
            term.1.iter().map(|arg| resolve(arg, values)).collect(),
        )
    })
}

impl<'a> Meaning<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        Self {
            tree,
            paths: Paths::new(tree),
            ruled_out: vec![Vec::new(); tree.nodes.len()],
            facts: None,
        }
    }

    /// For each situation, whether the formula holds on every continuation.
    pub fn of(&self, formula: &Formula, values: &Values) -> Vec<bool> {
        self.everywhere(&self.path(formula, values))
    }

    /// For each situation, whether the formula holds in the one before on every play through both.
    pub fn on_the_way_to(&self, formula: &Formula) -> Vec<bool> {
        let mut holds = vec![true; self.tree.nodes.len()];
        for (arc, fails) in self.paths.arcs.iter().zip(
            self.paths
                .on_some_play(&self.path(formula, &Values::new()).negated()),
        ) {
            arc.1.into_iter().for_each(|next| holds[next] &= !fails);
        }
        holds
    }

    fn everywhere(&self, path: &Path) -> Vec<bool> {
        let mut holds = vec![true; self.tree.nodes.len()];
        let fails = match path {
            Path::Given(truth) => truth.iter().map(|truth| !truth).collect(),
            _ => self.paths.on_some_play(&path.clone().negated()),
        };
        self.paths
            .arcs
            .iter()
            .zip(fails)
            .for_each(|(arc, fails)| holds[arc.0] &= !fails);
        holds
    }

    /// For each situation, whether `holds` in all that look like it to these roles together.
    fn known(&self, roles: &[usize], holds: &[bool]) -> Vec<bool> {
        let views = |node: usize| {
            let views = roles.iter().map(|&role| &self.tree.nodes[node].views[role]);
            (views.collect::<Vec<_>>(), &self.ruled_out[node])
        };
        let doubted: std::collections::BTreeSet<_> = (0..holds.len())
            .filter(|&node| !holds[node])
            .map(views)
            .collect();
        (0..holds.len())
            .map(|node| !doubted.contains(&views(node)))
            .collect()
    }

    fn knowledge(&self, operator: &str, roles: &[usize], body: &Path) -> Vec<bool> {
        let yes = self.everywhere(body);
        let no = self.everywhere(&body.clone().negated());
        let everyone = |holds: &[bool]| {
            let each: Vec<_> = roles
                .iter()
                .map(|&role| self.known(&[role], holds))
                .collect();
            (0..holds.len())
                .map(|node| each.iter().all(|known| known[node]))
                .collect::<Vec<_>>()
        };
        match operator {
            "knows" | "distributed" => self.known(roles, &yes),
            "possible" => self.known(roles, &no).iter().map(|known| !known).collect(),
            "knows_whether" => self
                .known(roles, &yes)
                .iter()
                .zip(self.known(roles, &no))
                .map(|(yes, no)| *yes || no)
                .collect(),
            "everyone" => everyone(&yes),
            _ => std::iter::successors(Some(yes), |holds| {
                Some(everyone(holds)).filter(|next| next != holds)
            })
            .last()
            .unwrap(),
        }
    }

    /// The truth of a formula once some plays are ruled out. Those look like none of the others.
    fn without(
        &self,
        is_out: impl Fn(usize) -> bool,
        formula: &Formula,
        values: &Values,
    ) -> Vec<bool> {
        let mut after = Self {
            ruled_out: self.ruled_out.clone(),
            ..Self::new(self.tree)
        };
        after
            .ruled_out
            .iter_mut()
            .enumerate()
            .for_each(|(node, marks)| marks.push(is_out(node)));
        let is_knowing = self.tree.has_knowledge() && formula.mentions(&KNOWING);
        after.facts = is_knowing.then(|| self.tree.facts_if_told(&after.ruled_out));
        after.of(formula, values)
    }

    fn announced(&self, [news, body]: &[Formula; 2], values: &Values) -> Path {
        let (nodes, news) = (&self.tree.nodes, self.of(news, values));
        // Without time, the plays of each length are on their own.
        if !body.mentions(&TIME) {
            let holds = self.without(|node| !news[node], body, values);
            return self.of_situations(|node| !news[node] || holds[node]);
        }
        let at_length = |length: usize| {
            let start = |node| {
                std::iter::successors(Some(node), |&node: &usize| nodes[node].parent)
                    .find(|&node| nodes[node].play.len() == length)
            };
            self.without(
                |node| start(node).is_some_and(|start| !news[start]),
                body,
                values,
            )
        };
        let holds: Vec<_> = (0..=self.tree.depth).map(at_length).collect();
        self.of_situations(|node| !news[node] || holds[nodes[node].play.len()][node])
    }

    fn of_situations(&self, truth: impl Fn(usize) -> bool) -> Path {
        let truth: Vec<_> = (0..self.tree.nodes.len()).map(truth).collect();
        Path::Given(self.paths.arcs.iter().map(|arc| truth[arc.0]).collect())
    }

    /// The formula, or else what follows it on the plays where no continuation has it.
    fn or_else(&self, first: Path, second: Path) -> Path {
        let never = self.everywhere(&first.clone().negated());
        Path::any(vec![
            first,
            Path::all(vec![self.of_situations(|node| never[node]), second]),
        ])
    }

    fn path(&self, formula: &Formula, values: &Values) -> Path {
        let nodes = &self.tree.nodes;
        match formula {
            Atom(atom) if ["does", "sees", "effect"].contains(&atom.0) => {
                let atom = resolve(atom, values);
                let happens = |&(node, next): &(usize, Option<usize>)| {
                    next.is_some_and(|next| {
                        is_so(&atom, &nodes[next].step_facts, &nodes[node].facts)
                    })
                };
                Path::Given(self.paths.arcs.iter().map(happens).collect())
            }
            Atom(atom) => {
                let atom = resolve(atom, values);
                let facts = |node: usize| {
                    self.facts
                        .as_ref()
                        .map_or(&nodes[node].facts, |facts| &facts[node])
                };
                self.of_situations(|node| is_so(&atom, facts(node), facts(node)))
            }
            Given(_, truth) => self.of_situations(|node| truth[node]),
            Initial => self.of_situations(|node| node == 0),
            Equal(left, right) => {
                let left = resolve(left, values);
                let right = resolve(right, values);
                self.of_situations(|node| are_equal(&left, &right, &nodes[node].facts))
            }
            Not(operand) => self.path(operand, values).negated(),
            Binary("announce", sides) => self.announced(sides, values),
            Binary(sign, sides) => {
                let [a, b] = sides.each_ref().map(|side| self.path(side, values));
                match *sign {
                    "orelse" => self.or_else(a, b),
                    "andalso" => self.or_else(Path::all(vec![a.clone(), b]), a),
                    "and" => Path::all(vec![a, b]),
                    "or" => Path::any(vec![a, b]),
                    "->" => Path::any(vec![a.negated(), b]),
                    "<->" => Path::Count(1, 1, vec![a, b]).negated(),
                    _ => Path::Until([a, b].into()),
                }
            }
            Quantified(quantifier, variable, body) => {
                let with = |value: Ground| {
                    values
                        .clone()
                        .into_iter()
                        .chain([(*variable, value)])
                        .collect()
                };
                let instances: Vec<_> = domain(variable, self.tree)
                    .into_iter()
                    .map(|value| self.path(body, &with(value)))
                    .collect();
                match quantifier
                    .strip_prefix("exactly ")
                    .map(|count| count.parse().unwrap())
                {
                    Some(count) => Path::Count(count, count, instances),
                    None if *quantifier == "exists" => Path::any(instances),
                    None => Path::all(instances),
                }
            }
            Modal(operator, roles, body) => {
                let index = |role| {
                    self.tree
                        .roles
                        .iter()
                        .position(|known| *known == resolve(role, values))
                        .unwrap()
                };
                let known = self.knowledge(
                    operator,
                    &roles.iter().map(index).collect::<Vec<_>>(),
                    &self.path(body, values),
                );
                self.of_situations(|node| known[node])
            }
            KnowsValue(role) => {
                let whether = Modal(
                    "knows_whether",
                    vec![role.clone()],
                    fluent("f", vec![constant("W")]).into(),
                );
                self.path(&Quantified("forall", "W", whether.into()), values)
            }
            Temporal(operator, body) => {
                let body = self.path(body, values);
                let anything = self.of_situations(|_| true);
                match *operator {
                    "next" => Path::Next(body.negated().into()).negated(),
                    "always" => Path::Until([anything, body.negated()].into()).negated(),
                    _ => Path::Until([anything, body].into()),
                }
            }
        }
    }
}
