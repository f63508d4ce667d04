//! What each column of a table stands for.

use super::Batch;
use super::input::text;
use crate::numeral::{self, Custom, DecimalMark};
use crate::{Error, Model, givens};
use classes::{NodeId, Type, Unit};
use hashbrown::HashMap;
use runtime::{Layout, Wanted};
use std::sync::Arc;

/// The names of a class's components, for matching headers in another letter case.
pub(crate) struct Names {
    layout: Arc<Layout>,
    /// By their lower case.
    folded: HashMap<String, Vec<String>>,
}

fn fold(name: &str) -> String {
    name.to_lowercase()
        .split(|c: char| c.is_whitespace() || c == '-')
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
}

/// The name and the unit of `v [km/h]` or `v (km/h)`.
fn split(title: &str) -> (&str, Option<&str>) {
    match title.strip_suffix(')').filter(|_| !title.contains('[')).and_then(|rest| rest.split_once('(')) {
        Some((name, unit)) => (name.trim(), Some(unit.trim())),
        None => runtime::split_unit(title),
    }
}

impl Names {
    pub fn new(layout: Arc<Layout>) -> Self {
        let mut folded = HashMap::<_, Vec<_>>::new();
        layout.each_name(&mut |path, _| {
            let name = runtime::write_path(path);
            folded.entry(fold(&name)).or_default().push(name);
        });
        Self { layout, folded }
    }

    fn is_exact(&self, name: &str) -> bool {
        self.layout.resolve(NodeId::ROOT, &runtime::read_path(name)).is_ok()
    }

    fn candidates<'n>(&'n self, name: &'n str) -> Vec<&'n str> {
        match self.is_exact(name) {
            true => vec![name],
            false => self.folded.get(&fold(name)).into_iter().flatten().map(String::as_str).collect(),
        }
    }

    pub fn matches(&self, title: &str) -> bool {
        !self.candidates(split(title).0).is_empty()
    }
}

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
}

pub(super) struct Column {
    pub title: String,
    /// `None` for one that only passes through.
    pub component: Option<Component>,
}

impl Column {
    /// A column that is added, with its unit in its title.
    pub fn of(component: Component) -> Self {
        let unit = component.unit().map(|unit| format!(" [{unit}]")).unwrap_or_default();
        Self { title: format!("{}{unit}", component.wanted.name), component: Some(component) }
    }
}

/// The columns of a header. A name in another letter case counts only if no column has it exactly.
pub(super) fn from_header(
    model: &Model,
    names: &Names,
    header: &[String],
    notes: &mut Vec<String>,
) -> Result<Vec<Column>, Error> {
    let mut columns: Vec<Column> = Vec::new();
    for title in header {
        let (name, unit) = split(title);
        let mut candidates = names.candidates(name);
        candidates.retain(|own| *own == name || header.iter().all(|other| split(other).0 != *own));
        let is_remark =
            |unit: &str| !title.contains('[') && names.layout.catalog.unit(model.scope, unit, None).is_err();
        let component = match candidates[..] {
            [own] if unit.is_some_and(is_remark) => {
                notes.push(format!(
                    "the column `{title}` only passes through, since `{}` is no unit of `{own}`",
                    unit.unwrap_or_default()
                ));
                None
            }
            [own] => Some(Component::new(
                model,
                &names.layout,
                &unit.map_or(own.to_owned(), |unit| format!("{own}[{unit}]")),
                Custom::Usual,
            )?),
            [] => {
                let known = names
                    .folded
                    .values()
                    .flatten()
                    .map(String::as_str)
                    .filter(|own| header.iter().all(|other| split(other).0 != *own));
                let mut known: Vec<_> = known.filter(|_| name.chars().count() > 3).collect();
                known.sort_unstable();
                notes.extend(
                    classes::nearest(name, known)
                        .map(|near| format!("the column `{title}` only passes through; did you mean `{near}`?")),
                );
                None
            }
            _ => {
                let message = format!("the column `{title}` may be any of the components {}", candidates.join(", "));
                return Err(Error::usage(message, "write its name in the letter case of the model".to_owned()));
            }
        };
        let same = |other: &&Column| {
            other
                .component
                .as_ref()
                .zip(component.as_ref())
                .is_some_and(|(a, b)| a.wanted.name == b.wanted.name && a.unit() == b.unit())
        };
        if let Some(other) = columns.iter().find(same) {
            return Err(Error::usage(
                format!("the columns `{}` and `{title}` are the same component", other.title),
                "rename or remove one".to_owned(),
            ));
        }
        columns.push(Column { title: title.clone(), component });
    }
    Ok(columns)
}

/// The decimal mark that the numbers of the first rows show, where they agree.
pub(super) fn custom(columns: &[Column], sample: &Batch, separator: u8) -> Custom {
    let numeric = |column: &Column| {
        column.component.as_ref().is_some_and(|component| matches!(component.class, Type::Num | Type::Integer))
    };
    let cells = sample
        .rows()
        .flat_map(|row| (0..columns.len()).filter(|&at| numeric(&columns[at])).map(move |at| row.cell(at)));
    let marked = cells.filter(|cell| cell.contains(&b',') || cell.contains(&b'.'));
    let mut marks = marked.filter_map(|cell| {
        numeral::read(super::cell::without_currency(&text(cell)).as_ref(), Custom::Unknown).ok()?.shows
    });
    match marks.next() {
        Some(first) if marks.all(|mark| mark == first) => Custom::Known(first),
        None if separator != b';' => Custom::Usual,
        Some(DecimalMark::Point | DecimalMark::Comma) | None => Custom::Unknown,
    }
}
