//! Words and signs in a text that the grammar has refused, or between its tokens.

use std::ops::Range;

pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\t'..=' ' | '\u{200B}'..='\u{200F}' | '\u{FEFF}')
}

pub fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Whether `text` has at `at` the `%` of a percentage, and not the start of a comment.
pub fn is_percent_sign(text: &str, at: usize) -> bool {
    let Some(after) = text[at..].strip_prefix('%') else { return false };
    let word = &text[text[..at].trim_end_matches(is_word).len()..at];
    let next = after.trim_start_matches([' ', '\t']).chars().next();
    word.starts_with(|c: char| c.is_ascii_digit())
        && !after.starts_with('%')
        && next.is_none_or(|c| "\n%+-−*×·⋅/÷^=≠<≤>≥&|()[]{},;".contains(c))
}

fn skip_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(is_blank);
        let Some(comment) = text.strip_prefix('%') else { return text };
        text = comment.split_once(['%', '\n']).map_or("", |(_, rest)| rest);
    }
}

/// The word or the sign that `text` begins with.
pub fn first(text: &str) -> &str {
    const PAIRS: [&str; 12] = [":=", "<-", "->", "--", "||", "|-", "==", "/=", "!=", "//", "/*", ".."];
    let length = match text.len() - text.trim_start_matches(is_word).len() {
        0 if PAIRS.iter().any(|pair| text.starts_with(pair)) => 2,
        0 => text.chars().next().map_or(0, char::len_utf8),
        word => word,
    };
    &text[..length]
}

/// Each word, sign and quoted text in that range, with its place. The percent in `[%]` begins no comment.
pub fn within(text: &str, range: Range<usize>) -> impl Iterator<Item = (usize, &str)> {
    let mut rest = &text[range.clone()];
    std::iter::from_fn(move || {
        rest = skip_blanks(rest);
        let length = match rest.strip_prefix('\'') {
            Some(quoted) => quoted.find('\'').map_or(rest.len(), |close| close + 2),
            None if rest.starts_with("[%]") => "[%]".len(),
            None => {
                let length = first(rest).len();
                length + usize::from(length < rest.len() && is_percent_sign(text, range.end - rest.len() + length))
            }
        };
        let (at, lexeme) = (range.end - rest.len(), &rest[..length]);
        rest = &rest[length..];
        (length > 0).then_some((at, lexeme))
    })
}

/// Where the last lexeme in that range ends, or else its start.
pub fn end(text: &str, range: Range<usize>) -> usize {
    within(text, range.clone()).last().map_or(range.start, |(at, lexeme)| at + lexeme.len())
}
