//! The tokens of SMCDEL's language.

use crate::diagnostic::Diagnostic;
use crate::syntax::{Source, Span};

/// Other spellings, each with the one that it stands for.
const SPELLINGS: [(&str, &str); 7] = [
    ("¬", "~"),
    ("not", "~"),
    ("Not", "~"),
    ("∧", "&"),
    ("∨", "|"),
    ("→", "->"),
    ("ForAll", "Forall"),
];

/// The words that cannot name an agent.
const KEYWORDS: [&str; 17] = [
    "VARS", "LAW", "OBS", "TRUE?", "VALID?", "WHERE?", "Top", "Bot", "iff", "AND", "OR", "XOR",
    "ONEOF", "Forall", "Exists", "K", "Kw",
];

/// Always rests on the next token, which is empty at the end of the text.
#[derive(Clone, Copy)]
pub(super) struct Tokens<'a> {
    pub source: &'a Source,
    pub next: &'a str,
    pub span: Span,
    /// Where the last one ended.
    end: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a Source) -> Self {
        let mut tokens = Self {
            source,
            next: "",
            span: Span::default(),
            end: 0,
        };
        tokens.advance();
        tokens
    }

    pub fn advance(&mut self) -> &'a str {
        let text = self.source.text();
        self.end = self.span.end;
        let mut rest = text[self.end..].trim_start();
        while rest.starts_with("--") {
            rest = rest.split_once('\n').map_or("", |line| line.1).trim_start();
        }
        let run = |is_part: fn(char) -> bool| rest.find(|c| !is_part(c)).unwrap_or(rest.len());
        let length = match rest.chars().next() {
            Some('0'..='9') => run(|c| c.is_ascii_digit()),
            Some(first) if first.is_alphabetic() => {
                let word = run(|c| c.is_alphanumeric() || c == '_');
                word + usize::from(
                    rest.get(..=word)
                        .is_some_and(|query| KEYWORDS.contains(&query)),
                )
            }
            _ if rest.starts_with("->") => 2,
            other => other.map_or(0, char::len_utf8),
        };
        let (start, token) = (text.len() - rest.len(), &rest[..length]);
        self.span = Span::new(start, start + length);
        let usual = SPELLINGS.iter().find(|spelling| spelling.0 == token);
        std::mem::replace(&mut self.next, usual.map_or(token, |spelling| spelling.1))
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let is_next = self.next == token;
        if is_next {
            self.advance();
        }
        is_next
    }

    pub fn expect(&mut self, token: &str, hint: &str) -> Result<(), Diagnostic> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{token}`")).hint(hint))
        }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        match self.source.slice(self.span) {
            "" => self.source.error(
                "syntax",
                Span::new(self.end, self.end),
                format!("expected {what}, but the text ends"),
            ),
            found => self.source.error(
                "syntax",
                self.span,
                format!("expected {what}, found `{found}`"),
            ),
        }
    }

    pub fn is_at_number(&self) -> bool {
        self.next.starts_with(|c: char| c.is_ascii_digit())
    }

    pub fn is_at_name(&self) -> bool {
        self.next.starts_with(char::is_alphabetic) && !KEYWORDS.contains(&self.next)
    }

    /// From the start of an earlier token to the end of the last.
    pub fn since(&self, first: Span) -> Span {
        Span::new(first.start, self.end.max(first.start))
    }

    /// The tokens from here up to a later place, with one space wherever the text has any.
    pub fn text_up_to(mut self, later: &Self) -> String {
        let mut text = String::new();
        while self.span.start < later.span.start {
            text += if self.span.start > self.end && !text.is_empty() {
                " "
            } else {
                ""
            };
            text += self.source.slice(self.span);
            self.advance();
        }
        text
    }
}
