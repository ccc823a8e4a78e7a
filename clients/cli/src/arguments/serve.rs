//! The flags of `ken serve`. Each has an environment variable.

use std::net::SocketAddr;
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use clap::builder::FalseyValueParser;

use super::values::{address, size, time};

#[derive(Args)]
pub struct Serve {
    /// One that others can reach needs a token, --client-ca or --insecure. Port 0 takes any free
    /// one
    #[arg(long, env = "KEN_LISTEN", value_name = "ADDR", default_value = "127.0.0.1:50051", value_parser = address)]
    pub listen: SocketAddr,
    /// Serve the explorer, a page for the browser, at the same address
    #[arg(long, env = "KEN_WEB", value_parser = FalseyValueParser::new())]
    pub web: bool,
    /// A name by which browsers may reach the explorer, besides localhost and IP addresses
    #[arg(
        long,
        env = "KEN_WEB_HOST",
        value_name = "NAME",
        value_delimiter = ',',
        requires = "web"
    )]
    pub web_host: Vec<String>,
    /// Serve Prometheus metrics at http://ADDR/metrics
    #[arg(long, env = "KEN_METRICS", value_name = "ADDR", value_parser = address)]
    pub metrics: Option<SocketAddr>,
    /// Speak TLS with this certificate chain
    #[arg(long, env = "KEN_TLS_CERT", value_name = "PEM", requires = "tls_key")]
    pub tls_cert: Option<PathBuf>,
    /// The private key of that certificate
    #[arg(long, env = "KEN_TLS_KEY", value_name = "PEM", requires = "tls_cert")]
    pub tls_key: Option<PathBuf>,
    /// Admit only clients with a certificate from this authority
    #[arg(long, env = "KEN_CLIENT_CA", value_name = "PEM", requires = "tls_cert")]
    pub client_ca: Option<PathBuf>,
    /// Listen on any address even though clients are not authenticated
    #[arg(long, env = "KEN_INSECURE", value_parser = clap::builder::BoolishValueParser::new())]
    pub insecure: bool,
    /// Write the log as one JSON object on each line
    #[arg(long, env = "KEN_LOG_JSON", value_parser = FalseyValueParser::new())]
    pub log_json: bool,
    /// error, warn, info or debug. At info, each call has a line
    #[arg(
        long,
        env = "KEN_LOG_LEVEL",
        value_name = "LEVEL",
        default_value = "info"
    )]
    pub log_level: tracing::Level,
    /// How long calls may go on after SIGTERM
    #[arg(long, env = "KEN_DRAIN", value_name = "TIME", default_value = "30s", value_parser = time)]
    pub drain: Duration,
    /// How many long requests run at one time [default: the number of cores]
    #[arg(long, env = "KEN_WORKERS", value_name = "N", help_heading = "Limits")]
    pub workers: Option<NonZero<u16>>,
    /// How many short requests may wait, and how many long ones
    #[arg(
        long,
        env = "KEN_QUEUE",
        value_name = "N",
        default_value = "256",
        help_heading = "Limits"
    )]
    pub queue: u16,
    /// The most time that a request may ask for
    #[arg(long, env = "KEN_MAX_TIME", value_name = "TIME", default_value = "10m", value_parser = time, help_heading = "Limits")]
    pub max_time: Duration,
    /// The most memory that a request may ask for
    #[arg(long, env = "KEN_MAX_MEMORY", value_name = "SIZE", default_value = "4G", value_parser = size, help_heading = "Limits")]
    pub max_memory: usize,
    /// The working memory of all requests together
    #[arg(long, env = "KEN_TOTAL_MEMORY", value_name = "SIZE", default_value = "8G", value_parser = size, help_heading = "Limits")]
    pub total_memory: usize,
    /// The memory for compiled games
    #[arg(long, env = "KEN_CACHE", value_name = "SIZE", default_value = "512M", value_parser = size, help_heading = "Limits")]
    pub cache: usize,
    /// The size of a rule file
    #[arg(long, env = "KEN_MAX_RULES", value_name = "SIZE", default_value = "8M", value_parser = size, help_heading = "Limits")]
    pub max_rules: usize,
    /// How deep rules, formulas and moves may nest. It can only be lowered
    #[arg(long, env = "KEN_MAX_NESTING", value_name = "N", default_value = "128", value_parser = clap::value_parser!(u8).range(1..=128), help_heading = "Limits")]
    pub max_nesting: u8,
    /// The steps of a play, a view or a match
    #[arg(
        long,
        env = "KEN_MAX_STEPS",
        value_name = "N",
        default_value = "10000",
        help_heading = "Limits"
    )]
    pub max_steps: usize,
    /// The ground atoms and gates that a request holds at one time
    #[arg(
        long,
        env = "KEN_MAX_GROUND",
        value_name = "N",
        default_value = "50000000",
        help_heading = "Limits"
    )]
    pub max_ground: usize,
    /// The queries, cases, standing questions or worlds to draw in one request
    #[arg(
        long,
        env = "KEN_MAX_BATCH",
        value_name = "N",
        default_value = "10000",
        help_heading = "Limits"
    )]
    pub max_batch: usize,
    /// The most time for all queries of a batch or a suite together
    #[arg(long, env = "KEN_MAX_BATCH_TIME", value_name = "TIME", default_value = "1h", value_parser = time, help_heading = "Limits")]
    pub max_batch_time: Duration,
    /// How many matches may be followed at one time
    #[arg(
        long,
        env = "KEN_MAX_STREAMS",
        value_name = "N",
        default_value = "256",
        help_heading = "Limits"
    )]
    pub max_streams: usize,
    /// Close a match's stream after this long without a message
    #[arg(long, env = "KEN_MAX_IDLE", value_name = "TIME", default_value = "1h", value_parser = time, help_heading = "Limits")]
    pub max_idle: Duration,
}
