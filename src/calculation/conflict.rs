//! Which givens could be dropped to end a conflict. Each is tried.

use super::{PATIENCE, Provenance, Shown, Solved, fields};
use crate::Status;
use classes::{NodeId, SlotId};
use runtime::{Others, write_path};
use std::time::Instant;

const MOST_TRIED: usize = 12;

/// A given or initial value without which the laws can hold.
pub(crate) struct Droppable {
    /// As it was given or initialized.
    pub name: String,
    /// The shortest name of its slot.
    pub field: String,
    pub value: Shown,
    /// What the other values make it, if they fix it.
    pub instead: Option<Shown>,
    /// Whether another initial value would take its place.
    pub has_default: bool,
}

impl Solved<'_> {
    /// The names by which a slot gets its initial values, the one that prevails last, and whether each is written in
    /// the class itself.
    fn initializations(&self, slot: SlotId) -> Vec<(String, bool)> {
        let model = &self.layout.model;
        let own = model.inits().iter().filter_map(|init| {
            let node = model.find(init.owner, &init.target).filter(|&node| self.layout.slot_of(node) == Some(slot))?;
            Some((write_path(&model.path(node)), init.owner == NodeId::ROOT))
        });
        let mut own: Vec<_> = own.collect();
        own.sort_by_key(|(_, is_own)| *is_own);
        own
    }

    /// What was typed comes first, and the defaults of parts last.
    pub fn droppable(&self) -> Vec<Droppable> {
        let Some(error) = self.failure().filter(|error| error.status() == Status::Contradictory) else {
            return Vec::new();
        };
        let (calculation, fields) = (self.calculation, fields(&self.layout, &[]).0);
        let candidate = |&slot: &SlotId| {
            let field = fields.iter().find(|field| self.layout.slot_of(field.node) == Some(slot))?.name.clone();
            let mut names = calculation.givens.iter().map(|given| runtime::split_unit(&given.name).0);
            let typed = names.find(|name| self.node(name).and_then(|node| self.layout.slot_of(node)) == Some(slot));
            let mut initial = self.initializations(slot);
            let (name, rank) = match typed {
                Some(name) => (name.to_owned(), 0),
                None => initial.pop().map(|(name, is_own)| (name, if is_own { 1 } else { 2 }))?,
            };
            let (value, has_default) = (self.show_as_given(&name)?, !initial.is_empty() || rank == 2);
            Some(((rank, slot), Droppable { name, field, value, instead: None, has_default }))
        };
        let mut candidates: Vec<_> = error.involved().givens.iter().filter_map(candidate).collect();
        candidates.sort_by_key(|(order, _)| *order);
        candidates.dedup_by_key(|(order, _)| *order);
        let end = Instant::now() + PATIENCE;
        let tried = |(_, candidate): (_, Droppable)| {
            let mut without = calculation.clone();
            calculation.position(&candidate.name).into_iter().for_each(|at| drop(without.givens.remove(at)));
            without.cleared.push(candidate.name.clone());
            let solved = without.solve(&[], Others::Ignore, false).ok().filter(|solved| solved.failure().is_none())?;
            let unit = candidate.value.unit.as_deref().and_then(|unit| calculation.find_unit(unit));
            let instead = solved.show_with(&candidate.name, unit, calculation.digits());
            Some(Droppable { instead: instead.filter(|it| it.provenance == Provenance::Result), ..candidate })
        };
        candidates.into_iter().take(MOST_TRIED).take_while(|_| Instant::now() < end).filter_map(tried).collect()
    }
}
