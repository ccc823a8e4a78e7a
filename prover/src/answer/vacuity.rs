//! Vacuity (Beer, Ben-David, Eisner and Rodeh, 1997): a formula can hold just because its premise
//! never does, or because play gets stuck before it comes to the cases that would refute it.
//!
//! A few random plays show most premises to be possible, and find a dead end if most plays have
//! one. What they leave open gets a short search. A warning is certain; where the search is cut
//! short, there is none.

use super::Play;
use super::search::{Search, Searched};
use crate::checker::Evaluator;
use crate::diagnostic::{Diagnostic, counted};
use crate::engines::{Engine, Portfolio, Problem, Task};
use crate::error::{Error, Result};
use crate::query::{self, Claim, Inquiry, Premise, Question};
use crate::rules::Relation;
use crate::syntax::Span;
use crate::tuning::vacuity::{EFFORT, MAX_PLAY_LENGTH, RANDOM_PLAYS};

/// The warnings about a formula that holds in all plays of up to `depth` steps. A solver may take
/// as many steps for a premise as it took for the proof, `proof_effort`.
pub(super) fn warnings(
    inquiry: &mut Inquiry,
    portfolio: &mut Portfolio,
    question: &Question,
    depth: Option<usize>,
    proof_effort: u64,
) -> Vec<Diagnostic> {
    let mut open: Vec<_> = question
        .premises
        .iter()
        .filter(|premise| depth.is_none() || !premise.is_later)
        .collect();
    // The verdict stands whatever becomes of these searches.
    let mut dead_end = None;
    if inquiry.followers.is_empty() {
        inquiry.grounder.meter.allow(EFFORT);
        dead_end = play_at_random(inquiry, depth, &mut open).ok().flatten();
        inquiry.grounder.meter.allow(u64::MAX);
    }
    let dead_end = dead_end.or_else(|| search_dead_end(inquiry, portfolio, depth).ok().flatten());
    let mut warnings = Vec::new();
    for Premise { claim, span, .. } in open {
        if let Ok(None) = find(
            inquiry,
            portfolio,
            *claim,
            depth,
            Some(EFFORT + proof_effort),
        ) {
            let within = depth
                .map(|depth| format!(" of up to {}", counted(depth, "step")))
                .unwrap_or_default();
            let message =
                format!("this is true in no play{within}, so the implication says nothing");
            let hint = "check its names and arguments, and that the rules can bring it about";
            warnings.push(
                question
                    .source
                    .error("vacuous-premise", *span, message)
                    .hint(hint)
                    .warning(),
            );
            // The premises of the implications inside this one have it as a part.
            break;
        }
    }
    warnings.extend(dead_end.and_then(|play| dead_end_warning(inquiry, question, &play).ok()));
    warnings
}

/// Takes out the premises that hold somewhere. Returns a play that gets stuck, if it meets one.
fn play_at_random(
    inquiry: &mut Inquiry,
    depth: Option<usize>,
    open: &mut Vec<&Premise>,
) -> Result<Option<query::Play>> {
    let mut random = fastrand::Rng::with_seed(0);
    for _ in 0..RANDOM_PLAYS {
        let mut state = inquiry.grounder.initial_state();
        let mut play = query::Play::new();
        while play.len() <= MAX_PLAY_LENGTH {
            let mut evaluator = Evaluator::of_state(inquiry, state.clone(), play.is_empty());
            open.retain(|premise| evaluator.is_sure(premise.claim) != Ok(true));
            let grounder = &mut inquiry.grounder;
            grounder.enter(&state);
            if depth == Some(play.len()) || grounder.is_terminal()? {
                break;
            }
            let choose = |moves: Vec<_>| random.choice(moves);
            let Some(joint_move) = grounder
                .by_role(Relation::LEGAL)?
                .into_iter()
                .map(choose)
                .collect::<Option<Vec<_>>>()
            else {
                return Ok(Some(play));
            };
            state = grounder.successor(&joint_move)?;
            play.push(joint_move);
        }
    }
    Ok(None)
}

fn search_dead_end(
    inquiry: &mut Inquiry,
    portfolio: &mut Portfolio,
    depth: Option<usize>,
) -> Result<Option<query::Play>> {
    // A play that is as long as the depth need not go on.
    if depth == Some(0) {
        return Ok(None);
    }
    let goes_on = inquiry
        .question("terminal or (forall R: role(R) -> (exists M: legal(R, M)))")?
        .claim;
    find(
        inquiry,
        portfolio,
        !goes_on,
        depth.map(|depth| depth - 1),
        None,
    )
}

/// A shortest play after which a claim holds, or `None` if there is none.
fn find(
    inquiry: &mut Inquiry,
    portfolio: &mut Portfolio,
    claim: Claim,
    depth: Option<usize>,
    solver_steps: Option<u64>,
) -> Result<Option<query::Play>> {
    let mut ignore = |_| {};
    let mut search = Search::new(claim, depth, &mut ignore);
    let problem = Problem {
        task: Task::Vacuity {
            depth,
            solver_steps,
        },
        claim,
    };
    let solved = portfolio.run(inquiry, Engine::Auto, problem, |engine, turn| {
        let oracle = &mut *engine.search(turn)?;
        match search.run(oracle, &|_| Ok(()))? {
            Searched::Found(situation) => oracle.play(&situation).map(|(play, _)| Some(play)),
            Searched::RuledOut(_) => Ok(None),
        }
    });
    Ok(solved?.value)
}

fn dead_end_warning(
    inquiry: &mut Inquiry,
    question: &Question,
    play: &query::Play,
) -> Result<Diagnostic> {
    let replay = inquiry
        .grounder
        .replay(play)?
        .ok_or(Error::Internal("a dead end is not a legal play"))?;
    inquiry.grounder.enter(&replay.state);
    let legal = inquiry.grounder.by_role(Relation::LEGAL)?;
    let role = legal
        .iter()
        .position(Vec::is_empty)
        .ok_or(Error::Internal("a dead end has a joint move"))?;
    let place = if play.is_empty() {
        "at the start".into()
    } else {
        format!("after \"{}\"", Play::new(play, inquiry.terms()).after())
    };
    let message = format!(
        "play gets stuck before the end: {} has no legal move {place}",
        inquiry.theory.role_name(role)
    );
    let whole = Span::new(0, question.source.text().len());
    let hint = "the proof covers only the plays that there are; a role that waits needs a move such as `noop`";
    Ok(question
        .source
        .error("dead-end", whole, message)
        .hint(hint)
        .warning())
}
