//! The flow of data through a plan, laid out in layers from the top down.

use super::{arrowhead, boxed, clipped};
use export::{Flow, Role};
use pictures::{Colour, Element, Graphic, Picture, Point, Style};

const MOST_NODES: usize = 300;
const MOST_LINES: usize = 8;
const GAP: Point = [18.0, 30.0];

/// A node, or a place where an edge passes through a layer.
struct Waypoint {
    layer: usize,
    size: Point,
    x: f64,
    /// The stops that it is joined to.
    neighbours: Vec<usize>,
}

fn caption(label: &str) -> String {
    let mut lines: Vec<_> = label.lines().take(MOST_LINES).map(|line| clipped(line, 56)).collect();
    lines.extend(
        label.lines().count().checked_sub(MOST_LINES).filter(|&more| more > 0).map(|more| format!("and {more} more")),
    );
    lines.join("\n")
}

/// Each node is just below the lowest of its sources, and a given just above its first use.
fn layers(flow: &Flow) -> Vec<usize> {
    let mut layers = vec![0; flow.nodes.len()];
    flow.edges.iter().for_each(|&(from, to)| layers[to] = layers[to].max(layers[from] + 1));
    for given in (0..layers.len()).filter(|&node| flow.nodes[node].role == Role::Given) {
        layers[given] =
            flow.edges.iter().filter(|(from, _)| *from == given).map(|&(_, to)| layers[to] - 1).min().unwrap_or(0);
    }
    layers
}

/// Sweeps down and up, moving each stop to the middle of its neighbours as far as there is room.
fn arrange(stops: &mut [Waypoint], rows: &mut [Vec<usize>]) {
    for sweep in 0..8 {
        for step in 0..rows.len() {
            let row = &mut rows[if sweep % 2 == 0 { step } else { rows.len() - 1 - step }];
            for &own in row.iter() {
                let neighbours = &stops[own].neighbours;
                stops[own].x =
                    neighbours.iter().map(|&other| stops[other].x).sum::<f64>() / neighbours.len().max(1) as f64;
            }
            row.sort_by(|&a, &b| stops[a].x.total_cmp(&stops[b].x));
            let (mut edge, mut pushed) = (f64::MIN, 0.0);
            for &own in row.iter() {
                let Waypoint { x, size: [width, _], .. } = &mut stops[own];
                let push = (edge + *width / 2.0 - *x).max(0.0);
                (*x, pushed) = (*x + push, pushed + push);
                edge = *x + *width / 2.0 + GAP[0];
            }
            row.iter().for_each(|&own| stops[own].x -= pushed / row.len() as f64);
        }
    }
}

fn curve([from, to]: [Point; 2]) -> impl Iterator<Item = Point> {
    (0..=12).map(|step| f64::from(step) / 12.0).map(move |along| {
        let rest = 1.0 - along;
        let (across, down) = (along * along * (3.0 - 2.0 * along), 1.5 * rest * along + along.powi(3));
        [from[0] + (to[0] - from[0]) * across, from[1] + (to[1] - from[1]) * down]
    })
}

/// None if it has too many nodes to be read.
pub(crate) fn flow(flow: &Flow) -> Option<Picture> {
    (flow.nodes.len() <= MOST_NODES).then_some(())?;
    let font = Style { font_size: 12.5 / 13.0, ..Style::default() };
    let captions: Vec<_> = flow.nodes.iter().map(|node| caption(&node.label)).collect();
    let stop = |(caption, layer): (&String, usize)| {
        let [width, height] = font.text_size(caption);
        Waypoint { layer, size: [width + 26.0, height + 10.0], x: 0.0, neighbours: Vec::new() }
    };
    let mut stops: Vec<_> = captions.iter().zip(layers(flow)).map(stop).collect();
    // The edges of one value share their way down.
    let (mut passes, mut links) = (hashbrown::HashMap::new(), Vec::new());
    for &(from, to) in &flow.edges {
        let mut last = from;
        for layer in stops[from].layer + 1..stops[to].layer {
            last = *passes.entry((from, layer)).or_insert_with(|| {
                stops.push(Waypoint { layer, size: [0.0; 2], x: 0.0, neighbours: Vec::new() });
                links.push((last, stops.len() - 1));
                stops.len() - 1
            });
        }
        links.push((last, to));
    }
    for &(from, to) in &links {
        stops[from].neighbours.push(to);
        stops[to].neighbours.push(from);
    }
    let mut rows = vec![Vec::new(); stops.iter().map(|stop| stop.layer + 1).max().unwrap_or(0)];
    stops.iter().enumerate().for_each(|(own, stop)| rows[stop.layer].push(own));
    arrange(&mut stops, &mut rows);

    let mut tops = vec![0.0];
    for row in &rows {
        tops.push(tops[tops.len() - 1] + row.iter().map(|&own| stops[own].size[1]).fold(0.0, f64::max) + GAP[1]);
    }
    let mut elements: Vec<Element> = Vec::new();
    for &(from, to) in &links {
        let (start, end, is_node) = (&stops[from], &stops[to], to < flow.nodes.len());
        let reach = (end.size[0] / 2.0 - 14.0).max(0.0);
        let tip = [start.x.clamp(end.x - reach, end.x + reach), tops[end.layer]];
        let bend = curve([[start.x, tops[end.layer] - GAP[1]], [tip[0], tip[1] - 6.0 * f64::from(is_node)]]);
        let path = [[start.x, tops[start.layer] + start.size[1]]].into_iter().chain(bend).collect();
        elements.push(Graphic::Poly(path).styled(Style { colour: Colour::GREY, pen: 1.2, ..Style::default() }));
        elements.extend(is_node.then(|| arrowhead(tip, [0.0, 1.0], Colour::GREY)));
    }
    for ((node, caption), stop) in flow.nodes.iter().zip(&captions).zip(&stops) {
        let (colour, pattern, corner) = match node.role {
            Role::Given => (Colour::of_series(0), 6.0, 13.0),
            Role::Between => (Colour::GREY, 0.0, 13.0),
            Role::Goal => (Colour::of_series(2), 6.0, 13.0),
            Role::Step => (Colour::GREY, 10.0, 3.0),
        };
        let frame = Style { colour, pattern, corner, ..Style::default() };
        elements.extend(boxed([stop.x, tops[stop.layer]], stop.size, caption, frame, &font));
    }
    Some(Picture::of(elements))
}
