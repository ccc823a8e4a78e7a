//! Random formulas, and their meaning by the definitions: on every point of every complete play.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use fastrand::Rng;

use crate::games::VALUES;
use crate::reference::{Ground, Tree, name};

#[derive(Clone, Debug)]
pub enum Formula {
    /// Arguments that start with a capital are variables.
    Atom(Ground),
    Initial,
    Equal(Ground, Ground),
    Not(Box<Formula>),
    Binary(&'static str, Box<[Formula; 2]>),
    /// `exists`, `forall` or `exactly N`.
    Quantified(&'static str, &'static str, Box<Formula>),
    Modal(&'static str, Vec<Ground>, Box<Formula>),
    /// `knows(R, f)` for the fluent `f/1`.
    KnowsValue(Ground),
    Temporal(&'static str, Box<Formula>),
    /// A formula whose truth in each situation has been worked out elsewhere.
    Given(String, Vec<bool>),
}

use Formula::*;

impl Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Atom(atom) => atom.fmt(f),
            Given(text, _) => f.write_str(text),
            Initial => f.write_str("initial"),
            Equal(left, right) => write!(f, "{left} = {right}"),
            Not(operand) => write!(f, "not {operand}"),
            Binary("until", sides) => write!(f, "until({}, {})", sides[0], sides[1]),
            Binary(sign, sides) => write!(f, "({} {sign} {})", sides[0], sides[1]),
            Quantified(quantifier, variable, body) => write!(f, "({quantifier} {variable}: {body})"),
            Modal(operator @ ("everyone" | "common" | "distributed"), roles, body) => {
                write!(
                    f,
                    "{operator}([{}], {body})",
                    roles.iter().map(Ground::to_string).collect::<Vec<_>>().join(", ")
                )
            }
            Modal(operator, roles, body) => write!(f, "{operator}({}, {body})", roles[0]),
            KnowsValue(role) => write!(f, "knows({role}, f)"),
            Temporal(operator, body) => write!(f, "{operator}({body})"),
        }
    }
}

pub fn constant(text: &str) -> Ground {
    Ground(name(text), Vec::new())
}

pub fn fluent(name: &'static str, args: Vec<Ground>) -> Formula {
    Atom(Ground("true", vec![Ground(name, args)]))
}

/// Makes formulas in the vocabulary of [`crate::games`]. Each variable is guarded, so that its range does not matter.
pub struct Generator<'a> {
    pub random: &'a mut Rng,
    pub roles: Vec<Ground>,
    pub values: Vec<Ground>,
    pub with_time: bool,
    pub with_common: bool,
}

impl<'a> Generator<'a> {
    pub fn new(random: &'a mut Rng, tree: &Tree) -> Self {
        Self {
            random,
            roles: tree.roles.clone(),
            values: VALUES.map(constant).to_vec(),
            with_time: false,
            with_common: true,
        }
    }

    pub fn role(&mut self) -> Ground {
        self.random.choice(&self.roles).unwrap().clone()
    }

    fn value(&mut self) -> Ground {
        // The innermost variable, if there is one, is the likeliest.
        if self.random.bool() { self.values.last() } else { self.random.choice(&self.values) }.unwrap().clone()
    }

    pub fn atom(&mut self) -> Formula {
        match self.random.usize(..if self.with_time { 17 } else { 14 }) {
            0 => fluent("p", Vec::new()),
            1 => fluent("q", Vec::new()),
            2..=4 => fluent("f", vec![self.value()]),
            5 => fluent("g", vec![self.value(), self.value()]),
            6 => Atom(Ground("derived", vec![self.value()])),
            7 => Atom(Ground("reached", vec![self.value()])),
            8 => Atom(Ground("legal", vec![self.role(), Ground("m", vec![self.value()])])),
            9 => self.random.choice([Atom(constant("terminal")), Initial, Atom(constant("echo"))]).unwrap(),
            10 => Atom(Ground("goal", vec![self.role(), constant("100")])),
            11 => Atom(Ground("joined", vec![self.value(), self.value()])),
            12 => Atom(Ground("winning", vec![self.value()])),
            13 => Equal(self.value(), self.value()),
            14 => Atom(Ground("does", vec![self.role(), Ground("m", vec![self.value()])])),
            15 => Atom(Ground("sees", vec![self.role(), Ground("s", vec![self.value()])])),
            _ => Atom(Ground("effect", vec![self.value()])),
        }
    }

