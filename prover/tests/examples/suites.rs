//! Reading suites, and writing answers into them.

use ken_prover::suite::{Fact, Suite, Value};

use crate::places;

fn word(key: &'static str, word: &str) -> Fact {
    Fact {
        key,
        role: None,
        value: Value::Word(word.into()),
    }
}

#[test]
fn what_is_not_understood_is_an_error_at_its_place() {
    let suite = Suite::read(
        b"gmae = 'x'\n[[ask]]\nformula = 'p'\nexpct = 'true'\n[[count]]\nplays = -1\n[[state]]",
    )
    .unwrap();
    assert_eq!(places(&suite.faults), ["unknown-key 1:1 gmae"]);
    let faults: Vec<_> = suite
        .cases
        .iter()
        .map(|case| {
            case.question
                .as_ref()
                .map_or_else(|e| places(e), |_| Vec::new())
        })
        .collect();
    assert_eq!(
        faults,
        [
            vec!["unknown-key 4:1 expct"],
            vec!["missing-key 5:1 [[count]]", "wrong-value 6:9 -1"],
            vec![]
        ]
    );
    assert_eq!(
        Suite::read(b"game = 'x' # nothing yet").unwrap().faults[0].code,
        "empty-suite"
    );
    assert_eq!(
        Suite::read(b"version = 2\n[[state]]").unwrap_err().code,
        "unknown-version"
    );
    assert_eq!(Suite::read(b"[[ask]\n").unwrap_err().code, "syntax");
}

#[test]
fn recording_changes_nothing_but_the_answers() {
    let text = |verdict: &str, terms: &str| {
        format!(
            "# Über\ngame = 'x'\n\n[[ask]] # first\nformula = 'p'\nexpect = \"{verdict}\"  # why\n\n[[state]]\nfluents = [\n  \"(CAR 1)\", # kept\n  {terms},\n]\n"
        )
    };
    let as_saved: [fn(String) -> Vec<u8>; 3] = [
        String::into_bytes,
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
    ];
    let fluents = [Fact {
        key: "fluents",
        role: None,
        value: Value::Terms(vec!["car(1)".into(), "step(2)".into()]),
    }];
    for save in as_saved {
        let suite = Suite::read(&save(text("true", "\"step(1)\""))).unwrap();
        let recorded = suite.recorded([
            (&suite.cases[0], &[word("expect", "false")][..]),
            (&suite.cases[1], &fluents[..]),
        ]);
        assert_eq!(recorded.unwrap(), save(text("false", "\"step(2)\"")));
    }
}

#[test]
fn a_proof_that_now_holds_loses_its_counterexample_but_not_the_comment() {
    let suite = Suite::read(
        b"[[prove]]\nformula = 'p'\nexpect = 'refuted'\ncounterexample_length = 2 # odd\n",
    )
    .unwrap();
    let recorded = suite
        .recorded([(&suite.cases[0], &[word("expect", "holds")][..])])
        .unwrap();
    assert_eq!(
        String::from_utf8(recorded).unwrap(),
        "[[prove]]\nformula = 'p'\n# odd\nexpect = \"holds\"\n"
    );
}
