//! The theory and the rules, written for people and for other programs.

mod aiger;
mod asp;
mod atl;
mod conjecture;
mod import;
mod ispl;
mod latex;
mod level;
mod plain;
mod rules;
mod smt;
mod strategies;
mod tptp;
mod trees;
mod unrolled;

pub use import::import_efg;
use rules::rules;

use crate::diagnostic::Diagnostic;
use crate::error::Result;
use crate::query::Inquiry;
use crate::syntax::{Source, Syntax, each_clause};
use crate::theory::{Axiom, AxiomKind};

/// A notation for a theory.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum TheoryFormat<'a> {
    /// The paper's, in Unicode.
    Text,
    /// The paper's, as a LaTeX document.
    Latex,
    /// First-order TPTP.
    Tptp(Unrolled<'a>),
    /// SMT-LIB 2.
    Smt2(Unrolled<'a>),
}

/// How much of a theory another prover gets.
#[derive(Clone, Copy, Debug)]
pub struct Unrolled<'a> {
    /// The situations of up to this many steps.
    pub depth: usize,
    /// A formula that is to be proved for all of them.
    pub conjecture: Option<&'a str>,
}

/// A form in which a game can be written.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum GameFormat<'a> {
    /// Its rules, with those that are unsafe made safe.
    Rules(Syntax),
    /// An answer set program for the plays of up to this many steps that comply.
    Asp(usize),
    /// Its concurrent game structure, for MCMAS.
    Ispl,
    /// A theory of ATL that holds in that structure.
    Atl,
    /// This formula, in ATL* over that structure.
    AtlStar(&'a str),
    /// Rules without integers for the same game, if no variable or parameter of a move leaves these
    /// bounds.
    Bounded(Syntax, [i64; 2]),
    /// Rules without integers for the game that has this play and no other.
    Play(Syntax, &'a str),
    /// Its tree, in Gambit's extensive form.
    Efg,
    /// Its tree to a depth, for Graphviz.
    Tree(usize),
    /// Its plays of some length and which look alike, for Graphviz.
    LookAlikes(usize),
    /// A circuit in AIGER whose output can become true just if this formula fails after some play.
    Aiger(&'a str),
}

/// A theory or a game as text.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The content of a file.
    pub text: String,
    /// For AIGER: the same in its binary form, which some programs need.
    pub binary: Option<Vec<u8>>,
    /// For a translation to plain GDL: the rules and the bytes, before and after.
    pub sizes: Option<[(usize, usize); 2]>,
    /// For a theory in the paper's notation: its axioms.
    pub axioms: Vec<Axiom>,
    /// Warnings about the formula and the strategy rules.
    pub warnings: Vec<Diagnostic>,
}

const SOURCE: &str = "Sections and numbers are those of Schiffel and Thielscher, JAIR 49, 2014.";
const CONVENTIONS: &str =
    "Free variables are universally quantified, and different terms name different things.";
const RECURSIVE: &str = "Recursive: it means the least solution (section 4.4).";

fn heading(kind: AxiomKind) -> &'static str {
    match kind {
        AxiomKind::CompoundAction => "Compound actions: section 4.1, axiom (3)",
        AxiomKind::StaticRelation => "Static relations: completion (4)",
        AxiomKind::DerivedFluent => "Derived fluents: section 4.2, completion (4)",
        AxiomKind::DerivedActionPredicate => {
            "Derived action predicates: section 4.2, completion (4)"
        }
        AxiomKind::InitialSituation => "Initial situation: section 4.3.1",
        AxiomKind::Precondition => {
            "Preconditions: section 4.3.2, axiom (5), with the condition that the game is not over"
        }
        AxiomKind::SuccessorState => "Effects: section 4.3.3, successor state axiom (6)",
        AxiomKind::Knowledge => "Knowledge: section 4.3.4, definition (7), axioms (8) and (9)",
        AxiomKind::Strategy => {
            "Strategy rules: Zhang and Thielscher, sections 7.2 and 7.3. Turn(R, S) is turn(R) of the questions"
        }
    }
}

