//! Tables that are text, with a separator between their cells.

use crate::encoding::{Lines, Strict, is_mostly_utf8, text};
use crate::reader::{SAMPLE_ROWS, find_header, peek};
use crate::{Batch, Bytes, Format, Unreadable, Vocabulary};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use std::io::{Cursor, Read};

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// A last line that is added, so that a quote left open shows by swallowing it.
const END: &[u8] = b"\0\n";

pub(crate) struct Delimited {
    pub separator: u8,
    /// Whether it has a byte order mark, or is in another encoding than UTF-8.
    pub is_marked: bool,
    /// Its first lines.
    start: Vec<u8>,
    reader: csv::Reader<Bytes>,
    record: csv::ByteRecord,
}

/// UTF-16 shows by its mark, or else by the zeros in every other byte.
fn utf16(raw: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first| raw.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    match Encoding::for_bom(raw) {
        Some((marked, _)) => Some(marked).filter(|&marked| marked != UTF_8),
        None => (zeros(0).abs_diff(zeros(1)) * 10 > raw.len())
            .then(|| if zeros(1) > zeros(0) { UTF_16LE } else { UTF_16BE }),
    }
}

impl Delimited {
    /// `raw` is the start of `bytes`. The separator is that under which most cells of a row are names.
    pub fn open(
        name: &str,
        (raw, mut bytes): (Vec<u8>, Bytes),
        format: &Format,
        words: &Vocabulary,
        notes: &mut Vec<String>,
    ) -> Result<Self, Unreadable> {
        let unreadable = |error| Unreadable::because(name, error);
        let (mark, encoding) = (Encoding::for_bom(&raw), format.encoding.or(utf16(&raw)));
        match (encoding, mark) {
            (Some(encoding), _) => bytes = Box::new(Strict::new(bytes, encoding)),
            (None, Some((_, length))) => bytes.read_exact(&mut vec![0; length]).map_err(unreadable)?,
            (None, None) => {}
        }
        let (start, bytes) = peek(Box::new(Lines::new(bytes))).map_err(unreadable)?;
        let is_damaged = str::from_utf8(&start).is_err_and(|error| error.error_len().is_some());
        if is_damaged {
            let what = if is_mostly_utf8(&start) { "has stray bytes, which were" } else { "is not UTF-8, and was" };
            notes.push(format!("`{name}` {what} read as Windows-1252; --encoding names another"));
        }
        let fit = |&separator: &u8| {
            let (mut trial, mut sample) =
                (Self::new(Box::new(Cursor::new(start.clone())), separator), Batch::default());
            while sample.len() < SAMPLE_ROWS && trial.next(name, &mut sample).unwrap_or_default() {}
            let (position, count) = find_header(&sample, words)?;
            let width = sample.row(position)?.length;
            let fitting = sample.rows().skip(position).filter(|row| row.cells().skip(width).all(<[u8]>::is_empty));
            // A lone column has no separator, so a comma in it is part of a number.
            Some((count, if width == 1 { fitting.count() } else { SAMPLE_ROWS }, width))
        };
        let separator = format.separator.or(declared(&start)).or_else(|| SEPARATORS.into_iter().rev().max_by_key(fit));
        let is_marked = mark.is_some() || is_damaged || encoding.is_some_and(|encoding| encoding != UTF_8);
        Ok(Self { is_marked, start, ..Self::new(Box::new(bytes.chain(END)), separator.unwrap_or(b',')) })
    }

    fn new(bytes: Bytes, separator: u8) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        let reader =
            builder.delimiter(separator).has_headers(false).flexible(true).buffer_capacity(1 << 16).from_reader(bytes);
        Self { separator, is_marked: false, start: Vec::new(), reader, record: csv::ByteRecord::new() }
    }

    /// Whether its first line names the separator.
    pub fn declares_separator(&self) -> bool {
        declared(&self.start).is_some()
    }

    /// The text before a line that is near the start.
    pub fn above(&self, line: u64) -> String {
        self.start.split_inclusive(|&byte| byte == b'\n').take(line.saturating_sub(1) as usize).map(text).collect()
    }

    /// The line on which the last row started.
    fn line(&self) -> u64 {
        let cells = self.record.as_slice();
        let inside = if cells.contains(&b'\n') { cells.iter().filter(|&&byte| byte == b'\n').count() } else { 0 };
        self.reader.position().line().saturating_sub(inside as u64 + u64::from(!cells.ends_with(END)))
    }

    /// Adds the next row that is not empty, and says whether there is one.
    pub fn next(&mut self, name: &str, batch: &mut Batch) -> Result<bool, Unreadable> {
        while self.reader.read_byte_record(&mut self.record).map_err(|error| Unreadable::because(name, error))? {
            let cells = self.record.as_slice();
            if cells.ends_with(END) {
                return Err(Unreadable::new(
                    format!("{name}:{}: a quote in this row is never closed", self.line()),
                    None,
                ));
            }
            if !cells.iter().all(|byte| byte.is_ascii_whitespace() || *byte == 0) {
                self.record.iter().for_each(|cell| batch.push_cell(cell));
                batch.end_row(self.line());
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn declared(start: &[u8]) -> Option<u8> {
    match start {
        [b's', b'e', b'p', b'=', separator, b'\n', ..] => Some(*separator),
        _ => None,
    }
}
