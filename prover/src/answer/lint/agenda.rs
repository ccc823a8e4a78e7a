//! Which check each core takes next, and for how long.
//!
//! A first pass gives each check a short time, so that the hard ones can share all that is left in a
//! second. A third looks for the shortest play where simulation has found a longer one.

use super::Check;
use crate::tuning::lint::{FIRST_PASS_PARTS, THRIFT};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Pass {
    First,
    Second,
    Shortening,
}

pub(super) struct Job {
    pub number: usize,
    pub check: Check,
    pub pass: Pass,
}

pub(super) struct Agenda {
    waiting: Vec<Job>,
    /// For each worker, the role of its last check.
    roles: Vec<Option<String>>,
    /// And that check's pass.
    passes: Vec<Pass>,
}

impl Agenda {
    pub fn new(checks: &[Check], workers: usize) -> Self {
        let job = |(number, check): (usize, &Check)| Job {
            number,
            check: check.clone(),
            pass: Pass::First,
        };
        Self {
            waiting: checks.iter().enumerate().map(job).collect(),
            roles: vec![None; workers],
            passes: vec![Pass::First; workers],
        }
    }

    pub fn add(&mut self, job: Job) {
        self.waiting.push(job);
    }

    /// A job, and the number of equal parts of the time left of which it gets one. A worker keeps to
    /// one role, since it has that role's invariants at hand.
    pub fn take(&mut self, worker: usize) -> Option<(Job, u32)> {
        let order = |job: &Job| {
            let role = &job.check.role;
            (
                job.pass,
                *role != self.roles[worker],
                self.roles.contains(role),
            )
        };
        let place = (0..self.waiting.len()).min_by_key(|&place| order(&self.waiting[place]))?;
        let pass = self.waiting[place].pass;
        // The checks that other workers are at may come back for more time.
        let returning = self.passes.iter().enumerate().filter(|&(other, last)| {
            other != worker && *last == Pass::First && pass == Pass::Second
        });
        let in_pass =
            self.waiting.iter().filter(|job| job.pass == pass).count() + returning.count();
        self.passes[worker] = pass;
        let even = in_pass.div_ceil(self.roles.len()) as u32;
        let job = self.waiting.remove(place);
        self.roles[worker].clone_from(&job.check.role);
        Some(match pass {
            Pass::First => (job, (THRIFT * even).min(FIRST_PASS_PARTS)),
            Pass::Second | Pass::Shortening => (job, even),
        })
    }
}
