//! Pictures as SVG.
//!
//! Transforms are worked out here, so that pens and letters keep their size. A file also holds, in `data-`
//! attributes, each element as it was given; `read` uses only those.

use crate::shape::LEADING;
use crate::style::Transform;
use crate::{BoundingBox, Colour, Element, Graphic, Picture, Point, Style};

/// The version of the `data-` attributes.
pub(crate) const FORMAT: u32 = 1;

/// Text that stays text in XML and HTML, between tags or in a quoted attribute.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' | '<' | '>' | '"' | '\'' | '\t' | '\n' | '\r' => escaped.push_str(&format!("&#{};", u32::from(letter))),
            '\0'..' ' | '\u{FFFE}' | '\u{FFFF}' => escaped.push('\u{FFFD}'),
            _ => escaped.push(letter),
        }
    }
    escaped
}

impl Picture {
    /// An `svg` element for a page, which gives it its ink as `color` and its paper by the class `paper`.
    pub fn inline(&self) -> String {
        self.svg(false)
    }

    /// A file that stands alone, and that programs can read back.
    pub fn file(&self) -> String {
        self.svg(true)
    }

    fn svg(&self, is_file: bool) -> String {
        let shown = self.shown();
        let ([x, y], [width, height]) = (shown.low, shown.size());
        let mut writer = SvgWriter { text: "<svg xmlns=\"http://www.w3.org/2000/svg\"".to_owned(), is_file };
        writer.attribute("viewBox", &[x, y, width, height].map(short).join(" "));
        writer.numbers(&[("width", width), ("height", height)]);
        writer.text +=
            " fill=\"none\" font-family=\"system-ui, sans-serif\" stroke-linejoin=\"round\" stroke-linecap=\"round\"";
        if is_file {
            writer.text += &format!(" color=\"#1f2430\" data-nut=\"{FORMAT}\">\n<rect fill=\"#fff\"");
            writer.numbers(&[("x", x), ("y", y), ("width", width), ("height", height)]);
            writer.text += "/";
        }
        writer.text += ">\n";
        self.elements.iter().for_each(|element| writer.element(element, &Transform::NONE));
        writer.text + "</svg>\n"
    }
}

fn short(number: f64) -> String {
    ((number * 100.0).round() / 100.0 + 0.0).to_string()
}

struct SvgWriter {
    text: String,
    is_file: bool,
}

impl SvgWriter {
    fn attribute(&mut self, name: &str, value: &str) {
        self.text.extend([" ", name, "=\"", &escape(value), "\""]);
    }

    fn numbers(&mut self, numbers: &[(&str, f64)]) {
        numbers.iter().for_each(|&(name, number)| self.attribute(name, &short(number)));
    }

    fn element(&mut self, element: &Element, outer: &Transform) {
        let (style, transform) = (&element.style, outer.around(&element.style.transform()));
        let corners = |[[x, y], [dx, dy]]: [Point; 2]| {
            BoundingBox::of([[x, y], [x + dx, y + dy]].map(|corner| transform.apply(corner))).unwrap_or_default()
        };
        match element.shape {
            Graphic::Group(_) => self.text += "<g",
            Graphic::Text(at, _) => {
                let ([x, y], turn) = (transform.apply(at).map(short), short(transform.turn().to_degrees()));
                self.text += &format!("<text transform=\"translate({x} {y}) rotate({turn})\"");
            }
            Graphic::Rect(place) if transform.is_upright() => {
                let ([x, y], [width, height]) = (corners(place).low, corners(place).size());
                self.text += "<rect";
                self.numbers(&[("x", x), ("y", y), ("width", width), ("height", height)]);
                self.numbers(
                    [("rx", style.corner.min(1e9))].get(..usize::from(style.corner > 0.0)).unwrap_or_default(),
                );
            }
            Graphic::Oval(place) if transform.is_upright() => {
                let ([x, y], [rx, ry]) = (corners(place).low, corners(place).size().map(|size| size / 2.0));
                self.text += "<ellipse";
                self.numbers(&[("cx", x + rx), ("cy", y + ry), ("rx", rx), ("ry", ry)]);
            }
            ref shape => {
                let points = shape.outline().into_iter().map(|point| transform.apply(point).map(short).join(","));
                self.text +=
                    if matches!(shape, Graphic::Line(_) | Graphic::Poly(_)) { "<polyline" } else { "<polygon" };
                self.attribute("points", &points.collect::<Vec<_>>().join(" "));
            }
        }
        if style.opacity < 1.0 {
            self.numbers(&[("opacity", style.opacity.max(0.0))]);
        }
        if self.is_file {
            self.source(element);
        }
        match &element.shape {
            Graphic::Group(parts) => {
                self.text += ">\n";
                parts.iter().for_each(|part| self.element(part, &transform));
                self.text += "</g>\n";
            }
            Graphic::Text(_, text) => self.lines(text, style),
            _ => self.paints(style),
        }
    }

