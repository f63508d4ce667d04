//! The attributes of an element, which programs know as a `Frame`.

use crate::{Colour, Point};

/// The height of a text whose size is 1.
pub(crate) const FONT_HEIGHT: f64 = 13.0;

/// Pens and fonts are measured in the picture's own units, whatever the transform.
#[derive(Clone, Debug, PartialEq)]
pub struct Style {
    pub colour: Colour,
    /// Fills a closed shape; without it, `pattern` decides whether `colour` does.
    pub fill: Option<Colour>,
    /// The width of the pen; 0 draws no outline.
    pub pen: f64,
    /// 0 solid, 1 dashed, 2 dotted.
    pub dashes: f64,
    /// 0 empty, 1 solid, and `n` a tint of one part in `n`.
    pub pattern: f64,
    pub opacity: f64,
    /// The radius of a rectangle's corners.
    pub corner: f64,
    pub font_size: f64,
    /// 1 plain, 2 bold, 3 italic.
    pub emphasis: f64,
    /// What of a text is at its point: 0 its left end, 0.5 its middle, 1 its right end.
    pub align: f64,
    /// A point is scaled by `factor`, turned clockwise by `angle` radians, and moved by `origin`.
    pub origin: Point,
    pub factor: Point,
    pub angle: f64,
    /// Attributes that are only kept, in the order of [`Self::numbers`].
    pub kept: [f64; 7],
}

impl Default for Style {
    fn default() -> Self {
        Self {
            colour: Colour::Ink,
            fill: None,
            pen: 1.0,
            dashes: 0.0,
            pattern: 0.0,
            opacity: 1.0,
            corner: 0.0,
            font_size: 1.0,
            emphasis: 1.0,
            align: 0.0,
            origin: [0.0; 2],
            factor: [1.0; 2],
            angle: 0.0,
            kept: [0.0, 3.0, 8.0, 0.0, 0.0, 0.0, 0.0],
        }
    }
}

impl Style {
    /// A solid shape with no outline.
    pub fn solid(colour: Colour) -> Self {
        Self { colour, pattern: 1.0, pen: 0.0, ..Self::default() }
    }

    /// Each number under its name in a `Frame`.
    pub fn numbers(&mut self) -> [(&'static str, &mut f64); 20] {
        let ([x, y], [wide, high]) = (&mut self.origin, &mut self.factor);
        let [pen_height, mode, font, selectable, locked, protected, react] = &mut self.kept;
        [
            ("penSize.x", &mut self.pen),
            ("penShape", &mut self.dashes),
            ("fillPatt", &mut self.pattern),
            ("opacity", &mut self.opacity),
            ("corner", &mut self.corner),
            ("fontSize", &mut self.font_size),
            ("fontAttr", &mut self.emphasis),
            ("align", &mut self.align),
            ("orgX", x),
            ("orgY", y),
            ("factorX", wide),
            ("factorY", high),
            ("angle", &mut self.angle),
            ("penSize.y", pen_height),
            ("mode", mode),
            ("font", font),
            ("selectable", selectable),
            ("locked", locked),
            ("protected", protected),
            ("react", react),
        ]
    }

    pub(crate) fn font_height(&self) -> f64 {
        FONT_HEIGHT * self.font_size.clamp(0.0, 1e3)
    }

    pub(crate) fn transform(&self) -> Transform {
        let ((sin, cos), [wide, high]) = (self.angle.sin_cos(), self.factor);
        Transform { axes: [[wide * cos, wide * sin], [-high * sin, high * cos]], origin: self.origin }
    }
}

/// An affine map: where it takes the unit steps, and the origin.
#[derive(Clone, Copy)]
pub(crate) struct Transform {
    axes: [Point; 2],
    origin: Point,
}

impl Transform {
    pub const NONE: Self = Self { axes: [[1.0, 0.0], [0.0, 1.0]], origin: [0.0; 2] };

    fn step(&self, [x, y]: Point) -> Point {
        [0, 1].map(|axis| x * self.axes[0][axis] + y * self.axes[1][axis])
    }

    /// Far beyond any view, points are held in, so that every coordinate is finite.
    pub fn apply(&self, point: Point) -> Point {
        let step = self.step(point);
        [0, 1].map(|axis| step[axis] + self.origin[axis]).map(|at| if at.is_nan() { 0.0 } else { at.clamp(-1e9, 1e9) })
    }

    /// `inner`, and then this.
    pub fn around(&self, inner: &Self) -> Self {
        Self { axes: inner.axes.map(|axis| self.step(axis)), origin: self.apply(inner.origin) }
    }

    pub fn is_upright(&self) -> bool {
        self.axes[0][1] == 0.0 && self.axes[1][0] == 0.0
    }

    /// By how many radians it turns a text. A mirror does not.
    pub fn turn(&self) -> f64 {
        let turn = self.axes[0][1].atan2(self.axes[0][0]);
        if self.is_upright() || turn.is_nan() { 0.0 } else { turn }
    }
}
