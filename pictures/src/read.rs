//! Reads the files that `svg` writes.

use crate::shape::DEEPEST;
use crate::svg::FORMAT;
use crate::{Colour, Element, Graphic, Picture, Point, Style};
use roxmltree::{Document, Node};

#[derive(Debug, thiserror::Error)]
pub enum Unreadable {
    #[error("it is not XML: {0}")]
    Xml(#[from] roxmltree::Error),
    #[error("`save_pict` did not write it")]
    Foreign,
    #[error("it has format {0}, and this version of nut reads up to format {FORMAT}")]
    Newer(u32),
    #[error("its groups are nested more than {DEEPEST} deep")]
    Deep,
    #[error("the element on its line {0} is damaged")]
    Damaged(u32),
}

impl Picture {
    pub fn read(text: &str) -> Result<Self, Unreadable> {
        // The parser recurses. Beyond the groups there are the root, a text and its lines.
        if depth(text) > DEEPEST + 3 {
            return Err(Unreadable::Deep);
        }
        let document = Document::parse(text)?;
        match document.root_element().attribute("data-nut").and_then(|format| format.parse().ok()) {
            None => Err(Unreadable::Foreign),
            Some(format) if format > FORMAT => Err(Unreadable::Newer(format)),
            Some(_) => elements(document.root_element(), 0).map(Self::of),
        }
    }
}

/// How deep tags are nested, or more.
fn depth(text: &str) -> usize {
    let (mut depth, mut deepest, mut rest) = (0_usize, 0, text);
    while let Some((_, tag)) = rest.split_once('<') {
        let mut quote = None;
        let is_end = |letter: char| {
            quote = match quote {
                Some(open) => Some(open).filter(|&open| open != letter),
                None => Some(letter).filter(|letter| matches!(letter, '"' | '\'')),
            };
            quote.is_none() && letter == '>'
        };
        let closer =
            [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")].into_iter().find(|(open, _)| tag.starts_with(open));
        let end = closer.map_or_else(|| tag.find(is_end), |(_, close)| tag.find(close)).unwrap_or(tag.len());
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if closer.is_none() && !tag[..end].ends_with('/') {
            depth += 1;
        }
        (deepest, rest) = (deepest.max(depth), &tag[end..]);
    }
    deepest
}

fn elements(parent: Node, depth: usize) -> Result<Vec<Element>, Unreadable> {
    let element = |node: Node| {
        let damaged = || Unreadable::Damaged(node.document().text_pos_at(node.range().start).row);
        let shape = match node.attribute("data-kind") {
            Some("group") if depth >= DEEPEST => return Err(Unreadable::Deep),
            Some("group") => Graphic::Group(elements(node, depth + 1)?),
            _ => shape(node).ok_or_else(damaged)?,
        };
        let style = style(node.attribute("data-frame").unwrap_or_default()).ok_or_else(damaged)?;
        Ok(Element { name: node.attribute("data-name").map(str::to_owned), style, shape })
    };
    parent.children().filter(|node| node.has_attribute("data-kind")).map(element).collect()
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

fn shape(node: Node) -> Option<Graphic> {
    let numbers: Vec<f64> =
        node.attribute("data-at").unwrap_or_default().split_whitespace().map(number).collect::<Option<_>>()?;
    let (points, []): (&[Point], _) = numbers.as_chunks() else { return None };
    Some(match (node.attribute("data-kind")?, points) {
        ("line", &[from, to]) => Graphic::Line([from, to]),
        ("poly", _) => Graphic::Poly(points.to_vec()),
        ("rect", &[corner, size]) => Graphic::Rect([corner, size]),
        ("oval", &[corner, size]) => Graphic::Oval([corner, size]),
        ("text", &[at]) => Graphic::Text(at, node.attribute("data-text")?.to_owned()),
        _ => return None,
    })
}

fn style(frame: &str) -> Option<Style> {
    let mut style = Style::default();
    for setting in frame.split_whitespace() {
        match setting.split_once('=')? {
            ("color", colour) => style.colour = Colour::read(colour)?,
            ("fill", colour) => style.fill = Some(Colour::read(colour)?),
            (name, value) => *style.numbers().into_iter().find(|(own, _)| *own == name)?.1 = number(value)?,
        }
    }
    Some(style)
}
