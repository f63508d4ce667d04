//! Plots as elements. `plotters` lays out the axes.

use crate::canvas::{self, Canvas, FINE};
use crate::{BoundingBox, Colour, Element, Graphic, Picture, Point, Style};
use plotters::prelude::{BLACK, ChartBuilder, Color, IntoDrawingArea, IntoFont, TRANSPARENT};
use std::ops::Range;

const SIZE: (u32, u32) = (640, 400);
/// The entries of a legend, and the labels of bars, that there is room for.
const MOST_LABELS: usize = 16;
/// Beyond this, and below its inverse, an axis is drawn in a power of ten.
const HUGE: f64 = 1e100;

/// Writes the numbers of ticks and legends.
pub type ShowNumber = fn(f64) -> String;

#[derive(Clone, Debug, Default)]
pub struct ChartAxis {
    pub name: String,
    pub unit: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Series {
    pub name: String,
    /// A point that is not finite is a gap.
    pub points: Vec<Point>,
}

/// How the points are shown.
#[derive(Clone, Debug)]
pub enum Marks {
    Lines,
    Dots,
    /// Bars of this width, side by side.
    Columns(f64),
    /// A bar for each label; the `x` of a point is the position of its label.
    Bars(Vec<String>),
    /// A slice for each label, from the first series.
    Pie(Vec<String>),
}

#[derive(Clone, Debug)]
pub struct Chart {
    pub marks: Marks,
    pub x: ChartAxis,
    pub y: ChartAxis,
    pub series: Vec<Series>,
    /// A point to draw a ring around.
    pub ringed: Option<Point>,
    /// Lines besides the series, each in the colour of the series at its position.
    pub curves: Vec<Vec<Point>>,
    /// The same for bands: an `x`, a `y` and how far it reaches on each side. Around dots they are bars, unless there
    /// are curves.
    pub bands: Vec<Vec<[f64; 3]>>,
    /// Whether each `y` is the decimal logarithm of what its axis shows.
    pub is_logarithmic: bool,
}

/// The room between the axes: its lower left and its upper right corner.
#[derive(Clone, Copy, Debug, Default)]
pub struct ChartFrame {
    /// In the picture.
    pub places: [Point; 2],
    /// On the axes.
    pub values: [Point; 2],
}

fn is_finite(point: &Point) -> bool {
    point.iter().all(|at| at.is_finite())
}

fn clipped(text: &str, most: usize) -> String {
    let line = text.replace('\n', " ");
    line.char_indices().nth(most).map_or(line.clone(), |(at, _)| format!("{}…", &line[..at]))
}

fn label(at: Point, text: String, align: f64) -> Element {
    Graphic::Text(at, text).styled(Style { align, font_size: 12.0 / 13.0, ..Style::default() })
}

/// The range of an axis, in a power of ten that keeps the arithmetic on it finite.
struct AxisRange {
    range: Range<f64>,
    power: f64,
}

impl AxisRange {
    /// `margins` are parts of the span.
    fn new(low: f64, high: f64, margins: [f64; 2]) -> Self {
        let size = low.abs().max(high.abs());
        let power = if size == 0.0 || (1.0 / HUGE..HUGE).contains(&size) {
            1.0
        } else {
            10f64.powi((size.log10() as i32).max(-300))
        };
        let (low, high, size) = (low / power, high / power, size / power);
        // A span that is only rounding is drawn as no change.
        let [below, above] = if high - low > 1e-9 * size {
            margins.map(|part| part * (high - low))
        } else {
            [size.max(f64::from(size == 0.0)) / 2.0; 2]
        };
        Self { range: low - below..high + above, power }
    }

    fn tick(&self, at: f64, show_number: ShowNumber) -> String {
        let is_zero = at.abs() < 1e-9 * (self.range.end - self.range.start);
        show_number(if is_zero { 0.0 } else { (at * self.power).clamp(f64::MIN, f64::MAX) })
    }
}

impl ChartAxis {
    fn title(&self) -> String {
        clipped(&self.unit.iter().fold(self.name.clone(), |name, unit| format!("{name} [{unit}]")), 50)
    }
}

impl Chart {
    pub fn new(marks: Marks, x: ChartAxis, y: ChartAxis, series: Vec<Series>) -> Self {
        Self { marks, x, y, series, ringed: None, curves: Vec::new(), bands: Vec::new(), is_logarithmic: false }
    }

