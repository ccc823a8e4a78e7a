//! Derives `Serialize` for the responses, in the form of `ken --json`: fields have their names, and
//! an enum is its name in lower case. A new response needs nothing here.

use std::collections::BTreeSet;

use prost_types::field_descriptor_proto::Type;
use prost_types::{DescriptorProto, FieldDescriptorProto, FileDescriptorProto};
use tonic_prost_build::Builder;

use crate::calls::{short, snake_case};

/// Where the JSON is not the message as it stands: a field, its serde attribute, and a function of
/// `src/json.rs`.
const DEPARTURES: &[(&str, &str, &str)] = &[
    ("AskResponse.evidence", "", "or_default"),
    ("Binding.assignments", r#"rename = "values""#, "by_variable"),
    ("CaseResult.reply", "skip", ""),
    (
        "Counterexample.assignments",
        r#"rename = "values""#,
        "by_variable",
    ),
    ("Counterexample.witness", "flatten", ""),
    ("Counts.information_sets", "", "counts_by_role"),
    ("Counts.plays", "", "number"),
    ("Counts.states", "", "number"),
    ("DerivationStep.part", "", "null_if_empty"),
    ("DerivationStep.replacement", "", "null_if_empty"),
    ("DerivationStep.through", "", "null_if_empty"),
    ("Ending.example", r#"rename = "after""#, "moves"),
    ("Ending.goals", "", "goals_by_role"),
    ("Ending.plays", "", "number"),
    ("ExportGameResponse.original_size", "skip", ""),
    ("ExportGameResponse.translated_size", "skip", ""),
    ("ListOutcomesResponse.complete_plays", "", "number"),
    ("ListOutcomesResponse.endings", r#"rename = "outcomes""#, ""),
    ("Play.steps", "skip", ""),
    ("ProveResponse.certificate", "skip", ""),
    (
        "ProveResponse.counterexample",
        r#"skip_serializing_if = "Option::is_none""#,
        "",
    ),
    ("RuleExample.play", r#"rename = "after""#, "moves"),
    ("RunBatchResponse.replies", "skip", ""),
    ("StrategyTable.file", "", "null_if_empty"),
];

/// These have their `Serialize` in `src/json.rs`.
const BY_HAND: &[&str] = &["GetOddsResponse", "QueryAnswer", "Witness"];

/// What the command line reports in the same way for every response.
const HEADER: &[&str] = &["game", "diagnostics", "unknown"];

/// A field's serde attribute, and the function that writes it. Either may be empty.
fn treatment(message: &DescriptorProto, field: &FieldDescriptorProto) -> (&'static str, String) {
    let path = format!("{}.{}", message.name(), field.name());
    match DEPARTURES.iter().find(|(known, ..)| *known == path) {
        Some(&(_, attribute, function)) => (attribute, function.to_owned()),
        None if message.name().ends_with("Response") && HEADER.contains(&field.name()) => {
            ("skip", String::new())
        }
        None if field.r#type() == Type::Enum => (
            "",
            format!("name::<crate::{}, _>", short(field.type_name())),
        ),
        None => ("", String::new()),
    }
}

/// Adds the attributes to the responses of the unary calls, and to all that is in them.
pub fn derive(mut builder: Builder, files: &[FileDescriptorProto]) -> Builder {
    let methods = files
        .iter()
        .flat_map(|file| &file.service)
        .flat_map(|service| &service.method);
    let mut pending: Vec<_> = methods
        .filter(|method| !method.server_streaming())
        .map(|method| method.output_type())
        .collect();
    let mut seen = BTreeSet::from_iter(BY_HAND.iter().copied());
    while let Some(path) = pending.pop() {
        let message = files
            .iter()
            .flat_map(|file| &file.message_type)
            .find(|message| message.name() == short(path));
        let Some(message) = message.filter(|message| seen.insert(message.name())) else {
            continue;
        };
        builder = builder.message_attribute(
            path,
            r#"#[cfg_attr(feature = "json", derive(serde::Serialize))]"#,
        );
        for field in &message.field {
            let (attribute, function) = treatment(message, field);
            if attribute != "skip" {
                pending.push(field.type_name());
            }
            let function = (!function.is_empty())
                .then(|| format!(r#"serialize_with = "crate::json::{function}""#));
            for attribute in [attribute, function.as_deref().unwrap_or_default()] {
                if !attribute.is_empty() {
                    let attribute = format!(r#"#[cfg_attr(feature = "json", serde({attribute}))]"#);
                    builder =
                        builder.field_attribute(format!("{path}.{}", field.name()), attribute);
                }
            }
        }
    }
    builder
}

/// Implements `Named` for each enum.
pub fn names(files: &[FileDescriptorProto]) -> String {
    let enums = files.iter().flat_map(|file| &file.enum_type);
    enums
        .map(|each| {
            format!(
                "named!({}, \"{}_\");\n",
                each.name(),
                snake_case(each.name()).to_uppercase()
            )
        })
        .collect()
}
