//! Odds, draws and estimates by each method, in games that mix all features and with roles that
//! follow rules.

use std::collections::{BTreeMap, BTreeSet};

use ken_prover::{Belief, Budget, DrawOptions, Draws, Engine, OddsOptions, Probability};
use num_traits::ToPrimitive;

use crate::formulas::{Formula, Generator};
use crate::meaning::{Meaning, Values};
use crate::mixed::{ANY_ENDING, for_mixed_games};
use crate::reference::values_of;
use crate::strategies::{Basis, Chance, Conducted};
use crate::{Case, sorted, verdict};

/// A view in a game with followers.
struct Seen<'a> {
    conducted: &'a Conducted,
    role: &'static str,
    view: String,
    nodes: Vec<usize>,
    /// Whether the engines that filter take the game and its rules.
    is_for_filters: bool,
    is_for_structures: bool,
    budget: &'a Budget,
}

type Chances = BTreeMap<BTreeSet<String>, Chance>;

/// How often the checks have met what they are meant for.
#[derive(Debug, Default)]
struct Met {
    fractions: usize,
    filtered: usize,
    steps: usize,
    uneven: usize,
    weighted: usize,
    estimates: usize,
    covered: usize,
    narrow: usize,
}

#[test]
fn odds_draws_and_estimates_match() {
    let mut met = Met::default();
    for_mixed_games(40_000_000, 240, &ANY_ENDING, |case| {
        // The reference has no rules about the future for plays without end.
        let bases = [
            Basis::State,
            Basis::State,
            Basis::State,
            Basis::Knowledge,
            Basis::Time,
        ];
        let basis = bases[case
            .random
            .usize(..4 + usize::from(case.tree.twins.is_empty()))];
        let followers = case.random.usize(..=2);
        let mut conducted = case.conducted(followers, basis);
        conducted.tree.twins.clear();
        let (tree, budget) = (&conducted.tree, case.budget.clone());
        for tries in [1, 8, 30] {
            // The more chances differ in a view, the more can go wrong.
            let pick = |_| {
                (
                    case.random.usize(..tree.nodes.len()),
                    case.random.usize(..tree.roles.len()),
                )
            };
            let variety = |&(node, role): &(usize, usize)| {
                let nodes = tree.look_alikes(node, role);
                (
                    BTreeSet::from_iter(nodes.iter().map(|&node| &conducted.chances[node])).len(),
                    nodes.len(),
                )
            };
            let (node, role) = (0..tries).map(pick).max_by_key(variety).unwrap();
            // Those engines cannot tell that two great numbers never meet.
            let is_symbolic =
                |most| (basis <= most || followers == 0) && !tree.rules.contains("variable(u)");
            let seen = Seen {
                conducted: &conducted,
                role: tree.roles[role].0,
                view: tree.view(node, role),
                nodes: tree.look_alikes(node, role),
                is_for_filters: is_symbolic(Basis::State) && !tree.has_knowledge(),
                is_for_structures: is_symbolic(Basis::Knowledge),
                budget: &budget,
            };
            check_odds(case, &seen, &mut met);
            check_match(case, &seen, &mut met);
            if tries > 1 {
                check_frequencies(case, &seen, &mut met);
                check_intervals(case, &seen, &mut met);
            }
        }
    });
    let Met {
        fractions,
        filtered,
        steps,
        uneven,
        weighted,
        estimates,
        covered,
        narrow,
    } = met;
    assert!(
        fractions.min(filtered).min(steps).min(estimates) > 100,
        "{met:?}"
    );
    assert!(uneven > 20 && weighted > 10, "{met:?}");
    // The estimates of one view miss together, so their share varies more than their number suggests.
    assert!(
        100 * covered >= 85 * estimates && 3 * narrow > estimates,
        "{met:?}"
    );
}

fn shown(values: impl IntoIterator<Item = (impl ToString, impl ToString)>) -> BTreeSet<String> {
    let pair = |(variable, value): (_, _)| {
        ToString::to_string(&variable) + "=" + &ToString::to_string(&value)
    };
    sorted(values.into_iter().map(pair))
}

fn exact(belief: Belief, about: &str) -> Chances {
    let chances = belief
        .chances
        .unwrap_or_else(|limit| panic!("{about}: {limit}"));
    let entry = |chance: ken_prover::Chance| match chance.probability {
        Probability::Exact(ratio) => (shown(chance.values), ratio),
        other => panic!("{about}: {other:?}"),
    };
    chances.into_iter().map(entry).collect()
}

