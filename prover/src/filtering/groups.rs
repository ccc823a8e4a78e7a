//! The order of the variables, on which the size of a diagram depends.
//!
//! Dice are independent of each other, so they come in the order in which they are rolled. Cards
//! are not, since a card that is dealt cannot be dealt again. In the order of time, a diagram would
//! have to remember which cards are gone. So where a role's legal moves depend on what its moves bring
//! about, the fluents are grouped by the move's arguments: all that is about one card is adjacent.
//! The diagram then remembers only how many cards each hand has got.

use std::cmp::Ordering;

use crate::circuit::{Columns, Grounder, Sliced, Wire};
use crate::interner::{Map, Set};
use crate::rules::{Atom, Literal, Pattern, Relation, Rule, Stage, Symbol, TermId, Terms};
use crate::unrolling::Wires;

/// A group of variables. A fluent stays in the one that it first gets.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Group {
    First,
    Arguments(Vec<TermId>),
    Step(usize),
}

impl Group {
    pub fn compare(&self, other: &Self, terms: &Terms) -> Ordering {
        match (self, other) {
            (Self::Arguments(a), Self::Arguments(b)) => {
                let shorter = a.len().min(b.len());
                let order = terms.compare_all(&a[..shorter], &b[..shorter]);
                order.then(a.len().cmp(&b.len()))
            }
            (Self::Step(a), Self::Step(b)) => a.cmp(b),
            (Self::First, Self::First) => Ordering::Equal,
            (Self::First, _) | (_, Self::Step(_)) => Ordering::Less,
            (_, Self::First) | (Self::Step(_), _) => Ordering::Greater,
        }
    }
}

/// Gives each fluent that a step changes a group, unless it has one. Returns the group of each move,
/// by role. `inputs` are those of the state.
pub(crate) fn assign_groups(
    moves: &[Wires],
    inputs: &[Wire],
    changed: &[(TermId, Wire)],
    groups: &mut Map<TermId, Group>,
    time: usize,
    grounder: &Grounder,
) -> Vec<Vec<Group>> {
    let terms = &grounder.model.terms;
    let (fluents, wires): (Vec<_>, Vec<_>) = changed.iter().copied().unzip();
    let all_options = moves.iter().flatten().map(|entry| entry.1);
    let all_inputs: Vec<_> = inputs.iter().copied().chain(all_options).collect();
    let is_old: Vec<_> = fluents
        .iter()
        .map(|fluent| groups.contains_key(fluent))
        .collect();
    let has_old = is_old.contains(&true);
    let names = fluents
        .iter()
        .map(|&fluent| terms.split(fluent).0)
        .collect();
    let mut of_moves = Vec::new();
    for (role, own) in moves.iter().enumerate() {
        let (moves, options): (Vec<_>, Vec<_>) = own.iter().copied().unzip();
        let read = (moves.len() > 1).then(|| read_by_legality(role, grounder));
        let Some(read) = read.filter(|read| has_old || !read.is_disjoint(&names)) else {
            of_moves.push(vec![Group::Step(time); moves.len()]);
            continue;
        };
        let causes = causes(&options, &all_inputs, &wires, grounder);
        let caused = || (0..fluents.len()).filter(|&index| !causes[index].is_empty());
        let is_dealt = caused().any(|index| read.contains(&terms.split(fluents[index]).0));
        let changes_old = caused().any(|index| is_old[index]);
        let group = |&term: &TermId| match (is_dealt, changes_old) {
            (true, _) => Group::Arguments(terms.split(term).1.to_vec()),
            (false, true) => Group::First,
            (false, false) => Group::Step(time),
        };
        of_moves.push(moves.iter().map(group).collect());
        for index in caused().filter(|_| is_dealt) {
            let causes = causes[index].iter().map(|&option| moves[option]);
            let arguments = shared_arguments(fluents[index], causes.collect(), terms);
            if !arguments.is_empty() {
                groups
                    .entry(fluents[index])
                    .or_insert(Group::Arguments(arguments));
            }
        }
    }
    for fluent in fluents {
        groups.entry(fluent).or_insert(Group::Step(time));
    }
    of_moves
}

/// For each wire, the options that make it true where all other inputs are false. There are none
/// if that is all of them.
fn causes(
    options: &[Wire],
    inputs: &[Wire],
    wires: &[Wire],
    grounder: &Grounder,
) -> Vec<Vec<usize>> {
    // Of two columns for one input, the later counts.
    let inputs = [inputs, options].concat();
    let mut columns = Columns::new(inputs.len(), options.len());
    let first = inputs.len() - options.len();
    (0..options.len()).for_each(|option| columns.set(first + option, option));
    let values = Sliced::new(&grounder.circuit, &inputs, wires).run(&columns);
    let of_wire = |index| Some(Vec::from_iter(values.ones(index)));
    let some = |index| of_wire(index).filter(|causes| causes.len() < options.len());
    (0..wires.len())
        .map(|index| some(index).unwrap_or_default())
        .collect()
}

/// The arguments that some moves agree on, and that a fluent has too.
fn shared_arguments(fluent: TermId, moves: Vec<TermId>, terms: &Terms) -> Vec<TermId> {
    let arguments = |term| terms.split(term).1;
    let is_shared = |&(place, argument): &(usize, &TermId)| {
        arguments(fluent).contains(argument)
            && moves
                .iter()
                .all(|&other| arguments(other).get(place) == Some(argument))
    };
    let first = moves.first().map_or(&[][..], |&first| arguments(first));
    let shared = first.iter().enumerate().filter(is_shared);
    shared.map(|entry| *entry.1).collect()
}

/// The names of the fluents on which it depends which moves a role has.
fn read_by_legality(role: usize, grounder: &Grounder) -> Set<Symbol> {
    let (theory, terms) = (grounder.theory(), &grounder.model.terms);
    let name = theory.roles[role];
    // A static condition such as `player(R)` may keep the head's variable from being this role.
    let rules_it_out = |atom: &Atom, own: &Pattern| {
        let place = atom.args.iter().position(|arg| arg == own);
        let table = grounder.model.table(atom.relation);
        let is_listed = theory.stage(atom.relation) == Stage::Static
            && table.iter().next().is_some()
            && atom.relation != Relation::ROLE;
        place.is_some_and(|place| is_listed && table.iter().all(|(args, _)| args[place] != name))
    };
    let is_for_it = |rule: &&Rule| {
        let own = &rule.head.args[0];
        let mut conditions = rule.body.iter().filter_map(Literal::positive);
        own.matches(name, terms, &mut |_, _| true)
            && !conditions.any(|atom| rules_it_out(atom, own))
    };
    let own = theory.definitions[Relation::LEGAL.0]
        .iter()
        .filter(is_for_it);
    let mut atoms: Vec<_> = own.flat_map(Rule::atoms).collect();
    let (mut seen, mut read) = (Set::default(), Set::default());
    while let Some(atom) = atoms.pop() {
        match (atom.relation, atom.args.first()) {
            (Relation::TRUE, Some(Pattern::Function(name, _))) => _ = read.insert(*name),
            (Relation::TRUE, Some(Pattern::Ground(term))) => _ = read.insert(terms.split(*term).0),
            (relation, _) if theory.stage(relation) != Stage::Static && seen.insert(relation) => {
                atoms.extend(theory.definitions[relation.0].iter().flat_map(Rule::atoms));
            }
            _ => {}
        }
    }
    read
}
