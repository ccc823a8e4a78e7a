//! A server's limits.

use std::num::NonZero;
use std::time::Duration;

use ken_prover::Bounds;

/// A server's limits. Each is a flag of `ken serve`, which refusals name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// The most time that a request may ask for.
    pub max_time: Duration,
    /// The most memory, in bytes, that a request may ask for.
    pub max_memory: usize,
    /// The most working memory, in bytes, of all requests together.
    pub total_memory: usize,
    /// The memory for compiled games, in bytes.
    pub cache_bytes: usize,
    /// The sizes of rules, formulas, plays and ground theories.
    pub bounds: Bounds,
    /// How many long requests run at one time.
    pub workers: usize,
    /// How many short requests may wait, and how many long ones.
    pub queue: usize,
    /// How many matches may be followed at one time.
    pub max_streams: usize,
    /// A match's stream is closed after this long without a message.
    pub max_idle: Duration,
    /// How many items a request may have: queries, cases, standing questions or worlds to draw.
    pub max_batch: usize,
    /// The most time that all queries of a batch or a suite may take together.
    pub max_batch_time: Duration,
}

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

impl Default for Config {
    fn default() -> Self {
        let mut bounds = Bounds::default();
        (bounds.steps, bounds.ground_size) = (10_000, 50_000_000);
        Self {
            max_time: Duration::from_secs(600),
            max_memory: 4 << 30,
            total_memory: 8 << 30,
            cache_bytes: 512 << 20,
            bounds,
            workers: cores(),
            queue: 256,
            max_streams: 256,
            max_idle: Duration::from_secs(3600),
            max_batch: Self::DEFAULT_BATCH,
            max_batch_time: Duration::from_secs(3600),
        }
    }
}

impl Config {
    pub(crate) const DEFAULT_BATCH: usize = 10_000;

    /// For a service whose only client is the program that runs it.
    pub fn unlimited() -> Self {
        let max_time = Duration::MAX;
        let max_memory = usize::MAX;
        let total_memory = usize::MAX;
        let max_batch = usize::MAX;
        let max_batch_time = Duration::MAX;
        let bounds = Bounds::default();
        Self {
            max_time,
            max_memory,
            total_memory,
            max_batch,
            max_batch_time,
            bounds,
            ..Self::default()
        }
    }

    /// Above the prover's own limits on texts, whose errors say more than the transport's.
    pub(crate) fn max_request_bytes(&self) -> usize {
        self.bounds.rule_bytes.saturating_add(8 << 20)
    }

    /// A request is in memory up to three times while it is read and decoded.
    pub(crate) fn max_request_in_memory(&self) -> usize {
        (self.max_memory / 4).max(1 << 20)
    }

    /// The encoded responses of one request together. In memory they take several times as much.
    pub(crate) fn max_response_bytes(&self) -> usize {
        (self.max_memory / 16).clamp(1 << 20, 64 << 20)
    }
}
