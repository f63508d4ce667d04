% Sums, integrals, derivatives, roots and extremes of any function that your own laws imply. Have one of these
% as a component, and tie its `y` to its `x` by any equations or procedures.

% The sum of `term` for `index` from `lo` to `hi`, in steps of 1.
class Sum {
  var lo, hi, value: num;
  vir index, term: num;
  rel [index -> term] lo, hi -> value {
        value := 0;
        for k := lo to hi do subtask 1(k, one); value := value + one od
      };
      alike(value, term);
}

% The integral of `y` over `x` from `lo` to `hi`, by adaptive Gauss-Kronrod quadrature. The ends themselves are
% not evaluated, and may be mildly singular, or more so at 0. It fails where it cannot reach its tolerance. Like any quadrature,
% it can miss a peak that is much narrower than a hundredth of the range, and a step within a few millionths of
% the range from an end.
class Integral {
  var lo, hi, value: num;
  vir x, y: num;
      tolerance: num; % as a part of the integral of the size of y
  init tolerance := 1e-11;
  rel [x -> y] lo, hi, tolerance -> value {
        value := 0;
        if lo == hi -> exit fi;
        nodes := [0.991455371120812639, 0.949107912342758525, 0.864864423359769073, 0.741531185599394440,
                  0.586087235467691130, 0.405845151377397167, 0.207784955007898468, 0];
        fine := [0.022935322010529225, 0.063092092629978553, 0.104790010322250184, 0.140653259715525919,
                 0.169004726639267903, 0.190350578064785410, 0.204432940075298892, 0.209482141084727828];
        coarse := [0, 0.129484966168869693, 0, 0.279705391489276668, 0, 0.381830050505118945, 0, 0.417959183673469388];
        % Weights that carry the 15 values on to the end of a piece.
        onward := [0.006238528645340308, -0.01845157704696353, 0.03043830953036805, -0.04325081597817412,
                   0.05771911861891162, -0.0737789796442627, 0.09168729684857124, -0.1129291729189818,
                   0.1397834317829088, -0.1745703515622418, 0.2211759702248935, -0.2914186959199917,
                   0.4200471997208846, -0.7066739934045763, 1.453983731103314];
        % Pieces of a variable from 0 to 1, in which x slows down at both ends.
        starts := [0, 0.25, 0.5, 0.75]; widths := [0.25, 0.25, 0.25, 0.25]; stale := [1, 2, 3, 4];
        nexts := [2, 3, 4, 0];
        do true ->
          for s to length(stale) do
            piece := stale[s]; better := 0; worse := 0; size := 0; head := 0; tail := 0;
            for n to 15 do
              k := min(n, 16 - n);
              t := starts[piece] + widths[piece] * (1 + nodes[k] * if n < 8 -> -1 || true -> 1 fi) / 2;
              place := if t < 0.5 -> lo + (hi - lo) * t ^ 2 * (3 - 2 * t) || true -> hi - (hi - lo) * (1 - t) ^ 2 * (1 + 2 * t) fi;
              assert(widths[piece] > 1e-4 | place /= lo & place /= hi, 'the integral does not converge at an end; shift x to put that end at 0');
              subtask 1(place, f);
              f := f * (hi - lo) * 3 * t * (1 - t) * widths[piece];
              better := better + fine[k] * f; worse := worse + coarse[k] * f; size := size + fine[k] * abs(f);
              head := head + onward[16 - n] * f; tail := tail + onward[n] * f
            od;
            parts[piece] := better; errors[piece] := abs(better - worse); sizes[piece] := size;
            heads[piece] := head / widths[piece]; tails[piece] := tail / widths[piece]
          od;
          value := 0; error := 0; size := 0; worst := 1; most := 0;
          for piece to length(parts) do
            value := value + parts[piece]; error := error + errors[piece]; size := size + sizes[piece];
            if errors[piece] > most -> worst := piece; most := errors[piece] fi;
            % A step or a kink between the outer nodes of two pieces shows only in that they do not meet.
            next := nexts[piece];
            if next > 0 ->
              wider := if widths[next] > widths[piece] -> next || true -> piece fi;
              seam := abs(tails[piece] - heads[next]) * widths[wider] / 100; error := error + seam;
              if seam > most -> worst := wider; most := seam fi
            fi
          od;
          if error <= tolerance * size ->
            if abs(value) < 1e-15 * size -> value := 0 * value fi;
            exit
          fi;
          assert(length(parts) < 3000 & widths[worst] > 1e-100, 'the integral does not converge; it may be infinite');
          widths[worst] := widths[worst] / 2;
          push(starts, starts[worst] + widths[worst]); push(widths, widths[worst]);
          push(nexts, nexts[worst]); nexts[worst] := length(starts); stale := [worst, length(starts)]
        od
      };
      alike(x, lo, hi); alike(value, x * y);
}

