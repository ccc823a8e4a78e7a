//! The axioms of ST sections 4.1 to 4.4 as sentences, numbered as in the paper.

use super::Theory;
use super::knowledge::Observation;
use super::sentence::{Expression, Sentence};
use crate::rules::{IS_HIDDEN, Known, Literal, Pattern, Relation, Rule, Stage, Variables};

/// The parts of a theory, in the order that they are listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum AxiomKind {
    /// Axiom (3): each role's move in a compound action.
    CompoundAction,
    /// Axiom (4) for a relation that is the same in all situations.
    StaticRelation,
    /// Axiom (4) for a relation that depends on the state.
    DerivedFluent,
    /// Axiom (4) for a relation that depends on the joint move.
    DerivedActionPredicate,
    /// The fluents of `s0`.
    InitialSituation,
    /// Axiom (5).
    Precondition,
    /// Axiom (6).
    SuccessorState,
    /// Axioms (7) to (9).
    Knowledge,
    /// The strategy rules that roles follow (Zhang and Thielscher, sections 7.2 and 7.3).
    Strategy,
}

/// One sentence of a game's theory. Its free variables are universally quantified.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Axiom {
    /// The part of the theory that it belongs to.
    pub kind: AxiomKind,
    /// What it defines: a relation such as `line/1`, or a symbol of the calculus such as `Poss`.
    pub subject: String,
    /// The number of its equation in Schiffel and Thielscher's paper.
    pub equation: u32,
    /// Whether it is recursive, so that it means its least solution, which the sentence alone does
    /// not say.
    pub recursive: bool,
    pub(crate) sentence: Sentence,
}

impl Axiom {
    /// The sentence in the paper's notation.
    pub fn text(&self) -> String {
        self.sentence.layout()
    }
}

pub(crate) fn variable(name: &str) -> Expression {
    Expression::Variable(name.to_owned())
}

pub(crate) fn call<const N: usize>(name: &'static str, args: [&Expression; N]) -> Expression {
    Expression::Calculus(name, args.into_iter().cloned().collect())
}

pub(crate) fn holds<const N: usize>(name: &'static str, args: [&Expression; N]) -> Sentence {
    Sentence::Atom(call(name, args))
}

pub(crate) fn fixed(kind: AxiomKind, subject: &str, equation: u32, sentence: Sentence) -> Axiom {
    Axiom {
        kind,
        subject: subject.to_owned(),
        equation,
        recursive: false,
        sentence,
    }
}

impl Theory {
    pub fn axioms(&self) -> Vec<Axiom> {
        let defined = self.signatures.iter().map(|(relation, _)| relation);
        let defined = defined.filter(|r| {
            ![Relation::TRUE, Relation::DOES].contains(r) && !self.unusable.contains_key(r)
        });
        let is_given = |relation: &Relation| {
            self.name(*relation) == IS_HIDDEN
                || self.definitions[relation.0]
                    .iter()
                    .any(|rule| rule.operation().is_some())
        };
        let mut axioms: Vec<_> = defined
            .filter(|relation| !is_given(relation))
            .map(|relation| self.completion(relation))
            .collect();
        axioms.extend(self.compound_actions());
        axioms.push(precondition());
        axioms.extend(knowledge());
        axioms.sort_by_key(|axiom| axiom.kind);
        axioms
    }

    fn compound_actions(&self) -> impl Iterator<Item = Axiom> {
        let choice = |role: usize| variable(&format!("M{}", role + 1));
        let action = Expression::Vector((0..self.roles.len()).map(choice).collect());
        self.roles.iter().enumerate().map(move |(index, &role)| {
            let own = call(
                "Act",
                [&Expression::from(&self.terms.syntax(role)), &action],
            );
            fixed(
                AxiomKind::CompoundAction,
                "Act",
                3,
                Sentence::Equal(own, choice(index)),
            )
        })
    }

    fn translate(&self, relation: Relation, args: Vec<Expression>) -> Sentence {
        self.situate(relation, args, variable("A"), variable("S"))
    }

