//! Moves objects to the new text of a class that has been defined again.

use crate::code::Access;
use crate::fault::Result;
use crate::layout::write_path;
use crate::machine::Machine;
use crate::value::{Value, View, each_part};
use classes::ast::Assignment;
use classes::{ClassId, NodeId, ScopeId};

impl Machine {
    /// Gives each variable whose class `scope` has replaced an object of the new class, with the same
    /// givens. Returns what the user should know of it.
    pub fn migrate(&mut self, scope: ScopeId) -> Result<Vec<String>> {
        let (catalog, mut notes) = (self.engine.catalog(), Vec::new());
        let mut moved: Vec<(Value, Value)> = Vec::new();
        for (name, register, value) in self.held() {
            let Some(old) = value.view().filter(|view| value.is_compound() && view.node == NodeId::ROOT) else {
                continue;
            };
            let class = old.object.layout.class();
            let newer = catalog.find(scope, None, &class.name).ok().filter(|id| *id != old.object.layout.model.class());
            let Some(newer) = newer.filter(|id| class.scope() == scope && catalog.class(*id).scope() == scope) else {
                continue;
            };
            let mut lost = Vec::new();
            let new = match moved.iter().find(|(earlier, _)| earlier.identity() == value.identity()) {
                Some((_, new)) => new.clone(),
                None => self.with_givens(&old, newer, &mut lost)?,
            };
            let but = if lost.is_empty() { String::new() } else { format!(", but for {}", lost.join(", ")) };
            notes.push(format!("`{name}` is now of the new {}, with its givens{but}", class.name));
            self.set_global(register, new.clone());
            moved.push((value, new));
        }
        self.settle().map(|()| notes)
    }

    /// What is still at its old initial value takes the new one.
    fn with_givens(&mut self, old: &View, class: ClassId, lost: &mut Vec<String>) -> Result<Value> {
        let (fresh, new) = (self.instantiate(old.object.layout.model.class())?, self.instantiate(class)?);
        let mut givens = Vec::new();
        each_part(old, &mut Vec::new(), &mut |path, part| {
            if part.origin().is_none() && !part.read().equals(&fresh.at(part.node).read()) {
                givens.push((path.to_vec(), part.read()));
            }
        });
        for (path, value) in givens {
            let target = self.follow(&new, &path, Access::WritePart).ok().flatten();
            if target.is_none_or(|target| self.heap.assign(&target, value.clone(), Assignment::Reference).is_err())
                && !value.is_nil()
            {
                lost.push(format!("{} = {}", write_path(&path), value.brief()));
            }
        }
        Ok(new.into_value())
    }
}
