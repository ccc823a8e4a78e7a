//! Reads a suite. Nothing in it is passed over: what is not understood is an error.

use std::ops::Range;

use num_bigint::BigUint;
use num_integer::Integer;
use toml_edit::{Document, Item, TableLike};

use super::size::parsed_bytes;
use super::{Case, Fact, Question, Suite, Value, canonical};
use crate::budget::{Bounds, Budget, admits};
use crate::diagnostic::{Diagnostic, Input, listing, nearest};
use crate::query::Strategies;
use crate::syntax::{Source, Span};

/// The latest version of the format. A suite that names none is of version 1.
const VERSION: i64 = 1;

/// About what a diagnostic takes.
const FAULT_BYTES: usize = 1024;

#[derive(Clone, Copy)]
enum Shape {
    Flag,
    Number,
    Terms,
    Fraction,
    OneOf(&'static [&'static str]),
    ByRole(&'static Shape),
}

struct Kind {
    name: &'static str,
    required: &'static [&'static str],
    optional: &'static [&'static str],
    answers: &'static [(&'static str, Shape)],
}

const TERMS_BY_ROLE: Shape = Shape::ByRole(&Shape::Terms);
const KINDS: [Kind; 5] = [
    Kind {
        name: "state",
        required: &[],
        optional: &["after"],
        answers: &[
            ("terminal", Shape::Flag),
            ("fluents", Shape::Terms),
            ("legal", TERMS_BY_ROLE),
            ("percepts", TERMS_BY_ROLE),
            ("goals", TERMS_BY_ROLE),
        ],
    },
    Kind {
        name: "count",
        required: &["depth"],
        optional: &["strategy_file", "follow"],
        answers: &[
            ("plays", Shape::Number),
            ("states", Shape::Number),
            ("information_sets", Shape::ByRole(&Shape::Number)),
        ],
    },
    Kind {
        name: "ask",
        required: &["formula"],
        optional: &[
            "after",
            "as",
            "view",
            "strategies",
            "strategy_file",
            "follow",
        ],
        answers: &[("expect", Shape::OneOf(&["true", "false", "depends"]))],
    },
    Kind {
        name: "odds",
        required: &["formula", "as"],
        optional: &["view", "strategies", "strategy_file", "follow"],
        answers: &[("expect", Shape::Fraction)],
    },
    Kind {
        name: "prove",
        required: &["formula"],
        optional: &["depth", "strategies", "strategy_file", "follow"],
        answers: &[
            ("expect", Shape::OneOf(&["holds", "refuted"])),
            ("counterexample_length", Shape::Number),
        ],
    },
];

type Placed<'a> = (&'a dyn TableLike, Option<Range<usize>>);

/// The tables of `[[kind]]` or of `kind = [{..}]`, each with its place.
fn tables(item: &Item) -> Option<Vec<Placed<'_>>> {
    match item {
        Item::ArrayOfTables(tables) => Some(
            tables
                .iter()
                .map(|table| (table as &dyn TableLike, table.span()))
                .collect(),
        ),
        _ => item
            .as_array()?
            .iter()
            .map(|value| Some((value.as_inline_table()? as &dyn TableLike, value.span())))
            .collect(),
    }
}

/// A string, or what people write without its quotes.
pub(super) fn text_of(value: &toml_edit::Value) -> Option<String> {
    let bare = || {
        value
            .as_integer()
            .map(|number| number.to_string())
            .or(value.as_bool().map(|flag| flag.to_string()))
    };
    value.as_str().map(str::to_owned).or_else(bare)
}

fn number(text: &str) -> Option<BigUint> {
    Some(text.trim())
        .filter(|digits| digits.len() <= 100_000)?
        .parse()
        .ok()
}

fn fraction(text: &str) -> Option<String> {
    let (part, all) = text.split_once('/').unwrap_or((text, "1"));
    let part = number(part)?;
    let all = number(all).filter(|all| *all != BigUint::ZERO)?;
    let divisor = part.gcd(&all);
    Some(if divisor == all {
        (part / all).to_string()
    } else {
        format!("{}/{}", part / &divisor, all / &divisor)
    })
}

/// `"role=rule"`, a list of those, or a table from roles to rules.
fn followers(item: &Item) -> Option<Vec<(String, String)>> {
    let pair = |value: &toml_edit::Value| {
        let (role, rule) = value.as_str()?.split_once('=')?;
        Some((role.trim().to_owned(), rule.to_owned()))
    };
    let entry = |(role, rule): (&str, &Item)| Some((role.to_owned(), text_of(rule.as_value()?)?));
    match (item.as_table_like(), item.as_array()) {
        (Some(roles), _) => roles.iter().map(entry).collect(),
        (_, Some(list)) => list.iter().map(pair).collect(),
        _ => Some(vec![pair(item.as_value()?)?]),
    }
}

