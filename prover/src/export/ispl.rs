//! A game's concurrent game structure in ISPL, for MCMAS. Its states are listed: a state of the
//! game with the step that led to it, and a sink for each of those in which the play is over.

use std::collections::BTreeMap;

use super::atl::{Vocabulary, proposition, state_atom};
use crate::budget::{Meter, admits};
use crate::engines::strategy::{Strategy, Structure};
use crate::error::Result;
use crate::query::{Claim, Inquiry};
use crate::rules::{Relation, TermId};

/// The number keeps names apart, and from ISPL's own words.
fn identifier(letter: char, number: usize, text: &str) -> String {
    // The words are listed, and the name is then copied into ever larger texts.
    let text = if admits(16 * text.len()) { text } else { "" };
    let words: Vec<_> = text
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    format!("{letter}{number}_{}", words.join("_"))
}

struct Writer<'a> {
    inquiry: &'a Inquiry,
    vocabulary: Vocabulary,
    structure: Structure,
    /// Each state's arrival, and whether it is a sink.
    states: Vec<(usize, bool)>,
    sinks: BTreeMap<usize, usize>,
    /// For each role and state, a number for its last percepts and its actions.
    views: Vec<Vec<usize>>,
}

impl Writer<'_> {
    fn agent(&self, role: usize) -> String {
        identifier('r', role, &self.inquiry.theory.role_name(role))
    }

    fn action(&self, role: usize, choice: TermId) -> String {
        let number = self.vocabulary.moves[role]
            .iter()
            .position(|&known| known == choice)
            .unwrap_or(0);
        identifier('m', number, &self.inquiry.terms().show(choice))
    }

    fn exits(&self, state: usize) -> &[usize] {
        &self.structure.exits[self.structure.arrivals[self.states[state].0].to]
    }

    fn percepts(&self, state: usize, role: usize) -> &[TermId] {
        self.structure.arrivals[self.states[state].0]
            .observed
            .get(role)
            .map_or(&[], |observed| &observed.percepts)
    }

    fn actions(&self, state: usize, role: usize) -> String {
        let mut actions: Vec<_> = self
            .exits(state)
            .iter()
            .map(|&exit| self.action(role, self.structure.arrivals[exit].observed[role].own_move))
            .collect();
        actions.sort();
        actions.dedup();
        if actions.is_empty() {
            "fin".into()
        } else {
            actions.join(", ")
        }
    }

    fn is_in(&self, state: usize, prefix: &str) -> String {
        let views = self
            .views
            .iter()
            .enumerate()
            .map(|(role, views)| format!(" and {prefix}view{role} = {}", views[state]));
        format!("{prefix}state = {state}{}", views.collect::<String>())
    }

    fn environment(&self, meter: &mut Meter) -> Result<String> {
        let variable = |name: String, most: usize| format!("    {name} : 0..{};\n", most.max(1));
        let mut text = format!(
            "Agent Environment\n  Vars:\n{}",
            variable("state".into(), self.states.len() - 1)
        );
        text.extend(self.views.iter().enumerate().map(|(role, views)| {
            variable(
                format!("view{role}"),
                views.iter().copied().max().unwrap_or(0),
            )
        }));
        text += "  end Vars\n  Actions = {none};\n  Protocol:\n    Other : {none};\n  end Protocol\n  Evolution:\n";
        for (state, &(arrival, _)) in self.states.iter().enumerate() {
            meter.spend(16 * (1 + self.exits(state).len()))?;
            meter.hold(text.capacity())?;
            for &exit in self.exits(state) {
                let moves = self.structure.arrivals[exit].observed.iter().enumerate();
                let moves = moves.map(|(role, observed)| {
                    format!(
                        " and {}.Action = {}",
                        self.agent(role),
                        self.action(role, observed.own_move)
                    )
                });
                text += &format!(
                    "    {} if state = {state}{};\n",
                    self.is_in(exit, ""),
                    moves.collect::<String>()
                );
            }
            text.extend(
                self.sinks
                    .get(&arrival)
                    .map(|&sink| format!("    {} if state = {state};\n", self.is_in(sink, ""))),
            );
        }
        Ok(text + "  end Evolution\nend Agent\n")
    }

    fn player(&self, role: usize) -> String {
        let first: BTreeMap<_, _> = self.views[role]
            .iter()
            .enumerate()
            .map(|(state, view)| (view, state))
            .collect();
        let protocol = first.into_iter().map(|(view, state)| {
            format!(
                "    Environment.view{role} = {view} : {{{}}};\n",
                self.actions(state, role)
            )
        });
        let actions = self.vocabulary.moves[role]
            .iter()
            .map(|&choice| self.action(role, choice) + ", ");
        format!(
            "\nAgent {}\n  Lobsvars = {{view{role}}};\n  Vars:\n    idle : boolean;\n  end Vars\n  Actions = {{{}fin}};\n  Protocol:\n{}  end Protocol\n  \
             Evolution:\n    idle = true if idle = true;\n  end Evolution\nend Agent\n",
            self.agent(role),
            actions.collect::<String>(),
            protocol.collect::<String>(),
        )
    }

    /// The propositions as the ATL theory spells them, each with the states in which it holds.
    fn propositions(&self, meter: &mut Meter) -> Result<Vec<(String, Vec<usize>)>> {
        let Structure {
            truths, arrivals, ..
        } = &self.structure;
        let inquiry = self.inquiry;
        let mut all = Vec::new();
        let mut add = |name: String, holds: &dyn Fn(usize) -> bool| -> Result<()> {
            all.push((
                name,
                (0..self.states.len())
                    .filter(|&state| holds(state))
                    .collect(),
            ));
            meter.spend(self.states.len())?;
            Ok(meter.hold(32 * all.len() * self.states.len() / 4)?)
        };
        let arrival = |state: usize| &arrivals[self.states[state].0];
        let is_sink = |state: usize| self.states[state].1;
        add("init".into(), &|state| state == 0)?;
        add("sink".into(), &is_sink)?;
        add("over".into(), &|state| self.exits(state).is_empty())?;
        for (index, &(atom, _)) in self.vocabulary.state.iter().enumerate() {
            add(state_atom(inquiry, atom), &|state| {
                truths[arrival(state).to][index]
            })?;
            add(format!("old({})", state_atom(inquiry, atom)), &|state| {
                arrival(state).from.is_some_and(|from| truths[from][index])
            })?;
        }
        for (role, &name) in inquiry.theory.roles.iter().enumerate() {
            add(proposition(inquiry, "fin", &[name]), &is_sink)?;
            for &choice in &self.vocabulary.moves[role] {
                let is_done = |state| {
                    !is_sink(state)
                        && arrival(state)
                            .observed
                            .get(role)
                            .is_some_and(|observed| observed.own_move == choice)
                };
                add(proposition(inquiry, "done", &[name, choice]), &is_done)?;
            }
        }
        for &(role, percept, _) in &self.vocabulary.percepts {
            add(
                proposition(inquiry, "sees", &[inquiry.theory.roles[role], percept]),
                &|state| self.percepts(state, role).contains(&percept),
            )?;
        }
        Ok(all)
    }
}

