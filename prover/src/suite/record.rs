//! Writes answers into a suite, and leaves all else as it is: comments, order, spelling, encoding.

use toml_edit::{Array, DocumentMut, InlineTable, Item, RawString, TableLike};

use super::read::text_of;
use super::size::parsed_bytes;
use super::{Case, Fact, Suite, Value, canonical};
use crate::syntax::Encoding;

fn toml(value: &Value) -> toml_edit::Value {
    match value {
        Value::Flag(flag) => (*flag).into(),
        Value::Number(digits) => digits
            .parse::<i64>()
            .map_or_else(|_| digits.into(), Into::into),
        Value::Word(word) => word.into(),
        Value::Terms(terms) => Array::from_iter(terms).into(),
    }
}

fn raw(text: Option<&RawString>) -> &str {
    text.and_then(RawString::as_str).unwrap_or_default()
}

/// Keeps the terms that stay where they are, and the comments of those that go.
fn amend(array: &mut Array, terms: &[String]) {
    let spelled = |value: &toml_edit::Value| {
        text_of(value)
            .map(|text| canonical(&text))
            .unwrap_or_default()
    };
    let last = array
        .iter()
        .last()
        .map_or("", |value| raw(value.decor().prefix()));
    let indent = last.rfind('\n').map_or(" ", |at| &last[at..]).to_owned();
    let (mut comments, mut kept) = (String::new(), Vec::new());
    for value in array.iter() {
        let before = raw(value.decor().prefix());
        let after = raw(value.decor().suffix());
        if terms.contains(&spelled(value)) {
            kept.push(
                value
                    .clone()
                    .decorated(std::mem::take(&mut comments) + before, after),
            );
        } else {
            comments.extend(
                [before, after]
                    .into_iter()
                    .filter(|text| text.contains('#')),
            );
        }
    }
    let present: Vec<_> = kept.iter().map(spelled).collect();
    for term in terms.iter().filter(|term| !present.contains(term)) {
        let before = if comments.is_empty() {
            indent.clone()
        } else {
            std::mem::take(&mut comments)
        };
        kept.push(toml_edit::Value::from(term).decorated(before, ""));
    }
    if let Some(first) = kept
        .first_mut()
        .filter(|first| raw(first.decor().prefix()) == " ")
    {
        first.decor_mut().set_prefix("");
    }
    array.set_trailing(comments + raw(Some(array.trailing())));
    array.clear();
    kept.into_iter()
        .for_each(|value| array.push_formatted(value));
}

fn set(table: &mut dyn TableLike, key: &str, value: &Value) {
    match (table.get_mut(key).and_then(Item::as_value_mut), value) {
        (Some(toml_edit::Value::Array(array)), Value::Terms(terms)) => amend(array, terms),
        (Some(old), _) => {
            let decor = old.decor().clone();
            *old = toml(value);
            *old.decor_mut() = decor;
        }
        (None, _) => _ = table.insert(key, Item::Value(toml(value))),
    }
}

fn write(table: &mut dyn TableLike, Fact { key, role, value }: &Fact) {
    let Some(role) = role else {
        return set(table, key, value);
    };
    if let Some(roles) = table
        .entry(key)
        .or_insert(Item::Value(InlineTable::new().into()))
        .as_table_like_mut()
    {
        let spelled = roles
            .iter()
            .map(|(name, _)| name.to_owned())
            .find(|name| canonical(name) == *role);
        set(roles, spelled.as_ref().unwrap_or(role), value);
    }
}

/// Takes a key out, and hands its comments to another.
fn remove(table: &mut dyn TableLike, key: &str, heir: &str) {
    let above = table
        .key(key)
        .map_or("", |key| raw(key.leaf_decor().prefix()))
        .to_owned();
    let beside = table
        .remove(key)
        .as_ref()
        .and_then(Item::as_value)
        .map_or("", |value| raw(value.decor().suffix()))
        .trim()
        .to_owned();
    if let Some(mut heir) = table
        .key_mut(heir)
        .filter(|_| above.contains('#') || beside.contains('#'))
    {
        let own = raw(heir.leaf_decor().prefix()).to_owned();
        heir.leaf_decor_mut().set_prefix(format!(
            "{above}{beside}{}{own}",
            if beside.is_empty() { "" } else { "\n" }
        ));
    }
}

fn record(table: &mut dyn TableLike, case: &Case, answer: &[Fact]) {
    if case.expected.is_empty() {
        return answer.iter().for_each(|fact| write(table, fact));
    }
    for fact in &case.expected {
        match fact.among(answer) {
            Some(actual) if actual.agrees_with(&fact.value) => {}
            Some(actual) => write(
                table,
                &Fact {
                    value: actual.clone(),
                    ..fact.clone()
                },
            ),
            // What holds has no counterexample to give the length of.
            None if fact.role.is_none() => {
                answer.iter().for_each(|fact| write(table, fact));
                remove(table, fact.key, "expect");
            }
            None => {}
        }
    }
}

impl Fact {
    /// About the memory that this takes while [`Suite::recorded`] writes it.
    pub fn bytes_to_record(&self) -> usize {
        let bytes = |text: &String| 3 * size_of::<Item>() + 4 * text.len();
        match &self.value {
            Value::Flag(_) => bytes(&String::new()),
            Value::Number(text) | Value::Word(text) => bytes(text),
            Value::Terms(terms) => terms.iter().map(bytes).sum(),
        }
    }
}

impl Suite {
    /// About the most memory that [`Self::recorded`] takes, apart from the answers.
    pub fn bytes_to_record(&self) -> usize {
        parsed_bytes(self.source.text())
    }

    /// The file with these answers as its expectations. A case that expects nothing yet gets all of
    /// its answer.
    pub fn recorded<'a>(
        &self,
        answers: impl IntoIterator<Item = (&'a Case, &'a [Fact])>,
    ) -> Option<Vec<u8>> {
        let mut document: DocumentMut = self.source.text().parse().ok()?;
        for (case, answer) in answers {
            record(
                document
                    .get_mut(case.kind)?
                    .get_mut(case.number - 1)?
                    .as_table_like_mut()?,
                case,
                answer,
            );
        }
        Some(Encoding::encode_like(&document.to_string(), &self.bytes))
    }
}
