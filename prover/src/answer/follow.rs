//! Following a match step by step, as one role or as the referee, without redoing the earlier steps.

use std::rc::Rc;

use super::ask::{by_strategy, conclude, decide};
use super::engine::{Method, Turns};
use super::{Answer, Engine, Play, Verdict, or_limit};
use crate::diagnostic::Diagnostic;
use crate::engines::sat::Sat;
use crate::engines::worlds::Worlds;
use crate::engines::{Oracle, Root};
use crate::error::{Error, Result};
use crate::interner::Map;
use crate::query::{self, Claim, Claims, Inquiry, Question, View};
use crate::rules::{Relation, TermId};

/// The questions of a match are forgotten when they have come to more than this many, or this many bytes of claims.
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

/// A match that is being followed. See [`Game::follow`](crate::Game::follow).
pub struct Match<'a, 'g> {
    sat: Sat<'a, 'g>,
    history: History,
    /// By text, so that a question that is asked again is the same claim to the solver.
    questions: Map<String, Rc<Question>>,
    question_bytes: usize,
}

/// What can be played now.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Moves {
    /// Whether the game is over.
    pub terminal: Verdict,
    /// The role that is followed with the moves that it knows to be legal, or for the referee each role with its own.
    pub legal: Vec<(String, Vec<String>)>,
}

impl<'a, 'g> Match<'a, 'g> {
    pub(crate) fn new(inquiry: &'a mut Inquiry<'g>, role: Option<&str>) -> Result<Self> {
        inquiry.needs_plain_states()?;
        let history = role.map_or(Ok(History::Play(Vec::new())), |role| inquiry.view(role, "").map(History::View))?;
        Ok(Self {
            sat: Sat::new(inquiry, u64::MAX, false).at(history.root())?,
            history,
            questions: Map::default(),
            question_bytes: 0,
        })
    }

    /// How many steps have been made.
    pub fn length(&self) -> usize {
        match &self.history {
            History::Play(play) => play.len(),
            History::View(view) => view.steps.len(),
        }
    }

    /// The work that following has taken so far, in units that are the same in every run.
    pub fn effort(&self) -> u64 {
        self.sat.effort()
    }

    /// Adds steps: own moves and percepts for a role, or joint moves for the referee. If that fails, none is added.
    pub fn step(&mut self, steps: &str) -> Result<()> {
        let longer = self.metered(|Self { history, sat, .. }| {
            Ok(match history {
                History::Play(play) => History::Play(sat.inquiry().play_after(play.clone(), steps)?.0),
                History::View(view) => History::View(sat.inquiry().view_after(view.role, &view.steps, steps)?),
            })
        })?;
        self.sat.allow(u64::MAX);
        self.sat.prepare_for_step();
        self.sat.move_to(longer.root())?;
        self.history = longer;
        Ok(())
    }

