//! The compiled handlers of a class.

use super::Message;
use crate::code::Routine;
use crate::compile;
use crate::engine::Engine;
use crate::fault::Result;
use classes::ClassId;
use classes::ast::Text;
use std::rc::Rc;
use std::sync::Arc;

pub(crate) struct CompiledHandler {
    pub name: Text,
    pub(super) arity: usize,
    /// Gives whether its constants match and its guard holds.
    test: Option<Rc<Routine>>,
    body: Rc<Routine>,
}

/// The handlers of a class, in the order in which they are tried.
pub(crate) struct Behaviour {
    pub(super) handlers: Vec<CompiledHandler>,
    pub(super) start: Option<Rc<Routine>>,
}

impl Behaviour {
    pub(super) fn compile(engine: &Engine, class: ClassId) -> Result<Self> {
        let (catalog, mut handlers) = (engine.catalog(), Vec::new());
        for handler in &catalog.class(class).handlers {
            let (test, body) = compile::handler(engine.setting(&catalog, handler.scope, Some(class)), handler)?;
            let routine = |output: compile::Output| Routine::new(Arc::new(output.code));
            let (name, arity, body) = (handler.name.text.clone(), handler.parameters.len(), routine(body));
            handlers.push(CompiledHandler { name, arity, test: test.map(routine), body });
        }
        let start = handlers.iter().find(|handler| &*handler.name == "start" && handler.arity == 0);
        Ok(Self { start: start.map(|handler| handler.body.clone()), handlers })
    }

    /// The body of the first handler that fits the message, and has no test or one that `passes`.
    #[inline]
    pub fn select(
        &self,
        message: &Message,
        mut passes: impl FnMut(&CompiledHandler, &Rc<Routine>) -> Result<bool>,
    ) -> Result<Option<Rc<Routine>>> {
        let name = &message.site.name;
        let is_named = |own: &CompiledHandler| Arc::ptr_eq(&own.name, name) || own.name == *name;
        for handler in self.handlers.iter().filter(|own| own.arity == message.arguments.len() && is_named(own)) {
            if handler.test.as_ref().map_or(Ok(true), |test| passes(handler, test))? {
                return Ok(Some(handler.body.clone()));
            }
        }
        Ok(None)
    }
}
