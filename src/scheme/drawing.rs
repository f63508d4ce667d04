//! A scheme as SVG. Colours are attributes, for a light page; the workbench's style sheet overrides them by class.

use super::geometry::{Area, PITCH, Placement, plus, scaled};
use super::labels::{Annotations, LabelLine, Tone};
use super::part::{LETTER, LINE, Pin};
use super::routing::Wiring;
use super::{Part, PartKind, Scheme};
use classes::{Catalog, ClassId, Type};
use pictures::escape;

const STYLE: &str = "fill=\"none\" stroke=\"currentColor\" stroke-width=\"1.6\" stroke-linejoin=\"round\" \
    stroke-linecap=\"round\" font-family=\"Inter, system-ui, sans-serif\" font-size=\"12\"";
const PAPER: &str = "class=\"paper\" fill=\"#fff\"";
const INK: &str = "fill=\"currentColor\" stroke=\"none\"";
/// The edge of a box lies this far inside its pins.
const INSET: i32 = 10;

/// The elements of a picture, in layers.
#[derive(Default)]
pub(crate) struct Drawing {
    pub wires: String,
    parts: String,
    wire_labels: String,
    pub bounds: Area,
}

fn rect(area: Area, attributes: &str) -> String {
    let ([x, y], [width, height]) = (area.low, area.size());
    format!("<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" {attributes}/>")
}

fn circle([x, y]: [i32; 2], radius: f64, attributes: &str) -> String {
    format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\" {attributes}/>")
}

fn path(data: &str, attributes: &str) -> String {
    if data.is_empty() { String::new() } else { format!("<path d=\"{data}\" {attributes}/>") }
}

/// A text within a part, which runs from `at` along `step` or else is centred. It reads from the left or from below.
fn inscription(place: Placement, at: [i32; 2], step: [i32; 2], text: &str, attributes: &str) -> String {
    let ([x, y], [right, down]) = (place.drawn(at), place.turned(step));
    let anchor = ["end", "middle", "start"][(1 + right - down) as usize];
    let turn = if place.turn % 2 == 1 { " rotate(-90)" } else { "" };
    let text = escape(&crate::figures::clipped(text, 40));
    format!(
        "<text transform=\"translate({x} {y}){turn}\" y=\"4\" text-anchor=\"{anchor}\" {INK} {attributes}>{text}</text>"
    )
}

/// A part without its label.
fn figure(part: &Part) -> String {
    let (place, mut shapes, mut texts) = (part.place, String::new(), String::new());
    let small = "font-size=\"10.5\" opacity=\"0.75\"";
    let lead = |pin: &Pin, end: [i32; 2]| {
        path(&format!("M{} {}L{} {}", pin.at[0] * PITCH, pin.at[1] * PITCH, end[0], end[1]), "")
    };
    match (part.kind, part.symbol) {
        (PartKind::Value, _) => shapes += &(path("M6 0h14", "") + &circle([0, 0], 6.0, PAPER)),
        (PartKind::Port, _) => shapes += &(path("M8 0h12", "") + &path("M-8-7h9l7 7l-7 7h-9z", PAPER)),
        (_, Some(symbol)) => {
            for pin in part.pins.iter().filter(|pin| !pin.is_port || symbol.pins.iter().all(|it| it.0 != pin.name)) {
                let [x, y] = scaled(pin.at, PITCH);
                let edge = [x.clamp(-16, 16), y.clamp(symbol.body.low[1], symbol.body.high[1])];
                shapes += &format!("<g stroke-width=\"1\" opacity=\"0.6\">{}</g>", lead(pin, edge));
                texts += &inscription(place, [x + 6, y], [1, 0], &pin.name, small);
            }
            shapes += &[path(symbol.shapes, PAPER), path(symbol.lines, ""), path(symbol.solids, INK)].concat();
            if !symbol.letter.is_empty() {
                let upright = Placement { at: place.at, ..Placement::default() };
                texts += &inscription(upright, [0, 1], [0, 0], symbol.letter, "font-size=\"14\" font-weight=\"600\"");
            }
        }
        (_, None) => {
            let Area { low, high } = part.body;
            shapes += &rect(Area::of([low[0] + INSET, low[1], high[0] - INSET, high[1]]), &format!("rx=\"5\" {PAPER}"));
            if !part.pins.is_empty() {
                let rule = format!("M{} {}H{}", low[0] + INSET, low[1] + 22, high[0] - INSET);
                shapes += &path(&rule, "stroke-width=\"1\" opacity=\"0.25\"");
            }
            texts += &inscription(
                place,
                [0, low[1] + 13 - 2 * i32::from(part.pins.is_empty())],
                [0, 0],
                &part.class_name,
                "font-size=\"11.5\"",
            );
            for pin in &part.pins {
                let inward = |by: i32| plus(scaled(pin.at, PITCH), scaled(pin.outward, -by));
                shapes += &lead(pin, inward(INSET));
                texts += &inscription(place, inward(INSET + 6), scaled(pin.outward, -1), &pin.name, small);
            }
        }
    }
    let ([x, y], turn) = (scaled(place.at, PITCH), 90 * u32::from(place.turn));
    let mirror = if place.is_mirrored { " scale(-1 1)" } else { "" };
    format!("<g class=\"figure\"><g transform=\"translate({x} {y}) rotate({turn}){mirror}\">{shapes}</g>{texts}</g>")
}