    fn metered<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.sat.inquiry().budget.clone().metered(|| work(self))
    }

    /// Reads a formula without answering it, and returns the warnings about it.
    pub fn check(&mut self, formula: &str) -> Result<Vec<Diagnostic>> {
        Ok(self.question(formula)?.warnings.clone())
    }

    fn question(&mut self, formula: &str) -> Result<Rc<Question>> {
        if self.questions.len() > MAX_QUESTIONS
            || self.question_bytes + self.sat.inquiry().claims.bytes() > MAX_CLAIM_BYTES
        {
            self.forget_questions();
        }
        if let Some(question) = self.questions.get(formula) {
            return Ok(question.clone());
        }
        let question = self.metered(|this| this.read(formula))?;
        self.question_bytes += 64 * formula.len();
        Ok(self.questions.entry(formula.to_owned()).or_insert(question.into()).clone())
    }

    fn read(&mut self, formula: &str) -> Result<Question> {
        let mut question = match self.sat.inquiry().question(formula) {
            // The questions share the numbers for variables.
            Err(Error::Input(faults)) if faults.iter().any(|fault| fault.code == "too-many-variables") => {
                self.forget_questions();
                self.sat.inquiry().question(formula)?
            }
            other => other?,
        };
        // A warning is no reason to refuse a question.
        let _ = or_limit(self.sat.inquiry().warn_of_slips(&mut question, &[]))?;
        Ok(question)
    }

    fn forget_questions(&mut self) {
        (self.questions, self.question_bytes) = Default::default();
        self.sat.forget_claims();
        let inquiry = self.sat.inquiry();
        inquiry.claims = Claims::new(&inquiry.theory);
    }

    /// Whether a formula holds now: on the role's view, or for the referee after the play.
    pub fn ask(&mut self, formula: &str) -> Result<Answer> {
        self.metered(|this| this.answer(formula))
    }

    fn answer(&mut self, formula: &str) -> Result<Answer> {
        let (question, Self { sat, history, .. }) = (self.question(formula)?, self);
        // Only the solver has the earlier steps at hand, so it goes first.
        let turns = Turns { opening: 0, ..Turns::for_question(&sat.inquiry().claims, question.claim, history.root()) };
        let found = or_limit(Engine::Auto.suited(sat.inquiry(), question.claim)?.run(&turns, |method, effort| {
            if method == Method::Strategy {
                return by_strategy(sat.inquiry(), &question, history.root(), effort);
            }
            if method == Method::Worlds {
                return decide(
                    &mut Worlds::new(sat.inquiry(), question.claim, effort)?.at(history.root())?,
                    &question,
                    history.root(),
                );
            }
            sat.allow(effort);
            decide(sat, &question, history.root())
        }))?;
        Ok(conclude(
            sat.inquiry(),
            &question,
            matches!(history, History::View(_)),
            found.map_err(|limit| (limit, Engine::Auto)),
        ))
    }

    /// Sets the grounder to the last state of a legal play.
    fn enter(&mut self, play: &query::Play) -> Result<Vec<TermId>> {
        let grounder = &mut self.sat.inquiry().grounder;
        let replay = grounder.replay(play)?.ok_or(Error::Internal("a model is not a legal play"))?;
        grounder.enter(&replay.state);
        Ok(replay.state)
    }

    /// Each role's legal moves in some situation of the root in which the claim holds.
    fn legal_where(&mut self, claim: Claim) -> Result<Option<Vec<Vec<TermId>>>> {
        let Some(situation) = self.sat.find(claim)? else { return Ok(None) };
        self.enter(&self.sat.play(&situation).0)?;
        self.sat.inquiry().grounder.by_role(Relation::LEGAL).map(Some)
    }

    /// The moves that are known to be legal, and whether the game is over.
    pub fn moves(&mut self) -> Result<Moves> {
        self.metered(Self::known_moves)
    }

    fn known_moves(&mut self) -> Result<Moves> {
        self.sat.allow(u64::MAX);
        let mut legal: Vec<_> = self.legal_where(Claim::TRUE)?.into_iter().flatten().enumerate().collect();
        if let History::View(View { role, .. }) = self.history {
            let mut known = legal.swap_remove(role).1;
            loop {
                let Inquiry { claims, theory, .. } = self.sat.inquiry();
                let each: Vec<_> =
                    known.iter().map(|&choice| claims.atom(Relation::LEGAL, &[theory.roles[role], choice])).collect();
                let all = claims.and(each);
                let Some(elsewhere) = self.legal_where(!all)? else { break };
                known.retain(|choice| elsewhere[role].contains(choice));
            }
            legal = vec![(role, known)];
        }
        let over = self.sat.inquiry().claims.atom(Relation::TERMINAL, &[]);
        let terminal = match (self.sat.find(over)?, self.sat.find(!over)?) {
            (Some(_), Some(_)) => Verdict::Depends,
            (Some(_), None) => Verdict::True,
            (None, _) => Verdict::False,
        };
        let inquiry = self.sat.inquiry();
        Ok(Moves {
            terminal,
            legal: legal
                .into_iter()
                .map(|(role, moves)| (inquiry.theory.role_name(role), inquiry.terms().show_sorted(moves)))
                .collect(),
        })
    }

    /// A play that fits the view, with all fluents of its last state. In each step, each role's move is drawn evenly
    /// from those that still fit. The same view, seed and number always give the same play.
    pub fn draw(&mut self, seed: u64, number: u64) -> Result<Play> {
        self.metered(|this| this.drawn(seed, number))
    }

    fn drawn(&mut self, seed: u64, number: u64) -> Result<Play> {
        self.sat.allow(u64::MAX);
        let play = self.sat.first_play(|step, role, choice| {
            [seed, number, step as u64, role as u64].into_iter().chain(choice.bytes().map(u64::from)).fold(0, scramble)
        })?;
        let state = self.enter(&play)?;
        let terms = self.sat.inquiry().terms();
        Ok(Play { fluents: terms.show_sorted(state), ..Play::new(&play, terms) })
    }
}

/// A round of SplitMix64. It is spelled out because a seed must mean the same on every replica and in every release.
fn scramble(state: u64, word: u64) -> u64 {
    let mixed = (state ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}
