//! Runs the formulas that elements of pictures follow.

use super::Machine;
use crate::value::Value;
use pictures::ElementId;

impl Machine {
    /// Those of one element, or of all. One that fails hides its element. Looking at a picture must not change the run,
    /// so they take no cues and use up no random numbers.
    pub(super) fn run_linked_formulas(&mut self, element: Option<ElementId>) {
        let links = self.board.links(element).into_iter().filter(|link| !link.is_over());
        let formulas: Vec<_> = links.filter_map(|link| link.as_formula().cloned()).collect();
        let (random, follows_cues) = (self.random.clone(), std::mem::take(&mut self.follows_cues));
        for formula in formulas {
            let Value::Prog(routine) = &formula.function else { continue };
            formula.latest.replace(self.call_on(formula.receiver.clone(), routine, &[]).unwrap_or_default());
        }
        (self.random, self.follows_cues) = (random, follows_cues);
    }
}
