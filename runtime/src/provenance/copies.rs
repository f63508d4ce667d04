//! What a copy knows of how its values came about.

use super::derivation::{Circumstances, Content, Derivation, Source};
use super::refresh;
use crate::value::{Cell, Object};
use classes::SlotId;
use hashbrown::{HashMap, HashSet};
use std::rc::Rc;

/// What has become of the objects that the copied slots hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Contents {
    /// Their slots are among the copied ones.
    Copied,
    /// They have moved along, so what was computed from them still follows them.
    Moved,
}

/// Gives each copied slot the derivation of its original, in terms of the other copies. A source that stays behind
/// is no longer one.
pub(crate) fn carry_over(pairs: &[(Cell, Cell)], contents: Contents) {
    pairs.iter().for_each(|(from, to)| to.copy_computed_elements(from));
    if pairs.iter().all(|(from, _)| from.origin().is_none()) {
        return;
    }
    let mut originals = HashSet::new();
    refresh(pairs.iter().map(|(from, _)| &from.object).filter(|object| originals.insert(Rc::as_ptr(object))));
    let pairs_by_original = pairs.iter().map(|pair| ((Rc::as_ptr(&pair.0.object), pair.0.slot), pair)).collect();
    let mut copier = HistoryCopier {
        pairs: pairs_by_original,
        originals,
        contents,
        derivations: HashMap::new(),
        circumstances: HashMap::new(),
    };
    for (from, to) in pairs {
        if let Some(origin) = from.origin() {
            to.set_origin(Some(copier.derivation(&origin)));
        }
        let former = from.object.notes(|notes| notes.origins.former(from.slot)).flatten();
        if let Some(Content { value, origin }) = former.filter(|_| from.get().is_nil()) {
            let former = Content { value, origin: origin.map(|origin| copier.derivation(&origin)) };
            to.object.edit_notes(|notes| notes.origins.set_former(to.slot, former));
        }
    }
}

struct HistoryCopier<'p> {
    pairs: HashMap<(*const Object, SlotId), &'p (Cell, Cell)>,
    originals: HashSet<*const Object>,
    contents: Contents,
    /// The copy of each, by the address of its original.
    derivations: HashMap<*const Derivation, Rc<Derivation>>,
    circumstances: HashMap<*const Circumstances, Rc<Circumstances>>,
}

impl HistoryCopier<'_> {
    fn source(&self, source: &Source) -> Option<Source> {
        let Some((from, to)) = self.pairs.get(&(source.object.as_ptr(), source.slot)) else {
            let moves_along = self.contents == Contents::Moved && !self.originals.contains(&source.object.as_ptr());
            return Some(Source::new(&source.cell().filter(|_| moves_along)?, source.seen.clone()));
        };
        let is_holder = source.seen.identity().is_some() && source.seen.identity() == from.get().identity();
        Some(Source::new(to, if is_holder { to.get() } else { source.seen.clone() }))
    }

    fn sources(&self, sources: &[Source]) -> Vec<Source> {
        sources.iter().filter(|source| source.target.is_none()).filter_map(|source| self.source(source)).collect()
    }

    fn circumstances(&mut self, original: &Rc<Circumstances>) -> Rc<Circumstances> {
        if let Some(copy) = self.circumstances.get(&Rc::as_ptr(original)) {
            return copy.clone();
        }
        let copy = Circumstances { known: self.sources(&original.known), absent: self.sources(&original.absent) };
        self.circumstances.entry(Rc::as_ptr(original)).or_insert(Rc::new(copy)).clone()
    }

    fn derivation(&mut self, original: &Rc<Derivation>) -> Rc<Derivation> {
        if let Some(copy) = self.derivations.get(&Rc::as_ptr(original)) {
            return copy.clone();
        }
        let copy = Derivation {
            laws: original.laws.clone(),
            sources: self.sources(&original.sources),
            circumstances: original.circumstances.as_ref().map(|circumstances| self.circumstances(circumstances)),
            indirect: self.sources(&original.indirect),
            observations: original.observations.clone(),
            optimum: original.optimum.clone(),
            stale: original.stale.clone(),
            ..**original
        };
        self.derivations.entry(Rc::as_ptr(original)).or_insert(Rc::new(copy)).clone()
    }
}
