//! Workbooks: `.xlsx` (ECMA-376) and `.ods` (OpenDocument).
//!
//! A sheet is read into the cells that it would have as text, with every digit. A cell that shows 5% holds 0.05, and is
//! read as `5%`, so that it means the same under any title.

mod calendar;
mod ods;
mod package;
pub(crate) mod write;
mod xlsx;

pub use write::{MOST_ROWS, write};

use crate::numeral::{self, DecimalMark};
use crate::{Batch, Bytes, Format, Unreadable};
use package::Package;
use std::io::Read;

/// The most bytes of a workbook: as a file, unpacked, and as cells in memory.
const LARGEST: usize = 500_000_000;
const MOST_COLUMNS: usize = 16_384;

const ZIP: &[u8] = b"PK\x03\x04";
/// The container of `.xls`, and of any workbook with a password.
const COMPOUND: &[u8] = b"\xD0\xCF\x11\xE0";

#[derive(Default)]
pub(crate) struct Sheet {
    pub name: String,
    pub is_hidden: bool,
    /// Those that are not empty.
    pub rows: Batch,
}

/// Why a workbook cannot be read.
enum Damage {
    TooLarge,
    Other(String),
}

impl<E: std::error::Error> From<E> for Damage {
    fn from(error: E) -> Self {
        Self::Other(error.to_string())
    }
}

/// The sheets of a workbook as they are being read.
struct Book<'f> {
    format: &'f Format,
    sheets: Vec<Sheet>,
    has_formulas: bool,
    /// The cells of the row at hand, up to the last that is not empty.
    row: Vec<String>,
    /// The bytes that cells have filled.
    size: usize,
}

impl Book<'_> {
    /// Starts a sheet, and says whether its cells are wanted.
    fn add_sheet(&mut self, name: String, is_hidden: bool) -> bool {
        self.sheets.push(Sheet { name, is_hidden, rows: Batch::default() });
        self.is_wanted(self.sheets.len() - 1)
    }

    fn is_wanted(&self, position: usize) -> bool {
        let name = self.sheets[position].name.to_lowercase();
        self.format.sheet.as_ref().is_none_or(|sheet| sheet.to_lowercase() == name || sheet.parse() == Ok(position + 1))
    }

    fn put(&mut self, column: usize, cell: String) -> Result<(), Damage> {
        if cell.trim().is_empty() {
            return Ok(());
        }
        if column >= MOST_COLUMNS {
            return Err(Damage::Other("a cell lies past the last column of a sheet".to_owned()));
        }
        self.row.resize(self.row.len().max(column + 1), String::new());
        self.spend(cell.len())?;
        self.row[column] = cell;
        Ok(())
    }

    /// Ends the row at hand, which stands on `count` lines from `line` on.
    fn end_row(&mut self, line: u64, count: u64) -> Result<(), Damage> {
        let (row, count) = (std::mem::take(&mut self.row), usize::try_from(count).unwrap_or(usize::MAX));
        if row.is_empty() {
            return Ok(());
        }
        let bytes: usize = row.iter().map(String::len).sum();
        self.size -= bytes.min(self.size);
        self.spend((bytes + (row.len() + 2) * size_of::<usize>()).saturating_mul(count))?;
        let Some(Sheet { rows, .. }) = self.sheets.last_mut() else { return Ok(()) };
        for line in (line..=u64::MAX).take(count) {
            row.iter().for_each(|cell| rows.push_cell(cell.as_bytes()));
            rows.end_row(line);
        }
        Ok(())
    }

    fn spend(&mut self, bytes: usize) -> Result<(), Damage> {
        self.size = self.size.saturating_add(bytes);
        if self.size > LARGEST { Err(Damage::TooLarge) } else { Ok(()) }
    }

    /// The shortest text of a stored number, or of a hundred times that with a percent sign.
    fn number(&self, stored: &str, is_percentage: bool) -> String {
        let Some(mut number) = stored.trim().parse().ok().filter(|number: &f64| number.is_finite()) else {
            return stored.to_owned();
        };
        if is_percentage {
            number = format!("{number}e2").parse().unwrap_or(number);
        }
        let mut digits = Vec::new();
        numeral::write(number, &mut digits);
        let text = String::from_utf8_lossy(&digits) + if is_percentage { "%" } else { "" };
        if self.format.mark == Some(DecimalMark::Comma) { text.replace('.', ",") } else { text.into_owned() }
    }
}

/// Whether a file that starts with these bytes is a workbook, and no text.
pub fn is_workbook(start: &[u8]) -> bool {
    start.starts_with(ZIP) || start.starts_with(COMPOUND)
}

fn open<'f>(bytes: Bytes, format: &'f Format) -> Result<(Book<'f>, Package), Damage> {
    let mut all = Vec::new();
    if bytes.take(LARGEST as u64 + 1).read_to_end(&mut all)? > LARGEST {
        return Err(Damage::TooLarge);
    }
    if all.starts_with(COMPOUND) {
        return Err(Damage::Other("it is in the old format .xls, or has a password".to_owned()));
    }
    let mut package = Package::open(all)?;
    let mut book = Book { format, sheets: Vec::new(), has_formulas: false, row: Vec::new(), size: 0 };
    if package.has(ods::CONTENT) { ods::read(&mut package, &mut book) } else { xlsx::read(&mut package, &mut book) }?;
    Ok((book, package))
}

/// The sheet that `format` names, or else all.
pub(crate) fn read(name: &str, bytes: Bytes, format: &Format) -> Result<Vec<Sheet>, Unreadable> {
    let (mut book, _) = open(bytes, format).map_err(|damage| {
        let (cause, help) = match &damage {
            Damage::TooLarge => (format!("it unpacks past the limit of {} MB", LARGEST / 1_000_000), "CSV"),
            Damage::Other(cause) => (crate::cell::quoted(cause), ".xlsx, .ods or CSV"),
        };
        let (help, is_limit) = (Some(format!("save the sheet as {help}")), matches!(damage, Damage::TooLarge));
        Unreadable { message: format!("cannot read the workbook `{name}`: {cause}"), help, is_limit }
    })?;
    let Some(wanted) = &format.sheet else { return Ok(book.sheets) };
    let named = book.sheets.iter().position(|sheet| sheet.name == *wanted);
    match named.or((0..book.sheets.len()).find(|&position| book.is_wanted(position))) {
        Some(position) => Ok(vec![book.sheets.swap_remove(position)]),
        None => {
            let names: Vec<_> = book.sheets.iter().take(20).map(|sheet| crate::cell::quoted(&sheet.name)).collect();
            Err(Unreadable::new(
                format!("`{name}` has no sheet `{wanted}`"),
                format!("its sheets are {}", names.join(", ")),
            ))
        }
    }
}

/// What a workbook holds beyond the values of one sheet, if anything: that would be lost by writing over it.
pub fn at_stake(bytes: Bytes) -> Option<&'static str> {
    let format = Format::default();
    let Ok((book, package)) = open(bytes, &format) else { return Some("content") };
    let parts = [("drawings/", "charts and drawings"), ("comments", "comments"), ("vbaProject", "macros")];
    let part = parts.into_iter().find(|(part, _)| package.names().any(|name| name.contains(part)));
    let others = (book.sheets.len() > 1).then_some("other sheets");
    others.or(book.has_formulas.then_some("formulas")).or(part.map(|(_, what)| what))
}