    fn paint(&mut self, attribute: &str, colour: Colour) {
        match colour {
            Colour::Ink => self.attribute(attribute, "currentColor"),
            Colour::Paper => self.attribute(attribute, "#fff"),
            Colour::Rgb(_) => self.attribute(attribute, &colour.to_string()),
        }
    }

    /// Marks what is painted in the colour of the paper, so that a dark page can paint it dark.
    fn mark_paper(&mut self, fill: Option<Colour>, stroke: Option<Colour>) {
        match [fill, stroke].map(|colour| colour == Some(Colour::Paper)) {
            [true, true] => self.attribute("class", "paper paper-edge"),
            [true, false] => self.attribute("class", "paper"),
            [false, true] => self.attribute("class", "paper-edge"),
            [false, false] => {}
        }
    }

    fn paints(&mut self, style: &Style) {
        let fill = style.fill.or((style.pattern >= 1.0).then_some(style.colour));
        let (stroke, pen) = ((style.pen > 0.0).then_some(style.colour), style.pen.min(1e6));
        fill.into_iter().for_each(|fill| self.paint("fill", fill));
        if style.pattern > 1.0 {
            self.numbers(&[("fill-opacity", 1.0 / style.pattern)]);
        }
        if let Some(stroke) = stroke {
            self.paint("stroke", stroke);
            self.numbers(&[("stroke-width", pen)]);
            if style.dashes >= 1.0 {
                let lengths = if style.dashes >= 2.0 { [0.0, 3.0] } else { [5.0, 4.0] };
                self.attribute("stroke-dasharray", &lengths.map(|length| short(length * pen)).join(" "));
            }
        }
        self.mark_paper(fill, stroke);
        self.text += "/>\n";
    }

    fn lines(&mut self, text: &str, style: &Style) {
        let height = style.font_height();
        self.paint("fill", style.colour);
        self.mark_paper(Some(style.colour), None);
        self.numbers(&[("font-size", height)]);
        self.text += match style.emphasis as u8 {
            2 => " font-weight=\"600\"",
            3 => " font-style=\"italic\"",
            _ => "",
        };
        self.text += match (style.align * 2.0).round() as u8 {
            0 => "",
            1 => " text-anchor=\"middle\"",
            _ => " text-anchor=\"end\"",
        };
        self.text += " xml:space=\"preserve\">";
        for (line, words) in (0..).zip(text.lines()) {
            let y = short(height * (0.97 + LEADING * f64::from(line)));
            self.text += &format!("<tspan x=\"0\" y=\"{y}\">{}</tspan>", escape(words));
        }
        self.text += "</text>\n";
    }

    /// The element as it was given, with every digit.
    fn source(&mut self, Element { name, style, shape }: &Element) {
        self.attribute("data-kind", shape.kind());
        name.iter().for_each(|name| self.attribute("data-name", name));
        let points = match shape {
            Graphic::Rect(place) | Graphic::Oval(place) => place.to_vec(),
            _ => shape.outline(),
        };
        if !points.is_empty() {
            self.attribute(
                "data-at",
                &points.iter().map(|[x, y]| format!("{x:?} {y:?}")).collect::<Vec<_>>().join(" "),
            );
        }
        if let Graphic::Text(_, text) = shape {
            self.attribute("data-text", text);
        }
        let (mut own, mut usual) = (style.clone(), Style::default());
        let differing = own.numbers().into_iter().zip(usual.numbers()).filter(|(own, usual)| own.1 != usual.1);
        let mut frame: Vec<_> = differing.map(|((name, number), _)| format!("{name}={number:?}")).collect();
        frame.extend((style.colour != Colour::Ink).then(|| format!("color={}", style.colour)));
        frame.extend(style.fill.map(|fill| format!("fill={fill}")));
        if !frame.is_empty() {
            self.attribute("data-frame", &frame.join(" "));
        }
    }
}
