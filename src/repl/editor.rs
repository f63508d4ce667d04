//! The REPL at a terminal: line editing, history, colour and completion.

use super::Repl;
use super::commands::COMMANDS;
use crate::libraries::LIBRARIES;
use crate::{Error, describe, terminal};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor};
use std::borrow::Cow;
use std::cell::RefCell;
use std::path::PathBuf;

#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "class", "super", "var", "vir", "rel", "alias", "init", "guess", "use", "unit", "new", "spawn", "send", "wait", "await",
    "become", "terminate", "grab", "watch", "todo", "keep", "if", "fi", "do", "od", "for", "exit", "subtask", "true", "false",
    "nil", "num", "integer", "bool", "text", "prog", "any", "array",
];

struct Helper<'r>(&'r RefCell<Repl>);

fn is_name(letter: char) -> bool {
    letter.is_alphanumeric() || "_#".contains(letter)
}

/// The name with dots that `text` ends in.
fn last_path(text: &str) -> &str {
    &text[text.trim_end_matches(|letter| is_name(letter) || letter == '.').len()..]
}

/// The words that may stand at the end of `before`, and where the word that is being typed starts.
fn candidates(repl: &mut Repl, before: &str) -> (usize, Vec<String>) {
    let start = before.trim_end_matches(is_name).len();
    let (earlier, typed) = before.split_at(start);
    let holder = last_path(earlier).strip_suffix('.');
    let call = earlier
        .rsplit_once('(')
        .filter(|(_, inside)| !inside.contains(')'))
        .and_then(|(call, _)| last_path(call).rsplit_once('.'));
    let goals_of = call
        .filter(|(_, name)| matches!(*name, "compute" | "produce" | "minimize" | "maximize"))
        .map(|(object, _)| object);
    let amended = earlier
        .rsplit_once("new ")
        .or(earlier.rsplit_once("spawn "))
        .and_then(|(_, rest)| repl.start.class(rest.split_once(' ')?.0).ok());
    let mut words: Vec<String> = match (goals_of, holder) {
        _ if earlier.trim_start() == ":" => COMMANDS.iter().map(|(name, ..)| (*name).to_owned()).collect(),
        _ if earlier.trim() == "use" => LIBRARIES.iter().map(|(name, _)| (*name).to_owned()).collect(),
        (Some(object), _) => {
            let names = repl.machine.names_in(&holder.map_or(object.to_owned(), |holder| format!("{object}.{holder}")));
            names.into_iter().filter(|(_, is_relation)| !is_relation).map(|(name, _)| name).collect()
        }
        (None, Some(holder)) => repl
            .machine
            .names_in(holder)
            .into_iter()
            .map(|(name, is_relation)| name + if is_relation { "(" } else { "" })
            .collect(),
        _ if let Some(class) = amended.filter(|_| !earlier.trim_end().ends_with('=')) => {
            repl.start.engine.catalog().class(class).members.iter().map(|member| member.name.to_string()).collect()
        }
        _ => {
            let named = describe::summaries(&repl.start, true)
                .into_iter()
                .chain(repl.machine.variables())
                .map(|(name, _)| name);
            let standard = runtime::functions()
                .iter()
                .map(|name| format!("{name}("))
                .chain(KEYWORDS.iter().map(|word| (*word).to_owned()));
            named.chain(standard.filter(|_| !typed.is_empty())).collect()
        }
    };
    words.retain(|word| word.starts_with(typed));
    words.sort_unstable();
    words.dedup();
    (start, words)
}

impl Completer for Helper<'_> {
    type Candidate = Pair;

    fn complete(&self, line: &str, position: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        if line.starts_with(":load ") || line.starts_with(":save ") {
            return FilenameCompleter::new().complete_path(line, position);
        }
        let (start, words) = candidates(&mut self.0.borrow_mut(), &line[..position]);
        Ok((start, words.into_iter().map(|word| Pair { display: word.clone(), replacement: word }).collect()))
    }
}

