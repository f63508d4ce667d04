//! `satisfies`: whether a value could be an object of a class.

use crate::fault::Result;
use crate::frame::Purpose;
use crate::machine::Machine;
use crate::provenance;
use crate::value::{Value, View};
use classes::ast::Assignment;
use classes::{ClassId, MemberKind, Shape, SlotId};
use hashbrown::HashSet;

impl Machine {
    /// Leaves the answer in the place of the value, `stack[at]`. A law holds unless the values that there are break it.
    pub(in crate::machine) fn satisfies(&mut self, at: usize, class: ClassId) -> Result<()> {
        let (object, value) = (self.instantiate(class)?, self.stack[at].clone());
        self.heap.reads.note_actors(vec![value.clone()]);
        if !self.take_components(&object, &value, &mut HashSet::new())? {
            self.stack[at] = Value::Bool(false);
            return Ok(());
        }
        self.check_laws(
            &object,
            at,
            Purpose::Compute { warns: false, everything: false, objective: None, keeps: false },
        )
    }

    /// Copies the components of `value` to those of the same name, and says whether it has them all and they fit.
    fn take_components(&self, target: &View, value: &Value, taken: &mut HashSet<SlotId>) -> Result<bool> {
        if let Shape::Slot(slot) = target.shape() {
            let before = target.object.get(slot);
            if value.is_nil() {
                return Ok(true);
            }
            let fits = self.heap.assign(target, self.heap.copy(value)?, Assignment::Copy).is_ok();
            return Ok(
                fits && (taken.insert(slot) || before.agrees(&target.object.get(slot), self.engine.settings.tolerance))
            );
        }
        let (Some(ours), Some(source)) = (target.class(), value.view()) else { return Ok(false) };
        provenance::refresh([&source.object]);
        let current = |part: View| if part.origin().is_some_and(|it| it.is_stale()) { Value::Nil } else { part.read() };
        let (members, row) = target.children();
        for (member, &node) in ours.members.iter().zip(members).filter(|(it, _)| it.kind != MemberKind::Alias) {
            let fits = match source.class().and_then(|theirs| theirs.member(&member.name)) {
                Some(at) => self.take_components(&target.at(node), &current(source.at(source.nodes()[at])), taken)?,
                None => member.kind == MemberKind::Virtual,
            };
            if !fits {
                return Ok(false);
            }
        }
        let mut fits = row.len() <= source.children().1.len();
        for (&ours, &theirs) in row.iter().zip(source.children().1) {
            fits = fits && self.take_components(&target.at(ours), &current(source.at(theirs)), taken)?;
        }
        Ok(fits)
    }
}
