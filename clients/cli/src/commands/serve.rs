//! `ken serve`.

use std::io::IsTerminal;

use ken_server::{Config, Server, Service};
use serde_json::json;

use crate::arguments::Serve;
use crate::report::{Problem, Report, Status};

pub async fn serve(arguments: Serve) -> Result<Report, Problem> {
    tracing_subscriber::fmt().with_writer(std::io::stderr).with_ansi(std::io::stderr().is_terminal()).init();
    let mut config = Config::default();
    (config.max_time, config.max_memory, config.cache_bytes) =
        (arguments.max_time, arguments.max_memory, arguments.cache);
    let server =
        Server::bind(Service::new(config), arguments.listen).map_err(|error| Problem::BadInput(error.to_string()))?;
    let url = format!("http://{}", server.address());
    tracing::info!("listening on {url}");
    // If signals cannot be heard, the server runs until it is killed.
    let interrupted = async {
        if tokio::signal::ctrl_c().await.is_err() {
            std::future::pending().await
        }
    };
    server.run(interrupted).await.map_err(|error| Problem::Unavailable(error.to_string()))?;
    Ok(Report::new(Status::Yes, String::new(), json!({ "served": url })))
}
