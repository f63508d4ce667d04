//! Between values and pictures: graphics and styles from values, and the links that a board follows.

pub(crate) mod geometry;
mod input;
mod link;

pub(crate) use input::InputRecord;
pub(crate) use link::Link;

use crate::heap::Globals;
use crate::value::Value;
use geometry::words;
use pictures::{ElementId, Graphic, LinkReader, Point, Style};

impl From<ElementId> for Value {
    fn from(id: ElementId) -> Self {
        Self::Num(id.0 as f64)
    }
}

impl LinkReader<Link> for Globals<'_> {
    fn graphic(&self, link: &Link, like: &Graphic) -> Option<Graphic> {
        geometry::graphic(like, &link.read(*self))
    }

    fn point(&self, link: &Link) -> Option<Point> {
        geometry::point(&link.read(*self))
    }

    fn style(&self, link: &Link) -> Option<Style> {
        geometry::style(&link.read(*self)).ok()
    }

    fn text(&self, link: &Link) -> String {
        panel_text(&link.read(*self))
    }
}

/// An object is shown as a table, and a list with an item on each line, whose own parts are joined by spaces.
fn panel_text(value: &Value) -> String {
    let line = |item: &Value| match item {
        Value::List(parts) => parts.items.borrow().iter().take(100).map(words).collect::<Vec<_>>().join(" "),
        _ => words(item),
    };
    match (value, &value.view()) {
        (Value::List(list), _) if !list.is_map() => {
            list.items.borrow().iter().take(1000).map(line).collect::<Vec<_>>().join("\n")
        }
        (_, Some(view)) if let Some(class) = view.class() => view.table(&class.name),
        _ => words(value),
    }
}
