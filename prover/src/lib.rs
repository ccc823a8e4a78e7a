//! Proves what the players of a GDL-II game know.
//!
//! ```
//! use ken_prover::{At, Budget, Engine, Game, Verdict};
//!
//! let budget = Budget::default();
//! let game = Game::compile(include_bytes!("../../games/monty-hall.kif"), &budget)?;
//! let view = At::View { role: "candidate", view: "choose(1); noop -> 3" };
//!
//! let answer = game.ask("knows(candidate, not car(3))", view, Engine::Auto, &budget)?;
//! assert_eq!(answer.verdict, Verdict::True);
//! assert_eq!(game.odds("car(2)", "candidate", "choose(1); noop -> 3", &budget)?.probability?, "2/3");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Data flows one way, and a module imports only from those before it: `syntax`, `rules`, `theory`, `circuit`,
//! `query`, `checker`, `engines`, `answer`, `export`, `suite`. "ST" in comments is Schiffel and Thielscher, *Representing and Reasoning About the
//! Rules of General Games With Imperfect Information*, JAIR 49, 2014.

mod budget;
mod diagnostic;
mod error;
mod graph;
mod interner;
mod kripke;

mod answer;
mod checker;
mod circuit;
mod engines;
mod export;
mod game;
mod query;
mod rules;
pub mod suite;
mod syntax;
mod theory;

pub use answer::{
    Answer, Argument, At, BestReply, Binding, Check, Counterexample, Counts, Ending, Engine, Hop, Lint, Match, Moves,
    Odds, Outcome, Outcomes, Play, Proof, ProofOptions, ProofVerdict, Property, Recommendation, Regressed,
    RegressionOptions, RoleState, Row, RuleCheck, RuleProperty, RuleReport, State, Step, StrategyTable, Verdict,
    Witness,
};
pub use budget::{Bounds, Budget, Host, Reservation};
pub use diagnostic::{Diagnostic, Input, Location, Severity};
pub use engines::sat::Cnf;
pub use error::{Error, Limit, Result};
pub use export::{Export, GameFormat, TheoryFormat, Unrolled, import_efg};
pub use game::Game;
pub use query::{Conduct, Strategies};
pub use rules::Dialect;
pub use syntax::{Clause, Source, Span, Syntax, Term, parse_rules, parse_term};
pub use theory::{Axiom, AxiomKind};