impl Highlighter for Helper<'_> {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let (mut painted, mut rest) = (String::new(), line);
        while let Some(first) = rest.chars().next() {
            let until = |ends: &[char]| rest[1..].find(ends).map_or(rest.len(), |at| at + 2);
            let word = rest.len() - rest.trim_start_matches(is_name).len();
            let (length, colour) = match first {
                '%' => (until(&['%', '\n']), "2"),
                '\'' => (until(&['\'']), "32"),
                '0'..='9' => (word + usize::from(classes::is_percent_sign(rest, word)), "36"),
                _ if KEYWORDS.contains(&&rest[..word]) => (word, "35"),
                _ => (word.max(first.len_utf8()), ""),
            };
            let piece;
            (piece, rest) = rest.split_at(length);
            painted.push_str(&if colour.is_empty() {
                piece.to_owned()
            } else {
                format!("\x1b[{colour}m{piece}\x1b[0m")
            });
        }
        painted.into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}

impl Validator for Helper<'_> {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if self.0.borrow().is_incomplete(context.input()) {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

impl rustyline::hint::Hinter for Helper<'_> {
    type Hint = String;
}

impl rustyline::Helper for Helper<'_> {}

fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let folder = state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("nut");
    std::fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

/// Reads entries from the terminal until the user leaves, after loading `sources`.
pub(crate) fn converse(repl: Repl, sources: &[String]) -> Result<(), Error> {
    let unusable = |error: ReadlineError| Error::usage(format!("cannot use the terminal: {error}"), None);
    let (cancellation, repl) = (repl.start.engine.cancellation().clone(), RefCell::new(repl));
    // A second Ctrl-C ends what the first could not stop.
    let stop = move || {
        if cancellation.request(None) {
            std::process::exit(130)
        }
    };
    ctrlc::set_handler(stop).map_err(|error| Error::usage(format!("cannot catch Ctrl-C: {error}"), None))?;
    let colours = if terminal::has_colour() { rustyline::ColorMode::Enabled } else { rustyline::ColorMode::Disabled };
    let config = Config::builder().completion_type(CompletionType::List).auto_add_history(true).color_mode(colours);
    let mut editor =
        Editor::<Helper, FileHistory>::with_config(config.max_history_size(2000).map_err(unusable)?.build())
            .map_err(unusable)?;
    editor.set_helper(Some(Helper(&repl)));
    // The REPL works without a history that lasts.
    let history = history_file();
    history.iter().for_each(|file| drop(editor.load_history(file)));
    terminal::tell(concat!("nut ", env!("CARGO_PKG_VERSION"), "; :help lists the commands"));
    for source in sources {
        let outcome = repl.borrow_mut().load(source);
        let _ = repl.borrow_mut().told(outcome.map(std::ops::ControlFlow::Continue))?;
    }
    loop {
        let entry = match editor.readline("> ") {
            Ok(entry) => entry,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(unusable(error)),
        };
        history.iter().for_each(|file| drop(editor.append_history(file)));
        if repl.borrow_mut().enter(&entry)?.is_break() {
            return Ok(());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn completion_offers_what_fits_the_place() {
        let mut repl = Repl::new(&crate::Options::default()).unwrap();
        drop(repl.enter(
            "class Wheel { var radius, rim: num; } class Cart { var wheel: Wheel; weight: num; } cart := new Cart",
        ));
        let mut offers = |before| candidates(&mut repl, before).1.join(" ");
        assert_eq!(offers("x := new Wh"), "Wheel");
        assert_eq!(offers("x := new Wheel r"), "radius rim");
        assert_eq!(offers("1 + cart.wheel.ra"), "radius");
        assert_eq!(offers("cart.com"), "compute(");
        assert_eq!(offers("cart.compute(weight, wheel.ri"), "rim");
        assert_eq!(offers(":d"), "describe");
        assert_eq!(offers("sq"), "sqrt(");
    }
}
