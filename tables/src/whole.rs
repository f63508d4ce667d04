//! A whole table, by columns.

use crate::heading::{self, Heading, Notation};
use crate::numeral::Doubt;
use crate::{Dialect, Format, Reader, Unreadable, Vocabulary, cell, text};

#[derive(Clone, Debug, PartialEq)]
pub enum Entry {
    Blank,
    Number {
        value: f64,
        /// With a point, no groups and an ASCII sign.
        decimal: String,
        /// Where the cell has a unit of its own.
        unit: Option<String>,
    },
    Text(String),
}

#[derive(Clone, Debug)]
pub struct Column {
    pub title: String,
    /// Without its unit, and with `_` for spaces.
    pub name: String,
    pub unit: Option<String>,
    /// One for each row.
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
pub struct Whole {
    /// Those that have a title.
    pub columns: Vec<Column>,
    /// The line of each row.
    pub lines: Vec<u64>,
    /// What the user should know of how it was read.
    pub notes: Vec<String>,
}

/// Reads a table whose names are not known beforehand: its header is the first row with most cells of text.
/// A currency is a unit only where `is_unit` knows its code.
///
/// ```
/// use tables::{Entry, Format};
/// let saved = "Pipes\nSize;Inner bore (mm)\nDN15;16,1\n".into();
/// let table = tables::load("pipes.csv", saved, &Format::default(), &|unit| unit == "mm")?;
/// let bore = &table.columns[1];
/// assert_eq!((&*bore.name, bore.unit.as_deref()), ("Inner_bore", Some("mm")));
/// assert!(matches!(bore.entries[..], [Entry::Number { value: 16.1, .. }]));
/// # Ok::<(), tables::Unreadable>(())
/// ```
pub fn load(name: &str, bytes: Vec<u8>, format: &Format, is_unit: &dyn Fn(&str) -> bool) -> Result<Whole, Unreadable> {
    let is_name = |title: &str| title.starts_with(|c: char| c.is_alphabetic() || c == '_') && !cell::is_number(title);
    let words = Vocabulary { is_name: &is_name, is_unit };
    let mut reader = Reader::open(name, Box::new(std::io::Cursor::new(bytes)), format, &words)?;
    let mut columns: Vec<_> = reader.headings.iter().map(|heading| column(heading, is_unit)).collect();
    let mut lines = Vec::new();
    while let Some(batch) = Some(reader.read()?).filter(|batch| !batch.is_empty()) {
        for row in batch.rows() {
            let refuse = |what: String| Unreadable::new(format!("{name}:{}: {what}", row.line), None);
            if row.cells().skip(columns.len()).any(|cell| !cell.trim_ascii().is_empty()) {
                return Err(refuse(format!("this row has more cells than the {} of the header", columns.len())));
            }
            for (at, column) in columns.iter_mut().enumerate() {
                let cell = text(row.cell(at));
                column.entries.push(match cell::amount(&cell, reader.custom) {
                    _ if cell::is_blank(&cell) => Entry::Blank,
                    Ok(found) if found.unit.as_deref().is_none_or(is_unit) => {
                        let unit = found.unit.or(found.currency.filter(|code| is_unit(code)).map(str::to_owned));
                        Entry::Number { value: found.value, decimal: found.decimal, unit }
                    }
                    Err(doubt @ (Doubt::Ambiguous(..) | Doubt::Range)) => {
                        return Err(refuse(format!(
                            "`{}` in the column `{}` {doubt}",
                            cell::quoted(&cell),
                            column.name
                        )));
                    }
                    _ => Entry::Text(Dialect::unguarded(cell.trim()).to_owned()),
                });
            }
            lines.push(row.line);
        }
    }
    columns.retain(|column| !column.title.is_empty());
    Ok(Whole { columns, lines, notes: reader.notes })
}

/// With no names to go by, `bore_mm` is one name. What is in square brackets, or in a row of units, is a unit even if
/// it is not known, so that the caller refuses it.
fn column(Heading { title, below }: &Heading, is_unit: &dyn Fn(&str) -> bool) -> Column {
    let split = heading::splits(title).into_iter().find(|split| match split.notation {
        Notation::Square => true,
        Notation::Round | Notation::Phrase => is_unit(&split.unit) || cell::currency(&split.unit).is_some(),
        Notation::Suffix => false,
    });
    let below = Some(heading::bare_unit(below)).filter(|_| !cell::is_blank(below));
    let unit = split.as_ref().map(|split| &*split.unit).or(below).and_then(|unit| match cell::currency(unit) {
        Some(code) if !is_unit(unit) => Some(code).filter(|code| is_unit(code)),
        _ => Some(unit),
    });
    let name = heading::identifier(split.as_ref().map_or(title, |split| split.name));
    Column { title: title.clone(), name, unit: unit.map(str::to_owned), entries: Vec::new() }
}
