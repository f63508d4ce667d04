//! Standard output and standard error.

use crate::runner::Runner;
use crate::{Error, Model, Query, files};
use classes::Diagnostic;
use runtime::{Engine, Host, Machine};
use std::cell::RefCell;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::sync::Arc;

thread_local! {
    /// Buffered unless a person is watching.
    static OUT: RefCell<(BufWriter<Stdout>, bool)> = RefCell::new((BufWriter::new(io::stdout()), io::stdout().is_terminal()));
}

/// Writes a line of results.
pub(crate) fn say(line: &str) -> io::Result<()> {
    OUT.with_borrow_mut(|(out, watched)| {
        writeln!(out, "{line}")?;
        if *watched { out.flush() } else { Ok(()) }
    })
}

pub(crate) fn flush() -> io::Result<()> {
    OUT.with_borrow_mut(|(out, _)| out.flush())
}

/// Writes to standard error, after all results so far. There is nowhere to report a failure of that.
pub(crate) fn tell(text: &str) {
    drop(flush());
    if !text.is_empty() {
        drop(writeln!(io::stderr(), "{}", text.trim_end()));
    }
}

pub(crate) fn has_colour() -> bool {
    io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

pub(crate) struct Terminal(pub Arc<Engine>);

impl Host for Terminal {
    fn print(&mut self, line: &str) -> io::Result<()> {
        say(line)
    }

    fn warn(&mut self, warning: &Diagnostic) {
        tell(&warning.render(self.0.catalog().sources(), has_colour()));
    }

    fn read_picture(&mut self, name: &str) -> io::Result<String> {
        files::read_picture(name.as_ref())
    }

    fn write_picture(&mut self, name: &str, svg: &str) -> io::Result<()> {
        files::write_picture(name.as_ref(), svg)
    }
}

/// A machine that writes here.
pub(crate) fn machine(engine: &Arc<Engine>) -> Machine {
    Machine::new(engine.clone(), Box::new(Terminal(engine.clone())))
}

/// The query on a machine of its own that writes here.
pub(crate) fn runner(query: &Query) -> Result<Runner, Error> {
    query.runner_with(machine(&query.model().engine))
}

/// Tells the warnings of a model that has just been loaded.
pub(crate) fn warned(model: Model) -> Model {
    for warning in &model.warnings {
        Terminal(model.engine.clone()).warn(warning);
    }
    model
}
