//! Following a match.

use std::time::Duration;

use ken_client::api::{self, ErrorReason, Verdict};
use ken_server::Service;

use crate::{config, listen, reason, serve, until};

fn verdicts(response: api::FollowMatchResponse) -> Vec<Verdict> {
    response
        .answers
        .iter()
        .map(api::AskResponse::verdict)
        .collect()
}

#[tokio::test]
async fn a_player_is_told_after_each_step_and_a_rejected_step_changes_nothing() {
    let mut followed = serve(config(|_| {}))
        .await
        .0
        .builtin("monty-hall")
        .follow(Some("candidate"));
    assert_eq!(
        verdicts(followed.stand(&["car(3)", "step(1)"]).await.unwrap()),
        [Verdict::False, Verdict::True]
    );
    assert_eq!(
        verdicts(followed.step("choose(1)").await.unwrap()),
        [Verdict::Depends, Verdict::False]
    );
    for impossible in ["noop -> 1", "noop -> 3; fly", "noop ->> 3"] {
        assert_eq!(
            reason(followed.step(impossible).await).0,
            ErrorReason::InvalidView
        );
    }
    assert_eq!(
        reason(followed.stand(&["cra(1)"]).await).0,
        ErrorReason::InvalidFormula
    );

    let stepped = followed.step("noop -> 3").await.unwrap();
    assert_eq!(
        (stepped.length, verdicts(stepped)),
        (2, vec![Verdict::False; 2])
    );
    assert_eq!(
        followed.moves().await.unwrap().legal[0].moves,
        ["noop", "switch"]
    );
    let worlds = followed.draw(20, 7).await.unwrap().worlds;
    let cars: std::collections::BTreeSet<_> =
        worlds.iter().map(|world| &*world.fluents[0]).collect();
    assert_eq!(cars, ["car(1)", "car(2)"].into());
    assert_eq!(followed.draw(20, 7).await.unwrap().worlds, worlds);
    assert_eq!(followed.odds("car(2)").await.unwrap().probability, "2/3");
    followed
        .stand_odds(&["chosen(D) and car(D)"])
        .await
        .unwrap();
    let odds = followed.step("switch").await.unwrap().odds;
    assert_eq!(
        (&*odds[0].odds[0].values[0].value, odds[0].odds.len()),
        ("2", 1)
    );
}

#[tokio::test]
async fn a_match_goes_on_after_its_stream_was_closed_and_its_game_forgotten() {
    let service = Service::new(config(|c| {
        (c.max_idle, c.cache_bytes) = (Duration::from_millis(200), 0)
    }));
    let mut followed = listen(service.clone())
        .await
        .0
        .game(include_str!("../../../../games/monty-hall.kif"))
        .follow(None);
    followed
        .stand(&["knows(candidate, not car(3))"])
        .await
        .unwrap();
    assert_eq!(
        verdicts(followed.step("choose(1), hide_car(2)").await.unwrap()),
        [Verdict::False]
    );
    until(&service, "ken_matches 0").await;
    assert_eq!(
        verdicts(followed.step("candidate: noop").await.unwrap()),
        [Verdict::True]
    );
}
