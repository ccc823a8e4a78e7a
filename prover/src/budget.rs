//! Time, memory and cancellation. Every loop whose length depends on the input reports to a [`Meter`].

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use crate::error::Limit;

/// What one request may spend. Clones share the clock, the memory account and the cancellation flag.
#[derive(Clone, Debug)]
pub struct Budget {
    started: Instant,
    time: Option<Duration>,
    account: Arc<Account>,
}

#[derive(Debug)]
struct Account {
    memory: usize,
    held: AtomicUsize,
    cancelled: AtomicBool,
}

impl Budget {
    /// A budget of `time` from now, if given, and of about `memory` bytes.
    pub fn new(time: Option<Duration>, memory: usize) -> Self {
        let (held, cancelled) = Default::default();
        Self { started: Instant::now(), time, account: Arc::new(Account { memory, held, cancelled }) }
    }

    /// Makes all work on this budget stop with [`Limit::Cancelled`].
    pub fn cancel(&self) {
        self.account.cancelled.store(true, Ordering::Relaxed);
    }

    /// Fails once the work was cancelled or the time is up.
    pub fn check(&self) -> Result<(), Limit> {
        if self.account.cancelled.load(Ordering::Relaxed) {
            return Err(Limit::Cancelled);
        }
        match self.time {
            Some(time) if self.started.elapsed() >= time => Err(Limit::Time(time)),
            _ => Ok(()),
        }
    }

    /// The same budget with one of this many equal parts of the time that is left, in whole milliseconds.
    pub(crate) fn part(&self, parts: u32) -> Self {
        let time = self.time.map(|time| time.saturating_sub(self.started.elapsed()) / parts);
        let time = time.map(|time| Duration::new(time.as_secs(), time.subsec_millis() * 1_000_000));
        Self { started: Instant::now(), time, account: self.account.clone() }
    }
}

impl Default for Budget {
    /// No time limit, and 2 GiB.
    fn default() -> Self {
        Self::new(None, 2 << 30)
    }
}

/// One worker's share of a [`Budget`]: it counts steps, and holds memory until it is dropped.
#[derive(Debug)]
pub(crate) struct Meter {
    budget: Budget,
    steps: u64,
    next_poll: u64,
    allowance: u64,
    held: usize,
}

impl Meter {
    /// Reading the clock costs about as much as one step, so it is read once in this many.
    const POLL_EVERY: u64 = 2048;

    pub fn new(budget: &Budget) -> Self {
        Self { budget: budget.clone(), steps: 0, next_poll: 0, allowance: u64::MAX, held: 0 }
    }

    /// Stops with [`Limit::Effort`] after this many more steps. Unlike time, steps are the same in every run, so
    /// choices between methods that rest on them are reproducible.
    pub fn allow(&mut self, steps: u64) {
        self.allowance = self.steps.saturating_add(steps);
        self.next_poll = self.next_poll.min(self.allowance);
    }

    /// Looks at the clock and the cancellation flag now.
    pub fn check(&self) -> Result<(), Limit> {
        self.budget.check()
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// How many steps are still allowed.
    pub fn remaining(&self) -> u64 {
        self.allowance.saturating_sub(self.steps)
    }

    /// Counts steps. Returns whether the limits were looked at, which is the moment to update [`Self::hold`].
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<bool, Limit> {
        self.steps = self.steps.saturating_add(steps as u64);
        if self.steps < self.next_poll { Ok(false) } else { self.poll().map(|()| true) }
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Limit> {
        self.budget.check()?;
        if self.steps > self.allowance {
            return Err(Limit::Effort);
        }
        self.next_poll = self.steps.saturating_add(Self::POLL_EVERY).min(self.allowance);
        Ok(())
    }

    /// Declares that the worker now holds this many bytes.
    pub fn hold(&mut self, bytes: usize) -> Result<(), Limit> {
        let account = &self.budget.account;
        if bytes > account.memory {
            return Err(Limit::Memory(account.memory));
        }
        let change = bytes.wrapping_sub(std::mem::replace(&mut self.held, bytes));
        let total = account.held.fetch_add(change, Ordering::Relaxed).wrapping_add(change);
        if total > account.memory { Err(Limit::Memory(account.memory)) } else { Ok(()) }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.budget.account.held.fetch_sub(self.held, Ordering::Relaxed);
    }
}

/// The heap memory behind a vector.
pub(crate) fn bytes_of<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn meters_share_one_memory_account_and_give_back_on_drop() {
        let budget = Budget::new(None, 100);
        let (mut first, mut second) = (Meter::new(&budget), Meter::new(&budget));
        assert_eq!(first.hold(70), Ok(()));
        assert_eq!(second.hold(40), Err(Limit::Memory(100)));
        drop(first);
        assert_eq!(second.hold(90), Ok(()));
    }

    #[test]
    fn an_allowance_stops_work_and_can_be_renewed() {
        let mut meter = Meter::new(&Budget::default());
        meter.allow(10);
        assert!(meter.spend(10).is_ok());
        assert_eq!(meter.spend(1), Err(Limit::Effort));
        meter.allow(10);
        assert!(meter.spend(1).is_ok());
    }
}
