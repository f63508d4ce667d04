//! Rows on their way to a worker.

const MOST_ROWS: usize = 4096;
const MOST_BYTES: usize = 1 << 20;

/// The cells of some rows, in one buffer.
#[derive(Clone, Default)]
pub(super) struct Batch {
    bytes: Vec<u8>,
    /// Where each cell ends in `bytes`.
    ends: Vec<usize>,
    /// Where each row ends in `ends`, and its line.
    rows: Vec<(usize, u64)>,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'b> {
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
}

impl Batch {
    pub fn push_cell(&mut self, cell: &[u8]) {
        self.bytes.extend_from_slice(cell);
        self.ends.push(self.bytes.len());
    }

    pub fn end_row(&mut self, line: u64) {
        self.rows.push((self.ends.len(), line));
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn is_full(&self) -> bool {
        self.rows.len() >= MOST_ROWS || self.bytes.len() >= MOST_BYTES
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows.iter().scan(0, |first, &(end, line)| {
            let first = std::mem::replace(first, end);
            Some(Row { batch: self, first, length: end - first, line })
        })
    }
}
