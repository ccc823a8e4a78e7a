//! The strategy rules that roles follow (Zhang and Thielscher, Def. 7), resolved against the game.

use super::lower::Lowered;
use super::range::Range;
use super::read::Reader;
use super::{Claim, CueKind, Inquiry, Table};
use crate::budget::Meter;
use crate::diagnostic::{Diagnostic, Input};
use crate::error::{Error, Result};
use crate::interner::{Map, Set};
use crate::rules::{Pattern, Relation, Stage, TermId};
use crate::syntax::{
    Form, Formula, MAX_DEPTH, Operand, Priority, Source, Span, Term, WrittenRule, parse_strategies,
    parse_strategy_rule,
};

/// The variable for the role that follows a rule.
const ME: &str = "Me";

/// What a coalition's strategy may go by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategies {
    /// Each member's own moves and percepts so far.
    #[default]
    Recall,
    /// Each member's last percepts, and its legal moves.
    Memoryless,
    /// The whole play.
    Perfect,
}

/// How a game is played.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Conduct {
    /// The content of a strategy file.
    pub file: Vec<u8>,
    /// Roles, each with the rule that it follows: a name from the file, or a rule spelled out.
    pub followers: Vec<(String, String)>,
    /// What `can` is about.
    pub strategies: Strategies,
}

pub(crate) enum Shape {
    Formula(Claim),
    /// The operands are earlier rules.
    Combined(Priority, Vec<usize>),
    /// Earlier rules, each after its weight.
    Mix(Vec<(u64, usize)>),
    Table(Table),
}

/// A rule, for one role.
pub(crate) struct StrategyRule {
    pub role: usize,
    pub shape: Shape,
    /// What the file calls it.
    pub name: Option<String>,
    /// Whether it may recommend different moves after two plays that end in the same state.
    pub needs_past: bool,
    depth: usize,
}

pub(crate) struct Follower {
    pub role: usize,
    pub rule: usize,
    source: Source,
}

impl Follower {
    /// An error that points at the rule.
    pub fn blame(&self, code: &'static str, message: String) -> Diagnostic {
        self.source
            .error(code, Span::new(0, self.source.text().len()), message)
    }
}

/// A strategy file whose names have been checked. Each rule names only those before it.
struct Book {
    source: Source,
    rules: Vec<(String, WrittenRule)>,
}

fn check(rule: &mut WrittenRule, reader: &mut Reader) {
    match rule {
        WrittenRule::Formula(formula) => reader.read(formula),
        WrittenRule::Combined(_, operands) => operands
            .iter_mut()
            .for_each(|operand| check(&mut operand.rule, reader)),
        WrittenRule::Mix(operands) => operands
            .iter_mut()
            .for_each(|(_, operand)| check(&mut operand.rule, reader)),
        WrittenRule::Table(rows) => rows.iter().for_each(|row| reader.check_role(&row.role)),
    }
}

fn note_names<'r>(rule: &'r WrittenRule, names: &mut Set<&'r str>) {
    fn in_formula<'r>(formula: &'r Formula, names: &mut Set<&'r str>) {
        match &formula.form {
            Form::Named(name) => _ = names.insert(&name.name),
            _ => formula
                .operands()
                .iter()
                .for_each(|operand| in_formula(operand, names)),
        }
    }
    match rule {
        WrittenRule::Formula(formula) => in_formula(formula, names),
        WrittenRule::Combined(_, operands) => operands
            .iter()
            .for_each(|operand| note_names(&operand.rule, names)),
        WrittenRule::Mix(operands) => operands
            .iter()
            .for_each(|(_, operand)| note_names(&operand.rule, names)),
        WrittenRule::Table(_) => {}
    }
}

