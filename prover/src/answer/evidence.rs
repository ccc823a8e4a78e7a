//! The plays that show a verdict. They are checked before they are returned.

use crate::checker::{Evidence, Linked};
use crate::engines::{AnyOracle, AnySituation};
use crate::error::{Error, Result};
use crate::interner::Set;
use crate::query::{self, Claim, Link, Question, Root, Statement};
use crate::rules::{TermId, Terms, is_knowledge_fluent};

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
        let steps = play
            .iter()
            .map(|moves| moves.iter().map(|&choice| terms.show(choice)).collect())
            .collect();
        Self {
            steps,
            fluents: Vec::new(),
        }
    }

    /// The play in the form that [`At::After`](crate::At::After) takes.
    pub fn after(&self) -> String {
        self.steps
            .iter()
            .map(|moves| moves.join(", "))
            .collect::<Vec<_>>()
            .join("; ")
    }
}

/// A play that looks like the one before it in a chain, or that continues it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hop {
    /// The roles that cannot tell the two plays apart, even together. None, if this play continues
    /// the other.
    pub roles: Vec<String>,
    /// The play.
    pub play: Play,
    /// How many steps into the two plays they are compared. It is less than their length only in
    /// questions about time.
    pub at: usize,
    /// A formula that holds in this play. It is empty on the way along a chain of common knowledge,
    /// or if too long.
    pub shows: String,
}

/// A play in which a formula holds or fails, and the indistinguishable plays that make it so.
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

/// Explains why `claim` has the truth value `holds` in a situation of the root.
pub(super) fn witness(
    oracle: &mut AnyOracle,
    question: &Question,
    root: Root,
    situation: &AnySituation,
    claim: Claim,
    holds: bool,
) -> Result<Witness> {
    let (claim, mut chain) = (claim.negate_if(!holds), Vec::new());
    explain(oracle, situation, claim, &mut chain, &mut Set::default())?;
    let evidence = Evidence {
        play: oracle.play(situation)?.0,
        claim,
        chain,
    };
    let inquiry = oracle.inquiry();
    let states = evidence
        .check(inquiry, root)?
        .map_err(|flaw| Error::Internal(flaw.message()))?;
    let describe = |play: &query::Play, state: &[TermId]| {
        let terms = inquiry.terms();
        let is_shown = |&fluent: &TermId| {
            question.mentions(fluent, terms) && !is_knowledge_fluent(fluent, terms)
        };
        Play {
            fluents: terms.show_sorted(state.iter().copied().filter(is_shown)),
            ..Play::new(play, terms)
        }
    };
    let hop = |(found, state): (&Linked, &Vec<TermId>)| Hop {
        roles: found
            .roles
            .iter()
            .map(|&role| inquiry.theory.role_name(role))
            .collect(),
        play: describe(&found.play, state),
        at: found.at,
        shows: found
            .shows
            .and_then(|claim| inquiry.formula(claim, &mut { MAX_QUOTED }))
            .map_or_else(String::new, |formula| formula.to_string()),
    };
    let chain = evidence.chain.iter().zip(&states[1..]).map(hop).collect();
    Ok(Witness {
        holds,
        play: describe(&evidence.play, &states[0]),
        chain,
    })
}

/// Extends the chain along the first thing that `claim`, which holds here, says is possible.
/// No claim is tried twice, which keeps the work linear in the size of the formula.
fn explain(
    oracle: &mut AnyOracle,
    here: &AnySituation,
    claim: Claim,
    chain: &mut Vec<Linked>,
    tried: &mut Set<Claim>,
) -> Result<()> {
    if !oracle.inquiry().claims.doubts(claim) || !tried.insert(claim) {
        return Ok(());
    }
    match &*oracle.inquiry().claims.statement(claim) {
        Statement::And(operands) => {
            let before = chain.len();
            for operand in operands
                .iter()
                .map(|operand| operand.negate_if(claim.is_negated()))
            {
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
            // What is known needs no play to show it, unless it is that someone does not know
            // something.
            let body = body.negate_if(claim.is_negated());
            let is_known = claim.is_negated();
            let path = oracle
                .follow(here, link, body)?
                .ok_or(Error::Internal("what is possible has no witness"))?;
            let before = chain.len();
            for (index, (roles, situation)) in path.iter().enumerate() {
                let (play, at) = oracle.play(situation)?;
                chain.push(Linked {
                    roles: roles.clone(),
                    play,
                    at,
                    shows: (index + 1 == path.len()).then_some(body),
                });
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
