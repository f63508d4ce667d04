//! The standard functions that plot.
//!
//! An axis is named by a text after the data, or else as its argument is written. Its unit is that of its values.

use super::drawing::put_on_board;
use super::{Arguments, Environment};
use crate::drawing::geometry::words;
use crate::fault::{Fault, Result};
use crate::heap::Heap;
use crate::value::{Value, show_number};
use pictures::{Chart, ChartAxis, MOST_BINS, Marks, Series};

/// Lists of numbers with their names. NaN stands for `nil`.
type Lists = Vec<(String, Vec<f64>)>;

fn axis_name(arguments: Arguments, position: usize, name_at: usize) -> Result<String> {
    let written = || arguments.name_at(position).map(|name| name.text.to_string()).unwrap_or_default();
    if name_at < arguments.values.len() { arguments.text(name_at).map(str::to_owned) } else { Ok(written()) }
}

/// The numbers in an array, or in a map of arrays, all in the unit of the first quantity among them.
fn lists(heap: &Heap, arguments: Arguments, position: usize, name_at: usize) -> Result<(ChartAxis, Lists)> {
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
    let (numbers, unit) = heap.commensurate(&present)?;
    let mut numbers = numbers.into_iter().map(|si| unit.as_ref().map_or(si, |unit| unit.from_si(si)));
    let mut number = |item: &Value| if item.is_nil() { f64::NAN } else { numbers.next().unwrap_or(f64::NAN) };
    let lists = lists.into_iter().map(|(name, list)| (name, list.iter().map(&mut number).collect())).collect();
    let unit = unit.as_ref().filter(|unit| !unit.is_one()).map(ToString::to_string);
    Ok((ChartAxis { name: axis_name(arguments, position, name_at)?, unit }, lists))
}

fn list(heap: &Heap, arguments: Arguments, position: usize, name_at: usize) -> Result<(ChartAxis, Vec<f64>)> {
    let (axis, mut lists) = lists(heap, arguments, position, name_at)?;
    let only =
        lists.pop().filter(|_| lists.is_empty()).ok_or_else(|| arguments.wrong(position, "an array of numbers"))?;
    Ok((axis, only.1))
}

/// A window has one plot: the new one takes the place of the last.
fn plot(program: &mut dyn Environment, chart: &Chart) -> Result<Value> {
    program.board().0.remove_plot();
    let id = put_on_board(program, chart.element(show_number), false)?;
    program.board().0.mark_plot(id);
    Ok(id.into())
}

fn paired(arguments: Arguments, xs: &[f64], lists: Lists) -> Result<Vec<Series>> {
    let series = |(name, ys): (String, Vec<f64>)| match ys.len() == xs.len() {
        true => Ok(Series { name, points: xs.iter().zip(ys).map(|(&x, y)| [x, y]).collect() }),
        false => Err(Fault::failed(format!("`{}` has {} values for {} places", arguments.name, ys.len(), xs.len()))),
    };
    lists.into_iter().map(series).collect()
}

/// `plot_line` and `plot_scatter`.
pub(super) fn points(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let ((x, xs), (y, lists)) = (list(program.heap(), arguments, 0, 2)?, lists(program.heap(), arguments, 1, 3)?);
    let marks = if arguments.name == "plot_line" { Marks::Lines } else { Marks::Dots };
    plot(program, &Chart::new(marks, x, y, paired(arguments, &xs, lists)?))
}

/// `plot_bar` and `plot_pie`.
pub(super) fn shares(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let is_pie = arguments.name == "plot_pie";
    let labels = arguments.values[0].parts().ok_or_else(|| arguments.wrong(0, "an array of labels"))?;
    let (labels, places): (Vec<_>, Vec<_>) =
        labels.iter().enumerate().map(|(at, label)| (words(label), at as f64)).unzip();
    let (y, lists) = lists(program.heap(), arguments, 1, if is_pie { 2 } else { 3 })?;
    let is_share = |value: &f64| *value >= 0.0;
    if is_pie && !matches!(&lists[..], [(_, values)] if values.iter().all(is_share)) {
        return Err(Fault::failed("a pie needs one array of numbers, none of them negative or nil"));
    }
    let x = ChartAxis { name: axis_name(arguments, 0, 2)?, unit: None };
    let marks = if is_pie { Marks::Pie(labels) } else { Marks::Bars(labels) };
    plot(program, &Chart::new(marks, x, y, paired(arguments, &places, lists)?))
}

pub(super) fn histogram(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let (x, values) = list(program.heap(), arguments, 0, 2)?;
    let count = |bins: &Value| {
        let bins = bins.number().filter(|bins| (1.0..=MOST_BINS).contains(bins));
        bins.ok_or_else(|| arguments.wrong(1, "a number of bins from 1 to 1000"))
    };
    let bins = arguments.values.get(1).filter(|bins| !bins.is_nil()).map(count).transpose()?;
    plot(program, &Chart::histogram(x, values, bins))
}
