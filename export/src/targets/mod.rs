//! The spelling of a program in each language.

pub(super) mod c;
pub(super) mod nut;
pub(super) mod python;
pub(super) mod rust;

use crate::syntax::{Helper, Module, Statement, Term, TermId, Variable};

/// The text of a program, line by line.
struct Page {
    text: String,
    depth: usize,
    indent: &'static str,
    comment: &'static str,
}

impl Page {
    fn new(indent: &'static str, comment: &'static str) -> Self {
        Self { text: String::new(), depth: 0, indent, comment }
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.noted(line, None);
    }

    fn noted(&mut self, line: impl AsRef<str>, note: Option<&String>) {
        let note = note.map(|note| format!("  {} {}", self.comment, harmless(note))).unwrap_or_default();
        let line = format!("{}{}{note}", self.indent.repeat(self.depth), line.as_ref());
        self.text.extend([line.trim_end(), "\n"]);
    }

    fn remark(&mut self, note: &str) {
        self.line(format!("{} {}", self.comment, harmless(note)));
    }

    fn open(&mut self, line: impl AsRef<str>) {
        self.line(line);
        self.depth += 1;
    }

    /// An empty line closes in silence.
    fn close(&mut self, line: impl AsRef<str>) {
        self.depth -= 1;
        if !line.as_ref().is_empty() {
            self.line(line);
        }
    }

    /// Adds the helpers that a program needs; in `source` each follows a line `@name`, in a comment.
    fn helpers(&mut self, program: &Module, source: &str, gap: &str) {
        for section in source.split(&format!("{} @", self.comment)).skip(1) {
            let (name, code) = section.split_once('\n').unwrap_or_default();
            let is_needed = |helper: &Helper| name.split(' ').any(|name| name == format!("{helper:?}"));
            if program.helpers.iter().any(is_needed) && !code.trim().is_empty() {
                self.text.extend([gap, code.replace("1e-6", &format!("{:e}", program.tolerance)).trim(), "\n"]);
            }
        }
    }
}

/// The user's words, such that they end no comment or string, and hide nothing, in any target.
fn harmless(text: &str) -> String {
    let is_safe = |letter: char| {
        letter.is_alphanumeric() || letter.is_ascii_graphic() && !"\\%?".contains(letter) || "×−°·".contains(letter)
    };
    text.chars()
        .map(|letter| {
            if letter == '"' {
                '\''
            } else if is_safe(letter) {
                letter
            } else {
                ' '
            }
        })
        .collect()
}

fn joined<T>(items: impl IntoIterator<Item = T>, write: impl FnMut(T) -> String) -> String {
    items.into_iter().map(write).collect::<Vec<_>>().join(", ")
}

fn listed(variables: &[Variable]) -> String {
    joined(variables, |variable| variable.name.clone())
}

fn is_true(program: &Module, term: TermId) -> bool {
    matches!(program.terms.get(term), Term::Truth(true))
}

fn helper_name(helper: Helper) -> &'static str {
    match helper {
        Helper::ScanRoots => "scan_roots",
        Helper::SolveSystem => "solve_system",
        _ => "keep_roots",
    }
}

/// The arms of an `if`, up to one that always applies.
fn reachable<'a>(program: &Module, arms: &'a [(TermId, Vec<Statement>)]) -> &'a [(TermId, Vec<Statement>)] {
    &arms[..arms.iter().position(|(guard, _)| is_true(program, *guard)).map_or(arms.len(), |last| last + 1)]
}

/// The variables that loops declare for themselves.
fn counters<'s>(statements: &'s [Statement], found: &mut Vec<&'s Variable>) {
    for statement in statements {
        match statement {
            Statement::Count { counter, body, .. } => {
                found.push(counter);
                counters(body, found);
            }
            Statement::Loop(body) | Statement::Choose { body, .. } => counters(body, found),
            Statement::If { arms } => arms.iter().for_each(|(_, body)| counters(body, found)),
            _ => {}
        }
    }
}
