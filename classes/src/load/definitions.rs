//! Enters the functions and the tables of the texts that are loaded.

use super::Loader;
use crate::ast::Name;
use crate::{Context, Diagnostic, Fun, Preamble, ScopeId, Span};
use std::sync::Arc;

impl Loader<'_> {
    pub(super) fn define_fun(&mut self, fun: Fun) {
        let (scope, name) = (fun.scope, fun.name.clone());
        self.followed.push((scope, Preamble::Fun(name.text.clone(), fun.whole)));
        let fun = Arc::new(fun);
        self.funs.push(fun.clone());
        let old = self.registry.scope_mut(scope).funs.insert(name.text.clone(), fun);
        self.redefine("function", scope, &name, old.map(|old| old.name.span));
    }

    /// Only a later entry of a REPL may define a name again.
    pub(super) fn redefine(&mut self, what: &str, scope: ScopeId, name: &Name, old: Option<Span>) {
        match old {
            Some(old) if self.context == Context::Entry(scope) && old.file != name.span.file => {
                self.replaces_definitions = true;
            }
            Some(old) => {
                let mut error = Diagnostic::error(format!("the {what} `{}` is defined twice", name.text), name.span);
                error.notes.push(format!("the other is at {}", self.sources.place(old)));
                self.errors.push(error);
            }
            None => {}
        }
    }

    /// What was made of a function or a table that has been defined again is out of date. The functions get new
    /// addresses, since that is how their compiled code is known.
    pub(super) fn renew_users(&mut self, scope: ScopeId) {
        for fun in self.registry.scope_mut(scope).funs.values_mut() {
            *fun = Arc::new(Fun::clone(fun));
        }
        for id in self.registry.scope(scope).own.clone() {
            if id < self.first_new && self.registry.class(id).details.has_definitions {
                self.draft_again(id, scope);
            }
        }
    }
}