fn svg(area: Area, attributes: &str, inside: &str) -> String {
    let ([x, y], [width, height]) = (area.low, area.size());
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"{x} {y} {width} {height}\" {attributes}>{inside}</svg>\n"
    )
}

/// The usual symbol of a class, if it has one.
pub(crate) fn icon(catalog: &Catalog, class: ClassId) -> Option<String> {
    let mut part = Part::object(catalog, "", &Type::Class(class), false);
    part.symbol?;
    part.arrange_pins();
    Some(svg(part.body.widened(3), STYLE, &figure(&part)))
}

/// Finds free places for labels.
struct LabelPlacer {
    taken: Vec<Area>,
    bounds: Area,
}

impl LabelPlacer {
    /// The first of the places that covers least of what is there.
    fn best(&self, candidates: impl Iterator<Item = Area>) -> (i64, Area) {
        let covered = |area: Area| (self.taken.iter().map(|other| other.overlap(area)).sum(), area);
        candidates.map(covered).min_by_key(|(covered, _)| *covered).unwrap_or_default()
    }

    /// `beside` is what it tells of, to which its lines are aligned.
    fn write(&mut self, area: Area, beside: Area, title: Option<&str>, lines: &[LabelLine]) -> String {
        self.taken.push(Area::sized(plus(area.low, [-8, -2]), plus(area.size(), [16, 4])));
        self.bounds = self.bounds.join(area);
        let (x, anchor) = match () {
            () if area.low[0] >= beside.middle()[0] => (area.low[0], "start"),
            () if area.high[0] <= beside.middle()[0] => (area.high[0], "end"),
            () => (area.middle()[0], "middle"),
        };
        let line = |line: &LabelLine| {
            let (class, colour) = match line.tone {
                Tone::Given => ("given", "#2563c4"),
                Tone::Result => ("result", "#17713c"),
                Tone::Missing => ("missing", "#8f5b00"),
                Tone::Wrong => ("wrong", "#bb2d2f"),
            };
            (format!("class=\"{class}\" fill=\"{colour}\" data-field=\"{}\"", escape(&line.field)), escape(&line.text))
        };
        let title =
            title.map(|title| ("class=\"name\" fill=\"currentColor\" font-weight=\"600\"".to_owned(), escape(title)));
        let texts = (0..).zip(title.into_iter().chain(lines.iter().map(line))).map(|(row, (attributes, text))| {
            format!("<text x=\"{x}\" y=\"{}\" {attributes}>{text}</text>", area.low[1] + 12 + row * LINE)
        });
        format!("<g class=\"label\" stroke=\"none\" text-anchor=\"{anchor}\">{}</g>", texts.collect::<String>())
    }
}

fn size_of(title: Option<&str>, lines: &[LabelLine]) -> [i32; 2] {
    let texts = || title.into_iter().chain(lines.iter().map(|line| &*line.text));
    [
        texts().map(|text| text.chars().count() as i32 * LETTER * 15 / 16).max().unwrap_or(0),
        LINE * texts().count() as i32,
    ]
}

fn strips(wiring: &Wiring) -> impl Iterator<Item = (usize, Area)> {
    wiring.wires.iter().flat_map(|wire| {
        wire.points.windows(2).map(|pair| (wire.net, Area::between(scaled(pair[0], PITCH), scaled(pair[1], PITCH))))
    })
}

impl Scheme {
    fn draw_wires(&self, wiring: &Wiring, values: Option<&Annotations>) -> String {
        let net = |(number, net): (usize, &super::Net)| {
            let wires = wiring.wires.iter().filter(|wire| wire.net == number).map(|wire| {
                let points: Vec<_> =
                    wire.points.iter().map(|at| format!("{} {}", at[0] * PITCH, at[1] * PITCH)).collect();
                let ends: Vec<_> = wire.beyond.iter().map(|&at| &*net.ends[at].name).collect();
                let data = format!("M{}", points.join("L"));
                let paths = path(&data, "class=\"reach\" stroke=\"none\"") + &path(&data, "");
                format!("<g class=\"wire\" data-ends=\"{}\">{paths}</g>", escape(&ends.join(" ")))
            });
            let forks = wiring.forks.iter().filter(|(own, _)| *own == number);
            let forks = forks.map(|(_, at)| circle(scaled(*at, PITCH), 3.2, INK));
            let wrong = if values.is_some_and(|values| values.is_net_wrong(net)) { " wrong" } else { "" };
            let dashes = if net.is_junction() { "" } else { " stroke-width=\"1.2\" stroke-dasharray=\"5 4\"" };
            format!(
                "<g class=\"net{wrong}\" data-net=\"{number}\"{dashes}>{}</g>",
                wires.chain(forks).collect::<String>()
            )
        };
        self.nets.iter().enumerate().map(net).collect()
    }

