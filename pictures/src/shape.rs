//! Elements, and the room that they take.

use crate::Style;
use crate::style::Transform;

/// `x` grows to the right and `y` downwards.
pub type Point = [f64; 2];

/// Groups are nested no deeper, so elements can be walked by recursion.
pub(crate) const DEEPEST: usize = 64;
/// From one line of a text to the next, in font heights.
pub(crate) const LEADING: f64 = 1.25;

#[derive(Clone, Debug, PartialEq)]
pub enum Graphic {
    Line([Point; 2]),
    Poly(Vec<Point>),
    /// A corner and a size.
    Rect([Point; 2]),
    Oval([Point; 2]),
    /// The point is at its top.
    Text(Point, String),
    Group(Vec<Element>),
}

impl Graphic {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Line(_) => "line",
            Self::Poly(_) => "poly",
            Self::Rect(_) => "rect",
            Self::Oval(_) => "oval",
            Self::Text(..) => "text",
            Self::Group(_) => "group",
        }
    }

    pub fn styled(self, style: Style) -> Element {
        Element { name: None, style, shape: self }
    }

    /// Points along its outline.
    pub(crate) fn outline(&self) -> Vec<Point> {
        match *self {
            Self::Line(ends) => ends.to_vec(),
            Self::Poly(ref points) => points.clone(),
            Self::Rect([[x, y], [dx, dy]]) => vec![[x, y], [x + dx, y], [x + dx, y + dy], [x, y + dy]],
            Self::Oval([[x, y], [dx, dy]]) => (0..64)
                .map(|step| (f64::from(step) * std::f64::consts::TAU / 64.0).sin_cos())
                .map(|(sin, cos)| [x + dx * (1.0 + cos) / 2.0, y + dy * (1.0 + sin) / 2.0])
                .collect(),
            Self::Text(at, _) => vec![at],
            Self::Group(_) => Vec::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Element {
    pub name: Option<String>,
    pub style: Style,
    pub shape: Graphic,
}

/// An upright rectangle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BoundingBox {
    pub low: Point,
    pub high: Point,
}

impl BoundingBox {
    pub(crate) fn of(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        points.into_iter().map(|point| Self { low: point, high: point }).reduce(Self::join)
    }

    pub fn join(self, other: Self) -> Self {
        Self {
            low: [0, 1].map(|axis| self.low[axis].min(other.low[axis])),
            high: [0, 1].map(|axis| self.high[axis].max(other.high[axis])),
        }
    }

    pub fn size(self) -> Point {
        [0, 1].map(|axis| self.high[axis] - self.low[axis])
    }

    pub(crate) fn widened(self, margin: f64) -> Self {
        Self { low: self.low.map(|at| at - margin), high: self.high.map(|at| at + margin) }
    }

    pub(crate) fn contains(self, point: Point) -> bool {
        (0..2).all(|axis| (self.low[axis]..=self.high[axis]).contains(&point[axis]))
    }
}

impl Style {
    /// An estimate, since the viewer chooses the font.
    pub fn text_size(&self, text: &str) -> Point {
        let width = |letter: char| match letter {
            'i' | 'j' | 'l' | 't' | 'f' | 'r' | ' ' | '.' | ',' | '\'' | '(' | ')' | '[' | ']' | '/' => 0.38,
            'm' | 'w' | 'M' | 'W' | '\u{1100}'.. => 1.0,
            _ => 0.64,
        };
        let widest = text.lines().map(|line| line.chars().map(width).sum()).fold(0.0, f64::max);
        [widest, LEADING * text.lines().count().max(1) as f64].map(|size| size * self.font_height())
    }
}

impl Element {
    /// The room that it takes in the group or the picture that holds it.
    pub fn bounds(&self) -> Option<BoundingBox> {
        self.bounds_under(&Transform::NONE)
    }

    fn bounds_under(&self, outer: &Transform) -> Option<BoundingBox> {
        let transform = outer.around(&self.style.transform());
        match &self.shape {
            Graphic::Group(parts) => {
                parts.iter().filter_map(|part| part.bounds_under(&transform)).reduce(BoundingBox::join)
            }
            Graphic::Text(at, text) => {
                let size = self.style.text_size(text);
                let place = Style { origin: transform.apply(*at), angle: transform.turn(), ..Style::default() };
                let room = Graphic::Rect([[-self.style.align * size[0], 0.0], size]);
                room.styled(place).bounds()
            }
            shape => BoundingBox::of(shape.outline().into_iter().map(|point| transform.apply(point))),
        }
    }
}

/// Elements from the back to the front.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Picture {
    pub elements: Vec<Element>,
    /// What is shown of it; without this, all.
    pub view: Option<BoundingBox>,
}

impl Picture {
    pub fn of(elements: Vec<Element>) -> Self {
        Self { elements, view: None }
    }

    pub fn bounds(&self) -> Option<BoundingBox> {
        self.elements.iter().filter_map(Element::bounds).reduce(BoundingBox::join)
    }

    /// Moves the upper left corner of its bounding box here.
    pub fn move_to(&mut self, corner: Point) {
        let from = self.bounds().unwrap_or_default().low;
        for origin in self.elements.iter_mut().map(|element| &mut element.style.origin) {
            *origin = [0, 1].map(|axis| (origin[axis] + (corner[axis] - from[axis])).clamp(-1e9, 1e9));
        }
    }

    /// What is shown of it.
    pub fn shown(&self) -> BoundingBox {
        self.view.unwrap_or_else(|| self.bounds().unwrap_or_default().widened(10.0))
    }
}
