% Broyden's tridiagonal system.
class Broyden {
  var n: integer; x: array n of num;
  guess x := -1;
  rel (3 - 2 * x[1]) * x[1] - 2 * x[2] + 1 = 0;
      for i := 2 to n - 1 do (3 - 2 * x[i]) * x[i] - x[i - 1] - 2 * x[i + 1] + 1 = 0 od;
      (3 - 2 * x[n]) * x[n] - x[n - 1] + 1 = 0;
}
