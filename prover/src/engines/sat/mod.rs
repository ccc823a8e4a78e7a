//! The sat engine: the completion with loop formulas (ST section 4.6), unrolled to a depth and given to CaDiCaL.
//!
//! At a given play, a claim is evaluated directly down to its knowledge operators. Each of those asks whether some
//! play with a given view satisfies a claim, and that is a question for the solver.

mod any_state;
mod certificate;
mod common;
mod encode;
mod ending;
mod following;
mod guesses;
mod induction;
mod invariants;
mod refine;

mod solver;
mod step;
mod unrolling;

use std::cell::RefCell;
use std::rc::Rc;

pub(crate) use any_state::AnyState;
pub use certificate::Cnf;
pub(crate) use induction::Induction;

use super::{Deepening, Oracle, Path, Root};
use crate::budget::Meter;
use crate::circuit::{Reach, Replay, Wire};
use crate::error::{Error, Result};
use crate::interner::Map;
use crate::query::{Claim, Inquiry, Link, Play, Present, Scope, Statement, View};
use crate::rules::Pattern;
use common::Component;
use encode::Moment;
use invariants::Invariants;
pub(crate) use solver::{Effort, Model, Solver};
use unrolling::{Bond, Unrolling, Views};

/// How many unrollings are kept for further questions about their belief.
const KEPT: usize = 24;

/// The plays that give some roles these views. With no roles, that is all plays of their length.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Belief {
    roles: Vec<usize>,
    views: Rc<Views>,
}

impl Belief {
    fn anything(depth: usize) -> Self {
        Self { roles: Vec::new(), views: vec![Vec::new(); depth].into() }
    }
}

/// A legal play, and a situation on it.
pub(crate) struct Situation {
    play: Play,
    replay: Replay,
    /// After how many steps the situation is. It is before the end only in a continuation that is shown as evidence.
    at: usize,
    truths: RefCell<Map<Claim, bool>>,
}

pub(crate) type Point = Rc<Situation>;

impl Situation {
    fn belief(&self, roles: &[usize]) -> Belief {
        let steps = self.play.iter().zip(&self.replay.percepts);
        let views =
            steps.map(|(moves, percepts)| roles.iter().map(|&role| (moves[role], percepts[role].clone())).collect());
        Belief { roles: roles.to_vec(), views: Rc::new(views.collect()) }
    }
}

enum Roots {
    One(Point),
    Believed(Belief),
    /// All plays of a length that grows.
    All(Box<Unrolling>),
    /// For as long as the unrolling of all plays is in use.
    Lent,
}

pub(crate) struct Sat<'a, 'g> {
    inquiry: &'a mut Inquiry<'g>,
    effort: Effort,
    roots: Roots,
    /// The most recently used is last.
    unrollings: Vec<(Belief, Unrolling)>,
    /// The unrollings of what was believed at earlier steps of a match.
    earlier: Vec<(Belief, Unrolling)>,
    /// Whether the root has taken a step of a match, so that more are to be expected.
    is_following: bool,
    points: Map<Play, Point>,
    /// The point that the grounder was last set to, and its generation then.
    entered: Option<(Point, u64)>,
    found: Map<(Belief, Claim), Option<Point>>,
    /// By the information set of a group's first role: what a search has found, and the play that it started from.
    components: Map<(Belief, Vec<usize>, Claim), (Point, Component)>,
    invariants: Option<Rc<Invariants>>,
    /// The opening after which the finer invariants have turned out not to be enough.
    fruitless_opening: Option<usize>,
    /// The effort to spend on the game's reach before a quantifier takes the atoms of all plays instead.
    reach_effort: u64,
    /// The goal that the last search found no model for.
    refuted: Option<Wire>,
    /// The formulas that were unsatisfiable, if they are to be kept.
    pub certificate: Option<Vec<Cnf>>,
    /// The memory of the points and the certificate.
    held: usize,
}

