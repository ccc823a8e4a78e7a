//! Random formulas in the vocabulary of [`crate::games`].

use std::fmt::{self, Display};

use fastrand::Rng;

use crate::games::VALUES;
use crate::reference::{Ground, Tree, constant, name, numeral};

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
            Atom(Ground(sign @ ("<" | "<=" | ">" | ">="), sides)) => {
                write!(f, "{} {sign} {}", sides[0], sides[1])
            }
            Atom(atom) => atom.fmt(f),
            Given(text, _) => f.write_str(text),
            Initial => f.write_str("initial"),
            Equal(left, right) => write!(f, "{left} = {right}"),
            Not(operand) => write!(f, "not {operand}"),
            Binary(name @ ("until" | "announce"), sides) => {
                write!(f, "{name}({}, {})", sides[0], sides[1])
            }
            Binary(sign, sides) => write!(f, "({} {sign} {})", sides[0], sides[1]),
            Quantified(quantifier, variable, body) => {
                write!(f, "({quantifier} {variable}: {body})")
            }
            Modal(operator @ ("everyone" | "common" | "distributed"), roles, body) => {
                write!(
                    f,
                    "{operator}([{}], {body})",
                    roles
                        .iter()
                        .map(Ground::to_string)
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            }
            Modal(operator, roles, body) => write!(f, "{operator}({}, {body})", roles[0]),
            KnowsValue(role) => write!(f, "knows({role}, f)"),
            Temporal(operator, body) => write!(f, "{operator}({body})"),
        }
    }
}

pub const TIME: [&str; 7] = [
    "next(",
    "always(",
    "eventually(",
    "until(",
    "does(",
    "sees(",
    "effect(",
];
/// The relations that may rest on knowledge in the rules.
pub const KNOWING: [&str; 4] = ["wise(", "sure(", "legal(", "goal("];

impl Formula {
    pub fn mentions(&self, words: &[&str]) -> bool {
        let text = self.to_string();
        words.iter().any(|word| text.contains(word))
    }

    /// Whether it has one of these words in what holds after an announcement.
    pub fn announces_before(&self, words: &[&str]) -> bool {
        match self {
            Binary("announce", sides) if sides[1].mentions(words) => true,
            Binary(_, sides) => sides.iter().any(|side| side.announces_before(words)),
            Not(body) | Quantified(_, _, body) | Modal(_, _, body) | Temporal(_, body) => {
                body.announces_before(words)
            }
            _ => false,
        }
    }
}

pub fn fluent(name: &'static str, args: Vec<Ground>) -> Formula {
    Atom(Ground("true", vec![Ground(name, args)]))
}

fn call<const N: usize>(name: &'static str, args: [Ground; N]) -> Ground {
    Ground(name, args.into())
}

fn both(first: Formula, second: Formula) -> Formula {
    Binary("and", [first, second].into())
}

/// All values for which a variable's guard can hold, by the first letter of its name.
pub fn domain(variable: &str, tree: &Tree) -> Vec<Ground> {
    let numbers = || (-4..=4).map(numeral);
    match &variable[..1] {
        "R" => tree.roles.clone(),
        "N" => numbers().collect(),
        "M" => {
            let steps = numbers()
                .filter(|_| tree.has_integers())
                .map(|number| call("go", [number]));
            VALUES
                .into_iter()
                .map(|value| call("m", [constant(value)]))
                .chain(steps)
                .collect()
        }
        _ => VALUES.map(constant).to_vec(),
    }
}

/// Makes formulas. Each variable is guarded, so that its range does not matter.
pub struct Generator<'a> {
    pub random: &'a mut Rng,
    pub tree: &'a Tree,
    /// The variables in scope, innermost last.
    pub variables: Vec<&'static str>,
    pub with_time: bool,
    pub with_common: bool,
    /// Whether there may be announcements that no formula without them can stand for.
    pub with_any_announcement: bool,
}

impl<'a> Generator<'a> {
    pub fn new(random: &'a mut Rng, tree: &'a Tree) -> Self {
        Self {
            random,
            tree,
            variables: Vec::new(),
            with_time: false,
            with_common: true,
            with_any_announcement: false,
        }
    }

    /// Half of the time, the innermost variable whose name starts with this letter, if there is
    /// one.
    fn variable(&mut self, sort: char) -> Option<Ground> {
        let innermost = self
            .variables
            .iter()
            .rfind(|variable| variable.starts_with(sort));
        innermost
            .filter(|_| self.random.usize(..3) > 0)
            .map(|variable| constant(variable))
    }

