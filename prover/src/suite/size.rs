//! What parsing a suite will take. The TOML parser cannot be stopped on the way, and a key of two
//! bytes can become a table of hundreds, so the tokens are weighed first.

use toml_parser::lexer::TokenKind;

/// About the most bytes that the parser holds at one time for this text.
pub(super) fn parsed_bytes(text: &str) -> usize {
    // The lists of tokens and of events, which grow by doubling.
    const TOKEN: usize = 128;
    const VALUE: usize = 3 * size_of::<toml_edit::Item>();
    const ENTRY: usize = VALUE + 3 * size_of::<toml_edit::Key>();
    // A table has room for a few entries from the start.
    const TABLE: usize = 2 * ENTRY;
    let weight = |kind| match kind {
        TokenKind::Dot | TokenKind::LeftCurlyBracket => TABLE,
        TokenKind::Equals | TokenKind::LeftSquareBracket => ENTRY,
        TokenKind::Comma => VALUE,
        _ => 0,
    };
    2 * text.len()
        + toml_parser::Source::new(text)
            .lex()
            .map(|token| TOKEN + weight(token.kind()))
            .sum::<usize>()
}
