//! Making objects, which runs their initializations.

use super::Machine;
use crate::code::{Access, Code, Op, Routine, child};
use crate::engine::InitCode;
use crate::fault::Result;
use crate::frame::Frame;
use crate::heap::{Fetched, Heap};
use crate::layout::{Layout, read_path, write_path};
use crate::provenance::ObjectGraph;
use crate::value::{Value, View};
use classes::ast::{Assignment, Segment};
use classes::{ClassId, Diagnostic, Severity, Shape, SlotId, Type};
use std::sync::Arc;

impl Machine {
    /// The object in the first operand of the running instruction.
    pub(crate) fn object(&self, value: &Value) -> Result<View> {
        Heap::object(value).map_err(|error| self.quote(error))
    }

    /// `new Class`
    pub(crate) fn instantiate(&mut self, class: ClassId) -> Result<View> {
        if let Some(template) = self.templates.get(&class) {
            return self.object(&self.heap.copy(&View::root(template.clone()).into_value())?);
        }
        let layout = self.engine.layout(class)?;
        let object = self.initialized(layout.clone())?;
        if !self.engine.init_codes(&layout)?.iter().all(|init| init.code.constant) {
            return Ok(object);
        }
        self.templates.insert(class, object.object);
        self.instantiate(class)
    }

    pub(crate) fn initialized(&mut self, layout: Arc<Layout>) -> Result<View> {
        let object = self.heap.blank_of(layout.clone())?;
        self.initialize_elements(&object)?;
        for InitCode { owner, code, rival } in self.engine.init_codes(&layout)?.iter() {
            let before = rival.map(|rival| object.at(rival).read());
            self.run_nested(|machine| {
                let base = machine.top();
                machine.reserve(base + 1);
                machine.stack[base] = object.at(*owner).into_value();
                machine.enter(Routine::new(code.clone()), base, 0)
            })?;
            if let (Some(rival), Some(before)) = (rival, before) {
                self.warn_of_conflict(&object.at(*rival), &before, code);
            }
        }
        Ok(object)
    }

    /// Tells, once, of an initial value that has replaced another of an equivalent component.
    fn warn_of_conflict(&mut self, rival: &View, before: &Value, code: &Code) {
        let (after, span) = (rival.read(), code.spans.last().copied());
        if !before.is_nil() && !after.is_nil() && !after.equals(before) && self.engine.is_first_doubt(span) {
            let (name, before) = (write_path(&rival.object.layout.model.path(rival.node)), before.brief());
            let message = format!(
                "this initial value makes the equivalent `{name}` {}, though its initial value is {before}",
                after.brief()
            );
            let help = "equivalent components have one value: keep one of the two".to_owned();
            self.host.warn(&Diagnostic::new(Severity::Warning, message, span).with_help(help));
        }
    }

    /// Fills the arrays of a fixed length whose elements have initial values.
    fn initialize_elements(&mut self, object: &View) -> Result<()> {
        let layout = &object.object.layout;
        for slot in (0..layout.model.slot_count() as u32).map(SlotId) {
            if let Type::Array { length: 1.., element } = layout.model.slot_type(slot)
                && let (&Type::Class(class), Value::List(list)) = (&**element, object.object.get(slot))
                && self
                    .engine
                    .layout(class)
                    .is_ok_and(|own| !own.model.inits().is_empty() && !own.has_arrays_of_objects())
            {
                let new = |_| self.instantiate(class).map(View::into_value);
                drop(list.items.replace((0..list.len()).map(new).collect::<Result<_>>()?));
            }
        }
        Ok(())
    }

    /// A part that has been fetched, made now if it was missing.
    #[inline]
    pub(super) fn supplied(&mut self, fetched: Fetched) -> Result<Value> {
        match fetched {
            Fetched::Found(value) => Ok(value),
            Fetched::Missing(vacancy) => self.instantiate(vacancy.class).map(|new| vacancy.fill(new.into_value())),
        }
    }

    /// The component at the end of `path`, past any objects that slots hold. Those that are missing
    /// are made if `access` is for writing.
    pub(crate) fn follow(&mut self, from: &View, path: &[Segment], access: Access) -> Result<Option<View>> {
        let (mut view, mut rest) = (from.clone(), path);
        while !rest.is_empty() {
            if let [Segment::Rate | Segment::Now, later @ ..] = rest {
                let Some(node) = view.object.layout.model.find(view.node, &rest[..1]) else { return Ok(None) };
                (view.node, rest) = (node, later);
                continue;
            }
            if let Shape::Slot(_) = view.shape() {
                let indices = rest.iter().take_while(|segment| matches!(segment, Segment::Index(_))).count();
                let Some(held) = self.element(view, &rest[..indices], access)?.view() else { return Ok(None) };
                (view, rest) = (held, &rest[indices..]);
            }
            if let Some(segment) = rest.split_off_first() {
                view.node = child(&view, segment)?;
            }
        }
        Ok(Some(view))
    }

