//! Matches equations (rows) with their unknowns (columns), and reads off what they determine.

use smallvec::SmallVec;

/// The columns of one row.
pub type Incidence = SmallVec<[usize; 4]>;

const NONE: usize = usize::MAX;

/// A maximum matching.
pub struct Matching<'r> {
    rows: &'r [Incidence],
    row_of: Vec<usize>,
    column_of: Vec<usize>,
}

impl<'r> Matching<'r> {
    /// Hopcroft-Karp, from a greedy start that favours short rows, since they make small blocks.
    pub fn new(rows: &'r [Incidence], columns: usize) -> Self {
        let mut matching = Self { rows, row_of: vec![NONE; columns], column_of: vec![NONE; rows.len()] };
        let mut free: Vec<usize> = (0..rows.len()).collect();
        free.sort_by_key(|&row| rows[row].len());
        for &row in &free {
            if let Some(&column) = rows[row].iter().find(|&&column| matching.row_of[column] == NONE) {
                matching.pair(row, column);
            }
        }
        loop {
            free.retain(|&row| matching.column_of[row] == NONE);
            let (mut layers, mut tried) = (matching.layers(), vec![0; rows.len()]);
            let found = free.iter().filter(|&&row| matching.augment(row, &mut layers, &mut tried)).count();
            if found == 0 {
                return matching;
            }
        }
    }

    fn pair(&mut self, row: usize, column: usize) {
        (self.row_of[column], self.column_of[row]) = (row, column);
    }

    /// The row of a matched column.
    pub fn row_of(&self, column: usize) -> usize {
        self.row_of[column]
    }

    /// The distance of each row from an unmatched one, along alternating paths.
    fn layers(&self) -> Vec<usize> {
        let mut layers: Vec<usize> = self.column_of.iter().map(|&to| if to == NONE { 0 } else { NONE }).collect();
        let mut queue: Vec<usize> = (0..self.rows.len()).filter(|&row| layers[row] == 0).collect();
        let mut at = 0;
        while let Some(&row) = queue.get(at) {
            at += 1;
            for &column in &self.rows[row] {
                let next = self.row_of[column];
                if next != NONE && layers[next] == NONE {
                    layers[next] = layers[row] + 1;
                    queue.push(next);
                }
            }
        }
        layers
    }

    fn augment(&mut self, start: usize, layers: &mut [usize], tried: &mut [usize]) -> bool {
        let mut path = vec![start];
        while let Some(&row) = path.last() {
            let Some(&column) = self.rows[row].get(tried[row]) else {
                layers[row] = NONE;
                path.pop();
                continue;
            };
            tried[row] += 1;
            let next = self.row_of[column];
            if next == NONE {
                for row in path {
                    self.pair(row, self.rows[row][tried[row] - 1]);
                    layers[row] = NONE;
                }
                return true;
            }
            if layers[next] == layers[row] + 1 {
                path.push(next);
            }
        }
        false
    }

    /// The determined columns in sets that must be solved together, each after those that it needs.
    ///
    /// Tarjan's strongly connected components, less those that lead to an unmatched column: that is the
    /// underdetermined part of Dulmage and Mendelsohn.
    pub fn blocks(&self) -> Vec<Vec<usize>> {
        let count = self.row_of.len();
        let mut free: Vec<bool> = self.row_of.iter().map(|&row| row == NONE).collect();
        let (mut done, mut low) = (free.clone(), vec![NONE; count]);
        let (mut stack, mut blocks) = (Vec::new(), Vec::new());
        // A column, its place on the stack, and how many of its neighbours have been dealt with.
        let mut path: Vec<(usize, usize, usize)> = Vec::new();
        for start in 0..count {
            if !done[start] {
                path.push((start, 0, 0));
            }
            while let Some((column, place, seen)) = path.last_mut() {
                let (column, place) = (*column, *place);
                if low[column] == NONE {
                    low[column] = place;
                    stack.push(column);
                }
                match self.rows[self.row_of[column]].get(*seen) {
                    Some(&next) if !done[next] && low[next] == NONE => path.push((next, stack.len(), 0)),
                    Some(&next) => {
                        *seen += 1;
                        free[column] |= free[next];
                        if !done[next] {
                            low[column] = low[column].min(low[next]);
                        }
                    }
                    None => {
                        path.pop();
                        if low[column] == place {
                            let (block, is_free) = (stack.split_off(place), free[column]);
                            for &member in &block {
                                (done[member], free[member]) = (true, is_free);
                            }
                            blocks.extend((!is_free).then_some(block));
                        }
                    }
                }
            }
        }
        blocks
    }

    /// The columns of each connected piece of the overdetermined part.
    pub fn overdetermined(&self) -> Vec<Vec<usize>> {
        let mut rows_with = vec![Incidence::new(); self.row_of.len()];
        for (row, _) in self.layers().iter().enumerate().filter(|(_, layer)| **layer != NONE) {
            for &column in &self.rows[row] {
                rows_with[column].push(row);
            }
        }
        let (mut seen, mut pieces) = (vec![false; self.rows.len()], Vec::new());
        for start in 0..rows_with.len() {
            let (mut piece, mut rest) = (Vec::new(), vec![start]);
            while let Some(column) = rest.pop() {
                let rows = std::mem::take(&mut rows_with[column]);
                piece.extend((!rows.is_empty()).then_some(column));
                for row in rows.into_iter().filter(|&row| !std::mem::replace(&mut seen[row], true)) {
                    rest.extend(&self.rows[row]);
                }
            }
            pieces.extend((!piece.is_empty()).then_some(piece));
        }
        pieces
    }
}
