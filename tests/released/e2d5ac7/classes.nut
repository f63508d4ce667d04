% Every section and every kind of relation.
use kit; use 'parts/gear.nut';
class Disc { var radius, area: num; rel area = pi * radius ^ 2; radius > 0; }
class Can {
  var lid: Disc; height, volume: num;
  vir mass, density: num;
  alias radius = lid.radius; both = (height, lid.radius);
  init density := 2;
  rel volume = lid.area * height; weight: mass = density * volume
};
class Tin { super Can; var name, label: text; other: Disc radius = height; rel label = name + '!'; }
class Rung { var height: num; }
class Ladder { var 1..4: Rung; gap, total: num; rel #1.height = gap; #next.height = #curr.height + gap; total = sum(all.height); }
class Link { var next: Link; n: num; }
class Weak { var a, x, y: num; rel a -- x, y { if x == nil -> x := y / a || true -> y := a * x fi }; }
class Sum {
  var count, total: num;
  vir index, term: num;
  rel [index -> term] count -> total { total := 0; for k to count do subtask 1(k, t); total := total + t od };
}
class Harmonic { var s: Sum; rel s.term * s.index = 1; }
class Factorial {
  var n, f: num;
  rel [Factorial |- n -> f] n -> f { if n == 0 -> f := 1 || true -> subtask 1(n - 1, g); f := n * g fi }
}
class Lever { var load, arm, torque: num; rel law: torque = load * arm; lift: torque, arm -> load {spec} }
class Pieces { var x, y: num; guess x := 5; rel y = if x < 0 -> -x || true -> x ^ 2 fi; x /= 1; }
class Plan { var x, profit: num; rel profit = x * (10 - x); 0 <= x <= 4; }

t := new Tin lid.radius := 1, height := 2, name := 'tea';
print(t.compute(mass, label, other.area), t.mass, t.label, t.other.area, t.both);
t.radius := 2; t.compute(mass); print(t.mass); t.volume := 1; print(t.compute(mass));
l := new Ladder; l.total := 20; l.compute(gap); print(l.gap, l.#1.height, l[2]);
chain := new Link; chain.next := new Link n := 2; print(chain.next.n, chain.next.next);
w := new Weak 2; w.y := 8; w.compute(x); print(w);
h := new Harmonic; h.s.count := 4; h.compute(s.total); print(h.s.total);
f := new Factorial n := 6; f.compute(); print(f.f);
print(Lever.law(12, 4), Lever.law(, 2, 5), Lever.lift(12, 3));
p := new Pieces y := 9; print(p.produce(x), p.x);
best := new Plan; best.maximize(profit); print(best.x, best.profit);
d := new Disc; print(d.compute(area), length(d.why()) > 0);
n := new kit.Nut bolt.size := 8; n.compute(play); print(n.play, 2 [bag] / 1 [kg], new Gear 12)
