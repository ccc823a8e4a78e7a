//! The explorer: its files, JSON and grpc-web for calls from a browser, and the checks that keep
//! other sites out.

use std::net::IpAddr;
use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{StatusCode, Version, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use tonic_web::GrpcWebLayer;

use crate::gate::Gate;
use crate::json;

macro_rules! files {
    ($($name:literal)*) => {
        &[$((concat!("/", $name), include_str!(concat!("../web/", $name)))),*]
    };
}

const FILES: &[(&str, &str)] = files! {
    "style.css" "explore.css" "pages.css" "narrow.css" "icon.svg"
    "main.js" "board.js" "checks.js" "complete.js" "dom.js" "editor.js" "evidence.js"
    "grid.js" "knowledge.js" "link.js" "odds.js" "question.js" "service.js" "stepper.js" "terms.js"
};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

fn file(path: &str, content: &'static str) -> impl IntoResponse + use<> {
    let kind = match path.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/html; charset=utf-8",
    };
    let headers = [
        (header::CONTENT_TYPE, kind),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-cache"),
    ];
    (headers, content)
}

/// Another site can point a name of its own at this server, but it cannot serve a page from an
/// address or `localhost`.
fn is_ours(authority: &str, hosts: &[String]) -> bool {
    authority.parse::<Authority>().is_ok_and(|authority| {
        let mut names = hosts.iter().map(String::as_str).chain(["localhost"]);
        authority
            .host()
            .trim_matches(['[', ']'])
            .parse::<IpAddr>()
            .is_ok()
            || names.any(|name| name.eq_ignore_ascii_case(authority.host()))
    })
}

async fn admit(State(hosts): State<Arc<[String]>>, request: Request, next: Next) -> Response {
    let [kind, host, origin] = [header::CONTENT_TYPE, header::HOST, header::ORIGIN].map(|name| {
        request
            .headers()
            .get(name)
            .map(|value| value.to_str().unwrap_or_default())
    });
    let host = request
        .uri()
        .authority()
        .map(Authority::as_str)
        .or(host)
        .unwrap_or_default();
    // Other clients may know the server by any name. A browser always says where a POST comes from.
    let is_grpc = request.version() == Version::HTTP_2
        && origin.is_none()
        && kind.is_some_and(|kind| kind.starts_with("application/grpc"));
    if !is_grpc && !is_ours(host, &hosts) {
        (
            StatusCode::FORBIDDEN,
            "this server does not go by that name (ken serve --web-host)\n",
        )
            .into_response()
    } else if origin.is_some_and(|origin| {
        origin
            .split_once("://")
            .is_none_or(|(_, site)| !site.eq_ignore_ascii_case(host))
    }) {
        (
            StatusCode::FORBIDDEN,
            "this server does not answer other sites\n",
        )
            .into_response()
    } else {
        next.run(request).await
    }
}

/// The page's files hold no secret and need no token. Its calls go through the same gate as all
/// others.
pub(crate) fn around(calls: Router, gate: Gate, hosts: Vec<String>) -> Router {
    let files = FILES
        .iter()
        .copied()
        .chain([("/", include_str!("../web/index.html"))]);
    files
        .fold(
            calls
                .layer(GrpcWebLayer::new())
                .layer(from_fn_with_state(gate, json::transport)),
            |routes, (path, content)| routes.route(path, get(async move || file(path, content))),
        )
        .layer(from_fn_with_state(hosts.into(), admit))
}