    fn draw_part(&self, number: usize, values: &Annotations, placer: &mut LabelPlacer) -> String {
        let part = &self.parts[number];
        let (body, lines) = (part.place.area(part.body), values.of_part(part));
        let size = size_of(Some(part.title()), &lines);
        let (sides, first) = (body.beside(size), part.label_side(part.place));
        let sides = [first, first + 2, first + 1, first + 3].map(|side| (side % 4, sides[side % 4]));
        let slid = |by: i32| {
            sides.map(|(side, area)| {
                let step = if side % 2 == 0 { [by * (size[0] / 4 + 4), 0] } else { [0, by * (size[1] / 4 + 3)] };
                Area::sized(plus(area.low, step), size)
            })
        };
        let (_, area) = placer.best([0, 1, -1, 2, -2].into_iter().flat_map(slid));
        let label = placer.write(area, body, Some(part.title()), &lines);
        let pins = part.pins.iter().enumerate().map(|(at, pin)| {
            let (point, end) = (scaled(part.place.point(pin.at), PITCH), escape(&part.end(pin)));
            let is_open = pin.is_port && !self.is_wired(number, at);
            let ring =
                if is_open { circle(point, 3.2, &format!("{PAPER} stroke-width=\"1.3\"")) } else { String::new() };
            let (class, reach) =
                (if is_open { "pin open" } else { "pin" }, circle(point, 8.0, "class=\"reach\" stroke=\"none\""));
            format!(
                "<g class=\"{class}\" data-end=\"{end}\">{ring}{reach}<title>{}</title></g>",
                end.trim_start_matches('=')
            )
        });
        let (name, wrong) = (escape(&part.name), if values.is_part_wrong(part) { " wrong" } else { "" });
        let reach = rect(body.widened(4), "class=\"reach\" rx=\"6\" stroke=\"none\"");
        format!(
            "<g class=\"part{wrong}\" data-part=\"{name}\">{reach}{}{label}{}</g>\n",
            figure(part),
            pins.collect::<String>()
        )
    }

    /// Without values it has only the wires.
    pub fn draw(&self, values: Option<&Annotations>) -> Drawing {
        let wiring = self.route();
        let mut drawing = Drawing { wires: self.draw_wires(&wiring, values), ..Drawing::default() };
        let Some(values) = values else { return drawing };
        let bodies = self.parts.iter().map(|part| part.place.area(part.body).widened(2));
        let taken: Vec<_> = bodies.chain(strips(&wiring).map(|(_, strip)| strip.widened(4))).collect();
        let mut placer = LabelPlacer { bounds: taken.iter().copied().reduce(Area::join).unwrap_or_default(), taken };
        drawing.parts = (0..self.parts.len()).map(|part| self.draw_part(part, values, &mut placer)).collect();
        for (number, net) in self.nets.iter().enumerate() {
            let lines = values.of_net(self, net);
            let mut own: Vec<_> = strips(&wiring).filter(|(own, _)| *own == number).map(|(_, strip)| strip).collect();
            own.sort_by_key(|strip| -(2 * strip.size()[0] + strip.size()[1]));
            let size = size_of(None, &lines);
            let places = own.iter().flat_map(|&strip| {
                let [above, right, below, left] = strip.beside(size);
                let sides = if strip.size()[1] == 0 { [above, below] } else { [right, left] };
                [0, -1, 1].into_iter().flat_map(move |by| {
                    sides.map(|area| Area::sized(plus(area.low, strip.size().map(|length| by * length / 4)), size))
                })
            });
            // The inspector has the value where there is no room for it.
            if let (0, area) = placer.best(places)
                && !lines.is_empty()
                && area.size() == size
            {
                drawing.wire_labels += &placer.write(area, area, None, &lines);
            }
        }
        Drawing { bounds: placer.bounds.widened(14), ..drawing }
    }
}

impl Drawing {
    /// For an `svg` element of a page.
    pub fn layers(&self) -> String {
        let Self { wires, parts, wire_labels, .. } = self;
        format!("<g {STYLE}>\n<g class=\"wires\">{wires}</g>\n<g class=\"wire-labels\">{wire_labels}</g>\n{parts}</g>")
    }

    /// An element that stands alone.
    pub fn file(&self) -> String {
        let [width, height] = self.bounds.size();
        let attributes = format!("width=\"{width}\" height=\"{height}\" color=\"#1f2430\"");
        svg(self.bounds, &attributes, &(rect(self.bounds, "fill=\"#fff\"") + &self.layers()))
    }
}