    pub fn formula(&mut self, depth: usize) -> Formula {
        if depth == 0 {
            return self.atom();
        }
        let inner = |generator: &mut Self| {
            let depth = if generator.random.usize(..4) == 0 { 0 } else { depth - 1 };
            generator.formula(depth)
        };
        match self.random.usize(..if self.with_time { 22 } else { 15 }) {
            0 | 1 => Not(inner(self).into()),
            2..=4 => Binary(self.random.choice(["and", "or", "->", "<->"]).unwrap(), [inner(self), inner(self)].into()),
            5..=9 => Modal(
                self.random.choice(["knows", "knows", "possible", "knows_whether"]).unwrap(),
                vec![self.role()],
                inner(self).into(),
            ),
            10 | 11 => {
                let operators = &["everyone", "distributed", "common"][..2 + usize::from(self.with_common)];
                Modal(self.random.choice(operators).unwrap(), vec![self.role(), self.role()], inner(self).into())
            }
            12 => KnowsValue(self.role()),
            13 | 14 => self.quantified(depth),
            15..=18 => {
                Temporal(self.random.choice(["next", "next", "always", "eventually"]).unwrap(), inner(self).into())
            }
            choice => Binary(["until", "orelse", "andalso"][choice - 19], [inner(self), inner(self)].into()),
        }
    }

    /// A formula in which `variable` is free, and which is false for any value outside the variable's range.
    pub fn guarded(&mut self, variable: &'static str, depth: usize, negate_body: bool) -> [Formula; 2] {
        let term = constant(variable);
        let (guard, of_roles) = match self.random.usize(..5) {
            0 => (Atom(Ground("role", vec![term.clone()])), true),
            1 => (Atom(Ground("value", vec![term.clone()])), false),
            2 => (Modal("possible", vec![self.role()], fluent("f", vec![term.clone()]).into()), false),
            3 => (Modal("knows", vec![self.role()], Atom(Ground("reached", vec![term.clone()])).into()), false),
            _ => (fluent("f", vec![term.clone()]), false),
        };
        if of_roles { &mut self.roles } else { &mut self.values }.push(term);
        let body = self.formula(depth);
        if of_roles { &mut self.roles } else { &mut self.values }.pop();
        [guard, if negate_body { Not(body.into()) } else { body }]
    }

    fn quantified(&mut self, depth: usize) -> Formula {
        let variable = name(&format!("X{depth}"));
        let quantifier =
            self.random.choice(["exists", "forall", "exists", "forall", "exactly 1", "exactly 2"]).unwrap();
        let sides = self.guarded(variable, depth - 1, false);
        Quantified(quantifier, variable, Binary(if quantifier == "forall" { "->" } else { "and" }, sides.into()).into())
    }
}

/// The points of a tree: each situation on each complete play through it, in the order of the plays.
pub struct Meaning<'a> {
    tree: &'a Tree,
    /// A situation, and the next on the same play.
    points: Vec<(usize, Option<usize>)>,
}

pub type Values = BTreeMap<&'static str, Ground>;

fn resolve(term: &Ground, values: &Values) -> Ground {
    values
        .get(term.0)
        .cloned()
        .unwrap_or_else(|| Ground(term.0, term.1.iter().map(|arg| resolve(arg, values)).collect()))
}

