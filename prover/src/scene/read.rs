//! The grammar of scenes.
//!
//! As in SMCDEL, `->` and `iff` bind least, `&` and `|` bind alike, and all four group to the left.
//! `K`, `Kw`, `Forall` and `Exists` reach as far right as they can. Every other operator takes just
//! the next operand.

use super::tokens::Tokens;
use super::{Kind, MAX_NESTING, MAX_VARIABLES, Operator, Query, Scene};
use crate::budget::{Budget, Meter};
use crate::circuit::Wire;
use crate::diagnostic::{Diagnostic, listing, nearest};
use crate::error::Result;
use crate::interner::Map;
use crate::query::Announcement;
use crate::syntax::{Source, Span};

const LAYOUT: &str = "a scene is `VARS 1, 2  LAW Top  OBS a: 1  b: 2`, and then queries with `VALID?`, `WHERE?` or `TRUE? {1}`";
const JOINING: &str = "formulas are joined by `&`, `|`, `->` and `iff`";
const MAX_WARNINGS: usize = 20;

struct Reader<'a> {
    tokens: Tokens<'a>,
    scene: Scene,
    agents: Map<&'a str, usize>,
    /// Whether the formula at hand must be Boolean, and what it then belongs to.
    boolean_for: Option<&'static str>,
    depth: usize,
    meter: Meter,
}

pub(super) fn scene(source: &Source, budget: &Budget) -> Result<Scene> {
    let mut reader = Reader {
        tokens: Tokens::new(source),
        scene: Scene::default(),
        agents: Map::default(),
        boolean_for: None,
        depth: 0,
        meter: Meter::new(budget),
    };
    reader.variables()?;
    reader.tokens.expect("LAW", LAYOUT)?;
    reader.scene.law = Some(reader.boolean("the law")?);
    reader.observations()?;
    while !reader.tokens.next.is_empty() {
        reader.query()?;
        reader.spend(16)?;
    }
    Ok(reader.scene)
}

impl<'a> Reader<'a> {
    fn error(&self, code: &'static str, span: Span, message: String) -> Diagnostic {
        self.tokens.source.error(code, span, message)
    }

