//! The server's log on standard error. A thread writes it in batches, since a write costs as much
//! as a small question. No call ever waits for it: if no one reads the log, lines are dropped and
//! counted.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::Duration;

use ken_server::Service;

/// How long lines gather after some have been written.
const PAUSE: Duration = Duration::from_millis(5);
/// When this many lines wait, more are dropped.
const BACKLOG: usize = 8192;
/// How long a server that stops waits for its last lines to be read.
const LAST_WAIT: Duration = Duration::from_secs(1);

/// `None` is the end.
type Line = Option<Vec<u8>>;

pub struct Lines {
    sender: SyncSender<Line>,
    /// Since the log last said so.
    dropped: Arc<AtomicU64>,
    service: Service,
}

impl Write for &Lines {
    fn write(&mut self, line: &[u8]) -> std::io::Result<usize> {
        if self.sender.try_send(Some(line.to_vec())).is_err() {
            self.dropped.fetch_add(1, Ordering::Relaxed);
            self.service.count_dropped_line();
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Dropping it writes what is left.
pub struct Writer {
    sender: SyncSender<Line>,
    /// Is closed when the thread ends.
    ended: Receiver<()>,
}

impl Drop for Writer {
    fn drop(&mut self) {
        let _ = self.sender.try_send(None);
        let _ = self.ended.recv_timeout(LAST_WAIT);
    }
}

pub fn open(service: &Service) -> std::io::Result<(Lines, Writer)> {
    let (sender, lines) = sync_channel(BACKLOG);
    let (running, ended) = sync_channel(0);
    let dropped = Arc::default();
    let open = Lines {
        sender: sender.clone(),
        dropped: Arc::clone(&dropped),
        service: service.clone(),
    };
    std::thread::Builder::new().spawn(move || {
        write_all(&lines, &dropped);
        drop(running);
    })?;
    Ok((open, Writer { sender, ended }))
}

fn write_all(lines: &Receiver<Line>, dropped: &AtomicU64) {
    while let Ok(first) = lines.recv() {
        let batch: Vec<_> = std::iter::once(first)
            .chain(lines.try_iter().take(BACKLOG))
            .collect();
        // There is room for this line now.
        if let count @ 1.. = dropped.swap(0, Ordering::Relaxed) {
            tracing::warn!(count, "lines were dropped, as the log was not read in time");
        }
        // A log that is closed is no reason to stop serving.
        let _ = std::io::stderr().write_all(
            &batch
                .iter()
                .flatten()
                .map(Vec::as_slice)
                .collect::<Vec<_>>()
                .concat(),
        );
        if batch.contains(&None) {
            return;
        }
        std::thread::sleep(PAUSE);
    }
}
