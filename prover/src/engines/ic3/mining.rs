//! Guesses invariants from the samples. An invariant is stated by a cube: a conjunction of literals
//! that holds in no state that can be reached.
//!
//! A counterexample to induction is explained by a cube of up to three of its literals that no sample
//! has. That is the more telling the more samples would have it if the literals were independent.
//! The cube then stands for all that differ from it only in their arguments, as far as no sample has
//! those either.

use super::predicates::{Kind, Predicates};
use super::samples::{Literal, Samples, Subset};
use crate::budget::Meter;
use crate::error::Result;
use crate::interner::Set;
use crate::tuning::ic3::{EXPLANATIONS, LEAST_EXPECTED, MAX_FAMILY, MAX_PIVOTS, MAX_RELEVANT};

pub(super) type Cube = Vec<Literal>;

/// The literals of a counterexample to induction, in one play or in two.
pub(super) struct Suspects {
    /// Each cube starts with one of these. With two plays, they are disagreements.
    pub pivots: Vec<Literal>,
    /// Those that have had a part in breaking the invariant.
    pub relevant: Vec<Literal>,
    pub all: Vec<Literal>,
}

/// How wide the search for an explanation is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Width {
    /// One or two relevant literals.
    Pairs,
    Triples,
    /// A pivot and any other literal, or any literal alone.
    AnyPartner,
}

/// The predicates that an explanation may have. A disagreement may be on any.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Vocabulary {
    /// Fluents, and that a group has a value if it never has two. These give the fewest coincidences.
    Plain,
    /// Those and the counts.
    Counting,
    /// All but the counts.
    Rich,
}

pub(super) struct Miner<'a> {
    pub samples: &'a Samples,
    pub predicates: &'a Predicates,
    pub meter: &'a mut Meter,
}

