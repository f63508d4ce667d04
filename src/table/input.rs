//! From the bytes that a spreadsheet saved to rows of cells.

use super::Batch;
use crate::Error;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::borrow::Cow;
use std::io::{self, Cursor, Read};

/// The start of the input, from which its dialect is judged.
const SAMPLE_BYTES: u64 = 1 << 18;
/// The header is among this many first rows.
const MOST_TITLE_ROWS: usize = 40;
const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// A last line that is added, so that a quote left open shows by swallowing it.
const END: &[u8] = b"\0\n";

pub(crate) type Bytes = Box<dyn Read + Send>;

/// A cell as text. Where it is not UTF-8 it is taken for Windows-1252.
pub(super) fn text(cell: &[u8]) -> Cow<'_, str> {
    str::from_utf8(cell).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(cell).0, Cow::Borrowed)
}

/// Ends every line, the last one too, with `\n` alone.
struct Lines {
    inner: Bytes,
    last: u8,
}

impl Read for Lines {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.inner.read(buffer)?;
            if count == 0 {
                let is_open = !buffer.is_empty() && !matches!(std::mem::replace(&mut self.last, b'\n'), b'\n' | b'\r');
                buffer.iter_mut().take(usize::from(is_open)).for_each(|byte| *byte = b'\n');
                return Ok(usize::from(is_open));
            }
            if self.last != b'\r' && !buffer[..count].contains(&b'\r') {
                self.last = buffer[count - 1];
                return Ok(count);
            }
            let mut kept = 0;
            for position in 0..count {
                let byte = buffer[position];
                if (std::mem::replace(&mut self.last, byte), byte) != (b'\r', b'\n') {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
            }
            if kept > 0 {
                return Ok(kept);
            }
        }
    }
}

fn peek(mut bytes: Bytes) -> io::Result<(Vec<u8>, Bytes)> {
    let mut sample = Vec::new();
    bytes.by_ref().take(SAMPLE_BYTES).read_to_end(&mut sample)?;
    Ok((sample.clone(), Box::new(Cursor::new(sample).chain(bytes))))
}

fn reader<R: Read>(bytes: R, separator: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .buffer_capacity(1 << 16)
        .from_reader(bytes)
}

fn is_empty(record: &csv::ByteRecord) -> bool {
    record.as_slice().iter().all(|byte| byte.is_ascii_whitespace() || *byte == 0)
}

/// A table whose header has been read.
pub(crate) struct Input {
    pub(super) name: String,
    pub(super) header: Vec<String>,
    pub(super) separator: u8,
    /// What the user should know of how it was read.
    pub(super) notes: Vec<String>,
    reader: csv::Reader<Bytes>,
    record: csv::ByteRecord,
}

