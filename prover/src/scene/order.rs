//! The order of a scene's variables, on which the size of its diagrams depends.
//!
//! SMCDEL takes them by their numbers. That is bad where all secrets come before all coins, so the
//! order of the observations and that of the formulas are tried too. The best has the least vertex
//! separation: the fewest variables on one side of a cut that share a small formula with the other side.

use super::Scene;
use crate::budget::Meter;
use crate::error::Result;
use crate::interner::Set;
use crate::tuning::scenes::SMALL_FORMULA;

/// For each node, its variables if they are few.
fn supports(scene: &Scene, meter: &mut Meter) -> Result<Vec<Option<Vec<usize>>>> {
    let mut supports: Vec<Option<Vec<usize>>> = Vec::new();
    for node in 0..scene.circuit.len() {
        let operands = scene.circuit.operands(node);
        meter.spend(4 + operands.len())?;
        let own = Vec::from_iter(scene.variable_of(node));
        supports.push(operands.iter().try_fold(own, |mut all, operand| {
            all.extend(supports[operand.node()].as_ref()?);
            all.sort_unstable();
            all.dedup();
            Some(all).filter(|all| all.len() <= SMALL_FORMULA)
        }));
    }
    Ok(supports)
}

fn separation(order: &[usize], supports: &[Option<Vec<usize>>]) -> i64 {
    let mut places = vec![0; order.len()];
    order
        .iter()
        .enumerate()
        .for_each(|(place, &variable)| places[variable] = place);
    // By place: the first and the last that it shares a formula with.
    let mut spans: Vec<_> = (0..order.len()).map(|place| (place, place)).collect();
    for support in supports.iter().flatten() {
        let own = support.iter().map(|&variable| places[variable]);
        let (first, last) = own.clone().min().zip(own.clone().max()).unwrap_or_default();
        own.for_each(|place| spans[place] = (spans[place].0.min(first), spans[place].1.max(last)));
    }
    // By the place before a cut: how the counts for its two sides change there.
    let mut changes = vec![[0, 0]; order.len()];
    for (place, (first, last)) in spans.into_iter().enumerate() {
        changes[place][0] += 1;
        changes[last][0] -= 1;
        changes[first][1] += 1;
        changes[place][1] -= 1;
    }
    let widths = changes.into_iter().scan([0, 0], |sides, change| {
        *sides = [sides[0] + change[0], sides[1] + change[1]];
        Some(sides[0].min(sides[1]))
    });
    widths.max().unwrap_or(0)
}

/// The indexes of the variables, from the top down.
pub(super) fn best(scene: &Scene, meter: &mut Meter) -> Result<Vec<usize>> {
    let supports = supports(scene, meter)?;
    let by_first_place = |variables: &mut dyn Iterator<Item = &usize>| -> Vec<usize> {
        let mut seen = Set::default();
        variables
            .copied()
            .chain(0..scene.variables.len())
            .filter(|&variable| seen.insert(variable))
            .collect()
    };
    let orders = [
        by_first_place(&mut [].iter()),
        by_first_place(&mut scene.agents.iter().flat_map(|agent| &agent.1)),
        by_first_place(
            &mut supports[scene.variables.len() + 1..]
                .iter()
                .flatten()
                .flatten(),
        ),
    ];
    Ok(orders
        .into_iter()
        .min_by_key(|order| separation(order, &supports))
        .unwrap_or_default())
}
