//! What came of the suites, in JUnit XML.

use std::path::Path;

use ken_client::api::{CaseOutcome, CaseResult};
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::results::{Run, summary};
use crate::report::harmless;

fn not_passed(kind: NonSuccessKind, message: &str, details: &str) -> TestCaseStatus {
    let mut status = TestCaseStatus::non_success(kind);
    status
        .set_message(text(message))
        .set_description(text(details));
    status
}

/// XML cannot have control characters or these two, even escaped.
fn text(text: &str) -> String {
    harmless(text.trim()).replace(['\u{fffe}', '\u{ffff}'], " ")
}

fn test_case(run: &Run, case: &CaseResult) -> TestCase {
    let status = match case.outcome() {
        CaseOutcome::Passed | CaseOutcome::Recorded => TestCaseStatus::success(),
        CaseOutcome::Failed => {
            not_passed(NonSuccessKind::Failure, &summary(case), &run.details(case))
        }
        _ => not_passed(NonSuccessKind::Error, &summary(case), &run.details(case)),
    };
    let mut test = TestCase::new(
        text(&format!("{} #{} {}", case.kind, case.number, case.title)),
        status,
    );
    test.set_classname(text(&run.file));
    test.time = case
        .reply
        .as_ref()
        .and_then(|reply| reply.elapsed?.try_into().ok());
    test
}

pub fn write(runs: &[Run], file: &Path) -> std::io::Result<()> {
    let mut report = Report::new("ken test");
    for run in runs {
        let mut suite = TestSuite::new(text(&run.file));
        let whole = |fault: &str| {
            TestCase::new(
                "the suite",
                not_passed(
                    NonSuccessKind::Error,
                    fault.lines().next().unwrap_or_default(),
                    fault,
                ),
            )
        };
        suite.add_test_cases(
            run.fault
                .iter()
                .map(|(_, fault)| whole(fault))
                .chain(run.cases.iter().map(|case| test_case(run, case))),
        );
        report.add_test_suite(suite);
    }
    std::fs::create_dir_all(file.parent().unwrap_or(Path::new("")))?;
    std::fs::write(file, report.to_string().map_err(std::io::Error::other)?)
}
