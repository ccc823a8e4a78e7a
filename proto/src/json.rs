//! How the fields are written whose JSON is not the message as it stands. `build/json.rs` says
//! which those are.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::Number;

use crate::{
    Assignment, Chance, Estimate, GetOddsResponse, Goals, InformationSets, Named, Play,
    QueryAnswer, Verdict, Witness,
};

type Written<S> = Result<<S as Serializer>::Ok, <S as Serializer>::Error>;

/// A value that is unspecified, or from a later release, is `null`.
pub(crate) fn name<E: Named, S: Serializer>(number: &i32, serializer: S) -> Written<S> {
    E::try_from(*number)
        .ok()
        .map(E::name)
        .filter(|name| name != "unspecified")
        .serialize(serializer)
}

pub(crate) fn or_default<T: Serialize + Default, S: Serializer>(
    message: &Option<T>,
    serializer: S,
) -> Written<S> {
    message
        .as_ref()
        .unwrap_or(&T::default())
        .serialize(serializer)
}

pub(crate) fn null_if_empty<S: Serializer>(text: &str, serializer: S) -> Written<S> {
    Some(text)
        .filter(|text| !text.is_empty())
        .serialize(serializer)
}

/// A number of any size, which the message has in decimal.
pub(crate) fn number<S: Serializer>(decimal: &str, serializer: S) -> Written<S> {
    decimal.parse::<Number>().ok().serialize(serializer)
}

pub(crate) fn moves<S: Serializer>(play: &Option<Play>, serializer: S) -> Written<S> {
    play.as_ref()
        .map_or("", |play| &play.after)
        .serialize(serializer)
}

pub(crate) fn by_variable<S: Serializer>(assignments: &[Assignment], serializer: S) -> Written<S> {
    serializer.collect_map(assignments.iter().map(|each| (&each.variable, &each.value)))
}

pub(crate) fn counts_by_role<S: Serializer>(
    counts: &[InformationSets],
    serializer: S,
) -> Written<S> {
    serializer.collect_map(
        counts
            .iter()
            .map(|sets| (&sets.role, sets.count.parse::<Number>().ok())),
    )
}

pub(crate) fn goals_by_role<S: Serializer>(goals: &[Goals], serializer: S) -> Written<S> {
    serializer.collect_map(goals.iter().map(|goals| (&goals.role, &goals.values)))
}

#[derive(Serialize)]
struct EstimateJson {
    value: f64,
    low: f64,
    high: f64,
    samples: u64,
}

/// An estimate is never in the field of an exact chance, not even as an empty one beside it.
fn add_chance<M: SerializeMap>(
    map: &mut M,
    probability: &str,
    estimate: Option<Estimate>,
) -> Result<(), M::Error> {
    match estimate {
        Some(Estimate {
            value,
            low,
            high,
            samples,
        }) => map.serialize_entry(
            "estimate",
            &EstimateJson {
                value,
                low,
                high,
                samples,
            },
        ),
        None => map.serialize_entry("probability", probability),
    }
}

#[derive(Serialize)]
struct Values<'a>(#[serde(serialize_with = "by_variable")] &'a [Assignment]);

impl Serialize for Chance {
    fn serialize<S: Serializer>(&self, serializer: S) -> Written<S> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("values", &Values(&self.values))?;
        add_chance(&mut map, &self.probability, self.estimate)?;
        map.end()
    }
}

impl Serialize for GetOddsResponse {
    fn serialize<S: Serializer>(&self, serializer: S) -> Written<S> {
        let mut map = serializer.serialize_map(None)?;
        if self.variables.is_empty() {
            add_chance(&mut map, &self.probability, self.estimate)?;
        } else {
            map.serialize_entry("odds", &self.odds)?;
        }
        map.serialize_entry("reading", &self.reading)?;
        map.end()
    }
}

/// It has either a verdict or states. A state is the list of its true variables.
impl Serialize for QueryAnswer {
    fn serialize<S: Serializer>(&self, serializer: S) -> Written<S> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("query", &self.query)?;
        if self.verdict() == Verdict::Unspecified {
            let states: Vec<_> = self.states.iter().map(|state| &state.variables).collect();
            map.serialize_entry("states", &states)?;
            map.serialize_entry("count", &self.count.parse::<Number>().ok())?;
        } else {
            map.serialize_entry("verdict", &self.verdict().name())?;
        }
        if let Some(state) = &self.counterexample {
            map.serialize_entry("counterexample", &state.variables)?;
        }
        if let Some(unknown) = &self.unknown {
            let limit =
                serde_json::json!({ "limit": unknown.limit().name(), "message": unknown.message });
            map.serialize_entry("unknown", &limit)?;
        }
        map.end()
    }
}

#[derive(Serialize)]
struct WitnessJson<'a> {
    holds: bool,
    after: &'a str,
    fluents: &'a [String],
    chain: Vec<HopJson<'a>>,
}

#[derive(Serialize)]
struct HopJson<'a> {
    roles: &'a [String],
    after: &'a str,
    at: u32,
    /// The steps, counted from 1, in which it differs from the play before it, as far as both go.
    differs_at: Vec<usize>,
    fluents: &'a [String],
    shows: &'a str,
}

impl Serialize for Witness {
    fn serialize<S: Serializer>(&self, serializer: S) -> Written<S> {
        let none = Play::default();
        let first = self.play.as_ref().unwrap_or(&none);
        let mut before = first;
        let mut chain = Vec::new();
        for hop in &self.chain {
            let play = hop.play.as_ref().unwrap_or(&none);
            let steps = (1..).zip(before.steps.iter().zip(&play.steps));
            chain.push(HopJson {
                roles: &hop.roles,
                after: &play.after,
                at: hop.at,
                differs_at: steps
                    .filter(|(_, (a, b))| a != b)
                    .map(|(step, _)| step)
                    .collect(),
                fluents: &play.fluents,
                shows: &hop.shows,
            });
            before = play;
        }
        WitnessJson {
            holds: self.holds,
            after: &first.after,
            fluents: &first.fluents,
            chain,
        }
        .serialize(serializer)
    }
}
