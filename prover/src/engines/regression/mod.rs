//! Regression (Reiter, 1991; for knowledge, Scherl and Levesque, 2003), and the engine that answers
//! by regressing to the start.
//!
//! The engine regresses one atom or knowledge operator at a time, and remembers its truth in each
//! situation. A formula without knowledge thus takes time linear in the length of the play.

mod cases;
mod cover;
mod egraph;
mod instances;
mod knowledge;
mod laws;
mod lifted;
mod lookahead;
mod minimise;
mod rewrite;
mod simplify;
mod workspace;

pub(crate) use instances::Instances;
pub(crate) use lifted::Lifted;
pub(crate) use rewrite::Rewriter;
pub(crate) use workspace::Derivation;

use super::backend::{Backend, Problem, Refusal, Task, Turn};
use super::oracle::{Boxed, Grounds, Oracle, Path, boxed};
use crate::budget::Meter;
use crate::error::{Error, Result};
use crate::interner::Map;
use crate::query::{Claim, Inquiry, Link, Play, Present, Root, Statement};
use crate::rules::TermId;
use crate::theory::Observation;
use rewrite::{GroupObservation, Pass, check_regressible};
use workspace::Action;

pub(super) struct Engine;

impl Backend for Engine {
    fn takes(&self, inquiry: &Inquiry, problem: &Problem) -> Result<(), Refusal> {
        problem.is_about_all_plays(inquiry)?;
        match problem.task {
            Task::Ask { .. } | Task::Prove { .. } => Ok(check_regressible(inquiry, problem.claim)?),
            _ => Err(Refusal::Task("this engine gives no odds")),
        }
    }

    /// It needs the whole game grounded, and is never the quickest. So it works only when it is
    /// named.
    fn turn(&self, _: &Inquiry, _: &Problem, _: u32) -> Option<u64> {
        None
    }

    fn at<'a>(&self, turn: Turn<'a>, root: Root) -> Result<Boxed<'a>> {
        Regression::new(turn.inquiry, turn.problem.claim)?
            .at(root)
            .map(boxed)
    }

    fn search<'a>(&self, turn: Turn<'a>) -> Result<Boxed<'a>> {
        Regression::new(turn.inquiry, turn.problem.claim).map(boxed)
    }
}

/// `s0`, or `Do(A, S)`, by its number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Situation(usize);

const START: Situation = Situation(0);

enum Roots {
    One(Situation),
    /// All that give these observations, one for each step.
    Observed(Vec<GroupObservation>),
}

struct Regression<'a> {
    rewriter: Rewriter<'a>,
    roots: Roots,
    /// For each situation, the one before it and the joint move between them.
    pasts: Vec<Option<(Situation, Action)>>,
    successors: Map<(Situation, Action), Situation>,
    truths: Map<(Situation, Claim), bool>,
    meter: Meter,
}

impl<'a> Regression<'a> {
    /// An engine for `claim` and its parts, whose root is all plays of length 0.
    fn new(inquiry: &'a mut Inquiry, claim: Claim) -> Result<Self> {
        let meter = Meter::new(&inquiry.budget);
        Ok(Self {
            rewriter: Rewriter::new(inquiry, claim)?,
            roots: Roots::Observed(Vec::new()),
            pasts: vec![None],
            successors: Map::default(),
            truths: Map::default(),
            meter,
        })
    }

    fn at(mut self, root: Root) -> Result<Self> {
        self.roots = match root {
            Root::Play(play) => Roots::One(play.iter().fold(START, |situation, joint_move| {
                let action = self.rewriter.work.action(joint_move);
                self.after(situation, action)
            })),
            Root::View(view) => {
                let steps: Vec<GroupObservation> = view
                    .steps
                    .iter()
                    .map(|step| [(view.role, step.clone())].into())
                    .collect();
                if self.search(&steps, Claim::TRUE)?.is_none() {
                    let mut step = 0;
                    while self.search(&steps[..=step], Claim::TRUE)?.is_some() {
                        step += 1;
                    }
                    return Err(view.impossible(step, &[]));
                }
                Roots::Observed(steps)
            }
        };
        Ok(self)
    }

    fn after(&mut self, situation: Situation, action: Action) -> Situation {
        *self
            .successors
            .entry((situation, action))
            .or_insert_with(|| {
                self.pasts.push(Some((situation, action)));
                Situation(self.pasts.len() - 1)
            })
    }

    /// The steps that lead to a situation, each with the situation that it starts from.
    fn history(&self, situation: Situation) -> Vec<(Situation, Action)> {
        let mut steps: Vec<_> = std::iter::successors(self.pasts[situation.0], |(earlier, _)| {
            self.pasts[earlier.0]
        })
        .collect();
        steps.reverse();
        steps
    }

    fn observation(
        &mut self,
        (situation, action): (Situation, Action),
        group: &[usize],
    ) -> Result<GroupObservation> {
        let of_role = |&role: &usize| {
            let mut seen: Vec<TermId> = Vec::new();
            for percept in self.rewriter.instances.percepts[role].clone() {
                let condition = self.rewriter.sees(role, percept, action)?;
                seen.extend(self.truth(situation, condition)?.then_some(percept));
            }
            Ok((
                role,
                Observation {
                    own_move: self.rewriter.work.joint_move(action)[role],
                    percepts: seen,
                },
            ))
        };
        group.iter().map(of_role).collect()
    }

