//! From the bytes that a spreadsheet saved to a header and rows of cells.

use crate::delimited::Delimited;
use crate::heading::Heading;
use crate::numeral::{Custom, DecimalMark};
use crate::workbook::{self, Sheet};
use crate::{Batch, Dialect, Encoding, Row, Unreadable, cell, text};
use std::io::{self, Cursor, Read};

/// The start of the input, from which its dialect is judged.
const SAMPLE_BYTES: u64 = 1 << 18;
pub(crate) const SAMPLE_ROWS: usize = 200;
/// The header is among this many first rows.
const MOST_TITLE_ROWS: usize = 40;

pub type Bytes = Box<dyn Read + Send>;

/// What the user has said of a table. The rest is detected.
#[derive(Clone, Debug, Default)]
pub struct Format {
    pub encoding: Option<&'static Encoding>,
    pub separator: Option<u8>,
    pub mark: Option<DecimalMark>,
    /// The name of a workbook's sheet, or its number from 1.
    pub sheet: Option<String>,
}

/// The words by which a header and a row of units are known.
pub struct Vocabulary<'v> {
    /// Whether a title names a column that is to be read.
    pub is_name: &'v dyn Fn(&str) -> bool,
    pub is_unit: &'v dyn Fn(&str) -> bool,
}

/// How a table was saved, so that what takes its place can look the same.
pub struct Origin {
    pub dialect: Dialect,
    /// What stands before the header, written in that dialect.
    above: Vec<u8>,
    /// The name of its sheet in a workbook.
    pub sheet: Option<String>,
}

impl Origin {
    /// What stands before the header. A line that names the separator names that of `dialect`.
    pub fn above(&self, dialect: Dialect) -> Vec<u8> {
        let mut above = self.above.clone();
        let start = if above.starts_with("\u{FEFF}".as_bytes()) { 3 } else { 0 };
        if let (Some(new), [b's', b'e', b'p', b'=', old, b'\n', ..]) = (dialect.separator, &mut above[start..]) {
            *old = new;
        }
        if dialect.separator.is_some() == self.dialect.separator.is_some() { above } else { Vec::new() }
    }
}

enum Rows {
    Delimited(Box<Delimited>),
    /// With the position of the next row.
    Sheet(Sheet, usize),
}

impl Rows {
    fn next(&mut self, name: &str, batch: &mut Batch) -> Result<bool, Unreadable> {
        match self {
            Self::Delimited(rows) => rows.next(name, batch),
            Self::Sheet(sheet, next) => {
                *next += 1;
                Ok(sheet.rows.row(*next - 1).map(|row| batch.push_row(row)).is_some())
            }
        }
    }

    fn fill(&mut self, name: &str, batch: &mut Batch) -> Result<(), Unreadable> {
        while !batch.is_full() && self.next(name, batch)? {}
        Ok(())
    }
}

/// A table whose header has been read.
///
/// ```
/// use tables::{Format, Reader, Vocabulary};
/// let words = Vocabulary { is_name: &|title| title == "way", is_unit: &|text| text == "km" };
/// let saved: &[u8] = b"Trips\nday;way\n;km\nMon;1,5\n";
/// let mut reader = Reader::open("trips.csv", Box::new(saved), &Format::default(), &words)?;
/// assert_eq!(reader.headings[1].below, "km");
/// let rows = reader.read()?;
/// assert_eq!(rows.row(0).map(|row| (row.line, row.cell(1))), Some((4, &b"1,5"[..])));
/// # Ok::<(), tables::Unreadable>(())
/// ```
pub struct Reader {
    pub name: String,
    pub headings: Vec<Heading>,
    /// How its numbers are to be read.
    pub custom: Custom,
    pub origin: Origin,
    /// What the user should know of how it was read.
    pub notes: Vec<String>,
    rows: Rows,
    /// Rows that have been read, and not yet handed out.
    ahead: Batch,
}

