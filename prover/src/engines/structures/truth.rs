//! The worlds of a structure in which a claim holds. Knowledge is a quantifier, and common knowledge
//! a fixpoint.

use std::rc::Rc;

use super::bdd::Quantifier;
use super::point::Point;
use super::structure::Structure;
use crate::engines::oracle::Path;
use crate::error::{Error, Result};
use crate::interner::Map;
use crate::nodes::{Id, ONE, ZERO};
use crate::query::{Claim, Inquiry, Link, Statement};

/// The worlds in which a claim is sure to hold, and those in which it may. They differ if a chain
/// can go by roles whose observations the structure lacks. Outside the law they mean nothing.
#[derive(Clone, Copy)]
struct Bounds {
    must: Id,
    may: Id,
}

impl Bounds {
    fn exact(worlds: Id) -> Self {
        Self {
            must: worlds,
            may: worlds,
        }
    }
}

/// The worlds from which ever longer chains lead to some.
#[derive(Clone, Default)]
struct Rings {
    /// Each with the role whose link leads from it to the one before. The first is the target.
    rings: Vec<(usize, Id)>,
    /// How many links have been tried, and how many of the last have added no world.
    tried: usize,
    idle: usize,
}

/// A structure, and what has been evaluated on it.
pub(super) struct Truths {
    pub structure: Structure,
    /// The grounder's generation when it was set to the worlds' states, and the diagrams of its
    /// circuit's nodes so far.
    entered: Option<(u64, Map<usize, Id>)>,
    known: Map<Claim, Bounds>,
    hidden: Map<Vec<usize>, Rc<Quantifier>>,
    chains: Map<(Vec<usize>, Id), Rings>,
}

impl Truths {
    pub fn new(structure: Structure) -> Self {
        Self {
            structure,
            entered: None,
            known: Map::default(),
            hidden: Map::default(),
            chains: Map::default(),
        }
    }

    fn has(&self, worlds: Id, point: &Point) -> bool {
        let structure = &self.structure;
        structure
            .bdds
            .evaluate(worlds, |variable| structure.value(variable, point))
    }

    /// A way along a link to where a ground claim holds, if there is one. `None` if this structure
    /// cannot tell.
    pub fn follow(
        &mut self,
        from: &Rc<Point>,
        link: &Link,
        claim: Claim,
        inquiry: &mut Inquiry,
    ) -> Result<Option<Option<Path<Rc<Point>>>>> {
        let Bounds { must, may } = self.bounds(claim, inquiry)?;
        match link {
            Link::Indistinguishable(roles) => {
                let roles = self.structure.observers(inquiry.claims.group(roles))?;
                if let Some(play) = self.structure.play_to(must, &roles, from)? {
                    return Ok(Some(Some(vec![(
                        roles,
                        Point::new(play, &mut inquiry.grounder)?,
                    )])));
                }
                let is_sure = must == may || self.structure.play_to(may, &roles, from)?.is_none();
                Ok(is_sure.then_some(None))
            }
            Link::Chain(roles) => {
                let roles = inquiry.claims.group(roles);
                if let Some(path) = self.chain(from, &roles, must, inquiry)? {
                    return Ok(Some(Some(path)));
                }
                let may = self.may_reach(&roles, may)?;
                Ok((!self.has(may, from)).then_some(None))
            }
            Link::Continuation => Err(Error::Internal("a structure has no future")),
        }
    }

    fn chain(
        &mut self,
        from: &Rc<Point>,
        roles: &[usize],
        target: Id,
        inquiry: &mut Inquiry,
    ) -> Result<Option<Path<Rc<Point>>>> {
        let rings = self.rings(roles, target, Some(from))?;
        let (mut path, mut at) = (Path::new(), from.clone());
        loop {
            match rings.iter().position(|ring| self.has(ring.1, &at)) {
                None => return Ok(None),
                Some(0) if path.is_empty() => return Ok(Some(vec![(roles[..1].to_vec(), at)])),
                Some(0) => return Ok(Some(path)),
                Some(distance) => {
                    let role = rings[distance].0;
                    let play = self
                        .structure
                        .play_to(rings[distance - 1].1, &[role], &at)?;
                    at = Point::new(
                        play.ok_or(Error::Internal("a chain breaks off"))?,
                        &mut inquiry.grounder,
                    )?;
                    path.push((vec![role], at.clone()));
                }
            }
        }
    }

    /// By the links of those of the roles that are observers: up to the ring with the point in it, or
    /// else all.
    fn rings(
        &mut self,
        roles: &[usize],
        target: Id,
        point: Option<&Point>,
    ) -> Result<Vec<(usize, Id)>> {
        let mut roles = roles.to_vec();
        roles.retain(|role| self.structure.roles.observers.contains(role));
        let key = (roles.clone(), target);
        let mut rings = self.chains.remove(&key).unwrap_or_default();
        if rings.rings.is_empty() {
            rings.rings.push((0, target));
        }
        while let (Some(&(_, last)), true) = (rings.rings.last(), rings.idle < roles.len()) {
            if point.is_some_and(|point| self.has(last, point)) {
                break;
            }
            let role = roles[rings.tried % roles.len()];
            let wider = self.possible(&[role], last)?;
            rings.tried += 1;
            let outside = self.structure.bdds.negate_if(last, true)?;
            let added = self.structure.bdds.and(wider, outside)?;
            if self.is_possible(added)? {
                rings.rings.push((role, wider));
                rings.idle = 0;
            }
            rings.idle += 1;
        }
        let found = rings.rings.clone();
        self.chains.insert(key, rings);
        Ok(found)
    }