% The slope of `y` over `x` at a point, by central differences and Richardson's extrapolation. The function must
% be smooth there, and defined within `reach` of it. It fails where the differences do not settle.
class Derivative {
  var at, value: num;
  vir x, y: num;
      reach: num; % the longest step; it is cut to a tenth of `at` where that is enough for y to change
  init reach := 0.1;
  rel [x -> y] at, reach -> value {
        far := abs(1 * at); h := if far == 0 -> reach || true -> max(min(reach, far / 10), far / 10000) fi;
        above := [0]; subtask 1(at, middle);
        widening: do h < reach ->
          subtask 1(at + h, right); subtask 1(at - h, left);
          if abs(right - middle) + abs(left - middle) >= 1e-5 * abs(middle) -> exit widening fi;
          h := min(10 * h, reach)
        od;
        h := 0.917309 * h; % so that the steps fit no round period
        for row to 20 do
          subtask 1(at + h, right); subtask 1(at - h, left);
          line := [(right - left) / (2 * h)];
          noise := (1e-14 * (abs(right) + abs(left)) + 1e-15 * far * abs(line[1])) / h;
          for k := 2 to row do
            line[k] := line[k - 1] + (line[k - 1] - above[k - 1]) / (4 ^ (k - 1) - 1);
            error := max(abs(line[k] - line[k - 1]), abs(line[k] - above[k - 1]));
            bend := abs(right + left - 2 * middle) / h;
            % At a corner the slopes on the two sides stay apart however short the step is.
            if row > 2 & error <= 1e-11 * abs(line[k]) + noise & bend <= 0.6 * last_bend + 10 * noise ->
              % Steps that span whole periods of a wave settle too, so a much shorter one must agree.
              subtask 1(at + h / 1367, near_right); subtask 1(at - h / 1367, near_left);
              doubt := abs((near_right - near_left) * 1367 / (2 * h) - line[k]);
              if doubt <= 1e-4 * abs(line[k]) + 0.01 * abs(line[1] - line[k]) + 1367 * noise ->
                value := if abs(line[k]) < noise -> 0 * noise || true -> line[k] fi;
                exit
              fi
            fi
          od;
          last_bend := abs(right + left - 2 * middle) / h; above := line; h := h / 2
        od;
        assert(false, 'the function has no slope here, or needs a shorter reach')
      };
      alike(x, at, reach); alike(value, y / x);
      reach > 0;
}

