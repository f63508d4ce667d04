//! The names of a law, numbered in order of first occurrence.

use crate::ast::{Path, Segment};
use hashbrown::HashMap;

/// Most laws have so few names that a search is quicker than a table.
const SEARCHED: usize = 8;

#[derive(Default)]
pub struct Operands {
    paths: Vec<Path>,
    /// The numbers of the paths past the first [`SEARCHED`].
    numbers: HashMap<Box<[Segment]>, usize>,
}

impl Operands {
    pub fn number(&mut self, path: Path) -> u32 {
        let early = self.paths.iter().take(SEARCHED).position(|known| known.segments == path.segments);
        let number = early.or_else(|| self.numbers.get(&path.segments).copied()).unwrap_or_else(|| {
            if self.paths.len() >= SEARCHED {
                self.numbers.insert(path.segments.clone(), self.paths.len());
            }
            self.paths.push(path);
            self.paths.len() - 1
        });
        number as u32
    }

    pub fn finish(self) -> Box<[Path]> {
        self.paths.into()
    }
}
