//! Games of perfect information in which one side must bring about a state, and the other prevent
//! it: alpha-beta search with iterative deepening and a transposition table.
//!
//! A state is a row of bits, for only those fluents that can matter. One pass through the game's
//! circuit makes 64 successors, and a second tells which of them end the play. Moves are ordered by
//! the table, by killer moves and by the history heuristic (Schaeffer, 1989).
//!
//! A value in the table does not depend on the way to its state, so cycles make none wrong. But a
//! play that can go round for ever is never settled by a search to some depth. Then this gives up,
//! and leaves the game to the fixpoint in [`super::perfect`].

use super::board::{Board, Successors};
use crate::budget::{Meter, bytes_of};
use crate::error::Result;
use crate::interner::Interner;
use crate::rules::TermId;
use crate::tuning::minimax::{FRUITLESS_ITERATIONS, MAX_DEPTH};

/// What becomes of the target if both sides play well.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    Reached,
    Avoided,
    /// It cannot be forced within the depth that was searched.
    Open,
}

#[derive(Clone, Copy)]
struct Entry {
    value: Value,
    depth: u16,
    /// The successor that has settled it, or has come nearest to that.
    best: u32,
}

const UNSEARCHED: Entry = Entry {
    value: Value::Open,
    depth: 0,
    best: u32::MAX,
};

/// The side that is to pick a successor.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Attacker,
    Defender,
}

impl Side {
    fn of(is_attacker: bool) -> Self {
        if is_attacker {
            Self::Attacker
        } else {
            Self::Defender
        }
    }

    /// Whether it need look no further.
    fn is_content(self, value: Value) -> bool {
        (value == Value::Reached) == (self == Self::Attacker)
    }

    /// The value that it wants.
    fn aim(self) -> Value {
        match self {
            Self::Attacker => Value::Reached,
            Self::Defender => Value::Avoided,
        }
    }

    fn other(self) -> Self {
        Self::of(self == Self::Defender)
    }
}

/// What the search has found for a coalition in some state.
pub(super) enum Outcome {
    /// With the moves of its members that keep it so, unless the objective is settled.
    Wins(Option<Vec<TermId>>),
    Loses,
    GivenUp,
}

pub(super) struct Minimax {
    board: Board,
    /// That of the coalition, which moves first.
    side: Side,
    states: Interner<u64>,
    entries: Vec<Entry>,
    /// By side and move: how much it has cut off.
    history: [Vec<u64>; 2],
    /// By side, the move that has cut off last.
    refutations: [u32; 2],
    /// By the distance from the root: the same, and room for the successors.
    killers: Vec<u32>,
    spare: Vec<Successors>,
    has_given_up: bool,
}

/// The search at one state.
struct Frame<'a> {
    successors: &'a Successors,
    ply: usize,
    depth: u16,
    best: u32,
}

impl Minimax {
    pub fn new(board: Board, is_attacker: bool) -> Self {
        Self {
            side: Side::of(is_attacker),
            states: Interner::default(),
            entries: Vec::new(),
            history: [(); 2].map(|()| vec![0; board.move_names()]),
            refutations: [u32::MAX; 2],
            killers: vec![u32::MAX; usize::from(MAX_DEPTH) + 1],
            spare: Vec::new(),
            has_given_up: false,
            board,
        }
    }

    /// Each move that it gives for the attacker leads to states that were settled earlier. So those
    /// moves do reach the target, even in a game with cycles.
    pub fn solve(&mut self, fluents: &[TermId], meter: &mut Meter) -> Result<Outcome> {
        let row = self.board.row(fluents);
        if let Some(is_reached) = self.board.verdict(&row) {
            let wins = is_reached == (self.side == Side::Attacker);
            return Ok(if wins {
                Outcome::Wins(None)
            } else {
                Outcome::Loses
            });
        }
        let root = self.number(&row);
        let mut memory = meter.sibling();
        let (mut depth, mut fruitless) = (0, 0);
        while self.entries[root as usize].value == Value::Open && !self.has_given_up {
            let known = self.states.len();
            depth = MAX_DEPTH.min(depth + 2.max(depth / 2));
            self.search(root, 0, depth, meter)?;
            memory.hold(self.states.bytes() + bytes_of(&self.entries))?;
            fruitless = if self.states.len() > known {
                0
            } else {
                fruitless + 1
            };
            self.has_given_up = self.entries[root as usize].value == Value::Open
                && (depth == MAX_DEPTH || fruitless == FRUITLESS_ITERATIONS);
        }
        let Entry { value, best, .. } = self.entries[root as usize];
        Ok(if value == Value::Open {
            Outcome::GivenUp
        } else if value == self.side.aim() {
            Outcome::Wins(Some(self.board.moves_of_coalition(&row, best as usize)))
        } else {
            Outcome::Loses
        })
    }

