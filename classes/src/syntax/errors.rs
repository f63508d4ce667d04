//! Finds the syntax error among the tokens, and puts it in the user's words.

use super::{Pair, Pairs, Rule};
use crate::{Diagnostic, Sources, Span};

const RESERVED: [&str; 7] = ["if", "fi", "do", "od", "nil", "true", "false"];

/// What is missing where a token of this rule stands, if it marks a fault.
fn expectation(rule: Rule) -> Option<&'static str> {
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
        Rule::want_name => "a name",
        Rule::want_od => "`od`",
        Rule::want_of => "`of`",
        Rule::want_open_brace => "`{`",
        Rule::want_quote => "a closing quote",
        Rule::want_relation => "an equation, a constraint or a procedure",
        Rule::want_section => "a section or `}`",
        Rule::want_statement => "a statement or a class",
        Rule::want_to => "`to`",
        Rule::want_value => "a value",
        Rule::unended_statement | Rule::unended_entry | Rule::unended_relation => "`;`",
        _ => return None,
    })
}

fn is_unended(rule: Rule) -> bool {
    matches!(rule, Rule::unended_statement | Rule::unended_entry | Rule::unended_relation)
}

/// The first token that marks something missing.
pub fn first_fault<'t>(pairs: &Pairs<'t>) -> Option<Pair<'t>> {
    pairs.clone().flatten().find(|pair| {
        let rule = pair.as_rule();
        expectation(rule).is_some() && !(is_unended(rule) && pair.get_input()[..pair.as_span().start()].ends_with('}'))
    })
}

/// The report for `fault`, one of the tokens of the text at `origin`.
pub fn explain(fault: &Pair, pairs: Pairs, sources: &Sources, origin: Span) -> Diagnostic {
    let (text, rule, mark) = (fault.get_input(), fault.as_rule(), fault.as_span().start());
    let unclosed = opener(fault, pairs);
    if let (Rule::want_quote, Some((_, start))) = (rule, unclosed) {
        return Diagnostic::error("this text is never closed", origin.part(start, start + 1))
            .with_help("end it with `'`; a quote inside a text is written `''`".to_owned());
    }
    let at = text.len() - skip_blanks(&text[mark..]).len();
    let found = first_token(&text[at..]);
    let slip = Slip { rule, before: &text[..at], found, rest: &text[at..] };
    let expected = expectation(rule).unwrap_or_default();
    let message = match found {
        "" => format!("expected {expected}, found the end of the text"),
        word if RESERVED.contains(&word) => format!("expected {expected}, found the reserved word `{word}`"),
        _ if found.starts_with(char::is_control) => format!("expected {expected}, found `{}`", found.escape_debug()),
        _ => format!("expected {expected}, found `{found}`"),
    };
    let help = slip.help();
    // What is missing at the end of a line is shown there, and not where the next line begins.
    let span = if found.is_empty() {
        let end = text.trim_end().len();
        origin.part(end, end)
    } else if is_unended(rule) && text[mark..at].contains('\n') && found.starts_with(char::is_alphanumeric) {
        origin.part(mark, mark)
    } else {
        origin.part(at, at + found.len())
    };
    let mut diagnostic = Diagnostic::error(message, span).with_help(help);
    if let Some((what, start)) = unclosed {
        diagnostic.notes.push(format!("the {what} at {} is still open", sources.place(origin.part(start, start))));
    }
    diagnostic
}

/// The construct that `fault` should have closed, and where it begins.
fn opener(fault: &Pair, pairs: Pairs) -> Option<(&'static str, usize)> {
    let what = match fault.as_rule() {
        Rule::want_close_brace => "`{`",
        Rule::want_close_bracket => "`[`",
        Rule::want_close_paren => "`(`",
        Rule::want_fi => "`if`",
        Rule::want_od => "loop",
        Rule::want_quote => "text",
        Rule::want_section => "class",
        _ => return None,
    };
    let earlier = pairs.flatten().take_while(|pair| pair != fault);
    let parent = earlier
        .filter(|pair| pair.as_span().end() == fault.as_span().end())
        .filter(|pair| pair.clone().into_inner().next_back().as_ref() == Some(fault))
        .last()?;
    Some((what, parent.as_span().start()))
}

