//! The spelling of a program in each language, as its usual formatter would leave it.

pub(super) mod c;
pub(super) mod nut;
pub(super) mod python;
pub(super) mod rust;

use crate::Target;
use crate::notation::Notation;
use crate::syntax::{Term, TermId, Variable};

/// The text of a program, line by line.
pub(crate) struct Page {
    pub text: String,
    depth: usize,
    target: Target,
}

impl Page {
    pub fn new(target: Target) -> Self {
        Self { text: String::new(), depth: 0, target }
    }

    /// What is left of a line after its indentation.
    fn room(&self) -> usize {
        let (width, indent) = self.target.page();
        width.saturating_sub(indent * self.depth)
    }

    fn fits(&self, line: &str) -> bool {
        line.chars().count() <= self.room()
    }

    fn line(&mut self, line: impl AsRef<str>) {
        let line = " ".repeat(self.target.page().1 * self.depth) + line.as_ref();
        self.text.extend([line.trim_end(), "\n"]);
    }

    /// As many words to a line as fit, with `first` before the first line and `later` before the others.
    pub fn fill<W: AsRef<str>>(&mut self, first: &str, later: &str, words: impl IntoIterator<Item = W>) {
        let (mut line, mut is_empty) = (first.to_owned(), true);
        for word in words {
            let longer = format!("{line}{}{}", if is_empty { "" } else { " " }, word.as_ref());
            if is_empty || self.fits(&longer) {
                (line, is_empty) = (longer, false);
            } else {
                self.line(std::mem::replace(&mut line, format!("{later}{}", word.as_ref())));
            }
        }
        self.line(line);
    }

    fn remark(&mut self, mark: &str, note: &str) {
        self.fill(mark, mark, harmless(note).split_whitespace());
    }

    /// An assignment, with its value on a line of its own if it does not fit.
    fn assignment(&mut self, text: &str) {
        match text.split_once("= ").filter(|_| !self.fits(text)) {
            None => self.line(text),
            Some((head, value)) if self.target == Target::Python => {
                [&format!("{head}= ("), &format!("    {value}"), ")"].into_iter().for_each(|line| self.line(line))
            }
            Some((head, value)) => {
                [format!("{head}="), format!("    {value}")].into_iter().for_each(|line| self.line(line))
            }
        }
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

    /// Items between a head and a tail, each on a line of its own.
    fn column(&mut self, head: &str, items: &[String], tail: &str) {
        self.open(head);
        items.iter().for_each(|item| self.line(format!("{item},")));
        self.close(tail);
    }
}

/// The user's words, such that they end no comment or string, and hide nothing, in any target.
fn harmless(text: &str) -> String {
    let is_safe = |letter: char| {
        letter.is_alphanumeric() || letter.is_ascii_graphic() && !"\\%?".contains(letter) || "×−°·".contains(letter)
    };
    let safe = |letter| match letter {
        '"' => '\'',
        _ if is_safe(letter) => letter,
        _ => ' ',
    };
    text.chars().map(safe).collect()
}

/// A failure's reason as a string of at most `room` letters.
fn quoted(reason: &str, room: usize) -> String {
    let (reason, room) = (harmless(reason), room.max(20) - 2);
    let cut = || reason.chars().take(room - 4).collect::<String>().trim_end().to_owned() + " ...";
    format!("\"{}\"", if reason.chars().count() <= room { reason.clone() } else { cut() })
}

fn joined<T>(items: impl IntoIterator<Item = T>, write: impl FnMut(T) -> String) -> String {
    items.into_iter().map(write).collect::<Vec<_>>().join(", ")
}

fn listed(variables: &[Variable]) -> String {
    joined(variables, |variable| variable.name.clone())
}

impl Notation<'_> {
    fn write_arguments(self, arguments: &[TermId]) -> Vec<String> {
        arguments.iter().map(|&argument| self.write_argument(argument)).collect()
    }

    /// The name and the arguments of a call of a routine.
    fn as_call(self, term: TermId) -> Option<(String, Vec<String>)> {
        match self.terms.get(term) {
            Term::Call(name, arguments, _) if name != "element" => {
                Some((name.clone(), self.write_arguments(arguments)))
            }
            _ => None,
        }
    }

    fn as_items(self, term: TermId) -> Option<Vec<String>> {
        let Term::List(items) = self.terms.get(term) else { return None };
        Some(items.iter().map(|&item| self.write_as(item, crate::syntax::Kind::Number)).collect())
    }
}
