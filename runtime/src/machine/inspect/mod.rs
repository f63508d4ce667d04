//! What a REPL or a workbench may see of a machine's variables.

mod migrate;
mod save;
mod why;

pub use save::Saved;

use crate::code::{Access, COMMON_RELATIONS, FieldSite};
use crate::fault::{Fault, Result, Status};
use crate::layout::read_path;
use crate::machine::Machine;
use crate::provenance;
use crate::value::{Value, View};
use classes::ast::Segment;
use classes::{Diagnostic, Severity};

impl Machine {
    /// Each variable that has a value, with a short form of it.
    pub fn variables(&self) -> Vec<(String, String)> {
        let brief = |value: &Value| {
            value.view().filter(|_| value.is_compound()).map_or_else(|| value.brief(), |_| value.kind())
        };
        self.held().iter().map(|(name, _, value)| (name.clone(), brief(value))).collect()
    }

    fn held(&self) -> Vec<(String, u32, Value)> {
        let all = self
            .engine
            .globals()
            .into_iter()
            .map(|(name, register)| (name.to_string(), register, self.global(register)));
        all.filter(|(.., value)| !value.is_nil()).collect()
    }

    /// Warns that the component which the running instruction is about to read is out of date, if it is.
    pub(super) fn warn_if_stale(&mut self, object: usize, field: &FieldSite) {
        let Some(part) = self.stack[object].view().and_then(|it| Some(it.at(field.find(&it, false).ok()?))) else {
            return;
        };
        let Some(origin) = part.origin() else { return };
        self.review_ambience(false);
        provenance::refresh([&part.object]);
        if let Some(span) = self.span().filter(|_| origin.is_stale()) {
            let text = self.engine.catalog().sources().text(span).to_owned();
            let message = format!("`{text}` is out of date: it was computed from values that have changed since");
            let help = text.split_once('.').map(|(name, path)| format!("`{name}.compute({path})` works it out again"));
            self.host.warn(&Diagnostic::new(Severity::Warning, message, None).with_help(help));
        }
    }

    /// The names that may follow `path.`, and whether each is a relation.
    pub fn names_in(&mut self, path: &str) -> Vec<(String, bool)> {
        let view =
            self.locate(path).ok().and_then(|(value, part)| part.map_or(value, |(_, _, part)| part.read()).view());
        let Some(class) = view.as_ref().and_then(View::class) else { return Vec::new() };
        let relations = class.laws.iter().filter_map(|law| law.name.as_deref()).chain(COMMON_RELATIONS);
        class
            .members
            .iter()
            .map(|member| (member.name.to_string(), false))
            .chain(relations.map(|name| (name.to_owned(), true)))
            .collect()
    }

    /// The value of the variable that `path` starts with and, if it goes on, the object, the way and the part.
    #[expect(clippy::type_complexity, reason = "it is taken apart at once")]
    fn locate(&mut self, path: &str) -> Result<(Value, Option<(View, Vec<Segment>, View)>)> {
        let (name, rest) = path.split_once('.').map_or((path, None), |(name, rest)| (name, Some(read_path(rest))));
        let wrong = |message| Fault::new(Status::Error, message);
        let register =
            self.engine.find_global(name.trim()).ok_or_else(|| wrong(format!("there is no variable `{name}`")))?;
        let value = self.global(register);
        let Some(rest) = rest else { return Ok((value, None)) };
        let object = value.view().ok_or_else(|| wrong(format!("`{name}` is {}, not an object", value.kind())))?;
        let part = self
            .follow(&object, &rest, Access::Read)?
            .ok_or_else(|| wrong(format!("a part on the way to `{path}` is nil")))?;
        Ok((value, Some((object, rest, part))))
    }
}
