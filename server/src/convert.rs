//! Between the prover's types and the API's messages.

use ken_proto::{self as api, Named};
use ken_prover::{self as prover, Limit};

pub(crate) fn number(value: usize) -> u32 {
    u32::try_from(value).unwrap_or(u32::MAX)
}

pub(crate) fn diagnostics<'a>(
    all: impl IntoIterator<Item = &'a prover::Diagnostic>,
) -> Vec<api::Diagnostic> {
    all.into_iter().map(diagnostic).collect()
}

fn diagnostic(diagnostic: &prover::Diagnostic) -> api::Diagnostic {
    let location = &diagnostic.location;
    let input = match location.input {
        prover::Input::Rules => api::Input::Rules,
        prover::Input::Formula => api::Input::Formula,
        prover::Input::Moves => api::Input::Moves,
        prover::Input::View => api::Input::View,
        prover::Input::Role => api::Input::Role,
        prover::Input::Suite => api::Input::Suite,
        prover::Input::Strategies => api::Input::Strategies,
        prover::Input::Rule => api::Input::Rule,
        prover::Input::Tree => api::Input::Tree,
        prover::Input::Scene => api::Input::Scene,
        _ => api::Input::Unspecified,
    };
    let flag = match (diagnostic.code, input) {
        ("too-large", api::Input::Rules | api::Input::Tree | api::Input::Scene) => {
            " (ken serve --max-rules)"
        }
        // A scene has a limit of its own.
        ("too-deep", api::Input::Scene) => "",
        ("too-deep", _) => " (ken serve --max-nesting)",
        ("too-long", _) => " (ken serve --max-steps)",
        _ => "",
    };
    api::Diagnostic {
        severity: if diagnostic.is_error() {
            api::Severity::Error
        } else {
            api::Severity::Warning
        }
        .into(),
        code: diagnostic.code.into(),
        message: diagnostic.message.clone(),
        hint: diagnostic.hint.clone() + flag,
        input: input.into(),
        line: number(location.line),
        column: number(location.column),
        excerpt: location.excerpt.clone(),
        underline_start: number(location.underline.start),
        underline_length: number(location.underline.len()),
    }
}

/// The failure of a call whose input has these faults.
pub(crate) fn refusal(faults: &[prover::Diagnostic]) -> api::Failure {
    let diagnostics = diagnostics(faults.iter().filter(|fault| fault.is_error()));
    let (reason, text) = match diagnostics.first().map(api::Diagnostic::input) {
        Some(api::Input::Rules) => (api::ErrorReason::InvalidRules, "rules"),
        Some(api::Input::Formula) => (api::ErrorReason::InvalidFormula, "formula"),
        Some(api::Input::Moves) => (api::ErrorReason::InvalidPlay, "moves"),
        Some(api::Input::View | api::Input::Role) => (api::ErrorReason::InvalidView, "view"),
        Some(api::Input::Suite) => (api::ErrorReason::InvalidSuite, "suite"),
        Some(api::Input::Strategies) => (api::ErrorReason::InvalidStrategy, "strategies"),
        Some(api::Input::Rule) => (api::ErrorReason::InvalidStrategy, "rule"),
        Some(api::Input::Tree) => (api::ErrorReason::InvalidTree, "tree"),
        Some(api::Input::Scene) => (api::ErrorReason::InvalidScene, "scene"),
        _ => (api::ErrorReason::InvalidRequest, "request"),
    };
    let first = diagnostics
        .first()
        .map(|d| format!("{}:{}: {} ({})", d.line, d.column, d.message, d.hint))
        .unwrap_or_default();
    api::Failure {
        diagnostics,
        ..api::Failure::new(reason, format!("{text}:{first}"))
    }
}

pub(crate) fn unknown(limit: Limit) -> api::Unknown {
    let (kind, flag) = match limit {
        Limit::Time(_) => (api::Limit::Time, "--max-time"),
        Limit::Memory(_) => (api::Limit::Memory, "--max-memory"),
        Limit::SharedMemory(_) => (api::Limit::Memory, "--total-memory"),
        Limit::GroundBound(_) => (api::Limit::GroundSize, "--max-ground"),
        Limit::Cancelled => (api::Limit::Cancelled, ""),
        Limit::Effort => (api::Limit::Effort, ""),
        Limit::TermDepth(_) => (api::Limit::TermDepth, ""),
        Limit::GroundSize => (api::Limit::GroundSize, ""),
        Limit::FormulaSize => (api::Limit::FormulaSize, ""),
        Limit::Unsupported(_) | Limit::Overflow => (api::Limit::Unsupported, ""),
        _ => (api::Limit::Unspecified, ""),
    };
    api::Unknown {
        limit: kind.into(),
        message: limit.to_string(),
        flag: flag.into(),
    }
}

pub(crate) fn verdict(verdict: prover::Verdict) -> api::Verdict {
    match verdict {
        prover::Verdict::True => api::Verdict::True,
        prover::Verdict::False => api::Verdict::False,
        prover::Verdict::Depends => api::Verdict::Depends,
        prover::Verdict::Unknown(_) => api::Verdict::Unknown,
    }
}

/// The API and the prover give an engine the same name.
pub(crate) fn requested_engine(number: i32) -> Result<prover::Engine, api::Failure> {
    let wanted = api::Engine::try_from(number)
        .map(Named::name)
        .unwrap_or_default();
    let found = prover::Engine::ALL
        .iter()
        .find(|(_, name)| *name == wanted)
        .map(|(engine, _)| *engine);
    found.ok_or_else(|| {
        api::Failure::new(
            api::ErrorReason::InvalidRequest,
            format!("this server has no engine {number}"),
        )
    })
}

