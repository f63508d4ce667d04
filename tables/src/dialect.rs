//! Writing cells.

use crate::numeral::{self, Custom, DecimalMark};
use crate::workbook::write as sheet;
use crate::{cell, text};

/// What makes a spreadsheet run a cell.
const FORMULA_SIGNS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// Whether a spreadsheet might run a cell. It only shows a signed number, with any currency or one word after it.
fn is_formula(cell: &str) -> bool {
    let is_word = |unit: &str| unit.chars().all(|c| c.is_alphabetic() || "%°".contains(c));
    let is_amount = || {
        cell::amount(cell, Custom::Known(DecimalMark::Point))
            .is_ok_and(|found| found.unit.as_deref().is_none_or(is_word))
    };
    (cell.starts_with(FORMULA_SIGNS) || cell.trim_start().starts_with(FORMULA_SIGNS))
        && cell.trim() != "-"
        && !is_amount()
}

/// How a table is written. A row is [`start_row`](Self::start_row), one or more cells, and [`end_row`](Self::end_row).
#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    /// `None` for the sheet of a workbook.
    pub separator: Option<u8>,
    /// In a sheet, that of the cells that are copied to it.
    pub mark: DecimalMark,
}

impl Dialect {
    /// The text that was written as this cell.
    pub fn unguarded(cell: &str) -> &str {
        cell.strip_prefix('\'').filter(|rest| rest.trim_start_matches(' ').starts_with(FORMULA_SIGNS)).unwrap_or(cell)
    }

    #[inline]
    pub fn start_row(self, out: &mut Vec<u8>) {
        if self.separator.is_none() {
            out.extend_from_slice(b"<row>");
        }
    }

    #[inline]
    pub fn end_row(self, out: &mut Vec<u8>) {
        match (self.separator, out.last_mut()) {
            (Some(_), Some(separator)) => *separator = b'\n',
            _ => out.extend_from_slice(b"</row>"),
        }
    }

    /// Writes text so that it stays one cell, and is never run as a formula.
    pub fn text(self, cell: &str, out: &mut Vec<u8>) {
        let Some(separator) = self.separator else { return sheet::text(cell, out) };
        let guard: &[u8] = if is_formula(cell) { b"'" } else { b"" };
        let is_special = |byte| match byte {
            b',' if self.mark == DecimalMark::Comma => separator == b',',
            _ => matches!(byte, b'"' | b'\n' | b'\r' | b',' | b';' | b'\t') || byte == separator,
        };
        if cell.bytes().any(is_special) {
            out.extend([b"\"", guard, cell.replace('"', "\"\"").as_bytes(), b"\""].into_iter().flatten());
        } else {
            out.extend_from_slice(guard);
            out.extend_from_slice(cell.as_bytes());
        }
        out.push(separator);
    }

    /// Writes a text that needs no care: nothing, or a letter and then letters and hyphens.
    #[inline]
    pub fn word(self, word: &str, out: &mut Vec<u8>) {
        let Some(separator) = self.separator else { return sheet::text(word, out) };
        out.extend_from_slice(word.as_bytes());
        out.push(separator);
    }

    /// Writes a cell that was read, as it was.
    pub fn copy(self, cell: &[u8], out: &mut Vec<u8>) {
        match self.separator {
            Some(_) => self.text(&text(cell), out),
            None => sheet::copy(&text(cell), self.mark, out),
        }
    }

    /// Writes a number with every digit. `digits` may be how it was read, if that is [`cell::plain`].
    #[inline]
    pub fn number(self, number: f64, digits: Option<&[u8]>, out: &mut Vec<u8>) {
        let Some(separator) = self.separator else { return sheet::number(number, out) };
        let start = out.len();
        match digits {
            Some(digits) => out.extend_from_slice(digits),
            None => numeral::write(number, out),
        }
        if self.mark == DecimalMark::Comma
            && let Some(point) = out[start..].iter_mut().find(|byte| **byte == b'.')
        {
            *point = b',';
            if separator == b',' {
                out.insert(start, b'"');
                out.push(b'"');
            }
        }
        out.push(separator);
    }
}
