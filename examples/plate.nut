% A square plate is heated along one edge and cooled along the others. How hot may that edge be?
class Plate {
  var n: integer; hot, cold, middle: num [degC]; t: array n, n of num [degC];
  rel for j := 1 to n do t[1, j] = hot; t[n, j] = cold od;
      for i := 2 to n - 1 do
        t[i, 1] = cold; t[i, n] = cold;
        for j := 2 to n - 1 do t[i, j] = mean(t[i - 1, j], t[i + 1, j], t[i, j - 1], t[i, j + 1]) od
      od;
      middle = t[(n + 1) / 2, (n + 1) / 2];
}

plate := new Plate n := 5, cold := 20, middle := 45;
plate.compute(hot, t);
print('the edge may be at', plate.hot);
for i to plate.n do print(int(plate.t[i] / 1 [degC])) od
