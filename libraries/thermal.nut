% Ideal gases and the flow of heat. Temperatures are in kelvin, and can be given in others, as in 't=20 degC'.
% For a network, `connect` the ports `hot` and `cold` of its conductors to each other, to heaters and to ambients.

% An amount of ideal gas. It holds well at low pressures, far from condensing.
class IdealGas {
  var p: num [Pa]; v: num [m^3]; n: num [mol]; t: num [K];
  rel p * v = n * 8.31446261815324 [J/(mol*K)] * t;
      p > 0; v > 0; n > 0; t > 0;
}

% A slow change of an ideal gas whose heat capacities are constant. Its subclasses say which change.
class Process {
  var before: IdealGas;
      after: IdealGas n = before.n;
      kappa: num; % the ratio of its heat capacities; that of air at first
      work: num [J]; % done by the gas
      heat: num [J]; % taken in by the gas
  init kappa := 1.4;
  rel heat = work + (after.p * after.v - before.p * before.v) / (kappa - 1);
      kappa > 1;
}

% A change at one temperature.
class Isothermal {
  super Process;
  rel after.t = before.t;
      work = before.p * before.v * ln(after.v / before.v);
}

% A change at one pressure.
class Isobaric {
  super Process;
  rel after.p = before.p;
      work = before.p * (after.v - before.v);
}

% A change in one volume.
class Isochoric {
  super Process;
  rel after.v = before.v;
      work = 0;
}

% A change without any flow of heat.
class Adiabatic {
  super Process;
  rel after.p / before.p = (before.v / after.v) ^ kappa;
      after.t / before.t = (before.v / after.v) ^ (kappa - 1);
      heat = 0;
}

% Warming a mass whose specific heat is constant, with no change of phase.
class Heating {
  var mass: num [kg];
      capacity: num [J/(kg*K)];
      from, to: num [K];
      heat: num [J];
  rel heat = mass * capacity * (to - from);
      mass > 0; capacity > 0; from > 0; to > 0;
}

% Anything that passes a steady flow of heat in proportion to the fall in temperature across it.
class Conductor {
  var hot, cold: num [K]; % on its two sides
      flow: num [W]; % from hot to cold
      resistance: num [K/W];
  port hot = (hot, through flow); cold = (cold, through -flow);
  rel hot - cold = flow * resistance;
      resistance > 0; hot > 0; cold > 0;
}

% A flat layer of one material.
class Layer {
  super Conductor;
  var thickness: num [m]; conductivity: num [W/(m*K)]; area: num [m^2];
  rel resistance = thickness / (conductivity * area);
      thickness > 0; conductivity > 0; area > 0;
}

% Convection between a surface and the fluid around it.
class Film {
  super Conductor;
  var coefficient: num [W/(m^2*K)]; area: num [m^2];
  rel resistance = 1 / (coefficient * area);
      coefficient > 0; area > 0;
}

% A layer between two fluids.
class Wall {
  super Conductor;
  var area: num [m^2];
      transmittance: num [W/(m^2*K)]; % its U-value
      inside: Film hot = hot, flow = flow, area = area;
      layer: Layer hot = inside.cold, flow = flow, area = area;
      outside: Film hot = layer.cold, cold = cold, flow = flow, area = area;
  rel resistance = inside.resistance + layer.resistance + outside.resistance;
      transmittance = 1 / (resistance * area);
}

% A grey surface that radiates to surroundings much larger than itself.
class Radiation {
  var hot, cold: num [K]; % of the surface, and of the surroundings
      emissivity: num; area: num [m^2]; flow: num [W];
  port hot = (hot, through flow); cold = (cold, through -flow);
  rel flow = emissivity * 5.670374419e-8 [W/(m^2*K^4)] * area * (hot ^ 4 - cold ^ 4);
      0 < emissivity <= 1; area > 0; hot > 0; cold >= 0;
}

% A reservoir of heat, so large that it keeps its temperature.
class Ambient {
  var t: num [K];
      flow: num [W]; % the heat that it takes in
  port surface = (t, through flow);
  rel t > 0;
}

% Anything that gives off heat at a steady rate, such as a chip or a stove.
class Heater {
  var t: num [K];
      flow: num [W]; % the heat that it gives off
  port surface = (t, through -flow);
  rel t > 0;
}

% A steady stream whose specific heat is constant.
class Stream {
  var rate: num [kg/s];
      capacity: num [J/(kg*K)];
      inlet, outlet: num [K];
      gain: num [W]; % the heat that it takes up
  port inlet = (inlet, through rate); outlet = (outlet, through -rate);
  rel gain = rate * capacity * (outlet - inlet);
      rate > 0; capacity > 0; inlet > 0; outlet > 0;
}

% Two streams that exchange heat through a wall, and lose none. Its subclasses say how they run.
class Exchanger {
  var hot, cold: Stream;
      conductance: num [W/K]; % the transmittance times the area
      flow: num [W];
  rel flow = cold.gain;
      flow = -hot.gain;
      conductance > 0; flow > 0;
}

% An exchanger whose streams run opposite ways. It holds for equal heat capacity rates too.
class Counterflow {
  super Exchanger;
  vir skew: num; % the logarithm of the ratio of the temperature differences at its ends
  rel skew = conductance * (1 / (hot.rate * hot.capacity) - 1 / (cold.rate * cold.capacity));
      conductance * (hot.inlet - cold.outlet) = flow * if skew == 0 -> 1 || true -> -skew / expm1(-skew) fi;
      hot.inlet >= cold.outlet; hot.outlet >= cold.inlet;
}

% An exchanger whose streams run the same way.
class ParallelFlow {
  super Exchanger;
  rel hot.outlet - cold.outlet = (hot.inlet - cold.inlet)
        * exp(-conductance * (1 / (hot.rate * hot.capacity) + 1 / (cold.rate * cold.capacity)));
      hot.outlet >= cold.outlet;
}
