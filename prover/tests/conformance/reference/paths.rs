//! The truth of a formula of linear time on the plays of a game.

use std::cell::Cell;
use std::collections::BTreeMap;

use super::Tree;

/// A formula whose parts about one situation or one step have been worked out.
#[derive(Clone, PartialEq)]
pub enum Path {
    /// Its truth on each arc.
    Given(Vec<bool>),
    Not(Box<Path>),
    /// At least so many of the parts hold, and at most so many.
    Count(usize, usize, Vec<Path>),
    /// The play goes on, and the formula holds after the step.
    Next(Box<Path>),
    Until(Box<[Path; 2]>),
}

use Path::*;

impl Path {
    pub fn negated(self) -> Self {
        Not(self.into())
    }

    pub fn all(parts: Vec<Self>) -> Self {
        Count(parts.len(), parts.len(), parts)
    }

    pub fn any(parts: Vec<Self>) -> Self {
        Count(1, parts.len(), parts)
    }

    /// Adds the formulas whose truth after a step decides this one's before it.
    fn carried<'a>(&'a self, found: &mut Vec<&'a Self>) {
        let (carried, parts) = match self {
            Given(_) => (None, &[][..]),
            Not(part) => (None, std::slice::from_ref(&**part)),
            Count(_, _, parts) => (None, &parts[..]),
            Next(part) => (Some(&**part), std::slice::from_ref(&**part)),
            Until(parts) => (Some(self), &parts[..]),
        };
        found.extend(carried.filter(|carried| !found.contains(carried)));
        parts.iter().for_each(|part| part.carried(found));
    }
}

/// A graph with cycles takes time exponential in the number of temporal operators.
const MOST_CARRIED: usize = 5;

pub struct Paths<'a> {
    tree: &'a Tree,
    /// A situation and the next, or none where the play is over.
    pub arcs: Vec<(usize, Option<usize>)>,
    /// Set once a formula has been too large to work out. What was returned for it means nothing.
    pub has_given_up: Cell<bool>,
}

