//! Games with knowledge in their rules, against the reference.

use ken_prover::Verdict;

use crate::for_games_of;
use crate::games::game_with_knowledge;
use crate::questions::check_states_and_counts;
use crate::reference::{Ground, values_of};

#[test]
fn states_counts_and_verdicts_match() {
    let (mut verdicts, mut doubts) = (Vec::new(), 0);
    for_games_of(game_with_knowledge, 30_000_000, 30, |case| {
        check_states_and_counts(case);
        verdicts.extend(case.check_verdicts(15, true));
        let knows_less = |facts| {
            values_of(facts, "marked", &[])
                .into_iter()
                .any(|value| !values_of(facts, "knows", &case.tree.roles[..1]).contains(&Ground("marked", vec![value])))
        };
        doubts += case.tree.nodes.iter().filter(|node| knows_less(&node.facts)).count();
    });
    assert!(verdicts.contains(&Verdict::Depends) && doubts > 20);
}
