// The routines of exported C programs. Each section is copied into those that need it.
#include <math.h>

// @Agree
// Whether two sides are equal, to a small part of their own size or of `size`.
static int agree(double left, double right, double size) {
    double allowed = 1e-6 * fmax(fmax(fabs(left), fabs(right)), size);
    return fabs(left - right) <= allowed && isfinite(allowed);
}

// @List
#define CAPACITY 1024
typedef struct { int length; double items[CAPACITY]; } List;

// @Element
// The item at a position counted from 1, or NaN.
static double element(const List *list, double position) {
    return position >= 1 && position < list->length + 1 ? list->items[(int)position - 1] : NAN;
}

// @Put
// Sets the item at a position counted from 1; the list grows to hold it.
static int put(List *list, double position, double value) {
    if (!(position >= 1 && position <= CAPACITY) || isinf(value)) return 1;
    while (list->length < (int)position) list->items[list->length++] = NAN;
    list->items[(int)position - 1] = value;
    return 0;
}

// @Push ScanRoots
static int push(List *list, double value) {
    if (list->length == CAPACITY) return 1;
    list->items[list->length++] = value;
    return 0;
}

// @Evaluate
typedef int (*Laws)(List unknown, List known, List *rows);

// The residual and the size of each equation in turn, or nothing where one is undefined.
static void evaluate(Laws laws, const double *point, int count, const List *known, List *rows) {
    List unknown = {count, {0}};
    int is_defined = 1;
    for (int j = 0; j < count; j++) is_defined &= isfinite(unknown.items[j] = point[j]) != 0;
    is_defined = is_defined && !laws(unknown, *known, rows);
    for (int i = 0; is_defined && i < rows->length; i++) is_defined = isfinite(rows->items[i]);
    if (!is_defined) rows->length = 0;
}

// The largest residual, as a part of the size of its terms.
static double misfit(const List *rows) {
    double largest = rows->length ? 0 : INFINITY;
    for (int i = 0; i < rows->length; i += 2)
        if (rows->items[i] != 0) largest = fmax(largest, fabs(rows->items[i]) / rows->items[i + 1]);
    return largest;
}

// Adds a solution to those in order: nearest the guesses, then not negative, then small.
static void before(const double *point, const List *guesses, List *found) {
    int count = guesses->length, at = 0;
    if (found->length + count > CAPACITY) return;
    for (; at < found->length; at += count) {
        double keys[2][3] = {{0, 0, 0}, {0, 0, 0}};
        int is_same = 1, k = 0;
        for (int j = 0; j < count; j++) {
            is_same &= !(fabs(point[j] - found->items[at + j]) > 1e-7 * fabs(point[j]));
            for (int side = 0; side < 2; side++) {
                double x = side ? found->items[at + j] : point[j];
                if (!isnan(x - guesses->items[j])) keys[side][0] = hypot(keys[side][0], x - guesses->items[j]);
                if (x < 0) keys[side][1] = 1;
                if (!isnan(x)) keys[side][2] = hypot(keys[side][2], x);
            }
        }
        if (is_same) return;
        while (k < 2 && keys[0][k] == keys[1][k]) k++;
        if (keys[0][k] < keys[1][k]) break;
    }
    for (int k = found->length - 1; k >= at; k--) found->items[k + count] = found->items[k];
    for (int j = 0; j < count; j++) found->items[at + j] = point[j];
    found->length += count;
}

// @KeepRoots
// Keeps the candidates that satisfy the equation, best first.
static void keep_roots(Laws laws, List known, List guesses, List *found) {
    List candidates = *found, rows;
    found->length = 0;
    for (int k = 0; k < candidates.length; k++) {
        evaluate(laws, &candidates.items[k], 1, &known, &rows);
        if (misfit(&rows) <= 1e-6) before(&candidates.items[k], &guesses, found);
    }
}