impl Shape {
    fn read(self, item: &Item) -> Option<Value> {
        let text = || text_of(item.as_value()?);
        match self {
            Self::Flag => text()?.trim().to_lowercase().parse().ok().map(Value::Flag),
            Self::Number => Some(Value::Number(number(&text()?)?.to_string())),
            Self::Terms => item
                .as_array()?
                .iter()
                .map(|term| Some(canonical(&text_of(term)?)))
                .collect::<Option<_>>()
                .map(Value::Terms),
            Self::Fraction => fraction(&text()?).map(Value::Word),
            Self::OneOf(words) => Some(text()?.trim().to_lowercase())
                .filter(|word| words.contains(&&**word))
                .map(Value::Word),
            Self::ByRole(_) => None,
        }
    }

    fn describe(self) -> String {
        match self {
            Self::Flag => "true or false".into(),
            Self::Number => "a whole number".into(),
            Self::Terms => "a list of terms, such as [\"cell(1,1,x)\"]".into(),
            Self::Fraction => "a fraction in quotes, such as \"2/3\"".into(),
            Self::OneOf(words) => format!("one of \"{}\"", words.join("\", \"")),
            Self::ByRole(each) => {
                format!("a table that gives one role or more {}", each.describe())
            }
        }
    }
}

struct Reader<'a> {
    source: &'a Source,
    faults: Vec<Diagnostic>,
}

fn span(range: Option<Range<usize>>) -> Span {
    range.map_or(Span::default(), |range| Span::new(range.start, range.end))
}

impl Reader<'_> {
    fn fault(
        &mut self,
        code: &'static str,
        at: Option<Range<usize>>,
        message: String,
        hint: String,
    ) {
        if admits(FAULT_BYTES) {
            self.faults
                .push(self.source.error(code, span(at), message).hint(hint));
        }
    }

    fn unknown_key(&mut self, table: &dyn TableLike, key: &str, known: Vec<&str>) {
        let hint = nearest(&key.to_lowercase(), &known).map_or_else(
            || {
                format!(
                    "the keys here are {}",
                    listing(
                        &known
                            .iter()
                            .map(|key| format!("`{key}`"))
                            .collect::<Vec<_>>()
                    )
                )
            },
            |near| format!("did you mean `{near}`?"),
        );
        self.fault(
            "unknown-key",
            table.key(key).and_then(|key| key.span()),
            format!("there is no key `{key}` here"),
            hint,
        );
    }

    fn wrong_value(&mut self, table: &dyn TableLike, key: &str, wanted: String) {
        let at = table
            .get(key)
            .and_then(Item::span)
            .or_else(|| table.key(key)?.span());
        self.fault(
            "wrong-value",
            at,
            format!("`{key}` cannot have this value"),
            format!("it takes {wanted}"),
        );
    }

    fn text(&mut self, table: &dyn TableLike, key: &str) -> Option<String> {
        let text = table.get(key)?.as_value().and_then(text_of);
        if text.is_none() {
            self.wrong_value(table, key, "a text in quotes".into());
        }
        text
    }

    fn facts(&mut self, table: &dyn TableLike, key: &'static str, shape: Shape) -> Vec<Fact> {
        let Some(item) = table.get(key) else {
            return Vec::new();
        };
        let facts = match shape {
            Shape::ByRole(each) => item
                .as_table_like()
                .filter(|roles| !roles.is_empty())
                .and_then(|roles| {
                    roles
                        .iter()
                        .map(|(role, item)| {
                            Some(Fact {
                                key,
                                role: Some(canonical(role)),
                                value: each.read(item)?,
                            })
                        })
                        .collect()
                }),
            _ => shape.read(item).map(|value| {
                vec![Fact {
                    key,
                    role: None,
                    value,
                }]
            }),
        };
        if facts.is_none() {
            self.wrong_value(table, key, shape.describe());
        }
        facts.unwrap_or_default()
    }

    fn question(
        &mut self,
        kind: &Kind,
        table: &dyn TableLike,
        at: &Option<Range<usize>>,
    ) -> Question {
        let known: Vec<_> = [kind.required, kind.optional, &["name"]]
            .concat()
            .into_iter()
            .chain(kind.answers.iter().map(|answer| answer.0))
            .collect();
        for (key, _) in table.iter().filter(|(key, _)| !known.contains(key)) {
            self.unknown_key(table, key, known.clone());
        }
        let needs_role = table.contains_key("view") && !kind.required.contains(&"as");
        for key in kind
            .required
            .iter()
            .chain(needs_role.then_some(&"as"))
            .filter(|key| !table.contains_key(key))
        {
            self.fault(
                "missing-key",
                at.clone(),
                format!("this case has no `{key}`"),
                format!("add `{key} = ...`"),
            );
        }
        if table.contains_key("after") && table.contains_key("as") {
            self.fault(
                "conflicting-keys",
                at.clone(),
                "this case has both `after` and `as`".into(),
                "ask after a play or on a view".into(),
            );
        }
        let depth = table.get("depth").map(|item| {
            item.as_value()
                .and_then(text_of)
                .and_then(|text| text.trim().parse().ok())
        });
        if depth == Some(None) {
            self.wrong_value(table, "depth", Shape::Number.describe());
        }
        let [formula, after, view] =
            ["formula", "after", "view"].map(|key| self.text(table, key).unwrap_or_default());
        Question {
            formula,
            after,
            view: self.text(table, "as").map(|role| (role, view)),
            depth: depth.flatten(),
            strategies: self.strategies(table),
            strategy_file: self.text(table, "strategy_file"),
            follow: self.followers(table),
        }
    }

    fn strategies(&mut self, table: &dyn TableLike) -> Option<Strategies> {
        match &*self.text(table, "strategies")?.trim().to_lowercase() {
            "recall" => Some(Strategies::Recall),
            "memoryless" => Some(Strategies::Memoryless),
            "perfect" => Some(Strategies::Perfect),
            _ => {
                let wanted = Shape::OneOf(&["recall", "memoryless", "perfect"]);
                self.wrong_value(table, "strategies", wanted.describe());
                None
            }
        }
    }

    fn followers(&mut self, table: &dyn TableLike) -> Vec<(String, String)> {
        let found = table.get("follow").map_or(Some(Vec::new()), followers);
        if found.is_none() {
            let wanted = r#"a role and a rule, such as "x=thoughtful", or a list of those"#;
            self.wrong_value(table, "follow", wanted.into());
        }
        found.unwrap_or_default()
    }
}

