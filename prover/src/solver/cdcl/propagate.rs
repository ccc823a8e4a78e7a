//! Unit propagation, with two watched literals in each clause and a blocking literal in each watch.

use super::{Assignment, Cdcl, ClauseRef, Literal, Value};

#[derive(Clone, Copy)]
pub(super) struct Watch {
    /// If it is true, the clause need not be read. In a binary clause it is the other literal.
    blocker: Literal,
    /// The clause, with [`BINARY`] if it is.
    tagged: u32,
}

const BINARY: u32 = 1 << 31;

impl Cdcl {
    /// Watches the first two literals.
    pub(super) fn watch(&mut self, clause: ClauseRef) {
        if let [first, second, others @ ..] = self.clauses.literals(clause) {
            let tagged = clause.0 | if others.is_empty() { BINARY } else { 0 };
            self.watches[first.index()].push(Watch {
                blocker: *second,
                tagged,
            });
            self.watches[second.index()].push(Watch {
                blocker: *first,
                tagged,
            });
        }
    }

    #[inline]
    pub(super) fn assign(&mut self, literal: Literal, reason: ClauseRef) {
        if self.levels.is_empty() && self.proof.is_some() {
            self.prove_unit(literal, reason);
        }
        self.values[literal.index()] = Value::True;
        self.values[(!literal).index()] = Value::False;
        self.assignments[literal.variable()] = Assignment {
            level: self.levels.len() as u32,
            reason,
        };
        self.trail.push(literal);
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.levels.get(level) else {
            return;
        };
        for literal in self.trail.drain(start..) {
            self.values[literal.index()] = Value::Open;
            self.values[(!literal).index()] = Value::Open;
            self.phases[literal.variable()] = literal;
            self.queue.release(literal.variable());
        }
        self.levels.truncate(level);
        self.propagated = self.propagated.min(start);
    }

    /// Returns a clause that has become false, if any.
    pub(super) fn propagate(&mut self) -> Option<ClauseRef> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[(!literal).index()]);
            self.steps += 2 + watches.len() / 2;
            let conflict = self.visit(!literal, &mut watches);
            self.watches[(!literal).index()] = watches;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Goes through the watches of a literal that has become false.
    #[inline]
    fn visit(&mut self, lost: Literal, watches: &mut Vec<Watch>) -> Option<ClauseRef> {
        let mut place = 0;
        while let Some(watch) = watches.get_mut(place) {
            place += 1;
            if self.values[watch.blocker.index()] == Value::True {
                continue;
            }
            let clause = ClauseRef(watch.tagged & !BINARY);
            if watch.tagged & BINARY == 0 {
                let literals = self.clauses.literals_mut(clause);
                watch.blocker = if literals[0] == lost {
                    literals[1]
                } else {
                    literals[0]
                };
                if self.values[watch.blocker.index()] == Value::True {
                    continue;
                }
                let may_hold = |literal: &Literal| self.values[literal.index()] != Value::False;
                if let Some(found) = literals[2..].iter().position(may_hold) {
                    let literal = std::mem::replace(&mut literals[2 + found], lost);
                    (literals[0], literals[1]) = (watch.blocker, literal);
                    self.steps += 1 + found / 8;
                    place -= 1;
                    self.watches[literal.index()].push(watches.swap_remove(place));
                    continue;
                }
            }
            match self.value(watch.blocker) {
                Value::False => return Some(clause),
                _ => self.assign(watch.blocker, clause),
            }
        }
        None
    }
}
