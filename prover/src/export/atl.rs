//! A game as a theory of ATL (Zhu and Belardinelli, section 2.2), and formulas in ATL* (Jiang,
//! Zhang and Perrussel, section 4.2). docs/strategies.md lists where the first paper's formulas
//! needed correcting.

use crate::budget::Meter;
use crate::engines::regression::Instances;
use crate::error::{Error, Limit, Result};
use crate::interner::{Map, Set};
use crate::query::{Claim, Inquiry, Link, Statement};
use crate::rules::{Relation, TermId};
use crate::syntax::{Span, Term};

const MAX_SIZE: u64 = 400_000;

/// The propositions of a game.
pub(super) struct Vocabulary {
    /// Each fluent with the condition on which it holds next, then each derived fluent with its
    /// definition.
    pub state: Vec<(Claim, Claim)>,
    pub fluents: usize,
    /// Each role and percept, with the condition on which it is seen.
    pub percepts: Vec<(usize, TermId, Claim)>,
    /// By role.
    pub moves: Vec<Vec<TermId>>,
}

impl Vocabulary {
    pub fn new(inquiry: &mut Inquiry) -> Result<Self> {
        let mut instances = Instances::new(inquiry)?;
        let sorted = |inquiry: &mut Inquiry, relation: Relation| -> Result<Vec<Vec<TermId>>> {
            let mut atoms = inquiry.all_atoms(relation)?;
            atoms.retain(|args| {
                !relation.is_about_role() || inquiry.theory.role_index(args[0]).is_some()
            });
            atoms.sort_by(|a, b| inquiry.terms().compare_all(a, b));
            Ok(atoms)
        };
        let mut state = Vec::new();
        let mut percepts = Vec::new();
        let mut moves = vec![Vec::new(); inquiry.theory.roles.len()];
        for args in sorted(inquiry, Relation::TRUE)? {
            state.push((
                inquiry.claims.atom(Relation::TRUE, &args),
                instances.definition(Relation::NEXT, &args, inquiry)?,
            ));
        }
        for args in sorted(inquiry, Relation::SEES)? {
            let condition = instances.definition(Relation::SEES, &args, inquiry)?;
            percepts.extend(
                inquiry
                    .theory
                    .role_index(args[0])
                    .map(|role| (role, args[1], condition)),
            );
        }
        let mut pending = vec![inquiry.claims.atom(Relation::TERMINAL, &[])];
        for relation in [Relation::LEGAL, Relation::GOAL] {
            for args in sorted(inquiry, relation)? {
                inquiry
                    .theory
                    .role_index(args[0])
                    .filter(|_| relation == Relation::LEGAL)
                    .into_iter()
                    .for_each(|role| moves[role].push(args[1]));
                pending.push(inquiry.claims.atom(relation, &args));
            }
        }
        pending.extend(
            state
                .iter()
                .map(|fluent| fluent.1)
                .chain(percepts.iter().map(|percept| percept.2)),
        );
        let fluents = state.len();
        let mut seen = Set::default();
        let mut done = 0;
        while let Some(claim) = pending.get(done).map(|claim| claim.positive()) {
            done += 1;
            match inquiry.claims.as_atom(claim) {
                _ if !seen.insert(claim) => {}
                Some((Relation::TRUE | Relation::DOES, _)) => {}
                Some((relation, args)) => {
                    state.push((claim, instances.definition(relation, &args, inquiry)?));
                    pending.push(state[state.len() - 1].1);
                }
                None => pending.extend(inquiry.claims.statement(claim).operands()),
            }
        }
        Ok(Self {
            state,
            fluents,
            percepts,
            moves,
        })
    }
}

pub(super) fn proposition(inquiry: &Inquiry, name: &str, args: &[TermId]) -> String {
    Term::function(
        name,
        args.iter()
            .map(|&arg| inquiry.terms().syntax(arg))
            .collect(),
        Span::default(),
    )
    .to_string()
}

/// The game's own relations are `is(..)`, so that none is taken for `done`, `old`, `init` or
/// `sink`.
pub(super) fn state_atom(inquiry: &Inquiry, atom: Claim) -> String {
    let Some((relation, args)) = inquiry.claims.as_atom(atom) else {
        return String::new();
    };
    let text = proposition(inquiry, inquiry.theory.name(relation), &args);
    if relation.is_keyword() {
        text
    } else {
        format!("is({text})")
    }
}

