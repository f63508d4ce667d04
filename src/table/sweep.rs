//! The values that a component is swept through.

use crate::{Error, Model, givens};
use runtime::Layout;
use tables::numeral::{self, Custom};

pub(crate) struct Sweep {
    /// With its unit, if one was typed.
    pub name: String,
    points: Points,
}

enum Points {
    Listed(Vec<f64>),
    /// `(first + k * step) / scale`, where all three are whole if the sweep was typed in decimals.
    Range {
        first: f64,
        step: f64,
        scale: f64,
        count: u64,
    },
}

/// The power of ten that makes a number whole, as it would be typed.
fn decimals(number: f64) -> Option<i32> {
    (0..=22).find(|&power| (number * 10f64.powi(power)).round() / 10f64.powi(power) == number)
}

impl Sweep {
    /// Reads `x=0..10:0.5`, `x=1..5` or `x=1,2,5`, with a unit after it or after each number.
    pub fn read(model: &Model, layout: &Layout, text: &str) -> Result<Self, Error> {
        let refuse = |why: &str| {
            Error::usage(format!("cannot read the sweep `{text}`: {why}"), "write x=0..10:0.5 or x=1,2,5".to_owned())
        };
        let (name, values) = text.split_once('=').ok_or_else(|| refuse("it has no `=`"))?;
        let number = |text: &str| {
            let given = givens::read(model, layout, name.trim(), text)?;
            Ok((given.value.as_number().ok_or_else(|| refuse("it takes numbers"))?, given.name))
        };
        let is_range = values.contains("..");
        let parts = values
            .replacen("..", ":", 1)
            .split(if is_range { ':' } else { ',' })
            .map(number)
            .collect::<Result<Vec<_>, Error>>()?;
        let named =
            parts.iter().map(|(_, own)| own.as_str()).find(|own| *own != name.trim()).unwrap_or(name.trim()).to_owned();
        if parts.iter().any(|(_, own)| *own != named && own != name.trim()) {
            return Err(refuse("its units differ"));
        }
        let (first, last, step) = match parts[..] {
            _ if !is_range => {
                return Ok(Self {
                    name: named,
                    points: Points::Listed(parts.iter().map(|(value, _)| *value).collect()),
                });
            }
            [(first, _), (last, _)] => (first, last, 1f64.copysign(last - first)),
            [(_, _), (_, _), (0.0, _)] => return Err(refuse("its step is 0")),
            [(first, _), (last, _), (step, _)] if step < 0.0 && last > first => {
                return Err(refuse("its step leads away from its end"));
            }
            [(first, _), (last, _), (step, _)] => (first, last, step.copysign(last - first)),
            _ => return Err(refuse("it has too many parts")),
        };
        let steps = ((last - first) / step + 1e-9).floor();
        if !(0.0..1e15).contains(&steps) {
            return Err(refuse("it has too many points"));
        }
        Ok(Self::range(named, first, step, steps as u64 + 1))
    }

    /// `count` points from `first` on.
    pub fn range(name: String, first: f64, step: f64, count: u64) -> Self {
        let scale = decimals(first).zip(decimals(step)).map(|(a, b)| 10f64.powi(a.max(b)));
        let points = match scale.filter(|scale| (first.abs() + step.abs() * count as f64) * scale < 9e15) {
            Some(scale) => Points::Range { first: (first * scale).round(), step: (step * scale).round(), scale, count },
            None => Points::Range { first, step, scale: 1.0, count },
        };
        Self { name, points }
    }

    pub fn count(&self) -> u64 {
        match &self.points {
            Points::Listed(values) => values.len() as u64,
            Points::Range { count, .. } => *count,
        }
    }

    pub fn value(&self, position: u64) -> f64 {
        match &self.points {
            Points::Listed(values) => values[position as usize],
            Points::Range { first, step, scale, .. } => (first + position as f64 * step) / scale,
        }
    }

    /// How its cells are to be read.
    pub(super) const CUSTOM: Custom = Custom::Known(numeral::DecimalMark::Point);
}
