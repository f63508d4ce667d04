//! The REPL.

use super::terminal;
use crate::{Error, Model, Options, Status};
use classes::Context;
use std::io::{BufRead, IsTerminal};

pub(super) fn run(sources: &[String], options: &Options) -> Result<(), Error> {
    let start = Model::from_text("input", "", options)?;
    let (engine, context) = (&start.engine, Context::Entry(start.scope));
    let mut machine = terminal::machine(engine);
    let mut perform = |model: Result<Model, Error>| {
        let model = terminal::warned(model?);
        machine.run(&model.program).map_err(|fault| model.error(&fault))
    };
    for source in sources {
        perform(Model::extend(engine, false, |catalog| catalog.load(source, context)))?;
    }
    let mut lines = std::io::stdin().lock().split(b'\n');
    let mut entry = String::new();
    loop {
        if std::io::stdin().is_terminal() {
            eprint!("{}", if entry.is_empty() { "> " } else { "  " });
        }
        let line = lines.next().transpose()?;
        entry.extend(line.iter().map(|line| String::from_utf8_lossy(line) + "\n"));
        if line.is_some() && engine.catalog().is_incomplete(&entry) {
            continue;
        }
        let text = std::mem::take(&mut entry);
        match perform(Model::extend(engine, true, |catalog| catalog.load_text("input", &text, context))) {
            Err(error) if error.status() == Status::Closed => return Err(error),
            Err(error) => terminal::tell(&error.report(terminal::has_colour())),
            Ok(()) => terminal::flush()?,
        }
        if line.is_none() {
            return Ok(());
        }
    }
}