    pub fn role(&mut self) -> Ground {
        self.variable('R')
            .unwrap_or_else(|| self.random.choice(&self.tree.roles).unwrap().clone())
    }

    fn value(&mut self) -> Ground {
        self.variable('X')
            .unwrap_or_else(|| constant(self.random.choice(VALUES).unwrap()))
    }

    fn choice(&mut self) -> Ground {
        self.variable('M').unwrap_or_else(|| {
            match self.tree.has_integers() && self.random.usize(..3) == 0 {
                true => call("go", [self.sum()]),
                false => call("m", [self.value()]),
            }
        })
    }

    /// A numeral or an integer variable, which is between -2 and 2.
    fn small_number(&mut self) -> Ground {
        match self.random.usize(..4) {
            0 => numeral(self.random.i64(-2..=2)),
            1 => call("h", [self.value()]),
            _ => constant("n"),
        }
    }

    fn sum(&mut self) -> Ground {
        let first = self.variable('N').unwrap_or_else(|| self.small_number());
        call(
            self.random.choice(["add", "sub", "min", "max"]).unwrap(),
            [first, self.small_number()],
        )
    }

    fn number(&mut self) -> Ground {
        if self.random.usize(..3) == 0 {
            self.sum()
        } else {
            self.variable('N').unwrap_or_else(|| self.small_number())
        }
    }

    fn comparison(&mut self) -> Formula {
        match self.random.usize(..8) {
            0 | 1 => Equal(self.number(), self.number()),
            2 => Atom(call("level", [self.sum()])),
            3 => Atom(call(
                "between",
                [self.number(), self.number(), self.number()],
            )),
            sign => Atom(call(
                ["<", "<=", ">", ">="][sign - 4],
                [self.number(), self.number()],
            )),
        }
    }

    pub fn atom(&mut self) -> Formula {
        let has = |sort| {
            self.variables
                .iter()
                .any(|variable| variable.starts_with(sort))
        };
        if has('M') && self.random.bool() {
            return Atom(call("legal", [self.role(), self.choice()]));
        } else if self.tree.has_integers() && self.random.usize(..if has('N') { 2 } else { 4 }) == 0
        {
            return self.comparison();
        } else if self.tree.has_knowledge() && self.random.usize(..4) == 0 {
            return Atom(call(
                self.random.choice(["wise", "sure"]).unwrap(),
                [self.value()],
            ));
        }
        match self.random.usize(..if self.with_time { 17 } else { 14 }) {
            0 => fluent("p", Vec::new()),
            1 => fluent("q", Vec::new()),
            2..=4 => fluent("f", vec![self.value()]),
            5 => fluent("g", vec![self.value(), self.value()]),
            6 => Atom(call("derived", [self.value()])),
            7 => Atom(call("reached", [self.value()])),
            8 => Atom(call("legal", [self.role(), self.choice()])),
            9 => self
                .random
                .choice([Atom(constant("terminal")), Initial, Atom(constant("echo"))])
                .unwrap(),
            10 => Atom(call("goal", [self.role(), constant("100")])),
            11 => Atom(call("joined", [self.value(), self.value()])),
            12 => Atom(call("winning", [self.value()])),
            13 if self.random.bool() => Equal(self.value(), self.value()),
            13 => Equal(self.choice(), call("m", [self.value()])),
            14 => Atom(call("does", [self.role(), self.choice()])),
            15 => Atom(call("sees", [self.role(), call("s", [self.value()])])),
            _ => Atom(call("effect", [self.value()])),
        }
    }

    pub fn formula(&mut self, depth: usize) -> Formula {
        if depth == 0 {
            return self.atom();
        }
        let inner = |generator: &mut Self| {
            let depth = if generator.random.usize(..4) == 0 {
                0
            } else {
                depth - 1
            };
            generator.formula(depth)
        };
        if depth > 1 && self.random.usize(..7) == 0 {
            return self.announcement(depth);
        }
        match self.random.usize(..if self.with_time { 24 } else { 17 }) {
            0 | 1 => Not(inner(self).into()),
            2..=4 => Binary(
                self.random.choice(["and", "or", "->", "<->"]).unwrap(),
                [inner(self), inner(self)].into(),
            ),
            5..=9 => Modal(
                self.random
                    .choice(["knows", "knows", "possible", "knows_whether"])
                    .unwrap(),
                vec![self.role()],
                inner(self).into(),
            ),
            10..=12 => {
                let operators = &["everyone", "distributed", "common", "common"]
                    [..2 + 2 * usize::from(self.with_common)];
                let group = (0..self.random.usize(2..=3)).map(|_| self.role()).collect();
                Modal(
                    self.random.choice(operators).unwrap(),
                    group,
                    inner(self).into(),
                )
            }
            13 => KnowsValue(self.role()),
            14..=16 => self.quantified(depth),
            17..=20 => Temporal(
                self.random
                    .choice(["next", "next", "always", "eventually"])
                    .unwrap(),
                inner(self).into(),
            ),
            choice => Binary(
                ["until", "orelse", "andalso"][choice - 21],
                [inner(self), inner(self)].into(),
            ),
        }
    }

