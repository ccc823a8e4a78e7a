//! The server's log on standard error. A thread writes it in batches, since a write costs as much as a small question.

use std::io::Write;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::JoinHandle;
use std::time::Duration;

/// How long lines gather after some have been written.
const PAUSE: Duration = Duration::from_millis(5);
/// When this many lines wait, so does whoever has another. None is dropped.
const BACKLOG: usize = 8192;

/// `None` is the end.
type Line = Option<Vec<u8>>;

pub struct Lines(SyncSender<Line>);

impl Write for &Lines {
    fn write(&mut self, line: &[u8]) -> std::io::Result<usize> {
        self.0.send(Some(line.to_vec())).map(|()| line.len()).map_err(|_| std::io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Dropping it writes what is left.
pub struct Writer(SyncSender<Line>, Option<JoinHandle<()>>);

impl Drop for Writer {
    fn drop(&mut self) {
        let _ = self.0.send(None);
        let _ = self.1.take().map(JoinHandle::join);
    }
}

pub fn open() -> std::io::Result<(Lines, Writer)> {
    let (sender, lines) = sync_channel(BACKLOG);
    let thread = std::thread::Builder::new().spawn(move || write_all(&lines))?;
    Ok((Lines(sender.clone()), Writer(sender, Some(thread))))
}

fn write_all(lines: &Receiver<Line>) {
    while let Ok(first) = lines.recv() {
        let batch: Vec<_> = std::iter::once(first).chain(lines.try_iter().take(BACKLOG)).collect();
        // A log that no one reads is no reason to stop serving.
        let _ = std::io::stderr().write_all(&batch.iter().flatten().map(Vec::as_slice).collect::<Vec<_>>().concat());
        if batch.contains(&None) {
            return;
        }
        std::thread::sleep(PAUSE);
    }
}
