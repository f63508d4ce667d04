//! `nut` with no command.

use crate::repl::{self, Repl};
use crate::{Error, Options};
use std::io::{BufRead, IsTerminal};

/// With piped input there are no prompts, and the exit code is that of the last entry that failed.
pub(super) fn run(sources: &[String], options: &Options) -> Result<(), Error> {
    let mut repl = Repl::new(options)?;
    if std::io::stdin().is_terminal() {
        return repl::converse(repl, sources);
    }
    sources.iter().try_for_each(|source| repl.load(source))?;
    let mut entry = String::new();
    for line in std::io::stdin().lock().split(b'\n') {
        let line = line.map_err(|error| Error::usage(format!("cannot read the input: {error}"), None))?;
        entry += &classes::decode(&line).text;
        let is_incomplete = repl.is_incomplete(&entry);
        entry.push('\n');
        if !is_incomplete && repl.enter(&std::mem::take(&mut entry))?.is_break() {
            break;
        }
    }
    let _ = repl.enter(&entry)?;
    repl.finish()?;
    repl.failure.map_or(Ok(()), |status| Err(Error::told(status)))
}
