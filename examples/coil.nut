% A coil that cools and dries air. A part of the air passes untouched, and the rest leaves saturated at its surface.
use properties;

class Coil {
  var inlet: HumidAir p := 1 [atm], t := 30 [degC], rh := 0.6;
      outlet: HumidAir p = inlet.p;
      wall: HumidAir p = inlet.p, rh := 1;
      condensate: Water t = wall.t, x := 0;
      bypass: num; air: num [kg/s]; water: num [kg/h]; load: num [kW]; surface: num [degC];
  init bypass := 0.15; air := 2;
  rel wall.t = surface;
      outlet.w - wall.w = bypass * (inlet.w - wall.w);
      outlet.h - wall.h = bypass * (inlet.h - wall.h);
      water = air * (inlet.w - outlet.w);
      load = air * (inlet.h - outlet.h) - water * condensate.h;
}

coil := new Coil surface := 10;
coil.compute(load, water);
print('at 10 degC it takes', format(coil.load, 4), 'and', format(coil.water, 4), 'of water');

supply := new Coil outlet.t := 15 [degC];
supply.compute(surface);
print('for air at 15 degC, its surface is at', format(supply.surface, 4))
