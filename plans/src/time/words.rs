//! Why a run has ended, in the words of the user's model.

use super::Motion;
use crate::logic::Meaning;
use crate::{Fault, Layout, Status, show_number};
use classes::SlotId;
use classes::ast::Segment;
use solver::integrate::Breakdown;
use synth::AxiomId;

impl Layout {
    pub fn is_rate(&self, slot: SlotId) -> bool {
        self.model.is_timed() && self.model.path(self.model.slot_node(slot)).last() == Some(&Segment::Rate)
    }

    pub fn is_state(&self, slot: SlotId) -> bool {
        self.model.find(self.model.slot_node(slot), &[Segment::Rate]).is_some()
    }
}

impl Motion {
    /// A time to six digits, which is how well that of a failure is known.
    pub fn show_time(&self, time: f64) -> String {
        let rounded = format!("{time:.5e}").parse().unwrap_or(time);
        format!("time {}{}", show_number(rounded), if self.layout.model.has_units() { " s" } else { "" })
    }

    pub fn explain(&self, breakdown: Breakdown, time: f64) -> Fault {
        let (layout, when) = (&self.original, self.show_time(time));
        let of_law = |law: u32, status, words: &str, help: Option<&str>| {
            let message = format!("at {when}, {}", words.replace("{}", &layout.quote(AxiomId(law))));
            let (fault, span) = (Fault::new(status, message), layout.law(AxiomId(law)).map(|law| law.span));
            span.into_iter().fold(fault.involving([], span), Fault::at).with_help(help.map(str::to_owned))
        };
        match breakdown {
            Breakdown::Undefined(law) => of_law(law, Status::NotConverged, "{} ceases to have a solution", None),
            Breakdown::Unbounded(value) => {
                let name = self.layout.name(SlotId(value.0));
                Fault::new(Status::NotConverged, format!("at {when}, `{name}` grows without bound"))
            }
            Breakdown::Stalled => {
                Fault::new(Status::NotConverged, format!("at {when}, no step is short enough to go on"))
                    .with_note("a rate may become infinite there, or the laws may cease to fix one".to_owned())
            }
            Breakdown::Broken(law) => {
                let help = match layout.meaning(AxiomId(law)) {
                    Meaning::Constraint { .. } => "a `when` with `terminate` ends a run without a failure",
                    _ => "a given that has no `der` is constant; leave out one that is to change",
                };
                of_law(law, Status::Contradictory, "{} is broken", Some(help))
            }
            Breakdown::Switching(law) => {
                let help =
                    "switch on and off at different values, or have a `when` end the motion before it comes to this";
                of_law(law, Status::Limit, "{} switches without end", Some(help))
            }
            Breakdown::Parted(law) => {
                let words = "a jump breaks {}, and there is no one way for the other states to follow";
                of_law(law, Status::Contradictory, words, Some("assign all the states that it ties"))
            }
        }
    }
}
