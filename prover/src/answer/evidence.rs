//! The plays that show a verdict. Each is replayed through the rules before it is returned.

use crate::circuit::Replay;
use crate::engines::{Oracle, Root};
use crate::error::{Error, Result};
use crate::interner::Set;
use crate::query::{self, Claim, Inquiry, Link, Question, Statement};
use crate::rules::{TermId, Terms};

/// The largest formula, in operators and atoms, that a [`Hop`] quotes.
const MAX_QUOTED: usize = 200;

/// A legal play.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Play {
    /// The joint moves, each in the order of the roles.
    pub steps: Vec<Vec<String>>,
    /// The fluents of its last state that the question speaks of.
    pub fluents: Vec<String>,
}

impl Play {
    pub(super) fn new(play: &query::Play, terms: &Terms) -> Self {
        let steps = play.iter().map(|moves| moves.iter().map(|&choice| terms.show(choice)).collect()).collect();
        Self { steps, fluents: Vec::new() }
    }

    /// The play in the form that [`At::After`](crate::At::After) takes.
    pub fn after(&self) -> String {
        self.steps.iter().map(|moves| moves.join(", ")).collect::<Vec<_>>().join("; ")
    }
}

/// A play that looks like the one before it in a chain, or that continues it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hop {
    /// The roles that cannot tell the two plays apart, even together. None, if this play continues the other.
    pub roles: Vec<String>,
    /// The play.
    pub play: Play,
    /// How many steps into the two plays they are compared. It is less than their length only in questions about time.
    pub at: usize,
    /// A formula that holds in this play. It is empty on the way along a chain of common knowledge, or if too long.
    pub shows: String,
}

/// A play in which a formula holds or fails, and the look-alike plays that make it so.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// Whether the formula holds in this play.
    pub holds: bool,
    /// The play.
    pub play: Play,
    /// Where something is not known: one play for each `knows`, each looking like the one before.
    pub chain: Vec<Hop>,
}

/// A hop before it is checked and put into words.
struct Found {
    roles: Vec<usize>,
    play: query::Play,
    at: usize,
    shows: Option<Claim>,
}

/// Explains why `claim` has the truth value `holds` in a situation of the root.
pub(super) fn witness<'g, O: Oracle<'g>>(
    oracle: &mut O,
    question: &Question,
    root: Root,
    situation: &O::Situation,
    claim: Claim,
    holds: bool,
) -> Result<Witness> {
    let mut found = Vec::new();
    explain(oracle, situation, claim.negate_if(!holds), &mut found, &mut Set::default())?;
    let first = oracle.play(situation).0;
    let inquiry = oracle.inquiry();
    let mut last = (replay(inquiry, &first)?, first);
    let fits_root = match root {
        Root::Play(play) => *play == last.1,
        Root::View(view) => {
            view.steps.iter().map(|(own, percepts)| (*own, &percepts[..])).eq(view_of(&last, view.role))
        }
    };
    let mut witness = Witness { holds, play: describe(inquiry, question, &last), chain: Vec::new() };
    let mut sound = fits_root;
    for Found { roles, play, at, shows } in found {
        let next = (replay(inquiry, &play)?, play);
        sound &= at <= next.1.len().min(last.1.len())
            && if roles.is_empty() {
                next.1[..at] == last.1[..at]
            } else {
                roles.iter().all(|&role| view_of(&next, role).take(at).eq(view_of(&last, role).take(at)))
            };
        let shows =
            shows.and_then(|claim| inquiry.formula(claim, &mut { MAX_QUOTED })).map(|formula| formula.to_string());
        let roles = roles.into_iter().map(|role| inquiry.theory.role_name(role)).collect();
        witness.chain.push(Hop {
            roles,
            play: describe(inquiry, question, &next),
            at,
            shows: shows.unwrap_or_default(),
        });
        last = next;
    }
    if sound { Ok(witness) } else { Err(Error::Internal("the evidence does not pass the rules")) }
}

fn replay(inquiry: &mut Inquiry, play: &query::Play) -> Result<Replay> {
    inquiry.grounder.replay(play)?.ok_or(Error::Internal("a play in the evidence is not legal"))
}

fn view_of((replay, play): &(Replay, query::Play), role: usize) -> impl Iterator<Item = (TermId, &[TermId])> {
    play.iter().zip(&replay.percepts).map(move |(moves, percepts)| (moves[role], &percepts[role][..]))
}

fn describe(inquiry: &Inquiry, question: &Question, (replay, play): &(Replay, query::Play)) -> Play {
    let terms = inquiry.terms();
    Play {
        steps: Play::new(play, terms).steps,
        fluents: terms.show_sorted(replay.fluents(terms).filter(|&fluent| question.mentions(fluent, terms))),
    }
}

/// Extends the chain along the first thing that `claim`, which holds here, says is possible.
/// No claim is tried twice, which keeps the work linear in the size of the formula.
fn explain<'g, O: Oracle<'g>>(
    oracle: &mut O,
    here: &O::Situation,
    claim: Claim,
    chain: &mut Vec<Found>,
    tried: &mut Set<Claim>,
) -> Result<()> {
    if !oracle.inquiry().claims.doubts(claim) || !tried.insert(claim) {
        return Ok(());
    }
    match &*oracle.inquiry().claims.statement(claim) {
        Statement::And(operands) => {
            let before = chain.len();
            for operand in operands.iter().map(|operand| operand.negate_if(claim.is_negated())) {
                if chain.len() == before && (!claim.is_negated() || oracle.holds(here, operand)?) {
                    explain(oracle, here, operand, chain, tried)?;
                    // One true case is all that a disjunction rests on.
                    if claim.is_negated() {
                        break;
                    }
                }
            }
        }
        Statement::Exists(..) | Statement::Exactly(..) => {
            let present = oracle.present(Some(here), claim)?;
            let expanded = oracle.inquiry().expand(claim, &present)?;
            explain(oracle, here, expanded, chain, tried)?;
        }
        Statement::Possible(Link::Continuation, _) if claim.is_negated() => {}
        Statement::Possible(link, body) => {
            // What is known needs no play to show it, unless it is that someone does not know something.
            let (body, is_known) = (body.negate_if(claim.is_negated()), claim.is_negated());
            let path = oracle.follow(here, link, body)?.ok_or(Error::Internal("what is possible has no witness"))?;
            let before = chain.len();
            for (index, (roles, situation)) in path.iter().enumerate() {
                let (play, at) = oracle.play(situation);
                chain.push(Found { roles: roles.clone(), play, at, shows: (index + 1 == path.len()).then_some(body) });
            }
            if let Some((_, there)) = path.last().filter(|_| *link != Link::Continuation) {
                explain(oracle, there, body, chain, tried)?;
            }
            if is_known && chain.len() == before + path.len() {
                chain.truncate(before);
            }
        }
        _ => {}
    }
    Ok(())
}
