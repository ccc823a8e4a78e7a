//! Shows errors and warnings at their place in the user's text.

use ken_client::api::{Diagnostic, Input, Named};
use serde_json::{Value, json};

/// Diagnostics, and the names of the files that they are in.
#[derive(Clone, Default)]
pub struct Located {
    pub file: String,
    pub suite: String,
    pub strategies: String,
    pub diagnostics: Vec<Diagnostic>,
}

fn severity(diagnostic: &Diagnostic) -> String {
    diagnostic.severity().name()
}

impl Located {
    fn origin(&self, diagnostic: &Diagnostic) -> &str {
        match diagnostic.input() {
            Input::Rules | Input::Tree | Input::Scene => &self.file,
            Input::Suite => &self.suite,
            Input::Strategies => &self.strategies,
            Input::Rule => "rule",
            Input::Formula => "formula",
            Input::Moves => "--after",
            Input::View => "--view",
            Input::Role => "role",
            Input::Unspecified => "request",
        }
    }

    pub fn text(&self) -> String {
        self.diagnostics
            .iter()
            .map(|diagnostic| self.show(diagnostic))
            .collect()
    }

    fn show(&self, diagnostic: &Diagnostic) -> String {
        let Diagnostic {
            code,
            message,
            hint,
            line,
            column,
            excerpt,
            ..
        } = diagnostic;
        let severity = severity(diagnostic);
        let origin = self.origin(diagnostic);
        let margin = " ".repeat(line.to_string().len());
        let mut text =
            format!("{severity}[{code}]: {message}\n{margin}--> {origin}:{line}:{column}\n");
        if !excerpt.is_empty() {
            let within = |length: u32| excerpt.len().min(length as usize);
            let indent = " ".repeat(within(diagnostic.underline_start));
            let marks = "^".repeat(within(diagnostic.underline_length).max(1));
            text += &format!("{line} | {excerpt}\n{margin} | {indent}{marks}\n");
        }
        text + &format!("{margin} = hint: {hint}\n\n")
    }

    pub fn json(&self) -> Value {
        let one = |diagnostic: &Diagnostic| {
            let marked = diagnostic
                .excerpt
                .chars()
                .skip(diagnostic.underline_start as usize);
            json!({
                "severity": severity(diagnostic),
                "code": diagnostic.code,
                "message": diagnostic.message,
                "hint": diagnostic.hint,
                "input": diagnostic.input().name(),
                "file": matches!(diagnostic.input(), Input::Rules | Input::Tree | Input::Scene | Input::Suite | Input::Strategies).then(|| self.origin(diagnostic)),
                "line": diagnostic.line,
                "column": diagnostic.column,
                "text": marked.take(diagnostic.underline_length as usize).collect::<String>(),
            })
        };
        self.diagnostics.iter().map(one).collect()
    }
}