pub(super) fn model(inquiry: &mut Inquiry) -> Result<String> {
    let vocabulary = Vocabulary::new(inquiry)?;
    let atoms: Vec<_> = vocabulary.state.iter().map(|entry| entry.0).collect();
    let structure = Strategy::new(inquiry, Claim::TRUE).structure(&atoms)?;
    let arrivals = 0..structure.arrivals.len();
    let roles = 0..inquiry.theory.roles.len();
    let mut meter = Meter::new(&inquiry.budget);
    let ended = arrivals
        .clone()
        .filter(|&arrival| structure.exits[structure.arrivals[arrival].to].is_empty());
    let sinks: BTreeMap<_, _> = ended.zip(arrivals.end..).collect();
    let states = arrivals
        .map(|arrival| (arrival, false))
        .chain(sinks.keys().map(|&arrival| (arrival, true)))
        .collect();
    let mut writer = Writer {
        inquiry,
        vocabulary,
        structure,
        states,
        sinks,
        views: Vec::new(),
    };
    for role in roles.clone() {
        let mut numbers = BTreeMap::new();
        let number = |state: usize| {
            let count = numbers.len();
            meter.spend(16 * (1 + writer.exits(state).len()))?;
            Ok(*numbers
                .entry((
                    writer.states[state].1,
                    writer.percepts(state, role),
                    writer.actions(state, role),
                ))
                .or_insert(count))
        };
        let views = (0..writer.states.len())
            .map(number)
            .collect::<Result<_>>()?;
        writer.views.push(views);
    }

    let mut text = writer.environment(&mut meter)?;
    text.extend(roles.clone().map(|role| writer.player(role)));
    text += "\nEvaluation\n";
    let mut names = BTreeMap::new();
    for (number, (name, states)) in writer
        .propositions(&mut Meter::new(&inquiry.budget))?
        .into_iter()
        .enumerate()
    {
        let cases: Vec<_> = states
            .iter()
            .map(|state| format!("Environment.state = {state}"))
            .collect();
        let condition = if cases.is_empty() {
            "Environment.state = 0 and Environment.state = 1".into()
        } else {
            cases.join(" or ")
        };
        text += &format!(
            "  {} if {condition}; -- {name}\n",
            identifier('p', number, &name)
        );
        meter.check().and(meter.hold(text.capacity()))?;
        names.insert(name.clone(), identifier('p', number, &name));
    }
    let idle: String = roles
        .clone()
        .map(|role| format!(" and {}.idle = true", writer.agent(role)))
        .collect();
    text += &format!(
        "end Evaluation\n\nInitStates\n  {}{idle};\nend InitStates\n\nGroups\n",
        writer.is_in(0, "Environment.")
    );
    text.extend(
        roles
            .clone()
            .map(|role| format!("  g{role} = {{{}}};\n", writer.agent(role))),
    );
    text += &format!("end Groups\n\nFormulae\n  AF {};\n", names["sink"]);
    for role in roles {
        let wins = names.get(&format!(
            "{}({},100)",
            inquiry.theory.name(Relation::GOAL),
            inquiry.theory.role_name(role)
        ));
        text.extend(
            wins.map(|wins| format!("  <g{role}> F ({} and {wins});\n", names["terminal"])),
        );
    }
    Ok(text + "end Formulae\n")
}
