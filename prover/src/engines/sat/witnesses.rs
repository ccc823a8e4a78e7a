//! From one witness to a function from plays to plays.
//!
//! A play `there` that a role cannot tell from `here` shows that it does not know something here. The
//! same change to other plays shows that for many of them, and the smaller the change, the more.
//! Any function is sound, since its result counts only where it is legal and indistinguishable.

use std::rc::Rc;

use crate::circuit::Wire;
use crate::error::Result;
use crate::interner::{Map, Set};
use crate::query::Play;
use crate::rules::{TermId, Terms};
use crate::unrolling::{Change, Changes, Step, wire_of};

/// For some roles: another, and the moves in which witnesses have had them do as that one does.
pub(super) type Leaders = Map<usize, (usize, Vec<TermId>)>;

/// A witness that has as many moves of `here` as can be added one by one. If it can, its new moves are
/// ones that the knowers have made by then, or else ones that `here` has anywhere. `find` gives one
/// in these steps, from wires that must be true and some to try.
pub(super) fn nearest(
    here: &Play,
    knowers: &[usize],
    steps: &[Rc<Step>],
    mut find: impl FnMut(&[Wire], &[Wire]) -> Result<Option<Play>>,
) -> Result<Option<Play>> {
    let places =
        (0..here.len()).flat_map(|time| (0..here[time].len()).map(move |role| (time, role)));
    let own = |(time, role): (usize, usize)| wire_of(&steps[time].moves[role], here[time][role]);
    let hints: Vec<_> = places
        .clone()
        .map(own)
        .filter(|wire| !wire.is_constant())
        .collect();
    let made = Set::from_iter(here.iter().flatten().copied());
    let by_knowers = |time: usize, choice| {
        here[..=time]
            .iter()
            .any(|step| knowers.iter().any(|&role| step[role] == choice))
    };
    let kinds: [&dyn Fn(usize, TermId) -> bool; 3] =
        [&by_knowers, &|_, choice| made.contains(&choice), &|_, _| {
            true
        }];
    let (mut found, mut kept) = (None, Vec::new());
    for is_allowed in kinds {
        kept.clear();
        for (time, role) in places.clone() {
            let others = steps[time].moves[role]
                .iter()
                .filter(|entry| entry.0 != here[time][role]);
            kept.extend(
                others
                    .filter(|entry| !is_allowed(time, entry.0))
                    .map(|entry| !entry.1),
            );
        }
        found = find(&kept, &hints)?;
        if found.is_some() {
            break;
        }
    }
    let Some(mut there) = found else {
        return Ok(None);
    };
    for (time, role) in places.clone().filter(|&place| own(place) != Wire::FALSE) {
        if there[time][role] != here[time][role] {
            let same = places
                .clone()
                .filter(|&(time, role)| there[time][role] == here[time][role]);
            let assumed = same
                .chain([(time, role)])
                .map(own)
                .chain(kept.iter().copied());
            there = find(&Vec::from_iter(assumed), &[])?.unwrap_or(there);
        }
    }
    Ok(Some(there))
}

fn for_each_move(
    here: &Play,
    there: &Play,
    mut change: impl FnMut(usize, usize, [TermId; 2]) -> Change,
) -> Changes {
    let step = |time: usize| {
        let roles = 0..here[time].len();
        roles
            .map(|role| change(time, role, [here[time][role], there[time][role]]))
            .collect()
    };
    (0..here.len()).map(step).collect()
}

/// In each step, the two moves trade places.
pub(super) fn swaps(here: &Play, there: &Play) -> Changes {
    for_each_move(here, there, |_, _, [a, b]| {
        Change::Replaced(if a == b {
            Vec::new()
        } else {
            vec![(a, b), (b, a)]
        })
    })
}

/// Each move that differs is taken from the nearest step of `here` that has it. A move that is made
/// because another role makes it at the same time is so in every step, in this change and in later ones.
pub(super) fn imitations(here: &Play, there: &Play, leaders: &mut Leaders) -> Changes {
    let maker = |time: usize, choice: TermId| here[time].iter().position(|&made| made == choice);
    for (time, joint_move) in there.iter().enumerate().take(here.len()) {
        for (role, &other) in joint_move
            .iter()
            .enumerate()
            .filter(|&(role, &other)| other != here[time][role])
        {
            if let Some(leader) = maker(time, other) {
                leaders
                    .entry(role)
                    .or_insert((leader, Vec::new()))
                    .1
                    .push(other);
            }
        }
    }
    for_each_move(here, there, |time, role, [own, other]| {
        let sources = (0..here.len()).filter_map(|step| Some((step, maker(step, other)?)));
        let change = match sources.min_by_key(|source| (source.0 > time, source.0.abs_diff(time))) {
            _ if own == other => Change::Replaced(Vec::new()),
            Some((time, role)) => Change::Like { time, role },
            None => Change::Fixed(other),
        };
        let Some((leader, moves)) = leaders.get(&role).cloned() else {
            return change;
        };
        let otherwise = if here[time][leader] == other {
            Change::Replaced(Vec::new())
        } else {
            change
        };
        Change::Following {
            role: leader,
            moves,
            otherwise: otherwise.into(),
        }
    })
}

/// If `there` is `here` with some arguments permuted in some kinds of move: that, in all these steps.
/// It serves every order of a deal.
pub(super) fn renaming(
    here: &Play,
    there: &Play,
    steps: &[Rc<Step>],
    terms: &mut Terms,
) -> Option<Changes> {
    let pairs = || {
        here.iter()
            .flatten()
            .copied()
            .zip(there.iter().flatten().copied())
    };
    let (mut names, mut kinds) = (Map::default(), Set::default());
    for (own, other) in pairs().filter(|pair| pair.0 != pair.1) {
        let (own, other) = (terms.split(own), terms.split(other));
        names.extend(
            own.1
                .iter()
                .copied()
                .zip(other.1.iter().copied())
                .filter(|pair| pair.0 != pair.1),
        );
        kinds.insert(own.0);
    }
    let mut renamed = |choice: TermId| {
        let (kind, args) = terms.split(choice);
        let args: Vec<_> = args
            .iter()
            .map(|arg| *names.get(arg).unwrap_or(arg))
            .collect();
        if kinds.contains(&kind) {
            terms.apply(kind, &args)
        } else {
            choice
        }
    };
    let is_permutation = Set::from_iter(names.values()) == Set::from_iter(names.keys());
    (is_permutation && pairs().all(|(own, other)| renamed(own) == other)).then(|| {
        for_each_move(here, there, |time, role, _| {
            let all = steps[time].moves[role]
                .iter()
                .map(|entry| (entry.0, renamed(entry.0)));
            Change::Replaced(all.filter(|pair| pair.0 != pair.1).collect())
        })
    })
}
