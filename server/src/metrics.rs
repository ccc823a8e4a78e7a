//! What the service counts, for Prometheus.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use ken_proto as api;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;
use tonic::Code;

use crate::Service;

/// No label has a value that comes from a request.
type Labels<const N: usize> = [(&'static str, String); N];

pub(crate) struct Metrics {
    calls: Family<Labels<2>, Counter>,
    seconds: Family<[(&'static str, &'static str); 1], Histogram>,
    unknowns: Family<Labels<1>, Counter>,
    pub compilations: Counter,
    pub unauthenticated: Counter,
    dropped_lines: Counter,
    begun: AtomicU64,
}

impl Metrics {
    pub fn new() -> Self {
        let seconds = Family::new_with_constructor(
            (|| Histogram::new(exponential_buckets(0.000_25, 4.0, 11))) as fn() -> _,
        );
        Self {
            calls: Default::default(),
            seconds,
            unknowns: Default::default(),
            compilations: Default::default(),
            unauthenticated: Default::default(),
            dropped_lines: Default::default(),
            begun: Default::default(),
        }
    }

    /// A number that tells a call from the others in the log.
    pub fn next_call(&self) -> u64 {
        self.begun.fetch_add(1, Ordering::Relaxed)
    }

    pub fn count_call(&self, method: &'static str, code: Code, elapsed: Duration) {
        self.calls
            .get_or_create(&[("method", method.into()), ("code", format!("{code:?}"))])
            .inc();
        self.seconds
            .get_or_create(&[("method", method)])
            .observe(elapsed.as_secs_f64());
    }

    pub fn count_unknown(&self, unknown: &api::Unknown) {
        self.unknowns
            .get_or_create(&[(
                "limit",
                unknown
                    .limit()
                    .as_str_name()
                    .trim_start_matches("LIMIT_")
                    .to_lowercase(),
            )])
            .inc();
    }
}

impl Service {
    /// Notes for the metrics that a line of the log was lost.
    pub fn count_dropped_line(&self) {
        self.0.metrics.dropped_lines.inc();
    }

    /// The metrics, in the OpenMetrics text format that Prometheus reads.
    pub fn metrics(&self) -> String {
        let shared = &*self.0;
        let mut registry = Registry::with_prefix("ken");
        let metrics = &shared.metrics;
        let lanes = &shared.lanes;
        let (games, cached) = shared.cache.size();
        registry.register("calls", "Calls that are over", metrics.calls.clone());
        registry.register(
            "call_seconds",
            "How long calls took",
            metrics.seconds.clone(),
        );
        registry.register(
            "unknown_answers",
            "Answers that hit a limit",
            metrics.unknowns.clone(),
        );
        registry.register(
            "compilations",
            "Games that were compiled",
            metrics.compilations.clone(),
        );
        registry.register(
            "unauthenticated",
            "Calls that were refused for their token",
            metrics.unauthenticated.clone(),
        );
        registry.register(
            "dropped_log_lines",
            "Lines that were dropped, as the log was not read in time",
            metrics.dropped_lines.clone(),
        );
        for (name, help, value) in [
            ("cached_games", "Compiled games in the cache", games),
            ("cached_bytes", "Their memory", cached),
            (
                "working_bytes",
                "The working memory of all requests",
                lanes.held(),
            ),
            (
                "short_running",
                "Short requests that are running",
                lanes.short.running(),
            ),
            (
                "short_waiting",
                "Short requests in the queue",
                lanes.short.waiting(),
            ),
            (
                "long_running",
                "Long requests that have a worker",
                lanes.long.running(),
            ),
            (
                "long_waiting",
                "Long requests in the queue",
                lanes.long.waiting(),
            ),
            (
                "matches",
                "Matches that are being followed",
                shared
                    .config
                    .max_streams
                    .saturating_sub(shared.streams.available_permits()),
            ),
        ] {
            registry.register(
                name,
                help,
                ConstGauge::new(i64::try_from(value).unwrap_or(i64::MAX)),
            );
        }
        let mut text = String::new();
        // Writing to a string cannot fail.
        let _ = prometheus_client::encoding::text::encode(&mut text, &registry);
        text
    }
}
