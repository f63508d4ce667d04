//! The classes, and the caches of everything that is compiled from them.

use crate::code::{Code, Reg};
use crate::compile::{self, Passing, Setting};
use crate::fault::Result;
use crate::layout::Layout;
use crate::{Foreign, Settings};
use classes::ast::Text;
use classes::{Catalog, ClassId, Diagnostic, Law, LawKind, Loaded, NodeId, ScopeId, Severity, Shape, Span};
use hashbrown::HashMap;
use plans::layout::Precedence;
use plans::{Cache, Cancellation, Planner};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// An initialization.
pub(crate) struct InitCode {
    /// The part that runs it.
    pub owner: NodeId,
    pub code: Arc<Code>,
    /// Another name of its target, which has an initial value that this one has no right to replace.
    pub rival: Option<NodeId>,
}

/// A variable of the main program.
#[derive(Clone, Copy)]
struct Global {
    register: Reg,
    /// Whether any main program so far assigns to it.
    set: bool,
    /// The file whose classes and progs see it, if it is `shared`.
    shared_in: Option<ScopeId>,
}

/// A compiled main program or REPL entry.
#[derive(Clone)]
pub struct MainProgram {
    pub(crate) code: Arc<Code>,
    pub warnings: Vec<Diagnostic>,
}

/// What does not change while programs run.
pub struct Engine {
    pub(crate) planner: Arc<Planner>,
    pub settings: Settings,
    /// By the serial number of the layout.
    inits: Cache<u64, Arc<[InitCode]>>,
    /// By the address of the law, which the code keeps alive.
    relations: Cache<(usize, ClassId, Passing), Arc<Code>>,
    globals: Cache<Text, Global>,
    /// The registers of those that are `shared`.
    shared: Cache<Reg, ()>,
    foreign: Cache<String, Foreign>,
    /// The places of classes that a machine has warned of.
    doubted: Cache<Option<Span>, ()>,
    /// Whether any main program so far has definitions or watchers.
    is_live: AtomicBool,
}

impl Engine {
    pub fn new(catalog: Catalog, settings: Settings, cancellation: Arc<Cancellation>) -> Arc<Self> {
        let engine = Arc::new(Self {
            planner: Arc::new(Planner::new(
                catalog.with_functions(crate::functions()),
                settings.tolerance,
                settings.search,
                cancellation,
            )),
            settings,
            inits: Cache::default(),
            relations: Cache::default(),
            globals: Cache::default(),
            shared: Cache::default(),
            foreign: Cache::default(),
            doubted: Cache::default(),
            is_live: AtomicBool::new(false),
        });
        engine.planner.follower.get_or_init(|| Arc::new(crate::machine::Foresight(Arc::downgrade(&engine))));
        engine
    }

    pub fn catalog(&self) -> Arc<Catalog> {
        self.planner.catalog()
    }