fn join(sign: &str, empty: &str, parts: impl IntoIterator<Item = String>) -> String {
    let mut parts: Vec<_> = parts.into_iter().collect();
    if parts.len() > 1 {
        format!("({})", parts.join(&format!(" {sign} ")))
    } else {
        parts.pop().unwrap_or_else(|| empty.into())
    }
}

/// With `is_past`, the claim is about the step that has just been made.
fn formula(inquiry: &Inquiry, claim: Claim, is_past: bool) -> Result<String> {
    let (claims, negated) = (&inquiry.claims, claim.is_negated());
    if claims.size(claim) > MAX_SIZE || claims.height(claim) > 1024 {
        return Err(Limit::FormulaSize.into());
    }
    let sign = if negated { "!" } else { "" };
    let inner = |claim| formula(inquiry, claim, is_past);
    let names = |roles| {
        claims
            .group(roles)
            .into_iter()
            .map(|role| inquiry.theory.role_name(role))
            .collect::<Vec<_>>()
            .join(",")
    };
    Ok(match (&*claims.statement(claim), claims.as_atom(claim)) {
        (_, Some((Relation::DOES, args))) => {
            format!(
                "{sign}{}{}",
                if is_past { "" } else { "X " },
                proposition(inquiry, "done", &args)
            )
        }
        (_, Some((Relation::SEES, args))) => {
            format!("{sign}X (!sink & {})", proposition(inquiry, "sees", &args))
        }
        (_, Some(_)) if claims.looks_ahead(claim) => {
            return Err(Limit::Unsupported(
                "ATL has no propositions about a step but `done` and `sees`",
            )
            .into());
        }
        (_, Some(_)) if is_past => format!("{sign}old({})", state_atom(inquiry, claim)),
        (_, Some(_)) => format!("{sign}{}", state_atom(inquiry, claim)),
        (Statement::True, _) => (!negated).to_string(),
        (Statement::Initial, _) => format!("{sign}init"),
        (Statement::And(operands), _) => join(
            if negated { "|" } else { "&" },
            "",
            operands
                .iter()
                .map(|operand| inner(operand.negate_if(negated)))
                .collect::<Result<Vec<_>>>()?,
        ),
        (Statement::Next(body), _) if negated => format!("X (!sink -> {})", inner(!*body)?),
        (Statement::Next(body), _) => format!("X (!sink & {})", inner(*body)?),
        (Statement::Until(Claim::TRUE, goal), _) if negated => {
            format!("G (!sink -> {})", inner(!*goal)?)
        }
        (Statement::Until(meanwhile, goal), _) => {
            format!(
                "{sign}({} U (!sink & {}))",
                inner(*meanwhile)?,
                inner(*goal)?
            )
        }
        (Statement::Can(roles, _, objective), _) => {
            format!("{sign}<<{}>>{}", names(roles), inner(*objective)?)
        }
        (Statement::Possible(link, body), _) => {
            let operator = match link {
                Link::Continuation => "<<>>".into(),
                Link::Indistinguishable(roles) => {
                    format!(
                        "{}[{}] ",
                        if claims.group(roles).len() > 1 {
                            "D"
                        } else {
                            "K"
                        },
                        names(roles)
                    )
                }
                Link::Chain(roles) => format!("C[{}] ", names(roles)),
            };
            format!(
                "{}{operator}{}",
                if negated { "" } else { "!" },
                inner(!*body)?
            )
        }
        (Statement::Announced(..), _) => {
            return Err(crate::Limit::Unsupported(
                "ATL* has no announcements, and this one cannot be spelled out",
            )
            .into());
        }
        _ => return Err(Error::Internal("a claim is not ground")),
    })
}

pub(super) fn translation(inquiry: &mut Inquiry, text: &str) -> Result<String> {
    let question = inquiry.question(text)?;
    let claim = !inquiry.failure(&question);
    inquiry.warnings.extend(question.warnings);
    let claim = inquiry.ground(claim, &mut Map::default())?;
    Ok(formula(inquiry, claim, false)? + "\n")
}