impl Seen<'_> {
    /// Those with exact odds for a formula without knowledge.
    fn engines(&self) -> Vec<Engine> {
        let mut engines = vec![Engine::Auto, Engine::Strategy];
        engines.extend(self.is_for_structures.then_some(Engine::Structures));
        engines.extend(
            [Engine::Diagrams, Engine::Particles]
                .iter()
                .filter(|_| self.is_for_filters),
        );
        engines
    }

    fn about(&self, what: impl std::fmt::Debug) -> String {
        format!(
            "{what:?} as {} on {} under {}",
            self.role, self.view, self.conducted.about
        )
    }

    fn belief(&self, formula: &str, options: &OddsOptions) -> Belief {
        let belief =
            self.conducted
                .game
                .belief(formula, self.role, &self.view, options, self.budget);
        belief.unwrap_or_else(|error| panic!("{}: {error}", self.about(formula)))
    }

    fn expected(&self, formula: &Formula, all: &[Values]) -> Chances {
        let entry = |values: &Values| {
            let truth = Meaning::new(&self.conducted.tree).of(formula, values);
            (shown(values), self.conducted.odds(&truth, &self.nodes))
        };
        all.iter()
            .map(entry)
            .filter(|entry| entry.1 != Chance::default())
            .collect()
    }

    fn fluents(&self, node: usize) -> BTreeSet<String> {
        sorted(values_of(
            &self.conducted.tree.nodes[node].facts,
            "true",
            &[],
        ))
    }

    /// The chances of `true(F)`.
    fn of_fluents(&self) -> Chances {
        let all: Chance = self
            .nodes
            .iter()
            .map(|&node| &self.conducted.chances[node])
            .sum();
        let mut chances = Chances::new();
        for &node in &self.nodes {
            for fluent in self.fluents(node) {
                *chances.entry(shown([("F", fluent)])).or_default() +=
                    &self.conducted.chances[node] / &all;
            }
        }
        chances
    }

    /// Each play must fit, have its state, and get about its share of the weight. `size` is what the
    /// sample is worth.
    fn check_draws(&self, draws: &Draws, size: f64, about: &str) {
        let tree = &self.conducted.tree;
        let fitting: BTreeMap<_, _> = self
            .nodes
            .iter()
            .map(|&node| (tree.after(node), node))
            .collect();
        let total: f64 = draws.worlds.iter().map(|world| world.weight).sum();
        let mut shares = BTreeMap::<usize, f64>::new();
        for world in &draws.worlds {
            let node = fitting[&world.play.after()];
            if !shares.contains_key(&node) {
                assert_eq!(sorted(&world.play.fluents), self.fluents(node), "{about}");
            }
            assert!(!draws.exact || world.weight == 1.0, "{about}");
            *shares.entry(node).or_default() += world.weight / total;
        }
        // Kolmogorov's test, at a level of about one in a million.
        let all: Chance = self
            .nodes
            .iter()
            .map(|&node| &self.conducted.chances[node])
            .sum();
        let mut gap = 0.0;
        for node in &self.nodes {
            gap += shares.get(node).unwrap_or(&0.0)
                - (&self.conducted.chances[*node] / &all).to_f64().unwrap();
            assert!(
                gap.abs() < 2.7 / size.sqrt(),
                "{about}: {gap} at {}",
                tree.after(*node)
            );
        }
    }
}

fn by(engine: Engine) -> OddsOptions {
    let mut options = OddsOptions::default();
    options.engine = engine;
    options
}

/// Each engine gives the odds of all values.
fn check_odds(case: &mut Case, seen: &Seen, met: &mut Met) {
    let depth = case.random.usize(..=1);
    let (sides, all) = case.open_formula(depth);
    let formula = Formula::Binary("and", sides.into());
    let questions = [
        (formula.to_string(), seen.expected(&formula, &all)),
        ("true(F)".into(), seen.of_fluents()),
    ];
    for (text, expected) in questions {
        let is_modal = ["know", "possible(", "everyone(", "common(", "distributed("]
            .iter()
            .any(|word| text.contains(word));
        let filters = seen.is_for_filters && !is_modal;
        let mut engines = seen.engines();
        engines.retain(|engine| filters || ![Engine::Diagrams, Engine::Particles].contains(engine));
        for engine in engines {
            let about = seen.about((&text, engine));
            assert_eq!(
                exact(seen.belief(&text, &by(engine)), &about),
                expected,
                "{about}"
            );
        }
        met.filtered += usize::from(filters);
        met.fractions += expected
            .values()
            .filter(|chance| !chance.is_integer())
            .count();
    }
}

