//! Errors and warnings with their places, and the one place that turns them into reports.

use crate::{Sources, Span};
use std::fmt;
use unicode_width::UnicodeWidthStr;

/// The most errors, and the most warnings, that one load reports.
pub(crate) const MAX_REPORTS: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Warning,
    Error,
    /// A stated limit was reached; the text itself may be fine.
    Limit,
}

/// Something to tell the user about a text.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub span: Option<Span>,
    pub help: Option<String>,
    /// Further lines, such as the calls that led to a run-time error.
    pub notes: Vec<String>,
}

impl Diagnostic {
    pub fn new(severity: Severity, message: impl Into<String>, span: Option<Span>) -> Self {
        Self { severity, message: message.into(), span, help: None, notes: Vec::new() }
    }

    pub fn error(message: impl Into<String>, span: Span) -> Self {
        Self::new(Severity::Error, message, Some(span))
    }

    pub fn warning(message: impl Into<String>, span: Span) -> Self {
        Self::new(Severity::Warning, message, Some(span))
    }

    pub fn with_help(mut self, help: impl Into<Option<String>>) -> Self {
        self.help = help.into();
        self
    }

    /// The report for a terminal: message, `file:line:column`, the source line, notes and help.
    ///
    /// Its last line has no line end.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let paint =
            |style: &str, text: &str| if colour { format!("\x1b[{style}m{text}\x1b[0m") } else { text.to_owned() };
        let (label, style) = match self.severity {
            Severity::Warning => ("warning", "1;33"),
            Severity::Error | Severity::Limit => ("error", "1;31"),
        };
        let mut lines = vec![format!("{}: {}", paint(style, label), paint("1", &printable(&self.message)))];
        if let Some(span) = self.span {
            let line = sources.line(span);
            let (before, after) = (printable(&clip_start(line.before)), clip_end(line.after));
            let marked = &after[..after.floor_char_boundary(span.end.saturating_sub(span.start) as usize)];
            let carets = "^".repeat(printable(marked).width().max(1));
            let number = line.number.to_string();
            let margin = paint("34", &format!("{} |", " ".repeat(number.len())));
            let source = format!("{before}{}", printable(&after));
            lines.push(format!("  {} {}", paint("34", "-->"), printable(&sources.place(span))));
            lines.push(format!("  {} {}", paint("34", &format!("{number} |")), source.trim_end()));
            lines.push(format!("  {margin} {}{}", " ".repeat(before.width()), paint(style, &carets)));
        }
        lines.extend(self.notes.iter().map(|note| format!("  {}: {}", paint("1", "note"), printable(note))));
        lines.extend(self.help.iter().map(|help| format!("  {}: {}", paint("1", "help"), printable(help))));
        lines.join("\n")
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Diagnostic {}

/// Characters of a source line that are shown on each side of the place.
const CONTEXT: usize = 80;

fn clip_start(text: &str) -> String {
    text.char_indices().nth_back(CONTEXT).map_or_else(|| text.to_owned(), |(at, _)| format!("...{}", &text[at..]))
}

fn clip_end(text: &str) -> String {
    text.char_indices().nth(CONTEXT).map_or_else(|| text.to_owned(), |(at, _)| format!("{}...", &text[..at]))
}

/// Text that a terminal shows and does not obey.
fn printable(text: &str) -> String {
    text.replace('\t', "    ").replace(|c: char| c.is_control() && c != '\n', "\u{FFFD}")
}

/// The candidate that `name` is most likely a misspelling of, if any is close.
///
/// ```
/// assert_eq!(classes::nearest("sped", ["time", "speed"]), Some("speed"));
/// assert_eq!(classes::nearest("way", ["time", "speed"]), None);
/// ```
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // The distance takes quadratic time, and nobody types a name this long.
    let length = Some(name.chars().count()).filter(|&length| length <= 100)?;
    let (lower, allowed) = (name.to_lowercase(), (length + 1) / 3);
    candidates
        .into_iter()
        .filter(|&candidate| candidate != name && candidate.chars().count().abs_diff(length) <= allowed)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// The help that offers the nearest candidate.
pub(crate) fn suggest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    nearest(name, candidates).map(|near| format!("did you mean `{near}`?"))
}

/// Functions that other languages have, with what to write here. Each is near the name of some other function.
#[rustfmt::skip]
const OTHER_FUNCTIONS: [(&str, &str); 27] = [
    ("log", "`ln` for the natural logarithm, or `log10`"), ("lg", "`log10(x)`"), ("pow", "`x ^ y`"), ("sqr", "`x ^ 2`, or `sqrt(x)`"),
    ("exp2", "`2 ^ x`"), ("exp10", "`10 ^ x`"), ("sgn", "`sign(x)`"), ("signum", "`sign(x)`"), ("sinc", "`sin(x) / x`"),
    ("cot", "`1 / tan(x)`"), ("sec", "`1 / cos(x)`"), ("csc", "`1 / sin(x)`"), ("cosec", "`1 / sin(x)`"),
    ("coth", "`1 / tanh(x)`"), ("sech", "`1 / cosh(x)`"), ("csch", "`1 / sinh(x)`"), ("acot", "`atan2(1, x)`"),
    ("asec", "`acos(1 / x)`"), ("acsc", "`asin(1 / x)`"), ("acoth", "`atanh(1 / x)`"), ("sind", "`sin(x * 1 [deg])`"),
    ("cosd", "`cos(x * 1 [deg])`"), ("tand", "`tan(x * 1 [deg])`"), ("asind", "`asin(x) / 1 [deg]`"),
    ("acosd", "`acos(x) / 1 [deg]`"), ("atand", "`atan(x) / 1 [deg]`"), ("erfcx", "`exp(x ^ 2) * erfc(x)`"),
];

/// The help for a call of a function that there is not. It never offers one that would give another number.
///
/// ```
/// assert_eq!(classes::suggest_function("cot", ["cos"]).as_deref(), Some("write `1 / tan(x)`"));
/// assert_eq!(classes::suggest_function("sqtr", ["sqrt"]).as_deref(), Some("did you mean `sqrt`?"));
/// ```
pub fn suggest_function<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let short = name.strip_prefix("arc").map(|rest| format!("a{rest}"));
    let name = short.as_deref().unwrap_or(name);
    let candidates: Vec<_> = candidates.into_iter().collect();
    // A letter more at either end makes another function of a short name: `erfi`, `sinpi`, `lmax`.
    let is_variant = |known: &&str| known.len() <= 5 && (name.starts_with(known) || name.ends_with(known));
    match OTHER_FUNCTIONS.iter().find(|(other, _)| other.eq_ignore_ascii_case(name)) {
        _ if candidates.contains(&name) => short.as_ref().map(|short| format!("did you mean `{short}`?")),
        Some((_, instead)) => Some(format!("write {instead}")),
        None if candidates.iter().any(|known| known.len() > 2 && is_variant(known)) => None,
        None => suggest(name, candidates),
    }
}
