//! What came of the suites, for a person and as JSON.

use std::path::Path;

use ken_client::api::Named;
use ken_client::api::reply::Kind as Reply;
use ken_client::api::{CaseOutcome, CaseResult, Difference, RunSuiteResponse, Severity, Unknown};
use serde_json::{Value, json};

use crate::commands::ask::answer_text;
use crate::commands::prove::proof_text;
use crate::diagnostics::Located;
use crate::report::{Problem, Report, Status, limit_text};

const OUTCOMES: [CaseOutcome; 5] = [
    CaseOutcome::Passed,
    CaseOutcome::Failed,
    CaseOutcome::Unknown,
    CaseOutcome::Error,
    CaseOutcome::Recorded,
];

/// One suite.
pub struct Run {
    pub file: String,
    pub cases: Vec<CaseResult>,
    /// What is wrong with the suite as a whole.
    pub fault: Option<(Status, String)>,
    located: Located,
}

fn reply(case: &CaseResult) -> Option<&Reply> {
    case.reply.as_ref()?.kind.as_ref()
}

fn unknown(case: &CaseResult) -> Option<&Unknown> {
    match reply(case)? {
        Reply::State(response) => response.unknown.as_ref(),
        Reply::Count(response) => response.unknown.as_ref(),
        Reply::Ask(response) => response.unknown.as_ref(),
        Reply::Odds(response) => response.unknown.as_ref(),
        Reply::Prove(response) => response.unknown.as_ref(),
        Reply::Regress(_) | Reply::Failure(_) => None,
    }
}

/// Why a case did not pass, in one line.
pub fn summary(case: &CaseResult) -> String {
    let differences = case.differences.iter().map(
        |Difference {
             key,
             expected,
             actual,
         }| {
            format!(
                "{}expected {expected}, got {actual}",
                if key == "expect" {
                    String::new()
                } else {
                    format!("{key}: ")
                }
            )
        },
    );
    match (reply(case), unknown(case)) {
        (Some(Reply::Failure(failure)), _) => failure.message.clone(),
        (_, Some(unknown)) => limit_text(unknown),
        _ => differences.collect::<Vec<_>>().join("\n"),
    }
}

impl Run {
    pub fn new(path: &Path, result: Result<(RunSuiteResponse, Located), Problem>) -> Self {
        let file = path.display().to_string();
        let (cases, fault, mut located) = match result {
            Ok((response, mut located)) => {
                located.suite.clone_from(&file);
                // The warnings about the rules are for `ken check`.
                located
                    .diagnostics
                    .retain(|diagnostic| diagnostic.severity() == Severity::Error);
                let errors =
                    (!located.diagnostics.is_empty()).then(|| (Status::BadInput, located.text()));
                (
                    response.cases,
                    errors.or(response
                        .unknown
                        .map(|unknown| (Status::Unknown, limit_text(&unknown) + "\n"))),
                    located,
                )
            }
            Err(mut problem) => {
                let mut located = Located::default();
                if let Problem::Refused(_, _, own) = &mut problem {
                    own.suite.clone_from(&file);
                    located = own.clone();
                }
                let report = Report::from(problem);
                (Vec::new(), Some((report.status, report.remarks)), located)
            }
        };
        located.suite.clone_from(&file);
        Self {
            file,
            cases,
            fault,
            located,
        }
    }

    /// Expected beside actual, with the evidence.
    pub fn details(&self, case: &CaseResult) -> String {
        let evidence = match reply(case) {
            Some(Reply::Failure(failure)) if !failure.diagnostics.is_empty() => {
                return Located {
                    diagnostics: failure.diagnostics.clone(),
                    ..self.located.clone()
                }
                .text();
            }
            _ if case.outcome() != CaseOutcome::Failed => String::new(),
            Some(Reply::Ask(answer)) => answer_text(answer, case.title.contains(" with view \"")),
            Some(Reply::Prove(proof)) => proof_text(proof),
            _ => String::new(),
        };
        // The first line is the verdict, which the summary has.
        format!(
            "{}\n{}",
            summary(case),
            evidence.split_once('\n').unwrap_or_default().1
        )
    }

