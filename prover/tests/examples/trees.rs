//! Extensive forms and drawings.

use ken_prover::{Budget, GameFormat, import_efg};

use crate::{builtin, errors, game, holds, places};

const UNEVEN: &str = r#"EFG 2 R "A biased coin" { "Player 1" "Player 2" }
"A comment"

c "" 1 "" { "heads" 1/3 "tails" 2/3 } 0
p "" 1 1 "" { "raise" "fold" } 0
p "" 2 1 "" { "meet" "pass" } 0
t "" 1 "" { 2, -2 }
t "" 2 "" { 1, -1 }
t "" 3 "" { -1, 1 }
p "" 2 1 "" { "meet" "pass" } 0
t "" 4 "" { -2, 2 }
t "" 2
"#;

#[test]
fn uneven_chances_and_an_information_set_at_two_depths_are_kept() {
    let budget = Budget::default();
    let game = game(&import_efg(UNEVEN.as_bytes(), &budget).unwrap());
    let view = "noop; noop -> set(3); meet";
    assert_eq!(
        game.odds("wins(player_1)", "player_2", view, &budget)
            .unwrap()
            .probability
            .unwrap(),
        "1/5"
    );
    assert!(holds(
        &game,
        "goal(player_1, 25) and goal(player_2, 75)",
        "random: draw(heads,1); player_1: fold"
    ));
}

#[test]
fn a_tree_that_is_no_game_of_gdl_ii_is_refused_at_its_place() {
    let refused =
        |tree: &str| places(&errors(import_efg(tree.as_bytes(), &Budget::default())))[0].clone();
    let forgetful = "EFG 2 R \"\" { \"a\" }\np \"\" 1 1 \"\" { \"l\" \"r\" } 0\np \"\" 1 1 0\nt \"\" 0\nt \"\" 0\nt \"\" 0";
    assert!(refused(forgetful).starts_with("imperfect-recall 3:1"));
    assert!(refused(&UNEVEN.replace("2/3", "1/3")).starts_with("invalid-chances 4:"));
    assert!(refused(&UNEVEN.replace("2/3", "2/0")).starts_with("syntax 4:"));
    for end in 0..UNEVEN.len() - 2 {
        refused(&UNEVEN[..end]);
    }
}

#[test]
fn a_drawing_joins_the_plays_that_look_alike() {
    let draw = |format| {
        builtin("kuhn-poker.gdl")
            .export(format, &Budget::default())
            .unwrap()
            .text
    };
    let counts =
        |text: String| ["[label=", "style=dashed", " -- "].map(|part| text.matches(part).count());
    // Each player has three pairs of deals that look alike.
    assert_eq!(counts(draw(GameFormat::LookAlikes(1))), [6 + 6, 6, 6]);
    assert_eq!(counts(draw(GameFormat::Tree(1))), [7 + 6, 6, 6 + 6]);
}

#[test]
fn names_stay_text() {
    let game = game(r#"role('a"]; b\'). legal(R, '<b>&amp;"') :- role(R)."#);
    let drawing = game
        .export(GameFormat::Tree(1), &Budget::default())
        .unwrap()
        .text;
    assert!(
        drawing.contains(r#"[label="'<b>&amp;amp;\"'"];"#),
        "{drawing}"
    );
}

#[test]
fn payoffs_may_be_of_any_size() {
    let (budget, tree) = (
        Budget::default(),
        r#"EFG 2 R "" { "A" } p "" 1 1 "" { "a" "b" } 0 t "" 1 "" { 1 } t "" 2 "" { 100000000000000000001 }"#,
    );
    let again = game(&import_efg(tree.as_bytes(), &budget).unwrap())
        .export(GameFormat::Efg, &budget)
        .unwrap();
    assert!(again.text.contains("{ 100000000000000000000 }"));
}