    /// The mapping of section 4.3: an atom with its action and situation.
    pub fn situate(
        &self,
        relation: Relation,
        mut args: Vec<Expression>,
        action: Expression,
        situation: Expression,
    ) -> Sentence {
        match (relation, args.as_slice()) {
            (Relation::INIT, [fluent]) => holds("Holds", [fluent, &call("s0", [])]),
            (Relation::TRUE, [fluent]) => holds("Holds", [fluent, &situation]),
            (Relation::NEXT, [fluent]) => {
                holds("Holds", [fluent, &call("Do", [&action, &situation])])
            }
            (Relation::DOES, [role, choice]) => {
                Sentence::Equal(call("Act", [role, &action]), choice.clone())
            }
            (Relation::LEGAL, [role, choice]) => holds("Legal", [role, choice, &situation]),
            (Relation::GOAL, [role, value]) => holds("Goal", [role, value, &situation]),
            (Relation::SEES, [role, percept]) => {
                holds("Sees", [role, percept, &action, &situation])
            }
            (Relation::TERMINAL, []) => holds("Terminal", [&situation]),
            _ => {
                let stage = self.stage(relation);
                args.extend((stage == Stage::Action).then_some(action));
                args.extend((stage != Stage::Static).then_some(situation));
                Sentence::Atom(Expression::Game(self.name(relation).to_owned(), args))
            }
        }
    }

    fn completion(&self, relation: Relation) -> Axiom {
        let arity = self.signatures[relation].arity;
        let formals: Vec<String> = match relation {
            Relation::INIT | Relation::NEXT => vec!["F".into()],
            Relation::ROLE => vec!["R".into()],
            Relation::LEGAL => vec!["R".into(), "M".into()],
            Relation::GOAL => vec!["R".into(), "V".into()],
            Relation::SEES => vec!["R".into(), "P".into()],
            _ => (1..=arity).map(|place| format!("X{place}")).collect(),
        };
        let head = self.translate(
            relation,
            formals.iter().map(|name| variable(name)).collect(),
        );
        let cases = match self
            .knowledge
            .iter()
            .find(|known| known.relation == relation)
        {
            Some(known) => vec![self.what_is_known(known, &formals)],
            None => {
                let written = self.definitions[relation.0]
                    .iter()
                    .filter(|rule| !self.starts_knowledge(rule));
                written.map(|rule| self.disjunct(rule, &formals)).collect()
            }
        };
        let (kind, equation) = match (relation, self.stage(relation)) {
            (Relation::INIT, _) => (AxiomKind::InitialSituation, 4),
            (Relation::NEXT, _) => (AxiomKind::SuccessorState, 6),
            (_, Stage::Static) => (AxiomKind::StaticRelation, 4),
            (_, Stage::State) => (AxiomKind::DerivedFluent, 4),
            (_, Stage::Action) => (AxiomKind::DerivedActionPredicate, 4),
        };
        let subject = format!("{}/{arity}", crate::syntax::Name(self.name(relation)));
        let recursive = self.dependencies.stratum(relation).recursive;
        Axiom {
            kind,
            subject,
            equation,
            recursive,
            sentence: Sentence::iff(head, Sentence::any(cases)),
        }
    }

    /// `KC` is the transitive closure of the players' K-fluents.
    fn what_is_known(&self, known: &Known, formals: &[String]) -> Sentence {
        let [there, here] = ["S'", "S"].map(variable);
        let mut args: Vec<_> = formals.iter().map(|name| variable(name)).collect();
        let link = if known.is_common {
            holds("KC", [&there, &here])
        } else {
            holds("K", [&args.remove(0), &there, &here])
        };
        let body = self.situate(known.subject, args, variable("A"), there);
        Sentence::Forall(
            vec!["S'".into()],
            Sentence::Implies([link, body].into()).into(),
        )
    }