    fn text(&self) -> String {
        let indented = |text: &str| {
            text.trim()
                .lines()
                .map(|line| format!("{}\n", format!("    {line}").trim_end()))
                .collect::<String>()
        };
        let mut text = self
            .fault
            .as_ref()
            .map(|(_, fault)| format!("{}: error\n{}", self.file, indented(fault)))
            .unwrap_or_default();
        for case in self
            .cases
            .iter()
            .filter(|case| case.outcome() != CaseOutcome::Passed)
        {
            let CaseResult {
                kind,
                number,
                line,
                title,
                ..
            } = case;
            text += format!(
                "{}:{line}: {}: {kind} #{number} {title}",
                self.file,
                case.outcome().name()
            )
            .trim_end();
            text += &format!("\n{}", indented(&self.details(case)));
        }
        if self.cases.is_empty() {
            text
        } else {
            text + &format!("{}: {}\n", self.file, tally(self.cases.iter()))
        }
    }

    fn case_json(&self, case: &CaseResult) -> Value {
        let mut json = json!({
            "kind": case.kind,
            "number": case.number,
            "line": case.line,
            "title": case.title,
            "outcome": case.outcome().name(),
            "message": summary(case),
            "differences": case.differences,
        });
        match reply(case) {
            Some(Reply::Ask(answer)) if case.outcome() == CaseOutcome::Failed => {
                json["answer"] = json!(answer)
            }
            Some(Reply::Prove(proof)) if case.outcome() == CaseOutcome::Failed => {
                json["answer"] = json!(proof)
            }
            Some(Reply::Failure(failure)) => {
                json["diagnostics"] = Located {
                    diagnostics: failure.diagnostics.clone(),
                    ..self.located.clone()
                }
                .json()
            }
            _ => {}
        }
        json
    }

    fn json(&self) -> Value {
        json!({
            "file": self.file,
            "error": self.fault.as_ref().map(|(_, fault)| fault.trim()),
            "diagnostics": self.located.json(),
            "cases": self.cases.iter().map(|case| self.case_json(case)).collect::<Value>(),
        })
    }
}

fn tally<'a>(cases: impl Iterator<Item = &'a CaseResult> + Clone) -> String {
    let counts = OUTCOMES.map(|outcome| {
        (
            outcome,
            cases
                .clone()
                .filter(|case| case.outcome() == outcome)
                .count(),
        )
    });
    let shown = counts
        .iter()
        .filter(|(outcome, count)| *count > 0 || *outcome == CaseOutcome::Passed);
    shown
        .map(|&(outcome, count)| format!("{count} {}", outcome.name().replace("error", "in error")))
        .collect::<Vec<_>>()
        .join(", ")
}

pub fn report(runs: &[Run]) -> Report {
    let cases = runs.iter().flat_map(|run| &run.cases);
    let faults = runs.iter().filter_map(|run| Some(run.fault.as_ref()?.0));
    let statuses = cases.clone().map(|case| match case.outcome() {
        CaseOutcome::Passed | CaseOutcome::Recorded => Status::Yes,
        CaseOutcome::Failed => Status::No,
        CaseOutcome::Error => Status::BadInput,
        CaseOutcome::Unknown | CaseOutcome::Unspecified => Status::Unknown,
    });
    let statuses: Vec<_> = statuses.chain(faults.clone()).collect();
    let status = [Status::BadInput, Status::No, Status::Unknown]
        .into_iter()
        .find(|status| statuses.contains(status))
        .unwrap_or(Status::Yes);
    let mut text: String = runs.iter().map(Run::text).collect();
    let faulty = Some(faults.count())
        .filter(|&count| count > 0)
        .map(|count| format!("; {} in error", crate::report::counted(count, "suite")));
    if runs.len() > 1 || faulty.is_some() {
        text += &format!(
            "in all: {}{}\n",
            tally(cases.clone()),
            faulty.unwrap_or_default()
        );
    }
    let counts: Value = OUTCOMES
        .iter()
        .map(|&outcome| {
            (
                outcome.name(),
                cases
                    .clone()
                    .filter(|case| case.outcome() == outcome)
                    .count(),
            )
        })
        .collect();
    Report::new(
        status,
        text,
        json!({ "passed": status == Status::Yes, "counts": counts, "suites": runs.iter().map(Run::json).collect::<Value>() }),
    )
}