    /// Charts, one below the other.
    pub fn stack(charts: &[Self], show_number: ShowNumber) -> Picture {
        let lowered = |(row, chart): (u32, &Self)| {
            let mut element = chart.element(show_number);
            element.style.origin[1] = f64::from(row * SIZE.1);
            element
        };
        Picture::of((0..).zip(charts).map(lowered).collect())
    }

    pub fn element(&self, show_number: ShowNumber) -> Element {
        let names: Vec<_> = self.series.iter().map(|series| series.name.clone()).collect();
        let elements = match &self.marks {
            Marks::Pie(labels) => self.pie(labels, show_number),
            _ => [
                self.plot(show_number).0,
                legend([f64::from(SIZE.0), 12.0], if names.len() > 1 { &names } else { &[] }),
            ]
            .concat(),
        };
        Element { name: Some("plot".to_owned()), ..Graphic::Group(elements).styled(Style::default()) }
    }

    /// What ties the places in its picture to values.
    pub fn frame(&self, show_number: ShowNumber) -> ChartFrame {
        self.plot(show_number).1
    }

    fn scales(&self) -> [AxisRange; 2] {
        let points = self.series.iter().flat_map(|series| &series.points).copied();
        let edges = self.bands.iter().flatten().flat_map(|&[x, y, reach]| [[x, y - reach], [x, y + reach]]);
        let points = points.chain(self.curves.iter().flatten().copied()).chain(edges).filter(is_finite);
        let BoundingBox { low: [left, low], high: [right, high] } = BoundingBox::of(points).unwrap_or_default();
        let from_zero = || {
            AxisRange::new(
                low.min(0.0),
                high.max(0.0),
                [low < 0.0, high > 0.0].map(|is_open| 0.05 * f64::from(is_open)),
            )
        };
        match &self.marks {
            Marks::Columns(width) => [AxisRange::new(left - width / 2.0, right + width / 2.0, [0.02; 2]), from_zero()],
            Marks::Bars(labels) => [AxisRange::new(-0.6, labels.len() as f64 - 0.4, [0.0; 2]), from_zero()],
            Marks::Dots => [AxisRange::new(left, right, [0.03; 2]), AxisRange::new(low, high, [0.05; 2])],
            _ => [AxisRange::new(left, right, [0.0; 2]), AxisRange::new(low, high, [0.05; 2])],
        }
    }

    fn plot(&self, show_number: ShowNumber) -> (Vec<Element>, ChartFrame) {
        let mut frame = ChartFrame::default();
        let ([x, y], mut elements, mut marks) = (self.scales(), Vec::new(), Vec::new());
        let widest = |scale: &AxisRange| {
            let step = 10f64.powf(((scale.range.end - scale.range.start) / 8.0).log10().floor());
            [scale.range.start, scale.range.end]
                .map(|end| scale.tick(((end / step).round() * step).max(f64::MIN), show_number).len() as u32)
                .into_iter()
                .max()
                .unwrap_or(0)
        };
        if let Ok(mut chart) = ChartBuilder::on(&Canvas { size: SIZE, elements: &mut elements }.into_drawing_area())
            .margin(12 * FINE)
            .x_label_area_size(44 * FINE)
            .y_label_area_size((44 + 7 * widest(&y).min(20)) * FINE)
            .build_cartesian_2d(x.range.clone(), y.range.clone())
        {
            let font = |height: u32| ("sans-serif", f64::from(height * FINE)).into_font();
            let drawn = chart
                .configure_mesh()
                .x_labels(if matches!(self.marks, Marks::Bars(_)) {
                    0
                } else {
                    (64 / (widest(&x) as usize + 3)).clamp(3, 10)
                })
                .y_labels(8)
                .set_all_tick_mark_size(3 * FINE)
                .light_line_style(TRANSPARENT)
                .bold_line_style(BLACK.mix(0.1))
                .axis_style(BLACK.mix(0.55))
                .label_style(font(12).color(&BLACK.mix(0.8)))
                .axis_desc_style(font(13))
                .x_label_formatter(&|at| x.tick(*at, show_number))
                .y_label_formatter(&|at| match self.is_logarithmic {
                    true => show_number(format!("{:.2e}", 10f64.powf(*at)).parse().unwrap_or_default()),
                    false => y.tick(*at, show_number),
                })
                .x_desc(self.x.title())
                .y_desc(self.y.title())
                .draw();
            let place = |[across, up]: Point| canvas::point(chart.backend_coord(&(across / x.power, up / y.power)));
            marks = drawn.map(|()| self.marks(&place, y.range.start * y.power)).unwrap_or_default();
            let values = [[x.range.start, y.range.start], [x.range.end, y.range.end]];
            let values = values.map(|[across, up]| [across * x.power, up * y.power]);
            frame = ChartFrame { places: values.map(place), values };
        }
        ([elements, marks].concat(), frame)
    }