impl Reader {
    /// Messages call the table `name`.
    pub fn open(name: &str, bytes: Bytes, format: &Format, words: &Vocabulary) -> Result<Self, Unreadable> {
        let (mut notes, mut top) = (Vec::new(), Batch::default());
        let (raw, bytes) = peek(bytes).map_err(|error| Unreadable::because(name, error))?;
        let mut rows = match workbook::is_workbook(&raw) {
            true => Rows::Sheet(choose(name, workbook::read(name, bytes, format)?, words, &mut notes), 0),
            false if format.sheet.is_some() => {
                return Err(Unreadable::new(format!("`{name}` is a text table, and has no sheets"), None));
            }
            false => Rows::Delimited(Box::new(Delimited::open(name, (raw, bytes), format, words, &mut notes)?)),
        };
        while top.len() < SAMPLE_ROWS && rows.next(name, &mut top)? {}
        let Some((position, header)) = find_header(&top, words).and_then(|(at, _)| Some((at, top.row(at)?))) else {
            let what = if top.is_empty() { "is empty" } else { "has no header that names a component" };
            let help = "its first row must name the columns; `nut describe` lists the components";
            return Err(Unreadable::new(format!("`{name}` {what}"), help.to_owned()));
        };
        if position > usize::from(matches!(&rows, Rows::Delimited(rows) if rows.declares_separator())) {
            notes.push(format!("the header of `{name}` is on line {}; what is above it is not read", header.line));
        }
        let heading = |cell| Heading { title: text(cell).trim().to_owned(), below: String::new() };
        let mut headings: Vec<_> = header.cells().map(heading).collect();
        let named: Vec<_> = (0..headings.len()).filter(|&at| (words.is_name)(&headings[at].title)).collect();
        let mut body = top.rows().skip(position + 1).peekable();
        let later = body.clone().skip(1);
        if let Some(units) = body.next_if(|&row| is_units(row, &named, later, words)) {
            for (heading, cell) in headings.iter_mut().zip(units.cells()) {
                heading.below = text(cell).trim().to_owned();
            }
        }
        let mut ahead = Batch::default();
        body.for_each(|row| ahead.push_row(row));
        rows.fill(name, &mut ahead)?;
        let (custom, origin) = match &rows {
            Rows::Delimited(rows) => {
                let custom = format.mark.map_or_else(|| custom(&ahead, &named, rows.separator), Custom::Known);
                let all: Vec<_> = (0..headings.len()).collect();
                let mark = match (custom, self::custom(&ahead, &all, rows.separator)) {
                    (Custom::Known(mark), _) | (_, Custom::Known(mark)) => mark,
                    _ if rows.separator == b';' => DecimalMark::Comma,
                    _ => DecimalMark::Point,
                };
                // Without a byte order mark, a spreadsheet would take UTF-8 for the encoding that the file had.
                let above = if rows.is_marked { "\u{FEFF}" } else { "" }.to_owned() + &rows.above(header.line);
                let dialect = Dialect { separator: Some(rows.separator), mark };
                (custom, Origin { dialect, above: above.into_bytes(), sheet: None })
            }
            Rows::Sheet(sheet, _) => {
                let dialect = Dialect { separator: None, mark: format.mark.unwrap_or(DecimalMark::Point) };
                let origin =
                    Origin { dialect, above: above(&top, header.line, dialect), sheet: Some(sheet.name.clone()) };
                (format.mark.map_or(Custom::Usual, Custom::Known), origin)
            }
        };
        Ok(Self { name: name.to_owned(), headings, custom, origin, notes, rows, ahead })
    }

    /// A table that is in memory, and so has no dialect to be found.
    pub fn of_rows(name: &str, titles: impl Iterator<Item = String>, rows: Batch) -> Self {
        let dialect = Dialect { separator: None, mark: DecimalMark::Point };
        Self {
            name: name.to_owned(),
            headings: titles.map(|title| Heading { title: title.trim().to_owned(), below: String::new() }).collect(),
            custom: Custom::Usual,
            origin: Origin { dialect, above: Vec::new(), sheet: None },
            notes: Vec::new(),
            rows: Rows::Sheet(Sheet { name: name.to_owned(), is_hidden: false, rows }, 0),
            ahead: Batch::default(),
        }
    }

