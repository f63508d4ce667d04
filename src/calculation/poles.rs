//! Where a sampled curve is not continuous. A step that stands out is halved until it shrinks, or plainly will not.

use pictures::Point;

const HALVINGS: usize = 20;
const MOST_SUSPECTS: usize = 40;
/// A step stands out if it is this many times those a little further off.
const STEEP: f64 = 2.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Discontinuity {
    Jump,
    Pole,
}

type Curve<'c> = dyn FnMut(f64) -> Option<f64> + 'c;

/// Towards a pole, the distance from `level` goes on growing.
fn is_pole([mut a, mut b]: [Point; 2], level: f64, curve: &mut Curve) -> bool {
    let (height, mut heights) = (|point: Point| (point[1] - level).abs(), Vec::new());
    for _ in 0..HALVINGS {
        let x = a[0].midpoint(b[0]);
        let Some(y) = curve(x) else { return true };
        if (y - a[1].midpoint(b[1])).abs() <= 0.01 * height(a).max(height(b)) {
            return false;
        }
        (a, b) = if height(a) > height(b) { (a, [x, y]) } else { ([x, y], b) };
        heights.push(height(a).min(height(b)));
    }
    heights[HALVINGS - 1] > 4.0 * heights[HALVINGS / 2]
}

fn is_jump([mut a, mut b]: [Point; 2], curve: &mut Curve) -> bool {
    let step = (b[1] - a[1]).abs();
    (0..HALVINGS).all(|_| {
        let x = a[0].midpoint(b[0]);
        curve(x).is_none_or(|y| {
            (a, b) = if (y - a[1]).abs() > (b[1] - y).abs() { (a, [x, y]) } else { ([x, y], b) };
            (b[1] - a[1]).abs() > step / 4.0
        })
    })
}

fn sorted_heights(points: &[Point]) -> Vec<f64> {
    let mut heights: Vec<_> = points.iter().map(|point| point[1]).filter(|y| y.is_finite()).collect();
    heights.sort_by(f64::total_cmp);
    heights
}

/// The positions of the points after which the line must not go on to the next, in order.
pub(super) fn discontinuities(points: &[Point], curve: &mut Curve) -> Vec<(usize, Discontinuity)> {
    let heights = sorted_heights(points);
    let Some(&level) = heights.get(heights.len() / 2) else { return Vec::new() };
    let steps: Vec<_> = points.windows(2).map(|pair| (pair[1][1] - pair[0][1]).abs()).collect();
    let step =
        |at: usize, by: isize| at.checked_add_signed(by).and_then(|at| steps.get(at)).map_or(0.0, |it| it.max(0.0));
    let near = |at: usize| step(at, -1).max(step(at, 0)).max(step(at, 1));
    let rounding = 1e-9 * level.abs();
    let is_suspect = |&at: &usize| steps[at].is_finite() && near(at) > STEEP * step(at, -3).max(step(at, 3)) + rounding;
    let mut suspects: Vec<_> = (0..steps.len()).filter(is_suspect).collect();
    suspects.sort_by(|&a, &b| near(b).total_cmp(&near(a)));
    suspects.truncate(MOST_SUSPECTS);
    suspects.sort_unstable();
    let judged = |at: usize| match [points[at], points[at + 1]] {
        ends if is_pole(ends, level, curve) => Some((at, Discontinuity::Pole)),
        ends => (steps[at] > rounding && is_jump(ends, curve)).then_some((at, Discontinuity::Jump)),
    };
    suspects.into_iter().filter_map(judged).collect()
}

/// The heights that show the shape of a curve with a pole, and not only its flanks.
pub(super) fn body_of(points: &[Point]) -> Option<[f64; 2]> {
    let heights = sorted_heights(points);
    let [low, high] = [heights.len() / 10, heights.len().checked_sub(1 + heights.len() / 10)?].map(|at| heights[at]);
    Some([low - 1.5 * (high - low), high + 1.5 * (high - low)]).filter(|_| low < high)
}

/// A line cut off where it leaves these heights.
pub(super) fn clipped(points: &[Point], [low, high]: [f64; 2]) -> Vec<Point> {
    let mut kept = Vec::new();
    for (at, &[x, y]) in points.iter().enumerate() {
        if let Some([from, height]) = at.checked_sub(1).map(|before| points[before]) {
            let edges = if height < y { [low, high] } else { [high, low] };
            let crossed = edges.into_iter().filter(|edge| (height - edge) * (y - edge) < 0.0);
            kept.extend(crossed.map(|edge| [from + (x - from) * (edge - height) / (y - height), edge]));
        }
        kept.push([x, if (low..=high).contains(&y) { y } else { f64::NAN }]);
    }
    kept
}
