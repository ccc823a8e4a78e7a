//! Scenes in the language of SMCDEL (Gattinger, 2018): Boolean variables, a law, what each agent
//! observes, and queries about knowledge and announcements.
//!
//! A scene is [`read`] into a circuit, and translated to a [`game`] whose complete plays are its states.
//! The [`queries`] become claims about those plays.

mod game;
mod order;
mod queries;
mod read;
mod tokens;

use num_bigint::BigUint;

use crate::budget::Budget;
use crate::circuit::{Circuit, Wire};
use crate::diagnostic::{Diagnostic, Input};
use crate::error::{Error, Limit, Result};
use crate::interner::Map;
use crate::query::Announcement;
use crate::syntax::{Encoding, Source, Span};

/// A puzzle nests hundreds of announcements, and a protocol has thousands of variables. Reading and
/// answering recurse on both, so they get a thread with this much stack, of which little is touched.
const STACK_BYTES: usize = 256 << 20;
const MAX_NESTING: usize = 10_000;
const MAX_VARIABLES: usize = 50_000;

/// What comes of a query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum QueryOutcome {
    /// The formula holds: in the state of a `TRUE?`, or in all states for `VALID?`.
    True,
    /// It fails in this state. A state is given by its true variables, in rising order.
    False(Vec<u32>),
    /// Those in which the formula of a `WHERE?` holds.
    States {
        /// In sorted order. Of very many, only some are listed.
        listed: Vec<Vec<u32>>,
        /// How many there are.
        count: BigUint,
    },
    /// A limit was hit.
    Unknown(Limit),
}

/// A query, and what comes of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct QueryAnswer {
    /// As it was written, on one line and without comments.
    pub query: String,
    /// The answer.
    pub outcome: QueryOutcome,
}

/// The result of [`check_scene`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SceneAnswers {
    /// In the order of the queries.
    pub answers: Vec<QueryAnswer>,
    /// Warnings about the text.
    pub warnings: Vec<Diagnostic>,
}

/// What an input of a scene's circuit stands for, unless it is a variable.
enum Operator {
    /// The agents together, or by common knowledge, know that or whether the body holds.
    Knows {
        agents: Vec<usize>,
        is_common: bool,
        is_whether: bool,
        body: Wire,
    },
    Announced(Announcement, Wire, Wire),
}

enum Kind {
    /// With the true variables of the state, and where that is written.
    True(Vec<usize>, Span),
    Valid,
    Where,
}

struct Query {
    kind: Kind,
    text: String,
    formula: Wire,
}

/// Variables and agents are given by their indexes.
#[derive(Default)]
struct Scene {
    /// Their numbers, in rising order. They are the first inputs of the circuit.
    variables: Vec<u32>,
    /// Each with the variables that it observes.
    agents: Vec<(String, Vec<usize>)>,
    circuit: Circuit,
    /// By node.
    operators: Map<usize, Operator>,
    law: Option<Wire>,
    queries: Vec<Query>,
    warnings: Vec<Diagnostic>,
}

impl Scene {
    fn wire_of(variable: usize) -> Wire {
        Wire::of(variable + 1)
    }

    fn variable_of(&self, node: usize) -> Option<usize> {
        node.checked_sub(1)
            .filter(|&variable| variable < self.variables.len())
    }

    /// The nodes that a wire depends on, up to variables and operators, each after its operands.
    fn cone(&self, wire: Wire) -> Result<Vec<usize>> {
        let operands = |node| {
            Ok(self
                .circuit
                .operands(node)
                .iter()
                .map(|operand| operand.node())
                .collect())
        };
        crate::graph::post_order(wire.node(), operands)
    }
}

/// Whether a file starts as a scene does.
pub fn is_scene(file: &[u8]) -> bool {
    let text = Encoding::of(file).decode(file);
    let lines = text
        .split(['\n', '\r'])
        .map(|line| line.trim_start_matches('\u{feff}').trim_start());
    lines
        .into_iter()
        .find(|line| !line.is_empty() && !line.starts_with("--"))
        .is_some_and(|line| line.starts_with("VARS"))
}

fn with_scene<T: Send>(
    file: &[u8],
    budget: &Budget,
    work: fn(Scene, &Source, &Budget) -> Result<T>,
) -> Result<T> {
    let job = || {
        budget.metered(|| {
            let source = Source::decode_as(Input::Scene, file, budget.bounds())?;
            work(read::scene(&source, budget)?, &source, budget)
        })
    };
    std::thread::scope(|threads| {
        let thread = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(threads, job);
        let thread =
            thread.map_err(|_| Limit::Unsupported("the system has no room for another thread"))?;
        thread
            .join()
            .unwrap_or(Err(Error::Internal("the work on a scene has failed")))
    })
}

/// Answers each query of a file in SMCDEL's language.
///
/// ```
/// use ken_prover::{Budget, QueryOutcome, check_scene};
///
/// let scene = "VARS 1, 2  LAW Top  OBS a: 1  b: 2  VALID? [! 1 iff 2] a knows whether 2";
/// let answers = check_scene(scene.as_bytes(), &Budget::default())?.answers;
/// assert_eq!(answers[0].outcome, QueryOutcome::True);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn check_scene(file: &[u8], budget: &Budget) -> Result<SceneAnswers> {
    with_scene(file, budget, queries::answers)
}

/// The rules of the game that a scene is translated to.
pub fn import_scene(file: &[u8], budget: &Budget) -> Result<String> {
    with_scene(file, budget, |scene, _, budget| game::rules(&scene, budget))
}
