//! What a REPL or a workbench may see of a machine's variables.

mod migrate;
mod save;
mod table;
mod why;

pub use save::Saved;

use crate::code::Access;
use crate::fault::{Fault, Result, Status};
use crate::layout::read_path;
use crate::machine::Machine;
use crate::value::{Value, View};
use classes::ast::Segment;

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

    /// The names that may follow `path.`, and whether each is a relation.
    pub fn names_in(&mut self, path: &str) -> Vec<(String, bool)> {
        let view =
            self.locate(path).ok().and_then(|(value, part)| part.map_or(value, |(_, _, part)| part.read()).view());
        let Some(class) = view.as_ref().and_then(View::class) else { return Vec::new() };
        let relations = class
            .laws
            .iter()
            .filter_map(|law| law.name.as_deref())
            .chain(["compute", "produce", "minimize", "maximize", "why"]);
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

/// Visits each slot of an object by each of its names, but for aliases.
fn each_part(view: &View, path: &mut Vec<Segment>, visit: &mut dyn FnMut(&[Segment], &View)) {
    let Some(class) = view.class().filter(|_| path.is_empty() || view.actor().is_none()) else {
        return visit(path, view);
    };
    for (position, &node) in view.nodes().iter().enumerate() {
        path.push(match class.members.get(position) {
            Some(member) if member.kind == classes::MemberKind::Alias => continue,
            Some(member) => Segment::Name(member.name.clone()),
            None => Segment::Element((position - class.members.len()) as u32 + 1),
        });
        each_part(&view.at(node), path, visit);
        path.pop();
    }
}

impl View {
    /// How its value was computed, if it is a slot whose value was.
    fn origin(&self) -> Option<std::rc::Rc<crate::plans::Derivation>> {
        if let classes::Shape::Slot(slot) = self.shape() { self.object.cell(slot).origin() } else { None }
    }
}
