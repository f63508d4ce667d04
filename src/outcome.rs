//! An answer in words: its values as they are printed, and what there is to note of them.

use crate::Value;
use crate::runner::Runner;
use runtime::{Estimate, Spread};

/// What samples add to the line of a goal.
fn spread(estimates: &[Estimate]) -> Option<String> {
    let &[Estimate { spread: Some(Spread { mean, interval: [low, high] }), uncertainty, .. }] = estimates else {
        return None;
    };
    let show = |number| runtime::show_to_uncertainty(number, uncertainty.min((high - low) / 4.0));
    (uncertainty > 0.0).then(|| format!("  (mean {}; 95% from {} to {})", show(mean), show(low), show(high)))
}

impl Runner {
    /// The `value` that the goal `at` has in the solution at a `position`, with its right digits and its unit.
    pub fn written(&self, position: usize, at: usize, value: &Value) -> Option<String> {
        let answer = self.answer();
        let unit = self.prepared().goals()[at].unit.as_ref().map(|unit| format!(" {unit}")).unwrap_or_default();
        Some(match (value, answer.exact.get(at)) {
            (Value::Nil, _) => return None,
            _ if let Some(own) = self.propagations.get(position)
                && let Some(measured) = Some(own.measured(at, value)).filter(Value::is_uncertain) =>
            {
                let unit = if value.as_number().is_some() { &*unit } else { "" };
                format!("{measured}{unit}{}", spread(own.of(at)).unwrap_or_default())
            }
            (_, Some(Some(fraction))) => format!("{fraction}{unit}"),
            (Value::Number(number), _) if let Some(error) = answer.error(at).filter(|_| position == 0) => {
                runtime::show_rounded(*number, error) + &unit
            }
            (Value::Number(_), _) => format!("{value}{unit}"),
            _ => value.to_string(),
        })
    }

    /// What the user should know of the last answer, which was to list `all` solutions or not.
    pub fn notes(&self, all: bool) -> Vec<String> {
        let answer = self.answer();
        let incomplete = (all && answer.incomplete).then(|| "this list may be incomplete".to_owned());
        answer.notes.iter().cloned().chain(incomplete).chain(self.prepared().left_open(answer)).collect()
    }
}
