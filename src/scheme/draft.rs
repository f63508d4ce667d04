//! The text of a file while one class of it is edited. Each change touches only its own entry.

use super::Placement;
use crate::Error;
use classes::{ClassOutline, EntryForm, EntryOutline, FileOutline, Limits, ListItem, SectionOutline, TextRange};

const WIDEST_LINE: usize = 110;

pub(super) struct SourceDraft {
    pub text: String,
    /// Of the text as it is now.
    pub file: FileOutline,
    /// The position of the class in that.
    class: usize,
    limits: Limits,
}

/// Ranges that do not overlap, each with its new text.
pub(super) type Splices = Vec<(TextRange, String)>;

fn unreadable() -> Error {
    Error::usage("this change cannot be written into the text", "make it in the source instead".to_owned())
}

fn end_of(item: &ListItem) -> usize {
    item.separator.map_or(item.range.end, |at| at + 1)
}

impl SourceDraft {
    pub fn new(text: &str, class: &str, limits: Limits) -> Result<Self, Error> {
        let file = FileOutline::new(text, &limits).ok_or_else(unreadable)?;
        let class = file.classes.iter().position(|own| text[own.name.clone()] == *class).ok_or_else(unreadable)?;
        Ok(Self { text: text.to_owned(), file, class, limits })
    }

    pub fn class(&self) -> &ClassOutline {
        &self.file.classes[self.class]
    }

    /// Without blanks.
    pub fn word(&self, range: &TextRange) -> String {
        self.text[range.clone()].split_whitespace().collect()
    }

    pub fn splice(&mut self, mut splices: Splices) -> Result<(), Error> {
        splices.sort_by_key(|(range, _)| (range.start, range.end));
        splices.dedup();
        for (range, new) in splices.into_iter().rev() {
            self.text.replace_range(range, &new);
        }
        let count = self.file.classes.len();
        self.file =
            FileOutline::new(&self.text, &self.limits).filter(|it| it.classes.len() == count).ok_or_else(unreadable)?;
        Ok(())
    }

    pub fn replace(&mut self, range: TextRange, new: &str) -> Result<(), Error> {
        self.splice(vec![(range, new.to_owned())])
    }

    /// Those of the sections with one of these keywords.
    pub fn entries(&self, keywords: &'static [&str]) -> impl DoubleEndedIterator<Item = &EntryOutline> {
        let is_wanted = |section: &&SectionOutline| keywords.contains(&&self.text[section.keyword.clone()]);
        self.class().sections.iter().filter(is_wanted).flat_map(|section| &section.entries)
    }

    /// The entry that declares a component, and the position of the name in it.
    pub fn declaration(&self, name: &str) -> Option<(EntryOutline, usize)> {
        self.entries(&["var", "vir"]).find_map(|entry| match &entry.form {
            EntryForm::Declaration { names, .. } => {
                Some((entry.clone(), names.iter().position(|own| self.word(&own.range) == name)?))
            }
            _ => None,
        })
    }

    fn line_start(&self, at: usize) -> usize {
        self.text[..at].rfind('\n').map_or(0, |at| at + 1)
    }

    /// The end of a line, if only a comment stands between a place and that.
    fn free_end(&self, at: usize) -> Option<usize> {
        let line = self.text[at..].split('\n').next().unwrap_or_default();
        line.split('%').step_by(2).all(|code| code.trim().is_empty()).then_some(at + line.len())
    }

    /// Puts an entry after an item: on a line of its own, with this indentation, unless that line goes on.
    fn put_after(&mut self, item: &ListItem, indent: usize, entry: &str) -> Result<(), Error> {
        let mut splices = Splices::new();
        let is_ended = item.separator.is_some() || self.text[..item.range.end].ends_with('{');
        let (end, ending) = (end_of(item), if is_ended { "" } else { ";" });
        match self.free_end(end) {
            Some(line_end) if line_end > end => {
                splices
                    .extend([(end..end, ending.to_owned()), (line_end..line_end, format!("\n{:indent$}{entry};", ""))]);
            }
            None if self.text[..item.range.end].ends_with('{') => {
                let blanks = self.text[end..].len() - self.text[end..].trim_start_matches(' ').len();
                let next = if self.text[end + blanks..].starts_with('}') { "" } else { "  " };
                splices.push((end..end + blanks, format!("\n{:indent$}{entry};\n{next}", "")));
            }
            None => splices.push((end..end, format!("{ending} {entry};"))),
            Some(_) => splices.push((end..end, format!("{ending}\n{:indent$}{entry};", ""))),
        }
        self.splice(splices)
    }

    fn column(&self, at: usize) -> usize {
        self.text[self.line_start(at)..at].chars().count()
    }

    /// Adds an entry at the end of the last section of its kind, or starts such a section where it usually stands.
    pub fn add_entry(&mut self, keyword: &str, entry: &str) -> Result<(), Error> {
        const ORDER: [&str; 8] = ["super", "var", "vir", "port", "alias", "init", "guess", "rel"];
        let rank = |word: &str| ORDER.iter().position(|own| *own == word);
        let class = self.class().clone();
        let word = |section: &SectionOutline| &self.text[section.keyword.clone()];
        if let Some(section) = class.sections.iter().rfind(|section| word(section) == keyword) {
            let Some((first, last)) = section.entries.first().zip(section.entries.last()) else {
                return self.replace(section.keyword.end..section.keyword.end, &format!(" {entry};"));
            };
            let indent = Some(self.column(first.item.range.start)).filter(|&column| column <= 12);
            return self.put_after(&last.item, indent.unwrap_or(6), entry);
        }
        let earlier =
            class.sections.iter().filter(|section| rank(word(section)).is_some_and(|it| Some(it) < rank(keyword)));
        let brace = class.name.end + self.text[class.name.end..].find('{').ok_or_else(unreadable)?;
        let opening = ListItem { range: brace..brace + 1, separator: None };
        let before =
            earlier.flat_map(|section| &section.entries).next_back().map_or(opening, |entry| entry.item.clone());
        self.put_after(&before, self.column(class.whole.start).min(12) + 2, &format!("{keyword} {entry}"))
    }

