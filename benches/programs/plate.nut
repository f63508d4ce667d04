% Laplace's equation on a square, by the five-point stencil.
class Plate {
  var n: integer; top: num; t: array n, n of num;
  rel for j := 1 to n do t[1, j] = top; t[n, j] = 0 od;
      for i := 2 to n - 1 do
        t[i, 1] = 0; t[i, n] = 0;
        for j := 2 to n - 1 do 4 * t[i, j] = t[i - 1, j] + t[i + 1, j] + t[i, j - 1] + t[i, j + 1] od
      od;
}
