//! Puts a syntax error in the user's words.

use super::Rule;
use super::failures::Failure;
use super::lexemes::{self, is_word};
use crate::{Diagnostic, Sources, Span};

pub const SECTIONS: [&str; 10] = ["var", "vir", "rel", "alias", "init", "super", "guess", "port", "on", "when"];
const RESERVED: [&str; 7] = ["if", "fi", "do", "od", "nil", "true", "false"];

/// The characters of a word that a message quotes.
const LONGEST_QUOTE: usize = 40;

/// What is missing where a token of this rule stands, if it marks a failure.
pub fn expectation(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::want_arguments => "the subtask's arguments in brackets",
        Rule::want_arrow => "`->`",
        Rule::want_assign => "`:=`",
        Rule::want_class => "the name of a class",
        Rule::want_close_brace => "a statement or `}`",
        Rule::want_close_bracket => "`]`",
        Rule::want_close_paren => "`)`",
        Rule::want_colon => "`:` and a class",
        Rule::want_do => "`do`",
        Rule::want_end => "an operator or the end of the value",
        Rule::want_equals => "`=`",
        Rule::want_fi => "`fi`",
        Rule::want_file => "the name of a file in single quotes",
        Rule::want_from => "`from` and a file",
        Rule::want_name => "a name",
        Rule::want_od => "`od`",
        Rule::want_of => "`of`",
        Rule::want_open_brace | Rule::want_class_start => "`{`",
        Rule::want_open_paren => "the parameters in brackets",
        Rule::want_quote => "a closing quote",
        Rule::want_relation => "an equation, a constraint or a procedure",
        Rule::want_section => "a section or `}`",
        Rule::want_to => "`to`",
        Rule::want_value => "a value",
        Rule::no_semicolon => "`;`",
        Rule::stray => "a statement",
        _ => return None,
    })
}

/// The rule for what should stand in the place of a stray text in a construct of `list`.
fn wanted_in(list: Rule) -> Rule {
    match list {
        Rule::file | Rule::block | Rule::body => Rule::stray,
        Rule::class => Rule::want_section,
        Rule::supers => Rule::want_class,
        Rule::relations | Rule::law_loop | Rule::lone_laws => Rule::want_relation,
        _ => Rule::want_name,
    }
}

/// The report for a failure in the text at `origin`.
pub fn explain(failure: &Failure, sources: &Sources, origin: Span) -> Diagnostic {
    let (text, at, parent) = (sources.text(origin), failure.at, failure.parent);
    if failure.rule == Rule::want_quote {
        return Diagnostic::error("this text is never closed", origin.part(parent.start, parent.start + 1))
            .with_help("end it with `'`; a quote inside a text is written `''`".to_owned());
    }
    let rule = if failure.rule == Rule::stray { wanted_in(parent.rule) } else { failure.rule };
    let found = lexemes::first(&text[at..]);
    let found = &found[..found.char_indices().nth(LONGEST_QUOTE).map_or(found.len(), |(end, _)| end)];
    let expected = match (rule, parent.rule) {
        (Rule::stray, Rule::file) => "a statement or a class",
        _ => expectation(rule).unwrap_or_default(),
    };
    let message = match found {
        "" => format!("expected {expected}, found the end of the text"),
        word if RESERVED.contains(&word) => format!("expected {expected}, found the reserved word `{word}`"),
        _ if found.starts_with(char::is_control) => format!("expected {expected}, found `{}`", found.escape_debug()),
        _ => format!("expected {expected}, found `{found}`"),
    };
    // What is missing at the end of a line is shown there, and not where the next line begins.
    let span = if found.is_empty() {
        let end = text.trim_end().len();
        origin.part(end, end)
    } else if text[failure.after..at].contains('\n') && found.starts_with(char::is_alphanumeric) {
        origin.part(failure.after, failure.after)
    } else {
        origin.part(at, at + found.len())
    };
    let slip = Slip { rule, parent: parent.rule, before: &text[..at], found, rest: &text[at..] };
    let mut diagnostic = Diagnostic::error(message, span).with_help(slip.help());
    if let Some(what) = unclosed(failure.rule) {
        let place = sources.place(origin.part(parent.start, parent.start));
        diagnostic.notes.push(format!("the {what} at {place} is still open"));
    }
    diagnostic
}

/// The construct that a failure of this rule leaves open.
fn unclosed(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::want_close_brace => "`{`",
        Rule::want_close_bracket => "`[`",
        Rule::want_close_paren => "`(`",
        Rule::want_fi => "`if`",
        Rule::want_od => "loop",
        Rule::want_section => "class",
        _ => return None,
    })
}

#[derive(Clone, Copy)]
enum Unended {
    Statement,
    Relation,
    /// Of any other section.
    Entry,
}

/// The surroundings of a failure, from which the usual slips are recognized.
struct Slip<'t> {
    rule: Rule,
    parent: Rule,
    before: &'t str,
    found: &'t str,
    rest: &'t str,
}

