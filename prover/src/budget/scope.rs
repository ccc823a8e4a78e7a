//! Charges what a thread really allocates to the budget that it works for.
//!
//! The counts come from `alloc_metrics::MetricAlloc`, if the program has that for its allocator.
//! Parsers and printers have no meter at hand, so they ask [`admits`] here. Once that says no they
//! cut their work short, and [`Budget::metered`] throws the result away.

use std::cell::RefCell;

use super::Budget;
use crate::error::Limit;

/// Parsers and printers make this many bytes between two looks at the memory.
const LOOK_EVERY: usize = 128 << 10;
/// They may make this many after the time is up, so that what was found in time can still be
/// printed.
const GRACE: usize = 8 << 20;

struct Scope {
    budget: Budget,
    /// The thread's count when it was last charged.
    reading: isize,
    /// The bytes that were admitted: in all, and at the last look.
    admitted: usize,
    looked_at: usize,
    /// Whether someone will look at `stopped`.
    may_stop: bool,
    stopped: Option<Limit>,
}

thread_local! {
    static SCOPE: RefCell<Option<Scope>> = const { RefCell::new(None) };
}

fn reading() -> isize {
    alloc_metrics::thread_metrics().allocated_bytes
}

impl Scope {
    fn new(budget: &Budget, may_stop: bool) -> Self {
        Self {
            budget: budget.clone(),
            reading: 0,
            admitted: 0,
            looked_at: 0,
            may_stop,
            stopped: None,
        }
    }

    fn charge(&mut self) {
        let now = reading();
        self.budget
            .account
            .allocate(now - std::mem::replace(&mut self.reading, now));
    }
}

/// Gives the thread another scope, and returns the one that it had.
fn switch(mut next: Option<Scope>) -> Option<Scope> {
    next.iter_mut().for_each(|next| next.reading = reading());
    let mut last = SCOPE.replace(next);
    last.iter_mut().for_each(Scope::charge);
    last
}

/// Runs some work in a scope, and returns the limit that cut it short, if any.
fn within<T>(scope: Option<Scope>, work: impl FnOnce() -> T) -> (T, Option<Limit>) {
    struct Restore(Option<Scope>);
    impl Drop for Restore {
        fn drop(&mut self) {
            switch(self.0.take());
        }
    }
    let (_outer, result) = (Restore(switch(scope)), work());
    (result, SCOPE.with_borrow(|scope| scope.as_ref()?.stopped))
}

/// Charges what this thread has allocated since the last time. Fails if its work has been cut
/// short.
pub(super) fn settle() -> Result<(), Limit> {
    SCOPE.with_borrow_mut(|scope| {
        scope.iter_mut().for_each(Scope::charge);
        scope
            .as_ref()
            .and_then(|scope| scope.stopped)
            .map_or(Ok(()), Err)
    })
}

/// Whether the work on this thread may go on to make about this many bytes. Once it has been
/// refused, it is refused for good.
pub(crate) fn admits(bytes: usize) -> bool {
    let due = SCOPE.with_borrow_mut(|scope| {
        let Some(scope) = scope.as_mut().filter(|scope| scope.may_stop) else {
            return Ok(None);
        };
        scope.admitted = scope.admitted.saturating_add(bytes);
        if scope.stopped.is_some() {
            return Err(());
        } else if scope.admitted - scope.looked_at < LOOK_EVERY {
            return Ok(None);
        }
        scope.looked_at = scope.admitted;
        Ok(Some((scope.budget.clone(), scope.admitted)))
    });
    let Ok(Some((budget, admitted))) = due else {
        return due.is_ok();
    };
    // Without counts from the allocator, all that was admitted is taken to be still there.
    let needed = if reading() == 0 { admitted } else { bytes };
    let looked = budget.reserve(needed).and_then(|_| {
        if admitted > GRACE {
            budget.check()
        } else {
            Ok(())
        }
    });
    SCOPE.with_borrow_mut(|scope| {
        scope
            .iter_mut()
            .for_each(|scope| scope.stopped = looked.err())
    });
    looked.is_ok()
}

impl Budget {
    /// Runs some work, and charges what it allocates on this thread to the budget. The prover's own
    /// functions all do this. It fails if reading or printing had to stop at a limit.
    pub fn metered<T, E: From<Limit>>(&self, work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        let (result, stopped) = within(Some(Scope::new(self, true)), work);
        stopped.map_or(result, |limit| Err(limit.into()))
    }

    /// Runs some work that is charged to no budget. A thread that hands memory to another, or takes
    /// some over, does that here, since the count of the thread that frees it goes down and not
    /// that of the one that made it.
    pub fn unmetered<T>(work: impl FnOnce() -> T) -> T {
        within(None, work).0
    }
}

/// The budget that a thread works for, to pass on to the threads that share its work.
pub(crate) struct Payer(Option<Budget>);

impl Payer {
    pub fn current() -> Self {
        Self(SCOPE.with_borrow(|scope| scope.as_ref().map(|scope| scope.budget.clone())))
    }

    pub fn pays_for<T>(&self, work: impl FnOnce() -> T) -> T {
        within(
            self.0.as_ref().map(|budget| Scope::new(budget, false)),
            work,
        )
        .0
    }
}
