//! How long a call is waited for, and when it is tried again. The server stores nothing, so any
//! call may be.

use std::time::{Duration, Instant};

use ken_proto::{self as api, ErrorReason, Failure};
use tonic::{Code, Status};

use crate::Error;

/// The server's time limit for a request that sets none.
const DEFAULT_TIME: Duration = Duration::from_secs(60);
/// What an answer may take on top of its time limit.
const MARGIN: Duration = Duration::from_secs(5);
/// The milliseconds before each new try.
const PAUSES: [u64; 6] = [0, 50, 200, 500, 1000, 2000];
/// No try begins later than this after the first failure, since each can take long on a frozen
/// server.
const PERSISTENCE: Duration = Duration::from_secs(10);

/// How long to wait for the answer to one question.
pub(crate) fn deadline(limits: Option<api::Limits>) -> Duration {
    let time = limits.and_then(|limits| Duration::try_from(limits.time?).ok());
    time.unwrap_or(DEFAULT_TIME).saturating_add(MARGIN)
}

pub(crate) async fn within<T>(
    deadline: Option<Duration>,
    call: impl Future<Output = Result<T, Status>>,
) -> Result<T, Status> {
    let Some(deadline) = deadline else {
        return call.await;
    };
    tokio::time::timeout(deadline, call)
        .await
        .unwrap_or_else(|_| {
            Err(Failure::new(
                ErrorReason::DeadlineExceeded,
                format!("the server has not answered in {deadline:?}"),
            )
            .into())
        })
}

/// The tries of one call.
#[derive(Default)]
pub(crate) struct Tries {
    failed: usize,
    first_failure: Option<Instant>,
}

impl Tries {
    /// If the server or the way to it has gone and there are tries left, waits a moment and returns
    /// true.
    pub async fn go_on(&mut self, error: &Error) -> bool {
        let is_broken = match error {
            Error::Failed(failure) => failure.reason() == ErrorReason::Gone,
            // These are what tonic makes of a connection that breaks.
            Error::Transport(status) => {
                matches!(
                    status.code(),
                    Code::Unavailable | Code::Unknown | Code::Cancelled | Code::Internal
                )
            }
            _ => false,
        };
        let Some(&pause) = PAUSES.get(self.failed).filter(|_| is_broken) else {
            return false;
        };
        if self
            .first_failure
            .get_or_insert_with(Instant::now)
            .elapsed()
            > PERSISTENCE
        {
            return false;
        }
        self.failed += 1;
        tokio::time::sleep(Duration::from_millis(pause)).await;
        true
    }
}
