//! Failures to plan or to solve, in the words of the user's model.

mod block;
mod caveats;
mod digits;
mod formula;
mod lack;
mod state;
mod step;

pub(crate) use block::{conflict_apart, family_apart, infeasible, not_converged, of_optimum, receding};
pub use block::{unbounded, without_objective};
pub(crate) use caveats::held_fixed;
pub use caveats::{left_unchecked, other_roots};
pub use digits::{few_digits, no_digits, without_digits};
pub(crate) use digits::{limit_taken, remarks};
pub(crate) use lack::sharpen;
pub use lack::{no_plan, nothing_follows, open_size};
pub(crate) use state::{Mismatch, at_state, no_state, unproved};
pub use step::with_initial;
pub(crate) use step::{degenerate, failure, with_origins};

use crate::{Layout, write_path};
use classes::SlotId;
use synth::AxiomId;

/// A longer list ends in a count.
const MOST_ITEMS: usize = 12;
const LONGEST_QUOTE: usize = 120;
const ADVICE: &str = "a `guess` near the answer, or constraints around it, may help";

pub fn list(items: impl IntoIterator<Item = String>) -> String {
    let mut items = items.into_iter();
    let shown = items.by_ref().take(MOST_ITEMS).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

pub fn names(layout: &Layout, slots: impl IntoIterator<Item = SlotId>) -> String {
    let named = slots
        .into_iter()
        .filter(|slot| (slot.0 as usize) < layout.model.slot_count() && layout.model.counter(*slot).is_none())
        .filter(|&slot| !layout.is_preset_fluid(slot));
    list(named.map(|slot| format!("`{}`", layout.name(slot))))
}

impl Layout {
    /// The text of the law behind an axiom on one line, and the component that it is a law of.
    pub fn quote(&self, axiom: AxiomId) -> String {
        self.quote_up_to(axiom, LONGEST_QUOTE)
    }

    /// The same, cut after so many bytes.
    pub fn quote_up_to(&self, axiom: AxiomId, longest: usize) -> String {
        let Some(law) = self.law(axiom) else { return "a part of an object".to_owned() };
        if let Some(text) = self.write_state_law(axiom) {
            return format!("`{text}`");
        }
        if let Some(relation) = self.relation(axiom).filter(|_| law.is_absolute_zero()) {
            return format!("`{} >= 0 [K]`", self.node_name(relation.operands[0]));
        }
        let words = self.catalog.sources().text(law.span).split_whitespace().take(longest);
        let mut text = words.collect::<Vec<_>>().join(" ");
        if text.len() > longest {
            text.truncate(text.floor_char_boundary(longest));
            text.push_str(" ...");
        }
        let round = self.relation(axiom).and_then(|relation| law.round(relation.indices));
        let round = round.map(|round| format!(" {round}")).unwrap_or_default();
        match self.relation(axiom).map(|relation| self.model.path(relation.owner)).filter(|path| !path.is_empty()) {
            Some(path) => format!("`{text}` of `{}`{round}", write_path(&path)),
            None => format!("`{text}`{round}"),
        }
    }

    /// [`Self::quote`], and where it stands.
    pub fn cite(&self, axiom: AxiomId) -> String {
        let law = self.law(axiom).filter(|_| !self.logic().states.has_law(axiom));
        let place = law.map(|law| format!(" ({})", self.catalog.sources().place(law.span)));
        self.quote(axiom) + &place.unwrap_or_default()
    }
}