impl<'a, 'g> Sat<'a, 'g> {
    /// An engine whose root is all plays of length 0. It gives up after `effort` steps of work.
    pub fn new(inquiry: &'a mut Inquiry<'g>, effort: u64, certified: bool) -> Self {
        let mut meter = Meter::new(&inquiry.budget);
        meter.allow(effort);
        let (unrollings, earlier, points, entered, found, components, invariants, refuted, held) = Default::default();
        let (effort, certificate, reach_effort) =
            (Rc::new(RefCell::new(meter)), certified.then(Vec::new), Reach::QUICK);
        let mut sat = Self {
            inquiry,
            effort,
            roots: Roots::Lent,
            unrollings,
            earlier,
            is_following: false,
            points,
            entered,
            found,
            components,
            invariants,
            fruitless_opening: None,
            reach_effort,
            refuted,
            certificate,
            held,
        };
        sat.roots = Roots::All(sat.unrolling(&Belief::anything(0), certified).into());
        sat
    }

    pub fn at(mut self, root: Root) -> Result<Self> {
        self.move_to(root).map(|()| self)
    }

    /// Leaves the root as it was if that fails.
    pub fn move_to(&mut self, root: Root) -> Result<()> {
        self.roots = match root {
            Root::Play(play) => Roots::One(self.point(play.clone())?),
            Root::View(view) => Roots::Believed(self.belief_of(view)?),
        };
        Ok(())
    }

    /// The steps that the solver of all plays has taken so far.
    pub fn search_steps(&self) -> u64 {
        match &self.roots {
            Roots::All(unrolling) => unrolling.solver.search_steps,
            _ => 0,
        }
    }

    fn belief_of(&mut self, view: &View) -> Result<Belief> {
        let belief = Belief {
            roles: vec![view.role],
            views: Rc::new(view.steps.iter().map(|step| vec![step.clone()]).collect()),
        };
        if self.find_in(&belief, Claim::TRUE)?.is_some() {
            return Ok(belief);
        }
        let mut unrolling = self.unrolling(&belief, false);
        for step in 0..view.steps.len() {
            unrolling.extend(0, step + 1, &mut self.inquiry.grounder)?;
            if unrolling.solve(&[])?.is_none() {
                return Err(view.impossible(step, &[]));
            }
        }
        Err(Error::Internal("a view is impossible, but none of its steps"))
    }

    fn unrolling(&self, belief: &Belief, logged: bool) -> Unrolling {
        let bond = Bond::Root { roles: belief.roles.clone(), views: belief.views.clone() };
        Unrolling::new(bond, &self.inquiry.grounder, &self.effort, &self.inquiry.budget, logged)
    }

    /// Works on the unrolling of a belief. The work may come back for the same belief, and then gets another.
    fn with_unrolling<T>(
        &mut self,
        belief: &Belief,
        work: impl FnOnce(&mut Self, &mut Unrolling) -> Result<T>,
    ) -> Result<T> {
        let kept =
            self.unrollings.iter().position(|(known, _)| known == belief).map(|index| self.unrollings.remove(index).1);
        let mut unrolling = kept.or_else(|| self.take_over(belief)).unwrap_or_else(|| self.unrolling(belief, false));
        unrolling.extend(0, belief.views.len(), &mut self.inquiry.grounder)?;
        let result = work(self, &mut unrolling)?;
        if self.unrollings.len() == KEPT {
            self.unrollings.remove(0);
        }
        self.unrollings.push((belief.clone(), unrolling));
        Ok(result)
    }

    /// Works on the unrolling of all plays.
    fn with_all<T>(&mut self, work: impl FnOnce(&mut Self, &mut Unrolling) -> Result<T>) -> Result<T> {
        let Roots::All(mut unrolling) = std::mem::replace(&mut self.roots, Roots::Lent) else {
            return Err(Error::Internal("the root is not all plays"));
        };
        let result = work(self, &mut unrolling);
        self.roots = Roots::All(unrolling);
        result
    }

    fn hold(&self) -> Result<()> {
        Ok(self.effort.borrow_mut().hold(self.held + self.inquiry.claims.bytes() + 128 * self.found.len())?)
    }

    /// Replays a play, which a solver's model may have given.
    fn point(&mut self, play: Play) -> Result<Point> {
        if let Some(point) = self.points.get(&play) {
            return Ok(point.clone());
        }
        let replay = self
            .inquiry
            .grounder
            .metered(u64::MAX, &mut self.effort.borrow_mut(), |grounder| grounder.replay(&play))?;
        let replay = replay.ok_or(Error::Internal("a model is not a legal play"))?;
        self.held += 256 + 8 * replay.state.len() + 200 * play.len() * self.inquiry.theory.roles.len();
        self.hold()?;
        let point = Rc::new(Situation { at: play.len(), play: play.clone(), replay, truths: RefCell::default() });
        self.points.insert(play, point.clone());
        Ok(point)
    }