% The `x` between `lo` and `hi` at which `y` is 0, by bisection. It must have opposite signs at the two.
% Equations need none of this; it is for a function that has subtasks of its own.
class Root {
  var lo, hi, value: num;
  vir x, y: num;
  rel [x -> y] lo, hi -> value {
        a := lo; b := hi; subtask 1(a, first); subtask 1(b, last);
        if first == 0 -> value := a; exit || last == 0 -> value := b; exit fi;
        assert(first / last < 0, 'the function has the same sign at both ends');
        below := first; above := last; spans := [abs(last - first)];
        halving: for round to 2200 do
          % Halving alone would take a thousand rounds to reach a root at 0.
          value := if round == 60 & 1 * a < 0 & 1 * b > 0 -> 0 * a || true -> a + (b - a) / 2 fi;
          subtask 1(value, middle);
          if middle == 0 -> exit || value == a | value == b -> exit halving
          || middle / first > 0 -> a := value; below := middle || true -> b := value; above := middle fi;
          push(spans, abs(above - below))
        od;
        % Across a root the values close in with the bracket, down to their rounding.
        span := spans[length(spans)];
        assert(span <= max(spans[max(length(spans) - 36, 1)] / 100, 1e-14 * min(abs(first), abs(last))) & span <= spans[1] / 1000,
               'the function jumps past 0, and has no root there')
      };
      alike(x, lo, hi, value);
}

% The least `y` for `x` from `lo` to `hi`. Each dip among 17 even samples is narrowed by golden section, so it is
% the least of all unless a dip hides between two samples. `at` has about half as many correct digits as `value`.
class Minimum {
  var lo, hi, at, value: num;
  vir x, y: num;
  rel [x -> y] lo, hi -> at, value {
        xs := []; ys := []; value := nil;
        for k to 17 do
          trial := if k == 17 -> hi || true -> lo + (hi - lo) * (k - 1) / 16 fi; subtask 1(trial, f);
          xs[k] := trial; ys[k] := f
        od;
        for k to 17 do
          before := max(k - 1, 1); after := min(k + 1, 17);
          if (k == 1 | ys[k] < ys[before]) & ys[k] <= ys[after] ->
            a := min(xs[before], xs[after]); b := max(xs[before], xs[after]); place := xs[k]; least := ys[k];
            for round to 50 do
              trial := place + 0.381966 * if place - a > b - place -> a - place || true -> b - place fi;
              subtask 1(trial, f);
              if f < least & trial < place -> b := place || f < least -> a := place
              || trial < place -> a := trial || true -> b := trial fi;
              if f < least -> place := trial; least := f fi;
              if round == 25 -> halfway := least fi
            od;
            assert(halfway - least <= (max(ys[before], ys[after]) - halfway) / 20 + 1e-9 * abs(1 * least),
                   'the function has a pole or a jump here, and no extreme value');
            if value == nil | least < value -> at := place; value := least fi
          fi
        od
      };
      alike(x, lo, hi, at); alike(y, value);
}

% The greatest `y` for `x` from `lo` to `hi`, found as `Minimum` finds the least.
class Maximum {
  var lo, hi, at, value: num;
  vir x, y: num;
      negated: Minimum lo = lo, hi = hi, at = at, x = x;
  rel negated.y = -y;
      value = -negated.value;
}

% Straight lines between the points of a table, read either way. It fails outside the table, and backwards
% unless the values only rise or only fall. A table of angles or percentages needs its units written, since plain
% numbers in it are radians and fractions.
class Interpolation {
  var xs, ys: array of num; % the points, with xs rising
      x, y: num;
  rel xs, ys -- x, y {
    assert(length(xs) == length(ys) & length(xs) >= 2, 'the table needs two or more points, each with x and y');
    is_forward := y == nil;
    if is_forward -> from := xs; onto := ys; given := x || true -> from := ys; onto := xs; given := y fi;
    % Only a plain number reads back from its text.
    assert(number(format(given)) /= nil | number(format(from[1])) == nil | number(format(from[2])) == nil,
           'the value has a unit, so the table needs units too');
    for k := 2 to length(from) do
      assert((from[k] - from[k - 1]) * (from[2] - from[1]) > 0, 'the table must only rise or only fall');
      if (given - from[k - 1]) * (given - from[k]) <= 0 ->
        found := onto[k - 1] + (onto[k] - onto[k - 1]) * ((given - from[k - 1]) / (from[k] - from[k - 1]))
      fi
    od;
    assert(found /= nil, 'the value lies outside the table');
    if is_forward -> y := found || true -> x := found fi
  };
}
