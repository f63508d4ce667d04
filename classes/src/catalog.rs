//! The classes that have been loaded, and the names by which each file knows them.

use crate::ast::{Block, ClassName, Expression, Path, TypeName};
use crate::load::{self, Loader};
use crate::registry::Registry;
use crate::{
    Class, ClassId, Diagnostic, Limits, Member, Model, Sizes, Sizing, Sources, Span, Type, Unfolding, Unit, check,
    dimensions, flatten, syntax, units,
};
use std::path::PathBuf;
use std::sync::Arc;

/// The class names that one file, package or REPL can see.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ScopeId(pub(crate) u32);

/// Where `use` looks for packages, after the folder of the file that has it.
#[derive(Clone, Debug, Default)]
pub struct Files {
    /// The folders of `NUT_PATH`.
    pub search: Vec<PathBuf>,
    /// Embedded packages, by name.
    pub libraries: &'static [(&'static str, &'static str)],
    /// If set, no file outside this folder and those of `search` is read.
    pub root: Option<PathBuf>,
    /// Texts that are read in place of the files at these canonical paths.
    pub drafts: Vec<(PathBuf, String)>,
    pub storage: crate::Storage,
}

/// How a text is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    /// A file: a scope of its own, and only calls may stand as statements.
    File,
    /// A REPL entry that extends a scope: any expression is a statement, and a class may be defined
    /// again, which gives it and the classes of the scope that build on it new ids.
    Entry(ScopeId),
}

/// The outcome of reading a source.
#[derive(Debug)]
pub struct Loaded {
    pub scope: ScopeId,
    pub main: Block,
    pub warnings: Vec<Diagnostic>,
    /// What the source itself uses and defines besides classes.
    pub preamble: Vec<Preamble>,
}

/// A `use`, `unit`, `fun` or `table` line.
#[derive(Clone, Debug)]
pub enum Preamble {
    /// A library or a folder, by its name.
    Package(crate::ast::Text),
    File(PathBuf),
    /// Its name, and its text after the word `unit`.
    Unit(crate::ast::Text, Span),
    /// Its name, and its whole text.
    Fun(crate::ast::Text, Span),
    /// Its name, and its file.
    Table(crate::ast::Text, PathBuf),
}

/// All loaded classes; cheap to clone. After a failed load it has the new texts and no other change.
///
/// ```
/// use classes::{Catalog, Context, Files, Limits, Unfolding};
///
/// let mut catalog = Catalog::new(Files::default(), Limits::default());
/// let text = "class Lens { var f, u, v: num; rel 1 / f = 1 / u + 1 / v; f > 0; }";
/// let loaded = catalog.load_text("lens.nut", text, Context::File).unwrap();
/// let lens = catalog.find(loaded.scope, None, "Lens")?;
/// let model = catalog.flatten(lens, &Unfolding::new())?;
/// assert_eq!((model.slot_count(), model.relation_count()), (3, 2));
/// # Ok::<(), classes::Diagnostic>(())
/// ```
#[derive(Clone, Debug)]
pub struct Catalog {
    files: Arc<Files>,
    limits: Limits,
    sources: Sources,
    registry: Arc<Registry>,
}

impl Catalog {
    pub fn new(files: Files, limits: Limits) -> Self {
        Self {
            files: Arc::new(files),
            limits: limits.attainable(),
            sources: Sources::default(),
            registry: Arc::default(),
        }
    }