    fn shaded(&self, place: &dyn Fn(Point) -> Point) -> Vec<Element> {
        let (mut elements, are_bars) = (Vec::new(), matches!(self.marks, Marks::Dots) && self.curves.is_empty());
        for (position, band) in self.bands.iter().enumerate() {
            let colour = Colour::of_series(position + usize::from(self.series.len() == 1 && !self.curves.is_empty()));
            for run in band
                .split(|own| !own.iter().all(|part| part.is_finite()))
                .filter(|run| run.iter().any(|own| own[2] > 0.0))
            {
                let edge =
                    |sign: f64| run.iter().map(|&[x, y, reach]| place([x, y + sign * reach])).collect::<Vec<_>>();
                if are_bars || run.len() == 1 {
                    let mut seen = hashbrown::HashSet::new();
                    let bars = edge(1.0)
                        .into_iter()
                        .zip(edge(-1.0))
                        .filter(|(top, _)| seen.insert(top.map(|at| (at / 2.0) as i32)));
                    elements.extend(bars.map(|ends| {
                        Graphic::Line(ends.into()).styled(Style { colour, opacity: 0.6, ..Style::default() })
                    }));
                } else {
                    let (above, below) = (thinned(edge(1.0)), thinned(edge(-1.0)));
                    let outline = above.iter().chain(below.iter().rev()).chain(above.first()).copied().collect();
                    elements.push(Graphic::Poly(outline).styled(Style { opacity: 0.2, ..Style::solid(colour) }));
                }
            }
        }
        elements
    }

    /// `floor` is the lowest value on the axis.
    fn marks(&self, place: &dyn Fn(Point) -> Point, floor: f64) -> Vec<Element> {
        let mut elements = self.shaded(place);
        let dot = |[x, y]: Point, radius: f64| Graphic::Oval([[x - radius, y - radius], [2.0 * radius; 2]]);
        let bar = |[x, y]: Point, width: f64| {
            let ([left, top], [right, base]) = (place([x - width / 2.0, y]), place([x + width / 2.0, 0.0]));
            Graphic::Rect([[left + 0.5, top], [(right - left - 1.0).max(0.5), base - top]])
        };
        for (position, Series { points, .. }) in self.series.iter().enumerate() {
            let (colour, finite) = (Colour::of_series(position), points.iter().copied().filter(is_finite));
            let solid = |shape: Graphic| shape.styled(Style::solid(colour));
            match self.marks {
                Marks::Columns(width) => elements.extend(finite.map(|point| solid(bar(point, width)))),
                Marks::Bars(_) => {
                    let width = 0.76 / self.series.len() as f64;
                    let shift = (position as f64 + 0.5) * width - 0.38;
                    elements.extend(finite.map(|[x, y]| solid(bar([x + shift, y], width))));
                }
                Marks::Dots => {
                    let mut seen = hashbrown::HashSet::new();
                    let distinct = finite.map(place).filter(|at| seen.insert(at.map(|at| (at / 2.0) as i32)));
                    elements.extend(
                        distinct.map(|at| dot(at, 2.6).styled(Style { opacity: 0.75, ..Style::solid(colour) })),
                    );
                }
                _ => elements.extend(points.split(|point| !is_finite(point)).filter_map(|run| match run {
                    [] => None,
                    [alone] => Some(solid(dot(place(*alone), 2.0))),
                    _ => Some(Graphic::Poly(thinned(run.iter().copied().map(place).collect())).styled(Style {
                        colour,
                        pen: 2.0,
                        ..Style::default()
                    })),
                })),
            }
        }
        for (position, points) in self.curves.iter().enumerate() {
            let colour = if self.series.len() > 1 { Colour::of_series(position) } else { Colour::of_series(1) };
            let line = |run: &[Point]| Graphic::Poly(thinned(run.iter().copied().map(place).collect()));
            let runs = points.split(|point| !is_finite(point)).filter(|run| run.len() > 1);
            elements.extend(runs.map(|run| line(run).styled(Style { colour, pen: 1.5, ..Style::default() })));
        }
        if let Marks::Bars(labels) = &self.marks {
            let (stride, room) = (labels.len().div_ceil(MOST_LABELS).max(1), 76 / labels.len().clamp(1, MOST_LABELS));
            for (position, text) in labels.iter().enumerate().step_by(stride) {
                let [x, y] = place([position as f64, floor]);
                elements.push(label([x, y + 5.0], clipped(text, room), 0.5));
            }
        }
        let ring = Style { fill: Some(Colour::Paper), pen: 2.0, ..Style::default() };
        elements.extend(self.ringed.filter(is_finite).map(|point| dot(place(point), 4.5).styled(ring)));
        elements
    }