impl Input {
    /// The separator and the header are those under which most cells of a row are names of components.
    pub fn open(
        name: &str,
        bytes: Bytes,
        encoding: Option<&'static Encoding>,
        separator: Option<u8>,
        is_component: &dyn Fn(&str) -> bool,
    ) -> Result<Self, Error> {
        let unreadable = |error: io::Error| Error::usage(format!("cannot read `{name}`: {error}"), None);
        let (raw, bytes) = peek(bytes).map_err(unreadable)?;
        if raw.starts_with(b"PK\x03\x04") || raw.starts_with(b"\xD0\xCF\x11\xE0") {
            return Err(Error::usage(
                format!("`{name}` is a workbook, not a text table"),
                "save the sheet as CSV".to_owned(),
            ));
        }
        let zeros = |first| raw.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
        let wide = (zeros(0).abs_diff(zeros(1)) * 10 > raw.len())
            .then(|| if zeros(1) > zeros(0) { UTF_16LE } else { UTF_16BE });
        let mut decoder = DecodeReaderBytesBuilder::new();
        let inner = Box::new(
            decoder.encoding(encoding.or(wide)).bom_override(true).utf8_passthru(true).strip_bom(true).build(bytes),
        );
        let (sample, bytes) = peek(Box::new(Lines { inner, last: b'\n' })).map_err(unreadable)?;
        let mut notes = Vec::new();
        if str::from_utf8(&sample).is_err_and(|error| error.error_len().is_some()) {
            notes.push(format!("`{name}` is not UTF-8, and was read as Windows-1252; --encoding names another"));
        }
        let declared = match sample[..] {
            [b's', b'e', b'p', b'=', separator, b'\n', ..] => Some(separator),
            _ => None,
        };
        let candidates = separator.or(declared).map_or(SEPARATORS.to_vec(), |only| vec![only]);
        let judged = candidates
            .into_iter()
            .rev()
            .filter_map(|separator| Some((judge(&sample, separator, is_component)?, separator)));
        let Some(((_, position), separator)) = judged.max_by_key(|((score, _), _)| *score) else {
            let what = if sample.iter().all(u8::is_ascii_whitespace) {
                "is empty"
            } else {
                "has no header that names a component"
            };
            return Err(Error::usage(
                format!("`{name}` {what}"),
                "its first row must name the columns; `nut describe` lists the components".to_owned(),
            ));
        };
        let mut input = Self {
            name: name.to_owned(),
            header: Vec::new(),
            separator,
            notes,
            reader: reader(Box::new(bytes.chain(END)), separator),
            record: csv::ByteRecord::new(),
        };
        for _ in 0..=position {
            input.advance()?;
        }
        if position > usize::from(declared.is_some()) {
            input
                .notes
                .push(format!("the header of `{name}` is on line {}; what is above it is left out", input.line()));
        }
        input.header = input.record.iter().map(|cell| text(cell).trim().to_owned()).collect();
        Ok(input)
    }

    /// The line on which the last row started.
    fn line(&self) -> u64 {
        let inside = if self.record.as_slice().contains(&b'\n') {
            self.record.as_slice().split(|&byte| byte == b'\n').count() - 1
        } else {
            0
        };
        self.reader.position().line().saturating_sub(inside as u64 + u64::from(!self.record.as_slice().ends_with(END)))
    }

    /// Moves to the next row that is not empty, and says whether there is one.
    fn advance(&mut self) -> Result<bool, Error> {
        loop {
            let found = self.reader.read_byte_record(&mut self.record);
            if !found.map_err(|error| Error::usage(format!("cannot read `{}`: {error}", self.name), None))? {
                return Ok(false);
            }
            if self.record.as_slice().ends_with(END) {
                return Err(Error::usage(
                    format!("{}:{}: a quote in this row is never closed", self.name, self.line()),
                    None,
                ));
            }
            if !is_empty(&self.record) {
                return Ok(true);
            }
        }
    }

    /// The next rows; none at the end.
    pub(super) fn read(&mut self) -> Result<Batch, Error> {
        let mut batch = Batch::default();
        while !batch.is_full() && self.advance()? {
            self.record.iter().for_each(|cell| batch.push_cell(cell));
            batch.end_row(self.line());
        }
        Ok(batch)
    }
}

/// How well a separator fits, and the position of the header among the rows that are not empty.
fn judge(sample: &[u8], separator: u8, is_component: &dyn Fn(&str) -> bool) -> Option<((usize, usize, usize), usize)> {
    const MOST_ROWS: usize = 200;
    let rows: Vec<_> =
        reader(sample, separator).into_byte_records().flatten().filter(|row| !is_empty(row)).take(MOST_ROWS).collect();
    let matches = |row: &csv::ByteRecord| row.iter().filter(|cell| is_component(text(cell).trim())).count();
    let counts = rows.iter().take(MOST_TITLE_ROWS).map(matches).enumerate();
    let (position, count) = counts.rev().max_by_key(|(_, count)| *count).filter(|(_, count)| *count > 0)?;
    let width = rows[position].len();
    let fitting = rows[position..].iter().filter(|row| row.iter().skip(width).all(<[u8]>::is_empty)).count();
    // A lone column has no separator, so a comma in it is part of a number.
    Some(((count, if width == 1 { fitting } else { MOST_ROWS }, width), position))
}
