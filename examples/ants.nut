% Ants start anywhere. Each knows only the hill and its nearest fellow: it keeps its distance from the one and
% edges away from the other. A ring with even gaps emerges. `nut serve examples/ants.nut` shows it.
use graphics;

class Ant {
  var x, y: num;
  on start {
    gr_oval((new Frame color := 'brown', fillPatt := 1), [195 + x, 195 + y, 10, 10], 1);
    for round to 300 do
      wait 1;
      gap := 1e9;
      for other in ants do
        apart := hypot(other.x - x, other.y - y);
        if 0 < apart < gap -> gap := apart; nearest := other fi
      od;
      outward := 0.1 * (150 / sqrt(x ^ 2 + y ^ 2) - 1);
      stride := 4 * (1 - round / 300) / gap;
      x := x + outward * x + stride * (x - nearest.x);
      y := y + outward * y + stride * (y - nearest.y)
    od
  }
}

gr_window('ants', 400, 400);
gr_oval((new Frame color := 'green', fillPatt := 3), [185, 185, 30, 30]);
shared ants := [spawn Ant random('uniform', -190, 190), random('uniform', -190, 190) for k to 16];
simulate();

radii := [hypot(ant.x, ant.y) for ant in ants];
angles := sort([atan2(ant.y, ant.x) * 180 / pi for ant in ants]);
gaps := [360 + angles[1] - angles[16]];
for k := 2 to 16 do push(gaps, angles[k] - angles[k - 1]) od;
print('the ants are from', int(min(radii)), 'to', int(max(radii)), 'away from the hill');
print('and from', int(min(gaps)), 'to', int(max(gaps)), 'degrees apart')
