% The libraries whose relations are programs.
use calculus; use dynamics; use finance;
class Area { var f: Integral lo := 0; rel f.y = sin(f.x); }
class Work { var f: Integral lo := 0; far: num [cm]; force: num [N]; rel f.hi = far; force = f.y; force = 50 [N/m] * f.x; }
class Slope { var f: Derivative; rel f.y = exp(2 * f.x); }
class Zero { var f: Root 0, 5; rel f.y = f.x ^ 3 - 2; }
class Low { var f: Minimum 0.1, 3; rel f.y = f.x * ln(f.x); }
class High { var f: Maximum 0, 3; rel f.y = 2 * f.x; }
class Cubes { var s: Sum 1, 10; rel s.term = s.index ^ 3; }
class Swing { super FixedStep; var x: Integrator start := 1; v: Integrator start := 0; rel x.rate = v.state; v.rate = -x.state; }
class Fall { super Until; var h: Integrator start := 20 [m]; v: Integrator start := 0 [m/s];
  init duration := 1 [min]; rel h.rate = v.state; v.rate = -10 [m/s^2]; margin = h.state; }
class Loop { super Adaptive;
  var plant: Lag start := 0, tau := 1; control: Controller proportional := 2, integral := 2; valve: Limiter -9, 9;
  rel control.error = 1 - plant.state; valve.input = control.output; plant.input = valve.output; }
