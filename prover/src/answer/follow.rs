//! Following a match step by step, as one role or as the referee, without redoing the earlier
//! steps.

use std::marker::PhantomData;
use std::rc::Rc;

use super::ask::{conclude, find};
use super::{Answer, Play, Verdict, or_limit};
use crate::diagnostic::Diagnostic;
use crate::engines::{AnyOracle, Engine, Portfolio, Problem, Task};
use crate::error::{Error, Result};
use crate::interner::Map;
use crate::query::{self, Claim, Claims, Formula, Inquiry, Question, Root, View};
use crate::rules::{Relation, TermId};

/// The questions of a match are forgotten when they have come to more than this many, or this many
/// bytes of claims.
const MAX_QUESTIONS: usize = 1024;
const MAX_CLAIM_BYTES: usize = 32 << 20;

enum History {
    Play(query::Play),
    View(View),
}

impl History {
    fn root(&self) -> Root<'_> {
        match self {
            Self::Play(play) => Root::Play(play),
            Self::View(view) => Root::View(view),
        }
    }
}

const FOLLOW: Problem = Problem {
    task: Task::Follow,
    claim: Claim::TRUE,
};

/// A match that is being followed. See [`Game::start_match`](crate::Game::start_match).
///
/// It borrows nothing: the lifetimes only keep the one that [`Game::follow`](crate::Game::follow)
/// lends inside that call. It holds solvers that belong to one thread, so it is not [`Send`].
pub struct Match<'a, 'g> {
    inquiry: Inquiry,
    portfolio: Portfolio,
    history: History,
    /// By text, so that a question that is asked again is the same claim to the solver.
    questions: Map<String, Rc<Question>>,
    question_bytes: usize,
    lent: PhantomData<&'a mut &'g ()>,
}

/// A [`Match`] that can be kept for as long as it is needed, even after its game has been dropped.
pub type OwnedMatch = Match<'static, 'static>;

/// What can be played now.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Moves {
    /// Whether the game is over.
    pub terminal: Verdict,
    /// The role that is followed with the moves that it knows to be legal, or for the referee each
    /// role with its own.
    pub legal: Vec<(String, Vec<String>)>,
}

impl Match<'_, '_> {
    pub(crate) fn new(mut inquiry: Inquiry, role: Option<&str>) -> Result<Self> {
        inquiry.needs_plain_states()?;
        let history = role.map_or(Ok(History::Play(Vec::new())), |role| {
            inquiry.view(role, "").map(History::View)
        })?;
        let mut portfolio = Portfolio::default();
        portfolio.run(&mut inquiry, Engine::Auto, FOLLOW, |engine, turn| {
            engine.follow(turn, history.root())
        })?;
        Ok(Self {
            inquiry,
            portfolio,
            history,
            questions: Map::default(),
            question_bytes: 0,
            lent: PhantomData,
        })
    }

    /// How many steps have been made.
    pub fn length(&self) -> usize {
        self.history.root().length()
    }

    /// The work that following has taken so far, in units that are the same in every run.
    pub fn effort(&self) -> u64 {
        self.portfolio.learnt.effort()
    }

    /// Adds steps: own moves and percepts for a role, or joint moves for the referee. If that
    /// fails, none is added.
    pub fn step(&mut self, steps: &str) -> Result<()> {
        let longer = self.metered(
            |Self {
                 history, inquiry, ..
             }| {
                Ok(match history {
                    History::Play(play) => History::Play(
                        inquiry
                            .resolve_play(play.clone(), &inquiry.read_play(steps)?)?
                            .0,
                    ),
                    History::View(view) => History::View(
                        inquiry.resolve_view(&view.steps, &inquiry.read_view(view.role, steps)?)?,
                    ),
                })
            },
        )?;
        let portfolio = &mut self.portfolio;
        let inquiry = &mut self.inquiry;
        // Once the engine has moved on, so must the history. A limit that is met here stops it
        // before that.
        inquiry.budget.clone().metered(|| {
            portfolio.run(inquiry, Engine::Auto, FOLLOW, |engine, turn| {
                engine.follow(turn, longer.root())
            })?;
            self.history = longer;
            Ok(())
        })
    }

