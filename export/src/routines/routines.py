"""The routines that exported programs may need, written once. Each comes after those that it calls.

`parse.rs` reads them, and every target prints them. They keep to the part of Python that it knows: a statement to a
line, and a variable first assigned in a block that holds all its uses. A whole numeral is an index, any other a float.
"""

import math
from collections.abc import Callable

Laws = Callable[[list[float], list[float]], list[float]]
TOLERANCE = 1e-6


def evaluate(laws: Laws, point: list[float], known: list[float]) -> list[float]:
    """The residual and the size of each law in turn, or nothing if one has none."""
    raise NotImplementedError("each target has its own")


def grid(rows: int, columns: int) -> list[list[float]]:
    """A matrix whose entries are still to be set."""
    raise NotImplementedError("each target has its own")


def agree(left: float, right: float, size: float) -> bool:
    """Whether two sides are equal, to a small part of the size of their terms."""
    allowed = TOLERANCE * max(max(abs(left), abs(right)), size)
    return abs(left - right) <= allowed and math.isfinite(allowed)


def before(a: float, b: float, guess: float) -> bool:
    """Whether `a` is the better root: nearer the guess, not negative, smaller."""
    lead = abs(b - guess) - abs(a - guess)
    if abs(lead) > 0.0:
        return lead > 0.0
    if min(a, b) < 0.0 and max(a, b) >= 0.0:
        return a >= 0.0
    return abs(a) < abs(b)


def keep_roots(found: list[float], guess: float) -> list[float]:
    """Those that are finite, best first."""
    best: list[float] = []
    for root in found:
        if math.isfinite(root):
            k = len(best)
            best.append(root)
            while k > 0 and before(root, best[k - 1], guess):
                best[k] = best[k - 1]
                k = k - 1
            best[k] = root
    return best


def residual(laws: Laws, known: list[float], x: float) -> float:
    """By what part of the size of its terms the law is off, or NaN."""
    rows = evaluate(laws, [x], known)
    if len(rows) == 0:
        return math.nan
    return rows[0] / max(rows[1], 1e-300)


def bisect(laws: Laws, known: list[float], a: float, b: float) -> float:
    """Where, from `a` toward `b`, the residual changes its sign or ends."""
    first = residual(laws, known, a)
    for _ in range(80):
        middle = a + (b - a) / 2.0
        off = residual(laws, known, middle)
        if off == 0.0:
            return middle
        if off * first > 0.0:
            a = middle
        else:
            b = middle
    return a


def scan_roots(laws: Laws, known: list[float], guess: float, low: float, high: float) -> list[float]:
    """The roots from -1e15 to 1e15, best first, by a scan for changes of sign that is finer from `low` to `high`."""
    found: list[float] = []
    a = -1e15
    at_a = residual(laws, known, a)
    place = -1199.0
    while place < 1201.0:
        b = math.pow(10.0, abs(place) / 40.0 - 15.0)
        if place < 1.0:
            b = b * max(place, -1.0)
        near = min(a + (high - low) / 2000.0, high)
        if a < low:
            near = low
        if a < high and near < b:
            b = near
        else:
            place = place + 1.0
        at_b = residual(laws, known, b)
        x = math.nan
        if at_a * at_b <= 0.0 or math.isfinite(at_a) and math.isnan(at_b):
            x = bisect(laws, known, a, b)
        elif math.isnan(at_a) and math.isfinite(at_b):
            x = bisect(laws, known, b, a)
        if abs(residual(laws, known, x)) <= 1e-9:
            # Where the law holds beside it too, it is mere noise.
            step = abs(b - a) / 6.0
            is_flat = abs(residual(laws, known, x - step)) <= 1e-12
            if x == 0.0:
                is_flat = abs(residual(laws, known, 1e-3)) <= 1e-12
            elif not is_flat:
                is_flat = abs(residual(laws, known, x + step)) <= 1e-12
            if not is_flat:
                found.append(x)
        a = b
        at_a = at_b
    return keep_roots(found, guess)


