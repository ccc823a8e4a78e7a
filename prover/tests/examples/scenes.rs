//! SMCDEL's language: how it groups, what is refused, and large scenes.

use ken_prover::{BigUint, Budget, QueryOutcome, check_scene, is_scene};

use crate::{errors, places};

const START: &str = "VARS 1, 2, 3 LAW Top OBS a: 1 b: 2\n";

fn outcomes(scene: &str) -> Vec<QueryOutcome> {
    let answers = check_scene(scene.as_bytes(), &Budget::default())
        .unwrap()
        .answers;
    answers.into_iter().map(|answer| answer.outcome).collect()
}

fn list(
    numbers: impl Iterator<Item = usize>,
    item: impl Fn(usize) -> String,
    joint: &str,
) -> String {
    numbers.map(item).collect::<Vec<_>>().join(joint)
}

#[test]
fn operators_group_as_in_smcdel() {
    for (text, grouped, warnings) in [
        ("1 | 2 & 3", "(1 | 2) & 3", 1),
        ("1 & 2 | 3", "(1 & 2) | 3", 0),
        ("1 -> 2 -> 3", "(1 -> 2) -> 3", 1),
        ("1 & 2 iff 3", "(1 & 2) iff 3", 0),
        ("a knows that 1 & 2", "(a knows that 1) & 2", 0),
        ("K a 1 & 2", "a knows that (1 & 2)", 0),
        ("[! 2] a knows that 2 & 3", "([! 2] a knows that 2) & 3", 0),
        ("Exists 1 1 & ~1 | 1 & 2", "2", 1),
        (
            "a knows whether (1, 2)",
            "a knows whether 1 & a knows whether 2",
            0,
        ),
        ("a, b distknow that (1 & 2)", "1 & 2", 0),
        ("¬1 ∧ not 2 → Not 3 ∨ Bot", "(~1 & ~2) -> ~3", 0),
    ] {
        let checked = check_scene(
            format!("{START} WHERE? {text} WHERE? {grouped}").as_bytes(),
            &Budget::default(),
        )
        .unwrap();
        assert_eq!(
            checked.answers[0].outcome, checked.answers[1].outcome,
            "{text}"
        );
        assert_eq!(checked.warnings.len(), warnings, "{text}");
    }
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let text = "-- a comment\r\nVARS 1 LAW Top\r\nOBS a: 1\r\nVALID? a  knows -- what?\r\n whether 1 -- the end";
    let utf16: Vec<_> = "\u{feff}"
        .encode_utf16()
        .chain(text.encode_utf16())
        .flat_map(u16::to_le_bytes)
        .collect();
    for file in [
        text.as_bytes(),
        &utf16,
        format!("\u{feff}{text}").as_bytes(),
    ] {
        let answer = check_scene(file, &Budget::default())
            .unwrap()
            .answers
            .remove(0);
        assert_eq!(
            (&*answer.query, answer.outcome),
            ("VALID? a knows whether 1", QueryOutcome::True)
        );
        assert!(is_scene(file));
    }
    assert!(!is_scene(b"EFG 2 R \"VARS\""));
}

#[test]
fn a_fault_is_shown_at_its_place() {
    let deep = format!("{START}VALID? {}1", "~".repeat(10_000));
    for (text, place) in [
        (&*format!("{START}VALID? 4"), "unknown-variable 2:8 4"),
        (
            &format!("{START}VALID? c knows that 1"),
            "unknown-role 2:8 c",
        ),
        (&format!("{START}VALID? a knows 1"), "syntax 2:16 1"),
        (&format!("{START}VALID? (1 & 2"), "syntax 2:14 "),
        (&format!("{START}VALID? 1 2"), "syntax 2:10 2"),
        (
            &format!("{START}VALID? Forall 1 a knows that 1"),
            "syntax 2:17 a",
        ),
        ("VARS 1 LAW a knows that 1 OBS a: 1", "syntax 1:12 a"),
        ("VARS 1 LAW Top OBS a: 1 a: 1", "name-taken 1:25 a"),
        ("VARS 99999999999", "syntax 1:6 99999999999"),
        (
            "VARS 1 LAW 1 OBS a: TRUE? {} Top",
            "impossible-state 1:27 {}",
        ),
        ("", "syntax 1:1 "),
        (&deep, "too-deep 2:10008 1"),
    ] {
        assert_eq!(
            places(&errors(check_scene(text.as_bytes(), &Budget::default()))),
            [place]
        );
    }
}

#[test]
fn the_last_of_many_logicians_knows_whether_all_want_a_drink() {
    let count = 150;
    let all = list(1..=count, |n| n.to_string(), " & ");
    let scene = format!(
        "VARS {} LAW Top OBS {} WHERE? {} Top VALID? {} a{count} knows whether ({all}) WHERE? Top",
        all.replace('&', ","),
        list(1..=count, |n| format!("a{n}: {n}"), " "),
        list(
            1..count,
            |n| format!("<! ~ a{n} knows whether ({all})>"),
            " "
        ),
        list(
            1..count,
            |n| format!("[! ~ a{n} knows whether ({all})]"),
            " "
        ),
    );
    let [thirsty, valid, every] = &outcomes(&scene)[..] else {
        panic!()
    };
    let listed = vec![
        Vec::from_iter(1..count as u32),
        Vec::from_iter(1..=count as u32),
    ];
    assert_eq!(
        (thirsty, valid),
        (
            &QueryOutcome::States {
                listed,
                count: 2u8.into()
            },
            &QueryOutcome::True
        )
    );
    assert!(
        matches!(every, QueryOutcome::States { listed, count: all } if listed.len() > 1000 && *all == BigUint::from(1u8) << count)
    );
}

#[test]
fn a_long_row_of_connectives_is_unknown_and_the_next_query_is_answered() {
    let outcomes = outcomes(&format!(
        "{START} VALID? 1 {} VALID? 1 | ~1",
        "iff 2 iff 3 ".repeat(20_000)
    ));
    assert!(
        matches!(outcomes[..], [QueryOutcome::Unknown(_), QueryOutcome::True]),
        "{outcomes:?}"
    );
}

#[test]
#[ignore = "it needs the published scenes in ../shared"]
fn the_problems_of_mindgames_come_out_as_labelled() {
    let file = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../shared/formats/smcdel/mindgames.tsv"
    );
    let table = std::fs::read_to_string(file).unwrap();
    for (label, scene) in table
        .lines()
        .skip(1)
        .map(|line| line.split_once('\t').unwrap())
    {
        let is_valid = match outcomes(scene)[..] {
            [QueryOutcome::True] => "true",
            [QueryOutcome::False(_)] => "false",
            _ => "neither",
        };
        assert_eq!(is_valid, label, "{scene}");
    }
    assert_eq!(table.lines().count(), 7451);
}