/// A followed match updates its odds, and draws as a single call does.
fn check_match(case: &mut Case, seen: &Seen, met: &mut Met) {
    let game = &seen.conducted.game;
    let mut followed = game.start_match(Some(seen.role), seen.budget).unwrap();
    let options = by(case.random.choice(seen.engines()).unwrap());
    for step in seen.view.split(';').filter(|step| !step.is_empty()) {
        // Odds that are left out for a step must catch up later.
        if case.random.usize(..3) > 0 {
            followed.belief("true(F)", &options).unwrap();
        }
        followed.step(step).unwrap();
        met.steps += 1;
    }
    let about = seen.about(options);
    assert_eq!(
        exact(followed.belief("true(F)", &options).unwrap(), &about),
        seen.of_fluents(),
        "{about}"
    );
    let formula = Generator::new(&mut case.random, &case.tree).formula(2);
    let truth = Meaning::new(&seen.conducted.tree).of(&formula, &Values::new());
    assert_eq!(
        followed.ask(&formula.to_string()).unwrap().verdict,
        verdict(&truth, &seen.nodes),
        "{formula}: {about}"
    );
    let alone = game.draw(
        seen.role,
        &seen.view,
        0..8,
        &DrawOptions::default(),
        seen.budget,
    );
    assert_eq!(
        followed.draws(0, 3..8).unwrap().worlds,
        alone.unwrap().worlds[3..],
        "{about}"
    );
}

/// Plays are drawn as often as their odds say, or have weights that make up for it.
fn check_frequencies(case: &mut Case, seen: &Seen, met: &mut Met) {
    let methods = [
        (Engine::Auto, None, 1000),
        (Engine::Structures, None, 1000),
        (Engine::Diagrams, None, 1000),
        (Engine::Particles, None, 1000),
        (Engine::Particles, Some(4), 1000),
        (Engine::Sat, None, 100),
    ];
    for &(engine, particles, count) in
        &methods[..1 + usize::from(seen.is_for_structures) + 4 * usize::from(seen.is_for_filters)]
    {
        let mut options = DrawOptions::default();
        (options.engine, options.particles) = (engine, particles);
        let draw = |options: &DrawOptions, count| {
            let draws =
                seen.conducted
                    .game
                    .draw(seen.role, &seen.view, 0..count, options, seen.budget);
            draws.unwrap_or_else(|error| panic!("{}: {error}", seen.about(options)))
        };
        options.seed = case.random.u64(..);
        let mut draws = draw(&options, if particles.is_some() { 0 } else { count });
        // The plays of one seed share their few particles.
        for _ in 0..particles.map_or(0, |_| 20) {
            options.seed += 1;
            draws.worlds.extend(draw(&options, count / 20).worlds);
        }
        assert_eq!(draws.exact, particles.is_none() && engine != Engine::Sat);
        let weights = draws.worlds.iter().map(|world| world.weight);
        let size = weights.clone().sum::<f64>().powi(2)
            / weights.map(|weight| weight * weight).sum::<f64>();
        seen.check_draws(
            &draws,
            size / if particles.is_some() { 2.0 } else { 1.0 },
            &seen.about(options),
        );
        met.weighted += usize::from(size < 0.95 * count as f64);
    }
    let chances = seen.nodes.iter().map(|&node| &seen.conducted.chances[node]);
    met.uneven += usize::from(BTreeSet::from_iter(chances).len() > 1);
}

/// The intervals cover the odds.
fn check_intervals(case: &mut Case, seen: &Seen, met: &mut Met) {
    let expected = seen.of_fluents();
    // This engine gives no exact odds.
    let mut options = by(Engine::Sat);
    options.estimate = Some(case.random.u64(..));
    options.particles = Some(case.random.usize(1..=3));
    // Where the filters cannot be used, each of thousands of plays is asked about.
    if !seen.is_for_filters && case.random.usize(..30) > 0 {
        return;
    }
    let chances = seen.belief("true(F)", &options).chances;
    for chance in chances.unwrap_or_else(|limit| panic!("{}: {limit}", seen.about(options))) {
        let Probability::Estimated(estimate) = chance.probability else {
            panic!("{chance:?}");
        };
        let odds = expected[&shown(chance.values)].to_f64().unwrap();
        // Others are exact but for rounding, or sure.
        if (estimate.value - odds).abs() > 1e-9 {
            met.estimates += 1;
            met.covered += usize::from((estimate.low..=estimate.high).contains(&odds));
            met.narrow += usize::from(estimate.high - estimate.low < 0.25);
        }
    }
}
