//! The theory for situations up to a depth, ground but for the moves (ST section 4.6).
//!
//! A situation of t steps is given by its moves, and each atom is a predicate `atom@t` of those.
//! Quantifiers then range over finitely many moves only, so that a solver can find models as well
//! as proofs.

use super::Unrolled;
use super::level::Level;
use crate::budget::Meter;
use crate::diagnostic::Diagnostic;
use crate::error::Result;
use crate::interner::Set;
use crate::query::Inquiry;
use crate::rules::TermId;
use crate::theory::{Expression, Observation, Sentence};

/// What both formats say first.
pub(super) const PREAMBLE: [&str; 3] = [
    "A game's Situation Calculus theory up to a depth, after Schiffel and Thielscher, JAIR 49, 2014.",
    "A situation is given by its moves: Mt_r is that of role r in step t. The predicate atom@t says that the",
    "atom holds after t steps, or for sees and Poss in the step after those. %XX in a name is a byte of UTF-8.",
];

pub(super) enum Entry {
    Comment(String),
    /// A predicate of some variables, and what it means.
    Definition(String, Vec<String>, Sentence),
    /// A predicate that depends on itself, and so is given by axioms.
    Declaration(String, usize),
    Axiom(Vec<String>, Sentence),
}

pub(super) struct Unrolling {
    /// The names of all moves, which are all different.
    pub moves: Vec<String>,
    pub entries: Vec<Entry>,
    /// For each depth, the variables and what is to be proved for all their values.
    pub conjectures: Vec<(Vec<String>, Sentence)>,
    pub warnings: Vec<Diagnostic>,
    roles: usize,
    bytes: usize,
    meter: Meter,
}

/// The variables for the moves of a play. The play that the theory speaks of is `M`.
#[derive(Clone)]
pub(super) struct Moves(pub Vec<String>);

impl Moves {
    pub fn holds(&self, predicate: &str) -> Sentence {
        Sentence::Atom(Expression::Game(
            predicate.to_owned(),
            self.0.iter().cloned().map(Expression::Variable).collect(),
        ))
    }

    /// Those of two plays, for `K`.
    pub fn and(&self, other: &Self) -> Self {
        Self([&self.0[..], &other.0].concat())
    }
}

pub(super) fn move_name(inquiry: &Inquiry, choice: TermId) -> String {
    format!("move {}", inquiry.terms().show(choice))
}

pub(super) fn k_fluent(inquiry: &Inquiry, role: usize, time: usize) -> String {
    format!("K({})@{time}", inquiry.theory.role_name(role))
}

fn weight(sentence: &Sentence) -> usize {
    let of_term = |term: &Expression| match term {
        Expression::Game(name, args) => 4 * name.len() + 128 * (1 + args.len()),
        _ => 128,
    };
    128 + match sentence {
        Sentence::Atom(atom) => of_term(atom),
        Sentence::Equal(left, right) => of_term(left) + of_term(right),
        Sentence::Not(body) | Sentence::Exists(_, body) | Sentence::Forall(_, body) => weight(body),
        Sentence::And(parts) | Sentence::Or(parts) => parts.iter().map(weight).sum(),
        Sentence::Implies(sides) | Sentence::Iff(sides) => sides.iter().map(weight).sum(),
    }
}

impl Unrolling {
    pub fn variables(&self, play: &str, steps: usize) -> Moves {
        Moves(
            (1..=steps)
                .flat_map(|step| (1..=self.roles).map(move |role| format!("{play}{step}_{role}")))
                .collect(),
        )
    }

    pub fn add(&mut self, entry: Entry) -> Result<()> {
        let bytes = match &entry {
            Entry::Definition(_, variables, sentence) | Entry::Axiom(variables, sentence) => {
                128 * variables.len() + weight(sentence)
            }
            Entry::Comment(_) | Entry::Declaration(..) => 256,
        };
        self.entries.push(entry);
        self.account(bytes)
    }

    fn account(&mut self, bytes: usize) -> Result<()> {
        self.bytes = self.bytes.saturating_add(bytes);
        self.meter.spend(bytes / 64)?;
        Ok(self.meter.hold(self.bytes)?)
    }

    /// Defines a predicate of the first moves of `M`.
    pub fn define(&mut self, name: &str, steps: usize, body: Sentence) -> Result<()> {
        self.add(Entry::Definition(
            name.to_owned(),
            self.variables("M", steps).0,
            body,
        ))
    }