impl<'a> Meaning<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        let mut points = Vec::new();
        for leaf in (0..tree.nodes.len()).filter(|&node| tree.nodes[node].children.is_empty()) {
            let backwards =
                std::iter::successors(Some((leaf, None)), |&(node, _)| Some((tree.nodes[node].parent?, Some(node))));
            points.extend(backwards.collect::<Vec<_>>().into_iter().rev());
        }
        Self { tree, points }
    }

    /// For each situation, whether the formula holds on every continuation.
    pub fn of(&self, formula: &Formula, values: &Values) -> Vec<bool> {
        self.everywhere(&self.on_points(formula, values))
    }

    /// For each situation, whether the formula holds in the one before on every play through both.
    pub fn on_the_way_to(&self, formula: &Formula) -> Vec<bool> {
        let mut holds = vec![true; self.tree.nodes.len()];
        for (point, truth) in self.points.iter().zip(self.on_points(formula, &Values::new())) {
            point.1.into_iter().for_each(|next| holds[next] &= truth);
        }
        holds
    }

    fn everywhere(&self, truth: &[bool]) -> Vec<bool> {
        let mut holds = vec![true; self.tree.nodes.len()];
        self.points.iter().zip(truth).for_each(|(point, truth)| holds[point.0] &= truth);
        holds
    }

    /// For each situation, whether `holds` in all that look like it to these roles together.
    fn known(&self, roles: &[usize], holds: &[bool]) -> Vec<bool> {
        let views = |node: usize| roles.iter().map(|&role| &self.tree.nodes[node].views[role]).collect::<Vec<_>>();
        let doubted: std::collections::BTreeSet<_> = (0..holds.len()).filter(|&node| !holds[node]).map(views).collect();
        (0..holds.len()).map(|node| !doubted.contains(&views(node))).collect()
    }

    fn knowledge(&self, operator: &str, roles: &[usize], truth: &[bool]) -> Vec<bool> {
        let (yes, no) = (self.everywhere(truth), self.everywhere(&truth.iter().map(|t| !t).collect::<Vec<_>>()));
        let everyone = |holds: &[bool]| {
            let each: Vec<_> = roles.iter().map(|&role| self.known(&[role], holds)).collect();
            (0..holds.len()).map(|node| each.iter().all(|known| known[node])).collect::<Vec<_>>()
        };
        match operator {
            "knows" | "distributed" => self.known(roles, &yes),
            "possible" => self.known(roles, &no).iter().map(|known| !known).collect(),
            "knows_whether" => {
                self.known(roles, &yes).iter().zip(self.known(roles, &no)).map(|(yes, no)| *yes || no).collect()
            }
            "everyone" => everyone(&yes),
            _ => std::iter::successors(Some(yes), |holds| Some(everyone(holds)).filter(|next| next != holds))
                .last()
                .unwrap(),
        }
    }

    fn on_points(&self, formula: &Formula, values: &Values) -> Vec<bool> {
        let nodes = &self.tree.nodes;
        let each = |truth: &dyn Fn(usize) -> bool| (0..self.points.len()).map(truth).collect::<Vec<_>>();
        let onwards =
            |start: usize| std::iter::successors(Some(start), |&point| self.points[point].1.map(|_| point + 1));
        match formula {
            Atom(atom) => {
                let (atom, of_step) = (resolve(atom, values), ["does", "sees", "effect"].contains(&atom.0));
                each(&|point| match self.points[point] {
                    (_, next) if of_step => next.is_some_and(|next| nodes[next].step_facts.contains(&atom)),
                    (node, _) => nodes[node].facts.contains(&atom),
                })
            }
            Given(_, truth) => each(&|point| truth[self.points[point].0]),
            Initial => each(&|point| self.points[point].0 == 0),
            Equal(left, right) => each(&|_| resolve(left, values) == resolve(right, values)),
            Not(operand) => self.on_points(operand, values).iter().map(|truth| !truth).collect(),
            Binary(sign, sides) => {
                let [a, b] = sides.each_ref().map(|side| self.on_points(side, values));
                let never = |truth: &dyn Fn(usize) -> bool| self.everywhere(&each(&|point| !truth(point)));
                let (never_a, never_both) = (never(&|point| a[point]), never(&|point| a[point] && b[point]));
                each(&|point| match *sign {
                    "orelse" => a[point] || never_a[self.points[point].0] && b[point],
                    "andalso" => a[point] && (b[point] || never_both[self.points[point].0]),
                    "and" => a[point] && b[point],
                    "or" => a[point] || b[point],
                    "->" => !a[point] || b[point],
                    "<->" => a[point] == b[point],
                    _ => onwards(point).find(|&later| b[later] || !a[later]).is_some_and(|later| b[later]),
                })
            }
            Quantified(quantifier, variable, body) => {
                let with = |value: &Ground| values.clone().into_iter().chain([(*variable, value.clone())]).collect();
                let instances: Vec<_> =
                    self.tree.constants.iter().map(|value| self.on_points(body, &with(value))).collect();
                each(&|point| match (*quantifier, instances.iter().filter(|truth| truth[point]).count()) {
                    ("exists", count) => count > 0,
                    ("forall", count) => count == instances.len(),
                    (exactly, count) => exactly == format!("exactly {count}"),
                })
            }
            Modal(operator, roles, body) => {
                // A value that is no role fails its guard, so any role may stand in for it.
                let index =
                    |role| self.tree.roles.iter().position(|known| *known == resolve(role, values)).unwrap_or(0);
                let known = self.knowledge(
                    operator,
                    &roles.iter().map(index).collect::<Vec<_>>(),
                    &self.on_points(body, values),
                );
                each(&|point| known[self.points[point].0])
            }
            KnowsValue(role) => {
                let whether = Modal("knows_whether", vec![role.clone()], fluent("f", vec![constant("W")]).into());
                self.on_points(&Quantified("forall", "W", whether.into()), values)
            }
            Temporal(operator, body) => {
                let truth = self.on_points(body, values);
                each(&|point| match *operator {
                    "next" => onwards(point).nth(1).is_none_or(|next| truth[next]),
                    "always" => onwards(point).all(|later| truth[later]),
                    _ => onwards(point).any(|later| truth[later]),
                })
            }
        }
    }
}
