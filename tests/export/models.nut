use calculus;
use geometry;
use mechanics;
class Ohm { var u, i, r, p: num; rel u = i * r; p = u * i; }
class Quadratic { var a, b, c, x: num; rel a * x ^ 2 + b * x + c = 0; }
class Bounded { var x, y, z, top: num; rel x ^ 2 = y; z = x + 10; z < top; }
class Extraneous { var x, y: num; rel sqrt(x) = y; }
class Wave { var x, y, from: num; rel y = sin(x); x > from; x < from + 2; }
class Guessed { var x, y: num; rel y = cos(x); guess x := 7; }
class Annuity { var sum, rate, n, pay: num; rel pay = sum * rate / (1 - (1 + rate) ^ -n); rate > 0; }
class Savings { var sum, rate, n, pay: num; rel sum = pay * ((1 + rate) ^ n - 1) / rate; }
class Friction { var f, re: num; rel 1 / sqrt(f) = 2 * log10(re * sqrt(f)) - 0.8; }
class Flat { var x, k: num; rel k * x = k * sin(x); }
class Pair { var x, y, k, s: num; rel x + y = s; k * x + 2 * y = 2; 2 * x + 2 * y = 2 * s; }
class Partly { var x, y, z, s: num; rel x + y + z = s; 2 * x + 2 * y = 6; }
class Crossing { var x, y, r: num; rel x ^ 2 + y ^ 2 = r ^ 2; x * y = 12; x < 0; x < y; }
class Diode { var v, i, e: num; rel i = 1e-12 * (exp(v / 0.026) - 1); e = v + 470 * i; }
class Gas { var p: num [bar]; v: num [L]; t: num [degC]; n: num [mol]; init n := 2; rel p * v = n * 8.314 [J/(mol*K)] * t; }
class Words { var lambda, double, fn, α, Größe, math, self_, M_PI: num; rel lambda + double = fn; α * Größe = fn; math = α + M_PI; % ends in \
}
class Steps { var x, y: num; big: bool; rel big = x > 2; y = if big -> int(x) + mod(7, 4) || true -> abs(x) ^ 1.5 fi; }
class Whole { var n: integer; x: num; rel 3 * n = x; }
class Weak { var a, b: num; rel -- a, b { if a == nil -> a := b / 2 || b == nil -> b := 2 * a fi }; }
class Loops {
  var n, found: num; table: array of num;
  init table := [3, 1, 4, 1, 5];
  rel n, table -> found {
    assert(n > 0, 'n must be "positive", it''s 100% so');
    seen := new array of num; k := 0;
    outer: for i to length(table) do
      for x := 0.5 step 0.25 to table[i] do push(seen, x); if length(seen) >= n -> exit outer fi od
    od;
    do k < length(seen) -> k := k + 1; seen[k] := 2 * seen[k] od;
    found := 0; for j := k step -1 to 1 do found := found + seen[j] od;
    if found > 40 -> exit fi;
    found := -found
  };
}
class Total {
  var n, total: num; vir k, part: num;
  rel [k -> part] n -> total { total := 0; for j to n do subtask 1(j, p); total := total + p od };
}
class Twice { var a: Total; b: Total; c: num; rel b.n = a.k; b.part ^ 2 = c * a.k * b.k; b.part > 0; a.part = b.total; }
class Fib { var n, f, one: num; init one := 1;
  rel f = one * g; vir g: num;
  rel [Fib |- n -> f] n -> g { if n < 2 -> g := n || true -> subtask 1(n - 1, x); subtask 1(n - 2, y); g := x + y fi };
}
class Backwards { var x, y: num; rel x -> y { y := x * exp(x) }; guess x := 1; }
class Lift {
  var height: num [cm]; x: num [cm]; force: num [N]; work: num [kJ]; rest: num [min];
  rel force = 2000 [N/m] * x;
      [x -> force] height -> work, rest { subtask 1(height / 2, f); subtask 1(10, g); work := (f + g) * height; rest := height / 1 [m] };
}
class Turn { var x, y, dx, dy, far: num; alias at = (x, y); slope = (dx, dy);
  rel dx = y; dy = -2 * x; [at -> slope] -> far { v := [1, 0]; for k to 3 do subtask 1(v, d); for j to 2 do v[j] := v[j] + d[j] / 4 od od; far := v[1] };
}
class Root { var x, y: num; rel y ^ 2 = x; y < 0; }
class Negated { var r: Root; out: num; rel out = 4 - r.y; }
class Cell { var x, y: num; rel y ^ 2 = x ^ 2 + 1; y < 0; }
class Row { var 1..11: Cell; alias first = #1.x; last = #11.y; rel #next.x = #curr.y; }
class Half { var x: num; y: integer; rel x -> y { y := x / 2 }; }
class Tenths { var x, y: num; rel y = floor(x / 0.1); }
class Spot { var x, y: num [km]; }
class Placed { var n: num; at: Spot; rel n -> at { at.x := n; at.y := at.x + 1 [km] }; }
class Ramp { var n: num; y: num [km]; rel n -> y { y := 0; if n > 1 -> y := y + 20 [m] fi }; }
class Cable { var a, s, long, sag: num; rel long = 2 * a * sinh(s / (2 * a)); sag = a * (cosh(s / (2 * a)) - 1); a > 0; }
class Growth { var x, y: num; rel y = exp(x) - 1; }
class Lambert { var x, y: num; rel y = x * exp(2 * x); x > 0; }
class Branches { var w, x, y: num; rel x = lambert_w(w); y = lambert_w_lower(w); }
class Cubic { var p, q, x: num; rel x ^ 3 + p * x = q; }
class Notch { var x, y, z, w: num; rel y = 2 * x; z = (x - 5) ^ 2 - 1e-9; z > 0; w = x ^ 2; w < 1e13; }
class Curve { var x: num [cm]; y: num; c: Interpolation xs := [0 [cm], 10 [cm], 20 [cm]], ys := [0, 5, 7], x = x, y = y; }
class Tariff {
  var consumption_in_the_first_period, consumption_in_the_second_period, total: num;
  alias a = consumption_in_the_first_period; b = consumption_in_the_second_period;
  rel total = 12.5 + if a >= 0 & sqrt(a) + sqrt(b) < 10 -> 0.1 * a + 0.3 * b
                     || a >= 0 -> 0.08 * a * (1 + a / (a + b)) + if b > 500 -> 0.2 * b + ln(b) || true -> 0.25 * b fi fi;
}
class Deposits { var rate, total: num; paid, balance: array 12 of num;
  rel balance[1] = paid[1]; for k := 2 to 12 do balance[k] = balance[k - 1] * (1 + rate) + paid[k] / k od;
      total = sum(balance[k] ^ 2 for k := 1 to 12);
}
class Rod { var left, right, middle: num; t: array 30 of num;
  rel t[1] = left; t[30] = right; for i := 2 to 29 do t[i - 1] - 2 * t[i] + t[i + 1] = 0.01 * i od; middle = t[12] + t[17];
}
class Decay { var first, last: num; y: array 20 of num; rel y[1] = first; for i := 2 to 20 do y[i] * (1 + 1 / i) = y[i - 1] od; last = y[20]; }
class Coil { var c, energy, u, charge: num; rel charge = c * u; energy = charge * u / 2; c > 0; }
class Frame { var width, height, area, perimeter: num; rel area = width * height; perimeter = 2 * (width + height); }
class Gap { var x, y, z: num; rel y = 2 * x; z = (x - 7.31) * (x - 7.32); z > 0; }
class Term { var sum, rate, pay, n: num; rel pay = sum * if rate == 0 -> 1 / n || true -> rate / (1 - (1 + rate) ^ -n) fi; rate > -1; }
table pump from 'pump.csv';
fun squared(q) = (q / 10 [L/s]) ^ 2;
class Pumped { var flow: num [L/s]; head, line: num [m];
  rel head = spline(pump.flow, pump.head, flow); line = interpolate(pump.flow, pump.head, flow);
}
class Duty { var flow: num [L/s]; lift: num [m]; rel spline(pump.flow, pump.head, flow) = lift + 9 [m] * squared(flow); }
class Peak { var x, y: num; rel y = interpolate([300, 301, 302, 303], [0, 1, 9, 1], x); }
class Stock { var bore: num [mm]; price: num; rel price = lookup([16.1, 27.3, 21.7], [4, 8, 5.5], bore); }
class Phasor { var u: complex [kV]; z: complex [ohm]; i: complex [A]; rel u = z * i; }
class Errors { var x, a, b, c, d, e: num; rel a = erf(x); b = erfc(x); c = normal_cdf(x); d = gamma(x); e = lgamma(x); }
class Quantiles { var p, a, b, k: num; rel erf(a) = p; normal_cdf(b) = p; k * tanh(2 * k) = p; k > 0; }
class Bessels { var n, x, j, y, i, k: num; rel j = bessel_j(n, x); y = bessel_y(n, x); i = bessel_i(n, x); k = bessel_k(n, x); }