impl Inquiry {
    /// Makes the roles follow their rules, and returns what was read for `extra`, which is not
    /// followed. This must come before any question.
    pub fn conduct(
        &mut self,
        conduct: &Conduct,
        extra: Option<(&str, &str)>,
    ) -> Result<Option<Follower>> {
        self.strategies = conduct.strategies;
        if conduct.file.is_empty() && conduct.followers.is_empty() && extra.is_none() {
            return Ok(None);
        }
        let source = Source::decode_as(Input::Strategies, &conduct.file, self.budget.bounds())?;
        let (definitions, mut faults) = parse_strategies(&source, &self.theory.role_terms());
        let mut reader = Reader::new(&self.theory, &source);
        let mut rules = Vec::new();
        for mut definition in definitions {
            self.budget.check()?;
            check(&mut definition.rule, &mut reader);
            let Term { name, span, .. } = definition.name;
            if reader.has_own(&name, 0)
                || Formula::operators()
                    .chain(["true"])
                    .any(|word| word == name)
                || !reader.rules.insert(name.clone())
            {
                faults.push(
                    source
                        .error(
                            "name-taken",
                            span,
                            format!("`{name}` has a meaning already"),
                        )
                        .hint("give the rule another name"),
                );
            }
            rules.push((name, definition.rule));
        }
        // A rule that could not be read makes all that name it look faulty.
        let is_read = faults.iter().all(|fault| fault.code != "syntax");
        faults.extend(reader.diagnostics.into_iter().filter(|_| is_read));
        faults.sort_by_key(|fault| (fault.location.line, fault.location.column));
        self.admit(faults)?;

        let book = Book { source, rules };
        for (role, rule) in &conduct.followers {
            let follower = self.follower(&book, role, rule)?;
            if self
                .followers
                .iter()
                .any(|other| other.role == follower.role)
            {
                let error = follower.blame(
                    "two-rules",
                    format!(
                        "{} follows a rule already",
                        self.theory.role_name(follower.role)
                    ),
                );
                return Err(error
                    .hint("combine the two with `prefer` or `refine`")
                    .into());
            }
            self.followers.push(follower);
        }
        self.grounder.policy = self.policy_of(self.followers.iter().map(|each| each.rule))?;
        extra
            .map(|(role, rule)| self.follower(&book, role, rule))
            .transpose()
    }

    fn admit(&mut self, diagnostics: Vec<Diagnostic>) -> Result<()> {
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(Error::Input(diagnostics));
        }
        self.warnings.extend(diagnostics);
        Ok(())
    }

    fn follower(&mut self, book: &Book, role: &str, text: &str) -> Result<Follower> {
        let role = self.role_in(Input::Rule, role)?;
        let source = self.source(Input::Rule, text)?;
        let mut written = parse_strategy_rule(&source, &self.theory.role_terms())?;
        let mut reader = Reader::new(&self.theory, &source);
        reader.rules = book.rules.iter().map(|rule| rule.0.clone()).collect();
        check(&mut written, &mut reader);
        self.admit(reader.diagnostics)?;

        let mut needed = Set::default();
        note_names(&written, &mut needed);
        for (name, rule) in book.rules.iter().rev() {
            if needed.contains(&**name) {
                note_names(rule, &mut needed);
            }
        }
        let given = vec![(ME.to_owned(), self.theory.roles[role])];
        let meter = Meter::new(&self.budget);
        let mut instance = Instance {
            inquiry: self,
            role,
            given,
            numbers: Map::default(),
            formulas: Map::default(),
            meter,
        };
        for (name, rule) in book.rules.iter().filter(|rule| needed.contains(&*rule.0)) {
            let number = instance.rule(rule, &book.source)?;
            let rule = &mut instance.inquiry.strategy_rules[number];
            rule.name.get_or_insert_with(|| name.clone());
            instance.numbers.insert(name.clone(), number);
            if let Shape::Formula(claim) = rule.shape {
                instance.formulas.insert(name.clone(), claim);
            }
        }
        Ok(Follower {
            role,
            rule: instance.rule(&written, &source)?,
            source,
        })
    }
}

/// Makes ground rules for one role.
struct Instance<'a> {
    inquiry: &'a mut Inquiry,
    role: usize,
    /// `Me`, and the variables of each `each` around.
    given: Vec<(String, TermId)>,
    numbers: Map<String, usize>,
    formulas: Map<String, Claim>,
    meter: Meter,
}

