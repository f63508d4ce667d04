"""The routines of exported Python programs. Each section is copied into those that need it."""

import math
from collections.abc import Callable


# @Agree
def agree(left: float, right: float, size: float) -> bool:
    """Whether two sides are equal, to a small part of their own size or of `size`."""
    return abs(left - right) <= 1e-6 * max(abs(left), abs(right), size) < math.inf


# @Element
def element(items: list[float], position: float) -> float:
    """The item at a position counted from 1, or NaN."""
    return items[int(position) - 1] if 1 <= position < len(items) + 1 else math.nan


# @Put
def put(items: list[float], position: float, value: float) -> None:
    """Sets the item at a position counted from 1; the list grows to hold it."""
    if not 1 <= position < 5e7 or math.isinf(value):
        raise ValueError("a position or a value is out of range")
    items.extend([math.nan] * (int(position) - len(items)))
    items[int(position) - 1] = value


# @Evaluate
Laws = Callable[[list[float], list[float]], list[float]]


def evaluate(laws: Laws, point: list[float], known: list[float]) -> list[float]:
    """The residual and the size of each equation in turn, or nothing where one is undefined."""
    try:
        rows = laws(point, known)
    except (ValueError, ArithmeticError):
        return []
    return rows if all(map(math.isfinite, rows + point)) else []


def misfit(rows: list[float]) -> float:
    """The largest residual, as a part of the size of its terms."""
    parts = [abs(off) / size if off else 0.0 for off, size in zip(rows[::2], rows[1::2])]
    return max(parts, default=math.inf)


def before(point: list[float], guesses: list[float]) -> tuple[float, bool, float]:
    """The key that sorts solutions: nearest the guesses, then not negative, then small."""
    away = math.hypot(*(x - guess for x, guess in zip(point, guesses) if not math.isnan(x - guess)))
    return away, any(x < 0 for x in point), math.hypot(*(x for x in point if not math.isnan(x)))


# @KeepRoots
def push(found: list[float], formula: Callable[[], float]) -> None:
    """Adds the value of a formula, if it has one."""
    try:
        found.append(formula())
    except (ValueError, ArithmeticError):
        return


def keep_roots(laws: Laws, known: list[float], guesses: list[float], found: list[float]) -> None:
    """Keeps the candidates that satisfy the equation, best first."""
    roots = {x for x in found if misfit(evaluate(laws, [x], known)) <= 1e-6}
    found[:] = sorted(roots, key=lambda x: before([x], guesses))


# @ScanRoots
def residual(laws: Laws, x: float, known: list[float]) -> float:
    """By how much the equation is off, or NaN."""
    return (evaluate(laws, [x], known) or [math.nan])[0]


def bisect(laws: Laws, known: list[float], low: float, high: float) -> float:
    """The last point from `low` toward `high` at which the residual is defined and has its first sign."""
    is_negative = residual(laws, low, known) < 0
    for _ in range(200):
        middle = low + (high - low) / 2
        off = residual(laws, middle, known)
        if off == 0:
            return middle
        if middle in (low, high):
            break
        low, high = (middle, high) if not math.isnan(off) and (off < 0) == is_negative else (low, middle)
    return low


def scan_roots(laws: Laws, known: list[float], guesses: list[float], found: list[float]) -> None:
    """As `keep_roots`; if none is left, looks for changes of sign from -1e15 to 1e15."""
    keep_roots(laws, known, guesses, found)
    if found:
        return
    grid = [math.copysign(10 ** (abs(k) / 40 - 15), k) if k else 0.0 for k in range(-1200, 1201)]
    offs = [residual(laws, x, known) for x in grid]
    for a, b, off_a, off_b in zip(grid, grid[1:], offs, offs[1:]):
        if off_a == 0 and off_b != 0:
            found.append(a)
        elif math.isnan(off_a) != math.isnan(off_b):
            found.append(bisect(laws, known, b, a) if math.isnan(off_a) else bisect(laws, known, a, b))
        elif off_a < 0 < off_b or off_b < 0 < off_a:
            found.append(bisect(laws, known, a, b))
    # Where it holds beside it too, within rounding, this is one of a whole range of values, or mere noise.
    around = [[x - 0.01 * abs(x) - 1e-3 * (x == 0), x + 0.01 * abs(x) + 1e-3 * (x == 0)] for x in found]
    found[:] = [x for x, near in zip(found, around) if all(misfit(evaluate(laws, [y], known)) > 1e-12 for y in near)]
    found[:] = [x for x in found if misfit(evaluate(laws, [x], known)) <= 1e-9]
    keep_roots(laws, known, guesses, found)


