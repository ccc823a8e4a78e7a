//! A user's text: decoded in one place, whatever saved it, and able to say where a span lies.

use super::Span;
use crate::diagnostic::{Diagnostic, Input, Location, Severity};

/// The largest rule file, in bytes.
const MAX_RULES: usize = 8 << 20;
/// The longest formula, play or view, in bytes.
const MAX_TEXT: usize = 1 << 20;
/// How many characters an excerpt keeps on each side of a place in a long line.
const CONTEXT: usize = 80;

/// Decoded text with `\n` for every line ending.
#[derive(Debug)]
pub struct Source {
    input: Input,
    text: String,
    line_starts: Vec<usize>,
}

impl Source {
    /// Decodes a rule file: UTF-8 or UTF-16, with or without a byte-order mark, or Latin-1.
    pub fn decode(bytes: &[u8]) -> Result<Self, Diagnostic> {
        if bytes.len() > MAX_RULES {
            return Err(Self::too_large(Input::Rules, MAX_RULES));
        }
        let text = match bytes {
            [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
            _ => utf8_or_latin1(bytes),
        };
        // DOS editors end a file with control-Z.
        let source = Self::normalised(Input::Rules, text.trim_end_matches(['\x1a', '\0']));
        match source.text.find(|c: char| c.is_ascii_control() && !c.is_whitespace()) {
            None => Ok(source),
            Some(at) => Err(source
                .error("binary-file", Span::new(at, at + 1), "this is not a text file: it has control characters")
                .hint("save the rules as plain text, in UTF-8 or UTF-16")),
        }
    }

    pub(crate) fn new(input: Input, text: &str) -> Result<Self, Diagnostic> {
        if text.len() > MAX_TEXT {
            return Err(Self::too_large(input, MAX_TEXT));
        }
        Ok(Self::normalised(input, text))
    }

    fn normalised(input: Input, text: &str) -> Self {
        // Files joined with `cat` have byte-order marks in the middle too.
        let text = text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{feff}', '\u{200b}'], "");
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Self { input, text, line_starts }
    }

    fn too_large(input: Input, limit: usize) -> Diagnostic {
        Self::normalised(input, "")
            .error("too-large", Span::default(), "the text is too large")
            .hint(format!("the limit is {} MiB", limit >> 20))
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn slice(&self, span: Span) -> &str {
        self.text.get(span.start..span.end).unwrap_or_default()
    }

    /// The line that a span starts on, counted from 1.
    pub(crate) fn line(&self, span: Span) -> usize {
        self.line_starts.partition_point(|&start| start <= span.start)
    }

    pub(crate) fn error(&self, code: &'static str, span: Span, message: impl Into<String>) -> Diagnostic {
        let mut message: String = message.into();
        // Messages quote the user's names, which may be of any length.
        if let Some((cut, _)) = message.char_indices().nth(400) {
            message.replace_range(cut.., "...");
        }
        Diagnostic { severity: Severity::Error, code, message, hint: String::new(), location: self.locate(span).into() }
    }

    fn locate(&self, span: Span) -> Location {
        let line = self.line(span);
        let before = self.slice(Span::new(self.line_starts[line - 1], span.start));
        let column = before.chars().count() + 1;
        let lead = CONTEXT.min(column - 1);
        let rest = self.slice(Span::new(span.start, self.text.len())).chars().take_while(|&c| c != '\n');
        let mut shown: Vec<char> = before.chars().rev().take(lead).collect();
        shown.reverse();
        shown.extend(rest.take(CONTEXT));
        let marked = self.slice(span).chars().take(shown.len() - lead).count();
        let excerpt = shown.into_iter().map(|c| if c.is_control() { ' ' } else { c }).collect();
        Location { input: self.input, line, column, excerpt, underline: lead..lead + marked }
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// Decides byte by byte, because files edited by several hands mix the two.
fn utf8_or_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
    }
    text
}