    /// Loads more. Class ids are never reused, so what has been compiled stays valid.
    pub fn extend<T>(&self, load: impl FnOnce(&mut Catalog) -> T) -> T {
        self.planner.extend(load)
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// What stops the work of all its machines.
    pub fn cancellation(&self) -> &Arc<Cancellation> {
        &self.planner.cancellation
    }

    pub(crate) fn is_first_doubt(&self, span: Option<Span>) -> bool {
        self.doubted.lock().insert(span, ()).is_none()
    }

    /// Supplies the function of `c_fun name`.
    pub fn register(&self, name: &str, function: Foreign) {
        self.foreign.lock().insert(name.to_owned(), function);
    }

    pub(crate) fn foreign(&self, name: &str) -> Option<Foreign> {
        self.foreign.lock().get(name).cloned()
    }

    /// An equation turned around for one of its variables.
    pub fn invert(&self, equation: &Arc<solver::Equation>, unknown: solver::VarId) -> Arc<solver::Inversion> {
        self.planner.inverter.invert(equation, unknown)
    }

    /// The flat form of a class.
    pub fn layout(&self, class: ClassId) -> Result<Arc<Layout>> {
        self.planner.layout(class)
    }

    /// The same for reading names: an array has one element, to which every index leads.
    pub fn names(&self, class: ClassId) -> Result<Arc<Layout>> {
        self.planner.names(class)
    }

    /// The initializations that are to run. Those that are overruled are compiled too, for their errors.
    pub(crate) fn init_codes(&self, layout: &Layout) -> Result<Arc<[InitCode]>> {
        let compile_all = || {
            let mut codes: HashMap<_, Arc<Code>> = HashMap::new();
            let mut code = |init: &classes::Init| {
                let Shape::Object(class, _) = layout.model.shape(init.owner) else { return Ok(Arc::default()) };
                let key = (Arc::as_ptr(&init.value).addr(), init.target.clone(), class);
                if let Some(code) = codes.get(&key) {
                    return Ok(code.clone());
                }
                let output = compile::init(self.setting(&layout.catalog, init.scope, Some(class)), init)?;
                Ok(codes.entry(key).or_insert(Arc::new(output.code)).clone())
            };
            let all = layout.model.inits().iter().map(&mut code).collect::<Result<Vec<_>>>()?;
            let inits = layout.model.inits().iter().zip(all).zip(layout.precedences());
            let runs = |((init, code), precedence): ((&classes::Init, _), _)| match precedence {
                Precedence::Yields => None,
                Precedence::Prevails => Some(InitCode { owner: init.owner, code, rival: None }),
                Precedence::Contests(rival) => Some(InitCode { owner: init.owner, code, rival: Some(rival) }),
            };
            Ok(inits.filter_map(runs).collect())
        };
        self.inits.get_or(layout.serial, |_| compile_all())
    }

    pub(crate) fn relation(&self, law: &Arc<Law>, class: ClassId, passing: Passing) -> Result<Arc<Code>> {
        self.relations.get_or((Arc::as_ptr(law).addr(), class, passing), |_| {
            let catalog = self.catalog();
            Ok(Arc::new(compile::relation(self.setting(&catalog, law.scope, Some(class)), law, passing)?.code))
        })
    }

    pub(crate) fn setting<'a>(&'a self, catalog: &'a Catalog, scope: ScopeId, class: Option<ClassId>) -> Setting<'a> {
        Setting { engine: self, catalog, scope, class: class.map(|class| &**catalog.class(class)) }
    }

    /// Compiles the main program. An interactive one shows the value of each expression statement.
    pub fn compile(&self, loaded: &Loaded, interactive: bool) -> Result<MainProgram> {
        let catalog = self.catalog();
        let output = compile::main(self.setting(&catalog, loaded.scope, None), &loaded.main, interactive)?;
        Ok(MainProgram { code: Arc::new(output.code), warnings: output.warnings })
    }

    /// The errors and warnings of the programs inside classes, in order of place.
    pub fn check(&self, classes: &[ClassId]) -> Vec<Diagnostic> {
        let catalog = self.catalog();
        let mut outputs = Vec::new();
        for &class in classes {
            let procedures = catalog.class(class).laws.iter().filter(|law| matches!(law.kind, LawKind::Procedure(..)));
            let setting = |scope| self.setting(&catalog, scope, Some(class));
            outputs.extend(
                procedures.map(|law| compile::relation(setting(law.scope), law, Passing::Step).map(|o| o.warnings)),
            );
            let warnings = |(test, body): (Option<compile::Output>, compile::Output)| {
                test.into_iter().chain([body]).flat_map(|output| output.warnings).collect()
            };
            outputs.extend(
                catalog
                    .class(class)
                    .handlers
                    .iter()
                    .map(|handler| compile::handler(setting(handler.scope), handler).map(warnings)),
            );
        }
        let mut found: Vec<_> =
            outputs.into_iter().flat_map(|output| output.unwrap_or_else(|error| vec![error])).collect();
        found.sort_by_key(|diagnostic| diagnostic.span);
        found.dedup_by(|a, b| a.span == b.span && a.message == b.message);
        found
    }

    /// The layout in which the units of `names`, such as `radius[cm]`, fix the dimensions that are open.
    pub fn measured(&self, layout: Arc<Layout>, scope: ScopeId, names: &[String]) -> Result<Arc<Layout>> {
        self.planner.measured(layout, Some(scope), names)
    }

    /// The errors that show only when a class is laid out. One that is too large is passed over.
    pub fn check_layout(&self, class: ClassId) -> Option<Diagnostic> {
        let fault = self.layout(class).and_then(|layout| self.init_codes(&layout).map(drop)).err()?;
        Some(fault.diagnostic().clone()).filter(|diagnostic| diagnostic.severity != Severity::Limit)
    }

    /// The register of a variable of the main program; register 0 is no variable's.
    pub(crate) fn global(&self, name: &Text) -> Reg {
        let mut globals = self.globals.lock();
        let register = globals.len() as Reg + 1;
        globals.entry(name.clone()).or_insert(Global { register, set: false, shared_in: None }).register
    }

    /// Code that has been compiled may have taken the name for a variable of its own, and so is dropped.
    pub(crate) fn share(&self, name: &Text, scope: ScopeId) {
        let register = self.global(name);
        self.globals.lock().entry(name.clone()).and_modify(|global| global.shared_in = Some(scope));
        if self.shared.lock().insert(register, ()).is_none() {
            self.relations.lock().clear();
        }
    }

    pub(crate) fn shared(&self, name: &str, scope: ScopeId) -> Option<Reg> {
        self.globals.lock().get(name).filter(|global| global.shared_in == Some(scope)).map(|global| global.register)
    }

    pub(crate) fn is_shared(&self, register: Reg) -> bool {
        self.shared.lock().contains_key(&register)
    }

    pub(crate) fn shared_count(&self) -> usize {
        self.shared.lock().len()
    }

    pub(crate) fn find_global(&self, name: &str) -> Option<Reg> {
        self.globals.lock().get(name).map(|global| global.register)
    }

    /// Notes whether a main program `has` declarations, and says whether any has had.
    pub(crate) fn has_declarations(&self, has: bool) -> bool {
        self.is_live.fetch_or(has, Ordering::Relaxed) || has
    }

    pub(crate) fn global_count(&self) -> Reg {
        self.globals.lock().len() as Reg + 1
    }

    pub(crate) fn mark_set(&self, name: &Text) {
        if let Some(global) = self.globals.lock().get_mut(name) {
            global.set = true;
        }
    }

    pub(crate) fn is_set(&self, name: &str) -> bool {
        self.globals.lock().get(name).is_some_and(|global| global.set)
    }

    /// The variables that main programs assign to, in order of first mention.
    pub(crate) fn globals(&self) -> Vec<(Text, Reg)> {
        let globals = self.globals.lock();
        let mut set: Vec<_> =
            globals.iter().filter(|(_, g)| g.set).map(|(name, g)| (name.clone(), g.register)).collect();
        set.sort_by_key(|(_, register)| *register);
        set
    }
}
