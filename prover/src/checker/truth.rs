//! The truth of a claim on one play, by the definitions, in Kleene's three values.

use crate::circuit::Wire;
use crate::error::{Error, Limit, Result};
use crate::interner::Map;
use crate::query::{Announcement, Claim, Inquiry, Play, Present, Scope, Statement};
use crate::rules::{Pattern, Relation, Stage, TermId};

/// A play that leaves its claim open is made at most this much longer.
const MAX_ADDED_STEPS: usize = 256;

/// `None` if one play cannot tell.
type Truth = Option<bool>;

fn both(a: Truth, b: Truth) -> Truth {
    if a == Some(false) || b == Some(false) {
        Some(false)
    } else {
        a.and(b)
    }
}

fn either(a: Truth, b: Truth) -> Truth {
    both(a.map(|a| !a), b.map(|b| !b)).map(|neither| !neither)
}

/// What comes after the last step of the play.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sequel {
    /// Nothing: the play is over.
    End,
    /// The steps from this one on, again and again.
    Cycle(usize),
    Unknown,
}

/// A legal play from some situation on. Times count from that situation.
pub(crate) struct Evaluator<'a> {
    inquiry: &'a mut Inquiry,
    is_initial: bool,
    /// Each sorted. There is one more than there are steps.
    states: Vec<Vec<TermId>>,
    steps: Play,
    sequel: Sequel,
    /// The time that the grounder is set to, and whether it has the joint move too.
    entered: Option<(usize, bool)>,
    known: Map<(usize, Claim), Truth>,
    /// Whether some part has been left open that no longer play would settle.
    has_gaps: bool,
}

impl<'a> Evaluator<'a> {
    /// For the situation after `at` steps of a legal play.
    pub fn new(inquiry: &'a mut Inquiry, play: &Play, at: usize) -> Result<Self> {
        let grounder = &mut inquiry.grounder;
        let mut states = vec![
            grounder
                .replay(&play[..at])?
                .ok_or(Error::Internal("a play is not legal"))?
                .state,
        ];
        for joint_move in &play[at..] {
            grounder.enter(&states[states.len() - 1]);
            states.push(grounder.successor(joint_move)?);
        }
        Ok(Self {
            steps: play[at..].to_vec(),
            ..Self::of_states(inquiry, states, at == 0)
        })
    }

    /// For a situation of which only the state is given.
    pub fn of_state(inquiry: &'a mut Inquiry, state: Vec<TermId>, is_initial: bool) -> Self {
        Self::of_states(inquiry, vec![state], is_initial)
    }

    fn of_states(inquiry: &'a mut Inquiry, mut states: Vec<Vec<TermId>>, is_initial: bool) -> Self {
        states.iter_mut().for_each(|state| state.sort_unstable());
        Self {
            inquiry,
            is_initial,
            states,
            steps: Play::new(),
            sequel: Sequel::Unknown,
            entered: None,
            known: Map::default(),
            has_gaps: false,
        }
    }

    /// Whether a claim is sure to hold, whatever comes after the play.
    pub fn is_sure(&mut self, claim: Claim) -> Result<bool> {
        Ok(self.truth(0, claim)? == Some(true))
    }

    /// Whether a claim holds, as far as one play can tell. If the play does not settle it, it must
    /// hold when the play goes round a cycle that it has closed, or else however it goes on. Two
    /// ways to go on are tried.
    pub fn bears_out(&mut self, claim: Claim) -> Result<bool> {
        if let Some(verdict) = self.verdict(claim, Sequel::Unknown)? {
            return Ok(verdict);
        }
        // Where roles follow rules, a play also ends if a rule recommends nothing.
        let may_stop = (!self.inquiry.followers.is_empty()).then_some(Sequel::End);
        for sequel in self.cycles().into_iter().chain(may_stop) {
            if self.verdict(claim, sequel)? == Some(true) {
                return Ok(true);
            }
        }
        let length = self.steps.len();
        for choose in [<[_]>::first, <[_]>::last] {
            let sequel = self.play_on(choose)?;
            if self.verdict(claim, sequel)? == Some(false) {
                return Ok(false);
            }
            self.steps.truncate(length);
            self.states.truncate(length + 1);
            self.entered = None;
        }
        Ok(true)
    }

    /// A part that is about other plays cannot be checked here, so it is not held against the
    /// claim.
    fn verdict(&mut self, claim: Claim, sequel: Sequel) -> Result<Truth> {
        (self.sequel, self.has_gaps) = (sequel, false);
        self.known.clear();
        let truth = self.truth(0, claim)?;
        let is_of_state = !self.inquiry.claims.looks_ahead(claim);
        Ok(truth.or((self.has_gaps && (is_of_state || sequel != Sequel::Unknown)).then_some(true)))
    }

    /// The cycles that the last step has closed.
    fn cycles(&self) -> Vec<Sequel> {
        let last = self.steps.len();
        (0..last)
            .filter(|&time| self.states[time] == self.states[last])
            .map(Sequel::Cycle)
            .collect()
    }

    /// Adds steps with the moves that `choose` picks, until the play is over or goes round.
    fn play_on(&mut self, choose: fn(&[TermId]) -> Option<&TermId>) -> Result<Sequel> {
        let length = self.steps.len();
        for _ in 0..MAX_ADDED_STEPS {
            self.enter(self.steps.len(), Stage::State);
            let grounder = &mut self.inquiry.grounder;
            let legal = if grounder.is_terminal()? {
                return Ok(Sequel::End);
            } else {
                grounder.by_role(Relation::LEGAL)?
            };
            let Some(joint_move) = legal
                .iter()
                .map(|moves| choose(moves).copied())
                .collect::<Option<Vec<_>>>()
            else {
                return Ok(Sequel::End);
            };
            let mut next = grounder.successor(&joint_move)?;
            next.sort_unstable();
            let earlier = self.states[length..]
                .iter()
                .position(|state| *state == next);
            self.steps.push(joint_move);
            self.states.push(next);
            if let Some(earlier) = earlier {
                return Ok(Sequel::Cycle(length + earlier));
            }
        }
        Ok(Sequel::Unknown)
    }

