//! The REPL: entries and commands over one machine.

mod calculator;
mod commands;
mod editor;
mod save;

pub(crate) use editor::converse;

use crate::{Error, Model, Options, Status, terminal};
use classes::{Catalog, Context, Diagnostic, Loaded, Preamble};
use runtime::Machine;
use std::ops::ControlFlow;

pub(crate) struct Repl {
    /// Its engine and its scope are those of every entry.
    start: Model,
    machine: Machine,
    /// The `use` and `unit` lines so far.
    preamble: Vec<Preamble>,
    /// The status of the last entry that failed.
    pub failure: Option<Status>,
}

impl Repl {
    pub fn new(options: &Options) -> Result<Self, Error> {
        let start = Model::from_text("input", "", options)?;
        Ok(Self { machine: terminal::machine(&start.engine), start, preamble: Vec::new(), failure: None })
    }

    /// Takes in the classes of a source, and runs its main program.
    pub fn load(&mut self, source: &str) -> Result<(), Error> {
        let is_library = crate::libraries::LIBRARIES.iter().any(|(name, _)| *name == source)
            && !std::path::Path::new(source).exists();
        match is_library {
            true => {
                self.perform(false, |catalog, context| catalog.load_text("input", &format!("use {source};"), context))
            }
            false => self.perform(false, |catalog, context| catalog.load(source, context)),
        }
    }

    fn perform(
        &mut self,
        interactive: bool,
        load: impl FnOnce(&mut Catalog, Context) -> Result<Loaded, Vec<Diagnostic>>,
    ) -> Result<(), Error> {
        let (engine, scope) = (self.start.engine.clone(), self.start.scope);
        let known = engine.catalog().class_count();
        let model = Model::extend(&engine, interactive, |catalog| {
            load(catalog, Context::Entry(scope)).inspect(|loaded| self.preamble.extend(loaded.preamble.iter().cloned()))
        });
        let model = terminal::warned(model?);

        if engine.catalog().class_count() > known {
            let notes = self.machine.migrate(scope).map_err(|fault| model.error(&fault))?;
            notes.iter().for_each(|note| terminal::tell(&format!("note: {note}")));
        }
        self.machine.run(&model.program).and_then(|()| self.machine.run_due()).map_err(|fault| model.error(&fault))
    }

    /// Whether `text` is the start of an entry that more lines must finish.
    pub fn is_incomplete(&self, text: &str) -> bool {
        !text.trim_start().starts_with(':') && self.start.engine.catalog().is_incomplete(text)
    }

    /// Runs an entry or a command, and tells of any failure. Only a closed output is passed on.
    pub fn enter(&mut self, text: &str) -> Result<ControlFlow<()>, Error> {
        self.start.engine.cancellation().withdraw();
        let outcome = match text.trim().strip_prefix(':') {
            Some(command) => self.command(command),
            None if matches!(text.trim(), "exit" | "quit") => Ok(ControlFlow::Break(())),
            None if let Some(topic) = self.help_topic(text) => self.help(topic).map(ControlFlow::Continue),
            None if let Some((value, unit)) = self.conversion(text) => {
                self.convert(value, unit).map(ControlFlow::Continue)
            }
            None => self
                .perform(true, |catalog, context| catalog.load_text("input", text, context))
                .map(ControlFlow::Continue),
        };
        self.told(outcome.and_then(|flow| Ok(terminal::flush().map(|()| flow)?)))
    }

    /// Ends piped input as a main program ends.
    pub fn finish(&mut self) -> Result<(), Error> {
        let outcome = self.machine.finish().map_err(|fault| self.start.error(&fault));
        self.told(outcome.map(ControlFlow::Continue)).map(drop)
    }

    pub fn told(&mut self, outcome: Result<ControlFlow<()>, Error>) -> Result<ControlFlow<()>, Error> {
        match outcome {
            Err(error) if error.status() != Status::Closed => {
                terminal::tell(&error.report(terminal::has_colour()));
                self.failure = Some(error.status());
                Ok(ControlFlow::Continue(()))
            }
            outcome => outcome,
        }
    }
}
