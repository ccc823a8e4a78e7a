//! Adds a step to a copy: axiom (5) for its moves, axiom (9) for its bond, and axiom (6) for its next state.
//!
//! Each step is grounded from the theory with all that is known by then folded in. A percept often pins down a move,
//! or shows that it is the parent's. The next state is then constant, or shares the parent's gates.

use super::unrolling::{Bond, Step, Unrolling, Wires, pairs, wire_of};
use crate::circuit::{Grounder, Wire};
use crate::error::Result;
use crate::rules::{Relation, TermId};

/// What a bond asks of one step.
struct Terms {
    /// Where it holds, the step must be possible and give the percepts.
    guard: Wire,
    /// By role: the moves, if they are not free.
    moves: Vec<Option<Wires>>,
    percepts: Vec<(usize, Wires)>,
}

impl Unrolling {
    /// Makes a copy at least `length` steps long. A parent must be that long already.
    pub fn extend(&mut self, copy: usize, length: usize, grounder: &mut Grounder) -> Result<()> {
        (self.copies[copy].steps.len()..length).try_for_each(|time| self.step(copy, time, grounder))
    }

    fn step(&mut self, copy: usize, time: usize, grounder: &mut Grounder) -> Result<()> {
        self.load(copy, time, grounder);
        let running = !self.ground(grounder, |grounder| grounder.wire(Relation::TERMINAL, &[]))?;
        let is_over = self.is_void || running == Wire::FALSE || self.copies[copy].reached[time] == Wire::FALSE;
        let legal = if is_over {
            vec![Vec::new(); grounder.theory().roles.len()]
        } else {
            self.by_role(Relation::LEGAL, grounder)?
        };
        let terms = self.terms(copy, time, running, &legal);
        let choose = |(given, legal): (Option<Wires>, &Wires)| given.unwrap_or_else(|| self.choose(legal));
        let mut moves: Vec<Wires> = terms.moves.into_iter().zip(&legal).map(choose).collect();
        self.load_moves(&moves, grounder);
        let percepts = if is_over { legal.clone() } else { self.by_role(Relation::SEES, grounder)? };
        let alike: Vec<_> = terms.percepts.iter().flat_map(|(role, wanted)| pairs(wanted, &percepts[*role])).collect();
        let mut possible = vec![[running, Wire::FALSE]];
        for (moves, legal) in moves.iter().zip(&legal) {
            possible.extend(moves.iter().map(|&(choice, wire)| [!wire, wire_of(legal, choice)]));
            possible.extend(moves.is_empty().then_some([Wire::FALSE; 2]));
        }
        let reached = if let Bond::Variant { .. } = self.copies[copy].bond {
            let mut all: Vec<_> = alike.into_iter().map(|(a, b)| self.circuit.same(a, b)).collect();
            all.extend(possible.into_iter().map(|clause| self.circuit.or(clause)));
            self.circuit.and(all.into_iter().chain([terms.guard]))
        } else {
            if self.impose(terms.guard, &alike, &possible)? {
                moves = moves.iter().map(|moves| self.narrow(moves)).collect::<Result<_>>()?;
                self.load(copy, time, grounder);
                self.load_moves(&moves, grounder);
            }
            terms.guard
        };
        let mut next = Wires::new();
        if !is_over && !self.is_void {
            next = self.ground(grounder, |grounder| {
                Ok(grounder.derive(Relation::NEXT)?.iter().map(|(args, w)| (args[0], w)).collect())
            })?;
            next.sort_unstable();
        }
        // A play is read off a model by these.
        for wire in moves.iter().flatten().map(|entry| entry.1).chain([reached]) {
            self.solver.encode(&self.circuit, wire)?;
        }
        let copy = &mut self.copies[copy];
        copy.steps.push(Step { moves, percepts }.into());
        copy.states.push(next.into());
        copy.reached.push(reached);
        Ok(())
    }

    fn terms(&mut self, copy: usize, time: usize, running: Wire, legal: &[Wires]) -> Terms {
        let reached = self.copies[copy].reached[time];
        let mut terms = Terms { guard: reached, moves: vec![None; legal.len()], percepts: Vec::new() };
        match &self.copies[copy].bond.clone() {
            Bond::Root { roles, views } => {
                for (&role, (own_move, percepts)) in roles.iter().zip(views.get(time).into_iter().flatten()) {
                    terms.moves[role] = Some(vec![(*own_move, Wire::TRUE)]);
                    terms.percepts.push((role, percepts.iter().map(|&percept| (percept, Wire::TRUE)).collect()));
                }
            }
            Bond::Continuation => {
                let can_move: Vec<_> =
                    legal.iter().map(|legal| self.circuit.or(legal.iter().map(|entry| entry.1))).collect();
                terms.guard = self.circuit.and(can_move.into_iter().chain([reached, running]));
            }
            bond @ (Bond::Alike { parent, roles } | Bond::Variant { parent, roles, .. }) => {
                let (step, guard) = (self.copies[*parent].steps[time].clone(), self.copies[*parent].reached[time + 1]);
                terms.guard = guard;
                for &role in roles {
                    terms.moves[role] = Some(self.simplified(&step.moves[role]));
                    terms.percepts.push((role, self.simplified(&step.percepts[role])));
                }
                if let Bond::Variant { swaps, .. } = bond {
                    terms.guard = self.circuit.both(guard, reached);
                    terms.moves = step
                        .moves
                        .iter()
                        .zip(&swaps[time])
                        .map(|(moves, &pair)| Some(swapped(self.simplified(moves), pair)))
                        .collect();
                }
            }
        }
        terms
    }

    /// A free choice among these moves.
    fn choose(&mut self, moves: &Wires) -> Wires {
        moves.iter().map(|entry| entry.0).zip(self.circuit.choice(moves.len())).collect()
    }

    /// Returns whether the circuit has learnt something. The percepts come first, since they may settle the moves.
    fn impose(&mut self, guard: Wire, alike: &[(Wire, Wire)], possible: &[[Wire; 2]]) -> Result<bool> {
        let mut news = false;
        for &(a, b) in alike {
            news |= self.require_same(guard, a, b)?;
        }
        for &[a, b] in possible {
            news |= self.require(&[!guard, a, b])?;
        }
        Ok(news)
    }

    /// The moves that are left. If some were ruled out, the rest become a choice of their own, so that the circuit
    /// can again tell that one of them is made.
    fn narrow(&mut self, moves: &Wires) -> Result<Wires> {
        let left = self.simplified(moves);
        let are_own = left.iter().all(|&(choice, wire)| wire == wire_of(moves, choice));
        if left.len() == moves.len() || !are_own {
            return Ok(left);
        }
        let narrowed = self.choose(&left);
        for (old, new) in left.iter().zip(&narrowed) {
            self.require(&[!new.1, old.1])?;
            self.require(&[new.1, !old.1])?;
        }
        Ok(narrowed)
    }
}

fn swapped(mut moves: Wires, (a, b): (TermId, TermId)) -> Wires {
    for (choice, _) in moves.iter_mut().filter(|entry| entry.0 == a || entry.0 == b) {
        *choice = if *choice == a { b } else { a };
    }
    moves.sort_unstable();
    moves
}
