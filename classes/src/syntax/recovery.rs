//! Tells the syntax errors of a text from the failures that only follow from them.
//!
//! After an error nothing is reported up to the next `;`, brace, section or class. Where the error may have put the
//! grammar in the wrong construct, that silence reaches as far as the construct can.

use super::failures::{Failure, Failures, is_section};
use super::messages::SECTIONS;
use super::{Rule, lexemes};
use std::ops::Range;

/// The stretches of a text in which no statement or entry that begins can be trusted; in order, and apart.
#[derive(Default)]
pub struct Damage(Vec<Range<usize>>);

impl Damage {
    pub fn covers(&self, at: usize) -> bool {
        self.0.get(self.0.partition_point(|range| range.end <= at)).is_some_and(|range| range.start <= at)
    }

    fn end(&self) -> Option<usize> {
        self.0.last().map(|range| range.end)
    }

    fn add(&mut self, mut range: Range<usize>) {
        while let Some(last) = self.0.pop_if(|last| last.end >= range.start) {
            range = last.start.min(range.start)..last.end.max(range.end);
        }
        self.0.push(range);
    }
}

pub struct Recovery<'t> {
    text: &'t str,
    failures: &'t Failures,
    pub errors: Vec<Failure>,
    pub damage: Damage,
}

impl<'t> Recovery<'t> {
    /// Past the first `most` errors, all counts as damaged.
    pub fn new(text: &'t str, failures: &'t Failures, most: usize) -> Self {
        let mut recovery = Self { text, failures, errors: Vec::new(), damage: Damage::default() };
        for failure in &failures.list {
            let is_error = recovery.errors.len() < most && !recovery.is_consequence(failure);
            recovery.errors.extend(is_error.then_some(*failure));
            let end = match recovery.damage.end() {
                Some(end) if !is_error && failure.end <= end => end,
                _ if !is_error => recovery.next_separator(failure),
                _ if recovery.errors.len() >= most => text.len(),
                _ => recovery.reach(failure).unwrap_or(0).max(recovery.next_separator(failure)),
            };
            recovery.damage.add(failure.parent.entry.start..end);
        }
        recovery
    }

    /// Whether the text ends in a class or a block that more lines would close, whatever else is wrong with it.
    pub fn is_left_open(&self) -> bool {
        let is_sound =
            |entry| self.errors.iter().all(|error| error.at == self.text.len() || error.parent.entry.start != entry);
        self.failures.list.iter().rev().take_while(|failure| failure.at == self.text.len()).any(|failure| match failure
            .rule
        {
            Rule::want_section | Rule::want_close_brace => self.open_braces(0..failure.at) > 0,
            Rule::want_fi | Rule::want_od => is_sound(failure.parent.entry.start),
            _ => false,
        })
    }

    fn is_consequence(&self, failure: &Failure) -> bool {
        let Some(last) = self.errors.last() else { return false };
        let is_silenced = self.damage.end().is_some_and(|end| failure.at <= end);
        match failure.rule {
            // Line after line may lack its `;`.
            _ if failure.parent.entry.start == last.at && self.ends_line(last) && self.ends_line(failure) => {
                self.damage.end() > Some(self.next_separator(last))
            }
            _ if is_silenced => true,
            Rule::want_section => self.open_braces(failure.parent.start..failure.at) <= 0,
            _ if self.damage.covers(failure.parent.entry.start) => true,
            // An error inside may have taken the word that closes, or have closed a construct too early.
            Rule::want_fi | Rule::want_od => last.at >= failure.parent.start,
            Rule::stray | Rule::no_semicolon if matches!(self.found(failure), "fi" | "od" | "||" | "}") => {
                self.next(&self.failures.classes, last.at) >= failure.at
            }
            _ => false,
        }
    }

    fn found(&self, failure: &Failure) -> &str {
        lexemes::first(&self.text[failure.at..])
    }

    fn ends_line(&self, failure: &Failure) -> bool {
        self.text[failure.after..failure.at].contains('\n') && self.found(failure).starts_with(char::is_alphabetic)
    }

