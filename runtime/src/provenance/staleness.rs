//! Which computed values are out of date.

use super::derivation::{Derivation, Source};
use crate::value::{Cell, Object, Value};
use classes::SlotId;
use hashbrown::{HashMap, HashSet};
use std::rc::Rc;

/// Marks what is stale among the computed values of `objects`.
pub(crate) fn refresh<'o>(objects: impl IntoIterator<Item = &'o Rc<Object>>) {
    let mut rest: Vec<_> = objects.into_iter().flat_map(origins).collect();
    let (mut seen, mut all) = (HashSet::new(), Vec::new());
    while let Some(derivation) = rest.pop() {
        if !derivation.stale.get() && seen.insert(Rc::as_ptr(&derivation)) {
            rest.extend(derivation.sources.iter().filter_map(Source::origin));
            all.push(derivation);
        }
    }
    all.sort_unstable_by_key(|derivation| derivation.serial);
    for derivation in all {
        let has_changed = |source: &Source| {
            let Some(cell) = source.cell() else { return false };
            if let Some(target) = &source.target {
                return target.as_ptr() != Rc::as_ptr(&cell.object);
            }
            let (value, origin) = (cell.get(), source.origin());
            let inherited = origin.is_some_and(|origin| origin.serial < derivation.serial && origin.stale.get());
            let is_same = value.identity().is_some() && value.identity() == source.seen.identity();
            inherited || !value.is_nil() && !is_same && !value.equals(&source.seen)
        };
        derivation.stale.set(derivation.all_sources().any(has_changed));
    }
}

fn origins(object: &Rc<Object>) -> Vec<Rc<Derivation>> {
    object.notes(|notes| notes.origins.iter().cloned().collect()).unwrap_or_default()
}

/// Counts a value as out of date also when one of its sources has become `nil`.
pub(crate) fn drop_orphans(object: &Rc<Object>) {
    origins(object).iter().filter(|origin| origin.is_orphan()).for_each(|origin| origin.stale.set(true));
}

/// Counts what was computed from an actor as out of date, since an actor has no copy to be compared with.
pub(crate) fn doubt_actors(object: &Rc<Object>) {
    origins(object).iter().filter(|origin| !origin.actors().is_empty()).for_each(|origin| origin.stale.set(true));
}

/// After a change of class: what its old laws gave is out of date if the new one can compute it, and else a given.
pub(crate) fn disown(object: &Rc<Object>) {
    let (layout, theory) = (&object.layout, object.layout.theory());
    let laws: HashSet<_> = theory.axioms().filter_map(|(id, _)| Some(layout.law(id)?.span)).collect();
    let computable: HashSet<_> =
        theory.axioms().flat_map(|(_, axiom)| axiom.weak.iter().chain(&axiom.outputs)).collect();
    for slot in (0..layout.model.slot_count() as u32).map(SlotId) {
        let cell = object.cell(slot);
        match cell
            .origin()
            .filter(|origin| Rc::ptr_eq(&cell.object, object) && !origin.laws.iter().all(|law| laws.contains(law)))
        {
            Some(origin) if computable.contains(&plans::logic::atom(slot)) => origin.stale.set(true),
            Some(_) => cell.set_origin(None),
            None => {}
        }
    }
}

/// The actors that values of the object were computed from.
pub(crate) fn actors_read(object: &Rc<Object>) -> Vec<Value> {
    origins(object).iter().flat_map(|origin| origin.actors()).collect()
}

/// A value that is about to become `nil` can no longer show that it has changed.
pub(crate) fn before_forgetting(object: &Rc<Object>) {
    refresh([object]);
}

/// Gives each copied slot the derivation of its original, in terms of the other copies.
pub(crate) fn carry_over(pairs: &[(Cell, Cell)]) {
    let Some((original, _)) = pairs.iter().find(|(from, _)| from.origin().is_some()) else { return };
    refresh([&original.object]);
    let copies: HashMap<_, _> = pairs.iter().map(|(from, to)| ((Rc::as_ptr(&from.object), from.slot), to)).collect();
    let moved = |source: &Source| {
        copies.get(&(source.object.as_ptr(), source.slot)).map(|to| Source::bare(to, source.seen.clone()))
    };
    for (from, to) in pairs {
        let Some(origin) = from.origin() else { continue };
        to.set_origin(Some(Rc::new(Derivation {
            laws: origin.laws.clone(),
            sources: origin.sources.iter().filter_map(moved).collect(),
            context: origin.context.as_ref().map(|context| context.iter().filter_map(moved).collect()),
            holders: origin.holders.iter().filter(|holder| holder.target.is_none()).filter_map(moved).collect(),
            repeats: origin.repeats,
            optimum: origin.optimum.clone(),
            serial: origin.serial,
            stale: origin.stale.clone(),
        })));
    }
}
