//! The nearest point of a polyhedron, by the dual method of Goldfarb and Idnani. Planes may repeat each other.

/// A vector with less than this part of its length outside a span lies in it.
const DEPENDENT: f64 = 1e-10;

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(super) fn length(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

pub(super) fn largest(vector: &[f64]) -> f64 {
    vector.iter().fold(0.0, |largest, x| x.abs().max(largest))
}

/// Adds `factor` times `vector` to `sum`.
pub(super) fn add(sum: &mut [f64], factor: f64, vector: &[f64]) {
    if factor != 0.0 {
        sum.iter_mut().zip(vector).for_each(|(sum, part)| *sum += factor * part);
    }
}

/// The product, part by part.
pub(super) fn times(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

/// A QR factorization that grows by columns.
#[derive(Default)]
pub(super) struct Basis {
    /// Orthonormal.
    pub vectors: Vec<Vec<f64>>,
    triangle: Vec<Vec<f64>>,
}

impl Basis {
    /// The part of `vector` outside the span, and its coordinates within, by Gram-Schmidt twice over.
    fn split(&self, vector: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut rest, mut coordinates) = (vector.to_vec(), vec![0.0; self.vectors.len()]);
        for _ in 0..2 {
            for (coordinate, axis) in coordinates.iter_mut().zip(&self.vectors) {
                let part = dot(&rest, axis);
                add(&mut rest, -part, axis);
                *coordinate += part;
            }
        }
        (rest, coordinates)
    }

    /// Adds a column if more than `part` of its length lies outside the span.
    fn push_beyond(&mut self, vector: &[f64], part: f64) {
        let (rest, mut coordinates) = self.split(vector);
        let height = length(&rest);
        if height > part * length(vector) {
            coordinates.push(height);
            self.triangle.push(coordinates);
            self.vectors.push(rest.iter().map(|x| x / height).collect());
        }
    }

    /// Adds a column, unless it lies in the span.
    pub fn push(&mut self, vector: &[f64]) {
        self.push_beyond(vector, DEPENDENT);
    }

    /// Extends the basis to the whole space. Some axis always has a part of `1 / sqrt(dimensions)` outside a span.
    pub fn complete(&mut self, dimensions: usize) {
        for axis in 0..dimensions {
            let unit: Vec<f64> = (0..dimensions).map(|at| f64::from(at == axis)).collect();
            self.push_beyond(&unit, 0.5 / (dimensions as f64).sqrt());
        }
    }

    /// The weights of the columns that give these coordinates.
    fn weights(&self, mut coordinates: Vec<f64>) -> Vec<f64> {
        for (at, column) in self.triangle.iter().enumerate().rev() {
            coordinates[at] /= column[at];
            let weight = coordinates[at];
            add(&mut coordinates[..at], -weight, column);
        }
        coordinates
    }
}

/// The condition that `normal . point` is `level`, or at most that.
pub(super) struct Plane {
    pub normal: Vec<f64>,
    pub level: f64,
    pub is_equality: bool,
}

/// The point nearest to `target`, and the multiples of the normals that lead from it to `target`. A plane that
/// contradicts those before it is passed over: callers pose only problems that have a solution but for rounding.
pub(super) fn project(target: &[f64], planes: &[Plane]) -> (Vec<f64>, Vec<f64>) {
    let (mut point, mut multipliers) = (target.to_vec(), vec![0.0; planes.len()]);
    let (mut basis, mut active) = (Basis::default(), Vec::<usize>::new());
    let lengths: Vec<f64> = planes.iter().map(|plane| length(&plane.normal)).collect();
    let mut is_settled: Vec<bool> = lengths.iter().map(|&length| length == 0.0).collect();
    for _ in 0..5 * planes.len() + 5 {
        let open = || (0..planes.len()).filter(|&at| !is_settled[at]);
        let excess = |at: usize| {
            let size: f64 =
                planes[at].normal.iter().zip(target).zip(&point).map(|((a, t), x)| a.abs() * (t.abs() + x.abs())).sum();
            (dot(&planes[at].normal, &point) - planes[at].level - 1e-15 * size) / lengths[at]
        };
        let worst =
            || open().map(|at| (excess(at), at)).filter(|&(excess, _)| excess > 0.0).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some(next) = open().find(|&at| planes[at].is_equality).or_else(|| worst().map(|(_, at)| at)) else { break };
        let plane = &planes[next];
        is_settled[next] = true;
        loop {
            let (rest, coordinates) = basis.split(&plane.normal);
            let (weights, height) = (basis.weights(coordinates), length(&rest));
            let is_dependent = height <= DEPENDENT * lengths[next];
            let full = if is_dependent {
                f64::INFINITY
            } else {
                (dot(&plane.normal, &point) - plane.level) / (height * height)
            };
            let may_leave = |&place: &usize| {
                !planes[active[place]].is_equality
                    && weights[place] * lengths[active[place]] > DEPENDENT * lengths[next]
            };
            let leaving =
                (0..active.len()).filter(may_leave).map(|place| (multipliers[active[place]] / weights[place], place));
            let leaving = leaving.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|&(step, _)| step < full);
            let step = leaving.map_or(full, |(step, _)| step);
            if !step.is_finite() {
                break;
            }
            if !is_dependent {
                add(&mut point, -step, &rest);
            }
            active.iter().zip(&weights).for_each(|(&at, weight)| multipliers[at] -= step * weight);
            multipliers[next] += step;
            let Some((_, place)) = leaving else {
                basis.push_beyond(&plane.normal, 0.0);
                active.push(next);
                break;
            };
            let left = active.remove(place);
            (multipliers[left], is_settled[left]) = (0.0, false);
            basis.vectors.truncate(place);
            basis.triangle.truncate(place);
            active[place..].iter().for_each(|&at| basis.push_beyond(&planes[at].normal, 0.0));
            if basis.vectors.len() < active.len() {
                return (point, multipliers);
            }
        }
    }
    (point, multipliers)
}
