//! The formulas behind a proof by invariants. Each set of invariants has two: that it holds at the start,
//! and that a step keeps it, given the sets before it.

use super::findings::{Findings, places};
use super::mining::Cube;
use super::samples::Literal;
use crate::budget::SharedMeter;
use crate::circuit::Wire;
use crate::error::Result;
use crate::query::Inquiry;
use crate::solver::{Clauses, Obligation, Solver};
use crate::system::{Latch, Product, Tie, Time};

/// Some invariants of a product, as wires.
pub(super) struct Invariants {
    /// That each holds before the step.
    pub hold: Vec<Wire>,
    /// The ways to fail, each of which must be impossible if they all hold.
    pub fail: Vec<Wire>,
}

impl Findings {
    pub fn begin_certificate(&mut self, inquiry: &Inquiry) {
        let terms = inquiry.terms();
        let fluents = self.system.fluents.iter();
        self.names = fluents
            .map(|&fluent| format!("true({})", terms.show(fluent)))
            .collect();
        self.names.push("initial".into());
        for (role, moves) in self.system.moves.iter().enumerate() {
            let role = inquiry.theory.role_name(role);
            self.names.extend(
                moves
                    .iter()
                    .map(|entry| format!("does({role},{})", terms.show(entry.0))),
            );
        }
        self.certificate = Some(Vec::new());
    }

    /// For the lemmas from number `earlier` on. With them may go that a goal is not reached, which has a
    /// wire before the step and one after it.
    pub fn certify_lemmas(
        &mut self,
        (product, ties): (&mut Product, &[Tie]),
        earlier: usize,
        goal: Option<[Wire; 2]>,
        meter: &SharedMeter,
    ) -> Result<()> {
        if self.certificate.is_none() {
            return Ok(());
        }
        let mut hold = Vec::from_iter(goal.map(|[before, _]| !before));
        let mut fail = Vec::from_iter(goal.map(|[_, after]| after));
        let lemmas = self.proved[earlier..].to_vec();
        for lemma in lemmas {
            let (plays, meter) = (places(ties, &lemma.observers)[0], &mut meter.borrow_mut());
            hold.push(self.hypothesis(product, ties, &lemma, meter)?);
            fail.push(self.wire(product, &lemma.cube, plays, Time::Next, meter)?);
        }
        for wire in &mut fail {
            *wire = product.circuit.both(product.is_possible, *wire);
        }
        let name = if goal.is_some() {
            "induction-step"
        } else {
            "lemmas"
        };
        self.certify(
            name,
            (product, ties),
            earlier,
            Invariants { hold, fail },
            meter,
        )
    }

    /// For IC3's invariant that no state is in one of these cubes of latches, and so none is `bad`.
    pub fn certify_frame(
        &mut self,
        (product, ties): (&mut Product, &[Tie]),
        cubes: &[Cube],
        bad: Wire,
        meter: &SharedMeter,
    ) -> Result<()> {
        if self.certificate.is_none() {
            return Ok(());
        }
        let (mut hold, mut fail) = (Vec::new(), vec![bad]);
        let latches = product.latches();
        for cube in cubes {
            let mut inside = |wire: fn(&Latch) -> Wire| {
                let literal =
                    |literal: &Literal| wire(&latches[literal.column]).negate_if(!literal.holds);
                product.circuit.and(cube.iter().map(literal))
            };
            hold.push(!inside(|latch| latch.now));
            let enters = inside(|latch| latch.next);
            fail.push(product.circuit.both(product.is_possible, enters));
        }
        self.certify(
            "frame",
            (product, ties),
            self.proved.len(),
            Invariants { hold, fail },
            meter,
        )
    }

    /// Adds the two formulas for some invariants. They may rest on the first `earlier` lemmas.
    pub fn certify(
        &mut self,
        name: &str,
        (product, ties): (&mut Product, &[Tie]),
        earlier: usize,
        invariants: Invariants,
        meter: &SharedMeter,
    ) -> Result<()> {
        let at_start = product
            .latches()
            .into_iter()
            .map(|latch| latch.now.negate_if(!latch.initially));
        let at_start = Vec::from_iter(at_start);
        let fails_at_start = Vec::from_iter(invariants.hold.iter().map(|&wire| !wire));

        let mut assumed = invariants.hold;
        let lemmas = self.proved[..earlier].to_vec();
        for lemma in lemmas {
            assumed.push(self.hypothesis(product, ties, &lemma, &mut meter.borrow_mut())?);
        }
        let number = self.certificate.as_ref().map_or(0, Vec::len) / 2 + 1;
        let formulas = [
            self.obligation(
                format!("{number}-{name}-at-start"),
                product,
                &at_start,
                &fails_at_start,
                meter,
            )?,
            self.obligation(
                format!("{number}-{name}"),
                product,
                &assumed,
                &invariants.fail,
                meter,
            )?,
        ];
        self.certificate.get_or_insert_default().extend(formulas);
        Ok(())
    }

    /// That all of some wires are true, and one of some others.
    fn obligation(
        &self,
        name: String,
        product: &Product,
        all: &[Wire],
        some: &[Wire],
        meter: &SharedMeter,
    ) -> Result<Obligation> {
        let mut solver = Solver::new(meter, Clauses::Kept);
        for &wire in all.iter().filter(|&&wire| wire != Wire::TRUE) {
            solver.require(&product.circuit, &[wire])?;
        }
        let cases = some.iter().copied().filter(|&wire| wire != Wire::FALSE);
        solver.require(
            &product.circuit,
            &Vec::from_iter(cases.chain([Wire::FALSE])),
        )?;

        let mut map = Obligation::MAP_HEADING.to_owned();
        map += "# Times are counted from the state before the step.\n";
        for (number, play) in product.plays.iter().enumerate() {
            let moves = play.moves.iter().flatten().map(|entry| entry.1);
            let before = play
                .latches
                .iter()
                .map(|latch| latch.now)
                .chain(moves)
                .collect();
            let after = Vec::from_iter(play.latches.iter().map(|latch| latch.next));
            for (time, wires) in [before, after].into_iter().enumerate() {
                let literals = wires.iter().map(|&wire| solver.literal(wire));
                for (literal, atom) in literals.zip(&self.names).filter(|entry| entry.0 != 0) {
                    map += &format!("{literal}\t{number}\t{time}\t{atom}\n");
                }
            }
        }
        Ok(Obligation::new(name, &solver, &[], map))
    }
}