    /// The first of `places` from `at` on, or the end of the text.
    fn next(&self, places: &[usize], at: usize) -> usize {
        places.get(places.partition_point(|&place| place < at)).map_or(self.text.len(), |&place| place)
    }

    fn next_separator(&self, failure: &Failure) -> usize {
        if self.text[failure.at..failure.end].ends_with([';', '{', '}']) {
            return failure.end;
        }
        let section = self.next(&self.failures.sections, failure.end);
        lexemes::within(self.text, failure.end..section)
            .find(|(_, sign)| matches!(*sign, ";" | "{" | "}"))
            .map_or(section, |(at, _)| at)
    }

    /// How far an error may have put the grammar in the wrong construct, if it can have.
    fn reach(&self, failure: &Failure) -> Option<usize> {
        let (entry, section) = (failure.parent.entry, self.next(&self.failures.sections, failure.end));
        let previous = lexemes::within(self.text, entry.start..failure.at).last().map_or("", |(_, lexeme)| lexeme);
        if previous.starts_with('\'') && previous.contains('\n') {
            // A quote is missing, so texts and code have changed places.
            return Some(self.text.len());
        }
        let is_statement = matches!(entry.list, Rule::file | Rule::block | Rule::body);
        if is_statement || failure.rule == Rule::want_open_brace || self.found(failure) == "}" {
            // With a brace too many or too few, statements and entries are read as each other.
            let around = self.between_classes(failure);
            if self.open_braces(around.clone()) != 0 {
                return Some(around.end);
            }
        }
        let lacks_heading = match entry.list {
            Rule::class => failure.rule == Rule::stray,
            list => {
                is_section(list)
                    && (SECTIONS.contains(&previous) || !entry.is_first && self.is_of_another_section(failure))
            }
        };
        if lacks_heading { Some(section) } else { self.late_bracket(failure, section) }
    }

    /// From the start of the last class before the failure to that of the next.
    fn between_classes(&self, failure: &Failure) -> Range<usize> {
        let mut starts = self.failures.classes.iter().step_by(2).copied();
        let start = starts.clone().take_while(|&start| start <= failure.parent.entry.start).last();
        start.unwrap_or(0)..starts.find(|&start| start >= failure.end).unwrap_or(self.text.len())
    }

    fn open_braces(&self, range: Range<usize>) -> isize {
        lexemes::within(self.text, range).map(|(_, sign)| isize::from(sign == "{") - isize::from(sign == "}")).sum()
    }

    /// Whether the entry has the sign of another kind than its section's, as after a misspelt heading.
    fn is_of_another_section(&self, failure: &Failure) -> bool {
        let entry = failure.parent.entry;
        let signs = lexemes::within(self.text, entry.start..self.next_separator(failure)).map(|(_, sign)| sign);
        let first = signs.enumerate().find(|(_, sign)| matches!(*sign, ":" | ":=" | "<-" | "=" | "<" | ">" | "->"));
        first.is_some_and(|(place, sign)| match entry.list {
            Rule::vars | Rule::virs => sign != ":",
            Rule::inits | Rule::guesses => sign != ":=" && sign != "<-",
            Rule::aliases => sign != "=",
            Rule::relations => sign == ":=" || sign == ":" && place > 1,
            _ => true,
        })
    }

    /// Where a bracket that is open at the failure is closed after all, as in `[1; 2; 3]`.
    fn late_bracket(&self, failure: &Failure, section: usize) -> Option<usize> {
        let step = |sign| isize::from(matches!(sign, "(" | "[")) - isize::from(matches!(sign, ")" | "]"));
        let (start, end) = (failure.parent.entry.start, self.next_separator(failure));
        let mut open: isize = lexemes::within(self.text, start..end).map(|(_, sign)| step(sign)).sum();
        if open <= 0 {
            return None;
        }
        let mut signs = lexemes::within(self.text, end..section).take_while(|(_, sign)| !matches!(*sign, "{" | "}"));
        let closing = signs.find(|(_, sign)| {
            open += step(sign);
            open == 0
        });
        closing.map(|(at, _)| at)
    }
}