def misfit(rows: list[float], sizes: list[float]) -> float:
    """The norm of the residuals in `rows`, each as a part of its size in `sizes`."""
    if len(rows) == 0:
        return math.nan
    norm = 0.0
    for i in range(len(rows) // 2):
        size = sizes[2 * i + 1]
        if size == 0.0:
            size = 1.0
        norm = math.hypot(norm, rows[2 * i] / size)
    return norm


def eliminate(laws: Laws, known: list[float], x: list[float], h: float) -> list[float]:
    """Newton's step, by differences over a part `h` of each unknown and Gauss-Jordan elimination.

    After it comes, for each unknown, 0 if the laws fix it and NaN if they do not.
    """
    rows = evaluate(laws, x, known)
    m = len(rows) // 2
    n = len(x)
    a = grid(m, n + 1)
    scale = [1.0] * n
    for j in range(n):
        if abs(x[j]) > 1.0 or h < 1.0 and abs(x[j]) > 1e-30:
            scale[j] = abs(x[j])
        moved = list(x)
        moved[j] = x[j] + h * scale[j]
        ahead = evaluate(laws, moved, known)
        moved[j] = x[j] - h * scale[j]
        behind = evaluate(laws, moved, known)
        spread = 2.0 * h
        if len(ahead) == 0:
            ahead = list(rows)
            spread = h
        if len(behind) == 0:
            behind = list(rows)
            spread = h
        for i in range(m):
            change = ahead[2 * i] - behind[2 * i]
            a[i][j] = 0.0
            if abs(change) > 1e-15 * rows[2 * i + 1]:
                a[i][j] = change / spread
    # Equilibrate the rows, and then the columns.
    for i in range(m):
        a[i][n] = -rows[2 * i]
        largest = 1e-100
        for j in range(n):
            largest = max(largest, abs(a[i][j]))
        for j in range(n + 1):
            a[i][j] = a[i][j] / largest
    for j in range(n):
        largest = 1e-100
        for i in range(m):
            largest = max(largest, abs(a[i][j]))
        scale[j] = scale[j] / largest
        for i in range(m):
            a[i][j] = a[i][j] / largest
    pivot_of = [-1.0] * m
    for _ in range(n):
        row = m
        column = n
        largest = 1e-11 / h
        for i in range(m):
            for j in range(n):
                if pivot_of[i] < 0.0 and abs(a[i][j]) > largest:
                    largest = abs(a[i][j])
                    row = i
                    column = j
        if row == m:
            break
        pivot_of[row] = float(column)
        for i in range(m):
            factor = a[i][column] / a[row][column]
            for j in range(n + 1):
                if i != row:
                    a[i][j] = a[i][j] - factor * a[row][j]
    step = [0.0] * (2 * n)
    for j in range(n):
        step[n + j] = math.nan
        for i in range(m):
            if pivot_of[i] == float(j):
                step[j] = a[i][n] / a[i][j] * scale[j]
                total = 0.0
                for k in range(n):
                    total = total + abs(a[i][k] / a[i][j])
                if total < 1.0 + 1e-7:
                    step[n + j] = 0.0
    return step


def descend(laws: Laws, known: list[float], x: list[float], h: float) -> list[float]:
    """Damped Newton from `x`. An unknown that stays free is NaN; nothing if it fails."""
    n = len(x)
    for _ in range(100):
        rows = evaluate(laws, x, known)
        if len(rows) == 0:
            break
        off = misfit(rows, rows)
        step = eliminate(laws, known, x, h)
        trial = list(x)
        part = 1.0
        while part > 1e-9:
            for j in range(n):
                trial[j] = x[j] + part * step[j]
                if abs(trial[j]) < 1e-13 * abs(x[j]):
                    trial[j] = 0.0
            if misfit(evaluate(laws, trial, known), rows) < off:
                break
            part = part / 2.0
        if part > 1e-9:
            x = list(trial)
            continue
        # Far out, terms are so large that anything agrees.
        reach = 1e3
        for value in known:
            reach = max(reach, 1e3 * abs(value))
        is_far = False
        is_loose = off > 1e-12
        for j in range(n):
            is_far = is_far or h < 1.0 and abs(x[j]) > reach
            is_loose = is_loose or math.isnan(step[n + j])
            x[j] = x[j] + step[n + j]
        if off > TOLERANCE or is_far and is_loose:
            break
        return x
    return []


def solve_system(laws: Laws, known: list[float], guess: list[float]) -> list[float]:
    """The solutions that 60 starting points lead to, one after the other, best first."""
    n = len(guess)
    points: list[float] = []
    ranks: list[float] = []
    seed = 1.0
    for attempt in range(60):
        start = list(guess)
        for j in range(n):
            if math.isnan(start[j]) or start[j] == 0.0 and attempt > 0:
                start[j] = 1.0
            if attempt > 0:
                seed = math.fmod(seed * 48271.0, 2147483647.0)
                power = math.fmod(seed, 1000.0) / 500.0 - 1.0
                start[j] = start[j] * math.exp(power * (1.0 + float(attempt) / 6.0))
                if attempt // 2 * 2 < attempt and math.fmod(seed, 2003.0) < 1e3:
                    start[j] = -start[j]
        x = descend(laws, known, start, 1e-5)
        is_new = len(x) > 0 and len(ranks) < 8
        for k in range(len(ranks)):
            differs = False
            for j in range(len(x)):
                gap = abs(x[j] - points[k * n + j])
                differs = differs or gap > 1e-7 * abs(x[j])
            is_new = is_new and differs
        if is_new:
            away = 0.0
            size = 0.0
            way = 1.0
            for j in range(n):
                points.append(x[j])
                if math.isfinite(x[j] - guess[j]):
                    away = math.hypot(away, x[j] - guess[j]) + 1e-300
                if math.isfinite(x[j]):
                    size = math.hypot(size, x[j])
                if x[j] < 0.0:
                    way = -1.0
            if away == 0.0:
                # Of mirror images the one with the smaller first unknown is best.
                away = way * (size + 1e-9 * max(x[0], -2.0 * x[0]))
            if math.isnan(away):
                away = way * size
            ranks.append(away)
    found: list[float] = []
    for rank in keep_roots(ranks, math.nan):
        for k in range(len(ranks)):
            if ranks[k] == rank:
                ranks[k] = math.nan
                for j in range(n):
                    found.append(points[k * n + j])
    return found


def is_among(xs: list[float], x: float) -> bool:
    """Whether `x` is one of the `xs`."""
    is_found = False
    for entry in xs:
        is_found = is_found or agree(x, entry, 0.0)
    return is_found


def interpolate(xs: list[float], ys: list[float], x: float) -> float:
    """The broken line through points whose `xs` rise."""
    k = 0
    while k + 2 < len(xs) and x >= xs[k + 1]:
        k = k + 1
    along = (x - xs[k]) / (xs[k + 1] - xs[k])
    return ys[k] + along * (ys[k + 1] - ys[k])


def slope_at_point(xs: list[float], ys: list[float], k: int) -> float:
    """The slope of Fritsch and Butland at a point of a table, from two steps beside it."""
    is_last = k + 1 == len(xs)
    i = 0
    j = 1
    if is_last:
        i = k - 1
        j = k - 2
    elif k > 0:
        i = k - 1
        j = k
    a = xs[i + 1] - xs[i]
    b = xs[j + 1] - xs[j]
    s = (ys[i + 1] - ys[i]) / a
    t = (ys[j + 1] - ys[j]) / b
    if k == 0 or is_last:
        slope = ((2.0 * a + b) * s - a * t) / (a + b)
        return min(max(slope, min(0.0, 3.0 * s)), max(0.0, 3.0 * s))
    if min(s, t) > 0.0 or max(s, t) < 0.0:
        return 3.0 * (a + b) / ((2.0 * b + a) / s + (b + 2.0 * a) / t)
    return 0.0


def interpolate_cubic(xs: list[float], ys: list[float], x: float) -> float:
    """The monotone cubic PCHIP through points whose `xs` rise."""
    k = 0
    while k + 2 < len(xs) and x >= xs[k + 1]:
        k = k + 1
    width = xs[k + 1] - xs[k]
    u = (x - xs[k]) / width
    d = ys[k + 1] - ys[k]
    p = slope_at_point(xs, ys, k) * width
    q = slope_at_point(xs, ys, k + 1) * width
    bend = 3.0 * d - 2.0 * p - q + u * (p + q - 2.0 * d)
    return ys[k] + u * (p + u * bend)


def lambert_w(x: float) -> float:
    """The root of w exp(w) = x from -1 up, by Newton's method on its logarithm."""
    if x < -math.exp(-1.0):
        return math.nan
    w = math.log1p(x)
    for _ in range(60):
        if w != 0.0 and w > -1.0:
            w = w / (1.0 + w) * (1.0 + math.log(x / w))
    return w


def lambert_w_lower(x: float) -> float:
    """The root of w exp(w) = x from -1 down, by Newton's method on its logarithm."""
    if x < -math.exp(-1.0) or x >= 0.0:
        return math.nan
    w = 2.0 * math.log(-x)
    for _ in range(60):
        if w < -1.0:
            w = w / (1.0 + w) * (1.0 + math.log(x / w))
    return w


def dispersion_root(y: float) -> float:
    """The root of x tanh(x) = y from 0 up, by Newton's method."""
    if y == 0.0:
        return 0.0
    x = y / math.sqrt(math.tanh(y))
    for _ in range(8):
        t = math.tanh(x)
        x = x + (y - x * t) / (t + x * (1.0 - t * t))
    return x


def erf(x: float) -> float:
    """The error function, by its series of positive terms."""
    if abs(x) > 6.0:
        return x / abs(x)
    term = x
    total = 0.0
    for k in range(200):
        total = total + term
        term = term * x * x / (float(k) + 1.5)
    return total * math.exp(-x * x) * 2.0 / math.sqrt(math.pi)


def erfc(x: float) -> float:
    """1 - erf(x), in the tail by Laplace's continued fraction."""
    if x < 2.0:
        return 1.0 - erf(x)
    rest = x
    for k in range(200):
        rest = x + (200.0 - float(k)) / 2.0 / rest
    return math.exp(-x * x) / (math.sqrt(math.pi) * rest)


def normal_cdf(x: float) -> float:
    """The standard normal distribution function."""
    return erfc(-x / math.sqrt(2.0)) / 2.0


def erfcinv(y: float) -> float:
    """The inverse of erfc, by Newton's method on its logarithm."""
    tail = min(y, 2.0 - y)
    x = math.sqrt(-math.log(tail))
    for _ in range(12):
        scaled = erfc(x) * math.exp(x * x) * math.sqrt(math.pi) / 2.0
        x = x + math.log(erfc(x) / tail) * scaled
    if y > 1.0:
        return -x
    return x


def erfinv(y: float) -> float:
    """The inverse of erf, near 0 by Newton's method."""
    if abs(y) > 0.5:
        return y / abs(y) * erfcinv(1.0 - abs(y))
    x = 0.0
    for _ in range(8):
        x = x + (y - erf(x)) * math.exp(x * x) * math.sqrt(math.pi) / 2.0
    return x


def lgamma(x: float) -> float:
    """The logarithm of the size of gamma, by Stirling's series and Euler's reflection."""
    if x <= 0.0 and x == math.floor(x):
        return math.nan
    z = x
    if x < 0.0:
        z = 1.0 - x
    value = math.log(2.0 * math.pi) / 2.0
    while z < 20.0:
        value = value - math.log(z)
        z = z + 1.0
    w = 1.0 / (z * z)
    series = 1.0 / 12.0 - w * (1.0 / 360.0 - w * (1.0 / 1260.0 - w / 1680.0))
    value = value + (z - 0.5) * math.log(z) - z + series / z
    if x < 0.0:
        sine = math.sin(math.pi * math.fmod(x, 1.0))
        return math.log(math.pi / abs(sine)) - value
    return value


def tgamma(x: float) -> float:
    """The gamma function."""
    if x < 0.0 and math.fmod(x, 2.0) > -1.0:
        return -math.exp(lgamma(x))
    return math.exp(lgamma(x))


def bessel_parity(order: float, x: float) -> float:
    """The factor that leads from J or I at the size of `x` to that at `x`, or NaN."""
    if x >= 0.0:
        return 1.0
    if order == math.floor(order):
        return math.cos(math.pi * order)
    return math.nan


def bessel_k(order: float, x: float) -> float:
    """The integral of exp(-x cosh(t)) cosh(order t), by the trapezoidal rule."""
    if x <= 0.0:
        return math.nan
    h = 0.2 / math.sqrt(1.0 + math.hypot(x, order))
    t = 0.0
    term = 1.0
    total = 0.5
    while term > 1e-18 * total:
        t = t + h
        fall = 2.0 * x * math.sinh(t / 2.0) * math.sinh(t / 2.0)
        term = (math.exp(order * t - fall) + math.exp(-order * t - fall)) / 2.0
        total = total + term
    return h * total * math.exp(-x)


def bessel_i(order: float, x: float) -> float:
    """The modified Bessel function of the first kind, by its power series."""
    n = abs(order)
    term = math.pow(abs(x) / 2.0, n) * math.exp(-lgamma(n + 1.0))
    total = 0.0
    k = 0.0
    while term > 1e-18 * total:
        total = total + term
        k = k + 1.0
        term = term * (x * x / (4.0 * k * (k + n)))
    if order < 0.0 and n != math.floor(n):
        total = total + 2.0 / math.pi * math.sin(math.pi * n) * bessel_k(n, x)
    return bessel_parity(order, x) * total


def hankel_parts(order: float, x: float) -> list[float]:
    """J and Y of an order below 2, by Sommerfeld's integral along its path of steepest descent."""
    h = 0.1 / math.sqrt(1.0 + x)
    end = math.acosh(1.0 + 100.0 / x)
    s = -end
    j = 0.0
    y = 0.0
    while s < end:
        size = h / math.pi * math.exp(-x * math.sinh(s) * math.tanh(s) - order * s)
        turn = math.pi / 2.0 + math.atan(math.sinh(s))
        phase = x - order * turn - math.pi / 2.0
        j = j + size * (math.cos(phase) - math.sin(phase) / math.cosh(s))
        y = y + size * (math.sin(phase) + math.cos(phase) / math.cosh(s))
        s = s + h
    return [j, y]


def bessel_pair(order: float, x: float) -> list[float]:
    """J and Y, by their recurrence; where J is small, from their Wronskian and its continued fraction."""
    n = math.fmod(abs(order), 1.0)
    first = hankel_parts(n, x)
    second = hankel_parts(n + 1.0, x)
    j = first[0]
    y = first[1]
    next_j = second[0]
    next_y = second[1]
    while n + 0.5 < abs(order):
        n = n + 1.0
        later_j = 2.0 * n / x * next_j - j
        later_y = 2.0 * n / x * next_y - y
        j = next_j
        y = next_y
        next_j = later_j
        next_y = later_y
    if x < n + 2.0:
        ratio = 0.0
        for k in range(200):
            ratio = 1.0 / (2.0 * (n + 200.0 - float(k)) / x - ratio)
        j = 2.0 / (math.pi * x * (ratio * y - next_y))
    if order >= 0.0:
        return [j, y]
    cosine = math.cos(math.pi * n)
    sine = math.sin(math.pi * n)
    if n == math.floor(n):
        sine = 0.0
    elif n == math.floor(n) + 0.5:
        cosine = 0.0
    return [cosine * j - sine * y, cosine * y + sine * j]


def bessel_j(order: float, x: float) -> float:
    """The Bessel function of the first kind."""
    if x == 0.0:
        return bessel_i(order, x)
    pair = bessel_pair(order, abs(x))
    return bessel_parity(order, x) * pair[0]


def bessel_y(order: float, x: float) -> float:
    """The Bessel function of the second kind."""
    if x <= 0.0:
        return math.nan
    pair = bessel_pair(order, x)
    return pair[1]
