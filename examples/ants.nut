% Ants start anywhere. Each knows only the hill and its nearest fellow: it keeps its distance from the one and
% edges away from the other. A ring with even gaps emerges. `nut serve examples/ants.nut` shows it.
use graphics;

class Colony {
  var ants: array of any;
}

class Ant {
  var colony: any; x, y: num; body: Rect;
  on start {
    gr_oval((new Frame color := 'brown', fillPatt := 1), body, 1);
    for round to 300 do
      body := [195 + x, 195 + y, 10, 10];
      wait 1;
      gap := 1e9;
      for k to length(colony.ants) do
        other := colony.ants[k]; apart := sqrt((other.x - x) ^ 2 + (other.y - y) ^ 2);
        if 0 < apart < gap -> gap := apart; nearest := other fi
      od;
      outward := 0.1 * (150 / sqrt(x ^ 2 + y ^ 2) - 1);
      stride := 4 * (1 - round / 300) / gap;
      x := x + outward * x + stride * (x - nearest.x);
      y := y + outward * y + stride * (y - nearest.y)
    od;
    body := [195 + x, 195 + y, 10, 10]
  }
}

gr_window('ants', 400, 400);
gr_oval((new Frame color := 'green', fillPatt := 3), [185, 185, 30, 30]);
colony := spawn Colony;
for k to 16 do
  push(colony.ants, spawn Ant colony := colony, x := random('uniform', -190, 190), y := random('uniform', -190, 190))
od;
simulate();

radii := each(colony.ants, new prog ant -> r { r := sqrt(ant.x ^ 2 + ant.y ^ 2) });
angles := sort(each(colony.ants, new prog ant -> a { a := atan2(ant.y, ant.x) * 180 / pi }));
gaps := [360 + angles[1] - angles[16]];
for k := 2 to 16 do push(gaps, angles[k] - angles[k - 1]) od;
print('the ants are from', int(min(radii)), 'to', int(max(radii)), 'away from the hill');
print('and from', int(min(gaps)), 'to', int(max(gaps)), 'degrees apart')