pub(crate) fn engine(engine: prover::Engine) -> api::Engine {
    let is_it = |known: &api::Engine| prover::Engine::ALL.contains(&(engine, &known.name()));
    api::Engine::all().find(is_it).unwrap_or_default()
}

pub(crate) fn play(play: prover::Play) -> api::Play {
    let after = play.after();
    api::Play {
        after,
        steps: play
            .steps
            .into_iter()
            .map(|moves| api::JointMove { moves })
            .collect(),
        fluents: play.fluents,
        weight: None,
    }
}

pub(crate) fn witness(witness: prover::Witness) -> api::Witness {
    let hop = |hop: prover::Hop| api::Hop {
        roles: hop.roles,
        play: Some(play(hop.play)),
        at: number(hop.at),
        shows: hop.shows,
    };
    api::Witness {
        holds: witness.holds,
        play: Some(play(witness.play)),
        chain: witness.chain.into_iter().map(hop).collect(),
    }
}

pub(crate) fn assignments(values: Vec<(String, String)>) -> Vec<api::Assignment> {
    values
        .into_iter()
        .map(|(variable, value)| api::Assignment { variable, value })
        .collect()
}

pub(crate) fn axiom(axiom: prover::Axiom) -> api::Axiom {
    let kind = match axiom.kind {
        prover::AxiomKind::CompoundAction => api::AxiomKind::CompoundAction,
        prover::AxiomKind::StaticRelation => api::AxiomKind::StaticRelation,
        prover::AxiomKind::DerivedFluent => api::AxiomKind::DerivedFluent,
        prover::AxiomKind::DerivedActionPredicate => api::AxiomKind::DerivedActionPredicate,
        prover::AxiomKind::InitialSituation => api::AxiomKind::InitialSituation,
        prover::AxiomKind::Precondition => api::AxiomKind::Precondition,
        prover::AxiomKind::SuccessorState => api::AxiomKind::SuccessorState,
        prover::AxiomKind::Knowledge => api::AxiomKind::Knowledge,
        prover::AxiomKind::Strategy => api::AxiomKind::Strategy,
        _ => api::AxiomKind::Unspecified,
    };
    let text = axiom.text();
    api::Axiom {
        kind: kind.into(),
        subject: axiom.subject,
        equation: axiom.equation,
        recursive: axiom.recursive,
        text,
    }
}

pub(crate) fn answer(answer: prover::Answer) -> api::AskResponse {
    let binding = |binding: prover::Binding| api::Binding {
        assignments: assignments(binding.values),
        verdict: verdict(binding.verdict).into(),
    };
    api::AskResponse {
        game: None,
        diagnostics: diagnostics(&answer.warnings),
        unknown: if let prover::Verdict::Unknown(limit) = answer.verdict {
            Some(unknown(limit))
        } else {
            None
        },
        verdict: verdict(answer.verdict).into(),
        reading: answer.reading,
        reason: answer.reason,
        evidence: Some(api::Evidence {
            witnesses: answer.evidence.into_iter().map(witness).collect(),
        }),
        bindings: answer.bindings.into_iter().map(binding).collect(),
        engine: engine(answer.engine).into(),
        strategy: answer.strategy.map(table),
    }
}

pub(crate) fn table(table: prover::StrategyTable) -> api::StrategyTable {
    let row = |row: prover::Row| api::StrategyRow {
        role: row.role,
        cue: row.cue,
        r#move: row.choice,
    };
    api::StrategyTable {
        file: table.file().unwrap_or_default(),
        omitted_rows: table.omitted_rows as u64,
        rows: table.rows.into_iter().map(row).collect(),
    }
}

pub(crate) fn outcome(outcome: prover::Outcome) -> (api::ProofVerdict, Option<api::Unknown>) {
    match outcome {
        prover::Outcome::Holds => (api::ProofVerdict::Holds, None),
        prover::Outcome::Refuted => (api::ProofVerdict::Refuted, None),
        prover::Outcome::Unknown(limit) => (api::ProofVerdict::Unknown, Some(unknown(limit))),
    }
}

pub(crate) fn at(situation: Option<&api::Situation>) -> prover::At<'_> {
    match situation.and_then(|situation| situation.kind.as_ref()) {
        None => prover::At::After(""),
        Some(api::situation::Kind::After(moves)) => prover::At::After(moves),
        Some(api::situation::Kind::View(view)) => prover::At::View {
            role: &view.role,
            view: &view.steps,
        },
    }
}

pub(crate) fn conduct(requested: api::Conduct) -> Result<prover::Conduct, api::Failure> {
    let mut conduct = prover::Conduct::default();
    conduct.strategies = match api::Strategies::try_from(requested.strategies) {
        Ok(api::Strategies::Unspecified | api::Strategies::Recall) => prover::Strategies::Recall,
        Ok(api::Strategies::Memoryless) => prover::Strategies::Memoryless,
        Ok(api::Strategies::Perfect) => prover::Strategies::Perfect,
        Err(_) => {
            return Err(api::Failure::new(
                api::ErrorReason::InvalidRequest,
                "this server has no such kind of strategies",
            ));
        }
    };
    conduct.followers = requested
        .followers
        .into_iter()
        .map(|follower| (follower.role, follower.rule))
        .collect();
    conduct.file = requested.strategy_file;
    Ok(conduct)
}

pub(crate) fn dialect(number: i32) -> Result<prover::Dialect, api::Failure> {
    match api::Dialect::try_from(number) {
        Ok(api::Dialect::Unspecified) => Ok(prover::Dialect::Gdl),
        Ok(api::Dialect::Gdlz) => Ok(prover::Dialect::Gdlz),
        Err(_) => Err(api::Failure::new(
            api::ErrorReason::InvalidRequest,
            format!("this server has no dialect {number}"),
        )),
    }
}
