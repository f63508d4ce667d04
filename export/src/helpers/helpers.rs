// The routines of exported Rust programs. Each section is copied into those that need it.

// @Agree
/// Whether two sides are equal, to a small part of their own size or of `size`.
fn agree(left: f64, right: f64, size: f64) -> bool {
    let allowed = 1e-6 * left.abs().max(right.abs()).max(size);
    (left - right).abs() <= allowed && allowed.is_finite()
}

// @Element
/// The item at a position counted from 1, or NaN.
fn element(items: &[f64], position: f64) -> f64 {
    items.get((position as usize).wrapping_sub(1)).copied().unwrap_or(f64::NAN)
}

// @Put
/// Sets the item at a position counted from 1; the list grows to hold it.
fn put(position: f64, value: f64, items: &mut Vec<f64>) -> Result<(), &'static str> {
    if !(1.0..5e7).contains(&position) || value.is_infinite() {
        return Err("a position or a value is out of range");
    }
    items.resize(items.len().max(position as usize), f64::NAN);
    items[position as usize - 1] = value;
    Ok(())
}

// @Evaluate
type Laws = fn(Vec<f64>, Vec<f64>) -> Result<Vec<f64>, &'static str>;

/// The residual and the size of each equation in turn, or nothing where one is undefined.
fn evaluate(laws: Laws, point: &[f64], known: &[f64]) -> Vec<f64> {
    let rows = laws(point.to_vec(), known.to_vec()).ok();
    rows.filter(|rows| rows.iter().chain(point).all(|x| x.is_finite())).unwrap_or_default()
}

/// The largest residual, as a part of the size of its terms.
fn misfit(rows: &[f64]) -> f64 {
    let parts = rows.chunks(2).map(|row| if row[0] == 0.0 { 0.0 } else { row[0].abs() / row[1] });
    parts.reduce(f64::max).unwrap_or(f64::INFINITY)
}

/// The order of solutions: nearest the guesses, then not negative, then small.
fn before(a: &[f64], b: &[f64], guesses: &[f64]) -> std::cmp::Ordering {
    let key = |point: &[f64]| {
        let away = point.iter().zip(guesses).map(|(x, guess)| x - guess).filter(|gap| !gap.is_nan()).fold(0.0, f64::hypot);
        (away, point.iter().any(|x| *x < 0.0), point.iter().copied().filter(|x| !x.is_nan()).fold(0.0, f64::hypot))
    };
    key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal)
}

// @KeepRoots
/// Keeps the candidates that satisfy the equation, best first.
fn keep_roots(laws: Laws, known: &[f64], guesses: &[f64], found: &mut Vec<f64>) {
    found.retain(|x| misfit(&evaluate(laws, &[*x], known)) <= 1e-6);
    found.sort_by(|a, b| before(&[*a], &[*b], guesses));
    found.dedup();
}

// @ScanRoots
/// By how much the equation is off, or NaN.
fn residual(laws: Laws, x: f64, known: &[f64]) -> f64 {
    evaluate(laws, &[x], known).first().copied().unwrap_or(f64::NAN)
}

/// The last point from `low` toward `high` at which the residual is defined and has its first sign.
fn bisect(laws: Laws, known: &[f64], mut low: f64, mut high: f64) -> f64 {
    let is_negative = residual(laws, low, known) < 0.0;
    for _ in 0..200 {
        let middle = low + (high - low) / 2.0;
        match residual(laws, middle, known) {
            0.0 => return middle,
            _ if middle == low || middle == high => break,
            off if !off.is_nan() && (off < 0.0) == is_negative => low = middle,
            _ => high = middle,
        }
    }
    low
}

/// As `keep_roots`; if none is left, looks for changes of sign from -1e15 to 1e15.
fn scan_roots(laws: Laws, known: &[f64], guesses: &[f64], found: &mut Vec<f64>) {
    keep_roots(laws, known, guesses, found);
    if !found.is_empty() {
        return;
    }
    let point = |k: i32| if k == 0 { 0.0 } else { 10f64.powf(f64::from(k.abs()) / 40.0 - 15.0).copysign(k.into()) };
    let grid: Vec<_> = (-1200..=1200).map(point).map(|x| (x, residual(laws, x, known))).collect();
    for (&(a, off_a), &(b, off_b)) in grid.iter().zip(&grid[1..]) {
        if off_a == 0.0 && off_b != 0.0 {
            found.push(a);
        } else if off_a.is_nan() != off_b.is_nan() {
            found.push(if off_a.is_nan() { bisect(laws, known, b, a) } else { bisect(laws, known, a, b) });
        } else if off_a < 0.0 && off_b > 0.0 || off_b < 0.0 && off_a > 0.0 {
            found.push(bisect(laws, known, a, b));
        }
    }
    // Where it holds beside it too, within rounding, this is one of a whole range of values, or mere noise.
    found.retain(|&x| {
        let near = if x == 0.0 { 1e-3 } else { 0.01 * x.abs() };
        misfit(&evaluate(laws, &[x], known)) <= 1e-9 && [x - near, x + near].iter().all(|&y| misfit(&evaluate(laws, &[y], known)) > 1e-12)
    });
    keep_roots(laws, known, guesses, found);
}

