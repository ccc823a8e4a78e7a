//! The game that a scene is translated to.
//!
//! Each variable is a role that chooses its own value, so one step sets any number of them. A play
//! that breaks the law ends there. The others take a second step, and since knowledge only relates
//! plays of one length, those are the scene's states.

use std::fmt::Write;

use super::{Scene, order};
use crate::budget::{Budget, Meter};
use crate::circuit::Wire;
use crate::error::Result;
use crate::interner::{Map, Set};
use crate::syntax::Name;
use crate::tuning::scenes::CONDITIONS_PER_RULE;

/// The length of the plays that are states.
pub(super) const STEPS: usize = 2;
/// The name of the fluents for the variables.
pub(super) const FLUENT: &str = "p";

const HEADER: &str = "\
% A scene of SMCDEL. In the first step each var(N) says whether p(N) holds, and each agent sees the
% variables that it observes. The plays that keep the law take a second step: they are the states.
";

const STEP_RULES: &str = "
init(choosing).

legal(var(N), yes) :- role(var(N)), true(choosing).
legal(var(N), no) :- role(var(N)), true(choosing).
legal(var(N), noop) :- role(var(N)), not true(choosing).
legal(A, noop) :- agent(A).

next(p(N)) :- does(var(N), yes).
next(p(N)) :- true(p(N)).
next(chosen) :- true(choosing).
next(lawful) :- true(chosen).

terminal :- true(lawful).
goal(R, 100) :- role(R).
";

/// GDL knows no case, and `random` is chance.
fn role_names(scene: &Scene) -> Vec<String> {
    let mut taken = Set::from_iter(["random", "var"].map(str::to_owned));
    let name = |(index, (name, _)): (usize, &(String, _))| {
        let mut name = name.to_lowercase();
        while !taken.insert(name.clone()) {
            name += &format!("_{}", index + 1);
        }
        Name(&name).to_string()
    };
    scene.agents.iter().enumerate().map(name).collect()
}

/// Rules for the gates of a wire. Returns the condition that it holds.
fn define(scene: &Scene, wire: Wire, text: &mut String, meter: &mut Meter) -> Result<String> {
    let (mut atoms, mut count) = (Map::<usize, String>::default(), 0);
    let condition = |atoms: &Map<usize, String>, wire: Wire| {
        format!(
            "{}{}",
            if wire.is_negated() { "not " } else { "" },
            atoms[&wire.node()]
        )
    };
    for node in scene.cone(wire)? {
        let mut conditions: Vec<_> = scene
            .circuit
            .operands(node)
            .iter()
            .map(|&operand| condition(&atoms, operand))
            .collect();
        meter.spend(16 * conditions.len())?;
        meter.hold(2 * text.len())?;
        conditions.extend(
            scene
                .variable_of(node)
                .map(|variable| format!("true({FLUENT}({}))", scene.variables[variable])),
        );
        while conditions.len() > 1 {
            let rule = |some: &[String]| {
                count += 1;
                let _ = writeln!(text, "part_{count} :- {}.", some.join(", "));
                format!("part_{count}")
            };
            conditions = conditions.chunks(CONDITIONS_PER_RULE).map(rule).collect();
        }
        atoms.insert(node, conditions.concat());
    }
    Ok(condition(&atoms, wire))
}

/// The agents are the first roles, in their order.
pub(super) fn rules(scene: &Scene, budget: &Budget) -> Result<String> {
    let (mut text, meter) = (String::from(HEADER), &mut Meter::new(budget));
    let names = role_names(scene);
    for (name, (_, observed)) in names.iter().zip(&scene.agents) {
        meter.spend(16 + observed.len())?;
        let _ = write!(text, "role({name}). agent({name}).");
        for &variable in observed {
            let _ = write!(text, " observes({name}, {}).", scene.variables[variable]);
        }
        text.push('\n');
        meter.hold(text.len())?;
    }
    let roles = order::best(scene, meter)?
        .into_iter()
        .map(|variable| format!("role(var({})).", scene.variables[variable]));
    for line in roles.collect::<Vec<_>>().chunks(6) {
        let _ = writeln!(text, "{}", line.join(" "));
    }
    text += STEP_RULES;
    // Without a rule for `sees`, every role would see every move.
    text += match scene.agents.iter().all(|agent| agent.1.is_empty()) {
        true => "sees(A, nothing) :- agent(A).\n",
        false => "sees(A, p(N)) :- observes(A, N), does(var(N), yes).\n",
    };
    match scene.law.unwrap_or(Wire::TRUE) {
        Wire::TRUE => {}
        Wire::FALSE => text += "\nterminal :- true(chosen).\n",
        law => {
            text.push('\n');
            let is_broken = define(scene, !law, &mut text, meter)?;
            let _ = writeln!(text, "terminal :- true(chosen), {is_broken}.");
        }
    }
    Ok(text)
}
