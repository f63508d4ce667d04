//! What the command draws of runs and plans, on the runtime's picture model.

mod film;
mod flow;
mod sequence;
mod states;

pub(crate) use film::Film;
pub(crate) use flow::flow;
pub(crate) use sequence::Sequence;
pub(crate) use states::state_diagrams;

use pictures::{Colour, Content, Element, Graphic, Point, Scene, Style, escape};

/// The style sheet of what [`html`] writes.
pub(crate) const SCENE_STYLE: &str = include_str!("scene.css");

/// A scene as HTML, in which all of the program's text is escaped.
pub(crate) fn html(scene: &Scene) -> String {
    let mut html = String::new();
    for row in &scene.rows {
        html += "<div class=\"scene-row\">";
        for panel in row {
            let (name, content) = match &panel.content {
                Content::Picture(picture) => (escape(&panel.name), picture.inline()),
                Content::Text(text) => (escape(&panel.name), format!("<pre>{}</pre>", escape(text))),
            };
            html += &format!("<figure data-window=\"{name}\"><figcaption>{name}</figcaption>{content}</figure>");
        }
        html += "</div>";
    }
    html
}

/// The head of an arrow whose tip is at `tip`, and which points along the unit step `along`.
fn arrowhead(tip: Point, along: Point, colour: Colour) -> Element {
    let corner = |side: f64| [tip[0] - 7.0 * along[0] + side * along[1], tip[1] - 7.0 * along[1] - side * along[0]];
    Graphic::Poly(vec![tip, corner(3.5), corner(-3.5)]).styled(Style::solid(colour))
}

/// A text in a rounded box of this size, by the middle of its top.
fn boxed([x, y]: Point, size: Point, text: &str, frame: Style, font: &Style) -> [Element; 3] {
    let (place, top) = ([[x - size[0] / 2.0, y], size], y + (size[1] - font.text_size(text)[1]) / 2.0);
    [
        Graphic::Rect(place).styled(Style { corner: frame.corner, ..Style::solid(Colour::Paper) }),
        Graphic::Rect(place).styled(frame),
        Graphic::Text([x, top], text.to_owned()).styled(Style { align: 0.5, ..font.clone() }),
    ]
}

pub(crate) fn clipped(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or_else(|| text.to_owned(), |(at, _)| format!("{}…", &text[..at]))
}
