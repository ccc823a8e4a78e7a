//! Random games over a fixed vocabulary, with recursion, up to three roles, and the lenient readings.

use fastrand::Rng;

pub const VALUES: [&str; 3] = ["a", "b", "c"];

/// The helpers that every game has. Some are unsafe, and one negates itself.
const HELPERS: &str = "
    value(a). value(b). value(c). less(a, b). less(b, c).
    same(X, X).
    absent(X) :- not true(f(X)).
    joined(X, X).
    joined(X, Y) :- true(g(X, Z)), value(Z), joined(Z, Y), value(Y).
    winning(X) :- less(X, Y), true(f(Y)), not winning(Y).
    reached(Y) :- reached(X), true(g(X, Y)).
    effect(X) :- does(x, never(X)).
    echo :- reply. reply :- echo.
    idle :- true(p), true(q), true(f(a)).
";

struct Generator<'a> {
    random: &'a mut Rng,
    roles: Vec<&'static str>,
    text: String,
}

/// What a rule's body may use: each level has the relations of those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Fluents,
    Derived,
    Recursive,
    Moves,
    Effects,
}

impl Generator<'_> {
    fn term(&mut self, variables: &[&'static str]) -> &'static str {
        let variable = self.random.choice(variables).filter(|_| self.random.usize(..4) > 0);
        variable.copied().unwrap_or_else(|| self.random.choice(VALUES).unwrap())
    }

    fn role(&mut self) -> &'static str {
        self.random.choice(&self.roles).unwrap()
    }

    /// An atom that gives `x` its values.
    fn binder(&mut self, x: &str, level: Level, bound: &[&'static str]) -> String {
        let (other, role) = (self.term(bound), self.role());
        let mut atoms = vec![
            format!("value({x})"),
            format!("true(f({x}))"),
            format!("true(g({other}, {x}))"),
            format!("less({x}, {other})"),
        ];
        atoms.extend((level >= Level::Derived).then(|| format!("derived({x})")));
        atoms.extend((level >= Level::Recursive).then(|| format!("reached({x})")));
        atoms.extend(std::iter::repeat_n(format!("does({role}, m({x}))"), if level >= Level::Moves { 5 } else { 0 }));
        atoms.extend((level >= Level::Effects).then(|| format!("effect({x})")));
        self.random.choice(atoms).unwrap()
    }

    fn condition(&mut self, level: Level, bound: &[&'static str], depth: usize) -> String {
        let (x, y) = (self.term(bound), self.term(bound));
        match self.random.usize(..if depth == 0 { 9 } else { 16 }) {
            0 => format!("true({})", self.random.choice(["p", "q"]).unwrap()),
            1 => format!("distinct({x}, {y})"),
            2 => self
                .random
                .choice([
                    format!("same({x}, {y})"),
                    format!("absent({x})"),
                    format!("joined({x}, {y})"),
                    format!("winning({x})"),
                ])
                .unwrap(),
            3 => format!("not true(g({x}, L{}))", self.random.u32(..)),
            4 if level >= Level::Moves => format!("does({}, wait)", self.role()),
            4 if level >= Level::Recursive => "echo".into(),
            4..9 => self.binder(x, level, bound),
            9..13 => format!("not {}", self.condition(level, bound, depth - 1)),
            13 | 14 => {
                format!("or({}, {})", self.condition(level, bound, depth - 1), self.condition(level, bound, depth - 1))
            }
            _ => format!("not and({}, {})", self.binder(x, level, bound), self.binder(y, level, bound)),
        }
    }

    /// Adds some rules. `$` in the head stands for a random argument, and `@` for a role.
    fn rules(&mut self, count: std::ops::RangeInclusive<usize>, head: &str, level: Level) {
        for _ in 0..self.random.usize(count) {
            let variables = &["X", "Y", "Z"][..self.random.usize(..=head.matches('$').count() + 1)];
            let mut body: Vec<_> =
                (0..variables.len()).map(|i| self.binder(variables[i], level, &variables[..i])).collect();
            body.extend(
                (0..self.random.usize(usize::from(body.is_empty())..=2))
                    .map(|_| self.condition(level, variables, 2))
                    .collect::<Vec<_>>(),
            );
            self.random.shuffle(&mut body);
            let fill = |c: char| match c {
                '$' => self.term(variables).to_owned(),
                '@' => self.role().to_owned(),
                other => other.to_string(),
            };
            let head: String = head.chars().map(fill).collect();
            self.text += &format!("{head} :- {}.\n", body.join(", "));
        }
    }

    fn maybe(&mut self, percent: usize, rule: &str) {
        if self.random.usize(..100) < percent {
            self.text += &format!("{rule}\n");
        }
    }
}

/// A game that ends after at most `steps` steps, or with `None` may go on for ever.
pub fn game(random: &mut Rng, steps: Option<usize>) -> String {
    let roles = random
        .choice([&["x"][..], &["x", "y"], &["x", "y"], &["x", "random"], &["x", "y", "random"], &["x", "y", "z"]])
        .unwrap();
    let mut game = Generator { random, roles: roles.to_vec(), text: HELPERS.to_owned() };
    for role in roles {
        game.maybe(100, &format!("role({role})."));
        game.maybe(93, &format!("legal({role}, wait)."));
        game.maybe(40, &format!("legal({role}, m({})).", VALUES[role.len() % 3]));
        game.rules(1..=2, &format!("legal({role}, m($))"), Level::Recursive);
    }
    for fluent in ["p", "q", "f(a)", "f(b)", "f(c)", "g(a,b)", "g(b,c)", "g(c,a)", "g(b,a)"] {
        game.maybe(45, &format!("init({fluent})."));
    }
    game.rules(1..=2, "derived($)", Level::Fluents);
    game.rules(1..=2, "reached($)", Level::Derived);
    game.rules(0..=1, "reply", Level::Derived);
    game.rules(1..=2, "effect($)", Level::Moves);
    game.maybe(30, "effect(Y) :- effect(X), true(g(X, Y)).");
    for (count, fluent) in [(1..=2, "p"), (0..=1, "q"), (1..=3, "f($)"), (1..=2, "g($, $)")] {
        game.rules(count, &format!("next({fluent})"), Level::Effects);
    }
    game.maybe(
        20,
        "next(F) :- true(F), not effect(a), distinct(F, step(0)), distinct(F, step(1)), distinct(F, step(2)).",
    );
    game.maybe(60, "next(f(X)) :- true(f(X)), not effect(X).");
    game.maybe(70, "next(g(X, Y)) :- true(g(X, Y)), not effect(Y).");
    let mover = game.role();
    game.maybe(60, &format!("next(f(X)) :- does({mover}, m(X))."));
    game.rules(0..=4, "sees(@, s($))", Level::Effects);
    game.maybe(10, "sees(x, t) :- next(p).");
    game.rules(0..=2, "goal(@, 100)", Level::Recursive);
    game.maybe(50, "goal(R, 0) :- role(R), not goal(R, 100).");
    game.maybe(30, "terminal :- true(q), derived(b), not true(step(0)).");
    if let Some(steps) = steps {
        game.maybe(100, &format!("init(step(0)). terminal :- true(step({steps}))."));
        (0..steps).for_each(|step| game.maybe(100, &format!("next(step({})) :- true(step({step})).", step + 1)));
    }
    game.text
}

/// An endless game with an opening, in which one role sets a value for good. `late` holds from the fifth step on.
pub fn game_with_opening(random: &mut Rng) -> String {
    let mut text = game(random, None).replace("legal(", "allowed(");
    let setter = random
        .choice(["x", "y", "random"].map(|role| if text.contains(&format!("role({role}).")) { role } else { "x" }))
        .unwrap();
    text += &format!(
        "init(clock(0)). tick(0,1). tick(1,2). tick(2,3). tick(3,4). tick(4,5). tick(5,5).
        next(clock(U)) :- true(clock(T)), tick(T,U). late :- true(clock(5)).
        legal(R, M) :- allowed(R, M), not true(clock(0)).
        legal(R, wait) :- role(R), distinct(R, {setter}), true(clock(0)).
        legal({setter}, set(X)) :- value(X), true(clock(0)).
        next(k(X)) :- does({setter}, set(X)). next(k(X)) :- true(k(X)).\n"
    );
    for rule in [
        "next(f(X)) :- does(R, set(X)).",
        "next(g(X, a)) :- does(R, set(X)).",
        "next(f(X)) :- true(k(X)).",
        "sees(x, s(X)) :- true(k(X)), next(f(X)).",
    ] {
        text += if random.bool() { rule } else { "" };
    }
    text
}

/// A game of three steps in which moves, effects and percepts depend on what is known.
pub fn game_with_knowledge(random: &mut Rng) -> String {
    let mut text = game(random, Some(3));
    let roles: Vec<_> =
        ["x", "y", "z", "random"].into_iter().filter(|role| text.contains(&format!("role({role})."))).collect();
    for rule in [
        "marked(X) :- true(f(X)). marked(X) :- derived(X).",
        "legal(@, m(a)). next(f(X)) :- does(R, m(X)), not true(f(X)). sees(x, t) :- true(step(9)).",
        "wise(X) :- knows(@, marked(X)).",
        "wise(X) :- value(X), not knows(@, reached(X)), true(f(X)).",
        "legal(@, m(X)) :- wise(X).",
        "next(f(X)) :- knows(marked(X)), not knows(reached(X)).",
        "next(q) :- knows(@, wise(X)), not knows(wise(X)).",
        "sees(@, s(X)) :- role(R), knows(R, wise(X)), distinct(R, x).",
    ] {
        text += &format!("{}\n", rule.replace('@', random.choice(&roles).unwrap()));
    }
    text
}