    pub fn comment(&mut self, text: impl Into<String>) -> Result<()> {
        self.add(Entry::Comment(text.into()))
    }

    /// Axiom (8), or after a step with these percepts axiom (9). `K(R)@t(N, M)` says that `N` looks
    /// like `M`.
    fn knowledge(
        &mut self,
        inquiry: &Inquiry,
        time: usize,
        percepts: &[Vec<String>],
    ) -> Result<()> {
        self.comment(format!(
            "Knowledge after {time} steps: axiom ({})",
            if time == 0 { 8 } else { 9 }
        ))?;
        let [own, other] = ["M", "N"].map(|play| self.variables(play, time));
        #[expect(
            clippy::needless_range_loop,
            reason = "there are no percepts at time 0"
        )]
        for role in 0..self.roles {
            let mut parts = Vec::new();
            if let Some(before) = time.checked_sub(1) {
                let observed = |moves: &Moves| Observation {
                    own_move: Expression::Variable(moves.0[before * self.roles + role].clone()),
                    percepts: percepts[role]
                        .iter()
                        .map(|percept| moves.holds(percept))
                        .collect(),
                };
                parts.push(
                    self.variables("N", before)
                        .and(&self.variables("M", before))
                        .holds(&k_fluent(inquiry, role, before)),
                );
                parts.push(other.holds(&format!("Poss@{before}")));
                parts.extend(observed(&other).sameness(observed(&own), |same| same));
            }
            self.add(Entry::Definition(
                k_fluent(inquiry, role, time),
                other.and(&own).0,
                Sentence::all(parts),
            ))?;
        }
        Ok(())
    }
}

pub(super) fn unroll(
    inquiry: &mut Inquiry,
    Unrolled { depth, conjecture }: Unrolled,
) -> Result<Unrolling> {
    let mut question = conjecture
        .map(|formula| inquiry.question(formula))
        .transpose()?;
    question
        .iter_mut()
        .try_for_each(|question| inquiry.warn_of_slips(question, &[]))?;
    let claim = question.as_ref().map(|question| !inquiry.failure(question));
    let roles = inquiry.theory.roles.len();
    let meter = Meter::new(&inquiry.budget);
    let warnings = question
        .map(|question| question.warnings)
        .unwrap_or_default();
    let mut theory = Unrolling {
        moves: Default::default(),
        entries: Default::default(),
        conjectures: Default::default(),
        warnings,
        roles,
        bytes: Default::default(),
        meter,
    };
    let (mut moves, mut percepts) = (Set::default(), Vec::new());
    let mut state: Vec<_> = inquiry
        .grounder
        .initial_state()
        .into_iter()
        .map(|fluent| (fluent, true))
        .collect();
    theory.comment("The initial situation")?;
    for &(fluent, _) in &state {
        theory.define(
            &format!("true({})@0", inquiry.terms().show(fluent)),
            0,
            Sentence::And(Vec::new()),
        )?;
    }
    for time in 0..=depth {
        let legal = time.checked_sub(1).map(|before| {
            vec![
                theory
                    .variables("M", before)
                    .holds(&format!("Situation@{before}")),
                theory.variables("M", time).holds(&format!("Poss@{before}")),
            ]
        });
        theory.define(
            &format!("Situation@{time}"),
            time,
            Sentence::And(legal.unwrap_or_default()),
        )?;
        theory.knowledge(inquiry, time, &percepts)?;
        let mut level = Level::new(inquiry, &mut theory, time, &state)?;
        claim
            .into_iter()
            .try_for_each(|claim| level.conjecture(claim))?;
        let Some(step) = (time < depth).then(|| level.step()).transpose()?.flatten() else {
            break;
        };
        moves.extend(step.moves);
        (state, percepts) = (step.state, step.percepts);
    }
    let mut moves: Vec<_> = moves.into_iter().collect();
    moves.sort_by(|&a, &b| inquiry.terms().compare(a, b));
    theory.moves = moves
        .into_iter()
        .map(|choice| move_name(inquiry, choice))
        .collect();
    // In TPTP each pair has its axiom.
    theory.account(
        theory
            .moves
            .iter()
            .map(|name| 2 * name.len() * theory.moves.len())
            .sum(),
    )?;
    Ok(theory)
}