    fn spend(&mut self, steps: usize) -> Result<()> {
        if self.meter.spend(steps)? {
            // A table that grows is there twice, and each item comes back in the game or the answers.
            let Scene {
                agents,
                circuit,
                operators,
                queries,
                ..
            } = &self.scene;
            let items = agents.len() + operators.len() + queries.len();
            self.meter.hold(2 * circuit.bytes() + 768 * items)?;
        }
        Ok(())
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.tokens.eat(",") {
            self.spend(4)?;
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn number(&mut self) -> Result<u32> {
        let number = self.tokens.next.parse().map_err(|_| {
            self.tokens
                .expected("a variable")
                .hint(format!("a variable is a number from 0 to {}", u32::MAX))
        })?;
        self.tokens.advance();
        Ok(number)
    }

    fn variable(&mut self) -> Result<usize> {
        let (span, number) = (self.tokens.span, self.number()?);
        Ok(self.scene.variables.binary_search(&number).map_err(|_| {
            self.error(
                "unknown-variable",
                span,
                format!("the scene has no variable {number}"),
            )
            .hint("add it to `VARS`")
        })?)
    }

    fn variables_or_none(&mut self) -> Result<Vec<usize>> {
        if self.tokens.is_at_number() {
            self.list(Self::variable)
        } else {
            Ok(Vec::new())
        }
    }

    fn agent(&mut self) -> Result<usize> {
        if !self.tokens.is_at_name() {
            return Err(self
                .tokens
                .expected("an agent")
                .hint("agents have the names that `OBS` gives them")
                .into());
        }
        let (span, name) = (self.tokens.span, self.tokens.advance());
        Ok(self.agents.get(name).copied().ok_or_else(|| {
            let names: Vec<_> = self
                .scene
                .agents
                .iter()
                .map(|agent| agent.0.clone())
                .collect();
            let hint = nearest(name, &names)
                .map_or(format!("the agents are {}", listing(&names)), |near| {
                    format!("did you mean `{near}`?")
                });
            self.error(
                "unknown-role",
                span,
                format!("the scene has no agent `{name}`"),
            )
            .hint(hint)
        })?)
    }

    fn variables(&mut self) -> Result<()> {
        let span = self.tokens.span;
        self.tokens.expect("VARS", LAYOUT)?;
        let mut numbers = self.list(Self::number)?;
        numbers.sort_unstable();
        numbers.dedup();
        if numbers.len() > MAX_VARIABLES {
            let error = self.error(
                "too-many-variables",
                span,
                format!("there are {} variables", numbers.len()),
            );
            return Err(error.hint(format!("the limit is {MAX_VARIABLES}")).into());
        }
        for _ in &numbers {
            self.scene.circuit.input();
        }
        self.scene.variables = numbers;
        Ok(())
    }

    fn observations(&mut self) -> Result<()> {
        self.tokens.expect("OBS", LAYOUT)?;
        while self.tokens.is_at_name() {
            let (span, name) = (self.tokens.span, self.tokens.advance());
            self.tokens.expect(":", LAYOUT)?;
            if self.agents.insert(name, self.scene.agents.len()).is_some() {
                let error = self.error("name-taken", span, format!("`{name}` is listed twice"));
                return Err(error.hint("put all that it observes into one list").into());
            }
            let observed = self.variables_or_none()?;
            self.spend(16)?;
            self.scene.agents.push((name.to_owned(), observed));
        }
        if self.scene.agents.is_empty() {
            Err(self.tokens.expected("an agent").hint(LAYOUT).into())
        } else {
            Ok(())
        }
    }

    fn query(&mut self) -> Result<()> {
        const USAGE: &str = "write `TRUE? {1, 2} formula`, with the variables that are true";
        let start = self.tokens;
        let kind = match self.tokens.advance() {
            "VALID?" => Kind::Valid,
            "WHERE?" => Kind::Where,
            "TRUE?" => {
                let first = self.tokens.span;
                self.tokens.expect("{", USAGE)?;
                let state = self.variables_or_none()?;
                self.tokens.expect("}", USAGE)?;
                Kind::True(state, self.tokens.since(first))
            }
            _ => {
                return Err(start
                    .expected("`VALID?`, `WHERE?` or `TRUE?`")
                    .hint(JOINING)
                    .into());
            }
        };
        let formula = self.formula()?;
        self.scene.queries.push(Query {
            kind,
            text: start.text_up_to(&self.tokens),
            formula,
        });
        Ok(())
    }

    fn boolean(&mut self, owner: &'static str) -> Result<Wire> {
        let outer = self.boolean_for.replace(owner);
        let formula = self.formula();
        self.boolean_for = outer;
        formula
    }

    /// The next connective follows another, and most people would group the two otherwise.
    fn warn_of_grouping(&mut self, earlier: &str) {
        let later = self.tokens.next;
        if self.scene.warnings.len() < MAX_WARNINGS {
            let message = format!("as in SMCDEL, this is read as `(p {earlier} q) {later} r`");
            let warning = self.error("two-readings", self.tokens.span, message);
            self.scene
                .warnings
                .push(warning.hint("add parentheses").warning());
        }
    }

    fn formula(&mut self) -> Result<Wire> {
        let (mut left, mut earlier) = (self.junction()?, None);
        while let sign @ ("->" | "iff") = self.tokens.next {
            if let (Some(earlier), "->") = (earlier.replace(sign), sign) {
                self.warn_of_grouping(earlier);
            }
            self.tokens.advance();
            let (right, circuit) = (self.junction()?, &mut self.scene.circuit);
            left = if sign == "iff" {
                circuit.same(left, right)
            } else {
                circuit.or([!left, right])
            };
        }
        Ok(left)
    }

    fn junction(&mut self) -> Result<Wire> {
        let (mut left, mut earlier) = (self.operand()?, None);
        while let sign @ ("&" | "|") = self.tokens.next {
            if earlier.replace(sign) == Some("|") {
                self.warn_of_grouping("|");
            }
            let mut operands = vec![left];
            while self.tokens.eat(sign) {
                operands.push(self.operand()?);
            }
            left = if sign == "&" {
                self.scene.circuit.and(operands)
            } else {
                self.scene.circuit.or(operands)
            };
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Wire> {
        if self.depth >= MAX_NESTING {
            let error = self.error(
                "too-deep",
                self.tokens.span,
                format!("this is nested more than {MAX_NESTING} deep"),
            );
            return Err(error.hint("check that the parentheses close").into());
        }
        self.spend(4)?;
        self.depth += 1;
        let operand = self.prefixed();
        self.depth -= 1;
        operand
    }

    fn prefixed(&mut self) -> Result<Wire> {
        let start = self.tokens;
        if start.is_at_number() {
            return self.variable().map(Scene::wire_of);
        }
        let is_modal =
            start.is_at_name() || self.is_at_group() || ["K", "Kw", "[", "<"].contains(&start.next);
        if let (Some(owner), true) = (self.boolean_for, is_modal) {
            let hint = format!(
                "{owner} takes a formula of the variables alone, without knowledge or announcements"
            );
            return Err(start.expected("a Boolean formula").hint(hint).into());
        } else if start.is_at_name() || self.is_at_group() {
            return self.knowledge();
        }
        Ok(match self.tokens.advance() {
            "Top" => Wire::TRUE,
            "Bot" => Wire::FALSE,
            "~" => !self.operand()?,
            "(" => {
                let formula = self.formula()?;
                self.tokens.expect(")", JOINING)?;
                formula
            }
            "AND" => self.formulas().map(|all| self.scene.circuit.and(all))?,
            "OR" => self.formulas().map(|all| self.scene.circuit.or(all))?,
            "XOR" => self.formulas().map(|all| self.is_odd(&all))?,
            "ONEOF" => self.formulas().map(|all| self.none_and_one(&all)[1])?,
            word @ ("K" | "Kw") => {
                let (agents, body) = (vec![self.agent()?], self.formula()?);
                self.input(Operator::Knows {
                    agents,
                    is_common: false,
                    is_whether: word == "Kw",
                    body,
                })
            }
            word @ ("Forall" | "Exists") => {
                let (bound, is_dual) = (self.list(Self::variable)?, word == "Forall");
                let body = self.boolean("a quantifier")?.negate_if(is_dual);
                bound
                    .into_iter()
                    .try_fold(body, |body, variable| self.exists(variable, body))?
                    .negate_if(is_dual)
            }
            "[" => self.announcement("]")?,
            "<" => self.announcement(">")?,
            _ => {
                return Err(start
                    .expected("a formula")
                    .hint("such as `1 & ~2`, `a knows that 1` or `[! 1] 2`")
                    .into());
            }
        })
    }

    fn formulas(&mut self) -> Result<Vec<Wire>> {
        const USAGE: &str = "write a list of formulas as `(p, q)`";
        self.tokens.expect("(", USAGE)?;
        let formulas = self.list(Self::formula)?;
        self.tokens.expect(")", USAGE)?;
        Ok(formulas)
    }

    fn input(&mut self, operator: Operator) -> Wire {
        let input = self.scene.circuit.input();
        self.scene.operators.insert(input.node(), operator);
        input
    }

    /// Whether agents in parentheses are next.
    fn is_at_group(&self) -> bool {
        let mut ahead = self.tokens;
        let mut has_name = ahead.eat("(") && ahead.is_at_name();
        while has_name {
            ahead.advance();
            if ahead.next == ")" {
                return true;
            }
            has_name = ahead.eat(",") && ahead.is_at_name();
        }
        false
    }

    fn knowledge(&mut self) -> Result<Wire> {
        const USAGE: &str = "write `a knows that p`, `(a, b) comknow that p` or `(a, b) distknow that p`, or those with `whether`";
        let is_enclosed = self.tokens.eat("(");
        let agents = self.list(Self::agent)?;
        if is_enclosed {
            self.tokens.expect(")", USAGE)?;
        }
        let is_common = self.tokens.eat("comknow");
        if !(is_common
            || self.tokens.eat("distknow")
            || agents.len() == 1 && self.tokens.eat("knows"))
        {
            let verb = if agents.len() == 1 {
                "`knows`"
            } else {
                "`comknow` or `distknow`"
            };
            return Err(self.tokens.expected(verb).hint(USAGE).into());
        }
        let is_whether = self.tokens.eat("whether");
        if !is_whether {
            self.tokens.expect("that", USAGE)?;
        }
        let bodies = if is_whether && self.tokens.next == "(" && !self.is_at_group() {
            self.depth += 1;
            let each = self.formulas();
            self.depth -= 1;
            each?
        } else {
            vec![self.operand()?]
        };
        self.spend(bodies.len() * agents.len())?;
        let knows = |body| {
            self.input(Operator::Knows {
                agents: agents.clone(),
                is_common,
                is_whether,
                body,
            })
        };
        let each: Vec<_> = bodies.into_iter().map(knows).collect();
        Ok(self.scene.circuit.and(each))
    }

    /// After its opening bracket.
    fn announcement(&mut self, closing: &str) -> Result<Wire> {
        const USAGE: &str = "write `[! p] q` or `<! p> q`, with `?!` for whether, and any audience first: `[a, b ! p] q`";
        let audience = self
            .tokens
            .is_at_name()
            .then(|| self.list(Self::agent))
            .transpose()?;
        let is_whether = self.tokens.eat("?");
        self.tokens.expect("!", USAGE)?;
        let news = self.formula()?;
        self.tokens.expect(closing, USAGE)?;
        // `[! p] q` is `~ <! p> ~q`.
        let is_dual = closing == "]";
        let body = self.operand()?.negate_if(is_dual);
        let announcement = if is_whether || audience.is_some() {
            Announcement::Whether(audience)
        } else {
            Announcement::That
        };
        let needs_news = !is_whether && announcement != Announcement::That;
        let after = self.input(Operator::Announced(announcement, news, body));
        Ok(if needs_news {
            self.scene.circuit.both(news, after)
        } else {
            after
        }
        .negate_if(is_dual))
    }

    fn is_odd(&mut self, wires: &[Wire]) -> Wire {
        let [only] = wires else {
            let (left, right) = wires.split_at(wires.len() / 2);
            let [left, right] = [left, right].map(|half| self.is_odd(half));
            return !self.scene.circuit.same(left, right);
        };
        *only
    }

    /// That none of the wires holds, and that just one does.
    fn none_and_one(&mut self, wires: &[Wire]) -> [Wire; 2] {
        let [only] = wires else {
            let (left, right) = wires.split_at(wires.len() / 2);
            let [left, right] = [left, right].map(|half| self.none_and_one(half));
            let circuit = &mut self.scene.circuit;
            let ways = [
                circuit.both(left[0], right[1]),
                circuit.both(left[1], right[0]),
            ];
            return [circuit.both(left[0], right[0]), circuit.or(ways)];
        };
        [!*only, *only]
    }

    /// Shannon's expansion.
    fn exists(&mut self, variable: usize, body: Wire) -> Result<Wire> {
        let cone = self.scene.cone(body)?;
        let mut cases = Vec::new();
        for value in [Wire::FALSE, Wire::TRUE] {
            let mut given = Map::from_iter([(Scene::wire_of(variable).node(), value)]);
            let with = |given: &Map<_, Wire>, wire: Wire| {
                given
                    .get(&wire.node())
                    .map_or(wire, |new| new.negate_if(wire.is_negated()))
            };
            for &node in &cone {
                let operands: Vec<_> = self
                    .scene
                    .circuit
                    .operands(node)
                    .iter()
                    .map(|&operand| with(&given, operand))
                    .collect();
                self.spend(4 + operands.len())?;
                if !operands.is_empty() {
                    given.insert(node, self.scene.circuit.and(operands));
                }
            }
            cases.push(with(&given, body));
        }
        Ok(self.scene.circuit.or(cases))
    }
}