    /// The index of the step that is made at a time. `None` after the last.
    fn step_at(&self, time: usize) -> Option<usize> {
        match self.sequel {
            _ if time < self.steps.len() => Some(time),
            Sequel::Cycle(first) => Some(first),
            Sequel::End | Sequel::Unknown => None,
        }
    }

    /// The truth of what needs one more step than there is.
    fn past_the_end(&self) -> Truth {
        (self.sequel == Sequel::End).then_some(false)
    }

    fn enter(&mut self, time: usize, stage: Stage) {
        let with_move = stage == Stage::Action;
        if self.entered.is_none_or(|(entered, _)| entered != time) {
            self.inquiry.grounder.enter(&self.states[time]);
            self.entered = Some((time, false));
        }
        if with_move && self.entered != Some((time, true)) {
            self.inquiry.grounder.make(&self.steps[time]);
            self.entered = Some((time, true));
        }
    }

    fn truth(&mut self, time: usize, claim: Claim) -> Result<Truth> {
        let key = (time, claim.positive());
        if !self.known.contains_key(&key) {
            self.inquiry.grounder.meter.spend(4)?;
            let truth = match self.evaluate(time, key.1) {
                Err(
                    error @ (Error::Unknown(Limit::Time(_) | Limit::Cancelled | Limit::Effort)
                    | Error::Internal(_)),
                ) => {
                    return Err(error);
                }
                // An engine may not have needed this part, so a limit in it leaves it open.
                Err(_) => self.gap(),
                Ok(truth) => truth,
            };
            self.known.insert(key, truth);
        }
        Ok(self.known[&key].map(|truth| truth != claim.is_negated()))
    }

    fn gap(&mut self) -> Truth {
        self.has_gaps = true;
        None
    }

    fn evaluate(&mut self, time: usize, claim: Claim) -> Result<Truth> {
        Ok(match &*self.inquiry.claims.statement(claim) {
            Statement::True => Some(true),
            Statement::Initial => Some(self.is_initial && time == 0),
            Statement::Atom(relation, args) => self.atom(
                time,
                *relation,
                &args.iter().filter_map(Pattern::ground).collect::<Vec<_>>(),
            )?,
            Statement::And(operands) => {
                let mut all = Some(true);
                for &operand in operands {
                    all = both(all, self.truth(time, operand)?);
                    if all == Some(false) {
                        break;
                    }
                }
                all
            }
            Statement::Exists(..) | Statement::Exactly(..) => self.quantified(time, claim)?,
            Statement::Next(body) => match self.step_at(time) {
                Some(step) => self.truth(step + 1, *body)?,
                None => self.past_the_end(),
            },
            Statement::Until(meanwhile, goal) => self.until(time, *meanwhile, *goal)?,
            // Every link leads from a situation to itself, and this play is one of its
            // continuations.
            Statement::Possible(_, body) => self
                .truth(time, *body)?
                .filter(|&truth| truth)
                .or_else(|| self.gap()),
            Statement::Announced(Announcement::That, news, _) => {
                both(self.truth(time, *news)?, self.gap())
            }
            Statement::Can(..) | Statement::Announced(..) => self.gap(),
            Statement::Equal(..) => return Err(Error::Internal("a claim is not closed")),
        })
    }

    fn atom(&mut self, time: usize, relation: Relation, args: &[TermId]) -> Result<Truth> {
        if relation == Relation::TRUE {
            return Ok(Some(self.states[time].binary_search(&args[0]).is_ok()));
        }
        match (self.inquiry.theory.stage(relation), self.step_at(time)) {
            (Stage::Action, None) => return Ok(self.past_the_end()),
            (Stage::Action, Some(step)) => self.enter(step, Stage::Action),
            _ => self.enter(time, Stage::State),
        }
        Ok(Some(
            self.inquiry.grounder.wire(relation, args)? == Wire::TRUE,
        ))
    }

    fn quantified(&mut self, time: usize, claim: Claim) -> Result<Truth> {
        // Its values come from the plays that are indistinguishable, and listing them for the whole
        // game may be out of reach.
        if !self.inquiry.is_guarded(claim, Scope::Here)
            && self.inquiry.is_guarded(claim, Scope::Everywhere)
        {
            return Ok(self.gap());
        }
        self.enter(time, Stage::State);
        let mut present = Present {
            scope: Scope::Here,
            atoms: Map::default(),
        };
        for relation in self.inquiry.guards(claim) {
            present
                .atoms
                .insert(relation, self.inquiry.grounder.atoms(relation)?);
        }
        let instances = self.inquiry.expand(claim, &present)?;
        self.truth(time, instances)
    }

    fn until(&mut self, mut time: usize, meanwhile: Claim, goal: Claim) -> Result<Truth> {
        let (mut has_come, mut has_lasted) = (Some(false), Some(true));
        // That is enough to get to a cycle and go round it once.
        for _ in 0..=2 * self.steps.len() {
            has_come = either(has_come, both(has_lasted, self.truth(time, goal)?));
            has_lasted = both(has_lasted, self.truth(time, meanwhile)?);
            match self.step_at(time) {
                _ if has_come == Some(true) || has_lasted == Some(false) => break,
                Some(step) => time = step + 1,
                None => return Ok(either(has_come, both(has_lasted, self.past_the_end()))),
            }
        }
        Ok(has_come)
    }
}
