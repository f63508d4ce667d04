//! The standard functions that plot.
//!
//! An axis is named by a text after the data, or else as its argument is written. Its unit is that of its values.

use super::geometry::words;
use super::{Axis, Chart, Marks, Series};
use crate::builtins::Arguments;
use crate::fault::{Fault, Result};
use crate::machine::Machine;
use crate::value::Value;

/// Lists of numbers with their names. NaN stands for `nil`.
type Lists = Vec<(String, Vec<f64>)>;

const MOST_BINS: f64 = 1000.0;

impl Machine {
    fn axis_name(&self, arguments: Arguments, position: usize, name_at: usize) -> Result<String> {
        let written = || self.name_of(position).map(|name| name.text.to_string()).unwrap_or_default();
        if name_at < arguments.values.len() { arguments.text(name_at).map(str::to_owned) } else { Ok(written()) }
    }

    /// The numbers in an array, or in a map of arrays, all in the unit of the first quantity among them.
    fn lists(&self, arguments: Arguments, position: usize, name_at: usize) -> Result<(Axis, Lists)> {
        let (value, wrong) =
            (&arguments.values[position], || arguments.wrong(position, "an array of numbers, or a map of such arrays"));
        let items = value.parts().ok_or_else(wrong)?;
        let lists: Vec<(String, Vec<Value>)> = match value.keys() {
            Some(keys) => {
                let named = keys
                    .borrow()
                    .iter()
                    .zip(&items)
                    .map(|(key, list)| Some((words(&key.value()), list.parts()?)))
                    .collect::<Option<_>>();
                named.ok_or_else(wrong)?
            }
            None => vec![(String::new(), items)],
        };
        let present: Vec<_> = lists.iter().flat_map(|(_, list)| list).filter(|item| !item.is_nil()).cloned().collect();
        if present.iter().any(|item| !matches!(item, Value::Num(_) | Value::Quantity(_))) {
            return Err(wrong());
        }
        let (numbers, unit) = self.commensurate(&present)?;
        let mut numbers = numbers.into_iter().map(|si| unit.as_ref().map_or(si, |unit| unit.from_si(si)));
        let mut number = |item: &Value| if item.is_nil() { f64::NAN } else { numbers.next().unwrap_or(f64::NAN) };
        let lists = lists.into_iter().map(|(name, list)| (name, list.iter().map(&mut number).collect())).collect();
        let unit = unit.as_ref().filter(|unit| !unit.is_one()).map(ToString::to_string);
        Ok((Axis { name: self.axis_name(arguments, position, name_at)?, unit }, lists))
    }

    fn list(&self, arguments: Arguments, position: usize, name_at: usize) -> Result<(Axis, Vec<f64>)> {
        let (axis, mut lists) = self.lists(arguments, position, name_at)?;
        let only =
            lists.pop().filter(|_| lists.is_empty()).ok_or_else(|| arguments.wrong(position, "an array of numbers"))?;
        Ok((axis, only.1))
    }

    /// A window has one plot: the new one takes the place of the last.
    fn plot(&mut self, chart: &Chart) -> Result<Value> {
        self.board.window().plot.into_iter().for_each(|old| self.board.remove(old));
        let id = self.put_on_board(chart.element(), false)?;
        self.board.window().plot = Some(id);
        Ok(id.into())
    }
}

fn paired(arguments: Arguments, xs: &[f64], lists: Lists) -> Result<Vec<Series>> {
    let series = |(name, ys): (String, Vec<f64>)| match ys.len() == xs.len() {
        true => Ok(Series { name, points: xs.iter().zip(ys).map(|(&x, y)| [x, y]).collect() }),
        false => Err(Fault::failed(format!("`{}` has {} values for {} places", arguments.name, ys.len(), xs.len()))),
    };
    lists.into_iter().map(series).collect()
}

/// `plot_line` and `plot_scatter`.
pub(crate) fn points(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let ((x, xs), (y, lists)) = (machine.list(arguments, 0, 2)?, machine.lists(arguments, 1, 3)?);
    let marks = if arguments.name == "plot_line" { Marks::Lines } else { Marks::Dots };
    machine.plot(&Chart::new(marks, x, y, paired(arguments, &xs, lists)?))
}

/// `plot_bar` and `plot_pie`.
pub(crate) fn shares(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let is_pie = arguments.name == "plot_pie";
    let labels = arguments.values[0].parts().ok_or_else(|| arguments.wrong(0, "an array of labels"))?;
    let (labels, places): (Vec<_>, Vec<_>) =
        labels.iter().enumerate().map(|(at, label)| (words(label), at as f64)).unzip();
    let (y, lists) = machine.lists(arguments, 1, if is_pie { 2 } else { 3 })?;
    let is_share = |value: &f64| *value >= 0.0;
    if is_pie && !matches!(&lists[..], [(_, values)] if values.iter().all(is_share)) {
        return Err(Fault::failed("a pie needs one array of numbers, none of them negative or nil"));
    }
    let x = Axis { name: machine.axis_name(arguments, 0, 2)?, unit: None };
    let marks = if is_pie { Marks::Pie(labels) } else { Marks::Bars(labels) };
    machine.plot(&Chart::new(marks, x, y, paired(arguments, &places, lists)?))
}

/// Without a number of bins, their edges are round numbers.
pub(crate) fn histogram(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let (x, mut values) = machine.list(arguments, 0, 2)?;
    values.retain(|value| value.is_finite());
    let (low, high) =
        values.iter().map(|&value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
    let span = if high > low { (high - low).clamp(1e-300, f64::MAX) } else { low.abs().max(1.0) };
    let (start, width, bins) = match arguments.values.get(1).filter(|bins| !bins.is_nil()) {
        Some(bins) => {
            let bins = bins.number().filter(|bins| (1.0..=MOST_BINS).contains(bins)).map(f64::floor);
            bins.map(|bins| (low, span / bins, bins))
                .ok_or_else(|| arguments.wrong(1, "a number of bins from 1 to 1000"))?
        }
        None => {
            let rough = span / (2.0 * (values.len() as f64).cbrt()).clamp(4.0, 50.0);
            let power = 10f64.powf(rough.log10().floor());
            let width = [1.0, 2.0, 5.0].into_iter().find(|round| round * power * 1.4 >= rough).unwrap_or(10.0) * power;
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
    let y = Axis { name: "count".to_owned(), unit: None };
    machine.plot(&Chart::new(Marks::Columns(width), x, y, vec![Series { name: String::new(), points }]))
}