    fn metered<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.inquiry.budget.clone().metered(|| work(self))
    }

    /// Reads a formula without answering it, and returns the warnings about it.
    pub fn check(&mut self, formula: &str) -> Result<Vec<Diagnostic>> {
        Ok(self
            .question(formula, &|inquiry| inquiry.question(formula))?
            .warnings
            .clone())
    }

    /// The question with this text. `read` makes it if it is not at hand.
    fn question(
        &mut self,
        text: &str,
        read: &dyn Fn(&mut Inquiry) -> Result<Question>,
    ) -> Result<Rc<Question>> {
        if self.questions.len() > MAX_QUESTIONS
            || self.question_bytes + self.inquiry.claims.bytes() > MAX_CLAIM_BYTES
        {
            self.forget_questions();
        }
        if let Some(question) = self.questions.get(text) {
            return Ok(question.clone());
        }
        let question = self.metered(|this| {
            let mut question = match read(&mut this.inquiry) {
                // The questions share the numbers for variables.
                Err(Error::Input(faults))
                    if faults
                        .iter()
                        .any(|fault| fault.code == "too-many-variables") =>
                {
                    this.forget_questions();
                    read(&mut this.inquiry)?
                }
                other => other?,
            };
            // A warning is no reason to refuse a question.
            let _ = or_limit(this.inquiry.warn_of_slips(&mut question, &[]))?;
            Ok(question)
        })?;
        self.question_bytes += 64 * text.len();
        Ok(self
            .questions
            .entry(text.to_owned())
            .or_insert(question.into())
            .clone())
    }

    fn forget_questions(&mut self) {
        self.questions = Map::default();
        self.question_bytes = 0;
        self.portfolio.learnt.forget_claims();
        self.inquiry.claims = Claims::new(&self.inquiry.theory);
    }

    /// Whether a formula holds now: on the role's view, or for the referee after the play.
    pub fn ask(&mut self, formula: &str) -> Result<Answer> {
        let question = self.question(formula, &|inquiry| inquiry.question(formula))?;
        self.answer(&question)
    }

    /// The same for a formula that has been read before.
    pub fn decide(&mut self, formula: &Formula) -> Result<Answer> {
        let question =
            self.question(formula.text(), &|inquiry| inquiry.resolve_formula(formula))?;
        self.answer(&question)
    }

    fn answer(&mut self, question: &Question) -> Result<Answer> {
        self.metered(
            |Self {
                 inquiry,
                 portfolio,
                 history,
                 ..
             }| {
                let root = history.root();
                let task = Task::Ask {
                    length: root.length(),
                    is_followed: true,
                };
                let found = or_limit(find(inquiry, portfolio, Engine::Auto, task, question, root))?;
                Ok(conclude(
                    inquiry,
                    question,
                    matches!(root, Root::View(_)),
                    Engine::Auto,
                    found,
                ))
            },
        )
    }

    /// The moves that are known to be legal, and whether the game is over.
    pub fn moves(&mut self) -> Result<Moves> {
        self.metered(
            |Self {
                 inquiry,
                 portfolio,
                 history,
                 ..
             }| {
                let root = history.root();
                let solved = portfolio.run(inquiry, Engine::Auto, FOLLOW, |engine, turn| {
                    known_moves(&mut *engine.at(turn, root)?, root)
                });
                Ok(solved?.value)
            },
        )
    }

    /// A play that fits the view, with all fluents of its last state. In each step, each role's
    /// move is drawn evenly from those that still fit. The same view, seed and number always give
    /// the same play.
    pub fn draw(&mut self, seed: u64, number: u64) -> Result<Play> {
        let rank = |step: usize, role: usize, choice: &str| {
            [seed, number, step as u64, role as u64]
                .into_iter()
                .chain(choice.bytes().map(u64::from))
                .fold(0, scramble)
        };
        self.metered(
            |Self {
                 inquiry, portfolio, ..
             }| {
                let play = portfolio
                    .run(inquiry, Engine::Auto, FOLLOW, |engine, turn| {
                        engine.least_play(turn, &rank)
                    })?
                    .value;
                let state = enter(inquiry, &play)?;
                Ok(Play {
                    fluents: inquiry.terms().show_sorted(state),
                    ..Play::new(&play, inquiry.terms())
                })
            },
        )
    }
}

/// Sets the grounder to the last state of a legal play.
fn enter(inquiry: &mut Inquiry, play: &query::Play) -> Result<Vec<TermId>> {
    let replay = inquiry
        .grounder
        .replay(play)?
        .ok_or(Error::Internal("a model is not a legal play"))?;
    inquiry.grounder.enter(&replay.state);
    Ok(replay.state)
}

/// Each role's legal moves in some situation of the root in which the claim holds.
fn legal_where(oracle: &mut AnyOracle, claim: Claim) -> Result<Option<Vec<Vec<TermId>>>> {
    let Some(situation) = oracle.find(claim)? else {
        return Ok(None);
    };
    let (play, _) = oracle.play(&situation)?;
    enter(oracle.inquiry(), &play)?;
    oracle.inquiry().grounder.by_role(Relation::LEGAL).map(Some)
}

/// On a view, it starts from the moves of one play, and drops those that another play shows not to
/// be known.
fn known_moves(oracle: &mut AnyOracle, root: Root) -> Result<Moves> {
    let mut legal: Vec<_> = legal_where(oracle, Claim::TRUE)?
        .into_iter()
        .flatten()
        .enumerate()
        .collect();
    if let Root::View(&View { role, .. }) = root {
        let (_, mut known) = legal.swap_remove(role);
        loop {
            let Inquiry { claims, theory, .. } = oracle.inquiry();
            let each: Vec<_> = known
                .iter()
                .map(|&choice| claims.atom(Relation::LEGAL, &[theory.roles[role], choice]))
                .collect();
            let all = claims.and(each);
            let Some(elsewhere) = legal_where(oracle, !all)? else {
                break;
            };
            known.retain(|choice| elsewhere[role].contains(choice));
        }
        legal = vec![(role, known)];
    }
    let over = oracle.inquiry().claims.atom(Relation::TERMINAL, &[]);
    let terminal = match (oracle.find(over)?, oracle.find(!over)?) {
        (Some(_), Some(_)) => Verdict::Depends,
        (Some(_), None) => Verdict::True,
        (None, _) => Verdict::False,
    };
    let inquiry = oracle.inquiry();
    let named = |(role, moves)| {
        (
            inquiry.theory.role_name(role),
            inquiry.terms().show_sorted(moves),
        )
    };
    Ok(Moves {
        terminal,
        legal: legal.into_iter().map(named).collect(),
    })
}

/// A round of SplitMix64. It is spelled out because a seed must mean the same on every replica and
/// in every release.
fn scramble(state: u64, word: u64) -> u64 {
    let mixed = (state ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}
