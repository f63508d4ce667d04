% The steps that the points of a grid take to leave the Mandelbrot set.
total := 0;
for row to 600 do
  for column to 600 do
    a := column / 200 - 2; b := row / 200 - 1.5; x := 0; y := 0; steps := 0;
    do steps < 200 & x * x + y * y <= 4 -> t := x * x - y * y + a; y := 2 * x * y + b; x := t; steps := steps + 1 od;
    total := total + steps
  od
od;
print(total)