pub(super) fn theory(inquiry: &mut Inquiry) -> Result<String> {
    let Vocabulary {
        state,
        fluents,
        percepts,
        moves,
    } = Vocabulary::new(inquiry)?;
    let (inquiry, mut text, mut meter) = (
        &*inquiry,
        String::from("% The conjunction of these formulas holds at the start.\n"),
        Meter::new(&inquiry.budget),
    );
    let mut part =
        |title: &str, formulas: &mut dyn Iterator<Item = Result<String>>| -> Result<()> {
            text += &format!("\n% {title}\n");
            for formula in formulas {
                text += &(formula? + "\n");
                meter.check().and(meter.hold(text.capacity()))?;
            }
            Ok(())
        };
    let about = |name: &str, role: usize, term: TermId| {
        proposition(inquiry, name, &[inquiry.theory.roles[role], term])
    };
    let fin = |role: usize| format!("fin({})", inquiry.theory.role_name(role));
    let each_done = |role: usize| {
        moves[role]
            .iter()
            .map(move |&choice| about("done", role, choice))
            .chain([fin(role)])
    };
    let roles = 0..moves.len();
    let start = inquiry.grounder.initial_state();
    let atoms = || state.iter().map(|entry| state_atom(inquiry, entry.0));
    let seen = || {
        percepts
            .iter()
            .map(|&(role, percept, _)| about("sees", role, percept))
    };

    let is_initial = |atom| {
        inquiry
            .claims
            .as_atom(atom)
            .is_some_and(|atom| start.contains(&atom.1[0]))
    };
    let initial = state[..fluents].iter().map(|entry| {
        format!(
            "{}{}",
            if is_initial(entry.0) { "" } else { "!" },
            state_atom(inquiry, entry.0)
        )
    });
    let nothing = atoms()
        .map(|atom| format!("old({atom})"))
        .chain(roles.clone().flat_map(each_done))
        .chain(seen());
    part(
        "INIT",
        &mut ["init", "!sink", "<<>>X <<>>G !init"]
            .map(String::from)
            .into_iter()
            .chain(initial)
            .chain(nothing.map(|atom| format!("!{atom}")))
            .map(Ok),
    )?;

    let stuck = roles.clone().map(|role| {
        join(
            "&",
            "true",
            moves[role]
                .iter()
                .map(|&choice| format!("!{}", about("legal", role, choice))),
        )
    });
    part(
        "OVER",
        &mut [Ok(format!(
            "<<>>G (over <-> {})",
            join("|", "", ["terminal".into()].into_iter().chain(stuck))
        ))]
        .into_iter(),
    )?;
    part(
        "MEM",
        &mut atoms().map(|p| {
            Ok(format!(
                "<<>>G (!over -> (({p} -> <<>>X old({p})) & (!{p} -> <<>>X !old({p}))))"
            ))
        }),
    )?;
    let just = |role: usize, one: String| {
        join(
            "&",
            "",
            each_done(role).map(|other| {
                if other == one {
                    other
                } else {
                    format!("!{other}")
                }
            }),
        )
    };
    part(
        "ONE_DONE",
        &mut roles.clone().map(|role| {
            Ok(format!(
                "<<>>G (!init -> {})",
                join("|", "", each_done(role).map(|one| just(role, one)))
            ))
        }),
    )?;
    let legal = |role: usize, choice| {
        format!(
            "<<>>G (({} & !over) <-> <<{}>>X {})",
            about("legal", role, choice),
            inquiry.theory.role_name(role),
            about("done", role, choice)
        )
    };
    part(
        "LEGAL",
        &mut roles.clone().flat_map(|role| {
            moves[role]
                .iter()
                .map(move |&choice| Ok(legal(role, choice)))
        }),
    )?;

    let effect = |atom: String, condition| {
        Ok(format!(
            "<<>>G ((!init & !sink) -> ({atom} <-> {}))",
            formula(inquiry, condition, true)?
        ))
    };
    let derived = |&(atom, definition): &(Claim, Claim)| {
        Ok(format!(
            "<<>>G ({} <-> {})",
            state_atom(inquiry, atom),
            formula(inquiry, definition, false)?
        ))
    };
    part(
        "STRAT",
        &mut state[..fluents]
            .iter()
            .map(|entry| effect(state_atom(inquiry, entry.0), entry.1))
            .chain(state[fluents..].iter().map(derived)),
    )?;
    part(
        "SEES",
        &mut seen()
            .zip(&percepts)
            .map(|(atom, percept)| effect(atom, percept.2)),
    )?;
    part(
        "TERM",
        &mut [Ok(format!(
            "<<>>G (over <-> <<>>X {})",
            join(
                "&",
                "",
                ["sink".into()].into_iter().chain(roles.clone().map(fin))
            )
        ))]
        .into_iter(),
    )?;
    let kept = atoms()
        .flat_map(|atom| [format!("old({atom})"), atom])
        .chain(seen());
    part(
        "SINK",
        &mut kept.map(|p| Ok(format!("<<>>G ((over & {p}) <-> <<>>X (sink & {p}))"))),
    )?;
    Ok(text)
}
