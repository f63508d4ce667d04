//! The grid that parts stand on and wires run along. `y` grows downwards.

use serde::{Deserialize, Serialize};

/// A point of the grid, or a step on it.
pub(crate) type GridPoint = [i32; 2];

/// The units of the drawing from one point of the grid to the next.
pub(crate) const PITCH: i32 = 20;
/// No part stands further from the origin.
const FARTHEST: i32 = 2000;

pub(super) const STEPS: [GridPoint; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];

pub(super) fn plus(a: GridPoint, b: GridPoint) -> GridPoint {
    [a[0] + b[0], a[1] + b[1]]
}

pub(super) fn scaled(a: GridPoint, factor: i32) -> GridPoint {
    a.map(|at| at * factor)
}

pub(super) fn distance(a: GridPoint, b: GridPoint) -> i32 {
    (a[0] - b[0]).abs() + (a[1] - b[1]).abs()
}

/// A part is mirrored from left to right, then turned clockwise by quarters, and then moved.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq, Serialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Placement {
    pub at: GridPoint,
    pub turn: u8,
    pub is_mirrored: bool,
}

impl Placement {
    pub fn bounded(self) -> Self {
        Self { at: self.at.map(|at| at.clamp(-FARTHEST, FARTHEST)), turn: self.turn % 4, ..self }
    }

    pub(super) fn turned(self, [x, y]: GridPoint) -> GridPoint {
        (0..self.turn).fold([if self.is_mirrored { -x } else { x }, y], |[x, y], _| [-y, x])
    }

    pub(super) fn point(self, own: GridPoint) -> GridPoint {
        plus(self.at, self.turned(own))
    }

    /// The same in the units of the drawing.
    pub(super) fn drawn(self, own: [i32; 2]) -> [i32; 2] {
        plus(scaled(self.at, PITCH), self.turned(own))
    }

    pub(super) fn area(self, own: Area) -> Area {
        Area::between(self.drawn(own.low), self.drawn(own.high))
    }

    /// `r1 4,-2 turned 90 mirrored`
    pub(super) fn write(self, name: &str) -> String {
        let turn = if self.turn == 0 { String::new() } else { format!(" turned {}", 90 * u32::from(self.turn)) };
        format!("{name} {},{}{turn}{}", self.at[0], self.at[1], if self.is_mirrored { " mirrored" } else { "" })
    }

    fn read(entry: &str) -> Option<(String, Self)> {
        let words: Vec<_> = entry.split_whitespace().collect();
        let (name, words) = words.split_at(words.iter().position(|word| word.contains(',')).filter(|&at| at > 0)?);
        let (x, y) = words[0].split_once(',')?;
        let (words, is_mirrored) = words[1..].strip_suffix(&["mirrored"]).map_or((&words[1..], false), |it| (it, true));
        let turn = match words {
            [] => 0,
            ["turned", angle] => ["0", "90", "180", "270"].iter().position(|own| own == angle)? as u8,
            _ => return None,
        };
        Some((name.join(" "), Self { at: [x.parse().ok()?, y.parse().ok()?], turn, is_mirrored }.bounded()))
    }

    /// The entries of a line that is a comment such as `% scheme: r1 0,0; r2 6,0 turned 90`.
    pub(super) fn read_line(line: &str) -> Option<Vec<(String, Self)>> {
        let entries = line.trim().strip_prefix('%')?.trim_start().strip_prefix("scheme:")?;
        entries.split(';').filter(|entry| !entry.trim().is_empty()).map(Self::read).collect()
    }
}

/// An upright rectangle, in the units of the drawing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct Area {
    pub low: [i32; 2],
    pub high: [i32; 2],
}

impl Area {
    pub(super) const fn of([left, top, right, bottom]: [i32; 4]) -> Self {
        Self { low: [left, top], high: [right, bottom] }
    }

    pub(super) fn between(a: [i32; 2], b: [i32; 2]) -> Self {
        Self { low: [0, 1].map(|axis| a[axis].min(b[axis])), high: [0, 1].map(|axis| a[axis].max(b[axis])) }
    }

    pub(super) fn sized(low: [i32; 2], size: [i32; 2]) -> Self {
        Self { low, high: plus(low, size) }
    }

    pub(super) fn size(self) -> [i32; 2] {
        [0, 1].map(|axis| self.high[axis] - self.low[axis])
    }

    pub(super) fn middle(self) -> [i32; 2] {
        [0, 1].map(|axis| self.low[axis].midpoint(self.high[axis]))
    }

    pub(super) fn widened(self, margin: i32) -> Self {
        Self { low: self.low.map(|at| at - margin), high: self.high.map(|at| at + margin) }
    }

    pub(super) fn join(self, other: Self) -> Self {
        Self { low: Self::between(self.low, other.low).low, high: Self::between(self.high, other.high).high }
    }

    /// The size of what both cover.
    pub(super) fn overlap(self, other: Self) -> i64 {
        let along = |axis: usize| (self.high[axis].min(other.high[axis]) - self.low[axis].max(other.low[axis])).max(0);
        i64::from(along(0)) * i64::from(along(1))
    }

    pub(super) fn grid_points(self) -> impl Iterator<Item = GridPoint> {
        let along =
            move |axis: usize| (self.low[axis] + PITCH - 1).div_euclid(PITCH)..=self.high[axis].div_euclid(PITCH);
        along(0).flat_map(move |x| along(1).map(move |y| [x, y]))
    }

    /// Where something of this size could stand beside it: above, to the right, below and to the left.
    pub(super) fn beside(self, [width, height]: [i32; 2]) -> [Self; 4] {
        const GAP: i32 = 7;
        let [x, y] = plus(self.middle(), [-width / 2, -height / 2]);
        [
            [x, self.low[1] - GAP - height],
            [self.high[0] + GAP, y],
            [x, self.high[1] + GAP],
            [self.low[0] - GAP - width, y],
        ]
        .map(|low| Self::sized(low, [width, height]))
    }
}