fn skip_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(is_blank);
        let Some(comment) = text.strip_prefix('%') else { return text };
        text = comment.split_once(['%', '\n']).map_or("", |(_, rest)| rest);
    }
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\t'..=' ' | '\u{200B}'..='\u{200F}' | '\u{FEFF}')
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn first_token(text: &str) -> &str {
    const PAIRS: [&str; 12] = [":=", "<-", "->", "--", "||", "|-", "==", "/=", "!=", "//", "/*", ".."];
    let word: usize = text.chars().take_while(|&c| is_word(c)).take(40).map(char::len_utf8).sum();
    let length = match word {
        0 if PAIRS.iter().any(|pair| text.starts_with(pair)) => 2,
        0 => text.chars().next().map_or(0, char::len_utf8),
        _ => word,
    };
    &text[..length]
}

/// The surroundings of a fault, from which the usual slips are recognized.
struct Slip<'t> {
    rule: Rule,
    before: &'t str,
    found: &'t str,
    rest: &'t str,
}

impl Slip<'_> {
    fn help(&self) -> Option<String> {
        let fixed = self.foreign_symbol().or_else(|| self.foreign_word()).or_else(|| self.misplaced());
        fixed.map(str::to_owned).or_else(|| self.misspelt()).or_else(|| self.omission().map(str::to_owned))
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
        Some(match (self.rule, self.found) {
            (Rule::unended_statement | Rule::want_assign | Rule::want_to, "=") => "an assignment is written `:=`",
            (Rule::unended_entry | Rule::want_colon, "=" | ":=") => {
                "declare it as `x: num;`, and give it a value in an `init` section: `init x := 1;`"
            }
            (Rule::unended_relation, ":=") => {
                "an equation is written with `=`; a first value goes in an `init` section"
            }
            (Rule::unended_relation, "=") => "an equation has one `=`; end each equation with `;`",
            (_, "=") => "a comparison is written `==`",
            (Rule::want_section, "class") => "the class before this one lacks its `}`",
            (Rule::want_name, word) if RESERVED.contains(&word) => "choose another name",
            (Rule::want_arrow, "{") => {
                "a branch is `condition -> statements`, and a procedure is `inputs -> outputs { ... }`"
            }
            _ => return None,
        })
    }

    fn misspelt(&self) -> Option<String> {
        const SECTIONS: [&str; 8] = ["var", "vir", "rel", "alias", "init", "super", "guess", "on"];
        let after_number = self.previous_word().starts_with(|c: char| c.is_ascii_digit());
        if after_number && !self.starts_line() && self.found.starts_with(char::is_alphabetic) {
            let is_closer = RESERVED.contains(&self.found) || SECTIONS.contains(&self.found);
            let is_assigned = self.rest[self.found.len()..].trim_start().starts_with(':');
            if !is_closer && !is_assigned {
                return Some(format!("to multiply, write `* {}`; a unit stands in square brackets", self.found));
            }
        }
        match self.rule {
            Rule::want_section if !self.found.is_empty() => {
                Some(format!("the sections are `{}`", SECTIONS.join("`, `")))
            }
            Rule::unended_statement if SECTIONS.contains(&self.previous_word()) && !self.starts_line() => Some(
                format!("`{}` begins a section, which stands directly in `class Name {{ ... }}`", self.previous_word()),
            ),
            Rule::want_colon | Rule::unended_relation | Rule::unended_statement if !self.starts_line() => {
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
            Rule::unended_entry if self.found == ":" => Some("the declaration before this one may lack its `;`"),
            rule if is_unended(rule) && self.starts_line() => Some("end the line with `;`"),
            rule if is_unended(rule) && self.found.starts_with(is_word) => {
                Some("a `;` or an operator is missing before this")
            }
            Rule::want_close_paren | Rule::want_close_bracket if self.found.starts_with(is_word) => {
                Some("a `,` or an operator may be missing before this")
            }
            _ => None,
        }
    }
}