    pub fn announcement(&mut self, depth: usize) -> Formula {
        let news_depth = self.random.usize(..depth);
        let (news, has_knowledge) = (self.formula(news_depth), self.tree.has_knowledge());
        let is_any = self.with_any_announcement && self.tree.twins.is_empty();
        let mut avoided = Vec::new();
        avoided.extend((!is_any).then_some("common("));
        avoided.extend(TIME.iter().filter(|_| !is_any || has_knowledge));
        avoided.extend(
            KNOWING
                .iter()
                .filter(|_| has_knowledge && (!is_any || self.with_time)),
        );
        let heeding = [
            &["know", "possible(", "everyone(", "common(", "distributed("][..],
            &KNOWING[..2],
        ]
        .concat();
        let bodies = std::iter::repeat_with(|| self.formula(depth - 1));
        let body = bodies
            .into_iter()
            .find(|body| body.mentions(&heeding) && !body.mentions(&avoided));
        Binary("announce", [news, body.unwrap()].into())
    }

    /// A formula that is false for any value of a variable outside its domain.
    fn guard(&mut self, variable: &'static str) -> Formula {
        let term = constant(variable);
        match (&variable[..1], self.random.usize(..4)) {
            ("R", _) => Atom(call("role", [term])),
            ("N", 0) => Equal(
                term,
                call("add", [self.small_number(), self.small_number()]),
            ),
            ("N", 1) => Equal(self.small_number(), term),
            ("N", 2) => Atom(call("legal", [self.role(), call("go", [term])])),
            ("N", _) => Atom(call(
                "between",
                [numeral(self.random.i64(-2..=0)), term, self.small_number()],
            )),
            ("M", _) => {
                let inner = name(&format!(
                    "{}{variable}",
                    if self.tree.has_integers() && self.random.bool() {
                        "N"
                    } else {
                        "X"
                    }
                ));
                Quantified("exists", inner, self.equated(variable, inner).into())
            }
            (_, 0) => Atom(call("value", [term])),
            (_, 1) => Modal(
                "possible",
                vec![self.role()],
                fluent("f", vec![term]).into(),
            ),
            (_, 2) => Modal(
                "knows",
                vec![self.role()],
                Atom(call("reached", [term])).into(),
            ),
            _ => fluent("f", vec![term]),
        }
    }

    /// A guard for `inner`, and that `variable` is a move made of it, in some order.
    pub fn equated(&mut self, variable: &'static str, inner: &'static str) -> Formula {
        let mut sides = [
            constant(variable),
            call(
                if inner.starts_with('N') { "go" } else { "m" },
                [constant(inner)],
            ),
        ];
        self.random.shuffle(&mut sides);
        let [left, right] = sides;
        let (equation, guard) = (Equal(left, right), self.guard(inner));
        if self.random.bool() {
            both(equation, guard)
        } else {
            both(guard, equation)
        }
    }

    /// A guard for a variable, and a formula in which it is free.
    pub fn guarded(&mut self, variable: &'static str, depth: usize) -> [Formula; 2] {
        let guard = self.guard(variable);
        self.variables.push(variable);
        let body = self.formula(depth);
        self.variables.pop();
        [guard, body]
    }

    /// The name for a new variable of any sort.
    pub fn new_variable(&mut self, number: usize) -> &'static str {
        let sorts = &["X", "X", "R", "M", "N", "N"][..if self.tree.has_integers() { 6 } else { 4 }];
        name(&format!("{}{number}", self.random.choice(sorts).unwrap()))
    }

    fn quantified(&mut self, depth: usize) -> Formula {
        let variable = self.new_variable(depth);
        let quantifier = self
            .random
            .choice([
                "exists",
                "forall",
                "exists",
                "forall",
                "exactly 1",
                "exactly 2",
            ])
            .unwrap();
        let sides = self.guarded(variable, depth - 1);
        Quantified(
            quantifier,
            variable,
            Binary(
                if quantifier == "forall" { "->" } else { "and" },
                sides.into(),
            )
            .into(),
        )
    }
}