fn case(
    source: &Source,
    kind: &Kind,
    number: usize,
    table: &dyn TableLike,
    at: Option<Range<usize>>,
) -> Case {
    let mut reader = Reader {
        source,
        faults: Vec::new(),
    };
    let question = reader.question(kind, table, &at);
    let name = reader.text(table, "name");
    let expected: Vec<_> = kind
        .answers
        .iter()
        .flat_map(|&(key, shape)| reader.facts(table, key, shape))
        .collect();
    let question = if reader.faults.is_empty() {
        Ok(question)
    } else {
        Err(reader.faults)
    };
    Case {
        kind: kind.name,
        number,
        line: source.line(span(at)),
        name,
        question,
        expected,
    }
}

impl Suite {
    /// Reads a suite in any of the usual encodings. It fails only if no case can be trusted.
    pub fn read(bytes: &[u8]) -> Result<Self, Diagnostic> {
        Self::parse(
            Source::decode_as(Input::Suite, bytes, Bounds::default())?,
            bytes,
        )
    }

    /// The same within a budget.
    pub fn read_within(bytes: &[u8], budget: &Budget) -> crate::Result<Self> {
        budget.metered(|| {
            let source = Source::decode_as(Input::Suite, bytes, Bounds::default())?;
            budget.reserve(parsed_bytes(source.text()))?;
            Ok(Self::parse(source, bytes)?)
        })
    }

    fn parse(source: Source, bytes: &[u8]) -> Result<Self, Diagnostic> {
        let document = Document::parse(source.text()).map_err(|error| {
            let message = format!(
                "this is not TOML: {}",
                error.message().trim().replace('\n', "; ")
            );
            source
                .error("syntax", span(error.span()), message)
                .hint("a suite has `game = \"...\"`, then tables such as [[ask]]")
        })?;
        let root = document.as_table();
        let mut reader = Reader {
            source: &source,
            faults: Vec::new(),
        };
        let mut cases = Vec::new();
        if let Some(version) = root.get("version").filter(|version| {
            !version
                .as_integer()
                .is_some_and(|number| (1..=VERSION).contains(&number))
        }) {
            let error = source.error(
                "unknown-version",
                span(version.span()),
                "this version of the format is not known",
            );
            return Err(error.hint(format!("this ken reads versions up to {VERSION}")));
        }
        for (key, item) in root
            .iter()
            .filter(|(key, _)| !["game", "version"].contains(key))
        {
            match (KINDS.iter().find(|kind| kind.name == key), tables(item)) {
                (Some(kind), Some(tables)) => cases.extend(
                    (1..)
                        .zip(tables)
                        .map(|(number, (table, at))| case(&source, kind, number, table, at)),
                ),
                (Some(_), None) => reader.wrong_value(
                    root,
                    key,
                    format!("tables that start with [[{key}]], in two pairs of brackets"),
                ),
                (None, _) => reader.unknown_key(
                    root,
                    key,
                    KINDS
                        .iter()
                        .map(|kind| kind.name)
                        .chain(["game", "version"])
                        .collect(),
                ),
            }
        }
        if cases.is_empty() {
            reader.fault(
                "empty-suite",
                None,
                "this suite has no cases".into(),
                "add a table such as [[ask]]".into(),
            );
        }
        cases.sort_by_key(|case| case.line);
        let (game, faults) = (reader.text(root, "game"), reader.faults);
        Ok(Self {
            game,
            cases,
            faults,
            bytes: bytes.to_vec(),
            source,
        })
    }
}