// @ScanRoots
// By how much the equation is off, or NaN.
static double residual(Laws laws, double x, const List *known) {
    List rows;
    evaluate(laws, &x, 1, known, &rows);
    return rows.length ? rows.items[0] : NAN;
}

// The last point from `low` toward `high` at which the residual is defined and has its first sign.
static double bisect(Laws laws, const List *known, double low, double high) {
    int is_negative = residual(laws, low, known) < 0;
    for (int round = 0; round < 200; round++) {
        double middle = low + (high - low) / 2, off = residual(laws, middle, known);
        if (off == 0) return middle;
        if (middle == low || middle == high) break;
        if (!isnan(off) && (off < 0) == is_negative) low = middle; else high = middle;
    }
    return low;
}

// As `keep_roots`; if none is left, looks for changes of sign from -1e15 to 1e15.
static void scan_roots(Laws laws, List known, List guesses, List *found) {
    keep_roots(laws, known, guesses, found);
    if (found->length) return;
    double a = -1e15, off_a = residual(laws, a, &known);
    for (int k = -1199; k <= 1200; k++) {
        double b = k ? copysign(pow(10, fabs((double)k) / 40 - 15), k) : 0, off_b = residual(laws, b, &known), x = NAN;
        if (off_a == 0 && off_b != 0) x = a;
        else if (!isnan(off_a) != !isnan(off_b)) x = isnan(off_a) ? bisect(laws, &known, b, a) : bisect(laws, &known, a, b);
        else if ((off_a < 0 && off_b > 0) || (off_b < 0 && off_a > 0)) x = bisect(laws, &known, a, b);
        a = b, off_a = off_b;
        if (isnan(x)) continue;
        // Where it holds beside it too, within rounding, this is one of a whole range of values, or mere noise.
        double near = x == 0 ? 1e-3 : 0.01 * fabs(x), points[3] = {x, x - near, x + near};
        int is_root = 1;
        for (int j = 0; j < 3; j++) {
            List rows;
            evaluate(laws, &points[j], 1, &known, &rows);
            is_root &= j ? misfit(&rows) > 1e-12 : misfit(&rows) <= 1e-9;
        }
        if (is_root) push(found, x);
    }
    keep_roots(laws, known, guesses, found);
}

// @SolveSystem
// Newton's step, by differences over `reach` and elimination with full pivoting, and which unknowns it fixes.
static void eliminate(Laws laws, const List *known, double *point, int count, const List *rows, double reach, double *step, int *fixed) {
    int height = rows->length / 2, pivots[height];
    double matrix[height][count + 1], widths[count];
    for (int j = 0; j < count; j++) {
        double x = point[j];
        List ahead, behind;
        widths[j] = fabs(x) > 1e-30 && reach < 1 ? fabs(x) : fmax(fabs(x), 1);
        point[j] = x + reach * widths[j], evaluate(laws, point, count, known, &ahead);
        point[j] = x - reach * widths[j], evaluate(laws, point, count, known, &behind);
        point[j] = x, step[j] = 0, fixed[j] = 0;
        for (int i = 0; i < height; i++) {
            double change = (ahead.length ? &ahead : rows)->items[2 * i] - (behind.length ? &behind : rows)->items[2 * i];
            matrix[i][j] = fabs(change) > 1e-15 * rows->items[2 * i + 1] ? change / (reach * (!!ahead.length + !!behind.length)) : 0;
        }
    }
    for (int i = 0; i < height; i++) {
        double largest = 0;
        matrix[i][count] = -rows->items[2 * i], pivots[i] = -1;
        for (int j = 0; j < count; j++) largest = fmax(largest, fabs(matrix[i][j]));
        for (int j = 0; j <= count && largest > 0; j++) matrix[i][j] /= largest;
    }
    for (int j = 0; j < count; j++) {
        double largest = 0;
        for (int i = 0; i < height; i++) largest = fmax(largest, fabs(matrix[i][j]));
        for (int i = 0; i < height && largest > 0; i++) matrix[i][j] /= largest;
        if (largest > 0) widths[j] /= largest;
    }
    for (;;) {
        int row = 0, column = 0;
        double size = 0;
        for (int i = 0; i < height; i++)
            for (int j = 0; j < count; j++)
                if (pivots[i] < 0 && fabs(matrix[i][j]) > size) size = fabs(matrix[i][j]), row = i, column = j;
        if (!(size > (reach < 1 ? 1.0e-06 : 1e-11))) break;
        double pivot = matrix[row][column];
        pivots[row] = column;
        for (int j = 0; j <= count; j++) matrix[row][j] /= pivot;
        for (int i = 0; i < height; i++) {
            double factor = i == row ? 0 : matrix[i][column];
            for (int j = 0; j <= count; j++) matrix[i][j] -= factor * matrix[row][j];
        }
    }
    for (int i = 0; i < height; i++) {
        if (pivots[i] < 0) continue;
        step[pivots[i]] = matrix[i][count] * widths[pivots[i]], fixed[pivots[i]] = 1;
        for (int j = 0; j < count; j++) fixed[pivots[i]] &= j == pivots[i] || fabs(matrix[i][j]) < 1e-7;
    }
}

