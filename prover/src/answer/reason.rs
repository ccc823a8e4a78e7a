//! Says why a verdict is what it is.

use super::ask::Finding;
use super::{Hop, Verdict};
use crate::diagnostic::counted;
use crate::engines::Grounds;
use crate::query::Question;
use crate::syntax::{Form, Modality, Term};
use crate::theory::Theory;

pub(super) fn of_answer(
    theory: &Theory,
    question: &Question,
    on_view: bool,
    finding: &Finding,
) -> String {
    let what = of_verdict(theory, question, on_view, finding);
    let how = match finding.grounds {
        None => return what,
        Some(Grounds::Listing) => "a list of the plays that it speaks of",
        Some(Grounds::Regression) => "regression to the start",
        Some(Grounds::Refinement) => "a SAT solver, which has refuted each counterexample",
        Some(Grounds::InductionOnChains) => "induction over the length of chains",
        Some(Grounds::InformationSets) => {
            "a search through all information sets that chains lead to"
        }
        Some(Grounds::PublicPart) => "the public part alone: it is so in all plays that share that",
        Some(Grounds::Diagram) => "a decision diagram of all plays with the same public part",
    };
    format!("{what} This is shown by {how}.")
}

fn of_verdict(theory: &Theory, question: &Question, on_view: bool, finding: &Finding) -> String {
    let first_hop = finding
        .evidence
        .first()
        .and_then(|witness| witness.chain.first());
    match (finding.verdict, on_view, &question.reading.form) {
        (Verdict::Unknown(limit), ..) => format!("No verdict, because {limit}."),
        _ if !question.free.is_empty() => {
            let sure = finding
                .bindings
                .iter()
                .filter(|binding| binding.verdict == Verdict::True)
                .count();
            let maybe = Some(finding.bindings.len() - sure)
                .filter(|&maybe| maybe > 0)
                .map(|n| format!(", and may for {n} more"));
            format!(
                "It holds for {} of the free variables{}.",
                counted(sure, "choice"),
                maybe.unwrap_or_default()
            )
        }
        (Verdict::True, true, _) => "It holds in every play that fits the view.".into(),
        (Verdict::False, true, _) => "It fails in every play that fits the view.".into(),
        (Verdict::Depends, ..) => {
            "It holds in some plays that fit the view, and fails in others.".into()
        }
        (verdict, _, Form::Announce(sides, _)) => match verdict {
            Verdict::True => format!(
                "If {} holds, then once that is announced, {}.",
                sides[0], sides[1]
            ),
            _ => format!(
                "{} holds, and once that is announced, {} fails.",
                sides[0], sides[1]
            ),
        },
        (Verdict::True, _, Form::Can(..)) if finding.strategy.is_some() => {
            "The coalition has a strategy, which has been replayed against all opposition.".into()
        }
        (Verdict::True, _, Form::Can(..)) => {
            "The coalition has a strategy, but there is no table of its moves.".into()
        }
        (Verdict::False, _, Form::Can(..)) => {
            "Each strategy of the coalition fails on some play.".into()
        }
        (_, _, Form::Modal(..)) if theory.moves_are_public && first_hop.is_none() => {
            "Every role sees every move, so it knows just what is so.".into()
        }
        (Verdict::True, _, Form::Modal(modality, roles, body))
            if *modality != Modality::Possible =>
        {
            let plays = look_alikes(*modality, roles);
            match modality {
                Modality::KnowsWhether => {
                    format!("All plays that {plays} agree on whether {body}.")
                }
                _ => format!("In all plays that {plays}, {body}."),
            }
        }
        (Verdict::False, _, Form::Modal(Modality::Possible, roles, body)) => {
            format!(
                "There are no plays that {} in which {body}.",
                look_alikes(Modality::Knows, roles)
            )
        }
        (verdict, ..) => first_hop.map(of_hop).unwrap_or_else(|| {
            format!(
                "By the rules, it {} after this play.",
                if verdict == Verdict::True {
                    "holds"
                } else {
                    "fails"
                }
            )
        }),
    }
}

fn look_alikes(modality: Modality, roles: &[Term]) -> String {
    let names = |joint| {
        roles
            .iter()
            .map(Term::to_string)
            .collect::<Vec<_>>()
            .join(joint)
    };
    match modality {
        Modality::Common => format!(
            "are linked to this one by plays that look alike to {}",
            names(" or ")
        ),
        Modality::Distributed => format!("look like this one to {} at once", names(" and ")),
        _ => format!("look like this one to {}", names(" or ")),
    }
}

fn of_hop(hop: &Hop) -> String {
    let there = if hop.shows.is_empty() {
        "the next in the evidence".into()
    } else {
        format!("one in which {}", hop.shows)
    };
    match hop.roles.as_slice() {
        [] => format!("The play can go on as {there}."),
        roles => format!("This play looks to {} like {there}.", roles.join(" and ")),
    }
}
