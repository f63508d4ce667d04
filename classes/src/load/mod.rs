//! Reads a source with all that it uses, names their classes, and has them checked together.

mod complex;
mod decode;
mod definitions;
mod laws;
mod locate;
mod measured;
mod snapshot;
mod table;

pub(crate) use decode::normalize;
pub use decode::{Decoded, decode};
pub use laws::LOOSE_LAWS;
pub(crate) use locate::Origin;
pub use locate::nut_files;
pub use snapshot::{Snapshot, Storage};

use crate::ast::Block;
use crate::check::{self, Draft};
use crate::diagnostic::MAX_REPORTS;
use crate::registry::Registry;
use crate::syntax::tree::{ClassText, File, FunLine, TableLine, UnitLine, Use};
use crate::syntax::{self, Statements};
use crate::{
    Class, ClassId, Context, Diagnostic, Files, Fun, Limits, Loaded, Preamble, ScopeId, Severity, Sources, Span,
};
use hashbrown::HashMap;
use locate::Package;
use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Enters a text that does not come from a file.
pub(crate) fn add_text(sources: &mut Sources, name: &str, text: &str, limits: &Limits) -> Result<Span, Diagnostic> {
    if text.len() > limits.file_size { Err(limits.too_long(name)) } else { Ok(sources.add(name, normalize(text))) }
}

/// A text that is being loaded.
#[derive(Clone)]
struct Site {
    scope: ScopeId,
    origin: Origin,
    /// Where its `use` lines look first; a library has none.
    folder: Option<PathBuf>,
}