    /// Takes out a range, and its line if nothing else is on that. With `with_comment` that which ends its line goes too.
    fn removal(&self, range: TextRange, with_comment: bool) -> TextRange {
        let (line_start, rest) = (self.line_start(range.start), &self.text[range.end..]);
        let (before, next) = (
            self.text[line_start..range.start].trim_end(),
            self.text.len() - rest.trim_start_matches([' ', '\t']).len(),
        );
        match self.free_end(range.end).filter(|&end| with_comment && !before.contains(';') || next == end) {
            Some(end) if before.is_empty() => line_start..(end + 1).min(self.text.len()),
            Some(end) => line_start + before.len()..end,
            None => range.start..next,
        }
    }

    /// A declaration takes the comment on its line with it. A section goes with its last entry.
    pub fn remove_entry(&mut self, entry: &EntryOutline) -> Result<(), Error> {
        let is_it = |other: &EntryOutline| other.item.range == entry.item.range;
        let section = self.class().sections.iter().find(|section| section.entries.iter().any(is_it));
        let SectionOutline { keyword, entries } = section.ok_or_else(unreadable)?.clone();
        let (own, with_comment) =
            (entry.item.range.start..end_of(&entry.item), matches!(entry.form, EntryForm::Declaration { .. }));
        let follows_keyword = self.text[keyword.end..own.start].trim_matches([' ', '\t']).is_empty();
        let range = self.removal(
            if follows_keyword && entries.len() == 1 { keyword.start..own.end } else { own.clone() },
            with_comment,
        );
        let mut splices = vec![(range.clone(), String::new())];
        match entries.get(1).map(|next| next.item.range.start) {
            Some(next) if follows_keyword && self.text[range.end..next].trim().is_empty() => {
                splices[0].0 = own.start..next
            }
            None if !follows_keyword => splices.push((keyword, String::new())),
            _ => {}
        }
        self.splice(splices)
    }

    /// Takes one out of a list with commas.
    pub fn remove_item(&mut self, items: &[ListItem], at: usize) -> Result<(), Error> {
        let ListItem { range, separator } = &items[at];
        let blanks_before = self.text[..range.start].trim_end_matches([' ', '\t']).len()..range.end;
        let comma = match at.checked_sub(1) {
            _ if at + 1 < items.len() => *separator,
            before => before.and_then(|before| items[before].separator),
        };
        let (first, second) = match comma {
            Some(comma) if comma == range.end => (self.removal(range.start..comma + 1, false), None),
            Some(comma) if self.text[comma.min(range.start)..range.start].trim() == "," => (comma..range.end, None),
            comma => (blanks_before, comma.map(|comma| comma..comma + 1)),
        };
        self.splice([first].into_iter().chain(second).map(|range| (range, String::new())).collect())
    }

    pub fn add_use(&mut self, package: &str) -> Result<(), Error> {
        let is_it = |item: &ListItem| self.word(&item.range) == format!("use{package}");
        match self.file.uses.last().cloned() {
            _ if self.file.uses.iter().any(is_it) => Ok(()),
            Some(last) => self.put_after(&last, 0, &format!("use {package}")),
            None => {
                // A comment that a blank line follows is about the file, and stays on top.
                let heading: usize =
                    self.text.split_inclusive('\n').take_while(|it| it.starts_with('%')).map(str::len).sum();
                let is_heading = heading > 0 && self.text[heading..].starts_with('\n');
                let (at, gap) = if is_heading { (heading, "") } else { (0, "\n") };
                self.replace(at..at, &format!("use {package};\n{gap}"))
            }
        }
    }

    /// Writes the places in comments at the end of the class, instead of those that it has.
    pub fn set_places(&mut self, places: &[(String, Placement)]) -> Result<(), Error> {
        let whole = self.class().whole.clone();
        let (mut splices, mut start) = (Splices::new(), whole.start);
        for line in self.text[whole.clone()].split_inclusive('\n') {
            splices.extend(Placement::read_line(line).map(|_| (start..start + line.len(), String::new())));
            start += line.len();
        }
        let indent = " ".repeat(self.column(whole.start).min(12));
        let mut lines: Vec<String> = Vec::new();
        for entry in places.iter().map(|(name, place)| place.write(name)) {
            match lines.last_mut().filter(|line| line.len() + entry.len() < WIDEST_LINE) {
                Some(line) => line.extend(["; ", &entry]),
                None => lines.push(format!("{indent}  % scheme: {entry}")),
            }
        }
        let comments: String = lines.iter().flat_map(|line| [line, "\n"]).collect();
        let (brace, line_start) = (whole.end - 1, self.line_start(whole.end - 1));
        let code_end = line_start + self.text[line_start..brace].trim_end().len();
        match code_end == line_start {
            true => splices.push((line_start..line_start, comments)),
            false if lines.is_empty() => {}
            false => splices.push((code_end..brace, format!("\n{comments}{indent}"))),
        }
        self.splice(splices)
    }
}