// Damped Newton from a point; an unknown that the solution leaves free is NaN. Says whether it arrived.
static int descend(Laws laws, const List *known, double *point, int count, double reach) {
    double step[count], trial[count];
    int fixed[count];
    for (int round = 0; round < 100; round++) {
        List rows, next;
        int has_moved = 0;
        evaluate(laws, point, count, known, &rows);
        if (!rows.length) return 0;
        eliminate(laws, known, point, count, &rows, reach, step, fixed);
        for (int halvings = 0; !has_moved && halvings < (misfit(&rows) > 1e-12 ? 30 : 1); halvings++) {
            double old_norm = 0, new_norm = 0;
            for (int j = 0; j < count; j++) {
                trial[j] = point[j] + ldexp(step[j], -halvings);
                if (fabs(trial[j]) < 1e-13 * fabs(point[j])) trial[j] = 0;
            }
            evaluate(laws, trial, count, known, &next);
            for (int i = 0; i < next.length; i += 2) {
                double size = rows.items[i + 1] > 0 ? rows.items[i + 1] : 1;
                old_norm = hypot(old_norm, rows.items[i] / size), new_norm = hypot(new_norm, next.items[i] / size);
            }
            has_moved = new_norm < old_norm;
        }
        if (!has_moved && reach < 1) {
            // Far out, terms are so large that anything agrees.
            double data = 1, size = 0;
            int is_rough = misfit(&rows) > 1e-12;
            for (int i = 0; i < known->length; i++) data = fmax(data, fabs(known->items[i]));
            for (int j = 0; j < count; j++) size = fmax(size, fabs(point[j])), is_rough |= !fixed[j];
            if (is_rough && size > 1e3 * data) return 0;
        }
        for (int j = 0; j < count; j++) point[j] = has_moved ? trial[j] : fixed[j] ? point[j] : NAN;
        if (!has_moved) return misfit(&rows) <= 1e-6;
    }
    return 0;
}

// Lists the solutions that `starts` starting points lead to, best first. One start is for linear laws.
static void solve_system(Laws laws, List known, List guesses, List *found, int starts) {
    double point[guesses.length];
    long long seed = 1;
    for (int attempt = 0; attempt < starts; attempt++) {
        for (int j = 0; j < guesses.length; j++) {
            point[j] = isnan(guesses.items[j]) ? 1 : guesses.items[j];
            if (!attempt) continue;
            seed = seed * 48271 % 2147483647;
            point[j] = (point[j] != 0 ? point[j] : 1) * exp((seed % 1000 / 500.0 - 1) * (1 + attempt / 6.0)) * (attempt % 2 && seed % 2003 < 1000 ? -1 : 1);
        }
        if (descend(laws, &known, point, guesses.length, starts == 1 ? 1 : 1e-5)) before(point, &guesses, found);
    }
}
