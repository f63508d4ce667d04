//! What each column of a table stands for.

use super::Request;
use super::names::{Names, Naming};
use crate::{Error, Model, givens};
use classes::{Shape, Type, Unit};
use hashbrown::HashSet;
use runtime::{Layout, Wanted};
use std::sync::Arc;
use tables::heading::Heading;
use tables::numeral::Custom;
use tables::{Batch, Reader, cell};

pub(super) struct Component {
    /// With its unit, as a query takes it.
    pub name: String,
    pub wanted: Wanted,
    pub class: Type,
    pub custom: Custom,
}

impl Component {
    pub fn new(model: &Model, layout: &Layout, name: &str, custom: Custom) -> Result<Self, Error> {
        let wanted = Wanted::new(layout, Some(model.scope), name).map_err(|fault| model.error(&fault))?;
        let class = givens::class_of(layout, &wanted.name).cloned().unwrap_or(Type::Any);
        Ok(Self { name: name.to_owned(), wanted, class, custom })
    }

    pub fn unit(&self) -> Option<&Arc<Unit>> {
        self.wanted.unit.as_ref()
    }

    /// As a text, `NA` is a value.
    pub fn is_blank(&self, cell: &str) -> bool {
        if self.class == Type::Text { cell.trim().is_empty() } else { cell::is_blank(cell) }
    }
}

pub(super) struct Column {
    pub heading: Heading,
    /// `None` for one that only passes through.
    pub component: Option<Component>,
}

impl Column {
    /// A column that is added, with its unit in its title.
    pub fn of(component: Component) -> Self {
        let unit = component.unit().map(|unit| format!(" [{unit}]")).unwrap_or_default();
        let title = format!("{}{unit}", component.wanted.name);
        Self { heading: Heading { title, below: String::new() }, component: Some(component) }
    }
}

/// For each column of a file, the name and the unit of its component, if it has one.
///
/// A name in another letter case counts only if no column has it exactly, and a doubtful one only if nothing else
/// gives the component or asks for it.
pub(super) fn identify(
    request: &Request,
    names: &Names,
    headings: &[Heading],
    notes: &mut Vec<String>,
) -> Result<Vec<Option<String>>, Error> {
    let namings: Vec<_> = headings.iter().map(|heading| names.naming(&heading.title)).collect();
    let firm = || namings.iter().flatten().filter(|naming| !naming.is_doubtful);
    let exact: HashSet<_> = firm().map(|naming| naming.name).collect();
    let goals = request.goals.iter().flatten().map(|goal| runtime::split_unit(goal).0);
    let taken: HashSet<_> =
        firm().flat_map(|naming| naming.candidates.clone()).chain(request.given()).chain(goals).collect();
    let identify = |(heading, naming): (&Heading, &Option<Naming>)| {
        let Some(Naming { name, candidates, unit, is_doubtful }) = naming else { return Ok(None) };
        let is_free =
            |own: &&str| if *is_doubtful { !taken.contains(own) } else { own == name || !exact.contains(own) };
        match candidates.iter().copied().filter(is_free).collect::<Vec<_>>()[..] {
            [] => Ok(None),
            [own] => {
                if let Some(unit) = unit.as_ref().filter(|_| *is_doubtful) {
                    notes.push(format!("the column `{}` is read as `{own}` in {unit}", heading.title));
                }
                names.with_unit(own, unit.clone(), heading).map(Some)
            }
            ref several => Err(Error::usage(
                format!("the column `{}` may be any of the components {}", heading.title, several.join(", ")),
                "write its name in the letter case of the model".to_owned(),
            )),
        }
    };
    headings.iter().zip(&namings).map(identify).collect()
}

/// A column of a plain number takes the unit of its first value, if that has a dimension, and says so in its title.
pub(super) fn adopt_units(names: &Names, input: &mut Reader, identities: &mut [Option<String>], sample: &Batch) {
    for (at, (name, heading)) in identities.iter_mut().zip(&mut input.headings).enumerate() {
        let Some(name) = name.as_mut().filter(|name| names.is_plain(name)) else { continue };
        let first = sample.rows().map(|row| tables::text(row.cell(at))).find(|cell| !cell::is_blank(cell));
        let sides =
            first.map(|cell| cell::measurement(&cell).map_or(vec![cell.into_owned()], Vec::from)).unwrap_or_default();
        let unit = sides.iter().find_map(|side| cell::amount(side, input.custom).ok()?.unit);
        if let Some(unit) = unit.filter(|unit| names.may_have(name, unit)) {
            *name = format!("{name}[{unit}]");
            heading.title = format!("{} [{unit}]", heading.title);
        }
    }
}

pub(super) fn refuse_twins(columns: &[Column]) -> Result<(), Error> {
    let named = columns.iter().filter_map(|column| Some((&column.heading.title, column.component.as_ref()?)));
    for (position, (title, own)) in named.clone().enumerate() {
        let is_same = |(_, other): &(_, &Component)| other.wanted.name == own.wanted.name && other.unit() == own.unit();
        if let Some((other, _)) = named.clone().take(position).find(is_same) {
            let message = format!("the columns `{other}` and `{title}` are the same component");
            return Err(Error::usage(message, "rename or remove one".to_owned()));
        }
    }
    Ok(())
}

/// Tells of each column that passes through and nearly names a component. Where its numbers would lose to an initial
/// value, every row might be wrong, so the table is refused.
pub(super) fn doubts(
    request: &Request,
    names: &Names,
    columns: &[Column],
    sample: &Batch,
) -> Result<Vec<String>, Error> {
    let slot = |node| match names.layout.model.shape(node) {
        Shape::Slot(slot) => Some(slot),
        _ => None,
    };
    let read = columns.iter().filter_map(|column| Some(column.component.as_ref()?.wanted.node));
    let taken: HashSet<_> = read.chain(request.given().filter_map(|name| names.node(name))).filter_map(slot).collect();
    let is_free = |name: &str| names.node(name).and_then(slot).is_some_and(|slot| !taken.contains(&slot));
    let mut notes = Vec::new();
    let passes =
        |column: &Column| column.component.is_none() && super::spreads::subject(&column.heading.title).is_none();
    for (at, column) in columns.iter().enumerate().filter(|(_, column)| passes(column)) {
        let Some(near) = names.resemblance(&column.heading.title, &is_free) else { continue };
        let (title, name) = (cell::quoted(&column.heading.title), near.name);
        let has_numbers = || sample.rows().any(|row| cell::is_number(&tables::text(row.cell(at))));
        let has_default = names.node(name).is_some_and(|node| names.layout.is_initialized(node));
        if has_default && near.is_close && has_numbers() {
            return Err(Error::usage(
                format!("the column `{title}` is not read as `{name}`, which would keep its initial value"),
                format!(
                    "title it `{name}`, with any unit in square brackets; if it is something else, add {name}=VALUE"
                ),
            ));
        }
        let default = if has_default { " That keeps its initial value" } else { "" };
        notes.push(format!("the column `{title}` only passes through; did you mean `{name}`?{default}"));
    }
    Ok(notes)
}