    fn reach(&mut self, roles: &[usize], target: Id) -> Result<Id> {
        Ok(self
            .rings(roles, target, None)?
            .last()
            .map_or(target, |ring| ring.1))
    }

    /// At least the worlds from which a chain leads to these.
    fn may_reach(&mut self, roles: &[usize], target: Id) -> Result<Id> {
        let own = &self.structure.roles;
        let are_among = |some: &[usize]| roles.iter().all(|role| some.contains(role));
        if are_among(&own.observers) {
            self.reach(roles, target)
        } else if are_among(&own.public) && !self.is_possible(target)? {
            Ok(ZERO)
        } else {
            Ok(ONE)
        }
    }

    /// Whether there is such a world.
    fn is_possible(&mut self, worlds: Id) -> Result<bool> {
        Ok(self.possible(&[], worlds)? != ZERO)
    }

    /// The worlds that these roles together cannot tell from one of those.
    fn possible(&mut self, roles: &[usize], worlds: Id) -> Result<Id> {
        let structure = &mut self.structure;
        let hidden = self
            .hidden
            .entry(roles.to_vec())
            .or_insert_with(|| structure.hidden_from(roles).into());
        Ok(structure.bdds.exists(hidden, structure.law, worlds)?)
    }

    /// For a ground claim.
    fn bounds(&mut self, claim: Claim, inquiry: &mut Inquiry) -> Result<Bounds> {
        if let Some(&known) = self.known.get(&claim) {
            return Ok(known);
        }
        let bounds = if claim.is_negated() {
            let Bounds { must, may } = self.bounds(!claim, inquiry)?;
            Bounds {
                must: self.structure.bdds.negate_if(may, true)?,
                may: self.structure.bdds.negate_if(must, true)?,
            }
        } else {
            self.evaluate(claim, inquiry)?
        };
        self.known.insert(claim, bounds);
        Ok(bounds)
    }

    fn evaluate(&mut self, claim: Claim, inquiry: &mut Inquiry) -> Result<Bounds> {
        Ok(match &*inquiry.claims.statement(claim) {
            Statement::True => Bounds::exact(ONE),
            Statement::Initial => Bounds::exact(Id::from(self.structure.is_start())),
            Statement::Atom(..) => Bounds::exact(self.atom(claim, inquiry)?),
            Statement::And(operands) => {
                let each = operands
                    .iter()
                    .map(|&operand| self.bounds(operand, inquiry));
                let (must, may) = each
                    .map(|each| each.map(|bounds| (bounds.must, bounds.may)))
                    .collect::<Result<(Vec<_>, Vec<_>)>>()?;
                Bounds {
                    must: self.structure.bdds.all(ONE, must)?,
                    may: self.structure.bdds.all(ONE, may)?,
                }
            }
            Statement::Possible(Link::Indistinguishable(roles), body) => {
                let roles = self.structure.observers(inquiry.claims.group(roles))?;
                let Bounds { must, may } = self.bounds(*body, inquiry)?;
                let sure = self.possible(&roles, must)?;
                Bounds {
                    must: sure,
                    may: if must == may {
                        sure
                    } else {
                        self.possible(&roles, may)?
                    },
                }
            }
            Statement::Possible(Link::Chain(roles), body) => {
                let (roles, Bounds { must, may }) =
                    (inquiry.claims.group(roles), self.bounds(*body, inquiry)?);
                Bounds {
                    must: self.reach(&roles, must)?,
                    may: self.may_reach(&roles, may)?,
                }
            }
            _ => return Err(Error::Internal("a claim is not about knowledge alone")),
        })
    }

    fn atom(&mut self, claim: Claim, inquiry: &mut Inquiry) -> Result<Id> {
        let atom = inquiry.claims.as_atom(claim);
        let (relation, args) = atom.ok_or(Error::Internal("a claim is not ground"))?;
        let (grounder, structure) = (&mut inquiry.grounder, &mut self.structure);
        let mut known = match self.entered.take() {
            Some((generation, known)) if generation == grounder.generation => known,
            _ => {
                let inputs = structure.enter(grounder).into_iter();
                inputs
                    .map(|(node, variable)| (node, structure.bdds.variable(variable)))
                    .collect()
            }
        };
        let wire = grounder.metered(u64::MAX, &mut structure.bdds.meter, |grounder| {
            grounder.wire(relation, &args)
        })?;
        let worlds = structure
            .bdds
            .of_wire(wire, &mut grounder.circuit, &mut known)?;
        self.entered = Some((grounder.generation, known));
        Ok(worlds)
    }
}
