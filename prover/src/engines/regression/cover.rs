//! Two-level logic minimisation with don't cares: an irredundant cover by prime implicants, found one at
//! a time with a SAT solver (Petkovska et al., 2016).

use crate::circuit::Wire;
use crate::error::Result;
use crate::query::{Claim, Claims};
use crate::unrolling::Unrolling;

/// A claim that a cube may have, with its wire.
pub(super) type Leaf = (Claim, Wire);

/// A disjunction of conjunctions of the leaves, or of their negations, that is equal to `target` wherever
/// the wires in `care` are true. The leaves must determine it, and the first are dropped first. `None`
/// if that would be larger than `limit`.
pub(super) fn cover(
    target: Wire,
    leaves: &[Leaf],
    care: &[Wire],
    limit: u64,
    unrolling: &mut Unrolling,
    claims: &mut Claims,
) -> Result<Option<Claim>> {
    for leaf in leaves {
        unrolling.solver.encode(&unrolling.circuit, leaf.1)?;
    }
    let mut cubes: Vec<Leaf> = Vec::new();
    let uncovered = |cubes: &[Leaf]| {
        Vec::from_iter(care.iter().copied().chain(cubes.iter().map(|cube| !cube.1)))
    };
    while let Some(model) = unrolling.solve(&[uncovered(&cubes), vec![target]].concat())? {
        let signed = |&(claim, wire): &Leaf| {
            let is_false = !unrolling.solver.value(&model, wire);
            (claim.negate_if(is_false), wire.negate_if(is_false))
        };
        let prime = prime(
            leaves.iter().map(signed).collect(),
            &[care, &[!target]].concat(),
            unrolling,
        )?;
        let wire = unrolling.circuit.and(prime.iter().map(|leaf| leaf.1));
        cubes.push((claims.and(prime.iter().map(|leaf| leaf.0)), wire));
        if cubes
            .iter()
            .map(|cube| claims.size(cube.0))
            .fold(0, u64::saturating_add)
            > limit
        {
            return Ok(None);
        }
    }
    cubes.sort_by_key(|cube| claims.size(cube.0));
    for place in (0..cubes.len()).rev() {
        let cube = cubes.remove(place);
        if unrolling
            .solve(&[uncovered(&cubes), vec![cube.1]].concat())?
            .is_some()
        {
            cubes.insert(place, cube);
        }
    }
    Ok(Some(claims.or(cubes.iter().map(|cube| cube.0))))
}

/// Drops literals from a cube, as long as it has no model with the wires in `off`. They go in ever
/// larger blocks, since few are left in the end.
fn prime(mut cube: Vec<Leaf>, off: &[Wire], unrolling: &mut Unrolling) -> Result<Vec<Leaf>> {
    let (mut kept, mut block) = (0, 1);
    while kept < cube.len() {
        let dropped = kept..cube.len().min(kept + block);
        let left = cube[..kept]
            .iter()
            .chain(&cube[dropped.end..])
            .map(|leaf| leaf.1);
        if unrolling
            .solve(&Vec::from_iter(off.iter().copied().chain(left)))?
            .is_none()
        {
            cube.drain(dropped);
            block *= 2;
        } else {
            kept += usize::from(dropped.len() == 1);
            block = 1;
        }
    }
    Ok(cube)
}