// @SolveSystem
/// Newton's step, by differences over `reach` and elimination with full pivoting, and which unknowns it fixes.
fn eliminate(laws: Laws, known: &[f64], point: &[f64], rows: &[f64], reach: f64) -> (Vec<f64>, Vec<bool>) {
    let count = point.len();
    let mut matrix: Vec<_> = rows.chunks(2).map(|row| [vec![0.0; count], vec![-row[0]]].concat()).collect();
    let mut widths: Vec<_> = point.iter().map(|x| if x.abs() > 1e-30 && reach < 1.0 { x.abs() } else { x.abs().max(1.0) }).collect();
    for j in 0..count {
        let moved = |way: f64| evaluate(laws, &[&point[..j], &[point[j] + way * reach * widths[j]], &point[j + 1..]].concat(), known);
        let (ahead, behind) = (moved(1.0), moved(-1.0));
        let spread = reach * if ahead.is_empty() || behind.is_empty() { 1.0 } else { 2.0 };
        for (i, row) in matrix.iter_mut().enumerate() {
            let change = ahead.get(2 * i).unwrap_or(&rows[2 * i]) - behind.get(2 * i).unwrap_or(&rows[2 * i]);
            row[j] = if change.abs() > 1e-15 * rows[2 * i + 1] { change / spread } else { 0.0 };
        }
    }
    let scale = |entries: &mut dyn Iterator<Item = f64>| Some(entries.map(f64::abs).fold(0.0, f64::max)).filter(|x| *x > 0.0).unwrap_or(1.0);
    for row in &mut matrix {
        let largest = scale(&mut row[..count].iter().copied());
        row.iter_mut().for_each(|entry| *entry /= largest);
    }
    for (j, width) in widths.iter_mut().enumerate() {
        let largest = scale(&mut matrix.iter().map(|row| row[j]));
        *width /= largest;
        matrix.iter_mut().for_each(|row| row[j] /= largest);
    }
    let mut pivots = vec![None; matrix.len()];
    loop {
        let places = (0..matrix.len()).filter(|&i| pivots[i].is_none()).flat_map(|i| (0..count).map(move |j| (i, j)));
        let best = places.max_by(|a, b| matrix[a.0][a.1].abs().total_cmp(&matrix[b.0][b.1].abs()));
        let Some((i, j)) = best.filter(|&(i, j)| matrix[i][j].abs() > if reach < 1.0 { 1.0e-06 } else { 1e-11 }) else { break };
        let own: Vec<_> = matrix[i].iter().map(|entry| entry / matrix[i][j]).collect();
        for row in &mut matrix {
            *row = row.iter().zip(&own).map(|(a, b)| a - row[j] * b).collect();
        }
        (matrix[i], pivots[i]) = (own, Some(j));
    }
    let (mut step, mut fixed) = (vec![0.0; count], vec![false; count]);
    for (row, j) in matrix.iter().zip(pivots).filter_map(|(row, pivot)| Some((row, pivot?))) {
        (step[j], fixed[j]) = (row[count] * widths[j], (0..count).all(|k| k == j || row[k].abs() < 1e-7));
    }
    (step, fixed)
}

/// Damped Newton from a point; an unknown that the solution leaves free is NaN.
fn descend(laws: Laws, known: &[f64], mut point: Vec<f64>, reach: f64) -> Option<Vec<f64>> {
    let size = |values: &[f64]| values.iter().fold(1.0, |most: f64, x| most.max(x.abs()));
    for _ in 0..100 {
        let rows = Some(evaluate(laws, &point, known)).filter(|rows| !rows.is_empty())?;
        let (step, fixed) = eliminate(laws, known, &point, &rows, reach);
        let norm = |own: &[f64]| own.chunks(2).zip(rows.chunks(2)).map(|(a, b)| a[0] / if b[1] > 0.0 { b[1] } else { 1.0 }).reduce(f64::hypot);
        let shorter = |halvings| {
            let moved = point.iter().zip(&step).map(|(x, dx)| (x, x + dx / 2f64.powi(halvings)));
            moved.map(|(x, y)| if y.abs() < 1e-13 * x.abs() { 0.0 } else { y }).collect::<Vec<_>>()
        };
        let is_better = |trial: &Vec<f64>| norm(&evaluate(laws, trial, known)).zip(norm(&rows)).is_some_and(|(new, old)| new.abs() < old.abs());
        match (0..if misfit(&rows) > 1e-12 { 30 } else { 1 }).map(shorter).find(is_better) {
            Some(trial) => point = trial,
            None if misfit(&rows) > 1e-6 => return None,
            // Far out, terms are so large that anything agrees.
            None if reach < 1.0 && (misfit(&rows) > 1e-12 || fixed.contains(&false)) && size(&point) > 1e3 * size(known) => return None,
            None => return Some(point.iter().zip(fixed).map(|(x, is_fixed)| if is_fixed { *x } else { f64::NAN }).collect()),
        }
    }
    None
}

/// Lists the solutions that `starts` starting points lead to, best first. One start is for linear laws.
fn solve_system(laws: Laws, known: &[f64], guesses: &[f64], found: &mut Vec<f64>, starts: u32) {
    let (mut points, mut seed) = (Vec::<Vec<f64>>::new(), 1u64);
    for attempt in 0..starts {
        let mut start: Vec<_> = guesses.iter().map(|guess| if guess.is_nan() { 1.0 } else { *guess }).collect();
        for x in start.iter_mut().filter(|_| attempt > 0) {
            seed = seed * 48271 % 2147483647;
            let sign = if attempt % 2 == 1 && seed % 2003 < 1000 { -1.0 } else { 1.0 };
            *x = sign * if *x == 0.0 { 1.0 } else { *x } * (((seed % 1000) as f64 / 500.0 - 1.0) * (1.0 + f64::from(attempt) / 6.0)).exp();
        }
        let is_new = |point: &Vec<f64>| points.iter().all(|old| point.iter().zip(old).any(|(a, b)| (a - b).abs() > 1e-7 * a.abs()));
        let point = descend(laws, known, start, if starts == 1 { 1.0 } else { 1e-5 }).filter(is_new);
        points.extend(point);
    }
    points.sort_by(|a, b| before(a, b, guesses));
    found.extend(points.concat());
}
