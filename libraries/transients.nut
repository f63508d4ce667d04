% Parts with rates, for `nut simulate`: electric, mechanical, thermal and hydraulic ones, and controllers. `connect`
% their ports, to each other or to those of `circuits`, `mechanics`, `thermal` and `fluids`, and give each state a start.
use circuits;
use mechanics;
use thermal;

% An ideal capacitor. Its state is its voltage.
class Capacitor {
  super circuits.TwoPole;
  var c: num [F];
  rel i = c * der(u);
      c > 0;
}

% An ideal coil. Its state is its current.
class Inductor {
  super circuits.TwoPole;
  var l: num [H];
  rel u = l * der(i);
      l > 0;
}

% A resistor that follows Ohm's law.
class Resistor { super circuits.Resistor; }

% An ideal source of voltage. Give `u`, or a law for it in `now()`. Its current flows out at `high`.
class Source {
  super circuits.TwoPole;
  port plus = (high, through -i); minus = (low, through i);
}

% The point from which potentials are counted.
class Ground { super circuits.Ground; }

% A body that moves along one line. Its states are its position and its speed.
class Mass {
  var mass: num [kg];
      position: num [m]; speed: num [m/s];
      force: num [N]; % the sum of those on it
  port point = (position, through force);
  rel der(position) = speed;
      force = mass * der(speed);
      mass > 0;
}

% A linear spring between two points of that line.
class Spring { super mechanics.AxialSpring; }

% A viscous damper between two points of that line. Its force is its tension.
class Damper {
  var damping: num [N*s/m]; stretch: num [m]; force: num [N];
  vir left, right: num [m]; % how far its ends have moved
  port left = (left, through -force); right = (right, through force);
  rel stretch = right - left;
      force = damping * der(stretch);
      damping >= 0;
}

% A force on a point of that line.
class Load { super mechanics.AxialLoad; }

% A point of that line that is held in its place.
class Anchor { super mechanics.Anchor; }

% A body that has one temperature throughout, which is its state.
class ThermalMass {
  var capacity: num [J/K];
      t: num [K];
      flow: num [W]; % into it
  port surface = (t, through flow);
  rel flow = capacity * der(t);
      capacity > 0; t > 0;
}

% Anything that passes heat in proportion to the fall in temperature across it.
class Conductor { super thermal.Conductor; }

% Surroundings that keep their temperature.
class Ambient { super thermal.Ambient; }

% Anything that gives off heat.
class Heater { super thermal.Heater; }

% An open tank with upright walls. Its state is its level. Its two ports are the same.
class Tank {
  var area: num [m^2];
      level: num [m]; % above its bottom
      bottom: num [m]; % the height of that
      flow: num [m^3/s]; % into it
  vir head: num [m];
  port inlet = (head, through flow); outlet = inlet;
  init bottom := 0;
  rel head = bottom + level;
      flow = area * der(level);
      area > 0; level >= 0;
}

% A hole through which liquid runs into the open, by Torricelli's law, for as long as any stands above it.
class Drain {
  var area: num [m^2]; % that of the jet
      height: num [m];
      flow: num [m^3/s];
  vir head: num [m];
  port inlet = (head, through flow);
  init height := 0;
  rel flow = area * sqrt(2 * 9.80665 [m/s^2] * max(head - height, 0));
      area >= 0;
}

% A controller with a proportional and an integral part. Laws tie its `error` and its `output` to what it controls.
class PI {
  var gain: num;
      integral_time: num;
      error, output: num;
      integral: num; % of the error, over the integral time
  init integral := 0;
  rel integral_time * der(integral) = error;
      action: output = gain * (error + integral);
      alike(integral, error);
      integral_time > 0;
}

% The same with a derivative part, which is filtered so that it does not amplify quick changes without bound.
class PID {
  super PI;
  var derivative_time: num;
      filter: num; % the most by which that part amplifies
  vir lagged: num; % the error, behind the filter
  init filter := 10;
  rel derivative_time * der(lagged) = filter * (error - lagged);
      at(lagged, 0) = error;
      override action: output = gain * (error + integral + filter * (error - lagged));
      derivative_time > 0; filter > 0;
}
