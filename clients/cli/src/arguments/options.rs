//! The flags of all commands.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use clap::builder::FalseyValueParser;

use super::values::{size, time};

#[derive(Args, Clone)]
#[command(next_help_heading = "Options of all commands")]
pub struct Options {
    /// Print one JSON object on stdout
    #[arg(long, global = true, env = "KEN_JSON", value_parser = FalseyValueParser::new())]
    pub json: bool,
    /// Answer `unknown` after this long: seconds, or with a unit like 500ms or 2m [default: 60, and
    /// 15 for lint]
    #[arg(long, global = true, env = "KEN_TIMEOUT", value_name = "TIME", value_parser = time)]
    pub timeout: Option<Duration>,
    /// Answer `unknown` rather than use more memory: MiB, or with a unit like 512M or 4G [default:
    /// 2G]
    #[arg(long, global = true, env = "KEN_MEMORY", value_name = "SIZE", value_parser = size)]
    pub memory: Option<usize>,
    /// Refuse rules that need a lenient reading
    #[arg(long, global = true, env = "KEN_STRICT", value_parser = FalseyValueParser::new())]
    pub strict: bool,
    /// Read the rules as GDLZ, with integers. A file whose name ends in .gdlz needs no flag
    #[arg(long, global = true, env = "KEN_GDLZ", value_parser = FalseyValueParser::new())]
    pub gdlz: bool,
    /// Ask this server, and not a service in this process
    #[arg(long, global = true, env = "KEN_SERVER", value_name = "URL")]
    pub server: Option<String>,
    /// A file with the bearer token, or for `serve` one on each line. KEN_TOKEN may hold them
    /// instead
    #[arg(long, global = true, env = "KEN_TOKEN_FILE", value_name = "FILE")]
    pub token_file: Option<PathBuf>,
    /// Trust this authority for the server's certificate, and not the system's
    #[arg(long, global = true, env = "KEN_SERVER_CA", value_name = "PEM")]
    pub server_ca: Option<PathBuf>,
    /// Show the server this certificate
    #[arg(
        long,
        global = true,
        env = "KEN_CLIENT_CERT",
        value_name = "PEM",
        requires = "client_key"
    )]
    pub client_cert: Option<PathBuf>,
    /// The private key of that certificate
    #[arg(
        long,
        global = true,
        env = "KEN_CLIENT_KEY",
        value_name = "PEM",
        requires = "client_cert"
    )]
    pub client_key: Option<PathBuf>,
}

impl Options {
    /// For a call that is not about a game.
    pub fn limits(&self) -> ken_client::api::Limits {
        ken_client::api::Limits {
            time: self.timeout.and_then(|time| time.try_into().ok()),
            memory_bytes: self.memory.unwrap_or(0) as u64,
        }
    }
}
