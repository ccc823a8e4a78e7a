//! Tokens and TLS.

use ken_client::api::ErrorReason;
use ken_client::{Client, Credentials, Error};
use ken_server::{Security, ServeError, Server, Service, Tls};
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, IsCa, KeyPair};

use crate::{config, reason};

fn start(security: Security) -> u16 {
    let server = Server::bind_secured(
        Service::new(config(|_| {})),
        "127.0.0.1:0".parse().unwrap(),
        security,
    )
    .unwrap();
    let port = server.address().port();
    tokio::spawn(server.run(std::future::pending()));
    port
}

async fn call(port: u16, credentials: Credentials) -> Result<(), Error> {
    Client::connect_as(&format!("127.0.0.1:{port}"), &credentials)
        .await?
        .games()
        .await
        .map(drop)
}

struct Authority(CertifiedIssuer<'static, KeyPair>);

impl Authority {
    fn new() -> Self {
        let mut params = CertificateParams::default();
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        Self(CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap())
    }

    /// A certificate and its key.
    fn issue(&self) -> (String, String) {
        let (key, params) = (
            KeyPair::generate().unwrap(),
            CertificateParams::new(["127.0.0.1".to_owned()]).unwrap(),
        );
        (
            params.signed_by(&key, &self.0).unwrap().pem(),
            key.serialize_pem(),
        )
    }
}

#[tokio::test]
async fn only_a_known_token_is_admitted() {
    let port = start(Security::default().token("old").token("new"));
    for token in ["old", "new"] {
        call(port, Credentials::default().token(token))
            .await
            .unwrap();
    }
    for credentials in [None, Some(""), Some("ne"), Some("newer")].map(|token| {
        token
            .into_iter()
            .fold(Credentials::default(), Credentials::token)
    }) {
        assert_eq!(
            reason(call(port, credentials).await),
            (ErrorReason::Unauthenticated, tonic::Code::Unauthenticated)
        );
    }
    let stranger = Client::connect(&format!("127.0.0.1:{port}")).await.unwrap();
    assert_eq!(
        reason(stranger.builtin("monty-hall").follow(None).moves().await).0,
        ErrorReason::Unauthenticated
    );
}

#[tokio::test]
async fn each_side_checks_the_certificate_of_the_other() {
    let (ours, theirs) = (Authority::new(), Authority::new());
    let [open, closed] = [None, Some(ours.0.pem().into())].map(|client_authority| {
        let (certificate, key) = ours.issue();
        start(Security::default().tls(Tls {
            certificate: certificate.into(),
            key: key.into(),
            client_authority,
        }))
    });
    let trusting = |authority: &Authority| Credentials::default().authority(authority.0.pem());
    let showing = |(certificate, key)| trusting(&ours).identity(certificate, key);
    for (port, credentials, is_admitted) in [
        (open, trusting(&ours), true),
        (open, trusting(&theirs), false),
        (open, Credentials::default(), false),
        (closed, showing(ours.issue()), true),
        (closed, showing(theirs.issue()), false),
        (closed, trusting(&ours), false),
    ] {
        assert_eq!(call(port, credentials).await.is_ok(), is_admitted);
    }
}

#[tokio::test]
async fn an_address_that_others_can_reach_is_refused() {
    let refusal = Server::bind(Service::new(config(|_| {})), "0.0.0.0:0".parse().unwrap());
    assert!(matches!(refusal, Err(ServeError::NotLoopback(_))));
}

#[tokio::test]
async fn no_request_makes_the_server_read_a_file() {
    let (client, path) = (
        crate::serve(config(|_| {})).await.0,
        concat!(env!("CARGO_MANIFEST_DIR"), "/../../games/monty-hall.kif"),
    );
    assert_eq!(
        reason(client.builtin(path).state("").await).0,
        ErrorReason::UnknownBuiltin
    );
    let suite = format!("game = '{path}'\n[[state]]\nterminal = false");
    assert_eq!(
        reason(client.run_suite(suite.as_bytes()).await).0,
        ErrorReason::UnknownBuiltin
    );
}
