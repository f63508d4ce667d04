//! Reads the workbooks of LibreOffice.

use super::package::{Element, Markup, Package};
use super::{Book, Damage, MOST_COLUMNS, calendar};

pub const CONTENT: &str = "content.xml";

/// A cell that is being read.
struct Pending {
    /// `None` if its text is its value.
    value: Option<String>,
    formula: Option<String>,
    paragraphs: Vec<String>,
    repeats: usize,
}

/// The days of a duration such as `PT01H30M00S`.
fn days(duration: &str) -> Option<f64> {
    let (sign, size) = duration.strip_prefix('-').map_or((1.0, duration), |size| (-1.0, size));
    let size = size.strip_prefix('P')?.replace('T', "");
    let mut parts = size.split_inclusive(char::is_alphabetic);
    parts.try_fold(0.0, |days, part| {
        let per_day = [('D', 1.0), ('H', 24.0), ('M', 1440.0), ('S', 86_400.0)];
        let (count, per_day) =
            per_day.into_iter().find_map(|(letter, per_day)| Some((part.strip_suffix(letter)?, per_day)))?;
        Some(days + sign * count.parse::<f64>().ok()? / per_day)
    })
}

fn value(cell: &Element, book: &Book) -> Option<String> {
    match &*cell.get("value-type")? {
        kind @ ("float" | "currency" | "percentage") => Some(book.number(&cell.get("value")?, kind == "percentage")),
        "date" => Some(cell.get("date-value")?.replace("T00:00:00", "").replace('T', " ")),
        "time" => days(&cell.get("time-value")?).map(calendar::clock),
        "boolean" => Some(cell.get("boolean-value")?.into_owned()),
        _ => None,
    }
}

pub fn read(package: &mut Package, book: &mut Book) -> Result<(), Damage> {
    let (mut is_wanted, mut line, mut repeats, mut column) = (false, 1u64, 1, 0usize);
    let (mut cell, mut is_in_paragraph, mut is_in_comment) = (None::<Pending>, false, false);
    package.scan(CONTENT, |markup| {
        let paragraph = cell.as_mut().and_then(|cell| cell.paragraphs.last_mut()).filter(|_| is_in_paragraph);
        match (markup, paragraph) {
            (Markup::Start("table", element), _) => {
                (is_wanted, line) = (book.add_sheet(element.get("name").unwrap_or_default().into_owned(), false), 1);
            }
            (Markup::Start("annotation", _), _) => is_in_comment = true,
            (Markup::End("annotation"), _) => is_in_comment = false,
            _ if !is_wanted || is_in_comment => {}
            (Markup::Start("table-row", element), _) => {
                (repeats, column) = (element.number("number-rows-repeated").unwrap_or(1), 0);
            }
            (Markup::End("table-row"), _) => {
                book.end_row(line, repeats)?;
                line = line.saturating_add(repeats);
            }
            (Markup::Start("table-cell" | "covered-table-cell", element), _) => {
                let formula = element.get("formula").filter(|_| element.get("value-type").is_none());
                book.has_formulas |= element.get("formula").is_some();
                cell = Some(Pending {
                    value: value(&element, book),
                    formula: formula.map(|formula| formula.trim_start_matches("of:").to_owned()),
                    paragraphs: Vec::new(),
                    repeats: element.number("number-columns-repeated").unwrap_or(1),
                });
            }
            (Markup::End("table-cell" | "covered-table-cell"), _) => {
                let Some(Pending { value, formula, paragraphs, repeats }) = cell.take() else { return Ok(()) };
                let text = value.or(formula.filter(|_| paragraphs.is_empty())).unwrap_or_else(|| paragraphs.join("\n"));
                let filled = if text.trim().is_empty() { 0 } else { repeats };
                (column..=usize::MAX).take(filled).try_for_each(|column| book.put(column, text.clone()))?;
                column = column.saturating_add(repeats);
            }
            (Markup::Start("p", _), _) => {
                book.spend(size_of::<String>())?;
                cell.iter_mut().for_each(|cell| cell.paragraphs.push(String::new()));
                is_in_paragraph = true;
            }
            (Markup::End("p"), _) => is_in_paragraph = false,
            (Markup::Text(text), Some(paragraph)) => paragraph.push_str(text),
            (Markup::Start("s", element), Some(paragraph)) => {
                let count = element.number("c").unwrap_or(1).min(MOST_COLUMNS);
                book.spend(count)?;
                paragraph.push_str(&" ".repeat(count));
            }
            (Markup::Start("tab", _), Some(paragraph)) => paragraph.push('\t'),
            (Markup::Start("line-break", _), Some(paragraph)) => paragraph.push('\n'),
            _ => {}
        }
        Ok(())
    })
}
