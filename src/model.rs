//! Loading a source.

use crate::Error;
use crate::libraries::LIBRARIES;
use classes::{Catalog, ClassId, Context, Diagnostic, Files, Limits, Loaded, ScopeId, Severity};
use runtime::{Engine, Fault, Program, Settings};
use std::sync::Arc;

/// How sources are read and run.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) files: Files,
    pub(crate) limits: Limits,
    pub(crate) settings: Settings,
}

impl Default for Options {
    /// The command's defaults: `use` looks on `NUT_PATH`, and then among the embedded libraries.
    fn default() -> Self {
        let search =
            std::env::var_os("NUT_PATH").map(|path| std::env::split_paths(&path).collect()).unwrap_or_default();
        Self {
            files: Files { search, libraries: LIBRARIES, root: None },
            limits: Limits::default(),
            settings: Settings::default(),
        }
    }
}

/// The checked classes and the main program of a source. Threads can share one, and clones are cheap.
#[derive(Clone)]
pub struct Model {
    pub(crate) engine: Arc<Engine>,
    pub(crate) scope: ScopeId,
    pub(crate) program: Program,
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

    fn read(
        options: &Options,
        load: impl FnOnce(&mut Catalog) -> Result<Loaded, Vec<Diagnostic>>,
    ) -> Result<Self, Error> {
        Self::extend(&Engine::new(Catalog::new(options.files.clone(), options.limits), options.settings), false, load)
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
            Ok(program) if found.iter().all(|diagnostic| diagnostic.severity == Severity::Warning) => {
                Ok(Self { engine: engine.clone(), scope: loaded.scope, program, warnings: found })
            }
            _ => Err(fail(found)),
        }
    }

    /// A report of each thing that is doubtful in the source.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.iter().map(|warning| warning.render(self.engine.catalog().sources(), false)).collect()
    }

    /// The class called `name` or `package.name`.
    pub(crate) fn class(&self, name: &str) -> Result<ClassId, Error> {
        let (package, name) = name.rsplit_once('.').map_or((None, name), |(package, name)| (Some(package), name));
        self.engine.catalog().find(self.scope, package, name).map_err(|error| self.error(&error.into()))
    }

    pub(crate) fn error(&self, fault: &Fault) -> Error {
        Error::new(fault, self.engine.catalog().sources())
    }
}
