//! Bytes as a suite. One that can be read can be recorded, and read again with as many cases.

#![no_main]
#![allow(clippy::unwrap_used, reason = "a panic is how a fuzz target reports")]

use ken_fuzz::{accepted, budget};
use ken_prover::suite::{Fact, Suite, Value};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(suite) = accepted(Suite::read_within(bytes, &budget())) else {
        return;
    };
    let answer = [
        Fact {
            key: "expect",
            role: None,
            value: Value::Word("true".into()),
        },
        Fact {
            key: "fluents",
            role: None,
            value: Value::Terms(vec!["p".into(), "q(1)".into()]),
        },
        Fact {
            key: "legal",
            role: Some("a".into()),
            value: Value::Terms(vec!["go".into()]),
        },
    ];
    let cases = suite.cases.iter().filter(|case| case.question.is_ok());
    let recorded = suite
        .recorded(cases.map(|case| (case, &answer[..])))
        .unwrap();
    assert_eq!(
        Suite::read(&recorded).unwrap().cases.len(),
        suite.cases.len()
    );
});
