% Schelling's town. A household moves only when fewer than a third of its neighbours are of its kind, and still
% the town sorts itself. `nut serve examples/segregation.nut` shows the town beside a plot.
use graphics;
use simulation;

class Household {
  var kind: text; alike: num; home: Rect;
  on start {
    gr_rect((new Frame color := kind, fillPatt := 1, penSize.x := 0, corner := 2), home, 1);
    moved := false;
    do true ->
      if x == nil | alike < 1 / 3 ->
        if x /= nil -> town.clear(x, y) fi;
        do x == nil | town.at(x, y) /= nil | ~moved -> x := floor(25 * random()); y := floor(25 * random()); moved := true od;
        town.set(x, y, kind); home := [16 * x + 1, 16 * y + 1, 14, 14]
      fi;
      wait 0.5;
      near := town.around(x, y);
      alike := if length(near) == 0 -> 1 || true -> count(other == kind for other in near) / length(near) fi;
      moved := false;
      wait 0.5
    od
  }
}

gr_window('town', 400, 400);
shared town := spawn Grid width := 25, height := 25;
households := [spawn Household choice(['blue', 'orange']) for k to 540];
simulate(0);

gr_window('neighbours');
rounds := []; shares := [];
for round to 12 do
  simulate(round - 0.5);
  push(rounds, round); push(shares, 100 * mean(one.alike for one in households));
  plot_line(rounds, shares, 'round', 'neighbours of the same kind, in percent')
od;
print('at first', int(shares[1]), 'in 100 neighbours are alike, and in the end', int(shares[12]))
