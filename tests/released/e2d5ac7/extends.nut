% The user's own classes, components and units beside those of the libraries.
use circuits; use fluids; use mechanics; use thermal; use dynamics; use properties;
unit j = 2 [m]; unit kWh = 7 [J];
class Marked { super Resistor; var plus, minus: num [V]; rel plus = high; minus = low; }
class Fed { super Pipe; var inlet, outlet: num [m]; rel inlet = high; outlet = low; }
class Stage { var in, out: num; rel out = 2 * in; }
class Chain { var a, b: Stage; rel a.out = b.in; }
m := new Marked plus := 5, minus := 1, r := 2; m.compute(i);
f := new Fed inlet := 3, outlet := 2, length := 100, diameter := 0.1; f.compute(flow);
c := new Chain a.in := 1; c.compute(b.out);
print(m.i, f.flow, c.b.out, 4 [j] / 1 [m], 1 [kWh] / 1 [J]);
print([new Fluid, new Water, new Inductor, new Ground, new Mass, new Damper, new Tank, new Reservoir, new Truss])
