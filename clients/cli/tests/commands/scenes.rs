//! `ken smcdel`, and `ken import` of a scene.

use serde_json::json;

use crate::Ken;

const SCENE: &str = "VARS 1, 2 LAW 1 | 2 OBS a: 1 b: 2\nVALID? [! ~ a knows whether 2] b knows that 1\nWHERE? a knows that 2\n";

#[test]
fn each_query_is_answered_and_a_false_one_sets_the_status() {
    let ken = Ken::start();
    ken.write("true.txt", SCENE);
    ken.write(
        "false.txt",
        format!("{SCENE} TRUE? {{1}} a knows whether 2"),
    );
    let answers = json!([
        { "query": "VALID? [! ~ a knows whether 2] b knows that 1", "verdict": "true" },
        { "query": "WHERE? a knows that 2", "states": [[2]], "count": 1 },
    ]);
    assert_eq!(ken.json(&["smcdel", "true.txt"], 0)["answers"], answers);
    let refuted = json!({ "query": "TRUE? {1} a knows whether 2", "verdict": "false", "counterexample": [1] });
    assert_eq!(ken.json(&["smcdel", "false.txt"], 1)["answers"][2], refuted);
    assert_eq!(
        ken.feed(&["smcdel", "-"], SCENE).stdout,
        ken.run(&["smcdel", "true.txt"]).stdout
    );
}

#[test]
fn a_fault_is_located_in_the_file() {
    let ken = Ken::start();
    ken.write("scene.txt", format!("{SCENE}VALID? 3"));
    for command in ["smcdel", "import"] {
        let refusal = ken.json(&[command, "scene.txt"], 2);
        let fault = &refusal["diagnostics"][0];
        assert_eq!(refusal["error"]["reason"], "invalid_scene");
        assert_eq!(
            [&fault["file"], &fault["line"], &fault["text"]],
            [&json!("scene.txt"), &json!(4), &json!("3")]
        );
    }
}

#[test]
fn the_imported_game_answers_as_the_scene_does() {
    let ken = Ken::start();
    ken.write("scene.gdl", ken.feed(&["import", "-"], SCENE).stdout);
    let claim = "lawful -> announce(not knows_whether(a, p(2)), knows(b, p(1)))";
    assert_eq!(
        ken.json(&["prove", "scene.gdl", claim], 0)["verdict"],
        "holds"
    );
    assert_eq!(
        ken.json(&["prove", "scene.gdl", "lawful -> knows(b, p(1))"], 1)["verdict"],
        "refuted"
    );
}

#[test]
#[ignore = "it needs the published scenes in ../shared"]
fn the_examples_of_smcdel_come_out_as_their_comments_say() {
    let ken = Ken::start();
    let answers = |name: &str| {
        let file = format!(
            "{}/../../../shared/formats/smcdel/{name}.smcdel.txt",
            env!("CARGO_MANIFEST_DIR")
        );
        ken.json(&["smcdel", &file], 0)["answers"].take()
    };
    assert_eq!(answers("CherylsBirthday")[1]["states"], json!([[7, 16]]));
    assert_eq!(
        answers("MuddyChildren")[3]["states"],
        json!([[1], [2], [3]])
    );
    assert_eq!(answers("DiningCryptographers")[2]["verdict"], "true");
    assert_eq!(answers("DrinkingLogicians")[3]["verdict"], "true");
}
