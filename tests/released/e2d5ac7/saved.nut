% Saved by the nut REPL, format 1. `:load` restores this work.
use geometry;
use 'parts/gear.nut';
unit EUR;
unit cent = 0.01 [EUR];

class Trip { var way: num [km]; time: num [min]; speed: num [km/h]; laps: num; init laps := 1; rel way = speed * time; }

class Link { var next: Link; n: num; }

class Plan { var x, cap, profit: num; rel profit = 3 * x; x <= cap; }

t := new Trip;
t.way := 0.3333333333333333 [km];
t.time := 20 [min];
t.laps := nil;
ok := true;
twin <- t;
m := map();
m['it''s'] := [nil, nil];
m[[1, 2]] := -5 [cent];
m['it''s'][1] := 1;
m['it''s'][2] := new Gear;
m['it''s'][2].teeth := 2;
f := new prog x -> y { y := x + 0.1 };
ring := new Link;
ring.n := 1;
ring.next := new Link;
ring.next.n := 2;
ring.next.next <- ring;
a := new array 3 of num;
a[2] := 1e-30;
table := 4;
in := [true, nil, '5% größer', 20 [degC]];
c := new Circle;
c.radius := 2;
best := new Plan;
best.cap := 4;
t.compute(speed);
c.compute(area);
best.maximize(profit);
fun is 2 * table;
keep c.area;
watch fun { print('fun', fun) };