    /// `∃Y. X = t ∧ body`. A head argument that is a plain variable takes the formal's name, and
    /// needs no equation.
    fn disjunct(&self, rule: &Rule, formals: &[String]) -> Sentence {
        let formal_of = |number| {
            rule.head
                .args
                .iter()
                .position(|arg| *arg == Pattern::Variable(number))
        };
        let name = |number: usize| match (formal_of(number), &rule.variables[number].name) {
            (Some(place), _) => formals[place].clone(),
            (None, name) if formals.contains(name) || name == "A" || name == "S" => {
                format!("{name}'")
            }
            (None, name) => name.clone(),
        };
        let names = |variables: Variables| {
            variables
                .iter()
                .filter(|&v| formal_of(v).is_none())
                .map(name)
                .collect()
        };
        let term = |pattern: &Pattern| Expression::from(&pattern.syntax(&self.terms, &name));
        let atom = |atom: &crate::rules::Atom| {
            self.translate(atom.relation, atom.args.iter().map(term).collect())
        };
        let equations = rule
            .head
            .args
            .iter()
            .enumerate()
            .filter_map(|(place, arg)| match arg {
                Pattern::Variable(number) if formal_of(*number) == Some(place) => None,
                _ => Some(Sentence::Equal(variable(&formals[place]), term(arg))),
            });
        let locals = rule.locals();
        let conditions = rule.body.iter().map(|literal| match literal {
            Literal::Positive(positive) => atom(positive),
            Literal::Negative(negated) => Sentence::Not(
                Sentence::exists(names(negated.variables() & locals), atom(negated)).into(),
            ),
            Literal::Operation(_) => Sentence::And(Vec::new()),
            Literal::Compare {
                sides: [a, b],
                equal: true,
            } => Sentence::Equal(term(a), term(b)),
            Literal::Compare {
                sides: [a, b],
                equal: false,
            } => Sentence::Not(Sentence::Equal(term(a), term(b)).into()),
        });
        let all = rule
            .body
            .iter()
            .fold(rule.head.variables(), |all, literal| {
                all | literal.variables()
            });
        Sentence::exists(
            names(all - locals),
            Sentence::all(equations.chain(conditions).collect()),
        )
    }
}

/// With `¬Terminal(S)`, which the paper's axiom leaves out and its Proposition 4 needs.
fn precondition() -> Axiom {
    let [role, action, situation] = ["R", "A", "S"].map(variable);
    let legal = holds("Legal", [&role, &call("Act", [&role, &action]), &situation]);
    let is_role = Sentence::Atom(Expression::Game("role".into(), vec![role]));
    let all_legal = Sentence::Forall(
        vec!["R".into()],
        Sentence::Implies([is_role, legal].into()).into(),
    );
    let possible = Sentence::And(vec![
        Sentence::Not(holds("Terminal", [&situation]).into()),
        all_legal,
    ]);
    fixed(
        AxiomKind::Precondition,
        "Poss",
        5,
        Sentence::iff(holds("Poss", [&action, &situation]), possible),
    )
}

fn knowledge() -> [Axiom; 3] {
    let [r, p, phi, a, a1, s, s1, s2] = ["R", "P", "Φ", "A", "A'", "S", "S'", "S''"].map(variable);
    let s0 = call("s0", []);
    let wherever_possible =
        Sentence::Implies([holds("K", [&r, &s1, &s]), holds("Φ", [&s1])].into());
    let knows = Sentence::Forall(vec!["S'".into()], wherever_possible.into());
    let observed = |action: &Expression, situation: &Expression| Observation {
        own_move: call("Act", [&r, action]),
        percepts: vec![holds("Sees", [&r, &p, action, situation])],
    };
    let for_all_percepts = |same: Sentence| Sentence::Forall(vec!["P".into()], same.into());
    let mut indistinguishable = vec![
        Sentence::Equal(s2.clone(), call("Do", [&a1, &s1])),
        holds("K", [&r, &s1, &s]),
        holds("Poss", [&a1, &s1]),
    ];
    indistinguishable.extend(observed(&a, &s).sameness(observed(&a1, &s1), for_all_percepts));
    let successor = Sentence::exists(
        vec!["A'".into(), "S'".into()],
        Sentence::And(indistinguishable),
    );
    [
        (
            "Knows",
            7,
            Sentence::iff(holds("Knows", [&r, &phi, &s]), knows),
        ),
        (
            "K",
            8,
            Sentence::iff(holds("K", [&r, &s, &s0]), Sentence::Equal(s.clone(), s0)),
        ),
        (
            "K",
            9,
            Sentence::iff(holds("K", [&r, &s2, &call("Do", [&a, &s])]), successor),
        ),
    ]
    .map(|(subject, equation, sentence)| fixed(AxiomKind::Knowledge, subject, equation, sentence))
}
