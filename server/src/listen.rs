//! Serves the service on a socket, with health checks and reflection.

use std::net::SocketAddr;

use ken_proto::ken_service_server::KenServiceServer;
use tonic::transport::server::TcpIncoming;

use crate::Service;

/// Why a server could not start, or stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ServeError {
    /// The address can be reached from other machines.
    #[error("{0} is not a loopback address, and the server does not authenticate its clients")]
    NotLoopback(SocketAddr),
    /// The socket could not be opened.
    #[error("cannot listen on {0}: {1}")]
    Bind(SocketAddr, std::io::Error),
    /// The transport failed.
    #[error(transparent)]
    Transport(#[from] tonic::transport::Error),
    /// The descriptors for reflection are malformed.
    #[error(transparent)]
    Reflection(#[from] tonic_reflection::server::Error),
}

/// A server whose socket is open.
pub struct Server {
    service: Service,
    incoming: TcpIncoming,
    address: SocketAddr,
}

impl Server {
    /// Opens the socket. Port 0 takes any free one. This must be called within a Tokio runtime.
    pub fn bind(service: Service, address: SocketAddr) -> Result<Self, ServeError> {
        if !address.ip().is_loopback() {
            return Err(ServeError::NotLoopback(address));
        }
        let failed = |error| ServeError::Bind(address, error);
        let incoming = TcpIncoming::bind(address).map_err(failed)?.with_nodelay(Some(true));
        Ok(Self { service, address: incoming.local_addr().map_err(failed)?, incoming })
    }

    /// The address that the socket has.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Serves until `stop` is ready, and then until the calls under way are done.
    pub async fn run(self, stop: impl Future<Output = ()>) -> Result<(), ServeError> {
        let (reporter, health) = tonic_health::server::health_reporter();
        reporter.set_serving::<KenServiceServer<Service>>().await;
        let reflection = || {
            tonic_reflection::server::Builder::configure()
                .register_encoded_file_descriptor_set(ken_proto::DESCRIPTORS)
                .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
        };
        tonic::transport::Server::builder()
            .trace_fn(|request| tracing::info_span!("call", method = request.uri().path()))
            .add_service(health)
            .add_service(reflection().build_v1()?)
            // Many clients know only the older name.
            .add_service(reflection().build_v1alpha()?)
            .add_service(self.service.into_grpc())
            .serve_with_incoming_shutdown(self.incoming, stop)
            .await?;
        Ok(())
    }
}
