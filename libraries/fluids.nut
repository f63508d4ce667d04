% The steady flow of liquids. They are water at 20 degC unless density and viscosity are given. For a network,
% `connect` the ports `inlet` and `outlet` of its pipes, pumps, reservoirs and demands.

% A liquid at a point of its path.
class Station {
  var pressure: num [Pa]; speed: num [m/s]; height: num [m];
  rel speed >= 0;
}

% Two points on one streamline, without friction.
class Bernoulli {
  var first, second: Station;
      density: num [kg/m^3];
  init density := 998.2;
  rel first.pressure + density * (first.speed ^ 2 / 2 + 9.80665 [m/s^2] * first.height)
        = second.pressure + density * (second.speed ^ 2 / 2 + 9.80665 [m/s^2] * second.height);
      density > 0;
}

% A jet from a sharp hole in a tank.
class Orifice {
  var diameter: num [m];
      head: num [m]; % the depth of the hole
      discharge: num; % its coefficient
      flow: num [m^3/s];
  init discharge := 0.61;
  rel flow = discharge * pi * diameter ^ 2 / 4 * sqrt(2 * 9.80665 [m/s^2] * head);
      diameter > 0; 0 < discharge <= 1;
      head >= diameter / 2; % or the hole is not full
}

% The Darcy friction factor: laminar up to a Reynolds number of 2300, and Colebrook's from 4000. In between,
% where real flow is erratic, it passes evenly from the one to the other. Where nothing flows it counts as 0.
class Friction {
  var reynolds: num;
      roughness: num; % as a part of the diameter
      factor: num;
  vir turbulent: num; % Colebrook's factor, at a Reynolds number of at least 4000
      poiseuille: num; % the factor times the Reynolds number, which stays finite as the flow stops
  guess turbulent := 0.02;
  rel 1 / sqrt(turbulent) = -2 * log10(roughness / 3.7 + 2.51 / (max(reynolds, 4000) * sqrt(turbulent)));
      poiseuille = if reynolds <= 2300 -> 64
                   || reynolds >= 4000 -> turbulent * reynolds
                   || true -> (64 / 2300 + (turbulent - 64 / 2300) * (reynolds - 2300) / 1700) * reynolds fi;
      factor = if reynolds > 0 -> poiseuille / reynolds || true -> 0 fi;
      reynolds >= 0; 0 <= roughness < 0.5; turbulent > 0;
}

% A full, round pipe, by Darcy and Weisbach. The flow is negative where it runs from `low` to `high`.
class Pipe {
  var length, diameter: num [m];
      roughness: num [mm];
      fittings: num; % the sum of the loss coefficients of its bends and valves
      density: num [kg/m^3]; viscosity: num [Pa*s];
      flow: num [m^3/s]; speed: num [m/s];
      loss: num [m]; % of head
      drop: num [Pa]; % of pressure, by friction
      friction: Friction;
  vir high, low: num [m]; % the heads at its ends
  port inlet = (high, through flow); outlet = (low, through -flow);
  alias reynolds = friction.reynolds;
  init roughness := 0; fittings := 0; density := 998.2; viscosity := 1.002e-3;
  rel flow = speed * pi * diameter ^ 2 / 4;
      reynolds = density * abs(speed) * diameter / viscosity;
      friction.roughness = roughness / diameter;
      loss = (friction.poiseuille * viscosity * length / (density * diameter ^ 2) + fittings * abs(speed))
               * speed / (2 * 9.80665 [m/s^2]);
      drop = density * 9.80665 [m/s^2] * loss;
      loss = high - low;
      length > 0; diameter > 0; fittings >= 0; density > 0; viscosity > 0;
}

% A centrifugal pump at one speed, whose head falls with the square of its flow.
class Pump {
  var shutoff: num [m]; % its head at no flow
      runout: num [m^3/s]; % its flow at no head
      efficiency: num; density: num [kg/m^3];
      flow: num [m^3/s]; head: num [m];
      power: num [W]; % at its shaft
  vir high, low: num [m]; % the heads at its outlet and its inlet
  port inlet = (low, through flow); outlet = (high, through -flow);
  init density := 998.2;
  rel head = shutoff * (1 - (flow / runout) ^ 2);
      efficiency * power = density * 9.80665 [m/s^2] * flow * head;
      head = high - low;
      0 <= flow <= runout; shutoff > 0; runout > 0; 0 < efficiency <= 1; density > 0;
}

% A body of liquid so large that it keeps its level. Its two ports are the same.
class Reservoir {
  var head: num [m]; % the height of its surface
      flow: num [m^3/s]; % out of it
  port outlet = (head, through -flow); inlet = outlet;
}

% A point at which liquid is drawn from a network.
class Demand {
  var head: num [m];
      flow: num [m^3/s]; % that is drawn
  port inlet = (head, through flow);
}

% Two pipes, one after the other.
class SeriesPipes {
  var flow: num [m^3/s]; loss: num [m];
      first: Pipe flow = flow;
      second: Pipe flow = flow, high = first.low;
  alias high = first.high; low = second.low;
  port inlet = (high, through flow); outlet = (low, through -flow);
  rel loss = first.loss + second.loss;
}

% Two pipes between the same two junctions.
class ParallelPipes {
  var flow: num [m^3/s]; loss: num [m];
      first: Pipe loss = loss;
      second: Pipe loss = loss, high = first.high, low = first.low;
  alias high = first.high; low = first.low;
  port inlet = (high, through flow); outlet = (low, through -flow);
  rel flow = first.flow + second.flow;
}