fn text(axioms: &[Axiom]) -> String {
    let mut text = format!("% {SOURCE}\n% {CONVENTIONS}\n");
    for part in axioms.chunk_by(|a, b| a.kind == b.kind) {
        text += &format!("\n% {}\n", heading(part[0].kind));
        for axiom in part {
            let note = if axiom.recursive {
                format!("% {RECURSIVE}\n")
            } else {
                String::new()
            };
            text += &format!("\n{note}{}\n", axiom.text());
        }
    }
    text
}

pub(crate) fn game(inquiry: &mut Inquiry, format: GameFormat) -> Result<Export> {
    if matches!(
        format,
        GameFormat::Asp(_) | GameFormat::Ispl | GameFormat::Atl | GameFormat::Aiger(_)
    ) {
        inquiry.needs_plain_states()?;
    }
    let mut binary = None;
    let text = match format {
        GameFormat::Bounded(syntax, bounds) => plain::within_bounds(inquiry, bounds, syntax),
        GameFormat::Play(syntax, after) => plain::along_play(inquiry, after, syntax),
        GameFormat::Efg => trees::extensive_form(inquiry),
        GameFormat::Tree(depth) => trees::drawing(inquiry, depth, trees::Shown::Tree),
        GameFormat::LookAlikes(depth) => trees::drawing(inquiry, depth, trees::Shown::Leaves),
        GameFormat::Rules(syntax) => rules(&inquiry.grounding, syntax, &inquiry.budget),
        GameFormat::Asp(depth) => asp::program(inquiry, depth),
        GameFormat::Ispl => ispl::model(inquiry),
        GameFormat::Aiger(formula) => aiger::circuit(inquiry, formula).map(|files| {
            binary = Some(files.binary);
            files.ascii
        }),
        GameFormat::Atl => atl::theory(inquiry),
        GameFormat::AtlStar(formula) => atl::translation(inquiry, formula),
    }?;
    let size = |source: &Source| {
        let mut clauses = 0;
        each_clause(source, |_| clauses += 1);
        (clauses, source.text().len())
    };
    let is_translated = matches!(format, GameFormat::Bounded(..) | GameFormat::Play(..));
    let sizes = is_translated.then(|| {
        [
            size(&inquiry.theory.source),
            (
                text.lines().filter(|line| !line.starts_with(' ')).count(),
                text.len(),
            ),
        ]
    });
    Ok(Export {
        text,
        binary,
        sizes,
        axioms: Vec::new(),
        warnings: inquiry.warnings.clone(),
    })
}

pub(crate) fn theory(inquiry: &mut Inquiry, format: TheoryFormat) -> Result<Export> {
    let is_for_people = matches!(format, TheoryFormat::Text | TheoryFormat::Latex);
    let axioms = if is_for_people {
        [inquiry.theory.axioms(), strategies::axioms(inquiry)?].concat()
    } else {
        inquiry.needs_plain_states().map(|()| Vec::new())?
    };
    let (text, warnings) = match format {
        TheoryFormat::Text => (text(&axioms), inquiry.warnings.clone()),
        TheoryFormat::Latex => (latex::document(&axioms), inquiry.warnings.clone()),
        TheoryFormat::Tptp(extent) => unrolled::unroll(inquiry, extent)
            .map(|theory| (tptp::problem(&theory), theory.warnings))?,
        TheoryFormat::Smt2(extent) => unrolled::unroll(inquiry, extent)
            .map(|theory| (smt::script(&theory), theory.warnings))?,
    };
    Ok(Export {
        text,
        binary: None,
        sizes: None,
        axioms,
        warnings,
    })
}

/// Keeps printable ASCII but for `special`, and writes other bytes as `%XX`. Different names stay
/// different.
fn escape(name: &str, special: &str) -> String {
    let is_plain = |byte: u8| {
        (byte.is_ascii_graphic() || byte == b' ')
            && byte != b'%'
            && !special.as_bytes().contains(&byte)
    };
    name.bytes()
        .map(|byte| {
            if is_plain(byte) {
                char::from(byte).to_string()
            } else {
                format!("%{byte:02X}")
            }
        })
        .collect()
}
