//! Shapes and styles from the values of programs, and back.
//!
//! Any object with components of the right names will do, and so will a structure of the same parts.

use super::link::component;
use crate::fault::{Fault, Result};
use crate::layout::read_path;
use crate::value::Value;
use classes::ast::Segment;
use pictures::{BoundingBox, Colour, Graphic, Point, Style};

pub(crate) const PLACE: [&str; 4] = ["x", "y", "dx", "dy"];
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

pub(crate) fn point(value: &Value) -> Option<Point> {
    parts(value, ["x", "y"]).and_then(|[x, y]| pair(&x, &y))
}

pub(crate) fn words(value: &Value) -> String {
    let mut text = String::new();
    if !value.show(&mut text, LONGEST_TEXT) {
        text.push_str("...");
    }
    text
}

/// A graphic of the same kind with the geometry in `value`, if that is all there.
pub(crate) fn graphic(like: &Graphic, value: &Value) -> Option<Graphic> {
    let place = || parts(value, PLACE).and_then(|[x, y, dx, dy]| Some([pair(&x, &y)?, pair(&dx, &dy)?]));
    match (like, value) {
        (Graphic::Line(_), _) => {
            parts(value, ["p1", "p2"]).and_then(|[from, to]| Some(Graphic::Line([point(&from)?, point(&to)?])))
        }
        (Graphic::Poly(_), Value::List(points)) => {
            points.items.borrow().iter().map(point).collect::<Option<_>>().map(Graphic::Poly)
        }
        (Graphic::Rect(_), _) => place().map(Graphic::Rect),
        (Graphic::Oval(_), _) => place().map(Graphic::Oval),
        (Graphic::Text(at, _), _) if !value.is_nil() => Some(Graphic::Text(*at, words(value))),
        _ => None,
    }
}

/// Whether `value` could give the geometry of such a graphic once its parts have values.
pub(crate) fn may_follow(like: &Graphic, value: &Value) -> bool {
    match like {
        _ if value.is_nil() => true,
        Graphic::Line(_) => parts(value, ["p1", "p2"]).is_some(),
        Graphic::Poly(_) => matches!(value, Value::List(_)),
        Graphic::Rect(_) | Graphic::Oval(_) => parts(value, PLACE).is_some(),
        Graphic::Text(..) => !value.is_compound(),
        Graphic::Group(_) => false,
    }
}

/// What gives the geometry of such a graphic, for a message.
pub(crate) fn needs(like: &Graphic) -> &'static str {
    match like {
        Graphic::Line(_) => "a Line with both its points, or [[x, y], [x, y]]",
        Graphic::Poly(_) => "an array of points",
        Graphic::Rect(_) | Graphic::Oval(_) => "a Rect with all its values, or [x, y, dx, dy]",
        Graphic::Text(..) | Graphic::Group(_) => "a text or a number",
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
pub(crate) fn style(frame: &Value) -> Result<Style> {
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
pub(crate) fn style_within(frame: &Value, room: BoundingBox) -> Result<Style> {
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

/// The components of the `Frame` of an element that takes this room.
pub(crate) fn frame_components(mut style: Style, room: BoundingBox) -> Vec<(&'static str, Value)> {
    let colour =
        |colour: Colour| colour.number().map_or_else(|| Value::text(colour.to_string()), |at| Value::Num(at as f64));
    let mut components = vec![("color", colour(style.colour)), ("fill", style.fill.map(colour).unwrap_or_default())];
    components.extend(PLACE.into_iter().zip([room.low, room.size()].concat().into_iter().map(Value::Num)));
    components.extend(style.numbers().map(|(name, number)| (name, Value::Num(*number))));
    components
}