impl<'a> Paths<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        let mut arcs = Vec::new();
        for node in 0..tree.nodes.len() {
            arcs.extend(tree.successors(node).iter().map(|&next| (node, Some(next))));
            arcs.extend(tree.successors(node).is_empty().then_some((node, None)));
        }
        Self {
            tree,
            arcs,
            has_given_up: Cell::new(false),
        }
    }

    /// For each arc, whether the formula holds on some play that starts with it.
    pub fn on_some_play(&self, path: &Path) -> Vec<bool> {
        if self.tree.twins.is_empty() {
            self.by_listing(path)
        } else {
            self.by_tableau(path)
        }
    }

    /// Goes through every complete play.
    fn by_listing(&self, path: &Path) -> Vec<bool> {
        fn along(path: &Path, play: &[usize]) -> Vec<bool> {
            let each = |truth: &dyn Fn(usize) -> bool| (0..play.len()).map(truth).collect();
            match path {
                Given(truth) => each(&|time| truth[play[time]]),
                Not(part) => along(part, play).into_iter().map(|truth| !truth).collect(),
                Count(least, most, parts) => {
                    let parts: Vec<_> = parts.iter().map(|part| along(part, play)).collect();
                    each(&|time| {
                        (*least..=*most).contains(&parts.iter().filter(|part| part[time]).count())
                    })
                }
                Next(part) => along(part, play)
                    .into_iter()
                    .skip(1)
                    .chain([false])
                    .collect(),
                Until(parts) => {
                    let [meanwhile, goal] = parts.each_ref().map(|part| along(part, play));
                    each(&|time| {
                        (time..play.len())
                            .find(|&t| goal[t] || !meanwhile[t])
                            .is_some_and(|t| goal[t])
                    })
                }
            }
        }
        let into: BTreeMap<_, _> = self
            .arcs
            .iter()
            .enumerate()
            .filter_map(|(arc, ends)| Some((ends.1?, arc)))
            .collect();
        let mut holds = vec![false; self.arcs.len()];
        for last in (0..self.arcs.len()).filter(|&arc| self.arcs[arc].1.is_none()) {
            let mut play: Vec<_> =
                std::iter::successors(Some(last), |&arc| into.get(&self.arcs[arc].0).copied())
                    .collect();
            play.reverse();
            play.iter()
                .zip(along(path, &play))
                .for_each(|(&arc, truth)| holds[arc] |= truth);
        }
        holds
    }

    /// The reduction to fair paths of Clarke, Grumberg and Hamaguchi (1997). A point is an arc with
    /// a guess, as bits, of what holds after it.
    fn by_tableau(&self, path: &Path) -> Vec<bool> {
        fn at(path: &Path, arc: usize, guess: usize, carried: &[&Path]) -> bool {
            let later = |part: &Path| {
                guess >> carried.iter().position(|other| *other == part).unwrap() & 1 == 1
            };
            match path {
                Given(truth) => truth[arc],
                Not(part) => !at(part, arc, guess, carried),
                Count(least, most, parts) => (*least..=*most).contains(
                    &parts
                        .iter()
                        .filter(|part| at(part, arc, guess, carried))
                        .count(),
                ),
                Next(part) => later(part),
                Until(parts) => {
                    at(&parts[1], arc, guess, carried)
                        || at(&parts[0], arc, guess, carried) && later(path)
                }
            }
        }
        let mut carried = Vec::new();
        path.carried(&mut carried);
        if carried.len() > MOST_CARRIED {
            self.has_given_up.set(true);
            return vec![false; self.arcs.len()];
        }
        let guesses = 1 << carried.len();
        let points: Vec<_> = (0..self.arcs.len())
            .flat_map(|arc| (0..guesses).map(move |guess| (arc, guess)))
            .collect();
        let truth = |path: &Path| {
            points
                .iter()
                .map(|&(arc, guess)| at(path, arc, guess, &carried))
                .collect::<Vec<_>>()
        };
        let now: Vec<_> = carried.iter().map(|path| truth(path)).collect();
        let bits = |point: usize| {
            now.iter()
                .enumerate()
                .map(|(bit, truth)| usize::from(truth[point]) << bit)
                .sum::<usize>()
        };
        // The points with a successor in a set. One where the play is over is its own.
        let before = |set: &[bool]| {
            let mut entered = vec![false; self.tree.nodes.len() * guesses];
            for point in (0..points.len()).filter(|&point| set[point]) {
                entered[self.arcs[points[point].0].0 * guesses + bits(point)] = true;
            }
            let leads = |(point, &(arc, guess)): (usize, &(usize, usize))| {
                self.arcs[arc].1.map_or(guess == 0 && set[point], |next| {
                    entered[next * guesses + guess]
                })
            };
            points.iter().enumerate().map(leads).collect::<Vec<_>>()
        };
        let join = |a: &[bool], b: &[bool], sign: fn(bool, bool) -> bool| {
            a.iter()
                .zip(b)
                .map(|(&a, &b)| sign(a, b))
                .collect::<Vec<_>>()
        };
        let fixpoint = |start: Vec<bool>, step: &dyn Fn(&[bool]) -> Vec<bool>| {
            std::iter::successors(Some(start), |set| {
                Some(step(set)).filter(|next| next != set)
            })
            .last()
            .unwrap()
        };
        // Again and again, each `until` must be false or at its goal.
        let mut fair = vec![vec![true; points.len()]];
        for (until, now) in carried.iter().zip(&now) {
            if let Until(parts) = until {
                fair.push(join(now, &truth(&parts[1]), |asked, reached| {
                    !asked || reached
                }));
            }
        }
        let alive = fixpoint(vec![true; points.len()], &|alive| {
            fair.iter().fold(alive.to_vec(), |all, fair| {
                let reaching = fixpoint(join(alive, fair, |a, b| a && b), &|set| {
                    join(set, &before(set), |a, b| a || b)
                });
                join(&all, &before(&reaching), |a, b| a && b)
            })
        });
        join(&alive, &truth(path), |a, b| a && b)
            .chunks(guesses)
            .map(|guesses| guesses.contains(&true))
            .collect()
    }
}
