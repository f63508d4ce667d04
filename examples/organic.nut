% An organic Rankine cycle with a recuperator, on the water of a hot well.
use cycles;

class Organic {
  var pump: Pump fluid := 'R245fa', efficiency := 0.7, inlet.t := 30 [degC], inlet.x := 0;
      recuperator: Exchanger pinch := 5;
      boiler: Exchanger hot.fluid := 'Water', hot.inlet.p := 10 [bar], hot.flow := 10, pinch := 8;
      turbine: Turbine efficiency := 0.82, inlet.p := 15 [bar], inlet.x := 1;
      condenser: Cooler;
      well: num [degC]; power: num [kW]; efficiency: num;
  rel connect pump.outlet, recuperator.cold_inlet; connect recuperator.cold_outlet, boiler.cold_inlet;
      connect boiler.cold_outlet, turbine.inlet; connect turbine.outlet, recuperator.hot_inlet;
      connect recuperator.hot_outlet, condenser.inlet; connect condenser.outlet, pump.inlet;
      boiler.hot.inlet.t = well;
      power = turbine.power - pump.power; efficiency * boiler.heat = power;
}

found := new Organic well := 150;
found.compute(power, efficiency);
print('a well of 150 degC gives', format(found.power, 3), 'at an efficiency of', format(found.efficiency, 6));

wanted := new Organic power := 500;
wanted.compute(well);
print('500 kW need', format(wanted.well, 4))
