//! Who may call a server, and how the calls travel.

use std::fmt;

use sha2::{Digest, Sha256};
use subtle::{Choice, ConstantTimeEq};
use tonic::codegen::http::HeaderMap;
use tonic::transport::{Certificate, Identity, ServerTlsConfig};

/// A server's side of TLS. All is in PEM.
#[derive(Clone)]
pub struct Tls {
    /// The server's certificate, then any between it and the authority.
    pub certificate: Vec<u8>,
    /// Its private key.
    pub key: Vec<u8>,
    /// If set, every client must have a certificate from this authority.
    pub client_authority: Option<Vec<u8>>,
}

/// Who may call a server. The default is anyone, on loopback only.
#[derive(Clone, Default)]
pub struct Security {
    /// Only the hashes are kept. They are all of one length, so comparing them tells nothing about
    /// a token's.
    tokens: Vec<[u8; 32]>,
    tls: Option<Tls>,
    is_open: bool,
}

impl fmt::Debug for Security {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Security")
            .field("tokens", &self.tokens.len())
            .field("tls", &self.tls.is_some())
            .finish_non_exhaustive()
    }
}

impl Security {
    /// Accepts this bearer token, and from now on no call without an accepted one.
    pub fn token(mut self, token: &str) -> Self {
        self.tokens.push(Sha256::digest(token).into());
        self
    }

    /// Speaks TLS.
    pub fn tls(self, tls: Tls) -> Self {
        Self {
            tls: Some(tls),
            ..self
        }
    }

    /// Allows an address that others can reach even if clients are not authenticated.
    pub fn insecure(self, is_open: bool) -> Self {
        Self { is_open, ..self }
    }

    pub(crate) fn has_tokens(&self) -> bool {
        !self.tokens.is_empty()
    }

    pub(crate) fn is_open(&self) -> bool {
        self.is_open
    }

    pub(crate) fn checks_certificates(&self) -> bool {
        self.tls
            .as_ref()
            .is_some_and(|tls| tls.client_authority.is_some())
    }

    pub(crate) fn tls_config(&self) -> Option<ServerTlsConfig> {
        let tls = self.tls.as_ref()?;
        let config = ServerTlsConfig::new()
            .identity(Identity::from_pem(&tls.certificate, &tls.key))
            .timeout(std::time::Duration::from_secs(10));
        Some(
            tls.client_authority
                .iter()
                .map(Certificate::from_pem)
                .fold(config, ServerTlsConfig::client_ca_root),
        )
    }

    pub(crate) fn admits(&self, headers: &HeaderMap) -> bool {
        let is_accepted = |(scheme, token): (&str, &str)| {
            let hash: [u8; 32] = Sha256::digest(token.trim()).into();
            scheme.eq_ignore_ascii_case("bearer")
                && self
                    .tokens
                    .iter()
                    .fold(Choice::from(0), |found, known| found | known.ct_eq(&hash))
                    .into()
        };
        !self.has_tokens()
            || headers
                .get("authorization")
                .and_then(|value| value.to_str().ok()?.split_once(' '))
                .is_some_and(is_accepted)
    }
}
