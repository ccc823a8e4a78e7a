//! Following a match step by step, as one role or as the referee, without redoing the earlier
//! steps.

use std::marker::PhantomData;
use std::ops::Range;
use std::rc::Rc;

use super::ask::{conclude, find};
use super::{
    Answer, At, Belief, DrawOptions, Draws, OddsOptions, Play, Verdict, ViewDraws, World, belief,
    or_limit,
};
use crate::circuit::Replay;
use crate::diagnostic::Diagnostic;
use crate::engines::{AnyOracle, Engine, Portfolio, Problem, Task};
use crate::error::{Error, Limit, Result};
use crate::interner::Map;
use crate::query::{self, Claim, Conduct, Formula, Inquiry, Question, Root, View};
use crate::rules::{Relation, TermId};
use crate::structure::with_any_beliefs;

/// The questions of a match are forgotten when they have come to more than this many, or this many
/// bytes of claims.
const MAX_QUESTIONS: usize = 1024;
const MAX_CLAIM_BYTES: usize = 32 << 20;

pub(super) enum History {
    Play(query::Play),
    View(View),
}

impl History {
    pub fn read(inquiry: &mut Inquiry, at: At) -> Result<Self> {
        Ok(match at {
            At::After(moves) => {
                Self::Play(with_any_beliefs(inquiry, |inquiry| inquiry.play(moves))?.0)
            }
            At::View { role, view } => Self::View(inquiry.view(role, view)?),
        })
    }

    pub fn root(&self) -> Root<'_> {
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
    conduct: Conduct,
    history: History,
    /// For the view as it is now, once a play has been drawn from it.
    draws: Option<ViewDraws>,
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
    pub(crate) fn new(mut inquiry: Inquiry, conduct: Conduct, role: Option<&str>) -> Result<Self> {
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
            conduct,
            history,
            draws: None,
            questions: Map::default(),
            question_bytes: 0,
            lent: PhantomData,
        })
    }

    /// The role whose view is followed, or `None` for the referee.
    pub fn role(&self) -> Option<String> {
        match &self.history {
            History::View(view) => Some(self.inquiry.theory.role_name(view.role)),
            History::Play(_) => None,
        }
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
                    History::Play(play) => {
                        let moves = inquiry.read_play(steps)?;
                        History::Play(
                            with_any_beliefs(inquiry, |inquiry| {
                                inquiry.resolve_play(play.clone(), &moves)
                            })?
                            .0,
                        )
                    }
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
            (self.history, self.draws) = (longer, None);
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
        self.portfolio.forget_claims(&mut self.inquiry);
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

    /// The chances of a formula on the role's view, for all values of its free variables. They are
    /// updated from those of the earlier steps.
    pub fn belief(&mut self, formula: &str, options: &OddsOptions) -> Result<Belief> {
        let question = self.question(formula, &|inquiry| inquiry.question(formula))?;
        self.metered(|this| match &this.history {
            History::View(view) => belief(
                &mut this.inquiry,
                Some(&mut this.portfolio),
                &question,
                view,
                options,
            ),
            History::Play(_) => {
                Err(Limit::Unsupported("the referee sees all, and so has no odds").into())
            }
        })
    }

    /// The draws with these numbers, as [`Game::draw`](crate::Game::draw) gives them for the role's
    /// view. For the referee, each is the play so far.
    pub fn draws(&mut self, seed: u64, numbers: Range<u64>) -> Result<Draws> {
        self.metered(|this| match (&this.history, &mut this.draws) {
            (History::View(_), Some(draws)) => draws.draw(seed, numbers),
            (History::View(view), draws) => {
                let new =
                    ViewDraws::new(&this.inquiry, &this.conduct, view, DrawOptions::default())?;
                draws.insert(new).draw(seed, numbers)
            }
            (History::Play(play), _) => {
                let replay = with_any_beliefs(&mut this.inquiry, |inquiry| enter(inquiry, play))?;
                let state = replay.fluents(this.inquiry.terms());
                let play = Play {
                    fluents: this.inquiry.terms().show_sorted(state),
                    ..Play::new(play, this.inquiry.terms())
                };
                let world = World { play, weight: 1.0 };
                let copy = |_| this.inquiry.budget.check().map(|()| world.clone());
                Ok(Draws {
                    worlds: numbers.map(copy).collect::<Result<_, Limit>>()?,
                    exact: true,
                    warnings: Vec::new(),
                })
            }
        })
    }

    /// One of those plays, without its weight.
    pub fn draw(&mut self, seed: u64, number: u64) -> Result<Play> {
        // No range ends after the greatest number, which therefore stands for the first.
        let number = number % u64::MAX;
        let world = self.draws(seed, number..number + 1)?.worlds.pop();
        Ok(world.ok_or(Error::Internal("no play was drawn"))?.play)
    }
}

/// Sets the grounder to the last state of a legal play.
fn enter(inquiry: &mut Inquiry, play: &query::Play) -> Result<Replay> {
    let replay = inquiry
        .grounder
        .replay(play)?
        .ok_or(Error::Internal("a model is not a legal play"))?;
    inquiry.grounder.enter(&replay.state);
    Ok(replay)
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
