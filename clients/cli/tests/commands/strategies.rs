//! The results of the papers on strategies, on the built-in games.

use serde_json::{Value, json};

use crate::{Ken, binary};

/// In-process only: some of these take a second.
fn run(arguments: &[&str]) -> Value {
    serde_json::from_slice(
        &binary()
            .args(arguments)
            .arg("--json")
            .output()
            .unwrap()
            .stdout,
    )
    .unwrap()
}

/// For each of x's goal values, how many complete plays end with it.
fn outcomes(game: &str, followers: &[&str]) -> Value {
    let flags: Vec<_> = followers
        .iter()
        .flat_map(|follower| ["--follow", follower])
        .collect();
    let found = run(&[&["strategy", "outcomes", game], &flags[..]].concat());
    assert_eq!(found["diagnostics"], json!([]));
    found["outcomes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|each| {
            (
                each["goals"]["x"][0].as_str().unwrap(),
                each["plays"].clone(),
            )
        })
        .collect()
}

#[test]
fn the_properties_of_rules_in_crossdot() {
    let ken = Ken::start();
    for rule in ["x=fill_next", "x=next(wins(x))"] {
        let report = ken.json(&["strategy", "check", "crossdot-4-2", rule], 1);
        let verdicts = ["valid", "complete", "deterministic"]
            .map(|property| report["checks"][property]["verdict"].clone());
        assert_eq!(
            (&report["pair_count"], verdicts),
            (&json!(12), ["holds", "refuted", "refuted"].map(Value::from))
        );
    }
    for rule in ["x=thoughtful", "o=thoughtful"] {
        assert_eq!(
            ken.json(&["strategy", "check", "crossdot", rule], 0)["checks"]["functional"]["verdict"],
            "holds"
        );
    }
    assert_eq!(
        ken.json(
            &[
                "strategy",
                "moves",
                "crossdot",
                "o=cautious",
                "--after",
                "x: fill(1)"
            ],
            0
        )["moves"],
        json!(["fill(2)"])
    );
    assert_eq!(
        ken.json(
            &[
                "strategy",
                "reply",
                "crossdot-5-2",
                "o",
                "--follow",
                "x=fill_leftmost"
            ],
            0
        )["value"],
        "50"
    );
}

#[test]
fn who_wins_crossdot_with_two_in_a_row() {
    for boxes in 3..=8 {
        let game = format!("crossdot-{boxes}-2");
        assert_eq!(
            outcomes(&game, &["x=thoughtful"]),
            json!({ "100": boxes - 1 })
        );
        assert_eq!(
            outcomes(&game, &["x=fill_leftmost", "o=cautious"]),
            json!({ "50": 1 })
        );
        // The paper's Observation 6, which is wrong for three boxes.
        let observation = run(&[
            "prove",
            &game,
            "terminal -> wins(x)",
            "--follow",
            "x=fill_leftmost",
            "--follow",
            "o=thoughtful",
        ]);
        assert_eq!(
            observation["verdict"],
            if boxes == 3 { "refuted" } else { "holds" }
        );
    }
    assert_eq!(
        outcomes("crossdot-3-2", &["x=fill_leftmost", "o=thoughtful"]),
        json!({ "50": 1 })
    );
}

#[test]
fn passive_defence_never_loses() {
    for (follower, loss, plays) in [
        ("x=passive_defence", "0", 10_343),
        ("o=passive_defence", "100", 45_975),
    ] {
        for boxes in 3..=12 {
            let found = outcomes(&format!("crossdot-{boxes}-3"), &[follower]);
            let all: u64 = found
                .as_object()
                .unwrap()
                .values()
                .map(|plays| plays.as_u64().unwrap())
                .sum();
            assert!(
                found[loss].is_null() && (boxes < 12 || all == plays),
                "{follower} {boxes}: {found}"
            );
        }
    }
}

#[test]
fn the_results_of_the_gdr_paper() {
    assert_eq!(
        outcomes("mk-game-5-3", &["x=methodical"]),
        json!({ "100": 600 })
    );
    let (x_wins, tie) = (
        "[[x]] (terminal -> wins(x))",
        "(terminal -> not wins(x) and not wins(o))",
    );
    let weak_determinacy = format!("{x_wins} or [[o]] not {x_wins}");
    let someone_wins = format!("{x_wins} or [[o]] (terminal -> wins(o))");
    let zermelo = format!("{someone_wins} or [[x]] not wins(o) and [[o]] not wins(x)");
    // As the paper puts it, a player must force the very tie, even on one who tries to lose.
    assert_eq!(
        run(&[
            "ask",
            "mk-game",
            &format!("{someone_wins} or [[x]] {tie} or [[o]] {tie}")
        ])["verdict"],
        "false"
    );
    let at_the_start = "initial -> (forall R, Q: other(R, Q) -> not [[R]] (terminal -> wins(R)) and [[R]] not wins(Q))";
    for formula in [
        &weak_determinacy,
        &zermelo,
        at_the_start,
        "turn(x) <-> control(x) and not terminal",
    ] {
        assert_eq!(
            run(&["prove", "mk-game", formula])["verdict"],
            "holds",
            "{formula}"
        );
    }
}

#[test]
fn what_a_coalition_can_do_depends_on_what_it_may_go_by() {
    let ken = Ken::start();
    for (game, coalition, winner, verdicts) in [
        ("monty-hall", "candidate", "candidate", [true, false, false]),
        ("spy-and-spy", "spy2", "spy2", [true, false, false]),
        ("spy-and-spy", "spy1, spy2", "spy2", [true, true, false]),
    ] {
        let formula = format!("can([{coalition}], eventually(terminal and wins({winner})))");
        for (strategies, can) in ["perfect", "recall", "memoryless"]
            .into_iter()
            .zip(verdicts)
        {
            assert_eq!(
                ken.json(
                    &["ask", game, &formula, "--strategies", strategies],
                    i32::from(!can)
                )["strategy"]
                    .is_object(),
                can
            );
        }
    }
    ken.json(
        &[
            "ask",
            "spy-and-spy",
            "can([spy1, spy2], always(not explosion))",
            "--save-strategy",
            "plan",
        ],
        0,
    );
    let prove = [
        "prove",
        "spy-and-spy",
        "not explosion",
        "--strategy-file",
        "plan",
        "--follow",
        "spy1=plan",
        "--follow",
        "spy2=plan",
    ];
    assert_eq!(
        [ken.run(&prove).status, ken.run(&prove[..7]).status],
        [0, 1]
    );
}