impl Instance<'_> {
    fn rule(&mut self, written: &WrittenRule, source: &Source) -> Result<usize> {
        self.meter.spend(64)?;
        self.meter
            .hold(self.inquiry.claims.bytes() + 256 * self.inquiry.strategy_rules.len())?;
        let (shape, needs_past, depth) = match written {
            WrittenRule::Formula(Formula {
                form: Form::Named(name),
                ..
            }) => return Ok(self.numbers[&name.name]),
            WrittenRule::Formula(formula) => {
                let claim = self.formula(formula, source)?;
                (
                    Shape::Formula(claim),
                    self.inquiry.claims.needs_past(claim) || self.inquiry.claims.needs_start(claim),
                    0,
                )
            }
            WrittenRule::Table(rows) => {
                let table = self.inquiry.table(rows, self.role, source)?;
                let needs_past = table.kinds.iter().any(|&kind| kind != CueKind::State);
                (Shape::Table(table), needs_past, 0)
            }
            WrittenRule::Combined(priority, operands) => {
                let numbers = operands
                    .iter()
                    .map(|operand| self.operand(operand, source))
                    .collect::<Result<Vec<_>>>()?
                    .concat();
                let (needs_past, depth) = self.above(numbers.iter().copied());
                (Shape::Combined(*priority, numbers), needs_past, depth)
            }
            WrittenRule::Mix(operands) => {
                let mut weighted = Vec::new();
                for (weight, operand) in operands {
                    let numbers = self.operand(operand, source)?;
                    weighted.extend(numbers.into_iter().map(|number| (*weight, number)));
                }
                let (needs_past, depth) = self.above(weighted.iter().map(|entry| entry.1));
                (Shape::Mix(weighted), needs_past, depth)
            }
        };
        if depth > MAX_DEPTH {
            let error = source.error(
                "too-deep",
                Span::default(),
                format!("the rules are nested more than {MAX_DEPTH} deep"),
            );
            return Err(error.hint("put more rules into each `prefer`").into());
        }
        self.inquiry.strategy_rules.push(StrategyRule {
            role: self.role,
            shape,
            name: None,
            needs_past,
            depth,
        });
        Ok(self.inquiry.strategy_rules.len() - 1)
    }

    /// Whether a rule with these operands needs the past, and how deep it is.
    fn above(&self, operands: impl Iterator<Item = usize>) -> (bool, usize) {
        let rules = operands.map(|number| &self.inquiry.strategy_rules[number]);
        rules.fold((false, 0), |all, rule| {
            (all.0 || rule.needs_past, all.1.max(rule.depth + 1))
        })
    }

    fn formula(&mut self, formula: &Formula, source: &Source) -> Result<Claim> {
        let inquiry = &mut *self.inquiry;
        let Lowered { claim, free, .. } =
            inquiry.lower(formula, source, &self.given, &self.formulas)?;
        if let Some(Range { name, span, .. }) = free
            .first()
            .map(|&variable| &inquiry.claims.variables[variable])
        {
            let error = source.error(
                "free-variable",
                *span,
                format!("`{name}` is free in this rule"),
            );
            return Err(error
                .hint(format!("start with `exists {name}:` or `forall {name}:`; `{ME}` is the role that follows it"))
                .into());
        }
        let claim = inquiry.ground(claim, &mut Map::default())?;
        // No claim that is kept has a variable, so the next formula can have all numbers again.
        inquiry.claims.variables = Default::default();
        inquiry.claims.turns = Default::default();
        Ok(claim)
    }

    fn operand(&mut self, Operand { each, rule }: &Operand, source: &Source) -> Result<Vec<usize>> {
        let Some((atom, is_descending)) = each else {
            return Ok(vec![self.rule(rule, source)?]);
        };
        let theory = self.inquiry.theory.clone();
        let is_listed = |&relation: &Relation| {
            theory.stage(relation) == Stage::Static && !theory.on_demand[relation.0]
        };
        let Some(relation) = theory
            .relation(&atom.name, atom.args.len())
            .filter(is_listed)
        else {
            let error = source.error(
                "not-static",
                atom.span,
                format!("`{atom}` is not a relation that lists its values once and for all"),
            );
            return Err(error
                .hint("`each` goes through facts, or what follows from facts alone")
                .into());
        };
        let mut names = Vec::new();
        atom.walk(&mut |part| names.extend(part.is_variable.then_some(&*part.name)));
        let number = |name: &str| names.iter().position(|known| *known == name).unwrap_or(0);
        let patterns: Vec<_> = atom
            .args
            .iter()
            .map(|arg| Pattern::new(arg, &mut self.inquiry.grounder.model.terms, &number))
            .collect();

        let mut atoms = self.inquiry.grounder.atoms(relation)?;
        atoms.sort_by(|a, b| {
            if *is_descending {
                self.inquiry.terms().compare_all(b, a)
            } else {
                self.inquiry.terms().compare_all(a, b)
            }
        });
        let (outer, mut numbers) = (self.given.len(), Vec::new());
        for args in atoms {
            let given = &mut self.given;
            let mut bind = |variable: usize, value| match given
                .iter()
                .find(|known| known.0 == names[variable])
            {
                Some(known) => known.1 == value,
                None => {
                    given.push((names[variable].to_owned(), value));
                    true
                }
            };
            if Pattern::all_match(&patterns, &args, self.inquiry.terms(), &mut bind) {
                numbers.push(self.rule(rule, source)?);
            }
            self.given.truncate(outer);
        }
        Ok(numbers)
    }
}