    /// The value of a slot, or its element at these indices. Reading makes no array longer.
    fn element(&mut self, slot: View, indices: &[Segment], access: Access) -> Result<Value> {
        let mut value = self.supplied(self.heap.open(slot, access, &|| false))?;
        for segment in indices {
            let (Value::List(list), &Segment::Index(index)) = (&value, segment) else { return Ok(Value::Nil) };
            if access == Access::Read && index as usize > list.len() {
                return Ok(Value::Nil);
            }
            value = self.supplied(self.heap.index(&value, &Value::Num(index.into()), access, &|| false)?)?;
        }
        Ok(value)
    }

    /// `from.path`, in SI.
    pub(super) fn read_at(&mut self, from: &View, path: &[Segment]) -> Result<Value> {
        let indices = path.iter().rev().take_while(|segment| matches!(segment, Segment::Index(_))).count();
        let (way, indices) = path.split_at(path.len() - indices);
        match self.follow(from, way, Access::Read)? {
            Some(part) if matches!(part.shape(), Shape::Slot(_)) => self.element(part, indices, Access::Read),
            part => Ok(part.map(View::into_value).unwrap_or_default()),
        }
    }

    /// `from.path := value`
    pub(crate) fn assign_at(&mut self, from: &View, path: &[Segment], value: Value) -> Result<()> {
        let indices = path.iter().rev().take_while(|segment| matches!(segment, Segment::Index(_))).count();
        let (way, indices) = path.split_at(path.len() - indices);
        let Some(part) = self.follow(from, way, Access::WritePart)? else { return Ok(()) };
        let Some((&Segment::Index(last), outer)) = indices.split_last() else {
            return self.heap.assign(&part, value, Assignment::Copy);
        };
        let array = self.element(part, outer, Access::WritePart)?;
        Ok(self.heap.set_index(&array, &Value::Num(last.into()), value, Assignment::Copy)?)
    }

    /// An object of the first class that has this name and the first of these components, or else a structure.
    pub(super) fn object_of(&mut self, class: &str, components: Vec<(&str, Value)>) -> Result<Value> {
        let catalog = self.engine.catalog();
        let fits = |id: &ClassId| {
            let own = catalog.class(*id);
            *own.name == *class && components.first().is_some_and(|(name, _)| own.member(name).is_some())
        };
        let Some(class) = (0..catalog.class_count() as u32).map(ClassId).find(fits) else {
            return Ok(Value::structure(components.into_iter().map(|(_, value)| value).collect()));
        };
        let object = self.instantiate(class)?;
        for (name, value) in components {
            // A class of the user's own may lack some.
            if let Ok(Some(part)) = self.follow(&object, &read_path(name), Access::WritePart) {
                self.heap.assign(&part, value, Assignment::Copy)?;
            }
        }
        Ok(object.into_value())
    }
}

impl ObjectGraph for Machine {
    fn new_object(&mut self, class: ClassId) -> Result<View> {
        self.instantiate(class)
    }

    fn copy(&self, value: &Value) -> Result<Value> {
        self.heap.copy(value)
    }

    fn find_part(&mut self, from: &View, path: &[Segment]) -> Result<Option<View>> {
        self.follow(from, path, Access::Read)
    }

    fn make_part(&mut self, from: &View, path: &[Segment]) -> Result<Option<View>> {
        self.follow(from, path, Access::WritePart)
    }
}

/// Whether the part that the running instruction fetches will next be indexed.
pub(super) fn is_indexed_next(frames: &[Frame]) -> bool {
    let Some(frame) = frames.last() else { return false };
    let ops = &frame.routine.code.ops[frame.pc.saturating_sub(1) as usize..];
    let (Op::Field { dst, .. } | Op::Index { dst, .. }) = ops[0] else { return false };
    let user = ops[1..].iter().find_map(|op| match *op {
        Op::Index { object, .. } | Op::SetIndex { object, .. } if object == dst => Some(true),
        Op::Builtin { function, first, .. } if first == dst => Some(function.changes_its_argument()),
        Op::Field { object, .. } | Op::SetField { object, .. } | Op::Call { base: object, .. } if object == dst => {
            Some(false)
        }
        _ => None,
    });
    user.unwrap_or(false)
}
