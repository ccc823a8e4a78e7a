//! Sends a player one message.

use std::time::Duration;

use http_body_util::{BodyExt, Limited};
use hyper::{Request, Uri, header};
use hyper_util::rt::TokioIo;
use tokio::net::TcpStream;

pub const CONTENT_TYPE: &str = "text/acl";
const MAX_REPLY: usize = 64 << 10;

pub enum Silence {
    Late,
    Unreachable(String),
}

async fn post(
    url: &Uri,
    message: String,
) -> Result<String, Box<dyn std::error::Error + Send + Sync>> {
    let host = url.host().unwrap_or_default();
    let port = url.port_u16().unwrap_or(80);
    let stream = TcpStream::connect((host.trim_matches(['[', ']']), port)).await?;
    // Some players look for `Content-Length` in just this spelling.
    let (mut sender, connection) = hyper::client::conn::http1::Builder::new()
        .title_case_headers(true)
        .handshake(TokioIo::new(stream))
        .await?;
    let request = Request::post(url.path_and_query().map_or("/", |path| path.as_str()))
        .header(header::HOST, format!("{host}:{port}"))
        .header(header::CONTENT_TYPE, CONTENT_TYPE)
        .header(header::CONNECTION, "close")
        .body(message)?;
    let reply = async move {
        Limited::new(sender.send_request(request).await?.into_body(), MAX_REPLY)
            .collect()
            .await
    };
    // A fault of the connection shows in the reply.
    let (reply, _) = tokio::join!(reply, connection);
    Ok(String::from_utf8_lossy(&reply?.to_bytes()).trim().into())
}

pub async fn exchange(url: &Uri, message: String, seconds: u32) -> Result<String, Silence> {
    let reply = tokio::time::timeout(Duration::from_secs(seconds.into()), post(url, message)).await;
    reply
        .map_err(|_| Silence::Late)?
        .map_err(|error| Silence::Unreachable(error.to_string()))
}
