//! Accepts connections, and closes those whose peers say nothing.

use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use futures_util::{Stream, StreamExt};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Instant, Sleep};
use tonic::transport::server::{Connected, TcpConnectInfo, TcpIncoming};

/// A peer has this long to send its first bytes.
const GREETING_TIME: Duration = Duration::from_secs(10);
/// As many as the preface of HTTP/2 has. The first message of TLS and a browser's first request
/// have more.
const GREETING_BYTES: usize = 24;
/// The pause after a failure to accept. It is mostly for lack of descriptors, so trying again at
/// once would spin.
const PAUSE: Duration = Duration::from_millis(100);
/// How often such failures are logged, at most.
const LOG_EVERY: Duration = Duration::from_secs(10);

pub(crate) struct Listener {
    incoming: TcpIncoming,
    /// How long a peer may be silent after its greeting.
    pub max_silence: Duration,
    /// The bytes that all connections have sent.
    pub sent: Arc<AtomicU64>,
    logged: Option<Instant>,
}

impl Listener {
    pub fn bind(address: SocketAddr, max_silence: Duration) -> io::Result<Self> {
        let incoming = TcpIncoming::bind(address)?.with_nodelay(Some(true));
        Ok(Self {
            incoming,
            max_silence,
            sent: Arc::default(),
            logged: None,
        })
    }

    pub fn address(&self) -> io::Result<SocketAddr> {
        self.incoming.local_addr()
    }

    async fn connection(&mut self) -> Connection {
        loop {
            match self.incoming.next().await {
                Some(Ok(socket)) => return Connection::new(socket, self),
                // The peer gave up while it waited, which says nothing about the next.
                Some(Err(error)) if error.kind() == io::ErrorKind::ConnectionAborted => continue,
                Some(Err(error))
                    if self
                        .logged
                        .is_none_or(|logged| logged.elapsed() > LOG_EVERY) =>
                {
                    tracing::warn!(%error, "cannot accept connections");
                    self.logged = Some(Instant::now());
                }
                _ => {}
            }
            tokio::time::sleep(PAUSE).await;
        }
    }

    pub fn into_stream(self) -> impl Stream<Item = io::Result<Connection>> {
        futures_util::stream::unfold(self, async |mut listener| {
            Some((Ok(listener.connection().await), listener))
        })
    }
}

impl axum::serve::Listener for Listener {
    type Io = Connection;
    type Addr = ();

    async fn accept(&mut self) -> (Connection, ()) {
        (self.connection().await, ())
    }

    fn local_addr(&self) -> io::Result<()> {
        Ok(())
    }
}

/// A socket whose reads fail once the peer has been silent for too long.
pub(crate) struct Connection {
    socket: TcpStream,
    received: usize,
    heard: Instant,
    max_silence: Duration,
    /// Setting it costs more than reading the clock, so it is set again only when it rings.
    alarm: Pin<Box<Sleep>>,
    sent: Arc<AtomicU64>,
}

impl Connection {
    fn new(socket: TcpStream, listener: &Listener) -> Self {
        let alarm = Box::pin(tokio::time::sleep(GREETING_TIME));
        let sent = listener.sent.clone();
        Self {
            socket,
            received: 0,
            heard: Instant::now(),
            max_silence: listener.max_silence,
            alarm,
            sent,
        }
    }

    fn count(&self, written: io::Result<usize>) -> Poll<io::Result<usize>> {
        Poll::Ready(
            written.inspect(|&bytes| _ = self.sent.fetch_add(bytes as u64, Ordering::Relaxed)),
        )
    }
}

impl AsyncRead for Connection {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        into: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let before = into.filled().len();
        if let Poll::Ready(read) = Pin::new(&mut self.socket).poll_read(context, into) {
            (self.received, self.heard) = (
                self.received.saturating_add(into.filled().len() - before),
                Instant::now(),
            );
            return Poll::Ready(read);
        }
        loop {
            ready!(self.alarm.as_mut().poll(context));
            let left = self.max_silence.saturating_sub(self.heard.elapsed());
            if self.received < GREETING_BYTES || left.is_zero() {
                return Poll::Ready(Err(io::Error::new(
                    io::ErrorKind::TimedOut,
                    "the peer is silent",
                )));
            }
            self.alarm.set(tokio::time::sleep(left));
        }
    }
}

impl AsyncWrite for Connection {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let written = ready!(Pin::new(&mut self.socket).poll_write(context, bytes));
        self.count(written)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        parts: &[io::IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let written = ready!(Pin::new(&mut self.socket).poll_write_vectored(context, parts));
        self.count(written)
    }

    fn is_write_vectored(&self) -> bool {
        self.socket.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_shutdown(context)
    }
}

impl Connected for Connection {
    type ConnectInfo = TcpConnectInfo;

    fn connect_info(&self) -> TcpConnectInfo {
        self.socket.connect_info()
    }
}
