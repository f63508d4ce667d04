//! T-s and p-h diagrams of the states of an answer.

use pictures::{Chart, ChartAxis, ChartFrame, Colour, Element, Graphic, Marks, Picture, Point, Series, Style};
use runtime::{Diagram, Route, StatePoint, show_number};

/// More states than this are marked without their names.
const MOST_NAMED: usize = 40;
const ROW_HEIGHT: f64 = 400.0;
const LINE_HEIGHT: f64 = 12.0;

/// The names and the units of two axes, and where a state lies on them.
struct Plane {
    axes: [(&'static str, &'static str); 2],
    is_logarithmic: bool,
    place: fn(&StatePoint) -> Point,
}

const PLANES: [Plane; 2] = [
    Plane { axes: [("s", "kJ/(kg*K)"), ("t", "degC")], is_logarithmic: false, place: |at| [at.s / 1e3, at.t - 273.15] },
    Plane {
        axes: [("h", "kJ/kg"), ("p", "bar")],
        is_logarithmic: true,
        place: |at| [at.h / 1e3, (at.p / 1e5).log10()],
    },
];

/// Both diagrams of each fluid, one below the other. `None` if the answer has no state.
pub(crate) fn state_diagrams(route: &Route) -> Option<Picture> {
    let diagrams = route.diagrams();
    let charts = diagrams.iter().flat_map(|diagram| PLANES.iter().map(|plane| chart(diagram, plane)));
    let lowered = |(row, chart): (u32, Vec<Element>)| {
        Graphic::Group(chart).styled(Style { origin: [0.0, f64::from(row) * ROW_HEIGHT], ..Style::default() })
    };
    (!diagrams.is_empty()).then(|| Picture::of((0..).zip(charts).map(lowered).collect()))
}

fn chart(diagram: &Diagram, plane: &Plane) -> Vec<Element> {
    let line = |points: &[StatePoint]| points.iter().map(plane.place).chain([[f64::NAN; 2]]).collect::<Vec<_>>();
    let alone = diagram.states.iter().flat_map(|(_, point)| line(&[*point]));
    let processes = diagram.processes.iter().flat_map(|process| line(process)).chain(alone).collect();
    let series = [(format!("saturated {}", diagram.fluid), line(&diagram.dome)), ("states".to_owned(), processes)];
    let [x, y] = plane.axes.map(|(name, unit)| ChartAxis { name: name.to_owned(), unit: Some(unit.to_owned()) });
    let chart = Chart::new(Marks::Lines, x, y, series.map(|(name, points)| Series { name, points }).into());
    let chart = Chart { is_logarithmic: plane.is_logarithmic, ..chart };
    let mut elements = vec![chart.element(show_number)];
    elements.extend(marks(diagram, plane, chart.frame(show_number)));
    elements
}

/// A dot for each state, and its name towards the middle of the chart, below any other name that is in the way.
fn marks(diagram: &Diagram, plane: &Plane, ChartFrame { places, values }: ChartFrame) -> Vec<Element> {
    let (mut elements, mut taken) = (Vec::new(), Vec::<[f64; 3]>::new());
    for (name, point) in &diagram.states {
        let parts =
            [0, 1].map(|axis| ((plane.place)(point)[axis] - values[0][axis]) / (values[1][axis] - values[0][axis]));
        let [x, y] = [0, 1].map(|axis| places[0][axis] + parts[axis] * (places[1][axis] - places[0][axis]));
        elements.push(Graphic::Oval([[x - 3.0, y - 3.0], [6.0; 2]]).styled(Style::solid(Colour::Ink)));
        if diagram.states.len() > MOST_NAMED {
            continue;
        }
        let style = Style { font_size: 0.8, ..Style::default() };
        let width = style.text_size(name)[0];
        let (left, mut top) = (if parts[0] > 0.75 { x - 6.0 - width } else { x + 6.0 }, y - LINE_HEIGHT - 2.0);
        while taken.iter().any(|&[from, to, at]| from < left + width && left < to && (at - top).abs() < LINE_HEIGHT) {
            top += 2.0;
        }
        taken.push([left, left + width, top]);
        elements.push(Graphic::Text([left, top], name.clone()).styled(style));
    }
    elements
}