    fn enter(&mut self, point: &Point) {
        let grounder = &mut self.inquiry.grounder;
        if !self
            .entered
            .as_ref()
            .is_some_and(|(last, generation)| Rc::ptr_eq(last, point) && *generation == grounder.generation)
        {
            grounder.enter(&point.replay.state);
            self.entered = Some((point.clone(), grounder.generation));
        }
    }

    fn find_in(&mut self, belief: &Belief, claim: Claim) -> Result<Option<Point>> {
        let key = (belief.clone(), claim);
        if !self.found.contains_key(&key) {
            let play = self.with_unrolling(belief, |sat, unrolling| sat.search(unrolling, claim))?;
            let point = play.map(|play| self.point(play[..belief.views.len()].to_vec())).transpose()?;
            self.found.insert(key.clone(), point);
        }
        Ok(self.found[&key].clone())
    }

    /// A play that starts with the point's, and on which the claim holds.
    fn continuation(&mut self, from: &Point, claim: Claim) -> Result<Option<Point>> {
        let (everyone, possible) =
            (Vec::from_iter(0..self.inquiry.theory.roles.len()), Statement::Possible(Link::Continuation, claim));
        let possible = self.inquiry.claims.state(possible);
        let Some(play) = self.with_unrolling(&from.belief(&everyone), |sat, u| sat.search(u, possible))? else {
            return Ok(None);
        };
        let whole = self.point(play)?;
        let (play, replay) = (whole.play.clone(), whole.replay.clone());
        Ok(Some(Rc::new(Situation { play, replay, at: from.at, truths: RefCell::default() })))
    }

    fn evaluate(&mut self, point: &Point, claim: Claim) -> Result<bool> {
        Ok(match &*self.inquiry.claims.statement(claim) {
            Statement::True => true,
            Statement::Initial => point.at == 0,
            Statement::Atom(relation, args) => {
                self.enter(point);
                let args: Vec<_> = args.iter().filter_map(Pattern::ground).collect();
                self.inquiry.grounder.wire(*relation, &args)? == Wire::TRUE
            }
            Statement::And(operands) => {
                let mut operands = operands.clone();
                operands.sort_by_key(|&operand| self.inquiry.claims.is_modal(operand));
                for operand in operands {
                    if !self.holds(point, operand)? {
                        return Ok(false);
                    }
                }
                true
            }
            Statement::Exists(..) | Statement::Exactly(..) => {
                let present = self.present(Some(point), claim)?;
                let expanded = self.inquiry.expand(claim, &present)?;
                self.holds(point, expanded)?
            }
            Statement::Possible(link @ Link::Alike(_), body) if !self.inquiry.claims.is_modal(*body) => {
                self.holds(point, *body)? || self.follow(point, link, *body)?.is_some()
            }
            Statement::Possible(link, body) => self.follow(point, link, *body)?.is_some(),
            Statement::Equal(..) | Statement::Next(_) | Statement::Until(..) | Statement::Can(..) => {
                return Err(Error::Internal("a claim is not closed"));
            }
        })
    }
}

impl<'g> Oracle<'g> for Sat<'_, 'g> {
    type Situation = Point;

