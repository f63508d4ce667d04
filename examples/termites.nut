% Termites wander, pick up any chip of wood that they meet, and drop it beside the next. No termite knows of
% piles, and yet piles form. `nut serve examples/termites.nut` shows them.
use graphics;
use simulation;

% Each cell with a chip holds the ident of its square.
class Yard {
  super Grid;
  rel drop: x, y -> { set(x, y, gr_rect((new Frame color := 'yellow', fillPatt := 1, penSize.x := 0), [10 * x, 10 * y, 9, 9])) };
      lift: x, y -> { del_elem(at(x, y)); clear(x, y) };
      % The mean number of chips next to a chip.
      huddle: -> index {
        index := mean(length(around(i, j)) for i := 0 to self.width - 1 for j := 0 to self.height - 1 if at(i, j) /= nil)
      };
}

class Termite {
  var body: Rect;
  on start {
    x := floor(40 * random()); y := floor(40 * random()); carries := false; rest := 0;
    gr_oval((new Frame color := 'red', fillPatt := 1), body, 1);
    do true ->
      body := [10 * x + 2, 10 * y + 2, 5, 5];
      wait 1;
      x := mod(x + choice([39, 0, 1]), 40); y := mod(y + choice([39, 0, 1]), 40); rest := rest - 1;
      if rest > 0 -> rest := rest
      || ~carries & yard.at(x, y) /= nil & length(yard.around(x, y)) < 3 -> yard.lift(x, y); carries := true; rest := 8
      || carries & yard.at(x, y) == nil & length(yard.around(x, y)) > 1 -> yard.drop(x, y); carries := false; rest := 8
      fi
    od
  }
}

gr_window('yard', 400, 400);
shared yard := spawn Yard width := 40, height := 40;
for i := 0 to 39 do for j := 0 to 39 do if random() < 0.15 -> yard.drop(i, j) fi od od;
for k to 30 do spawn Termite od;
for stage := 0 to 3 do
  simulate(200 * stage);
  print('at time', now(), 'a chip touches', format(yard.huddle(), 1), 'others')
od
