//! Estimates and weighted draws beside the exact odds, where a sample keeps few of the states.

use std::collections::BTreeMap;

use ken_prover::{Budget, DrawOptions, Engine, Game, OddsOptions, Probability};
use num_traits::ToPrimitive;

use crate::{game, rules_of};

const VIEW: &str = "noop; noop; noop; fire(2,2) -> hit; fire(3,4); fire(5,1)";

/// Three ships on five by five squares.
fn battleship() -> Game {
    let rules = rules_of("battleship.gdl");
    let small = "length(1, 3). length(2, 3). length(3, 2). shots(9).
        beside(1, 2). beside(2, 3). beside(3, 4). beside(4, 5). succ(0, 1). succ(1, 2). succ(2, 3).";
    game(&(rules.split("% Parameters").next().unwrap().to_owned() + small))
}

fn heat_map(game: &Game, options: &OddsOptions) -> BTreeMap<String, Probability> {
    let belief = game.belief("ship(X, Y)", "gunner", VIEW, options, &Budget::default());
    let entry = |chance: ken_prover::Chance| {
        let square = format!("ship({},{})", chance.values[0].1, chance.values[1].1);
        (square, chance.probability)
    };
    belief
        .unwrap()
        .chances
        .unwrap()
        .into_iter()
        .map(entry)
        .collect()
}

fn exact_heat_map(game: &Game) -> BTreeMap<String, f64> {
    let entry = |(square, probability)| match probability {
        Probability::Exact(ratio) => (square, ratio.to_f64().unwrap()),
        other => panic!("{other:?}"),
    };
    heat_map(game, &OddsOptions::default())
        .into_iter()
        .map(entry)
        .collect()
}

#[test]
fn nineteen_intervals_in_twenty_cover_the_odds() {
    let game = battleship();
    let exact = exact_heat_map(&game);
    let (mut covered, mut all) = (0, 0);
    for seed in 0..60 {
        let mut options = OddsOptions::default();
        // This engine gives no exact odds.
        (options.engine, options.estimate, options.particles) = (Engine::Sat, Some(seed), Some(16));
        for (square, probability) in heat_map(&game, &options) {
            let Probability::Estimated(estimate) = probability else {
                panic!("{probability:?}");
            };
            if exact[&square] < 1.0 {
                covered += usize::from((estimate.low..=estimate.high).contains(&exact[&square]));
                all += 1;
            }
        }
    }
    assert!(
        (930..=975).contains(&(1000 * covered / all)),
        "{covered} of {all}"
    );
}

#[test]
fn weighted_draws_give_the_heat_map() {
    let game = battleship();
    for (engine, particles, count, tolerance) in [
        (Engine::Particles, Some(64), 20_000, 0.025),
        (Engine::Sat, None, 300, 0.15),
    ] {
        let mut options = DrawOptions::default();
        (options.engine, options.particles) = (engine, particles);
        let draws = game
            .draw("gunner", VIEW, 0..count, &options, &Budget::default())
            .unwrap();
        assert!(!draws.exact);
        let total: f64 = draws.worlds.iter().map(|world| world.weight).sum();
        for (square, odds) in exact_heat_map(&game) {
            let having = draws
                .worlds
                .iter()
                .filter(|world| world.play.fluents.contains(&square));
            let share = having.map(|world| world.weight).sum::<f64>() / total;
            assert!(
                (share - odds).abs() < tolerance,
                "{square} by {engine:?}: {share} for {odds}"
            );
        }
    }
}
