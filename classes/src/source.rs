//! Source texts and places in them.

use std::sync::{Arc, OnceLock};

/// A text in [`Sources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub(crate) u32);

/// A range of bytes in a source text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    /// The bytes `start..end`, counted from the start of this span.
    pub(crate) fn part(self, start: usize, end: usize) -> Span {
        Span { file: self.file, start: self.start + start as u32, end: self.start + end as u32 }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }
}

#[derive(Debug)]
struct SourceFile {
    name: String,
    text: String,
    /// Found when a place is first asked for.
    line_starts: OnceLock<Vec<usize>>,
}

/// The line on which a span begins, cut in two at that point.
#[derive(Default)]
pub(crate) struct Line<'s> {
    pub number: usize,
    pub before: &'s str,
    pub after: &'s str,
}

/// Every text that has been read; cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Arc<Vec<Arc<SourceFile>>>,
}

impl Sources {
    /// Adds a text of less than 4 GiB, and gives the span of all of it.
    pub(crate) fn add(&mut self, name: &str, text: String) -> Span {
        let span = Span { file: FileId(self.files.len() as u32), start: 0, end: text.len() as u32 };
        let file = SourceFile { name: name.to_owned(), text, line_starts: OnceLock::new() };
        Arc::make_mut(&mut self.files).push(Arc::new(file));
        span
    }

    fn file(&self, id: FileId) -> Option<&SourceFile> {
        self.files.get(id.0 as usize).map(Arc::as_ref)
    }

    /// The name under which a text was read.
    pub fn name(&self, file: FileId) -> &str {
        self.file(file).map_or("", |file| &file.name)
    }

    /// The names of all texts. That of a file is its path.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|file| &*file.name)
    }

    /// The text of `span` as it was written.
    pub fn text(&self, span: Span) -> &str {
        let text = self.file(span.file).and_then(|file| file.text.get(span.start as usize..span.end as usize));
        text.unwrap_or_default()
    }

    /// Each text, after its name.
    pub fn texts(&self) -> impl Iterator<Item = (&str, &str)> {
        self.files.iter().map(|file| (&*file.name, &*file.text))
    }

    /// All of a text.
    pub fn whole(&self, file: FileId) -> &str {
        self.file(file).map_or("", |file| &file.text)
    }

    /// The line and the column at which `span` begins, counted from 1 and in characters.
    pub fn line_column(&self, span: Span) -> (usize, usize) {
        let line = self.line(span);
        (line.number, line.before.chars().count() + 1)
    }

    /// `model.nut:3:7`
    pub fn place(&self, span: Span) -> String {
        let (line, column) = self.line_column(span);
        format!("{}:{line}:{column}", self.name(span.file))
    }

    pub(crate) fn line(&self, span: Span) -> Line<'_> {
        let Some(SourceFile { text, line_starts, .. }) = self.file(span.file) else { return Line::default() };
        let starts = line_starts
            .get_or_init(|| std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect());
        let at = text.floor_char_boundary(span.start as usize);
        let number = starts.partition_point(|&start| start <= at);
        let end = starts.get(number).map_or(text.len(), |next| next - 1);
        Line { number, before: &text[starts[number - 1]..at], after: &text[at..end] }
    }

    /// The comment lines directly above `span`, or else the comment that ends its line.
    pub(crate) fn comment_on(&self, span: Span) -> Option<String> {
        let line = self.line(span);
        let above = self.text(Span { start: 0, end: span.start.saturating_sub(line.before.len() as u32), ..span });
        let mut comments: Vec<_> = above.lines().rev().map_while(|line| whole_comment(line.trim())).collect();
        comments.reverse();
        // The comment above a line belongs to the first thing on it.
        if comments.is_empty() || line.before.contains(['{', ';']) {
            let rest = self.line(Span { start: span.end, ..span }).after;
            comments = last_comment(rest).into_iter().collect();
        }
        Some(comments.join("\n").trim().to_owned()).filter(|text| !text.is_empty())
    }
}

/// The words of a line that is nothing but a comment.
fn whole_comment(line: &str) -> Option<&str> {
    let is_all_comment = line.split('%').step_by(2).all(|code| code.trim().is_empty());
    (line.starts_with('%') && is_all_comment).then(|| line.trim_matches('%').trim())
}

fn last_comment(line: &str) -> Option<&str> {
    let mut quoted = false;
    line.char_indices().find_map(|(at, c)| {
        quoted ^= c == '\'';
        if c == '%' && !quoted && !crate::syntax::lexemes::is_percent_sign(line, at) {
            whole_comment(line[at..].trim_end())
        } else {
            None
        }
    })
}
