//! Which computed values are out of date.

use super::Ambience;
use super::derivation::{Circumstances, Content, Derivation, Source};
use crate::value::{Cell, Object, Value};
use classes::SlotId;
use hashbrown::{HashMap, HashSet};
use std::rc::Rc;

/// Marks what is stale among the computed values of `objects`.
pub(crate) fn refresh<'o>(objects: impl IntoIterator<Item = &'o Rc<Object>>) {
    let mut all = ancestry(objects.into_iter().flat_map(origins).collect(), |derivation| !derivation.is_stale());
    all.sort_unstable_by_key(|derivation| derivation.serial);
    let is_renewed =
        |own: &Rc<Derivation>| own.all_sources().filter_map(Source::origin).any(|it| it.serial > own.serial);
    loop {
        let (before, mut compared) = (all.len(), HashMap::new());
        all.retain(|derivation| {
            let is_swayed = derivation.circumstances.as_ref().is_some_and(|then| {
                let (has_changed, has_grown) = *compared.entry(Rc::as_ptr(then)).or_insert_with(|| compare(then));
                has_changed || has_grown && derivation.repeats && !derivation.is_orphan()
            });
            derivation.stale.set(is_swayed || has_lost_a_source(derivation));
            !derivation.is_stale()
        });
        // One pass in the order of time will do, unless a source was computed again after its reader.
        if all.len() == before || !all.iter().any(is_renewed) {
            return;
        }
    }
}

/// These derivations and those that they rest on, as far as they `count`.
fn ancestry(mut rest: Vec<Rc<Derivation>>, counts: impl Fn(&Derivation) -> bool) -> Vec<Rc<Derivation>> {
    let (mut seen, mut all) = (HashSet::new(), Vec::new());
    while let Some(derivation) = rest.pop() {
        if counts(&derivation) && seen.insert(Rc::as_ptr(&derivation)) {
            rest.extend(derivation.all_sources().filter_map(Source::origin));
            all.push(derivation);
        }
    }
    all
}

fn has_changed(source: &Source) -> bool {
    let differs =
        |Content { value, origin }| origin.is_some_and(|origin| origin.is_stale()) || !value.equals(&source.seen);
    source.is_relinked() || source.target.is_none() && source.latest().is_some_and(differs)
}

fn has_lost_a_source(derivation: &Rc<Derivation>) -> bool {
    // A source that has since been computed from this very result says nothing against it.
    let is_heir = |source: &Source| {
        let later = source.origin().filter(|origin| origin.serial > derivation.serial);
        ancestry(later.into_iter().collect(), |_| true).iter().any(|own| Rc::ptr_eq(own, derivation))
    };
    derivation.observations.iter().any(|observation| observation.is_over())
        || derivation.all_sources().any(|source| has_changed(source) && !is_heir(source))
}

/// Whether a value has changed since then, and whether there is a new given.
fn compare(then: &Circumstances) -> (bool, bool) {
    let is_given = |cell: Cell| cell.origin().is_none() && cell.get().is_defined();
    (then.known.iter().any(has_changed), then.absent.iter().filter_map(Source::cell).any(is_given))
}

/// The slots anywhere in a value that hold computed values. Those of actors are their own.
pub(super) fn computed_within(value: &Value) -> Vec<Cell> {
    let mut computed = Vec::new();
    value.each_within(|part| {
        if let Some(view) = part.view().filter(|view| part.is_compound() && !view.object.is_plain()) {
            view.each_slot(&mut |slot| {
                computed.extend(Some(view.object.cell(slot)).filter(|it| it.origin().is_some()))
            });
        }
    });
    computed
}

fn origins(object: &Rc<Object>) -> Vec<Rc<Derivation>> {
    object.notes(|notes| notes.origins.iter().cloned().collect()).unwrap_or_default()
}

/// Counts a value as out of date also when one of its sources has become `nil`.
pub(crate) fn drop_orphans(object: &Rc<Object>) {
    origins(object).iter().filter(|origin| origin.is_orphan()).for_each(|origin| origin.outdate());
}

/// Counts what was computed from an actor as out of date, since an actor has no copy to be compared with.
pub(super) fn doubt_actors(object: &Rc<Object>) {
    origins(object).iter().filter(|origin| !origin.actors().is_empty()).for_each(|origin| origin.outdate());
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
            Some(origin) if computable.contains(&plans::logic::atom(slot)) => origin.outdate(),
            Some(_) => cell.set_origin(None),
            None => {}
        }
    }
}

/// The actors that values of the object were computed from.
pub(crate) fn actors_read(object: &Rc<Object>) -> Vec<Value> {
    origins(object).iter().flat_map(|origin| origin.actors()).collect()
}

/// What values of the object were computed from outside it.
pub(crate) fn ambience_read(object: &Rc<Object>) -> Vec<Ambience> {
    let all = ancestry(origins(object), |_| true);
    all.iter().flat_map(|origin| &origin.observations).map(|observation| observation.subject).collect()
}