    /// The next rows; none at the end.
    pub fn read(&mut self) -> Result<Batch, Unreadable> {
        let mut batch = std::mem::take(&mut self.ahead);
        self.rows.fill(&self.name, &mut batch).map(|()| batch)
    }
}

/// The start of some bytes, and all of them.
pub(crate) fn peek(mut bytes: Bytes) -> io::Result<(Vec<u8>, Bytes)> {
    let mut sample = Vec::new();
    bytes.by_ref().take(SAMPLE_BYTES).read_to_end(&mut sample)?;
    Ok((sample.clone(), Box::new(Cursor::new(sample).chain(bytes))))
}

/// The position of the first row that has most names, and how many it has.
pub(crate) fn find_header(rows: &Batch, words: &Vocabulary) -> Option<(usize, usize)> {
    let names = |row: Row| row.cells().filter(|cell| (words.is_name)(text(cell).trim())).count();
    let counts = rows.rows().take(MOST_TITLE_ROWS).map(names).enumerate();
    counts.min_by_key(|&(_, count)| std::cmp::Reverse(count)).filter(|&(_, count)| count > 0)
}

/// The first sheet whose header has most names.
fn choose(name: &str, sheets: Vec<Sheet>, words: &Vocabulary, notes: &mut Vec<String>) -> Sheet {
    let filled = sheets.iter().filter(|sheet| !sheet.rows.is_empty()).count();
    let names = |sheet: &Sheet| find_header(&sheet.rows, words).map(|(_, count)| (!sheet.is_hidden, count));
    let sheet = sheets.into_iter().rev().max_by_key(names).unwrap_or_default();
    notes.extend((filled > 1).then(|| format!("`{name}` has {filled} sheets, of which `{}` was read", sheet.name)));
    sheet
}

/// Whether a row has no number in the named columns, and has a unit in one that goes on with numbers or blanks.
fn is_units<'b>(row: Row, named: &[usize], later: impl Iterator<Item = Row<'b>> + Clone, words: &Vocabulary) -> bool {
    let is_unit = |cell: &str| {
        let unit = crate::heading::bare_unit(cell);
        !cell::is_blank(cell) && !cell::is_number(unit) && ((words.is_unit)(unit) || cell::currency(unit).is_some())
    };
    let measures = |&at: &usize| {
        let first = later.clone().map(|row| text(row.cell(at))).find(|cell| !cell::is_blank(cell));
        is_unit(text(row.cell(at)).trim()) && first.is_none_or(|cell| cell::is_number(&cell))
    };
    // A 1 may also be the unit of a plain number.
    let is_number = |cell: &str| cell::is_number(cell) && cell != "1";
    !named.iter().any(|&at| is_number(text(row.cell(at)).trim())) && named.iter().any(measures)
}

/// The decimal mark that the numbers in some columns show, where they agree.
fn custom(sample: &Batch, columns: &[usize], separator: u8) -> Custom {
    let cells = sample.rows().flat_map(|row| columns.iter().map(move |&at| row.cell(at)));
    let marked = cells.filter(|cell| cell.contains(&b',') || cell.contains(&b'.'));
    let shows = |text: &str| cell::amount(text, Custom::Unknown).ok()?.shows;
    let of_sides = |text: &str| cell::measurement(text)?.iter().find_map(|side| shows(side));
    let mut marks = marked.map(text).filter_map(|cell| shows(&cell).or_else(|| of_sides(&cell)));
    match marks.next() {
        Some(first) if marks.all(|mark| mark == first) => Custom::Known(first),
        None if separator != b';' => Custom::Usual,
        Some(DecimalMark::Point | DecimalMark::Comma) | None => Custom::Unknown,
    }
}

/// The rows of a sheet before a line, with the empty ones among them.
fn above(rows: &Batch, end: u64, dialect: Dialect) -> Vec<u8> {
    let (mut rows, mut out) = (rows.rows().peekable(), Vec::new());
    for line in 1..end {
        dialect.start_row(&mut out);
        rows.next_if(|row| row.line == line)
            .into_iter()
            .flat_map(Row::cells)
            .for_each(|cell| dialect.copy(cell, &mut out));
        dialect.end_row(&mut out);
    }
    out
}
