//! Shapes and styles from the values of programs, and back.
//!
//! Any object with components of the right names will do, and so will a structure of the same parts.

use super::link::component;
use super::{Bounds, Colour, Point, Shape, Style};
use crate::code::Access;
use crate::fault::{Fault, Result};
use crate::layout::read_path;
use crate::machine::Machine;
use crate::value::Value;
use classes::ClassId;
use classes::ast::{Assignment, Segment};

const PLACE: [&str; 4] = ["x", "y", "dx", "dy"];
/// The bytes of a value that a text element or a panel shows.
const LONGEST_TEXT: usize = 100_000;

/// A quantity counts in SI.
fn coordinate(value: &Value) -> Option<f64> {
    if let Value::Quantity(quantity) = value { Some(quantity.si) } else { value.number() }
}

fn parts<const N: usize>(value: &Value, names: [&str; N]) -> Option<[Value; N]> {
    match value {
        Value::List(list) => list.items.borrow().clone(),
        _ => names.iter().map(|&name| component(value, &Segment::Name(name.into()))).collect::<Option<_>>()?,
    }
    .try_into()
    .ok()
}

fn pair(x: &Value, y: &Value) -> Option<Point> {
    Some([coordinate(x)?, coordinate(y)?])
}

pub(super) fn point(value: &Value) -> Option<Point> {
    parts(value, ["x", "y"]).and_then(|[x, y]| pair(&x, &y))
}

pub(super) fn words(value: &Value) -> String {
    let mut text = String::new();
    if !value.show(&mut text, LONGEST_TEXT) {
        text.push_str("...");
    }
    text
}

impl Shape {
    /// A shape of this kind with the geometry in `value`, if that is all there.
    pub(super) fn following(&self, value: &Value) -> Option<Self> {
        let place = || parts(value, PLACE).and_then(|[x, y, dx, dy]| Some([pair(&x, &y)?, pair(&dx, &dy)?]));
        match (self, value) {
            (Self::Line(_), _) => {
                parts(value, ["p1", "p2"]).and_then(|[from, to]| Some(Self::Line([point(&from)?, point(&to)?])))
            }
            (Self::Poly(_), Value::List(points)) => {
                points.items.borrow().iter().map(point).collect::<Option<_>>().map(Self::Poly)
            }
            (Self::Rect(_), _) => place().map(Self::Rect),
            (Self::Oval(_), _) => place().map(Self::Oval),
            (Self::Text(at, _), _) if !value.is_nil() => Some(Self::Text(*at, words(value))),
            _ => None,
        }
    }

    /// Whether `value` could give its geometry once its parts have values.
    pub(super) fn may_follow(&self, value: &Value) -> bool {
        match self {
            _ if value.is_nil() => true,
            Self::Line(_) => parts(value, ["p1", "p2"]).is_some(),
            Self::Poly(_) => matches!(value, Value::List(_)),
            Self::Rect(_) | Self::Oval(_) => parts(value, PLACE).is_some(),
            Self::Text(..) => !value.is_compound(),
            Self::Group(_) => false,
        }
    }

    /// What gives its geometry, for a message.
    pub(super) fn needs(&self) -> &'static str {
        match self {
            Self::Line(_) => "a Line with both its points, or [[x, y], [x, y]]",
            Self::Poly(_) => "an array of points",
            Self::Rect(_) | Self::Oval(_) => "a Rect with all its values, or [x, y, dx, dy]",
            Self::Text(..) | Self::Group(_) => "a text or a number",
        }
    }
}

fn attribute(frame: &Value, name: &str) -> Option<Value> {
    read_path(name)
        .iter()
        .try_fold(frame.clone(), |whole, segment| component(&whole, segment))
        .filter(|value| !value.is_nil())
}

fn colour(value: &Value) -> Result<Colour> {
    let found = match value {
        Value::Text(text) => Colour::read(text),
        _ => value.number().filter(|number| *number >= 0.0).map(|number| Colour::numbered(number as usize)),
    };
    found.ok_or_else(|| {
        let help = format!(
            "give a number, a code such as '#3b7dd8', or one of {}",
            Colour::names().collect::<Vec<_>>().join(", ")
        );
        Fault::failed(format!("{} is not a colour", value.brief())).with_help(help)
    })
}