    fn inquiry(&mut self) -> &mut Inquiry<'g> {
        self.inquiry
    }

    fn find(&mut self, claim: Claim) -> Result<Option<Point>> {
        match &self.roots {
            Roots::One(point) => {
                let point = point.clone();
                Ok(self.holds(&point, claim)?.then_some(point))
            }
            Roots::Believed(belief) => self.find_in(&belief.clone(), claim),
            Roots::All(_) | Roots::Lent => self.with_all(|sat, u| {
                let Some(play) = sat.search(u, claim)? else {
                    let goal = sat.refuted.take().ok_or(Error::Internal("a search has no goal"))?;
                    return sat.certify(u, &format!("depth-{}", u.depth()), &[goal]).map(|()| None);
                };
                sat.point(play[..u.depth()].to_vec()).map(Some)
            }),
        }
    }

    fn holds(&mut self, point: &Point, claim: Claim) -> Result<bool> {
        let known = point.truths.borrow().get(&claim.positive()).copied();
        self.effort.borrow_mut().spend(4)?;
        let truth = known.map_or_else(|| self.evaluate(point, claim.positive()), Ok)?;
        point.truths.borrow_mut().insert(claim.positive(), truth);
        Ok(truth != claim.is_negated())
    }

    fn follow(&mut self, from: &Point, link: &Link, claim: Claim) -> Result<Option<Path<Point>>> {
        Ok(match link {
            Link::Alike(roles) => {
                let roles = self.inquiry.claims.group(roles);
                let is_plainly_here = !self.inquiry.claims.is_modal(claim) && self.holds(from, claim)?;
                let there =
                    if is_plainly_here { Some(from.clone()) } else { self.find_in(&from.belief(&roles), claim)? };
                there.map(|there| vec![(roles, there)])
            }
            Link::Chain(roles) => match self.component(from, &self.inquiry.claims.group(roles), claim)? {
                Component::Reaches(path) => Some(path),
                Component::Closed | Component::Explored(_) => None,
            },
            Link::Continuation => self.continuation(from, claim)?.map(|there| vec![(Vec::new(), there)]),
        })
    }

    fn present(&mut self, point: Option<&Point>, claim: Claim) -> Result<Present> {
        let point = match (point, &self.roots) {
            (Some(point), _) | (None, Roots::One(point)) => point.clone(),
            (None, Roots::Believed(belief)) => {
                let at = Moment { copy: 0, time: belief.views.len() };
                return self.with_unrolling(&belief.clone(), |sat, unrolling| sat.present_at(unrolling, at, claim));
            }
            (None, _) => return self.with_all(|sat, u| sat.present_at(u, Moment { copy: 0, time: u.depth() }, claim)),
        };
        if let Some(present) = self.present_in_all_plays(point.at, claim)? {
            return Ok(present);
        }
        self.enter(&point);
        let atoms = self
            .inquiry
            .guards(claim)
            .into_iter()
            .map(|relation| Ok((relation, self.inquiry.grounder.atoms(relation)?)));
        Ok(Present { scope: Scope::Here, atoms: atoms.collect::<Result<_>>()? })
    }

    fn play(&self, point: &Point) -> (Play, usize) {
        (point.play.clone(), point.at)
    }
}

impl<'g> Deepening<'g> for Sat<'_, 'g> {
    fn deepen(&mut self) -> Result<()> {
        self.with_all(|sat, u| {
            u.encoding.forget_wires();
            u.extend(0, u.depth() + 1, &mut sat.inquiry.grounder)
        })
    }

    fn has_plays(&mut self) -> Result<bool> {
        self.with_all(|sat, u| {
            let has_plays = u.solve(&[])?.is_some();
            if !has_plays {
                sat.certify(u, &format!("no-play-of-{}-steps", u.depth()), &[])?;
            }
            Ok(has_plays)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Budget;
    use crate::circuit::Grounding;
    use crate::rules::Rules;
    use crate::theory::Theory;

    #[test]
    fn the_completion_alone_admits_a_ring_that_keeps_itself_live() {
        let budget = Budget::default();
        let (rules, _) =
            Rules::read(include_bytes!("../../../../games/hidden-network.kif"), Default::default(), &budget).unwrap();
        let grounding = Grounding::new(Theory::new(rules), &budget).unwrap();
        let mut inquiry = Inquiry::new(&grounding, &budget);
        let claim = inquiry.question("lit(a) -> fed").unwrap().claim;
        let check = |sat: &mut Sat, u: &mut Unrolling| {
            let fails = sat.encode(u, Moment { copy: 0, time: 2 }, !claim)?;
            Ok((u.solver.solve_completion(&u.circuit, &[fails])?.is_some(), u.solve(&[fails])?.is_some()))
        };
        let (by_completion, with_loop_formulas) =
            Sat::new(&mut inquiry, u64::MAX, false).with_unrolling(&Belief::anything(2), check).unwrap();
        assert!(by_completion && !with_loop_formulas);
    }
}
