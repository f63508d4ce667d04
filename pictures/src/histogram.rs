//! Counts of values in bins of equal width.

use crate::{Chart, ChartAxis, Marks, Series};

pub const MOST_BINS: f64 = 1000.0;

impl Chart {
    /// A histogram of the finite values. Without a number of bins, Rice's rule suggests one and the edges are round.
    pub fn histogram(x: ChartAxis, mut values: Vec<f64>, bins: Option<f64>) -> Self {
        values.retain(|value| value.is_finite());
        let (low, high) =
            values.iter().map(|&value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let span = if high > low { (high - low).clamp(1e-300, f64::MAX) } else { low.abs().max(1.0) };
        let (start, width, bins) = match bins.map(|bins| bins.floor().clamp(1.0, MOST_BINS)) {
            Some(bins) => (low, span / bins, bins),
            None => {
                let width = round_width(span / (2.0 * (values.len() as f64).cbrt()).clamp(4.0, 50.0));
                let start = (low / width).floor() * width;
                (start, width, (((high - start) / width).floor() + 1.0).clamp(1.0, MOST_BINS))
            }
        };
        let mut points: Vec<_> =
            (0..(bins as u32).max(1)).map(|bin| [start + (f64::from(bin) + 0.5) * width, 0.0]).collect();
        for value in values {
            let bin = (((value - start) / width + 1e-9) as usize).min(points.len() - 1);
            points[bin][1] += 1.0;
        }
        let y = ChartAxis { name: "count".to_owned(), unit: None };
        Self::new(Marks::Columns(width), x, y, vec![Series { name: String::new(), points }])
    }
}

/// 1, 2 or 5 times a power of ten.
fn round_width(rough: f64) -> f64 {
    let power = 10f64.powf(rough.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|round| round * power * 1.4 >= rough).unwrap_or(10.0) * power
}