/// One load. Packages may use each other in a cycle, so all are read before any is checked.
pub(crate) struct Loader<'c> {
    files: &'c Files,
    limits: &'c Limits,
    sources: &'c mut Sources,
    registry: &'c mut Registry,
    context: Context,
    /// Classes with lower ids come from earlier loads.
    first_new: ClassId,
    drafts: Vec<Draft>,
    uses: VecDeque<(Site, Use)>,
    units: Vec<(ScopeId, UnitLine)>,
    followed: Vec<(ScopeId, Preamble)>,
    funs: Vec<Arc<Fun>>,
    tables: Vec<(Site, TableLine)>,
    mentions_complex: bool,
    redefined: Vec<ClassId>,
    /// Whether a function or a table of the REPL is defined again.
    replaces_definitions: bool,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl<'c> Loader<'c> {
    pub fn new(
        files: &'c Files,
        limits: &'c Limits,
        sources: &'c mut Sources,
        registry: &'c mut Registry,
        context: Context,
    ) -> Self {
        Self {
            first_new: ClassId(registry.classes.len() as u32),
            files,
            limits,
            sources,
            registry,
            context,
            drafts: Vec::new(),
            uses: VecDeque::new(),
            units: Vec::new(),
            followed: Vec::new(),
            funs: Vec::new(),
            tables: Vec::new(),
            mentions_complex: false,
            redefined: Vec::new(),
            replaces_definitions: false,
            errors: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub fn load(&mut self, source: &str) -> Result<Loaded, Vec<Diagnostic>> {
        let package = self.files.source(source, &self.here()).map_err(|error| vec![error])?;
        let scope = self.main_scope(&package.name());
        // What the user names is read afresh, since it may have been edited.
        if let Package::Folder(_, files) = &package {
            for file in files {
                self.registry.packages.remove(&self.files.origin(file));
            }
        }
        let main = self.read_package(&package, scope);
        self.finish(scope, main)
    }

    pub fn load_text(&mut self, name: &str, text: &str) -> Result<Loaded, Vec<Diagnostic>> {
        let span = add_text(self.sources, name, text, self.limits).map_err(|error| vec![error])?;
        let path = self.here().join(name);
        let scope = self.main_scope(&locate::stem(&path));
        let is_library = self.files.libraries.iter().any(|&(own, source)| source == text && name == format!("<{own}>"));
        let folder = (!is_library).then(|| path.parent().unwrap_or(&path).to_owned());
        let site = Site { scope, origin: self.files.origin(&path), folder };
        let statements = if self.context == Context::File { Statements::Calls } else { Statements::Any };
        let main = self.read_text(span, site, statements);
        self.finish(scope, main)
    }

    /// The folder of a text whose name has none.
    fn here(&self) -> PathBuf {
        self.files.root.clone().unwrap_or_default()
    }

    fn main_scope(&mut self, name: &str) -> ScopeId {
        match self.context {
            Context::File => self.registry.add_scope(name),
            Context::Entry(scope) => scope,
        }
    }

    /// Gives the package's classes to `scope`, and returns its main program.
    fn read_package(&mut self, package: &Package, scope: ScopeId) -> Block {
        match package {
            Package::File(path) => self.read_file(path, scope),
            Package::Library(name, text) => {
                self.registry.scope_mut(scope).is_library = true;
                let span = self.sources.add(&format!("<{name}>"), normalize(text));
                self.read_text(
                    span,
                    Site { scope, origin: package.origin(self.files), folder: None },
                    Statements::Calls,
                )
            }
            Package::Folder(_, files) => {
                self.registry.packages.insert(package.origin(self.files), scope);
                for file in files {
                    match self.registry.packages.get(&self.files.origin(file)) {
                        Some(&earlier) => self.share(earlier, scope),
                        None => drop(self.read_file(file, scope)),
                    }
                }
                Block::new()
            }
        }
    }

    /// Gives a folder the classes, units, functions and tables of one of its files that was loaded alone.
    fn share(&mut self, file: ScopeId, folder: ScopeId) {
        let (funs, tables) = (self.registry.scope(file).funs.clone(), self.registry.scope(file).tables.clone());
        let scope = self.registry.scope_mut(folder);
        scope.shared.push(file);
        scope.funs.extend(funs);
        scope.tables.extend(tables);
        for id in self.registry.scope(file).own.clone() {
            self.bind(folder, id);
        }
    }

    fn read_file(&mut self, path: &Path, scope: ScopeId) -> Block {
        let decoded = match self.files.read(path, self.limits) {
            Ok(bytes) => decode(&bytes),
            Err(error) => {
                self.errors.push(error);
                return Block::new();
            }
        };
        let name = path.display().to_string();
        if let Some(doubt) = decoded.doubt {
            let warning = Diagnostic::new(Severity::Warning, format!("`{name}` {doubt}"), None);
            self.warnings.push(warning.with_help("save it as UTF-8".to_owned()));
        }
        let span = self.sources.add(&name, decoded.text);
        let site = Site { scope, origin: self.files.origin(path), folder: path.parent().map(Path::to_owned) };
        self.read_text(span, site, Statements::Calls)
    }

    fn read_text(&mut self, span: Span, site: Site, statements: Statements) -> Block {
        self.registry.packages.insert(site.origin.clone(), site.scope);
        let file = syntax::parse_file(self.sources, span, statements, self.limits).unwrap_or_else(|errors| {
            self.errors.extend(errors);
            Default::default()
        });
        self.mentions_complex |= complex::is_mentioned(self.sources.text(span));
        self.enter(file, &site)
    }

    /// Takes in what a text defines and uses, and returns its main program.
    fn enter(&mut self, file: File, site: &Site) -> Block {
        self.warnings.extend(file.warnings);
        self.tables.extend(file.tables.into_iter().map(|line| (site.clone(), line)));
        self.units.extend(file.units.into_iter().map(|line| (site.scope, line)));
        for FunLine { name, parameters, body, whole } in file.funs {
            self.define_fun(Fun { name, parameters, body, scope: site.scope, whole });
        }
        for class in file.classes {
            self.declare(class, site.scope);
        }
        self.uses.extend(file.uses.into_iter().map(|line| (site.clone(), line)));
        file.main
    }

    fn declare(&mut self, text: ClassText, scope: ScopeId) {
        let id = ClassId(self.registry.classes.len() as u32);
        self.registry.classes.push(Arc::new(Class::named(&text.name, text.whole, scope)));
        self.bind(scope, id);
        self.drafts.push(Draft { id, scope, text, supers: Vec::new() });
    }

    fn bind(&mut self, scope: ScopeId, id: ClassId) {
        let Class { name, span, .. } = &**self.registry.class(id);
        let name = name.clone();
        match self.registry.scope(scope).get(&name).filter(|&old| old != id) {
            Some(old) if old < self.first_new && self.context == Context::Entry(scope) => self.redefined.push(old),
            Some(old) => {
                let mut error = Diagnostic::error(format!("the class `{name}` is defined twice"), *span);
                error.notes.push(format!("the other is at {}", self.sources.place(self.registry.class(old).span)));
                self.errors.push(error);
            }
            None => {}
        }
        self.registry.scope_mut(scope).bind(name, id);
    }

    fn follow(&mut self, site: &Site, line: &Use) {
        let (name, folder) = (&line.target.text, site.folder.as_deref());
        let (found, what) = match line.quoted {
            true => (self.files.quoted(name, folder), "file"),
            false => (self.files.named(name, folder, Some(&site.origin)), "package"),
        };
        let Some(package) = found else {
            let error = self.files.missing(name, what, folder);
            return self.errors.push(Diagnostic { span: Some(line.target.span), ..error });
        };
        let used = if let Package::File(path) = &package {
            Preamble::File(path.clone())
        } else {
            Preamble::Package(name.clone())
        };
        self.followed.push((site.scope, used));
        let label = package.name();
        let scope = self.registry.packages.get(&package.origin(self.files)).copied().unwrap_or_else(|| {
            let scope = self.registry.add_scope(&label);
            self.read_package(&package, scope);
            scope
        });
        let used = &mut self.registry.scope_mut(site.scope).used;
        let entry = (label.into(), scope);
        if !used.contains(&entry) {
            used.push(entry);
        }
    }

    /// Drafts again the classes of `scope` that build on a class that this load redefines.
    fn renew_dependents(&mut self, scope: ScopeId) {
        let mut dependents: HashMap<ClassId, Vec<ClassId>> = HashMap::new();
        for &id in self.registry.scope(scope).own.iter().filter(|&&id| id < self.first_new) {
            for &base in &self.registry.class(id).details.builds_on {
                dependents.entry(base).or_default().push(id);
            }
        }
        while let Some(old) = self.redefined.pop() {
            for id in dependents.remove(&old).unwrap_or_default() {
                if self.registry.scope(scope).get(&self.registry.class(id).name) == Some(id) {
                    self.draft_again(id, scope);
                }
            }
        }
    }

    fn draft_again(&mut self, id: ClassId, scope: ScopeId) {
        match syntax::parse_file(self.sources, self.registry.class(id).details.whole, Statements::Calls, self.limits) {
            Ok(file) => file.classes.into_iter().for_each(|text| self.declare(text, scope)),
            Err(errors) => self.errors.extend(errors),
        }
    }

    fn end_stage(&mut self) -> Result<(), Vec<Diagnostic>> {
        self.errors.truncate(MAX_REPORTS);
        if self.errors.is_empty() { Ok(()) } else { Err(std::mem::take(&mut self.errors)) }
    }

    fn finish(&mut self, scope: ScopeId, main: Block) -> Result<Loaded, Vec<Diagnostic>> {
        while let Some((site, line)) = self.uses.pop_front().filter(|_| self.errors.len() < MAX_REPORTS) {
            self.follow(&site, &line);
        }
        self.end_stage()?;
        crate::units::define(self.registry, self.sources, &self.units).map_err(|error| vec![error])?;
        for (site, line) in std::mem::take(&mut self.tables) {
            if let Err(error) = self.define_table(&site, &line) {
                self.errors.push(error);
            }
        }
        if self.replaces_definitions {
            self.renew_users(scope);
        }
        if !self.redefined.is_empty() {
            self.renew_dependents(scope);
        }
        if self.mentions_complex || !self.registry.complex.is_empty() {
            self.draft_complex(scope);
        }
        self.end_stage()?;
        // A REPL's scope goes on changing, so no later `use` may take it for a package.
        if self.context != Context::File {
            self.registry.packages.retain(|_, package| *package != scope);
        }
        let mut warnings = std::mem::take(&mut self.warnings);
        let drafts = std::mem::take(&mut self.drafts);
        warnings.extend(check::check(self.registry, drafts, &self.funs, self.sources, self.limits)?);
        let whole = |line: &UnitLine| line.value.as_ref().map_or(line.name.span, |value| line.name.span.to(value.span));
        let units =
            self.units.iter().map(|(scope, line)| (*scope, Preamble::Unit(line.name.text.clone(), whole(line))));
        let preamble =
            self.followed.drain(..).chain(units).filter(|(own, _)| *own == scope).map(|(_, line)| line).collect();
        Ok(Loaded { scope, main, warnings, preamble })
    }
}