    fn number(&mut self, row: &[u64]) -> u32 {
        let number = self.states.intern(row);
        self.entries.resize(self.states.len(), UNSEARCHED);
        number
    }

    /// The play must go on from the state.
    fn search(&mut self, state: u32, ply: usize, depth: u16, meter: &mut Meter) -> Result<Value> {
        let entry = self.entries[state as usize];
        if entry.value != Value::Open || entry.depth >= depth {
            return Ok(entry.value);
        }
        let mut successors = self.spare.pop().unwrap_or_default();
        self.board
            .expand(self.states.get(state), &mut successors, meter)?;
        let frame = Frame {
            successors: &successors,
            ply,
            depth,
            best: entry.best,
        };
        let (value, best) = self.value(&frame, meter)?;
        self.spare.push(successors);
        // On a cycle, the search below may have settled this state already.
        let entry = &mut self.entries[state as usize];
        if entry.value == Value::Open {
            *entry = Entry { value, depth, best };
        }
        Ok(entry.value)
    }

    /// The coalition picks its moves, and then the others pick theirs.
    fn value(&mut self, frame: &Frame, meter: &mut Meter) -> Result<(Value, u32)> {
        let (count, replies) = (
            frame.successors.len() as u32,
            frame.successors.replies as u32,
        );
        if replies == 1 {
            return self.pick(self.side, 0..count, frame, meter);
        }
        let mut result = (self.side.other().aim(), 0);
        for first in (0..count).step_by(replies as usize) {
            let found = self.pick(self.side.other(), first..first + replies, frame, meter)?;
            if self.side.is_content(found.0) {
                return Ok(found);
            } else if result.0 != Value::Open {
                result = found;
            }
        }
        Ok(result)
    }

    /// The value if a side picks among these successors, and the one that it picks.
    fn pick(
        &mut self,
        side: Side,
        options: std::ops::Range<u32>,
        frame: &Frame,
        meter: &mut Meter,
    ) -> Result<(Value, u32)> {
        let successors = frame.successors;
        let mut result = (side.other().aim(), options.start);
        let settles = |option: &u32| successors.verdict(*option) == Some(side == Side::Attacker);
        if let Some(option) = options.clone().find(settles) {
            return Ok(self.cut_off(side, side.aim(), option, frame));
        }

        // Enhanced transposition cut-offs: the table is asked about all before any is searched.
        let mut left = Vec::with_capacity(options.len());
        let mut put_off = None;
        for option in options.filter(|&option| successors.verdict(option).is_none()) {
            let known = self.states.find(successors.row(option));
            let entry = known.map_or(UNSEARCHED, |state| self.entries[state as usize]);
            if entry.value == side.aim() {
                return Ok(self.cut_off(side, entry.value, option, frame));
            } else if entry.value == Value::Open && entry.depth + 1 >= frame.depth {
                put_off = put_off.filter(|_| option != frame.best).or(Some(option));
            } else if entry.value == Value::Open {
                left.push(option);
            }
        }
        if let Some(option) = put_off {
            result = (Value::Open, option);
            if side == Side::Defender {
                return Ok(result);
            }
        }

        // What has refuted one move is often the move to make oneself.
        let mut refutation = u32::MAX;
        while let Some(place) = (0..left.len()).rev().max_by_key(|&place| {
            let name = successors.name(left[place]);
            (
                left[place] == frame.best,
                name == refutation,
                name == self.killers[frame.ply],
                self.history[side as usize][name as usize],
            )
        }) {
            let option = left.remove(place);
            let state = self.number(successors.row(option));
            let value = self.search(state, frame.ply + 1, frame.depth - 1, meter)?;
            if side.is_content(value) {
                return Ok(self.cut_off(side, value, option, frame));
            } else if value == Value::Open && result.0 != Value::Open {
                result = (value, option);
            }
            refutation = self.refutations[side.other() as usize];
        }
        Ok(result)
    }

    fn cut_off(&mut self, side: Side, value: Value, option: u32, frame: &Frame) -> (Value, u32) {
        let name = frame.successors.name(option);
        self.history[side as usize][name as usize] += u64::from(frame.depth).pow(2);
        self.refutations[side as usize] = name;
        self.killers[frame.ply] = name;
        (value, option)
    }
}