impl Miner<'_> {
    fn is_about_two_plays(&self) -> bool {
        self.samples.columns.len() > self.predicates.len()
    }

    /// The cubes that are guessed from the start: of one play, that a fluent never holds, or that at most or
    /// at least one of a group does; of two, that they agree on a predicate.
    pub fn first_guesses(&self) -> Vec<Cube> {
        let count = self.predicates.len();
        let mut guesses = Vec::new();
        for (column, predicate) in self.predicates.all.iter().enumerate() {
            let holds = Literal {
                column,
                holds: true,
            };
            let varies = self.samples.count(holds) > 0 && self.samples.count(!holds) > 0;
            let literal = match (predicate.kind, self.is_about_two_plays()) {
                (Kind::Several | Kind::Latch, false) => holds,
                (Kind::Some, false) => !holds,
                (Kind::Latch, true) => Literal {
                    column: count + column,
                    ..holds
                },
                (Kind::Some | Kind::Derived, true) if varies => Literal {
                    column: count + column,
                    ..holds
                },
                _ => continue,
            };
            guesses.extend((self.samples.count(literal) == 0).then(|| vec![literal]));
        }
        guesses
    }

    /// The best cubes that no sample has, each of other families than the rest, but for those that
    /// `is_refuted`.
    pub fn explanations(
        &mut self,
        suspects: &Suspects,
        (width, vocabulary): (Width, Vocabulary),
        is_refuted: &dyn Fn(&Cube) -> bool,
    ) -> Result<Vec<Cube>> {
        let is_allowed = |literal: &Literal| self.is_in(vocabulary, *literal);
        // That several fluents hold is of interest only if it never does.
        let rarest = |literals: &[Literal]| {
            let is_of_interest = |literal: &Literal| {
                let predicate = &self.predicates.all[literal.column % self.predicates.len()];
                predicate.kind != Kind::Several
                    && self.samples.count(*literal) > 0
                    && is_allowed(literal)
            };
            let mut literals = Vec::from_iter(literals.iter().copied().filter(is_of_interest));
            literals.sort_by_key(|&literal| self.samples.count(literal));
            literals.truncate(MAX_RELEVANT);
            literals
        };
        let (mut pivots, relevant) = (rarest(&suspects.pivots), rarest(&suspects.relevant));
        if width == Width::Triples {
            pivots.truncate(MAX_PIVOTS);
        }
        let mut found = Vec::new();
        let is_unseen =
            |literal: &&Literal| self.samples.count(**literal) == 0 && is_allowed(literal);
        let alone = match width {
            Width::Pairs => &suspects.pivots[..],
            Width::AnyPartner if !self.is_about_two_plays() => &suspects.all,
            _ => &[],
        };
        found.extend(
            alone
                .iter()
                .filter(is_unseen)
                .map(|&literal| (f64::INFINITY, vec![literal])),
        );

        let partners = Vec::from_iter(suspects.all.iter().copied().filter(is_allowed));
        let all = self.samples.all();
        for &pivot in &pivots {
            let with_pivot = self.samples.among(&all, pivot);
            self.meter.spend(all.effort())?;
            match width {
                Width::Pairs => self.pairs(pivot, &with_pivot, &relevant, &mut found)?,
                Width::AnyPartner => self.pairs(pivot, &with_pivot, &partners, &mut found)?,
                Width::Triples => self.triples(pivot, &with_pivot, [&relevant; 2], &mut found)?,
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut best = Vec::<Cube>::new();
        for (_, cube) in found {
            let is_new = best
                .iter()
                .all(|other| self.shape(other) != self.shape(&cube));
            if best.len() < EXPLANATIONS && is_new && !is_refuted(&cube) {
                best.push(cube);
            }
        }
        Ok(best)
    }

    fn is_in(&self, vocabulary: Vocabulary, literal: Literal) -> bool {
        let Some(predicate) = self.predicates.all.get(literal.column) else {
            return true;
        };
        let never_several = |column: usize| {
            self.predicates
                .all
                .get(column)
                .is_some_and(|own| own.kind == Kind::Several)
                && self.samples.counts[column] == 0
        };
        match predicate.kind {
            Kind::AtLeast => vocabulary == Vocabulary::Counting,
            _ if vocabulary == Vocabulary::Rich => true,
            Kind::Latch => true,
            Kind::Some => never_several(literal.column + 1),
            Kind::Several => never_several(literal.column),
            Kind::Derived => false,
        }
    }

    /// The families and the signs of a cube's literals.
    pub fn shape(&self, cube: &Cube) -> Vec<(usize, bool)> {
        let of_literal = |literal: &Literal| {
            let predicate = &self.predicates.all[literal.column % self.predicates.len()];
            (predicate.family, literal.holds)
        };
        let mut shape = Vec::from_iter(cube.iter().map(of_literal));
        shape[usize::from(self.is_about_two_plays())..].sort_unstable();
        shape
    }

    /// The cubes of the same shape that no sample has.
    pub fn relatives(&mut self, cube: &Cube) -> Result<Vec<Cube>> {
        let count = self.predicates.len();
        let relatives = |literal: &Literal| {
            let family = self.predicates.all[literal.column % count].family;
            let members = self.predicates.families[family].iter();
            let column = |member: &usize| literal.column / count * count + member;
            Vec::from_iter(members.map(|member| Literal {
                column: column(member),
                ..*literal
            }))
        };
        let relatives = Vec::from_iter(cube.iter().map(relatives));
        let all = self.samples.all();
        let mut found = Vec::new();
        for &pivot in &relatives[0] {
            if cube.len() == 1 {
                found.extend((self.samples.count(pivot) == 0).then(|| (0.0, vec![pivot])));
                continue;
            } else if found.len() > MAX_FAMILY {
                break;
            }
            let with_pivot = self.samples.among(&all, pivot);
            self.meter.spend(all.effort())?;
            match &relatives[1..] {
                [second, third] => self.triples(pivot, &with_pivot, [second, third], &mut found)?,
                others => self.pairs(pivot, &with_pivot, &others[0], &mut found)?,
            }
        }
        let cubes = Vec::from_iter(found.into_iter().map(|entry| entry.1));
        let all = Set::from_iter(&cubes);
        let is_tight = |cube: &&Cube| {
            (0..cube.len()).all(|place| {
                self.wider(cube, place)
                    .is_none_or(|wider| !all.contains(&wider))
            })
        };
        Ok(cubes.iter().filter(is_tight).cloned().collect())
    }

    /// The cube with more states, in which a count is off by one.
    fn wider(&self, cube: &Cube, place: usize) -> Option<Cube> {
        let Literal { column, holds } = cube[place];
        self.predicates
            .all
            .get(column)
            .filter(|predicate| predicate.kind == Kind::AtLeast)?;
        let mut wider = cube.clone();
        wider[place].column = if holds { column - 1 } else { column + 1 };
        Some(wider)
    }

    /// Adds each cube with how many samples it should have had.
    fn pairs(
        &mut self,
        pivot: Literal,
        with_pivot: &Subset,
        partners: &[Literal],
        found: &mut Vec<(f64, Cube)>,
    ) -> Result<()> {
        let share = with_pivot.count as f64 / self.samples.len() as f64;
        self.meter.spend(partners.len())?;
        for &partner in partners {
            let expected = share * self.samples.count(partner) as f64;
            if expected >= LEAST_EXPECTED && !self.samples.occurs_among(with_pivot, partner) {
                self.meter.spend(with_pivot.effort())?;
                found.push((expected, vec![pivot, partner]));
            }
        }
        Ok(())
    }

    /// The same with two partners, each of which some sample has with the pivot, and with the other.
    fn triples(
        &mut self,
        pivot: Literal,
        with_pivot: &Subset,
        [seconds, thirds]: [&[Literal]; 2],
        found: &mut Vec<(f64, Cube)>,
    ) -> Result<()> {
        let samples = self.samples;
        self.meter
            .spend((seconds.len() + thirds.len()) * with_pivot.effort())?;
        let share = |third: &Literal| samples.share_among(with_pivot, *third);
        let shares = Vec::from_iter(thirds.iter().map(share));
        let all = samples.all();
        for &second in seconds {
            let with_both = samples.among(with_pivot, second);
            let mut with_second = None;
            self.meter.spend(thirds.len())?;
            for (&third, share) in thirds.iter().zip(&shares) {
                let expected = share * with_both.count as f64;
                if expected < LEAST_EXPECTED || samples.occurs_among(&with_both, third) {
                    continue;
                }
                self.meter.spend(all.effort())?;
                let with_second = with_second.get_or_insert_with(|| samples.among(&all, second));
                if samples.occurs_among(with_second, third) {
                    found.push((expected, vec![pivot, second, third]));
                }
            }
        }
        Ok(())
    }
}
