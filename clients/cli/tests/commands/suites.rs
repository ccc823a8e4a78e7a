//! `ken test`.

use serde_json::json;

use crate::{Ken, binary};

const SUITE: &str = include_str!("suite-v1.toml");

#[test]
fn a_suite_of_version_1_passes() {
    let ken = Ken::start();
    ken.write("monty.toml", SUITE);
    assert_eq!(ken.json(&["test", "monty.toml"], 0)["counts"]["passed"], 6);
}

#[test]
fn changing_any_expectation_fails_its_case_and_update_puts_it_back() {
    let ken = Ken::start();
    for (right, wrong) in [
        ("terminal = false", "terminal = true"),
        (", \"step(3)\"]", "]"),
        ("random = [\"noop\"]", "random = []"),
        ("[\"3\"]", "[\"2\"]"),
        ("[\"0\"]", "[\"100\"]"),
        ("plays = 24", "plays = 25"),
        ("states = 12", "states = 1"),
        ("candidate = 12", "candidate = 1"),
        ("\"false\" #", "\"true\" #"),
        ("2/3", "1/2"),
        ("length = 3", "length = 4"),
    ] {
        ken.write("monty.toml", SUITE.replace(right, wrong));
        let counts = ken.json(&["test", "monty.toml"], 1)["counts"].take();
        assert_eq!(
            (&counts["passed"], &counts["failed"]),
            (&json!(5), &json!(1)),
            "{wrong}"
        );
        assert!(
            binary()
                .current_dir(&ken.folder)
                .args(["test", "--update", "."])
                .output()
                .unwrap()
                .status
                .success()
        );
        assert_eq!(ken.read("monty.toml"), SUITE);
    }
}

#[test]
fn a_failure_shows_expected_beside_actual_with_the_evidence_and_goes_into_junit() {
    let ken = Ken::start();
    ken.write(
        "monty.toml",
        SUITE.replace("expect = \"false\"", "name = '</a>&'\nexpect = true"),
    );
    let shown = ken
        .run(&["test", "monty.toml", "--junit", "out/report.xml"])
        .stdout;
    assert!(
        shown.contains("expected true, got false") && shown.contains("candidate cannot tell"),
        "{shown}"
    );
    let report = ken.read("out/report.xml");
    assert!(
        report.contains("tests=\"6\"")
            && report.contains("failures=\"1\"")
            && report.contains("&lt;/a&gt;&amp;"),
        "{report}"
    );
}

#[test]
fn a_bad_case_is_an_error_and_does_not_stop_the_others() {
    let ken = Ken::start();
    for bad in [
        "formula = 'cra(1)'\nexpect = true",
        "formula = 'true'\nexpected = true",
        "formula = 'true'",
    ] {
        ken.write("monty.toml", format!("{SUITE}[[ask]]\n{bad}"));
        let counts = ken.json(&["test", "monty.toml"], 2)["counts"].take();
        assert_eq!(
            (&counts["passed"], &counts["error"]),
            (&json!(6), &json!(1)),
            "{bad}"
        );
    }
    for empty in ["", "game = 'monty-hall'"] {
        ken.write("empty.toml", empty);
        assert_eq!(ken.json(&["test", "empty.toml"], 2)["passed"], false);
    }
}