/// The style in a `Frame`; `nil` and a colour alone will do too.
pub(super) fn style(frame: &Value) -> Result<Style> {
    let mut style = Style::default();
    if frame.view().is_none() {
        return Ok(if frame.is_nil() { style } else { Style { colour: colour(frame)?, ..style } });
    }
    for (name, number) in style.numbers() {
        *number = attribute(frame, name).as_ref().and_then(coordinate).unwrap_or(*number);
    }
    style.colour = attribute(frame, "color").as_ref().map(colour).transpose()?.unwrap_or(style.colour);
    style.fill = attribute(frame, "fill").as_ref().map(colour).transpose()?;
    Ok(style)
}

/// The style in `frame`, moved and stretched by as much as the room that it asks for differs from `room`.
pub(super) fn style_within(frame: &Value, room: Bounds) -> Result<Style> {
    let mut style = style(frame)?;
    let asked = PLACE.map(|name| attribute(frame, name).as_ref().and_then(coordinate));
    for axis in 0..2 {
        let stretch = asked[2 + axis].map(|size| size / room.size()[axis]).filter(|stretch| stretch.is_finite());
        let (stretch, low) = (stretch.filter(|_| style.angle == 0.0).unwrap_or(1.0), room.low[axis]);
        let origin = style.origin[axis] * stretch + (asked[axis].unwrap_or(low) - low * stretch);
        (style.origin[axis], style.factor[axis]) =
            (origin.clamp(-1e9, 1e9), (style.factor[axis] * stretch).clamp(-1e300, 1e300));
    }
    Ok(style)
}

fn numbers(numbers: Point) -> Value {
    Value::structure(numbers.map(Value::Num).to_vec())
}

impl Machine {
    /// An object of the first class that has this name and the first of these components, or else a structure.
    pub(super) fn record_of(&mut self, class: &str, components: Vec<(&str, Value)>) -> Result<Value> {
        let catalog = self.engine.catalog();
        let fits = |id: &ClassId| {
            let own = catalog.class(*id);
            *own.name == *class && components.first().is_some_and(|(name, _)| own.member(name).is_some())
        };
        let Some(class) = (0..catalog.class_count() as u32).map(ClassId).find(fits) else {
            return Ok(Value::structure(components.into_iter().map(|(_, value)| value).collect()));
        };
        let object = self.instantiate(class)?;
        for (name, value) in components {
            // A class of the user's own may lack some.
            if let Ok(Some(part)) = self.follow(&object, &read_path(name), Access::WritePart) {
                self.assign(&part, value, Assignment::Copy)?;
            }
        }
        Ok(object.into_value())
    }

    pub(super) fn rect_of(&mut self, [[x, y], [dx, dy]]: [Point; 2]) -> Result<Value> {
        self.record_of("Rect", PLACE.into_iter().zip([x, y, dx, dy].map(Value::Num)).collect())
    }

    pub(super) fn geometry_of(&mut self, shape: &Shape) -> Result<Value> {
        match *shape {
            Shape::Line([from, to]) => self.record_of("Line", vec![("p1", numbers(from)), ("p2", numbers(to))]),
            Shape::Poly(ref points) => {
                let point = |&[x, y]: &Point| self.record_of("Point", vec![("x", Value::Num(x)), ("y", Value::Num(y))]);
                points.iter().map(point).collect::<Result<_>>().map(Value::structure)
            }
            Shape::Rect(place) | Shape::Oval(place) => self.rect_of(place),
            Shape::Text(_, ref text) => Ok(Value::text(text)),
            Shape::Group(_) => Ok(Value::Nil),
        }
    }

    pub(super) fn frame_of(&mut self, mut style: Style, room: Bounds) -> Result<Value> {
        let colour = |colour: Colour| {
            colour.number().map_or_else(|| Value::text(colour.to_string()), |at| Value::Num(at as f64))
        };
        let mut components =
            vec![("color", colour(style.colour)), ("fill", style.fill.map(colour).unwrap_or_default())];
        components.extend(PLACE.into_iter().zip([room.low, room.size()].concat().into_iter().map(Value::Num)));
        components.extend(style.numbers().map(|(name, number)| (name, Value::Num(*number))));
        self.record_of("Frame", components)
    }
}
