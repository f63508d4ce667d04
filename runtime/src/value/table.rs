//! An object as a table of its components.

use super::{Value, View};
use crate::layout::write_path;
use crate::provenance;
use classes::ast::Segment;

const MOST_ROWS: usize = 200;

impl View {
    /// A line for each component: its name, its value with its unit, and where that came from.
    pub(crate) fn table(&self, title: &str) -> String {
        provenance::refresh([&self.object]);
        let (mut rows, mut count) = (Vec::new(), 0);
        each_part(self, &mut Vec::new(), &mut |path, part| {
            count += 1;
            if count <= MOST_ROWS {
                rows.push(row(write_path(path), part));
            }
        });
        let width = |column: usize| rows.iter().map(|row: &[String; 4]| row[column].chars().count()).max().unwrap_or(0);
        let (names, values, units) = (width(0), width(1), width(2));
        let mut table = title.to_owned();
        for [name, value, unit, origin] in &rows {
            let unit = if units == 0 { String::new() } else { format!(" {unit:units$}") };
            table.extend(["\n", format!("  {name:names$}  {value:>values$}{unit}  {origin}").trim_end()]);
        }
        table + &count.checked_sub(MOST_ROWS + 1).map(|more| format!("\n  and {} more", more + 1)).unwrap_or_default()
    }
}

/// Visits each slot of an object by each of its names, but for aliases.
pub(crate) fn each_part(view: &View, path: &mut Vec<Segment>, visit: &mut dyn FnMut(&[Segment], &View)) {
    let Some(class) = view.class().filter(|_| path.is_empty() || view.actor().is_none()) else {
        return visit(path, view);
    };
    for (position, &node) in view.nodes().iter().enumerate() {
        path.push(match class.members.get(position) {
            Some(member) if member.kind == classes::MemberKind::Alias || member.is_generated() => continue,
            Some(member) => Segment::Name(member.name.clone()),
            None => Segment::Element((position - class.members.len()) as u32 + 1),
        });
        each_part(&view.at(node), path, visit);
        path.pop();
    }
}

fn row(name: String, part: &View) -> [String; 4] {
    let value = part.read();
    let origin = match part.origin() {
        _ if value.is_nil() || matches!(&value, Value::List(list) if list.blank.get() && !value.is_defined()) => "",
        Some(origin) if origin.is_stale() => "out of date",
        Some(_) => "computed",
        None => "given",
    };
    let (shown, unit) = match &value {
        Value::Quantity(quantity) => (crate::show_number(quantity.number()), Some(&quantity.unit)),
        Value::Uncertain(own) => own.shown(),
        Value::Nil => ("?".to_owned(), part.unit()),
        _ => (value.brief(), None),
    };
    [name, shown, unit.filter(|unit| !unit.is_one()).map(ToString::to_string).unwrap_or_default(), origin.to_owned()]
}
