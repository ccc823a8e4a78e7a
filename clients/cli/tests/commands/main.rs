//! The `ken` binary as a user runs it. Every command is run twice, in-process and with `--server`,
//! and must say the same.

#![allow(clippy::unwrap_used, clippy::panic, reason = "these are tests")]

mod matches;
mod odds;
mod scenes;
mod strategies;
mod suites;

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

struct Ken {
    server: Child,
    url: String,
    folder: tempfile::TempDir,
}

#[derive(Debug, PartialEq)]
struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

fn binary() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ken"));
    command
        .env_clear()
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

impl Ken {
    fn start() -> Self {
        let mut server = binary()
            .args(["serve", "--listen", "127.0.0.1:0"])
            .spawn()
            .unwrap();
        let mut log = BufReader::new(server.stderr.take().unwrap()).lines();
        let url = log
            .next()
            .unwrap()
            .unwrap()
            .split_once("listening on ")
            .unwrap()
            .1
            .to_owned();
        std::thread::spawn(|| log.count());
        Self {
            server,
            url,
            folder: tempfile::tempdir().unwrap(),
        }
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.folder.path().join(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.folder.path().join(name)).unwrap()
    }

    fn feed(&self, arguments: &[&str], input: &str) -> Outcome {
        let run = |more: &[&str]| {
            let mut child = binary()
                .current_dir(&self.folder)
                .args(arguments)
                .args(more)
                .spawn()
                .unwrap();
            child
                .stdin
                .take()
                .unwrap()
                .write_all(input.as_bytes())
                .unwrap();
            let output = child.wait_with_output().unwrap();
            let [stdout, stderr] =
                [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
            Outcome {
                status: output.status.code().unwrap(),
                stdout,
                stderr,
            }
        };
        let in_process = run(&[]);
        assert_eq!(in_process, run(&["--server", &self.url]));
        in_process
    }

    fn run(&self, arguments: &[&str]) -> Outcome {
        self.feed(arguments, "")
    }

    fn json(&self, arguments: &[&str], status: i32) -> Value {
        let outcome = self.run(&[arguments, &["--json"]].concat());
        assert_eq!(
            (outcome.status, self.run(arguments).status),
            (status, status),
            "{outcome:?}"
        );
        serde_json::from_str(&outcome.stdout).unwrap()
    }
}

impl Drop for Ken {
    fn drop(&mut self) {
        self.server
            .kill()
            .and_then(|()| self.server.wait())
            .unwrap();
    }
}

const QUESTION: &str = "does xplayer know oplayer knows cell(2,2)";

#[test]
fn the_first_command_of_the_readme_prints_what_the_readme_shows() {
    let outcome = Ken::start().run(&[
        "ask",
        "krieg-tictactoe",
        QUESTION,
        "--after",
        "xplayer: mark(2,2); oplayer: mark(2,2)",
    ]);
    assert_eq!(
        (outcome.status, outcome.stdout.lines().next()),
        (0, Some("true"))
    );
    assert!(
        include_str!("../../../../README.md").contains(&outcome.stdout),
        "{}",
        outcome.stdout
    );
}

#[test]
fn evidence_marks_where_look_alike_plays_differ() {
    let (ken, ask) = (
        Ken::start(),
        [
            "ask",
            "krieg-tictactoe",
            QUESTION,
            "--after",
            "xplayer: mark(2,2)",
        ],
    );
    assert!(ken.run(&ask).stdout.contains("  1     mark(1,1) *  noop\n"));
    let hop = &ken.json(&ask, 1)["evidence"]["witnesses"][0]["chain"][1];
    assert_eq!(
        (&hop["roles"], &hop["after"], &hop["differs_at"]),
        (&json!(["oplayer"]), &json!("mark(1,1), noop"), &json!([1]))
    );
    let depends = ken.json(
        &[
            "ask",
            "krieg-tictactoe",
            "cell(2,2,x)",
            "--as",
            "oplayer",
            "--view",
            "noop -> yourmove",
        ],
        1,
    );
    let witnesses = &depends["evidence"]["witnesses"];
    assert_eq!(
        (
            &depends["verdict"],
            &witnesses[0]["holds"],
            &witnesses[1]["holds"]
        ),
        (&json!("depends"), &json!(true), &json!(false))
    );
}

#[test]
fn each_command_has_the_fields_of_the_contract() {
    let ken = Ken::start();
    let state = ken.json(
        &[
            "state",
            "monty-hall",
            "--after",
            "choose(1), hide_car(2); candidate: noop",
        ],
        0,
    );
    assert_eq!(
        (&state["terminal"], &state["fluents"][0]),
        (&json!(false), &json!("car(2)"))
    );
    assert_eq!(
        (
            &state["legal"]["candidate"],
            &state["percepts"]["candidate"]
        ),
        (&json!(["noop", "switch"]), &json!(["3"]))
    );
    assert_eq!(
        state["goals"],
        json!({ "candidate": ["0"], "random": ["0"] })
    );
    let count = ken.json(&["count", "monty-hall", "--depth", "3"], 0);
    assert_eq!(
        (
            &count["plays"],
            &count["states"],
            &count["information_sets"]
        ),
        (&json!(24), &json!(12), &json!({ "candidate": 12 }))
    );
    assert_eq!(
        ken.json(
            &[
                "odds",
                "monty-hall",
                "car(2)",
                "--as",
                "candidate",
                "--view",
                "choose(1); noop -> 3"
            ],
            0
        )["probability"],
        "2/3"
    );
    assert_eq!(
        ken.json(&["ask", "monty-hall", "closed(D) and D != 2"], 0)["bindings"][1]["values"],
        json!({ "D": "3" })
    );
    assert_eq!(
        ken.json(&["axioms", "monty-hall"], 0)["axioms"]
            .as_array()
            .unwrap()
            .last()
            .unwrap()["equation"],
        9
    );
    for game in ken.json(&["games"], 0)["games"].as_array().unwrap() {
        assert_eq!(
            ken.json(&["check", game["name"].as_str().unwrap(), "--strict"], 0)["diagnostics"],
            json!([])
        );
    }
}

#[test]
fn warnings_go_to_stderr_and_strict_makes_them_errors() {
    let (ken, rules) = (Ken::start(), "(role a)\n(legal ?r go)");
    let lenient = ken.feed(&["state", "-", "--json"], rules);
    assert_eq!(
        (
            lenient.status,
            &serde_json::from_str::<Value>(&lenient.stdout).unwrap()["legal"]
        ),
        (0, &json!({ "a": ["go"] }))
    );
    let shown = "[unbound-role]: `?r` is unbound, and is read as ranging over the roles
 --> <stdin>:2:8
2 | (legal ?r go)
  |        ^^
  = hint: add the condition that `?r` is a role\n\n";
    assert_eq!(lenient.stderr, format!("warning{shown}"));
    let strict = ken.feed(&["state", "-", "--strict"], rules);
    assert_eq!((strict.status, strict.stderr), (2, format!("error{shown}")));
}

#[test]
fn all_errors_of_a_file_are_shown_however_many() {
    let ken = Ken::start();
    ken.write(
        "bad.kif",
        format!("(role a)\n{}", "(legal a ?m)\n".repeat(150)),
    );
    for command in ["check", "state"] {
        let diagnostics = ken.json(&[command, "bad.kif"], 2)["diagnostics"].take();
        assert_eq!(diagnostics.as_array().unwrap().len(), 150);
        assert_eq!(
            (
                &diagnostics[149]["file"],
                &diagnostics[149]["line"],
                &diagnostics[149]["text"]
            ),
            (&json!("bad.kif"), &json!(151), &json!("?m"))
        );
    }
}

#[test]
fn bad_input_exits_with_2() {
    let (ken, deep) = (Ken::start(), "(".repeat(100_000));
    ken.write("empty.kif", "");
    ken.write(
        "binary.kif",
        (0..=255).cycle().take(4096).collect::<Vec<u8>>(),
    );
    ken.write("deep.kif", &deep);
    for (arguments, words) in [
        (
            &["state", "monty-hall", "--after", "switch, noop"][..],
            "`switch` is not legal for candidate in step 1",
        ),
        (
            &[
                "state",
                "spy-and-spy",
                "--after",
                "random: arm_bomb(red); spy1: signal(red); spy2: cut_wire(red); spy1: noop",
            ],
            "the game is over",
        ),
        (
            &[
                "ask",
                "monty-hall",
                "car(1)",
                "--as",
                "candidate",
                "--view",
                "choose(1) -> 2",
            ],
            "no play fits step 1",
        ),
        (
            &["ask", "monty-hall", "car(1)", "--as", "host"],
            "no role `host`",
        ),
        (&["ask", "monty-hall", &deep], "nested more than 128 deep"),
        (
            &["state", "monty-hall", "--after", &deep],
            "nested more than 128 deep",
        ),
        (&["check", "empty.kif"], "there are no rules"),
        (&["check", "binary.kif"], "not a text file"),
        (&["check", "deep.kif"], "nested more than 128 deep"),
        (&["check", "missing.kif"], "cannot read missing.kif"),
        (&["check", "monty-hal"], "did you mean `monty-hall`?"),
    ] {
        assert!(ken.json(arguments, 2).is_object());
        assert!(ken.run(arguments).stderr.contains(words), "{words}");
    }
}

#[test]
fn a_limit_gives_unknown_and_exits_with_3() {
    let ken = Ken::start();
    for (flag, value, limit) in [("--timeout", "0", "time"), ("--memory", "1M", "memory")] {
        let answer = ken.json(
            &["count", "krieg-tictactoe", "--depth", "12", flag, value],
            3,
        );
        assert_eq!(
            (
                &answer["verdict"],
                &answer["unknown"]["limit"],
                &answer["plays"]
            ),
            (&json!("unknown"), &json!(limit), &Value::Null)
        );
    }
    let view = "noop -> yourmove; mark(1,1); noop -> yourmove; mark(1,2)";
    let ask = [
        "ask",
        "krieg-tictactoe",
        QUESTION,
        "--as",
        "oplayer",
        "--view",
        view,
        "--memory",
        "20K",
    ];
    assert_eq!(ken.json(&ask, 3)["verdict"], "unknown");
}

#[test]
fn proofs_have_a_counterexample_or_a_certificate() {
    let ken = Ken::start();
    let refuted = ken.json(&["prove", "monty-hall", "not wins(candidate)"], 1);
    let after = refuted["counterexample"]["after"].as_str().unwrap();
    assert_eq!(
        ken.json(
            &["ask", "monty-hall", "wins(candidate)", "--after", after],
            0
        )["verdict"],
        "true"
    );
    let bounded = ken.json(&["prove", "monty-hall", "not terminal", "--depth", "2"], 0);
    assert_eq!(
        (&bounded["argument"], &bounded["cleared_depth"]),
        (&json!("bounded"), &json!(2))
    );
    let proved = ken.json(
        &[
            "prove",
            "hidden-network",
            "lit(a) -> fed",
            "--certificate",
            "proof",
        ],
        0,
    );
    let last = ken.folder.path().join("proof").join(
        proved["certificate"]
            .as_array()
            .unwrap()
            .last()
            .unwrap()
            .as_str()
            .unwrap(),
    );
    assert!(
        std::fs::read_to_string(&last)
            .unwrap()
            .starts_with("p cnf ")
    );
    assert!(
        std::fs::read_to_string(last.with_extension("map"))
            .unwrap()
            .contains("\ttrue(fed)\n")
    );
}

#[test]
fn a_certificate_is_verified_unless_it_is_corrupted() {
    let ken = Ken::start();
    let formula = "legal(xplayer, M) -> knows(xplayer, legal(xplayer, M))";
    let proved = ken.json(
        &[
            "prove",
            "krieg-tictactoe",
            formula,
            "--certificate",
            "proof",
        ],
        0,
    );
    let verified = ken.json(&["verify", "proof"], 0);
    assert_eq!(verified["verdict"], "verified");
    let last = proved["certificate"]
        .as_array()
        .unwrap()
        .last()
        .unwrap()
        .as_str()
        .unwrap();
    assert!(
        verified["formulas"]
            .as_array()
            .unwrap()
            .contains(&json!(last))
    );

    let formula = ken.folder.path().join("proof").join(last);
    let proof = formula.with_extension("lrat");
    let rejection = || {
        ken.json(&["verify", "proof"], 1)["reason"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    let steps = std::fs::read_to_string(&proof).unwrap();
    std::fs::write(&proof, steps.split_once('\n').unwrap().1).unwrap();
    assert!(rejection().contains(".lrat:"), "{}", rejection());
    std::fs::remove_file(&proof).unwrap();
    assert!(rejection().contains("cannot read"));
    std::fs::remove_file(&formula).unwrap();
    assert!(rejection().contains(last));
    ken.json(&["verify", "nowhere"], 2);
}

#[test]
fn lint_exits_with_1_if_a_property_is_refuted() {
    let lint = Ken::start().json(&["lint", "monty-hall"], 1);
    let last = lint["checks"].as_array().unwrap().last().unwrap();
    assert_eq!(
        (&last["statement"], &last["verdict"]),
        (&json!("candidate knows its result"), &json!("refuted"))
    );
    assert_eq!(
        last["counterexample"]["chain"][0]["roles"],
        json!(["candidate"])
    );
}

#[test]
fn a_regression_can_be_asked_and_an_export_can_be_read() {
    let ken = Ken::start();
    let regressed = ken.json(
        &[
            "regress",
            "krieg-tictactoe",
            "cell(2,2,x)",
            "--after",
            "mark(2,2), noop",
            "--steps",
        ],
        0,
    );
    assert_eq!(regressed["steps"][0]["rule"], "successor state axiom (6)");
    assert_eq!(
        ken.json(
            &[
                "ask",
                "krieg-tictactoe",
                regressed["formula"].as_str().unwrap()
            ],
            0
        )["verdict"],
        "true"
    );
    for format in ["kif", "prolog"] {
        ken.write(
            "exported",
            ken.run(&["export", "monty-hall", "--format", format])
                .stdout,
        );
        assert_eq!(
            ken.json(&["count", "exported", "--strict", "--depth", "3"], 0)["plays"],
            24
        );
    }
}

#[test]
fn integers_are_switched_on_by_the_file_name_or_a_flag() {
    let ken = Ken::start();
    let rules = ken.run(&["games", "nim-2-7"]).stdout;
    ken.write("nim.GDLZ", &rules);
    ken.write("nim.txt", &rules);
    let question = "add(heap(1), heap(2)) = 9";
    for (game, status) in [
        (&["nim.GDLZ"][..], 0),
        (&["nim.txt", "--gdlz"], 0),
        (&["nim-2-7"], 0),
        (&["nim.txt"], 2),
    ] {
        assert_eq!(
            ken.run(&[&["ask"], game, &[question]].concat()).status,
            status,
            "{game:?}"
        );
    }
    let export = ken.json(
        &["export", "nim.GDLZ", "--format", "kif", "--bounds", "-1..7"],
        0,
    );
    assert_eq!(export["sizes"]["before"]["bytes"], rules.len());
    assert!(
        ken.run(&["export", "nim.GDLZ", "--format", "kif", "--bounds", "0..6"])
            .stderr
            .contains("7 in `value(heap(2),7)`")
    );
}

#[test]
fn a_fault_in_a_tree_is_shown_in_its_file() {
    let ken = Ken::start();
    ken.write("tree.efg", "EFG 2 R \"\" { \"a\" }\nx");
    let fault = &ken.json(&["import", "tree.efg"], 2)["diagnostics"][0];
    assert_eq!(
        (&fault["file"], &fault["line"]),
        (&json!("tree.efg"), &json!(2))
    );
}

#[test]
fn the_repl_steps_asks_and_undoes() {
    let script = "step choose(1), hide_car(2)\nstep nonsense\nstep\nodds candidate car(2)\nas candidate car(3)\nundo\nplay\ncar(2)\n";
    let outcome = Ken::start().feed(&["repl", "monty-hall", "--json"], script);
    let said: Vec<Value> = outcome
        .stdout
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert_eq!(
        (
            &said[2]["error"]["reason"],
            &said[3]["percepts"]["candidate"]
        ),
        (&json!("invalid_play"), &json!(["3"]))
    );
    assert_eq!(
        (&said[4]["probability"], &said[5]["verdict"], &said[6]),
        (&json!("2/3"), &json!("false"), &said[1])
    );
    assert_eq!(
        (&said[8]["verdict"], &said[9]["after"]),
        (&json!("true"), &json!("choose(1), hide_car(2)"))
    );
}