impl Slip<'_> {
    fn help(&self) -> Option<String> {
        let fixed = self.foreign_symbol().or_else(|| self.foreign_word()).or_else(|| self.misplaced());
        fixed.map(str::to_owned).or_else(|| self.misspelt()).or_else(|| self.omission().map(str::to_owned))
    }

    /// What lacks its `;`, if that is the failure.
    fn unended(&self) -> Option<Unended> {
        (self.rule == Rule::no_semicolon).then_some(match self.parent {
            Rule::file | Rule::block => Unended::Statement,
            Rule::relations | Rule::law_loop => Unended::Relation,
            _ => Unended::Entry,
        })
    }

    fn previous_word(&self) -> &str {
        self.before.trim_end().rsplit(|c| !is_word(c)).next().unwrap_or_default()
    }

    fn starts_line(&self) -> bool {
        self.before.trim_end_matches([' ', '\t']).ends_with('\n')
    }

    fn foreign_symbol(&self) -> Option<&'static str> {
        Some(match (self.before.chars().next_back(), self.found) {
            (_, "//" | "/*") | (Some('/'), "/" | "*") => "a comment begins with `%`",
            (Some('*'), "*") => "a power is written with `^`",
            (_, "²" | "³") => "a power is written with `^`, as in `x ^ 2`",
            (Some('&'), "&") => "\"and\" is a single `&`",
            (_, "!=") | (Some('<'), ">") | (Some('~'), "=") => "\"not equal\" is written `/=`",
            (Some('='), "<" | ">") => "the comparisons are `<=` and `>=`, and the arrow is `->`",
            (Some('+' | '-' | '*'), "=") => "write the assignment in full, as in `x := x + 1`",
            (_, "!") => "\"not\" is written `~`",
            (_, "\"" | "“" | "”" | "‘" | "’" | "`") => "a text stands in plain single quotes: 'like this'",
            (_, "#") => "a comment begins with `%`; the elements of a row are `#1`, `#curr` and `#next`",
            (_, "–" | "—") => "this is a dash; a minus is `-`",
            (_, "||") if self.rule != Rule::want_fi => {
                "\"or\" is a single `|`; `||` parts the branches of `if` and `do`"
            }
            _ if self.found.starts_with('_') => "a name begins with a letter",
            _ => return None,
        })
    }

    fn foreign_word(&self) -> Option<&'static str> {
        Some(match (self.previous_word(), self.found) {
            (_, "and" | "or") | ("not", _) => "\"and\", \"or\" and \"not\" are written `&`, `|` and `~`",
            (_, "then" | "else" | "elif") | ("else", _) => "write `if a -> ... || true -> ... fi`",
            (_, "end" | "done" | "endif" | "endfor") if matches!(self.unended(), Some(Unended::Statement)) => {
                "a loop ends with `od`, and an `if` with `fi`"
            }
            ("while", _) => "write `do condition -> ... od`",
            ("return", _) => "assign the result to an output; `exit` leaves a program",
            ("import" | "include", _) => "write `use name;`",
            (_, "extends") => "name a superclass inside the braces, with `super Name;`",
            ("rel", ":" | "," | "=") => "`rel` is a reserved word, and cannot name a component",
            (_, "array") if self.rule == Rule::want_class => "an array of arrays is an `array of any`",
            _ => return None,
        })
    }

    fn misplaced(&self) -> Option<&'static str> {
        Some(match (self.rule, self.unended(), self.found) {
            (Rule::want_assign | Rule::want_to, _, "=") | (_, Some(Unended::Statement), "=") => {
                "an assignment is written `:=`"
            }
            (Rule::want_colon, _, "=" | ":=") | (_, Some(Unended::Entry), "=" | ":=") => {
                "declare it as `x: num;`, and give it a value in an `init` section: `init x := 1;`"
            }
            (_, Some(Unended::Relation), ":=") => {
                "an equation is written with `=`; a first value goes in an `init` section"
            }
            (_, Some(Unended::Relation), "=") => "an equation has one `=`; end each equation with `;`",
            (.., "=") => "a comparison is written `==`",
            (Rule::want_section, _, "class") => "the class before this one lacks its `}`",
            (Rule::want_name, _, word) if RESERVED.contains(&word) => "choose another name",
            (Rule::want_arrow, _, "{") => {
                "a branch is `condition -> statements`, and a procedure is `inputs -> outputs { ... }`"
            }
            _ => return None,
        })
    }

    fn misspelt(&self) -> Option<String> {
        let after_number = self.previous_word().starts_with(|c: char| c.is_ascii_digit());
        if after_number && !self.starts_line() && self.found.starts_with(char::is_alphabetic) {
            let is_closer = RESERVED.contains(&self.found) || SECTIONS.contains(&self.found);
            let is_assigned = self.rest[self.found.len()..].trim_start().starts_with(':');
            if !is_closer && !is_assigned {
                return Some(format!("to multiply, write `* {}`; a unit stands in square brackets", self.found));
            }
        }
        match (self.rule, self.unended()) {
            (Rule::want_section, _) if !self.found.is_empty() => {
                Some(format!("the sections are `{}`", SECTIONS.join("`, `")))
            }
            (_, Some(Unended::Statement)) if SECTIONS.contains(&self.previous_word()) && !self.starts_line() => Some(
                format!("`{}` begins a section, which stands directly in `class Name {{ ... }}`", self.previous_word()),
            ),
            (Rule::want_colon, _) | (_, Some(Unended::Relation | Unended::Statement)) if !self.starts_line() => {
                let words = SECTIONS.into_iter().chain(["class"]);
                let word = self.previous_word();
                crate::nearest(word, words)
                    .filter(|_| word.len() > 2)
                    .map(|near| format!("did you mean `{near}` for `{word}`?"))
            }
            _ => None,
        }
    }

    fn omission(&self) -> Option<&'static str> {
        match self.rule {
            _ if matches!(self.unended(), Some(Unended::Entry)) && self.found == ":" => {
                Some("the declaration before this one may lack its `;`")
            }
            Rule::no_semicolon if self.starts_line() => Some("end the line with `;`"),
            Rule::no_semicolon if self.found.starts_with(is_word) => {
                Some("a `;` or an operator is missing before this")
            }
            Rule::want_close_paren | Rule::want_close_bracket if self.found.starts_with(is_word) => {
                Some("a `,` or an operator may be missing before this")
            }
            _ => None,
        }
    }
}
