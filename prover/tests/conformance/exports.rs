//! Exported rules are safe, and are the same game.

use ken_prover::{Game, GameFormat, Syntax};

use crate::games::{self, Ending, Features};
use crate::{Case, for_games_of};

#[test]
fn exported_rules_are_safe_and_play_alike() {
    let mut repaired = 0;
    // Rules with integers or knowledge are exported as they were written.
    let plain = |random: &mut _| games::game(random, Features::plain(Ending::After(3)));
    for_games_of(
        plain,
        14_000_000,
        60,
        |Case {
             game, tree, budget, ..
         }| {
            for syntax in [Syntax::Kif, Syntax::Prolog] {
                let text = game.export(GameFormat::Rules(syntax), budget).unwrap().text;
                let exported = Game::compile(text.as_bytes(), budget)
                    .unwrap_or_else(|error| panic!("{error}\n{text}"));
                let is_unsafe = |game: &Game| {
                    game.warnings().iter().any(|w| {
                        ["unbound-role", "local-variable", "caller-bound"].contains(&w.code)
                    })
                };
                assert!(!is_unsafe(&exported), "{text}");
                repaired += usize::from(is_unsafe(game));
                for after in (0..tree.nodes.len())
                    .step_by(11)
                    .map(|node| tree.after(node))
                {
                    assert_eq!(
                        exported.state(&after, budget),
                        game.state(&after, budget),
                        "{text}"
                    );
                }
                assert_eq!(exported.count(3, budget), game.count(3, budget), "{text}");
            }
        },
    );
    assert!(repaired > 50);
}