    /// A claim about an earlier situation, or at the start a constant, that is as true as this atom
    /// or possibility.
    fn regress(&mut self, situation: Situation, claim: Claim) -> Result<(Situation, Claim)> {
        let Some((earlier, action)) = self.pasts[situation.0] else {
            return Ok((START, self.rewriter.at_start(claim)?));
        };
        let Some((group, body)) = self.rewriter.work.inquiry.claims.as_possible(claim) else {
            return Ok((
                earlier,
                self.rewriter.rewrite(claim, Pass::Through(action))?,
            ));
        };
        // Of the cases of axiom (9), only the one for what was really perceived matters.
        let observation = self.observation((earlier, action), &group)?;
        let before = self.rewriter.some_way_to(body, &observation)?;
        Ok((
            earlier,
            self.rewriter
                .work
                .inquiry
                .claims
                .possible_for(&group, before),
        ))
    }

    /// Keeps a stack of its own, since a play may be of any length.
    fn truth(&mut self, situation: Situation, claim: Claim) -> Result<bool> {
        let known = |truths: &Map<_, bool>, (situation, claim): (Situation, Claim)| {
            let truth = if claim.positive() == Claim::TRUE {
                Some(true)
            } else {
                truths.get(&(situation, claim.positive())).copied()
            };
            truth.map(|truth| truth != claim.is_negated())
        };
        // Each claim that is open, with the conjuncts that it still waits for.
        let mut open = vec![(None, vec![(situation, claim)])];
        while let Some((goal, conjuncts)) = open.last_mut() {
            if self.meter.spend(2)? {
                self.meter
                    .hold(64 * (self.truths.len() + self.pasts.len()))?;
            }
            let truth = match conjuncts
                .last()
                .map(|&conjunct| (conjunct, known(&self.truths, conjunct)))
            {
                None => true,
                Some((_, Some(false))) => false,
                Some((_, Some(true))) => {
                    conjuncts.pop();
                    continue;
                }
                Some(((situation, claim), None)) => {
                    let conjuncts = match &*self.rewriter.work.inquiry.claims.statement(claim) {
                        Statement::And(operands) => operands
                            .iter()
                            .rev()
                            .map(|&operand| (situation, operand))
                            .collect(),
                        _ => vec![self.regress(situation, claim.positive())?],
                    };
                    open.push((Some((situation, claim.positive())), conjuncts));
                    continue;
                }
            };
            let Some(goal) = *goal else { return Ok(truth) };
            self.truths.insert(goal, truth);
            open.pop();
        }
        Err(Error::Internal("a claim has no truth value"))
    }

    /// Regresses that some play with these observations brings the claim about, and then follows
    /// the cases that hold.
    fn search(&mut self, steps: &[GroupObservation], claim: Claim) -> Result<Option<Situation>> {
        let mut goal = self.rewriter.rewrite(claim, Pass::Ground)?;
        let mut ways = Vec::new();
        for observation in steps.iter().rev() {
            ways.push(self.rewriter.ways_to(goal, observation)?);
            goal = self
                .rewriter
                .work
                .inquiry
                .claims
                .or(ways[ways.len() - 1].iter().map(|way| way.1));
        }
        if !self.truth(START, goal)? {
            return Ok(None);
        }
        let mut situation = START;
        'steps: for ways in ways.into_iter().rev() {
            for (action, condition) in ways {
                if self.truth(situation, condition)? {
                    situation = self.after(situation, action);
                    continue 'steps;
                }
            }
            return Err(Error::Internal(
                "a regressed claim holds, but none of its cases",
            ));
        }
        Ok(Some(situation))
    }
}

impl Oracle for Regression<'_> {
    type Situation = Situation;

    fn inquiry(&mut self) -> &mut Inquiry {
        self.rewriter.work.inquiry
    }

    fn find(&mut self, claim: Claim) -> Result<Option<Situation>> {
        match &self.roots {
            &Roots::One(situation) => Ok(self.holds(&situation, claim)?.then_some(situation)),
            Roots::Observed(steps) => {
                // A claim grows with each step that it is regressed through, so first see that
                // there is any such play.
                let steps = steps.clone();
                self.search(&steps, Claim::TRUE)?
                    .map_or(Ok(None), |_| self.search(&steps, claim))
            }
        }
    }

    fn holds(&mut self, situation: &Situation, claim: Claim) -> Result<bool> {
        let ground = self.rewriter.rewrite(claim, Pass::Ground)?;
        self.truth(*situation, ground)
    }

    fn follow(
        &mut self,
        from: &Situation,
        link: &Link,
        claim: Claim,
    ) -> Result<Option<Path<Situation>>> {
        let Link::Indistinguishable(roles) = link else {
            return Err(Error::Internal("a link has no regression"));
        };
        let group = self.rewriter.work.inquiry.claims.group(roles);
        let steps = self
            .history(*from)
            .into_iter()
            .map(|step| self.observation(step, &group))
            .collect::<Result<Vec<_>>>()?;
        Ok(self
            .search(&steps, claim)?
            .map(|there| vec![(group, there)]))
    }

    fn present(&mut self, _: Option<&Situation>, claim: Claim) -> Result<Present> {
        self.rewriter.work.inquiry.ever_present(claim)
    }

    fn play(&self, situation: &Situation) -> Result<(Play, usize)> {
        let history = self.history(*situation);
        Ok((
            history
                .iter()
                .map(|&(_, action)| self.rewriter.work.joint_move(action).to_vec())
                .collect(),
            history.len(),
        ))
    }

    fn grounds(&mut self, _: Claim) -> Result<Grounds> {
        Ok(Grounds::Regression)
    }

    fn deepen(&mut self) -> Result<()> {
        let Roots::Observed(steps) = &mut self.roots else {
            return Err(Error::Internal("the root is not all plays"));
        };
        steps.push([].into());
        Ok(())
    }

    fn has_plays(&mut self) -> Result<bool> {
        Ok(self.find(Claim::TRUE)?.is_some())
    }
}
