//! A fit as text and as JSON.

use super::{Fitted, root_mean_square, rough};
use crate::{Value, json};
use runtime::show_measured;
use serde_json::{Map, Value as Json, json};

/// The correlations of more values are too many to read.
const MOST_CORRELATED: usize = 12;

fn with_space(unit: Option<&str>) -> String {
    unit.filter(|unit| *unit != "1").map(|unit| format!(" {unit}")).unwrap_or_default()
}

impl Fitted {
    /// A value that is rounded to its error, with that and its unit.
    pub(crate) fn written(&self, name: &str) -> String {
        let [number, spread] =
            [self.answer.number(name), self.answer.uncertainty(name)].map(|own| own.unwrap_or(f64::NAN));
        show_measured(number, spread) + &with_space(self.answer.unit(name))
    }

    /// The values are rounded to their errors, and given again with the digits that correlated ones need to be used.
    pub(crate) fn text(&self, is_weighted: bool) -> String {
        let answer = self.answer();
        let line = |(name, value): (&str, &Value)| {
            let (number, spread) =
                (value.as_number().unwrap_or(f64::NAN), answer.uncertainty(name).unwrap_or(f64::NAN));
            let more = (spread > 1e-7 * number.abs()).then(|| rough(number, 8));
            (format!("{name} = {}", self.written(name)), more)
        };
        let values: Vec<_> = answer.iter().map(line).collect();
        let width = values.iter().map(|(line, _)| line.chars().count()).max().unwrap_or(0);
        let mut lines: Vec<_> = values
            .into_iter()
            .map(|(line, more)| more.map_or(line.clone(), |more| format!("{line:width$}  ({more})")))
            .collect();
        let (sum, freedom) = (if is_weighted { "chi-square" } else { "sum of squares" }, self.degrees_of_freedom());
        lines.push(format!(
            "\n{sum} {}, with {freedom} degree{} of freedom",
            rough(self.rss(), 6),
            if freedom == 1 { "" } else { "s" }
        ));
        for (name, unit, residuals) in &self.residuals {
            let (unit, most) =
                (with_space(unit.as_deref()), residuals.iter().fold(0.0, |most: f64, own| most.max(own.abs())));
            let typical = rough(root_mean_square(residuals), 3);
            lines.push(format!(
                "residuals of {name}: {typical}{unit} in the root mean square, and {}{unit} at most",
                rough(most, 3)
            ));
        }
        let names: Vec<_> =
            answer.iter().map(|(name, _)| name).filter(|name| answer.correlation(name, name).is_some()).collect();
        if (2..=MOST_CORRELATED).contains(&names.len()) {
            let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0).max(6);
            let row = |first: &str, cells: Vec<String>| {
                cells.iter().fold(format!("{first:0$}", width.max(12)), |row, cell| format!("{row}  {cell:>width$}"))
            };
            lines.push(format!(
                "\n{}",
                row("correlations", names[..names.len() - 1].iter().map(|name| name.to_string()).collect())
            ));
            for (at, name) in names.iter().enumerate().skip(1) {
                let cell =
                    |other: &&str| answer.correlation(name, other).map(|own| format!("{own:.3}")).unwrap_or_default();
                lines.push(row(name, names[..at].iter().map(cell).collect()));
            }
        }
        lines.join("\n")
    }

    /// Without the residuals.
    pub(crate) fn json(&self, notes: Vec<String>) -> Json {
        let answer = self.answer();
        let by_name = |of: &dyn Fn(&str) -> Option<Json>| -> Json {
            answer.iter().filter_map(|(name, _)| Some((name.to_owned(), of(name)?))).collect::<Map<_, _>>().into()
        };
        let mut outcome = json!({
            "status": "solved",
            "values": by_name(&|name| answer.get(name).map(json::value)),
            "units": by_name(&|name| answer.unit(name).map(Json::from)),
            "uncertainties": by_name(&|name| Some(answer.uncertainty(name).into())),
            "correlations": by_name(&|name| Some(by_name(&|other| answer.correlation(name, other).map(Json::from)))),
            "rss": self.rss(),
            "degrees_of_freedom": self.degrees_of_freedom(),
        });
        if !notes.is_empty() {
            outcome["notes"] = json!(notes);
        }
        outcome
    }
}
