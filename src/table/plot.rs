//! Plots of the columns of a table.

use super::Job;
use crate::Error;
use pictures::{Chart, ChartAxis, Marks, Picture, Series};

const MOST_CHARTS: usize = 8;

/// The numbers of some columns, gathered as the rows go by.
pub(crate) struct Plot {
    /// That of the x axis, those of the y axes, and those whose values tell the lines apart.
    axes: Vec<ChartAxis>,
    charts: usize,
    /// For each row those of the axes, and then the uncertainty of each y.
    numbers: Vec<f64>,
}

impl Job {
    /// Has the columns collected that `names` lists, x first. Without names, x is the last sweep or else the first
    /// component, and each goal or else each other component gets a chart.
    pub fn plot(&mut self, names: &[String]) -> Result<Plot, Error> {
        let numeric: Vec<_> =
            self.components().filter(|(_, own)| own.class.is_number() || own.class == classes::Type::Any).collect();
        let find = |name: &String| {
            let (bare, unit) = runtime::split_unit(name);
            let is_named = |(_, own): &&(usize, &super::Component)| {
                own.wanted.name == bare && (unit.is_none() || own.name == *name)
            };
            let help = format!(
                "its columns of numbers are {}",
                numeric.iter().map(|(_, own)| &*own.name).collect::<Vec<_>>().join(", ")
            );
            numeric
                .iter()
                .find(is_named)
                .map(|(at, _)| *at)
                .ok_or_else(|| Error::usage(format!("the table has no column `{name}` to plot"), help))
        };
        let mut columns: Vec<usize> = names.iter().map(find).collect::<Result<_, _>>()?;
        let sweeps = self.from_file..self.from_input;
        if columns.is_empty() {
            columns.extend(sweeps.clone().last().or(numeric.first().map(|(at, _)| *at)));
        }
        if columns.len() == 1 {
            let others = numeric.iter().map(|(at, _)| *at).filter(|at| !columns.contains(at) && !sweeps.contains(at));
            let (goals, rest): (Vec<_>, Vec<_>) = others.partition(|&at| at >= self.from_input || self.required[at]);
            columns.extend(if goals.is_empty() { rest } else { goals }.into_iter().take(MOST_CHARTS));
        }
        let charts = columns
            .len()
            .checked_sub(1)
            .filter(|&charts| charts > 0)
            .ok_or_else(|| Error::usage("a plot needs two columns of numbers", None))?;
        columns.extend(sweeps.filter(|at| !columns.contains(at)).collect::<Vec<_>>());
        let axis = |&at: &usize| {
            let component = self.columns[at].component.as_ref()?;
            Some(ChartAxis { name: component.wanted.name.clone(), unit: component.unit().map(ToString::to_string) })
        };
        let axes = columns.iter().filter_map(axis).collect();
        (self.banded, self.collected) = (columns[1..=charts].to_vec(), columns);
        Ok(Plot { axes, charts, numbers: Vec::new() })
    }
}

impl Plot {
    pub fn add(&mut self, rows: &[f64]) {
        self.numbers.extend_from_slice(rows);
    }

    /// Points are joined where x only rises or only falls.
    pub fn picture(&self) -> Picture {
        let chart = |column: usize| {
            let (mut series, mut positions) = (Vec::<Series>::new(), hashbrown::HashMap::<Vec<u64>, usize>::new());
            let mut bands = Vec::<Vec<[f64; 3]>>::new();
            for row in self.numbers.chunks_exact(self.axes.len() + self.charts) {
                let (keys, spreads) = row[1 + self.charts..].split_at(self.axes.len() - 1 - self.charts);
                let position = *positions.entry(keys.iter().map(|key| key.to_bits()).collect()).or_insert_with(|| {
                    let named =
                        self.axes[1 + self.charts..].iter().zip(keys).map(|(ChartAxis { name, unit }, &key)| {
                            format!("{name} = {} {}", runtime::show_number(key), unit.as_deref().unwrap_or_default())
                                .trim_end()
                                .to_owned()
                        });
                    series.push(Series { name: named.collect::<Vec<_>>().join(", "), points: Vec::new() });
                    series.len() - 1
                });
                series[position].points.push([row[0], row[column]]);
                bands.resize(series.len(), Vec::new());
                bands[position].push([row[0], row[column], spreads[column - 1]]);
            }
            let is_ordered = |Series { points, .. }: &Series| {
                let xs = || points.iter().map(|[x, _]| *x).filter(|x| x.is_finite());
                xs().is_sorted_by(|a, b| a < b) || xs().is_sorted_by(|a, b| a > b)
            };
            let marks = if series.iter().all(is_ordered) { Marks::Lines } else { Marks::Dots };
            Chart { bands, ..Chart::new(marks, self.axes[0].clone(), self.axes[column].clone(), series) }
        };
        Chart::stack(&(1..=self.charts).map(chart).collect::<Vec<_>>(), runtime::show_number)
    }
}
