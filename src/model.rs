//! Loading a source.

use crate::libraries::LIBRARIES;
use crate::printed::Printed;
use crate::{Error, Value};
use classes::{Catalog, ClassId, Context, Diagnostic, Files, Limits, Loaded, ScopeId, Severity};
use runtime::{Cancellation, Engine, Fault, Machine, MainProgram, Settings};
use std::sync::Arc;

/// How sources are read and run.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) files: Files,
    pub(crate) limits: Limits,
    pub(crate) settings: Settings,
    pub(crate) cancellation: Arc<Cancellation>,
}

impl Default for Options {
    /// The command's defaults: `use` looks on `NUT_PATH`, and then among the embedded libraries.
    fn default() -> Self {
        let search =
            std::env::var_os("NUT_PATH").map(|path| std::env::split_paths(&path).collect()).unwrap_or_default();
        Self {
            files: Files { search, libraries: LIBRARIES, ..Files::default() },
            limits: Limits::default(),
            settings: Settings::default(),
            cancellation: Arc::default(),
        }
    }
}

impl Options {
    /// Sets the part of the size of their terms within which two sides agree; the default is 1e-6.
    #[must_use]
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.settings.tolerance = if tolerance.is_nan() { self.settings.tolerance } else { tolerance.clamp(0.0, 0.5) };
        self
    }

    /// Ends any one run with [`Status::Limit`](crate::Status::Limit) after about this many loop rounds and calls.
    #[must_use]
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.settings.steps = Some(steps);
        self
    }

    /// Adds a folder in which `use` looks for packages.
    #[must_use]
    pub fn search(mut self, folder: impl Into<std::path::PathBuf>) -> Self {
        self.files.search.push(folder.into());
        self
    }
}

/// The checked classes and the main program of a source. Threads can share one, and clones are cheap.
#[derive(Clone)]
pub struct Model {
    pub(crate) engine: Arc<Engine>,
    pub(crate) scope: ScopeId,
    pub(crate) program: MainProgram,
    #[cfg_attr(not(feature = "binding"), expect(dead_code, reason = "only the front ends ask"))]
    pub(crate) has_main: bool,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Model {
    /// Loads a file, a folder or an embedded library. Its main program is not run.
    pub fn load(source: &str, options: &Options) -> Result<Self, Error> {
        Self::read(options, |catalog| catalog.load(source, Context::File))
    }

    /// Loads `text`; reports call it `name`.
    pub fn from_text(name: &str, text: &str, options: &Options) -> Result<Self, Error> {
        Self::read(options, |catalog| catalog.load_text(name, text, Context::File))
    }

    pub(crate) fn read(
        options: &Options,
        load: impl FnOnce(&mut Catalog) -> Result<Loaded, Vec<Diagnostic>>,
    ) -> Result<Self, Error> {
        let catalog = Catalog::new(options.files.clone(), options.limits);
        Self::extend(&Engine::new(catalog, options.settings, options.cancellation.clone()), false, load)
    }

    /// Loads into `engine`, and compiles what was loaded.
    pub(crate) fn extend(
        engine: &Arc<Engine>,
        interactive: bool,
        load: impl FnOnce(&mut Catalog) -> Result<Loaded, Vec<Diagnostic>>,
    ) -> Result<Self, Error> {
        let (known, loaded) = engine.extend(|catalog| (catalog.class_count(), load(catalog)));
        let catalog = engine.catalog();
        let fail = |diagnostics| Error::in_text(diagnostics, catalog.sources());
        let mut loaded = loaded.map_err(fail)?;
        let mut found = std::mem::take(&mut loaded.warnings);
        let program = engine.compile(&loaded, interactive);
        found.extend(
            program.as_ref().map_or_else(|fault| vec![fault.diagnostic().clone()], |program| program.warnings.clone()),
        );
        let mut own = catalog.classes(loaded.scope, false);
        own.retain(|class| class.0 as usize >= known);
        found.extend(engine.check(&own));
        match program {
            Ok(program) if found.iter().all(|diagnostic| diagnostic.severity == Severity::Warning) => Ok(Self {
                engine: engine.clone(),
                scope: loaded.scope,
                program,
                has_main: !loaded.main.is_empty(),
                warnings: found,
            }),
            _ => Err(fail(found)),
        }
    }

    /// A report of each thing that is doubtful in the source.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.iter().map(|warning| warning.render(self.engine.catalog().sources(), false)).collect()
    }

    /// Supplies the function of `c_fun name`, for this model and its clones.
    ///
    /// It gets the inputs and the weak parameters of the relation, with `Nil` for the one to be found,
    /// and returns the weak parameters and the outputs. An `Err` is a run-time error of the relation.
    pub fn register(
        &self,
        name: &str,
        function: impl Fn(&[Value]) -> Result<Vec<Value>, String> + Send + Sync + 'static,
    ) {
        self.engine.register(name, Arc::new(function));
    }

    /// Runs the main program, and returns what it printed.
    pub fn run(&self) -> Result<String, Error> {
        let printed = Printed::default();
        let mut machine = Machine::new(self.engine.clone(), Box::new(printed.clone()));
        machine.run(&self.program).and_then(|()| machine.finish()).map_err(|fault| self.error(&fault))?;
        Ok(printed.take())
    }

    /// The class called `name` or `package.name`.
    pub(crate) fn class(&self, name: &str) -> Result<ClassId, Error> {
        let (package, name) = name.rsplit_once('.').map_or((None, name), |(package, name)| (Some(package), name));
        self.engine.catalog().find(self.scope, package, name).map_err(|error| self.error(&error.into()))
    }

    #[cfg(feature = "binding")]
    pub(crate) fn layout(&self, class: &str) -> Result<Arc<runtime::Layout>, Error> {
        self.engine.layout(self.class(class)?).map_err(|fault| self.error(&fault))
    }

    /// The same where the units of `names` fix the dimensions that are open.
    #[cfg(feature = "binding")]
    pub(crate) fn measured(
        &self,
        layout: &Arc<runtime::Layout>,
        names: &[String],
    ) -> Result<Arc<runtime::Layout>, Error> {
        self.engine.measured(layout.clone(), self.scope, names).map_err(|fault| self.error(&fault))
    }

    /// The layout in which to look up what users name, elements of arrays too.
    pub(crate) fn names(&self, class: &str) -> Result<Arc<runtime::Layout>, Error> {
        self.engine.names(self.class(class)?).map_err(|fault| self.error(&fault))
    }

    pub(crate) fn error(&self, fault: &Fault) -> Error {
        let reason = self.engine.cancellation().reason_for(fault);
        Error::new(reason.as_ref().unwrap_or(fault), self.engine.catalog().sources())
    }
}
