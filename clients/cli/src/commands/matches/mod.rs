//! `ken match` and `ken player`: the two sides of the protocol of ST section 2.6.

mod http;
mod message;
mod player;
mod referee;
mod seat;

use std::io::Write;

pub use player::serve;
pub use referee::referee;

use crate::report::harmless;

/// Tells of an event as it happens.
fn remark(text: &str) {
    // A match goes on if no one reads this.
    let _ = writeln!(std::io::stderr(), "{}", harmless(&text.replace('\n', " ")));
}
