//! Classes by id, and the scopes that give them names.

use crate::ast::{ClassName, Text, TypeName};
use crate::definitions::Defined;
use crate::diagnostic::suggest;
use crate::load::Origin;
use crate::{Class, ClassId, Diagnostic, ScopeId, Severity, Type};
use hashbrown::{HashMap, HashSet};
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    /// The name by which it qualifies its own classes.
    pub name: Text,
    /// In written order.
    pub own: Vec<ClassId>,
    /// Positions in `own`.
    pub index: HashMap<Text, usize>,
    pub used: Vec<(Text, ScopeId)>,
    pub units: crate::units::Definitions,
    /// Whether it is embedded. The names of a package of the user's win over its own.
    pub is_library: bool,
    pub funs: Defined<crate::Fun>,
    pub tables: Defined<crate::DataTable>,
    /// Of a folder, the files that were loaded before it, and have scopes of their own.
    pub shared: Vec<ScopeId>,
}

impl Scope {
    pub fn get(&self, name: &str) -> Option<ClassId> {
        self.index.get(name).map(|&at| self.own[at])
    }

    /// Gives a class its name, in the place of any class that had it.
    pub fn bind(&mut self, name: Text, class: ClassId) {
        let at = *self.index.entry(name).or_insert(self.own.len());
        match self.own.get_mut(at) {
            Some(old) => *old = class,
            None => self.own.push(class),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Registry {
    pub classes: Vec<Arc<Class>>,
    pub scopes: Vec<Arc<Scope>>,
    /// What has been loaded, so that it is loaded once.
    pub packages: HashMap<Origin, ScopeId>,
    /// The classes `complex`: the plain one, and one for each unit of each scope.
    pub complex: HashMap<(Option<ScopeId>, Text), ClassId>,
    /// What programs can call besides the [`PROGRAM_FUNCTIONS`](crate::PROGRAM_FUNCTIONS).
    pub functions: &'static [&'static str],
}

impl Registry {
    pub fn class(&self, id: ClassId) -> &Arc<Class> {
        &self.classes[id.0 as usize]
    }

    pub fn class_mut(&mut self, id: ClassId) -> &mut Class {
        Arc::make_mut(&mut self.classes[id.0 as usize])
    }

    pub fn scope(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.0 as usize]
    }

    pub fn scope_mut(&mut self, id: ScopeId) -> &mut Scope {
        Arc::make_mut(&mut self.scopes[id.0 as usize])
    }

    pub fn add_scope(&mut self, name: &str) -> ScopeId {
        self.scopes.push(Arc::new(Scope { name: name.into(), ..Scope::default() }));
        ScopeId(self.scopes.len() as u32 - 1)
    }

    /// Whether `class` is `base` or inherits from it.
    pub fn extends(&self, class: ClassId, base: ClassId) -> bool {
        class == base || self.class(class).ancestors.contains(&base)
    }

    pub fn visible(&self, scope: ScopeId, with_used: bool) -> Vec<ClassId> {
        let scope = self.scope(scope);
        let used = scope.used.iter().filter(|_| with_used).flat_map(|&(_, used)| &self.scope(used).own);
        let mut seen = HashSet::new();
        let unhidden = used.filter(|&&id| scope.get(&self.class(id).name).is_none() && seen.insert(id));
        scope.own.iter().chain(unhidden).copied().collect()
    }

    /// The classes that a name may mean, each with its package. The scope's own class hides the rest.
    pub fn candidates(&self, scope: ScopeId, package: Option<&str>, name: &str) -> Vec<(&str, ClassId)> {
        let scope = self.scope(scope);
        let own = scope.get(name).map(|id| (&*scope.name, id));
        if let (None, Some(own)) = (package, own) {
            return vec![own];
        }
        let mut found: Vec<(&str, ClassId)> = Vec::new();
        for (label, used) in scope.used.iter().filter(|(label, _)| package.is_none_or(|package| package == &**label)) {
            let class = self.scope(*used).get(name).filter(|&id| found.iter().all(|&(_, known)| known != id));
            found.extend(class.map(|id| (&**label, id)));
        }
        let is_users = |&(_, class): &(&str, ClassId)| !self.scope(self.class(class).scope()).is_library;
        if found.iter().any(is_users) {
            found.retain(is_users);
        }
        if found.is_empty() && package == Some(&scope.name) {
            found.extend(own);
        }
        found
    }

    pub fn find(&self, scope: ScopeId, package: Option<&str>, name: &str) -> Result<ClassId, Diagnostic> {
        let (message, help) = match self.candidates(scope, package, name)[..] {
            [(_, class)] => return Ok(class),
            [] => self.unknown(scope, package, name),
            ref several => {
                let choices: Vec<_> = several.iter().map(|(package, _)| format!("`{package}.{name}`")).collect();
                (
                    format!("more than one used package has a class `{name}`"),
                    Some(format!("write {}", choices.join(" or "))),
                )
            }
        };
        Err(Diagnostic::new(Severity::Error, message, None).with_help(help))
    }

    fn unknown(&self, id: ScopeId, package: Option<&str>, name: &str) -> (String, Option<String>) {
        let scope = self.scope(id);
        let Some(package) = package else {
            let visible = self.visible(id, true);
            let names = visible.iter().map(|&id| &*self.class(id).name);
            let help = match name {
                "int" => Some("a whole number is an `integer`".to_owned()),
                "float" | "double" | "real" | "number" => Some("a number is a `num`".to_owned()),
                "string" | "str" => Some("a string is a `text`".to_owned()),
                _ => suggest(name, names.chain(["num", "integer", "bool", "text", "prog", "any"])),
            };
            return (format!("there is no class `{name}`"), help);
        };
        let used = scope.used.iter().find(|(label, _)| &**label == package).map(|&(_, used)| self.scope(used));
        match used.or((&*scope.name == package).then_some(scope)) {
            Some(used) => {
                (format!("`{package}` has no class `{name}`"), suggest(name, used.index.keys().map(|name| &**name)))
            }
            None => {
                let near = suggest(package, scope.used.iter().map(|(label, _)| &**label));
                (format!("no package `{package}` is used here"), near.or_else(|| Some(format!("add `use {package};`"))))
            }
        }
    }

    pub fn resolve(&self, scope: ScopeId, class: &ClassName) -> Result<ClassId, Diagnostic> {
        let span = class.package.as_ref().map_or(class.name.span, |package| package.span.to(class.name.span));
        self.find(scope, class.package.as_ref().map(|package| &*package.text), &class.name.text)
            .map_err(|error| Diagnostic { span: Some(span), ..error })
    }

    pub fn resolve_type(&self, scope: ScopeId, name: &TypeName) -> Result<Type, Diagnostic> {
        Ok(match name {
            TypeName::Num => Type::Num,
            TypeName::Bool => Type::Bool,
            TypeName::Text => Type::Text,
            TypeName::Prog => Type::Prog,
            TypeName::Any => Type::Any,
            TypeName::Class(ClassName { package: None, name })
                if &*name.text == "integer" && self.candidates(scope, None, "integer").is_empty() =>
            {
                Type::Integer
            }
            TypeName::Class(class) if let Some(complex) = self.complex_named(scope, class) => Type::Class(complex),
            TypeName::Class(class) => Type::Class(self.resolve(scope, class)?),
        })
    }

    pub fn type_name(&self, class: &Type) -> String {
        match class {
            Type::Num => "num".to_owned(),
            Type::Integer => "integer".to_owned(),
            Type::Bool => "bool".to_owned(),
            Type::Text => "text".to_owned(),
            Type::Prog => "prog".to_owned(),
            Type::Any => "any".to_owned(),
            Type::Struct => "struct".to_owned(),
            Type::Array { length: 0, element } => format!("array of {}", self.type_name(element)),
            Type::Array { length, element } => format!("array {length} of {}", self.type_name(element)),
            Type::Class(id) => self.class(*id).name.to_string(),
        }
    }
}
