% The parts of power plants, heat pumps and refrigerators, in steady flow with real fluids. `connect` their ports, and
% name the `fluid` once for each circuit. A port has a fluid, its pressure and enthalpy, and a flow of mass.
use properties;

% Any part that one stream runs through.
class Passage {
  var inlet, outlet: Fluid;
      flow: num [kg/s];
  port inlet = (inlet.name, inlet.p, inlet.h, through flow); outlet = (outlet.name, outlet.p, outlet.h, through -flow);
  alias fluid = inlet.name;
  rel outlet.name = inlet.name;
      flow >= 0;
}

% An adiabatic compressor.
class Compressor {
  super Passage;
  var efficiency: num; % isentropic
      ratio: num; % of the pressures, outlet to inlet
      work: num [J/kg]; power: num [W]; % that it takes
  vir ideal: Fluid name = fluid, p = outlet.p, s = inlet.s;
  rel outlet.p = ratio * inlet.p;
      efficiency * work = ideal.h - inlet.h;
      work = outlet.h - inlet.h;
      power = flow * work;
      0 < efficiency <= 1; ratio >= 1;
}

% An adiabatic pump. Its laws are those of a compressor.
class Pump { super Compressor; }

% An adiabatic turbine or expander.
class Turbine {
  super Passage;
  var efficiency: num; % isentropic
      ratio: num; % of the pressures, inlet to outlet
      work: num [J/kg]; power: num [W]; % that it gives
  vir ideal: Fluid name = fluid, p = outlet.p, s = inlet.s;
  rel inlet.p = ratio * outlet.p;
      work = efficiency * (inlet.h - ideal.h);
      work = inlet.h - outlet.h;
      power = flow * work;
      0 < efficiency <= 1; ratio >= 1;
}

% A throttle, which keeps the enthalpy.
class Valve {
  super Passage;
  rel outlet.h = inlet.h;
      outlet.p <= inlet.p;
}

% A boiler, an evaporator, or anything else that heats a stream.
class Heater {
  super Passage;
  var drop: num [Pa]; % of pressure
      q: num [J/kg]; heat: num [W]; % that the stream takes in
  init drop := 0;
  rel outlet.p = inlet.p - drop;
      q = outlet.h - inlet.h;
      heat = flow * q;
      q >= 0;
}

% A condenser, or anything else that cools a stream.
class Cooler {
  super Passage;
  var drop: num [Pa]; % of pressure
      q: num [J/kg]; heat: num [W]; % that the stream gives off
  init drop := 0;
  rel outlet.p = inlet.p - drop;
      q = inlet.h - outlet.h;
      heat = flow * q;
      q >= 0;
}

% Two streams in counterflow, which may boil or condense on the way.
class Exchanger {
  var hot: Cooler; cold: Heater heat = hot.heat;
      pinch: num [K]; % the least difference of temperature, wherever that lies
      hot_end, cold_end: num [K]; % the differences where the hot stream enters, and where it leaves
  port hot_inlet = hot.inlet; hot_outlet = hot.outlet; cold_inlet = cold.inlet; cold_outlet = cold.outlet;
  alias heat = hot.heat;
  rel hot_end = hot.inlet.t - cold.outlet.t;
      cold_end = hot.outlet.t - cold.inlet.t;
      hot.fluid, cold.fluid -- pinch, hot.outlet.p, hot.outlet.h, hot.inlet.p, hot.inlet.h,
        cold.inlet.p, cold.inlet.h, cold.outlet.p, cold.outlet.h { c_fun fluid_pinch };
      pinch >= 0;
}

% Two streams of one fluid that join at one pressure, as in an open feedwater heater.
class Mixer {
  var outlet: Fluid;
      first, second: Fluid name = outlet.name, p = outlet.p;
      first_flow, second_flow, flow: num [kg/s];
  port first = (first.name, first.p, first.h, through first_flow);
       second = (second.name, second.p, second.h, through second_flow);
       outlet = (outlet.name, outlet.p, outlet.h, through -flow);
  alias fluid = outlet.name;
  rel flow = first_flow + second_flow;
      flow * outlet.h = first_flow * first.h + second_flow * second.h;
      first_flow >= 0; second_flow >= 0;
}

% A stream that divides into two of the same state.
class Splitter {
  var inlet: Fluid;
      flow, first_flow, second_flow: num [kg/s];
      fraction: num; % that leaves by `first`
  port inlet = (inlet.name, inlet.p, inlet.h, through flow);
       first = (inlet.name, inlet.p, inlet.h, through -first_flow);
       second = (inlet.name, inlet.p, inlet.h, through -second_flow);
  alias fluid = inlet.name;
  rel flow = first_flow + second_flow;
      first_flow = fraction * flow;
      0 <= fraction <= 1;
}

% A flash tank or a drum, in which a wet stream divides into saturated liquid and vapour.
class Separator {
  var inlet: Fluid;
      liquid, vapour: Fluid name = inlet.name, p = inlet.p;
      flow, liquid_flow, vapour_flow: num [kg/s];
  port inlet = (inlet.name, inlet.p, inlet.h, through flow);
       liquid = (liquid.name, liquid.p, liquid.h, through -liquid_flow);
       vapour = (vapour.name, vapour.p, vapour.h, through -vapour_flow);
  alias fluid = inlet.name;
  rel liquid.x = 0; vapour.x = 1;
      flow = liquid_flow + vapour_flow;
      vapour_flow * (vapour.h - liquid.h) = flow * (inlet.h - liquid.h);
      liquid_flow >= 0; vapour_flow >= 0;
}