    fn pie(&self, labels: &[String], show_number: ShowNumber) -> Vec<Element> {
        const RADIUS: f64 = 130.0;
        let values = || self.series.iter().take(1).flat_map(|series| &series.points).map(|[_, value]| value.max(0.0));
        let top = values().fold(f64::MIN_POSITIVE, f64::max);
        let total = values().map(|value| value / top).sum::<f64>().max(f64::MIN_POSITIVE);
        let (mut elements, mut entries, mut start) = (Vec::new(), Vec::new(), 0.0);
        for (position, (value, name)) in values().zip(labels).enumerate() {
            let share = value / top / total;
            let steps = (share * 120.0).ceil().max(1.0) as u32;
            let angles =
                (0..=steps).map(|step| std::f64::consts::TAU * (start + share * f64::from(step) / f64::from(steps)));
            let rim = angles.map(|angle| [RADIUS * (1.0 + angle.sin()), RADIUS * (1.0 - angle.cos())]);
            let style =
                Style { colour: Colour::Paper, fill: Some(Colour::of_series(position)), pen: 1.5, ..Style::default() };
            elements
                .push(Graphic::Poly([[RADIUS; 2]].into_iter().chain(rim).chain([[RADIUS; 2]]).collect()).styled(style));
            let unit = self.y.unit.as_ref().map(|unit| format!(" {unit}")).unwrap_or_default();
            entries.push(format!("{}: {}{unit} ({:.0}%)", clipped(name, 24), show_number(value), 100.0 * share));
            start += share;
        }
        elements.push(label([2.0 * RADIUS + 30.0, 0.0], clipped(&self.y.name, 50), 0.0));
        [elements, legend([2.0 * RADIUS + 30.0, 24.0], &entries)].concat()
    }
}

/// Of many points in one column of pixels, a line needs only the first, the extremes and the last.
fn thinned(points: Vec<Point>) -> Vec<Point> {
    let kept = |column: &[Point]| match (column, BoundingBox::of(column.iter().copied())) {
        ([first, _, _, _, .., last], Some(room)) => {
            let (a, b) = if first[1] <= last[1] { (room.low, room.high) } else { (room.high, room.low) };
            vec![*first, [first[0], a[1]], [last[0], b[1]], *last]
        }
        _ => column.to_vec(),
    };
    points.chunk_by(|a, b| a[0].floor() == b[0].floor()).flat_map(kept).collect()
}

fn legend([x, y]: Point, names: &[String]) -> Vec<Element> {
    let mut elements = Vec::new();
    for (position, name) in names.iter().enumerate().take(MOST_LABELS + 1) {
        let top = y + 20.0 * position as f64;
        if position == MOST_LABELS {
            elements.push(label([x, top], format!("and {} more", names.len() - MOST_LABELS), 0.0));
        } else {
            let swatch = Style { corner: 2.0, ..Style::solid(Colour::of_series(position)) };
            elements.extend([
                Graphic::Rect([[x, top + 2.0], [11.0; 2]]).styled(swatch),
                label([x + 17.0, top], clipped(name, 60), 0.0),
            ]);
        }
    }
    elements
}
