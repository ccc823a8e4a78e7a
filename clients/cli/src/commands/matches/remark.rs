//! Telling of the events of a match as they happen.

use std::io::Write;

use crate::report::harmless;

pub fn remark(text: &str) {
    // A match goes on if no one reads this.
    let _ = writeln!(std::io::stderr(), "{}", harmless(&text.replace('\n', " ")));
}
