//! Rows of cells, many to one allocation.

const MOST_ROWS: usize = 4096;
const MOST_BYTES: usize = 1 << 20;

/// The cells of some rows, in one buffer.
#[derive(Clone, Default)]
pub struct Batch {
    bytes: Vec<u8>,
    /// Where each cell ends in `bytes`.
    ends: Vec<usize>,
    /// Where each row ends in `ends`, and its line.
    rows: Vec<(usize, u64)>,
}

#[derive(Clone, Copy)]
pub struct Row<'b> {
    batch: &'b Batch,
    first: usize,
    pub length: usize,
    /// Its line in the file, or its number in a sweep.
    pub line: u64,
}

impl<'b> Row<'b> {
    /// A cell past the end of the row is empty.
    #[inline]
    pub fn cell(self, position: usize) -> &'b [u8] {
        if position >= self.length {
            return &[];
        }
        let (at, ends) = (self.first + position, &self.batch.ends);
        &self.batch.bytes[if at == 0 { 0 } else { ends[at - 1] }..ends[at]]
    }

    pub fn cells(self) -> impl Iterator<Item = &'b [u8]> {
        (0..self.length).map(move |position| self.cell(position))
    }
}

impl Batch {
    #[inline]
    pub fn push_cell(&mut self, cell: &[u8]) {
        self.bytes.extend_from_slice(cell);
        self.ends.push(self.bytes.len());
    }

    pub fn end_row(&mut self, line: u64) {
        self.rows.push((self.ends.len(), line));
    }

    pub fn push_row(&mut self, row: Row) {
        row.cells().for_each(|cell| self.push_cell(cell));
        self.end_row(row.line);
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn is_full(&self) -> bool {
        self.rows.len() >= MOST_ROWS || self.bytes.len() >= MOST_BYTES
    }

    #[inline]
    pub fn row(&self, position: usize) -> Option<Row<'_>> {
        let &(end, line) = self.rows.get(position)?;
        let first = position.checked_sub(1).map_or(0, |before| self.rows[before].0);
        Some(Row { batch: self, first, length: end - first, line })
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        (0..).map_while(|position| self.row(position))
    }
}
