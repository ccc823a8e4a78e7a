//! The shape of the k-trees that a claim needs: one layer of worlds for each path of knowledge
//! operators in it.
//!
//! For common knowledge, and for very many paths, one layer that links to itself takes the place of
//! all but the root's. It holds the whole connected component of the root's plays.

use crate::budget::Meter;
use crate::error::{Error, Limit, Result};
use crate::interner::Set;
use crate::query::{Claim, Claims, Inquiry, Link, Statement};
use crate::rules::Pattern;
use crate::tuning::worlds::MAX_LAYERS;

pub(super) const LOOKS_AHEAD: Limit =
    Limit::Unsupported("the worlds engine does not look ahead in time");

pub(super) struct TreeShape {
    /// The sets of roles that have beliefs. For more than one role, that is their distributed
    /// knowledge.
    pub groups: Vec<Vec<usize>>,
    /// For each layer, its links: a group, and the layer of that group's beliefs. The root's layer
    /// is the first.
    pub links: Vec<Vec<(usize, usize)>>,
}

impl TreeShape {
    pub fn new(inquiry: &Inquiry, claim: Claim, meter: &mut Meter) -> Result<Self> {
        let mut shape = Self {
            groups: Vec::new(),
            links: vec![Vec::new()],
        };
        let mut pending = vec![(0, claim)];
        let mut seen = Set::default();
        let mut one_component = false;
        while let Some((layer, claim)) = pending.pop() {
            meter.spend(1)?;
            if !inquiry.claims.is_modal(claim) || !seen.insert((layer, claim.positive())) {
                continue;
            }
            let statement = inquiry.claims.statement(claim);
            let Statement::Possible(link, body) = &*statement else {
                pending.extend(
                    statement
                        .operands()
                        .into_iter()
                        .map(|operand| (layer, operand)),
                );
                continue;
            };
            let groups = match link {
                Link::Continuation => return Err(LOOKS_AHEAD.into()),
                Link::Indistinguishable(roles) => every_group(inquiry, roles, meter)?,
                Link::Chain(roles) => roles
                    .chunks(1)
                    .map(|role| every_group(inquiry, role, meter))
                    .collect::<Result<Vec<_>>>()?
                    .concat(),
            };
            for group in groups {
                meter.spend(shape.groups.len())?;
                one_component |= matches!(link, Link::Chain(_)) || shape.links.len() >= MAX_LAYERS;
                let group = shape.number(group);
                pending.push((
                    if one_component {
                        0
                    } else {
                        shape.child(layer, group)
                    },
                    *body,
                ));
            }
        }
        if one_component {
            shape.links = vec![(0..shape.groups.len()).map(|group| (group, 1)).collect(); 2];
        }
        Ok(shape)
    }

    fn number(&mut self, group: Vec<usize>) -> usize {
        self.groups
            .iter()
            .position(|known| *known == group)
            .unwrap_or_else(|| {
                self.groups.push(group);
                self.groups.len() - 1
            })
    }

    fn child(&mut self, layer: usize, group: usize) -> usize {
        if let Some(&(_, child)) = self.links[layer].iter().find(|link| link.0 == group) {
            return child;
        }
        let child = self.links.len();
        self.links[layer].push((group, child));
        self.links.push(Vec::new());
        child
    }

    /// Whether a layer is the one that links to itself.
    pub fn is_component(&self, layer: usize) -> bool {
        self.links[layer].iter().any(|&(_, child)| child == layer)
    }

    /// The groups whose beliefs a link goes through.
    pub fn groups_of(claims: &Claims, link: &Link) -> Result<Vec<Vec<usize>>> {
        match link {
            Link::Indistinguishable(roles) => Ok(vec![claims.group(roles)]),
            Link::Chain(roles) => Ok(claims
                .group(roles)
                .into_iter()
                .map(|role| vec![role])
                .collect()),
            Link::Continuation => Err(LOOKS_AHEAD.into()),
        }
    }

    /// The number of a group's link among those of a layer, and the layer that it leads to.
    pub fn link(&self, layer: usize, group: &[usize]) -> Result<(usize, usize)> {
        let link = self.links[layer]
            .iter()
            .position(|link| self.groups[link.0] == group);
        link.map(|link| (link, self.links[layer][link].1))
            .ok_or(Error::Internal("a belief was not tracked"))
    }
}

/// The groups that a list of roles can be, when its variables range over all roles.
fn every_group(inquiry: &Inquiry, roles: &[Pattern], meter: &mut Meter) -> Result<Vec<Vec<usize>>> {
    let mut groups = vec![inquiry.claims.group(roles)];
    for _ in crate::rules::Variables::of(roles).iter() {
        let count = inquiry.theory.roles.len();
        meter.spend(groups.len() * count)?;
        meter.hold(groups.len() * count * 128)?;
        groups = groups
            .iter()
            .flat_map(|group| (0..count).map(|role| [&group[..], &[role]].concat()))
            .collect();
        for group in &mut groups {
            group.sort_unstable();
            group.dedup();
        }
        groups.sort_unstable();
        groups.dedup();
    }
    Ok(groups)
}