# @SolveSystem
def eliminate(laws: Laws, known: list[float], point: list[float], reach: float) -> tuple[list[float], list[bool]]:
    """Newton's step, by differences over `reach` and elimination with full pivoting, and which unknowns it fixes."""
    rows, count = evaluate(laws, point, known), len(point)
    matrix = [[0.0] * count + [-off] for off in rows[::2]]
    widths = [abs(x) if abs(x) > 1e-30 and reach < 1 else max(abs(x), 1.0) for x in point]
    for j in range(count):
        ahead, behind = (evaluate(laws, [*point[:j], point[j] + way * reach * widths[j], *point[j + 1 :]], known) for way in (1, -1))
        spread = reach * (bool(ahead) + bool(behind)) or 1.0
        for i, row in enumerate(matrix):
            change = (ahead or rows)[2 * i] - (behind or rows)[2 * i]
            row[j] = change / spread if abs(change) > 1e-15 * rows[2 * i + 1] else 0.0
    matrix = [[entry / (max(map(abs, row[:count])) or 1.0) for entry in row] for row in matrix]
    for j in range(count):
        largest = max((abs(row[j]) for row in matrix), default=0.0) or 1.0
        widths[j] /= largest
        for row in matrix:
            row[j] /= largest
    pivots: dict[int, int] = {}
    while True:
        entries = ((abs(row[j]), i, j) for i, row in enumerate(matrix) if i not in pivots for j in range(count))
        size, i, j = max(entries, default=(0.0, 0, 0))
        if not size > (1.0e-06 if reach < 1 else 1e-11):
            break
        pivots[i] = j
        matrix[i] = [entry / matrix[i][j] for entry in matrix[i]]
        matrix = [row if k == i else [a - row[j] * b for a, b in zip(row, matrix[i])] for k, row in enumerate(matrix)]
    step, fixed = [0.0] * count, [False] * count
    for i, j in pivots.items():
        step[j] = matrix[i][count] * widths[j]
        fixed[j] = all(abs(matrix[i][k]) < 1e-7 for k in range(count) if k != j)
    return step, fixed


def descend(laws: Laws, known: list[float], point: list[float], reach: float) -> list[float]:
    """Damped Newton from a point; an unknown that the solution leaves free is NaN. Nothing if it fails."""
    for _ in range(100):
        rows = evaluate(laws, point, known)
        if not rows:
            return []
        step, fixed = eliminate(laws, known, point, reach)
        weights = [1 / size if size else 1.0 for size in rows[1::2]]
        for halvings in range(30 if misfit(rows) > 1e-12 else 1):
            trial = [x + dx / 2**halvings for x, dx in zip(point, step)]
            trial = [0.0 if abs(y) < 1e-13 * abs(x) else y for x, y in zip(point, trial)]
            old, new = ([w * off for w, off in zip(weights, r[::2])] for r in (rows, evaluate(laws, trial, known)))
            if new and math.hypot(*new) < math.hypot(*old):
                point = trial
                break
        else:
            # Far out, terms are so large that anything agrees.
            is_lost = reach < 1 and (misfit(rows) > 1e-12 or not all(fixed)) and max(map(abs, point)) > 1e3 * max([1.0, *map(abs, known)])
            return [] if is_lost or misfit(rows) > 1e-6 else [x if is_fixed else math.nan for x, is_fixed in zip(point, fixed)]
    return []


def solve_system(laws: Laws, known: list[float], guesses: list[float], found: list[float], starts: int) -> None:
    """Lists the solutions that `starts` starting points lead to, best first. One start is for linear laws."""
    points: list[list[float]] = []
    seed = 1
    for attempt in range(starts):
        start = [1.0 if math.isnan(guess) else guess for guess in guesses]
        for j in range(len(start) if attempt else 0):
            seed = seed * 48271 % 2147483647
            start[j] = (start[j] or 1.0) * math.exp((seed % 1000 / 500 - 1) * (1 + attempt / 6)) * (-1 if attempt % 2 and seed % 2003 < 1000 else 1)
        point = descend(laws, known, start, 1.0 if starts == 1 else 1e-5)
        if point and len(points) < 8 and not any(all(not abs(a - b) > 1e-7 * abs(a) for a, b in zip(point, old)) for old in points):
            points.append(point)
    for point in sorted(points, key=lambda point: before(point, guesses)):
        found.extend(point)
