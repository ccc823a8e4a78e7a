//! Times, sizes, addresses and plays as people write them.

use std::net::SocketAddr;
use std::sync::LazyLock;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use ken_client::api::{self, Named};

use ken_client::api::Bounds;
use ken_prover::Source;

use crate::files::read_file;

pub fn time(text: &str) -> Result<Duration, String> {
    let parsed = match text.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(text).ok(),
    };
    parsed.ok_or_else(|| "give seconds, or a time like 500ms or 2m".into())
}

pub fn size(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = match unit
        .to_lowercase()
        .trim_end_matches("ib")
        .trim_end_matches('b')
    {
        "k" => Some(1 << 10),
        "m" => Some(1 << 20),
        "g" => Some(1 << 30),
        "" => Some(if unit.is_empty() { 1 << 20 } else { 1 }),
        _ => None,
    };
    let bytes = number
        .trim()
        .parse::<f64>()
        .ok()
        .zip(unit)
        .map(|(number, unit)| number * f64::from(unit));
    bytes
        .filter(|&bytes| bytes >= 1.0)
        .map(|bytes| bytes as usize)
        .ok_or_else(|| "give MiB, or a size like 512M or 4G".into())
}

pub fn address(text: &str) -> Result<SocketAddr, String> {
    text.replace("localhost:", "127.0.0.1:")
        .parse()
        .map_err(|_| "give an address and a port, like 127.0.0.1:50051".into())
}

pub fn bounds(text: &str) -> Result<Bounds, String> {
    let read = |(low, high): (&str, &str)| {
        Some(Bounds {
            low: low.trim().parse().ok()?,
            high: high.trim().parse().ok()?,
        })
    };
    text.split_once("..")
        .and_then(read)
        .ok_or_else(|| "give two integers, like 0..100".into())
}

/// A play or a view, or after `@` the file that has it.
pub fn steps(text: &str) -> Result<String, String> {
    let Some(path) = text.strip_prefix('@') else {
        return Ok(text.into());
    };
    let bytes = read_file(path.as_ref()).map_err(|problem| problem.to_string())?;
    Source::decode(&bytes)
        .map(|source| source.text().into())
        .map_err(|fault| fault.message)
}

/// One of the engines that the API has.
pub fn engine() -> impl TypedValueParser<Value = api::Engine> {
    static NAMES: LazyLock<Vec<String>> =
        LazyLock::new(|| api::Engine::all().map(Named::name).collect());
    PossibleValuesParser::new(NAMES.iter().map(String::as_str)).map(|name| {
        api::Engine::all()
            .find(|engine| engine.name() == name)
            .unwrap_or_default()
    })
}
