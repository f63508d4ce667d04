% A heat pump with propane, between ground water and the water of a heating system.
use properties; use cycles;

class HeatPump {
  var compressor: Compressor fluid := 'Propane', efficiency := 0.72;
      condenser: Exchanger cold.fluid := 'Water', cold.inlet.p := 2 [bar], pinch := 3;
      valve: Valve inlet.x := 0;
      evaporator: Exchanger hot.fluid := 'Water', hot.inlet.p := 2 [bar], pinch := 3;
      boiling: Fluid name = compressor.fluid, p = compressor.inlet.p, x := 1;
      source, supply: num [degC]; heat: num [kW]; cop: num;
  init source := 10; heat := 10;
  rel connect compressor.outlet, condenser.hot_inlet; connect condenser.hot_outlet, valve.inlet;
      connect valve.outlet, evaporator.cold_inlet; connect evaporator.cold_outlet, compressor.inlet;
      compressor.inlet.t = boiling.t + 5 [K];
      evaporator.hot.inlet.t = source; evaporator.hot.outlet.t = source - 4 [K];
      condenser.cold.outlet.t = supply; condenser.cold.inlet.t = supply - 8 [K];
      heat = condenser.heat; cop * compressor.power = heat;
}

radiators := new HeatPump supply := 45;
radiators.compute(cop);
print('at 45 degC the COP is', format(radiators.cop, 5));

floor := new HeatPump cop := 5;
floor.compute(supply);
print('for a COP of 5, supply', format(floor.supply, 4))
