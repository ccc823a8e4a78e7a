//! `ken odds` and `ken draw`, and the games that they are for.

use serde_json::json;

use crate::Ken;

const SEEN: [&str; 4] = ["--as", "candidate", "--view", "choose(1); noop -> 3"];

#[test]
fn a_free_variable_gets_a_chance_for_each_value() {
    let ken = Ken::start();
    let odds = ken.json(&[&["odds", "monty-hall", "car(D)"], &SEEN[..]].concat(), 0);
    let thirds = json!([
        { "values": { "D": "1" }, "probability": "1/3" },
        { "values": { "D": "2" }, "probability": "2/3" },
    ]);
    assert_eq!((&odds["odds"], odds.get("probability")), (&thirds, None));
    let none = ken.json(&["odds", "monty-hall", "car(D)", "--as", "candidate"], 0);
    assert_eq!(none["odds"], json!([]));
}

#[test]
fn an_estimate_has_a_field_of_its_own() {
    let ken = Ken::start();
    let ask = |formula| {
        ken.json(
            &[&["odds", "monty-hall", formula, "--estimate"], &SEEN[..]].concat(),
            0,
        )
    };
    let exact = ask("car(2)");
    assert_eq!(
        (&exact["probability"], exact.get("estimate")),
        (&json!("2/3"), None)
    );
    // A formula about time has no exact odds.
    let rough = ask("always(car(2))");
    let [low, high] = ["low", "high"].map(|end| rough["estimate"][end].as_f64().unwrap());
    assert!(0.6 < low && low < high && high < 0.72, "{rough}");
    assert_eq!(rough.get("probability"), None);
}

#[test]
fn a_seed_stands_for_a_row_of_plays() {
    let ken = Ken::start();
    let draw = |count, seed| {
        let command = ["draw", "monty-hall", "--count", count, "--seed", seed];
        ken.json(&[&command, &SEEN[..]].concat(), 0)
    };
    let (long, short) = (draw("40", "1"), draw("1", "1"));
    assert_eq!(
        (&long["exact"], &long["worlds"][0]),
        (&json!(true), &short["worlds"][0])
    );
    assert_eq!(short["worlds"][0]["weight"].as_f64(), Some(1.0));
    assert_ne!(long["worlds"], draw("40", "2")["worlds"]);

    let view = "choose(1);  noop -> 1";
    let refusal = ken.json(
        &["draw", "monty-hall", "--as", "candidate", "--view", view],
        2,
    );
    assert_eq!(refusal["diagnostics"][0]["column"], 13);
}

#[test]
fn a_suite_says_how_the_game_is_played() {
    let ken = Ken::start();
    let lazy = "lazy := prefer(mix(3: does(Me, open_door(3)), 1: does(Me, open_door(2))), true).";
    ken.write("host.strategies", lazy);
    let case = |follow: &str, expect: &str| {
        format!(
            "[[odds]]\nformula = 'car(2)'\nas = 'candidate'\nview = 'choose(1); noop -> 3'\n\
            strategy_file = 'host.strategies'\n{follow}\nexpect = '{expect}'\n"
        )
    };
    let cases = [
        case("", "2/3"),
        case("follow = 'random=lazy'", "4/7"),
        case("follow = ['random = lazy']", "4/7"),
        case("follow = { random = 'lazy' }", "4/7"),
    ];
    let can = |kind: &str, expect: bool| {
        format!(
            "[[ask]]\nformula = 'can([candidate], eventually(terminal and wins(candidate)))'\nstrategies = '{kind}'\nexpect = {expect}\n"
        )
    };
    let suite = format!(
        "game = 'monty-hall'\n{}{}{}",
        cases.concat(),
        can("perfect", true),
        can("recall", false)
    );
    ken.write("monty.toml", &suite);
    assert_eq!(ken.json(&["test", "monty.toml"], 0)["counts"]["passed"], 6);

    for (right, wrong) in [
        ("'random=lazy'", "'lazy'"),
        ("'recall'", "'total'"),
        ("car(2)", "car(D)"),
    ] {
        ken.write("monty.toml", suite.replacen(right, wrong, 1));
        assert_eq!(
            ken.json(&["test", "monty.toml"], 2)["counts"]["passed"],
            5,
            "{wrong}"
        );
    }
}

#[test]
fn in_the_table_games_each_player_knows_its_legal_moves() {
    let ken = Ken::start();
    for name in [
        "avalon-7",
        "battleship-5",
        "clue-4",
        "hanabi-3",
        "liars-dice-3-2",
    ] {
        let checked = ken.json(&["check", name, "--strict"], 0);
        assert_eq!(checked["diagnostics"], json!([]));
        let roles = checked["roles"]
            .as_array()
            .unwrap()
            .iter()
            .map(|role| role.as_str().unwrap());
        let players: Vec<_> = roles
            .filter(|&role| role != "random")
            .map(|role| format!("--player={role}=random"))
            .collect();
        let mut command = vec!["match", name, "--seed", "1"];
        command.extend(players.iter().map(String::as_str));
        let played = ken.json(&command, 0);
        assert_eq!(played["terminal"], true, "{name}");
        let steps: Vec<_> = played["after"].as_str().unwrap().split(';').collect();
        for length in [steps.len() / 2, steps.len() - 2, steps.len() - 1] {
            let claim = "forall R, M: R != random and legal(R, M) -> knows(R, legal(R, M))";
            ken.json(
                &["ask", name, claim, "--after", &steps[..length].join(";")],
                0,
            );
        }
    }
    for name in [
        "avalon-4",
        "battleship-5-5",
        "battleship-21",
        "clue-3-3",
        "hanabi-6",
        "liars-dice-2-7",
    ] {
        assert_eq!(
            ken.json(&["check", name], 2)["error"]["reason"],
            "unknown_builtin"
        );
    }
}
