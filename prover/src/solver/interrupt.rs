//! The callbacks through which CaDiCaL's search reports its steps and its memory, and is stopped at
//! a limit.

use crate::budget::{Reservation, SharedMeter};
use crate::error::Limit;

pub(super) struct Interrupt {
    meter: SharedMeter,
    /// Why the search was stopped.
    pub limit: Option<Limit>,
    /// About how many of the grounder's steps take as long as CaDiCaL does between two calls.
    pub steps_per_call: usize,
    learnt: Learnt,
    /// The bytes of the variables and of the clauses that were given.
    given: usize,
    /// The allocator does not see what C++ code holds.
    memory: Reservation,
}

impl Interrupt {
    pub fn new(meter: &SharedMeter) -> Self {
        Self {
            meter: meter.clone(),
            limit: None,
            steps_per_call: 0,
            learnt: Learnt::default(),
            given: 0,
            memory: Reservation::new(meter.borrow().budget()),
        }
    }

    /// Reserves memory for a formula of this many bytes, beside the learnt clauses.
    pub fn reserve(&mut self, given: usize) -> Result<(), Limit> {
        self.given = given;
        self.memory.resize(given + self.learnt.bytes)
    }
}

/// A bound on the bytes of the learnt clauses. CaDiCaL tells of each that it learns, but not of
/// those that it drops. Its n-th reduction comes 300 n conflicts after the last and drops three
/// quarters of the clauses that were not used of late. Here it is taken to drop one quarter.
#[derive(Default)]
struct Learnt {
    bytes: usize,
    since_reduction: usize,
    reductions: usize,
}

impl Learnt {
    fn add(&mut self, literals: usize) {
        // A header and two watches; and the clause is there twice while the garbage is collected.
        self.bytes += 2 * (32 + 4 * literals) + 32;
        self.since_reduction += 1;
        if self.since_reduction > 300 * self.reductions {
            (self.bytes, self.since_reduction, self.reductions) =
                (self.bytes / 4 * 3, 0, self.reductions + 1);
        }
    }
}

impl cadical::Callbacks for Interrupt {
    fn terminate(&mut self) -> bool {
        let mut meter = self.meter.borrow_mut();
        let held = self.memory.resize(self.given + self.learnt.bytes);
        self.limit = self.limit.or_else(|| {
            held.and(meter.spend(self.steps_per_call))
                .and_then(|_| meter.check())
                .err()
        });
        self.limit.is_some()
    }

    fn max_length(&self) -> i32 {
        i32::MAX
    }

    fn learn(&mut self, clause: &[i32]) {
        self.learnt.add(clause.len());
    }
}