    /// Lets equations call these functions too, like the [`PROGRAM_FUNCTIONS`](crate::PROGRAM_FUNCTIONS).
    pub fn with_functions(mut self, names: &'static [&'static str]) -> Self {
        Arc::make_mut(&mut self.registry).functions = names;
        self
    }

    /// Loads a file, a folder or a library. With [`Context::Entry`] its classes join that scope.
    pub fn load(&mut self, source: &str, context: Context) -> Result<Loaded, Vec<Diagnostic>> {
        self.transact(context, |loader| loader.load(source))
    }

    /// Loads `text` as if it were the file `name`.
    pub fn load_text(&mut self, name: &str, text: &str, context: Context) -> Result<Loaded, Vec<Diagnostic>> {
        self.transact(context, |loader| loader.load_text(name, text))
    }

    /// Loads laws, one on each line of these named texts, as the class [`LOOSE_LAWS`](crate::LOOSE_LAWS).
    pub fn load_laws(&mut self, texts: &[(String, String)]) -> Result<Loaded, Vec<Diagnostic>> {
        self.transact(Context::File, |loader| loader.load_laws(texts))
    }

    /// Whether `text` is the unfinished start of an entry, so that a REPL should read on.
    pub fn is_incomplete(&self, text: &str) -> bool {
        syntax::is_incomplete(&load::normalize(text), &self.limits)
    }

    /// Parses one expression, such as a value from the command line.
    pub fn parse_expr(&mut self, name: &str, text: &str) -> Result<Expression, Diagnostic> {
        let span = load::add_text(&mut self.sources, name, text, &self.limits)?;
        syntax::parse_expr(&self.sources, span, &self.limits)
    }

    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    pub fn class(&self, id: ClassId) -> &Arc<Class> {
        self.registry.class(id)
    }

    /// The classes of a scope: its own in written order, then, if asked for, the used ones.
    pub fn classes(&self, scope: ScopeId, with_used: bool) -> Vec<ClassId> {
        self.registry.visible(scope, with_used)
    }

    /// The name of the file or the package that a class comes from.
    pub fn package(&self, class: ClassId) -> &str {
        &self.registry.scope(self.class(class).scope()).name
    }

    /// Whether a scope is that of an embedded library.
    pub fn is_library(&self, scope: ScopeId) -> bool {
        self.registry.scope(scope).is_library
    }

    /// Looks a class up; the error, which has no span, offers the nearest name.
    pub fn find(&self, scope: ScopeId, package: Option<&str>, name: &str) -> Result<ClassId, Diagnostic> {
        self.registry.find(scope, package, name)
    }

    pub fn resolve(&self, scope: ScopeId, name: &ClassName) -> Result<ClassId, Diagnostic> {
        self.registry.resolve(scope, name)
    }

    pub fn resolve_type(&self, scope: ScopeId, name: &TypeName) -> Result<Type, Diagnostic> {
        self.registry.resolve_type(scope, name)
    }

    pub fn type_name(&self, class: &Type) -> String {
        self.registry.type_name(class)
    }

    /// The class of complex numbers, if any loaded text has one.
    pub fn complex(&self) -> Option<ClassId> {
        self.registry.plain_complex()
    }

    /// The function that a name, which stands at `span`, means in a scope.
    pub fn fun(&self, scope: ScopeId, name: &str, span: Span) -> Result<Option<&Arc<crate::Fun>>, Diagnostic> {
        self.registry.fun(scope, name, span)
    }

    /// The table that a name, which stands at `span`, means in a scope.
    pub fn table(&self, scope: ScopeId, name: &str, span: Span) -> Result<Option<&Arc<crate::DataTable>>, Diagnostic> {
        self.registry.table(scope, name, span)
    }

    /// The class of a component, with the formulas for the lengths of an array as they were written.
    pub fn declared_type(&self, class: &Class, member: &Member) -> String {
        let Some(lengths) = class.details.sized.iter().find_map(|schema| schema.lengths_of(&member.name)) else {
            return self.type_name(&member.class);
        };
        let lengths: Vec<_> = lengths.iter().map(|&length| self.sources.text(length)).collect();
        format!("array {} of {}", lengths.join(", "), self.type_name(member.class.innermost()))
    }

    /// Reads a unit, written without its brackets. An error has `span` for its place.
    pub fn unit(&self, scope: ScopeId, text: &str, span: Option<Span>) -> Result<Arc<Unit>, Diagnostic> {
        self.registry.unit(scope, text, span)
    }

    /// The sorted names of the units that a scope can see, with the common prefixes.
    pub fn units(&self, scope: ScopeId) -> Vec<String> {
        units::visible(&self.registry, scope)
    }

    /// The comment lines directly above a declaration, or else the comment that ends its line.
    pub fn documentation(&self, declaration: Span) -> Option<String> {
        self.sources.comment_on(declaration)
    }

    /// Lays a class out, in time linear in the size of the result.
    pub fn flatten(&self, class: ClassId, unfolding: &Unfolding) -> Result<Model, Diagnostic> {
        self.flatten_sized(class, unfolding, &Sizing::Whole)
    }

    /// The same, with the elements of arrays. Dimensions are worked out on a specimen, and so once for all sizes.
    pub fn flatten_sized(&self, class: ClassId, unfolding: &Unfolding, sizing: &Sizing) -> Result<Model, Diagnostic> {
        self.limits.with_stack(|| {
            let (mut model, joins) = flatten::lay_out(&self.registry, class, unfolding, sizing, &self.limits)?;
            let spread = match sizing {
                Sizing::Whole => Some(Sizes::default()),
                Sizing::Known(sizes) => Some(sizes.of_specimen()),
                Sizing::Specimen(_) => None,
            };
            if let Some(spread) = spread.filter(|_| model.is_indexed()) {
                let specimen = self.flatten_sized(class, unfolding, &Sizing::Specimen(spread))?;
                if !specimen.units.is_empty() {
                    model.take_units(&specimen);
                }
            } else if let Some(joins) = joins {
                model.units = dimensions::infer(&model, &joins, &unfolding.dimensions, &self.sources, &self.limits)?;
            }
            model.add_floors();
            Ok(model)
        })
    }

    /// The number of classes, which is one more than the highest id.
    pub fn class_count(&self) -> usize {
        self.registry.classes.len()
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The names that `all.part` stands for in a class.
    pub fn expand_all(&self, class: ClassId, part: &Path) -> Result<Vec<Path>, Diagnostic> {
        check::expand_all(&self.registry, class, part, &self.limits)
    }

    /// Loads into a copy of the registry, which replaces it only if all goes well.
    fn transact(
        &mut self,
        context: Context,
        work: impl FnOnce(&mut Loader) -> Result<Loaded, Vec<Diagnostic>>,
    ) -> Result<Loaded, Vec<Diagnostic>> {
        let mut registry = Registry::clone(&self.registry);
        let mut loader = Loader::new(&self.files, &self.limits, &mut self.sources, &mut registry, context);
        let loaded = self.limits.with_stack(|| work(&mut loader))?;
        let (registry, first) = (Arc::new(registry), self.class_count());
        let errors =
            self.limits.with_stack(|| dimensions::check_classes(&registry, first, &self.sources, &self.limits));
        if !errors.is_empty() {
            return Err(errors);
        }
        self.registry = registry;
        Ok(loaded)
    }
}
