% A steam plant with reheat, and an extraction to an open feedwater heater.
use cycles;

class Plant {
  var condensate: Pump fluid := 'Water', efficiency := 0.8;
      feed: Pump efficiency := 0.8;
      heater: Mixer; boiler, reheater: Heater;
      high, middle, low: Turbine efficiency := 0.88;
      bleed: Splitter; condenser: Cooler;
      live, reheat, extraction, back: num [bar]; hottest: num [degC];
      power: num [MW]; efficiency: num;
  init live := 150; extraction := 8; back := 0.08; hottest := 550; power := 100;
  rel connect condensate.outlet, heater.first; connect heater.outlet, feed.inlet;
      connect feed.outlet, boiler.inlet; connect boiler.outlet, high.inlet;
      connect high.outlet, reheater.inlet; connect reheater.outlet, middle.inlet;
      connect middle.outlet, bleed.inlet; connect bleed.first, heater.second; connect bleed.second, low.inlet;
      connect low.outlet, condenser.inlet; connect condenser.outlet, condensate.inlet;
      high.inlet.p = live; high.outlet.p = reheat; middle.outlet.p = extraction; low.outlet.p = back;
      boiler.outlet.t = hottest; reheater.outlet.t = hottest;
      condenser.outlet.x = 0; heater.outlet.x = 0;
      power = high.power + middle.power + low.power - condensate.power - feed.power;
      efficiency * (boiler.heat + reheater.heat) = power;
}

plant := new Plant reheat := 40;
plant.compute(efficiency, boiler.flow);
print('efficiency', format(plant.efficiency, 6), 'with', format(plant.boiler.flow, 4), 'of steam');

dry := new Plant low.outlet.x := 0.95;
dry.compute(reheat);
print('for 5% of moisture in the exhaust, reheat at', format(dry.reheat, 4))
