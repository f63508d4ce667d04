% How much heat does a pin fin shed, and how many nodes does it take to tell?
class Fin {
  var n: integer;
      length, diameter: num [mm];
      conductivity: num [W/m/K]; film: num [W/m^2/K];
      base, air: num [degC];
      t: array n of num [degC];
      heat: num [W];
  vir dx: num [m]; along, away: num [W/K]; % the conductances between two nodes, and from a node to the air
  rel dx = length / (n - 1);
      along = conductivity * pi * diameter ^ 2 / 4 / dx;
      away = film * pi * diameter * dx;
      t[1] = base;
      for i := 2 to n - 1 do along * (t[i - 1] - t[i]) + along * (t[i + 1] - t[i]) = away * (t[i] - air) od;
      along * (t[n - 1] - t[n]) = away / 2 * (t[n] - air);
      heat = along * (t[1] - t[2]) + away / 2 * (t[1] - air);
}

fin := new Fin length := 80, diameter := 5, conductivity := 200, film := 25, base := 100, air := 20;
for power to 3 do
  fin.n := 5 ^ power;
  fin.compute(heat, t);
  print(fin.n, 'nodes:', format(fin.heat, 4), 'and', format(fin.t[fin.n], 2), 'at the tip')
od;

% The same laws tell how hot the base gets if it must shed 3 W.
fin.base := nil; fin.heat := nil; fin.t := nil; fin.heat := 3;
fin.compute(base);
print('3 W:', format(fin.base, 2), 'at the base')
